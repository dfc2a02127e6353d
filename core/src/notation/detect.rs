//! Finds the notation of a text whose name does not tell it.

use super::bnf::{self, Request};
use super::native::{Habit, declarations, is_directive};
use super::{Notation, Reading, Tool, yacc};
use crate::grammar::{Action, Grammar};
use crate::source::{Error, Kind, Result, Span, lines};

/// That of a tool whose files have an unmistakable line.
pub fn of_tool(text: &str) -> Option<Notation> {
    let all = || lines(text).map(|line| text[line].trim());
    let is_antlr = |line: &str| {
        let rest = line.trim_start_matches("lexer ").trim_start_matches("parser ").strip_prefix("grammar ");
        rest.and_then(|rest| rest.split_once(';'))
            .is_some_and(|(name, _)| name.trim().chars().all(|c| c.is_alphanumeric() || c == '_'))
    };
    if all().any(|line| line == "%%") {
        Some(Notation::Yacc)
    } else if all().any(is_antlr) {
        Some(Notation::Antlr)
    } else if all().any(|line| matches!(line, "context-free syntax" | "lexical syntax"))
        && !text.contains("notation sdf")
    {
        Some(Notation::Sdf(None))
    } else {
        None
    }
}

/// Whether most lines of a text are in gramlab's own notation. In an editor that settles it, since a line that is half written
/// must not turn the rest into a document with rules of BNF in it.
pub fn is_mostly_own(text: &str) -> bool {
    const SAMPLE: usize = 200;
    if has_heading(text) || of_tool(text).is_some() {
        return false;
    }
    let tells = |line: &Span| text[line.clone()].trim_start().starts_with(|first| !"#|".contains(first));
    let is_own = |line: &&Span| {
        let words = text[(*line).clone()].trim_start();
        let has_arrow = words.split_whitespace().nth(1).is_some_and(|word| ["->", "→"].contains(&word));
        has_arrow || words.starts_with(':') || declarations(text, (*line).clone(), None).is_ok()
    };
    let sample: Vec<Span> = lines(text).filter(tells).take(SAMPLE).collect();
    2 * sample.iter().filter(is_own).count() >= sample.len()
}

/// Whether a text begins with `%%` and the name of its notation.
pub fn has_heading(text: &str) -> bool {
    text.trim_start().strip_prefix("%%").is_some_and(|rest| rest.starts_with(char::is_alphabetic))
}

/// Whether a text opens a module of its own.
pub fn has_directives(text: &str) -> bool {
    lines(text).take(20).any(|line| text[line.clone()].starts_with("module ") && is_directive(text, line))
}

/// Reads an edit that gramlab's own notation has refused with `error`, in the one other notation in which it is valid.
/// It may begin and end with lines of gramlab's own that are no rules, such as `module` and tokens.
pub fn in_other_notation(request: Request<'_>, grammar: &Grammar, error: Error) -> Result<Reading> {
    let Request { text, ref part, .. } = request;
    // An action that is still open is no repetition of another notation.
    if error.is(Kind::Unfinished) && Tool::of(grammar.current_module()).is_some() {
        return Err(error);
    }
    let all: Vec<Span> =
        lines(&text[part.clone()]).map(|line| part.start + line.start..part.start + line.end).collect();
    let is_foreign =
        |line: &&Span| !text[(*line).clone()].trim().is_empty() && !is_directive(text, (*line).clone());
    let (Some(first), Some(last)) = (all.iter().find(is_foreign), all.iter().rfind(is_foreign)) else {
        return Err(error);
    };
    // A faulty rule of ANTLR's or tree-sitter's may be a valid one of EBNF, with another meaning.
    if let Some(tool @ (Tool::Antlr | Tool::TreeSitter)) = Tool::of(grammar.current_module())
        && all.iter().any(|line| tool.begins_entry(&text[line.clone()], &text[line.end..part.end]))
    {
        return Err(error);
    }
    let (before, after) = (part.start..first.start, last.end..part.end);
    let [before, after] = [declarations(text, before, None)?, declarations(text, after, None)?];
    let declared: Vec<Habit> =
        before.declared_from(0).iter().filter_map(|declaration| declaration.foreign().cloned()).collect();
    let opened = before
        .steps
        .iter()
        .rev()
        .find_map(|step| if let Action::Open(module) = &step.action { Some(module) } else { None });
    let own = grammar.find(opened.unwrap_or(&grammar.current));
    let habits = [own.map(Habit::of).unwrap_or_default(), declared].concat();
    let read = |dialect| bnf::read(&Request { part: first.start..last.end, dialect, ..request });
    let in_own_dialect = Habit::dialect(&habits)
        .and_then(read)
        .filter(|read| !read.as_ref().is_err_and(|error| error.is(Kind::Plain)));
    let mut reading = match in_own_dialect.or_else(|| read(bnf::Dialect::Any)) {
        // Such a module has refused them for a reason.
        Some(Ok(reading))
            if reading.notation.as_deref() == Some(yacc::RULES) && own.and_then(Tool::of).is_some() =>
        {
            return Err(error);
        }
        Some(Ok(reading)) => reading,
        // Only a rule of ISO's goes on after a comma.
        Some(Err(other)) if other.is(Kind::Unfinished) && text[last.clone()].trim_end().ends_with(',') => {
            return Err(other);
        }
        // An error about part of a rule of gramlab's own says more than one inside that part.
        Some(Err(other)) if is_inside(&other, &error) && !starts_line(&error, text) => return Err(error),
        Some(Err(other)) => return Err(bnf::furthest(error, other)),
        None => return Err(error),
    };
    reading.lines.iter_mut().for_each(|line| line.module = opened.cloned());
    reading.steps.splice(..0, before.steps);
    reading.steps.extend(after.steps);
    reading.corpora.extend(before.corpora.into_iter().chain(after.corpora));
    reading.examples.extend(before.examples.into_iter().chain(after.examples));
    Ok(reading)
}

fn is_inside(inner: &Error, outer: &Error) -> bool {
    let spans = inner.span().zip(outer.span());
    !inner.is(Kind::Dialects) && spans.is_some_and(|(inner, outer)| outer.contains(&inner.start))
}

fn starts_line(error: &Error, text: &str) -> bool {
    error.span().is_some_and(|span| {
        text[..span.start].rsplit(['\n', '\r']).next().is_none_or(|line| line.trim().is_empty())
    })
}
