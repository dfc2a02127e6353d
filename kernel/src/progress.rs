//! Tells a notebook what a long cell is doing, on one line of its standard error that is wiped afterwards.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use gramlab_core::Interrupt;

const PATIENCE: Duration = Duration::from_secs(2);
const TICK: Duration = Duration::from_secs(1);
const WIDTH: usize = 50;

pub fn during<T>(session: Interrupt, show: impl Fn(String) + Send, work: impl FnOnce() -> T) -> T {
    let ((running, ended), since) = (channel::<()>(), Instant::now());
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let mut wait = PATIENCE;
            while ended.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
                show(format!(
                    "\r{:WIDTH$}",
                    format!("{}   {} s", session.progress(), since.elapsed().as_secs())
                ));
                wait = TICK;
            }
            if wait == TICK {
                show(format!("\r{:WIDTH$}\r", ""));
            }
        });
        let _running = running;
        work()
    })
}
