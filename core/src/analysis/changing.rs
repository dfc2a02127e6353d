//! The sentences of a grammar that changes while a text is parsed.
//!
//! Its rules do not tell them, so beginnings grow token by token, and the parser says what can come after each. A pattern
//! gets only a few texts, and a change may depend on any. So no search here proves that there are no other sentences.

use rustc_hash::{FxHashMap, FxHashSet};

use super::sentences::{Wanted, shortest_sentences};
use super::words::{Word, spellings};
use super::{Sample, TrialParser};
use crate::cfg::SymbolId;
use crate::grammar::Text;
use crate::parse::Outlook;
use crate::source::{Activity, Result};
use crate::support::Order;

/// The steps of a search at an effort of 1. A beginning takes one for each rule, and some more.
const STEPS: usize = 100_000;
const STEPS_OF_A_PARSE: usize = 50;
/// Those for the sentences of the module's own rules.
const PLAIN_STEPS: usize = 2_000_000;
/// How many texts a pattern gets.
const WORDS: usize = 8;
/// One length may use up this part of the steps that are left.
const SHARE: usize = 3;

pub struct ChangingSentences {
    /// The shortest first.
    pub samples: Vec<Sample>,
    /// Every sequence of fewer tokens was tried.
    pub below: u32,
}

#[derive(Clone, Default)]
struct Beginning {
    text: String,
    /// The layout that must come before the next word.
    gap: &'static str,
    /// Each by its name, or an added literal by its text.
    tokens: Vec<Text>,
}

impl Beginning {
    fn with(&self, token: &Text, word: &str, gap: &'static str) -> Self {
        let tokens = [&self.tokens[..], std::slice::from_ref(token)].concat();
        Self { text: format!("{}{}{word}", self.text, self.gap), gap, tokens }
    }
}

struct Search<'a> {
    trial: &'a mut TrialParser,
    /// By terminal and mode.
    words: FxHashMap<SymbolId, Vec<Vec<Word>>>,
}

/// Up to `count` sentences, each another sequence of tokens.
pub fn changing_sentences(
    trial: &mut TrialParser,
    start: SymbolId,
    count: usize,
    effort: usize,
) -> Result<ChangingSentences> {
    let cost = STEPS_OF_A_PARSE + trial.syntax().rules.len();
    let mut search = Search { trial, words: FxHashMap::default() };
    let (mut samples, mut seen) = (Vec::new(), FxHashSet::default());
    let (mut beginnings, mut length, mut steps) = (vec![Beginning::default()], 0, 0);
    let mut crowded = None;
    'lengths: while !beginnings.is_empty() && count > 0 {
        // If there are too many, an even sample of them goes on.
        let room = ((STEPS * effort - steps) / cost).div_ceil(SHARE);
        if beginnings.len() > room {
            crowded.get_or_insert(length);
            beginnings = (0..room).map(|at| beginnings[at * beginnings.len() / room].clone()).collect();
        }
        let mut longer = Vec::new();
        for beginning in beginnings {
            steps += cost;
            search.trial.budget.report(Activity::Search, steps)?;
            let Some(outlook) = search.trial.parser(start)?.outlook(&beginning.text)? else { continue };
            longer.extend(search.extended(&beginning, &outlook));
            if outlook.terminals.contains(&SymbolId::END)
                && !seen.contains(&beginning.tokens)
                && search.trial.parse(start, &beginning.text)?.is_some()
            {
                samples.push(Sample { text: beginning.text, tokens: length, mark: None });
                seen.insert(beginning.tokens);
            }
            if samples.len() == count {
                break 'lengths;
            }
        }
        (beginnings, length) = (longer, length + 1);
    }
    // The module's own rules lead further.
    if let Some(crowded) = crowded {
        let (plain, _) = shortest_sentences(trial, start, Wanted::count(count), PLAIN_STEPS * effort)?;
        let known: FxHashSet<String> = samples.iter().map(|sample| sample.text.clone()).collect();
        samples.extend(plain.into_iter().filter(|own| own.tokens >= crowded && !known.contains(&own.text)));
        samples.order_by_key(|sample| sample.tokens);
        samples.truncate(count);
    }
    Ok(ChangingSentences { samples, below: crowded.unwrap_or(length) as u32 })
}

/// As many as a search at some effort finds.
pub fn some_changing_sentences(
    trial: &mut TrialParser,
    start: SymbolId,
    effort: usize,
) -> Result<ChangingSentences> {
    changing_sentences(trial, start, STEPS * effort / STEPS_OF_A_PARSE, effort)
}

impl Search<'_> {
    /// A pattern gets a text that is no literal yet, and those that have become one, which a change may remove again.
    fn extended(&mut self, beginning: &Beginning, outlook: &Outlook) -> Vec<Beginning> {
        let mut longer = Vec::new();
        for &terminal in outlook.terminals.iter().filter(|&&terminal| terminal != SymbolId::END) {
            let name = self.trial.syntax().symbol(terminal).name.clone();
            for words in self.words.entry(terminal).or_insert_with(|| spellings(terminal, WORDS, self.trial))
            {
                let (taken, free): (Vec<&Word>, Vec<&Word>) =
                    words.iter().partition(|word| outlook.added.terminal(&word.text).is_some());
                for word in free.into_iter().take(1).chain(taken) {
                    if !outlook.literals.iter().any(|literal| **literal == word.text) {
                        longer.push(beginning.with(&name, &word.text, word.gap));
                    }
                }
            }
        }
        for literal in &outlook.literals {
            longer.push(beginning.with(literal, literal, beginning.gap));
        }
        longer
    }
}
