//! The graph-structured stack: every stack of a parse, with their common parts shared.

use crate::forest::Node;
use crate::support::id;
use crate::table::Row;

id! {
    /// A state on some stacks, at one position in the text.
    VertexId
}

impl VertexId {
    pub const BOTTOM: Self = Self(0);
}

const NO_EDGE: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub struct Vertex {
    pub row: Row,
    /// How many tokens were read before it.
    pub level: u32,
    first_edge: u32,
}

/// From a vertex to one below it, over a node of the forest.
#[derive(Clone, Copy)]
pub struct Edge {
    pub below: VertexId,
    pub node: Node,
    next: u32,
}

#[derive(Default)]
pub struct Stacks {
    vertices: Vec<Vertex>,
    edges: Vec<Edge>,
}

impl Stacks {
    pub fn add_vertex(&mut self, row: Row, level: u32) -> VertexId {
        self.vertices.push(Vertex { row, level, first_edge: NO_EDGE });
        VertexId::new(self.vertices.len() - 1)
    }

    pub fn add_edge(&mut self, above: VertexId, below: VertexId, node: Node) -> Edge {
        let next = std::mem::replace(&mut self.vertices[above.index()].first_edge, self.edges.len() as u32);
        let edge = Edge { below, node, next };
        self.edges.push(edge);
        edge
    }

    #[inline]
    pub fn vertex(&self, vertex: VertexId) -> Vertex {
        self.vertices[vertex.index()]
    }

    /// The newest first. The oldest leads to an older vertex, except at the bottom of a substring's stack.
    #[inline]
    pub fn edges(&self, vertex: VertexId) -> impl Iterator<Item = Edge> {
        let edge = |at: u32| self.edges.get(at as usize).copied();
        std::iter::successors(edge(self.vertex(vertex).first_edge), move |last| edge(last.next))
    }

    /// The next vertex on the oldest stack.
    pub fn below(&self, vertex: VertexId) -> Option<VertexId> {
        self.edges(vertex).last().map(|edge| edge.below).filter(|&below| below != vertex)
    }

    pub fn only_edge(&self, vertex: VertexId) -> Option<Edge> {
        self.edges(vertex).next().filter(|edge| edge.next == NO_EDGE && edge.below != vertex)
    }

    /// Every edge with the vertex above it, in the order of making.
    pub fn all_edges(&self) -> Vec<(VertexId, Edge)> {
        let mut owners = vec![VertexId(0); self.edges.len()];
        for (vertex, Vertex { first_edge, .. }) in (0..).zip(&self.vertices) {
            let own = std::iter::successors(Some(*first_edge), |&at| Some(self.edges.get(at as usize)?.next));
            own.filter(|&at| at != NO_EDGE).for_each(|at| owners[at as usize] = VertexId(vertex));
        }
        owners.into_iter().zip(self.edges.iter().copied()).collect()
    }

    /// The numbers of vertices and of edges.
    pub fn size(&self) -> (usize, usize) {
        (self.vertices.len(), self.edges.len())
    }

    /// Goes back to an earlier size. No older vertex may have got an edge since.
    pub fn truncate(&mut self, (vertices, edges): (usize, usize)) {
        self.vertices.truncate(vertices);
        self.edges.truncate(edges);
    }
}
