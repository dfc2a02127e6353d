//! Turns the outline of a Bison file into the declarations of a module.
//! Without a lexer, a token matches its name and its alias.
//! A mid-rule action becomes an empty rule, as in Bison.

use rustc_hash::{FxHashMap, FxHashSet};

use super::lexemes::Rule;
use super::outline::{Alternative, Outline, Symbol};
use crate::grammar::{Attributes, Declaration, Element, Form, Matcher, Production, Text};
use crate::notation::{Reading, flex};
use crate::source::{Result, Source, Span};

pub fn declare(mut outline: Outline<'_>, length: usize, lexer: Option<Source<'_>>) -> Result<Reading> {
    let mut reading = Reading { warnings: std::mem::take(&mut outline.warnings), ..Reading::default() };
    let start = outline.start.unwrap_or(outline.rules[0].head);
    reading.declare(Declaration::Start(start.text.into()), start.span.clone());
    let (mut symbols, mut tokens) = Symbols::of_tokens(&outline);
    let mut ends = Vec::from_iter(outline.end.map(|token| symbols.element(token)));
    if let Some(source) = lexer {
        let base = reading.include(length, source.file.unwrap_or_default().to_owned(), source.text);
        ends.extend(symbols.scan_with((source, base), &outline, &mut tokens, &mut reading)?);
    }
    let used: FxHashSet<&str> = outline
        .rules
        .iter()
        .flat_map(|rule| &rule.body)
        .filter(|_| !ends.is_empty())
        .map(|symbol| symbol.text)
        .collect();
    for (name, matchers, span) in tokens {
        let element = Element::Name(name.clone());
        // A name for the end of the text is a rule that is empty, and only applies there.
        let is_end =
            ends.contains(&element) && used.iter().any(|&used| symbols.elements.get(used) == Some(&element));
        let end = || {
            Declaration::Rule(
                Production { head: name.clone(), body: Vec::new(), form: Form::Ebnf },
                Attributes { at_end: true, ..Attributes::default() },
            )
        };
        reading.declare(if is_end { end() } else { Declaration::Token(name.clone(), matchers) }, span);
    }
    for (associativity, tokens) in outline.levels.iter().filter(|(_, tokens)| !tokens.is_empty()) {
        let elements = tokens.iter().map(|token| symbols.mention(token, &mut reading)).collect();
        let span = tokens[0].span.start..tokens[tokens.len() - 1].span.end;
        reading.declare(Declaration::Precedence(*associativity, elements), span);
    }
    let mut seen = FxHashSet::default();
    for rule in &outline.rules {
        let production = symbols.production(rule, &mut reading);
        let no_precedence = || outline.has_no_default_precedence.then(|| Element::Name("none".into()));
        let precedence =
            rule.precedence.map(|token| symbols.mention(token, &mut reading)).or_else(no_precedence);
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
    Ok(reading)
}

/// A token that needs declaring, with its texts.
type Token = (Text, Vec<Matcher>, Span);

#[derive(Default)]
struct Symbols<'a> {
    /// By the way that the file writes them.
    elements: FxHashMap<&'a str, Element>,
    actions: usize,
}

