//! Turns the outline of a Bison file into the declarations of a module.
//! A token matches its name and its alias. A mid-rule action becomes an empty rule, as in Bison.

use rustc_hash::{FxHashMap, FxHashSet};

use super::lexemes::Rule;
use super::outline::{Alternative, Outline, Symbol};
use crate::grammar::{Action, Attributes, Declaration, Element, Form, Matcher, Production, Text};
use crate::notation::Reading;

pub fn declare(mut outline: Outline<'_>, module: &str) -> Reading {
    let mut reading = Reading { warnings: std::mem::take(&mut outline.warnings), ..Reading::default() };
    reading.push(Action::Open(module.into()), 0..0);
    reading.push(Action::Clear, 0..0);
    let start = outline.start.unwrap_or(outline.rules[0].head);
    reading.declare(Declaration::Start(start.text.into()), start.span.clone());
    let mut symbols = Symbols::declare_tokens(&outline, &mut reading);
    for (associativity, tokens) in outline.levels.iter().filter(|(_, tokens)| !tokens.is_empty()) {
        let elements = tokens.iter().map(|token| symbols.element(token)).collect();
        reading.declare(Declaration::Precedence(*associativity, elements), tokens[0].span.clone());
    }
    let mut seen = FxHashSet::default();
    for rule in &outline.rules {
        let production = symbols.production(rule, &mut reading);
        let no_precedence = || outline.has_no_default_precedence.then(|| Element::Name("none".into()));
        let precedence = rule.precedence.map(|token| symbols.element(token)).or_else(no_precedence);
        if !seen.insert(production.clone()) {
            let message =
                format!("`{production}` is written twice; Bison sees a conflict there, gramlab one rule");
            reading.warnings.push((message, rule.span.clone()));
        }
        reading.declare(
            Declaration::Rule(production, Attributes { precedence, ..Attributes::default() }),
            rule.span.clone(),
        );
    }
    reading
}

#[derive(Default)]
struct Symbols<'a> {
    /// By the way that the file writes them.
    elements: FxHashMap<&'a str, Element>,
    actions: usize,
}

impl<'a> Symbols<'a> {
    fn declare_tokens(outline: &Outline<'a>, reading: &mut Reading) -> Self {
        let heads: FxHashSet<&str> = outline.rules.iter().map(|rule| rule.head.text).collect();
        let aliases: FxHashMap<&str, Symbol<'_>> =
            outline.tokens.iter().filter_map(|&(token, alias)| Some((token.text, alias?))).collect();
        let declared = (outline.tokens.iter().map(|&(token, _)| token))
            .chain(outline.levels.iter().flat_map(|(_, tokens)| tokens.iter().copied()));
        let used = || outline.rules.iter().flat_map(|rule| rule.body.iter().copied());
        let mut symbols = Self::default();
        let mut taken: FxHashSet<Text> = FxHashSet::default();
        // Tokens come first and characters next, so that a text which two terminals share goes to them.
        let named = (declared.clone().chain(used().filter(|symbol| symbol.text == "error")))
            .filter(|token| token.kind == Rule::name && !heads.contains(token.text));
        let quoted = |kind| declared.clone().chain(used()).filter(move |symbol| symbol.kind == kind);
        for token in named.chain(quoted(Rule::character)).chain(quoted(Rule::string)) {
            if symbols.elements.contains_key(token.text) {
                continue;
            }
            let alias = aliases.get(token.text);
            let text: Text =
                if token.kind == Rule::name { token.text.into() } else { token.unquoted().into() };
            let element = if token.kind != Rule::name && !text.is_empty() && taken.insert(text.clone()) {
                Element::literal(text)
            } else {
                // Its own spelling is the one text that no other terminal has.
                let name: Text = token.text.into();
                let texts = [name.clone()].into_iter().chain(alias.map(|alias| alias.unquoted().into()));
                let texts =
                    texts.filter(|text| !text.is_empty() && (taken.insert(text.clone()) || *text == name));
                let mut matchers: Vec<_> = texts.map(Matcher::Literal).collect();
                matchers.dedup();
                reading.declare(Declaration::Token(name.clone(), matchers), token.span.clone());
                Element::Name(name)
            };
            symbols.elements.extend(alias.map(|alias| (alias.text, element.clone())));
            symbols.elements.insert(token.text, element);
        }
        symbols
    }

    fn element(&mut self, symbol: Symbol<'a>) -> Element {
        self.elements.entry(symbol.text).or_insert_with(|| Element::Name(symbol.text.into())).clone()
    }

    fn production(&mut self, rule: &Alternative<'a>, reading: &mut Reading) -> Production {
        let mut body = Vec::with_capacity(rule.body.len());
        for part in &rule.body {
            if part.is_symbol() {
                body.push(self.element(part));
                continue;
            }
            self.actions += 1;
            let head: Text = format!("$@{}", self.actions).into();
            body.push(Element::Name(head.clone()));
            let empty = Production { head, body: Vec::new(), form: Form::Ebnf };
            reading.declare(Declaration::Rule(empty, Attributes::default()), part.span.clone());
        }
        // Sharing the text of a name makes comparing it cheap.
        let head = match self.element(rule.head) {
            Element::Name(name) => name,
            _ => rule.head.text.into(),
        };
        Production { head, body, form: Form::Ebnf }
    }
}
