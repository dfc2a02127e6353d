//! Lays out an automaton as textbooks do. The first transition into each state is an arrow, so the arrows make a tree that
//! grows to the right from the start and never crosses itself. Every other transition is a small reference at the foot of
//! its state. Where the page ends, the tree goes on downwards.

use std::collections::VecDeque;

use super::layout::{LINE, Layout, PADDING, PAGE_WIDTH, Point, badge_width, size, width};
use crate::report::picture::Graph;

/// Between two states of a column, and between two of which the upper leads to the lower.
const GAP: f64 = 10.0;
const DROP: f64 = 30.0;
/// How far from the left edge of a state its arrows go down, and how far from the top they go across.
const RAIL: f64 = 10.0;
const PORT: f64 = 14.0;
/// The length of a reference's arrow, and the height of a row of them.
pub const ARROW: f64 = 16.0;
const ROW: f64 = 19.0;
/// References may widen a state up to this.
const FOOT_WIDTH: f64 = 130.0;

/// Where the arrows of a state go.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Direction {
    /// If the page has room for that.
    Across,
    Down,
}

struct Placement<'a> {
    graph: &'a Graph,
    /// By state: its edges that are arrows.
    arrows: &'a [Vec<usize>],
    sizes: Vec<Point>,
    /// By state: its top left corner.
    corners: Vec<Point>,
    routes: Vec<(Vec<Point>, Option<Point>)>,
    /// The left, right and bottom edge of all that has been placed.
    taken: Vec<[f64; 3]>,
}

pub fn layout(graph: &Graph) -> Layout {
    let (roots, arrows) = spanning_trees(graph);
    let mut sizes: Vec<Point> = graph.nodes.iter().map(size).collect();
    let mut references = Vec::new();
    for (state, size) in sizes.iter_mut().enumerate() {
        let is_reference = |&edge: &usize| {
            let own = &graph.edges[edge];
            own.from == state && !arrows[state].contains(&edge) && !graph.nodes[own.to].name.is_empty()
        };
        references.extend(foot(graph, (0..graph.edges.len()).filter(is_reference), size));
    }
    // The column of a state that has many arrows stays empty, unless they go down.
    let placements = [Direction::Across, Direction::Down].map(|direction| {
        let mut placement = Placement {
            graph,
            arrows: &arrows,
            sizes: sizes.clone(),
            corners: vec![[0.0; 2]; graph.nodes.len()],
            routes: vec![Default::default(); graph.edges.len()],
            taken: Vec::new(),
        };
        roots.iter().for_each(|&root| placement.place(root, [0.0, 0.0], direction));
        placement
    });
    let [across, down] = placements;
    let is_lower = down.size()[1] < 0.85 * across.size()[1];
    let placement = if is_lower { down } else { across };

    let (size, Placement { sizes, corners, routes, .. }) = (placement.size(), placement);
    for (edge, [x, y]) in &mut references {
        let [left, top] = corners[graph.edges[*edge].from];
        (*x, *y) = (left + *x, top + *y);
    }
    let centred = |([x, y], size): (Point, Point)| [[x + size[0] / 2.0, y + size[1] / 2.0], size];
    Layout { size, nodes: corners.into_iter().zip(sizes).map(centred).collect(), edges: routes, references }
}

/// The states that no arrow leads to, and by state the edges that a breadth-first walk follows.
fn spanning_trees(graph: &Graph) -> (Vec<usize>, Vec<Vec<usize>>) {
    let (mut roots, mut arrows) = (Vec::new(), vec![Vec::new(); graph.nodes.len()]);
    let mut is_reached = vec![false; graph.nodes.len()];
    while let Some(root) = is_reached.iter().position(|&is_reached| !is_reached) {
        is_reached[root] = true;
        roots.push(root);
        let mut pending = VecDeque::from([root]);
        while let Some(state) = pending.pop_front() {
            for (at, edge) in graph.edges.iter().enumerate() {
                if edge.from == state && !is_reached[edge.to] {
                    is_reached[edge.to] = true;
                    arrows[state].push(at);
                    pending.push_back(edge.to);
                }
            }
        }
    }
    (roots, arrows)
}

