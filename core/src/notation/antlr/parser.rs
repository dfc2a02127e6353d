//! ANTLR's parser rules as gramlab's.
//! The order of alternatives counts only where ANTLR makes it a precedence: among the operators of a
//! left-recursive rule. Elsewhere ANTLR would take the first that fits, and gramlab finds all the trees.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::lexer::{Tokens, is_caseless, text};
use super::outline::{Alternative, Lexeme, Part, Rule};
use super::{Family, File, Located};
use crate::grammar::{
    Associativity, Attributes, Declaration, Element, Form, Level, Matcher, Member, Production, Selector, Text,
};
use crate::notation::Reading;
use crate::source::{Error, Result, Span, did_you_mean};

const EOF: &str = "EOF";

struct Translator<'a> {
    family: &'a Family<'a>,
    tokens: &'a Tokens,
    heads: FxHashSet<&'a str>,
    /// Every terminal, for the wildcard.
    terminals: Vec<Element>,
    /// The tokens that rules use and no lexer rule returns, each with its first use.
    textless: BTreeMap<Text, Span>,
    reading: &'a mut Reading,
}

fn atoms<'a>(alternatives: &'a [Alternative], found: &mut Vec<&'a Lexeme>) {
    for mut part in alternatives.iter().flat_map(|alternative| &alternative.parts) {
        while let Part::Not(inner, _) | Part::Repeat(inner, ..) = part {
            part = inner;
        }
        match part {
            Part::Atom(atom) => found.push(atom),
            Part::Group(alternatives) => atoms(alternatives, found),
            _ => {}
        }
    }
}

pub fn declare(family: &Family<'_>, tokens: &Tokens, reading: &mut Reading) -> Result<()> {
    let rules = family.rules(false)?;
    let mut mentions = Vec::new();
    rules.iter().for_each(|located| atoms(&located.rule.alternatives, &mut mentions));
    let is_used = |located: &Located<'_>| mentions.iter().any(|atom| atom.text == located.rule.name.text);
    let reads_all = |located: &&Located<'_>| {
        located
            .rule
            .alternatives
            .iter()
            .any(|one| matches!(one.parts.last(), Some(Part::Atom(last)) if last.text == EOF))
    };
    let Some(start) = rules.iter().filter(reads_all).find(|located| !is_used(located)).or(rules.first())
    else {
        return Ok(());
    };
    reading.declare(
        Declaration::Start(start.rule.name.text.as_str().into()),
        start.file.span(&start.rule.name.span),
    );
    let mut translator = Translator {
        family,
        tokens,
        heads: rules.iter().map(|located| &*located.rule.name.text).collect(),
        terminals: tokens.names.iter().cloned().map(Element::Name).collect(),
        textless: BTreeMap::new(),
        reading,
    };
    for literal in mentions.iter().filter(|atom| atom.kind == Rule::literal) {
        translator.terminals.extend(
            translator.literal(literal).ok().filter(|terminal| !translator.terminals.contains(terminal)),
        );
    }
    rules.iter().try_for_each(|located| {
        translator.rule(located, is_used(located)).map_err(|error| error.locate(located.file.source()))
    })?;
    for (name, span) in translator.textless {
        let end = || {
            Declaration::Rule(
                Production { head: name.clone(), body: Vec::new(), form: Form::Ebnf },
                Attributes { at_end: true, ..Attributes::default() },
            )
        };
        reading
            .declare(if *name == *EOF { end() } else { Declaration::Token(name.clone(), Vec::new()) }, span);
    }
    Ok(())
}

