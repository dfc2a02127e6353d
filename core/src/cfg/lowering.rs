//! Lowers one declaration to a [`Part`].
//!
//! Groups, options and lists become helper symbols whose rules add no ambiguity of their own. A
//! literal shares its key with the word of the same text unless the module uses that as a name;
//! so when a word gets its first rule, the items that mention it stay the same items.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{
    Anonymous, Catalog, Chain, Entry, Lexical, Marks, Part, Ranking, RuleKey, Symbol, SymbolKey, SymbolKind,
    TokenRule,
};
use crate::grammar::{
    Attributes, Declaration, DeclarationId, Declared, Element, Form, LAYOUT, Matcher, Production, Role, Scan,
    Scope, Text, Yield,
};

/// All about one text that the lowering of a declaration depends on, besides that declaration.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Sense {
    /// As a name.
    kind: SymbolKind,
    /// Whether it is defined or used as a name. If so, the literal needs a key of its own.
    is_name: bool,
    alias: Option<Text>,
    is_scanned: bool,
}

/// The senses that a module's parts were lowered with.
#[derive(Clone, Debug, Default)]
pub struct Senses(FxHashMap<Text, Sense>);

impl Sense {
    fn of(text: &str, scope: &Scope<'_>) -> Self {
        let kind = if scope.is_head(text) {
            SymbolKind::Nonterminal
        } else if scope.is_token(text) {
            SymbolKind::Token
        } else {
            SymbolKind::Undefined
        };
        let is_name = kind != SymbolKind::Undefined || scope.having(Role::Names, text).next().is_some();
        Self { kind, is_name, alias: scope.alias(text).cloned(), is_scanned: scope.is_scanned(text) }
    }
}

impl Senses {
    /// The visible declarations that must be lowered again, because some others have come or gone.
    pub fn revise<'a>(&mut self, changed: &[&Declared], scope: &Scope<'a>) -> Vec<&'a Arc<Declared>> {
        let mut texts = Vec::new();
        for declared in changed {
            declared.declaration.for_each_role(&mut |_, text| texts.push(text.clone()));
        }
        let mut dependents = Vec::new();
        while let Some(text) = texts.pop() {
            if self.0.get(&text).is_none_or(|old| *old == Sense::of(&text, scope)) {
                continue;
            }
            self.0.remove(&text);
            dependents.extend(Role::ALL.into_iter().flat_map(|role| scope.having(role, &text)));
            // Whether a literal is another name for a token depends on whether that has rules.
            for definition in scope.having(Role::Defines, &text) {
                definition.declaration.for_each_role(&mut |role, spelling| {
                    if role == Role::Spells {
                        texts.push(spelling.clone());
                    }
                });
            }
        }
        dependents
    }
}

pub struct Lowering<'a> {
    pub scope: &'a Scope<'a>,
    pub catalog: &'a mut Catalog,
    senses: &'a mut Senses,
    /// Those of the part at hand.
    entries: Vec<Entry>,
    /// Most rules have no attributes, and share these.
    no_marks: Arc<Marks>,
}

impl<'a> Lowering<'a> {
    pub fn new(scope: &'a Scope<'a>, catalog: &'a mut Catalog, senses: &'a mut Senses) -> Self {
        Self { scope, catalog, senses, entries: Vec::new(), no_marks: Arc::default() }
    }

    /// A foreign declaration gives nothing here.
    pub fn part(&mut self, declared: &Declared) -> Part {
        match &*declared.declaration {
            Declaration::Rule(production, attributes) => self.declared_rule(production, attributes),
            Declaration::Token(name, matchers) => self.token(name, matchers),
            Declaration::Scan(scan) => self.scan(scan),
            Declaration::Layout(matcher) => {
                self.add(Lexical::Token(TokenRule::new(matcher.clone(), Yield::Skip)))
            }
            Declaration::NoLayout => self.add(Lexical::KeepsWhiteSpace),
            Declaration::Scanner(scanning) => self.add(Lexical::Scanning(*scanning)),
            Declaration::Restriction(symbol, matcher) => {
                let key = self.key_without_mention(symbol).unwrap_or_else(|| self.element(symbol));
                self.add(Lexical::Restriction(key, matcher.clone()));
            }
            Declaration::Precedence(line) => {
                let line = line.map(|token| self.key_without_mention(token));
                self.add(Entry::Precedence(line.into()));
            }
            Declaration::Priority(levels) => {
                let chain = Chain::new(&declared.declaration, levels, |rule| Some(self.key_of(rule)));
                self.add(Entry::Ranking(Ranking::Chain(chain).into()));
            }
            Declaration::Import(_) | Declaration::Start(_) | Declaration::Foreign(_) => {}
        }
        self.finish(Some(declared.id))
    }

