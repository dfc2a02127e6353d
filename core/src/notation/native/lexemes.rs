//! The pest parser of the notation, and the values of its smallest pieces.

use std::sync::Arc;

use pest::Parser;
use pest::error::InputLocation;
use pest::iterators::Pair;

use crate::grammar::typography::with_plain_primes;
use crate::grammar::{Associativity, Attributes, Element, Matcher, Pattern, Preference, Text};
use crate::source::{Error, Mention, Result, Span};

#[derive(pest_derive::Parser)]
#[grammar = "notation/native/native.pest"]
struct Native;

/// A piece of a line, which knows where in the whole input it stands.
#[derive(Clone)]
pub struct Lexeme<'a> {
    pair: Pair<'a, Rule>,
    base: usize,
}

/// Reads `text[span]` by one of the grammar's entry rules, or gives the place where that fails.
pub fn lex(rule: Rule, text: &str, span: Span) -> Result<Vec<Lexeme<'_>>, Span> {
    let base = span.start;
    match Native::parse(rule, &text[span.clone()]) {
        Ok(pairs) => {
            Ok(pairs.filter(|pair| pair.as_rule() != Rule::EOI).map(|pair| Lexeme { pair, base }).collect())
        }
        Err(error) => {
            let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
            let rest = &text[base + at..span.end];
            Err(base + at..base + at + rest.find(char::is_whitespace).unwrap_or(rest.len()))
        }
    }
}

impl<'a> Lexeme<'a> {
    pub fn kind(&self) -> Rule {
        self.pair.as_rule()
    }

