//! A plain context-free grammar with its priorities, which can be changed in place.
//!
//! A symbol or a rule keeps its number when it goes, and has it again when it comes back. Changes are made one by
//! one; [`Cfg::settle`] then brings nullable, productive and FIRST up to date, and says what has changed.

use std::ops::Range;
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::priorities::Priorities;
use super::sets::Sets;
use super::{Catalog, Delta, Item, RuleKey, Side, Spelling, SymbolKey};
use crate::grammar::{Associativity, Extras, Form, Preference, Text};
use crate::support::{id, sorted};

id! {
    /// A symbol of one [`Cfg`].
    SymbolId
}
id! {
    /// A rule of one [`Cfg`].
    RuleId
}

impl SymbolId {
    /// The end of the text.
    pub const END: Self = Self(0);
}

/// Sorted.
type Rules = SmallVec<[RuleId; 4]>;

#[derive(Clone, Debug)]
pub struct Cfg {
    pub module: Text,
    pub start: Option<SymbolId>,
    /// These two also hold what has gone.
    pub symbols: Vec<Symbol>,
    pub rules: Vec<Rule>,
    pub priorities: Priorities,
    /// How the module's notation writes rules, if not as gramlab's does.
    pub spelling: Option<&'static dyn Spelling>,
    pub(super) sets: Sets,
    has_symbol: FixedBitSet,
    terminals: FixedBitSet,
    has_rule: FixedBitSet,
    rule_count: usize,
    bodies: Vec<SymbolId>,
    rules_by_head: Vec<Rules>,
    /// By symbol: the rules that have it in their body.
    uses: Vec<Rules>,
    symbol_ids: Vec<Option<SymbolId>>,
    rule_ids: Vec<Option<RuleId>>,
    /// What has changed since it was last settled.
    pending: Delta,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Symbol {
    pub key: SymbolKey,
    /// A literal's text, or how any other symbol is written.
    pub name: Text,
    pub kind: SymbolKind,
    pub precedence: Option<Precedence>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SymbolKind {
    End,
    Literal,
    /// A declared token, or a pattern written in place.
    Token,
    /// A name with no definition. Tables treat it as a terminal that no text matches.
    Undefined,
    Nonterminal,
    Group,
    Optional,
    List,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rule {
    pub key: RuleKey,
    pub head: SymbolId,
    /// The column of a table that says where a reduction leads: the head's, except in a ready table.
    pub column: SymbolId,
    pub form: Form,
    pub label: Option<Text>,
    pub associativity: Option<Associativity>,
    pub preference: Option<Preference>,
    pub bracket: bool,
    pub at_end: bool,
    pub precedence: Option<Precedence>,
    pub extras: Option<Arc<Extras>>,
    body: Range<u32>,
}

/// A Yacc precedence. A higher level binds tighter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Precedence {
    pub level: u32,
    pub associativity: Option<Associativity>,
}

impl SymbolKind {
    pub fn is_terminal(self) -> bool {
        matches!(self, Self::End | Self::Literal | Self::Token | Self::Undefined)
    }

    /// Whether the symbol was made for a group, an option or a list.
    pub fn is_helper(self) -> bool {
        matches!(self, Self::Group | Self::Optional | Self::List)
    }
}

impl Symbol {
    pub fn new(key: SymbolKey, name: Text, kind: SymbolKind) -> Self {
        Self { key, name, kind, precedence: None }
    }
}

impl Rule {
    pub fn is_transformative(&self) -> bool {
        self.extras.as_ref().is_some_and(|extras| extras.is_transformative())
    }

    /// Takes all that another rule says beyond its symbols.
    pub fn mark_like(&mut self, other: &Self) {
        *self = Self {
            key: self.key,
            head: self.head,
            column: self.column,
            body: self.body.clone(),
            ..other.clone()
        };
    }
}

/// Changing it.
impl Cfg {
    pub fn new(module: Text) -> Self {
        let mut cfg = Self {
            module,
            start: None,
            symbols: Vec::new(),
            rules: Vec::new(),
            priorities: Priorities::default(),
            spelling: None,
            sets: Sets::default(),
            has_symbol: FixedBitSet::new(),
            terminals: FixedBitSet::new(),
            has_rule: FixedBitSet::new(),
            rule_count: 0,
            bodies: Vec::new(),
            rules_by_head: Vec::new(),
            uses: Vec::new(),
            symbol_ids: Vec::new(),
            rule_ids: Vec::new(),
            pending: Delta::default(),
        };
        let end = cfg.push_symbol(Symbol::new(SymbolKey::END, "$".into(), SymbolKind::End));
        cfg.set_kind(end, Some(SymbolKind::End));
        cfg.settle();
        cfg
    }

    fn push_symbol(&mut self, symbol: Symbol) -> SymbolId {
        self.symbols.push(symbol);
        self.rules_by_head.push(Rules::new());
        self.uses.push(Rules::new());
        self.has_symbol.grow(self.symbols.len());
        SymbolId::new(self.symbols.len() - 1)
    }

    /// The number of a symbol. That alone does not make it one of the grammar's.
    pub fn number_symbol(&mut self, symbol: &Symbol) -> SymbolId {
        if let Some(id) = self.known_symbol(symbol.key) {
            return id;
        }
        let id = self.push_symbol(symbol.clone());
        self.symbol_ids.resize(self.symbol_ids.len().max(symbol.key.index() + 1), None);
        self.symbol_ids[symbol.key.index()] = Some(id);
        id
    }

    /// Likewise for a rule, whose head and body must have numbers.
    pub fn number_rule(
        &mut self,
        key: RuleKey,
        head: SymbolId,
        body: impl Iterator<Item = SymbolId>,
    ) -> RuleId {
        if let Some(id) = self.known_rule(key) {
            return id;
        }
        let (id, first) = (RuleId::new(self.rules.len()), self.bodies.len() as u32);
        self.bodies.extend(body);
        self.rules.push(Rule {
            key,
            head,
            column: head,
            form: Form::Ebnf,
            label: None,
            associativity: None,
            preference: None,
            bracket: false,
            at_end: false,
            precedence: None,
            extras: None,
            body: first..self.bodies.len() as u32,
        });
        self.has_rule.grow(self.rules.len());
        self.rule_ids.resize(self.rule_ids.len().max(key.index() + 1), None);
        self.rule_ids[key.index()] = Some(id);
        id
    }

    pub fn number_rule_of(&mut self, key: RuleKey, catalog: &Catalog) -> RuleId {
        let id = |key: SymbolKey| self.known_symbol(key).expect("a rule's symbols are numbered before it");
        let body: SmallVec<[SymbolId; 16]> = catalog.rest(catalog.first_item(key)).map(id).collect();
        self.number_rule(key, id(catalog.head(key)), body.into_iter())
    }

    /// Makes a symbol one of the grammar's, or with `None` takes it out. It may change once before settling.
    pub fn set_kind(&mut self, symbol: SymbolId, kind: Option<SymbolKind>) {
        let old = self.kind(symbol);
        if old == kind {
            return;
        }
        self.pending.symbols.push((symbol, old));
        self.has_symbol.set(symbol.index(), kind.is_some());
        if kind.is_some_and(SymbolKind::is_terminal) {
            self.terminals.grow_and_insert(symbol.index());
        } else if self.terminals.contains(symbol.index()) {
            self.terminals.remove(symbol.index());
        }
        if let Some(kind) = kind {
            self.symbols[symbol.index()].kind = kind;
        }
    }

    pub fn add_rule(&mut self, rule: RuleId) {
        if self.has_rule.put(rule.index()) {
            return;
        }
        let Rule { head, body, .. } = &self.rules[rule.index()];
        sorted::insert(&mut self.rules_by_head[head.index()], rule);
        for symbol in &self.bodies[body.start as usize..body.end as usize] {
            sorted::insert(&mut self.uses[symbol.index()], rule);
        }
        self.rule_count += 1;
        match self.pending.removed.iter().position(|&other| other == rule) {
            Some(place) => drop(self.pending.removed.remove(place)),
            None => self.pending.added.push(rule),
        }
    }

    /// It must not have been added since the grammar was last settled.
    pub fn remove_rule(&mut self, rule: RuleId) {
        if !self.has_rule(rule) {
            return;
        }
        self.has_rule.remove(rule.index());
        let Rule { head, body, .. } = &self.rules[rule.index()];
        sorted::remove(&mut self.rules_by_head[head.index()], rule);
        for symbol in &self.bodies[body.start as usize..body.end as usize] {
            sorted::remove(&mut self.uses[symbol.index()], rule);
        }
        self.rule_count -= 1;
        self.pending.removed.push(rule);
    }

    pub fn settle(&mut self) -> Delta {
        let mut delta = std::mem::take(&mut self.pending);
        let mut sets = std::mem::take(&mut self.sets);
        sets.update(self, &mut delta);
        self.sets = sets;
        delta
    }
}

/// Reading it.
impl Cfg {
    pub fn symbol(&self, symbol: SymbolId) -> &Symbol {
        &self.symbols[symbol.index()]
    }

    pub fn rule(&self, rule: RuleId) -> &Rule {
        &self.rules[rule.index()]
    }

    #[inline]
    pub fn body(&self, rule: RuleId) -> &[SymbolId] {
        let body = &self.rule(rule).body;
        &self.bodies[body.start as usize..body.end as usize]
    }

    /// `None` for a symbol that has gone.
    pub fn kind(&self, symbol: SymbolId) -> Option<SymbolKind> {
        self.has_symbol.contains(symbol.index()).then(|| self.symbol(symbol).kind)
    }

    #[inline]
    pub fn is_terminal(&self, symbol: SymbolId) -> bool {
        self.symbol(symbol).kind.is_terminal()
    }

    pub fn has_rule(&self, rule: RuleId) -> bool {
        self.has_rule.contains(rule.index())
    }

    pub fn rule_count(&self) -> usize {
        self.rule_count
    }

    pub fn symbol_ids(&self) -> impl DoubleEndedIterator<Item = SymbolId> + Clone {
        (0..self.symbols.len()).filter(|&symbol| self.has_symbol.contains(symbol)).map(SymbolId::new)
    }

    pub fn terminals(&self) -> impl Iterator<Item = SymbolId> {
        self.terminals.ones().map(SymbolId::new)
    }

    pub fn terminal_set(&self) -> &FixedBitSet {
        &self.terminals
    }

    pub fn rule_ids(&self) -> impl Iterator<Item = RuleId> {
        self.has_rule.ones().map(RuleId::new)
    }

    pub fn rules_of(&self, head: SymbolId) -> &[RuleId] {
        &self.rules_by_head[head.index()]
    }

    /// The rules that have a symbol in their body.
    pub fn uses(&self, symbol: SymbolId) -> &[RuleId] {
        &self.uses[symbol.index()]
    }

    /// The number that a symbol has, or had when it was last here.
    #[inline]
    pub fn known_symbol(&self, key: SymbolKey) -> Option<SymbolId> {
        *self.symbol_ids.get(key.index())?
    }

    #[inline]
    pub fn known_rule(&self, key: RuleKey) -> Option<RuleId> {
        *self.rule_ids.get(key.index())?
    }

    #[inline]
    pub fn symbol_id(&self, key: SymbolKey) -> Option<SymbolId> {
        self.known_symbol(key).filter(|symbol| self.has_symbol.contains(symbol.index()))
    }

    /// The module's number for a rule, if it sees that rule.
    #[inline]
    pub fn rule_id(&self, key: RuleKey) -> Option<RuleId> {
        self.known_rule(key).filter(|&rule| self.has_rule(rule))
    }

    /// Whether a rule is the module's, or an added start rule.
    #[inline]
    pub fn sees(&self, key: RuleKey) -> bool {
        key == RuleKey::START || self.rule_id(key).is_some()
    }

    /// Those of some items that belong to the module's rules, as rules and dots, in order.
    pub fn items(&self, items: &[Item], catalog: &Catalog) -> Vec<(RuleId, usize)> {
        let own = |&item: &Item| Some((self.rule_id(catalog.rule_of(item))?, catalog.dot(item)));
        let mut items: Vec<_> = items.iter().filter_map(own).collect();
        items.sort_unstable();
        items
    }

    /// Its symbols and rules, whatever their numbers.
    pub fn outline(&self) -> (FxHashMap<SymbolKey, &Symbol>, FxHashSet<RuleKey>) {
        let symbols = self.symbol_ids().map(|symbol| (self.symbol(symbol).key, self.symbol(symbol)));
        (symbols.collect(), self.rule_ids().map(|rule| self.rule(rule).key).collect())
    }

    pub fn start_key(&self) -> Option<SymbolKey> {
        self.start.map(|start| self.symbol(start).key)
    }

    /// The symbols that have names: those a parse can start from.
    pub fn named_symbols(&self) -> impl Iterator<Item = (SymbolId, &str)> {
        let is_named = |&symbol: &SymbolId| {
            matches!(
                self.symbol(symbol).kind,
                SymbolKind::Nonterminal | SymbolKind::Token | SymbolKind::Undefined
            )
        };
        self.symbol_ids().filter(is_named).map(|symbol| (symbol, &*self.symbol(symbol).name))
    }

    /// Whether the rule's first (or last) symbol is its own head.
    pub fn is_open(&self, rule: RuleId, side: Side) -> bool {
        side.of(self.body(rule)) == Some(&self.rule(rule).head)
    }

    pub fn has_precedences(&self) -> bool {
        self.rule_ids().any(|rule| self.rule(rule).precedence.is_some())
    }

    pub fn has_preferences(&self) -> bool {
        self.rules.iter().any(|rule| rule.preference.is_some())
    }
}
