//! Tokens that lead a parser to a given stack.
//! A symbol's shortest text usually will do, but a precedence can bind it to the token after it.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::runs::Runs;
use super::sentences::{Sentences, Tokens};
use super::stacks::Distances;
use crate::cfg::SymbolId;
use crate::source::{Budget, Result};
use crate::table::Number;

/// How many texts of each length, and of how many lengths, are tried for one symbol.
const TEXTS: usize = 40;
const LENGTHS: usize = 4;
const STEPS: usize = 500_000;

#[derive(Default)]
pub struct Prefixes {
    texts: FxHashMap<SymbolId, Vec<Tokens>>,
}

impl Prefixes {
    /// `next` is the token after the prefix.
    pub fn to(
        &mut self,
        stack: &[Number],
        next: SymbolId,
        distances: &Distances,
        budget: &Budget,
    ) -> Result<Tokens> {
        let mut reversed = Vec::new();
        for pair in stack.windows(2).rev() {
            let Some(symbol) = distances.automaton.symbol_before(pair[1]) else { continue };
            let next = reversed.last().copied().unwrap_or(next);
            let fits = |text: &Tokens| {
                let mut runs = Runs {
                    automaton: &distances.automaton,
                    depth: usize::MAX,
                    is_whole: true,
                    steps: 200 + 50 * text.len(),
                };
                let tops = text.iter().try_fold(vec![vec![pair[0]]], |tops, &token| runs.read(tops, token));
                tops.and_then(|tops| runs.settled(tops, next))
                    .is_none_or(|tops| tops.iter().any(|top| top == pair))
            };
            let mut text = distances.shortest.text(symbol);
            let syntax = &distances.automaton.syntax;
            if syntax.has_filters() && !syntax.is_terminal(symbol) && !fits(&text) {
                text = self
                    .texts(symbol, distances, budget)?
                    .iter()
                    .find(|text| fits(text))
                    .cloned()
                    .unwrap_or(text);
            }
            reversed.extend(text.into_iter().rev());
        }
        reversed.reverse();
        Ok(reversed)
    }

    fn texts(&mut self, symbol: SymbolId, distances: &Distances, budget: &Budget) -> Result<&[Tokens]> {
        Ok(match self.texts.entry(symbol) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(place) => {
                let mut sentences = Sentences::new(&distances.shortest.rules, symbol, TEXTS);
                let lengths: Vec<_> =
                    (0..LENGTHS).map(|_| sentences.next(STEPS, budget)).collect::<Result<_>>()?;
                place.insert(lengths.into_iter().flatten().flatten().collect())
            }
        })
    }
}
