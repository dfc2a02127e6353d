//! What an editor asks, about a [`GrammarFile`] and about the texts of a [`Language`]. A [`Playground`] keeps a whole session in step
//! with an editor. Places are bytes, and no protocol shows here.
//!
//! ```
//! use std::path::Path;
//! use gramlab_core::assist::{Buffers, GrammarFile, Options};
//!
//! let (path, mut buffers) = (Path::new("sums.gram"), Buffers::default());
//! buffers.insert(path, "E -> E + E | n\n".into());
//! let mut file = GrammarFile::new(path, Options::default());
//! file.update(&buffers)?;
//! assert!(file.problems()[0].message.starts_with("1 shift/reduce conflict"));
//! assert_eq!(file.references(0).len(), 3);
//!
//! let mut examination = file.examination();
//! file.take_findings(examination.findings()?);
//! assert!(file.problems()[0].message.contains("ambiguous"));
//! assert_eq!(examination.fixes()?[0].changes[0].text, "E -> E + E {left} | n\n");
//! # Ok::<(), gramlab_core::Error>(())
//! ```

mod examination;
mod grammar_file;
mod index;
mod language;
mod mending;
mod navigation;
mod playground;
mod proposals;
mod structure;

use std::ops::Range;
use std::path::{Path, PathBuf};

pub use crate::source::{Buffers, Folder};
pub use examination::{Examination, Findings, Fix};
pub use grammar_file::GrammarFile;
pub use language::{Language, TextFile};
pub use navigation::Definition;
pub use playground::Playground;
pub use proposals::{Proposal, ProposalKind};
pub use structure::Highlight;

use super::{Input, Session};
use crate::notation::Notation;
use crate::source::{Interrupt, Stamp, stamp};

/// How a grammar is loaded, as by the options of `:load` with these names.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The notation, whatever the file's extension.
    pub notation: Option<String>,
    /// The Flex file of a Bison grammar.
    pub lexer: Option<PathBuf>,
    /// Another folder for imports.
    pub path: Option<PathBuf>,
    /// Whether a `grammar.js` is run. If not, the `src/grammar.json` beside it is read.
    pub evaluate: bool,
}

/// Some bytes of a file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Extent {
    /// The file.
    pub file: PathBuf,
    /// The bytes, of its text as UTF-8.
    pub span: Range<usize>,
}

/// Something that is wrong, or may be.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Problem {
    /// How bad it is.
    pub level: Level,
    /// What it is.
    pub message: String,
    /// Where it is.
    pub extent: Extent,
    /// What else helps to understand it, each with its place if it has one.
    pub notes: Vec<(String, Option<Extent>)>,
}

/// How bad a [`Problem`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Level {
    /// The file is refused.
    Error,
    /// It is allowed, but may not be meant.
    Warning,
    /// The grammar's own tool settles it.
    Hint,
}

/// A text to put in the place of some bytes. Those that come together do not overlap, and all count in the old text.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Change {
    /// What goes.
    pub extent: Extent,
    /// What comes.
    pub text: String,
}

impl Extent {
    fn new(file: impl Into<PathBuf>, span: Range<usize>) -> Self {
        Self { file: file.into(), span }
    }
}

impl Options {
    /// A lexer only goes with a file that can be Bison's.
    fn input<'a>(&'a self, file: &'a Path) -> Input<'a> {
        let notation =
            self.notation.as_deref().map_or(Notation::of_file(file), |name| Notation::named(name).ok());
        let lexer = self.lexer.as_deref().filter(|_| notation.is_none_or(|own| own == Notation::Yacc));
        Input::file(file)
            .notation(self.notation.as_deref())
            .lexer(lexer)
            .path(self.path.as_deref())
            .being_typed(self.evaluate)
    }
}

/// The files that something was read from, as they were then.
#[derive(Default)]
struct Sources(Vec<(PathBuf, Option<Stamp>)>);

impl Sources {
    /// Those that are known keep their stamps, which are from before they were read.
    fn add(&mut self, files: impl IntoIterator<Item = PathBuf>) {
        for file in files {
            if self.0.iter().all(|(known, _)| *known != file) {
                self.0.push((file.clone(), stamp(&file)));
            }
        }
    }

    fn restamp(&mut self) {
        self.0.iter_mut().for_each(|(file, then)| *then = stamp(file));
    }

    /// Editors save by replacing a file, so one that is missing is only not back yet.
    fn have_changed(&self) -> bool {
        self.0.iter().any(|(file, then)| stamp(file).is_some_and(|now| Some(now) != *then))
    }
}

impl Session {
    /// One that writes no files and draws no pictures.
    fn for_editor(interrupt: &Interrupt) -> Self {
        let mut session =
            Self { has_pictures: false, only_checks: true, runs_programs: false, ..Self::default() };
        session.workspace.budget.interrupt = interrupt.clone();
        session
    }

    fn source_files(&self) -> Vec<PathBuf> {
        let loaded = self.loaded.iter().flat_map(|file| [&file.path].into_iter().chain(&file.lexer));
        let named = index::sources(self.grammar()).into_iter().map(|source| source.name().into());
        loaded.cloned().chain(named).collect()
    }
}

/// The word at a byte, or else one character.
fn word_at(text: &str, start: usize) -> Range<usize> {
    let start = text.floor_char_boundary(start);
    let rest = &text[start..];
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let first = rest.chars().next().filter(|c| !matches!(c, '\n' | '\r')).map_or(0, char::len_utf8);
    let goes_on = rest.starts_with(|c: char| is_word(c) || c == '%');
    start
        ..start
            + first
            + if goes_on { rest[first..].find(|c| !is_word(c)).unwrap_or(rest.len() - first) } else { 0 }
}
