//! Grammars, automata and forests as typed values, for programs to compute on.
//!
//! Each is a snapshot that owns what it needs. It stays the same after an edit, outlives its session, and can go to another thread.
//!
//! ```
//! use gramlab_core::Session;
//! use gramlab_core::model::Ambiguity;
//!
//! let mut session = Session::new();
//! session.declare("S -> if S | if S else S | go")?;
//! let mut cures = Vec::new();
//! for rule in session.current_module().rules() {
//!     let mut trial = session.fork();
//!     trial.delete_rule(rule)?;
//!     if trial.ambiguity()? == Ambiguity::Unambiguous && !trial.sentences(1)?.is_empty() {
//!         cures.push(rule.body().len());
//!     }
//! }
//! assert_eq!(cures, [2, 4]);
//! # Ok::<(), gramlab_core::Error>(())
//! ```

mod automaton;
mod forest;
mod grammar;

pub use automaton::{Automaton, Conflict, Item, Method, State};
pub use forest::{Alternative, Ambiguity, Count, Forest, Node};
pub(crate) use grammar::Vocabulary;
pub use grammar::{Module, Rule, Sets, Symbol};
