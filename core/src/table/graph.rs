//! The lazy, incremental LR(0) graph (Rekers 1992, chapter 2).
//!
//! A state is its kernel. It is expanded on demand, and goes stale when a rule comes or goes for a
//! symbol after one of its dots. States that predict the same nonterminals share one closure with
//! its transitions; a state itself holds only the transitions that its kernel has a part in.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::closure::{Closure, ClosureId};
use super::{Reachable, RuleChange, RuleSet};
use crate::cfg::{Catalog, Cfg, Item, RuleKey, SymbolKey};
use crate::support::id;

id! {
    /// A state of one [`Graph`].
    StateId
}

/// Sorted items.
pub type Kernel = Arc<[Item]>;

/// Below this many states, garbage is not worth collecting.
const SLACK: usize = 1024;

#[derive(Clone, Debug, Default)]
pub struct Graph {
    pub rules: RuleSet,
    /// How many times a state has been expanded.
    pub expansions: usize,
    pub(super) states: Vec<State>,
    pub(super) closures: Vec<Closure>,
    /// By item: the state whose kernel is that item alone, as most are. The others are in `by_kernel`.
    by_item: Vec<Option<StateId>>,
    by_kernel: FxHashMap<Kernel, StateId>,
    only_reducing: FixedBitSet,
    pub(super) by_seeds: FxHashMap<Arc<[SymbolKey]>, ClosureId>,
    /// By symbol: the closures that predict it.
    pub(super) predictors: Vec<Vec<ClosureId>>,
    /// The symbols of all rules that the graph has ever had, and its start symbols.
    met: FixedBitSet,
    /// The states that have gained or lost a way in since the last change of rules, by a state that was expanded again.
    pub(super) rerouted: Vec<StateId>,
    /// How many states it had when its garbage was last collected.
    survivors: usize,
}

#[derive(Clone, Debug)]
pub(super) struct State {
    pub kernel: Kernel,
    /// The symbol that leads to it.
    pub symbol: Option<SymbolKey>,
    pub groups: SmallVec<[ItemGroup; 2]>,
    /// Set by the first expansion. A stale state keeps its old one, to show what exists so far.
    pub closure: Option<ClosureId>,
    /// Sorted. These override the closure's transitions on the same symbols.
    pub own: Box<[Transition]>,
    /// The states and the closures that have a transition to it.
    pub sources: Vec<StateId>,
    pub closure_sources: Vec<ClosureId>,
    pub is_fresh: bool,
    /// The kernel items with their dot at the end, but for those of start rules.
    pub finished: SmallVec<[Item; 4]>,
}

/// The kernel items with one head and one dot. They always have the same lookaheads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct ItemGroup {
    pub head: SymbolKey,
    pub dot: u32,
}

#[derive(Clone, Copy, Debug)]
pub struct Transition {
    pub symbol: SymbolKey,
    pub target: StateId,
}

/// What a change of rules has done to a graph.
#[derive(Clone, Debug, Default)]
pub struct Staleness {
    pub rules: RuleChange,
    /// The states that have the head of such a rule after a dot, in their kernel or their closure.
    pub states: FixedBitSet,
}

#[inline]
pub(super) fn follow(transitions: &[Transition], symbol: SymbolKey) -> Option<StateId> {
    let at = transitions.binary_search_by_key(&symbol, |transition| transition.symbol).ok()?;
    Some(transitions[at].target)
}

pub(super) fn remove_one<T: PartialEq>(list: &mut Vec<T>, member: T) {
    if let Some(place) = list.iter().rposition(|other| *other == member) {
        list.swap_remove(place);
    }
}

impl ItemGroup {
    /// The head of the added start rules.
    const START: SymbolKey = SymbolKey(u32::MAX);

    pub fn of(item: Item, catalog: &Catalog) -> Self {
        let rule = catalog.rule_of(item);
        let head = if rule == RuleKey::START { Self::START } else { catalog.head(rule) };
        Self { head, dot: catalog.dot(item) as u32 }
    }

