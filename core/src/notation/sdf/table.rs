//! An SGLR parse table as plain data (Boogerd 2005, appendix A.2).

use std::fmt::{self, Display, Formatter};
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::{Class, Kernel, Provenance, Symbol};
use crate::cfg::{Cfg, ReadyAction, ReadyTable, RuleId, SymbolId};
use crate::grammar::{Foreign, Scope, Text};

#[derive(Debug)]
pub struct Table {
    /// The file without its blanks. It is what gets saved.
    pub text: Text,
    pub version: u32,
    /// Its functions, priorities, and the restrictions that look further than one character.
    pub(super) kernel: Arc<Kernel>,
    /// The characters, cut so that each state acts alike on all of one class.
    pub(super) alphabet: Vec<Class>,
    pub initial: u32,
    pub states: Vec<State>,
}

#[derive(Clone, Debug, Default)]
pub struct State {
    /// For the end of the text, and then for each class of the alphabet.
    pub actions: Vec<Vec<Action>>,
    /// Where each rule of the kernel leads, sorted. Priorities leave some out.
    pub gotos: Vec<(usize, u32)>,
}

/// It reduces by a rule of the kernel.
pub type Action = ReadyAction<usize>;

impl PartialEq for Table {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text
    }
}

impl Eq for Table {}

impl Hash for Table {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.text.len().hash(hasher);
    }
}

impl Display for Table {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "table of version {} with {} states", self.version, self.states.len())
    }
}

/// As a declaration, it is all of its module.
impl Foreign for Arc<Table> {
    fn line(&self, _: &Scope<'_>) -> String {
        format!("table {}", self.text)
    }
}

/// A table, with the numbers that one syntax has for its rules and columns.
#[derive(Debug)]
pub(super) struct Columns {
    pub table: Arc<Table>,
    pub provenance: Arc<Provenance>,
    /// For each of the kernel's.
    pub rules: Vec<Option<RuleId>>,
    pub alphabet: Vec<SymbolId>,
}

impl Columns {
    /// Each start symbol has a rule of its own for the table's rule that puts layout around it.
    fn rule(&self, number: usize, start: SymbolId, cfg: &Cfg) -> Option<RuleId> {
        let function = &self.table.kernel.rules[number].function;
        if function.result != Symbol::start() {
            return self.rules[number];
        }
        let is_it = |rule: &RuleId| {
            self.provenance.functions[rule.index()].as_ref().is_some_and(|own| own.is(function))
        };
        cfg.rules_of(start).iter().copied().find(is_it)
    }
}

impl ReadyTable for Columns {
    fn initial(&self) -> u32 {
        self.table.initial
    }

    fn actions(&self, state: u32, terminal: SymbolId, start: SymbolId, cfg: &Cfg) -> Vec<ReadyAction> {
        let class = [SymbolId::END].iter().chain(&self.alphabet).position(|&other| other == terminal);
        let Some((state, class)) = self.table.states.get(state as usize).zip(class) else {
            return Vec::new();
        };
        let translated = |action: &Action| match *action {
            Action::Shift(_) if terminal == SymbolId::END => None,
            Action::Shift(target) => Some(ReadyAction::Shift(target)),
            Action::Reduce(number) => self.rule(number, start, cfg).map(ReadyAction::Reduce),
            Action::Accept => Some(ReadyAction::Accept),
        };
        state.actions[class].iter().filter_map(translated).collect()
    }

    fn goto(&self, state: u32, rule: RuleId, start: SymbolId, cfg: &Cfg) -> Option<u32> {
        let gotos = &self.table.states.get(state as usize)?.gotos;
        gotos
            .iter()
            .find(|&&(number, _)| self.rule(number, start, cfg) == Some(rule))
            .map(|&(_, target)| target)
    }
}
