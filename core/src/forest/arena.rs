//! The nodes of a forest, in flat arrays.
//!
//! A *branch* is a rule with its children, made while a parser has one stack. A *choice* holds every
//! derivation of one symbol over one stretch of tokens, as *packs*. A pack has at most two parts:
//! the rule's first child, and the rest, which for long rules is a choice without a symbol. That
//! keeps a forest cubic for rules of any length (Scott, Johnstone and Economopoulos 2007).

use std::ops::Range;
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use crate::cfg::{RuleId, SymbolId, Syntax};
use crate::source::Span;

/// A token, a branch or a choice, told apart by the two high bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Node(u32);

#[derive(Clone, Copy)]
pub enum Shape {
    Token,
    Branch(usize),
    Choice(usize),
}

const BRANCH: u32 = 1 << 30;
const CHOICE: u32 = 2 << 30;

impl Node {
    /// Fills a pack that has fewer than two parts.
    pub const NONE: Self = Self(u32::MAX);
    /// Stands for any node while a text is only recognised.
    pub const ANY: Self = Self(0);
    /// Stands for what came before a substring.
    pub const UNSEEN: Self = Self(BRANCH - 1);

    #[inline]
    pub fn shape(self) -> Shape {
        let index = (self.0 % BRANCH) as usize;
        match self.0 {
            ..BRANCH => Shape::Token,
            BRANCH..CHOICE => Shape::Branch(index),
            _ => Shape::Choice(index),
        }
    }

    #[inline]
    fn is_in(self, plain: &FixedBitSet) -> bool {
        self.is_token() || plain.contains((self.0 - BRANCH) as usize)
    }

    /// The position after a token. Where tokens overlap, one can span several positions.
    pub fn token_end(self) -> u32 {
        self.0 + 1
    }

    pub fn is_token(self) -> bool {
        self.0 < BRANCH
    }
}

#[derive(Clone, Debug)]
pub struct Choice {
    /// `None` for the rest of a rule.
    pub symbol: Option<SymbolId>,
    pub tokens: Range<u32>,
    packs: Range<u32>,
}

#[derive(Clone, Copy, Debug)]
pub struct Pack {
    pub rule: RuleId,
    /// The token position at which the second part starts.
    pub pivot: u32,
    pub parts: [Node; 2],
}

#[derive(Clone, Debug)]
pub struct Forest {
    pub syntax: Arc<Syntax>,
    /// For each position: the first byte of the tokens that start there, and the byte after those that end at the next.
    pub tokens: Vec<[u32; 2]>,
    /// For a terminal that stands for several literals, and the end of one of its tokens: the symbol of that literal.
    pub own_symbols: FxHashMap<(SymbolId, usize), SymbolId>,
    /// Each branch is its rule's number and then its children.
    words: Vec<Node>,
    pub(super) choices: Vec<Choice>,
    packs: Vec<Pack>,
    /// Whether some choice has more than one pack.
    pub(super) has_alternatives: bool,
    /// The branches known to have no choice below them. Like a token, each is one tree.
    plain: FixedBitSet,
}

impl Pack {
    #[inline]
    fn rank(&self) -> u64 {
        u64::from(self.rule.0) << 32 | u64::from(!self.pivot)
    }

    #[inline]
    pub fn parts(&self) -> &[Node] {
        match self.parts {
            [Node::NONE, _] => &[],
            [_, Node::NONE] => &self.parts[..1],
            _ => &self.parts,
        }
    }
}

impl Forest {
    pub fn new(syntax: Arc<Syntax>) -> Self {
        Self {
            syntax,
            tokens: Vec::new(),
            own_symbols: FxHashMap::default(),
            words: Vec::new(),
            choices: Vec::new(),
            packs: Vec::new(),
            has_alternatives: false,
            plain: FixedBitSet::new(),
        }
    }

    #[inline]
    pub fn token(&mut self, start: u32, end: u32) -> Node {
        self.tokens.push([start, end]);
        Node(self.tokens.len() as u32 - 1)
    }

    #[inline]
    pub fn branch(&mut self, rule: RuleId, children: impl Iterator<Item = Node>) -> Node {
        let node = Node(self.words.len() as u32 | BRANCH);
        self.words.push(Node(rule.0));
        self.words.extend(children);
        node
    }

