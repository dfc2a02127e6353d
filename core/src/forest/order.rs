//! The nodes below a root, children first, and the way out of their cycles.

use rustc_hash::FxHashMap;

use super::arena::{Forest, Node, Pack};
use crate::source::{Budget, Result};
use crate::support::components;

/// Strongly connected groups of nodes, each after all that it is made of.
pub struct Order {
    nodes: Vec<Node>,
    /// Whether each node is in the same group as the one before it.
    continues: Vec<bool>,
}

impl Order {
    /// Leaves out the plain branches.
    pub fn below(forest: &Forest, root: Node, budget: &Budget) -> Result<Self> {
        Self::without(|node| forest.is_plain(node), forest, root, budget)
    }

    pub fn without(
        is_leaf: impl Fn(Node) -> bool,
        forest: &Forest,
        root: Node,
        budget: &Budget,
    ) -> Result<Self> {
        let mut order = Self { nodes: Vec::new(), continues: Vec::new() };
        let slot = |node: &Node| (!is_leaf(*node)).then(|| forest.slot(*node) as u32);
        let parts = |of: u32| forest.parts(forest.node_in(of)).filter_map(move |part| slot(&part));
        components(forest.slots(), slot(&root), parts, |members| {
            order.nodes.extend(members.iter().map(|&member| forest.node_in(member)));
            order.continues.extend((0..members.len()).map(|at| at > 0));
            budget.check()
        })?;
        Ok(order)
    }

    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    pub fn groups(&self) -> impl Iterator<Item = &[Node]> {
        let mut rest = &self.nodes[..];
        self.continues
            .chunk_by(|_, &continues| continues)
            .filter_map(move |group| rest.split_off(..group.len()))
    }
}

impl Forest {
    pub(super) fn is_cycle(&self, group: &[Node]) -> bool {
        group.len() > 1 || self.packs(group[0]).any(|pack| pack.parts.contains(&group[0]))
    }

    /// Puts the packs that leave a cycle soonest first, so that always taking the first gives a finite tree.
    pub(super) fn put_exits_first(&mut self, cycle: &[Node]) {
        let heights = self.heights(cycle);
        for &node in cycle {
            let mut packs: Vec<Pack> = self.packs(node).copied().collect();
            packs.sort_by_key(|pack| height(&heights, pack.parts()));
            self.set_packs(node, &packs);
        }
    }

    /// For each node of a cycle, the fewest steps in which a tree can leave the cycle.
    fn heights(&self, group: &[Node]) -> FxHashMap<Node, u32> {
        let mut heights: FxHashMap<Node, u32> = group.iter().map(|&node| (node, u32::MAX)).collect();
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for &node in group {
                let least =
                    self.derivations(node).map(|(_, parts)| height(&heights, parts).saturating_add(1)).min();
                let least = least.unwrap_or(u32::MAX);
                has_changed |= heights.insert(node, least) != Some(least);
            }
        }
        heights
    }
}

fn height(heights: &FxHashMap<Node, u32>, parts: &[Node]) -> u32 {
    parts.iter().filter_map(|part| heights.get(part)).copied().max().unwrap_or(0)
}
