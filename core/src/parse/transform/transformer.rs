//! How a program works out the changes of a grammar, and is told of those that were made.

use crate::source::Span;

/// A reduction by a rule that changes the grammar, as a transformer sees it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reduction<'a> {
    /// The head of the rule.
    pub symbol: &'a str,
    /// Its label.
    pub label: Option<&'a str>,
    /// The text of each symbol of its body.
    pub parts: Vec<&'a str>,
    /// All the text up to the end of the rule.
    pub read: &'a str,
}

/// The rules that one reduction adds and removes, in gramlab's notation.
#[derive(Clone, Debug, Default)]
pub struct Transformation(pub(super) Vec<(bool, String)>);

impl Transformation {
    /// One that changes nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// Also adds some rules.
    pub fn adds(mut self, rules: impl Into<String>) -> Self {
        self.0.push((true, rules.into()));
        self
    }

    /// Also removes some rules.
    pub fn removes(mut self, rules: impl Into<String>) -> Self {
        self.0.push((false, rules.into()));
        self
    }
}

pub type Transformer<'a> = dyn FnMut(&Reduction<'_>) -> Transformation + 'a;

/// One rule that a part of the text has added or removed.
#[derive(Clone, Debug)]
pub struct Rewrite {
    pub is_added: bool,
    pub rule: String,
    pub span: Span,
}
