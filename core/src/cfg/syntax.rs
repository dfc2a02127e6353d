//! A module's grammar as parsers and analyses take it: a [`Cfg`] with its lexicon, and the properties that its
//! notation has set. Symbols and rules are numbered in the order of their declarations, terminals first, so the
//! numbers are the same however the module came to be.

use std::any::Any;
use std::collections::BTreeSet;
use std::fmt::Debug;
use std::ops::{Deref, DerefMut};
use std::sync::{Arc, OnceLock};

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::affixes::Program;
use super::{Cfg, Lexicon, ReadActions, RuleId, Side, Symbol, SymbolId, SymbolKind, Words};
use crate::grammar::{Attributes, DeclarationId, Matcher, Production, Text, Yield};
use crate::source::Result;

#[derive(Clone, Debug)]
pub struct Syntax {
    pub cfg: Cfg,
    /// A grammar that changes during a parse may have further terminals after its nonterminals.
    pub terminal_count: usize,
    pub lexicon: Lexicon,
    /// By rule: those that make it, in order. A rule that one only implies has none.
    pub declarations: Vec<SmallVec<[DeclarationId; 1]>>,
    /// For a module with rules of an affix grammar, of which these are the underlying rules.
    pub affixes: Option<Arc<Program>>,
    /// Whether some rule changes the grammar while a text is parsed.
    pub is_transformative: bool,
    /// Reads the rules that such a change adds or removes.
    pub read_change: Option<ReadChange>,
    /// Reads the code of a lexer's rules.
    pub read_actions: Option<ReadActions>,
    /// A table to parse with in place of one that is made from the rules.
    pub table: Option<Arc<dyn ReadyTable>>,
    /// Whether texts are parsed by the parser of another tool, which goes by more than is said here.
    pub has_own_parser: bool,
    /// The token that stands for a syntax error, and for no real text.
    pub error_token: Option<SymbolId>,
    /// The symbol that stands between two others for layout, where layout is part of the rules.
    pub gap: Option<SymbolId>,
    pub words: Words,
    /// For a symbol that a text can be: the symbol that also takes the layout around it.
    pub entries: FxHashMap<SymbolId, SymbolId>,
    /// By symbol. It is empty if trees are shown as they are.
    pub appearances: Vec<Appearance>,
    /// Whether a rule with one symbol has the preference of what it wraps.
    pub prefers_through_chains: bool,
    /// Where whole trees are ordered by the rules that they use: each rule with each below it, sorted. It is a strict order.
    pub outranking: Vec<(RuleId, RuleId)>,
    /// Whether an empty symbol may stand before an operator, so that no shift can be left out for a priority.
    pub prunes_reductions: bool,
    /// Whether the formats of a tree spell its rules, so that no rule can stand for several.
    pub spells_rules: bool,
    /// What the notation keeps for its own use.
    pub annotation: Option<Arc<dyn Any + Send + Sync>>,
    keywords: OnceLock<Vec<Option<Text>>>,
}

type ReadChange = fn(&str) -> Result<Vec<(Production, Attributes)>>;

/// How a symbol is shown in a tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Appearance {
    Plain,
    /// It is left out.
    Layout,
    /// It is one token.
    Lexeme,
    /// It is one token if its first child is this symbol.
    LexemeOver(SymbolId),
    /// At the top it is left out, and its children are not.
    Wrapper,
}

/// The states of a table that another generator has made.
pub trait ReadyTable: Debug + Send + Sync {
    fn initial(&self) -> u32;
    /// In a parse as `start`.
    fn actions(&self, state: u32, terminal: SymbolId, start: SymbolId, cfg: &Cfg) -> Vec<ReadyAction>;
    /// `None` where a priority has ruled the reduction out.
    fn goto(&self, state: u32, rule: RuleId, start: SymbolId, cfg: &Cfg) -> Option<u32>;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ReadyAction<R = RuleId> {
    Shift(u32),
    Reduce(R),
    Accept,
}

impl Deref for Syntax {
    type Target = Cfg;

    #[inline]
    fn deref(&self) -> &Cfg {
        &self.cfg
    }
}

impl DerefMut for Syntax {
    fn deref_mut(&mut self) -> &mut Cfg {
        &mut self.cfg
    }
}

impl Syntax {
    pub(super) fn new(cfg: Cfg, lexicon: Lexicon, declarations: Vec<SmallVec<[DeclarationId; 1]>>) -> Self {
        Self {
            terminal_count: cfg.terminals().count(),
            is_transformative: cfg.rules.iter().any(|rule| rule.is_transformative()),
            cfg,
            lexicon,
            declarations,
            affixes: None,
            read_change: None,
            read_actions: None,
            table: None,
            has_own_parser: false,
            error_token: None,
            gap: None,
            words: Words::default(),
            entries: FxHashMap::default(),
            appearances: Vec::new(),
            prefers_through_chains: false,
            outranking: Vec::new(),
            prunes_reductions: false,
            spells_rules: false,
            annotation: None,
            keywords: OnceLock::new(),
        }
    }

