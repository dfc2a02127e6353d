//! Turns the outline of a Bison file into the declarations of a module.
//! A mid-rule action becomes an empty rule, as in Bison.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::outline::{Alternative, Outline, Symbol};
use super::symbols::{Symbols, Token};
use super::{ACCEPT, ACTION, Directive, Notes, SWITCH, code};
use crate::grammar::{
    Action, Attributes, Declaration, Element, Form, Matcher, Placement, PrecedenceLine, Production, Text,
};
use crate::notation::{Companions, Reading};
use crate::source::{Result, Source, Span};

pub fn declare(
    outline: &Outline<'_>,
    text: &str,
    lexer: Option<(Source<'_>, &Companions)>,
    reading: &mut Reading,
) -> Result<()> {
    for statement in outline.statements.iter() {
        if let Some(directive) = Directive::of(statement, text).filter(Directive::shapes_parser) {
            reading.declare(Declaration::of(directive), statement.span());
        }
    }
    let first = [outline.rules[0].head];
    let starts = if outline.starts.is_empty() { &first[..] } else { &outline.starts };
    declare_starts(starts, reading);
    let (mut symbols, mut tokens) = Symbols::of_tokens(outline);
    let mut ends = Vec::from_iter(outline.end.map(|token| symbols.element(token)));
    if let Some(lexer) = lexer {
        super::lexer::declare(lexer, (outline, text), &mut symbols, &mut tokens, reading)?;
    }
    ends.retain(|end| {
        let mut used = outline.rules.iter().flat_map(|rule| &rule.body);
        used.any(|symbol| symbols.elements.get(&symbol.key()) == Some(end))
    });
    declare_tokens(outline, tokens, &ends, reading);
    for level in &outline.levels {
        let (Some(first), Some(last)) = (level.symbols().next(), level.symbols().last()) else { continue };
        let tokens = level.symbols().map(|token| symbols.mention(token, reading)).collect();
        let line = PrecedenceLine {
            associativity: level.associativity().flatten(),
            tokens,
            placement: Placement::Top,
        };
        reading.declare(Declaration::Precedence(line.into()), first.span.start..last.span.end);
    }
    let mut rules = Rules { text, symbols, actions: 0, line: (0, 1), steps: FxHashMap::default() };
    for rule in &outline.rules {
        rules.declare(rule, reading);
    }
    Ok(())
}

/// Several are joined as Bison joins them, so that the table and the useless rules are Bison's.
pub fn declare_starts(starts: &[Symbol<'_>], reading: &mut Reading) {
    if let [only] = starts {
        return reading.declare(Declaration::Start(only.text.into()), only.span.clone());
    }
    for (number, start) in starts.iter().enumerate() {
        let mut body = vec![Element::Name(start.text.into())];
        if number == 0 {
            reading.declare(Declaration::Start(ACCEPT.into()), start.span.clone());
        } else {
            let switch: Text = format!("{SWITCH}{}", start.text).into();
            reading.declare(
                Declaration::Token(switch.clone(), vec![Matcher::Literal(switch.clone())]),
                start.span.clone(),
            );
            body.insert(0, Element::Name(switch));
        }
        reading.declare(
            Declaration::Rule(production(ACCEPT.into(), body), Attributes::default()),
            start.span.clone(),
        );
    }
}

pub fn production(head: Text, body: Vec<Element>) -> Production {
    Production { head, body, form: Form::Ebnf }
}

/// `ends` are those that rules use for the end of the text.
fn declare_tokens(outline: &Outline<'_>, tokens: Vec<Token>, ends: &[Element], reading: &mut Reading) {
    let matchers: FxHashMap<&str, &[Matcher]> =
        tokens.iter().map(|(name, matchers, _)| (&**name, &matchers[..])).collect();
    for &(token, alias) in &outline.tokens {
        // Such an alias is still a way to name the token in a rule.
        let is_no_text = |alias: &Symbol<'_>| {
            !matchers
                .get(token.text)
                .is_some_and(|own| own.contains(&Matcher::Literal(alias.unquoted().into())))
        };
        let is_end = outline.end.is_some_and(|end| end.text == token.text);
        if let Some(alias) = alias.filter(is_no_text).filter(|_| !is_end) {
            reading.declare(
                Declaration::of(Directive::new(format!("%token {} {}", token.text, alias.text))),
                token.span.clone(),
            );
        }
    }
    if let Some(end) = outline.end {
        let alias =
            outline.tokens.iter().find_map(|&(token, alias)| alias.filter(|_| token.text == end.text));
        let alias = alias.map_or(String::new(), |alias| format!(" {}", alias.text));
        reading.declare(
            Declaration::of(Directive::new(format!("%token {} 0{alias}", end.text))),
            end.span.clone(),
        );
    }
    for (name, matchers, span) in tokens {
        // A name for the end of the text is a rule that is empty, and only applies there.
        let declaration = match ends.contains(&Element::Name(name.clone())) {
            true => Declaration::Rule(
                production(name, Vec::new()),
                Attributes { at_end: true, ..Attributes::default() },
            ),
            false => Declaration::Token(name, matchers),
        };
        reading.declare(declaration, span);
    }
}

struct Rules<'a> {
    text: &'a str,
    symbols: Symbols<'a>,
    actions: usize,
    /// An offset before the next action, and the number of its line.
    line: (usize, usize),
    /// The step that declares each rule.
    steps: FxHashMap<Production, usize>,
}