    /// The part that names the start symbol. It must come last, so that the name does not describe a literal.
    pub fn start(&mut self) -> Part {
        let Some((name, declared)) = self.scope.grammar.declared_start(self.scope.module) else {
            return Part::default();
        };
        let start = self.name(name);
        self.add(Entry::Start(start));
        self.finish(Some(declared.id))
    }

    /// Makes a part of the entries so far.
    pub fn finish(&mut self, declaration: Option<DeclarationId>) -> Part {
        Part { declaration, entries: self.entries.drain(..).collect() }
    }

    pub fn add(&mut self, entry: impl Into<Entry>) {
        self.entries.push(entry.into());
    }

    /// Adds a rule that a declaration implies. Its head comes first in `sequence`.
    pub fn rule(&mut self, sequence: &[SymbolKey]) -> RuleKey {
        let key = self.catalog.rule(sequence);
        self.add(Entry::Rule(key, Form::Ebnf, None));
        key
    }

    fn declared_rule(&mut self, production: &Production, attributes: &Attributes) {
        let mut head = self.name(&production.head);
        if *production.head == *LAYOUT {
            self.add(Lexical::Layout(head));
        }
        if attributes.reject {
            head = self.rejected(head, &production.head);
        }
        let key = self.rule_key(head, &production.body);
        let marks = if *attributes == Attributes::default() {
            self.no_marks.clone()
        } else {
            let precedence = attributes.precedence.as_ref().and_then(|token| self.key_without_mention(token));
            Arc::new(Marks { attributes: attributes.clone(), precedence })
        };
        self.add(Entry::Rule(key, production.form, Some(marks)));
    }

    fn rule_key(&mut self, head: SymbolKey, body: &[Element]) -> RuleKey {
        let mut sequence = SmallVec::<[SymbolKey; 16]>::new();
        sequence.push(head);
        sequence.extend(body.iter().map(|element| self.element(element)));
        self.catalog.rule(&sequence)
    }

    /// The key that a rule has or would have. It adds nothing to the part.
    pub fn key_of(&mut self, rule: &Production) -> RuleKey {
        let (length, head) = (self.entries.len(), self.catalog.named(&rule.head));
        let key = self.rule_key(head, &rule.body);
        self.entries.truncate(length);
        key
    }

    /// The symbol that has the bodies of a symbol's reject rules as its rules.
    pub fn rejected(&mut self, key: SymbolKey, name: &str) -> SymbolKey {
        let rejected =
            self.define(Anonymous::Rejected(key), SymbolKind::Group, format!("{name} {{reject}}").into());
        self.add(Lexical::Rejection(key, rejected));
        rejected
    }

    /// A symbol that also has rules is a nonterminal, and gets one more rule for each matcher instead.
    fn token(&mut self, name: &Text, matchers: &[Matcher]) {
        let token = self.name(name);
        for matcher in matchers {
            if self.sense(name).kind == SymbolKind::Nonterminal {
                let terminal = self.element(&Element::Match(matcher.clone()));
                self.rule(&[token, terminal]);
            } else {
                self.add(Lexical::Token(TokenRule::new(matcher.clone(), Yield::Token(token))));
            }
        }
    }

    fn scan(&mut self, scan: &Arc<Scan>) {
        let result = scan.result.map(|token| self.scanned(token));
        let others = scan.others.iter().map(|token| self.scanned(token)).collect();
        self.add(Lexical::Token(TokenRule {
            others,
            scan: Some(scan.clone()),
            ..TokenRule::new(scan.matcher.clone(), result)
        }));
    }

    /// The terminal that a lexer gives for a symbol.
    fn scanned(&mut self, token: &Element) -> SymbolKey {
        match token {
            Element::Name(name) if self.sense(name).kind == SymbolKind::Nonterminal => {
                let head = self.name(name);
                let terminal = self.define(Anonymous::Scanned(head), SymbolKind::Token, name.clone());
                self.rule(&[head, terminal]);
                terminal
            }
            token => self.element(token),
        }
    }

    fn sense(&mut self, text: &Text) -> Sense {
        if let Some(known) = self.senses.0.get(text) {
            return known.clone();
        }
        let sense = Sense::of(text, self.scope);
        self.senses.0.insert(text.clone(), sense.clone());
        sense
    }

