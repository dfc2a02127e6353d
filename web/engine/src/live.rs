//! The requests about the live session: edits, counts, views and the console.

use std::path::Path;

use gramlab_core::assist::{Folder, Playground};
use gramlab_core::report::Parse;
use gramlab_core::{Readiness, Report, Reports, Result};
use serde_json::{Value, json};

use crate::offsets::Offsets;
use crate::{Grammar, error_html, html, views};

/// A longer count is given by its number of digits.
const DIGITS: usize = 12;

#[derive(Default)]
pub struct Live(Playground);

impl Live {
    pub fn folder(&mut self) -> &mut Folder {
        self.0.folder_mut()
    }

    fn standing(&self) -> Value {
        let (file, options) = self.0.file();
        json!({
            "grammar": Grammar::of(file, options),
            "extension": self.0.extension(),
            "module": self.0.session().module(),
            "chosenModule": self.0.chosen_module(),
            "modules": self.0.modules(),
            "examples": self.0.examples(),
        })
    }

    pub fn follow(&mut self, grammar: &Grammar, module: Option<&str>) -> Value {
        let (change, error) = match self.0.follow(&grammar.file, grammar.options(), module) {
            Ok(edit) => (edit.map(|edit| Report::from(edit).to_html()), None),
            Err(error) => (None, Some(error_html(error))),
        };
        json!({ "change": change, "error": error, "standing": self.standing() })
    }

    pub fn pin(&mut self, texts: &[String]) -> Result<Value> {
        self.0.pin(&texts.iter().map(String::as_str).collect::<Vec<_>>()).map(|()| Value::Null)
    }

    pub fn count(&mut self, text: &str) -> Value {
        let parse = match self.0.count(text) {
            Ok(parse) => parse,
            Err(error) => {
                return json!({ "label": "not parsed", "verdict": "unknown", "reason": error.message(), "problems": [] });
            }
        };
        let (verdict, label) = match &*parse.trees {
            "0" => ("rejected", "0 trees".to_owned()),
            "1" => ("unique", "1 tree".to_owned()),
            "infinite" => ("ambiguous", "infinitely many trees".to_owned()),
            many if many.len() > DIGITS => {
                ("ambiguous", format!("{}.{}e{} trees", &many[..1], &many[1..3], many.len() - 1))
            }
            several => ("ambiguous", format!("{several} trees")),
        };
        json!({ "label": label, "verdict": verdict, "reason": null, "problems": syntax_errors(&parse, text) })
    }

    /// Gives the reports, the fixes, and the files as the commands have left them.
    fn ask(&mut self, commands: &str, text: &str) -> (Reports, Vec<String>, Folder) {
        let mut files = Folder::default();
        files.insert(views::TEXT, text);
        let (reports, fixes) = if commands == views::SCRIPT {
            (self.0.answers(), Vec::new())
        } else {
            self.0.ask(commands, &mut files)
        };
        (reports, fixes, files)
    }

    pub fn view(&mut self, commands: &str, text: &str, is_whole: bool) -> Value {
        let asked = if is_whole { views::with_option(commands, "--all") } else { commands.to_owned() };
        let (reports, fixes, _) = self.ask(&asked, text);
        let mut formats = Vec::new();
        if let Some(last) = reports.last().filter(|_| commands != views::SCRIPT) {
            let has_picture = last.picture().is_some();
            if has_picture {
                formats.push("svg");
            }
            match last {
                Report::Table(_) | Report::Sets(_) | Report::Trace(_) | Report::Derivations(_) => {
                    formats.push("tex")
                }
                Report::Parse(_) | Report::Automaton(_) | Report::States(_) | Report::Modules(_)
                    if has_picture =>
                {
                    formats.push("tex")
                }
                _ => {}
            }
        }
        let verdicts: Vec<bool> = reports
            .iter()
            .filter(|report| matches!(report, Report::Assert(_) | Report::Error(_)))
            .map(|report| !report.is_failure())
            .collect();
        let html = html(&reports);
        // A report that leaves something out names the option.
        let has_more = commands != views::SCRIPT && !is_whole && html.contains("--all");
        json!({ "html": html, "hasMore": has_more, "fixes": fixes, "formats": formats, "verdicts": verdicts })
    }

