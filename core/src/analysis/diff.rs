//! The shortest sentences that one grammar has and another lacks.
//!
//! Without priorities, such a sentence must use a rule or token that the other grammar lacks, so only
//! those sentences are made and parsed. With priorities, any sentence may differ.

use super::sentences::{Sentences, Wanted, shortest_sentences};
use super::shortest::Rules;
use super::words::Words;
use super::{Sample, TrialParser};
use crate::cfg::{RuleId, SymbolId, Syntax};
use crate::source::Result;

/// Unless told, a pass goes to this length, and in any case somewhat beyond its shortest sentence.
const LENGTH: u32 = 12;
/// How many sentences of one length are tried, and how many steps a pass may take, at an effort of 1.
const CAPACITY: usize = 1000;
const STEPS: usize = 6_000_000;

pub struct Surplus {
    /// The shortest first.
    pub sentences: Vec<Sample>,
    /// Every sentence with fewer tokens was tried. `None` if every sentence was.
    pub untried: Option<u32>,
    /// How many of the others were tried all the same.
    pub longer: usize,
    /// Whether the two scan differently in a way that a few texts cannot cover.
    pub is_sampled: bool,
}

/// Looks for `count` sentences that `ours` accepts and `theirs` rejects.
pub fn compare(
    ours: &mut TrialParser,
    theirs: &mut TrialParser,
    count: usize,
    length: Option<u32>,
    effort: usize,
) -> Result<Surplus> {
    let (syntax, other) = (ours.syntax().clone(), theirs.syntax().clone());
    let Some(start) = syntax.start else {
        return Ok(Surplus { sentences: Vec::new(), untried: None, longer: 0, is_sampled: false });
    };
    let mut words = Words::new(ours).without_error(ours);
    let new_words = if syntax.lexicon == other.lexicon { Vec::new() } else { words.contrast(ours, theirs) };
    let rules = Rules::of(&syntax, &words);
    let mut passes = Vec::new();
    if syntax.start_key() == other.start_key() {
        passes.push(through_novelties(&rules, &syntax, &other, &new_words));
    }
    if passes.is_empty() || (other.has_filters() && !syntax.filters_like(&other)) {
        passes.push((rules, SymbolId(0)));
    }
    let mut surplus = Surplus { sentences: Vec::new(), untried: None, longer: 0, is_sampled: false };
    let mut tried = Vec::new();
    for (rules, offset) in passes {
        let mut sentences = Sentences::new(&rules, SymbolId(offset.0 + start.0), CAPACITY * effort);
        let (mut found, mut crowded) = (0, None);
        let length = length.unwrap_or(LENGTH.max(sentences.length.saturating_add(LENGTH / 3)));
        while sentences.length <= length && found < count {
            let Some(of_length) = sentences.next(STEPS * effort, &ours.budget)? else { break };
            crowded = crowded.or((of_length.len() == CAPACITY * effort).then_some(sentences.length - 1));
            for sample in of_length.iter().map(|tokens| words.spell(tokens, None)) {
                sentences.steps += 20 * sample.tokens;
                if found < count {
                    tried.push(sample.tokens);
                }
                if found == count {
                    crowded = crowded.or(Some(sentences.length - 1));
                } else if !theirs.accepts(&sample.text)? && ours.accepts(&sample.text)? {
                    found += 1;
                    if !surplus.sentences.contains(&sample) {
                        surplus.sentences.push(sample);
                    }
                }
            }
        }
        surplus.untried = crowded.or((!sentences.is_finished()).then_some(sentences.length));
    }
    let layout = Words::new_layout(&syntax, &other);
    if !layout.is_empty()
        && let Some(shortest) = shortest_sentences(ours, start, Wanted::count(1), STEPS)?.0.pop()
    {
        for text in layout.iter().flat_map(|layout| {
            [
                format!("{} {layout}", shortest.text),
                format!("{}{layout}", shortest.text),
                format!("{layout}\n{}", shortest.text),
            ]
        }) {
            if ours.accepts(&text)? && !theirs.accepts(&text)? {
                surplus.sentences.push(Sample { text, ..shortest });
                break;
            }
        }
    }
    surplus.is_sampled = syntax.lexicon.differs_beyond_literals(&other.lexicon);
    surplus.longer = tried
        .iter()
        .filter(|&&tokens| surplus.untried.is_some_and(|untried| tokens >= untried as usize))
        .count();
    surplus.sentences.sort_by_key(|sample| sample.tokens);
    surplus.sentences.truncate(count);
    Ok(surplus)
}

/// Adds a twin of each symbol, for its texts that use something new. Returns the offset of the twins.
fn through_novelties(
    rules: &Rules,
    syntax: &Syntax,
    other: &Syntax,
    new_words: &[SymbolId],
) -> (Rules, SymbolId) {
    let twin = |symbol: SymbolId| SymbolId::new(rules.symbol_count + symbol.index());
    let mut marked = Rules { symbol_count: 2 * rules.symbol_count, ..rules.clone() };
    marked.list.extend(new_words.iter().map(|&terminal| (twin(terminal), vec![terminal])));
    for (rule, (head, body)) in rules.list.iter().enumerate() {
        if !other.sees(syntax.rule(RuleId::new(rule)).key) {
            marked.list.push((twin(*head), body.clone()));
            continue;
        }
        for at in (0..body.len()).filter(|&at| !syntax.is_terminal(body[at]) || new_words.contains(&body[at]))
        {
            marked.list.push((twin(*head), [&body[..at], &[twin(body[at])], &body[at + 1..]].concat()));
        }
    }
    (marked, twin(SymbolId(0)))
}
