//! Applies priorities to a forest, exactly. The table prunes most banned trees, but not all.
//!
//! Whether a derivation is banned depends on the nodes above it, so a shared node is copied once for
//! each *context* that it stands in: the rules banned at its top and along its two edges.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::arena::{Forest, Node, Pack, Shape};
use crate::cfg::{Bans, RuleId, Side, Syntax};
use crate::source::{Budget, Result};

impl Forest {
    /// Changes each operand that could hold a banned derivation to a copy without those. Says whether
    /// it changed any; then some choices may be left with no pack.
    pub(super) fn apply_priorities(&mut self, budget: &Budget) -> Result<bool> {
        let syntax = self.syntax.clone();
        let checks: Vec<[Option<Check<'_>>; 2]> = (0..syntax.rules.len())
            .map(|rule| Side::BOTH.map(|side| Check::new(&syntax, RuleId::new(rule), side)))
            .collect();
        let is_doubtful = |rule: RuleId, parts: &[Node]| {
            let [left, right] = &checks[rule.index()];
            left.as_ref().is_some_and(|check| check.may_fail(self, parts[0]))
                || right.as_ref().is_some_and(|check| check.may_fail(self, parts[parts.len() - 1]))
        };
        let branches = self.branches().filter(|&(_, rule, children)| is_doubtful(rule, children));
        let mut doubtful: Vec<Node> = branches.map(|(offset, ..)| self.node_in(offset as u32)).collect();
        let symbols = self
            .choice_nodes()
            .filter(|&node| self.choice_at(node).is_some_and(|choice| choice.symbol.is_some()));
        doubtful.extend(
            symbols.filter(|&node| self.derivations(node).any(|(rule, parts)| is_doubtful(rule, parts))),
        );
        if doubtful.is_empty() {
            return Ok(false);
        }
        let banned = self.choice(None, 0..0);
        let mut copier = Copier {
            forest: self,
            contexts: Contexts::new(&syntax),
            copies: FxHashMap::default(),
            pending: Vec::new(),
            banned,
        };
        let copies: Vec<Node> = doubtful.iter().map(|&node| copier.new_copy(node, FREE)).collect();
        while let Some((original, context, copy)) = copier.pending.pop() {
            budget.check_forest(copier.forest.size())?;
            copier.fill(original, context, copy);
        }
        // Copies are made from the originals, so those change last.
        doubtful.into_iter().zip(copies).for_each(|(original, copy)| self.overwrite(original, copy));
        Ok(true)
    }
}

/// What to look for in one operand of a rule.
struct Check<'a> {
    bans: &'a Bans,
    inward: Side,
    /// Whether the edge must be followed. It need not if every rule allowed on top bans as much there.
    goes_deep: bool,
}

impl<'a> Check<'a> {
    fn new(syntax: &'a Syntax, rule: RuleId, side: Side) -> Option<Self> {
        let (bans, inward) = (syntax.priorities.bans(rule, side)?, side.opposite());
        let bans_as_much = |&top: &RuleId| {
            syntax.priorities.bans(top, inward).is_some_and(|inner| bans.edge.is_subset(&inner.edge))
        };
        let mut tops = syntax
            .rules_of(syntax.rule(rule).head)
            .iter()
            .filter(|&&top| syntax.is_open(top, inward) && !bans.top[top.index()]);
        Some(Self { bans, inward, goes_deep: !bans.edge.is_clear() && !tops.all(bans_as_much) })
    }

    /// Whether the operand is banned, or runs into a choice. Over all branches this is linear, since
    /// none lies on the edge of two operands.
    #[inline]
    fn may_fail(&self, forest: &Forest, mut operand: Node) -> bool {
        let mut banned = &self.bans.top;
        while let Shape::Branch(offset) = operand.shape() {
            let rule = forest.rule_at(offset);
            if banned.contains(rule.index()) {
                return true;
            }
            match self.goes_deep.then(|| self.inward.of(forest.branch_at(offset).1)).flatten() {
                Some(&inner) if forest.syntax.is_open(rule, self.inward) => {
                    (operand, banned) = (inner, &self.bans.edge)
                }
                _ => return false,
            }
        }
        true
    }
}

type ContextId = u32;
const FREE: ContextId = 0;

#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Context {
    top: FixedBitSet,
    /// By side.
    edges: [FixedBitSet; 2],
}

struct Contexts<'a> {
    syntax: &'a Syntax,
    all: Vec<Context>,
    ids: FxHashMap<Context, ContextId>,
    children: FxHashMap<(ContextId, RuleId), [ContextId; 2]>,
}

