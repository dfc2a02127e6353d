//! Finds the words and the layout of an affix grammar, which declares neither.
//!
//! A word is van den Brand's *semi-terminal*: a nonterminal with a set in one of its rules (1992, 2.2.2). Here it
//! must also have no layout before its end, so that a rule with a set can still be one form of a phrase.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use crate::cfg::affixes::Set;
use crate::cfg::{Cfg, RuleId, Side, SymbolId, SymbolKey, SymbolKind, WordRole, Words};
use crate::grammar::LAYOUT;
use crate::support::Order;

struct Finder<'a> {
    cfg: &'a Cfg,
    sets: &'a FxHashMap<SymbolKey, Set>,
    layout: FixedBitSet,
}

pub fn find(cfg: &Cfg, sets: &FxHashMap<SymbolKey, Set>) -> Words {
    let mut finder = Finder { cfg, sets, layout: FixedBitSet::new() };
    finder.layout = finder.find_layout();
    let (words, key) = (finder.find_words(), |symbol: SymbolId| cfg.symbol(symbol).key);
    let outer = finder.outside(&words);
    let (spaces, line_ends) = (finder.deriving_blank(Some(' ')), finder.deriving_blank(Some('\n')));
    let mut found = Words::default();
    for symbol in cfg.symbol_ids().filter(|&symbol| symbol != SymbolId::END) {
        let at = symbol.index();
        let role = if finder.layout[at] {
            if cfg.nullable()[at] {
                found.optional.push(key(symbol));
            }
            WordRole::Layout { space: spaces[at], line_end: line_ends[at] }
        } else if !outer[at] {
            WordRole::Inner
        } else if words[at] {
            WordRole::Word
        } else {
            continue;
        };
        found.roles.insert(key(symbol), role);
    }
    [found.leading, found.trailing] = Side::BOTH.map(|side| {
        finder.at_edge(side).into_iter().map(|(symbol, layout)| (key(symbol), key(layout))).collect()
    });
    found
}

