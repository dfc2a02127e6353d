//! A parse step by step, as a course shows it: top-down, bottom-up, or on the graph-structured stack.

use super::TrialParser;
use crate::cfg::{RuleId, Side, SymbolId};
use crate::forest::{Kind, Tree};
use crate::parse::History;
use crate::scan::Token;
use crate::source::{Error, Result};
use crate::table::{Automaton, Number, Predictive};

/// A trace is for reading, and its size grows with the square of a text.
const MAX_TOKENS: usize = 500;
const MAX_STEPS: usize = 5000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Move {
    Shift(Number),
    /// With the state that it leads to, and the rules of any other derivations that are packed with it.
    Reduce(RuleId, Option<Number>, Vec<RuleId>),
    Predict(RuleId),
    Match,
    Accept,
    Error,
    /// One stack has no action, while others go on.
    Die,
    Conflict(Vec<Move>),
}

pub struct Step {
    /// From the bottom up. An LR stack has states, and no symbol at its bottom.
    pub stack: Vec<(Option<SymbolId>, Option<Number>)>,
    /// How many tokens have been read.
    pub read: usize,
    pub action: Move,
    /// How many links the graph has after the step, and the vertex that the step is about.
    pub graph: (usize, usize),
}

#[derive(Default)]
pub struct Trace {
    /// With the end marker.
    pub tokens: Vec<Token>,
    pub steps: Vec<Step>,
    /// Of a graph-structured stack: the state and level of each vertex, and each link from above to below.
    pub vertices: Vec<(Number, u32)>,
    pub links: Vec<(usize, usize)>,
}

impl Trace {
    /// One with the tokens of a text, and no steps.
    pub fn new(trial: &mut TrialParser, start: SymbolId, text: &str) -> Result<Self> {
        let mut tokens = trial.parser(start)?.cut(text)?;
        if tokens.len() > MAX_TOKENS {
            return Err(Error::new(format!("a text to trace may have up to {MAX_TOKENS} tokens"))
                .hint("`--as SYMBOL` traces a part of a text"));
        }
        tokens.push(Token { symbol: SymbolId::END, start: text.len() as u32, end: text.len() as u32 });
        Ok(Self { tokens, ..Self::default() })
    }

    /// Records a step with its only move, or as an error or a conflict.
    fn record(
        &mut self,
        stack: Vec<(Option<SymbolId>, Option<Number>)>,
        read: usize,
        mut moves: Vec<Move>,
    ) -> Result<Move> {
        if self.steps.len() == MAX_STEPS {
            return Err(
                Error::new(format!("this trace has more than {MAX_STEPS} steps")).hint("take a shorter text")
            );
        }
        let action = if moves.len() > 1 { Move::Conflict(moves) } else { moves.pop().unwrap_or(Move::Error) };
        Ok(self.steps.push_mut(Step { stack, read, action, graph: (0, 0) }).action.clone())
    }

    pub fn top_down(trial: &mut TrialParser, start: SymbolId, text: &str) -> Result<Self> {
        let (mut trace, syntax) = (Self::new(trial, start, text)?, trial.syntax());
        let table = Predictive::new(syntax, start);
        let (mut stack, mut read) = (vec![SymbolId::END, start], 0);
        while let Some(&top) = stack.last() {
            let next = trace.tokens[read].symbol;
            let moves = match top {
                SymbolId::END if next == top => vec![Move::Accept],
                _ if next == top => vec![Move::Match],
                _ => table.rules(top, next).iter().map(|&rule| Move::Predict(rule)).collect(),
            };
            let action =
                trace.record(stack.iter().map(|&symbol| (Some(symbol), None)).collect(), read, moves)?;
            stack.pop();
            match action {
                Move::Match => read += 1,
                Move::Predict(rule) => stack.extend(syntax.body(rule).iter().rev()),
                _ => break,
            }
        }
        Ok(trace)
    }

    /// It stops at a conflict.
    pub fn bottom_up(trial: &mut TrialParser, automaton: &Automaton, text: &str) -> Result<Self> {
        let mut trace = Self::new(trial, automaton.start, text)?;
        let (mut stack, mut read) = (vec![Number(0)], 0);
        loop {
            let (state, next) = (automaton.state(stack[stack.len() - 1]), trace.tokens[read].symbol);
            let shift = state
                .actions
                .shifts
                .contains(next.index())
                .then(|| state.goto(next).map_or(Move::Accept, Move::Shift));
            let reduce = |rule| {
                let below = stack[stack.len() - 1 - automaton.body(rule).len()];
                Move::Reduce(rule, automaton.state(below).goto(automaton.syntax.rule(rule).head), Vec::new())
            };
            let reductions = state
                .actions
                .reductions_on(next.index())
                .filter(|_| !state.actions.forbidden.contains(next.index()));
            match trace.record(
                lr_stack(automaton, stack.iter().copied()),
                read,
                shift.into_iter().chain(reductions.map(reduce)).collect(),
            )? {
                Move::Shift(target) => {
                    stack.push(target);
                    read += 1;
                }
                Move::Reduce(rule, Some(target), _) => {
                    drop(stack.splice(stack.len() - automaton.body(rule).len().., [target]))
                }
                _ => return Ok(trace),
            }
        }
    }

