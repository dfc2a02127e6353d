//! Tokens from text: the matches of a module's literals and patterns, and which of them overlap.
//! This layer does not know how the parser keeps its stacks.

mod atlas;
mod machines;
mod scanner;
mod vocabulary;

pub use atlas::Atlas;
pub use machines::Machines;
pub use scanner::{Match, Scanner, Token};
pub use vocabulary::{Entry, Vocabulary};
