//! Large values that nobody needs any more, freed beside the work that goes on.

use std::thread;
use std::time::Duration;

/// A scheduler may queue whoever waits for the edit's report behind a busy thread, so this one lets the report go first.
const PAUSE: Duration = Duration::from_millis(10);

/// Freeing a large table takes longer than an edit does, so a thread does it when this is dropped.
#[derive(Default)]
pub struct Discarded(Vec<Box<dyn Send>>);

impl Discarded {
    pub fn add(&mut self, value: impl Send + 'static) {
        self.0.push(Box::new(value));
    }
}

impl Drop for Discarded {
    fn drop(&mut self) {
        let values = std::mem::take(&mut self.0);
        if !values.is_empty() {
            // If no thread can be had, they are freed here.
            let _ = thread::Builder::new().spawn(move || {
                thread::sleep(PAUSE);
                drop(values);
            });
        }
    }
}