impl Translator<'_> {
    fn rule(&mut self, &Located { rule, file }: &Located<'_>, is_used: bool) -> Result<()> {
        let head: Text = rule.name.text.as_str().into();
        self.reading.mentions.push((head.clone(), file.span(&rule.name.span)));
        let (itself, mut levels, mut seen) = (Element::Name(head.clone()), Vec::new(), FxHashSet::default());
        let is_left_recursive = rule
            .alternatives
            .iter()
            .any(|one| matches!(one.parts.first(), Some(Part::Atom(first)) if *first.text == *head));
        for alternative in &rule.alternatives {
            // Every parse ends at the end of the text, so a rule that only begins parses need not say so.
            let ends_anyway =
                !is_used && matches!(alternative.parts.last(), Some(Part::Atom(last)) if last.text == EOF);
            let body = self
                .sequence(&alternative.parts[..alternative.parts.len() - usize::from(ends_anyway)], file)?;
            let is_open = [body.first(), body.last()]
                .map(|end| is_left_recursive && body.len() > 1 && end == Some(&itself));
            let production = Production { head: head.clone(), body, form: Form::Ebnf };
            if !seen.insert(production.clone()) {
                self.reading.warn_in(
                    file.source(),
                    format!("`{production}` is written twice, and is one rule here"),
                    rule.name.span.clone(),
                );
                continue;
            }
            let side =
                if alternative.is_right_associative { Associativity::Right } else { Associativity::Left };
            let attributes = Attributes {
                label: alternative.label.as_deref().map(Text::from),
                associativity: (is_open == [true; 2]).then_some(side),
                ..Attributes::default()
            };
            let selector = Selector::Whole { production: production.clone(), may_be_missing: false };
            if is_open.contains(&true) {
                levels.push(Level {
                    associativity: None,
                    members: vec![Member { selector, rules: Vec::new() }],
                });
            }
            self.reading.declare(Declaration::Rule(production, attributes), file.span(&alternative.span));
        }
        if levels.len() > 1 {
            self.reading.declare(Declaration::Priority(levels), file.span(&rule.name.span));
        }
        Ok(())
    }

    fn sequence(&mut self, parts: &[Part], file: &File<'_>) -> Result<Vec<Element>> {
        parts.iter().map(|part| self.element(part, file)).collect()
    }

    fn literal(&self, literal: &Lexeme) -> Result<Element> {
        let (text, top) = (text(literal)?, &self.family.0[0].outline);
        match self.tokens.literals.get(&text) {
            Some(token) => Ok(Element::Name(token.clone())),
            None if top.is_parser && !self.tokens.names.is_empty() => {
                Err(literal.error(format!("no rule of the lexer is just {}", literal.text)))
            }
            None if is_caseless(&top.options) == Some(true) && text.contains(char::is_alphabetic) => {
                Ok(Element::Match(Matcher::Caseless(text.into())))
            }
            None => Ok(Element::literal(text)),
        }
    }

    fn element(&mut self, part: &Part, file: &File<'_>) -> Result<Element> {
        let choice = |terminals: Vec<Element>| {
            Element::Group(terminals.into_iter().map(|terminal| vec![terminal]).collect())
        };
        let element = match part {
            Part::Atom(atom) if atom.kind == Rule::literal => self.literal(atom)?,
            Part::Atom(atom) if atom.text == "." => choice(self.terminals.clone()),
            Part::Atom(atom) if atom.is_token_name() || self.heads.contains(&*atom.text) => {
                Element::Name(atom.text.as_str().into())
            }
            Part::Atom(atom) => {
                return Err(atom
                    .error(format!("there is no rule {}", atom.text))
                    .with_help(did_you_mean(&atom.text, self.heads.iter().copied())));
            }
            Part::Range(first, _) => return Err(first.error("a range of characters belongs in a lexer rule")),
            Part::Group(alternatives) => {
                let mut choices: Vec<Vec<Element>> = alternatives
                    .iter()
                    .map(|alternative| self.sequence(&alternative.parts, file))
                    .collect::<Result<_>>()?;
                match &mut choices[..] {
                    [only] if only.len() == 1 => only.remove(0),
                    _ => Element::Group(choices),
                }
            }
            Part::Not(inner, span) => {
                let mut excluded = Vec::new();
                self.element(inner, file)?.for_each_leaf(&mut |leaf| excluded.push(leaf.clone()));
                let others: Vec<Element> =
                    self.terminals.iter().filter(|terminal| !excluded.contains(terminal)).cloned().collect();
                if others.is_empty() {
                    return Err(Error::new("this leaves no token").at(span.clone()));
                }
                choice(others)
            }
            Part::Repeat(item, sign, is_reluctant) => {
                if *is_reluctant {
                    self.reading.warn_in(
                        file.source(),
                        "a loop in a parser rule may stop anywhere here, not only as early as it can"
                            .to_owned(),
                        sign.span.clone(),
                    );
                }
                let item = Box::new(self.element(item, file)?);
                if sign.text == "?" {
                    Element::Optional(item)
                } else {
                    Element::List { item, separator: None, may_be_empty: sign.text == "*" }
                }
            }
        };
        if let (
            Part::Atom(atom),
            Element::Name(text) | Element::Match(Matcher::Literal(text) | Matcher::Caseless(text)),
        ) = (part, &element)
        {
            self.reading.mentions.push((text.clone(), file.span(&atom.span)));
        }
        if let (Part::Atom(atom), Element::Name(name)) = (part, &element)
            && !self.heads.contains(&**name)
            && !self.tokens.known.contains(name)
            && !self.textless.contains_key(name)
        {
            self.textless.insert(name.clone(), file.span(&atom.span));
            if **name == *EOF {
                return Ok(element);
            }
            self.reading.warn_in(
                file.source(),
                format!("no lexer rule gives the parser {name}, so it matches no text"),
                atom.span.clone(),
            );
        }
        Ok(element)
    }
}
