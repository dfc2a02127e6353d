//! The shortest sentences on which an LR parser can take a conflict one way, or both ways.
//!
//! As in Isradisaikul and Myers (2015), the search starts at the conflict and runs one parser for each
//! way, finding out what came before only when a reduction needs it. Here the parsers read real tokens
//! through the real table, so precedences hold, and A* orders the search by the length of the whole
//! sentence. Once the two stacks are equal the sentence is ambiguous, and one parser finishes it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::hash_map::Entry;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::shortest::{LONGEST, NEVER};
use super::stacks::{Distances, StackId, Stacks};
use crate::cfg::{RuleId, SymbolId};
use crate::source::{Activity, Budget, Result};
use crate::table::Number;

/// Empty rules can pile up states at no cost. A run with more of those on either end is given up.
const MAX_IDLE: u32 = 24;

/// What a parser does next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Duty {
    Shift,
    Reduce(RuleId),
    Free,
}

/// A sentence, as the parser's stack at the conflict and the tokens from there on.
pub struct Path {
    /// The number of the starting point.
    pub origin: usize,
    pub stack: Vec<Number>,
    pub tokens: Vec<SymbolId>,
    pub length: u32,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Position {
    parsers: SmallVec<[(StackId, Duty); 2]>,
    /// What the next token can still be, as a number in `Search::sets`.
    lookaheads: u32,
    /// The visit at which two parsers became one. Each such meeting gets a sentence of its own.
    meeting: Option<usize>,
}

#[derive(Clone, Copy)]
enum Event {
    Start(usize),
    Underpin(Number),
    Shift(SymbolId),
    Other,
}

struct Visit {
    position: Position,
    parent: usize,
    event: Event,
    /// The tokens so far: those shifted, and the fewest for the known stack below the conflict.
    length: u32,
    /// The states pushed since the last token, and those put below since the last that has a token.
    idle: [u32; 2],
}

pub struct Search<'a> {
    stacks: Stacks<'a>,
    sets: Vec<FixedBitSet>,
    set_ids: FxHashMap<FixedBitSet, u32>,
    /// What is known of the stack at each starting point, from the top down.
    origins: Vec<Vec<Number>>,
    visits: Vec<Visit>,
    lengths: FxHashMap<Position, u32>,
    /// By the bound on the sentence's length, and then by what is still to do.
    queue: BinaryHeap<Reverse<(u32, u32, usize)>>,
    /// The meetings that have had their sentence.
    served: FixedBitSet,
    has_given_up: bool,
}

impl<'a> Search<'a> {
    pub fn new(distances: &'a Distances) -> Self {
        let mut search = Self {
            stacks: Stacks::new(distances),
            sets: Vec::new(),
            set_ids: FxHashMap::default(),
            origins: Vec::new(),
            visits: Vec::new(),
            lengths: FxHashMap::default(),
            queue: BinaryHeap::new(),
            served: FixedBitSet::new(),
            has_given_up: false,
        };
        let mut anything = FixedBitSet::with_capacity(distances.automaton.syntax.terminal_count);
        anything.extend(
            distances
                .shortest
                .rules
                .terminals
                .iter()
                .chain([&SymbolId::END])
                .map(|terminal| terminal.index()),
        );
        search.intern(anything);
        search
    }

    /// Adds a starting point: the top of a stack, the next token, and a duty for each parser.
    pub fn start(&mut self, top: &[Number], token: SymbolId, duties: &[Duty]) {
        let Some(stack) = top.iter().fold(None, |below, &state| Some(self.stacks.push(below, state))) else {
            return;
        };
        let mut next = FixedBitSet::with_capacity(self.sets[0].len());
        next.set(token.index(), self.sets[0][token.index()]);
        let parsers = duties.iter().map(|&duty| (stack, duty)).collect();
        let position = Position { parsers, lookaheads: self.intern(next), meeting: None };
        self.add(Visit {
            position,
            parent: 0,
            event: Event::Start(self.origins.len()),
            length: 0,
            idle: [0; 2],
        });
        self.origins.push(top.iter().rev().copied().collect());
    }

