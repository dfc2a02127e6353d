//! How many conflicts a module has, and which of them an edit has brought.

use std::collections::BTreeMap;

use fixedbitset::FixedBitSet;
use smallvec::SmallVec;

use super::Workspace;
use crate::analysis::rule_site;
use crate::cfg::{Cfg, Lowered, RuleId, SymbolId};
use crate::grammar::{Form, Text};
use crate::source::{Result, Site};
use crate::support::Order;
use crate::table::{Conflict, Kernel, Kinds, StateId, Tables};

/// How many new kinds of conflict an edit lists.
const LISTED: usize = 64;

#[derive(Clone, Copy, Debug, Default)]
pub struct ConflictCounts {
    pub shift_reduce: usize,
    pub reduce_reduce: usize,
}

/// One state and one lookahead with more than one action, in the numbers of [`Names`](super::Names).
pub struct NewConflict {
    pub kernel: Kernel,
    pub token: SymbolId,
    pub shifts: bool,
    pub reductions: SmallVec<[RuleId; 2]>,
}

/// The conflicts in which one rule is the first that can be reduced.
pub struct PlacedConflicts {
    pub rule: String,
    pub site: Option<Site>,
    /// Shift/reduce and reduce/reduce.
    pub counts: [usize; 2],
    pub tokens: Vec<String>,
}

/// The conflicts of the module that an edit is compared with.
pub(super) struct Before {
    module: Text,
    pub counts: ConflictCounts,
    kinds: Kinds,
}

impl ConflictCounts {
    pub fn total(self) -> usize {
        self.shift_reduce + self.reduce_reduce
    }
}

impl Workspace {
    /// Those of the module's own table, which it completes if need be.
    pub fn conflicts(&mut self, module: usize) -> Result<ConflictCounts> {
        let counts = self.counted_conflicts(module)?;
        counts.ok_or_else(|| Tables::too_large(self.modules[module].cfg(), &self.budget))
    }

    /// The same by rule, in the order of the declarations. A table that is too large has none.
    pub fn placed_conflicts(&mut self, module: usize) -> Result<Vec<PlacedConflicts>> {
        if self.modules[module].plain.is_table
            || self.translation(module).is_some()
            || self.counted_conflicts(module)?.is_none()
        {
            return Ok(Vec::new());
        }
        let lowered @ Lowered { cfg, .. } = self.lowered(module);
        let mut by_rule: BTreeMap<_, (RuleId, [usize; 2], FixedBitSet)> = BTreeMap::new();
        let states =
            self.tables.known_lalr(cfg).into_iter().flat_map(|(table, _)| table.conflicts.by_state());
        for conflict in states.flat_map(|(_, conflicts)| conflicts) {
            let Some(&rule) = conflict.reductions.iter().min_by_key(|&&rule| lowered.rule_order(rule)) else {
                continue;
            };
            let (_, counts, tokens) =
                by_rule.entry(lowered.rule_order(rule)).or_insert((rule, [0; 2], FixedBitSet::new()));
            let (shift_reduce, reduce_reduce) = conflict.counts();
            *counts = [counts[0] + shift_reduce, counts[1] + reduce_reduce];
            tokens.union_with(&conflict.tokens);
        }
        let placed = |(rule, counts, tokens): (RuleId, [usize; 2], FixedBitSet)| {
            let mut tokens: Vec<SymbolId> = tokens.ones().map(SymbolId::new).collect();
            tokens.order_by_key(|&token| lowered.symbol_order(token));
            let spell = |token| {
                if token == SymbolId::END { "the end".to_owned() } else { cfg.spell(token, Form::Ebnf) }
            };
            PlacedConflicts {
                rule: cfg.spell_rule(rule, None),
                site: rule_site(&self.grammar, lowered, rule),
                counts,
                tokens: tokens.into_iter().map(spell).collect(),
            }
        };
        Ok(by_rule.into_values().map(placed).collect())
    }

