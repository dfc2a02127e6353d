//! A parse tree that owns its texts. It is a flat list, so that no depth can overflow a stack.

use std::fmt;
use std::ops::Range;

use serde::{Deserialize, Serialize};

/// One parse tree. The items of a list are all children of one node.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Tree {
    /// In preorder, and never empty.
    pub(crate) nodes: Vec<Entry>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Entry {
    pub symbol: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub label: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub text: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub affixes: Vec<String>,
    pub start: usize,
    pub end: usize,
    /// The nodes of its subtree, itself included.
    pub size: usize,
}

/// A node of a [`Tree`].
#[derive(Clone, Copy)]
pub struct Node<'a> {
    subtree: &'a [Entry],
}

impl Tree {
    /// The node of the start symbol.
    pub fn root(&self) -> Node<'_> {
        Node { subtree: &self.nodes }
    }

    /// Every node, parents before children, from left to right.
    pub fn nodes(&self) -> impl Iterator<Item = Node<'_>> {
        (0..self.nodes.len()).map(|at| Node { subtree: &self.nodes[at..][..self.nodes[at].size] })
    }
}

impl<'a> Node<'a> {
    /// A name, or a literal's text.
    pub fn symbol(self) -> &'a str {
        &self.subtree[0].symbol
    }

    /// The label of the node's rule.
    pub fn label(self) -> Option<&'a str> {
        self.subtree[0].label.as_deref()
    }

    /// The text of a token; `None` for any other node.
    pub fn text(self) -> Option<&'a str> {
        self.subtree[0].text.as_deref()
    }

    /// The values of its affixes, as an affix grammar writes them. A long one is cut short.
    pub fn affixes(self) -> &'a [String] {
        &self.subtree[0].affixes
    }

    /// The bytes of the parsed text that the node covers.
    pub fn span(self) -> Range<usize> {
        self.subtree[0].start..self.subtree[0].end
    }

    /// From left to right.
    pub fn children(self) -> impl Iterator<Item = Node<'a>> {
        let mut rest = &self.subtree[1..];
        std::iter::from_fn(move || rest.split_off(..rest.first()?.size).map(|subtree| Node { subtree }))
    }
}

impl fmt::Debug for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}@{:?}", self.symbol(), self.span())
    }
}
