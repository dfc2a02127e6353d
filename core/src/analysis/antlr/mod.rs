//! The parser that ANTLR writes for a module: recursive descent that looks ahead as far as each choice needs, and takes the
//! first way that can succeed (Parr, Harwell and Fisher 2014). It builds one of the trees that the general parser finds.

mod contexts;
mod covered;
mod network;
mod parser;
mod prediction;

pub use covered::never_taken;
pub use parser::{AntlrParser, Run};
