//! Modules of declarations, and edits to them.
//!
//! A [`Grammar`] holds declarations as they were written, each with a lasting id and its site. An edit changes
//! it in place and gives a [`Delta`], from which all later layers follow. This layer knows no tables, and no
//! notation but by [`Foreign`].

mod counts;
mod declaration;
mod delta;
mod draft;
mod edit;
mod foreign;
mod format;
mod index;
mod levels;
mod lexer;
mod modules;
mod nest;
mod pattern;
mod scope;
mod spelling;
mod template;
pub mod typography;

pub use counts::Times;
pub use declaration::{
    Associativity, Attributes, Declaration, Element, Extras, Form, Level, Matcher, Member, Preference,
    Production, Selector, Subject, Text,
};
pub use delta::{Change, Delta};
pub use edit::{Action, Step};
pub use foreign::Foreign;
pub use format::{Gap, gaps};
pub use index::Role;
pub use levels::{Levels, Placement, PrecedenceLevel, PrecedenceLine};
pub use lexer::{EVERY_MODE, FIRST_MODE, LAYOUT, LexerOptions, Moment, Scan, Scanning, Switch, Yield};
pub use modules::{DeclarationId, Declared, Grammar, Module, Rank};
pub use nest::{Mark, Nest};
pub use pattern::{Pattern, Sampler, pattern_tree};
pub use scope::{Meaning, Scope};
pub use spelling::{Name, Quoted, SingleQuoted, either, join, some_names};
pub use template::{instantiated, references};
