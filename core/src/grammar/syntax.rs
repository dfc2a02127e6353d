//! The plain context-free grammar that one module sees, with its priorities and tokens.
//! Symbols and rules are numbered in the order of their declarations, terminals first, so the
//! numbers are the same however the module came to be.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use fixedbitset::FixedBitSet;

use super::eag::Program;
use super::priorities::Priorities;
use super::{
    Associativity, Attributes, Catalog, Extras, Form, Item, Lexicon, Matcher, Preference, Provenance, Quoted,
    RuleKey, Side, SymbolKey, Text, Yield,
};
use crate::support::{Lists, id};

id! {
    /// A symbol of one [`Syntax`].
    SymbolId
}
id! {
    /// A rule of one [`Syntax`].
    RuleId
}

impl SymbolId {
    /// The end of the text.
    pub const END: Self = Self(0);
}

#[derive(Clone, Debug)]
pub struct Syntax {
    pub module: Text,
    pub start: Option<SymbolId>,
    pub symbols: Vec<Symbol>,
    pub terminal_count: usize,
    pub rules: Vec<Rule>,
    pub lexicon: Lexicon,
    pub priorities: Priorities,
    /// The rule of each declared rule, in the order of [`Scope::rules`](super::Scope::rules).
    /// It is no part of what [`Self::is_same_as`] compares.
    pub declared: Vec<RuleId>,
    /// For a module in SDF.
    pub provenance: Option<Arc<Provenance>>,
    /// For a module with rules of an affix grammar, of which these are the underlying rules.
    pub affixes: Option<Arc<Program>>,
    /// Whether some rule changes the grammar while a text is parsed.
    pub is_transformative: bool,
    pub(super) keywords: OnceLock<Vec<Option<Text>>>,
    pub(super) bodies: Vec<SymbolId>,
    pub(super) rules_by_head: Lists<RuleId>,
    pub(super) symbol_ids: Vec<Option<SymbolId>>,
    pub(super) rule_ids: Vec<Option<RuleId>>,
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
    /// The column of a table that says where a reduction leads: the head's, except in SGLR's tables.
    pub column: SymbolId,
    pub form: Form,
    pub label: Option<Text>,
    pub preference: Option<Preference>,
    pub bracket: bool,
    pub at_end: bool,
    pub precedence: Option<Precedence>,
    pub extras: Option<Arc<Extras>>,
    pub(super) body: Range<u32>,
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

impl Syntax {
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

    pub fn is_terminal(&self, symbol: SymbolId) -> bool {
        symbol.index() < self.terminal_count
    }

    pub fn symbol_ids(&self) -> impl Iterator<Item = SymbolId> + Clone + use<> {
        (0..self.symbols.len()).map(SymbolId::new)
    }

    /// The rules, in order, but for those that [`Self::with_only`] has left out.
    pub fn rule_ids(&self) -> impl Iterator<Item = RuleId> {
        self.rules.iter().filter_map(|rule| self.rule_id(rule.key))
    }

    pub fn rules_of(&self, head: SymbolId) -> &[RuleId] {
        &self.rules_by_head[head.index()]
    }

    pub fn symbol_id(&self, key: SymbolKey) -> Option<SymbolId> {
        *self.symbol_ids.get(key.index())?
    }

