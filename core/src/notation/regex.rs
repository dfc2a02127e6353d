//! Writes other notations' token patterns as gramlab's, in a form that can stand between slashes.

use regex_syntax::hir::{ClassUnicode, HirKind};

use crate::grammar::{Matcher, Pattern};
use crate::source::{Error, Result, Span};

/// How long a pattern may grow as the definitions in it are put in.
pub const MAX_BYTES: usize = 1 << 20;

/// Means the character itself, inside a class too.
pub fn escape(letter: char) -> String {
    match letter {
        '\n' => r"\n".to_owned(),
        '\r' => r"\r".to_owned(),
        '\t' => r"\t".to_owned(),
        '/' => r"\/".to_owned(),
        _ if regex_syntax::is_meta_character(letter) => format!("\\{letter}"),
        ' '..='~' => letter.to_string(),
        _ => format!("\\x{{{:X}}}", u32::from(letter)),
    }
}

pub fn literal(text: &str) -> String {
    text.chars().map(escape).collect()
}

/// The numbers of some characters, as the inside of a class. UTF-16's surrogates are no characters.
pub fn range(first: u32, last: u32) -> String {
    let first = char::from_u32(first).unwrap_or('\u{E000}');
    let last = char::from_u32(last).unwrap_or(if last > 0xDFFF { char::MAX } else { '\u{D7FF}' });
    match first.cmp(&last) {
        std::cmp::Ordering::Less => format!("{}-{}", escape(first), escape(last)),
        std::cmp::Ordering::Equal => escape(first),
        std::cmp::Ordering::Greater => String::new(),
    }
}

pub fn class(inside: &str, is_negated: bool) -> String {
    match (inside.is_empty(), is_negated) {
        (true, true) => "(?s:.)".to_owned(),
        (true, false) => r"[^\s\S]".to_owned(),
        (false, _) => format!("[{}{inside}]", if is_negated { "^" } else { "" }),
    }
}

/// A set of characters; negated, if it has the last of all.
pub fn class_pattern(set: &ClassUnicode) -> String {
    let mut others = set.clone();
    others.negate();
    let is_negated = set.ranges().last().is_some_and(|last| last.end() == char::MAX);
    match if is_negated { others.ranges() } else { set.ranges() } {
        [only] if only.len() == 1 && !is_negated => escape(only.start()),
        ranges => class(
            &String::from_iter(ranges.iter().map(|own| range(own.start().into(), own.end().into()))),
            is_negated,
        ),
    }
}

/// A pattern that an operator can follow.
pub fn grouped(pattern: &str) -> String {
    let is_one = regex_syntax::ast::parse::Parser::new().parse(pattern).is_ok_and(|tree| {
        use regex_syntax::ast::Ast;
        matches!(tree, Ast::Literal(_) | Ast::Dot(_) | Ast::ClassBracketed(_) | Ast::Group(_))
    });
    if is_one { pattern.to_owned() } else { format!("({pattern})") }
}

/// A literal if the pattern has just one text. An error points at `span`, where the pattern came from.
pub fn matcher(pattern: &str, is_caseless: bool, span: &Span) -> Result<Matcher> {
    if let Ok(tree) = regex_syntax::parse(pattern)
        && let HirKind::Literal(bytes) = tree.kind()
        && let Ok(text) = str::from_utf8(&bytes.0)
    {
        let has_case = is_caseless && text.to_lowercase() != text.to_uppercase();
        return Ok(if has_case { Matcher::Caseless(text.into()) } else { Matcher::Literal(text.into()) });
    }
    let pattern =
        if is_caseless || pattern.is_empty() { format!("(?i){pattern}") } else { pattern.to_owned() };
    Pattern::compile(&pattern, 0).map_err(|error| Error::new(error.message()).at(span.clone()))?;
    Ok(Matcher::Pattern(pattern.into()))
}
