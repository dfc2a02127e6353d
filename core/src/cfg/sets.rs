//! Nullable, productive and FIRST, which follow the changes of a [`Cfg`], and FOLLOW, which is computed on demand.

use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::{Cfg, Delta, RuleId, SymbolId, SymbolKind};
use crate::support::{Flows, Set, Variable};

#[derive(Clone, Debug, Default)]
pub(super) struct Sets {
    nullable: Derivable,
    productive: Derivable,
    /// A variable for each symbol. A terminal's set holds itself.
    first: Flows,
    /// Like `first`, but never looking past a nullable symbol.
    corners: Flows,
    /// By rule: how many of its symbols the FIRST set of its head includes.
    leading: Vec<usize>,
}

/// The symbols that derive a string of some given terminals.
#[derive(Clone, Debug, Default)]
struct Derivable {
    members: FixedBitSet,
    /// By member: the rule that showed it to be one, from members that were known before. A terminal has none.
    /// Only the loss of that rule puts a member in doubt.
    witnesses: Vec<Option<RuleId>>,
}

fn variable(symbol: SymbolId) -> Variable {
    Variable(symbol.0)
}

impl Sets {
    pub fn update(&mut self, cfg: &Cfg, delta: &mut Delta) {
        if !delta.has_other_rules() && delta.symbols.is_empty() {
            return;
        }
        let matches_text = |kind: SymbolKind| kind.is_terminal() && kind != SymbolKind::Undefined;
        delta.nullable = self.nullable.update(cfg, delta, |_| false);
        delta.productive = self.productive.update(cfg, delta, matches_text);

        self.first.grow(cfg.symbols.len());
        self.corners.grow(cfg.symbols.len());
        self.leading.resize(cfg.rules.len(), 0);
        for &(symbol, _) in &delta.symbols {
            let is_terminal = cfg.kind(symbol).is_some_and(SymbolKind::is_terminal);
            let itself = is_terminal.then(|| Arc::new(FixedBitSet::from_iter([symbol.index()])));
            self.first.set_seed(variable(symbol), itself.clone());
            self.corners.set_seed(variable(symbol), itself);
        }
        let users = delta.nullable.iter().flat_map(|&symbol| cfg.uses(symbol));
        for &rule in delta.removed.iter().chain(&delta.added).chain(users) {
            self.connect(cfg, rule);
        }
        self.corners.solve();
        delta.first = self.first.solve().into_iter().map(|symbol| SymbolId(symbol.0)).collect();
    }

    /// Makes the head of a rule include the symbols that the rule can begin with now, and no others.
    fn connect(&mut self, cfg: &Cfg, rule: RuleId) {
        let (head, body) = (variable(cfg.rule(rule).head), cfg.body(rule));
        let nullable = body.iter().take_while(|symbol| self.nullable.members[symbol.index()]).count();
        let new = if cfg.has_rule(rule) { body.len().min(nullable + 1) } else { 0 };
        let old = std::mem::replace(&mut self.leading[rule.index()], new);
        for &symbol in &body[old.min(new)..old] {
            self.first.exclude(head, variable(symbol));
        }
        for &symbol in &body[old.min(new)..new] {
            self.first.include(head, variable(symbol));
        }
        match (old, new) {
            (0, 1..) => self.corners.include(head, variable(body[0])),
            (1.., 0) => self.corners.exclude(head, variable(body[0])),
            _ => {}
        }
    }
}

