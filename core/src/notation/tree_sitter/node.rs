//! Runs a `grammar.js` in Node, with `evaluate.cjs` in the part of tree-sitter's own functions.

use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use serde_json::{Value, json};

use crate::source::{Budget, Error, Result};

/// How often a program that takes long is checked for an interrupt.
const PATIENCE: Duration = Duration::from_millis(50);

pub struct Evaluation {
    /// The grammar as JSON.
    pub grammar: Result<String, Failure>,
    /// By name: the text of the function that made each rule.
    pub functions: Value,
    /// The other files that the program has loaded, as far as Node tells.
    pub files: Vec<PathBuf>,
}

pub struct Failure {
    pub message: String,
    /// The rule or the list that was being made.
    pub entry: Option<String>,
    /// A file, a line and a column.
    pub place: Option<(PathBuf, usize, usize)>,
}

/// Node takes longer to start than a grammar to run, so one can wait for the next save. Each is used once, and a grammar finds nothing of the last.
#[derive(Clone, Debug, Default)]
pub struct SpareNode(Arc<Mutex<Spare>>);

#[derive(Debug, Default)]
struct Spare {
    is_wanted: bool,
    waiting: Option<Child>,
}

impl SpareNode {
    /// Starts one, if the last load has needed one.
    pub fn prepare(&self) {
        if let Ok(mut spare) = self.0.lock()
            && !cfg!(target_family = "wasm")
            && std::mem::take(&mut spare.is_wanted)
        {
            spare.waiting = start().ok();
        }
    }

    /// Ctrl-C in a terminal ends one that waits, too.
    fn take(&self) -> Option<Child> {
        let mut spare = self.0.lock().ok()?;
        spare.is_wanted = true;
        let mut child = spare.waiting.take()?;
        matches!(child.try_wait(), Ok(None)).then_some(child)
    }
}

impl Drop for Spare {
    fn drop(&mut self) {
        self.waiting.take().into_iter().for_each(|mut child| drop(end(&mut child)));
    }
}

fn start() -> io::Result<Child> {
    let mut command = Command::new("node");
    command.args(["--no-warnings", "--eval", include_str!("evaluate.cjs")]);
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn()
}

/// It fails to kill one that has ended by itself.
fn end(child: &mut Child) -> io::Result<ExitStatus> {
    let _ = child.kill();
    child.wait()
}

/// `None` if Node is not installed.
pub fn evaluate(path: &Path, text: &str, spare: &SpareNode, budget: &Budget) -> Result<Option<Evaluation>> {
    if cfg!(target_family = "wasm") {
        return Ok(None);
    }
    let failed = |cause: io::Error| Error::new(format!("Node cannot run {}: {cause}", path.display()));
    let mut child = match spare.take().map_or_else(start, Ok) {
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => return Ok(None),
        child => child.map_err(failed)?,
    };
    let output =
        exchange(&mut child, json!({"path": path.to_string_lossy(), "text": text}).to_string(), budget);
    let status = end(&mut child).map_err(failed)?;
    let output = output?.map_err(failed)?;
    let unanswered = || failed(io::Error::other(format!("it ended without a grammar ({status})")));
    answer(&String::from_utf8_lossy(&output)).map(Some).ok_or_else(unanswered)
}

/// All that a program writes for an input.
fn exchange(child: &mut Child, input: String, budget: &Budget) -> Result<io::Result<Vec<u8>>> {
    let (sender, receiver) = channel();
    if let Some((mut stdin, mut stdout)) = child.stdin.take().zip(child.stdout.take()) {
        std::thread::spawn(move || {
            let (written, mut output) = (stdin.write_all(input.as_bytes()), Vec::new());
            drop(stdin);
            sender.send(written.and_then(|()| stdout.read_to_end(&mut output)).map(|_| output))
        });
    }
    loop {
        let received = receiver.recv_timeout(PATIENCE);
        budget.check()?;
        match received {
            Ok(output) => return Ok(output),
            Err(RecvTimeoutError::Timeout) => {}
            Err(cause) => return Ok(Err(io::Error::other(cause))),
        }
    }
}

/// The program may have printed something of its own before.
fn answer(output: &str) -> Option<Evaluation> {
    let mut lines = output.rsplit('\n');
    let (grammar, mut about) = (lines.next()?, serde_json::from_str::<Value>(lines.next()?).ok()?);
    let files = about["files"].as_array()?.iter().filter_map(Value::as_str).map(PathBuf::from).collect();
    let number = |key: &str| about[key].as_u64().unwrap_or(1) as usize;
    let failure = about["failure"].as_str().map(|message| Failure {
        message: message.to_owned(),
        entry: about["entry"].as_str().map(str::to_owned),
        place: about["file"].as_str().map(|file| (file.into(), number("line"), number("column"))),
    });
    let grammar = failure.map_or_else(|| Ok(grammar.to_owned()), Err);
    Some(Evaluation { grammar, functions: about["functions"].take(), files })
}
