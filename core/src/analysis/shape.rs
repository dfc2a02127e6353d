//! The trees of a text in a form that outlasts its grammar, to tell whether an edit has regrouped it.

use crate::forest::{Kind, Tree, Trees};
use crate::grammar::Text;
use crate::source::Span;

/// A text with more trees is only counted.
const TREES: usize = 16;
const NODES: usize = 1_000;
const NODES_FOR_A_TOKEN: usize = 64;

pub struct Shape {
    text: Text,
    trees: Vec<Outline>,
}

/// One tree, without its empty nodes.
struct Outline {
    tokens: Vec<Span>,
    /// In preorder.
    nodes: Vec<Node>,
}

#[derive(PartialEq, Eq)]
struct Node {
    span: Span,
    has_several_children: bool,
    symbol: Text,
}

impl Shape {
    /// `None` if the trees are too many or too large.
    pub fn of(trees: &Trees, text: &Text) -> Option<Self> {
        if trees.count > (TREES as u64).into() {
            return None;
        }
        let limit = NODES + NODES_FOR_A_TOKEN * trees.forest.tokens.len();
        let outlines: Vec<Outline> = trees.readings(limit).map(|tree| Outline::of(&tree, trees)).collect();
        (trees.count == (outlines.len() as u64).into()).then(|| Self { text: text.clone(), trees: outlines })
    }

    /// A tree that only this one has, and one that only `other` has. Trees with the same brackets differ only if `by_names`,
    /// since other rules for the same grouping are no news.
    pub fn difference(&self, other: &Self, by_names: bool) -> Option<[String; 2]> {
        let differing = |with_names: bool| {
            let only = |this: &Self, that: &Self| {
                let own = this
                    .trees
                    .iter()
                    .find(|tree| !that.trees.iter().any(|twin| tree.is_like(twin, with_names)))?;
                Some(own.written(&this.text, with_names))
            };
            Some([only(self, other)?, only(other, self)?])
        };
        differing(false).or_else(|| if by_names { differing(true) } else { None })
    }
}

impl Outline {
    fn of(tree: &Tree, trees: &Trees) -> Self {
        let mut outline = Self { tokens: Vec::new(), nodes: Vec::new() };
        for (at, node) in tree.nodes.iter().enumerate().filter(|(_, node)| !node.tokens.is_empty()) {
            if node.kind == Kind::Token {
                outline.tokens.push(trees.forest.span(node.tokens.clone()));
                continue;
            }
            outline.nodes.push(Node {
                span: trees.forest.span(node.tokens.clone()),
                has_several_children: tree
                    .children(at)
                    .filter(|&child| !tree.nodes[child].tokens.is_empty())
                    .nth(1)
                    .is_some(),
                symbol: trees.forest.syntax.symbol(node.symbol).name.clone(),
            });
        }
        outline
    }

    /// Those that get brackets.
    fn shown(&self, with_names: bool) -> impl Iterator<Item = &Node> {
        self.nodes.iter().filter(move |node| with_names || node.has_several_children)
    }

    fn is_like(&self, other: &Self, with_names: bool) -> bool {
        let has_same_nodes = match with_names {
            true => self.nodes == other.nodes,
            false => self.shown(false).map(|node| &node.span).eq(other.shown(false).map(|node| &node.span)),
        };
        has_same_nodes && self.tokens == other.tokens
    }

    /// As a parse's `readings` are, or with the name of every node before its bracket.
    fn written(&self, text: &str, with_names: bool) -> String {
        let (mut words, mut nodes, mut ends) = (Vec::new(), self.shown(with_names).peekable(), Vec::new());
        for token in &self.tokens {
            let mut word = String::new();
            while let Some(node) = nodes.next_if(|node| node.span.start < token.end) {
                word += if with_names { &node.symbol } else { "" };
                word.push('[');
                ends.push(node.span.end);
            }
            word += &text[token.clone()];
            while ends.pop_if(|end| *end <= token.end).is_some() {
                word.push(']');
            }
            words.push(word);
        }
        words.join(" ")
    }
}
