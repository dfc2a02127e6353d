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
    /// Whether `predicted` and `empty_rules` hold. A rule that begins with a terminal leaves them alone.
    pub has_fresh_predictions: bool,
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
            if !closure.has_fresh_predictions {
                self.predict(id, &mut closure, catalog);
            }
            self.make_moves(id, &mut closure, catalog);
            self.closures[id.index()] = Closure { is_fresh: true, has_fresh_predictions: true, ..closure };
        }
        id
    }

    /// Finds the nonterminals that it predicts now. The rules of those that have come or gone put their moves in doubt.
    fn predict(&mut self, id: ClosureId, closure: &mut Closure, catalog: &Catalog) {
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
    }

    fn make_moves(&mut self, id: ClosureId, closure: &mut Closure, catalog: &Catalog) {
        let (heads, doubtful) = (set_of(&closure.predicted), std::mem::take(&mut closure.doubtful));
        if closure.moves.is_empty() {
            closure.moves.reserve_exact(doubtful.count_ones(..));
        }
        let mut kernel: Vec<Item> = Vec::new();
        for symbol in doubtful.into_ones().map(SymbolKey::new) {
            kernel.clear();
            for &rule in self.rules.beginning_with(symbol) {
                if heads.contains(catalog.head(rule).index()) {
                    kernel.push(catalog.first_item(rule).advanced());
                }
            }
            let new = (!kernel.is_empty()).then(|| self.intern(&kernel, catalog));
            let old = redirect(&mut closure.moves, symbol, new);
            if old == new {
                continue;
            }
            redirect(&mut closure.deciding_moves, symbol, new.filter(|&new| !self.only_reduces(new)));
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
        closure.gotos = closure.predicted.iter().map(|&head| follow(&closure.moves, head)).collect();
    }
}

fn set_of(symbols: &[SymbolKey]) -> FixedBitSet {
    let mut set = FixedBitSet::with_capacity(symbols.iter().max().map_or(0, |last| last.index() + 1));
    set.extend(symbols.iter().map(|symbol| symbol.index()));
    set
}

/// Gives a symbol another target among sorted moves, or none, and returns its old one.
#[inline]
fn redirect(moves: &mut Vec<Transition>, symbol: SymbolKey, target: Option<StateId>) -> Option<StateId> {
    let place = if moves.last().is_none_or(|last| last.symbol < symbol) {
        Err(moves.len())
    } else {
        moves.binary_search_by_key(&symbol, |transition| transition.symbol)
    };
    match (place, target) {
        (Ok(at), Some(target)) => Some(std::mem::replace(&mut moves[at].target, target)),
        (Ok(at), None) => Some(moves.remove(at).target),
        (Err(at), Some(target)) => {
            moves.insert(at, Transition { symbol, target });
            None
        }
        (Err(_), None) => None,
    }
}
