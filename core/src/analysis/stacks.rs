//! LR stacks whose lower part is not known yet, each with the least number of tokens that a sentence
//! needs besides those that the stack has read. That bound, exact but for lookaheads, guides the search.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::shortest::{NEVER, Shortest};
use crate::cfg::{RuleId, SymbolId};
use crate::source::{Budget, Result};
use crate::support::{Lists, id};
use crate::table::{Automaton, Dotted, Number};

id! {
    /// Equal stacks have equal ids.
    StackId
}

pub struct Stack {
    pub state: Number,
    /// `None` at the lowest state that is known.
    pub below: Option<StackId>,
    /// How many states lie above that one.
    pub height: u32,
    /// The tokens that are still needed, before the known part and after it.
    pub needed: u32,
    /// By kernel item: the tokens needed outside of the item's rule.
    outside: Box<[u32]>,
}

/// What all searches of one automaton share.
pub struct Distances {
    pub automaton: Automaton,
    pub shortest: Shortest,
    /// By state and kernel item: the fewest tokens before the state and after the item's rule.
    outside: Vec<Box<[u32]>>,
    /// By nonterminal: each symbol that a rule of it begins with, and the tokens after that.
    corners: Lists<(SymbolId, u32)>,
}

impl Distances {
    pub fn new(automaton: Automaton, shortest: Shortest, budget: &Budget) -> Result<Self> {
        let syntax = &automaton.syntax;
        let corner = |rule| match syntax.body(rule) {
            [first, rest @ ..] if !syntax.is_terminal(*first) => {
                Some((syntax.rule(rule).head.0, (*first, shortest.of(rest))))
            }
            _ => None,
        };
        let corners =
            Lists::group(syntax.symbols.len(), &syntax.rule_ids().filter_map(corner).collect::<Vec<_>>());
        let outside = automaton.states.iter().map(|state| vec![NEVER; state.kernel.len()].into()).collect();
        let mut distances = Self { automaton, shortest, outside, corners };
        distances.measure(budget)?;
        Ok(distances)
    }

    /// Dijkstra's algorithm over the items of all states. A dot of zero stands for all rules of a head.
    fn measure(&mut self, budget: &Budget) -> Result<()> {
        let Self { automaton, shortest, outside, .. } = self;
        let syntax = &automaton.syntax;
        let mut predicted: FxHashMap<(Number, SymbolId), u32> = FxHashMap::default();
        let mut ready = BinaryHeap::from([Reverse((0, Number(0), Ok(0)))]);
        outside[0][0] = 0;
        while let Some(Reverse((length, number, place))) = ready.pop() {
            budget.check()?;
            let state = automaton.state(number);
            let items: Vec<Dotted> = match place {
                Ok(at) if outside[number.index()][at] == length => vec![state.kernel[at]],
                Err(head) if predicted[&(number, head)] == length => {
                    syntax.rules_of(head).iter().map(|&rule| (rule, 0)).collect()
                }
                _ => continue,
            };
            for (rule, dot) in items {
                let [next, rest @ ..] = automaton.rest((rule, dot)) else { continue };
                if !syntax.is_terminal(*next) {
                    let (known, inner) = (
                        predicted.entry((number, *next)).or_insert(NEVER),
                        length.saturating_add(shortest.of(rest)),
                    );
                    if improves(known, inner) {
                        ready.push(Reverse((inner, number, Err(*next))));
                    }
                } else if !state.actions.shifts.contains(next.index()) {
                    continue;
                }
                let Some(target) = state.goto(*next) else { continue };
                let Some(at) = automaton.state(target).position((rule, dot + 1)) else { continue };
                let further = length.saturating_add(shortest.lengths[next.index()]);
                if improves(&mut outside[target.index()][at], further) {
                    ready.push(Reverse((further, target, Ok(at))));
                }
            }
        }
        Ok(())
    }

    /// The fewest tokens after each nonterminal that a text of `symbol` can begin with.
    fn after_corners(&self, symbol: SymbolId) -> FxHashMap<SymbolId, u32> {
        let mut found = FxHashMap::default();
        let mut ready = BinaryHeap::from([Reverse((0u32, symbol))]);
        while let Some(Reverse((length, head))) = ready.pop() {
            if improves(found.entry(head).or_insert(NEVER), length) {
                ready.extend(
                    self.corners[head.index()]
                        .iter()
                        .map(|&(corner, rest)| Reverse((length.saturating_add(rest), corner))),
                );
            }
        }
        found
    }
}