    /// Like [`Self::branch`] with the first `length` of some nodes. It takes no turn that depends on the length.
    #[inline(always)]
    pub fn short_branch(&mut self, rule: RuleId, [first, second, third]: [Node; 3], length: usize) -> Node {
        let offset = self.words.len();
        self.words.extend_from_slice(&[Node(rule.0), first, second, third]);
        self.words.truncate(offset + 1 + length);
        Node(offset as u32 | BRANCH)
    }

    pub fn choice(&mut self, symbol: Option<SymbolId>, tokens: Range<u32>) -> Node {
        self.choices.push(Choice { symbol, tokens, packs: 0..0 });
        Node((self.choices.len() - 1) as u32 | CHOICE)
    }

    /// Gives a choice its packs. A parser finds them in an order that depends on its table, and some
    /// twice; here they are made distinct and sorted by rule, with the leftmost grouping first.
    pub fn settle(&mut self, choice: Node, packs: &mut Vec<Pack>) {
        packs.sort_unstable_by_key(Pack::rank);
        packs.dedup_by_key(|pack| pack.rank());
        self.set_new_packs(choice, packs);
    }

    #[inline]
    pub(super) fn set_new_packs(&mut self, choice: Node, packs: &mut Vec<Pack>) {
        self.has_alternatives |= packs.len() > 1;
        let first = self.packs.len() as u32;
        self.choices[(choice.0 - CHOICE) as usize].packs = first..first + packs.len() as u32;
        self.packs.append(packs);
    }

    /// The numbers of choices and of packs, for [`Self::truncate`].
    pub fn extent(&self) -> (usize, usize) {
        (self.choices.len(), self.packs.len())
    }

    /// Forgets the choices that were made since the forest had an extent.
    pub fn truncate(&mut self, (choices, packs): (usize, usize)) {
        self.choices.truncate(choices);
        self.packs.truncate(packs);
    }

    /// The first token of any choice with several packs.
    pub fn first_alternatives(&self) -> Option<u32> {
        self.choices.iter().filter(|choice| choice.packs.len() > 1).map(|choice| choice.tokens.start).min()
    }

    /// The part of the forest that can grow faster than the text.
    pub fn size(&self) -> usize {
        self.packs.len()
    }

    /// Whether node numbers could run out before the next few thousand tokens are read.
    pub fn is_full(&self) -> bool {
        self.words.len().max(self.packs.len()) > BRANCH as usize / 4 * 3
    }

    #[inline]
    pub(super) fn rule_at(&self, offset: usize) -> RuleId {
        RuleId(self.words[offset].0)
    }

    pub fn rule_of_branch(&self, node: Node) -> Option<RuleId> {
        match node.shape() {
            Shape::Branch(offset) => Some(self.rule_at(offset)),
            Shape::Token | Shape::Choice(_) => None,
        }
    }

    #[inline]
    pub(super) fn branch_at(&self, offset: usize) -> (RuleId, &[Node]) {
        let rule = self.rule_at(offset);
        (rule, &self.words[offset + 1..][..self.syntax.body(rule).len()])
    }

    pub(super) fn set_child(&mut self, offset: usize, child: usize, node: Node) {
        self.words[offset + 1 + child] = node;
    }

    /// Lets later passes skip the parts of the text that were parsed on one stack.
    pub(super) fn find_plain_branches(&mut self) {
        let mut plain = FixedBitSet::with_capacity(self.words.len());
        for (offset, _, children) in self.branches() {
            plain.set(offset, children.iter().all(|&child| child.is_in(&plain)));
        }
        self.plain = plain;
    }

    #[inline]
    pub(super) fn is_plain(&self, node: Node) -> bool {
        node.is_in(&self.plain)
    }

    /// Every branch with its offset, in the order of making.
    pub fn branches(&self) -> impl Iterator<Item = (usize, RuleId, &[Node])> {
        // Each step waits for the length of the last rule, so that is kept one load away.
        let lengths: Vec<usize> =
            (0..self.syntax.rules.len()).map(|rule| self.syntax.body(RuleId::new(rule)).len()).collect();
        let mut next = 0;
        std::iter::from_fn(move || {
            let (offset, rule) = (next, RuleId(self.words.get(next)?.0));
            next += 1 + lengths[rule.index()];
            Some((offset, rule, &self.words[offset + 1..next]))
        })
    }

