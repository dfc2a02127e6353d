//! Every symbol, rule and item that a workspace has met, each under one lasting key.
//!
//! Keys are what modules and edits have in common, so the shared table is built from them. A
//! catalog only grows, until its workspace begins a new one. Key order depends on history, so no answer may depend on it.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::grammar::{Matcher, Text};
use crate::support::{Opaque, id};

id! {
    /// A symbol, across modules. It may be a terminal in one and have rules in another.
    SymbolKey
}
id! {
    /// A head and a body, across modules.
    RuleKey
}
id! {
    /// A rule with a dot in it. The items of one rule are consecutive.
    Item
}

/// What tells apart the symbols that have no name.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Anonymous {
    /// A pattern, a caseless literal, or a literal whose text is also a name.
    Match(Matcher),
    Group(Vec<Vec<SymbolKey>>),
    Optional(SymbolKey),
    /// What the reject rules of a symbol match.
    Rejected(SymbolKey),
    /// The token that a lexer returns under the name of a symbol that also has rules.
    Scanned(SymbolKey),
    /// The terminal that stands for any text of a nonterminal.
    Hole(SymbolKey),
    /// A symbol that only its own notation can tell from others.
    Foreign(Arc<dyn Opaque>),
    /// A whole text: one of some symbols, with the layout around it.
    Entry(Vec<SymbolKey>),
    List {
        item: SymbolKey,
        separator: Option<SymbolKey>,
        may_be_empty: bool,
    },
}

#[derive(Clone, Copy, Debug)]
struct ItemData {
    rule: RuleKey,
    dot: u32,
    next: Option<SymbolKey>,
}

#[derive(Clone, Debug, Default)]
pub struct Catalog {
    named: FxHashMap<Text, SymbolKey>,
    anonymous: FxHashMap<Anonymous, SymbolKey>,
    /// Keyed by the head followed by the body.
    rule_keys: FxHashMap<Box<[SymbolKey]>, RuleKey>,
    /// For each symbol, the first item of the added rule that starts a parse from it.
    start_items: Vec<Item>,
    rules: Vec<(SymbolKey, Item)>,
    items: Vec<ItemData>,
}

impl SymbolKey {
    /// The end of the text.
    pub const END: Self = Self(u32::MAX);
}

impl RuleKey {
    /// Stands for each of the added start rules.
    pub const START: Self = Self(u32::MAX);
}

impl Item {
    pub fn advanced(self) -> Self {
        Self(self.0 + 1)
    }
}

impl Catalog {
    pub fn named(&mut self, name: &Text) -> SymbolKey {
        if let Some(&key) = self.named.get(name) {
            return key;
        }
        let key = self.new_symbol();
        self.named.insert(name.clone(), key);
        key
    }

    pub fn anonymous(&mut self, identity: Anonymous) -> SymbolKey {
        if let Some(&key) = self.anonymous.get(&identity) {
            return key;
        }
        let key = self.new_symbol();
        self.anonymous.insert(identity, key);
        key
    }

    /// A key that no name or identity leads to.
    pub fn new_symbol(&mut self) -> SymbolKey {
        let key = SymbolKey::new(self.start_items.len());
        let item = self.push_items(RuleKey::START, &[key]);
        self.start_items.push(item);
        key
    }

    /// The key of the rule whose head and body are `symbols`.
    pub fn rule(&mut self, symbols: &[SymbolKey]) -> RuleKey {
        if let Some(&key) = self.rule_keys.get(symbols) {
            return key;
        }
        let key = self.new_rule(symbols);
        self.rule_keys.insert(symbols.into(), key);
        key
    }

    /// A key of its own for a rule, even if another has the same symbols.
    pub fn new_rule(&mut self, symbols: &[SymbolKey]) -> RuleKey {
        let key = RuleKey::new(self.rules.len());
        let item = self.push_items(key, &symbols[1..]);
        self.rules.push((symbols[0], item));
        key
    }

    fn push_items(&mut self, rule: RuleKey, body: &[SymbolKey]) -> Item {
        let first = Item::new(self.items.len());
        let items =
            (0..=body.len()).map(|dot| ItemData { rule, dot: dot as u32, next: body.get(dot).copied() });
        self.items.extend(items);
        first
    }

    pub fn symbol_count(&self) -> usize {
        self.start_items.len()
    }

    pub fn rule_count(&self) -> usize {
        self.rules.len()
    }

    pub fn start_item(&self, symbol: SymbolKey) -> Item {
        self.start_items[symbol.index()]
    }

    pub fn head(&self, rule: RuleKey) -> SymbolKey {
        self.rules[rule.index()].0
    }

    pub fn first_item(&self, rule: RuleKey) -> Item {
        self.rules[rule.index()].1
    }

    /// The first symbol of a rule's body.
    #[inline]
    pub fn first_of(&self, rule: RuleKey) -> Option<SymbolKey> {
        self.next(self.first_item(rule))
    }

    /// The symbol before the dot.
    pub fn previous(&self, item: Item) -> Option<SymbolKey> {
        self.next(Item::new(item.index() - self.dot(item).min(1))).filter(|_| self.dot(item) > 0)
    }

    pub fn rule_of(&self, item: Item) -> RuleKey {
        self.items[item.index()].rule
    }

    pub fn dot(&self, item: Item) -> usize {
        self.items[item.index()].dot as usize
    }

    /// The symbol after the dot.
    pub fn next(&self, item: Item) -> Option<SymbolKey> {
        self.items[item.index()].next
    }

    /// The symbols after the dot.
    #[inline]
    pub fn rest(&self, item: Item) -> impl Iterator<Item = SymbolKey> {
        self.items[item.index()..].iter().map_while(|item| item.next)
    }

    /// The first symbol of an item's rule.
    pub fn first_symbol(&self, item: Item) -> Option<SymbolKey> {
        self.next(Item::new(item.index() - self.dot(item)))
    }
}