impl<'a> Symbols<'a> {
    fn of_tokens(outline: &Outline<'a>) -> (Self, Vec<Token>) {
        let heads: FxHashSet<&str> = outline.rules.iter().map(|rule| rule.head.text).collect();
        let aliases: FxHashMap<&str, Symbol<'_>> =
            outline.tokens.iter().filter_map(|&(token, alias)| Some((token.text, alias?))).collect();
        let declared = (outline.tokens.iter().map(|&(token, _)| token))
            .chain(outline.levels.iter().flat_map(|(_, tokens)| tokens.iter().copied()));
        let used = || outline.rules.iter().flat_map(|rule| rule.body.iter().copied());
        let (mut symbols, mut tokens) = (Self::default(), Vec::new());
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
                tokens.push((name.clone(), matchers, token.span.clone()));
                Element::Name(name)
            };
            symbols.elements.extend(alias.map(|alias| (alias.text, element.clone())));
            symbols.elements.insert(token.text, element);
        }
        (symbols, tokens)
    }

    /// Declares a lexer's rules, and leaves in `tokens` those that it never returns, with no text.
    /// Its spans begin at `base`. Returns the tokens that it gives at the end of a text.
    fn scan_with(
        &mut self,
        (source, base): (Source<'_>, usize),
        outline: &Outline<'a>,
        tokens: &mut Vec<Token>,
        reading: &mut Reading,
    ) -> Result<Vec<Element>> {
        let mut terminals = flex::Terminals::default();
        let mentions = || {
            outline
                .rules
                .iter()
                .flat_map(|rule| &rule.body)
                .chain(outline.tokens.iter().map(|(token, _)| token))
                .chain(outline.levels.iter().flat_map(|(_, tokens)| tokens))
        };
        for (symbol, element) in
            mentions().filter_map(|&symbol| Some((symbol, self.elements.get(symbol.text)?.clone())))
        {
            match symbol.kind {
                Rule::name => terminals.named.extend(
                    [symbol.text.to_owned(), format!("{}{}", outline.token_prefix, symbol.text)]
                        .map(|name| (name, element.clone())),
                ),
                Rule::character if terminals.characters.iter().all(|(_, known)| *known != element) => {
                    terminals
                        .characters
                        .extend(symbol.unquoted().chars().next().map(|letter| (letter, element)));
                }
                _ => {}
            }
        }
        let lexer = flex::read(source.text, &terminals).map_err(|error| error.locate(source))?;
        lexer.warnings.into_iter().for_each(|(message, span)| reading.warn_in(source, message, span));
        let returned: FxHashSet<&Element> =
            lexer.scans.iter().filter_map(|(scan, _)| scan.result.token()).collect();
        tokens.retain(|(name, ..)| !returned.contains(&Element::Name(name.clone())));
        tokens.iter_mut().for_each(|(_, matchers, _)| matchers.clear());
        let mut warned = FxHashSet::default();
        for &symbol in outline.rules.iter().flat_map(|rule| &rule.body) {
            let Some(element) =
                self.elements.get_mut(symbol.text).filter(|element| !returned.contains(&**element))
            else {
                continue;
            };
            if matches!(element, Element::Match(_)) {
                *element = Element::Name(symbol.text.into());
                tokens.push((symbol.text.into(), Vec::new(), symbol.span.clone()));
            }
            let is_expected = symbol.text == "error"
                || lexer.last.contains(element)
                || outline.end.is_some_and(|end| end.text == symbol.text);
            if !is_expected && warned.insert(element.clone()) {
                reading.warnings.push((
                    format!("the lexer never returns {}, so it matches no text", symbol.text),
                    symbol.span.clone(),
                ));
            }
        }
        reading.declare(Declaration::NoLayout, 0..0);
        for (scan, span) in &lexer.scans {
            reading.declare(Declaration::Scan(scan.clone().into()), base + span.start..base + span.end);
        }
        Ok(lexer.last)
    }

    fn element(&mut self, symbol: Symbol<'a>) -> Element {
        self.elements.entry(symbol.text).or_insert_with(|| Element::Name(symbol.text.into())).clone()
    }

    /// The same, for a use that is to be recorded.
    fn mention(&mut self, symbol: Symbol<'a>, reading: &mut Reading) -> Element {
        let element = self.element(symbol);
        if let Element::Name(text) | Element::Match(Matcher::Literal(text)) = &element {
            reading.mentions.push((text.clone(), symbol.span.clone()));
        }
        element
    }

    fn production(&mut self, rule: &Alternative<'a>, reading: &mut Reading) -> Production {
        let mut body = Vec::with_capacity(rule.body.len());
        for part in &rule.body {
            if part.is_symbol() {
                body.push(self.mention(part, reading));
                continue;
            }
            self.actions += 1;
            let head: Text = format!("$@{}", self.actions).into();
            body.push(Element::Name(head.clone()));
            let empty = Production { head, body: Vec::new(), form: Form::Ebnf };
            reading.declare(Declaration::Rule(empty, Attributes::default()), part.span.clone());
        }
        // Sharing the text of a name makes comparing it cheap.
        let head = match self.mention(rule.head, reading) {
            Element::Name(name) => name,
            _ => rule.head.text.into(),
        };
        Production { head, body, form: Form::Ebnf }
    }
}
