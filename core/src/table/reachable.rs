//! The states that can be reached from a start symbol: all of them, or a module's restricted part (Rekers 1992,
//! chapter 3). Each has a parent that leads to it. So after an edit only the states whose way from the start has
//! changed must look for another.

use std::collections::VecDeque;

use fixedbitset::FixedBitSet;

use super::graph::{Graph, Staleness, StateId, Transition, follow};
use crate::cfg::{Catalog, Cfg, SymbolKey};
use crate::source::{Activity, Budget, Result};

/// After a change of more rules than this, it is quicker to walk the graph anew.
const MANY_RULES: usize = 256;

#[derive(Clone, Debug, Default)]
pub struct Reachable {
    initial: Option<StateId>,
    members: FixedBitSet,
    /// By member. The initial state is its own.
    parents: Vec<StateId>,
}

/// How some states differ from before an edit.
#[derive(Clone, Debug, Default)]
pub struct StateChange {
    pub added: Vec<StateId>,
    pub removed: Vec<StateId>,
    /// The kernel stayed, and the items differ.
    pub changed: Vec<StateId>,
}

impl StateChange {
    pub fn between(old: &FixedBitSet, new: &FixedBitSet, stale: &Staleness) -> Self {
        let changed = stale.states.ones().filter(|&state| old.contains(state) && new.contains(state));
        let only_in = |one: &FixedBitSet, other: &FixedBitSet| {
            let mut rest = one.clone();
            rest.difference_with(other);
            rest.into_ones().map(StateId::new).collect()
        };
        Self {
            added: only_in(new, old),
            removed: only_in(old, new),
            changed: changed.map(StateId::new).collect(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.added.is_empty() && self.removed.is_empty() && self.changed.is_empty()
    }
}

impl Reachable {
    #[inline]
    pub fn contains(&self, state: StateId) -> bool {
        self.members.contains(state.index())
    }

    pub fn initial(&self) -> Option<StateId> {
        self.initial
    }

    pub fn iter(&self) -> impl Iterator<Item = StateId> {
        self.members.ones().map(StateId::new)
    }

    pub fn count(&self) -> usize {
        self.members.count_ones(..)
    }

    pub(super) fn members(&self) -> &FixedBitSet {
        &self.members
    }

    fn attach(&mut self, state: StateId, parent: StateId) {
        self.members.grow_and_insert(state.index());
        self.parents.resize(self.members.len(), parent);
        self.parents[state.index()] = parent;
    }

    /// Follows a change of rules, before which it was complete. Gives `None` if it passes the state limit.
    /// With `only` it is that module's restricted part, and the change must hold all that the module has gained or lost.
    pub(super) fn updated(
        self,
        graph: &mut Graph,
        stale: &Staleness,
        only: Option<&Cfg>,
        catalog: &Catalog,
        budget: &Budget,
    ) -> Result<Option<Self>> {
        let Some(initial) = self.initial.filter(|_| !self.members.is_disjoint(&stale.states)) else {
            return Ok(Some(self));
        };
        if stale.rules.len() <= MANY_RULES {
            let doubtful = stale.states.intersection(&self.members).map(StateId::new).collect();
            let mut repair =
                Repair { states: self, graph, only, catalog, doubtful, sure: FixedBitSet::new(), noted: 0 };
            if repair.run(budget)? {
                return Ok(Some(repair.states));
            }
        }
        graph.complete_from(initial, only, catalog, budget)
    }
}

/// An update in progress. It expands a state only once that is sure to stay.
struct Repair<'a> {
    states: Reachable,
    graph: &'a mut Graph,
    only: Option<&'a Cfg>,
    catalog: &'a Catalog,
    /// The states that may have come, gone or changed.
    doubtful: VecDeque<StateId>,
    /// Those whose way from the start has been checked. It goes through fresh states alone, so it will hold.
    sure: FixedBitSet,
    /// How many of the graph's rerouted states have been put in doubt.
    noted: usize,
}

impl Repair<'_> {
    /// Says whether it has stayed within the state limit all along.
    fn run(&mut self, budget: &Budget) -> Result<bool> {
        let mut count = self.states.count();
        // The doubtful states with no sure way in so far.
        let mut waiting = Vec::new();
        loop {
            let mut has_progressed = false;
            while let Some(state) = self.next_doubtful() {
                budget.report(Activity::Table, count)?;
                let is_new = !self.states.contains(state);
                if is_new && !self.graph.is_selected(state, self.only, self.catalog) {
                    continue;
                }
                if !self.is_sure(state) && !self.find_parent(state) {
                    waiting.push(state);
                    continue;
                }
                has_progressed = true;
                self.graph.expand(state, self.catalog);
                if is_new {
                    count += 1;
                    let targets = self.graph.transitions(state).map(|transition| transition.target);
                    self.doubtful.extend(targets.filter(|&target| !self.states.contains(target)));
                }
                if count > budget.limits.states {
                    return Ok(false);
                }
            }
            waiting.sort_unstable();
            waiting.dedup();
            if has_progressed {
                self.doubtful.extend(waiting.drain(..));
                continue;
            }
            // None of these can be reached for now. Their children may have other ways in, which lead back to them.
            let lost: Vec<StateId> =
                waiting.iter().copied().filter(|&state| self.states.contains(state)).collect();
            if lost.is_empty() {
                return Ok(true);
            }
            count -= lost.len();
            for state in lost {
                self.detach(state);
            }
        }
    }

