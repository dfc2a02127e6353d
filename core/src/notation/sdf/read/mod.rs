//! Reads SDF modules and single lines, SGLR's tables, and test suites.

mod cursor;
mod modules;
mod sections;
mod suite;
mod symbols;
mod table;
mod terms;

pub use modules::read;
pub use sections::Heading;
pub use suite::{Expectation, Suite, Test, read_suite};
pub use table::{binary_format, read_table};
pub use terms::Terms;

use crate::grammar::{Action, Declaration};
use crate::notation::Reading;
use crate::notation::sdf::Dialect;
use crate::source::{Result, Span};

/// Reads one line. A heading holds for the lines after it only if it stands alone.
pub fn read_line(
    text: &str,
    line: Span,
    dialect: Dialect,
    heading: &mut Heading,
    reading: &mut Reading,
) -> Result<()> {
    let (mut cursor, mut own) = (cursor::Cursor::new(&text[..line.end], line.start, dialect), *heading);

    let entries = cursor.entries(&mut own)?;
    if !cursor.is_at_end() {
        return Err(cursor.expected("a declaration"));
    }
    reading.mentions.append(&mut cursor.mentions);
    if entries.is_empty() {
        *heading = own;
    }
    entries.into_iter().for_each(|(entry, span)| reading.declare(Declaration::of(entry), span));
    Ok(())
}

/// A module that is one table.
pub fn read_table_module(text: &str, start: usize, module: &str) -> Result<Reading> {
    let mut reading = Reading::default();
    let table = Declaration::of(std::sync::Arc::new(read_table(text, start)?));
    [Action::Open(module.into()), Action::Clear, Action::declare(table)]
        .into_iter()
        .for_each(|action| reading.push(action, start..start));
    Ok(reading)
}