impl<'a> Rules<'a> {
    fn declare(&mut self, rule: &Alternative<'a>, reading: &mut Reading) {
        let mut body = Vec::with_capacity(rule.body.len());
        let mut directives = rule.directives.clone();
        for (place, &part) in rule.body.iter().enumerate() {
            if part.is_symbol() {
                body.push(self.symbols.mention(part, reading));
                continue;
            }
            // An action takes the expectations that come before the next symbol.
            let next = rule.body.get(place + 1).copied().or(rule.action).map_or(0, |next| next.span.start);
            let own = directives
                .extract_if(.., |[name, _]| name.text.starts_with("%expect") && name.span.start < next);
            body.push(self.action(rule, part, Notes::of_directives(&own.collect::<Vec<_>>()), reading));
        }
        // Sharing the text of a name makes comparing it cheap.
        let head = match self.symbols.mention(rule.head, reading) {
            Element::Name(name) => name,
            _ => rule.head.text.into(),
        };
        let production = production(head, body);
        let precedence = rule.precedence.map(|token| self.symbols.mention(token, reading));
        let first = *self.steps.entry(production.clone()).or_insert(reading.steps.len());
        if first < reading.steps.len() {
            return repeat(first, rule.span.clone(), reading);
        }
        let notes = Notes {
            action: rule.action.and_then(|action| code::effects(action.text)),
            ..Notes::of_directives(&directives)
        };
        let attributes = Attributes { precedence, ..notes.attributes() };
        reading.declare(Declaration::Rule(production, attributes), rule.span.clone());
    }

    fn action(
        &mut self,
        rule: &Alternative<'a>,
        action: Symbol<'a>,
        notes: Notes,
        reading: &mut Reading,
    ) -> Element {
        self.actions += 1;
        let (offset, line) = self.line;
        let passed = &self.text[offset..action.span.start];
        let breaks =
            passed.matches('\n').count() + passed.matches('\r').count() - passed.matches("\r\n").count();
        self.line = (action.span.start, line + breaks);
        let name: Text = format!("{ACTION}{}", self.actions).into();
        let host = Some(format!("of {}, line {}", rule.head.text, self.line.1).into());
        let notes = Notes { host, action: code::effects(action.text), ..notes };
        reading.declare(
            Declaration::Rule(production(name.clone(), Vec::new()), notes.attributes()),
            action.span.clone(),
        );
        Element::Name(name)
    }
}

/// Notes that the rule of a step is written once more.
fn repeat(step: usize, span: Span, reading: &mut Reading) {
    let Action::Declare(declaration) = &mut reading.steps[step].action else { return };
    let Declaration::Rule(rule, attributes) = Arc::make_mut(declaration) else { return };
    let mut notes = Notes::of(attributes.extras.as_deref());
    notes.repetitions += 1;
    attributes.extras = notes.attributes().extras;
    let message = format!(
        "this rule of `{}` is written twice; Bison sees a conflict there, gramlab one rule",
        rule.head
    );
    reading.warnings.push((message, span));
}
