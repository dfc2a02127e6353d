//! The part of C and C++ that the actions of lexers use: read, cut down to what matters, and evaluated.
//!
//! Nothing is compiled or run. Code that cannot be read, and whatever is defined elsewhere, has an *unknown* value, and
//! at a condition on such a value the evaluator goes both ways. This folder knows nothing of lexers: a [`Host`] adds that.

mod containers;
mod definitions;
mod expressions;
mod initial;
mod integers;
mod lexemes;
mod library;
mod machine;
mod memory;
mod operators;
mod parser;
mod paths;
mod places;
mod preprocess;
mod print;
mod slice;
mod statements;
mod tree;
mod types;
mod value;
mod walk;

pub use lexemes::{Kind, Lexeme, closing, escape, lexemes, opaque_length, quoted};
pub use machine::{Host, Machine, Stop};
pub use memory::{Memory, Program};
pub use parser::Parser;
pub use paths::{Path, explore};
pub use preprocess::{Headers, Preprocessor};
pub use slice::{Slice, Steering};
pub use tree::{Definition, Expression, Function, Operation, Statement, Type, Variable};
pub use value::{Origin, Place, Root, Step, Unknown, Value};