    /// The module's number for a rule, if it sees that rule.
    #[inline]
    pub fn rule_id(&self, key: RuleKey) -> Option<RuleId> {
        *self.rule_ids.get(key.index())?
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

    pub fn start_key(&self) -> Option<SymbolKey> {
        self.start.map(|start| self.symbol(start).key)
    }

    /// The symbol that stands for a whole text of some symbol. It differs where layout is part of the tree.
    pub fn entry(&self, symbol: SymbolId) -> SymbolId {
        self.provenance
            .as_ref()
            .and_then(|provenance| provenance.entries.get(&symbol).copied())
            .unwrap_or(symbol)
    }

    /// Whether a symbol of SDF would miss the layout around it.
    pub fn lacks_entry(&self, symbol: SymbolId) -> bool {
        let has_gaps =
            |provenance: &Arc<Provenance>| provenance.entries.iter().any(|(root, entry)| root != entry);
        self.provenance.as_ref().is_some_and(has_gaps) && self.symbol(symbol).kind != SymbolKind::Group
    }

    /// Whether a rule is one that [`Variant::HOLES`](super::Variant::HOLES) has added.
    pub fn is_hole_rule(&self, rule: RuleId) -> bool {
        let is_only_a_hole = |terminal| {
            self.lexicon
                .rules
                .iter()
                .filter(|rule| rule.terminal() == Some(terminal))
                .all(|rule| rule.is_hole)
        };
        matches!(*self.body(rule), [only] if self.is_terminal(only) && self.symbol(only).name == self.symbol(self.rule(rule).head).name && is_only_a_hole(only))
    }

    /// Whether it is Yacc's `error`, which stands for no real text. Without a lexer it is written as its name.
    pub fn is_error_token(&self, symbol: SymbolId) -> bool {
        let Symbol { name, kind, .. } = self.symbol(symbol);
        let mut rules = self.lexicon.rules.iter().filter(|rule| rule.terminal() == Some(symbol));
        *kind == SymbolKind::Token
            && **name == *"error"
            && rules.all(|rule| rule.matcher.text() == Some(name))
    }

    /// The text of a literal, or of a token that has only one.
    pub fn keyword(&self, symbol: SymbolId) -> Option<&str> {
        let only_text = |(id, Symbol { name, kind, .. }): (SymbolId, &Symbol)| {
            let mut rules =
                self.lexicon.rules.iter().filter(|rule| !rule.is_hole && rule.terminal() == Some(id));
            match kind {
                SymbolKind::Literal => Some(name.clone()),
                SymbolKind::Token => rules.next().filter(|_| rules.next().is_none())?.matcher.only_text(),
                _ => None,
            }
        };
        self.keywords.get_or_init(|| self.symbol_ids().zip(&self.symbols).map(only_text).collect())
            [symbol.index()]
        .as_deref()
    }

    /// Whether a symbol is SDF's place for layout.
    pub fn is_gap(&self, symbol: SymbolId) -> bool {
        self.provenance.is_some() && ["LAYOUT?", "<LAYOUT?-CF>"].contains(&&*self.symbol(symbol).name)
    }

    /// How far restrictions look beyond a token. `None` unless the stack and that many bytes decide all
    /// about the tokens, and the tree shows the stack.
    pub fn lookahead_bytes(&self) -> Option<usize> {
        let Lexicon { rules, restrictions, rejections, .. } = &self.lexicon;
        let guarded = restrictions
            .iter()
            .map(|&(symbol, _)| symbol)
            .chain(rejections.iter().map(|&(symbol, _)| symbol));
        let has_state = rules
            .iter()
            .filter_map(|rule| rule.scan.as_ref())
            .any(|scan| !scan.switches.is_empty() || scan.result == Yield::More);
        if self.provenance.is_some()
            || !self.is_context_free()
            || has_state
            || !guarded.into_iter().all(|symbol| self.is_terminal(symbol))
        {
            return None;
        }
        let length =
            |matcher: &Matcher| regex_syntax::parse(&matcher.regex()).ok()?.properties().maximum_len();
        restrictions.iter().try_fold(1, |most, (_, matcher)| Some(most.max(length(matcher)?)))
    }

    /// The SGLR table that the module consists of.
    pub fn table(&self) -> Option<&super::sdf::table::Table> {
        self.provenance.as_ref()?.table()
    }

    /// The symbols that have names: those a parse can start from.
    pub fn named_symbols(&self) -> impl Iterator<Item = (SymbolId, &str)> {
        let is_named =
            |kind| matches!(kind, SymbolKind::Nonterminal | SymbolKind::Token | SymbolKind::Undefined);
        (self.symbol_ids().zip(&self.symbols))
            .filter(move |(_, symbol)| is_named(symbol.kind))
            .map(|(id, symbol)| (id, &*symbol.name))
    }

    /// Whether the rule's first (or last) symbol is its own head.
    pub fn is_open(&self, rule: RuleId, side: Side) -> bool {
        side.of(self.body(rule)) == Some(&self.rule(rule).head)
    }

    /// Whether nothing that can be asked of the two would get different answers.
    pub fn is_same_as(&self, other: &Self) -> bool {
        (&self.rules, &self.symbols, self.start) == (&other.rules, &other.symbols, other.start)
            && (&self.lexicon, &self.priorities) == (&other.lexicon, &other.priorities)
            && self.affixes.as_ref().map(|ours| &ours.rules)
                == other.affixes.as_ref().map(|theirs| &theirs.rules)
            && self.provenance.as_ref().map(|ours| &ours.origin)
                == other.provenance.as_ref().map(|theirs| &theirs.origin)
    }

    pub fn has_precedences(&self) -> bool {
        self.rules.iter().any(|rule| rule.precedence.is_some())
    }

    /// Whether something besides the rules decides which trees a text has.
    pub fn has_filters(&self) -> bool {
        !self.priorities.is_empty() || self.has_precedences() || self.has_preferences() || self.has_guards()
    }

    /// Whether two syntaxes have the same rules and filter their trees alike, however those are numbered.
    pub fn filters_like(&self, other: &Self) -> bool {
        let bans = |syntax: &Self, rule: RuleId| {
            let keys =
                |set: &FixedBitSet| set.ones().map(|rule| syntax.rules[rule].key).collect::<BTreeSet<_>>();
            Side::BOTH.map(|side| {
                syntax.priorities.bans(rule, side).map(|bans| [keys(&bans.top), keys(&bans.edge)])
            })
        };
        let is_alike = |rule: RuleId| {
            let ours = self.rule(rule);
            other.rule_id(ours.key).is_some_and(|twin| {
                (ours.precedence, ours.preference, bans(self, rule))
                    == (other.rule(twin).precedence, other.rule(twin).preference, bans(other, twin))
            })
        };
        let is_ranked_alike = |symbol: &Symbol| {
            other.symbol_id(symbol.key).is_none_or(|twin| other.symbol(twin).precedence == symbol.precedence)
        };
        self.rules.len() == other.rules.len()
            && !other.has_guards()
            && self.rule_ids().all(is_alike)
            && self.symbols.iter().all(is_ranked_alike)
    }

    /// Whether the text around a symbol, or its own, can rule it out.
    pub fn has_guards(&self) -> bool {
        self.lexicon.rules.iter().any(|rule| rule.recogniser.is_some())
            || !self.lexicon.restrictions.is_empty()
            || !self.lexicon.rejections.is_empty()
            || self.rules.iter().any(|rule| rule.at_end)
            || !self.is_context_free()
    }

    pub fn is_context_free(&self) -> bool {
        self.affixes.is_none() && !self.is_transformative
    }

    /// The syntax of a tree that has used more symbols and rules. The old ones keep their numbers, so terminals do
    /// not come first in it, and no table can be made of it.
    pub fn with_appended<'a>(
        &self,
        symbols: &[Symbol],
        rules: impl Iterator<Item = (&'a [SymbolId], &'a Attributes)>,
    ) -> Self {
        let mut syntax = Self { keywords: OnceLock::new(), ..self.clone() };
        syntax.symbols.extend_from_slice(symbols);
        for (sequence, Attributes { label, bracket, extras, .. }) in rules {
            let (head, start) = (sequence[0], syntax.bodies.len() as u32);
            syntax.bodies.extend(&sequence[1..]);
            syntax.rule_ids.push(Some(RuleId::new(syntax.rules.len())));
            syntax.rules.push(Rule {
                key: RuleKey::new(syntax.rule_ids.len() - 1),
                head,
                column: head,
                form: Form::Ebnf,
                label: label.clone(),
                preference: None,
                bracket: *bracket,
                at_end: false,
                precedence: None,
                extras: extras.clone(),
                body: start..syntax.bodies.len() as u32,
            });
        }
        syntax.rules_by_head = syntax.group_rules();
        syntax
    }

