//! Whether one grammar has all the token sequences of another. It reads prefixes with both at once, the shortest first, and
//! goes on with only one of those that leave the same two remainders. If no new pair is left, that is a proof.
//!
//! With nesting, pairs never run out. So a proof may also cut a pair in two, as Korenjak and Hopcroft (1966) do: if the tops
//! of our stacks allow no more than the tops of theirs, and likewise what lies below, then so do the whole stacks.

use rustc_hash::{FxHashMap, FxHashSet};

use super::remainders::{Remainder, Remainders};
use crate::cfg::SymbolId;
use crate::source::{Activity, Budget, Result};

/// It bounds the height of stacks, on which remainders recurse.
const LONGEST: u32 = 1000;
/// What a pair costs, beside the work on its remainders.
const STEPS_PER_PAIR: usize = 4;
/// A proof gets this part of the steps. It cuts where so many pairs speak for each half.
const PROOF_SHARE: usize = 8;
const TRIAL_PAIRS: usize = 64;

/// Ours and theirs.
type Pair = [Remainder; 2];

pub struct Inclusion<'a> {
    ours: Remainders,
    theirs: Remainders,
    /// Their terminal for one of ours.
    twin: &'a dyn Fn(SymbolId) -> Option<SymbolId>,
    budget: &'a Budget,
    steps: usize,
    plausible: FxHashMap<Pair, bool>,
}

pub struct Outcome {
    /// A sequence that only our grammar has.
    pub witness: Option<Vec<SymbolId>>,
    /// There is none with fewer tokens. `None` if there is none at all.
    pub below: Option<u32>,
}

/// A prefix, as the place of the one before it and a token, with what it leaves of each grammar.
struct Prefix {
    last: Option<(usize, SymbolId)>,
    pair: Pair,
    length: u32,
}

impl<'a> Inclusion<'a> {
    pub fn new(
        [ours, theirs]: [Remainders; 2],
        twin: &'a dyn Fn(SymbolId) -> Option<SymbolId>,
        budget: &'a Budget,
    ) -> Self {
        Self { ours, theirs, twin, budget, steps: 0, plausible: FxHashMap::default() }
    }

    pub fn decide(mut self, length: Option<u32>, steps: usize) -> Result<Outcome> {
        if self.prove(steps / PROOF_SHARE)? {
            return Ok(Outcome { witness: None, below: None });
        }
        self.search(length, steps)
    }

    fn is_within(&self, steps: usize) -> Result<bool> {
        let spent = self.steps + self.ours.steps + self.theirs.steps;
        self.budget.report(Activity::Search, spent).map(|()| spent <= steps)
    }

    /// The pair after each token that our grammar allows, the end among them.
    fn successors(&mut self, [our, their]: Pair) -> Vec<(SymbolId, Pair)> {
        let (ours, theirs) = (self.ours.successors(our), self.theirs.successors(their));
        self.steps += STEPS_PER_PAIR + ours.len();
        let answer = |token: SymbolId| {
            let twin = if token == SymbolId::END { Some(token) } else { (self.twin)(token) };
            twin.and_then(|twin| theirs.get(&twin)).copied().unwrap_or(Remainder::NONE)
        };
        ours.iter().map(|(&token, &after)| (token, [after, answer(token)])).collect()
    }

    fn search(&mut self, length: Option<u32>, steps: usize) -> Result<Outcome> {
        let initial = [self.ours.initial, self.theirs.initial];
        let mut prefixes = vec![Prefix { last: None, pair: initial, length: 0 }];
        let (mut seen, mut done) = (FxHashSet::from_iter([initial]), 0);
        while let Some(&Prefix { pair, length: read, .. }) = prefixes.get(done) {
            if !self.is_within(steps)? || read > length.unwrap_or(LONGEST).min(LONGEST) {
                let fits =
                    |witness: &Vec<SymbolId>| length.is_none_or(|length| witness.len() <= length as usize);
                return Ok(Outcome { witness: self.any_witness(&prefixes).filter(fits), below: Some(read) });
            }
            for (token, after) in self.successors(pair) {
                if token == SymbolId::END && after[1] == Remainder::NONE {
                    return Ok(Outcome { witness: Some(tokens(&prefixes, done)), below: Some(read) });
                }
                if token != SymbolId::END && seen.insert(after) {
                    prefixes.push(Prefix { last: Some((done, token)), pair: after, length: read + 1 });
                }
            }
            done += 1;
        }
        Ok(Outcome { witness: None, below: None })
    }

    /// Any ending will do for a prefix that only our grammar has, though it may not give the shortest witness.
    fn any_witness(&mut self, prefixes: &[Prefix]) -> Option<Vec<SymbolId>> {
        let stray = prefixes.iter().position(|own| own.pair[1] == Remainder::NONE)?;
        Some([tokens(prefixes, stray), self.ours.completion(prefixes[stray].pair[0])?].concat())
    }

    /// Each pair is either followed through every token, or cut into two smaller ones. A witness for it would give one that
    /// is shorter, or as long and for a smaller pair, so there is none if all pairs are dealt with. A failure shows nothing.
    fn prove(&mut self, steps: usize) -> Result<bool> {
        let initial = [self.ours.initial, self.theirs.initial];
        let (mut pairs, mut seen, mut done) = (vec![(initial, 0)], FxHashSet::from_iter([initial]), 0);
        while let Some(&(pair, depth)) = pairs.get(done) {
            if pair[1] == Remainder::NONE || depth > LONGEST || !self.is_within(steps)? {
                return Ok(false);
            }
            let next = match self.halves(pair, steps)? {
                Some(halves) => halves.to_vec(),
                None => self.successors(pair).into_iter().map(|(_, after)| after).collect(),
            };
            pairs.extend(next.into_iter().filter(|&own| seen.insert(own)).map(|own| (own, depth + 1)));
            done += 1;
        }
        Ok(true)
    }

    fn halves(&mut self, [our, their]: Pair, steps: usize) -> Result<Option<[Pair; 2]>> {
        let theirs = self.theirs.cuts(their);
        for [our_top, our_rest] in self.ours.cuts(our) {
            for &[their_top, their_rest] in &theirs {
                let halves = [[our_top, their_top], [our_rest, their_rest]];
                if self.is_within(steps)? && halves.iter().all(|&half| self.is_plausible(half)) {
                    return Ok(Some(halves));
                }
            }
        }
        Ok(None)
    }

    /// Whether the first few tokens show no witness.
    fn is_plausible(&mut self, pair: Pair) -> bool {
        self.steps += 1;
        if let Some(&known) = self.plausible.get(&pair) {
            return known;
        }
        let (mut pairs, mut done) = (vec![pair], 0);
        while done < pairs.len().min(TRIAL_PAIRS) && pairs[done][1] != Remainder::NONE {
            for (_, after) in self.successors(pairs[done]) {
                if !pairs.contains(&after) {
                    pairs.push(after);
                }
            }
            done += 1;
        }
        let is_plausible = pairs.iter().all(|own| own[1] != Remainder::NONE);
        self.plausible.insert(pair, is_plausible);
        is_plausible
    }
}

fn tokens(prefixes: &[Prefix], at: usize) -> Vec<SymbolId> {
    let backwards = std::iter::successors(prefixes[at].last, |&(before, _)| prefixes[before].last);
    let mut tokens: Vec<SymbolId> = backwards.map(|(_, token)| token).collect();
    tokens.reverse();
    tokens
}
