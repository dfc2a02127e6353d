//! Shows on a terminal what a long computation is doing. A short one shows nothing.

use std::io::{self, IsTerminal};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};
use std::time::{Duration, Instant};

use gramlab_core::Interrupt;
use indicatif::{ProgressBar, ProgressStyle};

const PATIENCE: Duration = Duration::from_millis(500);
const TICK: Duration = Duration::from_millis(100);

struct Watch {
    session: Interrupt,
    since: Instant,
    bar: Option<ProgressBar>,
}

/// There is one terminal, and whatever prints to it must be able to take the line away.
static WATCH: Mutex<Option<Watch>> = Mutex::new(None);

fn watch() -> MutexGuard<'static, Option<Watch>> {
    WATCH.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn during<T>(session: Interrupt, work: impl FnOnce() -> T) -> T {
    static THREAD: Once = Once::new();
    if !io::stderr().is_terminal() {
        return work();
    }
    THREAD.call_once(|| drop(std::thread::spawn(tick)));
    *watch() = Some(Watch { session, since: Instant::now(), bar: None });
    let result = work();
    watch().take().and_then(|watch| watch.bar).iter().for_each(ProgressBar::finish_and_clear);
    result
}

/// Takes the line away for some output. The next computation is given its own time to finish.
pub fn aside<T>(print: impl FnOnce() -> T) -> T {
    let mut watch = watch();
    if let Some(Watch { since, bar, .. }) = &mut *watch {
        *since = Instant::now();
        bar.take().iter().for_each(ProgressBar::finish_and_clear);
    }
    print()
}

fn tick() {
    loop {
        std::thread::sleep(TICK);
        if let Some(Watch { session, since, bar }) =
            watch().as_mut().filter(|watch| watch.since.elapsed() > PATIENCE)
        {
            let bar = bar.get_or_insert_with(|| {
                ProgressBar::new_spinner().with_style(ProgressStyle::default_spinner())
            });
            bar.set_message(format!(
                "{}   {} s; Ctrl-C stops it",
                session.progress(),
                since.elapsed().as_secs()
            ));
            bar.tick();
        }
    }
}
