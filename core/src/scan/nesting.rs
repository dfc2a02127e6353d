//! The machine of a [`Nest`]. A thread is a state of one of its patterns with a stack of calls. Both are numbered as they
//! are met, so the scanner's automaton grows only as deep as the texts nest.
//!
//! Threads are kept in the order of preference. Once one has ended the token, those after it that have been through a lazy
//! repetition are dropped.

use std::sync::{Mutex, MutexGuard, PoisonError};

use regex_automata::nfa::thompson::{Compiler, Config, NFA, State};
use regex_automata::util::primitives::StateID;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use crate::grammar::{Mark, Nest};
use crate::source::{Error, Result};
use crate::support::Interner;

/// The place of a thread that has ended the token.
pub const ENDED: u32 = 0;
/// Past this many, threads that differ only in their stacks become one. The same texts match, and no nest takes
/// exponential time, but a lazy repetition may then end at another of its matches.
const MAX_DISTINCT: usize = 256;

#[derive(Debug)]
pub struct Nesting {
    patterns: Vec<NFA>,
    numbers: Mutex<Numbers>,
}

#[derive(Debug)]
struct Numbers {
    places: Interner<Option<Place>>,
    /// Each is a set of the ways to return.
    stacks: Interner<SmallVec<[Option<Return>; 1]>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Place {
    pattern: u32,
    state: StateID,
    has_been_lazy: bool,
    stack: u32,
}

/// Where a call goes on. `None` stands for the end of the token.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Return {
    pattern: u32,
    state: StateID,
    stack: u32,
}

impl Nesting {
    pub fn new(nest: &Nest) -> Result<Self> {
        let compile = |tree| {
            let built = Compiler::new().configure(Config::new().utf8(false)).build_from_hir(tree);
            built.map_err(|cause| Error::new(format!("in this pattern: {cause}")))
        };
        let numbers = Numbers {
            places: Interner::beginning_with(None),
            stacks: Interner::beginning_with(smallvec![None]),
        };
        Ok(Self {
            patterns: nest.trees().iter().map(compile).collect::<Result<_>>()?,
            numbers: numbers.into(),
        })
    }

    fn numbers(&self) -> MutexGuard<'_, Numbers> {
        self.numbers.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn state_of(&self, place: Place) -> &State {
        self.patterns[place.pattern as usize].state(place.state)
    }

    /// That of a thread which has not ended.
    pub fn state(&self, place: u32) -> Option<&State> {
        Some(self.state_of(self.numbers().places[place]?))
    }

    pub fn start(&self) -> Vec<u32> {
        let state = self.patterns[0].start_anchored();
        self.spread(vec![Place { pattern: 0, state, has_been_lazy: false, stack: 0 }], &mut self.numbers())
    }

    /// `moved` says where a state goes with what is read.
    pub fn step(
        &self,
        places: impl DoubleEndedIterator<Item = u32>,
        moved: impl Fn(&State) -> Option<StateID>,
    ) -> Vec<u32> {
        let numbers = &mut *self.numbers();
        let next = |place: Place| Some(Place { state: moved(self.state_of(place))?, ..place });
        let pending = places.rev().filter_map(|place| next(numbers.places[place]?)).collect();
        self.spread(pending, numbers)
    }

    /// The threads that `pending` reach without reading; the last of `pending` is the most preferred.
    fn spread(&self, mut pending: Vec<Place>, numbers: &mut Numbers) -> Vec<u32> {
        let (mut reached, mut seen, mut has_ended) = (Vec::new(), FxHashSet::default(), false);
        while let Some(place) = pending.pop() {
            if (has_ended && place.has_been_lazy) || !seen.insert(place) {
                continue;
            }
            let at = |state: StateID| Place { state, ..place };
            match self.state_of(place) {
                State::Union { alternates } => pending.extend(alternates.iter().rev().copied().map(at)),
                State::BinaryUnion { alt1, alt2 } => pending.extend([at(*alt2), at(*alt1)]),
                State::Capture { next, group_index, .. } => match Mark::of_group(group_index.as_u32()) {
                    None => pending.push(at(*next)),
                    Some(Mark::Lazy) => {
                        pending.push(Place { has_been_lazy: true, ..self.after_mark(at(*next)) })
                    }
                    Some(Mark::Call(callee)) => {
                        let Place { pattern, state, stack, .. } = self.after_mark(at(*next));
                        let stack = numbers.stacks.number(smallvec![Some(Return { pattern, state, stack })]);
                        let state = self.patterns[callee].start_anchored();
                        pending.push(Place { pattern: callee as u32, state, stack, ..place });
                    }
                },
                State::Match { .. } => {
                    let ways = &numbers.stacks[place.stack];
                    has_ended |= ways.contains(&None);
                    for &Return { pattern, state, stack } in ways.iter().rev().flatten() {
                        pending.push(Place { pattern, state, stack, ..place });
                    }
                }
                State::Fail => {}
                _ => reached.push(place),
            }
        }
        if reached.len() > MAX_DISTINCT {
            reached = with_joined_stacks(reached, numbers);
        }
        let mut places: Vec<u32> =
            reached.into_iter().map(|place| numbers.places.number(Some(place))).collect();
        if has_ended {
            places.push(ENDED);
        }
        places
    }

    /// Passes over the byte in a mark's group, and over the group's end.
    fn after_mark(&self, mut place: Place) -> Place {
        for _ in 0..2 {
            place.state = match self.state_of(place) {
                State::ByteRange { trans } => trans.next,
                State::Capture { next, .. } => *next,
                _ => unreachable!("a mark is a group of one byte"),
            };
        }
        place
    }
}

/// One thread for each state, where the first of them stood.
fn with_joined_stacks(places: Vec<Place>, numbers: &mut Numbers) -> Vec<Place> {
    let mut joined: Vec<(Place, SmallVec<[Option<Return>; 1]>)> = Vec::new();
    let (mut positions, mut seen) = (FxHashMap::default(), FxHashSet::default());
    for place in places {
        let at = *positions.entry(Place { stack: 0, ..place }).or_insert_with(|| {
            joined.push((place, SmallVec::new()));
            joined.len() - 1
        });
        joined[at]
            .1
            .extend(numbers.stacks[place.stack].iter().copied().filter(|&way| seen.insert((at, way))));
    }
    joined.into_iter().map(|(place, ways)| Place { stack: numbers.stacks.number(ways), ..place }).collect()
}
