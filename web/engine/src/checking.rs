//! The requests about what to show in the grammar's editor. They come in the order `check`, `examine`, `fixes`, each slower than the last.

use std::path::{Path, PathBuf};

use gramlab_core::Result;
use gramlab_core::assist::{Buffers, Change, Examination, Extent, Fix, Folder, GrammarFile, Level, Problem};
use serde_json::{Value, json};

use crate::Grammar;
use crate::offsets::Offsets;

#[derive(Default)]
pub struct Checker {
    file: Option<(Grammar, GrammarFile)>,
    examination: Option<Examination>,
}

/// Turns bytes of any file into what the page counts.
struct Places<'a> {
    folder: &'a Folder,
    known: Vec<(PathBuf, Offsets)>,
}

impl<'a> Places<'a> {
    fn new(folder: &'a Folder) -> Self {
        Self { folder, known: Vec::new() }
    }

    fn offsets(&mut self, file: &Path) -> &Offsets {
        let at = self.known.iter().position(|(known, _)| known == file).unwrap_or_else(|| {
            self.known.push((file.to_owned(), Offsets::of(self.folder.text(file).unwrap_or_default())));
            self.known.len() - 1
        });
        &self.known[at].1
    }

    fn place(&mut self, Extent { file, span, .. }: &Extent) -> Value {
        json!({ "file": file.strip_prefix(".").unwrap_or(file), "span": self.offsets(file).units(span) })
    }

    fn problems(&mut self, problems: &[Problem]) -> Value {
        let problem = |Problem { level, message, extent, notes, .. }: &Problem| {
            let mut problem = self.place(extent);
            problem["level"] = match level {
                Level::Error => "error",
                Level::Warning => "warning",
                _ => "hint",
            }
            .into();
            problem["message"] = message.as_str().into();
            problem["notes"] = notes.iter().map(|(note, _)| note.as_str()).collect();
            problem
        };
        problems.iter().map(problem).collect()
    }

    fn fix(&mut self, Fix { title, about, changes, .. }: &Fix) -> Value {
        let about: Value = about.iter().map(|extent| self.place(extent)).collect();
        let change = |Change { extent, text, .. }: &Change| {
            let mut change = self.place(extent);
            change["text"] = text.as_str().into();
            change
        };
        json!({ "title": title, "about": about, "changes": changes.iter().map(change).collect::<Value>() })
    }
}

impl Checker {
    pub fn check(&mut self, folder: &mut Folder, grammar: Grammar) -> Result<Value> {
        self.examination = None;
        self.file.take_if(|(known, _)| *known != grammar);
        let (_, file) = self
            .file
            .get_or_insert_with(|| (grammar.clone(), GrammarFile::new(&grammar.file, grammar.options())));
        let problems = folder.in_force(|| file.update(&Buffers::default()).map(|()| file.problems()))?;
        Ok(Places::new(folder).problems(&problems))
    }

    pub fn examine(&mut self, folder: &mut Folder) -> Result<Value> {
        let Some((_, file)) = &mut self.file else { return Ok(json!([])) };
        let examination = self.examination.insert(file.examination());
        file.take_findings(folder.in_force(|| examination.findings())?);
        let problems = folder.in_force(|| file.problems());
        Ok(Places::new(folder).problems(&problems))
    }

    pub fn fixes(&mut self, folder: &mut Folder) -> Result<Value> {
        let Some(mut examination) = self.examination.take() else { return Ok(json!([])) };
        let (fixes, mut places) = (folder.in_force(|| examination.fixes())?, Places::new(folder));
        Ok(fixes.iter().map(|fix| places.fix(fix)).collect())
    }

    /// The symbol at an offset of the grammar's own file.
    pub fn describe(&mut self, folder: &mut Folder, offset: usize) -> Value {
        let Some((grammar, file)) = &self.file else { return Value::Null };
        let offsets = Offsets::of(folder.text(&grammar.file).unwrap_or_default());
        let found = folder.in_force(|| file.describe(offsets.byte(offset)));
        found.map_or(Value::Null, |(text, span)| json!({ "text": text, "span": offsets.units(&span) }))
    }
}
