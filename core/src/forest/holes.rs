//! The holes of a parsed text. One without a type is read in every way that fits, and then counts as the
//! most general symbol only.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::Trees;
use super::arena::{Node, Pack};
use super::order::Order;
use crate::cfg::{Symbol, SymbolId, SymbolKind, UNTYPED_HOLE, is_hole};
use crate::source::{Budget, Result};

impl Trees {
    /// The start of each hole, with the terminals that it stands for in some tree.
    pub fn holes(&self, text: &str, budget: &Budget) -> Result<BTreeMap<usize, BTreeSet<SymbolId>>> {
        let (forest, mut holes) = (&self.forest, BTreeMap::<usize, BTreeSet<SymbolId>>::new());
        let syntax = &forest.syntax;
        let mut note = |node: Node, symbol: SymbolId| {
            let end = forest.tokens[node.token_end() as usize - 1][1] as usize;
            // Where tokens overlap, only the end of one is known.
            let Symbol { name, kind, .. } = syntax.symbol(symbol);
            let mut starts =
                [name.len() + 4, name.len() + 2, 3].into_iter().filter_map(|length| end.checked_sub(length));
            if let Some(start) = starts.find(|&start| {
                *kind != SymbolKind::Literal && text.get(start..end).is_some_and(|text| is_hole(text, name))
            }) {
                holes.entry(start).or_default().insert(symbol);
            }
        };
        let mut places = FxHashMap::default();
        self.root.is_token().then(|| note(self.root, self.symbol));
        for &node in Order::without(Node::is_token, forest, self.root, budget)?.nodes().iter().rev() {
            let first = places.get(&node).copied().unwrap_or(0);
            for (rule, parts) in forest.derivations(node) {
                for (place, &part) in (first..).zip(parts) {
                    match forest.choice_at(part) {
                        Some(rest) if rest.symbol.is_none() => drop(places.insert(part, place)),
                        _ if part.is_token() => {
                            syntax.body(rule).get(place).into_iter().for_each(|&symbol| note(part, symbol))
                        }
                        _ => {}
                    }
                }
            }
        }
        Ok(holes)
    }

    /// The same as [`Self::with_general_holes`], and quick for a text that has none without a type.
    pub fn with_general_holes_of(self, text: &str, budget: &Budget) -> Result<Self> {
        if self.forest.has_alternatives && self.decoration.is_none() && text.contains(UNTYPED_HOLE) {
            self.with_general_holes(budget)
        } else {
            Ok(self)
        }
    }

    /// Where a symbol is a hole by itself, drops the chains from it to other holes.
    pub fn with_general_holes(mut self, budget: &Budget) -> Result<Self> {
        let syntax = self.forest.syntax.clone();

        for node in self.forest.choice_nodes() {
            let own: Vec<Pack> =
                self.forest.packs(node).filter(|pack| syntax.is_hole_rule(pack.rule)).copied().collect();
            (!own.is_empty()).then(|| self.forest.set_packs(node, &own));
        }
        Self::counted(self.forest, self.root, self.symbol, budget)
    }
}
