//! Bison and Yacc grammar files, each read as one module.
//! Code is skipped. What shapes the table is kept: rules, mid-rule actions, aliases and precedences.

mod lexemes;
mod module;
mod outline;

use super::Reading;
use crate::source::Result;

/// The edit that makes `text[start..]` the whole content of a module.
pub fn read(text: &str, start: usize, module: &str) -> Result<Reading> {
    let lexemes = lexemes::lex(text, start)?;
    let outline = outline::outline(&lexemes, text.len())?;
    Ok(module::declare(outline, module))
}
