//! Holes: `<|X|>` stands for any `X`, and `<|>` for any symbol (van den Brand 1992, 4.2.2).
//! A token gets them as further spellings, and a nonterminal gets a rule for a terminal of its own.

use super::Lowering;
use crate::grammar::catalog::Anonymous;
use crate::grammar::sdf::Dialect;
use crate::grammar::{Form, LAYOUT, Matcher, SymbolKind, TokenRule, Yield};

pub const UNTYPED_HOLE: &str = "<|>";

pub fn hole(name: &str) -> String {
    format!("<|{name}|>")
}

/// Whether a text is a hole for the symbol with that name, in any spelling.
pub fn is_hole(text: &str, name: &str) -> bool {
    let inner = text.strip_prefix('<').and_then(|rest| rest.strip_suffix('>'));
    inner.is_some_and(|inner| {
        inner == "|"
            || inner == name
            || inner.strip_prefix('|').and_then(|rest| rest.strip_suffix('|')) == Some(name)
    })
}

impl Lowering<'_> {
    pub(super) fn add_holes(&mut self) {
        for symbol in self.symbols.clone() {
            let is_inside_sdf = self.scope.dialect.is_some()
                && (symbol.name.starts_with(['<', '[', '~']) || &*symbol.name == "LAYOUT");
            let terminal = match symbol.kind {
                _ if *symbol.name == *LAYOUT || is_inside_sdf => continue,
                SymbolKind::Token | SymbolKind::Undefined => symbol.key,
                SymbolKind::Nonterminal => {
                    let terminal =
                        self.define(Anonymous::Hole(symbol.key), SymbolKind::Token, &|| symbol.name.clone());
                    self.rule(&[symbol.key, terminal], Form::Ebnf);
                    terminal
                }
                _ => continue,
            };
            let own = (self.scope.dialect == Some(Dialect::First)).then(|| format!("<{}>", symbol.name));
            for spelling in [hole(&symbol.name), UNTYPED_HOLE.to_owned()].into_iter().chain(own) {
                self.tokens.rules.push(TokenRule {
                    is_hole: true,
                    ..TokenRule::new(Matcher::Literal(spelling.into()), Yield::Token(terminal))
                });
            }
        }
    }
}