impl<'a> Contexts<'a> {
    fn new(syntax: &'a Syntax) -> Self {
        let none = FixedBitSet::with_capacity(syntax.rules.len());
        let free = Context { top: none.clone(), edges: [none.clone(), none] };
        Self {
            syntax,
            all: vec![free.clone()],
            ids: FxHashMap::from_iter([(free, FREE)]),
            children: FxHashMap::default(),
        }
    }

    fn allows(&self, context: ContextId, rule: RuleId) -> bool {
        !self.all[context as usize].top.contains(rule.index())
    }

    /// The contexts of a rule's first and last child.
    fn below(&mut self, context: ContextId, rule: RuleId) -> [ContextId; 2] {
        if let Some(&known) = self.children.get(&(context, rule)) {
            return known;
        }
        let children = match self.syntax.body(rule).len() {
            1 => [self.operand(context, rule, &Side::BOTH); 2],
            _ => Side::BOTH.map(|side| self.operand(context, rule, &[side])),
        };
        self.children.insert((context, rule), children);
        children
    }

    /// The context of the child that is at the given ends of a rule.
    fn operand(&mut self, context: ContextId, rule: RuleId, ends: &[Side]) -> ContextId {
        let mut inner = self.all[FREE as usize].clone();
        for &side in ends.iter().filter(|&&side| self.syntax.is_open(rule, side)) {
            let outer_edge = &self.all[context as usize].edges[side as usize];
            inner.edges[side as usize].union_with(outer_edge);
            inner.top.union_with(outer_edge);
            if let Some(bans) = self.syntax.priorities.bans(rule, side) {
                inner.edges[side.opposite() as usize].union_with(&bans.edge);
                inner.top.union_with(&bans.top);
            }
        }
        *self.ids.entry(inner).or_insert_with_key(|inner| {
            self.all.push(inner.clone());
            self.all.len() as ContextId - 1
        })
    }
}

struct Copier<'a> {
    forest: &'a mut Forest,
    contexts: Contexts<'a>,
    copies: FxHashMap<(Node, ContextId), Node>,
    /// Copies that have no children yet, each after its original and context.
    pending: Vec<(Node, ContextId, Node)>,
    /// A choice with no pack.
    banned: Node,
}

impl Copier<'_> {
    /// Where nothing above restricts a node, the original will do.
    fn copy(&mut self, node: Node, context: ContextId) -> Node {
        if context == FREE || node == Node::NONE {
            return node;
        }
        if let Some(&known) = self.copies.get(&(node, context)) {
            return known;
        }
        let copy = self.new_copy(node, context);
        self.copies.insert((node, context), copy);
        copy
    }

    fn new_copy(&mut self, node: Node, context: ContextId) -> Node {
        let copy = match node.shape() {
            Shape::Token => return node,
            Shape::Branch(offset) => {
                let (rule, children) = self.forest.branch_at(offset);
                if !self.contexts.allows(context, rule) {
                    return self.banned;
                }
                self.forest.branch(rule, std::iter::repeat_n(Node::NONE, children.len()))
            }
            Shape::Choice(at) => {
                let choice = self.forest.choices[at].clone();
                self.forest.choice(choice.symbol, choice.tokens)
            }
        };
        self.pending.push((node, context, copy));
        copy
    }

    fn fill(&mut self, original: Node, context: ContextId, copy: Node) {
        if let (Shape::Branch(from), Shape::Branch(to)) = (original.shape(), copy.shape()) {
            let (rule, children) = self.forest.branch_at(from);
            let (count, [first, last]) = (children.len(), self.contexts.below(context, rule));
            for at in 0..count {
                let context = if at == 0 {
                    first
                } else if at + 1 == count {
                    last
                } else {
                    FREE
                };
                let child = self.copy(self.forest.branch_at(from).1[at], context);
                self.forest.set_child(to, at, child);
            }
            return;
        }
        let is_rest = self.forest.choice_at(original).is_some_and(|choice| choice.symbol.is_none());
        let mut packs = Vec::new();
        for pack in self.forest.packs(original).copied().collect::<Vec<Pack>>() {
            // The rest of a rule only carries the context of the rule's last child.
            let [first, last] = match is_rest {
                true => [FREE, context],
                false if self.contexts.allows(context, pack.rule) => self.contexts.below(context, pack.rule),
                false => continue,
            };
            let parts = [self.copy(pack.parts[0], first), self.copy(pack.parts[1], last)];
            packs.push(Pack { parts, ..pack });
        }
        self.forest.settle(copy, &mut packs);
    }
}
