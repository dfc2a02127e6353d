//! Declarations as reports show them: in the notation of their module where that can say them, and else in gramlab's own.

use super::native::{standalone_lines, write_module};
use super::yacc::{self, Writer};
use crate::grammar::{Declaration, Grammar, Module, Scope};

pub fn spelled(declaration: &Declaration, scope: &Scope<'_>) -> String {
    let own = yacc::is_notation_of(scope.module).then(|| Writer(scope).declaration(declaration).ok());
    own.flatten().unwrap_or_else(|| declaration.to_string())
}

/// Whether the notation of a module can say a declaration.
pub fn can_say(declaration: &Declaration, scope: &Scope<'_>) -> bool {
    !yacc::is_notation_of(scope.module) || Writer(scope).declaration(declaration).is_ok()
}

/// The lines of those declarations of a module that `keep` accepts.
pub fn listing(grammar: &Grammar, module: &Module, keep: impl Fn(&Declaration) -> bool) -> Vec<String> {
    if yacc::is_notation_of(module) {
        return Writer(&Scope::new(grammar, module)).listing(module, keep, standalone_lines(grammar, module));
    }
    write_module(grammar, module, keep)
}
