//! The part of a state that depends only on the nonterminals after its dots. Many states share one.
//! After an edit only its moves over the first symbols of the changed rules are computed again.

use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::graph::{Graph, StateId, Transition, follow, remove_one};
use crate::cfg::{Catalog, Item, RuleKey, SymbolKey};
use crate::support::id;

id! {
    ClosureId
}

#[derive(Clone, Debug, Default)]
pub(super) struct Closure {
    seeds: Arc<[SymbolKey]>,
    pub predicted: Vec<SymbolKey>,
    /// Sorted. Where each symbol leads if no kernel item has it after its dot.
    pub moves: Vec<Transition>,
    /// The moves whose target can do more than reduce one rule. Most keywords lead to none of these.
    pub deciding_moves: Vec<Transition>,
    /// The move on each predicted symbol.
    pub gotos: Vec<Option<StateId>>,
    pub empty_rules: Vec<RuleKey>,
    /// The states that have it.
    pub users: Vec<StateId>,
    pub is_fresh: bool,
    /// The first symbols of its rules that have come or gone since it was fresh.
    pub doubtful: FixedBitSet,
}

impl Graph {
    /// It is fresh when this returns.
    pub(super) fn closure_of(&mut self, seeds: &[SymbolKey], catalog: &Catalog) -> ClosureId {
        let id = self.by_seeds.get(seeds).copied().unwrap_or_else(|| {
            let (id, seeds) = (ClosureId::new(self.closures.len()), Arc::<[_]>::from(seeds));
            self.by_seeds.insert(seeds.clone(), id);
            self.closures.push(Closure { seeds, ..Closure::default() });
            id
        });
        if !self.closures[id.index()].is_fresh {
            let mut closure = std::mem::take(&mut self.closures[id.index()]);
            let heads = self.predict(id, &mut closure, catalog);
            self.make_moves(id, &mut closure, &heads, catalog);
            self.closures[id.index()] = Closure { is_fresh: true, ..closure };
        }
        id
    }

    /// Finds the nonterminals that it predicts now, and returns them as a set. The rules of those that have come or
    /// gone put their moves in doubt.
    fn predict(&mut self, id: ClosureId, closure: &mut Closure, catalog: &Catalog) -> FixedBitSet {
        let set_of = |heads: &[SymbolKey]| heads.iter().map(|head| head.index()).collect::<FixedBitSet>();
        let old = set_of(&closure.predicted);
        closure.predicted = self.rules.view(catalog).predicted(closure.seeds.iter().copied());
        let new = set_of(&closure.predicted);
        closure.doubtful.grow(catalog.symbol_count());
        self.predictors.resize_with(catalog.symbol_count(), Vec::new);
        for head in old.symmetric_difference(&new) {
            if new.contains(head) {
                self.predictors[head].push(id);
            } else {
                remove_one(&mut self.predictors[head], id);
            }
            for first in
                self.rules.of_head(SymbolKey::new(head)).iter().filter_map(|&rule| catalog.first_of(rule))
            {
                closure.doubtful.insert(first.index());
            }
        }
        let rules = closure.predicted.iter().flat_map(|&head| self.rules.of_head(head));
        closure.empty_rules = rules.copied().filter(|&rule| catalog.first_of(rule).is_none()).collect();
        new
    }

    fn make_moves(&mut self, id: ClosureId, closure: &mut Closure, heads: &FixedBitSet, catalog: &Catalog) {
        let doubtful = std::mem::take(&mut closure.doubtful);
        let mut moves = Vec::with_capacity(closure.moves.len().max(doubtful.count_ones(..)));
        moves.extend(closure.moves.iter().filter(|old| !doubtful.contains(old.symbol.index())));
        let mut kernel: Vec<Item> = Vec::new();
        for symbol in doubtful.into_ones().map(SymbolKey::new) {
            let rules = self
                .rules
                .beginning_with(symbol)
                .iter()
                .filter(|&&rule| heads.contains(catalog.head(rule).index()));
            kernel.clear();
            kernel.extend(rules.map(|&rule| catalog.first_item(rule).advanced()));
            let new = (!kernel.is_empty()).then(|| self.intern(&kernel, catalog));
            if let Some(target) = new {
                moves.push(Transition { symbol, target });
            }
            let old = follow(&closure.moves, symbol);
            if old == new {
                continue;
            }
            if let Some(old) = old {
                remove_one(&mut self.states[old.index()].closure_sources, id);
            }
            if let Some(new) = new {
                self.states[new.index()].closure_sources.push(id);
            }
            if !closure.users.is_empty() {
                self.rerouted.extend(old.into_iter().chain(new));
            }
        }
        // It is two sorted runs, which this merges.
        moves.sort_by_key(|transition| transition.symbol);
        closure.deciding_moves = moves.iter().copied().filter(|to| !self.only_reduces(to.target)).collect();
        closure.gotos = closure.predicted.iter().map(|&head| follow(&moves, head)).collect();
        closure.moves = moves;
    }
}
