//! Priorities and associativities, as the rules that each rule bans from its operands.
//!
//! A rule has a left operand if it is left-open, and a right one if it is right-open. `P > Q` bans
//! Q from the edge of an operand that faces P, if Q is open towards P. An associativity bans a rule
//! from the top of an operand only.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Cfg, RuleId, RuleKey};
use crate::grammar::{Associativity, Declaration, Level, Production};
use crate::source::{Error, Result};
use crate::support::have_same_members;

/// What a part says about priorities. It may name rules that the grammar lacks.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ranking {
    Chain(Chain),
    /// Each is a rule, a place in its body, and a rule that may not stand right there.
    Children(Vec<(RuleKey, usize, RuleKey)>),
}

/// A priority, with the key of each rule of each level. A rule that can have none is known by how it is written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Chain {
    declaration: Arc<Declaration>,
    keys: Vec<Vec<Option<RuleKey>>>,
}

impl Chain {
    pub fn new(
        declaration: &Arc<Declaration>,
        levels: &[Level],
        mut key: impl FnMut(&Production) -> Option<RuleKey>,
    ) -> Self {
        let keys = levels.iter().map(|level| level.rules().map(&mut key).collect()).collect();
        Self { declaration: declaration.clone(), keys }
    }

    fn levels(&self) -> impl Iterator<Item = (&Level, &Vec<Option<RuleKey>>)> {
        let levels = if let Declaration::Priority(levels) = &*self.declaration { &levels[..] } else { &[] };
        levels.iter().zip(&self.keys)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    Left,
    Right,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::Left, Self::Right];

    /// The operands in which an associativity bans a rule.
    pub fn banned_by(associativity: Associativity) -> &'static [Self] {
        match associativity {
            Associativity::Left => &[Self::Right],
            Associativity::Right => &[Self::Left],
            Associativity::Neither => &Self::BOTH,
        }
    }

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

#[derive(Clone, Debug, Default)]
pub struct Priorities {
    /// By rule and side. Empty if nothing is banned at all.
    operands: Vec<[Option<Box<Bans>>; 2]>,
    /// By rule: the places that are no operands, each with what is banned on top there. Empty if there are none.
    arguments: Vec<Vec<(usize, Bans)>>,
    /// The rules that are banned anywhere.
    banned: FixedBitSet,
    /// The rules that the rankings name, whether or not the grammar has them.
    mentioned: FxHashSet<RuleKey>,
}

