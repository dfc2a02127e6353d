//! What Bison 3.8 refuses in a file before it builds a table, and its warnings about declarations and types.
//! A module is read more leniently than this, since a grammar under construction is incomplete.

mod actions;
mod shapes;
mod skeletons;
mod symbols;
mod variables;

pub use variables::variable_name;

use self::symbols::SymbolTable;
use super::lexemes::{Lexeme, lex_all, significant};
use super::outline::{Outline, outline};
use crate::source::{Error, Result, Span};
use crate::support::Order;

#[derive(Clone, Debug)]
pub struct Objection {
    pub is_error: bool,
    pub message: String,
    pub span: Span,
}

#[derive(Default)]
struct Objections(Vec<Objection>);

impl Objections {
    fn error(&mut self, span: &Span, message: impl Into<String>) {
        self.0.push(Objection { is_error: true, message: message.into(), span: span.clone() });
    }

    fn warning(&mut self, span: &Span, message: impl Into<String>) {
        self.0.push(Objection { is_error: false, message: message.into(), span: span.clone() });
    }

    fn at(&mut self, lexeme: &Lexeme<'_>, message: impl Into<String>) {
        self.error(&lexeme.span, message);
    }
}

/// In the order of the text. One that cannot be read at all has none here, since reading it gives the error.
pub fn objections(text: &str) -> Vec<Objection> {
    let Ok(all) = lex_all(text, 0) else { return Vec::new() };
    let lexemes = significant(all.clone());
    let Ok(outline) = outline(&lexemes, text.len()) else { return Vec::new() };
    let mut found = Objections::default();
    shapes::check_lexemes(&all, text, &mut found);
    shapes::check_sections(&outline, text, &mut found);
    shapes::check_outline(&outline, &mut found);
    variables::check_values(&outline, &mut found);
    variables::check_together(&outline, &mut found);
    skeletons::check(&outline, &mut found);
    let table = SymbolTable::new(&outline, text, &mut found);
    actions::check(&outline, Some(&table), &mut found);
    found.0.order_by_key(|objection| objection.span.start);
    found.0
}

/// The first error in lines that were typed, as far as it shows without the rest of the grammar.
pub(super) fn check_typed(outline: &Outline<'_>) -> Result<()> {
    let mut found = Objections::default();
    shapes::check_outline(outline, &mut found);
    variables::check_values(outline, &mut found);
    actions::check(outline, None, &mut found);
    let first = found.0.into_iter().find(|objection| objection.is_error);
    first.map_or(Ok(()), |objection| Err(Error::new(objection.message).at(objection.span)))
}
