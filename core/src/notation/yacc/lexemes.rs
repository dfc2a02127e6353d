//! The lexemes of a Bison file, and the values of its C literals.

use std::borrow::Cow;

use pest::Parser;
use pest::error::InputLocation;

use super::ERROR;
use crate::notation::imported_name;
use crate::source::{Error, Kind, Result, Span};

#[derive(pest_derive::Parser)]
#[grammar = "notation/yacc/yacc.pest"]
struct Yacc;

#[derive(Clone, Debug)]
pub struct Lexeme<'a> {
    pub kind: Rule,
    pub text: &'a str,
    pub span: Span,
    /// The name in brackets that an action may call it by.
    pub reference: Option<&'a str>,
    /// After that name, or after the bracket that closes `_("…")`.
    pub end: usize,
}

/// Those that shape the grammar. A reference becomes part of the lexeme before it.
pub fn lex(text: &str, start: usize) -> Result<Vec<Lexeme<'_>>> {
    lex_all(text, start).map(significant)
}

pub fn significant(mut lexemes: Vec<Lexeme<'_>>) -> Vec<Lexeme<'_>> {
    lexemes.dedup_by(|lexeme, previous| {
        let is_reference = lexeme.kind == Rule::reference;
        if is_reference {
            (previous.reference, previous.end) =
                (Some(lexeme.text.trim_matches(['[', ']']).trim()), lexeme.end);
        }
        is_reference
    });
    lexemes.retain(|lexeme| !matches!(lexeme.kind, Rule::reference | Rule::prologue | Rule::equals));
    lexemes
}

pub fn lex_all(text: &str, start: usize) -> Result<Vec<Lexeme<'_>>> {
    let pairs = Yacc::parse(Rule::file, &text[start..]).map_err(|error| {
        let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
        Error::new("this cannot be read as a Bison grammar").at(start + at..start + at)
    })?;
    let (mut lexemes, mut outer_end) = (Vec::new(), 0);
    for pair in pairs.flatten() {
        let span = start + pair.as_span().start()..start + pair.as_span().end();
        let text = match (pair.as_rule(), pair.as_str()) {
            (Rule::stray, _) => return Err(stray(&text[span.start..]).at(span)),
            (Rule::translated, _) => {
                outer_end = span.end;
                continue;
            }
            (Rule::file | Rule::block_rest | Rule::line_rest | Rule::epilogue | Rule::EOI, _) => continue,
            (_, "YYerror") => ERROR,
            (_, text) => imported_name(text),
        };
        lexemes.push(Lexeme {
            kind: pair.as_rule(),
            text,
            end: span.end.max(outer_end),
            span,
            reference: None,
        });
    }
    Ok(lexemes)
}

fn stray(rest: &str) -> Error {
    let openers = [
        ("%{", "prologue"),
        ("{", "action"),
        ("/*", "comment"),
        ("\"", "string"),
        ("'", "character"),
        ("<", "type"),
        ("[", "reference"),
    ];
    match openers.iter().find(|(opener, _)| rest.starts_with(opener)) {
        Some((_, what @ ("prologue" | "action" | "comment"))) => {
            Error::new(format!("this {what} is never closed")).of_kind(Kind::Unfinished)
        }
        Some((_, what)) => Error::new(format!("this {what} is never closed")),
        None => Error::new(format!(
            "`{}` means nothing in a Bison grammar",
            rest.chars().next().unwrap_or_default().escape_debug()
        )),
    }
}

impl<'a> Lexeme<'a> {
    pub fn error(&self, message: impl Into<String>) -> Error {
        Error::new(message).at(self.span.clone())
    }

    pub fn is_symbol(&self) -> bool {
        matches!(self.kind, Rule::name | Rule::character | Rule::string)
    }

    /// What identifies a symbol: its text, but the same for all the spellings of one character.
    pub fn key(&self) -> Cow<'a, str> {
        match (self.kind, self.text.as_bytes()) {
            (Rule::character, [_, b' '..=b'~', _]) => self.text.into(),
            (Rule::character, _) => quoted(&self.unquoted(), '\'').into(),
            _ => self.text.into(),
        }
    }

    pub fn number(&self) -> Option<usize> {
        let digits = Some(self.text).filter(|_| self.kind == Rule::number)?;
        match digits.strip_prefix("0x").or(digits.strip_prefix("0X")) {
            Some(digits) => usize::from_str_radix(digits, 16).ok(),
            None => digits.parse().ok(),
        }
    }

    /// Without the braces or quotes that the value of a variable may have.
    pub fn value(&self) -> &'a str {
        match self.kind {
            Rule::code | Rule::string => self.text[1..self.text.len() - 1].trim(),
            _ => self.text,
        }
    }

    /// The text of a character or string, with C's escapes undone.
    pub fn unquoted(&self) -> String {
        let mut rest = &self.text[1..self.text.len() - 1];
        let mut value = String::new();
        while let Some((plain, escape)) = rest.split_once('\\') {
            let (escaped, length) = unescape(escape);
            value.push_str(plain);
            value.push(escaped);
            rest = &escape[length..];
        }
        value + rest
    }
}

/// A text as a C literal between two marks.
pub fn quoted(text: &str, mark: char) -> String {
    let mut literal = String::from(mark);
    for c in text.chars() {
        match c {
            '\n' => literal += "\\n",
            '\t' => literal += "\\t",
            '\r' => literal += "\\r",
            c if c == mark || c == '\\' => literal.extend(['\\', c]),
            // A character literal holds one byte.
            '\0'..='\u{FF}' if c.is_control() || (mark == '\'' && !c.is_ascii()) => {
                literal += &format!("\\{:03o}", u32::from(c));
            }
            c => literal.push(c),
        }
    }
    literal.push(mark);
    literal
}

/// The character that the text after a backslash stands for, and how many bytes say so.
pub fn unescape(escape: &str) -> (char, usize) {
    let number = |skip: usize, most: usize, radix: u32| {
        let length = escape[skip..].chars().take(most).take_while(|c| c.is_digit(radix)).count();
        let code = u32::from_str_radix(&escape[skip..skip + length], radix).ok();
        (code.and_then(char::from_u32).unwrap_or(char::REPLACEMENT_CHARACTER), skip + length)
    };
    match escape.chars().next() {
        Some('0'..='7') => number(0, 3, 8),
        Some('x' | 'U') => number(1, 8, 16),
        Some('u') => number(1, 4, 16),
        Some('a') => ('\x07', 1),
        Some('b') => ('\x08', 1),
        Some('t') => ('\t', 1),
        Some('n') => ('\n', 1),
        Some('v') => ('\x0B', 1),
        Some('f') => ('\x0C', 1),
        Some('r') => ('\r', 1),
        Some(sign) => (sign, sign.len_utf8()),
        None => ('\\', 0),
    }
}
