//! What one module may do in a state, after lookaheads, priorities and Yacc precedences.
//! Conflicts and parsers both ask here, so they cannot disagree.

use std::cmp::Ordering;
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::first::Firsts;
use super::graph::{Graph, StateId, Strand};
use super::lalr::Lalr;
use super::{Census, pruning};
use crate::grammar::{Associativity, Catalog, Item, RuleId, RuleKey, SymbolId, Syntax};
use crate::support::Sets;

#[derive(Clone, Debug, Default)]
pub struct Actions {
    /// Accepting is a shift of the end marker.
    pub shifts: FixedBitSet,
    /// In the order of the rules, each with its lookaheads.
    pub reductions: SmallVec<[(RuleId, FixedBitSet); 1]>,
    /// Terminals that a non-associative precedence makes errors, whatever else the state allows.
    pub forbidden: FixedBitSet,
}

#[derive(Clone, Debug)]
enum Lookaheads {
    /// For a graph that is still growing, since they need no states.
    Follow(Sets),
    Lalr(Lalr),
}

#[derive(Clone, Debug)]
pub struct Resolver {
    pub syntax: Arc<Syntax>,
    pub start: SymbolId,
    pub(super) firsts: Firsts,
    lookaheads: Lookaheads,
    allowed_follows: FxHashMap<RuleId, FixedBitSet>,
}

impl Resolver {
    /// With LALR(1) lookaheads if there is a complete census, and else with FOLLOW sets.
    pub fn new(
        syntax: Arc<Syntax>,
        start: SymbolId,
        graph: &Graph,
        census: Option<&Census>,
        catalog: &Catalog,
    ) -> Self {
        let firsts = Firsts::new(&syntax);
        let lookaheads = match census {
            Some(census) => Lookaheads::Lalr(Lalr::new(graph, census, &syntax, &firsts, catalog)),
            None => Lookaheads::Follow(firsts.follow(&syntax, start)),
        };
        let mut allowed_follows = pruning::allowed_follows(&syntax, &firsts, start);
        let only_the_end = || FixedBitSet::from_iter([SymbolId::END.index()]);
        allowed_follows.extend(
            syntax.rule_ids().filter(|&rule| syntax.rule(rule).at_end).map(|rule| (rule, only_the_end())),
        );
        Self { syntax, start, firsts, lookaheads, allowed_follows }
    }

    /// The state must be expanded.
    pub fn actions(&self, graph: &Graph, state: StateId, catalog: &Catalog) -> Actions {
        self.actions_with(graph, state, catalog, |rule, strand| match &self.lookaheads {
            Lookaheads::Follow(follow) => Some(follow.get(self.syntax.rule(rule).head.0)),
            Lookaheads::Lalr(lalr) => lalr.of(graph, state, strand),
        })
    }

    /// With other lookaheads for each reduction. `None` stands for every terminal.
    pub(super) fn actions_with(
        &self,
        graph: &Graph,
        state: StateId,
        catalog: &Catalog,
        lookaheads: impl Fn(RuleId, Strand) -> Option<FixedBitSet>,
    ) -> Actions {
        let syntax = &*self.syntax;
        let mut actions = Actions::default();
        let Some(shifts) = self.shifts(graph, state, catalog) else { return actions };
        actions.shifts = shifts;
        for (key, strand) in graph.reductions(state, catalog) {
            let Some(rule) = syntax.rule_id(key) else { continue };

            let everything =
                || FixedBitSet::with_capacity_and_blocks(syntax.terminal_count, std::iter::repeat(!0));
            let mut lookaheads = lookaheads(rule, strand).unwrap_or_else(everything);
            if let Some(allowed) = self.allowed_follows.get(&rule) {
                lookaheads.intersect_with(allowed);
            }
            actions.reductions.push((rule, lookaheads));
        }
        actions.reductions.sort_unstable_by_key(|&(rule, _)| rule);
        actions.apply_precedences(syntax);
        actions
    }

    pub(super) fn dead_operators(&self, kernel: &[Item], catalog: &Catalog) -> Vec<RuleKey> {
        if self.syntax.priorities.is_empty()
            || kernel.iter().any(|&item| catalog.rule_of(item) == RuleKey::START)
        {
            return Vec::new();
        }
        pruning::dead_operators(&self.syntax, &self.syntax.items(kernel, catalog))
    }

    /// `None` if the state holds nothing of the module.
    fn shifts(&self, graph: &Graph, state: StateId, catalog: &Catalog) -> Option<FixedBitSet> {
        let syntax = &*self.syntax;
        let kernel = graph.kernel(state);
        let is_start = |item: &Item| catalog.rule_of(*item) == RuleKey::START;
        let dead = self.dead_operators(kernel, catalog);
        let mut items = kernel.iter().filter(|&&item| syntax.sees(catalog.rule_of(item))).peekable();
        items.peek()?;
        let mut shifts = FixedBitSet::with_capacity(syntax.terminal_count);
        for item in items.filter(|&&item| !(dead.contains(&catalog.rule_of(item)) && catalog.dot(item) == 1))
        {
            match catalog.next(*item).and_then(|key| syntax.symbol_id(key)) {
                Some(next) if syntax.is_terminal(next) => shifts.insert(next.index()),
                Some(next) => self.firsts.corners.add_to(next.0, &mut shifts),
                None if is_start(item) => shifts.insert(SymbolId::END.index()),
                None => {}
            }
        }
        Some(shifts)
    }
}

impl Actions {
    /// Settles shift/reduce conflicts as Bison does: rule by rule, where both sides have a precedence.
    fn apply_precedences(&mut self, syntax: &Syntax) {
        for (rule, lookaheads) in &mut self.reductions {
            let Some(ours) = syntax.rule(*rule).precedence else { continue };
            let mut contested = lookaheads.clone();
            contested.intersect_with(&self.shifts);
            for terminal in contested.ones() {
                let Some(theirs) = syntax.symbols[terminal].precedence else { continue };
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
                contested.extend(taken.intersection(lookaheads));
            }
            taken.union_with(lookaheads);
        }
        contested
    }

    /// Counts as Bison does: shift/reduce, then reduce/reduce.
    pub fn conflict_counts(&self) -> [usize; 2] {
        self.contested().ones().fold([0, 0], |[shifts, reductions], terminal| {
            [
                shifts + usize::from(self.shifts[terminal]),
                reductions + self.reductions_on(terminal).count() - 1,
            ]
        })
    }

    pub fn reductions_on(&self, terminal: usize) -> impl Iterator<Item = RuleId> {
        self.reductions
            .iter()
            .filter(move |(_, lookaheads)| lookaheads.contains(terminal))
            .map(|&(rule, _)| rule)
    }
}
