//! The states that can be reached from a start symbol: all of them, or a module's restricted part
//! (Rekers 1992, chapter 3). A closure's transitions are followed once, not once for each state.

use super::graph::{Graph, StateId, Transition, follow};
use crate::grammar::{Catalog, SymbolKey, Syntax};
use crate::source::{Activity, Budget, Result};

#[derive(Clone, Debug, Default)]
pub struct Census {
    /// The initial state comes first.
    pub states: Vec<StateId>,
    /// By state.
    members: Vec<bool>,
}

impl Census {
    #[inline]
    pub fn contains(&self, state: StateId) -> bool {
        self.members.get(state.index()) == Some(&true)
    }
}

impl Graph {
    /// Expands all that `start` reaches, or with `only` all that its rules reach.
    /// Gives `None` if that passes the state limit.
    pub fn complete(
        &mut self,
        start: SymbolKey,
        only: Option<&Syntax>,
        catalog: &Catalog,
        budget: &Budget,
    ) -> Result<Option<Census>> {
        let mut walk = Walk::new(self.initial(start, catalog));
        while let Some(&state) = walk.census.states.get(walk.done) {
            if walk.census.states.len() > budget.limits.states {
                return Ok(None);
            }
            budget.report(Activity::Table, walk.done)?;
            self.expand(state, catalog);
            walk.visit(self, |target| self.is_selected(target, only, catalog));
        }
        Ok(Some(walk.census))
    }

    /// The states that exist so far, with nothing expanded to find them.
    pub fn existing(&mut self, start: SymbolKey, only: Option<&Syntax>, catalog: &Catalog) -> Census {
        let mut walk = Walk::new(self.initial(start, catalog));
        let has_its_rules =
            |state| self.kernel(state).iter().all(|&item| self.rules.contains(catalog.rule_of(item)));
        while walk.done < walk.census.states.len() {
            walk.visit(self, |target| has_its_rules(target) && self.is_selected(target, only, catalog));
        }
        walk.census
    }

    /// A module's parser enters the states that hold an item of one of its rules.
    fn is_selected(&self, state: StateId, only: Option<&Syntax>, catalog: &Catalog) -> bool {
        only.is_none_or(|syntax| self.kernel(state).iter().any(|&item| syntax.sees(catalog.rule_of(item))))
    }
}

struct Walk {
    census: Census,
    done: usize,
    /// For each closure that was met: its transitions that every state so far has overridden.
    unfollowed: Vec<Option<Vec<Transition>>>,
}

impl Walk {
    fn new(initial: StateId) -> Self {
        let members = (0..=initial.index()).map(|state| state == initial.index()).collect();
        Self { census: Census { states: vec![initial], members }, done: 0, unfollowed: Vec::new() }
    }

    fn visit(&mut self, graph: &Graph, admits: impl Fn(StateId) -> bool) {
        let Self { census, done, unfollowed } = self;
        let state = &graph.states[census.states[*done].index()];
        *done += 1;
        let Some(closure) = state.closure else { return };
        census.members.resize(graph.states.len(), false);
        unfollowed.resize(graph.closures.len(), None);
        for transition in &state.own {
            census.reach(transition.target, &admits);
        }
        let left = unfollowed[closure.index()].take();
        let mut overridden = Vec::new();
        for shared in left.as_deref().unwrap_or(&graph.closures[closure.index()].moves) {
            if census.contains(shared.target) {
                continue;
            }
            match follow(&state.own, shared.symbol) {
                Some(_) => overridden.push(*shared),
                None => census.reach(shared.target, &admits),
            }
        }
        unfollowed[closure.index()] = Some(overridden);
    }
}

impl Census {
    #[inline]
    fn reach(&mut self, state: StateId, admits: impl Fn(StateId) -> bool) {
        if !self.contains(state) && admits(state) {
            self.members[state.index()] = true;
            self.states.push(state);
        }
    }
}
