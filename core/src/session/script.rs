//! An input as a list of edits and commands, read before any of them runs.

use super::call::Call;
use crate::notation::native::{Entry, FORMAT, LastRule, Reader};
use crate::notation::sdf::Dialect;
use crate::notation::{Companions, Notation, Reading, antlr, eag, sdf, yacc};
use crate::source::{Error, Result, Source, Span, lines};

pub enum Statement<'a> {
    /// With the rule that a `|` would continue after it.
    Edit(Reading, LastRule),
    /// With the offset of what follows it, and the dialect in which that was read.
    Call(Call<'a>, usize, Option<Dialect>),
    Suite(sdf::Suite),
}

#[derive(Default)]
pub struct Script<'a> {
    pub statements: Vec<Result<Statement<'a>>>,
    /// Whether more lines could mend its end.
    pub is_unfinished: bool,
}

impl<'a> Script<'a> {
    /// Reads gramlab's own notation, unless a first line `%%NOTATION [MODULE]` names another.
    pub fn read(
        source: Source<'a>,
        last_rule: LastRule,
        dialect: Option<Dialect>,
        companions: &Companions,
    ) -> Self {
        let text = source.text;
        let start = text.len() - text.trim_start().len();
        let first = lines(&text[start..]).next().map_or(start..start, |line| start..start + line.end);
        if let Some(version) = text[first.clone()].strip_prefix(FORMAT.0)
            && version.trim().parse().is_ok_and(|version: u32| version > FORMAT.1)
        {
            return Self::one(Err(Error::new("a newer gramlab saved this file")
                .at(first)
                .hint("upgrade gramlab to open it")));
        }
        let mut words = text[first.clone()].strip_prefix("%%").unwrap_or_default().split_whitespace();
        match words.next().map(Notation::named) {
            None => Self::native(source, 0, last_rule, dialect, companions),
            Some(Ok(notation)) => Self::in_notation(
                notation,
                source,
                first.end,
                words.next().unwrap_or(match notation {
                    Notation::Yacc => "Yacc",
                    Notation::Table => "Table",
                    Notation::Affixes => "Eag",
                    _ => "Sdf",
                }),
                companions,
            ),
            Some(Err(error)) => Self::one(Err(error.at(first))),
        }
    }

    /// `module` names the module of a notation that has no names for them.
    pub fn in_notation(
        notation: Notation,
        source: Source<'a>,
        start: usize,
        module: &str,
        companions: &Companions,
    ) -> Self {
        match notation {
            Notation::Native => Self::native(source, start, None, None, companions),
            Notation::Sdf(dialect) => Self::one(
                sdf::read(source, start, dialect, module, companions)
                    .map(|reading| Statement::Edit(reading, None)),
            ),
            Notation::Table => Self::one(
                sdf::read_table_module(source.text, start, module)
                    .map(|reading| Statement::Edit(reading, None)),
            ),
            Notation::Affixes => {
                Self::one(eag::read(source.text, start, module).map(|reading| Statement::Edit(reading, None)))
            }
            Notation::Suite => Self::one(sdf::read_suite(source.text, start).map(Statement::Suite)),
            Notation::Yacc => Self::one(
                yacc::read(source.text, start, module, companions)
                    .map(|reading| Statement::Edit(reading, None)),
            ),
            Notation::Antlr => Self::one(
                antlr::read(source, start, companions).map(|reading| Statement::Edit(reading, None)),
            ),
        }
    }

    fn one(statement: Result<Statement<'a>>) -> Self {
        Self { statements: vec![statement], is_unfinished: false }
    }

    pub fn native(
        source: Source<'a>,
        start: usize,
        mut last_rule: LastRule,
        dialect: Option<Dialect>,
        companions: &Companions,
    ) -> Self {
        let mut reader = Reader::new(source.text, start..source.text.len());
        // A saved file says itself which of its modules are in SDF.
        if !source.text.starts_with(FORMAT.0) {
            (reader.dialect, reader.dialects) = (dialect, companions.modules.clone());
        }
        let mut statements = Vec::new();
        while let Some(entry) = reader.entry(&mut last_rule).transpose() {
            statements.push(entry.and_then(|entry| {
                match entry {
                    Entry::Edit(reading) => Ok(Statement::Edit(reading, last_rule.clone())),
                    Entry::Command(line) => Call::read(source, line, &mut reader)
                        .map(|call| Statement::Call(call, reader.position(), reader.dialect)),
                }
            }));
        }
        Self { statements, is_unfinished: reader.is_unfinished }
    }

    /// Adds a warning to the first edit.
    pub fn warn(&mut self, message: String, span: Span) {
        if let Some(Ok(Statement::Edit(reading, _))) =
            self.statements.iter_mut().find(|statement| matches!(statement, Ok(Statement::Edit(..))))
        {
            reading.warnings.insert(0, (message, span));
        }
    }

    pub fn readings(&self) -> impl Iterator<Item = &Reading> {
        self.statements.iter().filter_map(|statement| match statement {
            Ok(Statement::Edit(reading, _)) => Some(reading),
            _ => None,
        })
    }
}
