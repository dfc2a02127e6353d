//! Bison and Yacc grammar files, each read as one module.
//! Code is skipped. What shapes the table is kept: rules, mid-rule actions, aliases and precedences.

mod lexemes;
mod module;
mod outline;

pub use lexemes::unescape;

use super::{Companions, Reading, imported_name};
use crate::source::{Result, Source};

/// The edit that makes `text[start..]` the whole content of a module.
pub fn read(text: &str, start: usize, module: &str, companions: &Companions) -> Result<Reading> {
    let mut lexemes = lexemes::lex(text, start)?;
    lexemes.iter_mut().for_each(|lexeme| lexeme.text = imported_name(lexeme.text));
    let outline = outline::outline(&lexemes, text.len())?;
    let lexer = companions.lexer.as_ref().map(|path| companions.read(path)).transpose()?;
    module::declare(outline, module, lexer.as_ref().map(|(name, text)| Source { file: Some(name), text }))
}
