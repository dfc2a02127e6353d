//! What stands between a literal's quotes or a set's brackets.

use super::lexemes::{Lexeme, Rule};
use super::unicode::property;
use crate::notation::regex;
use crate::source::Result;

/// A character by its number, since it may be half of a pair; or a Unicode class as a pattern writes it.
pub enum Member {
    Code(u32),
    /// A `-` with no backslash.
    Dash,
    Class(String),
}

impl Member {
    pub fn code(&self) -> u32 {
        if let Self::Code(code) = self { *code } else { '-'.into() }
    }
}

pub fn members(lexeme: &Lexeme) -> Result<Vec<Member>> {
    let (mut rest, mut members) = (&lexeme.text[1..lexeme.text.len() - 1], Vec::new());
    while let Some(first) = rest.chars().next() {
        let escaped = rest.strip_prefix('\\').and_then(|rest| rest.chars().next());
        let braced = rest.get(2..).and_then(|rest| Some(rest.strip_prefix('{')?.split_once('}')?.0));
        let code = |digits: Option<&str>| {
            let code = digits.and_then(|digits| u32::from_str_radix(digits, 16).ok());
            code.filter(|&code| code <= char::MAX.into()).map(Member::Code).ok_or_else(|| {
                lexeme.error("`\\u` needs four hexadecimal digits, or a character's number in braces")
            })
        };
        let (member, length) = match (escaped, braced) {
            (Some('u'), Some(digits)) => (code(Some(digits))?, digits.len() + 4),
            (Some('u'), None) => (code(rest.get(2..6))?, 6),
            (Some(sign @ ('p' | 'P')), Some(name)) => {
                let unknown = || {
                    lexeme.error(format!("the Unicode property `{name}` is not known")).hint(
                        "there are categories, scripts, blocks, binary properties, POSIX's names and emoji; see `:help antlr`",
                    )
                };
                (Member::Class(property(name, sign == 'P').ok_or_else(unknown)?), name.len() + 4)
            }
            (Some('b'), _) => (Member::Code(0x08), 2),
            (Some('t'), _) => (Member::Code(0x09), 2),
            (Some('n'), _) => (Member::Code(0x0A), 2),
            (Some('f'), _) => (Member::Code(0x0C), 2),
            (Some('r'), _) => (Member::Code(0x0D), 2),
            (Some(sign), _) => (Member::Code(sign.into()), 1 + sign.len_utf8()),
            (None, _) if first == '-' => (Member::Dash, 1),
            (None, _) => (Member::Code(first.into()), first.len_utf8()),
        };
        members.push(member);
        rest = &rest[length..];
    }
    Ok(members)
}

pub fn text(literal: &Lexeme) -> Result<String> {
    let mut units = Vec::new();
    for member in members(literal)? {
        match char::from_u32(member.code()) {
            Some(letter) => units.extend_from_slice(letter.encode_utf16(&mut [0; 2])),
            None => units.push(member.code() as u16),
        }
    }
    if units.is_empty() {
        Err(literal.error("a literal cannot be empty"))
    } else {
        Ok(String::from_utf16_lossy(&units))
    }
}

/// The same for any lexeme. `None` unless it is a sound literal.
pub fn literal_text(lexeme: &Lexeme) -> Option<String> {
    if lexeme.kind == Rule::literal { text(lexeme).ok() } else { None }
}

/// The number of a literal's only character.
pub fn single(literal: &Lexeme) -> Result<Option<u32>> {
    Ok(if let [only] = &members(literal)?[..] { Some(only.code()) } else { None })
}

/// A set, as the inside of a pattern's class.
pub fn inside_of(set: &Lexeme) -> Result<String> {
    let (members, mut inside) = (members(set)?, String::new());
    let mut rest = &members[..];
    while let [first, after @ ..] = rest {
        let piece;
        (piece, rest) = match (first, after) {
            (Member::Class(class), _) => (class.clone(), after),
            (_, [Member::Dash, last @ (Member::Code(_) | Member::Dash), after @ ..]) => {
                (regex::range(first.code(), last.code()), after)
            }
            _ => (regex::range(first.code(), first.code()), after),
        };
        inside += &piece;
    }
    Ok(inside)
}

/// A text as a literal.
pub fn quoted(text: &str) -> String {
    let mut literal = String::from("'");
    for letter in text.chars() {
        match letter {
            '\'' | '\\' => literal.extend(['\\', letter]),
            '\n' => literal += "\\n",
            '\r' => literal += "\\r",
            '\t' => literal += "\\t",
            _ if letter.is_control() => literal += &format!("\\u{:04X}", u32::from(letter)),
            _ => literal.push(letter),
        }
    }
    literal + "'"
}
