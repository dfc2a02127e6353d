//! What can be told of an action without running it: the values that it refers to, and how it steers the parser.

use super::ACTION;
use crate::grammar::Text;
use crate::source::{Span, Splices};

/// A `$` or `@` with what follows it.
pub struct Reference<'a> {
    /// Within the action.
    pub span: Span,
    /// Whether it is about a value, and not about a location.
    pub is_value: bool,
    pub has_type: bool,
    pub target: Target<'a>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Target<'a> {
    /// `$$`
    Result,
    Place(i64),
    Name(&'a str),
}

/// The offsets of the bytes that are in no comment and no literal.
fn plain_offsets(code: &str) -> impl Iterator<Item = usize> {
    let (bytes, mut next) = (code.as_bytes(), 0);
    std::iter::from_fn(move || {
        loop {
            let (at, rest) = (next, bytes.get(next..).filter(|rest| !rest.is_empty())?);
            let skipped = match rest {
                [b'/', b'*', inside @ ..] => memchr::memmem::find(inside, b"*/").map(|end| end + 4),
                [b'/', b'/', ..] => memchr::memchr(b'\n', rest).or(Some(rest.len())),
                [b'"' | b'\'', ..] => literal_length(rest),
                _ => None,
            };
            next += skipped.unwrap_or(1);
            if skipped.is_none() {
                return Some(at);
            }
        }
    })
}

/// `None` if its line is over first.
fn literal_length(bytes: &[u8]) -> Option<usize> {
    let mut at = 1;
    loop {
        match *bytes.get(at)? {
            b'\\' => at += if bytes[at..].starts_with(b"\\\r\n") { 3 } else { 2 },
            b'\n' => return None,
            byte if byte == bytes[0] => return Some(at + 1),
            _ => at += 1,
        }
    }
}

/// The offset of the first quote that its line does not close.
pub fn open_quote(code: &str) -> Option<usize> {
    plain_offsets(code).find(|&at| matches!(code.as_bytes()[at], b'"' | b'\''))
}

pub fn references(code: &str) -> Vec<Reference<'_>> {
    let mut found: Vec<Reference<'_>> = Vec::new();
    for at in plain_offsets(code).filter(|&at| matches!(code.as_bytes()[at], b'$' | b'@')) {
        if found.last().is_none_or(|last| last.span.end <= at) {
            found.extend(reference(code, at));
        }
    }
    found
}

/// With `$$` and `@$` wherever the code calls its result by a name.
pub fn with_result_unnamed(code: &str, name: Option<&str>) -> String {
    let mut splices = Splices::default();
    for Reference { span, target, .. } in references(code) {
        if let Target::Name(own) = target
            && Some(own) == name
        {
            let brackets = if code[span.clone()].ends_with(']') { 2 } else { 0 };
            splices.replace(span.end - own.len() - brackets..span.end, "$");
        }
    }
    splices.applied_to(code, 0..code.len())
}

fn reference(code: &str, start: usize) -> Option<Reference<'_>> {
    let (is_value, mut rest) = (code[start..].starts_with('$'), &code[start + 1..]);
    let has_type = is_value && rest.starts_with('<');
    if has_type {
        let (end, _) = rest.match_indices('>').find(|&(at, _)| !rest[..at].ends_with('-'))?;
        rest = &rest[end + 1..];
    }
    let length_of = |skip: usize, is_part: fn(char) -> bool| {
        rest[skip..].find(|c| !is_part(c)).map_or(rest.len(), |at| skip + at)
    };
    let is_of_name = |c: char| c.is_ascii_alphanumeric() || "_.-".contains(c);
    let (target, length) = match rest.as_bytes() {
        [b'$', ..] => (Target::Result, 1),
        [b'0'..=b'9', ..] | [b'-', b'0'..=b'9', ..] => {
            let length = length_of(1, |c| c.is_ascii_digit());
            (Target::Place(rest[..length].parse().unwrap_or(i64::MAX)), length)
        }
        [b'[', ..] => {
            let length =
                Some(length_of(1, is_of_name)).filter(|&end| end > 1 && rest[end..].starts_with(']'))?;
            (Target::Name(&rest[1..length]), length + 1)
        }
        [b'a'..=b'z' | b'A'..=b'Z' | b'_' | b'.', ..] => {
            let length = length_of(1, |c| c.is_ascii_alphanumeric() || c == '_');
            (Target::Name(&rest[..length]), length)
        }
        _ => return None,
    };
    Some(Reference { span: start..code.len() - rest.len() + length, is_value, has_type, target })
}

/// An action of just those calls of `yyerrok` and `yyclearin` that this one makes under no condition, if there are any.
pub fn effects(code: &str) -> Option<Text> {
    const CALLS: [&str; 2] = ["yyerrok", "yyclearin"];
    if !CALLS.iter().any(|call| code.contains(call)) {
        return None;
    }
    let (mut calls, mut depth, mut previous) = (String::new(), 0, b' ');
    for at in plain_offsets(code) {
        let byte = code.as_bytes()[at];
        if depth == 1
            && b"{};".contains(&previous)
            && let Some(call) = CALLS.iter().find(|call| code.as_bytes()[at..].starts_with(call.as_bytes()))
        {
            calls += &format!("{call}; ");
        }
        depth += i32::from(byte == b'{') - i32::from(byte == b'}');
        if !byte.is_ascii_whitespace() {
            previous = byte;
        }
    }
    (!calls.is_empty()).then(|| format!("{{ {calls}}}").into())
}

/// The name in what a report shows for a mid-rule action, such as `{$@1 of block, line 3}`.
pub fn named_action(code: &str) -> Option<&str> {
    let inside = code.strip_prefix('{').filter(|inside| inside.starts_with(ACTION))?;
    inside.split([' ', '}']).next()
}
