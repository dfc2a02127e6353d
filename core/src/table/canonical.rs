//! Items with lookaheads: canonical LR(1) (Knuth 1965), and LALR(1) as textbooks define it, by merging
//! the states that have one core. Both refine an LR(0) automaton.

use std::collections::VecDeque;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::actions::Actions;
use super::automaton::{Automaton, Dotted, Method, Number, State};
use crate::cfg::{RuleId, SymbolId};
use crate::source::{Activity, Budget, Error, Result};
use crate::support::Order;

/// `actions` gives those of a core, from the lookaheads of each rule that it reduces.
pub fn states(
    cores: &Automaton,
    merges: bool,
    actions: impl Fn(Number, &dyn Fn(RuleId) -> FixedBitSet) -> Actions,
    budget: &Budget,
) -> Result<Vec<State>> {
    let mut builder = Builder::new(cores, merges);
    while let Some(state) = builder.pending.pop_front() {
        budget.report(Activity::Table, builder.states.len())?;
        if builder.states.len() > budget.limits.states {
            let (module, limit) = (&cores.syntax.module, budget.limits.states);
            return Err(Error::new(format!("the LR(1) table of {module} has more than {limit} states"))
                .hint("`:classify` needs no such table; `:set state-limit N` raises the limit"));
        }
        builder.expand(state);
    }
    let finish = |(core, mut state): (Number, State)| {
        let predicted = cores.closure_lookaheads(&state);
        state.actions =
            actions(core, &|rule| cores.lookaheads(&state, &predicted, (rule, cores.body(rule).len())));
        let is_left = |&terminal: &usize| terminal == 0 || state.goto(SymbolId::new(terminal)).is_some();
        let lost: Vec<usize> = state.actions.shifts.ones().filter(|terminal| !is_left(terminal)).collect();
        lost.into_iter().for_each(|terminal| state.actions.shifts.remove(terminal));
        budget.check().map(|()| state)
    };
    builder.cores_of.into_iter().zip(builder.states).map(finish).collect()
}

struct Builder<'a> {
    cores: &'a Automaton,
    merges: bool,
    states: Vec<State>,
    cores_of: Vec<Number>,
    known: FxHashMap<Vec<(Dotted, FixedBitSet)>, Number>,
    pending: VecDeque<Number>,
    is_pending: Vec<bool>,
}

impl<'a> Builder<'a> {
    fn new(cores: &'a Automaton, merges: bool) -> Self {
        let none = FixedBitSet::with_capacity(cores.syntax.terminal_set().len());
        let count = if merges { cores.states.len() } else { 1 };
        let blank =
            |core: &State| State { lookaheads: vec![none.clone(); core.kernel.len()], ..core.clone() };
        let mut states: Vec<State> = cores.states[..count].iter().map(blank).collect();
        states[0].lookaheads[0].insert(SymbolId::END.index());
        let cores_of: Vec<Number> = (0..count).map(Number::new).collect();
        let (pending, is_pending) = (cores_of.clone().into(), vec![true; count]);
        Self { cores, merges, states, cores_of, known: FxHashMap::default(), pending, is_pending }
    }

    fn expand(&mut self, number: Number) {
        let cores = self.cores;
        self.is_pending[number.index()] = false;
        let predicted = cores.closure_lookaheads(&self.states[number.index()]);
        let mut transitions = Vec::new();
        for (symbol, core) in cores.ordered_transitions(self.cores_of[number.index()]) {
            let state = &self.states[number.index()];
            let carried =
                |&(rule, dot): &Dotted| ((rule, dot), cores.lookaheads(state, &predicted, (rule, dot - 1)));
            let items = cores.state(core).kernel.iter().map(carried).collect();
            let target = if self.merges { Some(self.merge(core, items)) } else { self.intern(core, items) };
            transitions.extend(target.map(|target| (symbol, target)));
        }
        transitions.sort_unstable();
        self.states[number.index()].transitions = transitions;
    }

    fn merge(&mut self, core: Number, items: Vec<(Dotted, FixedBitSet)>) -> Number {
        for (known, (_, more)) in self.states[core.index()].lookaheads.iter_mut().zip(items) {
            if !more.is_subset(known) {
                known.union_with(&more);
                if !std::mem::replace(&mut self.is_pending[core.index()], true) {
                    self.pending.push_back(core);
                }
            }
        }
        core
    }

