//! Random sentences of about a given length. One seed always gives the same ones.

use rustc_hash::FxHashSet;

use super::changing::some_changing_sentences;
use super::shortest::{LONGEST, NEVER, Rules, Shortest};
use super::words::{Words, samplers};
use super::{Sample, TrialParser};
use crate::cfg::SymbolId;
use crate::source::Result;
use crate::support::{Dice, Lists};

/// How many draws in a row may be repeats, or be rejected by priorities.
const MISSES: usize = 200;

/// Up to `count` distinct sentences, of at most `length` tokens if any is so short.
pub fn random_sentences(
    trial: &mut TrialParser,
    start: SymbolId,
    count: usize,
    length: u32,
    seed: u64,
) -> Result<Vec<Sample>> {
    let words = Words::new(trial).without_error(trial);
    let shortest = Shortest::new(Rules::of(trial.syntax(), &words));
    let samplers: Vec<_> = trial
        .syntax()
        .symbol_ids()
        .take(trial.syntax().terminal_count)
        .map(|terminal| samplers(terminal, trial.syntax()))
        .collect();
    let least = shortest.lengths[start.index()];
    let mut drawer = Drawer {
        by_head: shortest.rules.by_head(),
        reach: reach(&shortest, length),
        shortest,
        dice: Dice::with_seed(seed),
    };
    let (mut found, mut seen, mut misses) = (Vec::new(), FxHashSet::default(), 0);
    while found.len() < count && misses < MISSES && least <= LONGEST {
        let slack = length.saturating_sub(least);
        let slack = drawer.dice.within(if misses < 10 { slack / 2 } else { 0 }..=slack);
        let tokens = drawer.draw(start, slack);
        let varied = words
            .of(&tokens)
            .into_iter()
            .zip(&tokens)
            .map(|(word, &token)| word.varied(token, &samplers[token.index()], trial, &mut drawer.dice));
        let sample = Sample::of(&varied.collect::<Vec<_>>(), None);
        misses += 1;
        if seen.insert(sample.text.clone()) && trial.parse(start, &sample.text)?.is_some() {
            found.push(sample);
            misses = 0;
        }
    }
    // The rules that a text adds cannot be drawn, and without them there may be few sentences or none.
    if found.len() < count && trial.syntax().is_transformative {
        let mut others = some_changing_sentences(trial, start, 1)?.samples;
        let length = others.first().map_or(0, |first| first.tokens).max(length as usize);
        others.retain(|sample| sample.tokens <= length && !seen.contains(&sample.text));
        drawer.dice.shuffle(&mut others);
        others.truncate(count - found.len());
        found.append(&mut others);
    }
    Ok(found)
}

/// By symbol: the length of its longest text, or at least `enough`.
fn reach(shortest: &Shortest, enough: u32) -> Vec<u32> {
    let mut reach: Vec<u32> =
        shortest.lengths.iter().map(|&length| if length == NEVER { 0 } else { length }).collect();
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for (head, body) in shortest.rules.list.iter().rev().filter(|(_, body)| shortest.of(body) != NEVER) {
            let length =
                body.iter().fold(0u32, |sum, part| sum.saturating_add(reach[part.index()])).min(enough);
            has_changed |= length > reach[head.index()];
            reach[head.index()] = reach[head.index()].max(length);
        }
    }
    reach
}

struct Drawer {
    shortest: Shortest,
    by_head: Lists<usize>,
    reach: Vec<u32>,
    dice: Dice,
}

impl Drawer {
    /// A text that is longer than the shortest by up to `slack` tokens.
    fn draw(&mut self, start: SymbolId, slack: u32) -> Vec<SymbolId> {
        let Self { shortest, by_head, reach, dice } = self;
        let room = |symbols: &[SymbolId]| {
            symbols.iter().fold(0u32, |sum, part| sum.saturating_add(reach[part.index()]))
                - shortest.of(symbols)
        };
        let (mut tokens, mut pending, mut unspent) = (Vec::new(), vec![(start, slack)], 0);
        // Cycles and empty rules could go on for ever without a token.
        let mut fuel = 1000 + 100 * slack as usize;
        while let Some((symbol, share)) = pending.pop() {
            fuel = fuel.saturating_sub(1);
            if fuel == 0 || by_head[symbol.index()].is_empty() {
                tokens.extend(shortest.text(symbol));
                unspent += share;
                continue;
            }
            let allowed = shortest.lengths[symbol.index()] + share + std::mem::take(&mut unspent);
            let bodies = by_head[symbol.index()].iter().map(|&rule| &shortest.rules.list[rule].1[..]);
            let fitting: Vec<&[SymbolId]> = bodies.filter(|body| shortest.of(body) <= allowed).collect();
            // The more there is to spend, the likelier a rule that can spend it.
            let roomy: Vec<_> = fitting
                .iter()
                .copied()
                .filter(|body| shortest.of(body).saturating_add(room(body)) >= allowed)
                .collect();
            let is_roomy = !roomy.is_empty() && dice.within(0..=allowed) > 1;
            let body = dice.choice(if is_roomy { roomy } else { fitting }).unwrap_or_default();
            let mut shares = vec![0; body.len()];
            let growing: Vec<usize> = (0..body.len()).filter(|&at| room(&body[at..=at]) > 0).collect();
            for _ in shortest.of(body)..allowed {
                *dice.choice(&growing).map_or(&mut unspent, |&at| &mut shares[at]) += 1;
            }
            pending.extend(body.iter().copied().zip(shares).rev());
        }
        tokens
    }
}
