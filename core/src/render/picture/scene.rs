//! A picture as boxes, lines and words at their places, which SVG and TikZ both write out.

use super::automaton::ARROW;
use super::layout::{LINE, Layout, NOTE_GAP, PADDING, PAGE_WIDTH, Point, badge_width, layout, width};
use crate::report::Picture;
use crate::report::picture::{Drawing, Edge, Flow, Frame, Graph, Mark, Node, Shape};

/// Between two trees.
const GAP: f64 = 28.0;
/// A row of trees may be this wide, since to shrink them a little is better than to part them.
const ROW_WIDTH: f64 = 1.45 * PAGE_WIDTH;

#[derive(Clone, Default)]
pub struct Scene {
    pub size: Point,
    /// From the back to the front, each with the place that its own measures start from.
    pub figures: Vec<(Point, Figure)>,
}

#[derive(Clone)]
pub enum Figure {
    /// Its place is its top left corner.
    Box {
        size: Point,
        radius: f64,
        mark: Mark,
        fill: Fill,
        is_dashed: bool,
    },
    Line {
        corners: Vec<Point>,
        mark: Mark,
        is_dashed: bool,
        has_arrow: bool,
    },
    /// Its place is on its baseline.
    Text {
        text: String,
        mark: Mark,
        is_centred: bool,
    },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fill {
    None,
    Tint,
    Solid,
    /// The colour of the page, with no border.
    Ground,
}

impl Scene {
    /// A railroad diagram has only its caption here.
    pub fn of(picture: &Picture) -> Self {
        let (mut scene, graphs) = match &picture.drawing {
            Drawing::Railroad(_) => (Self::default(), Vec::new()),
            Drawing::Graph(graph) | Drawing::Steps(graph, _) => (Self::of_graph(graph), vec![graph]),
            Drawing::Trees(trees, forest) => {
                let mut scene = Self::side_by_side(trees);
                if let Some(forest) = forest {
                    scene.add([0.0, scene.size[1] + GAP], Self::titled("the shared forest", forest));
                }
                (scene, trees.iter().map(|(_, tree)| tree).chain(forest).collect())
            }
        };
        scene.add_notes(&graphs, picture.caption.as_deref());
        scene
    }

    /// The picture after each of its steps, with a caption. The last step decides where everything stands.
    pub fn frames(picture: &Picture) -> Vec<(&str, Self)> {
        let Drawing::Steps(whole, frames) = &picture.drawing else { return Vec::new() };
        let Ok(layout) = layout(whole) else { return Vec::new() };
        let mut scenes = Vec::new();
        for &Frame { ref caption, nodes, edges, focus: (node, mark, has_edge) } in frames {
            let (nodes, edges) = (whole.nodes[..nodes].to_vec(), whole.edges[..edges].to_vec());
            let mut graph = Graph { flow: whole.flow, nodes, edges };
            graph.nodes[node].mark = mark;
            if has_edge && let Some(edge) = graph.edges.last_mut() {
                edge.mark = mark;
            }
            scenes.push((caption.as_str(), Self::laid_out(&graph, &layout)));
        }
        scenes
    }

    fn of_graph(graph: &Graph) -> Self {
        layout(graph).map(|layout| Self::laid_out(graph, &layout)).unwrap_or_else(|cause| {
            let mut scene = Self::default();
            scene.add_notes(&[], Some(&format!("this graph cannot be laid out: {cause}")));
            scene
        })
    }

    fn titled(title: &str, graph: &Graph) -> Self {
        let mut scene = Self { size: [width(title), LINE], figures: Vec::new() };
        scene.text([0.0, LINE - 4.0], Mark::Strong, title);
        scene.add([0.0, LINE + PADDING], Self::of_graph(graph));
        scene
    }

    /// In one row if they fit, and else in rows of equal length.
    fn side_by_side(trees: &[(String, Graph)]) -> Self {
        let panels: Vec<Self> = trees.iter().map(|(title, tree)| Self::titled(title, tree)).collect();
        let column = panels.iter().map(|panel| panel.size[0]).fold(0.0, f64::max) + GAP;
        let fitting = ((ROW_WIDTH + GAP) / column).max(1.0) as usize;
        let per_row = panels.len().div_ceil(panels.len().div_ceil(fitting).max(1));
        let (mut scene, mut top) = (Self::default(), 0.0);
        for (at, panel) in panels.into_iter().enumerate() {
            if at > 0 && at % per_row == 0 {
                top = scene.size[1] + GAP;
            }
            scene.add([(at % per_row) as f64 * column, top], panel);
        }
        scene
    }

    fn add(&mut self, [left, top]: Point, other: Self) {
        self.size = [self.size[0].max(left + other.size[0]), self.size[1].max(top + other.size[1])];
        self.figures.extend(other.figures.into_iter().map(|([x, y], figure)| ([left + x, top + y], figure)));
    }

    /// One line below it, with the legend of some graphs and the caption.
    fn add_notes(&mut self, graphs: &[&Graph], caption: Option<&str>) {
        let keys = legend(graphs).into_iter().map(|(sample, meaning)| (Some(sample), meaning));
        let (mut left, baseline) = (0.0, self.size[1] + 2.0 * LINE);
        for (sample, meaning) in keys.chain(caption.map(|caption| (None, caption))) {
            if let Some(sample) = sample {
                self.node(&sample, [[left + 8.0, baseline - 4.0], [16.0, 12.0]]);
                left += 22.0;
            }
            self.text([left, baseline], Mark::Faint, meaning);
            self.size = [self.size[0].max(left + width(meaning)), baseline + 4.0];
            left += width(meaning) + 16.0;
        }
    }

