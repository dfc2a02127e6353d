//! Completes a word of the user's own language.

use crate::cfg::{SymbolId, SymbolKind};
use crate::parse::{Found, Parser};
use crate::source::Result;

/// How many places in the last run of non-blanks are tried as the start of its last token.
const CUTS: usize = 16;

/// The literals that can stand where the last word of a text begins and that begin as it does, with that byte.
pub fn growing_words(parser: &mut Parser<'_>, text: &str) -> Result<(usize, Vec<String>)> {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let run = text.len() - text.rsplit(char::is_whitespace).next().unwrap_or_default().len();
    let is_boundary = |&at: &usize| !(text[..at].ends_with(is_word) && text[at..].starts_with(is_word));
    let mut cuts: Vec<usize> =
        text[run..].char_indices().map(|(at, _)| run + at).rev().filter(is_boundary).take(CUTS).collect();
    cuts.reverse();
    for cut in cuts {
        let word = text[cut..].to_lowercase();
        let words: Vec<String> = next_literals(parser, &text[..cut])?
            .into_iter()
            .filter(|literal| literal.to_lowercase().starts_with(&word))
            .collect();
        if !words.is_empty() {
            return Ok((cut, words));
        }
    }
    Ok((text.len(), Vec::new()))
}

/// What Tab offers: the last word finished, or else the literals that can follow it.
pub fn candidates(parser: &mut Parser<'_>, text: &str) -> Result<(usize, Vec<String>)> {
    let (start, words) = growing_words(parser, text)?;
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let is_finished = matches!(&words[..], [only] if *only == text[start..] && !only.ends_with(is_word));
    if (!words.is_empty() && !is_finished) || text.ends_with(is_word) {
        return Ok((start, words));
    }
    Ok((text.len(), next_literals(parser, text)?))
}

fn next_literals(parser: &mut Parser<'_>, text: &str) -> Result<Vec<String>> {
    let failure = parser.continuation(text)?;
    let syntax = failure.syntax.as_ref().unwrap_or(parser.table.syntax());
    if !matches!(failure.found, Found::Banned | Found::Token(SymbolId::END)) {
        return Ok(Vec::new());
    }
    let spellings = syntax.lexicon.rules.iter().filter(|rule| {
        !rule.is_hole && rule.terminal().is_some_and(|terminal| failure.expected.contains(&terminal))
    });
    let mut literals: Vec<String> =
        spellings.filter_map(|rule| rule.matcher.text().map(str::to_owned)).collect();
    literals.extend(
        failure
            .expected
            .iter()
            .map(|&symbol| syntax.symbol(symbol))
            .filter(|symbol| symbol.kind == SymbolKind::Literal)
            .map(|symbol| symbol.name.to_string()),
    );
    literals.sort_unstable();
    literals.dedup();
    Ok(literals)
}
