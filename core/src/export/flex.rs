//! A module's tokens as a Flex file, with its rules in the order in which they win ties.

use std::collections::BTreeSet;
use std::fmt::Write;

use super::Identifiers;
use super::bison::TOKEN_PREFIX;
use super::regex::{Dialect, Writer};
use crate::cfg::Syntax;
use crate::grammar::{EVERY_MODE, FIRST_MODE, Form, Matcher, Moment, Nest, Scanning, Switch, Yield};
use crate::scan::{Entry, Vocabulary};
use crate::source::{Budget, Result};

/// One pattern as Flex reads it. It warns of what that cannot say.
pub fn flex_pattern(matcher: &Matcher, warnings: &mut Vec<String>, budget: &Budget) -> Result<String> {
    Writer { dialect: Dialect::Flex, subject: &matcher.to_string(), warnings, budget }.write(matcher)
}

/// `names` are those of the symbols in the Bison file.
pub fn flex(
    syntax: &Syntax,
    names: &[String],
    header: &str,
    warnings: &mut Vec<String>,
    budget: &Budget,
) -> Result<String> {
    let (lexicon, vocabulary) = (&syntax.lexicon, Vocabulary::new(&syntax.lexicon, &[])?);
    if lexicon.scanning != Scanning::Longest {
        warnings.push(format!(
            "Flex has no `scanner {}`, and always takes the longest match",
            lexicon.scanning.name()
        ));
    }
    warnings.extend(lexicon.layout.map(|_| "Flex cannot skip the layout that rules define".to_owned()));
    let guarded =
        syntax.symbol_ids().take(syntax.terminal_count).filter(|&terminal| lexicon.guards(terminal));
    warnings.extend(guarded.map(|terminal| {
        format!(
            "{}: its reject rules and follow restrictions are left out",
            syntax.spell(terminal, Form::Ebnf)
        )
    }));

    let mut identifiers = Identifiers::without(FIRST_MODE);
    let modes: Vec<String> = vocabulary
        .modes
        .iter()
        .map(|mode| {
            if **mode == *FIRST_MODE {
                mode.to_string()
            } else {
                identifiers.fresh(&format!("IN_{mode}"), "")
            }
        })
        .collect();
    let mode = |name: &str| {
        vocabulary.modes.iter().position(|other| **other == *name).map_or(EVERY_MODE, |at| &modes[at])
    };
    let stacks = lexicon
        .rules
        .iter()
        .flat_map(|rule| &rule.scan)
        .flat_map(|scan| &scan.switches)
        .any(|switch| !matches!(switch, Switch::Begin(_)));
    let mut text = format!(
        "/* Exported by gramlab. */\n%option 8bit noyywrap nounput noinput nodefault{}\n",
        if stacks { " stack noyy_top_state" } else { "" }
    );
    let _ = writeln!(text, "%{{\n#include \"{header}\"\n%}}");
    text.extend(modes[1..].iter().map(|mode| format!("%x {mode}\n")));
    text += "\n%%\n\n";
    let is_read = |entry: &&Entry| {
        entry.rule.moment() == Moment::Match
            && entry.rule.terminal().is_none_or(|terminal| syntax.error_token != Some(terminal))
    };
    if lexicon.has_code() {
        warnings.push(
            "the code of `scan` rules is left out, so each gives what stands after its arrow".to_owned(),
        );
    }
    if lexicon.rules.iter().any(|rule| rule.nest().is_some_and(Nest::has_calls)) {
        warnings.push("Flex has no patterns that call one another, so those only nest a little".to_owned());
    }
    for Entry { rule, .. } in vocabulary.entries.iter().filter(is_read) {
        let subject =
            rule.terminal().map_or("layout".to_owned(), |terminal| syntax.spell(terminal, Form::Ebnf));
        let mut writer = Writer { dialect: Dialect::Flex, subject: &subject, warnings, budget };
        let mut pattern = match &rule.matcher {
            Matcher::Pattern(pattern) if **pattern == *r"\z" => "<<EOF>>".to_owned(),
            matcher => writer.write(matcher)?,
        };
        let mut action = Vec::new();
        let own_modes = rule
            .scan
            .as_ref()
            .map(|scan| &scan.modes[..])
            .filter(|own| !own.is_empty())
            .unwrap_or(lexicon.usual_modes());
        let conditions = if own_modes.is_empty() {
            String::new()
        } else {
            format!("<{}>", own_modes.iter().map(|name| mode(name)).collect::<Vec<_>>().join(","))
        };
        if let Some(scan) = &rule.scan {
            let context = scan
                .before
                .as_ref()
                .map(|context| writer.write(context))
                .transpose()?
                .map_or(String::new(), |context| format!("/{context}"));
            pattern = format!("{}{pattern}{context}", if scan.at_line_start { "^" } else { "" });
            action.extend(scan.switches.iter().map(|switch| match switch {
                Switch::Begin(name) => format!("BEGIN({});", mode(name)),
                Switch::Push(name) => format!("yy_push_state({});", mode(name)),
                Switch::Pop => "if (yy_start_stack_ptr > 0) yy_pop_state();".to_owned(),
            }));
        }
        action.extend(match rule.result {
            Yield::Token(terminal) => Some(format!("return {TOKEN_PREFIX}{};", names[terminal.index()])),
            Yield::Skip => None,
            Yield::More => Some("yymore();".to_owned()),
            Yield::Error => Some(format!("return {TOKEN_PREFIX}YYUNDEF;")),
        });
        let _ = writeln!(text, "{:<30} {{ {} }}", conditions + &pattern, action.join(" "));
    }
    // A text may not end in the middle of a token.
    let begun = lexicon
        .rules
        .iter()
        .filter(|rule| rule.result == Yield::More)
        .flat_map(|rule| &rule.scan)
        .filter_map(|scan| match scan.switches.last()? {
            Switch::Begin(name) | Switch::Push(name) => Some(format!("<{}><<EOF>>", mode(name))),
            Switch::Pop => None,
        });
    for pattern in begun.collect::<BTreeSet<_>>() {
        if !text.contains(&pattern) {
            let _ = writeln!(text, "{pattern:<30} {{ return {TOKEN_PREFIX}YYUNDEF; }}");
        }
    }
    Ok(text + &format!("{:<30} {{ return {TOKEN_PREFIX}YYUNDEF; }}\n", r"<*>.|\n"))
}
