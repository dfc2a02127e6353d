//! What a picture shows, with no geometry. `render` lays it out.

/// A drawing that goes with a report. It is not part of the report's JSON.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Picture {
    /// What it shows, for those who cannot see it.
    pub(crate) title: String,
    /// What it leaves out.
    pub(crate) caption: Option<String>,
    pub(crate) drawing: Drawing,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Drawing {
    Graph(Graph),
    /// A graph that grows, step by step.
    Steps(Graph, Vec<Frame>),
    /// Trees to compare, each under its title, and below them the forest that they share.
    Trees(Vec<(String, Graph)>, Option<Graph>),
    /// Each symbol with the ways through its rules.
    Railroad(Vec<(String, Track)>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Graph {
    pub flow: Flow,
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
}

/// How much of a graph exists after a step.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Frame {
    pub caption: String,
    pub nodes: usize,
    pub edges: usize,
    /// The node that the step is about, and whether the last edge is too.
    pub focus: (usize, Mark, bool),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flow {
    Across,
    /// States and transitions, from the first node. Only the first edge into a node need be a line.
    Automaton,
    /// Downwards from the first node, with each above its position in a text.
    Chart,
    /// Downwards, with each node's children in the order of its edges.
    Tree,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Node {
    pub shape: Shape,
    pub mark: Mark,
    pub lines: Vec<(Mark, String)>,
    /// What stands beside each of the first lines, such as an item's lookaheads.
    pub notes: Vec<String>,
    /// In an automaton: what a reference calls it. Without one, there is none.
    pub name: String,
    /// It has more to it than is computed or shown.
    pub is_hollow: bool,
    /// The module's restriction cuts it off.
    pub is_dashed: bool,
    /// In a chart: where it is in the text, in half tokens.
    pub position: u32,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Edge {
    pub from: usize,
    pub to: usize,
    pub label: String,
    pub mark: Mark,
    pub is_dashed: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Shape {
    /// A box with its lines flush left.
    #[default]
    Card,
    Pill,
    Dot,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Mark {
    #[default]
    Plain,
    Strong,
    Faint,
    Token,
    Added,
    Changed,
    Removed,
    Ambiguous,
    /// A part of one tree that another lacks.
    Differs,
    Conflict,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Track {
    Terminal(String),
    Name(String),
    Note(String),
    Sequence(Vec<Track>),
    Choice(Vec<Track>),
    Optional(Box<Track>),
    /// An item, and what stands between two of them.
    Repeat(Box<Track>, Box<Track>),
}

impl Node {
    pub fn note(&self, row: usize) -> Option<&str> {
        self.notes.get(row).map(String::as_str).filter(|note| !note.is_empty())
    }
}

impl Graph {
    pub fn new(flow: Flow) -> Self {
        Self { flow, nodes: Vec::new(), edges: Vec::new() }
    }

    pub fn add(&mut self, node: Node) -> usize {
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    pub fn connect(&mut self, from: usize, to: usize) -> &mut Edge {
        self.edges.push_mut(Edge { from, to, ..Edge::default() })
    }

    pub fn picture(self, title: impl Into<String>, caption: Option<String>) -> Picture {
        Picture { title: title.into(), caption, drawing: Drawing::Graph(self) }
    }
}
