//! The engine of gramlab's playground: one line of JSON in, and one out. `web/src/protocol.ts` has the same messages for the page.
//! It only translates. Reports travel as the HTML that notebooks show, and offsets count UTF-16 units, as JavaScript's do.

mod checking;
#[cfg(any(target_family = "wasm", clippy))]
mod exports;
mod live;
mod offsets;
mod views;

use std::path::{Path, PathBuf};

use gramlab_core::assist::{Folder, Options, Playground};
use gramlab_core::{Error, Report, Result, Session};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

/// All that one worker of the page keeps.
#[derive(Default)]
pub struct Engine {
    live: live::Live,
    checker: checking::Checker,
    bare: Option<Session>,
}

/// A request's kind says which of the other fields it has.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Request {
    kind: String,
    /// Of a file, or of a view.
    name: String,
    text: String,
    texts: Vec<String>,
    /// An offset, or the number of a choice or a fix.
    number: usize,
    grammar: Grammar,
    module: Option<String>,
    format: String,
    /// Whether a view is wanted however long it is.
    whole: bool,
}

/// Which file holds the grammar, and how it is loaded.
#[derive(Clone, Default, PartialEq, Deserialize, Serialize)]
struct Grammar {
    file: PathBuf,
    lexer: Option<PathBuf>,
    notation: Option<String>,
}

impl Grammar {
    fn of(file: &Path, options: &Options) -> Self {
        Self { file: file.to_owned(), lexer: options.lexer.clone(), notation: options.notation.clone() }
    }

    fn options(&self) -> Options {
        let mut options = Options::default();
        (options.lexer, options.notation) = (self.lexer.clone(), self.notation.clone());
        options
    }
}

impl Engine {
    /// Gives `{"answer": …}`, or `{"error": …}` with a message.
    pub fn answer(&mut self, request: &str) -> String {
        let answer = match serde_json::from_str(request) {
            Ok(request) => self.dispatch(request),
            Err(cause) => Err(format!("this is no request: {cause}")),
        };
        answer
            .map_or_else(|error| json!({ "error": error }), |answer| json!({ "answer": answer }))
            .to_string()
    }

    fn dispatch(&mut self, request: Request) -> std::result::Result<Value, String> {
        let Request { kind, name, text, texts, number, grammar, module, format, whole } = request;
        let (live, checker) = (&mut self.live, &mut self.checker);
        let answer = match &*kind {
            "put" => {
                live.folder().insert(name, text);
                Ok(Value::Null)
            }
            "remove" => {
                live.folder().remove(name);
                Ok(Value::Null)
            }
            "decode" => decode(&name, &text),
            "arrange" => Ok(json!(
                Playground::grammar_among(live.folder()).map(|(file, own)| Grammar::of(&file, &own))
            )),
            "views" => Ok(views::catalogue()),
            "follow" => Ok(live.follow(&grammar, module.as_deref())),
            "pin" => live.pin(&texts),
            "count" => Ok(live.count(&text)),
            "view" => Ok(live.view(views::commands(&name, number)?, &text, whole)),
            "download" => live.download(views::commands(&name, number)?, &text, &format),
            "run" => Ok(live.run(&text)),
            "fix" => Ok(live.fix(number)),
            "complete" => Ok(live.complete(&text)),
            "check" => checker.check(live.folder(), grammar),
            "examine" => checker.examine(live.folder()),
            "fixes" => checker.fixes(live.folder()),
            "describe" => Ok(checker.describe(live.folder(), number)),
            // A session without an editor, to compare with the native one.
            "eval" => {
                let reports = live.folder().in_force(|| self.bare.get_or_insert_default().eval(&text));
                Ok(html(&reports).into())
            }
            _ => return Err(format!("there is no request `{kind}`")),
        };
        answer.map_err(|error| error.message().to_owned())
    }
}

fn html(reports: &[Report]) -> String {
    reports.iter().map(Report::to_html).collect()
}

fn error_html(error: Error) -> String {
    Report::from(error).to_html()
}

/// Each character of `bytes` stands for one byte of a file.
fn decode(name: &str, bytes: &str) -> Result<Value> {
    let mut folder = Folder::default();
    let guess = folder.insert_bytes(name, bytes.chars().map(|byte| byte as u8).collect())?;
    Ok(json!({ "text": folder.text(name), "guess": guess }))
}
