//! An input as a list of edits and commands, read before any of them runs.

use std::cell::LazyCell;

use super::call::Call;
use crate::grammar::{Form, Grammar, Scope};
use crate::notation::bnf::{self, Request};
use crate::notation::native::{Entry, FORMAT, LastRule, NUMBERED, Reader};
use crate::notation::sdf::Dialect;
use crate::notation::{Companions, Notation, Reading, antlr, detect, eag, sdf, tree_sitter, yacc};
use crate::source::{Error, Kind, Result, Source, Span, lines};

/// What the meaning of an input depends on, besides its text.
#[derive(Clone)]
pub struct Context<'a> {
    pub grammar: &'a Grammar,
    pub companions: &'a Companions,
    pub last_rule: LastRule,
    pub dialect: Option<Dialect>,
}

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
    pub fn read(source: Source<'a>, context: &Context<'_>) -> Self {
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
            None => Self::native(source, 0, context),
            Some(Ok(notation)) => {
                let script = Self::in_notation(notation, source, first.end, words.next(), context);
                let is_at_end =
                    |span: Span| text.get(span.start..).is_some_and(|rest| rest.trim().is_empty());
                let awaits_more = matches!(script.statements.last(), Some(Err(error))
                    if error.is(Kind::Unfinished) || error.span().is_some_and(is_at_end));
                Self { is_unfinished: script.is_unfinished || awaits_more, ..script }
            }
            Some(Err(error)) => Self::one(Err(error.at(first))),
        }
    }

    /// A file whose name does not tell its notation. It is in gramlab's own if that can read it.
    pub fn of_unknown_file(source: Source<'a>, module: &str, context: &Context<'_>) -> Self {
        let own = Self::read(source, context);
        let is_read = |script: &Self| script.statements.iter().all(Result::is_ok);
        let is_in = |script: &Self, test: fn(&str) -> bool| {
            script.readings().any(|reading| reading.notation.as_deref().is_some_and(test))
        };
        let has_commands =
            own.statements.iter().any(|statement| matches!(statement, Ok(Statement::Call(..))));
        // Only a whole grammar in another notation becomes a module of its own.
        if is_read(&own)
            && (has_commands || detect::has_directives(source.text) || !is_in(&own, |name| name != NUMBERED))
        {
            return own;
        }
        let read = |notation| Self::in_notation(notation, source, 0, Some(module), context);
        let other = || read(Notation::Bnf(bnf::Dialect::Any));
        match detect::of_tool(source.text).map(read) {
            Some(script) if is_read(&script) => script,
            // A line that looks like a tool's may be an example in a document.
            Some(script) => {
                Some(other()).filter(|other| is_in(other, |name| name == "ABNF")).unwrap_or(script)
            }
            None => match (other(), own.statements.into_iter().find_map(Result::err)) {
                (other, _) if is_read(&other) => other,
                // Its commands may be none, so they are not run.
                (_, Some(error))
                    if error.span().is_some_and(|span| !source.text[..span.start].trim().is_empty()) =>
                {
                    Self::one(Err(error))
                }
                (other, _) => other,
            },
        }
    }

    /// `module` names the module of a notation that has no names for them.
    pub fn in_notation(
        notation: Notation,
        source: Source<'a>,
        start: usize,
        module: Option<&str>,
        context: &Context<'_>,
    ) -> Self {
        let (text, companions) = (source.text, context.companions);
        let reading = match notation {
            Notation::Native => {
                return Self::native(source, start, &Context { last_rule: None, dialect: None, ..*context });
            }
            Notation::Suite => return Self::one(sdf::read_suite(text, start).map(Statement::Suite)),
            Notation::Sdf(dialect) => sdf::read(source, start, dialect, module.unwrap_or("Sdf"), companions),
            Notation::Table => sdf::read_table_module(text, start, module.unwrap_or("Table")),
            Notation::Affixes => eag::read(text, start, module.unwrap_or("Eag")),
            Notation::Yacc => yacc::read(text, start, module.unwrap_or("Yacc"), companions),
            Notation::Antlr => antlr::read(source, start, companions),
            Notation::TreeSitter => {
                tree_sitter::read(source, start, module.unwrap_or("TreeSitter"), companions)
            }
            Notation::Bnf(dialect) => context.with_request(text, start..text.len(), |mut request| {
                request.dialect = dialect;
                if module.is_some() {
                    (request.is_whole, request.defines) = (true, &|_: &str| false);
                }
                let no_rule = || {
                    Error::new("no line here begins a rule of a notation that gramlab knows")
                        .at(start..start)
                        .hint("`:help books` shows the notations")
                };
                let reading = bnf::read(&request).unwrap_or_else(|| Err(no_rule()))?;
                Ok(module.into_iter().fold(reading, Reading::filling))
            }),
        };
        Self::one(reading.map(|reading| Statement::Edit(reading, None)))
    }

    fn one(statement: Result<Statement<'a>>) -> Self {
        Self { statements: vec![statement], is_unfinished: false }
    }

    /// An edit that is an error in gramlab's own notation is read in another, if it is valid there.
    pub fn native(source: Source<'a>, start: usize, context: &Context<'_>) -> Self {
        let mut reader = Reader::new(source.text, start..source.text.len());
        // A saved file says itself which of its modules are in SDF, and is written without habits.
        let is_saved = source.text.starts_with(FORMAT.0);
        if !is_saved {
            reader = reader.with_habits_of(context.grammar, &context.grammar.current);
            (reader.dialect, reader.dialects) = (context.dialect, context.companions.modules.clone());
        }
        let (mut statements, mut last_rule) = (Vec::new(), context.last_rule.clone());
        loop {
            let (start, continued) = (reader.position(), last_rule.clone());
            statements.push(match reader.entry(&mut last_rule) {
                Ok(None) => {
                    let awaits_more = matches!(statements.last(), Some(Err::<_, Error>(error)) if error.is(Kind::Unfinished));
                    return Self { statements, is_unfinished: reader.is_unfinished || awaits_more };
                }
                Ok(Some(Entry::Edit(reading))) => Ok(Statement::Edit(*reading, last_rule.clone())),
                Ok(Some(Entry::Command(line))) => Call::read(source, line, &mut reader)
                    .map(|call| Statement::Call(call, reader.position(), reader.dialect)),
                Err(error) if is_saved || reader.dialect.is_some() => Err(error),
                Err(error) => {
                    let context = Context { last_rule: continued, ..*context };
                    let read = |request: Request<'_>| detect::in_other_notation(request, context.grammar, error);
                    context.with_request(source.text, start..reader.position(), read).map(|reading| {
                        reader.is_unfinished = false;
                        last_rule = reading.last_head().map(|head| (head, Form::Ebnf));
                        Statement::Edit(reading, last_rule.clone())
                    })
                }
            });
        }
    }

    pub fn readings(&self) -> impl Iterator<Item = &Reading> {
        self.statements.iter().filter_map(|statement| match statement {
            Ok(Statement::Edit(reading, _)) => Some(reading),
            _ => None,
        })
    }
}

impl Context<'_> {
    /// Hands over a request for a part of a text that adds to the current module.
    fn with_request(
        &self,
        text: &str,
        part: Span,
        read: impl FnOnce(Request<'_>) -> Result<Reading>,
    ) -> Result<Reading> {
        let scope = LazyCell::new(|| Scope::new(self.grammar, self.grammar.current_module()));
        let (defines, continued) =
            (&|name: &str| scope.defines(name), self.last_rule.as_ref().map(|(head, _)| &**head));
        read(Request { text, part, dialect: bnf::Dialect::Any, is_whole: false, defines, continued })
    }
}
