//! SDF as Rekers (1992) writes it, SDF2, and the files that go with them: SGLR's tables and test suites.
//!
//! A module's entries are kept as they were written. `imports` resolves imports, renamings and aliases, `kernel`
//! writes out layout, lists and priorities (Visser 1997), `plan` decides which symbols the scanner takes over, and
//! `lower` makes parts of the result. `separation` makes those of context-free functions stand alone, so that `local`
//! can do without the rest of the module where an edit is only about such functions and their priorities.

mod asfix;
mod class;
mod entry;
mod implosion;
mod imports;
mod kernel;
mod lists;
mod local;
mod lower;
mod native;
mod plan;
mod priorities;
mod provenance;
mod read;
mod regular;
mod separation;
mod symbol;
mod table;

use class::Class;
pub use entry::Dialect;
use entry::{Entry, Function, Group, Import, Item, Link, Ranked, Section};
use imports::Definition;
pub use kernel::Grain;
use kernel::{Kernel, Sort};
use lists::letters;
pub use local::{Basis, KnownBans};
pub use lower::Translation;
pub use native::without_words;
use plan::{Plan, Terminal};
pub use provenance::Provenance;
pub use read::{
    Expectation, Heading, Suite, Terms, Test, binary_format, read, read_line, read_suite, read_table,
    read_table_module,
};
use symbol::Symbol;
pub use table::Table;

use crate::grammar::{Module, Scope};

/// The dialect that a module is written in, if it is in SDF.
pub fn dialect(module: &Module) -> Option<Dialect> {
    module.foreign_directives().next().copied()
}

/// That of the first module in SDF among those that a module sees.
pub fn seen_dialect(scope: &Scope<'_>) -> Option<Dialect> {
    scope.visible.iter().find_map(|module| dialect(module))
}
