//! Where the nodes and edges of a graph go. This is the only file that knows graphlay.

use graphlay::{Direction, GraphBuilder, LayoutOptions, Size, TreeEdgeStyle, TreeOptions};
use unicode_width::UnicodeWidthStr;

use crate::render::view::printable;
use crate::report::picture::{Flow, Graph, Node, Shape};

/// The measures of 12-pixel monospaced text.
pub const LETTER: f64 = 7.3;
pub const LINE: f64 = 15.0;
pub const PADDING: f64 = 7.0;
/// Between the lines of a card and their notes.
pub const NOTE_GAP: f64 = 12.0;
/// What a notebook has room for in a window 1,000 pixels wide.
pub const PAGE_WIDTH: f64 = 800.0;

pub type Point = [f64; 2];

pub struct Layout {
    pub size: Point,
    /// The centre and the size of each node.
    pub nodes: Vec<[Point; 2]>,
    /// The corners of each edge, and the centre of its label.
    pub edges: Vec<(Vec<Point>, Option<Point>)>,
    /// The edges that have no corners and are written instead, each with the left end of that.
    pub references: Vec<(usize, Point)>,
}

pub fn width(text: &str) -> f64 {
    printable(text).width() as f64 * LETTER
}

pub fn badge_width(name: &str) -> f64 {
    width(name) + 8.0
}

impl Node {
    /// That of its widest line with a note.
    pub(super) fn annotated_width(&self) -> f64 {
        let annotated = self.lines.iter().enumerate().filter(|&(row, _)| self.note(row).is_some());
        annotated.map(|(_, (_, line))| width(line)).fold(0.0, f64::max)
    }
}

pub fn size(node: &Node) -> Point {
    let notes = node.notes.iter().map(|note| node.annotated_width() + NOTE_GAP + width(note));
    let widest = node.lines.iter().map(|(_, line)| width(line)).chain(notes).fold(0.0, f64::max);
    match node.shape {
        Shape::Dot => [9.0, 9.0],
        _ => [widest + 2.0 * PADDING + 2.0, node.lines.len() as f64 * LINE + PADDING],
    }
}

/// Fails with graphlay's reason.
pub fn layout(graph: &Graph) -> Result<Layout, String> {
    match graph.flow {
        Flow::Chart => return Ok(super::chart::layout(graph)),
        Flow::Automaton => return Ok(super::automaton::layout(graph)),
        Flow::Across | Flow::Tree => {}
    }
    let mut builder = GraphBuilder::new();
    let node = |node: &Node| {
        let [width, height] = size(node);
        builder.add_box(Size::new(width, height))
    };
    let ids: Vec<_> = graph.nodes.iter().map(node).collect();
    for edge in &graph.edges {
        let label_size = (!edge.label.is_empty()).then(|| Size::new(width(&edge.label) + 6.0, LINE));
        builder.add_edge(graphlay::Edge { label_size, ..graphlay::Edge::new(ids[edge.from], ids[edge.to]) });
    }
    let placed = match graph.flow {
        Flow::Tree => graphlay::tree::layout(&builder.build(), &tree_options()),
        _ => graphlay::layout(&builder.build(), &layered_options(graph)),
    };
    let placed = placed.map_err(|error| error.to_string())?;
    let point = |point: &graphlay::Point| [point.x - placed.bounds.min.x, point.y - placed.bounds.min.y];
    let mut layout = Layout {
        size: [placed.bounds.width(), placed.bounds.height()],
        nodes: placed
            .nodes
            .iter()
            .map(|node| [point(&node.center), [node.size.width, node.size.height]])
            .collect(),
        edges: placed
            .edges
            .iter()
            .map(|edge| (edge.points.iter().map(point).collect(), edge.label_anchor.as_ref().map(point)))
            .collect(),
        references: Vec::new(),
    };
    if graph.flow == Flow::Tree {
        // From foot to head, an edge cannot pass through the neighbours of its child.
        for (edge, (corners, _)) in graph.edges.iter().zip(&mut layout.edges) {
            let ([[from_x, from_y], from], [[to_x, to_y], to]) =
                (layout.nodes[edge.from], layout.nodes[edge.to]);
            *corners = vec![[from_x, from_y + from[1] / 2.0], [to_x, to_y - to[1] / 2.0]];
        }
    }
    Ok(layout)
}

fn tree_options() -> TreeOptions {
    let mut options = TreeOptions::default();
    (options.direction, options.edge_style) = (Direction::TopBottom, TreeEdgeStyle::Straight);
    (options.sibling_gap, options.subtree_gap, options.row_gap) = (10.0, 14.0, 24.0);
    options
}

fn layered_options(graph: &Graph) -> LayoutOptions {
    // A label that does not fit between two layers is moved far from its edge.
    let widest_label = graph.edges.iter().map(|edge| width(&edge.label)).fold(0.0, f64::max);
    let mut options = LayoutOptions::layered_default();
    (options.spacing.layer_gap, options.spacing.node_gap) = (widest_label + 34.0, 30.0);
    options
}