    /// Whether its items are in a closure, and not in a kernel.
    pub fn is_predicted(self) -> bool {
        self.dot == 0 && self.head != Self::START
    }

    /// The group that a transition turns into this one.
    pub fn before(self) -> Self {
        Self { dot: self.dot - 1, ..self }
    }
}

impl Graph {
    pub fn of(cfg: &Cfg, catalog: &Catalog) -> Self {
        let mut graph = Self::default();
        graph.change_rules(&RuleChange::to(cfg), catalog);
        graph
    }

    pub fn initial(&mut self, start: SymbolKey, catalog: &Catalog) -> StateId {
        self.met.grow_and_insert(start.index());
        self.intern(&[catalog.start_item(start)], catalog)
    }

    pub fn kernel(&self, state: StateId) -> &Kernel {
        &self.states[state.index()].kernel
    }

    pub fn is_expanded(&self, state: StateId) -> bool {
        self.states[state.index()].is_fresh
    }

    /// Whether the kernel is one finished item. Such a state has no conflict and needs no lookahead.
    #[inline]
    pub(super) fn only_reduces(&self, state: StateId) -> bool {
        self.only_reducing.contains(state.index())
    }

    pub(super) fn closure(&self, state: StateId) -> Option<&Closure> {
        self.states[state.index()].closure.map(|closure| &self.closures[closure.index()])
    }

    pub fn goto(&self, state: StateId, symbol: SymbolKey) -> Option<StateId> {
        follow(&self.states[state.index()].own, symbol)
            .or_else(|| follow(&self.closure(state)?.moves, symbol))
    }

    pub fn transitions(&self, state: StateId) -> impl Iterator<Item = Transition> {
        let own = &self.states[state.index()].own;
        let moves = self.closure(state).map_or(&[][..], |closure| &closure.moves);
        own.iter().chain(moves.iter().filter(|shared| follow(own, shared.symbol).is_none())).copied()
    }

    /// The states with a transition to one, stale and unreachable ones too.
    pub(super) fn predecessors(&self, state: StateId) -> impl Iterator<Item = StateId> {
        let State { symbol, sources, closure_sources, .. } = &self.states[state.index()];
        let users = closure_sources.iter().flat_map(|closure| &self.closures[closure.index()].users);
        let takes_the_move = |user: &&StateId| {
            symbol.is_some_and(|symbol| follow(&self.states[user.index()].own, symbol).is_none())
        };
        sources.iter().chain(users.filter(takes_the_move)).copied()
    }

    /// The rules that an expanded state has reached the end of.
    #[inline]
    pub(super) fn reductions(
        &self,
        state: StateId,
        catalog: &Catalog,
    ) -> impl Iterator<Item = (RuleKey, ItemGroup)> {
        let empty_rules = self.closure(state).map_or(&[][..], |closure| &closure.empty_rules);
        let finished = self.states[state.index()].finished.iter().copied();
        let items = finished.chain(empty_rules.iter().map(|&rule| catalog.first_item(rule)));
        items.map(|item| (catalog.rule_of(item), ItemGroup::of(item, catalog)))
    }

    /// Some states breadth first, taking each state's transitions in the order of `rank`.
    pub fn in_order<K: Ord>(&self, states: &Reachable, rank: impl Fn(SymbolKey) -> K) -> Vec<StateId> {
        let mut order = Vec::from_iter(states.initial());
        let mut seen = FixedBitSet::with_capacity(self.states.len());
        let mut done = 0;
        while let Some(&state) = order.get(done) {
            let is_new = |transition: &Transition| {
                states.contains(transition.target) && !seen.put(transition.target.index())
            };
            let mut new: Vec<Transition> = self.transitions(state).filter(is_new).collect();
            new.sort_by_cached_key(|transition| rank(transition.symbol));
            order.extend(new.iter().map(|transition| transition.target));
            done += 1;
        }
        order
    }

