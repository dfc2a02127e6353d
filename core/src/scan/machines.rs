//! A module's literals and patterns, run side by side: the nondeterministic automaton whose sets of
//! threads are the scanner's states.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use regex_automata::nfa::thompson::State;
use regex_automata::util::primitives::StateID;

use super::nesting::{ENDED, Nesting};
use crate::cfg::{Lookahead, Recogniser};
use crate::grammar::{Matcher, Nest, Pattern, Text};
use crate::source::Result;

/// A place in one machine: bytes into a literal, or a state of a pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Thread {
    pub machine: u32,
    place: u32,
}

#[derive(Clone, Debug)]
enum Machine {
    Literal(Text),
    Pattern(Pattern),
    Recogniser(Arc<Recogniser>),
    /// With the approximation of one that has calls.
    Nest(Arc<Nesting>, Option<Pattern>),
}

#[derive(Clone, Debug)]
pub struct Machines(Vec<Machine>);

impl Machines {
    /// A recogniser takes the place of its matcher.
    pub fn new(matchers: impl IntoIterator<Item = (Matcher, Option<Arc<Recogniser>>)>) -> Result<Self> {
        let machine = |(matcher, recogniser): (Matcher, _)| match (matcher, recogniser) {
            (_, Some(recogniser)) => Ok(Machine::Recogniser(recogniser)),
            (Matcher::Literal(text), _) => Ok(Machine::Literal(text)),
            (matcher, _) => Pattern::compile(&matcher.regex(), 0).map(Machine::Pattern),
        };
        matchers.into_iter().map(machine).collect::<Result<_>>().map(Self)
    }

    /// Gives a pattern's machine the nest that the pattern approximates.
    pub fn nest(&mut self, machine: usize, nest: &Nest) -> Result<()> {
        if let Machine::Pattern(pattern) = &self.0[machine] {
            let approximation = nest.has_calls().then(|| pattern.clone());
            self.0[machine] = Machine::Nest(Nesting::new(nest)?.into(), approximation);
        }
        Ok(())
    }

    /// The same with approximations for all that nest, so that the sets of threads are finitely many.
    pub fn regular(&self) -> Self {
        let regular = |machine: &Machine| match machine {
            Machine::Nest(_, Some(approximation)) => Machine::Pattern(approximation.clone()),
            other => other.clone(),
        };
        Self(self.0.iter().map(regular).collect())
    }

    /// The first threads of some of the machines, which must be in order.
    pub fn start(&self, machines: impl IntoIterator<Item = u32>) -> Vec<Thread> {
        let mut threads = Vec::new();
        for machine in machines {
            match &self.0[machine as usize] {
                Machine::Literal(_) | Machine::Recogniser(_) => threads.push(Thread { machine, place: 0 }),
                Machine::Pattern(pattern) => {
                    spread(pattern, machine, vec![pattern.automaton.start_anchored()], &mut threads)
                }
                Machine::Nest(nesting, _) => {
                    threads.extend(nesting.start().into_iter().map(|place| Thread { machine, place }))
                }
            }
        }
        threads
    }

    /// `None` stands for the end of the text, which only `\z` takes.
    pub fn step(&self, threads: &[Thread], byte: Option<u8>) -> Vec<Thread> {
        let mut next = Vec::new();
        for group in threads.chunk_by(|one, other| one.machine == other.machine) {
            let Thread { machine, place } = group[0];
            match &self.0[machine as usize] {
                Machine::Literal(text)
                    if byte.is_some() && text.as_bytes().get(place as usize).copied() == byte =>
                {
                    next.push(Thread { machine, place: place + 1 });
                }
                Machine::Literal(_) => {}
                Machine::Recogniser(recogniser) => next.extend(
                    byte.and_then(|byte| recogniser.step(place, byte)).map(|place| Thread { machine, place }),
                ),
                Machine::Pattern(pattern) => {
                    let next_state = |thread: &Thread| moved(state(pattern, thread.place), byte);
                    spread(pattern, machine, group.iter().rev().filter_map(next_state).collect(), &mut next);
                }
                Machine::Nest(nesting, _) => {
                    let places =
                        nesting.step(group.iter().map(|thread| thread.place), |own| moved(own, byte));
                    next.extend(places.into_iter().map(|place| Thread { machine, place }));
                }
            }
        }
        next
    }

    /// The machines that have come to an end, in order.
    pub fn matched(&self, threads: &[Thread]) -> impl Iterator<Item = u32> {
        let has_ended = |thread: &&Thread| match &self.0[thread.machine as usize] {
            Machine::Literal(text) => thread.place as usize == text.len(),
            Machine::Recogniser(recogniser) => recogniser.states[thread.place as usize].ending.is_some(),
            Machine::Nest(..) => thread.place == ENDED,
            Machine::Pattern(pattern) => matches!(state(pattern, thread.place), State::Match { .. }),
        };
        threads.iter().filter(has_ended).map(|thread| thread.machine)
    }

