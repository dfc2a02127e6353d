//! Priorities and associativities, as the rules that each rule bans from its operands.
//!
//! A rule has a left operand if it is left-open, and a right one if it is right-open. `P > Q` bans
//! Q from the edge of an operand that faces P, if Q is open towards P. An associativity bans a rule
//! from the top of an operand only.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::{Associativity, Declaration, Level, Production, RuleId, Scope, Syntax};
use crate::source::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    Left,
    Right,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::Left, Self::Right];

    pub fn opposite(self) -> Self {
        match self {
            Self::Left => Self::Right,
            Self::Right => Self::Left,
        }
    }

    /// The first or the last of `parts`.
    #[inline]
    pub fn of<T>(self, parts: &[T]) -> Option<&T> {
        match self {
            Self::Left => parts.first(),
            Self::Right => parts.last(),
        }
    }
}

/// What one operand of a rule may not hold, as sets of rules.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bans {
    /// Banned as the operand's top rule. It includes `edge`.
    pub top: FixedBitSet,
    /// Banned anywhere on the edge that faces the rule's operator.
    pub edge: FixedBitSet,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Priorities {
    /// By rule and side. Empty if nothing is banned at all.
    operands: Vec<[Option<Box<Bans>>; 2]>,
    /// By rule: the places that are no operands, each with what SDF bans on top there. Empty if there are none.
    arguments: Vec<Vec<(usize, Bans)>>,
}

impl Priorities {
    pub(super) fn new(
        scope: &Scope<'_>,
        syntax: &Syntax,
        declared: &[(&Production, RuleId)],
        associativities: &[Option<Associativity>],
    ) -> Result<Self> {
        let mut priorities = Self::default();
        for (rule, associativity) in syntax.rule_ids().zip(associativities) {
            priorities.associate(syntax, *associativity, &[rule]);
        }
        let mut order =
            Order { scope, declared, ranked: Vec::new(), by_rule: FxHashMap::default(), below: Vec::new() };
        for declaration in scope.declarations() {
            let Declaration::Priority(levels) = declaration else { continue };
            let ranks: Vec<Vec<usize>> = levels.iter().map(|level| order.ranks(level)).collect();
            for (level, ranks) in levels.iter().zip(&ranks) {
                let rules: Vec<RuleId> = ranks.iter().filter_map(|&rank| order.ranked[rank].1).collect();
                priorities.associate(syntax, level.associativity, &rules);
            }
            for pair in ranks.windows(2).rev() {
                order.put_above(&pair[0], &pair[1], declaration)?;
            }
        }
        for (&(_, higher), below) in order.ranked.iter().zip(&order.below) {
            let Some(higher) = higher else { continue };
            for lower in below.ones().filter_map(|rank| order.ranked[rank].1) {
                for side in Side::BOTH {
                    if syntax.is_open(lower, side.opposite())
                        && let Some(bans) = priorities.bans_for(syntax, higher, side, lower)
                    {
                        bans.top.insert(lower.index());
                        bans.edge.insert(lower.index());
                    }
                }
            }
        }
        Ok(priorities)
    }

    fn associate(&mut self, syntax: &Syntax, associativity: Option<Associativity>, rules: &[RuleId]) {
        let sides: &[Side] = match associativity {
            None => return,
            Some(Associativity::Left) => &[Side::Right],
            Some(Associativity::Right) => &[Side::Left],
            Some(Associativity::Neither) => &Side::BOTH,
        };
        for (&parent, &side) in rules.iter().flat_map(|parent| sides.iter().map(move |side| (parent, side))) {
            for &child in rules {
                if let Some(bans) = self.bans_for(syntax, parent, side, child) {
                    bans.top.insert(child.index());
                }
            }
        }
    }

    /// The bans on an operand, if `parent` has that operand and `child` could stand in it.
    fn bans_for(&mut self, syntax: &Syntax, parent: RuleId, side: Side, child: RuleId) -> Option<&mut Bans> {
        if !syntax.is_open(parent, side) || syntax.rule(parent).head != syntax.rule(child).head {
            return None;
        }
        let none = || FixedBitSet::with_capacity(syntax.rules.len());
        self.operands.resize_with(syntax.rules.len(), Default::default);
        Some(
            self.operands[parent.index()][side as usize]
                .get_or_insert_with(|| Box::new(Bans { top: none(), edge: none() })),
        )
    }

