//! A forest as the graph that one draws: each node once, with its alternatives, and no binarisation.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::Trees;
use super::arena::Node;
use super::order::Order;
use super::tree::alternatives;
use crate::cfg::{RuleId, SymbolId};
use crate::source::{Budget, Result};

pub struct Shared {
    pub symbol: SymbolId,
    pub tokens: Range<u32>,
    /// The children of each alternative. `None` if the limit left the node unexplored.
    pub alternatives: Option<Vec<Vec<usize>>>,
    /// The rule of each.
    pub rules: Vec<RuleId>,
}

impl Trees {
    /// The nodes nearest to the root, which comes first. Exploring stops at about `limit` edges.
    pub fn shared(&self, limit: usize, budget: &Budget) -> Result<Vec<Shared>> {
        let forest = &self.forest;
        // Where each node ends. An empty branch does not know, and has zero.
        let mut ends = vec![0; forest.slots()];
        let end_of = |node: Node, ends: &[u32]| match forest.choice_at(node) {
            Some(choice) => choice.tokens.end,
            None if node.is_token() => node.token_end(),
            None => ends[forest.slot(node)],
        };
        for &node in Order::without(Node::is_token, forest, self.root, budget)?.nodes() {
            let children = forest.derivations(node).take(1).flat_map(|(_, children)| children);
            ends[forest.slot(node)] = children.map(|&child| end_of(child, &ends)).max().unwrap_or(0);
        }
        let mut found = vec![Shared {
            symbol: self.symbol,
            tokens: 0..forest.tokens.len() as u32,
            alternatives: None,
            rules: Vec::new(),
        }];
        let (mut nodes, mut numbers) =
            (vec![self.root], FxHashMap::from_iter([((self.root, self.symbol, 0), 0)]));
        let (mut room, mut done) = (limit, 0);
        while let Some(&node) = nodes.get(done) {
            budget.check()?;
            let (start, mut explored) = (found[done].tokens.start, None);
            let all: Vec<_> = alternatives(forest, node).take(room + 1).collect();
            if let Some(left) = room.checked_sub(all.iter().map(|(_, children)| children.len().max(1)).sum())
            {
                room = left;
                found[done].rules = all.iter().map(|&(rule, _)| rule).collect();
                let number = |(rule, children): (_, smallvec::SmallVec<_>)| {
                    let mut end = start;
                    let child = |(child, &symbol): (Node, &SymbolId)| {
                        let tokens = end..end.max(end_of(child, &ends));
                        end = tokens.end;
                        *numbers.entry((child, symbol, tokens.start)).or_insert_with(|| {
                            nodes.push(child);
                            found.push(Shared { symbol, tokens, alternatives: None, rules: Vec::new() });
                            found.len() - 1
                        })
                    };
                    children.into_iter().zip(forest.syntax.body(rule)).map(child).collect()
                };
                explored = Some(all.into_iter().map(number).collect());
            }
            found[done].alternatives = explored;
            done += 1;
        }
        Ok(found)
    }
}