    pub fn has_preferences(&self) -> bool {
        self.rules.iter().any(|rule| rule.preference.is_some())
    }

    /// The same syntax, with the same numbers, and only the rules that `keep` accepts.
    pub fn with_only(&self, keep: impl Fn(RuleId) -> bool) -> Self {
        let mut syntax = self.clone();
        syntax.rule_ids.iter_mut().for_each(|rule| *rule = rule.filter(|&rule| keep(rule)));
        syntax.rules_by_head = syntax.group_rules();
        syntax
    }

    /// The same rules, to be parsed on a table of gramlab's own.
    pub fn without_table(&self) -> Self {
        let mut syntax = Self { provenance: None, ..self.clone() };
        syntax.rules.iter_mut().for_each(|rule| rule.column = rule.head);
        syntax
    }

    pub(super) fn group_rules(&self) -> Lists<RuleId> {
        let pairs: Vec<_> = self.rule_ids().map(|rule| (self.rule(rule).head.0, rule)).collect();
        Lists::group(self.symbols.len(), &pairs)
    }

    /// A symbol as a rule of the given form would write it.
    pub fn spell(&self, symbol: SymbolId, form: Form) -> String {
        let Symbol { name, kind, .. } = self.symbol(symbol);
        let needs_quotes =
            || name.contains(|c: char| c.is_whitespace() || c.is_control() || "|#\"·".contains(c));
        if *kind == SymbolKind::Literal && (form == Form::Ebnf || needs_quotes()) {
            Quoted(name).to_string()
        } else {
            name.to_string()
        }
    }

    /// A rule as text, or an item if there is a dot.
    pub fn spell_rule(&self, rule: RuleId, dot: Option<usize>) -> String {
        let Rule { head, form, .. } = *self.rule(rule);
        let mut words: Vec<String> = self.body(rule).iter().map(|&symbol| self.spell(symbol, form)).collect();
        match dot {
            Some(dot) => words.insert(dot, "·".to_owned()),
            None if words.is_empty() => words.push("ε".to_owned()),
            None => {}
        }
        format!("{} {} {}", self.symbol(head).name, form.arrow(), words.join(" "))
    }
}
