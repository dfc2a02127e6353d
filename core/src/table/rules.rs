//! The rules that a graph is built from: the union of some syntaxes, by their lasting keys.

use fixedbitset::FixedBitSet;

use crate::grammar::{Catalog, Item, RuleKey, SymbolKey, Syntax};
use crate::support::Lists;

#[derive(Clone, Debug)]
pub struct RuleSet {
    members: FixedBitSet,
    by_head: Lists<RuleKey>,
    symbol_count: usize,
}

impl RuleSet {
    pub fn of<'a>(syntaxes: impl IntoIterator<Item = &'a Syntax>, catalog: &Catalog) -> Self {
        let mut members = FixedBitSet::with_capacity(catalog.rule_count());
        let mut pairs = Vec::new();
        for syntax in syntaxes {
            let keys = syntax.rule_ids().map(|rule| syntax.rule(rule).key);
            pairs.extend(keys.filter(|key| !members.put(key.index())).map(|key| (catalog.head(key).0, key)));
        }
        let symbol_count = catalog.symbol_count();
        Self { members, by_head: Lists::group(symbol_count, &pairs), symbol_count }
    }

    pub fn contains(&self, rule: RuleKey) -> bool {
        rule == RuleKey::START || self.members.contains(rule.index())
    }

    #[inline]
    pub fn of_head(&self, head: SymbolKey) -> &[RuleKey] {
        if head.index() < self.symbol_count { &self.by_head[head.index()] } else { &[] }
    }

    /// The rules that `other` lacks.
    pub fn without<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = RuleKey> {
        self.members.difference(&other.members).map(RuleKey::new)
    }

    /// The nonterminals whose rules join a state that has `seeds` after its dots.
    pub fn predicted(&self, seeds: impl IntoIterator<Item = SymbolKey>, catalog: &Catalog) -> Vec<SymbolKey> {
        let mut seen = FixedBitSet::with_capacity(catalog.symbol_count());
        let mut is_new = |symbol: &SymbolKey| !self.of_head(*symbol).is_empty() && !seen.put(symbol.index());
        let mut predicted: Vec<SymbolKey> = seeds.into_iter().filter(&mut is_new).collect();
        let mut done = 0;
        while let Some(&head) = predicted.get(done) {
            let corners =
                self.of_head(head).iter().filter_map(|&rule| catalog.next(catalog.first_item(rule)));
            predicted.extend(corners.filter(&mut is_new));
            done += 1;
        }
        predicted
    }

    /// The kernels that a kernel leads to, each after its symbol. A graph finds them faster.
    pub fn successors(&self, kernel: &[Item], catalog: &Catalog) -> Vec<(SymbolKey, Vec<Item>)> {
        let steps = super::graph::steps(kernel.iter().copied().chain(self.closure(kernel, catalog)), catalog);
        let groups = steps.chunk_by(|one, other| one.0 == other.0);
        groups.map(|group| (group[0].0, group.iter().map(|&(_, item)| item).collect())).collect()
    }

    /// The items that the closure adds to a kernel.
    pub fn closure(&self, kernel: &[Item], catalog: &Catalog) -> Vec<Item> {
        let predicted = self.predicted(kernel.iter().filter_map(|&item| catalog.next(item)), catalog);
        predicted.iter().flat_map(|&head| self.of_head(head)).map(|&rule| catalog.first_item(rule)).collect()
    }
}
