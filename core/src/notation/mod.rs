//! All that is peculiar to a notation, in one folder for each: how it is read, lowered and written.
//! Every reader gives a [`Reading`]. This layer knows no tables, and never runs a user's grammar.

pub mod antlr;
pub mod bnf;
mod c;
pub mod detect;
pub mod eag;
pub mod flex;
mod lower;
pub mod native;
pub mod patch;
mod regex;
pub mod sdf;
mod tool;
pub mod tree_sitter;
pub mod yacc;

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use lower::{LoweredModule, SharedWork, Variant, lower, lower_variant};
pub use regex::class_pattern;
pub use tool::{Tool, can_say, listing, spelled};

use self::sdf::Dialect;
use crate::grammar::{Action, Declaration, LAYOUT, Step, Text};
use crate::source::{
    Budget, Decoded, Error, Guess, Mention, Place, Result, Selection, Site, Source, SourceText, Span,
    did_you_mean, disk, read_file,
};

pub const MAX_WARNINGS: usize = 1000;

/// Other notations may call a rule `layout`, which here means something else.
fn imported_name(name: &str) -> &str {
    if name == LAYOUT { "layout_" } else { name }
}

/// One edit, as a reader found it.
#[derive(Clone, Debug, Default)]
pub struct Reading {
    pub steps: Vec<Step>,
    pub examples: Vec<Example>,
    pub corpora: Vec<CorpusPin>,
    /// Each use of a name or a literal.
    pub mentions: Vec<Mention>,
    /// What was understood, but may not mean what its author thinks.
    pub warnings: Vec<(String, Span)>,
    /// The same about other files than the one that is being loaded.
    pub placed_warnings: Vec<(String, Place)>,
    /// Other files that spans point into, each with its name and the offset that its first byte has.
    pub included: Vec<(usize, String, Arc<str>)>,
    /// The rules in gramlab's own notation that take one line each.
    pub lines: Vec<native::RuleLine>,
    /// The notation that the text was found to be in, and what had to be assumed about its layout and tokens.
    pub notation: Option<String>,
    pub assumptions: Vec<String>,
    /// Why another reading may be meant, with the lines that change this one into it.
    pub other_reading: Option<(String, Span, String)>,
}

/// A place at which a file has the name of a symbol.
#[derive(Clone)]
pub struct Naming {
    pub name: Text,
    pub span: Span,
    pub defines: bool,
}

/// The files that a grammar needs besides its own.
#[derive(Clone, Debug, Default)]
pub struct Companions {
    pub lexer: Option<PathBuf>,
    /// Where imports are looked for.
    pub folders: Vec<PathBuf>,
    /// The modules of the session, with the dialect of those in SDF.
    pub modules: Vec<(Text, Option<Dialect>)>,
    /// If a grammar that is a program may be run: what stops it.
    pub programs: Option<Budget>,
    pub node: tree_sitter::SpareNode,
    /// The files that have been read.
    pub used: RefCell<Vec<PathBuf>>,
    /// Those in a legacy code page, each with the one that was guessed.
    pub guessed: RefCell<Vec<(String, Guess)>>,
}

impl Companions {
    /// The path and the text of a file.
    fn read(&self, path: &Path) -> Result<(String, String)> {
        self.used.borrow_mut().push(path.to_owned());
        let (name, Decoded { text, guess }) = (path.display().to_string(), read_file(path)?);
        self.guessed.borrow_mut().extend(guess.map(|guess| (name.clone(), guess)));
        Ok((name, text))
    }

    fn find(&self, name: &str) -> Result<(String, String)> {
        let path = self.folders.iter().map(|folder| folder.join(name)).find(|path| disk::is_file(path));
        self.read(&path.ok_or_else(|| {
            Error::new(format!("there is no file {name} beside this one"))
                .hint("`:load --path DIR` looks in another folder too")
        })?)
    }
}

/// A text whose trees are counted after every edit.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Example {
    /// `None` stands for the module that is current when the edit begins.
    pub module: Option<Text>,
    /// `None` stands for the module's start symbol.
    pub symbol: Option<Text>,
    pub text: Text,
}

/// Files whose trees are counted after every edit.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CorpusPin {
    /// These two are as in an [`Example`].
    pub module: Option<Text>,
    pub symbol: Option<Text>,
    pub selection: Selection,
    /// Those that it had when it was saved, from its base on.
    pub files: Vec<PathBuf>,
}

impl Reading {
    pub fn push(&mut self, action: Action, span: Span) {
        self.steps.push(Step::new(action, span));
    }

    /// What the steps from one on declare.
    pub fn declared_from(&self, first: usize) -> Vec<Arc<Declaration>> {
        let declared = |step: &Step| match &step.action {
            Action::Declare(declaration) => Some(declaration.clone()),
            _ => None,
        };
        self.steps[first..].iter().filter_map(declared).collect()
    }

    /// That of the last rule that was written.
    pub fn last_head(&self) -> Option<Text> {
        let last = self
            .steps
            .iter()
            .filter(|step| matches!(&step.action, Action::Declare(own) if own.is_rule()))
            .max_by_key(|step| step.span.start)?;
        let Action::Declare(declaration) = &last.action else { return None };
        declaration.defines().cloned()
    }

    /// Makes its declarations the whole content of a module.
    pub fn filling(mut self, module: &str) -> Self {
        self.steps
            .splice(..0, [Action::Open(module.into()), Action::Clear].map(|action| Step::new(action, 0..0)));
        self.lines.iter_mut().for_each(|line| line.module = Some(module.into()));
        self
    }