    /// `None` if that table passes the state limit.
    pub(super) fn counted_conflicts(&mut self, module: usize) -> Result<Option<ConflictCounts>> {
        let cfg = self.modules[module].cfg();
        if cfg.start.is_none() {
            return Ok(Some(ConflictCounts::default()));
        }
        Ok(self.tables.lalr(cfg, &self.budget)?.map(|(table, _)| ConflictCounts {
            shift_reduce: table.conflicts.shift_reduce,
            reduce_reduce: table.conflicts.reduce_reduce,
        }))
    }

    pub(super) fn conflicts_before(&mut self, module: usize) -> Result<Option<Before>> {
        let Some(counts) = self.counted_conflicts(module)? else { return Ok(None) };
        Ok(Some(Before {
            module: self.modules[module].cfg().module.clone(),
            counts,
            kinds: self.kinds(module),
        }))
    }

    /// Its conflicts must have been counted.
    fn kinds(&mut self, module: usize) -> Kinds {
        let caches = &mut self.modules[module];
        let table = self.tables.known_lalr(&caches.plain.lowered.cfg);
        caches
            .kinds
            .get_or_insert_with(|| table.map(|(table, _)| table.conflicts.kinds()).unwrap_or_default())
            .clone()
    }

    /// The first conflict of each of the first kinds that are new, and how many kinds are.
    pub(super) fn new_conflicts(
        &mut self,
        module: usize,
        before: Option<&Before>,
        deleted: &[Cfg],
    ) -> (Vec<NewConflict>, usize) {
        let (now, lowered) = (self.kinds(module), &self.modules[module].plain.lowered);
        let cfg = &lowered.cfg;
        let mut all = self.modules.iter().map(|module| module.cfg()).chain(deleted);
        let mut new =
            match before.and_then(|before| Some((before, all.find(|cfg| cfg.module == before.module)?))) {
                Some((before, _)) if before.module == cfg.module => now.without(&before.kinds),
                Some((before, theirs)) => now.without(&before.kinds.renumbered(theirs, cfg)),
                None => now,
            };
        let count = new.count();
        let Some((table, graph)) = self.tables.known_lalr(cfg).filter(|_| count > 0) else {
            return (Vec::new(), 0);
        };

        // They are listed by the rules that they reduce, then by their items, and then by token.
        let in_order = |conflict: &Conflict| {
            let mut rules = conflict.reductions.clone();
            rules.order_by_key(|&rule| lowered.rule_order(rule));
            rules
        };
        let order_of_state = |&(state, conflicts): &(StateId, &[Conflict])| {
            let orders = |conflict| {
                in_order(conflict).iter().map(|&rule| lowered.rule_order(rule)).collect::<Vec<_>>()
            };
            let items = cfg.items(graph.kernel(state), self.catalog());
            let mut items: Vec<_> =
                items.into_iter().map(|(rule, dot)| (lowered.rule_order(rule), dot)).collect();
            items.sort_unstable();
            // The item of the start rule is not among them.
            (conflicts.iter().map(orders).min(), items, graph.kernel(state).len())
        };
        let has_new = |(_, conflicts): &(StateId, &[Conflict])| {
            conflicts.iter().any(|conflict| new.has_any_of(conflict))
        };
        let mut states: Vec<_> = table.conflicts.by_state().filter(has_new).collect();
        states.order_by_key(order_of_state);
        let mut listed = Vec::new();
        for (state, conflicts) in states {
            let mut tokens: Vec<(SymbolId, &Conflict)> = Vec::new();
            for conflict in conflicts {
                tokens.extend(new.take(conflict).into_ones().map(|token| (SymbolId::new(token), conflict)));
            }
            tokens.order_by_key(|&(token, _)| lowered.symbol_order(token));
            for (token, conflict) in tokens {
                if listed.len() == LISTED {
                    return (listed, count);
                }
                let kernel = graph.kernel(state).clone();
                listed.push(NewConflict {
                    kernel,
                    token,
                    shifts: conflict.shifts,
                    reductions: in_order(conflict),
                });
            }
        }
        (listed, count)
    }
}
