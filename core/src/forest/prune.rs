//! Removes the packs that lead to no finite tree, and applies `{prefer}` and `{avoid}` to the rest.

use fixedbitset::FixedBitSet;

use super::arena::{Forest, Node, Pack};
use super::order::Order;
use crate::cfg::RuleId;
use crate::grammar::Preference;
use crate::source::{Budget, Result};

impl Forest {
    /// Says whether `root` still has a tree.
    pub(super) fn prune(&mut self, root: Node, budget: &Budget) -> Result<bool> {
        let mut alive = FixedBitSet::with_capacity(self.slots());
        for group in Order::below(self, root, budget)?.groups() {
            budget.check()?;
            self.keep_alive(group, &mut alive);
            // In a cycle, a preference can take away the only way out.
            if self.apply_preferences(group) {
                self.keep_alive(group, &mut alive);
            }
        }
        Ok(self.are_alive(&[root], &alive))
    }

    fn are_alive(&self, nodes: &[Node], alive: &FixedBitSet) -> bool {
        nodes.iter().all(|&node| self.is_plain(node) || alive[self.slot(node)])
    }

    fn keep_alive(&mut self, group: &[Node], alive: &mut FixedBitSet) {
        group.iter().for_each(|&node| alive.remove(self.slot(node)));
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for &node in group {
                if !alive[self.slot(node)]
                    && self.derivations(node).any(|(_, parts)| self.are_alive(parts, alive))
                {
                    alive.insert(self.slot(node));
                    has_changed = group.len() > 1;
                }
            }
        }
        for &node in group {
            self.retain(node, |forest, pack| forest.are_alive(pack.parts(), alive));
        }
    }

    /// Says whether any pack went.
    fn apply_preferences(&mut self, group: &[Node]) -> bool {
        let rank = |forest: &Self, pack: &Pack| Preference::rank(forest.preference(pack));
        let mut has_changed = false;
        for &node in group {
            if self.packs(node).len() < 2 {
                continue;
            }
            let best = self.packs(node).map(|pack| rank(self, pack)).max();
            has_changed |= self.retain(node, |forest, pack| Some(rank(forest, pack)) == best);
        }
        has_changed
    }

    /// Where the syntax says so, a rule with one symbol has the preference of what it wraps. The packs there agree by now.
    fn preference(&self, pack: &Pack) -> Option<Preference> {
        let inner = |&(_, parts): &(RuleId, &[Node])| match parts {
            [only] if self.syntax.prefers_through_chains => self.derivations(*only).next(),
            _ => None,
        };
        let chain =
            std::iter::successors(Some((pack.rule, pack.parts())), inner).take(self.syntax.symbols.len());
        chain.into_iter().find_map(|(rule, _)| self.syntax.rule(rule).preference)
    }

    fn retain(&mut self, node: Node, keep: impl Fn(&Self, &Pack) -> bool) -> bool {
        let drops_some = self.packs(node).any(|pack| !keep(self, pack));
        if drops_some {
            let kept: Vec<Pack> = self.packs(node).filter(|pack| keep(self, pack)).copied().collect();
            self.set_packs(node, &kept);
        }
        drops_some
    }
}
