//! Text to edits, and grammars back to text: one folder for each notation.
//! Every reader gives a [`Reading`]. This layer knows no tables, and never runs a user's grammar.

pub mod native;
pub mod yacc;

use std::path::Path;

use crate::grammar::{Action, Declaration, Step, Text};
use crate::source::{Error, Result, Span, did_you_mean};

/// One edit, as a reader found it.
#[derive(Clone, Debug, Default)]
pub struct Reading {
    pub steps: Vec<Step>,
    pub examples: Vec<Example>,
    /// What was understood, but may not mean what its author thinks.
    pub warnings: Vec<(String, Span)>,
}

/// A text whose trees are counted after every edit.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Example {
    /// `None` stands for the module that is current when the edit begins.
    pub module: Option<Text>,
    /// `None` stands for the module's start symbol.
    pub symbol: Option<Text>,
    pub text: Text,
}

impl Reading {
    pub fn push(&mut self, action: Action, span: Span) {
        self.steps.push(Step { action, span });
    }

    fn declare(&mut self, declaration: Declaration, span: Span) {
        self.push(Action::Declare(declaration), span);
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    Native,
    Yacc,
}

/// Each notation with its names and its file extensions.
const NOTATIONS: [(Notation, &[&str], &[&str]); 2] =
    [(Notation::Native, &["gram"], &["gram"]), (Notation::Yacc, &["yacc", "bison"], &["y", "yy", "ypp"])];

impl Notation {
    pub fn names() -> impl Iterator<Item = &'static str> {
        NOTATIONS.iter().flat_map(|(_, names, _)| names.iter().copied())
    }

    pub fn named(name: &str) -> Result<Self> {
        let is_it = |word: &&str| word.eq_ignore_ascii_case(name);
        let found =
            NOTATIONS.iter().find(|(_, names, extensions)| names.iter().chain(*extensions).any(is_it));
        found.map(|&(notation, ..)| notation).ok_or_else(|| {
            Error::new(format!("there is no notation `{name}`"))
                .with_help(format!("the notations are {}", Self::names().collect::<Vec<_>>().join(", ")))
                .with_help(did_you_mean(name, Self::names()))
        })
    }

    pub fn of_file(path: &Path) -> Result<Self> {
        let extension = path.extension().and_then(|extension| extension.to_str()).unwrap_or_default();
        Self::named(extension).map_err(|_| {
            Error::new(format!("the name {} does not tell its notation", path.display()))
                .hint("`.gram`, `.y` and `.yy` are known; otherwise use `:load --notation gram|yacc FILE`")
        })
    }
}
