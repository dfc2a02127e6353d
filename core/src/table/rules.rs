//! The rules that a graph is built from: the union of some plain grammars, by their lasting keys.

use std::borrow::Cow;

use fixedbitset::FixedBitSet;
use smallvec::SmallVec;

use crate::cfg::{Catalog, Cfg, Item, RuleKey, SymbolKey};
use crate::support::sorted;

#[derive(Clone, Debug, Default)]
pub struct RuleSet {
    /// By rule: how many grammars have it.
    holders: Vec<u32>,
    count: usize,
    /// By symbol, and sorted: its rules, and those that begin with it.
    by_head: Vec<SmallVec<[RuleKey; 4]>>,
    by_first: Vec<SmallVec<[RuleKey; 4]>>,
}

/// The rules that have come into a set, and those that have left it.
#[derive(Clone, Debug, Default)]
pub struct RuleChange {
    pub added: Vec<RuleKey>,
    pub removed: Vec<RuleKey>,
}

/// A set of rules as it is, or as it was before a change.
#[derive(Clone, Copy)]
pub struct RuleView<'a> {
    rules: &'a RuleSet,
    undone: Option<&'a RuleChange>,
    catalog: &'a Catalog,
}

impl RuleChange {
    /// The change from nothing to a grammar's rules.
    pub fn to(cfg: &Cfg) -> Self {
        Self { added: cfg.rule_ids().map(|rule| cfg.rule(rule).key).collect(), removed: Vec::new() }
    }

    pub fn of(delta: &crate::cfg::Delta, cfg: &Cfg) -> Self {
        let [added, removed] = [&delta.added, &delta.removed]
            .map(|rules| rules.iter().map(|&rule| cfg.rule(rule).key).collect());
        Self { added, removed }
    }

    pub fn inverse(self) -> Self {
        Self { added: self.removed, removed: self.added }
    }

    pub fn extend(&mut self, other: &Self) {
        self.added.extend(&other.added);
        self.removed.extend(&other.removed);
    }

    pub fn rules(&self) -> impl Iterator<Item = RuleKey> {
        self.added.iter().chain(&self.removed).copied()
    }

    pub fn len(&self) -> usize {
        self.added.len() + self.removed.len()
    }
}

impl RuleSet {
    /// Takes what some grammars have gained and lost, and returns what that has done to their union, sorted.
    pub(super) fn change(&mut self, change: &RuleChange, catalog: &Catalog) -> RuleChange {
        self.holders.resize(catalog.rule_count(), 0);
        self.by_head.resize_with(catalog.symbol_count(), SmallVec::new);
        self.by_first.resize_with(catalog.symbol_count(), SmallVec::new);
        let mut net = RuleChange::default();
        for &rule in &change.added {
            self.holders[rule.index()] += 1;
            if self.holders[rule.index()] == 1 {
                net.added.push(rule);
            }
        }
        for &rule in &change.removed {
            self.holders[rule.index()] -= 1;
            if self.holders[rule.index()] == 0 {
                net.removed.push(rule);
            }
        }
        net.added.sort_unstable();
        net.removed.sort_unstable();
        for &rule in &net.added {
            sorted::insert(&mut self.by_head[catalog.head(rule).index()], rule);
            if let Some(first) = catalog.first_of(rule) {
                sorted::insert(&mut self.by_first[first.index()], rule);
            }
        }
        for &rule in net.removed.iter().rev() {
            sorted::remove(&mut self.by_head[catalog.head(rule).index()], rule);
            if let Some(first) = catalog.first_of(rule) {
                sorted::remove(&mut self.by_first[first.index()], rule);
            }
        }
        self.count = self.count + net.added.len() - net.removed.len();
        net
    }

    pub fn count(&self) -> usize {
        self.count
    }

    pub fn contains(&self, rule: RuleKey) -> bool {
        rule == RuleKey::START || self.holders.get(rule.index()).is_some_and(|&holders| holders > 0)
    }

    #[inline]
    pub fn of_head(&self, head: SymbolKey) -> &[RuleKey] {
        self.by_head.get(head.index()).map_or(&[], SmallVec::as_slice)
    }

    pub(super) fn beginning_with(&self, symbol: SymbolKey) -> &[RuleKey] {
        &self.by_first[symbol.index()]
    }

    pub fn view<'a>(&'a self, catalog: &'a Catalog) -> RuleView<'a> {
        RuleView { rules: self, undone: None, catalog }
    }
}

impl<'a> RuleView<'a> {
    /// `change` must be the last that the set has had.
    pub fn before(self, change: &'a RuleChange) -> Self {
        Self { undone: Some(change), ..self }
    }

    fn of_head(&self, head: SymbolKey) -> Cow<'a, [RuleKey]> {
        let now = self.rules.of_head(head);
        let Some(RuleChange { added, removed }) = self.undone else { return now.into() };
        let kept = now.iter().filter(|rule| added.binary_search(rule).is_err());
        kept.chain(removed.iter().filter(|&&rule| self.catalog.head(rule) == head)).copied().collect()
    }

    /// The nonterminals whose rules join a state that has `seeds` after its dots, each after one that predicts it.
    pub fn predicted(&self, seeds: impl IntoIterator<Item = SymbolKey>) -> Vec<SymbolKey> {
        let mut seen = FixedBitSet::with_capacity(self.catalog.symbol_count());
        let mut is_new = |symbol: &SymbolKey| !seen.put(symbol.index()) && !self.of_head(*symbol).is_empty();
        let mut predicted: Vec<SymbolKey> = seeds.into_iter().filter(&mut is_new).collect();
        let mut done = 0;
        while let Some(&head) = predicted.get(done) {
            let rules = self.of_head(head);
            predicted
                .extend(rules.iter().filter_map(|&rule| self.catalog.first_of(rule)).filter(&mut is_new));
            done += 1;
        }
        predicted
    }

    /// The items that the closure adds to a kernel.
    pub fn closure(&self, kernel: &[Item]) -> Vec<Item> {
        let mut items = Vec::new();
        for head in self.predicted(kernel.iter().filter_map(|&item| self.catalog.next(item))) {
            items.extend(self.of_head(head).iter().map(|&rule| self.catalog.first_item(rule)));
        }
        items
    }

    /// The kernels that a kernel leads to, each after its symbol. A graph finds them faster.
    pub fn successors(&self, kernel: &[Item]) -> Vec<(SymbolKey, Vec<Item>)> {
        let steps = super::graph::steps(kernel.iter().copied().chain(self.closure(kernel)), self.catalog);
        let groups = steps.chunk_by(|one, other| one.0 == other.0);
        groups.map(|group| (group[0].0, group.iter().map(|&(_, item)| item).collect())).collect()
    }
}
