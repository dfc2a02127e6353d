//! The tools whose notation a module can be in. Such a module takes that notation's lines, and shows its declarations so.

use super::native::{standalone_lines, write_module};
use super::{Reading, antlr, tree_sitter, yacc};
use crate::cfg::Spelling;
use crate::grammar::{Declaration, Grammar, Module, Scope};
use crate::source::{Error, Result, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tool {
    Bison,
    Antlr,
    TreeSitter,
}

impl Tool {
    pub fn of(module: &Module) -> Option<Self> {
        module.directives().iter().find_map(|declared| Self::marked_by(&declared.declaration))
    }

    pub fn marked_by(declaration: &Declaration) -> Option<Self> {
        match declaration {
            own if own.foreign::<yacc::Marker>().is_some() => Some(Self::Bison),
            own if own.foreign::<antlr::Marker>().is_some() => Some(Self::Antlr),
            own => own.foreign::<tree_sitter::Marker>().map(|_| Self::TreeSitter),
        }
    }

    /// Whether a line begins something in its notation. `rest` is what follows the line.
    pub fn begins_entry(self, line: &str, rest: &str) -> bool {
        match self {
            Self::Bison => yacc::begins_entry(line, rest),
            Self::Antlr => antlr::begins_entry(line, rest),
            Self::TreeSitter => tree_sitter::begins_entry(line),
        }
    }

    /// Whether a part of a text ends outside all actions and comments.
    pub fn is_closed(self, text: &str, part: Span) -> bool {
        match self {
            Self::Bison => yacc::Prompt::is_closed(text, part),
            Self::Antlr => antlr::is_closed(text, part),
            Self::TreeSitter => tree_sitter::is_closed(text, part),
        }
    }

    /// Declares what a part of a text says. A first `|` continues the rules of `head`.
    pub fn declare(
        self,
        scope: &Scope<'_>,
        (text, part): (&str, Span),
        head: Option<&str>,
        reading: &mut Reading,
    ) -> Result<()> {
        match self {
            Self::Bison => yacc::Prompt::new(scope, text, reading).declare(part, head),
            Self::Antlr => antlr::Prompt { scope, text, reading }.declare(part, head),
            Self::TreeSitter => tree_sitter::declare(text, part, reading),
        }
    }

    /// Deletes what a part of a text names.
    pub fn delete(self, scope: &Scope<'_>, (text, part): (&str, Span), reading: &mut Reading) -> Result<()> {
        match self {
            Self::Bison => yacc::Prompt::new(scope, text, reading).delete(part),
            Self::Antlr => antlr::Prompt { scope, text, reading }.delete(part),
            Self::TreeSitter => tree_sitter::delete(text, part, reading),
        }
    }

    pub fn plain_spelling(self) -> &'static dyn Spelling {
        match self {
            Self::Bison => &yacc::PlainSpelling,
            Self::Antlr => &antlr::PlainSpelling,
            Self::TreeSitter => &tree_sitter::PlainSpelling,
        }
    }

    fn spelled(self, declaration: &Declaration, scope: &Scope<'_>) -> Result<String> {
        match self {
            Self::Bison => yacc::Writer(scope).declaration(declaration),
            Self::Antlr => antlr::Writer(scope).declaration(declaration),
            Self::TreeSitter => tree_sitter::spelled(declaration)
                .ok_or_else(|| Error::new(format!("tree-sitter has no `{declaration}`"))),
        }
    }
}

/// A declaration as reports show it: in the notation of its module where that can say it, and else in gramlab's own.
pub fn spelled(declaration: &Declaration, scope: &Scope<'_>) -> String {
    let own = Tool::of(scope.module).and_then(|tool| tool.spelled(declaration, scope).ok());
    own.unwrap_or_else(|| declaration.to_string())
}

/// Whether the notation of a module can say a declaration.
pub fn can_say(declaration: &Declaration, scope: &Scope<'_>) -> bool {
    Tool::of(scope.module).is_none_or(|tool| tool.spelled(declaration, scope).is_ok())
}

/// The lines of those declarations of a module that `keep` accepts.
pub fn listing(grammar: &Grammar, module: &Module, keep: impl Fn(&Declaration) -> bool) -> Vec<String> {
    let (scope, mut other) = (&Scope::new(grammar, module), standalone_lines(grammar, module));
    match Tool::of(module) {
        Some(Tool::Bison) => yacc::Writer(scope).listing(module, keep, other),
        Some(Tool::Antlr) => antlr::Writer(scope).listing(module, keep, other),
        Some(Tool::TreeSitter) => {
            let kept = module.declarations().filter(|declaration| keep(declaration));
            let entries =
                kept.map(|own| tree_sitter::spelled(own).map_or_else(|| other(own), |entry| entry + ","));
            entries.flat_map(|entry| entry.lines().map(str::to_owned).collect::<Vec<_>>()).collect()
        }
        None => write_module(grammar, module, keep),
    }
}
