//! Doubts about what parts and ends the symbols of a line: comments, bars, further heads, and endings.

use super::{Evidence, Finding, Line};
use crate::grammar::typography::{EMPTY, SOFT_BREAKS};
use crate::grammar::{Form, Quoted};
use crate::notation::native::cutting::{Cut, cut, is_one_letter};
use crate::notation::native::habits::Habit;
use crate::notation::native::pieces::{
    ARROWS, Kind, Piece, around_arrow, character_number, comment_end, is_rule_number, opener, with_words_cut,
};
use crate::notation::native::rules::is_capitalised;

impl Line<'_> {
    /// Where its `#` comment begins.
    fn comment_start(&self) -> Option<usize> {
        let end = self.pieces.last().map_or(0, |last| last.span.end);
        Some(self.text().len() - self.text()[end..].trim_start().len())
            .filter(|&at| self.text()[at..].starts_with('#'))
    }

    pub(super) fn comment(&self, evidence: Evidence<'_>) -> Finding {
        ["//", "/*", "--", "(*"].into_iter().find_map(|signs| {
            let start = opener(&self.pieces, self.text(), signs)?;
            let (before, inside) = (
                self.text()[..start].trim_end(),
                &self.text()[start + 2..comment_end(signs, self.text(), start)?],
            );
            let words: Vec<&str> = inside
                .trim_end_matches(['*', '/', ')'])
                .split_whitespace()
                .take_while(|word| *word != "|")
                .collect();
            let operand = before.rsplit('|').next().unwrap_or_default().trim();
            let is_operator = !signs.ends_with('*')
                && words.len() == 1
                && (operand == &*self.source.head || (operand.is_empty() && signs == "--"));
            let begins_with_symbol =
                words.len() < 3 && words.first().is_some_and(|word| evidence.defines(word));
            // The same remark may stand after several rules.
            let is_new =
                |word: &str| !evidence.defines(word) && (words.len() > 2 || !evidence.knows(word, 1));
            let is_prose = |word: &&str| {
                EMPTY.contains(word)
                    || (word.chars().filter(|c| c.is_lowercase()).count() > 2 && is_new(word))
            };
            (words.iter().any(is_prose) && !(is_operator || begins_with_symbol || before.ends_with(':')))
                .then(|| {
                    let message =
                        format!("`{signs}` starts no comment here, so the words after it are symbols");
                    (Habit::Comment(signs.into()), message, start..start + 2)
                })
        })
    }

    pub(super) fn rule_number(&self) -> Finding {
        let [.., before, last] = &self.pieces[..] else { return None };
        let message = || format!("`{}` is a terminal, and not the rule's number", last.text);
        (last.is_word() && is_rule_number(last.text) && !before.is_bar())
            .then(|| (Habit::RuleNumbers, message(), last.span.clone()))
    }

    pub(super) fn character_number(&self) -> Finding {
        let start = self.comment_start()?;
        let (letter, length) = character_number(&self.text()[start..])?;
        let (written, letter) = (&self.text()[start..start + length], letter.to_string());
        let message = format!("`{written}` starts a comment, and is not the character {}", Quoted(&letter));
        Some((Habit::CharacterNumbers, message, start..start + length))
    }

    pub(super) fn hash(&self, evidence: Evidence<'_>) -> Finding {
        let start = self.comment_start().filter(|_| self.form == Form::Textbook)?;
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

    pub(super) fn second_rule(&self, evidence: Evidence<'_>) -> Finding {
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
    pub(super) fn bar(&self, evidence: Evidence<'_>) -> Finding {
        let finding = |sign: &str, span| {
            (Habit::Bar(sign.into()), format!("this `{sign}` is a terminal; `|` parts alternatives"), span)
        };
        if let Some((sign, start)) = ["│", "¦", "｜", "ǀ", "⏐"]
            .into_iter()
            .find_map(|sign| Some((sign, opener(&self.pieces, self.text(), sign)?)))
        {
            return Some(finding(sign, start..start + sign.len()));
        }
        if !is_one_letter(&self.source.head) || self.pieces.iter().any(|piece| !piece.is_word()) {
            return None;
        }
        let symbols =
            with_words_cut(self.pieces.clone(), |word| cut(word, Cut::Letters, evidence.manner.defines));
        let at = 1 + symbols.iter().skip(1).position(|symbol| symbol.text == "/")?;
        let count = |sign: &str| symbols[..at].iter().filter(|symbol| symbol.text == sign).count();
        let has_empty = symbols.iter().any(|symbol| EMPTY.contains(&symbol.text));
        let is_bar = has_empty || (symbols.len() > 3 && self.run_together(evidence).is_some());
        (is_bar && count("(") == count(")") && at + 1 < symbols.len())
            .then(|| finding("/", symbols[at].span.clone()))
    }
}

/// A sign at the end of every rule, and of no other alternative. The rules of a long input are evidence enough.
pub(super) fn ending(lines: &[Line<'_>], first: usize) -> Finding {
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
    for line in lines[if is_long { first } else { 0 }..].iter().filter(|line| line.form == Form::Textbook) {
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
    let is_used = |head: &str| {
        lines.iter().any(|line| {
            if *line.source.head == *head {
                line.alternatives().any(|all| all.iter().skip(1).any(|one| one.text.contains(head)))
            } else {
                line.text().contains(head)
            }
        })
    };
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
pub(super) fn leading_bar(lines: &[Line<'_>]) -> Finding {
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
