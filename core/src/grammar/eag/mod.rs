//! Extended affix grammars (van den Brand 1992, chapter 2).
//!
//! A *hyper rule* is a rule whose nonterminals have *displays* of affix expressions. An *affix rule* defines the
//! values that an affix may have. A *predicate* is a nonterminal that derives no text, and only succeeds or fails.

mod program;
mod rules;
mod types;

pub use program::{Clause, Goal, Names, ProcedureId, Program, Term, Test};
pub use rules::{Body, Expression, Member, Rule, Set};
pub use types::check;