    pub fn name(&mut self, name: &Text) -> SymbolKey {
        let symbol = Symbol::new(self.catalog.named(name), name.clone(), self.sense(name).kind);
        self.mention(symbol, None)
    }

    pub fn mention(&mut self, symbol: Symbol, spelling: Option<Matcher>) -> SymbolKey {
        let key = symbol.key;
        self.add(Entry::Symbol(symbol, spelling));
        key
    }

    /// Mentions a symbol that has no name of its own, and no text.
    pub fn define(&mut self, identity: Anonymous, kind: SymbolKind, name: Text) -> SymbolKey {
        let key = self.catalog.anonymous(identity);
        self.mention(Symbol::new(key, name, kind), None)
    }

    fn word(&mut self, word: &Text) -> SymbolKey {
        match self.sense(word).kind {
            SymbolKind::Undefined => self.literal(word),
            _ => self.name(word),
        }
    }

    fn literal(&mut self, text: &Text) -> SymbolKey {
        let Sense { is_name, alias, is_scanned, .. } = self.sense(text);
        if let Some(token) = alias {
            return self.name(&token);
        }
        let matcher = Matcher::Literal(text.clone());
        let key = if is_name {
            self.catalog.anonymous(Anonymous::Match(matcher.clone()))
        } else {
            self.catalog.named(text)
        };
        self.mention(
            Symbol::new(key, text.clone(), SymbolKind::Literal),
            Some(matcher).filter(|_| !is_scanned),
        )
    }

    fn pattern(&mut self, matcher: Matcher, kind: SymbolKind, name: Text) -> SymbolKey {
        let key = self.catalog.anonymous(Anonymous::Match(matcher.clone()));
        self.mention(Symbol::new(key, name, kind), Some(matcher))
    }

    pub fn element(&mut self, element: &Element) -> SymbolKey {
        match element {
            Element::Name(name) => self.name(name),
            Element::Word(word) => self.word(word),
            Element::Match(Matcher::Literal(text)) => self.literal(text),
            Element::Match(Matcher::Caseless(text)) => {
                self.pattern(Matcher::Caseless(text.to_lowercase().into()), SymbolKind::Literal, text.clone())
            }
            Element::Match(matcher) => {
                self.pattern(matcher.clone(), SymbolKind::Token, element.to_string().into())
            }
            Element::Group(choices) => self.group(choices, element),
            Element::Counted(item, times) => self.group(&times.choices(item), element),
            Element::Optional(item) => {
                let item = self.element(item);
                let option =
                    self.define(Anonymous::Optional(item), SymbolKind::Optional, element.to_string().into());
                self.rule(&[option]);
                self.rule(&[option, item]);
                option
            }
            Element::List { item, separator, may_be_empty } => {
                let item = self.element(item);
                let separator = separator.as_ref().map(|separator| self.element(separator));
                self.list(item, separator, *may_be_empty, &element.to_string())
            }
        }
    }

    fn group(&mut self, choices: &[Vec<Element>], written: &Element) -> SymbolKey {
        let mut bodies = Vec::new();
        for choice in choices {
            bodies.push(choice.iter().map(|part| self.element(part)).collect());
        }
        let group =
            self.define(Anonymous::Group(bodies.clone()), SymbolKind::Group, written.to_string().into());
        for body in bodies {
            self.rule(&[&[group], &body[..]].concat());
        }
        group
    }

    fn list(
        &mut self,
        item: SymbolKey,
        separator: Option<SymbolKey>,
        may_be_empty: bool,
        name: &str,
    ) -> SymbolKey {
        let list =
            self.define(Anonymous::List { item, separator, may_be_empty }, SymbolKind::List, name.into());
        if may_be_empty {
            // `X* → ε | X+` makes the parser decide later than `X* → ε | X* X` would.
            let filled = self.list(
                item,
                separator,
                false,
                &format!("{}+", name.strip_suffix('*').unwrap_or_default()),
            );
            self.rule(&[list]);
            self.rule(&[list, filled]);
        } else {
            self.rule(&[list, item]);
            self.rule(&[&[list, list], separator.as_slice(), &[item]].concat());
        }
        list
    }

    /// The key that a precedence or a restriction is filed under. Naming a token there does not make it one.
    fn key_without_mention(&mut self, token: &Element) -> Option<SymbolKey> {
        if !matches!(token, Element::Name(_) | Element::Word(_) | Element::Match(Matcher::Literal(_))) {
            return None;
        }
        let key = self.element(token);
        self.entries.pop();
        Some(key)
    }
}
