//! How much work a parse was, in the terms of Boogerd (2005, chapter 5).

use super::driver::Parse;

#[derive(Clone, Copy, Debug, Default)]
pub struct Measures {
    pub tokens: usize,
    /// The reductions on a flat stack, and those on the graph.
    pub plain: Reductions,
    pub general: Reductions,
    /// The steps of looking ahead at forks.
    pub foresight: usize,
    pub vertices: usize,
    pub edges: usize,
    pub nodes: usize,
    pub alternatives: usize,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Reductions {
    pub count: usize,
    /// Of all their rules together.
    pub length: usize,
}

impl Reductions {
    #[inline]
    pub(super) fn add(&mut self, length: usize) {
        (self.count, self.length) = (self.count + 1, self.length + length);
    }
}

impl Parse<'_, '_> {
    /// The flat loop leaves a branch for each reduction, so it need not count them.
    pub(super) fn measures(&self) -> Measures {
        let (mut measures, (choices, packs)) = (self.reductions, self.forest.extent());
        self.forest.branches().for_each(|(.., children)| measures.plain.add(children.len()));
        (measures.vertices, measures.edges) = self.stacks.size();
        measures.foresight = self.foresight.steps;
        measures.tokens = self.forest.tokens.len();
        if self.builds_forest {
            (measures.nodes, measures.alternatives) =
                (measures.tokens + measures.plain.count + choices, packs);
        }
        measures
    }
}