/// Makes room in a state for its references, and says where in it each begins.
fn foot(graph: &Graph, edges: impl Iterator<Item = usize>, size: &mut Point) -> Vec<(usize, Point)> {
    let (mut places, room) = (Vec::new(), size[0].max(FOOT_WIDTH));
    let mut x = f64::INFINITY;
    for at in edges {
        let edge = &graph.edges[at];
        let length = width(&edge.label) + ARROW + badge_width(&graph.nodes[edge.to].name);
        if x + length + PADDING > room {
            x = PADDING;
            size[1] += ROW;
        }
        places.push((at, [x, size[1] - ROW / 2.0 - 3.0]));
        size[0] = size[0].max(x + length + PADDING);
        x += length + GAP;
    }
    places
}

impl Placement<'_> {
    fn size(&self) -> Point {
        [1, 2].map(|edge| self.taken.iter().map(|area| area[edge]).fold(0.0, f64::max))
    }

    /// The first free height between two places across.
    fn floor(&self, left: f64, right: f64) -> f64 {
        let there = self.taken.iter().filter(|area| area[0] < right && area[1] > left);
        there.map(|area| area[2] + GAP).fold(0.0, f64::max)
    }

    /// Places a state no higher than `top`, and then those that its arrows lead to. The size of a picture bounds this recursion.
    fn place(&mut self, state: usize, [left, top]: Point, direction: Direction) {
        let [own_width, height] = self.sizes[state];
        let edges = || self.arrows[state].iter().map(|&edge| &self.graph.edges[edge]);
        let widest = edges().map(|edge| self.sizes[edge.to][0]).fold(0.0, f64::max);
        let gap = edges().map(|edge| width(&edge.label) + 3.0 * GAP).fold(0.0, f64::max);
        let right = left + own_width;
        let goes_across = direction == Direction::Across && right + gap + widest <= PAGE_WIDTH;
        let top = top.max(self.floor(left, if goes_across { right + gap } else { right }));
        self.corners[state] = [left, top];
        self.taken.push([left, right, top + height]);
        if goes_across {
            self.place_beside(state, gap, widest);
        } else {
            self.place_below(state);
        }
    }

    fn place_beside(&mut self, state: usize, gap: f64, column_width: f64) {
        let [left, top] = self.corners[state];
        let right = left + self.sizes[state][0];
        let (trunk, column) = (right + GAP, right + gap);
        for &edge in &self.arrows[state] {
            let target = self.graph.edges[edge].to;
            self.sizes[target][0] = column_width;
            self.place(target, [column, top], Direction::Across);
            let (from, to) = (top + PORT, self.corners[target][1] + PORT);
            let label = [(trunk + column) / 2.0 - 2.0, to - LINE / 2.0 - 2.0];
            self.routes[edge] = (vec![[right, from], [trunk, from], [trunk, to], [column, to]], Some(label));
            self.taken.push([right + 1.0, column - 1.0, to]);
        }
    }

    /// An only arrow goes straight down. Several share a trunk, beside which their states are indented.
    fn place_below(&mut self, state: usize) {
        let ([left, top], arrows) = (self.corners[state], &self.arrows[state]);
        let (rail, bottom) = (left + RAIL, top + self.sizes[state][1]);
        let widest_label =
            arrows.iter().map(|&edge| width(&self.graph.edges[edge].label)).fold(0.0, f64::max);
        let column = rail + widest_label + 2.0 * GAP;
        for (at, &edge) in arrows.iter().enumerate() {
            let own = &self.graph.edges[edge];
            if arrows.len() > 1 && column + self.sizes[own.to][0] <= PAGE_WIDTH {
                self.place(own.to, [column, bottom + GAP], Direction::Across);
                let to = self.corners[own.to][1] + PORT;
                let label = [(rail + column) / 2.0 - 2.0, to - LINE / 2.0 - 2.0];
                self.routes[edge] = (vec![[rail, bottom], [rail, to], [column, to]], Some(label));
                self.taken.push([left, column - 1.0, to]);
                continue;
            }
            // With no room for the label before the state, it stands above.
            let indent = if at + 1 < arrows.len() { 2.0 * RAIL } else { 0.0 };
            let floor = self.floor(left, left + indent + self.sizes[own.to][0].max(widest_label + 2.0 * GAP));
            self.place(own.to, [left + indent, floor - GAP + DROP], Direction::Across);
            let (x, to) = (rail + indent, self.corners[own.to][1]);
            let turn = to - DROP + GAP;
            let label = [x + GAP + width(&own.label) / 2.0, to - DROP / 2.0 + 2.0];
            self.routes[edge] = (vec![[rail, bottom], [rail, turn], [x, turn], [x, to]], Some(label));
        }
    }
}
