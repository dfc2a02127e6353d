//! Applies SDF's bans on children that are no operands. Such a ban looks one level down, so the child is
//! replaced by a copy with fewer alternatives, which shares everything below it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::arena::{Forest, Node, Pack, Shape};
use crate::cfg::RuleId;

impl Forest {
    /// Says whether it changed anything; then some choices may be left with no pack.
    pub(super) fn apply_arguments(&mut self) -> bool {
        let syntax = self.syntax.clone();
        let mut copies: FxHashMap<(Node, RuleId, usize), Node> = FxHashMap::default();
        let mut narrowed = |forest: &mut Self, child: Node, rule: RuleId, place: usize| {
            let bans = syntax.priorities.argument(rule, place)?;
            forest.derivations(child).find(|(rule, _)| bans.top[rule.index()])?;
            let (symbol, tokens) =
                forest.choice_at(child).map_or((None, 0..0), |choice| (choice.symbol, choice.tokens.clone()));
            Some(*copies.entry((child, rule, place)).or_insert_with(|| forest.choice(symbol, tokens)))
        };
        let mut pending: Vec<(Node, usize)> = self
            .choice_nodes()
            .filter(|&node| self.choice_at(node).is_some_and(|choice| choice.symbol.is_some()))
            .map(|node| (node, 0))
            .collect();
        let has_bans = |rule: RuleId| {
            (0..syntax.body(rule).len()).any(|place| syntax.priorities.argument(rule, place).is_some())
        };
        let has_bans: Vec<bool> = (0..syntax.rules.len()).map(RuleId::new).map(has_bans).collect();
        let branches: Vec<usize> = self
            .branches()
            .filter(|(_, rule, _)| has_bans[rule.index()])
            .map(|(offset, ..)| offset)
            .collect();
        for offset in branches {
            for place in 0..self.branch_at(offset).1.len() {
                let (rule, children) = self.branch_at(offset);
                narrowed(self, children[place], rule, place)
                    .into_iter()
                    .for_each(|copy| self.set_child(offset, place, copy));
            }
        }
        let mut rests = FxHashSet::default();
        while let Some((node, place)) = pending.pop() {
            if !self.packs(node).any(|pack| has_bans[pack.rule.index()]) {
                continue;
            }
            let mut packs: Vec<Pack> = self.packs(node).copied().collect();
            for Pack { rule, parts: [first, rest], .. } in
                packs.iter_mut().filter(|pack| has_bans[pack.rule.index()])
            {
                *first = narrowed(self, *first, *rule, place).unwrap_or(*first);
                match syntax.body(*rule).len() - place {
                    2 => *rest = narrowed(self, *rest, *rule, place + 1).unwrap_or(*rest),
                    3.. if rests.insert(*rest) => pending.push((*rest, place + 1)),
                    _ => {}
                }
            }
            self.set_packs(node, &packs);
        }
        // Copies are filled last, so that their own children have been narrowed.
        for (&(original, rule, place), &copy) in
            copies.iter().filter(|((original, ..), _)| matches!(original.shape(), Shape::Choice(_)))
        {
            let is_allowed = |pack: &&Pack| {
                syntax.priorities.argument(rule, place).is_none_or(|bans| !bans.top[pack.rule.index()])
            };
            self.settle(copy, &mut self.packs(original).filter(is_allowed).copied().collect());
        }
        !copies.is_empty()
    }
}
