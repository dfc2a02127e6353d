//! Writes modules as text that reads back to the same grammar.
//! The order of declarations is kept, since it decides start symbols and ties between tokens.

use std::cell::LazyCell;
use std::fmt::Write;
use std::sync::Arc;

use unicode_width::UnicodeWidthStr;

use crate::grammar::{Declaration, Form, Grammar, Level, Member, Module, Name, Quoted, Scope, Selector};
use crate::notation::sdf::{self, Table};
use crate::notation::{CorpusPin, Example};
use crate::source::InputLimits;

/// The first line of a saved file, up to the number of its format.
pub const FORMAT: (&str, u32) = ("# gramlab format ", 1);

/// How a saved file begins: with its format, and the limits that it needs raised.
pub fn preamble(limits: InputLimits) -> String {
    let usual = InputLimits::DEFAULT;
    let raised = [
        ("nesting", limits.nesting, usual.nesting),
        ("pattern", limits.pattern_megabytes, usual.pattern_megabytes),
    ];
    let settings = raised
        .iter()
        .filter(|(_, limit, usual)| limit > usual)
        .map(|(name, limit, _)| format!(":set {name}-limit {limit}\n"));
    format!("{}{}\n{}", FORMAT.0, FORMAT.1, settings.collect::<String>())
}

pub fn write(grammar: &Grammar, examples: &[Example], corpora: &[CorpusPin], limits: InputLimits) -> String {
    let (mut text, mut last) = (preamble(limits), None);
    for module in grammar.modules() {
        let examples = examples.iter().filter(|example| example.module.as_ref() == Some(&module.name));
        let mut lines = write_module(grammar, module, |_| true);
        let tables =
            lines.iter_mut().zip(module.declarations()).filter(|(_, declaration)| is_table(declaration));
        tables.for_each(|(line, table)| *line = standalone_lines(grammar, module)(table));
        lines.extend(examples.map(example_line));
        lines.extend(corpora.iter().filter(|pin| pin.module.as_ref() == Some(&module.name)).map(corpus_line));
        if !lines.is_empty() || *module.name != *Grammar::FIRST_MODULE {
            let _ = writeln!(text, "\nmodule {}", Name(&module.name));
            text.extend(lines.iter().flat_map(|line| [line, "\n"]));
            last = Some(&module.name);
        }
    }
    if last != Some(&grammar.current) {
        let _ = writeln!(text, "\nmodule {}", Name(&grammar.current));
    }
    text
}

pub fn example_line(Example { symbol, text, .. }: &Example) -> String {
    match symbol {
        Some(symbol) => format!("example {} {}", Name(symbol), Quoted(text)),
        None => format!("example {}", Quoted(text)),
    }
}

pub fn corpus_line(CorpusPin { symbol, selection, files, .. }: &CorpusPin) -> String {
    let mut line = format!("corpus {}", Quoted(&selection.base.to_string_lossy()));
    if let Some(glob) = &selection.glob {
        let _ = write!(line, " matching {}", Quoted(glob));
    }
    if let Some(symbol) = symbol {
        let _ = write!(line, " as {}", Name(symbol));
    }
    line += " had";
    for file in files {
        let _ = write!(line, " {}", Quoted(&file.to_string_lossy()));
    }
    line
}

/// A table is listed by its size, and only saved in full.
fn is_table(declaration: &Declaration) -> bool {
    declaration.foreign::<Arc<Table>>().is_some()
}

/// Whether the line of a declaration can change with the rules around it.
pub fn names_rules(declaration: &Declaration) -> bool {
    match declaration {
        Declaration::Foreign(foreign) => foreign.names_rules(),
        other => matches!(other, Declaration::Priority(_)),
    }
}

/// Spells the declarations of a module, each as a line that needs no other.
pub fn standalone_lines<'a>(grammar: &'a Grammar, module: &'a Module) -> impl FnMut(&Declaration) -> String {
    let scope = LazyCell::new(|| Scope::new(grammar, module));
    move |declaration| match declaration {
        // There `->` is SDF's arrow.
        Declaration::Rule(rule, attributes)
            if rule.form == Form::Textbook && sdf::dialect(module).is_some() =>
        {
            Declaration::Rule(sdf::without_words(rule, &scope), attributes.clone()).to_string()
        }
        Declaration::Priority(levels) => {
            Declaration::Priority(levels.iter().map(|level| faithful(&scope, level)).collect()).to_string()
        }
        Declaration::Foreign(foreign) => foreign.line(&scope),
        other => other.to_string(),
    }
}

/// The lines of those declarations of a module that `keep` accepts.
pub fn write_module(grammar: &Grammar, module: &Module, keep: impl Fn(&Declaration) -> bool) -> Vec<String> {
    let (mut standalone, mut last_opening) = (standalone_lines(grammar, module), None);
    let has_dialect = sdf::dialect(module).is_some();
    let line = |declaration: &Declaration| {
        let previous = last_opening.take();
        match declaration {
            Declaration::Rule(rule, attributes) if rule.form == Form::Ebnf || !has_dialect => {
                let (opening, alternative) = (rule.opening(), rule.alternative(attributes));
                let line = match previous {
                    Some(previous) if previous == opening => {
                        format!("{:>1$} {alternative}", "|", opening.width().min(80))
                    }
                    _ => format!("{opening} {alternative}"),
                };
                last_opening = Some(opening);
                line
            }
            table if is_table(table) => table.to_string(),
            other => standalone(other),
        }
    };
    module.declarations().filter(|declaration| keep(declaration)).map(line).collect()
}

/// A level whose selectors pick, in today's grammar, the rules that they picked when declared.
fn faithful(scope: &Scope<'_>, level: &Level) -> Level {
    let mut members = Vec::new();
    for member in &level.members {
        let is_unchanged = scope.select(&member.selector).is_ok_and(|now| {
            now.len() == member.rules.len()
                && now.iter().zip(&member.rules).all(|(now, then)| scope.same_rule(now, then))
        });
        if is_unchanged {
            members.push(member.clone());
            continue;
        }
        members.extend(member.rules.iter().map(|rule| {
            let may_be_missing = !scope.has_rule(rule);
            Member {
                selector: Selector::Whole { production: rule.clone(), may_be_missing },
                rules: Vec::new(),
            }
        }));
    }
    Level { associativity: level.associativity, members }
}
