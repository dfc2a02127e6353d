//! What a parser does in each state: a syntax, its start symbol, and lookaheads of one kind or the other.

use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::actions::{Actions, Filters};
use super::graph::{Graph, ItemGroup, StateId};
use super::lookaheads::{Ground, Lookaheads};
use super::{Lalr, Reachable};
use crate::cfg::{Catalog, Follow, RuleId, SymbolId, Syntax};

#[derive(Clone, Debug)]
enum Source {
    /// For a graph that is still growing, since they need no states.
    Follow(Follow),
    Lalr(Arc<Lookaheads>),
}

#[derive(Clone, Debug)]
pub struct Resolver {
    pub syntax: Arc<Syntax>,
    pub start: SymbolId,
    lookaheads: Source,
    filters: Filters,
}

impl Resolver {
    fn new(syntax: Arc<Syntax>, start: SymbolId, lookaheads: Source) -> Self {
        Self { filters: Filters::new(&syntax, start), syntax, start, lookaheads }
    }

    /// With FOLLOW sets.
    pub fn lazy(syntax: Arc<Syntax>, start: SymbolId) -> Self {
        let follow = syntax.follow(start);
        Self::new(syntax, start, Source::Follow(follow))
    }

    /// With LALR(1) lookaheads for some states, which must be all that the syntax's rules reach.
    pub fn complete(
        syntax: Arc<Syntax>,
        start: SymbolId,
        graph: &Graph,
        states: &Reachable,
        catalog: &Catalog,
    ) -> Self {
        let lookaheads = Lookaheads::new(Ground { cfg: &syntax, graph, states, catalog });
        Self::new(syntax, start, Source::Lalr(Arc::new(lookaheads)))
    }

    /// With those of a table for the same rules.
    pub(super) fn on(table: &Lalr, syntax: Arc<Syntax>, start: SymbolId) -> Self {
        Self::new(syntax, start, Source::Lalr(table.lookaheads.clone()))
    }

    /// The state must be expanded.
    pub fn actions(&self, graph: &Graph, state: StateId, catalog: &Catalog) -> Actions {
        self.actions_with(graph, state, catalog, |rule, group| match &self.lookaheads {
            Source::Follow(follow) => Some(follow.of(self.syntax.rule(rule).head)),
            Source::Lalr(sets) => sets.of(graph, state, group).map(|set| sets.renumbered(&set, &self.syntax)),
        })
    }

    /// With other lookaheads for each reduction. `None` stands for every terminal.
    pub(super) fn actions_with(
        &self,
        graph: &Graph,
        state: StateId,
        catalog: &Catalog,
        lookaheads: impl Fn(RuleId, ItemGroup) -> Option<FixedBitSet>,
    ) -> Actions {
        let mut actions = Actions::unfiltered(&self.syntax, graph, state, catalog, lookaheads);
        self.filters.apply(&mut actions, &self.syntax, graph.kernel(state), catalog);
        actions.shifts.grow(self.syntax.terminal_count);
        for (_, lookaheads) in &mut actions.reductions {
            lookaheads.grow(self.syntax.terminal_count);
        }
        actions
    }
}