    /// The symbol that stands for a whole text of some symbol. It differs where layout is part of the tree.
    pub fn entry(&self, symbol: SymbolId) -> SymbolId {
        self.entries.get(&symbol).copied().unwrap_or(symbol)
    }

    /// Whether a parse as this symbol would miss the layout around the text.
    pub fn lacks_entry(&self, symbol: SymbolId) -> bool {
        self.entries.iter().any(|(root, entry)| root != entry)
            && self.symbol(symbol).kind != SymbolKind::Group
    }

    /// Whether a rule is one that [`holes`](super::holes) has added.
    pub fn is_hole_rule(&self, rule: RuleId) -> bool {
        let mut visible =
            self.body(rule).iter().filter(|&&symbol| !self.has_words() || !self.is_layout(symbol));
        let (Some(&only), None) = (visible.next(), visible.next()) else { return false };
        self.is_terminal(only)
            && self.symbol(only).name == self.symbol(self.rule(rule).head).name
            && self.lexicon.rules_of(only).all(|rule| rule.is_hole)
    }

    /// Whether an error should say that a terminal could have come. One that no text matches is a fault of a lexer from
    /// a file, and else it is meant so.
    pub fn is_worth_expecting(&self, terminal: SymbolId) -> bool {
        terminal == SymbolId::END
            || self.lexicon.rules_of(terminal).any(|rule| !rule.is_hole)
            || (self.lexicon.options.is_some()
                && self.symbol(terminal).kind == SymbolKind::Token
                && self.error_token != Some(terminal))
    }

    /// The text of a literal, or of a token that has only one.
    pub fn keyword(&self, symbol: SymbolId) -> Option<&str> {
        let only_text = |(id, Symbol { name, kind, .. }): (SymbolId, &Symbol)| {
            let mut rules = self.lexicon.rules_of(id).filter(|rule| !rule.is_hole);
            match kind {
                SymbolKind::Literal => Some(name.clone()),
                SymbolKind::Token => rules.next().filter(|_| rules.next().is_none())?.matcher.only_text(),
                _ => None,
            }
        };
        let all =
            self.keywords.get_or_init(|| (0..).map(SymbolId).zip(&self.symbols).map(only_text).collect());
        match all.get(symbol.index()) {
            Some(keyword) => keyword.as_deref(),
            // A text has added it.
            None => {
                Some(self.symbol(symbol)).filter(|own| own.kind == SymbolKind::Literal).map(|own| &*own.name)
            }
        }
    }

    /// How far restrictions look beyond a token. `None` unless the stack and that many bytes decide all
    /// about the tokens, and the tree shows the stack.
    pub fn lookahead_bytes(&self) -> Option<usize> {
        let Lexicon { rules, restrictions, .. } = &self.lexicon;
        let has_state = rules
            .iter()
            .filter_map(|rule| rule.scan.as_ref())
            .any(|scan| !scan.switches.is_empty() || scan.result == Yield::More || scan.has_code());
        if !self.appearances.is_empty()
            || !self.is_context_free()
            || self.has_own_parser
            || has_state
            || !self.lexicon.guarded().all(|symbol| self.is_terminal(symbol))
        {
            return None;
        }
        let length =
            |matcher: &Matcher| regex_syntax::parse(&matcher.regex()).ok()?.properties().maximum_len();
        restrictions.iter().try_fold(1, |most, (_, matcher)| Some(most.max(length(matcher)?)))
    }

    /// Whether the two have the same rules, tokens and filters.
    pub fn is_same_as(&self, other: &Self) -> bool {
        (&self.rules, &self.symbols, self.start) == (&other.rules, &other.symbols, other.start)
            && (!self.has_own_parser || std::ptr::eq(self, other))
            && self.lexicon == other.lexicon
            && self.outranking == other.outranking
            && self.priorities.bans_the_same_as(&other.priorities)
    }

    /// Whether something besides the rules decides which trees a text has.
    pub fn has_filters(&self) -> bool {
        !self.priorities.is_empty()
            || self.has_precedences()
            || self.has_preferences()
            || self.has_guards()
            || !self.outranking.is_empty()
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

    /// The same syntax, with the same numbers, and only the rules that `keep` accepts.
    pub fn with_only(&self, keep: impl Fn(RuleId) -> bool) -> Self {
        let mut syntax = self.clone();
        for rule in self.rule_ids().filter(|&rule| !keep(rule)) {
            syntax.remove_rule(rule);
        }
        syntax.settle();
        syntax
    }

    /// The same rules, to be parsed on a table of gramlab's own.
    pub fn without_table(&self) -> Self {
        let mut syntax = Self { table: None, prunes_reductions: false, ..self.clone() };
        for rule in &mut syntax.rules {
            rule.column = rule.head;
        }
        syntax
    }
}