fn improves(known: &mut u32, length: u32) -> bool {
    std::mem::replace(known, length.min(*known)) > length
}

pub struct Stacks<'a> {
    pub distances: &'a Distances,
    /// How often a stack has been asked for.
    pub pushes: usize,
    all: Vec<Stack>,
    ids: FxHashMap<(Option<StackId>, Number), StackId>,
    after_corners: FxHashMap<SymbolId, FxHashMap<SymbolId, u32>>,
}

impl<'a> Stacks<'a> {
    pub fn new(distances: &'a Distances) -> Self {
        Self {
            distances,
            pushes: 0,
            all: Vec::new(),
            ids: FxHashMap::default(),
            after_corners: FxHashMap::default(),
        }
    }

    pub fn get(&self, stack: StackId) -> &Stack {
        &self.all[stack.index()]
    }

    pub fn push(&mut self, below: Option<StackId>, state: Number) -> StackId {
        self.pushes += 1;
        if let Some(&known) = self.ids.get(&(below, state)) {
            return known;
        }
        let Distances { automaton, shortest, .. } = self.distances;
        let kernel = &automaton.state(state).kernel;
        let outside: Box<[u32]> = match below {
            None => self.distances.outside[state.index()].clone(),
            Some(below) => kernel.iter().map(|&item| self.outside(below, item)).collect(),
        };
        let totals = kernel
            .iter()
            .zip(&outside)
            .map(|(&item, outside)| outside.saturating_add(shortest.of(automaton.rest(item))));
        let (needed, height) =
            (totals.min().unwrap_or(NEVER), below.map_or(0, |below| self.get(below).height + 1));
        self.all.push(Stack { state, below, height, needed, outside });
        *self.ids.entry((below, state)).or_insert(StackId::new(self.all.len() - 1))
    }

    /// The tokens outside of an item that stands in a state pushed on `below`.
    fn outside(&mut self, below: StackId, (rule, dot): Dotted) -> u32 {
        let Distances { automaton, shortest, .. } = self.distances;
        let stack = &self.all[below.index()];
        let state = automaton.state(stack.state);
        if !automaton.was_predicted((rule, dot)) {
            return state.position((rule, dot - 1)).map_or(NEVER, |at| stack.outside[at]);
        }
        let through = |(&item, &outside): (&Dotted, &u32)| {
            let [next, rest @ ..] = automaton.rest(item) else { return None };
            let corners =
                self.after_corners.entry(*next).or_insert_with(|| self.distances.after_corners(*next));
            Some(
                outside
                    .saturating_add(shortest.of(rest))
                    .saturating_add(*corners.get(&automaton.syntax.rule(rule).head)?),
            )
        };
        state.kernel.iter().zip(&stack.outside).filter_map(through).min().unwrap_or(NEVER)
    }

    /// The tokens that are still needed if the next step is to reduce by `rule`.
    pub fn needed_after(&self, stack: StackId, rule: RuleId) -> u32 {
        let (automaton, stack) = (&self.distances.automaton, self.get(stack));
        let finished = automaton.state(stack.state).position((rule, automaton.body(rule).len()));
        finished.map_or(stack.needed, |at| stack.outside[at])
    }

    /// The states from the top down.
    pub fn states(&self, stack: StackId) -> impl Iterator<Item = Number> {
        self.downwards(stack).map(|stack| self.get(stack).state)
    }

    pub fn downwards(&self, stack: StackId) -> impl Iterator<Item = StackId> {
        std::iter::successors(Some(stack), |&stack| self.get(stack).below)
    }

    /// The stack with one more state known below it.
    pub fn underpin(&mut self, stack: StackId, lowest: Number) -> StackId {
        let states: Vec<Number> = self.states(stack).collect();
        let base = self.push(None, lowest);
        states.into_iter().rev().fold(base, |below, state| self.push(Some(below), state))
    }
}
