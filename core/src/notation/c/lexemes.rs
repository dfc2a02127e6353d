//! The lexemes of C and C++. Any text has some: a quote that is never closed is a sign like any other.

use std::fmt::Write;

use crate::grammar::Text;

/// Those of several characters, each before its own beginnings.
const SIGNS: [&str; 24] = [
    "<<=", ">>=", "...", "::", "->", "++", "--", "<<", ">>", "<=", ">=", "==", "!=", "&&", "||", "+=", "-=",
    "*=", "/=", "%=", "&=", "|=", "^=", "##",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Word,
    Number,
    Character,
    String,
    Sign,
}

#[derive(Clone, Debug)]
pub struct Lexeme {
    pub kind: Kind,
    pub text: Text,
    /// Whether white space or a comment comes right before it.
    pub is_spaced: bool,
    pub begins_line: bool,
}

impl Lexeme {
    pub fn new(kind: Kind, text: impl Into<Text>) -> Self {
        Self { kind, text: text.into(), is_spaced: true, begins_line: false }
    }

    pub fn is(&self, text: &str) -> bool {
        *self.text == *text
    }

    /// What stands between the quotes of a literal.
    pub fn bytes(&self) -> Vec<u8> {
        let (mut rest, mut bytes) = (&self.text.as_bytes()[1..self.text.len() - 1], Vec::new());
        while let Some((&byte, after)) = rest.split_first() {
            let (value, length) = if byte == b'\\' { escape(after) } else { (byte, 0) };
            bytes.push(value);
            rest = &after[length..];
        }
        bytes
    }

    /// `None` for a number that is no integer.
    pub fn integer(&self) -> Option<i64> {
        let digits = self.text.trim_end_matches(['u', 'U', 'l', 'L']).replace('\'', "").to_lowercase();
        let (radix, digits) = match digits.split_at_checked(2) {
            Some(("0x", digits)) => (16, digits),
            Some(("0b", digits)) => (2, digits),
            _ if digits.starts_with('0') => (8, &*digits),
            _ => (10, &*digits),
        };
        u64::from_str_radix(digits, radix).ok().map(u64::cast_signed)
    }
}

/// The value of what follows a backslash, and its length.
pub fn escape(rest: &[u8]) -> (u8, usize) {
    let number = |first: usize, most: usize, radix: u32| {
        let digits = rest[first..].iter().take(most).map_while(|&digit| char::from(digit).to_digit(radix));
        digits.fold((0_u8, first), |(value, length), digit| {
            (value.wrapping_mul(radix as u8).wrapping_add(digit as u8), length + 1)
        })
    };
    match rest {
        [] => (b'\\', 0),
        [b'0'..=b'7', ..] => number(0, 3, 8),
        [b'x', digit, ..] if digit.is_ascii_hexdigit() => number(1, 2, 16),
        [b'a', ..] => (7, 1),
        [b'b', ..] => (8, 1),
        [b'f', ..] => (12, 1),
        [b'n', ..] => (b'\n', 1),
        [b'r', ..] => (b'\r', 1),
        [b't', ..] => (b'\t', 1),
        [b'v', ..] => (11, 1),
        [other, ..] => (*other, 1),
    }
}

/// A literal with these bytes.
pub fn quoted(bytes: &[u8], quote: char) -> String {
    let mut text = String::from(quote);
    for &byte in bytes {
        let _ = match char::from(byte) {
            '\n' => write!(text, "\\n"),
            '\r' => write!(text, "\\r"),
            '\t' => write!(text, "\\t"),
            sign if sign == quote || sign == '\\' => write!(text, "\\{sign}"),
            sign @ ' '..='~' => write!(text, "{sign}"),
            _ => write!(text, "\\{byte:03o}"),
        };
    }
    text.push(quote);
    text
}

/// That of the comment or the literal that some code begins with. A comment to the end of a line leaves that end.
pub fn opaque_length(code: &[u8]) -> Option<usize> {
    match code {
        [b'/', b'*', inside @ ..] => {
            Some(memchr::memmem::find(inside, b"*/").map_or(code.len(), |at| at + 4))
        }
        [b'/', b'/', ..] => memchr::memchr2(b'\n', b'\r', code).or(Some(code.len())),
        [quote @ (b'"' | b'\''), ..] => {
            let mut at = 1;
            loop {
                match *code.get(at)? {
                    b'\\' => at += if code[at..].starts_with(b"\\\r\n") { 3 } else { 2 },
                    b'\n' => return None,
                    byte if byte == *quote => return Some(at + 1),
                    _ => at += 1,
                }
            }
        }
        _ => None,
    }
}

/// The inside of the raw string that some code begins with, and the length of all of it.
fn raw_string(code: &str) -> Option<(&str, usize)> {
    let (delimiter, rest) = code.strip_prefix("R\"")?.split_once('(').filter(|(own, _)| own.len() <= 16)?;
    let (inside, after) = rest.split_once(&format!("){delimiter}\""))?;
    Some((inside, code.len() - after.len()))
}

fn is_in_word(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_' || letter == '$'
}

pub fn lexemes(code: &str) -> Vec<Lexeme> {
    let code = code.replace("\\\r\n", "").replace("\\\n", "");
    let (mut rest, mut all) = (&*code, Vec::new());
    let (mut is_spaced, mut begins_line) = (true, true);
    while let Some(first) = rest.chars().next() {
        let run = |is_inside: fn(char) -> bool| rest.find(|letter| !is_inside(letter)).unwrap_or(rest.len());
        let raw = raw_string(rest);
        let (kind, length) = match (first, opaque_length(rest.as_bytes())) {
            _ if let Some((_, length)) = raw => (Some(Kind::String), length),
            ('/', Some(length)) => (None, length),
            ('"', Some(length)) => (Some(Kind::String), length),
            (_, Some(length)) => (Some(Kind::Character), length),
            _ if first.is_whitespace() => (None, first.len_utf8()),
            ('0'..='9', _) => (Some(Kind::Number), run(|letter| is_in_word(letter) || letter == '.')),
            _ if is_in_word(first) => (Some(Kind::Word), run(is_in_word)),
            _ => {
                let sign = SIGNS.iter().find(|sign| rest.starts_with(**sign));
                (Some(Kind::Sign), sign.map_or(first.len_utf8(), |sign| sign.len()))
            }
        };
        if let Some(kind) = kind {
            let text = raw.map_or(rest[..length].into(), |(inside, _)| quoted(inside.as_bytes(), '"').into());
            all.push(Lexeme { kind, text, is_spaced, begins_line });
        }
        is_spaced = kind.is_none();
        begins_line = is_spaced && (begins_line || first == '\n');
        rest = &rest[length..];
    }
    all
}

/// The place of the bracket that closes the one at `open`.
pub fn closing(lexemes: &[Lexeme], open: usize) -> Option<usize> {
    let mut depth = 0_usize;
    for (at, lexeme) in lexemes.iter().enumerate().skip(open) {
        match &*lexeme.text {
            "(" | "[" | "{" => depth += 1,
            ")" | "]" | "}" if depth <= 1 => return Some(at),
            ")" | "]" | "}" => depth -= 1,
            _ => {}
        }
    }
    None
}