    /// Bans a rule as the direct child of another, as SDF does.
    pub(super) fn ban_child(&mut self, syntax: &Syntax, parent: RuleId, place: usize, child: RuleId) {
        let side =
            Side::BOTH.into_iter().zip([0, syntax.body(parent).len() - 1]).find(|&(_, end)| end == place);
        if let Some(bans) = side.and_then(|(side, _)| self.bans_for(syntax, parent, side, child)) {
            return bans.top.insert(child.index());
        }
        let none = || FixedBitSet::with_capacity(syntax.rules.len());
        self.arguments.resize_with(syntax.rules.len(), Vec::new);
        let places = &mut self.arguments[parent.index()];
        match places.iter_mut().find(|(known, _)| *known == place) {
            Some(known) => known,
            None => places.push_mut((place, Bans { top: none(), edge: none() })),
        }
        .1
        .top
        .insert(child.index());
    }

    pub fn is_empty(&self) -> bool {
        self.operands.is_empty() && self.arguments.is_empty()
    }

    pub fn has_arguments(&self) -> bool {
        !self.arguments.is_empty()
    }

    /// The bans on a child that is no operand.
    #[inline]
    pub fn argument(&self, parent: RuleId, place: usize) -> Option<&Bans> {
        self.arguments.get(parent.index())?.iter().find(|(known, _)| *known == place).map(|(_, bans)| bans)
    }

    #[inline]
    pub fn bans(&self, parent: RuleId, side: Side) -> Option<&Bans> {
        self.operands.get(parent.index())?[side as usize].as_deref()
    }

    /// Whether `>` puts one rule above another, as far as that bans anything.
    pub fn outranks(&self, higher: RuleId, lower: RuleId) -> bool {
        Side::BOTH.iter().any(|&side| self.bans(higher, side).is_some_and(|bans| bans.edge[lower.index()]))
    }

    /// Whether an associativity holds between two rules, or of one with itself.
    pub fn are_associated(&self, one: RuleId, other: RuleId) -> bool {
        !self.outranks(one, other) && Side::BOTH.iter().any(|&side| self.bans_on_top(one, side, other))
    }

    /// Whether `child` may not be the top rule of an operand of `parent`.
    #[inline]
    pub fn bans_on_top(&self, parent: RuleId, side: Side, child: RuleId) -> bool {
        self.bans(parent, side).is_some_and(|bans| bans.top.contains(child.index()))
    }
}

/// The transitive order of `>`. A deleted rule keeps its rank, so the rest of its chain holds.
struct Order<'a> {
    scope: &'a Scope<'a>,
    declared: &'a [(&'a Production, RuleId)],
    ranked: Vec<(&'a Production, Option<RuleId>)>,
    by_rule: FxHashMap<RuleId, usize>,
    below: Vec<FixedBitSet>,
}

impl<'a> Order<'a> {
    fn ranks(&mut self, level: &'a Level) -> Vec<usize> {
        level.members.iter().flat_map(|member| &member.rules).map(|rule| self.rank(rule)).collect()
    }

    fn rank(&mut self, production: &'a Production) -> usize {
        let is_it = |other: &Production| self.scope.same_rule(production, other);
        let rule = self.declared.iter().find(|(other, _)| is_it(other)).map(|&(_, rule)| rule);
        let known = match rule {
            Some(rule) => self.by_rule.get(&rule).copied(),
            None => self.ranked.iter().position(|(other, _)| is_it(other)),
        };
        known.unwrap_or_else(|| {
            self.by_rule.extend(rule.map(|rule| (rule, self.ranked.len())));
            self.ranked.push((production, rule));
            self.below.push(FixedBitSet::new());
            self.ranked.len() - 1
        })
    }

    fn put_above(&mut self, higher: &[usize], lower: &[usize], cause: &Declaration) -> Result<()> {
        let mut all_lower = FixedBitSet::new();
        for &rank in lower {
            all_lower.grow_and_insert(rank);
            all_lower.union_with(&self.below[rank]);
        }
        if let Some(&rank) = higher.iter().find(|&&rank| all_lower.contains(rank)) {
            let (rule, module) = (self.ranked[rank].0, &self.scope.module.name);
            return Err(Error::new(format!(
                "priorities form a cycle in {module}: `{cause}` puts `{rule}` above itself"
            ))
            .hint("`:rules` lists the priorities, and `:delete priority …` removes one"));
        }
        for (rank, below) in self.below.iter_mut().enumerate() {
            if higher.iter().any(|&higher| higher == rank || below.contains(higher)) {
                below.union_with(&all_lower);
            }
        }
        Ok(())
    }
}