    /// None for anything but a choice.
    #[inline]
    pub fn packs(&self, node: Node) -> std::slice::Iter<'_, Pack> {
        let range = self
            .choice_at(node)
            .map_or(0..0, |choice| choice.packs.start as usize..choice.packs.end as usize);
        self.packs[range].iter()
    }

    #[inline]
    pub fn choice_at(&self, node: Node) -> Option<&Choice> {
        self.choices.get(node.0.checked_sub(CHOICE)? as usize)
    }

    pub(super) fn choice_nodes(&self) -> impl Iterator<Item = Node> + use<> {
        (0..self.choices.len() as u32).map(|choice| Node(choice | CHOICE))
    }

    /// Gives a node the children or the packs of a copy of it.
    pub(super) fn overwrite(&mut self, node: Node, copy: Node) {
        match (node.shape(), copy.shape()) {
            (Shape::Branch(to), Shape::Branch(from)) => {
                let last = from + self.branch_at(from).1.len();
                self.words.copy_within(from..=last, to);
            }
            (Shape::Choice(to), Shape::Choice(from)) => self.choices[to] = self.choices[from].clone(),
            _ => unreachable!("a copy has the shape of its original"),
        }
    }

    /// Keeps some of a choice's packs, in a new order.
    pub(super) fn set_packs(&mut self, node: Node, kept: &[Pack]) {
        let Shape::Choice(choice) = node.shape() else { return };
        let packs = &mut self.choices[choice].packs;
        packs.end = packs.start + kept.len() as u32;
        self.packs[packs.start as usize..packs.end as usize].copy_from_slice(kept);
    }

    /// Each way to derive a branch or a choice: the rule, and the nodes that it is made of.
    #[inline]
    pub fn derivations(&self, node: Node) -> impl Iterator<Item = (RuleId, &[Node])> {
        let branch = match node.shape() {
            Shape::Branch(offset) => Some(self.branch_at(offset)),
            _ => None,
        };
        branch.into_iter().chain(self.packs(node).map(|pack| (pack.rule, pack.parts())))
    }

    /// The nodes of all its derivations.
    #[inline]
    pub(super) fn parts(&self, node: Node) -> impl Iterator<Item = Node> {
        let children = match node.shape() {
            Shape::Branch(offset) => self.branch_at(offset).1,
            _ => &[],
        };
        let packs = self.packs(node).as_slice();
        let packed = (0..2 * packs.len()).map(|at| packs[at / 2].parts[at % 2]);
        children.iter().copied().chain(packed.filter(|&part| part != Node::NONE))
    }

    /// Numbers the branches and choices below [`Self::slots`], for tables about them.
    #[inline]
    pub fn slot(&self, node: Node) -> usize {
        (node.0 % BRANCH) as usize + if node.0 >= CHOICE { self.words.len() } else { 0 }
    }

    pub fn slots(&self) -> usize {
        self.words.len() + self.choices.len()
    }

    pub(super) fn node_in(&self, slot: u32) -> Node {
        Node(slot.checked_sub(self.words.len() as u32).map_or(slot | BRANCH, |choice| choice | CHOICE))
    }

    /// The symbol of a token that a rule has as `terminal`.
    #[inline]
    pub(super) fn symbol_of(&self, token: Node, terminal: SymbolId) -> SymbolId {
        if self.own_symbols.is_empty() {
            return terminal;
        }
        let end = self.tokens[token.0 as usize][1] as usize;
        self.own_symbols.get(&(terminal, end)).copied().unwrap_or(terminal)
    }

    /// The position after a node, unless it is a branch with no token in it.
    pub fn end_of(&self, node: Node) -> Option<u32> {
        let mut pending = vec![node];
        while let Some(node) = pending.pop() {
            match node.shape() {
                Shape::Token => return Some(node.token_end()),
                Shape::Choice(choice) => return Some(self.choices[choice].tokens.end),
                Shape::Branch(offset) => pending.extend(self.branch_at(offset).1),
            }
        }
        None
    }

    /// The bytes of some tokens. No tokens stand right after the one before them.
    pub fn span(&self, tokens: Range<u32>) -> Span {
        let end = tokens.end.checked_sub(1).map_or(0, |last| self.tokens[last as usize][1] as usize);
        if tokens.is_empty() { end..end } else { self.tokens[tokens.start as usize][0] as usize..end }
    }
}
