//! Tokens from text, by the longest match among a module's tokens.
//! This layer does not know how the parser keeps its stacks.

mod machines;
mod scanner;

pub use scanner::{Scanner, Token};
