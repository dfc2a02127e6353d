//! What the symbols of a Bison file are in a module. Without a lexer, a token matches its name and its alias.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use super::PREDEFINED;
use super::lexemes::Rule;
use super::outline::{Outline, Symbol};
use crate::grammar::{Element, Matcher, Text};
use crate::notation::Reading;
use crate::source::Span;

/// A token that needs declaring, with its texts.
pub type Token = (Text, Vec<Matcher>, Span);

#[derive(Default)]
pub struct Symbols<'a> {
    /// By the key of each way in which the file writes them.
    pub elements: FxHashMap<Cow<'a, str>, Element>,
}

impl<'a> Symbols<'a> {
    pub fn of_tokens(outline: &Outline<'a>) -> (Self, Vec<Token>) {
        let heads: FxHashSet<&str> = outline.rules.iter().map(|rule| rule.head.text).collect();
        let aliases: FxHashMap<Cow<'_, str>, Symbol<'_>> =
            outline.tokens.iter().filter_map(|&(token, alias)| Some((token.key(), alias?))).collect();
        let declared = (outline.tokens.iter().map(|&(token, _)| token))
            .chain(outline.levels.iter().flat_map(|level| level.symbols()));
        let used = || outline.rules.iter().flat_map(|rule| rule.body.iter().copied());
        let (mut symbols, mut tokens) = (Self::default(), Vec::new());
        let mut taken: FxHashSet<Text> = FxHashSet::default();
        // Tokens come first and characters next, so that a text which two terminals share goes to them.
        let named = (declared.clone().chain(used().filter(|symbol| PREDEFINED.contains(&symbol.text))))
            .filter(|token| token.kind == Rule::name && !heads.contains(token.text));
        let quoted = |kind| declared.clone().chain(used()).filter(move |symbol| symbol.kind == kind);
        for token in named.chain(quoted(Rule::character)).chain(quoted(Rule::string)) {
            if symbols.elements.contains_key(&token.key()) {
                continue;
            }
            let alias = aliases.get(&token.key());
            let text: Text =
                if token.kind == Rule::name { token.text.into() } else { token.unquoted().into() };
            let element = if token.kind != Rule::name && !text.is_empty() && taken.insert(text.clone()) {
                Element::literal(text)
            } else {
                // Its own spelling is the one text that no other terminal has.
                let name: Text = token.key().into();
                let texts = [name.clone()].into_iter().chain(alias.map(|alias| alias.unquoted().into()));
                let texts =
                    texts.filter(|text| !text.is_empty() && (taken.insert(text.clone()) || *text == name));
                let mut matchers: Vec<_> = texts.map(Matcher::Literal).collect();
                matchers.dedup();
                tokens.push((name.clone(), matchers, token.span.clone()));
                Element::Name(name)
            };
            symbols.elements.extend(alias.map(|alias| (alias.key(), element.clone())));
            symbols.elements.insert(token.key(), element);
        }
        (symbols, tokens)
    }

    pub fn element(&mut self, symbol: Symbol<'a>) -> Element {
        self.elements.entry(symbol.key()).or_insert_with(|| Element::Name(symbol.key().into())).clone()
    }

    /// The same, for a use that is to be recorded.
    pub fn mention(&mut self, symbol: Symbol<'a>, reading: &mut Reading) -> Element {
        let element = self.element(symbol);
        if let Element::Name(text) | Element::Match(Matcher::Literal(text)) = &element {
            reading.mentions.push((text.clone(), symbol.span.clone()));
        }
        element
    }
}
