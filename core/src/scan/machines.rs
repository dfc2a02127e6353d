//! A module's literals and patterns, run side by side: the nondeterministic automaton whose sets of
//! threads are the scanner's states.

use fixedbitset::FixedBitSet;
use regex_automata::nfa::thompson::State;
use regex_automata::util::primitives::StateID;

use crate::grammar::{Lexicon, Matcher, Pattern, SymbolId, Text};
use crate::source::Result;

/// A place in one machine: bytes into a literal, or a state of a pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Thread {
    machine: u32,
    place: u32,
}

#[derive(Clone, Debug)]
enum Machine {
    Literal(Text),
    Pattern(Pattern),
}

/// In the order in which they win ties, each with its terminal, or with none if it is layout.
#[derive(Clone, Debug)]
pub struct Machines(Vec<(Machine, Option<SymbolId>)>);

impl Machines {
    pub fn new(lexicon: &Lexicon) -> Result<Self> {
        let mut matchers: Vec<_> = lexicon.matchers.iter().collect();
        matchers.sort_by_key(|(matcher, _)| match matcher {
            Matcher::Literal(_) => 0,
            Matcher::Caseless(_) => 1,
            Matcher::Pattern(_) => 2,
        });
        // One character at a time, so that any token that starts with white space beats it.
        let white_space = (Matcher::Pattern(r"\s".into()), None);
        matchers.extend(lexicon.skips_white_space.then_some(&white_space));
        let machine = |(matcher, symbol): &(Matcher, Option<SymbolId>)| {
            let machine = match matcher {
                Matcher::Literal(text) => Machine::Literal(text.clone()),
                Matcher::Caseless(text) => Machine::Pattern(Pattern::compile(&Pattern::caseless(text), 0)?),
                Matcher::Pattern(pattern) => Machine::Pattern(Pattern::compile(pattern, 0)?),
            };
            Ok((machine, *symbol))
        };
        matchers.into_iter().map(machine).collect::<Result<_>>().map(Self)
    }

    pub fn start(&self) -> Vec<Thread> {
        let mut threads = Vec::new();
        for (machine, (kind, _)) in (0..).zip(&self.0) {
            match kind {
                Machine::Literal(_) => threads.push(Thread { machine, place: 0 }),
                Machine::Pattern(pattern) => {
                    spread(pattern, machine, vec![pattern.automaton.start_anchored()], &mut threads)
                }
            }
        }
        threads
    }

    pub fn step(&self, threads: &[Thread], byte: u8) -> Vec<Thread> {
        let mut next = Vec::new();
        for group in threads.chunk_by(|one, other| one.machine == other.machine) {
            let Thread { machine, place } = group[0];
            match &self.0[machine as usize].0 {
                Machine::Literal(text) if text.as_bytes().get(place as usize) == Some(&byte) => {
                    next.push(Thread { machine, place: place + 1 });
                }
                Machine::Literal(_) => {}
                Machine::Pattern(pattern) => {
                    let moved = group.iter().rev().filter_map(|thread| match state(pattern, thread.place) {
                        State::ByteRange { trans } => trans.matches_byte(byte).then_some(trans.next),
                        State::Sparse(ranges) => ranges.matches_byte(byte),
                        State::Dense(table) => table.matches_byte(byte),
                        _ => None,
                    });
                    spread(pattern, machine, moved.collect(), &mut next);
                }
            }
        }
        next
    }

    /// What the best of the threads that have come to an end has matched.
    pub fn winner(&self, threads: &[Thread]) -> Option<Option<SymbolId>> {
        threads.iter().find_map(|thread| {
            let (machine, symbol) = &self.0[thread.machine as usize];
            let has_ended = match machine {
                Machine::Literal(text) => thread.place as usize == text.len(),
                Machine::Pattern(pattern) => matches!(state(pattern, thread.place), State::Match { .. }),
            };
            has_ended.then_some(*symbol)
        })
    }

    /// Whether the threads have matched layout, and cannot go on.
    pub fn is_finished_layout(&self, threads: &[Thread]) -> bool {
        threads.len() == 1 && self.winner(threads) == Some(None)
    }
}

fn state(pattern: &Pattern, place: u32) -> &State {
    &pattern.automaton.states()[place as usize]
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
            State::Capture { next, .. } | State::Look { next, .. } => pending.push(*next),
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