impl Derivable {
    /// Returns the symbols that have joined or left.
    fn update(&mut self, cfg: &Cfg, delta: &Delta, is_given: fn(SymbolKind) -> bool) -> Vec<SymbolId> {
        self.members.grow(cfg.symbols.len());
        self.witnesses.resize(cfg.symbols.len(), None);
        let before = self.members.clone();

        let mut doubtful: Vec<SymbolId> = delta.symbols.iter().map(|&(symbol, _)| symbol).collect();
        doubtful.extend(delta.removed.iter().filter_map(|&rule| self.witnessed_by(cfg, rule)));
        let mut candidates = delta.added.clone();
        while let Some(symbol) = doubtful.pop() {
            if self.members.contains(symbol.index()) {
                self.members.remove(symbol.index());
                self.witnesses[symbol.index()] = None;
                candidates.extend(cfg.rules_of(symbol));
                doubtful.extend(cfg.uses(symbol).iter().filter_map(|&rule| self.witnessed_by(cfg, rule)));
            }
        }

        for &(symbol, _) in &delta.symbols {
            if cfg.kind(symbol).is_some_and(is_given) {
                self.members.insert(symbol.index());
                candidates.extend(cfg.uses(symbol));
            }
        }
        while let Some(rule) = candidates.pop() {
            let head = cfg.rule(rule).head;
            let is_member = |symbol: &SymbolId| self.members.contains(symbol.index());
            if !is_member(&head) && cfg.body(rule).iter().all(is_member) {
                self.members.insert(head.index());
                self.witnesses[head.index()] = Some(rule);
                candidates.extend(cfg.uses(head));
            }
        }
        self.members.symmetric_difference(&before).map(SymbolId::new).collect()
    }

    fn witnessed_by(&self, cfg: &Cfg, rule: RuleId) -> Option<SymbolId> {
        Some(cfg.rule(rule).head).filter(|head| self.witnesses[head.index()] == Some(rule))
    }
}

/// What can come after each symbol.
#[derive(Clone, Debug)]
pub struct Follow(Flows);

impl Follow {
    pub fn of(&self, symbol: SymbolId) -> FixedBitSet {
        let mut set = FixedBitSet::new();
        self.add_to(symbol, &mut set);
        set
    }

    pub fn add_to(&self, symbol: SymbolId, set: &mut FixedBitSet) {
        if let Some(follow) = self.0.value(variable(symbol)) {
            set.union_with(follow);
        }
    }
}

impl Cfg {
    /// The symbols that derive the empty text.
    pub fn nullable(&self) -> &FixedBitSet {
        &self.sets.nullable.members
    }

    /// The symbols that derive some text.
    pub fn productive(&self) -> &FixedBitSet {
        &self.sets.productive.members
    }

    /// `None` if it is empty.
    pub fn first(&self, symbol: SymbolId) -> Option<&Set> {
        self.sets.first.value(variable(symbol))
    }

    /// The terminals that predicting a symbol lets a state shift.
    pub fn corners(&self, symbol: SymbolId) -> Option<&Set> {
        self.sets.corners.value(variable(symbol))
    }

    /// Adds what some symbols can begin with to a set, and says whether they can be empty.
    pub fn add_first(&self, symbols: &[SymbolId], set: &mut FixedBitSet) -> bool {
        for &symbol in symbols {
            if let Some(first) = self.first(symbol) {
                set.union_with(first);
            }
            if !self.nullable().contains(symbol.index()) {
                return false;
            }
        }
        true
    }

    /// What some symbols can begin with, and whether they can be empty.
    pub fn first_of(&self, symbols: &[SymbolId]) -> (FixedBitSet, bool) {
        let mut set = FixedBitSet::new();
        let is_nullable = self.add_first(symbols, &mut set);
        (set, is_nullable)
    }

    /// In the sentences of `start`, for terminals too.
    pub fn follow(&self, start: SymbolId) -> Follow {
        let reachable = self.reachable(start);
        let mut flows = Flows::default();
        flows.grow(self.symbols.len());
        let mut seeds = vec![FixedBitSet::new(); self.symbols.len()];
        seeds[start.index()].grow_and_insert(SymbolId::END.index());
        for rule in self.rule_ids().filter(|&rule| reachable[self.rule(rule).head.index()]) {
            let body = self.body(rule);
            for (at, &symbol) in body.iter().enumerate() {
                if self.add_first(&body[at + 1..], &mut seeds[symbol.index()]) {
                    flows.include(variable(symbol), variable(self.rule(rule).head));
                }
            }
        }
        for (symbol, seed) in seeds.into_iter().enumerate().filter(|(_, seed)| !seed.is_clear()) {
            flows.set_seed(Variable::new(symbol), Some(Arc::new(seed)));
        }
        flows.solve();
        Follow(flows)
    }
}
