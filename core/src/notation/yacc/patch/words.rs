//! How a file writes each symbol, and an empty rule.

use rustc_hash::FxHashMap;

use crate::grammar::{Declaration, Element, Matcher, Scope};
use crate::notation::yacc::lexemes::{Lexeme, Rule, quoted};
use crate::notation::yacc::outline::Outline;
use crate::notation::yacc::spelling::{alias_in, literal};
use crate::notation::yacc::symbols::Symbols;
use crate::notation::yacc::{Directive, Writer};
use crate::source::Result;

pub struct Words<'a> {
    scope: &'a Scope<'a>,
    symbols: Symbols<'a>,
    /// By the way that the prompt writes a symbol.
    spellings: FxHashMap<String, &'a str>,
    /// Whether rules mostly call a token that has an alias by that.
    prefers_aliases: bool,
    pub empty: &'static str,
}

impl<'a> Words<'a> {
    pub fn new(outline: &Outline<'a>, scope: &'a Scope<'a>) -> Self {
        let (mut symbols, _) = Symbols::of_tokens(outline);
        let aliased: Vec<&str> =
            outline.tokens.iter().filter(|(_, alias)| alias.is_some()).map(|(token, _)| token.text).collect();
        let (mut spellings, mut votes) = (FxHashMap::default(), 0_isize);
        let in_rules = outline
            .rules
            .iter()
            .flat_map(|rule| [rule.head].into_iter().chain(rule.body.iter().copied()).chain(rule.precedence));
        for symbol in in_rules
            .filter(|symbol| symbol.is_symbol())
            .chain(outline.levels.iter().flat_map(|level| level.symbols()))
        {
            let key = match symbols.element(symbol) {
                Element::Match(Matcher::Literal(text)) => literal(&text),
                Element::Name(name) => name.to_string(),
                _ => continue,
            };
            if aliased.contains(&&*key) {
                votes += if symbol.kind == Rule::string { 1 } else { -1 };
            }
            // A name that gramlab has for itself is changed when it is read.
            spellings.entry(key).or_insert(if symbol.span.len() + 1 == symbol.text.len() {
                symbol.text.trim_end_matches('_')
            } else {
                symbol.text
            });
        }
        let has_keyword =
            outline.rules.iter().flat_map(|rule| rule.lexemes).any(|lexeme| lexeme.text == "%empty");
        Self {
            scope,
            symbols,
            spellings,
            prefers_aliases: votes > 0,
            empty: if has_keyword { "%empty" } else { "/* empty */" },
        }
    }

    /// What a symbol of the file is, as far as the file tells.
    pub fn resolved(&self, symbol: &Lexeme<'_>) -> Element {
        match self.symbols.elements.get(&symbol.key()) {
            // A lexer that never returns it makes it a token with no text.
            Some(Element::Match(_)) if self.scope.is_token(&symbol.key()) => {
                Element::Name(symbol.key().into())
            }
            Some(element) => element.clone(),
            None => Element::Name(symbol.key().into()),
        }
    }

    pub fn is_known(&self, word: &str) -> bool {
        self.symbols.elements.contains_key(word)
    }

    pub fn symbol(&self, element: &Element) -> Result<String> {
        let key = Writer(self.scope).key(element)?;
        if let Some(&own) = self.spellings.get(&key) {
            return Ok(own.to_owned());
        }
        Ok(self.alias(&key).filter(|_| self.prefers_aliases).map_or(key, |alias| quoted(&alias, '"')))
    }

    /// That of a token, as the module has it.
    pub fn alias(&self, token: &str) -> Option<String> {
        let mut directives = self.scope.module.foreign_directives::<Directive>();
        let described = directives.find(|directive| directive.token() == Some(token)).and_then(alias_in);
        described.or_else(|| match &*self.scope.definition(token)?.declaration {
            Declaration::Token(name, matchers) => match &matchers[..] {
                [.., Matcher::Literal(alias)]
                    if alias != name && Writer(self.scope).token(name, matchers).is_ok() =>
                {
                    Some(alias.to_string())
                }
                _ => None,
            },
            _ => None,
        })
    }
}
