//! Writes reports: as JSON lines, or as text that fits the terminal and is plain in a pipe.

use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};

use gramlab_core::report::Warning;
use gramlab_core::{Report, Terminal};

/// How much is written between two looks at [`IS_CUT`].
const PIECE_BYTES: usize = 1 << 16;

static IS_CUT: AtomicBool = AtomicBool::new(false);

/// Drops the rest of the report that is scrolling by.
pub fn cut_short() {
    IS_CUT.store(true, Ordering::Relaxed);
}

#[derive(Clone)]
pub struct Printer {
    pub is_json: bool,
    /// Whether any report so far calls for exit status 1.
    pub has_failed: bool,
}

/// The width is asked for anew each time, since a window can be resized.
pub fn terminal(is_terminal: bool) -> Terminal {
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    let is_dumb = std::env::var_os("TERM").is_some_and(|name| name == "dumb");
    let terminal = Terminal::plain().colour(is_terminal && !is_set("NO_COLOR") && !is_dumb);
    match terminal_size::terminal_size().filter(|_| is_terminal) {
        Some((width, _)) => terminal.width(width.0),
        None => terminal,
    }
}

/// As a compiler would print it.
pub fn warning_line(Warning { message, place, .. }: &Warning) -> String {
    let place = place.as_ref().map_or(String::new(), |own| {
        let file = own.file.as_ref().map_or(String::new(), |file| format!("{file}:"));
        format!("{file}{}:{}: ", own.line, own.column)
    });
    format!("{place}warning: {message}").replace(char::is_control, " ")
}

impl Printer {
    pub fn new(is_json: bool) -> Self {
        Self { is_json, has_failed: false }
    }

    pub fn text(&self, report: &Report, is_terminal: bool) -> String {
        (if self.is_json { report.to_json() } else { terminal(is_terminal).render(report) }) + "\n"
    }

    pub fn print(&mut self, report: &Report) {
        self.has_failed |= report.is_failure();
        let written = crate::progress::aside(|| match report {
            Report::Error(_) if !self.is_json => self.write(report, io::stderr().lock()),
            // A tree in a format has the standard output to itself.
            Report::Parse(parse) if !self.is_json && parse.output.is_some() => {
                self.write(report, io::stdout().lock())?;
                parse.warnings.iter().try_for_each(|own| writeln!(io::stderr(), "{}", warning_line(own)))
            }
            _ => self.write(report, io::stdout().lock()),
        });
        if let Err(error) = written {
            // A reader that has seen enough, such as `head`, is no fault.
            let is_fault = error.kind() != io::ErrorKind::BrokenPipe;
            if is_fault {
                let _ = writeln!(io::stderr(), "error: cannot write the report: {error}");
            }
            std::process::exit(i32::from(is_fault || self.has_failed));
        }
    }

    fn write(&self, report: &Report, mut stream: impl Write + IsTerminal) -> io::Result<()> {
        IS_CUT.store(false, Ordering::Relaxed);
        let text = self.text(report, !self.is_json && stream.is_terminal());
        let mut rest = &*text;
        while !rest.is_empty() {
            let piece;
            (piece, rest) = rest.split_at(rest.ceil_char_boundary(PIECE_BYTES));
            stream.write_all(piece.as_bytes())?;
            if !rest.is_empty() && stream.is_terminal() && IS_CUT.load(Ordering::Relaxed) {
                // The cut may fall inside a colour.
                stream.write_all("\x1b[0m…\n".as_bytes())?;
                break;
            }
        }
        stream.flush()
    }
}
