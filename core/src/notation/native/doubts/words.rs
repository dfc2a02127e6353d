//! Doubts about the words of a line: symbols run together, words for ε, and operators that are read as terminals.

use super::{Evidence, Finding, Line};
use crate::grammar::Form;
use crate::grammar::typography::{NEARLY_EMPTY, is_prime};
use crate::notation::native::cutting::{Cut, cut, is_in_middle, is_one_letter, is_word};
use crate::notation::native::habits::{Habit, Manner, is_bare};
use crate::notation::native::operators::{class, gap, pairs, stem, with_signs_apart};
use crate::notation::native::pieces::Piece;
use crate::notation::native::rules::{infix_sign, is_capitalised};

/// These also stand for ε in some books, but are too often terminals to be doubted everywhere.
const SOMETIMES_EMPTY: [&str; 10] = ["e", "@", "^", "$", "&", "?", "!", "~", "null", "nil"];

impl<'a> Line<'a> {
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

    pub(super) fn empty_word(&self, evidence: Evidence<'_>) -> Finding {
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

    pub(super) fn run_together(&self, evidence: Evidence<'_>) -> Finding {
        let how = self.cut();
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
                // The milder habit will do if there is a sign between any two symbols.
                let has_signs_between = parts == cut(word.text, Cut::Signs, evidence.manner.defines)
                    && !parts
                        .windows(2)
                        .any(|pair| pair.iter().all(|part| part.starts_with(char::is_alphanumeric)));
                let habit =
                    if how == Cut::Signs || has_signs_between { Habit::Signs } else { Habit::Letters };
                (habit, message, word.span.clone())
            })
        })
    }

    pub(super) fn suffix(&self, evidence: Evidence<'_>) -> Finding {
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

    /// A `::=` rule with no quotes, that only makes sense as one with an arrow.
    pub(super) fn bare(&self, evidence: Evidence<'_>) -> Finding {
        if self.form != Form::Ebnf || !is_bare(self.text()) {
            return None;
        }
        if let Some((message, span)) = self.pieces.array_windows().find_map(infix_sign) {
            return Some((Habit::Bare, message, span));
        }
        let is_glued_infix = |[before, sign, after]: &&[Piece<'_>; 3]| {
            matches!(sign.text, "+" | "*")
                && before.span.end == sign.span.start
                && sign.span.end == after.span.start
                && after.text.starts_with(char::is_alphabetic)
        };
        let is_parenthesis = |[opener, _, closer]: &&[Piece<'_>; 3]| {
            (opener.text, closer.text) == ("(", ")")
                && !self.text()[closer.span.end..].starts_with(['*', '+', '?', '{'])
        };
        if let Some([first, _, last]) =
            self.pieces.array_windows().find(|three| is_glued_infix(three) || is_parenthesis(three))
        {
            let message = "in a `::=` rule these signs are operators; terminals need quotes".to_owned();
            return Some((Habit::Bare, message, first.span.start..last.span.end));
        }
        let habits = [Habit::Bare];
        let plain = Line {
            source: self.source,
            form: Form::Textbook,
            pieces: self.source.pieces(Manner { habits: &habits, ..evidence.manner }),
        };
        let (_, _, span) = plain.run_together(evidence).filter(|(habit, ..)| *habit == Habit::Letters)?;
        Some((
            Habit::Bare,
            format!(
                "`{}` is one name, and a terminal in a `::=` rule needs quotes",
                &self.text()[span.clone()]
            ),
            span,
        ))
    }

    pub(super) fn range(&self) -> Finding {
        let dots = self.pieces.array_windows().find(|five| gap(five).is_some()).map(|five| &five[2]);
        let word =
            dots.or_else(|| self.words().map(|(word, _)| word).find(|word| class(word.text).is_some()))?;
        Some((Habit::Ranges, format!("`{}` is a terminal, and no range", word.text), word.span.clone()))
    }

    /// With the brackets at the ends of its words as pieces of their own.
    fn apart(&self, evidence: Evidence<'_>) -> Vec<Piece<'a>> {
        let has_bracket = self.form == Form::Textbook && self.text().contains([')', ']', '}']);
        if has_bracket {
            with_signs_apart(self.pieces.clone(), self.text(), evidence.manner)
        } else {
            Vec::new()
        }
    }

    /// Brackets around a choice, around a literal, or around a separator and the symbol that stands before them.
    pub(super) fn brackets(&self, evidence: Evidence<'_>) -> Finding {
        let pieces = self.apart(evidence);
        pairs(&pieces).into_iter().find_map(|(start, end, has_bar)| {
            let (opener, inside) = (pieces[start].text, &pieces[start + 1..end]);
            let before = start
                .checked_sub(1)
                .map(|at| pieces[at].text)
                .filter(|&before| before != &*self.source.head || opener == "[" && inside.len() == 2);
            let is_again = |piece: &Piece<'_>| Some(piece.text) == before && piece.is_word();
            let repeats = is_again(&inside[inside.len() - 1])
                && if inside.len() == 1 { opener == "{" } else { !is_again(&inside[0]) };
            let has_literal = inside
                .iter()
                .any(|piece| piece.text.starts_with('"') && !piece.text.contains(['|', '#', ' ']));
            (opener != "(" && (has_bar || repeats || has_literal)).then(|| {
                let meaning = if opener == "[" { "an option" } else { "a repetition" };
                let message =
                    format!("these brackets are terminals, as in BNF; in EBNF they would mean {meaning}");
                (Habit::Brackets, message, pieces[start].span.start..pieces[end].span.end)
            })
        })
    }

    pub(super) fn group(&self, evidence: Evidence<'_>) -> Finding {
        let pieces = self.apart(evidence);
        let (start, end, _) =
            pairs(&pieces).into_iter().find(|&(start, _, has_bar)| has_bar && pieces[start].text == "(")?;
        let message =
            "these parentheses are terminals, so the `|` between them parts the whole rule".to_owned();
        Some((Habit::Suffixes, message, pieces[start].span.start..pieces[end].span.end))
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
    let are_letters = |run: &str| run.chars().count() < 2 || !run.contains(is_in_middle);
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
