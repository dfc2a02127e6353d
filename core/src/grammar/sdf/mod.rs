//! SDF's declarations, and the passes that turn them into plain rules.
//!
//! A module's entries are kept as they were written. [`Definition::of`] resolves imports, renamings and
//! aliases, [`Kernel::new`] writes out layout, lists and priorities (Visser 1997), and [`Plan::new`]
//! decides which symbols the scanner takes over.

mod class;
mod entry;
mod imports;
mod kernel;
mod lists;
mod native;
mod plan;
mod priorities;
mod regular;
mod symbol;
pub mod table;

pub use class::Class;
pub use entry::{Dialect, Entry, Function, Group, Import, Item, Link, Ranked, Section};
pub use imports::Definition;
pub use kernel::{Grain, Kernel, Sort};
pub use lists::letters;
pub use plan::{Plan, Terminal};
pub use symbol::Symbol;