    /// What may not follow the match of a machine that has come to an end.
    pub fn lookahead(&self, machine: u32, threads: &[Thread]) -> Lookahead {
        let Machine::Recogniser(recogniser) = &self.0[machine as usize] else { return Lookahead::default() };
        let thread = threads.iter().find(|thread| thread.machine == machine);
        thread.and_then(|thread| recogniser.states[thread.place as usize].ending.clone()).unwrap_or_default()
    }

    /// Ranges that cover every byte on which a thread can go on, within each of which all threads act alike.
    pub fn byte_ranges(&self, threads: &[Thread]) -> Vec<std::ops::RangeInclusive<u8>> {
        let mut cuts: Vec<u16> = Vec::new();
        let mut cut = |first: u8, last: u8| cuts.extend([first.into(), u16::from(last) + 1]);
        for thread in threads {
            match &self.0[thread.machine as usize] {
                Machine::Literal(text) => {
                    text.as_bytes().get(thread.place as usize).iter().for_each(|&&byte| cut(byte, byte))
                }
                Machine::Recogniser(recogniser) => recogniser.states[thread.place as usize]
                    .edges
                    .iter()
                    .for_each(|&((first, last), _)| cut(first, last)),
                Machine::Pattern(pattern) => each_range(state(pattern, thread.place), &mut cut),
                Machine::Nest(nesting, _) => {
                    nesting.state(thread.place).into_iter().for_each(|own| each_range(own, &mut cut))
                }
            }
        }
        cuts.sort_unstable();
        cuts.dedup();
        cuts.array_windows().map(|&[first, next]| first as u8..=(next - 1) as u8).collect()
    }

    /// The lengths of the beginnings of a text that one machine matches, the shortest first.
    pub fn lengths<'a>(&'a self, machine: u32, text: &'a [u8]) -> impl Iterator<Item = usize> + 'a {
        let mut threads = self.start([machine]);
        let has_matched = (0..=text.len()).map_while(move |length| {
            let next = self.step(&threads, text.get(length).copied());
            let ends = self.matched(&threads).next().is_some()
                || (length == text.len() && self.matched(&next).next().is_some());
            (!std::mem::replace(&mut threads, next).is_empty()).then_some(ends)
        });
        has_matched.enumerate().filter_map(|(length, has_matched)| has_matched.then_some(length))
    }
}

fn state(pattern: &Pattern, place: u32) -> &State {
    &pattern.automaton.states()[place as usize]
}

/// `None` stands for the end of the text.
fn moved(state: &State, byte: Option<u8>) -> Option<StateID> {
    match (state, byte) {
        (State::ByteRange { trans }, Some(byte)) => trans.matches_byte(byte).then_some(trans.next),
        (State::Sparse(ranges), Some(byte)) => ranges.matches_byte(byte),
        (State::Dense(table), Some(byte)) => table.matches_byte(byte),
        (State::Look { next, .. }, None) => Some(*next),
        _ => None,
    }
}

/// Visits the first and the last byte of each range that a state reads.
fn each_range(state: &State, visit: &mut impl FnMut(u8, u8)) {
    match state {
        State::ByteRange { trans } => visit(trans.start, trans.end),
        State::Sparse(ranges) => ranges.transitions.iter().for_each(|range| visit(range.start, range.end)),
        State::Dense(_) => (0..=u8::MAX).for_each(|byte| visit(byte, byte)),
        _ => {}
    }
}

/// Adds the threads that `pending` reach without reading; the last of `pending` is the most preferred.
fn spread(pattern: &Pattern, machine: u32, mut pending: Vec<StateID>, threads: &mut Vec<Thread>) {
    let first = threads.len();
    let mut seen = FixedBitSet::new();
    while let Some(place) = pending.pop() {
        if seen.contains(place.as_usize()) {
            continue;
        }
        seen.grow_and_insert(place.as_usize());
        match state(pattern, place.as_u32()) {
            State::Union { alternates } => pending.extend(alternates.iter().rev()),
            State::BinaryUnion { alt1, alt2 } => pending.extend([alt2, alt1]),
            State::Capture { next, .. } => pending.push(*next),
            State::Fail => {}
            other => {
                threads.push(Thread { machine, place: place.as_u32() });
                if pattern.is_reluctant && matches!(other, State::Match { .. }) {
                    return;
                }
            }
        }
    }
    // Without preferences the order means nothing, and one order makes fewer states.
    if !pattern.is_reluctant {
        threads[first..].sort_unstable_by_key(|thread| thread.place);
    }
}
