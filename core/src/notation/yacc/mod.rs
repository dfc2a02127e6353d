//! Bison and Yacc grammar files, each read as one module.
//! Code is skipped. What shapes the table is kept: rules, mid-rule actions, aliases and precedences.

mod lexemes;
mod module;
mod outline;

pub use lexemes::unescape;

use super::{Companions, Reading, imported_name};
use crate::cfg::{SymbolId, SymbolKind, Syntax};
use crate::source::{Result, Source};

/// The edit that makes `text[start..]` the whole content of a module.
pub fn read(text: &str, start: usize, module: &str, companions: &Companions) -> Result<Reading> {
    let mut lexemes = lexemes::lex(text, start)?;
    lexemes.iter_mut().for_each(|lexeme| lexeme.text = imported_name(lexeme.text));
    let outline = outline::outline(&lexemes, text.len())?;
    let lexer = companions.lexer.as_ref().map(|path| companions.read(path)).transpose()?;
    module::declare(
        outline,
        module,
        text.len(),
        lexer.as_ref().map(|(name, text)| Source { file: Some(name), text }),
    )
}

/// Yacc's `error`: a token of that name with no text but the name, which it has where there is no lexer.
pub fn error_token(syntax: &Syntax) -> Option<SymbolId> {
    const NAME: &str = "error";
    let (token, _) = syntax
        .named_symbols()
        .find(|&(symbol, name)| name == NAME && syntax.symbol(symbol).kind == SymbolKind::Token)?;
    syntax.lexicon.rules_of(token).all(|rule| rule.matcher.text() == Some(NAME)).then_some(token)
}
