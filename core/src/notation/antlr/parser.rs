//! ANTLR's parser rules as gramlab's. The order of a left-recursive rule's operators becomes a priority. Elsewhere the
//! order only tells which tree ANTLR takes, and gramlab finds them all.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::characters::text;
use super::files::Located;
use super::lexemes::{Lexeme, Rule, in_one_line};
use super::lexer::Tokens;
use super::notes::Notes;
use super::tree::{Alternative, Part};
use crate::grammar::{
    Associativity, Attributes, Declaration, Declared, Element, Form, Level, Matcher, Member, Production,
    Role, Scope, Selector, Text,
};
use crate::source::{Error, Mention, Result, Span, did_you_mean};
use crate::support::Order;

pub const EOF: &str = "EOF";

pub struct Translator<'a> {
    pub tokens: &'a Tokens,
    /// The names of all rules, unless one may be used before it is defined.
    pub heads: Option<Vec<&'a str>>,
    /// Whether a literal that is no lexer rule's makes a token of its own, and if so in any letter case.
    pub allows_literals: bool,
    pub is_caseless: bool,
    /// Every terminal, for the wildcard.
    pub terminals: Vec<Element>,
    /// The tokens that rules use and no lexer rule returns, each with its first use.
    pub textless: BTreeMap<Text, Span>,
    pub mentions: Vec<Mention>,
}

/// An alternative as a module has it.
#[derive(Clone, PartialEq, Eq)]
pub struct Translated {
    pub production: Production,
    pub attributes: Attributes,
}

impl Translated {
    pub fn of(declaration: &Declaration) -> Option<Self> {
        let (production, attributes) = declaration.as_rule()?;
        Some(Self { production: production.clone(), attributes: attributes.clone() })
    }

    pub fn notes(&self) -> Notes {
        Notes::of(self.attributes.extras.as_deref())
    }

    pub fn declaration(self) -> Declaration {
        Declaration::Rule(self.production, self.attributes)
    }
}

/// The symbol for the end of the text: an empty rule that only applies there.
pub fn end_rule() -> Declaration {
    let production = Production { head: EOF.into(), body: Vec::new(), form: Form::Ebnf };
    Declaration::Rule(production, Attributes { at_end: true, ..Attributes::default() })
}

/// A module's own alternatives for a head, in order.
pub fn alternatives<'a>(scope: &Scope<'a>, head: &str) -> Vec<&'a Arc<Declared>> {
    let is_own = |declared: &&Arc<Declared>| {
        declared.module == scope.module.name && declared.declaration.rule().is_some()
    };
    let mut all: Vec<_> = scope.having(Role::Defines, head).filter(is_own).collect();
    all.order_by_key(|declared| declared.rank);
    all
}

/// Whether a rule begins, and whether it ends, with an operand.
pub fn open_ends(Production { head, body, .. }: &Production) -> [bool; 2] {
    let is_itself = |end: &Element| matches!(end, Element::Name(name) | Element::Word(name) if name == head);
    [body.first(), body.last()].map(|end| body.len() > 1 && end.is_some_and(is_itself))
}

/// The priority that the order of one rule's alternatives amounts to.
pub fn ranking<'a>(alternatives: impl Iterator<Item = &'a Production> + Clone) -> Option<Declaration> {
    let is_left_recursive = alternatives.clone().any(|own| open_ends(own)[0]);
    let level = |production: &Production| {
        let selector = Selector::Whole { production: production.clone(), may_be_missing: false };
        Level { associativity: None, members: vec![Member { selector, rules: Vec::new() }] }
    };
    let levels: Vec<Level> = alternatives.filter(|own| open_ends(own).contains(&true)).map(level).collect();
    (is_left_recursive && levels.len() > 1).then_some(Declaration::Priority(levels))
}

impl<'a> Translator<'a> {
    pub fn new(
        tokens: &'a Tokens,
        heads: Option<Vec<&'a str>>,
        allows_literals: bool,
        is_caseless: bool,
    ) -> Self {
        let heads = heads.map(|mut heads| {
            heads.sort_unstable();
            heads
        });
        let terminals = tokens.names.iter().cloned().map(Element::Name).collect();
        Self {
            tokens,
            heads,
            allows_literals,
            is_caseless,
            terminals,
            textless: BTreeMap::new(),
            mentions: Vec::new(),
        }
    }

