//! What one module may do in a state, after lookaheads, priorities and Yacc precedences.
//! Conflicts and parsers both ask here, so they cannot disagree.

use std::cmp::Ordering;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::graph::{Graph, ItemGroup, StateId};
use super::pruning;
use crate::cfg::{Catalog, Cfg, Item, RuleId, RuleKey, SymbolId};
use crate::grammar::Associativity;
use crate::support::have_same_members;

#[derive(Clone, Debug, Default)]
pub struct Actions {
    /// Accepting is a shift of the end marker.
    pub shifts: FixedBitSet,
    /// In the order of the rules, each with its lookaheads.
    pub reductions: SmallVec<[(RuleId, FixedBitSet); 1]>,
    /// Terminals that a non-associative precedence makes errors, whatever else the state allows.
    pub forbidden: FixedBitSet,
}

/// What priorities and precedences take out of the actions of one grammar's states.
#[derive(Clone, Debug)]
pub(super) struct Filters {
    allowed_follows: FxHashMap<RuleId, FixedBitSet>,
}

impl Filters {
    pub fn new(cfg: &Cfg, start: SymbolId) -> Self {
        Self { allowed_follows: pruning::allowed_follows(cfg, start) }
    }

    /// Whether they stay as they are whatever rules come and go.
    pub fn is_empty(&self, cfg: &Cfg) -> bool {
        self.allowed_follows.is_empty() && cfg.priorities.is_empty()
    }

    pub fn apply(&self, actions: &mut Actions, cfg: &Cfg, kernel: &[Item], catalog: &Catalog) {
        let dead = pruning::dead_operators(cfg, kernel, catalog);
        if !dead.is_empty() {
            let is_alive = |item: &Item| catalog.dot(*item) != 1 || !dead.contains(&catalog.rule_of(*item));
            actions.shifts = shifts(cfg, kernel.iter().copied().filter(is_alive), catalog);
        }
        for (rule, lookaheads) in &mut actions.reductions {
            if cfg.rule(*rule).at_end {
                lookaheads.intersect_with(&FixedBitSet::from_iter([SymbolId::END.index()]));
            } else if let Some(allowed) = self.allowed_follows.get(rule) {
                lookaheads.intersect_with(allowed);
            }
        }
        actions.apply_precedences(cfg);
    }
}

impl PartialEq for Filters {
    fn eq(&self, other: &Self) -> bool {
        let is_same = |(rule, ours): (&RuleId, &FixedBitSet)| {
            other.allowed_follows.get(rule).is_some_and(|theirs| have_same_members(ours, theirs))
        };
        self.allowed_follows.len() == other.allowed_follows.len() && self.allowed_follows.iter().all(is_same)
    }
}

/// The terminals that those of some kernel items that are the module's let a state shift.
fn shifts(cfg: &Cfg, items: impl Iterator<Item = Item>, catalog: &Catalog) -> FixedBitSet {
    let mut shifts = FixedBitSet::new();
    for item in items.filter(|&item| cfg.sees(catalog.rule_of(item))) {
        match catalog.next(item) {
            Some(next) if let Some(corners) = cfg.symbol_id(next).and_then(|next| cfg.corners(next)) => {
                shifts.union_with(corners)
            }
            None if catalog.rule_of(item) == RuleKey::START => shifts.grow_and_insert(SymbolId::END.index()),
            _ => {}
        }
    }
    shifts
}

impl Actions {
    /// What the rules alone allow in an expanded state. For lookaheads, `None` stands for every terminal.
    pub(super) fn unfiltered(
        cfg: &Cfg,
        graph: &Graph,
        state: StateId,
        catalog: &Catalog,
        lookaheads: impl Fn(RuleId, ItemGroup) -> Option<FixedBitSet>,
    ) -> Self {
        let kernel = graph.kernel(state);
        if !kernel.iter().any(|&item| cfg.sees(catalog.rule_of(item))) {
            return Self::default();
        }
        let mut actions = Self { shifts: shifts(cfg, kernel.iter().copied(), catalog), ..Self::default() };
        for (key, group) in graph.reductions(state, catalog) {
            if let Some(rule) = cfg.rule_id(key) {
                actions
                    .reductions
                    .push((rule, lookaheads(rule, group).unwrap_or_else(|| cfg.terminal_set().clone())));
            }
        }
        actions.reductions.sort_unstable_by_key(|&(rule, _)| rule);
        actions
    }

    /// Settles shift/reduce conflicts as Bison does: rule by rule, where both sides have a precedence.
    fn apply_precedences(&mut self, cfg: &Cfg) {
        for (rule, lookaheads) in &mut self.reductions {
            let Some(ours) = cfg.rule(*rule).precedence else { continue };
            let mut contested = lookaheads.clone();
            contested.intersect_with(&self.shifts);
            for terminal in contested.ones() {
                let Some(theirs) = cfg.symbols[terminal].precedence else { continue };
                let (shifts, reduces) = match (theirs.level.cmp(&ours.level), theirs.associativity) {
                    (Ordering::Less, _) | (Ordering::Equal, Some(Associativity::Left)) => (false, true),
                    (Ordering::Greater, _) | (Ordering::Equal, Some(Associativity::Right)) => (true, false),
                    (Ordering::Equal, Some(Associativity::Neither)) => (false, false),
                    (Ordering::Equal, None) => (true, true),
                };
                self.shifts.set(terminal, shifts);
                lookaheads.set(terminal, reduces);
                if !shifts && !reduces {
                    self.forbidden.grow_and_insert(terminal);
                }
            }
        }
    }

    /// The terminals that have an action.
    pub fn acceptable(&self) -> FixedBitSet {
        let mut acceptable = self.shifts.clone();
        self.reductions.iter().for_each(|(_, lookaheads)| acceptable.union_with(lookaheads));
        acceptable.difference_with(&self.forbidden);
        acceptable
    }

    /// The terminals that have more than one action.
    pub fn contested(&self) -> FixedBitSet {
        let mut taken = self.shifts.clone();
        let mut contested = FixedBitSet::new();
        for (_, lookaheads) in &self.reductions {
            if !taken.is_disjoint(lookaheads) {
                let mut both = taken.clone();
                both.intersect_with(lookaheads);
                contested.union_with(&both);
            }
            taken.union_with(lookaheads);
        }
        contested
    }

    /// Counts as Bison does: shift/reduce, then reduce/reduce.
    pub fn conflict_counts(&self) -> [usize; 2] {
        let (mut shift_reduce, mut reduce_reduce) = (0, 0);
        for terminal in self.contested().ones() {
            shift_reduce += usize::from(self.shifts[terminal]);
            reduce_reduce += self.reductions_on(terminal).count() - 1;
        }
        [shift_reduce, reduce_reduce]
    }

    pub fn reductions_on(&self, terminal: usize) -> impl Iterator<Item = RuleId> {
        self.reductions
            .iter()
            .filter(move |(_, lookaheads)| lookaheads.contains(terminal))
            .map(|&(rule, _)| rule)
    }
}
