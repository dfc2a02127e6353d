//! The LR(0) graph that all modules share, and each module's lookaheads, conflicts and parser on it.
//!
//! An edit flows through it: other rules make some states stale, expanding those changes which states are
//! reachable, that changes some lookaheads, and those some conflicts. All of it is derived from plain grammars and
//! can be thrown away. This layer knows no text.

mod actions;
mod automaton;
mod canonical;
mod cells;
mod closure;
mod conflicts;
mod difference;
mod graph;
mod ielr;
mod lalr;
mod lookaheads;
mod predictive;
mod preferences;
mod pruning;
mod reachable;
mod ready;
mod resolver;
mod rows;
mod rules;
mod tables;
mod trimmed;

pub use automaton::{Automaton, Dotted, Method, Number, State};
pub use cells::{Action, Cell, Choices, Row};
pub use conflicts::{Conflict, Conflicts, Kinds};
pub use difference::Difference;
pub use graph::{Graph, Kernel, StateId};
pub use lalr::Lalr;
pub use predictive::Predictive;
pub use reachable::Reachable;
pub use resolver::Resolver;
pub use rows::{Rows, Table};
pub use rules::{RuleChange, RuleSet};
pub use tables::Tables;
pub use trimmed::Beginning;
