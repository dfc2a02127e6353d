//! Transformative LR(1) parsing: a reduction may add and remove rules, for the rest of that parse.
//!
//! The theory needs one stack and exact lookaheads, so this has a canonical LR(1) loop of its own. It builds
//! the same forest as the general driver, over the module's syntax with the added rules appended.

mod conservation;
mod driver;
mod rules;
mod states;

pub use driver::{Reduction, Rewrite, Transformation, Transformer};
