//! Lowers what a module declares about tokens, layout and scanning to its [`Lexicon`].

use super::Lowering;
use crate::grammar::catalog::Anonymous;
use crate::grammar::{
    Declaration, Element, Form, LAYOUT, Lexicon, Lookahead, Matcher, Properties, Scanning, SymbolId,
    SymbolKey, SymbolKind, Syntax, Text, TokenRule, Yield,
};

/// A lexicon whose symbols have no numbers yet.
#[derive(Default)]
pub struct Tokens {
    pub rules: Vec<TokenRule<SymbolKey>>,
    pub keeps_white_space: bool,
    pub after_layout: Lookahead,
    pub scanning: Scanning,
    pub restrictions: Vec<(SymbolKey, Matcher)>,
    rejections: Vec<(SymbolKey, SymbolKey)>,
    layout: Option<SymbolKey>,
}

impl Tokens {
    pub fn add(&mut self, matcher: Matcher, terminal: SymbolKey) {
        self.rules.push(TokenRule::new(matcher, Yield::Token(terminal)));
    }

    /// A restriction on a symbol that no rule mentions is dropped.
    pub fn finish(self, id: impl Fn(SymbolKey) -> Option<SymbolId>) -> Lexicon {
        let rule =
            |TokenRule { matcher, recogniser, result, scan, is_hole, .. }: TokenRule<SymbolKey>| TokenRule {
                matcher,
                recogniser,
                result: result.map(|&key| id(key).expect("each terminal was mentioned")),
                scan,
                is_inner: false,
                is_hole,
            };
        Lexicon {
            rules: self.rules.into_iter().map(rule).collect(),
            skips_white_space: !self.keeps_white_space,
            scanning: self.scanning,
            restrictions: self
                .restrictions
                .into_iter()
                .filter_map(|(key, matcher)| Some((id(key)?, matcher)))
                .collect(),
            rejections: self
                .rejections
                .into_iter()
                .filter_map(|(key, rejected)| id(key).zip(id(rejected)))
                .collect(),
            layout: self.layout.and_then(id),
            after_layout: self.after_layout,
        }
    }
}

impl Lowering<'_> {
    pub(super) fn lexical(&mut self, declaration: &Declaration) {
        match declaration {
            Declaration::Token(name, matchers) => {
                self.name(name);
                for matcher in matchers {
                    let terminal = self.terminal(name, matcher);
                    self.tokens.rules.extend(
                        terminal.map(|terminal| TokenRule::new(matcher.clone(), Yield::Token(terminal))),
                    );
                }
            }
            Declaration::Scan(scan) => {
                let result = scan.result.map(|token| match token {
                    Element::Name(name) if self.scope.heads.contains(&**name) => {
                        let head = self.name(name);
                        let terminal =
                            self.define(Anonymous::Scanned(head), SymbolKind::Token, &|| name.clone());
                        self.rule(&[head, terminal], Form::Ebnf);
                        terminal
                    }
                    token => self.element(token),
                });
                self.tokens.rules.push(TokenRule {
                    scan: Some(scan.clone()),
                    ..TokenRule::new(scan.matcher.clone(), result)
                });
            }
            Declaration::Layout(matcher) => {
                self.tokens.rules.push(TokenRule::new(matcher.clone(), Yield::Skip))
            }
            Declaration::NoLayout => self.tokens.keeps_white_space = true,
            Declaration::Scanner(scanning) => self.tokens.scanning = *scanning,
            Declaration::Restriction(symbol, matcher) => {
                let key = self.key_without_mention(symbol).unwrap_or_else(|| self.element(symbol));
                self.tokens.restrictions.push((key, matcher.clone()));
            }
            _ => {}
        }
    }

    /// A symbol that also has rules is a nonterminal, and gets one more rule for the matcher instead.
    fn terminal(&mut self, name: &Text, matcher: &Matcher) -> Option<SymbolKey> {
        let token = self.name(name);
        if !self.scope.heads.contains(&**name) {
            return Some(token);
        }
        let terminal = self.element(&Element::Match(matcher.clone()));
        self.rule(&[token, terminal], Form::Ebnf);
        None
    }

    /// The symbol that a declared rule becomes a rule of.
    pub(super) fn head(&mut self, name: &Text, rejects: bool) -> SymbolKey {
        let key = self.name(name);
        if **name == *LAYOUT {
            self.tokens.layout = Some(key);
        }
        if rejects { self.rejected(key, name) } else { key }
    }

    /// The symbol that has the bodies of a symbol's reject rules as its rules.
    pub(super) fn rejected(&mut self, key: SymbolKey, name: &str) -> SymbolKey {
        let rejected =
            self.define(Anonymous::Rejected(key), SymbolKind::Group, &|| format!("{name} {{reject}}").into());
        if !self.tokens.rejections.contains(&(key, rejected)) {
            self.tokens.rejections.push((key, rejected));
        }
        rejected
    }
}

/// Marks the terminals that only layout and reject rules use.
pub fn find_inner_terminals(syntax: &mut Syntax) {
    if syntax.lexicon.inner_starts().next().is_none() {
        return;
    }
    let properties = Properties(syntax);
    let inner = properties.reachable_from(syntax.lexicon.inner_starts());
    let outer = properties
        .reachable_from(syntax.symbol_ids().filter(|symbol| !inner[symbol.index()]).chain(syntax.start));
    for rule in &mut syntax.lexicon.rules {
        rule.is_inner = rule.terminal().is_some_and(|terminal| !outer[terminal.index()]);
    }
}
