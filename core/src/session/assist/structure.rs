//! What an editor shows of a text's structure: the kinds of its tokens, what can be folded, and what is around a place.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Arc, Weak};

use super::mending::blanked;
use super::{Language, TextFile};
use crate::cfg::Syntax;
use crate::document::{first_reading, tokens};
use crate::parse::{Failure, Found, Parser};
use crate::scan::Token;
use crate::source::{Result, Span, lines};
use crate::support::Order;

/// How many lines are tried for an error, and for how many errors.
const FAULTY_LINES: usize = 5;

/// The constructs of a text, with the grammar that they are of.
pub struct Structure {
    syntax: Weak<Syntax>,
    constructs: Vec<Span>,
}

/// What kind of thing a token is, going by its rule and its text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Highlight {
    /// A literal with letters.
    Keyword,
    /// Any other literal but a bracket, a comma or a semicolon.
    Operator,
    /// A token that begins with a digit.
    Number,
    /// A token that ends with a quotation mark.
    String,
    /// Layout that is not white space.
    Comment,
    /// Any other token.
    Name,
}

impl Language {
    /// The tokens and comments of a text, in order. Errors do not stop it.
    pub fn highlights(&mut self, file: &TextFile) -> Result<Vec<(Range<usize>, Highlight)>> {
        let text = &*file.text;
        self.with_parser(|parser| {
            let (mut found, mut end) = (Vec::new(), 0);
            let last = Token { symbol: Token::NO_MATCH, start: text.len() as u32, end: text.len() as u32 };
            for token in tokens(parser, text)?.into_iter().chain([last]) {
                let span = text.ceil_char_boundary(end.max(token.start as usize))
                    ..text.ceil_char_boundary(end.max(token.end as usize));
                found.extend(
                    parser
                        .comments(text, end..span.start)?
                        .into_iter()
                        .map(|span| (span, Highlight::Comment)),
                );
                end = span.end;
                found.extend(
                    highlight(parser.table.syntax(), token, &text[span.clone()]).map(|kind| (span, kind)),
                );
            }
            Ok(found)
        })
    }

    /// The constructs that can be folded, at most one for each line. The line of a closing bracket is no part of them.
    pub fn folds(&mut self, file: &mut TextFile) -> Result<Vec<Range<usize>>> {
        let text = file.text.clone();
        let lines: Vec<Span> = lines(&text).filter(|line| !text[line.clone()].trim().is_empty()).collect();
        let line_of = |offset: usize| lines.partition_point(|line| line.start <= offset).max(1) - 1;
        let margins: Vec<usize> =
            lines.iter().map(|line| line.len() - text[line.clone()].trim_start().len()).collect();
        let mut folds: BTreeMap<usize, Span> = BTreeMap::new();
        for span in self.constructs(file)? {
            let (first, mut last) = (line_of(span.start), line_of(span.end - 1));
            if last > first && margins[last] <= margins[first] {
                last -= 1;
            }
            // Inner nodes come later, and take the place of a list that begins on their line.
            if last > first && margins[first + 1] > margins[first] {
                let fold = folds.entry(first).or_insert(span.start..lines[last].end);
                *fold = span.start..fold.end.min(lines[last].end);
            }
        }
        Ok(folds.into_values().collect())
    }

    /// The token at an offset and the constructs around it, from the inside out.
    pub fn selections(&mut self, file: &mut TextFile, offset: usize) -> Result<Vec<Range<usize>>> {
        let mut spans: Vec<Span> = Vec::new();
        for span in self.constructs(file)?.iter().filter(|span| (span.start..=span.end).contains(&offset)) {
            // Between two tokens, the later counts.
            while spans.pop_if(|outer| outer.end < span.end).is_some() {}
            spans.push(span.clone());
        }
        spans.dedup();
        spans.reverse();
        Ok(spans)
    }

    fn constructs<'a>(&mut self, file: &'a mut TextFile) -> Result<&'a [Span]> {
        let syntax = Arc::downgrade(self.session.workspace.syntax(self.session.module_number(None)?));
        let structure = match file.structure.take().filter(|known| known.syntax.ptr_eq(&syntax)) {
            Some(known) => known,
            None => {
                Structure { syntax, constructs: self.with_parser(|parser| constructs(&file.text, parser))? }
            }
        };
        Ok(&file.structure.insert(structure).constructs)
    }
}

/// The bytes of each node and token, outer ones first. Affixes have no say in that. Of a text with errors they are those
/// without its faulty lines, and if that does not help, its tokens and what brackets enclose.
fn constructs(text: &str, parser: &mut Parser<'_>) -> Result<Vec<Span>> {
    let mut mended = text.to_owned();
    for _ in 0..FAULTY_LINES {
        if let Some(trees) = parser.context_free_outcome(&mended, true, false)?.trees {
            let spans = first_reading(&trees, &mended)?.into_iter().map(|piece| piece.span);
            return Ok(spans.filter(|span| !span.is_empty()).collect());
        }
        match without_faulty_line(&mended, parser)? {
            Some(better) => mended = better,
            None => break,
        }
    }
    let (mut spans, mut open) = (Vec::new(), Vec::new());
    spans.push(0..text.len());
    for token in tokens(parser, text)? {
        let span = token.start as usize..token.end as usize;
        match text.get(span.clone()) {
            Some("(" | "[" | "{") => open.push(span.start),
            Some(")" | "]" | "}") => spans.extend(open.pop().map(|start| start..span.end)),
            _ => {}
        }
        spans.push(span);
    }
    spans.order_by_key(|span| (span.start, Reverse(span.end)));
    Ok(spans)
}

/// A text with blanks for the line of its first error or one shortly before, whichever lets the parse get furthest.
fn without_faulty_line(text: &str, parser: &mut Parser<'_>) -> Result<Option<String>> {
    let reach =
        |failure: Failure| if failure.found == Found::Banned { usize::MAX } else { failure.span.start };
    let error = reach(parser.continuation(text)?);
    let mut near: Vec<Span> = lines(text).take_while(|line| line.start <= error).collect();
    near.retain(|line| !text[line.clone()].trim().is_empty());
    let (mut furthest, mut best) = (near.last().map_or(0, |line| line.end).max(error), None);
    for line in near.iter().rev().take(FAULTY_LINES) {
        let trial = blanked(text, line);
        let next = reach(parser.continuation(&trial)?);
        if next > furthest {
            (furthest, best) = (next, Some(trial));
        }
        if furthest == usize::MAX {
            break;
        }
    }
    Ok(best)
}

fn highlight(syntax: &Syntax, token: Token, text: &str) -> Option<Highlight> {
    if token.symbol == Token::NO_MATCH
        || text.trim().is_empty()
        || ["(", ")", "[", "]", "{", "}", ",", ";"].contains(&text)
    {
        return None;
    }
    let is_literal = token.symbol.index() >= syntax.symbols.len()
        || syntax.keyword(token.symbol).is_some()
        || syntax.symbol(token.symbol).name.trim_matches('"') == text;
    Some(match () {
        () if is_literal && text.contains(char::is_alphabetic) => Highlight::Keyword,
        () if text.len() > 1
            && text.ends_with(['"', '\'', '`'])
            && text[..text.len() - 1].contains(['"', '\'', '`']) =>
        {
            Highlight::String
        }
        () if text.trim_start_matches(['-', '+', '.']).starts_with(|c: char| c.is_ascii_digit()) => {
            Highlight::Number
        }
        () if !text.contains(|c: char| c.is_alphanumeric() || c == '_') => Highlight::Operator,
        () => Highlight::Name,
    })
}
