//! The LR(0) graph that all modules share, and each module's lookaheads, conflicts and parser on it.
//! All of it is derived from syntaxes and can be thrown away. This layer knows no text.

mod actions;
mod census;
mod collect;
mod conflicts;
mod difference;
mod first;
mod flows;
mod graph;
mod lalr;
mod pruning;
mod rows;
mod rules;
mod tables;

pub use actions::Resolver;
pub use census::Census;
pub use conflicts::{Conflict, Conflicts};
pub use difference::Difference;
pub use graph::{Graph, Kernel, StateId};
pub use rows::{Action, Row, Rows, Table};
pub use rules::RuleSet;
pub use tables::Tables;
