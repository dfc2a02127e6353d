//! What the automaton has met on its long walks through one text, so that it need not go that way again.
//!
//! A comment that opens again and again and never closes would have each token read the rest of the text. But walks that
//! are in one state at one offset go on alike (Reps 1998). They are compared at every [`SPACING`]th byte.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::states::{ROW, STAYS, STOPS, State, States};
use super::vocabulary::Vocabulary;
use crate::grammar::Scanning;

pub const SPACING: usize = 64;
/// A tail with more stops than this is no quicker than the walk.
const MAX_STOPS: usize = 32;

/// The rest of a walk.
#[derive(Clone, Debug)]
pub struct Tail {
    /// The numbers of the states in which a match may end, each with the offset after it.
    pub stops: Arc<[(usize, usize)]>,
    /// The byte at which the automaton gets stuck, or the end of the text.
    pub reach: usize,
}

#[derive(Clone, Debug, Default)]
pub struct Tails {
    /// By state and offset.
    known: FxHashMap<(u32, usize), Tail>,
    /// That of the states.
    generation: u32,
    /// No tail goes beyond this offset.
    pub reach: usize,
}

impl Tails {
    pub fn get(&self, states: &States, state: u32, offset: usize) -> Option<&Tail> {
        self.known.get(&(state, offset)).filter(|_| self.generation == states.generation)
    }

    /// Remembers a walk from a state over `start..end`, after which it went on as `tail` says.
    pub fn record(
        &mut self,
        (states, vocabulary): (&States, &Vocabulary),
        mut state: u32,
        text: &[u8],
        (start, end): (usize, usize),
        mut tail: Tail,
    ) {
        if self.generation != states.generation {
            *self = Self { generation: states.generation, ..Self::default() };
        }
        let mut path = Vec::with_capacity(end - start);
        for &byte in &text[start..end] {
            match states.cells[state as usize + byte as usize] {
                // The automaton was forgotten on the way.
                STOPS.. => return,
                cell => state = cell & !STAYS,
            }
            path.push(state);
        }
        self.reach = self.reach.max(tail.reach);
        // The entries that have a longer match.
        let mut outdone = Vec::new();
        for &(number, offset) in &*tail.stops {
            counts(&states.all[number], &text[offset..], vocabulary, states.scanning, &mut outdone);
        }
        for (offset, &state) in (start + 1..end + 1).zip(&path).rev() {
            if offset % SPACING == 0 {
                self.known.insert((state, offset), tail.clone());
            }
            let number = state as usize / ROW;
            if counts(&states.all[number], &text[offset..], vocabulary, states.scanning, &mut outdone) {
                if tail.stops.len() == MAX_STOPS {
                    return;
                }
                tail.stops = [(number, offset)].iter().chain(&*tail.stops).copied().collect();
            }
        }
    }
}

/// Whether a match that ends in a state, before `rest`, could be taken. It notes the entries whose shorter ones then cannot.
fn counts(
    state: &State,
    rest: &[u8],
    vocabulary: &Vocabulary,
    scanning: Scanning,
    outdone: &mut Vec<u32>,
) -> bool {
    let mut counts = rest.is_empty();
    for (entry, lookahead) in &state.matched {
        if vocabulary.entry(*entry).has_trailing_context() {
            counts = true;
        } else if !outdone.contains(entry) && vocabulary.may_end_at(*entry, lookahead, rest) {
            counts = true;
            if scanning != Scanning::None {
                outdone.push(*entry);
            }
        }
    }
    counts
}
