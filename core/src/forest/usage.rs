//! The rules that the trees of a forest use, and a fingerprint of how they group their text.

use fixedbitset::FixedBitSet;

use super::Trees;
use super::arena::{Node, Shape};
use crate::support::fingerprint;

pub struct Usage {
    /// By rule: whether some tree has it.
    pub used: FixedBitSet,
    /// Some of those that every tree has: the rules above all ambiguous parts, and beside them.
    pub needed: FixedBitSet,
    /// Of the stretches of text that are nodes, and of those with the names of their symbols.
    pub brackets: u64,
    pub names: u64,
}

impl Trees {
    /// By rule: whether some tree has it. That is quicker to find than all its usage.
    pub fn used_rules(&self) -> FixedBitSet {
        let forest = &self.forest;
        let mut used = FixedBitSet::with_capacity(forest.syntax.rules.len());
        let (mut seen, mut pending) = (FixedBitSet::with_capacity(forest.slots()), vec![self.root]);
        while let Some(node) = pending.pop() {
            if node.is_token() || seen.put(forest.slot(node)) {
                continue;
            }
            for (rule, parts) in forest.derivations(node) {
                used.insert(rule.index());
                pending.extend_from_slice(parts);
            }
        }
        used
    }

    pub fn usage(&self) -> Usage {
        let (forest, syntax) = (&self.forest, &*self.forest.syntax);
        let none = FixedBitSet::with_capacity(syntax.rules.len());
        let mut usage = Usage { used: none.clone(), needed: none, brackets: 0, names: 0 };
        // By slot: the position after a node that has been visited, plus one.
        let mut ends = vec![0u32; forest.slots()];
        let mut groups: Vec<(u32, u32)> = Vec::new();
        let (mut pending, mut position) = (vec![Visit::Enter(self.root, true)], 0);
        while let Some(visit) = pending.pop() {
            match visit {
                Visit::Enter(node, _) if node.is_token() => position = node.token_end(),
                Visit::Enter(node, _) if ends[forest.slot(node)] > 0 => {
                    position = ends[forest.slot(node)] - 1
                }
                Visit::Enter(node, is_certain) => {
                    // A choice may be its own descendant, and knows its end beforehand.
                    ends[forest.slot(node)] =
                        forest.choice_at(node).map_or(0, |choice| choice.tokens.end + 1);
                    let is_certain = is_certain && forest.packs(node).len() <= 1;
                    pending.push(Visit::Leave(node, position));
                    for (rule, parts) in forest.derivations(node) {
                        usage.used.insert(rule.index());
                        usage.needed.set(rule.index(), is_certain || usage.needed[rule.index()]);
                        pending.extend(parts.iter().rev().map(|&part| Visit::Enter(part, is_certain)));
                        if matches!(node.shape(), Shape::Choice(_)) {
                            pending.push(Visit::From(position));
                        }
                    }
                }
                Visit::From(start) => position = start,
                Visit::Leave(node, start) => {
                    let choice = forest.choice_at(node);
                    position = choice.map_or(position, |choice| choice.tokens.end);
                    ends[forest.slot(node)] = position + 1;
                    let head = forest.rule_of_branch(node).map(|rule| syntax.rule(rule).head);
                    if let Some(symbol) =
                        head.or(choice.and_then(|choice| choice.symbol)).filter(|_| start < position)
                    {
                        let named = (syntax.symbol(symbol).key, forest.span(start..position));
                        usage.names = usage.names.wrapping_add(fingerprint(named));
                        if start + 1 < position && groups.last() != Some(&(start, position)) {
                            groups.push((start, position));
                        }
                    }
                }
            }
        }
        groups.sort_unstable();
        groups.dedup();
        usage.brackets = fingerprint((&groups, &forest.tokens));
        usage
    }
}

enum Visit {
    /// With whether it is in every tree.
    Enter(Node, bool),
    /// Another derivation of a choice begins at this position.
    From(u32),
    /// With the position at which it began.
    Leave(Node, u32),
}