    /// Takes what some of its grammars have gained and lost. It expands nothing.
    pub fn change_rules(&mut self, change: &RuleChange, catalog: &Catalog) -> Staleness {
        self.rerouted.clear();
        let heads = change.added.iter().map(|&rule| catalog.head(rule));
        let mut were_terminals: Vec<SymbolKey> = heads
            .filter(|&head| self.met.contains(head.index()) && self.rules.of_head(head).is_empty())
            .collect();
        were_terminals.sort_unstable();
        were_terminals.dedup();
        let rules = self.rules.change(change, catalog);
        for &rule in &rules.added {
            self.met.extend(catalog.rest(catalog.first_item(rule)).map(SymbolKey::index));
        }

        let mut closures = FixedBitSet::with_capacity(self.closures.len());
        for rule in rules.rules() {
            let (head, first) = (catalog.head(rule), catalog.first_of(rule));
            let is_terminal = |symbol| self.rules.of_head(symbol).is_empty();
            let keeps_predictions = first.is_some_and(is_terminal) && !is_terminal(head);
            for id in self.predictors.get(head.index()).into_iter().flatten() {
                closures.insert(id.index());
                let closure = &mut self.closures[id.index()];
                closure.has_fresh_predictions &= keeps_predictions;
                if let Some(first) = first {
                    closure.doubtful.grow_and_insert(first.index());
                }
            }
        }
        let mut states = FixedBitSet::with_capacity(self.states.len());
        // No closure predicts a symbol that had no rules, so the transitions over it must be searched for.
        if !were_terminals.is_empty() {
            let moves_over_one = |transitions: &[Transition]| match were_terminals[..] {
                [only] => follow(transitions, only).is_some(),
                _ => transitions.iter().any(|to| were_terminals.binary_search(&to.symbol).is_ok()),
            };
            for (at, closure) in self.closures.iter_mut().enumerate() {
                if moves_over_one(&closure.moves) {
                    closures.insert(at);
                }
                // A stale one may be about to get such a move.
                closure.has_fresh_predictions &= closure.is_fresh && !closures.contains(at);
            }
            states.extend((0..self.states.len()).filter(|&at| moves_over_one(&self.states[at].own)));
        }
        for closure in closures.ones() {
            self.closures[closure].is_fresh = false;
            states.extend(self.closures[closure].users.iter().map(|user| user.index()));
        }
        for state in states.ones() {
            self.states[state].is_fresh = false;
        }
        Staleness { rules, states }
    }

    #[inline]
    pub fn expand(&mut self, state: StateId, catalog: &Catalog) {
        if !self.is_expanded(state) {
            self.compute(state, catalog);
        }
    }

    #[cold]
    fn compute(&mut self, state: StateId, catalog: &Catalog) {
        let steps = steps(self.kernel(state).iter().copied(), catalog);
        let groups = || steps.chunk_by(|one, other| one.0 == other.0);
        let symbols = groups().map(|group| group[0].0);
        let seeds: SmallVec<[SymbolKey; 8]> =
            symbols.filter(|&symbol| !self.rules.of_head(symbol).is_empty()).collect();
        let closure = self.closure_of(&seeds, catalog);
        self.set_closure(state, closure);

        let old = std::mem::take(&mut self.states[state.index()].own);
        let (mut own, mut kernel) = (Vec::with_capacity(groups().count()), SmallVec::<[Item; 16]>::new());
        for (at, group) in groups().enumerate() {
            let symbol = group[0].0;
            kernel.clear();
            kernel.extend(group.iter().map(|&(_, item)| item));
            if let Some(shared) = follow(&self.closures[closure.index()].moves, symbol) {
                kernel.extend_from_slice(self.kernel(shared));
                kernel.sort_unstable();
            }
            // The symbols of its own transitions are always the same.
            let (old, target) = (old.get(at).map(|old| old.target), self.intern(&kernel, catalog));
            if old != Some(target) {
                self.states[target.index()].sources.push(state);
                if let Some(old) = old {
                    remove_one(&mut self.states[old.index()].sources, state);
                    self.rerouted.extend([old, target]);
                }
            }
            own.push(Transition { symbol, target });
        }
        let state = &mut self.states[state.index()];
        (state.own, state.is_fresh) = (own.into(), true);
        self.expansions += 1;
    }

