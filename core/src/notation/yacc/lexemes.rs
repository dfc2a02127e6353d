//! The lexemes of a Bison file, and the values of its C literals.

use pest::Parser;
use pest::error::InputLocation;

use crate::source::{Error, Result, Span};

#[derive(pest_derive::Parser)]
#[grammar = "notation/yacc/yacc.pest"]
struct Yacc;

#[derive(Clone, Debug)]
pub struct Lexeme<'a> {
    pub kind: Rule,
    pub text: &'a str,
    pub span: Span,
}

pub fn lex(text: &str, start: usize) -> Result<Vec<Lexeme<'_>>> {
    let mut lexemes = lex_with_references(text, start)?;
    lexemes.retain(|lexeme| lexeme.kind != Rule::reference);
    Ok(lexemes)
}

pub fn lex_with_references(text: &str, start: usize) -> Result<Vec<Lexeme<'_>>> {
    let pairs = Yacc::parse(Rule::file, &text[start..]).map_err(|error| {
        let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
        Error::new("this cannot be read as a Bison grammar").at(start + at..start + at)
    })?;
    let mut lexemes = Vec::new();
    for pair in pairs.flatten() {
        let span = start + pair.as_span().start()..start + pair.as_span().end();
        match pair.as_rule() {
            Rule::stray => return Err(stray(&text[span.start..]).at(span)),
            Rule::translated | Rule::prologue | Rule::equals | Rule::epilogue | Rule::EOI => {}
            Rule::file | Rule::block_rest | Rule::line_rest => {}
            kind => lexemes.push(Lexeme { kind, text: pair.as_str(), span }),
        }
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
        Some((_, what)) => Error::new(format!("this {what} is never closed")),
        None => Error::new(format!(
            "`{}` means nothing in a Bison grammar",
            rest.chars().next().unwrap_or_default().escape_debug()
        )),
    }
}

impl Lexeme<'_> {
    pub fn error(&self, message: impl Into<String>) -> Error {
        Error::new(message).at(self.span.clone())
    }

    pub fn is_symbol(&self) -> bool {
        matches!(self.kind, Rule::name | Rule::character | Rule::string)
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
        Some(sign) => match "abtnvfr".find(sign) {
            Some(at) => (char::from(7 + at as u8), 1),
            None => (sign, sign.len_utf8()),
        },
        None => ('\\', 0),
    }
}
