//! The tokens that the debug trace of a Bison parser shows it reading.

use rustc_hash::FxHashMap;

use super::lexemes::quoted;
use super::spelling::alias_in;
use super::{Directive, Settings};
use crate::cfg::{SymbolId, SymbolKind, Syntax};
use crate::grammar::Module;
use crate::source::{Error, Result, Span, did_you_mean, lines};

const UNDEFINED_NAMES: [&str; 3] = ["\"invalid token\"", "invalid token", "$undefined"];
const END_NAMES: [&str; 4] = ["$end", "end of file", "\"end of file\"", "YYEOF"];

#[derive(Default)]
pub struct Trace {
    /// Each with the span of its name.
    pub tokens: Vec<(SymbolId, Span)>,
    /// The line that tells of the end of the input, if the parser got there.
    pub end: Option<Span>,
    /// Where a further parse begins.
    pub next_parse: Option<Span>,
}

/// The terminals by the names that a trace may give them. With `parse.error detailed`, an alias has no quotes.
fn names(syntax: &Syntax, module: &Module) -> FxHashMap<String, SymbolId> {
    let (mut names, mut aliases) = (FxHashMap::default(), Vec::new());
    for terminal in syntax.terminals() {
        let symbol = syntax.symbol(terminal);
        if symbol.kind == SymbolKind::Literal {
            names.insert(quoted(&symbol.name, '\''), terminal);
            aliases.push((symbol.name.to_string(), terminal));
            continue;
        }
        names.insert(symbol.name.to_string(), terminal);
        let texts = syntax
            .lexicon
            .rules_of(terminal)
            .filter(|rule| rule.scan.is_none())
            .filter_map(|rule| rule.matcher.text());
        aliases.extend(texts.map(|text| (text.to_owned(), terminal)));
    }
    let end = Settings::of(module).end;
    names.extend(END_NAMES.into_iter().chain([&*end]).map(|name| (name.to_owned(), SymbolId::END)));
    for directive in module.foreign_directives::<Directive>() {
        aliases.extend(alias_in(directive).zip(directive.token().and_then(|name| names.get(name).copied())));
    }
    for (alias, terminal) in aliases {
        names.insert(quoted(&alias, '"'), terminal);
        names.entry(alias).or_insert(terminal);
    }
    names
}

/// Those of the first parse in it.
pub fn read(text: &str, syntax: &Syntax, module: &Module) -> Result<Trace> {
    let (names, mut trace) = (names(syntax, module), Trace::default());
    let (mut is_reading, mut has_read) = (false, false);
    for span in lines(text) {
        let line = &text[span.clone()];
        if line.contains("Starting parse") && has_read {
            trace.next_parse = Some(span);
            break;
        }
        // A token is shown again in each state that looks at it.
        is_reading |= line.contains("Reading a token");
        has_read |= is_reading;
        let terminal = match line.split_once("Next token is token ") {
            _ if !is_reading => continue,
            _ if line.contains("Now at end of input") => SymbolId::END,
            Some((_, rest)) => {
                let (start, rest) = (span.end - rest.len(), rest.trim_end());
                let mut candidates = rest.match_indices(" (").map(|(at, _)| &rest[..at]).chain([rest]);
                let first = candidates.clone().next().unwrap_or(rest);
                if UNDEFINED_NAMES.contains(&first) && !names.contains_key(first) {
                    return Err(Error::new(
                        "here the real lexer has returned a number that is no token of the grammar",
                    )
                    .at(start..start + first.len()));
                }
                let Some(name) = candidates.find(|&name| names.contains_key(name)) else {
                    return Err(Error::new(format!("{} has no token {first}", module.name))
                        .at(start..start + first.len())
                        .hint("is the trace that of a parser for this grammar?")
                        .with_help(did_you_mean(first, names.keys().map(String::as_str))));
                };
                trace.tokens.extend(
                    Some((names[name], start..start + name.len())).filter(|&(own, _)| own != SymbolId::END),
                );
                names[name]
            }
            None => continue,
        };
        is_reading = false;
        if terminal == SymbolId::END {
            trace.end.get_or_insert(span);
        }
    }
    if !has_read {
        return Err(Error::new("no line here says `Reading a token`, so this is no trace of a Bison parser")
            .at(0..0)
            .hint(
                "build the parser with `%define parse.trace`, set `yydebug = 1`, and keep its standard error",
            ));
    }
    Ok(trace)
}
