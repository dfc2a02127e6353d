//! A proof that a conflict is no ambiguity: after it, the two ways cannot read the same text to its end.
//!
//! Only the top of each stack is remembered, which leaves finitely many pairs of sets of stacks to try,
//! and allows more runs than there are (Bermudez and Schimpf 1990). So a proof holds; a failure says nothing.

use std::convert::Infallible;

use rustc_hash::FxHashMap;

use super::Fork;
use super::runs::{Runs, Top};
use super::search::Duty;
use crate::cfg::SymbolId;
use crate::support::components;
use crate::table::Automaton;

const DEPTH: usize = 4;

/// How far ahead a parser must look.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Horizon {
    Tokens(u32),
    /// No fixed number is known to be enough.
    Open,
}

pub fn horizon(fork: &Fork, automaton: &Automaton, steps: usize) -> Option<Horizon> {
    let mut runs = Runs { automaton, depth: DEPTH, is_whole: false, steps };
    let mut first = |way| match way {
        Duty::Reduce(rule) => runs.read(runs.reduced(&[fork.state], rule), fork.token),
        _ => Some(Vec::from_iter(runs.shifted(&[fork.state], fork.token))),
    };
    let first: [Vec<Top>; 2] = [first(fork.ways[0])?, first(fork.ways[1])?];
    if first.iter().any(Vec::is_empty) {
        return Some(Horizon::Tokens(1));
    }
    let (mut pairs, mut numbers) = (vec![first.clone()], FxHashMap::from_iter([(first, 0)]));
    let mut successors: Vec<Vec<u32>> = Vec::new();
    while let Some([one, other]) = pairs.get(successors.len()).cloned() {
        if fork.token == SymbolId::END || one.iter().any(|top| other.binary_search(top).is_ok()) {
            return None;
        }
        let mut next = Vec::new();
        for token in automaton.syntax.symbol_ids().take(automaton.syntax.terminal_count) {
            let one = runs.read(one.clone(), token)?;
            let other = if one.is_empty() { continue } else { runs.read(other.clone(), token)? };
            match other.is_empty() {
                true => {}
                false if token == SymbolId::END => return None,
                false => next.push(*numbers.entry([one, other]).or_insert_with_key(|pair| {
                    pairs.push(pair.clone());
                    pairs.len() as u32 - 1
                })),
            }
        }
        successors.push(next);
    }
    Some(longest_path(&successors).map_or(Horizon::Open, |length| Horizon::Tokens(length + 2)))
}

/// From vertex 0; `None` if it reaches a cycle.
fn longest_path(successors: &[Vec<u32>]) -> Option<u32> {
    let mut lengths: Vec<Option<u32>> = vec![None; successors.len()];
    let after = |vertex: u32| successors[vertex as usize].iter().copied();
    let Ok(()) = components::<_, Infallible>(successors.len(), [0], after, |members| {
        lengths[members[0] as usize] =
            after(members[0]).try_fold(0, |longest, next| Some(longest.max(lengths[next as usize]? + 1)));
        Ok(())
    });
    lengths[0]
}
