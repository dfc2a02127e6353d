//! What Bison makes of a module: its table, the tree that its parser builds, and the sentences that this parser loses.

mod general;
mod lost;
mod parser;
mod table;

pub use general::{Choice, chosen_tree};
pub use lost::{Loss, divergence, loss, losses, moves};
pub use parser::{Move, Run, Stumble};
pub use table::{BisonTable, Contest};