    /// Lets the wildcard stand for the tokens that the literals of some rules make.
    pub fn add_literals(&mut self, rules: &[Located<'_>]) {
        for atom in
            rules.iter().flat_map(|located| located.rule.atoms()).filter(|atom| atom.kind == Rule::literal)
        {
            if let Ok(terminal @ Element::Match(_)) = self.literal(atom)
                && !self.terminals.contains(&terminal)
            {
                self.terminals.push(terminal);
            }
        }
    }

    /// With `drops_end`, a last `EOF` becomes a note.
    pub fn alternative(
        &mut self,
        located: Located<'_>,
        alternative: &Alternative,
        drops_end: bool,
    ) -> Result<Translated> {
        let mut symbols: Vec<&Part> = alternative.symbols().collect();
        let ends_text = symbols.pop_if(|last| drops_end && last.is(EOF)).is_some();
        let mut body = Vec::new();
        for (at, part) in symbols.iter().enumerate() {
            let element = self.element(part, located).map_err(|error| error.locate(located.source))?;
            // In parentheses it is no operand, and may hold any operator.
            let is_enclosed_operand = matches!((part, &element), (Part::Group(_), Element::Name(name)) if **name == *located.name())
                && at + 1 == symbols.len()
                && (located.rule.is_left_recursive() || self.heads.is_none());
            body.push(if is_enclosed_operand { Element::Group(vec![vec![element]]) } else { element });
        }
        let production = Production { head: located.name().into(), body, form: Form::Ebnf };
        let repetitions = alternative.repetitions().enumerate();
        let mut notes = Notes {
            ends_text,
            lazy: repetitions.filter(|(_, (_, lazy))| lazy.is_some()).map(|(number, _)| number).collect(),
            predicates: alternative.predicates().map(|predicate| predicate.text.as_str().into()).collect(),
            written: None,
        };
        if alternative.has_wildcard() || !notes.predicates.is_empty() {
            notes.written = Some(in_one_line(&located.source.text[alternative.whole.clone()], false).into());
        }
        let side =
            if alternative.is_right_associative() { Associativity::Right } else { Associativity::Left };
        let attributes = Attributes {
            label: alternative.label.as_ref().map(|(name, _)| name.as_str().into()),
            associativity: (open_ends(&production) == [true; 2]).then_some(side),
            extras: notes.extras(),
            ..Attributes::default()
        };
        Ok(Translated { production, attributes })
    }

    fn literal(&self, literal: &Lexeme) -> Result<Element> {
        let text = text(literal)?;
        match self.tokens.literals.get(&text) {
            Some(token) => Ok(Element::Name(token.clone())),
            None if !self.allows_literals => Err(literal
                .error(format!("no rule of the lexer is just {}", literal.text))
                .with_help(format!("give it one, such as `NAME: {} ;`", literal.text))),
            None if self.is_caseless && text.contains(char::is_alphabetic) => {
                Ok(Element::Match(Matcher::Caseless(text.into())))
            }
            None => Ok(Element::literal(text)),
        }
    }

    fn atom(&mut self, atom: &Lexeme, span: Span) -> Result<Element> {
        let element = match &self.heads {
            _ if atom.kind == Rule::literal => self.literal(atom)?,
            Some(heads) if !atom.is_token_name() && heads.binary_search(&&*atom.text).is_err() => {
                let error = atom.error(format!("there is no rule {}", atom.text));
                return Err(error.with_help(did_you_mean(&atom.text, heads.iter().copied())));
            }
            _ => Element::Name(atom.text.as_str().into()),
        };
        if let Element::Name(name) = &element
            && (atom.kind == Rule::literal || atom.is_token_name())
            && !self.tokens.known.contains(name)
        {
            self.textless.entry(name.clone()).or_insert(span.clone());
        }
        if let Element::Name(text) | Element::Match(Matcher::Literal(text) | Matcher::Caseless(text)) =
            &element
        {
            self.mentions.push((text.clone(), span));
        }
        Ok(element)
    }

    fn element(&mut self, part: &Part, located: Located<'_>) -> Result<Element> {
        let choice = |terminals: Vec<Element>, span: &Span| match terminals.is_empty() {
            true => Err(Error::new("this leaves no token").at(span.clone())),
            false => Ok(Element::Group(terminals.into_iter().map(|terminal| vec![terminal]).collect())),
        };
        match part {
            Part::Atom(atom) if atom.text == "." => choice(self.terminals.clone(), &atom.span),
            Part::Atom(atom) => self.atom(atom, located.span(&atom.span)),
            Part::Range(first, _) => Err(first.error("a range of characters belongs in a lexer rule")),
            Part::Group(alternatives) => {
                let mut choices = Vec::new();
                for alternative in alternatives {
                    let parts = alternative.symbols().map(|part| self.element(part, located));
                    choices.push(parts.collect::<Result<Vec<_>>>()?);
                }
                Ok(match &mut choices[..] {
                    [only] if only.len() == 1 => only.remove(0),
                    _ => Element::Group(choices),
                })
            }
            Part::Not(inner, span) => {
                let mut excluded = Vec::new();
                self.element(inner, located)?.for_each_leaf(&mut |leaf| excluded.push(leaf.clone()));
                choice(self.terminals.iter().filter(|own| !excluded.contains(own)).cloned().collect(), span)
            }
            Part::Repeat(item, sign, _) => {
                let item = Box::new(self.element(item, located)?);
                Ok(match &*sign.text {
                    "?" => Element::Optional(item),
                    sign => Element::List { item, separator: None, may_be_empty: sign == "*" },
                })
            }
            Part::Predicate(code) | Part::Action(code) => Err(code.error("code cannot stand here")),
        }
    }
}

/// Whether a declaration has the form of a [`ranking`].
pub fn is_ranking(declaration: &Declaration) -> bool {
    let Declaration::Priority(levels) = declaration else { return false };
    let head = |level: &Level| match &level.members[..] {
        [Member { selector: Selector::Whole { production, .. }, .. }] if level.associativity.is_none() => {
            Some(production.head.clone())
        }
        _ => None,
    };
    levels.iter().all(|level| head(level).is_some() && head(level) == head(&levels[0]))
}

/// The rules of a ranking, the tightest first.
pub fn ranked(declaration: &Declaration) -> impl Iterator<Item = &Production> {
    let levels = if let Declaration::Priority(levels) = declaration { &levels[..] } else { &[] };
    levels.iter().flat_map(|level| &level.members).filter_map(|member| match &member.selector {
        Selector::Whole { production, .. } => Some(production),
        _ => None,
    })
}

/// Whether the order of a module's alternatives says the same as a ranking, as far as its rules are still there.
pub fn follows_order(ranking: &Declaration, alternatives: &[&Production], scope: &Scope<'_>) -> bool {
    ranked(ranking)
        .filter_map(|rule| alternatives.iter().position(|own| scope.same_rule(own, rule)))
        .is_sorted()
}