impl Finder<'_> {
    fn set(&self, symbol: SymbolId) -> Option<&Set> {
        self.sets.get(&self.cfg.symbol(symbol).key)
    }

    /// Those of a literal or a set.
    fn characters(&self, symbol: SymbolId) -> Option<&str> {
        match self.cfg.symbol(symbol) {
            own if own.kind == SymbolKind::Literal => Some(&own.name),
            _ => self.set(symbol).map(|set| &*set.characters),
        }
    }

    /// Whether a nonterminal is a set that is written out, with a rule for each letter or digit.
    fn lists_letters(&self, symbol: SymbolId) -> bool {
        let is_letter = |&rule: &RuleId| match self.cfg.body(rule) {
            &[only] if self.set(only).is_none() => self
                .characters(only)
                .is_some_and(|text| text.chars().count() == 1 && text.contains(char::is_alphanumeric)),
            _ => false,
        };
        let rules = self.cfg.rules_of(symbol);
        !self.layout.is_clear() && rules.len() > 1 && rules.iter().all(is_letter)
    }

    fn is_blank(&self, symbol: SymbolId) -> bool {
        self.characters(symbol).is_some_and(|characters| characters.trim().is_empty())
    }

    /// The least set that has some symbols, and the head of each rule that `joins` given the set so far.
    fn closure(
        &self,
        is_seed: impl Fn(SymbolId) -> bool,
        joins: impl Fn(&[SymbolId], &FixedBitSet) -> bool,
    ) -> FixedBitSet {
        let mut found = FixedBitSet::with_capacity(self.cfg.symbols.len());
        let mut pending: Vec<SymbolId> = self.cfg.symbol_ids().filter(|&symbol| is_seed(symbol)).collect();
        found.extend(pending.iter().map(|symbol| symbol.index()));
        while let Some(symbol) = pending.pop() {
            for &rule in self.cfg.uses(symbol) {
                let head = self.cfg.rule(rule).head;
                if !found[head.index()] && joins(self.cfg.body(rule), &found) {
                    found.insert(head.index());
                    pending.push(head);
                }
            }
        }
        found
    }

    fn reaching(&self, is_goal: impl Fn(SymbolId) -> bool) -> FixedBitSet {
        self.closure(is_goal, |_, _| true)
    }

    /// The symbols that derive a text of white space alone, with one character in it if that is given.
    fn deriving_blank(&self, wanted: Option<char>) -> FixedBitSet {
        let any = wanted.map(|_| self.deriving_blank(None));
        let is_seed = |symbol| {
            let has_it = |characters: &str| wanted.is_none_or(|wanted| characters.contains(wanted));
            self.is_blank(symbol) && self.characters(symbol).is_some_and(has_it)
        };
        self.closure(is_seed, |body, found| {
            let blank = any.as_ref().unwrap_or(found);
            body.iter().all(|symbol| blank[symbol.index()] || self.cfg.nullable()[symbol.index()])
        })
    }

    /// Layout is called so, or reads only white space. With comments in it, it can be white space and follows several terminals.
    fn find_layout(&self) -> FixedBitSet {
        let cfg = self.cfg;
        let inked = self.reaching(|symbol| cfg.is_terminal(symbol) && !self.is_blank(symbol));
        let spaces = self.deriving_blank(Some(' '));
        let follows_terminals = |symbol: SymbolId| {
            let inside = cfg.reachable(symbol);
            let users = cfg.uses(symbol).iter().filter(|&&rule| !inside[cfg.rule(rule).head.index()]);
            let pairs = users.flat_map(|&rule| cfg.body(rule).array_windows());
            pairs.filter(|&&[before, own]| own == symbol && self.characters(before).is_some()).count() >= 2
        };
        let is_seed = |symbol: SymbolId| match cfg.symbol(symbol) {
            own if own.kind == SymbolKind::Literal => false,
            own if *own.name == *LAYOUT && own.kind == SymbolKind::Nonterminal => true,
            _ if cfg.start == Some(symbol) || !spaces[symbol.index()] => false,
            _ => !inked[symbol.index()] || follows_terminals(symbol),
        };
        // What is made of layout and white space alone is layout too.
        let mut layout = self.closure(is_seed, |_, _| false);
        let is_made_of_it = |symbol: SymbolId| {
            let mut parts = cfg.rules_of(symbol).iter().flat_map(|&rule| cfg.body(rule));
            parts.all(|&part| part == symbol || layout[part.index()] || !inked[part.index()])
        };
        let more: Vec<SymbolId> = cfg
            .symbol_ids()
            .filter(|&symbol| spaces[symbol.index()] && !cfg.is_terminal(symbol) && cfg.start != Some(symbol))
            .filter(|&symbol| is_made_of_it(symbol))
            .collect();
        layout.extend(more.iter().map(|symbol| symbol.index()));
        layout
    }

    /// A body without the layout at its ends.
    fn trimmed(&self, rule: RuleId) -> &[SymbolId] {
        let body = self.cfg.body(rule);
        let is_visible = |symbol: &SymbolId| !self.layout[symbol.index()];
        let end = body.iter().rposition(is_visible).map_or(0, |last| last + 1);
        &body[body.iter().position(is_visible).unwrap_or(0)..end]
    }

    fn find_words(&self) -> FixedBitSet {
        let cfg = self.cfg;
        // Where layout has a name, a set of blanks may be part of a word, as in a name with spaces.
        let is_named = |symbol: SymbolId| self.layout[symbol.index()] && self.set(symbol).is_none();
        let has_named = cfg.symbol_ids().any(is_named);
        let loose =
            self.reaching(|symbol| if has_named { is_named(symbol) } else { self.layout[symbol.index()] });
        let mut leading = self.at_edge(Side::Left);
        leading.retain(|_, layout| !has_named || is_named(*layout));
        let has_inner_layout = |rule: RuleId| {
            let body = self.trimmed(rule);
            let is_inner = |at: usize| at + 1 < body.len() || (at > 0 && leading.contains_key(&body[at]));
            (0..body.len()).any(|at| loose[body[at].index()] && is_inner(at))
        };
        let broken = self.closure(
            |symbol| {
                !self.layout[symbol.index()] && cfg.rules_of(symbol).iter().copied().any(has_inner_layout)
            },
            |_, _| true,
        );
        let is_set = |symbol: SymbolId| {
            (self.set(symbol).is_some() || self.lists_letters(symbol)) && !self.layout[symbol.index()]
        };
        let with_sets = self.reaching(is_set);
        let is_lexical = |rule: RuleId| {
            let body = self.trimmed(rule);
            // As in `name: letter, layout`, but not where `letter` brings the layout itself.
            let only_adds_layout = cfg.rules_of(cfg.rule(rule).head).len() == 1
                && matches!(body, [only] if !loose[only.index()])
                && cfg.body(rule).len() > 1;
            let is_spelled_out =
                (body.len() > 1 || only_adds_layout) && body.iter().all(|symbol| with_sets[symbol.index()]);
            body.iter().copied().any(is_set) || (is_spelled_out && !self.layout.is_clear())
        };
        // As in `e: "(", e, ")"`, in a language without layout.
        let nests = |rule: RuleId| {
            let body = cfg.body(rule);
            !is_lexical(rule)
                && body.iter().any(|&symbol| cfg.symbol(symbol).kind == SymbolKind::Literal)
                && cfg.reachable_from(body.iter().copied())[cfg.rule(rule).head.index()]
        };
        let mut words = FixedBitSet::with_capacity(cfg.symbols.len());
        for symbol in cfg.symbol_ids().filter(|&symbol| cfg.symbol(symbol).kind == SymbolKind::Nonterminal) {
            let rules = || cfg.rules_of(symbol).iter().copied();
            words.set(
                symbol.index(),
                !broken[symbol.index()] && rules().any(is_lexical) && !rules().any(nests),
            );
        }
        words
    }

    /// The symbols that stand somewhere outside words and layout.
    fn outside(&self, words: &FixedBitSet) -> FixedBitSet {
        let cfg = self.cfg;
        let is_closed = |symbol: &SymbolId| words[symbol.index()] || self.layout[symbol.index()];
        let bodies = cfg.symbol_ids().filter(is_closed).flat_map(|symbol| cfg.rules_of(symbol));
        let inside = cfg.reachable_from(bodies.flat_map(|&rule| cfg.body(rule)).copied());
        let mut pending: Vec<SymbolId> =
            cfg.symbol_ids().filter(|symbol| !inside[symbol.index()]).chain(cfg.start).collect();
        let mut found = FixedBitSet::with_capacity(cfg.symbols.len());
        while let Some(symbol) = pending.pop() {
            if !found.put(symbol.index()) && !is_closed(&symbol) {
                pending.extend(cfg.rules_of(symbol).iter().flat_map(|&rule| cfg.body(rule)));
            }
        }
        found
    }

    /// The layout that each symbol can begin with, or end in. Of several, it is one with a name that may be empty, if there is one.
    fn at_edge(&self, side: Side) -> FxHashMap<SymbolId, SymbolId> {
        let (cfg, mut found) = (self.cfg, FxHashMap::default());
        let mut all: Vec<SymbolId> = self.layout.ones().map(SymbolId::new).collect();
        all.order_by_key(|&layout| (self.set(layout).is_some(), !cfg.nullable()[layout.index()]));
        for layout in all {
            let has_it = |body: &[SymbolId], found: &FixedBitSet| {
                let is_solid = |symbol: &SymbolId| !cfg.nullable()[symbol.index()];
                let edge = match side {
                    Side::Left => body.split_inclusive(is_solid).next().unwrap_or_default(),
                    Side::Right => &body[body.iter().rposition(is_solid).unwrap_or(0)..],
                };
                edge.iter().any(|symbol| found[symbol.index()])
            };
            for symbol in self.closure(|symbol| symbol == layout, has_it).ones() {
                let own = if self.layout[symbol] { SymbolId::new(symbol) } else { layout };
                found.entry(SymbolId::new(symbol)).or_insert(own);
            }
        }
        found
    }
}
