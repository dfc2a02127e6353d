//! Two pieces of work at once.

use std::panic::resume_unwind;
use std::thread;

/// The first runs on a thread of its own, or after the second if no thread can be had.
pub fn at_once<A: Send, B>(first: &(dyn Fn() -> A + Sync), second: impl FnOnce() -> B) -> (A, B) {
    if cfg!(target_family = "wasm") {
        return (first(), second());
    }
    thread::scope(|scope| {
        let (thread, second) = (thread::Builder::new().spawn_scoped(scope, first), second());
        (
            thread.map_or_else(
                |_| first(),
                |thread| thread.join().unwrap_or_else(|panic| resume_unwind(panic)),
            ),
            second,
        )
    })
}