impl Priorities {
    /// `associative` holds the rules that have an associativity, and perhaps others.
    pub(super) fn new<'a>(
        cfg: &Cfg,
        associative: impl Iterator<Item = RuleId>,
        rankings: impl Iterator<Item = &'a Ranking>,
    ) -> Result<Self> {
        let mut priorities = Self::default();
        for rule in associative {
            priorities.associate(cfg, cfg.rule(rule).associativity, &[rule]);
        }
        let mut order = Order { cfg, ranked: Vec::new(), by_key: FxHashMap::default(), below: Vec::new() };
        for ranking in rankings {
            match ranking {
                Ranking::Chain(chain) => {
                    let mut ranks = Vec::new();
                    for (level, keys) in chain.levels() {
                        let own: Vec<usize> =
                            level.rules().zip(keys).map(|(rule, &key)| order.rank(rule, key)).collect();
                        let rules: Vec<RuleId> =
                            own.iter().filter_map(|&rank| order.ranked[rank].1).collect();
                        priorities.associate(cfg, level.associativity, &rules);
                        priorities.mentioned.extend(keys.iter().flatten());
                        ranks.push(own);
                    }
                    for pair in ranks.windows(2).rev() {
                        order.put_above(&pair[0], &pair[1], &chain.declaration)?;
                    }
                }
                Ranking::Children(bans) => {
                    for &(parent, place, child) in bans {
                        priorities.mentioned.extend([parent, child]);
                        if let Some((parent, child)) = cfg.rule_id(parent).zip(cfg.rule_id(child)) {
                            priorities.ban_child(cfg, parent, place, child);
                        }
                    }
                }
            }
        }
        for (&(_, higher), below) in order.ranked.iter().zip(&order.below) {
            let Some(higher) = higher else { continue };
            for lower in below.ones().filter_map(|rank| order.ranked[rank].1) {
                for side in Side::BOTH {
                    if cfg.is_open(lower, side.opposite())
                        && let Some(bans) = priorities.bans_for(cfg, higher, side, lower)
                    {
                        bans.top.grow_and_insert(lower.index());
                        bans.edge.grow_and_insert(lower.index());
                    }
                }
            }
        }
        Ok(priorities)
    }

    pub fn associate(&mut self, cfg: &Cfg, associativity: Option<Associativity>, rules: &[RuleId]) {
        let sides = associativity.map_or(&[][..], Side::banned_by);
        for (&parent, &side) in rules.iter().flat_map(|parent| sides.iter().map(move |side| (parent, side))) {
            for &child in rules {
                if let Some(bans) = self.bans_for(cfg, parent, side, child) {
                    bans.top.grow_and_insert(child.index());
                }
            }
        }
    }

    /// The bans on an operand, if `parent` has that operand and `child` could stand in it.
    fn bans_for(&mut self, cfg: &Cfg, parent: RuleId, side: Side, child: RuleId) -> Option<&mut Bans> {
        if !cfg.is_open(parent, side) || cfg.rule(parent).head != cfg.rule(child).head {
            return None;
        }
        let none = || FixedBitSet::with_capacity(cfg.rules.len());
        self.banned.grow_and_insert(child.index());
        self.operands.resize_with(cfg.rules.len(), Default::default);
        Some(
            self.operands[parent.index()][side as usize]
                .get_or_insert_with(|| Box::new(Bans { top: none(), edge: none() })),
        )
    }

    /// Bans a rule as the direct child of another.
    fn ban_child(&mut self, cfg: &Cfg, parent: RuleId, place: usize, child: RuleId) {
        let side = Side::BOTH.into_iter().zip([0, cfg.body(parent).len() - 1]).find(|&(_, end)| end == place);
        if let Some(bans) = side.and_then(|(side, _)| self.bans_for(cfg, parent, side, child)) {
            return bans.top.grow_and_insert(child.index());
        }
        let none = || FixedBitSet::with_capacity(cfg.rules.len());
        self.arguments.resize_with(cfg.rules.len(), Vec::new);
        let places = &mut self.arguments[parent.index()];
        let at = places.iter().position(|(known, _)| *known == place).unwrap_or(places.len());
        if at == places.len() {
            places.push((place, Bans { top: none(), edge: none() }));
        }
        places[at].1.top.insert(child.index());
        self.banned.grow_and_insert(child.index());
    }

    pub(super) fn mentions(&self, rule: RuleKey) -> bool {
        self.mentioned.contains(&rule)
    }

    /// Both must number their rules alike.
    pub fn bans_the_same_as(&self, other: &Self) -> bool {
        let are_same = |ours: Option<&Bans>, theirs: Option<&Bans>| match (ours, theirs) {
            (Some(ours), Some(theirs)) => {
                have_same_members(&ours.top, &theirs.top) && have_same_members(&ours.edge, &theirs.edge)
            }
            (ours, theirs) => ours.is_none() && theirs.is_none(),
        };
        let is_in = |one: &Self, other: &Self| {
            let operands = (0..one.operands.len()).map(RuleId::new).all(|rule| {
                Side::BOTH.into_iter().all(|side| are_same(one.bans(rule, side), other.bans(rule, side)))
            });
            let arguments = (0..).map(RuleId).zip(&one.arguments).all(|(rule, places)| {
                places.iter().all(|(place, bans)| are_same(Some(bans), other.argument(rule, *place)))
            });
            operands && arguments
        };
        is_in(self, other) && is_in(other, self)
    }

    pub fn is_empty(&self) -> bool {
        self.operands.is_empty() && self.arguments.is_empty()
    }

    pub fn has_arguments(&self) -> bool {
        !self.arguments.is_empty()
    }

    /// Whether there is a place where a rule may not stand.
    #[inline]
    pub fn may_ban(&self, rule: RuleId) -> bool {
        self.banned.contains(rule.index())
    }

    /// Whether two rules are banned in the same places.
    pub fn bans_alike(&self, one: RuleId, other: RuleId) -> bool {
        let operands = self.operands.iter().flatten().filter_map(Option::as_deref);
        let all = operands.chain(self.arguments.iter().flatten().map(|(_, bans)| bans));
        all.flat_map(|bans| [&bans.top, &bans.edge])
            .all(|set| set.contains(one.index()) == set.contains(other.index()))
    }

    /// Whether a rule bans anything among its children.
    #[inline]
    pub fn has_bans(&self, rule: RuleId) -> bool {
        Side::BOTH.iter().any(|&side| self.bans(rule, side).is_some())
            || self.arguments.get(rule.index()).is_some_and(|places| !places.is_empty())
    }

    /// Whether `child` may not be the top rule at a place in the body of `parent`, which has that length.
    pub fn bans_at(&self, parent: RuleId, (place, length): (usize, usize), child: RuleId) -> bool {
        (place == 0 && self.bans_on_top(parent, Side::Left, child))
            || (place + 1 == length && self.bans_on_top(parent, Side::Right, child))
            || self.argument(parent, place).is_some_and(|bans| bans.top.contains(child.index()))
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
    cfg: &'a Cfg,
    ranked: Vec<(&'a Production, Option<RuleId>)>,
    by_key: FxHashMap<Result<RuleKey, &'a Production>, usize>,
    below: Vec<FixedBitSet>,
}

impl<'a> Order<'a> {
    fn rank(&mut self, production: &'a Production, key: Option<RuleKey>) -> usize {
        *self.by_key.entry(key.ok_or(production)).or_insert_with(|| {
            self.ranked.push((production, key.and_then(|key| self.cfg.rule_id(key))));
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
            let (rule, module) = (self.ranked[rank].0, &self.cfg.module);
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
