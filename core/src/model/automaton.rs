//! LR automata, with their states, items and conflicts.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::{Rule, Symbol, Vocabulary};
use crate::cfg::SymbolId;
use crate::grammar::Grammar;
use crate::table::{self, Number};

/// How an automaton is built.
///
/// ```
/// # use gramlab_core::model::Method;
/// # let mut session = gramlab_core::Session::new();
/// session.declare("S -> C C \n C -> c C | d")?;
/// assert_eq!(session.automaton(Method::Lalr)?.states().len(), 7);
/// assert_eq!(session.automaton(Method::Lr1)?.states().len(), 10);
/// # Ok::<(), gramlab_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// It reduces whatever comes next.
    Lr0,
    /// It reduces on the FOLLOW set of a rule's head.
    Slr,
    /// LR(1), with the states of one core merged.
    Lalr,
    /// Canonical LR(1).
    Lr1,
}

impl Method {
    pub(crate) fn of_table(self) -> table::Method {
        match self {
            Self::Lr0 => table::Method::Lr0,
            Self::Slr => table::Method::Slr,
            Self::Lalr => table::Method::Lalr,
            Self::Lr1 => table::Method::Lr1,
        }
    }
}

/// The automaton of a module's own grammar, as `:automaton` shows it.
///
/// ```
/// # use gramlab_core::model::Method;
/// # let mut session = gramlab_core::Session::new();
/// session.declare("S -> L = R | R \n L -> * R | id \n R -> L")?;
/// assert_eq!(session.automaton(Method::Slr)?.conflicts().len(), 1);
/// assert!(session.automaton(Method::Lalr)?.conflicts().is_empty());
/// # Ok::<(), gramlab_core::Error>(())
/// ```
#[derive(Clone)]
pub struct Automaton(Arc<Data>);

struct Data {
    table: table::Automaton,
    method: Method,
    names: Vocabulary,
}

/// A state of an [`Automaton`]. It is equal only to itself.
///
/// ```
/// # use gramlab_core::model::Method;
/// # let mut session = gramlab_core::Session::new();
/// session.declare("S -> a b")?;
/// let start = session.automaton(Method::Lr0)?.states().next().unwrap();
/// let (symbol, next) = start.transitions().pop().unwrap();
/// assert_eq!((start.number(), symbol.name(), next.kernel()[0].dot), (0, "a", 1));
/// # Ok::<(), gramlab_core::Error>(())
/// ```
#[derive(Clone)]
pub struct State {
    automaton: Automaton,
    number: Number,
}

/// A rule with a dot in it, and the terminals that may follow the rule.
///
/// ```
/// # use gramlab_core::model::Method;
/// # let mut session = gramlab_core::Session::new();
/// session.declare("S -> A b \n A -> a")?;
/// let item = session.automaton(Method::Lr1)?.states().next().unwrap().items().pop().unwrap();
/// assert_eq!((item.rule.head().name(), item.dot, item.lookaheads[0].name()), ("A", 0, "b"));
/// # Ok::<(), gramlab_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Item {
    /// The added start rule has the head `$start`.
    pub rule: Rule,
    /// How many symbols of the body are before the dot.
    pub dot: usize,
    /// LR(0) has none, and SLR(1) has them only where the dot is last.
    pub lookaheads: Vec<Symbol>,
}

/// A state and a terminal with several actions that priorities leave.
///
/// ```
/// # use gramlab_core::model::Method;
/// # let mut session = gramlab_core::Session::new();
/// session.declare("E -> E + E | n")?;
/// let conflict = session.automaton(Method::Lalr)?.conflicts().remove(0);
/// assert!(conflict.shifts && conflict.reductions[0].body().contains(&conflict.terminal));
/// # Ok::<(), gramlab_core::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Conflict {
    /// Where the parser cannot choose.
    pub state: State,
    /// What comes next then.
    pub terminal: Symbol,
    /// Whether it can shift that. Accepting counts as shifting the end.
    pub shifts: bool,
    /// The rules that it can reduce.
    pub reductions: Vec<Rule>,
}

impl Automaton {
    pub(crate) fn new(table: table::Automaton, method: Method, grammar: &Grammar) -> Self {
        let names = Vocabulary::new(&table.syntax, grammar).with_start_rule(table.start);
        Self(Arc::new(Data { table, method, names }))
    }

    fn state(&self, number: Number) -> State {
        State { automaton: self.clone(), number }
    }

    /// By number, from the start.
    pub fn states(&self) -> impl ExactSizeIterator<Item = State> + use<> {
        let automaton = self.clone();
        (0..self.0.table.states.len()).map(move |number| automaton.state(Number::new(number)))
    }

    /// In the order of their states.
    pub fn conflicts(&self) -> Vec<Conflict> {
        let (Data { table, names, .. }, mut conflicts) = (&*self.0, Vec::new());
        for (number, table::State { actions, .. }) in table.numbered() {
            for terminal in actions.contested().ones() {
                conflicts.push(Conflict {
                    state: self.state(number),
                    terminal: names.symbol(SymbolId::new(terminal)),
                    shifts: actions.shifts.contains(terminal),
                    reductions: actions.reductions_on(terminal).map(|rule| names.rule(rule)).collect(),
                });
            }
        }
        conflicts
    }
}

impl State {
    /// The one that `:table` gives it. The start is 0.
    pub fn number(&self) -> usize {
        self.number.index()
    }

    /// Its kernel, and then its closure.
    pub fn items(&self) -> Vec<Item> {
        let Data { table, method, names } = &*self.automaton.0;
        let items = table.items_with_lookaheads(self.number, method.of_table()).into_iter();
        items
            .map(|((rule, dot), set)| Item { rule: names.rule(rule), dot, lookaheads: names.set(&set) })
            .collect()
    }

    /// The items that identify it: those whose dot has moved, or in the start the added rule.
    pub fn kernel(&self) -> Vec<Item> {
        let mut items = self.items();
        items.truncate(self.automaton.0.table.state(self.number).kernel.len());
        items
    }

    /// Nonterminals first. They include the shifts that priorities rule out.
    pub fn transitions(&self) -> Vec<(Symbol, State)> {
        let Data { table, names, .. } = &*self.automaton.0;
        let transitions = table.ordered_transitions(self.number).into_iter();
        transitions.map(|(symbol, target)| (names.symbol(symbol), self.automaton.state(target))).collect()
    }
}

impl PartialEq for State {
    fn eq(&self, other: &Self) -> bool {
        self.number == other.number && Arc::ptr_eq(&self.automaton.0, &other.automaton.0)
    }
}

impl Eq for State {}

impl Hash for State {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.number.hash(state);
    }
}

impl fmt::Debug for Automaton {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} automaton of {} states", self.0.method.of_table().name(), self.states().len())
    }
}

impl fmt::Debug for State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "state {}", self.number())
    }
}
