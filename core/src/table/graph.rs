//! The lazy, incremental LR(0) graph (Rekers 1992, chapter 2).
//!
//! A state is its kernel. It is expanded on demand, and goes stale when a rule comes or goes for a
//! symbol after one of its dots. States that predict the same nonterminals share one closure with
//! its transitions; a state itself holds only the transitions that its kernel has a part in.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Census, RuleSet};
use crate::grammar::{Catalog, Item, RuleKey, SymbolKey};
use crate::support::id;

id! {
    /// A state of one [`Graph`], until its next collection.
    StateId
}
id! {
    ClosureId
}

/// Sorted items.
pub type Kernel = Arc<[Item]>;

#[derive(Clone, Debug)]
pub struct Graph {
    pub rules: Arc<RuleSet>,
    /// How many times a state has been expanded.
    pub expansions: usize,
    pub(super) states: Vec<State>,
    pub(super) closures: Vec<Closure>,
    pub(super) by_kernel: FxHashMap<Kernel, StateId>,
    pub(super) by_seeds: FxHashMap<Arc<[SymbolKey]>, ClosureId>,
    /// How many states the last collection kept.
    pub(super) survivors: usize,
}

#[derive(Clone, Debug)]
pub(super) struct State {
    pub kernel: Kernel,
    pub strands: SmallVec<[Strand; 2]>,
    /// Set by the first expansion. A stale state keeps its old one, to show what exists so far.
    pub closure: Option<ClosureId>,
    /// Sorted. These override the closure's transitions on the same symbols.
    pub own: Box<[Transition]>,
    pub is_fresh: bool,
    pub only_reduces: bool,
    /// The kernel items with their dot at the end, but for those of start rules.
    pub finished: SmallVec<[Item; 4]>,
}

/// The kernel items with one head and one dot. They always have the same lookaheads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Strand {
    pub head: SymbolKey,
    pub dot: u32,
}

#[derive(Clone, Debug)]
pub(super) struct Closure {
    pub seeds: Arc<[SymbolKey]>,
    pub predicted: Box<[SymbolKey]>,
    /// Sorted. Where each symbol leads if no kernel item has it after its dot.
    pub moves: Box<[Transition]>,
    /// The moves whose target can do more than reduce one rule. Most keywords lead to none of these.
    pub deciding_moves: Box<[Transition]>,
    /// The move on each predicted symbol.
    pub gotos: Box<[Option<StateId>]>,
    pub empty_rules: Box<[RuleKey]>,
    pub is_fresh: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Transition {
    pub symbol: SymbolKey,
    pub target: StateId,
}

#[inline]
pub(super) fn follow(transitions: &[Transition], symbol: SymbolKey) -> Option<StateId> {
    let at = transitions.binary_search_by_key(&symbol, |transition| transition.symbol).ok()?;
    Some(transitions[at].target)
}

impl Strand {
    /// The head of the added start rules.
    pub const START: SymbolKey = SymbolKey(u32::MAX);

    pub fn of(item: Item, catalog: &Catalog) -> Self {
        let rule = catalog.rule_of(item);
        let head = if rule == RuleKey::START { Self::START } else { catalog.head(rule) };
        Self { head, dot: catalog.dot(item) as u32 }
    }
}

impl Graph {
    pub fn new(rules: RuleSet) -> Self {
        Self {
            rules: Arc::new(rules),
            expansions: 0,
            states: Vec::new(),
            closures: Vec::new(),
            by_kernel: FxHashMap::default(),
            by_seeds: FxHashMap::default(),
            survivors: 0,
        }
    }

    pub fn initial(&mut self, start: SymbolKey, catalog: &Catalog) -> StateId {
        self.intern(&[catalog.start_item(start)], catalog)
    }

    pub fn kernel(&self, state: StateId) -> &Kernel {
        &self.states[state.index()].kernel
    }

    pub fn is_expanded(&self, state: StateId) -> bool {
        self.states[state.index()].is_fresh
    }

    /// Whether the kernel is one finished item. Such a state has no conflict and needs no lookahead.
    pub(super) fn only_reduces(&self, state: StateId) -> bool {
        self.states[state.index()].only_reduces
    }

    pub(super) fn closure(&self, state: StateId) -> Option<&Closure> {
        self.states[state.index()].closure.map(|closure| &self.closures[closure.index()])
    }

    pub fn goto(&self, state: StateId, symbol: SymbolKey) -> Option<StateId> {
        follow(&self.states[state.index()].own, symbol)
            .or_else(|| follow(&self.closure(state)?.moves, symbol))
    }

    /// The states of a census breadth first, taking each state's transitions in the order of `rank`.
    pub fn in_order<K: Ord>(&self, census: &Census, rank: impl Fn(SymbolKey) -> K) -> Vec<StateId> {
        let mut order = Vec::from_iter(census.states.first().copied());
        let mut seen = FixedBitSet::with_capacity(self.states.len());
        let mut done = 0;
        while let Some(&state) = order.get(done) {
            let is_new = |transition: &Transition| {
                census.contains(transition.target) && !seen.put(transition.target.index())
            };
            let mut new: Vec<Transition> = self.transitions(state).filter(is_new).collect();
            new.sort_by_cached_key(|transition| rank(transition.symbol));
            order.extend(new.iter().map(|transition| transition.target));
            done += 1;
        }
        order
    }

    pub fn transitions(&self, state: StateId) -> impl Iterator<Item = Transition> {
        let own = &self.states[state.index()].own;
        let moves = self.closure(state).map_or(&[][..], |closure| &closure.moves);
        own.iter().chain(moves.iter().filter(|shared| follow(own, shared.symbol).is_none())).copied()
    }