    pub fn text(&self) -> &'a str {
        self.pair.as_str()
    }

    pub fn span(&self) -> Span {
        let start = self.base + self.pair.as_span().start();
        // Looking past attributes has taken in the blanks and the comment after them.
        let last = match self.kind() {
            Rule::last_word => return self.inner().span(),
            Rule::attributes => self.parts().last().map(|last| last.span().end - start),
            _ => None,
        };
        let brace = last.and_then(|last| Some(last + self.text()[last..].find('}')? + 1));
        start..start + brace.unwrap_or(self.text().len())
    }

    /// The same, as if it began at another offset of the input.
    pub fn moved_to(self, start: usize) -> Self {
        Self { base: start.saturating_sub(self.pair.as_span().start()), ..self }
    }

    pub fn error(&self, message: impl Into<String>) -> Error {
        Error::new(message).at(self.span())
    }

    pub fn parts(&self) -> impl Iterator<Item = Self> + use<'a> {
        let base = self.base;
        self.pair.clone().into_inner().map(move |pair| Self { pair, base })
    }

    /// The one part of a lexeme that only wraps another.
    pub fn inner(&self) -> Self {
        self.parts().next().unwrap_or_else(|| self.clone())
    }

    /// What a name, word or literal says, without its quotes and escapes.
    pub fn value(&self) -> Result<Text> {
        match self.kind() {
            Rule::literal | Rule::backquoted => self.unquoted(),
            Rule::name | Rule::caseless | Rule::quoted_word | Rule::label => self.inner().value(),
            Rule::identifier | Rule::head | Rule::word | Rule::inner_word => {
                Ok(with_plain_primes(self.text()).into())
            }
            _ => Ok(self.text().into()),
        }
    }

    /// The names, words, literals and patterns in the lexeme. A label names no symbol.
    pub fn mentions(&self) -> Vec<Mention> {
        match self.kind() {
            Rule::label | Rule::label_value | Rule::format_value | Rule::note_value => Vec::new(),
            Rule::name
            | Rule::head
            | Rule::word
            | Rule::inner_word
            | Rule::quoted_word
            | Rule::operator
            | Rule::literal
            | Rule::caseless
            | Rule::pattern => self.value().map_or_else(|_| Vec::new(), |value| vec![(value, self.span())]),
            _ => self.parts().flat_map(|part| part.mentions()).collect(),
        }
    }

    fn unquoted(&self) -> Result<Text> {
        let mut rest = self.text().chars();
        rest.next();
        rest.next_back();
        unescaped(rest.as_str()).map_err(|error| error.at(self.span()))
    }

    pub fn matcher(&self) -> Result<Matcher> {
        self.matcher_for(false)
    }

    /// That of a `scan` rule, which may match part of a character.
    pub fn matcher_of_bytes(&self) -> Result<Matcher> {
        self.matcher_for(true)
    }

    fn matcher_for(&self, allows_bytes: bool) -> Result<Matcher> {
        if self.kind() == Rule::pattern {
            let pattern = &self.text()[1..self.text().len() - 1];
            if Pattern::compile(pattern, self.span().start + 1)?.splits_characters && !allows_bytes {
                return Err(self
                    .error("in this pattern: a match could end inside a character")
                    .hint("only a `scan` rule can match bytes"));
            }
            return Ok(Matcher::Pattern(pattern.into()));
        }
        let text = self.value()?;
        match self.kind() {
            _ if text.is_empty() => {
                Err(self.error("a literal cannot be empty").hint("write `ε` for the empty alternative"))
            }
            Rule::caseless => {
                let matcher = Matcher::Caseless(text);
                Pattern::compile(&matcher.regex(), self.span().start).map(|_| matcher)
            }
            _ => Ok(Matcher::Literal(text)),
        }
    }

    pub fn element(&self) -> Result<Element> {
        match self.kind() {
            Rule::name => self.value().map(Element::Name),
            Rule::word | Rule::inner_word => self.value().map(Element::Word),
            _ => self.matcher().map(Element::Match),
        }
    }

    pub fn associativity(&self) -> Associativity {
        Associativity::named(self.text()).unwrap_or(Associativity::Neither)
    }

    /// Adds a list of attributes to those that an alternative has so far.
    pub fn add_attributes(&self, attributes: &mut Attributes) -> Result<()> {
        fn set<T: PartialEq>(slot: &mut Option<T>, value: T) -> bool {
            slot.replace(value).is_none_or(|old| Some(&old) == slot.as_ref())
        }
        for part in self.parts() {
            let agrees = match (part.kind(), part.text()) {
                (Rule::associativity, _) => set(&mut attributes.associativity, part.associativity()),
                (Rule::label_value, _) => set(&mut attributes.label, part.inner().value()?),
                (Rule::prec_value, _) => set(&mut attributes.precedence, part.inner().element()?),
                (Rule::format_value, _) => set(
                    &mut Arc::make_mut(attributes.extras.get_or_insert_default()).format,
                    part.inner().value()?,
                ),
                (Rule::note_value, _) => {
                    Arc::make_mut(attributes.extras.get_or_insert_default())
                        .notes
                        .push(part.inner().value()?);
                    true
                }
                (Rule::change, text) => {
                    let template = part.parts().last().map_or("", |template| template.text().trim());
                    Arc::make_mut(attributes.extras.get_or_insert_default())
                        .changes
                        .push((text.starts_with("adds"), template.into()));
                    true
                }
                (_, "transforms") => {
                    Arc::make_mut(attributes.extras.get_or_insert_default()).transforms = true;
                    true
                }
                (_, "prefer") => set(&mut attributes.preference, Preference::Prefer),
                (_, "avoid") => set(&mut attributes.preference, Preference::Avoid),
                (_, flag) => {
                    let Attributes { bracket, reject, at_end, .. } = attributes;
                    *if flag == "bracket" {
                        bracket
                    } else if flag == "reject" {
                        reject
                    } else {
                        at_end
                    } = true;
                    true
                }
            };
            if !agrees {
                return Err(
                    part.error(format!("`{}` contradicts an earlier attribute of this rule", part.text()))
                );
            }
        }
        Ok(())
    }
}

/// What the inside of a literal says.
pub fn unescaped(written: &str) -> Result<Text> {
    let mut rest = written.chars();
    let mut value = String::new();
    while let Some(c) = rest.next() {
        value.push(match (c, rest.clone().next()) {
            ('\\', Some('u')) if rest.as_str().starts_with("u{") => {
                let (digits, after) = rest.as_str()[2..].split_once('}').unwrap_or_default();
                rest = after.chars();
                let code = u32::from_str_radix(digits, 16).ok().and_then(char::from_u32);
                code.ok_or_else(|| Error::new("`\\u{…}` needs the hexadecimal number of a character"))?
            }
            ('\\', Some(escaped)) if !escaped.is_alphanumeric() || "nrt".contains(escaped) => {
                rest.next();
                match escaped {
                    'n' => '\n',
                    'r' => '\r',
                    't' => '\t',
                    sign => sign,
                }
            }
            _ => c,
        });
    }
    Ok(value.into())
}
