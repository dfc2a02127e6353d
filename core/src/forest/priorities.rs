//! Applies priorities to a forest, exactly. The table prunes most banned trees, but not all.
//!
//! Whether a derivation is banned depends on the nodes above it, so a shared node is copied once for
//! each *context* that it stands in: the rules banned at its top and along its two edges.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::arena::{Forest, Node, Pack, Shape};
use crate::grammar::{RuleId, Side, Syntax};
use crate::source::{Budget, Result};

impl Forest {
    /// For a forest of branches alone. It is linear, as no node lies on the edge of two operands.
    pub(super) fn has_banned_branch(&self) -> bool {
        let syntax = &*self.syntax;
        let branch = |node: Option<&Node>| match node?.shape() {
            Shape::Branch(offset) => Some(self.branch_at(offset)),
            _ => None,
        };
        let is_banned = |rule: RuleId, children: &[Node], side: Side| {
            let bans = syntax.priorities.bans(rule, side)?;
            let (mut inner, mut banned) = (branch(side.of(children))?, &bans.top);
            while !banned.contains(inner.0.index()) {
                let inward = side.opposite();
                (inner, banned) =
                    (branch(inward.of(inner.1).filter(|_| syntax.is_open(inner.0, inward)))?, &bans.edge);
            }
            Some(())
        };
        self.branches()
            .any(|(rule, children)| Side::BOTH.iter().any(|&side| is_banned(rule, children, side).is_some()))
    }

    /// A copy of `root` without the banned derivations. Some of its choices may be left with no pack.
    pub(super) fn apply_priorities(&mut self, root: Node, budget: &Budget) -> Result<Node> {
        let syntax = self.syntax.clone();
        let banned = self.choice(None, 0..0);
        let mut copier = Copier {
            forest: self,
            contexts: Contexts::new(&syntax),
            copies: FxHashMap::default(),
            pending: Vec::new(),
            banned,
        };
        let root = copier.copy(root, FREE);
        while let Some((original, context, copy)) = copier.pending.pop() {
            budget.check_forest(copier.forest.size())?;
            copier.fill(original, context, copy);
        }
        Ok(root)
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
    fn copy(&mut self, node: Node, context: ContextId) -> Node {
        if node.is_token() || node == Node::NONE {
            return node;
        }
        *self.copies.entry((node, context)).or_insert_with(|| {
            let copy = match node.shape() {
                Shape::Branch(offset) => {
                    let (rule, children) = self.forest.branch_at(offset);
                    if !self.contexts.allows(context, rule) {
                        return self.banned;
                    }
                    self.forest.branch(rule, std::iter::repeat_n(Node::NONE, children.len()))
                }
                Shape::Choice(at) | Shape::Token(at) => {
                    let choice = self.forest.choices[at].clone();
                    self.forest.choice(choice.symbol, choice.tokens)
                }
            };
            self.pending.push((node, context, copy));
            copy
        })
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
        for pack in self.forest.packs(original).copied().collect::<Vec<Pack>>() {
            // The rest of a rule only carries the context of the rule's last child.
            let [first, last] = match is_rest {
                true => [FREE, context],
                false if self.contexts.allows(context, pack.rule) => self.contexts.below(context, pack.rule),
                false => continue,
            };
            let parts = [self.copy(pack.parts[0], first), self.copy(pack.parts[1], last)];
            self.forest.pack(copy, pack.rule, pack.pivot, parts);
        }
    }
}
