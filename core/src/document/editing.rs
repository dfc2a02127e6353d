//! Changes a document. Each change is made whole or not at all, and gives the change that takes it back.

use std::sync::Arc;

use super::analysis::chosen;
use super::outline::Spot;
use super::reparse::Edit;
use super::{Analysis, Change, Choice, Document, words};
use crate::cfg::{SymbolKind, Syntax};
use crate::parse::Parser;
use crate::source::{Error, Result, Span};
use crate::support::{Order, common_prefix};

/// A rule between these only groups, even without `{bracket}`.
const PARENTHESES: [&str; 2] = ["(", ")"];

impl Document {
    pub fn apply(&mut self, change: &Change, parser: &mut Parser<'_>) -> Result<Change> {
        let Change { span, text, choices } = change;
        let new = Arc::new([&self.text[..span.start], text, &self.text[span.end..]].concat());
        let (edit, written) =
            (Edit { texts: [&self.text, &new], span: span.clone() }, span.start..span.start + text.len());
        let back = Change {
            span: written.clone(),
            text: self.text[span.clone()].to_owned(),
            choices: self.analysis.choices.clone(),
        };
        let mut work = 0;
        if !(choices.is_empty() && self.analysis.reparse(&edit, parser, &mut work)?) {
            let mut suspects: Vec<Span> = self
                .analysis
                .marks
                .iter()
                .filter_map(|mark| edit.moved(mark))
                .chain([written.clone()])
                .collect();
            suspects.order_by_key(|suspect| (suspect.start, suspect.end));
            self.analysis = Analysis::new(&new, choices.clone(), &suspects, parser)?;
            work += new.len();
        }
        (self.text, self.reparsed) = (new, self.reparsed + work);
        self.focus_on(trimmed(&self.text, written));
        Ok(back)
    }

    /// The change that puts a text in the place of some bytes, and keeps the choices beside them.
    fn change(&self, span: Span, text: String) -> Change {
        let later = |offset: usize| offset + text.len() - span.len();
        let moved = |choice: &Choice| match &choice.span {
            own if own.end <= span.start => Some(choice.clone()),
            own if own.start >= span.end => {
                Some(Choice { span: later(own.start)..later(own.end), ..choice.clone() })
            }
            own if own.start <= span.start && span.end <= own.end && *own != span => {
                Some(Choice { span: own.start..later(own.end), ..choice.clone() })
            }
            _ => None,
        };
        Change { choices: self.analysis.choices.iter().filter_map(moved).collect(), span, text }
    }

    /// Gives the document a text that differs only in white space.
    pub fn lay_out(&mut self, text: String, parser: &mut Parser<'_>) -> Result<Change> {
        let ink = |text: &str| {
            text.char_indices()
                .filter(|(_, c)| !c.is_whitespace())
                .map(|(at, c)| at..at + c.len_utf8())
                .collect::<Vec<Span>>()
        };
        let [old, new] = [&*self.text, &text]
            .map(|text| if self.analysis.choices.is_empty() { Vec::new() } else { ink(text) });
        let moved = |choice: &Choice| {
            let [first, end] = [choice.span.start, choice.span.end]
                .map(|offset| old.partition_point(|letter| letter.start < offset));
            Some(Choice { span: new.get(first)?.start..new.get(end.checked_sub(1)?)?.end, ..choice.clone() })
        };
        self.apply(
            &Change {
                span: 0..self.text.len(),
                choices: self.analysis.choices.iter().filter_map(moved).collect(),
                text,
            },
            parser,
        )
    }

    /// The focus, and if that is an item of a list, all up to its neighbour.
    fn removable(&self) -> Span {
        let (outline, (_, span)) = (&self.analysis.outline, self.focus());
        let Some((&number, above)) = self
            .path
            .split_last()
            .filter(|(_, above)| self.analysis.symbol_kind(outline.spot(above)) == SymbolKind::List)
        else {
            return span;
        };
        let is_item = |&other: &Spot| self.analysis.symbol_kind(other) != SymbolKind::Literal;
        let children = || outline.children(outline.spot(above));
        match (children().skip(number + 1).find(is_item), children().take(number).rfind(is_item)) {
            (Some(next), _) => span.start..outline.span(next).start,
            (None, Some(previous)) => outline.span(previous).end..span.end,
            (None, None) => span,
        }
    }