    pub fn steps(&self) -> usize {
        self.visits.len() + self.stacks.pushes / 8
    }

    /// No sentence that is still to be found has fewer tokens. `None` if none is to be found.
    pub fn bound(&self) -> Option<u32> {
        self.queue.peek().map(|&Reverse((bound, ..))| bound)
    }

    /// Whether every run has been followed to its end.
    pub fn is_exhausted(&self) -> bool {
        self.queue.is_empty() && !self.has_given_up
    }

    /// The next shortest sentence, if it is found before the search has made `most` steps in all.
    pub fn next(&mut self, most: usize, budget: &Budget) -> Result<Option<Path>> {
        while self.steps() < most
            && let Some(Reverse((_, _, at))) = self.queue.pop()
        {
            budget.report(Activity::Search, self.steps())?;
            let Visit { position, length, .. } = &self.visits[at];
            if self.lengths[position] < *length
                || position.meeting.is_some_and(|meeting| self.served.contains(meeting))
            {
                continue;
            }
            let (busy, lookaheads) = (
                position
                    .parsers
                    .iter()
                    .map(|&(_, duty)| duty)
                    .enumerate()
                    .find(|&(_, duty)| duty != Duty::Shift),
                position.lookaheads,
            );
            match busy {
                Some((side, Duty::Reduce(rule))) => self.reduce(at, side, rule, lookaheads),
                Some((side, _)) => self.choose(at, side),
                None if self.shift(at) => return Ok(Some(self.path(at))),
                None => {}
            }
        }
        Ok(None)
    }

    fn intern(&mut self, set: FixedBitSet) -> u32 {
        *self.set_ids.entry(set).or_insert_with_key(|set| {
            self.sets.push(set.clone());
            self.sets.len() as u32 - 1
        })
    }

    fn narrowed(&mut self, lookaheads: u32, allowed: &FixedBitSet) -> Option<u32> {
        let known = &self.sets[lookaheads as usize];
        let mut set = (!known.is_disjoint(allowed)).then(|| known.clone())?;
        set.intersect_with(allowed);
        Some(self.intern(set))
    }

    /// A step from a visit that reads nothing, to be changed by the caller.
    fn after(&self, parent: usize) -> Visit {
        let Visit { position, length, idle, .. } = &self.visits[parent];
        Visit { position: position.clone(), parent, event: Event::Other, length: *length, idle: *idle }
    }

    fn add(&mut self, visit: Visit) {
        let needs = visit.position.parsers.iter().map(|&(stack, duty)| match duty {
            Duty::Reduce(rule) => self.stacks.needed_after(stack, rule),
            _ => self.stacks.get(stack).needed,
        });
        let needed = needs.max().unwrap_or(0);
        let bound = visit.length.saturating_add(needed);
        if bound > LONGEST || visit.idle.iter().any(|&idle| idle > MAX_IDLE) {
            self.has_given_up |= bound != NEVER;
            return;
        }
        match self.lengths.entry(visit.position.clone()) {
            Entry::Occupied(known) if *known.get() <= visit.length => return,
            entry => drop(entry.insert_entry(visit.length)),
        }
        let work = needed
            + visit.idle[0]
            + visit.idle[1]
            + if visit.position.parsers.len() > 1 { LONGEST } else { 0 };
        self.queue.push(Reverse((bound, work, self.visits.len())));
        self.visits.push(visit);
    }

    /// Lets a parser take each action that the next token may still allow.
    fn choose(&mut self, at: usize, side: usize) {
        let Position { parsers, lookaheads, .. } = &self.visits[at].position;
        let (state, lookaheads) = (self.stacks.get(parsers[side].0).state, *lookaheads);
        let actions = &self.stacks.distances.automaton.state(state).actions;
        if let Some(lookaheads) = self.narrowed(lookaheads, &actions.shifts) {
            let mut visit = self.after(at);
            (visit.position.parsers[side].1, visit.position.lookaheads) = (Duty::Shift, lookaheads);
            self.add(visit);
        }
        for (rule, allowed) in &actions.reductions {
            let mut allowed = allowed.clone();
            allowed.difference_with(&actions.forbidden);
            if let Some(lookaheads) = self.narrowed(lookaheads, &allowed) {
                self.reduce(at, side, *rule, lookaheads);
            }
        }
    }

