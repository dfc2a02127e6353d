//! Real text for terminals. Each word is checked with the module's scanner, so a name is never a keyword.

use fastrand::Rng;

use super::Lab;
use crate::grammar::{Matcher, Pattern, SymbolId, SymbolKind, Syntax};
use crate::scan::Scanner;

/// How many random texts are tried for a pattern whose plainest text belongs to another token.
const ATTEMPTS: u32 = 200;

#[derive(Clone, Debug)]
pub struct Word {
    text: String,
    /// The layout that ends the word.
    gap: &'static str,
}

/// By terminal. One that no text can stand for has no word.
#[derive(Clone)]
pub struct Words(Vec<Option<Word>>);

/// A sentence as text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sample {
    pub text: String,
    pub tokens: usize,
    /// The token before which something happens, and its first byte.
    pub mark: Option<(usize, usize)>,
}

impl Word {
    /// `None` unless the scanner reads the text as that terminal.
    fn checked(text: String, terminal: SymbolId, scanner: &mut Scanner) -> Option<Self> {
        let ends_it = |gap: &&str| {
            let padded = format!("{text}{gap}");
            let token = scanner.next(padded.as_bytes(), 0);
            (token.symbol, token.start, token.end as usize) == (terminal, 0, text.len())
                && scanner.next(padded.as_bytes(), text.len()).symbol == SymbolId::END
        };
        [" ", "\n", ""].into_iter().find(ends_it).map(|gap| Self { text, gap })
    }

    /// A random word, if one is found in a few tries.
    pub fn random(terminal: SymbolId, lab: &mut Lab, dice: &mut Rng) -> Option<Self> {
        let matchers = matchers(terminal, lab);
        let attempt = |_| Self::checked(sample(dice.choice(&matchers)?, 3, dice), terminal, &mut lab.scanner);
        (0..10).find_map(attempt)
    }
}

fn matchers(terminal: SymbolId, lab: &Lab) -> Vec<Matcher> {
    let own = lab.syntax().lexicon.matchers.iter().filter(|(_, symbol)| *symbol == Some(terminal));
    own.map(|(matcher, _)| matcher.clone()).collect()
}

fn sample(matcher: &Matcher, spread: u32, dice: &mut Rng) -> String {
    match matcher {
        Matcher::Literal(text) | Matcher::Caseless(text) => text.to_string(),
        Matcher::Pattern(pattern) => Pattern::sample(pattern, spread, dice),
    }
}

/// The words of a terminal among some suggested texts and then its own samples, the plainest first.
fn candidates<'a>(
    terminal: SymbolId,
    suggested: &'a [String],
    lab: &'a mut Lab,
) -> impl Iterator<Item = Word> + 'a {
    let (matchers, mut dice) = (matchers(terminal, lab), Rng::with_seed(0));
    let has_pattern = matchers.iter().any(|matcher| matcher.text().is_none());
    // A Yacc token's alias comes after its name, and reads better.
    let plain: Vec<String> = matchers.iter().rev().map(|matcher| sample(matcher, 0, &mut dice)).collect();
    let varied = (0..if has_pattern { ATTEMPTS } else { 0 })
        .filter_map(move |attempt| Some(sample(dice.choice(&matchers)?, 1 + attempt / 20, &mut dice)));
    let suggested = suggested.iter().filter(move |_| has_pattern).cloned();
    (plain.into_iter().chain(suggested).chain(varied))
        .filter_map(move |text| Word::checked(text, terminal, &mut lab.scanner))
}

impl Words {
    pub fn new(lab: &mut Lab) -> Self {
        let terminals = lab.syntax().symbol_ids().take(lab.syntax().terminal_count);
        Self(terminals.map(|terminal| candidates(terminal, &[], lab).next()).collect())
    }

    /// Leaves out Yacc's `error`, which stands for no real text.
    pub fn without_error(mut self, lab: &Lab) -> Self {
        let is_error = |at: usize| {
            let symbol = &lab.syntax().symbols[at];
            symbol.kind == SymbolKind::Token
                && *symbol.name == *"error"
                && matchers(SymbolId::new(at), lab) == [Matcher::Literal(symbol.name.clone())]
        };
        (0..self.0.len()).filter(|&at| is_error(at)).for_each(|at| self.0[at] = None);
        self
    }

    /// Gives each terminal that can have one a word that `other` does not read as the same terminal,
    /// and returns those terminals.
    pub fn contrast(&mut self, lab: &mut Lab, other: &mut Lab) -> Vec<SymbolId> {
        let (ours, theirs) = (lab.syntax().clone(), other.syntax().clone());
        let literals =
            theirs.lexicon.matchers.iter().map(|(matcher, _)| sample(matcher, 0, &mut Rng::with_seed(0)));
        let suggested: Vec<String> = literals.collect();
        let mut changed = Vec::new();
        for (terminal, word) in ours.symbol_ids().zip(&mut self.0).filter(|(_, word)| word.is_some()) {
            let twin = theirs.symbol_id(ours.symbol(terminal).key);
            let is_unknown = |word: &Word| {
                twin.is_none_or(|twin| Word::checked(word.text.clone(), twin, &mut other.scanner).is_none())
            };
            if let Some(unknown) = candidates(terminal, &suggested, lab).find(is_unknown) {
                *word = Some(unknown);
                changed.push(terminal);
            }
        }
        changed
    }

    /// Whether every pattern has a word. Otherwise a text may exist that no search can spell.
    pub fn are_complete(&self, syntax: &Syntax) -> bool {
        syntax.lexicon.matchers.iter().all(|(matcher, terminal)| {
            matcher.text().is_some() || terminal.is_none_or(|terminal| self.get(terminal).is_some())
        })
    }

    pub fn get(&self, terminal: SymbolId) -> Option<&Word> {
        self.0[terminal.index()].as_ref()
    }

    pub fn spell(&self, tokens: &[SymbolId], mark: Option<usize>) -> Sample {
        Sample::of(tokens.iter().filter_map(|&token| self.get(token)), mark)
    }
}

impl Sample {
    pub(super) fn of<'a>(words: impl Iterator<Item = &'a Word>, mark: Option<usize>) -> Self {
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
