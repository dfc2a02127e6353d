//! A few trees of one text side by side, with the nodes marked that not all of them have.

use rustc_hash::FxHashSet;

use super::forest::{LABEL, named, token};
use super::short;
use crate::analysis::{TwoTrees, own_nodes};
use crate::forest::{Kind, Tree, TreeNode, Trees};
use crate::report::Picture;
use crate::report::picture::{Drawing, Flow, Graph, Mark, Node};

/// Trees whose nodes take more letters than this are drawn without what all have in common.
const LETTERS: usize = 200;
/// If that leaves more nodes than this, they are not drawn.
const NODES: usize = 120;

/// `None` if they are too large, or differ only in what a tree does not show, such as layout.
pub(super) fn compared(
    trees: &Trees,
    titled: &[(String, &Tree)],
    text: &str,
) -> Option<Vec<(String, Graph)>> {
    let letters = |node: &TreeNode| trees.forest.syntax.symbol(node.symbol).name.len().min(LABEL) + 3;
    let is_condensed = titled.iter().any(|(_, tree)| tree.nodes.iter().map(letters).sum::<usize>() > LETTERS);
    let mut panels = Vec::new();
    for (title, tree) in titled {
        let mut differing = FxHashSet::default();
        for (_, other) in titled {
            differing.extend(own_nodes(tree, other).into_iter().map(|(at, _)| at));
        }
        panels.push((title.clone(), drawn(trees, tree, &differing, text, is_condensed)));
    }
    let looks_alike = panels.iter().all(|(_, graph)| *graph == panels[0].1);
    (!looks_alike && panels.iter().all(|(_, graph)| graph.nodes.len() <= NODES)).then_some(panels)
}

pub fn two_readings(trees: &TwoTrees, titles: [String; 2], text: &str) -> Option<Picture> {
    let titled: Vec<_> = titles.iter().map(|title| short(title, 2 * LABEL)).zip(&trees.pair).collect();
    let drawing = Drawing::Trees(compared(&trees.of, &titled, text)?, None);
    Some(Picture { title: "two trees side by side".to_owned(), caption: None, drawing })
}

/// Condensed, it begins at the lowest node above all that differ, and a node with none of those below it only has its text.
fn drawn(trees: &Trees, tree: &Tree, differing: &FxHashSet<usize>, text: &str, is_condensed: bool) -> Graph {
    let below =
        |at: usize| differing.iter().filter(|&own| (at..tree.nodes[at].end as usize).contains(own)).count();
    let mut root = 0;
    while is_condensed
        && !differing.is_empty()
        && let Some(child) = tree.children(root).find(|&child| below(child) == differing.len())
    {
        root = child;
    }
    let mut graph = Graph::new(Flow::Tree);
    let mut pending: Vec<(Option<usize>, usize)> = vec![(None, root)];
    while let Some((parent, at)) = pending.pop() {
        let node = &tree.nodes[at];
        let (name, covered) =
            (&trees.forest.syntax.symbol(node.symbol).name, &text[trees.forest.span(node.tokens.clone())]);
        let is_summary = is_condensed && at != root && below(at) == 0;
        let mark = if differing.contains(&at) { Mark::Differs } else { Mark::Plain };
        let own = graph.add(match node.kind {
            Kind::Token => token(name, covered),
            _ if is_summary => summary(name, covered),
            _ => named(name, None, mark),
        });
        if let Some(parent) = parent {
            let mark = graph.nodes[parent].mark;
            graph.connect(parent, own).mark = mark;
        }
        let children: Vec<usize> = tree.children(at).filter(|_| !is_summary).collect();
        if children.is_empty() && node.kind != Kind::Token && !is_summary {
            let empty = graph.add(named("ε", None, Mark::Plain));
            graph.connect(own, empty).mark = mark;
        }
        pending.extend(children.into_iter().rev().map(|child| (Some(own), child)));
    }
    graph
}

fn summary(name: &str, covered: &str) -> Node {
    let words: Vec<&str> = covered.split_whitespace().take(LABEL).collect();
    named(name, Some(&if words.is_empty() { "ε".to_owned() } else { words.join(" ") }), Mark::Plain)
}
