//! What the REPL needs from a session, wherever that runs.

use std::io;

use gramlab_core::{Completions, Ending, Input, Report, Session};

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
}

impl Backend for Session {
    fn evaluate(
        &mut self,
        input: &[u8],
        keeps_going: bool,
        emit: &mut dyn FnMut(Report),
    ) -> io::Result<Ending> {
        Ok(self.run(Input::bytes(input).keep_going(keeps_going), emit))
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
