//! A grammar with its history, its pinned examples, and all that is cached about it.
//!
//! The grammar changes only by a [`Delta`](crate::grammar::Delta), and `editing` hands that to every cache. So there
//! is one place that knows how they go stale. Everything else here is a typed query. This layer knows no commands,
//! and no reports.

mod conflicts;
mod corpus;
mod editing;
mod generated;
mod history;
mod lexical;
mod names;
mod parsers;
mod pins;
mod places;
mod style;

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

pub use conflicts::{ConflictCounts, NewConflict, PlacedConflicts};
pub use corpus::{CorpusFile, FileChange, Recounted};
pub use editing::{LastEdit, Outcome};
pub use history::Direction;
pub use names::Names;
pub use parsers::named_symbol;
pub use pins::{Pin, Recount, Regrouping, SetAside};

use crate::analysis::antlr::AntlrParser;
use crate::analysis::bison::BisonTable;
use crate::analysis::tree_sitter::Generated;
use crate::analysis::{Suspects, TrialParser};
use crate::cfg::{Catalog, Cfg, Lowered, SymbolId, Syntax};
use crate::grammar::{Grammar, Module, Scope, Text};
use crate::notation::{LoweredModule, Variant};
use crate::parse::Lexer;
use crate::source::{Budget, InputLimits, Result};
use crate::table::{Graph, Kinds, Reachable, RuleSet, Tables};

/// Its queries name a module by its place in the grammar.
#[derive(Clone)]
pub struct Workspace {
    pub budget: Budget,
    /// Whether parsers run as plain LR wherever they have one stack.
    pub is_hybrid: bool,
    /// What each source is called now, if that is not its name.
    pub titles: FxHashMap<String, String>,
    grammar: Grammar,
    history: history::History,
    last_edit: Option<LastEdit>,
    pins: Vec<Pin>,
    corpora: Vec<corpus::Corpus>,
    /// One for each module of the grammar, in the same order.
    modules: Vec<Caches>,
    tables: Tables,
    style: Option<Arc<style::Learnt>>,
    /// How many symbols and rules the catalog had when it was last new.
    first_keys: usize,
    /// How often the catalog has been new. Keys of one generation mean nothing in another.
    generation: usize,
    /// The highest that any edit has been made under.
    highest_limits: InputLimits,
}

/// What is known about one module.
#[derive(Clone)]
struct Caches {
    /// It is always up to date. The others are made when they are first needed.
    plain: LoweredModule,
    /// The name of its start symbol.
    start: Option<Text>,
    syntax: OnceLock<Arc<Syntax>>,
    variants: FxHashMap<Variant, TrialParser>,
    /// By start symbol.
    bison_tables: FxHashMap<SymbolId, Arc<BisonTable>>,
    antlr_parsers: FxHashMap<SymbolId, AntlrParser>,
    generated: Option<Generated>,
    /// It outlasts the syntax that it was made for, as long as the tokens stay.
    lexer: Option<Lexer>,
    /// The kinds of conflict that its table had after the last edit in it.
    kinds: Option<Kinds>,
    suspects: Option<Suspects>,
}

impl Caches {
    fn new(module: &Text) -> Self {
        Self {
            plain: LoweredModule::new(module),
            start: None,
            syntax: OnceLock::new(),
            variants: FxHashMap::default(),
            bison_tables: FxHashMap::default(),
            antlr_parsers: FxHashMap::default(),
            generated: None,
            lexer: None,
            kinds: None,
            suspects: None,
        }
    }

    fn cfg(&self) -> &Cfg {
        &self.plain.lowered.cfg
    }
}

impl Default for Workspace {
    fn default() -> Self {
        let mut workspace = Self {
            budget: Budget::default(),
            is_hybrid: true,
            titles: FxHashMap::default(),
            grammar: Grammar::default(),
            history: history::History::default(),
            last_edit: None,
            pins: Vec::new(),
            corpora: Vec::new(),
            generation: 0,
            modules: Vec::new(),
            tables: Tables::default(),
            style: None,
            first_keys: 0,
            highest_limits: InputLimits::DEFAULT,
        };
        workspace.renew_caches();
        workspace
    }
}

impl Workspace {
    pub fn grammar(&self) -> &Grammar {
        &self.grammar
    }

    /// Under these the grammar can be read again, also if a limit has been lowered since a declaration needed it.
    pub fn limits_to_save(&self) -> InputLimits {
        self.highest_limits.max(self.budget.limits.input)
    }

    /// Makes a module the current one, if it exists. That is no edit.
    pub fn enter(&mut self, module: &Text) {
        if self.grammar.find(module).is_some() {
            self.grammar.current = module.clone();
        }
    }

    /// The number of a module, or of the current one.
    pub fn module_number(&self, name: Option<&str>) -> Result<usize> {
        let name = &self.grammar.module(name.unwrap_or(&self.grammar.current))?.name;
        Ok(self.grammar.position(name).unwrap_or_default())
    }

    pub fn module(&self, module: usize) -> &Module {
        &self.grammar.modules()[module]
    }

    pub fn lowered(&self, module: usize) -> &Lowered {
        &self.modules[module].plain.lowered
    }

    pub fn scope(&self, module: usize) -> Scope<'_> {
        Scope::new(&self.grammar, self.module(module))
    }

    /// It is the same one until an edit concerns the module.
    pub fn syntax(&self, module: usize) -> &Arc<Syntax> {
        let Caches { plain, syntax, .. } = &self.modules[module];
        syntax.get_or_init(|| {
            Arc::new(
                plain.syntax(&self.grammar, self.catalog()).expect("the edit that led here has lowered it"),
            )
        })
    }

    /// Whether that is still the syntax of its module.
    pub fn is_current(&self, syntax: &Arc<Syntax>) -> bool {
        let now = self.grammar.position(&syntax.module).and_then(|module| self.modules[module].syntax.get());
        now.is_some_and(|now| Arc::ptr_eq(now, syntax))
    }

    pub fn catalog(&self) -> &Catalog {
        &self.tables.catalog
    }

    pub fn shared_graph(&self) -> &Graph {
        &self.tables.shared
    }

    /// Those of the graph that a module's conflicts were last counted on.
    pub fn own_rules(&self, module: usize) -> &RuleSet {
        &self
            .tables
            .known_lalr(self.modules[module].cfg())
            .map_or(&self.tables.shared, |(_, graph)| graph)
            .rules
    }

    /// The shared table from a module's start symbol as far as it exists: all of it, or the module's restricted part.
    pub fn states(&mut self, module: usize, is_restricted: bool) -> Result<Reachable> {
        self.tables.existing(self.modules[module].cfg(), is_restricted, &self.budget)
    }

    pub fn is_lazy(&self) -> bool {
        self.tables.is_lazy()
    }

    /// Also to be called when the state limit changes.
    pub fn set_lazy(&mut self, is_lazy: bool) {
        self.tables.set_lazy(is_lazy);
        self.forget_findings();
    }

    /// Drops what has been read off the tables.
    fn forget_findings(&mut self) {
        for module in &mut self.modules {
            (module.kinds, module.suspects) = (None, None);
        }
    }
}
