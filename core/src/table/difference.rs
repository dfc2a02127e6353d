//! What one edit did to the shared table, seen from one start symbol.

use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::{Census, Graph, Kernel, RuleSet};
use crate::grammar::{Catalog, Item};

#[derive(Clone, Debug)]
pub struct Difference {
    pub total: usize,
    pub added: Vec<Kernel>,
    pub removed: Vec<Kernel>,
    /// The kernel stayed, and the items differ.
    pub changed: Vec<Kernel>,
    pub expanded: usize,
    /// Whether every state is expanded, so that the figures are those of the whole table.
    pub is_complete: bool,
    pub old_rules: Arc<RuleSet>,
    pub new_rules: Arc<RuleSet>,
}

impl Difference {
    /// `touched` holds the states that had a changed symbol after a dot.
    pub(super) fn between(
        graph: &Graph,
        old: &Census,
        new: &Census,
        touched: &FixedBitSet,
        old_rules: Arc<RuleSet>,
    ) -> Self {
        let kernels = |census: &Census, is_wanted: &dyn Fn(_) -> bool| {
            census
                .states
                .iter()
                .filter(|&&state| is_wanted(state))
                .map(|&state| graph.kernel(state).clone())
                .collect()
        };
        Self {
            total: new.states.len(),
            added: kernels(new, &|state| !old.contains(state)),
            removed: kernels(old, &|state| !new.contains(state)),
            changed: kernels(new, &|state| touched.contains(state.index()) && old.contains(state)),
            expanded: 0,
            is_complete: true,
            old_rules,
            new_rules: graph.rules.clone(),
        }
    }

    /// The items that a state with this kernel gained, and those that it lost.
    pub fn items(&self, kernel: &[Item], catalog: &Catalog) -> [Vec<Item>; 2] {
        let [mut old, mut new] =
            [&self.old_rules, &self.new_rules].map(|rules| rules.closure(kernel, catalog));
        old.sort_unstable();
        new.sort_unstable();
        let only = |these: &[Item], not: &[Item]| {
            these.iter().copied().filter(|item| not.binary_search(item).is_err()).collect()
        };
        [only(&new, &old), only(&old, &new)]
    }
}
