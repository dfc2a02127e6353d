//! Modules of declarations, edits to them, and the plain grammar that each module sees.
//!
//! A [`Grammar`] holds declarations as they were written. [`lower`] turns one module and its
//! imports into a [`Syntax`]: numbered symbols and plain rules. This layer knows no tables.

mod catalog;
mod declaration;
pub mod eag;
mod edit;
mod format;
mod lexicon;
mod lower;
mod modules;
mod patch;
mod pattern;
mod priorities;
mod properties;
mod recogniser;
mod scope;
pub mod sdf;
mod spelling;
mod syntax;
mod template;
pub mod typography;

pub use catalog::{Catalog, Item, RuleKey, SymbolKey};
pub use declaration::{
    Associativity, Attributes, Declaration, Element, Extras, Form, Level, Matcher, Member, Preference,
    Production, Selector, Subject, Text,
};
pub use edit::{Action, Step};
pub use format::{Gap, gaps};
pub use lexicon::{EVERY_MODE, FIRST_MODE, LAYOUT, Lexicon, Scan, Scanning, Switch, TokenRule, Yield};
pub use lower::{Provenance, UNTYPED_HOLE, Variant, hole, is_hole, lower, lower_variant};
pub use modules::{Grammar, Module};
pub use patch::{Patch, common_ends};
pub use pattern::{Pattern, Sampler};
pub use priorities::{Bans, Side};
pub use properties::Properties;
pub use recogniser::{Lookahead, Recogniser};
pub use scope::{Meaning, Scope};
pub use spelling::{Name, Quoted, either, join};
pub use syntax::{Precedence, Rule, RuleId, Symbol, SymbolId, SymbolKind, Syntax};
pub use template::{instantiated, references};