    fn laid_out(graph: &Graph, layout: &Layout) -> Self {
        let mut scene = Self { size: layout.size, figures: Vec::new() };
        let routes = || graph.edges.iter().zip(&layout.edges);
        // Where arrows share a trunk, it looks like the first of them.
        for (edge, (corners, _)) in routes().rev().filter(|(_, (corners, _))| !corners.is_empty()) {
            // In a tree or a forest, edges that go down need no arrow.
            let goes_up = corners[corners.len() - 1][1] <= corners[0][1];
            scene.line(
                edge,
                corners.clone(),
                goes_up || matches!(graph.flow, Flow::Across | Flow::Automaton),
            );
        }
        for (edge, (_, anchor)) in routes() {
            let Some([x, y]) = *anchor else { continue };
            if graph.flow != Flow::Automaton {
                let size = [width(&edge.label) + 4.0, 13.0];
                let ground = Figure::Box {
                    size,
                    radius: 0.0,
                    mark: Mark::Plain,
                    fill: Fill::Ground,
                    is_dashed: false,
                };
                scene.figures.push(([x - size[0] / 2.0, y - 6.5], ground));
            }
            scene.centred_text([x, y + 4.0], edge.mark, &edge.label);
        }
        for (node, &place) in graph.nodes.iter().zip(&layout.nodes) {
            scene.node(node, place);
        }
        for &(edge, place) in &layout.references {
            scene.reference(&graph.edges[edge], &graph.nodes[graph.edges[edge].to].name, place);
        }
        scene
    }

    fn text(&mut self, place: Point, mark: Mark, text: &str) {
        self.figures.push((place, Figure::Text { text: text.to_owned(), mark, is_centred: false }));
    }

    fn centred_text(&mut self, place: Point, mark: Mark, text: &str) {
        self.figures.push((place, Figure::Text { text: text.to_owned(), mark, is_centred: true }));
    }

    fn line(&mut self, &Edge { mark, is_dashed, .. }: &Edge, corners: Vec<Point>, has_arrow: bool) {
        self.figures.push(([0.0; 2], Figure::Line { corners, mark, is_dashed, has_arrow }));
    }

    fn node(&mut self, node: &Node, [[x, y], size]: [Point; 2]) {
        let (left, top) = (x - size[0] / 2.0, y - size[1] / 2.0);
        let (radius, fill) = match node.shape {
            Shape::Dot => (size[1] / 2.0, Fill::Solid),
            Shape::Pill => (10.0, Fill::Tint),
            Shape::Card => (3.0, Fill::Tint),
        };
        let fill = if node.is_hollow { Fill::None } else { fill };
        let border = Figure::Box { size, radius, mark: node.mark, fill, is_dashed: node.is_dashed };
        self.figures.push(([left, top], border));
        let notes = left + PADDING + node.annotated_width() + NOTE_GAP;
        for (row, (mark, line)) in node.lines.iter().enumerate() {
            let baseline = top + (row + 1) as f64 * LINE;
            match node.shape {
                Shape::Card => self.text([left + PADDING, baseline], *mark, line),
                _ => self.centred_text([x, baseline], *mark, line),
            }
            if let Some(note) = node.note(row) {
                self.text([notes, baseline], Mark::Token, note);
            }
        }
    }

    /// A transition as its symbol, a short arrow, and the name of its target in a badge.
    fn reference(&mut self, edge: &Edge, target: &str, [left, y]: Point) {
        self.text([left, y + 4.0], edge.mark, &edge.label);
        let (start, size) = (left + width(&edge.label), [badge_width(target), LINE]);
        self.line(edge, vec![[start + 2.0, y], [start + ARROW, y]], true);
        let badge = Figure::Box {
            size,
            radius: LINE / 2.0,
            mark: Mark::Plain,
            fill: Fill::None,
            is_dashed: edge.is_dashed,
        };
        self.figures.push(([start + ARROW, y - LINE / 2.0], badge));
        self.centred_text([start + ARROW + size[0] / 2.0, y + 4.0], Mark::Strong, target);
    }
}

/// A sample of each kind of node that needs explaining, with its meaning.
fn legend(graphs: &[&Graph]) -> Vec<(Node, &'static str)> {
    let nodes = || graphs.iter().flat_map(|graph| &graph.nodes);
    let marks = [
        (Mark::Added, "new"),
        (Mark::Changed, "changed"),
        (Mark::Removed, "gone"),
        (Mark::Differs, "differs"),
        (Mark::Ambiguous, "ambiguous"),
        (Mark::Conflict, "conflict"),
    ];
    let mut keys = Vec::new();
    for (mark, meaning) in marks {
        if nodes().any(|node| node.mark == mark) {
            keys.push((Node { mark, ..Node::default() }, meaning));
        }
    }
    if nodes().any(|node| node.is_hollow) {
        keys.push((Node { is_hollow: true, ..Node::default() }, "not expanded"));
    }
    if nodes().any(|node| node.is_dashed) {
        keys.push((Node { is_dashed: true, ..Node::default() }, "other modules only"));
    }
    keys
}
