//! One module's own LR table written out in full, with its states numbered as textbooks number them.
//! LR(0), SLR(1), LALR(1), IELR(1) and canonical LR(1) all give this type. It is for reading and searching;
//! parsers use [`Rows`](super::Rows).

use std::sync::{Arc, OnceLock};

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::actions::Actions;
use super::{Graph, Reachable, Resolver, StateId, Tables, canonical, ielr};
use crate::cfg::{Catalog, Follow, Item, RuleId, SymbolId, Syntax};
use crate::source::{Budget, Result};
use crate::support::{Lists, Order, id};

id! {
    /// A state of one [`Automaton`]. The initial state is 0.
    Number
}

/// A rule and the place of a dot in it.
pub type Dotted = (RuleId, usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Lr0,
    Slr,
    Lalr,
    Ielr,
    Lr1,
    /// As parsers have it: LALR(1), but a state that can only reduce does so on any token.
    Parser,
}

pub struct Automaton {
    pub syntax: Arc<Syntax>,
    pub start: SymbolId,
    pub states: Vec<State>,
    predecessors: OnceLock<Lists<Number>>,
    follow: OnceLock<Follow>,
}

#[derive(Clone, Default)]
pub struct State {
    /// Sorted.
    pub kernel: Vec<Dotted>,
    /// One set for each item of the kernel, or none if the method gives items no lookaheads.
    pub lookaheads: Vec<FixedBitSet>,
    /// Sorted. They include the shifts that priorities have taken out of `actions`.
    pub transitions: Vec<(SymbolId, Number)>,
    pub actions: Actions,
}

impl Method {
    pub fn name(self) -> &'static str {
        match self {
            Self::Lr0 => "LR(0)",
            Self::Slr => "SLR(1)",
            Self::Lalr | Self::Parser => "LALR(1)",
            Self::Ielr => "IELR(1)",
            Self::Lr1 => "LR(1)",
        }
    }
}

impl Automaton {
    pub fn new(
        syntax: &Arc<Syntax>,
        start: SymbolId,
        method: Method,
        catalog: &Catalog,
        budget: &Budget,
    ) -> Result<Self> {
        let mut graph = Graph::of(syntax, catalog);
        let reachable = graph.complete(syntax.symbol(start).key, None, catalog, budget)?;
        let reachable = reachable.ok_or_else(|| Tables::too_large(syntax, budget))?;
        let resolver = match method {
            Method::Parser => Resolver::complete(syntax.clone(), start, &graph, &reachable, catalog),
            _ => Resolver::lazy(syntax.clone(), start),
        };
        let mut automaton = Self {
            syntax: syntax.clone(),
            start,
            states: Vec::new(),
            predecessors: OnceLock::new(),
            follow: OnceLock::new(),
        };
        let cores = automaton.copy_states(&graph, &reachable, catalog);
        if matches!(method, Method::Lalr | Method::Ielr | Method::Lr1) {
            let with_lookaheads = |automaton: &Self, cores: &[StateId]| {
                let actions = |core: Number, lookaheads: &dyn Fn(RuleId) -> FixedBitSet| {
                    resolver
                        .actions_with(&graph, cores[core.index()], catalog, |rule, _| Some(lookaheads(rule)))
                };
                canonical::states(automaton, method != Method::Lr1, actions, budget)
            };
            automaton.states = with_lookaheads(&automaton, &cores)?;
            if method == Method::Ielr {
                let split = ielr::split(&automaton, budget)?.into_iter();
                let (cores, states): (Vec<_>, _) =
                    split.map(|(core, state)| (cores[core.index()], state)).unzip();
                automaton.states = states;
                automaton.states = with_lookaheads(&automaton, &cores)?;
            }
            return Ok(automaton);
        }
        for (state, &core) in automaton.states.iter_mut().zip(&cores) {
            state.actions = match method {
                Method::Lr0 => resolver.actions_with(&graph, core, catalog, |_, _| None),
                _ => resolver.actions(&graph, core, catalog),
            };
        }
        Ok(automaton)
    }

    /// Returns the graph's state for each number.
    fn copy_states(&mut self, graph: &Graph, reachable: &Reachable, catalog: &Catalog) -> Vec<StateId> {
        let syntax = self.syntax.clone();
        let order = graph.in_order(reachable, |key| syntax.symbol_id(key).map(|symbol| self.rank(symbol)));
        let numbers: FxHashMap<StateId, Number> = order.iter().copied().zip((0..).map(Number)).collect();
        for &state in &order {
            let moves = graph.transitions(state);
            let mut transitions: Vec<_> =
                moves.filter_map(|to| Some((syntax.symbol_id(to.symbol)?, numbers[&to.target]))).collect();
            transitions.sort_unstable();
            let kernel = self.dotted(graph.kernel(state), catalog);
            self.states.push(State { kernel, transitions, ..State::default() });
        }
        order
    }