    /// Gives each declaration its site in a text that has a name, or in an included file. One with an empty span has none.
    pub fn give_sites(&mut self, name: &str, text: &Arc<str>) {
        let files: Vec<(usize, &str, &Arc<str>)> = [(0, name, text)]
            .into_iter()
            .chain(self.included.iter().map(|(base, name, text)| (*base, &**name, text)))
            .collect();
        let within = |span: &Span| {
            let file = files.partition_point(|&(base, ..)| base <= span.start) - 1;
            (file, span.start - files[file].0..span.end - files[file].0)
        };
        let mut mentions = vec![Vec::new(); files.len()];
        for (mentioned, span) in self.mentions.extract_if(.., |(_, span)| within(span).0 > 0) {
            let (file, span) = within(&span);
            mentions[file].push((mentioned, span));
        }
        mentions[0] = std::mem::take(&mut self.mentions);
        let source = |(&(_, name, text), mentions): (&(usize, &str, &Arc<str>), _)| {
            Arc::new(SourceText::new(name.to_owned(), text.clone(), mentions))
        };
        let sources: Vec<_> = files.iter().zip(mentions).map(source).collect();
        for step in self.steps.iter_mut().filter(|step| !step.span.is_empty()) {
            let (file, span) = within(&step.span);
            step.site = Some(Site { source: sources[file].clone(), span });
        }
    }

    /// Finding a place takes a pass over the text, so the number of warnings has a limit.
    fn warn_in(&mut self, source: Source<'_>, message: String, span: Span) {
        if self.placed_warnings.len() < MAX_WARNINGS {
            self.placed_warnings.push((message, source.place(span)));
        }
    }

    /// Gives a further file the offsets after all others, and returns the first.
    fn include(&mut self, own_length: usize, name: String, text: &str) -> usize {
        let base = 1 + self.included.last().map_or(own_length, |(base, _, text)| base + text.len());
        self.included.push((base, name, text.into()));
        base
    }

    /// Places an error that points into an included file.
    pub fn locate(&self, error: Error) -> Error {
        self.included.iter().rev().fold(error, |error, (base, name, text)| {
            error.locate_from(*base, Source { file: Some(name), text })
        })
    }

    /// The place of a span of `source` or of an included file.
    pub fn place(&self, source: Source<'_>, span: Span) -> Place {
        match self.included.iter().rfind(|(base, ..)| *base <= span.start) {
            Some((base, name, text)) => {
                Source { file: Some(name), text }.place(span.start - base..span.end - base)
            }
            None => source.place(span),
        }
    }

    fn warn_of(&mut self, error: Error, source: Source<'_>) {
        let error = self.locate(error).locate(source);
        let message = format!("{}; {}", error.message(), error.help().unwrap_or_default());
        self.placed_warnings.extend(error.place().map(|place| (message, place.clone())));
    }

    fn declare(&mut self, declaration: Declaration, span: Span) {
        self.push(Action::declare(declaration), span);
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    Native,
    Yacc,
    Antlr,
    TreeSitter,
    Affixes,
    /// With no dialect, the text tells.
    Sdf(Option<Dialect>),
    Table,
    Suite,
    Bnf(bnf::Dialect),
}

/// Each notation with its names and its file extensions.
const NOTATIONS: [(Notation, &[&str], &[&str]); 16] = [
    (Notation::Native, &["gram"], &["gram"]),
    (Notation::Yacc, &["yacc", "bison"], &["y", "yy", "ypp"]),
    (Notation::Antlr, &["antlr"], &["g4"]),
    (Notation::TreeSitter, &["tree-sitter"], &[]),
    (Notation::Affixes, &["eag"], &["eag"]),
    (Notation::Sdf(None), &["sdf"], &["def"]),
    (Notation::Sdf(Some(Dialect::First)), &["sdf1"], &[]),
    (Notation::Sdf(Some(Dialect::Second)), &["sdf2"], &[]),
    (Notation::Bnf(bnf::Dialect::Any), &["bnf"], &[]),
    (Notation::Bnf(bnf::Dialect::Ebnf), &["ebnf"], &[]),
    (Notation::Bnf(bnf::Dialect::Iso), &["iso", "wirth"], &[]),
    (Notation::Bnf(bnf::Dialect::W3c), &["w3c"], &[]),
    (Notation::Bnf(bnf::Dialect::Abnf), &["abnf"], &[]),
    (Notation::Bnf(bnf::Dialect::Pest), &["pest"], &[]),
    (Notation::Table, &["tbl"], &[]),
    (Notation::Suite, &["testsuite"], &[]),
];

impl Notation {
    pub fn names() -> impl Iterator<Item = &'static str> {
        NOTATIONS.iter().flat_map(|(_, names, _)| names.iter().copied())
    }

    pub fn named(name: &str) -> Result<Self> {
        let is_it = |word: &&str| word.eq_ignore_ascii_case(name);
        let found =
            NOTATIONS.iter().find(|(_, names, extensions)| names.iter().chain(*extensions).any(is_it));
        found.map(|&(notation, ..)| notation).ok_or_else(|| {
            Error::new(format!("there is no notation `{name}`"))
                .with_help(format!("the notations are {}", Self::names().collect::<Vec<_>>().join(", ")))
                .with_help(did_you_mean(name, Self::names()))
        })
    }

    /// `None` if the name does not tell.
    pub fn of_file(path: &Path) -> Option<Self> {
        Self::named(path.extension()?.to_str()?).ok()
    }
}
