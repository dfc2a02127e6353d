//! gramlab's own notation: declarations and commands, line by line, and whole grammars written back.

mod body;
mod highlight;
mod lexemes;
mod priority;
mod reader;
mod tokens;

mod writer;

pub use highlight::{Role, roles};
pub use lexemes::unescaped;
pub use reader::{Entry, LastRule, Reader, change_rules, declarations};
pub use writer::{FORMAT, example_line, names_rules, preamble, standalone_lines, write, write_module};

/// The words that begin a declaration.
pub const KEYWORDS: [&str; 10] = [
    "module",
    "import",
    "start",
    "layout",
    "scanner",
    "scan",
    "priority",
    "precedence",
    "example",
    "notation",
];

/// The attributes that take no value.
pub const ATTRIBUTES: [&str; 9] =
    ["left", "right", "non-assoc", "prefer", "avoid", "bracket", "reject", "at-end", "transforms"];