    /// Replaces the focus, with brackets if the text would not stand there as one part without them.
    /// `back` always holds the way to the document as it was, also after an interrupt.
    pub fn replace(&mut self, text: &str, parser: &mut Parser<'_>, back: &mut Option<Change>) -> Result<()> {
        let (text, ambiguities) = (text.trim(), self.analysis.ambiguities.len());
        let span = if text.is_empty() { self.removable() } else { self.focus().1 };
        // A comment at its end must not swallow the rest of the line.
        let swallows = words::tokens(parser, &format!("{text} x"))?
            .last()
            .is_none_or(|last| last.end as usize <= text.len());
        let text = &if swallows { format!("{text}\n") } else { text.to_owned() };
        let (before, after) =
            (self.text[..span.start].chars().next_back(), self.text[span.end..].chars().next());
        let is_word = |c: Option<char>| c.is_some_and(|c| c.is_alphanumeric() || c == '_');
        let space = |outer, inner| {
            if is_word(outer) && is_word(inner) && self.analysis.syntax.has_layout() { " " } else { "" }
        };
        let plain =
            [space(before, text.chars().next()), &**text, space(after, text.chars().next_back())].concat();
        let pairs = brackets(&self.analysis.syntax);
        let mut put = |document: &mut Self, text: String| {
            let span = back.as_ref().map_or(span.clone(), |back| back.span.clone());
            let inverse = document.apply(&document.change(span, text), parser)?;
            back.get_or_insert_with(|| inverse.clone()).span = inverse.span.clone();
            Ok::<_, Error>(trimmed(&document.text, inverse.span))
        };
        let written = put(self, plain.clone())?;
        let is_clear = |document: &Self, span: &Span| {
            let is_within = |outer: &Span, inner: &Span| outer.start <= inner.start && inner.end <= outer.end;
            let all = &document.analysis.ambiguities;
            let spills = all.len() > ambiguities
                && all.iter().any(|one| is_within(&one.span, span) && one.span != *span);
            document.stands(span) && !spills
        };
        if text.is_empty() || swallows || is_clear(self, &written) {
            return Ok(());
        }
        for [open, close] in &pairs {
            let [left, right] =
                [open.chars().next_back(), close.chars().next()].map(|c| if is_word(c) { " " } else { "" });
            let written = put(self, plain.replacen(text, &[open, left, text, right, close].concat(), 1))?;
            let inner = written.start + open.len() + left.len()..written.end - close.len() - right.len();
            if self.stands(&written) && self.stands(&inner) {
                return Ok(());
            }
        }
        let written = if pairs.is_empty() { written } else { put(self, plain)? };
        self.has_spilled = self.analysis.errors.is_empty() && !self.stands(&written);
        Ok(())
    }

    /// Whether some bytes are one node, or items of one list, and have no error.
    fn stands(&self, span: &Span) -> bool {
        let outline = &self.analysis.outline;
        let around = outline.spot(&self.path_around(span));
        let are_items = || {
            let (first, last) = (outline.path_to(span.start), outline.path_to(span.end - 1));
            let depth = common_prefix(&first, &last);
            let item =
                |path: &[usize]| path.get(depth).map(|&number| outline.span(outline.child(around, number)));
            item(&first).zip(item(&last)).is_some_and(|(first, last)| (first.start..last.end) == *span)
        };
        let is_marked =
            self.analysis.marks.iter().any(|mark| mark.start <= span.end && span.start <= mark.end);
        !is_marked
            && (outline.span(around) == *span
                || (self.analysis.symbol_kind(around) == SymbolKind::List && are_items()))
    }

    /// The first `most` readings of the ambiguous part at the focus, each with brackets.
    pub fn readings(&self, most: usize, parser: &mut Parser<'_>) -> Result<Vec<String>> {
        let Choice { symbol, span, .. } = self.choice(0)?;
        let Some(trees) = parser.parse(&self.text)? else { return Ok(Vec::new()) };
        let trees = chosen(trees, &self.text, &mut self.analysis.choices.clone(), parser.budget)?;
        trees.readings_of(&symbol, &span, most, &self.text, parser.budget)
    }

    fn choice(&self, reading: usize) -> Result<Choice> {
        let ambiguity = self.ambiguity().ok_or_else(|| {
            let hint = (!self.analysis.ambiguities.is_empty())
                .then(|| "`:focus ambiguity` goes to the next part that is".to_owned());
            Error::new("nothing at the focus is ambiguous").with_help(hint)
        })?;
        if reading as u64 >= ambiguity.alternatives {
            return Err(Error::new(format!("this part has only {} readings", ambiguity.alternatives))
                .hint("`:choose` lists them"));
        }
        Ok(Choice {
            symbol: self.analysis.syntax.symbol(ambiguity.symbol).name.clone(),
            span: ambiguity.span.clone(),
            reading,
        })
    }

    /// Keeps one reading of the ambiguous part at the focus.
    pub fn choose(&mut self, reading: usize, parser: &mut Parser<'_>) -> Result<Change> {
        let choice = self.choice(reading)?;
        let (span, text) = (choice.span.clone(), self.text[choice.span.clone()].to_owned());
        self.apply(&Change { span, text, choices: [&self.analysis.choices[..], &[choice]].concat() }, parser)
    }
}

fn trimmed(text: &str, span: Span) -> Span {
    let start = span.end - text[span.clone()].trim_start().len();
    start..start + text[span].trim().len()
}

/// The literals of the rules that only group, those with `{bracket}` first.
fn brackets(syntax: &Syntax) -> Vec<[String; 2]> {
    let mut pairs = Vec::new();
    for is_declared in [true, false] {
        for rule in syntax.rule_ids() {
            let body: Vec<_> =
                syntax.visible_body(rule).into_iter().map(|symbol| syntax.as_written(symbol)).collect();
            let literals = body.iter().filter_map(|&symbol| syntax.keyword(symbol));
            let is_around = || matches!(body[..], [open, .., close] if [open, close].iter().all(|&end| syntax.is_terminal(end)));
            if let [open, close] = literals.collect::<Vec<_>>()[..]
                && if is_declared {
                    syntax.rule(rule).bracket
                } else {
                    [open, close] == PARENTHESES && is_around()
                }
            {
                let pair = [open.to_owned(), close.to_owned()];
                if !pairs.contains(&pair) {
                    pairs.push(pair);
                }
            }
        }
    }
    pairs
}
