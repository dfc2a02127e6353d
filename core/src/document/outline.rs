//! A tree that can be changed in one place without a visit to the rest: a node knows its length, and
//! where its children start within it.

use fixedbitset::FixedBitSet;

use crate::cfg::{RuleId, SymbolId};
use crate::forest::{Kind, Tree, Trees};
use crate::source::Span;
use crate::support::id;

id! {
    NodeId
}

/// A node of a tree in preorder.
#[derive(Clone, Debug)]
pub struct Piece {
    pub symbol: SymbolId,
    /// A token has none.
    pub rule: Option<RuleId>,
    pub span: Span,
    /// How many pieces it has, with itself.
    pub size: usize,
    /// The number of its last token, plus one.
    pub position: u32,
    pub is_landmark: bool,
}

/// `first` is the number of the tree's first token.
pub fn pieces(trees: &Trees, tree: &Tree, first: u32) -> Vec<Piece> {
    let pieces = tree.nodes.iter().enumerate().map(|(at, node)| Piece {
        symbol: node.symbol,
        rule: if let Kind::Rule(rule) = node.kind { Some(rule) } else { None },
        span: trees.forest.span(node.tokens.start.max(first)..node.tokens.end.max(first)),
        size: node.end as usize - at,
        position: node.tokens.end,
        is_landmark: false,
    });
    pieces.collect()
}

impl Piece {
    pub fn note_landmark(&mut self, landmarks: &FixedBitSet) {
        self.is_landmark = self.rule.is_none()
            && self.position.checked_sub(1).is_some_and(|token| landmarks.contains(token as usize));
    }
}

#[derive(Clone)]
pub struct Node {
    pub symbol: SymbolId,
    pub is_landmark: bool,
    length: u32,
    /// Each with its distance from the start of this node.
    children: Vec<(u32, NodeId)>,
}

/// A node with the byte at which it starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Spot {
    start: usize,
    node: NodeId,
}

#[derive(Clone)]
pub struct Outline {
    /// Those that were replaced stay until the next full parse.
    nodes: Vec<Node>,
    root: Spot,
    first_size: usize,
}

impl Outline {
    pub fn new(pieces: &[Piece]) -> Self {
        let mut outline =
            Self { nodes: Vec::new(), root: Spot { start: 0, node: NodeId(0) }, first_size: pieces.len() };
        outline.root = outline.add(pieces, 0)[0];
        outline
    }

    /// Adds some trees. An empty node stands after the token before it, but not before its parent or `floor`.
    fn add(&mut self, pieces: &[Piece], floor: usize) -> Vec<Spot> {
        let (mut roots, mut open) = (Vec::new(), Vec::<(usize, Spot)>::new());
        for (at, piece) in pieces.iter().enumerate() {
            while open.pop_if(|(end, _)| *end == at).is_some() {}
            let parent = open.last().map(|&(_, parent)| parent);
            let spot = Spot {
                start: piece.span.start.max(parent.map_or(floor, |parent| parent.start)),
                node: NodeId::new(self.nodes.len()),
            };
            match parent {
                Some(parent) => self.nodes[parent.node.index()]
                    .children
                    .push(((spot.start - parent.start) as u32, spot.node)),
                None => roots.push(spot),
            }
            let Piece { symbol, is_landmark, .. } = *piece;
            self.nodes.push(Node {
                symbol,
                is_landmark,
                length: piece.span.len() as u32,
                children: Vec::new(),
            });
            open.push((at + piece.size, spot));
        }
        roots
    }

    pub fn is_mostly_waste(&self) -> bool {
        self.nodes.len() > 3 * self.first_size + 10_000
    }

    pub fn node(&self, spot: Spot) -> &Node {
        &self.nodes[spot.node.index()]
    }

    pub fn span(&self, spot: Spot) -> Span {
        spot.start..spot.start + self.node(spot).length as usize
    }

    pub fn children(&self, parent: Spot) -> impl DoubleEndedIterator<Item = Spot> + ExactSizeIterator {
        self.node(parent)
            .children
            .iter()
            .map(move |&(offset, node)| Spot { start: parent.start + offset as usize, node })
    }

    pub fn child(&self, parent: Spot, number: usize) -> Spot {
        let (offset, node) = self.node(parent).children[number];
        Spot { start: parent.start + offset as usize, node }
    }

    /// The root, and each node on a path from it.
    pub fn spots(&self, path: &[usize]) -> Vec<Spot> {
        let mut spots = vec![self.root];
        path.iter().enumerate().for_each(|(depth, &number)| spots.push(self.child(spots[depth], number)));
        spots
    }

    pub fn spot(&self, path: &[usize]) -> Spot {
        path.iter().fold(self.root, |parent, &number| self.child(parent, number))
    }

    /// The path to the last token that starts at or before a byte, as far as there is one.
    pub fn path_to(&self, offset: usize) -> Vec<usize> {
        let (mut path, mut spot) = (Vec::new(), self.root);
        loop {
            let children = &self.node(spot).children;
            let reached = children.partition_point(|&(start, _)| spot.start + start as usize <= offset);
            let Some(number) =
                children[..reached].iter().rposition(|&(_, child)| self.nodes[child.index()].length > 0)
            else {
                return path;
            };
            path.push(number);
            spot = self.child(spot, number);
        }
    }

    pub fn preorder(&self) -> impl Iterator<Item = Spot> {
        let mut pending = vec![self.root];
        std::iter::from_fn(move || pending.pop().inspect(|&spot| pending.extend(self.children(spot).rev())))
    }

    /// Puts some trees in the place of a node below the root. They begin where it did, and end `growth` later.
    pub fn splice(&mut self, path: &[usize], pieces: &[Piece], growth: isize) {
        let spots = self.spots(path);
        let (parent, number) = (spots[path.len() - 1], path[path.len() - 1]);
        for (spot, &number) in spots.iter().zip(path) {
            let node = &mut self.nodes[spot.node.index()];
            node.length = node.length.wrapping_add_signed(growth as i32);
            node.children[number + 1..]
                .iter_mut()
                .for_each(|(offset, _)| *offset = offset.wrapping_add_signed(growth as i32));
        }
        let new = self
            .add(pieces, parent.start)
            .into_iter()
            .map(|spot| ((spot.start - parent.start) as u32, spot.node));
        self.nodes[parent.node.index()].children.splice(number..=number, new);
    }
}
