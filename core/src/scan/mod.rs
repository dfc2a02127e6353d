//! Tokens from text: the matches of a module's literals and patterns, and which of them overlap.
//! This layer does not know how the parser keeps its stacks.

mod added;
mod automaton;
mod machines;
mod nesting;
mod runs;
mod scanner;
mod situation;
mod states;
mod tails;
mod token;
mod vocabulary;

pub use added::AddedLiterals;
pub use automaton::TokenAutomaton;
pub use machines::Machines;
pub use scanner::Scanner;
pub use situation::{Phase, Situation};
pub use token::{Match, Token, is_inside_character};
pub use vocabulary::{Entry, Vocabulary};
