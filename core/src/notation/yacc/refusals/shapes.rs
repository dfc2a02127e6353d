//! Literals, directives and rules that are not written as Bison wants them.

use super::Objections;
use crate::notation::yacc::code::open_quote;
use crate::notation::yacc::lexemes::{Lexeme, Rule, unescape};
use crate::notation::yacc::outline::{Alternative, Outline, Statement};
use crate::source::Span;

/// The directives that have a spelling with underscores.
const OLD_SPELLINGS: [&str; 9] = [
    "default-prec",
    "error-verbose",
    "expect-rr",
    "fixed-output-files",
    "name-prefix",
    "no-default-prec",
    "no-lines",
    "pure-parser",
    "token-table",
];

/// `all` has every lexeme of the file.
pub fn check_lexemes(all: &[Lexeme<'_>], text: &str, found: &mut Objections) {
    let mut separators = 0;
    for (at, lexeme) in all.iter().enumerate() {
        let previous = at.checked_sub(1).map(|at| &all[at]);
        match lexeme.kind {
            Rule::separator if separators == 1 => check_quotes(&(lexeme.end..text.len()), text, found),
            Rule::separator => separators += 1,
            Rule::prologue if separators > 0 => found.at(lexeme, "`%{ … %}` cannot stand among the rules"),
            Rule::prologue | Rule::code | Rule::predicate => check_quotes(&lexeme.span, text, found),
            Rule::equals
                if !previous.is_some_and(|own| {
                    matches!(own.text, "%name-prefix" | "%name_prefix" | "%file-prefix" | "%output")
                }) =>
            {
                found.at(lexeme, "`=` means nothing here");
            }
            Rule::reference if separators == 0 => found.at(lexeme, "a name in brackets belongs in a rule"),
            Rule::reference if previous.is_some_and(|own| own.kind == Rule::reference) => {
                found.at(lexeme, "a symbol takes one name in brackets")
            }
            _ => {}
        }
    }
}

fn check_quotes(code: &Span, text: &str, found: &mut Objections) {
    if let Some(at) = open_quote(&text[code.clone()]).map(|at| code.start + at) {
        found.error(&(at..at + 1), "this quote is not closed on its line");
    }
}

/// What may stand where.
pub fn check_sections(outline: &Outline<'_>, text: &str, found: &mut Objections) {
    for statement in &outline.statements {
        let directive = statement.directive;
        if statement.is_among_rules && statement.is_known() && !statement.is_about_grammar() {
            found.at(directive, format!("`{}` belongs before the first `%%`", directive.text));
        } else if statement.is_among_rules && statement.semicolon.is_none() {
            found.at(directive, format!("among the rules, `{}` must end with `;`", directive.text));
        }
    }
    for (rule, next) in outline.rules.iter().zip(outline.rules.iter().skip(1)) {
        let gap = rule.extent().end..next.opener.span.start;
        let is_parted = || {
            outline
                .statements
                .iter()
                .any(|statement| statement.is_among_rules && gap.contains(&statement.directive.span.start))
        };
        if next.opener.kind == Rule::bar && text[gap.clone()].contains('%') && is_parted() {
            found.at(next.opener, "a directive has ended the rule that this `|` would continue");
        }
    }
}

pub fn check_outline(outline: &Outline<'_>, found: &mut Objections) {
    for statement in &outline.statements {
        check_statement(statement, found);
        statement.arguments.iter().for_each(|argument| check_literal(argument, found));
    }
    for rule in &outline.rules {
        check_rule(rule, found);
        rule.lexemes.iter().for_each(|lexeme| check_literal(lexeme, found));
    }
}

fn check_literal(lexeme: &Lexeme<'_>, found: &mut Objections) {
    match lexeme.kind {
        Rule::number if lexeme.number().is_none() => {
            found.at(lexeme, format!("`{}` is neither a number nor a name", lexeme.text))
        }
        Rule::number if lexeme.number() >= Some(i32::MAX as usize) => {
            found.at(lexeme, "this number is too large")
        }
        Rule::character | Rule::string => {}
        _ => return,
    }
    let (mut rest, mut length) =
        (lexeme.text.get(1..lexeme.text.len() - 1).filter(|_| lexeme.kind != Rule::number).unwrap_or("."), 0);
    while let Some((plain, escape)) = rest.split_once('\\') {
        let (value, used) = unescape(escape);
        if !escape.starts_with(|c: char| "abfnrtv\"'?\\01234567xuU".contains(c))
            || !('\u{1}'..='\u{FF}').contains(&value)
        {
            return found.at(
                lexeme,
                format!("`\\{}` is no character that Bison takes", escape[..used].escape_debug()),
            );
        }
        (rest, length) = (&escape[used..], length + plain.len() + 1);
    }
    if lexeme.kind == Rule::character && length + rest.len() != 1 {
        found.at(
            lexeme,
            format!("{} must hold exactly one byte; a longer token takes double quotes", lexeme.text),
        );
    }
}

fn check_statement(statement: &Statement<'_>, found: &mut Objections) {
    use Rule::{character, code, name, number, string, tag};
    let directive = statement.directive;
    if !statement.is_known() || (directive.text.contains('_') && !OLD_SPELLINGS.contains(&&*statement.name)) {
        return found.at(directive, format!("Bison has no directive `{}`", directive.text));
    }
    let kinds: Vec<Rule> = statement.arguments.iter().map(|argument| argument.kind).collect();
    let is_symbol = |kind: &Rule| matches!(kind, name | character | string);
    // Each kind must come after one of those that `allows` says, and a type must have a symbol after it.
    let is_list = |allows: fn(Rule, Rule) -> bool| {
        let pairs = [tag].iter().chain(&kinds).zip(&kinds);
        kinds.last().is_some_and(|last| *last != tag)
            && !kinds.windows(2).any(|pair| pair == [tag, tag])
            && pairs.into_iter().all(|(&before, &kind)| kind == tag || allows(before, kind))
    };
    let (is_right, wanted) = match (&*statement.name, &kinds[..]) {
        ("token" | "term", _) => {
            let allows = |before, kind| {
                matches!(
                    (before, kind),
                    (_, name | character) | (name | character, number) | (name | character | number, string)
                )
            };
            (is_list(allows), "names, each perhaps with a number and then an alias")
        }
        ("nterm", _) => (is_list(|_, kind| kind == name), "names"),
        ("type", _) => (is_list(|_, kind| matches!(kind, name | character | string)), "a type and symbols"),
        ("start", _) => (kinds.iter().all(is_symbol), "symbols"),
        _ if statement.associativity().is_some() => (
            is_list(|before, kind| {
                matches!((before, kind), (_, name | character | string) | (name | character, number))
            }),
            "tokens",
        ),
        ("destructor" | "printer", kinds) => (
            matches!(kinds, [code, rest @ ..] if !rest.is_empty() && rest.iter().all(|kind| *kind == tag || is_symbol(kind))),
            "code, and then symbols or types",
        ),
        ("code" | "union", kinds) => {
            (matches!(kinds, [code] | [name, code]), "code in braces, perhaps after a name")
        }
        ("define", kinds) => {
            (matches!(kinds, [name] | [name, name | string | code]), "a variable, and perhaps one value")
        }
        ("expect" | "expect-rr", kinds) => (kinds == [number], "a number"),
        ("header" | "defines", kinds) => (matches!(kinds, [] | [string]), "at most one string"),
        ("file-prefix" | "language" | "name-prefix" | "output" | "require" | "skeleton", kinds) => {
            (kinds == [string], "a string")
        }
        ("initial-action", kinds) => (kinds == [code], "code in braces"),
        ("param" | "lex-param" | "parse-param", kinds) => {
            (!kinds.is_empty() && kinds.iter().all(|kind| *kind == code), "parameters in braces")
        }
        (_, kinds) => (kinds.is_empty(), "nothing"),
    };
    if !is_right {
        found.error(&statement.span(), format!("`{}` takes {wanted}", directive.text));
    }
}

fn check_rule(rule: &Alternative<'_>, found: &mut Objections) {
    let is_argument = |lexeme: &Lexeme<'_>| {
        rule.before(lexeme, Rule::directive).is_some_and(|directive| directive.text != "%empty")
    };
    if rule.opener.reference.is_some() {
        found.at(rule.opener, "a name in brackets must follow a symbol or an action");
    }
    for (at, lexeme) in rule.lexemes.iter().enumerate() {
        let next = rule.lexemes.get(at + 1).map(|next| next.kind);
        let is_repeated = || rule.lexemes[..at].iter().any(|earlier| earlier.text == lexeme.text);
        match (lexeme.kind, lexeme.text) {
            (_, "%prec" | "%dprec" | "%merge" | "%empty") if is_repeated() => {
                found.at(lexeme, format!("a rule takes only one `{}`", lexeme.text))
            }
            (_, "%empty") if !rule.body.is_empty() => {
                found.at(lexeme, "`%empty` stands in a rule that is not empty")
            }
            (_, "%merge") if next != Some(Rule::tag) => {
                found.at(lexeme, "`%merge` takes a function's name, as in `<merge>`")
            }
            (_, "%dprec") if rule.lexemes[at + 1].number().unwrap_or(0) == 0 => {
                found.at(lexeme, "`%dprec` takes a number above 0")
            }
            (_, "%expect" | "%expect-rr") if next != Some(Rule::number) => {
                found.at(lexeme, format!("`{}` takes a number", lexeme.text))
            }
            (Rule::tag, _) if next != Some(Rule::code) && !is_argument(lexeme) => {
                found.at(lexeme, "in a rule, a type must have an action after it")
            }
            _ => {}
        }
        let is_name = |name: &str| {
            name.starts_with(|c: char| c.is_ascii_alphabetic() || "_.".contains(c))
                && name.chars().all(|c| c.is_ascii_alphanumeric() || "_.-".contains(c))
        };
        match lexeme.reference {
            Some(_) if is_argument(lexeme) || !(lexeme.is_symbol() || lexeme.kind == Rule::code) => {
                found.at(lexeme, "a name in brackets must follow a symbol or an action");
            }
            Some(name) if !is_name(name) && !name.contains("/*") => {
                found.at(lexeme, format!("`[{name}]` must hold one name"))
            }
            _ => {}
        }
    }
}
