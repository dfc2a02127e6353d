//! The REPL in a terminal: line editing, history, completion, highlighting and Ctrl-C.

use std::borrow::Cow;
use std::cell::RefCell;
use std::io::{self, IsTerminal};
use std::path::PathBuf;

use gramlab_core::{Ending, Input, Readiness, Session, Terminal};
use rustyline::completion::{Completer, Pair};
use rustyline::error::ReadlineError;
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::hint::Hinter;
use rustyline::history::FileHistory;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{
    Cmd, ColorMode, CompletionType, Config, Context, Editor, ExternalPrinter, Helper, KeyCode, KeyEvent,
    Modifiers,
};

use crate::backend::Backend;
use crate::printer::{Printer, terminal};

/// A longer entry is not coloured, so that typing into a large paste stays quick.
const HIGHLIGHTED_BYTES: usize = 20_000;

struct Assistant<'a, 'b> {
    backend: &'a RefCell<&'b mut dyn Backend>,
    terminal: Terminal,
    /// They only read entries, to see where those end: as most modules do, and as one in Bison's notation does.
    readers: [Session; 2],
}

fn bison_reader() -> Session {
    let mut session = Session::new();
    session.run(Input::text("notation bison"), drop);
    session
}

pub fn converse(backend: &mut dyn Backend, printer: &mut Printer) -> io::Result<()> {
    let interrupt = backend.interrupter();
    ctrlc::set_handler(move || {
        interrupt();
        crate::printer::cut_short();
    })
    .map_err(io::Error::other)?;
    let backend = RefCell::new(backend);
    let mut editor = editor(Assistant {
        backend: &backend,
        readers: [Session::new(), bison_reader()],
        terminal: terminal(io::stdout().is_terminal()),
    })
    .map_err(io::Error::other)?;
    // History is a comfort. Without a place to keep it, the REPL works all the same.
    let history = history_file().inspect(|file| drop(editor.load_history(file)));
    eprintln!("gramlab {}. Type a rule such as  E -> E + E | n  or :help", env!("CARGO_PKG_VERSION"));
    let mut is_following = false;
    loop {
        // With an external printer the editor reads keys in another way, so there is one only if needed.
        if !is_following
            && backend.borrow().has_news()
            && let Ok(mut above_prompt) = editor.create_external_printer()
        {
            backend.borrow().follow(printer.clone(), Box::new(move |text| drop(above_prompt.print(text))));
            is_following = true;
        }
        let prompt = format!("{}> ", backend.borrow().current_module().replace(char::is_control, "?"));
        let entry = match editor.readline(&prompt) {
            Ok(entry) => entry,
            Err(ReadlineError::Interrupted) => continue,
            Err(ReadlineError::Eof) => break,
            Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                eprintln!("error: the terminal sent text that is not UTF-8");
                continue;
            }
            Err(error) => return Err(io::Error::other(error)),
        };
        history.iter().for_each(|file| drop(editor.append_history(file)));
        if backend.borrow_mut().evaluate(entry.as_bytes(), false, &mut |report| printer.print(&report))?
            == Ending::Quit
        {
            break;
        }
    }
    // The user has seen and dealt with each error.
    printer.has_failed = false;
    Ok(())
}

fn editor<'a, 'b>(assistant: Assistant<'a, 'b>) -> rustyline::Result<Editor<Assistant<'a, 'b>, FileHistory>> {
    let config = Config::builder()
        .auto_add_history(true)
        .max_history_size(5000)?
        .completion_type(CompletionType::List);
    let mut editor = Editor::with_config(config.color_mode(ColorMode::Enabled).build())?;
    editor.set_helper(Some(assistant));
    editor.bind_sequence(KeyEvent(KeyCode::Enter, Modifiers::ALT), Cmd::Newline);
    Ok(editor)
}

fn history_file() -> Option<PathBuf> {
    let folder = crate::journals::state_folder()?;
    std::fs::create_dir_all(&folder).ok()?;
    Some(folder.join("history"))
}

impl Helper for Assistant<'_, '_> {}

impl Hinter for Assistant<'_, '_> {
    type Hint = String;
}

impl Completer for Assistant<'_, '_> {
    type Candidate = Pair;

    fn complete(&self, line: &str, cursor: usize, _: &Context<'_>) -> rustyline::Result<(usize, Vec<Pair>)> {
        let completions = self.backend.borrow_mut().completions(line, cursor);
        let is_only = completions.candidates.len() == 1;
        let pair = |word: String| Pair {
            display: word[word.trim_end_matches('/').rfind('/').map_or(0, |at| at + 1)..].to_owned(),
            replacement: if is_only && !word.ends_with('/') && line.starts_with(':') {
                word + " "
            } else {
                word
            },
        };
        Ok((completions.start, completions.candidates.into_iter().map(pair).collect()))
    }
}

impl Highlighter for Assistant<'_, '_> {
    fn highlight<'l>(&self, line: &'l str, _: usize) -> Cow<'l, str> {
        if line.len() > HIGHLIGHTED_BYTES { line.into() } else { self.terminal.highlight(line).into() }
    }

    fn highlight_char(&self, _: &str, _: usize, kind: CmdKind) -> bool {
        kind != CmdKind::MoveCursor
    }
}

impl Validator for Assistant<'_, '_> {
    fn validate(&self, context: &mut ValidationContext<'_>) -> rustyline::Result<ValidationResult> {
        let entry = context.input();
        // An empty line gives up on an open bracket, so that its error can be shown.
        let gives_up = entry.ends_with('\n') && !entry.contains("<<");
        let is_open = self.readers.iter().any(|reader| reader.readiness(entry) == Readiness::Unfinished);
        Ok(if is_open && !gives_up { ValidationResult::Incomplete } else { ValidationResult::Valid(None) })
    }
}
