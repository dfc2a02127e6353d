//! The LR(0) graph that all modules share, and each module's lookaheads, conflicts and parser on it.
//! All of it is derived from syntaxes and can be thrown away. This layer knows no text.

mod actions;
mod automaton;
mod canonical;
mod census;
mod collect;
mod conflicts;
mod difference;
mod first;
mod flows;
mod foreign;
mod graph;
mod lalr;
mod predictive;
mod pruning;
mod rows;
mod rules;
mod tables;
mod trimmed;

pub use actions::Resolver;
pub use automaton::{Automaton, Dotted, Method, Number};
pub use census::Census;
pub use conflicts::{Conflict, Conflicts};
pub use difference::Difference;
pub use first::Firsts;
pub use graph::{Graph, Kernel, StateId};
pub use predictive::Predictive;
pub use rows::{Action, Row, Rows, Table};
pub use rules::RuleSet;
pub use tables::Tables;
pub use trimmed::Beginning;
