//! Finds the lines that are valid, but were probably written with a habit that their module does not declare.
//! Each test asks for evidence that a grammar in gramlab's own manner would hardly give.

mod marks;
mod words;

use self::marks::{ending, leading_bar};
use super::habits::{Habit, Manner};
use super::pieces::Piece;
use super::rules::RuleLine;
use crate::grammar::Form;
use crate::grammar::typography::with_plain_primes;
use crate::source::Span;

pub struct Doubt {
    pub habit: Habit,
    pub message: String,
    /// The number of the line among those that were looked at, and the span of its text.
    pub line: usize,
    pub span: Span,
}

/// What the module knows about the words of its lines.
#[derive(Clone, Copy)]
pub struct Evidence<'a> {
    pub manner: Manner<'a>,
    /// In how many declarations a word is used.
    pub uses: &'a dyn Fn(&str) -> usize,
}

/// A line, as the habits so far read it.
struct Line<'a> {
    source: &'a RuleLine,
    form: Form,
    pieces: Vec<Piece<'a>>,
}

type Finding = Option<(Habit, String, Span)>;

/// The first doubt about the lines from `first` on. Those before it only give evidence.
/// Habits that hide or move whole words come before those that cut words.
pub fn first_doubt(lines: &[&RuleLine], first: usize, evidence: Evidence<'_>) -> Option<Doubt> {
    let lines: Vec<Line<'_>> = lines
        .iter()
        .map(|&source| Line {
            source,
            form: evidence.manner.form(source.form, &source.text),
            pieces: source.pieces(evidence.manner),
        })
        .collect();
    let tests: [&dyn Fn(usize) -> Finding; 15] = [
        &|at| lines[at].bare(evidence),
        &|at| lines[at].comment(evidence),
        &|at| lines[at].character_number(),
        &|at| lines[at].hash(evidence),
        &|at| lines[at].rule_number(),
        &|at| lines[at].second_rule(evidence),
        &|at| (at + 1 == lines.len()).then(|| ending(&lines, first)).flatten(),
        &|at| lines[at].bar(evidence),
        &|at| lines[at].range(),
        &|at| lines[at].empty_word(evidence),
        &|at| lines[at].brackets(evidence),
        &|at| lines[at].suffix(evidence),
        &|at| lines[at].run_together(evidence),
        &|at| lines[at].group(evidence),
        &|at| leading_bar(&lines[at..]),
    ];
    tests.iter().find_map(|test| {
        (first..lines.len()).find_map(|line| {
            let (habit, message, span) = test(line).filter(|(habit, ..)| !evidence.manner.has(habit))?;
            Some(Doubt { habit, message, line, span })
        })
    })
}

impl Evidence<'_> {
    fn defines(&self, word: &str) -> bool {
        (self.manner.defines)(&with_plain_primes(word))
    }

    /// Whether a word is a symbol elsewhere, if the line at hand accounts for `own` of its uses.
    fn knows(&self, word: &str, own: usize) -> bool {
        self.defines(word) || (self.uses)(word) > own
    }
}

impl<'a> Line<'a> {
    fn text(&self) -> &'a str {
        &self.source.text
    }

    fn alternatives(&self) -> impl Iterator<Item = &[Piece<'a>]> {
        self.pieces.split(Piece::is_border)
    }
}
