//! Reads extended affix grammars: whole files, and single rules among gramlab's own declarations.

use pest::Parser;
use pest::iterators::Pair;

use super::rules::{self as eag, Body, Expression, Member};
use crate::cfg::affixes::Set;
use crate::grammar::{Action, Declaration, Text};
use crate::notation::Reading;
use crate::notation::native::unescaped;
use crate::source::{Error, Mention, Result, Span, max_nesting, too_deep};

#[derive(pest_derive::Parser)]
#[grammar = "notation/eag/eag.pest"]
struct Lexer;

pub fn read(text: &str, start: usize, module: &str) -> Result<Reading> {
    let mut reading = Reading::default();
    reading.push(Action::Open(module.into()), start..start);
    reading.push(Action::Clear, start..start);
    read_rules(text, start..text.len(), &mut reading)?;
    if reading.steps.len() == 2 {
        return Err(Error::new("this affix grammar has no rule").at(text.len()..text.len()).hint(SHAPE));
    }
    Ok(reading)
}

const SHAPE: &str =
    "a hyper rule is `name (affixes): member, member.` and an affix rule is `name :: value; value.`";

pub fn is_rule_line(line: &str) -> bool {
    line.contains(':') && line.contains('.') && Lexer::parse(Rule::rule_line, line).is_ok()
}

pub fn read_rules(text: &str, part: Span, reading: &mut Reading) -> Result<()> {
    let mut cursor = Cursor {
        text: &text[..part.end],
        next: None,
        warnings: Vec::new(),
        mentions: Vec::new(),
        span: part.start..part.start,
    };
    cursor.advance();
    while cursor.kind() != Rule::end {
        let start = cursor.span.start;
        let rule = cursor.rule()?;
        reading.warnings.append(&mut cursor.warnings);
        reading.mentions.append(&mut cursor.mentions);
        reading.declare(Declaration::of(rule), start..cursor.span.end);
        cursor.advance();
    }
    Ok(())
}

struct Cursor<'a> {
    text: &'a str,
    next: Option<Pair<'a, Rule>>,
    warnings: Vec<(String, Span)>,
    mentions: Vec<Mention>,
    span: Span,
}

impl<'a> Cursor<'a> {
    fn advance(&mut self) {
        let base = self.span.end;
        self.next = Lexer::parse(Rule::piece, &self.text[base..]).ok().and_then(|mut pairs| pairs.next());
        self.span = self
            .next
            .as_ref()
            .map_or(base..base, |pair| base + pair.as_span().start()..base + pair.as_span().end());
    }

    fn kind(&self) -> Rule {
        self.next.as_ref().map_or(Rule::end, Pair::as_rule)
    }

    fn is(&self, sign: &str) -> bool {
        self.kind() == Rule::sign && self.text[self.span.clone()] == *sign
    }

    fn eat(&mut self, sign: &str) -> bool {
        self.is(sign).then(|| self.advance()).is_some()
    }

    fn expected(&self, what: &str) -> Error {
        let message = match (self.kind(), &self.text[self.span.clone()]) {
            (Rule::end, _) => format!("{what} is expected, but the text ends"),
            (_, "\"") => "this text in quotes does not end on its line".to_owned(),
            (_, "{") => "a set has one or more characters, and a `}` on the same line".to_owned(),
            (_, found) => format!("{what} is expected here, not `{found}`"),
        };
        Error::new(message).at(self.span.clone()).hint(SHAPE)
    }

