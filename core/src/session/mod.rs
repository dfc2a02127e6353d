//! Commands, cells and the journal: the one path that every front end takes, from text to queries to reports.
//! This layer knows no terminals or sockets.

mod ambiguity;
mod antlr;
mod api;
pub mod assist;
mod beyond;
mod bison;
mod call;
mod cells;
mod claims;
mod commands;
mod completion;
mod continuations;
mod corpus;
mod diagnosing;
mod doubts;
mod edit_report;
mod editing;
mod evaluate;
mod explaining;
mod formatting;
mod journal;
mod lexer_patch;
mod lexical;
mod loaded;
mod loading;
mod numbered;
mod open_document;
mod origins;
mod output;
mod parsing;
mod patching;
mod pictures;
mod queries;
mod remarks;
mod request;
mod resetting;
mod script;
mod suites;
mod syntax_error;
mod tracing;
mod tree_sitter;
mod watching;

use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::FxHashMap;

pub use completion::Completions;
pub use evaluate::{Ending, Input, Readiness};
pub use request::Request;

use crate::analysis::WrittenLines;
use crate::grammar::{Grammar, Text};
use crate::notation::native::LastRule;
use crate::notation::sdf::{Dialect, dialect};
use crate::source::{Interrupt, Result};
use crate::workspace::Workspace;

/// Modules, their tables, pinned examples, and the history of edits.
///
/// A clone is independent of the original, except that one [`Interrupt`] stops both. It keeps no journal.
#[derive(Clone)]
pub struct Session {
    workspace: Workspace,
    origins: origins::Origins,
    document: Option<open_document::OpenDocument>,
    journal: journal::Slot,

    has_pictures: bool,
    /// Whether its edits are to be added up to one, so that the warnings of each alone do not count.
    is_draft: bool,
    /// Whether a file is only being read for what it declares. Then no command writes a file, and the faults of symbols wait for its end.
    only_checks: bool,
    /// Whether the commands that only ask are left out too.
    only_edits: bool,
    /// Whether loading a grammar that is a program runs it.
    runs_programs: bool,
    /// What relative paths start from.
    folder: PathBuf,
    last_rule: LastRule,
    written: WrittenLines,
    offer: explaining::Offer,
    loaded: Vec<Arc<loaded::LoadedFile>>,
    watched: Vec<watching::Watched>,
    /// By module.
    verdicts: FxHashMap<Text, tree_sitter::Verdicts>,
    /// The files that are being loaded, outermost first.
    loading: Vec<PathBuf>,
}

impl Default for Session {
    fn default() -> Self {
        Self {
            workspace: Workspace::default(),
            origins: origins::Origins::default(),
            document: None,
            journal: journal::Slot::default(),
            has_pictures: true,
            is_draft: false,
            only_checks: false,
            only_edits: false,
            runs_programs: true,
            verdicts: FxHashMap::default(),
            loaded: Vec::new(),
            folder: PathBuf::new(),
            last_rule: None,
            written: WrittenLines::default(),
            offer: None,
            watched: Vec::new(),
            loading: Vec::new(),
        }
    }
}

impl Session {
    /// A session with one empty module, `Main`.
    pub fn new() -> Self {
        Self::default()
    }

    /// The name of the module that declarations go to.
    pub fn module(&self) -> &str {
        &self.grammar().current
    }

    /// A handle with which another thread can stop what this session is computing.
    pub fn interrupt(&self) -> Interrupt {
        self.workspace.budget.interrupt.clone()
    }

    /// Makes the relative paths in commands start from this folder. An empty path is the working directory.
    pub fn set_folder(&mut self, folder: impl Into<PathBuf>) {
        self.folder = folder.into();
    }

    /// That of the current module, if it is in SDF.
    fn dialect(&self) -> Option<Dialect> {
        dialect(self.grammar().current_module())
    }

    fn dialects(&self) -> Vec<(Text, Option<Dialect>)> {
        self.grammar().modules().iter().map(|module| (module.name.clone(), dialect(module))).collect()
    }

    fn room(&self) -> Option<pictures::Room> {
        self.has_pictures.then_some(pictures::Room::Page)
    }

    /// The number of a module, or of the current one.
    fn module_number(&self, name: Option<&str>) -> Result<usize> {
        self.workspace.module_number(name)
    }

    fn grammar(&self) -> &Grammar {
        self.workspace.grammar()
    }
}

impl std::fmt::Debug for Session {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Session").field("module", &self.module()).finish_non_exhaustive()
    }
}
