//! Flex's patterns as gramlab's. Flex reads bytes and gramlab characters, so a class with all the bytes
//! above ASCII takes all the characters above it.

use std::ops::RangeInclusive;

use pest::iterators::Pair;
use regex_syntax::hir::literal::Extractor;
use regex_syntax::hir::{Class, HirKind};
use rustc_hash::FxHashMap;

use super::{Rule, span};
use crate::grammar::Matcher;
use crate::notation::regex;
use crate::notation::yacc::unescape;
use crate::source::{Error, InputLimits, Result, Span, did_you_mean};

#[derive(Default)]
pub struct Definitions<'a>(FxHashMap<&'a str, Pair<'a, Rule>>);

#[derive(Default)]
pub struct Translated {
    pub at_line_start: bool,
    pub token: String,
    pub context: Option<String>,
}

type Warnings = Vec<(String, Span)>;

impl<'a> Definitions<'a> {
    pub fn add(&mut self, definition: Pair<'a, Rule>) {
        let mut parts = definition.into_inner();
        self.0.extend(parts.next().map(|name| name.as_str()).zip(parts.next()));
    }

    pub fn translate(&self, pattern: &Pair<'_, Rule>, warnings: &mut Warnings) -> Result<Translated> {
        let mut parts: Vec<Pair<'_, Rule>> = pattern.clone().into_inner().collect();
        let is_sign = |part: &Pair<'_, Rule>, sign| part.as_rule() == Rule::sign && part.as_str() == sign;
        let at_line_start = parts.len() > 1 && is_sign(&parts[0], "^");
        let at_line_end = parts.len() > 1 && parts.pop_if(|last| is_sign(last, "$")).is_some();
        let mut sides = parts[usize::from(at_line_start)..].splitn(2, |part| is_sign(part, "/"));
        let mut side = || sides.next().map(|parts| self.sequence(parts, 0, warnings)).transpose();
        let (token, context) = (side()?.unwrap_or_default(), side()?);
        let context = if at_line_end {
            Some(context.map_or(String::new(), |context| regex::grouped(&context)) + r"\n")
        } else {
            context
        };
        Ok(Translated { at_line_start, token, context })
    }