    /// One or more, with a sign between them.
    fn list<T>(&mut self, sign: &str, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(sign) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// It stops at the rule's full stop.
    fn rule(&mut self) -> Result<eag::Rule> {
        let name = self.name().ok_or_else(|| self.expected("the name of a rule"))?;
        let (body, more) = if self.eat("::") {
            let alternative = |cursor: &mut Self| {
                if cursor.is(";") || cursor.is(".") {
                    Ok(Expression::Text("".into()))
                } else {
                    cursor.expression(0)
                }
            };
            (Body::Affix(self.list(";", alternative)?), "`;` or `.`")
        } else {
            let head = self.display(|cursor| Ok((cursor.eat(">"), cursor.expression(0)?)))?;
            if !self.eat(":") {
                return Err(self.expected("`:`"));
            }
            (
                Body::Hyper(head, if self.is(".") { Vec::new() } else { self.list(",", Self::member)? }),
                "`,` or `.`",
            )
        };
        if self.is(".") { Ok(eag::Rule { name, body }) } else { Err(self.expected(more)) }
    }

    fn display<T>(&mut self, item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        if !self.eat("(") {
            return Ok(Vec::new());
        }
        let items = self.list(",", item)?;
        if self.eat(")") { Ok(items) } else { Err(self.expected("`,` or `)`")) }
    }

    fn member(&mut self) -> Result<Member> {
        let (start, expression) = (self.span.start, |cursor: &mut Self| cursor.expression(0));
        match self.leaf()? {
            Some(Expression::Text(text)) => Ok(Member::Terminal(text)),
            Some(Expression::Name(name)) => Ok(Member::Nonterminal(name, self.display(expression)?)),
            Some(Expression::Set(set)) => match &self.display(expression)?[..] {
                [_, _, ..] => {
                    Err(Error::new("a set has one affix, which is its text").at(start..self.span.start))
                }
                only => Ok(Member::Set(set, only.first().cloned())),
            },
            Some(_) => {
                Err(Error::new("a number is no member; a terminal has quotes").at(start..self.span.start))
            }
            None => Err(self.expected("a terminal, a set or a name")),
        }
    }

    /// `+` binds tighter than `*`, since tuples cannot be added.
    fn expression(&mut self, depth: usize) -> Result<Expression> {
        if depth > max_nesting() {
            return Err(too_deep("this expression").at(self.span.clone()));
        }
        let joined = |mut parts: Vec<Expression>, all: fn(Vec<Expression>) -> Expression| {
            if parts.len() == 1 { parts.remove(0) } else { all(parts) }
        };
        let term = |cursor: &mut Self| {
            if !cursor.eat("(") {
                return cursor.leaf()?.ok_or_else(|| cursor.expected("an affix"));
            }
            let inner = cursor.expression(depth + 1)?;
            if cursor.eat(")") { Ok(inner) } else { Err(cursor.expected("`)`")) }
        };
        Ok(joined(
            self.list("*", |cursor| Ok(joined(cursor.list("+", term)?, Expression::Sum)))?,
            Expression::Tuple,
        ))
    }

    fn name(&mut self) -> Option<Text> {
        let name = (self.kind() == Rule::name)
            .then(|| self.text[self.span.clone()].split_whitespace().collect::<Vec<_>>().join(" "))?;
        let name = Text::from(name);
        self.mentions.push((name.clone(), self.span.clone()));
        self.advance();
        Some(name)
    }

    fn leaf(&mut self) -> Result<Option<Expression>> {
        let (written, at) = (&self.text[self.span.clone()], |error: Error| error.at(self.span.clone()));
        let leaf = match self.kind() {
            Rule::name => return Ok(self.name().map(Expression::Name)),
            Rule::number => Expression::Number(
                written.parse().map_err(|_| at(Error::new("a number must be below 2^64")))?,
            ),
            Rule::text => {
                let mut inner = written.chars();
                let _quotes = (inner.next(), inner.next_back());
                Expression::Text(unescaped(inner.as_str()).map_err(at)?)
            }
            Rule::set => {
                let mut parts =
                    self.next.clone().into_iter().flat_map(Pair::into_inner).map(|part| part.as_str());
                let (characters, options) = (
                    unescaped(parts.next().unwrap_or_default()).map_err(at)?,
                    parts.next().unwrap_or_default(),
                );
                if ["a-z", "A-Z", "0-9"].iter().any(|range| characters.contains(range)) {
                    self.warnings.push((
                        "a set has no ranges, so this `-` is one of its characters".to_owned(),
                        self.span.clone(),
                    ));
                }
                Expression::Set(Set {
                    characters,
                    repeats: !options.is_empty(),
                    may_be_empty: options.starts_with('*'),
                    is_strict: options.ends_with('!'),
                })
            }
            _ => return Ok(None),
        };
        self.advance();
        Ok(Some(leaf))
    }
}
