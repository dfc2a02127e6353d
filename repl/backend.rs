//! What the REPL needs from a session, wherever that runs.

use std::io;

use gramlab_core::{Completions, Ending, Input, Report, Session};

use crate::printer::Printer;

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
    fn has_news(&self) -> bool {
        false
    }

    /// Has each such thing shown as it happens.
    fn follow(&self, _printer: Printer, _show: Box<dyn FnMut(String) + Send>) {}
}

impl Backend for Session {
    fn evaluate(
        &mut self,
        input: &[u8],
        keeps_going: bool,
        emit: &mut dyn FnMut(Report),
    ) -> io::Result<Ending> {
        let ending = self.run(Input::bytes(input).keep_going(keeps_going), emit);
        crate::heap::after_input();
        Ok(ending)
    }

    fn completions(&mut self, text: &str, cursor: usize) -> Completions {
        self.complete(text, cursor)
    }

    fn current_module(&self) -> String {
        self.module().to_owned()
    }

    fn interrupter(&self) -> Box<dyn Fn() + Send> {
        let interrupt = self.interrupt();
        Box::new(move || interrupt.raise())
    }
}

/// A session that spends no time on pictures, which a terminal cannot show.
pub fn session() -> Session {
    let mut session = Session::new();
    session.set("pictures", "off").expect("there is such a setting");
    session
}
