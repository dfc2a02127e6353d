//! A module in other tools' notations. Whatever the target cannot express is named in a warning.
//! This layer knows no sessions or files.

mod bison;
mod ebnf;
mod flex;
mod json;
mod precedence;
mod regex;

pub use flex::flex_pattern;

pub use bison::bison;
pub use ebnf::ebnf;
pub use json::json;

use rustc_hash::FxHashSet;

#[derive(Default)]
pub struct Export {
    /// Each with its extension.
    pub files: Vec<(&'static str, String)>,
    pub warnings: Vec<String>,
}

/// Gives out ASCII identifiers, each once.
struct Identifiers(FxHashSet<String>);

impl Identifiers {
    fn without(reserved: &str) -> Self {
        Self(reserved.split_whitespace().map(str::to_owned).collect())
    }

    /// `fallback` is for a name with no letter in it.
    fn fresh(&mut self, name: &str, fallback: &str) -> String {
        let primed = name.replace(['\'', '′'], " prime");
        let stem = primed
            .split(|c: char| !c.is_ascii_alphanumeric() && c != '_')
            .filter(|word| !word.is_empty())
            .collect::<Vec<_>>()
            .join("_");
        let stem = match stem.chars().next() {
            Some(first) if !first.is_ascii_digit() => stem[..stem.len().min(40)].to_owned(),
            _ => format!("{fallback}{stem}"),
        };
        let mut names = std::iter::once(stem.clone()).chain((2..).map(|number| format!("{stem}_{number}")));
        names.find(|name| self.0.insert(name.clone())).unwrap_or_default()
    }
}
