//! Real text for terminals. Each word is checked with the module's scanner, so a name is never a keyword.

use rustc_hash::FxHashSet;

use super::TrialParser;
use crate::cfg::{SymbolId, Syntax, TokenRule};
use crate::grammar::{Matcher, Sampler, Scanning, Text, Yield};
use crate::support::{Dice, common_prefix};

/// How many random texts are tried for a pattern whose plainest text belongs to another token.
const ATTEMPTS: u32 = 200;
/// How many modes a word may pop.
const DEPTH: usize = 3;

#[derive(Clone, Debug)]
pub struct Word {
    pub text: String,
    /// The layout that ends the word.
    pub gap: &'static str,
    /// The mode that it is read in, how many modes it takes off the stack, and those that it puts on.
    modes: (usize, usize, Vec<usize>),
}

/// By terminal: a word for each mode that has one.
#[derive(Clone)]
pub struct Words(Vec<Vec<Word>>);

/// A sentence as text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sample {
    pub text: String,
    pub tokens: usize,
    /// The token before which something happens, and its first byte.
    pub mark: Option<(usize, usize)>,
}

/// Whether a text is one token of a terminal and then only layout. Where the context decides, a tie will do.
fn reads_as(text: &str, length: usize, terminal: SymbolId, trial: &mut TrialParser) -> Option<()> {
    let (mut at, mut is_read) = (0, false);
    while at < text.len() {
        let matches = trial.matches(text, at).ok()?;
        let rivals = if trial.syntax().lexicon.scanning == Scanning::Longest { 1 } else { matches.len() };
        let wanted =
            matches.iter().take(rivals).find(|found| !is_read && found.result == Yield::Token(terminal));
        let found = wanted.or(matches
            .iter()
            .take(rivals)
            .find(|found| matches!(found.result, Yield::Skip | Yield::More)))?;
        is_read |= wanted.is_some();
        (wanted.is_none() || found.end == length).then_some(())?;
        trial.lexer.scanner.take(found);
        at = found.end;
    }
    is_read.then_some(())
}

impl Word {
    /// `None` unless the scanner reads the text as that terminal.
    pub fn checked(text: String, terminal: SymbolId, mode: usize, trial: &mut TrialParser) -> Option<Self> {
        // What lies below the mode is not known, and stands in as the first mode.
        let before: Vec<usize> = std::iter::repeat_n(0, DEPTH).chain([mode]).collect();
        let gap = [" ", "\n", ""].into_iter().find(|gap| {
            trial.lexer.scanner.set_modes(&before);
            reads_as(&format!("{text}{gap}"), text.len(), terminal, trial).is_some()
        });
        // A token with a trailing context is no token alone. The parse of a sentence shows if the right thing follows.
        let own = trial.syntax().lexicon.rules.iter().filter(|rule| rule.terminal() == Some(terminal));
        let context =
            own.filter(|_| gap.is_none()).find_map(|rule| rule.scan.as_ref()?.before.as_ref().map(plainest));
        let gap = gap.or_else(|| {
            trial.lexer.scanner.set_modes(&before);
            let first = *trial.matches(&(text.clone() + &context?), 0).ok()?.first()?;
            trial.lexer.scanner.take(&first);
            (first.result == Yield::Token(terminal) && first.end == text.len()).then_some("")
        })?;
        let after = trial.lexer.scanner.modes();
        let kept = common_prefix(&before, after);
        Some(Self { text, gap, modes: (mode, before.len() - kept, after[kept..].to_vec()) })
    }

    /// Another word that can stand in its place, if one is found in a few tries.
    pub fn varied(
        &self,
        terminal: SymbolId,
        samplers: &[Sampler],
        trial: &mut TrialParser,
        dice: &mut Dice,
    ) -> Self {
        let attempt = |_| {
            Self::checked(dice.choice(samplers)?.text(3, dice), terminal, self.modes.0, trial)
                .filter(|word| word.modes == self.modes)
        };
        (0..10).find_map(attempt).unwrap_or_else(|| self.clone())
    }
}

fn matchers(terminal: SymbolId, syntax: &Syntax) -> Vec<Matcher> {
    syntax
        .lexicon
        .rules
        .iter()
        .filter(|rule| rule.terminal() == Some(terminal))
        .map(|rule| rule.matcher.clone())
        .collect()
}

