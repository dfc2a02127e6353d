//! The whole deterministic automaton of a mode's tokens, which a scanner only ever builds in part.

use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;

use super::Vocabulary;
use crate::source::{Budget, Error, Result};
use crate::support::Order;

const MAX_STATES: usize = 50_000;

/// States are numbered breadth first from the start.
pub struct TokenAutomaton {
    pub states: Vec<State>,
}

pub struct State {
    /// The entries that match here, the winner first.
    pub matched: Vec<u32>,
    /// Those with a readable byte first.
    pub edges: Vec<(RangeInclusive<u8>, u32)>,
    /// The state before it on a shortest way here, and the byte between.
    parent: Option<(u32, u8)>,
}

/// How well a byte reads in an example; less is better.
fn plainness(byte: u8) -> (u8, u8) {
    let class = [
        byte.is_ascii_lowercase(),
        (b'1'..=b'9').contains(&byte),
        byte.is_ascii_alphanumeric(),
        byte.is_ascii_graphic(),
        byte == b' ',
        true,
    ];
    (class.iter().position(|&is_in| is_in).unwrap_or(0) as u8, byte)
}

impl TokenAutomaton {
    pub fn new(vocabulary: &Vocabulary, mode: usize, budget: &Budget) -> Result<Self> {
        let machines = &vocabulary.machines.regular();
        let start = machines.start(vocabulary.machines_of(mode));
        // Every state's ranges are cut where the start's are, so each edge can be set beside one of the start's.
        let first_cuts = machines.byte_ranges(&start);
        let (mut threads, mut numbers) = (vec![start], FxHashMap::default());
        let mut states = vec![State { matched: Vec::new(), edges: Vec::new(), parent: None }];
        let mut done = 0;
        while done < states.len() {
            budget.check()?;
            if states.len() > MAX_STATES {
                return Err(Error::new(format!(
                    "the automaton of all tokens has more than {MAX_STATES} states"
                )));
            }
            let own = std::mem::take(&mut threads[done]);
            let mut ranges = machines.byte_ranges(&own);
            ranges.order_by_key(|range| plainness(Self::plainest(range)));
            for range in ranges {
                let next = machines.step(&own, Some(*range.start()));
                if next.is_empty() {
                    continue;
                }
                let target = *numbers.entry(next).or_insert_with_key(|next| {
                    states.push(State {
                        matched: machines.matched(next).collect(),
                        edges: Vec::new(),
                        parent: Some((done as u32, Self::plainest(&range))),
                    });
                    threads.push(next.clone());
                    states.len() as u32 - 1
                });
                let cuts = first_cuts
                    .iter()
                    .flat_map(|cut| [Some(*cut.start()), cut.end().checked_add(1)])
                    .flatten();
                let mut starts: Vec<u8> =
                    [*range.start()].into_iter().chain(cuts.filter(|cut| range.contains(cut))).collect();
                starts.dedup();
                let ends = starts.iter().skip(1).map(|next| next - 1).chain([*range.end()]);
                states[done].edges.extend(starts.iter().zip(ends).map(|(&start, end)| (start..=end, target)));
            }
            states[done].edges.order_by_key(|(range, _)| plainness(Self::plainest(range)));
            done += 1;
        }
        Ok(Self { states })
    }

    pub fn plainest(range: &RangeInclusive<u8>) -> u8 {
        range.clone().min_by_key(|&byte| plainness(byte)).unwrap_or(0)
    }

    pub fn step(&self, state: u32, byte: u8) -> Option<u32> {
        self.states[state as usize]
            .edges
            .iter()
            .find(|(range, _)| range.contains(&byte))
            .map(|&(_, target)| target)
    }

    /// A shortest text that leads to a state.
    pub fn text(&self, state: u32) -> Vec<u8> {
        let steps = std::iter::successors(self.states[state as usize].parent, |&(state, _)| {
            self.states[state as usize].parent
        });
        steps.map(|(_, byte)| byte).collect::<Vec<u8>>().into_iter().rev().collect()
    }

    /// A shortest text that leads from a state to one where `is_wanted` accepts an entry that matches. It only
    /// tries the states that `leads_on` accepts.
    pub fn ending(
        &self,
        from: u32,
        leads_on: impl Fn(u32) -> bool,
        is_wanted: impl Fn(u32) -> bool,
    ) -> Vec<u8> {
        let (mut queue, mut seen) =
            (std::collections::VecDeque::from([(from, Vec::new())]), rustc_hash::FxHashSet::default());
        while let Some((state, text)) = queue.pop_front() {
            let State { matched, edges, .. } = &self.states[state as usize];
            if matched.iter().any(|&entry| is_wanted(entry)) {
                return text;
            }
            let new = edges.iter().filter(|(_, target)| leads_on(*target) && seen.insert(*target));
            queue
                .extend(new.map(|(range, target)| (*target, [&text[..], &[Self::plainest(range)]].concat())));
        }
        Vec::new()
    }
}