    fn set_closure(&mut self, state: StateId, new: ClosureId) {
        let old = self.states[state.index()].closure.replace(new);
        if old == Some(new) {
            return;
        }
        self.closures[new.index()].users.push(state);
        if let Some(old) = old {
            remove_one(&mut self.closures[old.index()].users, state);
            let moves = [old, new].into_iter().flat_map(|closure| &self.closures[closure.index()].moves);
            self.rerouted.extend(moves.map(|transition| transition.target));
        }
    }

    #[inline]
    pub(super) fn intern(&mut self, kernel: &[Item], catalog: &Catalog) -> StateId {
        let known = match kernel {
            [only] => self.by_item.get(only.index()).copied().flatten(),
            _ => self.by_kernel.get(kernel).copied(),
        };
        known.unwrap_or_else(|| self.add_state(kernel, catalog))
    }

    fn add_state(&mut self, kernel: &[Item], catalog: &Catalog) -> StateId {
        let mut groups: SmallVec<[ItemGroup; 2]> =
            kernel.iter().map(|&item| ItemGroup::of(item, catalog)).collect();
        groups.sort_unstable_by_key(|group| (group.head, group.dot));
        groups.dedup();
        let (state, kernel) = (StateId::new(self.states.len()), Kernel::from(kernel));
        if let [only] = kernel[..] {
            self.by_item.resize(self.by_item.len().max(only.index() + 1), None);
            self.by_item[only.index()] = Some(state);
            if catalog.next(only).is_none() {
                self.only_reducing.grow_and_insert(state.index());
            }
        } else {
            self.by_kernel.insert(kernel.clone(), state);
        }
        let is_finished =
            |&item: &Item| catalog.next(item).is_none() && catalog.rule_of(item) != RuleKey::START;
        self.states.push(State {
            symbol: catalog.previous(kernel[0]),
            finished: kernel.iter().copied().filter(is_finished).collect(),
            kernel,
            groups,
            closure: None,
            own: Box::default(),
            sources: Vec::new(),
            closure_sources: Vec::new(),
            is_fresh: false,
        });
        state
    }

    /// Whether the states that edits have left unreachable are half as many as those in use. Until then they are
    /// kept, so that an undo usually finds its states again.
    pub(super) fn has_much_garbage(&self, in_use: usize) -> bool {
        self.states.len() > in_use.max(self.survivors) * 3 / 2 + SLACK
    }

    /// Keeps only the states that exist from some start symbols. All state ids change.
    pub(super) fn collect_garbage(&mut self, starts: impl Iterator<Item = SymbolKey>, catalog: &Catalog) {
        let mut expanded = Vec::new();
        for start in starts {
            let states = self.existing(start, None, catalog);
            expanded.extend(
                states
                    .iter()
                    .filter(|&state| self.is_expanded(state))
                    .map(|state| self.kernel(state).clone()),
            );
        }
        let Self { rules, met, expansions, .. } = std::mem::take(self);
        (self.rules, self.met) = (rules, met);
        for kernel in expanded {
            let state = self.intern(&kernel, catalog);
            self.expand(state, catalog);
        }
        (self.expansions, self.survivors) = (expansions, self.states.len());
    }
}

/// Each item with its dot moved on, after the symbol that it moved over; sorted.
pub(super) fn steps(
    items: impl Iterator<Item = Item>,
    catalog: &Catalog,
) -> SmallVec<[(SymbolKey, Item); 8]> {
    let mut steps: SmallVec<_> =
        items.filter_map(|item| Some((catalog.next(item)?, item.advanced()))).collect();
    steps.sort_unstable();
    steps
}