/// Those of a terminal's patterns.
pub fn samplers(terminal: SymbolId, syntax: &Syntax) -> Vec<Sampler> {
    matchers(terminal, syntax).iter().filter(|matcher| matcher.text().is_none()).map(Sampler::new).collect()
}

fn plainest(matcher: &Matcher) -> String {
    Sampler::new(matcher).plainest()
}

/// Texts that may be words of a terminal in a mode, the plainest first.
fn candidates(
    terminal: SymbolId,
    mode: &str,
    suggested: &[String],
    syntax: &Syntax,
) -> impl Iterator<Item = String> + use<> {
    let (rules, mut dice) = (&syntax.lexicon.rules, Dice::with_seed(0));
    let own = || rules.iter().filter(|rule| rule.terminal() == Some(terminal));
    let matchers: Vec<Matcher> = own()
        .filter(|rule| rule.is_in(mode, syntax.lexicon.usual_modes()))
        .map(|rule| rule.matcher.clone())
        .collect();
    let has_pattern = matchers.iter().any(|matcher| matcher.text().is_none());
    // A Yacc token's alias comes after its name, and reads better.
    let mut texts: Vec<String> = matchers.iter().rev().map(plainest).collect();
    for matcher in &matchers {
        if let Matcher::Caseless(text) = matcher {
            texts.extend([text.to_uppercase(), text.to_lowercase()]);
        }
    }
    texts.extend(suggested.iter().filter(|_| has_pattern).cloned());
    // A lexer may read the beginning of a token, such as a quote, in a rule that only changes the mode.
    let switches = |rule: &&TokenRule| rule.scan.as_ref().is_some_and(|scan| !scan.switches.is_empty());
    for opener in rules.iter().filter(switches).filter(|rule| {
        matchers.is_empty() && rule.terminal().is_none() && rule.is_in(mode, syntax.lexicon.usual_modes())
    }) {
        texts.extend(own().map(|rule| plainest(&opener.matcher) + &plainest(&rule.matcher)));
    }
    let samplers: Vec<Sampler> = matchers.iter().map(Sampler::new).collect();
    let varied = (0..if has_pattern { ATTEMPTS } else { 0 })
        .filter_map(move |attempt| Some(dice.choice(&samplers)?.text(1 + attempt / 20, &mut dice)));
    texts.into_iter().chain(varied)
}

/// By mode: up to `most` different words of a terminal, the plainest first.
pub fn spellings(terminal: SymbolId, most: usize, trial: &mut TrialParser) -> Vec<Vec<Word>> {
    let (syntax, mut by_mode) = (trial.syntax().clone(), Vec::new());
    for (mode, name) in syntax.lexicon.modes().iter().enumerate() {
        let mut seen = FxHashSet::default();
        let texts = candidates(terminal, name, &[], &syntax).filter(|text| seen.insert(text.clone()));
        by_mode
            .push(texts.filter_map(|text| Word::checked(text, terminal, mode, trial)).take(most).collect());
    }
    by_mode
}

impl Words {
    pub fn new(trial: &mut TrialParser) -> Self {
        let syntax = trial.syntax().clone();
        let modes = syntax.lexicon.modes();
        let mut words = |terminal| {
            let in_mode = |(mode, name): (usize, &Text)| {
                candidates(terminal, name, &[], &syntax)
                    .find_map(|text| Word::checked(text, terminal, mode, trial))
            };
            modes.iter().enumerate().filter_map(in_mode).collect()
        };
        Self(syntax.symbol_ids().take(syntax.terminal_count).map(&mut words).collect())
    }

    /// Leaves out Yacc's `error`, which stands for no real text.
    pub fn without_error(mut self, trial: &TrialParser) -> Self {
        let is_error = |at: usize| trial.syntax().error_token == Some(SymbolId::new(at));
        (0..self.0.len()).filter(|&at| is_error(at)).for_each(|at| self.0[at].clear());
        self
    }

