//! Finds the lines that are valid, but were probably written with a habit that their module does not declare.
//! Each test asks for evidence that a grammar in gramlab's own manner would hardly give.

use super::cutting::{Cut, cut, is_one_letter, is_word};
use super::habits::{Habit, Manner};
use super::pieces::{ARROWS, Kind, Piece, around_arrow, character_number, opener, stem, with_words_cut};
use super::rules::{RuleLine, is_capitalised};
use crate::grammar::typography::{EMPTY, NEARLY_EMPTY, SOFT_BREAKS, is_prime, with_plain_primes};
use crate::grammar::{Form, Quoted};
use crate::source::Span;

/// These also stand for ε in some books, but are too often terminals to be doubted everywhere.
const SOMETIMES_EMPTY: [&str; 10] = ["e", "@", "^", "$", "&", "?", "!", "~", "null", "nil"];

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
    pieces: Vec<Piece<'a>>,
}

type Finding = Option<(Habit, String, Span)>;

/// The first doubt about the lines from `first` on. Those before it only give evidence.
/// Habits that hide or move whole words come before those that cut words.
pub fn first_doubt(lines: &[&RuleLine], first: usize, evidence: Evidence<'_>) -> Option<Doubt> {
    let lines: Vec<Line<'_>> =
        lines.iter().map(|&source| Line { source, pieces: source.pieces(evidence.manner) }).collect();
    let tests: [&dyn Fn(usize) -> Finding; 10] = [
        &|at| lines[at].comment(evidence),
        &|at| lines[at].character_number(),
        &|at| lines[at].hash(evidence),
        &|at| lines[at].second_rule(evidence),
        &|at| (at + 1 == lines.len()).then(|| ending(&lines, first)).flatten(),
        &|at| lines[at].slash(evidence),
        &|at| lines[at].empty_word(evidence),
        &|at| lines[at].suffix(evidence),
        &|at| lines[at].run_together(evidence),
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

    fn is_prose(&self, word: &str) -> bool {
        word.chars().filter(|c| c.is_lowercase()).count() > 2 && !self.knows(word, 1)
    }
}

impl<'a> Line<'a> {
    fn text(&self) -> &'a str {
        &self.source.text
    }

    fn alternatives(&self) -> impl Iterator<Item = &[Piece<'a>]> {
        self.pieces.split(Piece::is_border)
    }

    /// Each with whether it is a whole alternative.
    fn words(&self) -> impl Iterator<Item = (&Piece<'a>, bool)> {
        let all = self
            .alternatives()
            .flat_map(|alternative| alternative.iter().map(move |piece| (piece, alternative.len() == 1)));
        all.filter(|(piece, _)| piece.is_word())
    }

    fn cut(&self) -> Cut {
        if is_one_letter(&self.source.head) { Cut::Letters } else { Cut::Signs }
    }

    /// Whether a word is one symbol with a suffix. A rule cannot be a repetition of its own head.
    fn is_repetition(&self, word: &str, is_alone: bool, evidence: Evidence<'_>) -> bool {
        has_suffix(word)
            && !(is_alone && stem(word) == &*self.source.head)
            && cut(stem(word), self.cut(), evidence.manner.defines).len() < 2
    }

    /// Where its `#` comment begins.
    fn comment_start(&self) -> Option<usize> {
        let end = self.pieces.last().map_or(0, |last| last.span.end);
        Some(self.text().len() - self.text()[end..].trim_start().len())
            .filter(|&at| self.text()[at..].starts_with('#'))
    }

    fn comment(&self, evidence: Evidence<'_>) -> Finding {
        let (start, signs) = ["//", "/*"]
            .iter()
            .find_map(|signs| Some((opener(&self.pieces, self.text(), signs)?, *signs)))?;
        let (before, mut after) = (self.text()[..start].trim_end(), &self.text()[start + 2..]);
        if signs == "/*" {
            after = after.split_once("*/")?.0;
        }
        let words: Vec<&str> = after.split_whitespace().take_while(|word| *word != "|").collect();
        let operand = before.rsplit('|').next().unwrap_or_default().trim();
        let is_operator = words.len() == 1 && operand == &*self.source.head && signs == "//";
        let begins_with_symbol = words.len() < 3 && words.first().is_some_and(|word| evidence.defines(word));
        let is_comment = words.iter().any(|word| evidence.is_prose(word) || EMPTY.contains(word))
            && !(is_operator || begins_with_symbol || before.ends_with(':'));
        is_comment.then(|| {
            let message = format!("`{signs}` starts no comment here, so the words after it are symbols");
            (Habit::Comments, message, start..start + 2)
        })
    }

    fn character_number(&self) -> Finding {
        let start = self.comment_start()?;
        let (letter, length) = character_number(&self.text()[start..])?;
        let (written, letter) = (&self.text()[start..start + length], letter.to_string());
        let message = format!("`{written}` starts a comment, and is not the character {}", Quoted(&letter));
        Some((Habit::CharacterNumbers, message, start..start + length))
    }

    fn hash(&self, evidence: Evidence<'_>) -> Finding {
        let start = self.comment_start().filter(|_| self.source.form == Form::Textbook)?;
        let last = self.pieces.last();
        let words: Vec<&str> =
            self.text()[start + 1..].split([' ', '\t', '|']).filter(|word| !word.is_empty()).collect();
        // After a primed head, it is how some books write ε, and that is what it gives.
        if words.is_empty() && last.is_none_or(Piece::is_bar) && self.source.head.ends_with('\'') {
            return None;
        }
        let is_symbol = |word: &&str| {
            evidence.knows(word, 0) || is_one_letter(word) || (word.len() == 1 && word.parse::<u8>().is_err())
        };
        let is_glued = last.is_some_and(|last| last.is_word() && last.span.end == start);
        let is_set_apart = self.text()[..start].ends_with("  ") && !words.is_empty();
        (is_glued || (words.iter().all(is_symbol) && !is_set_apart)).then(|| {
            let message = "this `#` starts a comment, and is no terminal; quotes make it one".to_owned();
            (Habit::Hash, message, start..start + 1)
        })
    }

    fn second_rule(&self, evidence: Evidence<'_>) -> Finding {
        let pieces = with_words_cut(self.pieces.clone(), around_arrow);
        pieces.array_windows().enumerate().find_map(|(at, [before, head, arrow])| {
            if !(head.is_word() && arrow.is_word() && ARROWS.contains(&arrow.text)) {
                return None;
            }
            let gap = &self.text()[before.span.end..head.span.start];
            let is_apart = gap.len() > 1 || gap.contains(SOFT_BREAKS) || gap == "\t";
            let is_separated = before.is_word() && before.text.ends_with([',', ';', '.']);
            let is_used =
                evidence.knows(head.text, 1) || pieces[..=at].iter().any(|one| one.text.contains(head.text));
            let is_head = match is_capitalised(head.text) {
                _ if before.is_bar() => false,
                true => is_apart || is_separated || (is_used && !evidence.defines(head.text)),
                false => is_apart && is_used,
            };
            is_head.then(|| {
                let message = format!(
                    "`{} {}` begins no rule here, so these are symbols of `{}`",
                    head.text, arrow.text, self.source.head
                );
                (Habit::SeveralRules, message, head.span.start..arrow.span.end)
            })
        })
    }

    /// Those who part alternatives with slashes write no bars, and run their symbols together or have an ε.
    fn slash(&self, evidence: Evidence<'_>) -> Finding {
        if !is_one_letter(&self.source.head) || self.pieces.iter().any(|piece| !piece.is_word()) {
            return None;
        }
        let symbols =
            with_words_cut(self.pieces.clone(), |word| cut(word, Cut::Letters, evidence.manner.defines));
        let at = 1 + symbols.iter().skip(1).position(|symbol| symbol.text == "/")?;
        let count = |sign: &str| symbols[..at].iter().filter(|symbol| symbol.text == sign).count();
        let has_empty = symbols.iter().any(|symbol| EMPTY.contains(&symbol.text));
        let is_bar = has_empty || (symbols.len() > 3 && self.run_together(evidence).is_some());
        (is_bar && count("(") == count(")") && at + 1 < symbols.len()).then(|| {
            (
                Habit::Slashes,
                "this `/` is a terminal; `|` parts alternatives".to_owned(),
                symbols[at].span.clone(),
            )
        })
    }

    fn empty_word(&self, evidence: Evidence<'_>) -> Finding {
        let head = &*self.source.head;
        let is_tail =
            |alternative: &[Piece<'_>]| matches!(alternative, [_, _, .., last] if last.text == head);
        // A symbol that is left by removing left recursion must have an empty rule.
        let needs_one =
            head.ends_with('\'') || (self.alternatives().count() == 2 && self.alternatives().any(is_tail));
        self.alternatives().find_map(|alternative| {
            let [only] = alternative else { return None };
            let is_sign = !only.text.starts_with(char::is_alphabetic);
            let may_be_empty = SOMETIMES_EMPTY.contains(&only.text)
                && needs_one
                && (is_sign || head.ends_with('\''))
                && self.alternatives().flatten().filter(|piece| piece.text == only.text).count() == 1;
            (only.is_word()
                && !evidence.defines(only.text)
                && (NEARLY_EMPTY.contains(&only.text) || may_be_empty))
                .then(|| {
                    let message = format!(
                        "`{}` is a terminal; an empty alternative is written `ε`, or left blank",
                        only.text
                    );
                    (Habit::Empty(only.text.into()), message, only.span.clone())
                })
        })
    }

    fn run_together(&self, evidence: Evidence<'_>) -> Finding {
        let how = self.cut();
        let habit = if how == Cut::Letters { Habit::Letters } else { Habit::Signs };
        if evidence.manner.has(&Habit::Letters) {
            return None;
        }
        self.words().find_map(|(word, is_alone)| {
            if word.text.len() == 1
                || evidence.defines(word.text)
                || self.is_repetition(word.text, is_alone, evidence)
            {
                return None;
            }
            let parts = cut(word.text, how, evidence.manner.defines);
            (parts.len() > 1 && are_symbols(&parts, how, evidence)).then(|| {
                let message =
                    format!("`{}` is one terminal, and not the symbols `{}`", word.text, parts.join(" "));
                (habit.clone(), message, word.span.clone())
            })
        })
    }

    fn suffix(&self, evidence: Evidence<'_>) -> Finding {
        self.words().filter(|&(word, is_alone)| self.is_repetition(word.text, is_alone, evidence)).find_map(
            |(word, _)| {
                let stem = stem(word.text);
                let closes_group = word.text[..word.text.len() - 1].ends_with(')')
                    && self.text()[..word.span.end].contains('(');
                let is_symbol = evidence.knows(stem, 0)
                    || is_capitalised(stem)
                    || (stem.len() == 1 && stem.starts_with(char::is_alphabetic));
                (!evidence.defines(word.text) && (is_symbol || closes_group)).then(|| {
                    let message =
                        format!("`{}` is one terminal, since nothing repeats in a `->` rule", word.text);
                    (Habit::Suffixes, message, word.span.clone())
                })
            },
        )
    }
}

/// Whether a word ends with one `*`, `+` or `?`, after something that is no such sign.
fn has_suffix(word: &str) -> bool {
    word.strip_suffix(['*', '+', '?'])
        .is_some_and(|rest| rest.ends_with(|c: char| c.is_alphanumeric() || is_prime(c) || "_)>".contains(c)))
}

/// Whether the parts of a word are more likely symbols than pieces of one name.
fn are_symbols(parts: &[&str], how: Cut, evidence: Evidence<'_>) -> bool {
    let is_sign = |part: &&str| !part.contains(char::is_alphanumeric);
    let is_name = |part: &&str| evidence.defines(part) || evidence.defines(part.trim_end_matches(is_prime));
    let (signs, others): (Vec<&str>, Vec<&str>) = parts.iter().copied().partition(is_sign);
    let is_capital = |part: &&str| how == Cut::Letters && is_one_letter(part);
    if !others.iter().any(|part| is_name(part) || is_capital(part)) {
        return false;
    }
    if signs.iter().any(|sign| !["-", ".", "_", "'"].contains(sign)) {
        return others.iter().any(is_name) || others.len() > 1 || signs.len() > 1 && is_sign(&parts[0]);
    }
    // A longer name is often made of others, and may be still to come.
    if how == Cut::Signs && signs.is_empty() {
        return others.iter().all(is_name) && parts.iter().any(|part| part.ends_with(is_prime));
    }
    if others.iter().all(is_name) {
        return others.len() > 1 || parts[0] == "-";
    }
    // Hyphens and dots also join the words of a name.
    if how == Cut::Signs || !signs.is_empty() {
        return others.iter().all(is_capital) && others.iter().any(is_name);
    }
    if parts.iter().all(is_capital) {
        return parts.iter().any(|part| part.ends_with(is_prime)) && parts.iter().any(is_name);
    }
    let word = parts.concat();
    let mut runs = word.split(|c: char| !c.is_lowercase());
    let are_letters = |run: &str| run.chars().count() < 2 || !run.contains(|c| ('f'..='w').contains(&c));
    let has_inner_capital = parts.windows(2).any(|pair| !is_capital(&pair[0]) && is_capital(&pair[1]));
    if has_inner_capital && !is_capital(&parts[0]) {
        let has_one_case = parts.windows(2).any(|pair| is_capital(&pair[0]) && is_capital(&pair[1]));
        return runs.all(|run| are_letters(run) || parts.contains(&run))
            && (parts.iter().any(is_name) || !has_one_case);
    }
    // `S1` and `Op` may be names that are still to be defined.
    let has_index = word.ends_with(|c: char| c.is_numeric()) && !word.contains('0') && !has_inner_capital;
    parts.iter().any(is_name) && runs.all(are_letters) && !has_index && !is_word(&word)
}

/// A sign at the end of every rule, and of no other alternative. The rules of a long input are evidence enough.
fn ending(lines: &[Line<'_>], first: usize) -> Finding {
    let is_long = lines[first..].iter().filter(|line| line.source.opens).count() > 2;
    // Commas stand between rules, so the last has none.
    let has_comma = |line: &Line<'_>| line.pieces.last().is_some_and(|last| last.text.ends_with(','));
    let has_commas = is_long && has_comma(&lines[lines.len() - 2]);
    let last =
        lines[lines.len() - 1 - usize::from(has_commas)].pieces.last().filter(|last| last.is_word())?;
    let sign = [".", ";", ","].into_iter().find(|sign| last.text.ends_with(sign))?;
    let ends = |alternative: &[Piece<'_>]| {
        alternative
            .last()
            .is_some_and(|last| last.is_word() && last.text.ends_with(sign) && !last.text.ends_with(".."))
    };
    let mut rules: Vec<(&str, Vec<&[Piece<'_>]>)> = Vec::new();
    for line in
        lines[if is_long { first } else { 0 }..].iter().filter(|line| line.source.form == Form::Textbook)
    {
        match rules.last_mut() {
            Some((_, alternatives)) if !line.source.opens => alternatives.extend(line.alternatives()),
            _ => rules.push((&line.source.head, line.alternatives().collect())),
        }
    }
    let is_ended = |(_, alternatives): &(&str, Vec<&[Piece<'_>]>)| {
        alternatives.split_last().is_some_and(|(last, others)| {
            ends(last) && (rules.len() > 2 || !others.iter().any(|other| ends(other)))
        })
    };
    let end = lines[lines.len() - 1].pieces.last()?.span.end;
    let span = if has_commas { end..end } else { end - 1..end };
    let is_used =
        |head: &str| lines.iter().any(|line| *line.source.head != *head && line.text().contains(head));
    let is_habit = match &rules[..] {
        [(_, alternatives)] => sign == "." && (alternatives.len() > 1 || alternatives[0].len() == 1),
        // Statements end with a semicolon too, but the things that they are made of do not.
        _ => sign == "." || rules.iter().any(|(head, _)| is_used(head)),
    };
    (is_habit && rules.iter().take(rules.len() - usize::from(has_commas)).all(is_ended)).then(|| {
        let message = format!("`{sign}` ends every rule, but is read as part of it");
        (Habit::Ending(sign.into()), message, span)
    })
}

/// An empty first alternative that the rule does not need, as a list or an option would.
fn leading_bar(lines: &[Line<'_>]) -> Finding {
    let (line, later) = lines.split_first()?;
    if !line.source.opens
        || line.pieces.first().is_some_and(|first| !first.is_bar())
        || line.text().contains(['.', '/', '#']) && line.pieces.is_empty()
    {
        return None;
    }
    let later = later.iter().take_while(|line| !line.source.opens).flat_map(Line::alternatives);
    let others: Vec<&[Piece<'_>]> = line.alternatives().skip(1).chain(later).collect();
    let is_recursive = |alternative: &&[Piece<'_>]| {
        alternative
            .iter()
            .any(|piece| !matches!(piece.kind, Kind::Element(_)) && piece.text == &*line.source.head)
    };
    let least = if line.pieces.is_empty() { 1 } else { 2 };
    (others.len() >= least && !others.iter().all(is_recursive)).then(|| {
        let message = format!(
            "nothing stands before the first `|`, so `{}` has an empty alternative",
            line.source.head
        );
        (Habit::LeadingBar, message, line.pieces.first().map_or(0..0, |bar| bar.span.clone()))
    })
}
