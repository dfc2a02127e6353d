//! The trees of a text: how many they are, and the forest that they share.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Range;
use std::sync::Arc;

use super::{Rule, Symbol, Vocabulary};
use crate::forest::{self, Shared, Trees};
use crate::grammar::Grammar;
use crate::report::{AmbiguitySearch, FileResult, Parse};

/// A number of trees: exact at any size, or infinite.
///
/// ```
/// # let mut session = gramlab_core::Session::new();
/// session.declare("S -> S S | a")?;
/// assert_eq!(session.parse("a a a a")?.count().and_then(|count| count.to_u64()), Some(5));
/// assert!(session.parse(&"a ".repeat(100))?.count() > Some(u64::MAX.into()));
/// # Ok::<(), gramlab_core::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Count(forest::Count);

impl Count {
    /// `None` if it is larger, or infinite.
    pub fn to_u64(&self) -> Option<u64> {
        match &self.0 {
            forest::Count::Finite(count) => count.try_into().ok(),
            forest::Count::Infinite => None,
        }
    }

    /// A symbol that derives itself makes it so.
    pub fn is_infinite(&self) -> bool {
        self.0 == forest::Count::Infinite
    }

    /// As a report has it.
    fn read(trees: &str) -> Option<Self> {
        Some(Self(if trees == "infinite" {
            forest::Count::Infinite
        } else {
            forest::Count::Finite(trees.parse().ok()?)
        }))
    }
}

impl From<u64> for Count {
    fn from(count: u64) -> Self {
        Self(count.into())
    }
}

impl fmt::Display for Count {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0.to_string())
    }
}

impl fmt::Debug for Count {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl Parse {
    /// [`Self::trees`] as a number. `None` if the text was only recognised.
    pub fn count(&self) -> Option<Count> {
        Count::read(&self.trees)
    }
}

impl FileResult {
    /// [`Self::trees`] as a number. `None` if the file has not been counted.
    pub fn count(&self) -> Option<Count> {
        Count::read(self.trees.as_ref()?)
    }
}

/// Whether some text has several trees. No method decides that for every grammar.
///
/// ```
/// # use gramlab_core::model::Ambiguity;
/// # let mut session = gramlab_core::Session::new();
/// session.declare("E -> E + E | n")?;
/// assert_eq!(session.ambiguity()?, Ambiguity::Ambiguous("n + n + n".to_owned()));
/// # Ok::<(), gramlab_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ambiguity {
    /// This sentence has, and it is the shortest that was found.
    Ambiguous(String),
    /// It is proved that none has.
    Unambiguous,
    /// None has with fewer tokens than this.
    Unknown(u32),
}

impl From<AmbiguitySearch> for Ambiguity {
    fn from(search: AmbiguitySearch) -> Self {
        match search.sentence {
            Some(sentence) => Self::Ambiguous(sentence),
            None if search.verdict == "unambiguous" => Self::Unambiguous,
            None => Self::Unknown(search.bound.unwrap_or(0)),
        }
    }
}

/// All the trees of a text that priorities leave, with their common parts shared. With infinitely many, it has a cycle.
///
/// ```
/// # let mut session = gramlab_core::Session::new();
/// session.declare("E -> E + E | n")?;
/// let forest = session.forest("n + n + n + n")?.unwrap();
/// let ambiguous = forest.nodes().filter(|node| node.alternatives().len() > 1).count();
/// assert_eq!((forest.count().to_u64(), ambiguous), (Some(5), 3));
/// # Ok::<(), gramlab_core::Error>(())
/// ```
#[derive(Clone)]
pub struct Forest(Arc<Data>);

struct Data {
    nodes: Vec<(Shared, Range<usize>)>,
    count: Count,
    text: String,
    names: Vocabulary,
}

/// A symbol with a stretch of text that it derives. It is equal only to itself, so a walk can note where it has been.
///
/// ```
/// # let mut session = gramlab_core::Session::new();
/// session.declare("S -> a b")?;
/// let root = session.forest(" a b")?.unwrap().root();
/// assert_eq!((root.symbol().name(), root.span(), root.text()), ("S", 1..4, "a b"));
/// # Ok::<(), gramlab_core::Error>(())
/// ```
#[derive(Clone)]
pub struct Node {
    forest: Forest,
    number: usize,
}

/// One way to derive a [`Node`].
///
/// ```
/// # let mut session = gramlab_core::Session::new();
/// session.declare("E -> E + E | E * E | n")?;
/// let ways = session.forest("n + n * n")?.unwrap().root().alternatives();
/// let mut operators: Vec<&str> = ways.iter().map(|way| way.children[1].text()).collect();
/// operators.sort();
/// assert_eq!(operators, ["*", "+"]);
/// # Ok::<(), gramlab_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Alternative {
    /// Its head is the node's symbol.
    pub rule: Rule,
    /// One for each symbol of the rule's body.
    pub children: Vec<Node>,
}

impl Forest {
    /// All of `nodes` must have been explored.
    pub(crate) fn new(trees: &Trees, nodes: Vec<Shared>, text: &str, grammar: &Grammar) -> Self {
        let placed = |node: Shared| {
            let span = trees.forest.span(node.tokens.clone());
            (node, span)
        };
        Self(Arc::new(Data {
            nodes: nodes.into_iter().map(placed).collect(),
            count: Count(trees.count.clone()),
            text: text.to_owned(),
            names: Vocabulary::new(&trees.forest.syntax, grammar),
        }))
    }

    fn node(&self, number: usize) -> Node {
        Node { forest: self.clone(), number }
    }

    /// How many trees it holds.
    pub fn count(&self) -> Count {
        self.0.count.clone()
    }

    /// The node of the whole text.
    pub fn root(&self) -> Node {
        self.node(0)
    }

    /// Each once, those nearer to the root first.
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = Node> + use<> {
        let forest = self.clone();
        (0..self.0.nodes.len()).map(move |number| forest.node(number))
    }
}

impl Node {
    /// That of a token is a terminal.
    pub fn symbol(&self) -> Symbol {
        self.forest.0.names.symbol(self.forest.0.nodes[self.number].0.symbol)
    }

    /// The bytes of the parsed text that it covers.
    pub fn span(&self) -> Range<usize> {
        self.forest.0.nodes[self.number].1.clone()
    }

    /// What it covers.
    pub fn text(&self) -> &str {
        &self.forest.0.text[self.span()]
    }

    /// A token has none, and an ambiguous node several.
    pub fn alternatives(&self) -> Vec<Alternative> {
        let Shared { alternatives, rules, .. } = &self.forest.0.nodes[self.number].0;
        let alternative = |(children, &rule): (&Vec<usize>, _)| Alternative {
            rule: self.forest.0.names.rule(rule),
            children: children.iter().map(|&child| self.forest.node(child)).collect(),
        };
        alternatives.iter().flatten().zip(rules).map(alternative).collect()
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        self.number == other.number && Arc::ptr_eq(&self.forest.0, &other.forest.0)
    }
}

impl Eq for Node {}

impl Hash for Node {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.number.hash(state);
    }
}

impl fmt::Debug for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}@{:?}", self.symbol(), self.span())
    }
}

impl fmt::Debug for Forest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "forest of {} nodes and {} trees", self.0.nodes.len(), self.0.count)
    }
}
