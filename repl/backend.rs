//! What the REPL needs from a session, wherever that runs.

use std::io::{self, IsTerminal};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::sleep;
use std::time::Duration;

use gramlab_core::{Completions, Ending, Input, Report, Session};

use crate::printer::Printer;

const POLL: Duration = Duration::from_millis(100);

pub trait Backend {
    fn evaluate(
        &mut self,
        input: &[u8],
        keeps_going: bool,
        emit: &mut dyn FnMut(Report),
    ) -> io::Result<Ending>;

    fn completions(&mut self, text: &str, cursor: usize) -> Completions;

    fn current_module(&self) -> String;

    /// What Ctrl-C does while an input runs.
    fn interrupter(&self) -> Box<dyn Fn() + Send>;

    /// Whether things can happen to the session that the REPL did not ask for.
    fn has_news(&self) -> bool;

    /// Has each such thing shown as it happens.
    fn follow(&self, printer: Printer, show: Box<dyn FnMut(String) + Send>);
}

/// A session of this process. A thread shares it to load watched files as they are saved.
#[derive(Clone)]
pub struct Local(Arc<Mutex<Session>>);

impl Local {
    pub fn new() -> Self {
        Self(Arc::new(Mutex::new(session())))
    }

    pub fn session(&self) -> MutexGuard<'_, Session> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn run(&self, input: Input<'_>, emit: impl FnMut(Report)) -> Ending {
        let mut session = self.session();
        crate::progress::during(session.interrupt(), || session.run(input, emit))
    }

    /// Never returns. Polling works on every file system, also where editors replace a file to save it.
    pub fn watch(&self, mut emit: impl FnMut(Report)) -> ! {
        loop {
            sleep(POLL);
            if self.session().has_stale_files() {
                // An editor that writes in place has a moment to finish.
                sleep(POLL / 2);
                self.session().run(Input::text(""), &mut emit);
            }
        }
    }
}

impl Backend for Local {
    fn evaluate(
        &mut self,
        input: &[u8],
        keeps_going: bool,
        emit: &mut dyn FnMut(Report),
    ) -> io::Result<Ending> {
        Ok(self.run(Input::bytes(input).keep_going(keeps_going), emit))
    }

    fn completions(&mut self, text: &str, cursor: usize) -> Completions {
        self.session().complete(text, cursor)
    }

    fn current_module(&self) -> String {
        self.session().module().to_owned()
    }

    fn interrupter(&self) -> Box<dyn Fn() + Send> {
        let interrupt = self.session().interrupt();
        Box::new(move || interrupt.raise())
    }

    fn has_news(&self) -> bool {
        self.session().is_watching()
    }

    fn follow(&self, printer: Printer, mut show: Box<dyn FnMut(String) + Send>) {
        let local = self.clone();
        std::thread::spawn(move || {
            local.watch(|report| show(printer.text(&report, io::stdout().is_terminal())))
        });
    }
}

/// A session that spends no time on pictures, which a terminal cannot show.
pub fn session() -> Session {
    let mut session = Session::new();
    session.set("pictures", "off").expect("there is such a setting");
    session
}
