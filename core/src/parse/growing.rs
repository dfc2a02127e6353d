//! The choices that end at the current position, while reductions may still give them packs.
//! They go into the forest together, so that the packs of each lie side by side there.

use crate::cfg::RuleId;
use crate::forest::{Forest, Node, Pack};

#[derive(Default)]
pub struct Growing {
    /// In the order of making, which is the order of nodes.
    nodes: Vec<Node>,
    /// By choice. The lists are kept between positions for their memory.
    packs: Vec<Vec<Pack>>,
    pub size: usize,
}

impl Growing {
    /// Returns the number of the choice among those that are growing.
    pub fn begin(&mut self, node: Node) -> usize {
        self.nodes.push(node);
        self.packs.resize_with(self.packs.len().max(self.nodes.len()), Vec::new);
        self.nodes.len() - 1
    }

    #[inline]
    pub fn add(&mut self, choice: usize, pack: Pack) -> Node {
        self.packs[choice].push(pack);
        self.size += 1;
        self.nodes[choice]
    }

    /// The rules of a node's packs so far; none if it is not growing.
    pub fn rules(&self, node: Node) -> impl Iterator<Item = RuleId> {
        self.nodes
            .binary_search(&node)
            .into_iter()
            .flat_map(|choice| &self.packs[choice])
            .map(|pack| pack.rule)
    }

    pub fn settle(&mut self, forest: &mut Forest) {
        self.nodes.drain(..).zip(&mut self.packs).for_each(|(node, packs)| forest.settle(node, packs));
        self.size = 0;
    }
}