    /// Gives each terminal that can have one a word that `other` does not read as the same terminal,
    /// and returns those terminals.
    pub fn contrast(&mut self, trial: &mut TrialParser, other: &mut TrialParser) -> Vec<SymbolId> {
        let (ours, theirs) = (trial.syntax().clone(), other.syntax().clone());
        let suggested: Vec<String> =
            theirs.lexicon.rules.iter().map(|rule| plainest(&rule.matcher)).collect();
        let (modes, their_modes) = (ours.lexicon.modes(), theirs.lexicon.modes());
        let mut changed = Vec::new();
        for (terminal, word) in ours
            .symbol_ids()
            .zip(&mut self.0)
            .filter_map(|(terminal, words)| Some((terminal, words.first_mut()?)))
        {
            let mode = word.modes.0;
            let their_mode = their_modes.iter().position(|name| *name == modes[mode]);
            let namesake = theirs.symbol_id(ours.symbol(terminal).key);
            // A token under another name is compared with the one that reads its plainest word.
            let reads_it = |&own: &SymbolId| {
                their_mode.is_some_and(|mode| Word::checked(word.text.clone(), own, mode, other).is_some())
            };
            let twin = namesake.or_else(|| theirs.terminals().find(reads_it)).zip(their_mode);
            let is_unknown = |word: &Word| {
                twin.is_none_or(|(twin, mode)| {
                    Word::checked(word.text.clone(), twin, mode, other)
                        .is_none_or(|theirs| theirs.gap != word.gap)
                })
            };
            if let Some(unknown) = candidates(terminal, &modes[mode], &suggested, &ours)
                .filter_map(|text| Word::checked(text, terminal, mode, trial))
                .find(is_unknown)
            {
                *word = unknown;
                changed.push(terminal);
            } else if namesake.is_none() {
                changed.push(terminal);
            }
        }
        changed
    }

    /// A text of each of the module's kinds of layout that `other` lacks.
    pub fn new_layout(syntax: &Syntax, other: &Syntax) -> Vec<String> {
        let is_new = |rule: &&TokenRule| {
            rule.result == Yield::Skip
                && other
                    .lexicon
                    .rules
                    .iter()
                    .all(|known| known.matcher != rule.matcher || known.result != Yield::Skip)
        };
        let mut texts: Vec<String> =
            syntax.lexicon.rules.iter().filter(is_new).map(|rule| plainest(&rule.matcher)).collect();
        if syntax.lexicon.skips_white_space && !other.lexicon.skips_white_space {
            texts.push(" ".to_owned());
        }
        texts
    }

    /// Whether every pattern has a word. Otherwise a text may exist that no search can spell.
    pub fn are_complete(&self, syntax: &Syntax) -> bool {
        let patterns = syntax
            .lexicon
            .rules
            .iter()
            .filter(|rule| !rule.is_inner && (rule.matcher.text().is_none() || rule.scan.is_some()));
        patterns.filter_map(|rule| rule.terminal()).all(|terminal| self.has(terminal))
    }

    pub fn has(&self, terminal: SymbolId) -> bool {
        !self.0[terminal.index()].is_empty()
    }

    /// Whether a terminal's word is white space.
    pub fn is_blank(&self, terminal: SymbolId) -> bool {
        self.0[terminal.index()]
            .first()
            .is_some_and(|word| !word.text.is_empty() && word.text.trim().is_empty())
    }

    /// Each token's word in the mode that the words before it lead to.
    pub fn of(&self, tokens: &[SymbolId]) -> Vec<Word> {
        let mut stack = vec![0];
        let word = |token: &SymbolId| {
            let words = &self.0[token.index()];
            let word = words.iter().find(|word| Some(&word.modes.0) == stack.last()).or(words.first())?;
            stack.truncate(stack.len().saturating_sub(word.modes.1));
            stack.extend(&word.modes.2);
            Some(word.clone())
        };
        tokens.iter().filter_map(word).collect()
    }

    pub fn spell(&self, tokens: &[SymbolId], mark: Option<usize>) -> Sample {
        Sample::of(&self.of(tokens), mark)
    }
}

impl Sample {
    pub(super) fn of(words: &[Word], mark: Option<usize>) -> Self {
        let (mut text, mut gap, mut starts) = (String::new(), "", Vec::new());
        for word in words {
            text += gap;
            starts.push(text.len());
            text += &word.text;
            gap = word.gap;
        }
        let mark = mark.map(|token| (token, starts.get(token).copied().unwrap_or(text.len())));
        Self { text, tokens: starts.len(), mark }
    }
}