    /// A kernel of a graph over the same rules, as [`State::kernel`] has it.
    pub fn dotted(&self, kernel: &[Item], catalog: &Catalog) -> Vec<Dotted> {
        let rule = |item| self.syntax.rule_id(catalog.rule_of(item)).unwrap_or(self.start_rule());
        let mut dotted: Vec<Dotted> = kernel.iter().map(|&item| (rule(item), catalog.dot(item))).collect();
        dotted.sort_unstable();
        dotted
    }

    /// The number of each kernel. Only canonical LR(1) has a kernel in several states.
    pub fn numbers(&self) -> FxHashMap<&[Dotted], Number> {
        self.numbered().map(|(number, state)| (&state.kernel[..], number)).collect()
    }

    /// The order in which transitions are followed to number the states: nonterminals first.
    pub(super) fn rank(&self, symbol: SymbolId) -> (bool, SymbolId) {
        (self.syntax.is_terminal(symbol), symbol)
    }

    /// Those of a state, in that order.
    pub fn ordered_transitions(&self, state: Number) -> Vec<(SymbolId, Number)> {
        let mut transitions = self.state(state).transitions.clone();
        transitions.order_by_key(|&(symbol, _)| self.rank(symbol));
        transitions
    }

    /// The added rule whose body is the start symbol.
    pub fn start_rule(&self) -> RuleId {
        RuleId::new(self.syntax.rules.len())
    }

    pub fn body(&self, rule: RuleId) -> &[SymbolId] {
        if rule == self.start_rule() { std::slice::from_ref(&self.start) } else { self.syntax.body(rule) }
    }

    /// The symbols after the dot.
    pub fn rest(&self, (rule, dot): Dotted) -> &[SymbolId] {
        &self.body(rule)[dot..]
    }

    /// Whether the item of a kernel came from the closure of the state before, not from its kernel.
    pub fn was_predicted(&self, (rule, dot): Dotted) -> bool {
        dot == 1 && rule != self.start_rule()
    }

    pub fn state(&self, state: Number) -> &State {
        &self.states[state.index()]
    }

    pub fn numbered(&self) -> impl Iterator<Item = (Number, &State)> {
        (0..).map(Number).zip(&self.states)
    }

    /// The states with a transition to one, as far as priorities have left it.
    pub fn predecessors(&self, state: Number) -> &[Number] {
        let all = self.predecessors.get_or_init(|| {
            let mut edges = Vec::new();
            for (number, state) in self.numbered() {
                let is_left = |symbol: SymbolId| {
                    !self.syntax.is_terminal(symbol) || state.actions.shifts.contains(symbol.index())
                };
                edges.extend(
                    state
                        .transitions
                        .iter()
                        .filter(|&&(symbol, _)| is_left(symbol))
                        .map(|&(_, target)| (target.0, number)),
                );
            }
            Lists::group(self.states.len(), &edges)
        });
        &all[state.index()]
    }

    pub(super) fn follow(&self) -> &Follow {
        self.follow.get_or_init(|| self.syntax.follow(self.start))
    }

    /// The symbol that leads into a state; `None` for the initial one.
    pub fn symbol_before(&self, state: Number) -> Option<SymbolId> {
        self.read_before(state).last().copied()
    }

    /// The symbols that a state's kernel shows to have been read last.
    pub fn read_before(&self, state: Number) -> &[SymbolId] {
        let furthest = self.state(state).kernel.iter().max_by_key(|&&(_, dot)| dot);
        furthest.map_or(&[], |&(rule, dot)| &self.body(rule)[..dot])
    }

    /// The nonterminals whose rules the closure of a state adds.
    pub fn predicted(&self, state: Number) -> Vec<SymbolId> {
        let symbols = self.state(state).transitions.iter().map(|&(symbol, _)| symbol);
        symbols.filter(|&symbol| !self.syntax.is_terminal(symbol)).collect()
    }

    /// The kernel of a state, and then its closure.
    pub fn items(&self, state: Number) -> Vec<Dotted> {
        let predicted = self.predicted(state);
        let closure = predicted.iter().flat_map(|&head| self.syntax.rules_of(head)).map(|&rule| (rule, 0));
        self.state(state).kernel.iter().copied().chain(closure).collect()
    }

    /// An item as text.
    pub fn spell(&self, (rule, dot): Dotted) -> String {
        if rule == self.start_rule() {
            return self.syntax.spell_start_item(self.start, dot);
        }
        self.syntax.spell_rule(rule, Some(dot))
    }
}

impl State {
    pub fn goto(&self, symbol: SymbolId) -> Option<Number> {
        let at = self.transitions.binary_search_by_key(&symbol, |&(symbol, _)| symbol).ok()?;
        Some(self.transitions[at].1)
    }

    /// The place of an item in the kernel.
    pub fn position(&self, item: Dotted) -> Option<usize> {
        self.kernel.binary_search(&item).ok()
    }
}