    /// What the real parser does. Each step shows one of the stacks after it, through the link that it made.
    pub fn generalised(trial: &mut TrialParser, automaton: &Automaton, text: &str) -> Result<Self> {
        let mut trace = Self::new(trial, automaton.start, text)?;
        trial.tables.set_lazy(false);
        let History { vertices, links } = trial.parser(automaton.start)?.history(&trace.tokens, text)?;
        let numbers = automaton.numbers();
        let number = |kernel| numbers[&automaton.dotted(kernel, &trial.tables.catalog)[..]];
        trace.vertices = vertices.iter().map(|(kernel, level)| (number(kernel), *level)).collect();
        let mut level = 0;
        for link in links {
            let (state, reached) = trace.vertices[link.above];
            if reached > level {
                trace.record_ends(automaton, std::mem::replace(&mut level, reached))?;
            }
            trace.links.push((link.above, link.below));
            let action = link.rules.split_first().map_or(Move::Shift(state), |(&rule, packed)| {
                Move::Reduce(rule, Some(state), packed.to_vec())
            });
            trace.record_top(automaton, link.above, Some(link.below), action)?;
        }
        trace.record_ends(automaton, level)?;
        trace
            .steps
            .last_mut()
            .into_iter()
            .filter(|step| step.action == Move::Die)
            .for_each(|step| step.action = Move::Error);
        Ok(trace)
    }

    /// The stacks of a level that have no action, and then the one that accepts.
    fn record_ends(&mut self, automaton: &Automaton, level: u32) -> Result<()> {
        let next = self.tokens[level as usize].symbol;
        let ending = |(vertex, &(state, at)): (usize, &(Number, u32))| {
            let actions = &automaton.state(state).actions;
            let reduces = actions.reductions_on(next.index()).next().is_some()
                && !actions.forbidden.contains(next.index());
            match actions.shifts.contains(next.index()) {
                _ if at != level => None,
                true => (next == SymbolId::END).then_some((true, vertex)),
                false => (!reduces).then_some((false, vertex)),
            }
        };
        let mut ends: Vec<(bool, usize)> = self.vertices.iter().enumerate().filter_map(ending).collect();
        ends.sort_unstable();
        for (accepts, top) in ends {
            self.record_top(
                automaton,
                top,
                self.oldest_below(top),
                if accepts { Move::Accept } else { Move::Die },
            )?;
        }
        Ok(())
    }

    fn oldest_below(&self, vertex: usize) -> Option<usize> {
        self.links.iter().find(|&&(above, _)| above == vertex).map(|&(_, below)| below)
    }

    fn record_top(
        &mut self,
        automaton: &Automaton,
        top: usize,
        below: Option<usize>,
        action: Move,
    ) -> Result<()> {
        let path: Vec<usize> = [top]
            .into_iter()
            .chain(std::iter::successors(below, |&vertex| self.oldest_below(vertex)))
            .collect();
        let stack = lr_stack(automaton, path.iter().rev().map(|&vertex| self.vertices[vertex].0));
        self.record(stack, self.vertices[top].1 as usize, vec![action])?;
        self.steps.last_mut().into_iter().for_each(|step| step.graph = (self.links.len(), top));
        Ok(())
    }
}

fn lr_stack(
    automaton: &Automaton,
    states: impl Iterator<Item = Number>,
) -> Vec<(Option<SymbolId>, Option<Number>)> {
    states.map(|state| (automaton.symbol_before(state), Some(state))).collect()
}

/// The sentential forms of a tree, as its nodes, each with the place of the node that is replaced next.
pub fn derivation(tree: &Tree, side: Side) -> Vec<(Vec<usize>, Option<usize>)> {
    let (mut forms, mut form) = (Vec::new(), vec![0]);
    loop {
        let mut open = (0..form.len()).filter(|&at| tree.nodes[form[at]].kind != Kind::Token);
        let next = if side == Side::Left { open.next() } else { open.next_back() };
        forms.push((form.clone(), next));
        let Some(at) = next else { return forms };
        form.splice(at..=at, tree.children(form[at]).collect::<Vec<_>>());
    }
}
