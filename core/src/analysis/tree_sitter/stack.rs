//! tree-sitter's graph of stacks. Where two ways meet it keeps the first, unless the other has a higher dynamic
//! precedence or is divided otherwise. So the order of all operations here decides on the tree.

use smallvec::{SmallVec, smallvec};

use super::subtrees::{SubtreeId, Subtrees};
use super::table::Number;
use crate::source::{Budget, Result};

#[derive(Clone)]
pub struct Vertex {
    pub state: Number,
    /// The byte after its last token.
    pub position: u32,
    /// The highest sum of dynamic precedences on a way down.
    pub dynamic: i32,
    links: SmallVec<[Link; 1]>,
}

#[derive(Clone, Copy)]
struct Link {
    below: usize,
    subtree: SubtreeId,
}

/// The subtrees on one way down, the first of the text first.
pub type Path = SmallVec<[SubtreeId; 8]>;

/// Vertices, each with the ways to it. There is seldom more than one.
pub type Ends = SmallVec<[(usize, SmallVec<[Path; 1]>); 1]>;

pub struct Stack {
    /// The first is the bottom.
    pub vertices: Vec<Vertex>,
    pub subtrees: Subtrees,
    /// The most that any vertex has.
    pub most_links: usize,
}

impl Stack {
    pub fn new(state: Number) -> Self {
        Self {
            vertices: vec![Vertex { state, position: 0, dynamic: 0, links: SmallVec::new() }],
            subtrees: Subtrees::default(),
            most_links: 0,
        }
    }

    pub fn push(&mut self, below: usize, subtree: SubtreeId, state: Number) -> usize {
        let link = Link { below, subtree };
        self.vertices.push(Vertex {
            state,
            position: self.subtrees[subtree].end,
            dynamic: self.sum(link),
            links: smallvec![link],
        });
        self.vertices.len() - 1
    }

    fn sum(&self, link: Link) -> i32 {
        self.vertices[link.below].dynamic.saturating_add(self.subtrees[link.subtree].dynamic)
    }

    /// Each vertex that lies some symbols below one, with the ways to it. Extras do not count. No count means the bottom.
    pub fn pop(&self, top: usize, count: Option<usize>, budget: &Budget) -> Result<Ends> {
        let mut found = Ends::new();
        let mut ways: SmallVec<[_; 1]> = smallvec![(top, Path::new(), 0)];
        while !ways.is_empty() {
            budget.check_forest(ways.len() * 16)?;
            let mut branches = Vec::new();
            ways.retain_mut(|(vertex, path, length)| {
                let links = &self.vertices[*vertex].links;
                if count.map_or(links.is_empty(), |count| count == *length) {
                    path.reverse();
                    match found.iter_mut().find(|(end, _)| end == vertex) {
                        Some((_, paths)) => paths.push(std::mem::take(path)),
                        None => found.push((*vertex, smallvec![std::mem::take(path)])),
                    }
                    return false;
                }
                let longer = |link: &Link| *length + usize::from(!self.subtrees[link.subtree].is_extra);
                for link in links.iter().skip(1) {
                    branches.push((
                        link.below,
                        path.iter().copied().chain([link.subtree]).collect(),
                        longer(link),
                    ));
                }
                let Some(first) = links.first() else { return false };
                path.push(first.subtree);
                (*vertex, *length) = (first.below, longer(first));
                true
            });
            ways.extend(branches);
        }
        Ok(found)
    }

    fn are_alike(&self, one: usize, other: usize) -> bool {
        let [one, other] = [one, other].map(|vertex| &self.vertices[vertex]);
        (one.state, one.position) == (other.state, other.position)
    }

    /// Gives a vertex the ways of another, if the two have one state at one byte.
    pub fn merge(&mut self, kept: usize, other: usize) -> bool {
        if !self.are_alike(kept, other) {
            return false;
        }
        let mut pending: Vec<(usize, Link)> =
            self.vertices[other].links.iter().rev().map(|&link| (kept, link)).collect();
        while let Some((vertex, link)) = pending.pop() {
            let is_twin = |own: &Link| {
                self.subtrees.are_equivalent(own.subtree, link.subtree)
                    && self.are_alike(own.below, link.below)
            };
            let twin = self.vertices[vertex].links.iter().position(is_twin);
            match twin.map(|at| (at, self.vertices[vertex].links[at])) {
                _ if link.below == vertex => continue,
                None => {
                    self.vertices[vertex].links.push(link);
                    self.most_links = self.most_links.max(self.vertices[vertex].links.len());
                }
                Some((at, own)) if own.below == link.below => {
                    if self.subtrees[link.subtree].dynamic > self.subtrees[own.subtree].dynamic {
                        self.subtrees.note_rival(link.subtree, own.subtree);
                        (self.vertices[vertex].links[at], self.vertices[vertex].dynamic) =
                            (link, self.sum(link));
                    } else {
                        self.subtrees.note_rival(own.subtree, link.subtree);
                    }
                    continue;
                }
                Some((_, own)) => {
                    self.subtrees.note_rival(own.subtree, link.subtree);
                    pending.extend(
                        self.vertices[link.below].links.iter().rev().map(|&lower| (own.below, lower)),
                    );
                }
            }
            self.vertices[vertex].dynamic = self.vertices[vertex].dynamic.max(self.sum(link));
        }
        true
    }
}
