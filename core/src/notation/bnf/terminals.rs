//! The values of literals, classes and character numbers.

use regex_syntax::hir::ClassUnicode;

use super::expression::{Expression, range};
use super::lexemes::{Family, Lexeme};
use crate::notation::native::unescaped;
use crate::source::Result;

pub fn literal(lexeme: &Lexeme<'_>, family: Family, has_escapes: bool) -> Result<Expression> {
    let quoted = match family {
        Family::Abnf => lexeme.text.trim_start_matches(['%', 's', 'S', 'i', 'I']),
        _ => lexeme.text.trim_start_matches('^'),
    };
    let mut inside = quoted.chars();
    inside.next();
    inside.next_back();
    let inside = inside.as_str();
    let is_escaped = |pair: &[u8]| matches!(pair, [b'\\', b'n' | b'r' | b't' | b'\\' | b'"' | b'\'']);
    let text = match family {
        Family::Pest => {
            unescaped(&with_unicode_escapes(inside)).map_err(|error| error.at(lexeme.span.clone()))?
        }
        Family::Abnf => inside.into(),
        _ if ["\"\"\"\"", "''''"].contains(&quoted) => inside[1..].into(),
        _ if has_escapes && inside.as_bytes().chunks(2).all(is_escaped) => unescaped(inside)?,
        _ => inside.into(),
    };
    let is_caseless = match family {
        Family::Abnf => !lexeme.text.to_lowercase().starts_with("%s"),
        _ => lexeme.text.starts_with('^'),
    };
    Ok(match text {
        _ if text.is_empty() => Expression::EMPTY,
        _ if is_caseless && text.to_lowercase() != text.to_uppercase() => Expression::Caseless(text),
        _ => Expression::Literal(text),
    })
}

/// Rust's `\x41` and `\0` as `\u{…}`.
fn with_unicode_escapes(text: &str) -> String {
    let (mut written, mut rest) = (String::new(), text);
    while let Some((plain, escape)) = rest.split_once('\\') {
        written += plain;
        let (own, length) = match (escape.chars().next(), escape.get(1..3)) {
            (Some('x'), Some(digits)) => (format!("u{{{digits}}}"), 3),
            (Some('0'), _) => ("u{0}".to_owned(), 1),
            (sign, _) => (String::from_iter(sign), sign.map_or(0, char::len_utf8)),
        };
        written += &format!("\\{own}");
        rest = &escape[length..];
    }
    written + rest
}

fn code(digits: &str, radix: u32, lexeme: &Lexeme<'_>) -> Result<u32> {
    u32::from_str_radix(digits, radix)
        .map_err(|_| lexeme.error(format!("`{digits}` is not the number of a character")))
}

/// The characters from one number to another. UTF-16's surrogates are no characters.
pub fn between(first: u32, last: u32, lexeme: &Lexeme<'_>) -> Result<ClassUnicode> {
    if first > last || first > char::MAX.into() {
        return Err(lexeme.error(if first > last {
            "this range runs backwards"
        } else {
            "no character has this number"
        }));
    }
    let low = char::from_u32(first).unwrap_or('\u{E000}');
    let high = char::from_u32(last).unwrap_or(if last > 0xDFFF { char::MAX } else { '\u{D7FF}' });
    Ok(if low <= high { range(low, high) } else { ClassUnicode::empty() })
}

/// `#x2D`, and ABNF's `%x30-39` and `%d13.10`.
pub fn numbered(lexeme: &Lexeme<'_>) -> Result<Expression> {
    let (base, digits) = lexeme.text.split_at(2);
    let radix = match base.as_bytes()[1].to_ascii_lowercase() {
        b'b' => 2,
        b'd' => 10,
        _ => 16,
    };
    let mut parts = Vec::new();
    for part in digits.split('.') {
        let (first, last) = part.split_once('-').unwrap_or((part, part));
        parts.push(Expression::Set(between(
            code(first, radix, lexeme)?,
            code(last, radix, lexeme)?,
            lexeme,
        )?));
    }
    Ok(match parts.iter().map(Expression::letter).collect::<Option<String>>() {
        Some(text) => Expression::Literal(text.into()),
        None => Expression::sequence(parts),
    })
}

/// `[a-z#x2D]` and `[^"]`.
pub fn class(lexeme: &Lexeme<'_>) -> Result<Expression> {
    let inside = &lexeme.text[1..lexeme.text.len() - 1];
    let mut rest = inside.strip_prefix('^').unwrap_or(inside);
    let mut set = ClassUnicode::empty();
    while !rest.is_empty() {
        let first = member(&mut rest, lexeme)?;
        let last = match rest.strip_prefix('-').filter(|after| !after.is_empty()) {
            Some(after) => {
                rest = after;
                member(&mut rest, lexeme)?
            }
            None => first,
        };
        set.union(&between(first, last, lexeme)?);
    }
    if inside.starts_with('^') {
        set.negate();
    }
    Ok(Expression::Set(set))
}

/// Takes one character of a class. The W3C has no escapes, but those who write `\n` in a class mean one.
fn member(rest: &mut &str, lexeme: &Lexeme<'_>) -> Result<u32> {
    let digits = rest
        .strip_prefix("#x")
        .map(|after| &after[..after.find(|c: char| !c.is_ascii_hexdigit()).unwrap_or(after.len())]);
    let (value, length) = match (digits, rest.as_bytes()) {
        (Some(digits), _) if !digits.is_empty() => (code(digits, 16, lexeme)?, 2 + digits.len()),
        (_, [b'\\', b'n', ..]) => ('\n'.into(), 2),
        (_, [b'\\', b'r', ..]) => ('\r'.into(), 2),
        (_, [b'\\', b't', ..]) => ('\t'.into(), 2),
        (_, [b'\\', sign @ (b'\\' | b'-'), ..]) => ((*sign).into(), 2),
        _ => rest.chars().next().map_or((0, 0), |letter| (letter.into(), letter.len_utf8())),
    };
    *rest = &rest[length..];
    Ok(value)
}

/// `[Ii] [Ff]` as a literal in any letter case.
pub fn caseless(parts: &[Expression]) -> Option<Expression> {
    let letter = |part: &Expression| {
        let Expression::Set(set) = part else { return None };
        let first = set.iter().next()?.start();
        let is_variant = |range: &regex_syntax::hir::ClassUnicodeRange| {
            range.len() == 1 && range.start().to_uppercase().eq(first.to_uppercase())
                || range.start() == '\u{212A}'
        };
        (set.ranges().len() > 1 && set.iter().all(is_variant)).then(|| first.to_ascii_lowercase())
    };
    let text: String = parts.iter().map(letter).collect::<Option<_>>()?;
    (parts.len() > 1).then(|| Expression::Caseless(text.into()))
}