    fn sequence(&self, parts: &[Pair<'_, Rule>], depth: usize, warnings: &mut Warnings) -> Result<String> {
        let mut pattern = String::new();
        for (at, part) in parts.iter().enumerate() {
            let is_repeated = |at: usize| {
                parts.get(at).is_some_and(|next| {
                    next.as_rule() == Rule::count
                        || (next.as_rule() == Rule::sign && "*+?".contains(next.as_str()))
                })
            };
            let piece = match (part.as_rule(), part.as_str()) {
                (Rule::string, _) if is_repeated(at + 1) => regex::grouped(&string(part, warnings)),
                (Rule::string, _) => string(part, warnings),
                (Rule::set_sum, _) => set(part, warnings),
                (Rule::usage, _) => regex::grouped(&self.usage(part, depth, warnings)?),
                (Rule::flags, flags) if flags.contains('x') => {
                    return Err(Error::new("patterns in `(?x: …)` cannot be read").at(span(part)));
                }
                (Rule::sign, "^" | "$" | "/") | (Rule::letter | Rule::escape, _) => {
                    regex::range(code(part, warnings), code(part, &mut Vec::new()))
                }
                // After a repetition, gramlab would read `?` as "as few as possible".
                (Rule::sign, "?") if at > 0 && is_repeated(at - 1) => "{0,1}".to_owned(),
                (_, text) => text.to_owned(),
            };
            pattern += &piece;
            if pattern.len() > regex::MAX_BYTES {
                return Err(
                    Error::new("with its definitions put in, this pattern is too long").at(span(part))
                );
            }
        }
        Ok(pattern)
    }

    fn usage(&self, usage: &Pair<'_, Rule>, depth: usize, warnings: &mut Warnings) -> Result<String> {
        let name = usage.as_str().trim_matches(['{', '}']);
        let error = |message: String| Error::new(message).at(span(usage));
        let pattern = self.0.get(name).ok_or_else(|| {
            error(format!("there is no definition of {name}"))
                .with_help(did_you_mean(name, self.0.keys().copied()))
        })?;
        if depth >= InputLimits::now().load_depth {
            return Err(error(format!("the definition of {name} depends on itself")));
        }
        self.sequence(&pattern.clone().into_inner().collect::<Vec<_>>(), depth + 1, warnings)
    }
}

fn raw_code(part: &Pair<'_, Rule>) -> u32 {
    match part.as_str().strip_prefix('\\') {
        // Flex has no `\u`.
        Some(escape) if !escape.is_empty() && !escape.starts_with(['u', 'U']) => unescape(escape).0.into(),
        _ => part.as_str().chars().next_back().map_or(0, u32::from),
    }
}

fn code(part: &Pair<'_, Rule>, warnings: &mut Warnings) -> u32 {
    let warning = ("a byte above ASCII is read as the character with that number".to_owned(), span(part));
    if part.as_rule() == Rule::escape && raw_code(part) > 0x7F && !warnings.contains(&warning) {
        warnings.push(warning);
    }
    raw_code(part)
}

fn string(string: &Pair<'_, Rule>, warnings: &mut Warnings) -> String {
    string.clone().into_inner().map(|part| regex::range(code(&part, warnings), raw_code(&part))).collect()
}

fn set(sum: &Pair<'_, Rule>, warnings: &mut Warnings) -> String {
    let mut parts = sum.clone().into_inner();
    let mut pattern = parts.next().map_or(String::new(), |first| class(first, warnings));
    while let (Some(sign), Some(other)) = (parts.next(), parts.next()) {
        pattern = format!(
            "[{pattern}{}{}]",
            if sign.as_str() == "{-}" { "--" } else { "" },
            class(other, warnings)
        );
    }
    pattern
}

fn class(class: Pair<'_, Rule>, warnings: &mut Warnings) -> String {
    let mut members = class.into_inner().peekable();
    let is_negated = members.next_if(|first| first.as_rule() == Rule::negated).is_some();
    let member = |member: Pair<'_, Rule>| match &member.clone().into_inner().collect::<Vec<_>>()[..] {
        _ if member.as_rule() == Rule::posix => member.as_str().to_owned(),
        [first, last] if raw_code(first) <= 0x80 && raw_code(last) == 0xFF => {
            regex::range(raw_code(first), char::MAX.into())
        }
        [first, last] => regex::range(code(first, warnings), raw_code(last)),
        _ => regex::range(code(&member, warnings), raw_code(&member)),
    };
    regex::class(&members.map(member).collect::<String>(), is_negated)
}

/// The characters that a match can begin with, and whether it is always just one.
pub fn first_characters(matcher: &Matcher) -> (Vec<RangeInclusive<char>>, bool) {
    let Ok(tree) = regex_syntax::parse(&matcher.regex()) else { return (Vec::new(), false) };
    let mut inner = &tree;
    while let HirKind::Capture(capture) = inner.kind() {
        inner = &capture.sub;
    }
    if let HirKind::Class(Class::Unicode(class)) = inner.kind() {
        return (class.iter().map(|range| range.start()..=range.end()).collect(), true);
    }
    let prefixes = Extractor::new().limit_class(128).extract(&tree);
    let mut firsts: Vec<char> = prefixes
        .literals()
        .into_iter()
        .flatten()
        .filter_map(|prefix| String::from_utf8_lossy(prefix.as_bytes()).chars().next())
        .collect();
    firsts.sort_unstable();
    firsts.dedup();
    (firsts.into_iter().map(|first| first..=first).collect(), tree.properties().maximum_len() == Some(1))
}