    /// A file has all of a picture, of which a page may show a part.
    pub fn download(&mut self, commands: &str, text: &str, format: &str) -> Result<Value> {
        let name = if format == "tex" { "view.tex" } else { "view.svg" };
        let (reports, _, files) = self.ask(&views::with_option(commands, &format!("--output {name}")), text);
        if let Some(content) = files.text(Path::new(name)) {
            return Ok(content.into());
        }
        // Some commands take no `--output`.
        let (shown, ..) = self.ask(commands, text);
        match (shown.last().and_then(Report::picture), reports.into_iter().last()) {
            (Some(picture), _) if format == "svg" => Ok(picture.to_svg().into()),
            (_, Some(Report::Error(failure))) => Err(failure.into()),
            _ => Ok(Value::Null),
        }
    }

    /// An entry that more lines must finish is not run.
    pub fn run(&mut self, entry: &str) -> Value {
        if self.0.session().readiness(entry) == Readiness::Unfinished && !entry.ends_with("\n\n") {
            return Value::Null;
        }
        self.entered(|playground| playground.run(entry))
    }

    pub fn fix(&mut self, number: usize) -> Value {
        self.entered(|playground| playground.fix(number))
    }

    fn entered(&mut self, enter: impl FnOnce(&mut Playground) -> Reports) -> Value {
        let before = self.0.folder().clone();
        let examples: Vec<String> = self.0.examples().into_iter().map(str::to_owned).collect();
        let reports = enter(&mut self.0);
        let [pinned, unpinned] = changed_pins(&examples, &self.0.examples(), &reports);
        let file = |(name, text): (&Path, &str)| json!({ "name": name, "text": text });
        let change = reports.iter().rfind(|report| matches!(report, Report::Edit(_)));
        // What these do is in no file, so a new engine has to run them again.
        let lasts =
            |report: &Report| matches!(report, Report::Set(_) | Report::Corpus(_) | Report::Document(_));
        json!({
            "html": html(&reports),
            "change": change.map(Report::to_html),
            "files": self.0.folder().changes_since(&before).map(file).collect::<Value>(),
            "lasts": change.is_none() && reports.iter().any(lasts),
            "pinned": pinned,
            "unpinned": unpinned,
            "standing": self.standing(),
        })
    }

    /// The cursor is at the end of the text. The answer has the length of the word that the candidates replace.
    pub fn complete(&mut self, text: &str) -> Value {
        let completions = self.0.complete(text, text.len());
        let length = text[completions.start..].encode_utf16().count();
        json!({ "length": length, "candidates": completions.candidates })
    }
}

/// The texts that some reports have pinned, and those that they have unpinned. A change of module does neither.
fn changed_pins(before: &[String], after: &[&str], reports: &[Report]) -> [Vec<String>; 2] {
    let [mut pinned, mut unpinned] = [Vec::new(), Vec::new()];
    for report in reports {
        match report {
            Report::Parse(Parse { pinned: true, .. }) => pinned = after.to_vec(),
            Report::Edit(edit) if edit.examples.iter().any(|own| own.before.is_none()) => {
                pinned = after.to_vec()
            }
            Report::Examples(_) => unpinned = before.iter().map(String::as_str).collect(),
            _ => {}
        }
    }
    pinned.retain(|text| before.iter().all(|old| old != text));
    unpinned.retain(|text| !after.contains(text));
    [pinned, unpinned].map(|texts| texts.into_iter().map(str::to_owned).collect())
}

fn syntax_errors(parse: &Parse, text: &str) -> Value {
    let offsets = Offsets::of(text);
    let problem = |error: &gramlab_core::report::SyntaxError| {
        let marked = error.place.excerpt.marked.trim_end_matches('…').len();
        let span = offsets.units(&(error.place.offset..text.len().min(error.place.offset + marked)));
        json!({ "span": span, "level": "error", "message": error.message, "notes": Vec::from_iter(&error.help) })
    };
    parse.errors.iter().map(problem).collect()
}