    fn reduce(&mut self, at: usize, side: usize, rule: RuleId, lookaheads: u32) {
        let automaton = &self.stacks.distances.automaton;
        let mut visit = self.after(at);
        let (stack, length) = (visit.position.parsers[side].0, automaton.body(rule).len());
        visit.position.lookaheads = lookaheads;
        let Some(below) = self.stacks.downwards(stack).nth(length) else {
            visit.position.parsers[side].1 = Duty::Reduce(rule);
            return self.underpin(&visit);
        };
        if let Some(target) =
            automaton.state(self.stacks.get(below).state).goto(automaton.syntax.rule(rule).head)
        {
            visit.position.parsers[side] = (self.stacks.push(Some(below), target), Duty::Free);
            visit.idle[0] = (visit.idle[0] + 1).saturating_sub(length as u32);
            self.add(visit);
        }
    }

    /// Tries each state that can lie below the known part of the stacks.
    fn underpin(&mut self, visit: &Visit) {
        let Distances { automaton, shortest, .. } = self.stacks.distances;
        let Some(lowest) = self.stacks.states(visit.position.parsers[0].0).last() else { return };
        let Some(symbol) = automaton.symbol_before(lowest) else { return };
        let length = visit.length.saturating_add(shortest.lengths[symbol.index()]);
        let idle = [visit.idle[0], if length == visit.length { visit.idle[1] + 1 } else { 0 }];
        for &state in automaton.predecessors(lowest) {
            let mut position = visit.position.clone();
            position.parsers.iter_mut().for_each(|(stack, _)| *stack = self.stacks.underpin(*stack, state));
            self.add(Visit { position, event: Event::Underpin(state), length, idle, ..*visit });
        }
    }

    /// All parsers are ready to shift. Says whether the sentence ends here.
    fn shift(&mut self, at: usize) -> bool {
        let automaton = &self.stacks.distances.automaton;
        let mut visit = self.after(at);
        if let [one, other] = visit.position.parsers[..]
            && one == other
        {
            visit.position.parsers.pop();
            visit.position.meeting = Some(at);
            self.add(visit);
            return false;
        }
        for token in self.sets[visit.position.lookaheads as usize].clone().ones().map(SymbolId::new) {
            let mut position = Position { lookaheads: 0, ..visit.position.clone() };
            let shifts = position.parsers.iter_mut().all(|parser| {
                let target = automaton.state(self.stacks.get(parser.0).state).goto(token);
                target
                    .map(|target| *parser = (self.stacks.push(Some(parser.0), target), Duty::Free))
                    .is_some()
            });
            if shifts {
                self.add(Visit {
                    position,
                    parent: at,
                    event: Event::Shift(token),
                    length: visit.length + 1,
                    idle: [0, visit.idle[1]],
                });
            }
        }
        let ends = visit.position.parsers.len() == 1
            && self.sets[visit.position.lookaheads as usize][SymbolId::END.index()];
        if ends && self.stacks.get(visit.position.parsers[0].0).height == 0 {
            self.underpin(&visit);
            return false;
        }
        ends
    }

    fn path(&mut self, end: usize) -> Path {
        self.visits[end].position.meeting.iter().for_each(|&meeting| self.served.grow_and_insert(meeting));
        let (mut stack, mut tokens, mut at) = (Vec::new(), Vec::new(), end);
        loop {
            match self.visits[at].event {
                Event::Start(origin) => {
                    stack.extend(self.origins[origin].iter().rev());
                    tokens.reverse();
                    return Path { origin, stack, tokens, length: self.visits[end].length };
                }
                Event::Underpin(state) => stack.push(state),
                Event::Shift(token) => tokens.push(token),
                Event::Other => {}
            }
            at = self.visits[at].parent;
        }
    }
}
