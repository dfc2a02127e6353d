//! The shortest sentences that one grammar has and another lacks.
//!
//! Without priorities, such a sentence must use a rule or token that the other grammar lacks, so only
//! those sentences are made and parsed. With priorities, any sentence may differ. If the short ones show nothing,
//! [`Inclusion`] goes further, and where that cannot speak for the texts, so does the listing of sentences.

use super::changing::some_changing_sentences;
use super::inclusion::{Inclusion, Outcome};
use super::remainders::Remainders;
use super::sentences::{Sentences, Wanted, shortest_sentences};
use super::shortest::Rules;
use super::words::Words;
use super::{Sample, TrialParser};
use crate::cfg::{RuleId, SymbolId, Syntax};
use crate::source::Result;
use crate::support::Order;

/// Unless told, the first listing goes to this length, and in any case somewhat beyond its shortest sentence.
const LENGTH: u32 = 12;
/// How many sentences of one length are tried at an effort of 1.
const CAPACITY: usize = 1000;
/// The last listing would rather be complete than long.
const LAST_CAPACITY: usize = 30_000;
/// How many sentences are also tried with no blanks between their tokens.
const JOINED: usize = 300;
/// How many steps each search may take at that effort.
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
    let mut search = Search { ours, theirs, words, count, effort, found: Vec::new(), tried: Vec::new() };
    let mut untried = search.list(&passes, start, length, CAPACITY)?;
    if syntax.is_transformative {
        untried = Some(search.follow_changes(start, length)?);
    }
    let is_open = |search: &Search<'_>, untried: Option<u32>| {
        search.found.is_empty()
            && untried.is_some_and(|untried| length.is_none_or(|length| untried <= length))
    };
    if is_open(&search, untried) && !syntax.is_transformative {
        let (below, is_exact) = search.read_together(start, length)?;
        if is_exact {
            untried = below.zip(untried).map(|(one, other)| one.max(other));
        } else if length.is_none() && is_open(&search, untried) {
            let further = search.list(&passes, start, Some(u32::MAX), LAST_CAPACITY)?;
            untried = further.zip(untried).map(|(one, other)| one.max(other));
        }
    }
    let may_join = search.may_join_tokens()?;
    if may_join && search.found.is_empty() {
        search.try_without_blanks(start, length)?;
    }
    let Search { found, tried, .. } = search;
    let mut surplus = Surplus { sentences: found, untried, longer: 0, is_sampled: false };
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
    surplus.is_sampled = may_join || syntax.lexicon.differs_beyond_literals(&other.lexicon);
    surplus.longer = tried
        .iter()
        .filter(|&&tokens| surplus.untried.is_some_and(|untried| tokens >= untried as usize))
        .count();
    surplus.sentences.order_by_key(|sample| sample.tokens);
    surplus.sentences.truncate(count);
    Ok(surplus)
}

struct Search<'a> {
    ours: &'a mut TrialParser,
    theirs: &'a mut TrialParser,
    words: Words,
    count: usize,
    effort: usize,
    found: Vec<Sample>,
    /// The length of each sentence that the last listing has parsed.
    tried: Vec<usize>,
}

