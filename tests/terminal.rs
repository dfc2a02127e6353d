//! The REPL in a pseudo-terminal, read through a terminal emulator.

use std::io::{Read, Write};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};
use tempfile::TempDir;

struct Repl {
    screen: vt100::Parser,
    output: Receiver<Vec<u8>>,
    keys: Box<dyn Write + Send>,
    child: Box<dyn Child + Send + Sync>,
    _terminal: Box<dyn MasterPty + Send>,
}

impl Repl {
    fn start(home: &TempDir, no_colour: &str) -> Self {
        let pair =
            native_pty_system().openpty(PtySize { rows: 200, cols: 60, ..PtySize::default() }).unwrap();
        let mut command = CommandBuilder::new(env!("CARGO_BIN_EXE_gramlab"));
        command.cwd(home.path());
        ["HOME", "XDG_STATE_HOME"].iter().for_each(|name| command.env(name, home.path()));
        command.env("TERM", "xterm");
        command.env("NO_COLOR", no_colour);
        let child = pair.slave.spawn_command(command).unwrap();
        let (mut reader, (sender, output)) = (pair.master.try_clone_reader().unwrap(), mpsc::channel());
        std::thread::spawn(move || {
            let mut buffer = [0; 4096];
            while reader
                .read(&mut buffer)
                .is_ok_and(|length| length > 0 && sender.send(buffer[..length].to_vec()).is_ok())
            {
            }
        });
        let keys = pair.master.take_writer().unwrap();
        let mut repl = Self {
            screen: vt100::Parser::new(200.try_into().unwrap(), 60.try_into().unwrap(), 0),
            output,
            keys,
            child,
            _terminal: pair.master,
        };
        repl.enter("", "gramlab");
        repl
    }

    /// Types, and waits until the screen shows `expected` and `is_ready` accepts its last line.
    fn type_until(&mut self, keys: &str, expected: &str, is_ready: impl Fn(&str) -> bool) {
        self.keys.write_all(keys.as_bytes()).unwrap();
        loop {
            let text = self.screen.screen().contents();
            if text.contains(expected) && is_ready(text.lines().last().unwrap_or_default()) {
                return;
            }
            let bytes = self
                .output
                .recv_timeout(Duration::from_secs(60))
                .unwrap_or_else(|_| panic!("no {expected:?} in\n{text}"));
            self.screen.process(&bytes);
        }
    }

    fn enter(&mut self, keys: &str, expected: &str) {
        self.type_until(keys, expected, |line| line.ends_with("> "));
    }

    fn has_colour(&self) -> bool {
        let cells =
            (0..20).flat_map(|row| (0..60).filter_map(move |column| self.screen.screen().cell(row, column)));
        cells.into_iter().any(|cell| cell.fgcolor() != vt100::Color::Default)
    }
}

impl Drop for Repl {
    fn drop(&mut self) {
        let _ = self.child.kill();
    }
}

#[test]
fn completion_and_history() {
    let home = tempfile::tempdir().unwrap();
    std::fs::write(home.path().join("numbers.gram"), "module Numbers\nNumeral -> one").unwrap();
    let mut repl = Repl::start(&home, "");
    repl.enter(":lo\tnum\t\r", "Main> :load numbers.gram");
    repl.enter(":par\t--i\tNu\t--as N\to\t\r", "Numbers> :parse --in Numbers --as Numeral one \n  1 tree");
    assert!(repl.has_colour());
    repl.keys.write_all(b"\x04").unwrap();
    assert!(repl.child.wait().unwrap().success());

    let mut repl = Repl::start(&home, "1");
    repl.enter("\x1b[A\x1b[A\r", "+ Numeral -> one");
    assert!(!repl.has_colour());
}

#[test]
fn a_paste_is_one_edit_and_an_open_bracket_goes_on() {
    let mut repl = Repl::start(&tempfile::tempdir().unwrap(), "");
    repl.enter("\x1b[200~S -> A\nA -> a\x1b[201~\r", "+ S -> A\n  + A -> a\n  states");
    repl.enter("A ::= (\"b\"\r| \"c\")\r", "+ A ::= (\"b\" | \"c\")");
    repl.enter(":help parse\r", "try");
    repl.enter("sum = A,\r{ \"+\", A } ;\r", "+ sum ::= A (\"+\" A)*");
    assert!((0..200).all(|row| row < 2 || !repl.screen.screen().row_wrapped(row)), "reports wrap at words");
}

#[test]
fn ctrl_c_stops_a_parse_and_keeps_the_session() {
    let home = tempfile::tempdir().unwrap();
    std::fs::write(home.path().join("long.gram"), format!(":set\n:parse {}", "b ".repeat(5000))).unwrap();
    let mut repl = Repl::start(&home, "");
    repl.enter("S -> S S S | S S | b\r", "conflicts");
    repl.type_until(":load long.gram\r", "hybrid", |_| true);
    repl.enter("\x03", "interrupted");
    repl.enter(":parse b b b\r", "3 trees");
}

#[test]
fn a_watched_file_reports_above_the_prompt() {
    let home = TempDir::new().unwrap();
    let file = home.path().join("sums.gram");
    std::fs::write(&file, "E -> n\n").unwrap();
    let mut repl = Repl::start(&home, "1");
    repl.enter(":watch sums.gram\r", "watching sums.gram");
    std::fs::write(&file, "E -> n | E + E\n").unwrap();
    repl.enter("", "+ E -> E + E");
    repl.enter(":parse n + n + n\r", "2 trees");
}

#[test]
fn ctrl_c_in_a_recount_keeps_the_edit_and_names_what_is_left() {
    let home = tempfile::tempdir().unwrap();
    std::fs::write(home.path().join("long.txt"), "b ".repeat(5000)).unwrap();
    let mut repl = Repl::start(&home, "");
    repl.enter("S -> S b | b\r", "conflicts");
    repl.enter(":corpus *.txt\r", "accepted");
    repl.type_until("S -> S S S | S S\r", "Ctrl-C stops", |_| true);
    repl.enter("\x03", "long.txt");
    assert!(repl.screen.screen().contents().contains("the edit stands"));
    repl.enter(":parse b b\r", "2 trees");
}
