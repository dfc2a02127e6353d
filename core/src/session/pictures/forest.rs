//! The picture of a parse: its only tree, or its shared forest with the ambiguous nodes marked, after its trees if those are few.

use super::comparison::compared;
use super::{Room, short};
use crate::forest::{Count, Trees};
use crate::report::picture::{Drawing, Flow, Graph, Mark, Node, Shape};
use crate::report::{Picture, Tree};
use crate::session::parsing::owned_tree;
use crate::source::{Budget, Result};

pub(super) const LABEL: usize = 24;
/// So many trees are drawn one by one.
const COMPARED: u64 = 4;

impl Tree {
    /// The tree, drawn from its root down.
    pub fn picture(&self) -> Picture {
        let mut graph = Graph::new(Flow::Tree);
        let mut pending = vec![(None, self.root())];
        while let Some((parent, node)) = pending.pop() {
            let drawn = graph.add(match node.text() {
                Some(text) => token(node.symbol(), text),
                None if node.affixes().is_empty() => named(node.symbol(), node.label(), Mark::Plain),
                None => named(node.symbol(), Some(&node.affixes().join(", ")), Mark::Plain),
            });
            parent.into_iter().for_each(|parent| _ = graph.connect(parent, drawn));
            let children: Vec<_> = node.children().collect();
            if children.is_empty() && node.text().is_none() {
                let empty = graph.add(named("ε", None, Mark::Plain));
                graph.connect(drawn, empty);
            }
            pending.extend(children.into_iter().rev().map(|child| (Some(drawn), child)));
        }
        graph.picture("the parse tree", None)
    }
}

pub(super) fn named(symbol: &str, detail: Option<&str>, mark: Mark) -> Node {
    let lines = [(mark, short(symbol, LABEL))]
        .into_iter()
        .chain(detail.map(|detail| (Mark::Faint, short(detail, LABEL))));
    Node { shape: Shape::Pill, mark, lines: lines.collect(), ..Node::default() }
}

pub(super) fn token(symbol: &str, text: &str) -> Node {
    let lines = [(Mark::Strong, short(text, LABEL))]
        .into_iter()
        .chain((symbol != text).then(|| (Mark::Faint, short(symbol, LABEL))));
    Node { mark: Mark::Token, lines: lines.collect(), ..Node::default() }
}

/// `None` if the text is too long for a page.
pub fn trees(trees: &Trees, text: &str, room: Room, budget: &Budget) -> Result<Option<Picture>> {
    if room == Room::Page && trees.forest.tokens.len() > 40 {
        return Ok(None);
    }
    if trees.count == Count::from(1)
        && let Some(tree) = trees.readings(room.pick(200, 20_000)).next()
    {
        return Ok(Some(owned_tree(trees, &tree, text).picture()));
    }
    let syntax = &trees.forest.syntax;
    let nodes = trees.shared(room.pick(70, 600), budget)?;
    let mut graph = Graph::new(Flow::Chart);
    for shared in &nodes {
        budget.check()?;
        let (name, covered) =
            (&syntax.symbol(shared.symbol).name, &text[trees.forest.span(shared.tokens.clone())]);
        let node = match &shared.alternatives {
            _ if syntax.is_terminal(shared.symbol) => token(name, covered),
            alternatives => {
                let mark = if alternatives.as_ref().is_some_and(|all| all.len() > 1) {
                    Mark::Ambiguous
                } else {
                    Mark::Plain
                };
                let beginning = &covered[..covered.floor_char_boundary(LABEL * LABEL)];
                let covered = beginning.split_whitespace().take(LABEL).collect::<Vec<_>>().join(" ");
                // A chart shows what a node covers by where it stands, if its tokens are drawn.
                let is_needed = alternatives.is_none() || room == Room::Unbounded;
                let detail =
                    if shared.tokens.is_empty() { Some("ε") } else { is_needed.then_some(covered.as_str()) };
                Node { is_hollow: alternatives.is_none(), ..named(name, detail, mark) }
            }
        };
        graph.add(Node { position: shared.tokens.start + shared.tokens.end, ..node });
    }
    for (at, alternatives) in
        nodes.iter().enumerate().filter_map(|(at, node)| Some((at, node.alternatives.as_ref()?)))
    {
        for children in alternatives {
            let mut parent = at;
            if alternatives.len() > 1 {
                // An alternative stands above the middle of its children.
                let sum: u32 = children.iter().map(|&child| graph.nodes[child].position).sum();
                let position = sum.checked_div(children.len() as u32).unwrap_or(graph.nodes[at].position);
                parent =
                    graph.add(Node { shape: Shape::Dot, mark: Mark::Ambiguous, position, ..Node::default() });
                graph.connect(at, parent).mark = Mark::Ambiguous;
            }
            for &child in children {
                // The operators of an alternative are far below it, and say the least.
                let is_aside = parent != at && children.len() > 1 && syntax.is_terminal(nodes[child].symbol);
                graph.connect(parent, child).mark = if is_aside { Mark::Faint } else { Mark::Plain };
            }
        }
    }
    let caption = graph
        .nodes
        .iter()
        .any(|node| node.is_hollow)
        .then(|| "only the top of the forest is drawn".to_owned());
    let readings: Vec<_> = match room {
        Room::Page | Room::File if trees.count <= Count::from(COMPARED) => trees.readings(2000).collect(),
        _ => Vec::new(),
    };
    let titled: Vec<_> = (1..).zip(&readings).map(|(at, tree)| (format!("tree {at}"), tree)).collect();
    Ok(Some(
        match compared(trees, &titled, text).filter(|_| trees.count == Count::from(titled.len() as u64)) {
            Some(panels) => Picture {
                title: format!("{} trees side by side, and the shared forest", panels.len()),
                caption,
                drawing: Drawing::Trees(panels, Some(graph)),
            },
            None => graph.picture("the shared forest", caption),
        },
    ))
}