    /// An item that no token can follow is no LR(1) item. Only symbols that derive no text cause those.
    fn intern(&mut self, core: Number, mut items: Vec<(Dotted, FixedBitSet)>) -> Option<Number> {
        items.retain(|(_, lookaheads)| !lookaheads.is_clear());
        items.first()?;
        Some(*self.known.entry(items).or_insert_with_key(|items| {
            let (kernel, lookaheads) = items.iter().cloned().unzip();
            self.states.push(State { kernel, lookaheads, ..State::default() });
            self.cores_of.push(core);
            self.is_pending.push(true);
            *self.pending.push_back_mut(Number::new(self.states.len() - 1))
        }))
    }
}

impl Automaton {
    /// The lookaheads of each nonterminal that a state with lookaheads predicts.
    pub fn closure_lookaheads(&self, state: &State) -> FxHashMap<SymbolId, FixedBitSet> {
        let mut sets: FxHashMap<SymbolId, FixedBitSet> = FxHashMap::default();
        let kernel = state.kernel.iter().zip(&state.lookaheads);
        let mut pending: VecDeque<_> =
            kernel.map(|(&item, after)| (self.rest(item), after.clone())).collect();
        while let Some((symbols, after)) = pending.pop_front() {
            let [head, rest @ ..] = symbols else { continue };
            let (mut lookaheads, is_nullable) = self.syntax.first_of(rest);
            if is_nullable {
                lookaheads.union_with(&after);
            }
            if self.syntax.is_terminal(*head) || sets.get(head).is_some_and(|set| lookaheads.is_subset(set)) {
                continue;
            }
            let set = sets.entry(*head).or_default();
            set.union_with(&lookaheads);
            let bodies = self.syntax.rules_of(*head).iter().map(|&rule| self.body(rule));
            let predicts =
                |body: &&[SymbolId]| body.first().is_some_and(|&first| !self.syntax.is_terminal(first));
            if !set.is_clear() {
                pending.extend(bodies.filter(predicts).map(|body| (body, set.clone())));
            }
        }
        sets
    }

    /// The kernel and the closure of a state, each item with the lookaheads that a method gives it.
    pub fn items_with_lookaheads(&self, number: Number, method: Method) -> Vec<(Dotted, FixedBitSet)> {
        let (state, closure) = (self.state(number), self.closure_lookaheads(self.state(number)));
        let lookaheads = |item: Dotted| match method {
            Method::Slr if item == (self.start_rule(), 1) => FixedBitSet::from_iter([SymbolId::END.index()]),
            Method::Slr if self.rest(item).is_empty() => self.follow().of(self.syntax.rule(item.0).head),
            _ if state.lookaheads.is_empty() => FixedBitSet::new(),
            _ => self.lookaheads(state, &closure, item),
        };
        let mut items = self.items(number);
        items.order_by_key(|&(rule, _)| rule != self.start_rule());
        items.into_iter().map(|item| (item, lookaheads(item))).collect()
    }

    /// For each of its states, those of canonical LR(1) that the same symbols lead to.
    pub fn merged(&self, canonical: &Self) -> Vec<Vec<Number>> {
        let mut merged = vec![Vec::new(); self.states.len()];
        let mut cores = vec![Number(0); canonical.states.len()];
        // A state is numbered after one that leads to it.
        for (number, state) in canonical.numbered() {
            let core = cores[number.index()];
            merged[core.index()].push(number);
            for &(symbol, target) in &state.transitions {
                cores[target.index()] = self.state(core).goto(symbol).unwrap_or(core);
            }
        }
        merged
    }

    /// Those of one item of a state, given those of its closure.
    pub fn lookaheads(
        &self,
        state: &State,
        closure: &FxHashMap<SymbolId, FixedBitSet>,
        item: Dotted,
    ) -> FixedBitSet {
        let set = match state.position(item) {
            Some(at) => state.lookaheads.get(at),
            None => closure.get(&self.syntax.rule(item.0).head).filter(|_| item.1 == 0),
        };
        // Sets of different lengths are never equal.
        let mut lookaheads = FixedBitSet::with_capacity(self.syntax.terminal_set().len());
        if let Some(set) = set {
            lookaheads.union_with(set);
        }
        lookaheads
    }
}