    fn next_doubtful(&mut self) -> Option<StateId> {
        self.doubtful.extend(&self.graph.rerouted[self.noted..]);
        self.noted = self.graph.rerouted.len();
        self.doubtful.pop_front()
    }

    /// Whether the parents of a state still lead to it from the start.
    fn is_sure(&mut self, state: StateId) -> bool {
        let Some(way) = self.way_to(state) else { return false };
        self.sure.extend(way.into_iter().map(StateId::index));
        true
    }

    /// If they do: the state and its ancestors, as far as one that is sure.
    fn way_to(&self, state: StateId) -> Option<Vec<StateId>> {
        let mut way = Vec::new();
        let mut child = state;
        while !self.sure.contains(child.index()) && Some(child) != self.states.initial {
            if !self.states.contains(child) {
                return None;
            }
            let parent = self.states.parents[child.index()];
            let symbol = self.graph.states[child.index()].symbol;
            if !self.graph.is_expanded(parent)
                || symbol.and_then(|symbol| self.graph.goto(parent, symbol)) != Some(child)
            {
                return None;
            }
            way.push(child);
            child = parent;
        }
        Some(way)
    }

    fn find_parent(&mut self, state: StateId) -> bool {
        let leads_here = |&parent: &StateId| {
            self.states.contains(parent) && self.graph.is_expanded(parent) && self.way_to(parent).is_some()
        };
        let Some(parent) = self.graph.predecessors(state).find(leads_here) else { return false };
        self.states.attach(state, parent);
        self.is_sure(state)
    }

    fn detach(&mut self, state: StateId) {
        self.states.members.remove(state.index());
        let targets = self.graph.transitions(state).map(|transition| transition.target);
        let is_child =
            |&target: &StateId| self.states.contains(target) && self.states.parents[target.index()] == state;
        self.doubtful.extend(targets.filter(is_child));
    }
}

impl Graph {
    /// Expands all that `start` reaches, or with `only` all that its rules reach.
    /// Gives `None` if that passes the state limit.
    pub fn complete(
        &mut self,
        start: SymbolKey,
        only: Option<&Cfg>,
        catalog: &Catalog,
        budget: &Budget,
    ) -> Result<Option<Reachable>> {
        let initial = self.initial(start, catalog);
        self.complete_from(initial, only, catalog, budget)
    }

    fn complete_from(
        &mut self,
        initial: StateId,
        only: Option<&Cfg>,
        catalog: &Catalog,
        budget: &Budget,
    ) -> Result<Option<Reachable>> {
        let mut walk = Walk::new(initial);
        while let Some(&state) = walk.queue.get(walk.done) {
            if walk.queue.len() > budget.limits.states {
                return Ok(None);
            }
            budget.report(Activity::Table, walk.done)?;
            self.expand(state, catalog);
            walk.visit(self, |target| self.is_selected(target, only, catalog));
        }
        Ok(Some(walk.states))
    }

    /// The states that exist so far, with nothing expanded to find them.
    pub fn existing(&mut self, start: SymbolKey, only: Option<&Cfg>, catalog: &Catalog) -> Reachable {
        let mut walk = Walk::new(self.initial(start, catalog));
        let has_its_rules =
            |state| self.kernel(state).iter().all(|&item| self.rules.contains(catalog.rule_of(item)));
        while walk.done < walk.queue.len() {
            walk.visit(self, |target| has_its_rules(target) && self.is_selected(target, only, catalog));
        }
        walk.states
    }

    /// A module's parser enters the states that hold an item of one of its rules.
    fn is_selected(&self, state: StateId, only: Option<&Cfg>, catalog: &Catalog) -> bool {
        only.is_none_or(|cfg| self.kernel(state).iter().any(|&item| cfg.sees(catalog.rule_of(item))))
    }
}

/// A walk from scratch. It follows a closure's transitions once, not once for each state.
struct Walk {
    states: Reachable,
    queue: Vec<StateId>,
    done: usize,
    /// For each closure that was met: its transitions that every state so far has overridden.
    unfollowed: Vec<Option<Vec<Transition>>>,
}

impl Walk {
    fn new(initial: StateId) -> Self {
        let mut states = Reachable { initial: Some(initial), ..Reachable::default() };
        states.attach(initial, initial);
        Self { states, queue: vec![initial], done: 0, unfollowed: Vec::new() }
    }

    fn visit(&mut self, graph: &Graph, admits: impl Fn(StateId) -> bool) {
        let parent = self.queue[self.done];
        self.done += 1;
        let state = &graph.states[parent.index()];
        let Some(closure) = state.closure else { return };
        for transition in &state.own {
            self.reach(transition.target, parent, &admits);
        }
        self.unfollowed.resize(graph.closures.len(), None);
        let left = self.unfollowed[closure.index()].take();
        let mut overridden = Vec::new();
        for shared in left.as_deref().unwrap_or(&graph.closures[closure.index()].moves) {
            if self.states.contains(shared.target) {
                continue;
            }
            match follow(&state.own, shared.symbol) {
                Some(_) => overridden.push(*shared),
                None => self.reach(shared.target, parent, &admits),
            }
        }
        self.unfollowed[closure.index()] = Some(overridden);
    }

    #[inline]
    fn reach(&mut self, state: StateId, parent: StateId, admits: impl Fn(StateId) -> bool) {
        if !self.states.contains(state) && admits(state) {
            self.states.attach(state, parent);
            self.queue.push(state);
        }
    }
}
