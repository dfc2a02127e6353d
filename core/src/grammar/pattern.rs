//! Token patterns: which ones are allowed, their automata, and texts that they match.
//! Readers compile a pattern to check it, so a scanner only ever meets patterns that compile.

use std::cell::RefCell;

use regex_automata::nfa::thompson::{Compiler, Config, NFA, WhichCaptures};
use regex_syntax::hir::{Class, Hir, HirKind, Look};

use super::Matcher;
use crate::source::{Error, InputLimits, Result};
use crate::support::Dice;

thread_local! {
    /// Kept for its memory, which takes longer to set up than a keyword takes to compile.
    static COMPILER: RefCell<Compiler> = RefCell::new(Compiler::new());
}

#[derive(Clone, Debug)]
pub struct Pattern {
    pub automaton: NFA,
    /// It holds a repetition such as `*?`, which asks for the first way to end, not the longest.
    pub is_reluctant: bool,
    /// Whether a match may be only part of a character.
    pub splits_characters: bool,
}

/// After `(?-u)`, a pattern matches bytes.
pub fn pattern_tree(pattern: &str) -> Result<Hir, Box<regex_syntax::Error>> {
    regex_syntax::ParserBuilder::new().utf8(false).build().parse(pattern).map_err(Box::new)
}

impl Pattern {
    /// `offset` is where the pattern stands in the input, for the place of an error.
    pub fn compile(pattern: &str, offset: usize) -> Result<Self> {
        let whole = offset..offset + pattern.len();
        let tree = pattern_tree(pattern).map_err(|error| {
            let (cause, span) = match &*error {
                regex_syntax::Error::Parse(error) => (error.kind().to_string(), error.span()),
                regex_syntax::Error::Translate(error) => (error.kind().to_string(), error.span()),
                other => return Error::new(format!("in this pattern: {other}")).at(whole.clone()),
            };
            Error::new(format!("in this pattern: {cause}"))
                .at(offset + span.start.offset..offset + span.end.offset)
                .hint("patterns follow Rust's regex crate; a backslash makes a sign stand for itself")
        })?;
        let anchors = tree.properties().look_set();
        if !if pattern.contains(r"\z") { anchors.remove(Look::End) } else { anchors }.is_empty() {
            return Err(Error::new("a token pattern cannot hold `^`, `$` or a word boundary")
                .at(whole)
                .hint("a token starts where the last one ended; `\\^` and `\\$` are the signs themselves, and `\\z` the end of the text"));
        }
        let megabytes = InputLimits::now().pattern_megabytes;
        let config = Config::new()
            .utf8(false)
            .which_captures(WhichCaptures::None)
            .nfa_size_limit(Some(megabytes << 20));
        let automaton = COMPILER.with_borrow_mut(|compiler| compiler.configure(config).build_from_hir(&tree).ok()).ok_or_else(|| {
            Error::new(format!("this pattern needs an automaton of more than {megabytes} MB")).at(whole).hint(
                "counted repetitions such as `{1000}` multiply; use `+` or `*`, or `:set pattern-limit N`",
            )
        })?;
        Ok(Self {
            automaton,
            is_reluctant: is_reluctant(&tree),
            splits_characters: !tree.properties().is_utf8(),
        })
    }
}

/// Makes texts that a pattern matches.
#[derive(Clone)]
pub struct Sampler(Hir);

impl Sampler {
    pub fn new(matcher: &Matcher) -> Self {
        Self(matcher.text().map_or_else(
            || pattern_tree(&matcher.regex()).unwrap_or_else(|_| Hir::fail()),
            |text| Hir::literal(text.as_bytes()),
        ))
    }

    /// Each repetition runs up to `spread` times more than it must, and with no spread every choice is the plainest.
    pub fn text(&self, spread: u32, dice: &mut Dice) -> String {
        let mut bytes = Vec::new();
        sample(&self.0, spread, dice, &mut bytes);
        String::from_utf8_lossy(&bytes).into_owned()
    }

    pub fn can_be_empty(&self) -> bool {
        self.0.properties().minimum_len() == Some(0)
    }

    pub fn plainest(&self) -> String {
        self.text(0, &mut Dice::with_seed(0))
    }
}

/// The pattern reader bounds the depth of this recursion.
pub(super) fn is_reluctant(tree: &Hir) -> bool {
    matches!(tree.kind(), HirKind::Repetition(repetition) if !repetition.greedy)
        || tree.kind().subs().iter().any(is_reluctant)
}

/// Characters that read well in an example, the best first.
const READABLE: [&str; 2] = [
    "abcdefghijklmnopqrstuvwxyz1234567890ABCDEFGHIJKLMNOPQRSTUVWXYZ",
    "_+-*/=<>.,:;!?&|^~%@#$()[]{}'\"`\\ \t\n",
];
/// Nested repetitions multiply, so past this length they only do what they must.
const SAMPLE_BYTES: usize = 40;

fn sample(tree: &Hir, spread: u32, dice: &mut Dice, text: &mut Vec<u8>) {
    let mut pick = |count: usize| if spread == 0 { 0 } else { dice.below(count.max(1)) };
    match tree.kind() {
        HirKind::Literal(literal) => text.extend_from_slice(&literal.0),
        HirKind::Class(class) => {
            let ranges: Vec<_> = match class {
                Class::Unicode(class) => class.iter().map(|range| range.start()..=range.end()).collect(),
                Class::Bytes(class) => {
                    class.iter().map(|range| range.start().into()..=range.end().into()).collect()
                }
            };
            let is_in = |letter: &char| ranges.iter().any(|range| range.contains(letter));
            let mut tiers = READABLE.iter().map(|tier| tier.chars().filter(is_in).collect::<Vec<_>>());
            let others = || ranges.iter().flat_map(Clone::clone).take(64).collect();
            let letters: Vec<char> = tiers.find(|tier| !tier.is_empty()).unwrap_or_else(others);
            match (letters.get(pick(letters.len())), class) {
                (Some(&byte), Class::Bytes(_)) => text.push(byte as u8),
                (Some(letter), Class::Unicode(_)) => text.extend(letter.to_string().bytes()),
                (None, _) => {}
            }
        }
        HirKind::Alternation(choices) => sample(&choices[pick(choices.len())], spread, dice, text),
        HirKind::Repetition(repetition) => {
            let extra = if text.len() < SAMPLE_BYTES { pick(spread as usize + 1) as u32 } else { 0 };
            let times = repetition.min.saturating_add(extra).min(repetition.max.unwrap_or(u32::MAX));
            (0..times).for_each(|_| sample(&repetition.sub, spread, dice, text));
        }
        kind => kind.subs().iter().for_each(|part| sample(part, spread, dice, text)),
    }
}
