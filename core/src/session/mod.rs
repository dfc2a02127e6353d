//! The state of a session, and the one path that every front end takes: text in, reports out.
//! This layer knows no terminals or sockets.

mod ambiguity;
mod api;
mod beyond;
mod call;
mod changes;
mod commands;
mod completion;
mod continuations;
mod desk;
mod edit_report;
mod editing;
mod evaluate;
mod explaining;
mod journal;
mod lexical;
mod loading;
mod names;
mod origins;
mod parsing;
mod pictures;
mod pins;
mod script;
mod suites;
mod survey;
mod syntax_error;
mod variants;
mod warnings;
mod watching;

use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::FxHashMap;

pub use completion::Completions;
pub use evaluate::{Ending, Input, Readiness};
pub use parsing::Request;

use crate::grammar::sdf::Dialect;
use crate::grammar::{Grammar, Syntax, Text, Variant, lower};
use crate::notation::native::LastRule;
use crate::parse::Lexer;
use crate::source::{Budget, Interrupt, Result};
use crate::table::{Difference, Tables};

/// Modules, their tables, pinned examples, and the history of edits.
///
/// A clone is independent of the original, except that one [`Interrupt`] stops both. It keeps no journal.
#[derive(Clone)]
pub struct Session {
    grammar: Grammar,
    /// Holds a syntax for each module of the grammar, in the same order.
    tables: Tables,
    lexers: FxHashMap<Text, Lexer>,
    variants: FxHashMap<(Text, Variant), variants::Derived>,
    findings: FxHashMap<Text, lexical::Findings>,
    history: editing::History,
    origins: origins::Origins,
    pins: Vec<pins::Pin>,
    desk: Option<desk::Desk>,
    journal: journal::Slot,
    budget: Budget,

    is_hybrid: bool,
    has_pictures: bool,
    /// What relative paths start from.
    folder: PathBuf,
    last_rule: LastRule,
    last_edit: Option<LastEdit>,
    offer: explaining::Offer,
    watched: Vec<watching::Watched>,
    /// The files that are being loaded, outermost first.
    loading: Vec<PathBuf>,
}

#[derive(Clone)]
struct LastEdit {
    difference: Difference,
    /// To spell the rules that it deleted.
    old_syntaxes: Vec<Arc<Syntax>>,
}

impl Default for Session {
    fn default() -> Self {
        let (grammar, mut tables) = (Grammar::default(), Tables::default());
        let empty =
            lower(&grammar, &grammar.modules[0], &mut tables.catalog).expect("an empty module has no faults");
        tables.install(&[Arc::new(empty)]);
        Self {
            grammar,
            tables,
            lexers: FxHashMap::default(),
            variants: FxHashMap::default(),
            findings: FxHashMap::default(),
            history: editing::History::default(),
            origins: origins::Origins::default(),
            pins: Vec::new(),
            desk: None,
            journal: journal::Slot::default(),
            budget: Budget::default(),
            is_hybrid: true,
            has_pictures: true,
            folder: PathBuf::new(),
            last_rule: None,
            last_edit: None,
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
        &self.grammar.current
    }

    /// A handle with which another thread can stop what this session is computing.
    pub fn interrupt(&self) -> Interrupt {
        self.budget.interrupt.clone()
    }

    /// Makes the relative paths in commands start from this folder. An empty path is the working directory.
    pub fn set_folder(&mut self, folder: impl Into<PathBuf>) {
        self.folder = folder.into();
    }

    /// That of the current module, if it is in SDF.
    fn dialect(&self) -> Option<Dialect> {
        self.grammar.find(&self.grammar.current)?.dialect()
    }

    fn dialects(&self) -> Vec<(Text, Option<Dialect>)> {
        self.grammar.modules.iter().map(|module| (module.name.clone(), module.dialect())).collect()
    }

    fn room(&self) -> Option<pictures::Room> {
        self.has_pictures.then_some(pictures::Room::Page)
    }

    /// The number of a module, or of the current one.
    fn module_number(&self, name: Option<&str>) -> Result<usize> {
        let name = &self.grammar.module(name.unwrap_or(&self.grammar.current))?.name;
        Ok(self.grammar.position(name).unwrap_or_default())
    }
}

impl std::fmt::Debug for Session {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Session").field("module", &self.module()).finish_non_exhaustive()
    }
}
