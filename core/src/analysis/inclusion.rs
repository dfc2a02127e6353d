//! Whether one grammar has all the token sequences of another. It reads prefixes with both at once, the shortest first, and
//! goes on with only one of those that leave the same two remainders. If no new pair is left, that is a proof.

use rustc_hash::FxHashSet;

use super::remainders::{Remainder, Remainders};
use crate::cfg::SymbolId;
use crate::source::{Activity, Budget, Result};

/// It bounds the height of stacks, on which remainders recurse.
const LONGEST: u32 = 1000;
/// What a pair costs, beside the work on its remainders.
const STEPS_PER_PAIR: usize = 4;

pub struct Inclusion {
    /// A sequence that only the first has.
    pub witness: Option<Vec<SymbolId>>,
    /// There is none with fewer tokens. `None` if there is none at all.
    pub below: Option<u32>,
}

/// A prefix, as the place of the one before it and a token, with what it leaves of each grammar.
struct Prefix {
    last: Option<(usize, SymbolId)>,
    remainders: [Remainder; 2],
    length: u32,
}

impl Inclusion {
    /// `twin` gives the second's terminal for one of the first.
    pub fn search(
        [mut ours, mut theirs]: [Remainders; 2],
        twin: impl Fn(SymbolId) -> Option<SymbolId>,
        (length, steps): (Option<u32>, usize),
        budget: &Budget,
    ) -> Result<Self> {
        let initial = [ours.initial, theirs.initial];
        let mut prefixes = vec![Prefix { last: None, remainders: initial, length: 0 }];
        let (mut seen, mut done, mut tried) = (FxHashSet::from_iter([initial]), 0, 0);
        while let Some(&Prefix { remainders: [our, their], length: read, .. }) = prefixes.get(done) {
            let spent = ours.steps + theirs.steps + tried + STEPS_PER_PAIR * prefixes.len();
            budget.report(Activity::Search, spent)?;
            if spent > steps || read > length.unwrap_or(LONGEST).min(LONGEST) {
                // Any ending will do for a prefix that only the first has, though it may not give the shortest witness.
                let stray = prefixes.iter().position(|own| own.remainders[1] == Remainder::NONE);
                let witness = stray.and_then(|at| {
                    Some([tokens(&prefixes, at), ours.completion(prefixes[at].remainders[0])?].concat())
                });
                let fits =
                    |witness: &Vec<SymbolId>| length.is_none_or(|length| witness.len() <= length as usize);
                return Ok(Self { witness: witness.filter(fits), below: Some(read) });
            }
            let answers = theirs.successors(their);
            for (&token, &after) in ours.successors(our).iter() {
                let answer =
                    twin(token).and_then(|twin| answers.get(&twin)).copied().unwrap_or(Remainder::NONE);
                if token == SymbolId::END && answer == Remainder::NONE {
                    return Ok(Self { witness: Some(tokens(&prefixes, done)), below: Some(read) });
                }
                if token != SymbolId::END && seen.insert([after, answer]) {
                    prefixes.push(Prefix {
                        last: Some((done, token)),
                        remainders: [after, answer],
                        length: read + 1,
                    });
                }
                tried += 1;
            }
            done += 1;
        }
        Ok(Self { witness: None, below: None })
    }
}

fn tokens(prefixes: &[Prefix], at: usize) -> Vec<SymbolId> {
    let backwards = std::iter::successors(prefixes[at].last, |&(before, _)| prefixes[before].last);
    let mut tokens: Vec<SymbolId> = backwards.map(|(_, token)| token).collect();
    tokens.reverse();
    tokens
}