    /// Changes the rules, and returns the states that this made stale, or `None` for no change.
    pub fn set_rules(&mut self, rules: RuleSet, catalog: &Catalog) -> Option<FixedBitSet> {
        let mut changed = FixedBitSet::with_capacity(catalog.symbol_count());
        let differing = rules.without(&self.rules).chain(self.rules.without(&rules));
        changed.extend(differing.map(|rule| catalog.head(rule).index()));
        // A closure lists the nonterminals after the dots. A symbol that had no rules must be searched for.
        let heads = changed.ones().map(SymbolKey::new);
        let were_terminals: Vec<SymbolKey> =
            heads.filter(|&head| self.rules.of_head(head).is_empty()).collect();
        let moves_over_one = |transitions: &[Transition]| {
            were_terminals.iter().any(|&head| follow(transitions, head).is_some())
        };
        self.rules = Arc::new(rules);
        if changed.is_clear() {
            return None;
        }
        let mut touched_closures = FixedBitSet::with_capacity(self.closures.len());
        for (at, closure) in self.closures.iter_mut().enumerate() {
            if closure.predicted.iter().any(|head| changed[head.index()]) || moves_over_one(&closure.moves) {
                closure.is_fresh = false;
                touched_closures.insert(at);
            }
        }
        let mut touched = FixedBitSet::with_capacity(self.states.len());
        for (at, state) in self.states.iter_mut().enumerate() {
            if state.closure.is_some_and(|closure| touched_closures[closure.index()])
                || moves_over_one(&state.own)
            {
                state.is_fresh = false;
                touched.insert(at);
            }
        }
        Some(touched)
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
        let seeds: SmallVec<[SymbolKey; 8]> = groups()
            .map(|group| group[0].0)
            .filter(|&symbol| !self.rules.of_head(symbol).is_empty())
            .collect();
        let closure = self.closure_of(&seeds, catalog);
        let mut kernel = Vec::new();
        let transition = |group: &[(SymbolKey, Item)]| {
            let symbol = group[0].0;
            kernel.clear();
            kernel.extend(group.iter().map(|&(_, item)| item));
            if let Some(shared) = follow(&self.closures[closure.index()].moves, symbol) {
                kernel.extend_from_slice(self.kernel(shared));
                kernel.sort_unstable();
            }
            Transition { symbol, target: self.intern(&kernel, catalog) }
        };
        let own = groups().map(transition).collect();
        let state = &mut self.states[state.index()];
        (state.closure, state.own, state.is_fresh) = (Some(closure), own, true);
        self.expansions += 1;
    }

    fn closure_of(&mut self, seeds: &[SymbolKey], catalog: &Catalog) -> ClosureId {
        match self.by_seeds.get(seeds).copied() {
            Some(known) if self.closures[known.index()].is_fresh => known,
            Some(stale) => {
                self.closures[stale.index()] =
                    self.close(self.closures[stale.index()].seeds.clone(), catalog);
                stale
            }
            None => {
                let (new, closure) = (ClosureId::new(self.closures.len()), self.close(seeds.into(), catalog));
                self.by_seeds.insert(closure.seeds.clone(), new);
                self.closures.push(closure);
                new
            }
        }
    }

    fn close(&mut self, seeds: Arc<[SymbolKey]>, catalog: &Catalog) -> Closure {
        let predicted = self.rules.predicted(seeds.iter().copied(), catalog);
        let rules = || predicted.iter().flat_map(|&head| self.rules.of_head(head)).copied();
        let empty_rules = rules().filter(|&rule| catalog.next(catalog.first_item(rule)).is_none()).collect();
        let steps = steps(rules().map(|rule| catalog.first_item(rule)), catalog);
        let mut kernel = Vec::new();
        let transition = |group: &[(SymbolKey, Item)]| {
            kernel.clear();
            kernel.extend(group.iter().map(|&(_, item)| item));
            Transition { symbol: group[0].0, target: self.intern(&kernel, catalog) }
        };
        let moves: Box<[_]> = steps.chunk_by(|one, other| one.0 == other.0).map(transition).collect();
        let deciding_moves = moves.iter().copied().filter(|to| !self.only_reduces(to.target)).collect();
        let gotos = predicted.iter().map(|&head| follow(&moves, head)).collect();
        Closure {
            seeds,
            predicted: predicted.into(),
            moves,
            deciding_moves,
            gotos,
            empty_rules,
            is_fresh: true,
        }
    }

    pub(super) fn intern(&mut self, kernel: &[Item], catalog: &Catalog) -> StateId {
        if let Some(&known) = self.by_kernel.get(kernel) {
            return known;
        }
        let mut strands: SmallVec<[Strand; 2]> =
            kernel.iter().map(|&item| Strand::of(item, catalog)).collect();
        strands.sort_unstable_by_key(|strand| (strand.head, strand.dot));
        strands.dedup();
        let (state, kernel) = (StateId::new(self.states.len()), Kernel::from(kernel));
        self.by_kernel.insert(kernel.clone(), state);
        let only_reduces = matches!(kernel[..], [only] if catalog.next(only).is_none());
        let is_finished =
            |&item: &Item| catalog.next(item).is_none() && catalog.rule_of(item) != RuleKey::START;
        self.states.push(State {
            finished: kernel.iter().copied().filter(is_finished).collect(),
            only_reduces,
            kernel,
            strands,
            closure: None,
            own: Box::default(),
            is_fresh: false,
        });
        state
    }
}

/// Each item with its dot moved on, after the symbol that it moved over; sorted.
pub(super) fn steps(items: impl Iterator<Item = Item>, catalog: &Catalog) -> Vec<(SymbolKey, Item)> {
    let mut steps: Vec<_> = items.filter_map(|item| Some((catalog.next(item)?, item.advanced()))).collect();
    steps.sort_unstable();
    steps
}