impl Search<'_> {
    /// Keeps a text if only our grammar has it, and says so. Adds the work to `steps`.
    fn try_out(&mut self, sample: Sample, steps: &mut usize) -> Result<bool> {
        let start = self.theirs.syntax().start;
        if let Some(trees) = start.map_or(Ok(None), |start| self.theirs.parse(start, &sample.text))? {
            *steps += trees.forest.size().saturating_sub(20 * sample.tokens);
            return Ok(false);
        }
        let is_ours = self.ours.accepts(&sample.text)?;
        if is_ours && !self.found.contains(&sample) {
            self.found.push(sample);
        }
        Ok(is_ours)
    }

    /// Parses the sentences of some rules, each with the offset of its start symbol. Gives the first length that it has not covered.
    fn list(
        &mut self,
        passes: &[(Rules, SymbolId)],
        start: SymbolId,
        length: Option<u32>,
        capacity: usize,
    ) -> Result<Option<u32>> {
        let (capacity, steps, mut untried) = (capacity * self.effort, STEPS * self.effort, None);
        self.tried.clear();
        for (rules, offset) in passes {
            let mut sentences = Sentences::new(rules, SymbolId(offset.0 + start.0), capacity);
            let (mut found, mut crowded) = (0, None);
            let length = length.unwrap_or(LENGTH.max(sentences.length.saturating_add(LENGTH / 3)));
            while sentences.length <= length && found < self.count {
                let Some(of_length) = sentences.next(steps, &self.ours.budget)? else { break };
                if of_length.len() == capacity {
                    crowded.get_or_insert(sentences.length - 1);
                }
                for tokens in &of_length {
                    if found == self.count || sentences.steps > steps {
                        crowded.get_or_insert(sentences.length - 1);
                        break;
                    }
                    let sample = self.words.spell(tokens, None);
                    sentences.steps += 20 * sample.tokens;
                    self.tried.push(sample.tokens);
                    found += usize::from(self.try_out(sample, &mut sentences.steps)?);
                }
            }
            untried = crowded.or((!sentences.is_finished()).then_some(sentences.length));
        }
        Ok(untried)
    }

    /// The same for our sentences where the rules do not tell them, since a text changes those.
    fn follow_changes(&mut self, start: SymbolId, length: Option<u32>) -> Result<u32> {
        let sentences = some_changing_sentences(self.ours, start, self.effort)?;
        let (longest, mut found) = (length.unwrap_or(u32::MAX), 0);
        self.tried.clear();
        for sample in sentences.samples.into_iter().filter(|sample| sample.tokens <= longest as usize) {
            if found == self.count {
                return Ok(sentences.below.min(sample.tokens as u32));
            }
            self.tried.push(sample.tokens);
            found += usize::from(self.try_out(sample, &mut 0)?);
        }
        Ok(sentences.below.min(longest.saturating_add(1)))
    }

    /// Whether they have a literal of their own that begins with a token of ours, and so could take several of ours for one.
    fn may_join_tokens(&mut self) -> Result<bool> {
        let (syntax, other) = (self.ours.syntax().clone(), self.theirs.syntax().clone());
        self.ours.lexer.scanner.set_modes(&[0]);
        for terminal in other.terminals().filter(|&own| syntax.symbol_id(other.symbol(own).key).is_none()) {
            let Some(text) = other.keyword(terminal) else { continue };
            if self.ours.matches(text, 0)?.first().is_some_and(|found| found.end < text.len()) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn try_without_blanks(&mut self, start: SymbolId, length: Option<u32>) -> Result<()> {
        for sample in shortest_sentences(self.ours, start, Wanted::count(JOINED), STEPS)?.0 {
            let is_wanted =
                self.found.len() < self.count && length.is_none_or(|length| sample.tokens <= length as usize);
            if is_wanted {
                self.try_out(Sample { text: sample.text.replace(' ', ""), ..sample }, &mut 0)?;
            }
        }
        Ok(())
    }

    /// Gives the length below which their rules have all of our sequences of tokens, and whether that holds for the texts too.
    fn read_together(&mut self, start: SymbolId, length: Option<u32>) -> Result<(Option<u32>, bool)> {
        let (syntax, other) = (self.ours.syntax().clone(), self.theirs.syntax().clone());
        let Some(other_start) = other.start else { return Ok((None, false)) };
        let their_words = Words::new(self.theirs).without_error(self.theirs);
        let remainders = [
            Remainders::new(&Rules::of(&syntax, &self.words), start),
            Remainders::new(&Rules::of(&other, &their_words), other_start),
        ];
        let twin = |terminal: SymbolId| {
            other.symbol_id(syntax.symbol(terminal).key).filter(|&own| other.is_terminal(own))
        };
        let Outcome { witness, below } =
            Inclusion::new(remainders, &twin, &self.ours.budget).decide(length, STEPS * self.effort)?;
        let is_confirmed =
            witness.map_or(Ok(true), |tokens| self.try_out(self.words.spell(&tokens, None), &mut 0))?;
        // A terminal of theirs alone could take a part of our text.
        let cuts_alike =
            other.terminals().skip(1).all(|own| syntax.symbol_id(other.symbol(own).key).is_some());
        Ok((below, is_confirmed && cuts_alike && !other.has_filters()))
    }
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
