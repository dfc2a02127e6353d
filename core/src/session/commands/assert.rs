//! `:assert`: a count of trees or conflicts, a class, a set, or that two modules have the same sentences.

use super::parse::{FILE, RESOLVE, TOKENS, TRACE, parsed};
use super::theory::CLASSES;
use super::{AS, Argument, Command, EFFORT, IN, Outcome, answer};
use crate::grammar::Quoted;
use crate::report::Assert;
use crate::session::Session;
use crate::session::call::Call;
use crate::session::claims::{Claim, Verdict};
use crate::session::parsing::Parsed;
use crate::source::Result;

pub const ASSERT: Command = Command {
    name: "assert",
    operands: "COUNT TEXT",
    argument: Argument::CountAndText,
    options: &[IN, AS, FILE, RESOLVE, TOKENS, TRACE, EFFORT],
    summary: "check a text's number of trees, or a fact about the grammar",
    details: &[
        "COUNT is a number or `infinite`. `:assert conflicts N` checks the number of conflicts, and `:assert ll1` a class of `:classify`.",
        "`:assert first X = a b`, `follow X = a $` and `nullable = X Y` check a set, and say what is missing and what is extra. \
         `FIRST(X) = { a, b, ε }` is read too, and ε may be left out.",
        "`:assert same A B` checks that `:diff A B` finds no difference, and says whether that is proved or up to which length it holds.",
        "After a failed assertion a script goes on, and gramlab exits with status 1.",
    ],
    example: &[
        "E -> E + E | n",
        ":assert 2 n + n + n",
        ":assert conflicts 1",
        ":assert FOLLOW(E) = { +, $ }",
    ],
    run: assert,
};

fn assert(session: &mut Session, call: &Call<'_>) -> Result<Outcome> {
    let word = &call.source.text[call.word.clone()];
    let class = if matches!(word, "slr" | "lalr") { format!("{word}1") } else { word.to_owned() };
    let (mut report, span) = match Claim::read(&format!("{word} {}", call.text())) {
        Some(claims) => (set(session, call, &claims)?, call.word.clone()),
        None if word == "same" => (same(session, call)?, call.word.clone()),
        None if CLASSES.contains(&&*class) => (of_class(session, call, &class)?, call.word.clone()),
        None if word == "conflicts" => (conflicts(session, call)?, call.text.clone()),
        None => (trees(session, call)?, call.word.clone()),
    };
    if !report.passed && call.source.file.is_some() {
        report.place = Some(call.source.place(span));
    }
    answer(report)
}

fn of_count(expected: String, actual: String) -> Assert {
    Assert {
        passed: expected == actual,
        text: None,
        finding: None,
        expected,
        actual,
        place: None,
        warnings: Vec::new(),
        missing: None,
        extra: None,
        proved: None,
        length: None,
    }
}

fn of_fact(holds: bool, finding: String) -> Assert {
    Assert { finding: Some(finding), ..of_count(true.to_string(), holds.to_string()) }
}

fn count(call: &Call<'_>, span: &crate::source::Span) -> Result<String> {
    let number = call.source.text[span.clone()].trim().replace(',', "").parse::<num_bigint::BigUint>();
    let message = "a count is expected here: a number, or `infinite` for trees";
    number.map(|number| number.to_string()).map_err(|_| call.usage_error(message).at(span.clone()))
}

fn trees(session: &mut Session, call: &Call<'_>) -> Result<Assert> {
    let is_infinite = &call.source.text[call.word.clone()] == "infinite";
    let expected = if is_infinite { "infinite".to_owned() } else { count(call, &call.word)? };
    let Parsed { mut report, text, explanations, .. } = parsed(session, call, None)?;
    if report.trees == expected {
        report.warnings.truncate(report.warnings.len() - explanations);
    }
    let text = Some(report.file.unwrap_or(text.into_owned()));
    Ok(Assert { text, warnings: report.warnings, ..of_count(expected, report.trees) })
}

fn conflicts(session: &mut Session, call: &Call<'_>) -> Result<Assert> {
    let (expected, module) = (count(call, &call.text)?, call.module(session)?);
    let total = if session.is_tree_sitter(module) {
        session.tree_sitter_counts(module)?.total()
    } else {
        session.workspace.conflicts(module)?.total()
    };
    Ok(of_count(expected, total.to_string()))
}

fn of_class(session: &Session, call: &Call<'_>, class: &str) -> Result<Assert> {
    let report = session.classify(call.module(session)?)?;
    let (method, tokens) = class.split_at(class.len() - 1);
    let name = format!("{}({tokens})", method.to_uppercase());
    Ok(match report.reasons.get(class) {
        Some(reason) => of_fact(false, format!("{} is not {name}: {}", report.module, reason.join("; "))),
        None => of_fact(true, format!("{} is {name}", report.module)),
    })
}

fn set(session: &Session, call: &Call<'_>, claims: &[Claim<'_>]) -> Result<Assert> {
    let module = call.module(session)?;
    let start = call.checked("--as", |symbol| session.workspace.start_symbol(module, symbol))?;
    let Verdict { missing, extra, finding } = Verdict::on(claims, session.workspace.syntax(module), start)?;
    let report = of_fact(missing.is_empty() && extra.is_empty(), finding);
    Ok(Assert { missing: Some(missing), extra: Some(extra), ..report })
}

fn same(session: &Session, call: &Call<'_>) -> Result<Assert> {
    let [one, other] = session.two_modules(call)?;
    let [gained, lost] = session.compare([&one, &other], None, call.effort()?)?;
    let has_changes = one.is_transformative || other.is_transformative;
    let (one, other) = (&one.module, &other.module);
    for (surplus, has, lacks) in [(&lost, one, other), (&gained, other, one)] {
        if let Some(sentence) = surplus.sentences.first() {
            let words = sentence.split(' ').count();
            let size = if words > 12 { format!(" of {words} tokens") } else { String::new() };
            return Ok(of_fact(
                false,
                format!("{has} has the sentence {}{size}, and {lacks} does not", Quoted(sentence)),
            ));
        }
    }
    let (below, is_sampled) =
        (gained.below.into_iter().chain(lost.below).min(), gained.sampled || lost.sampled);
    let mut finding = match below {
        None if is_sampled => format!("{one} and {other} have the same sequences of tokens"),
        None => format!("{one} and {other} have the same sentences; that is proved"),
        Some(0) => {
            format!("no difference between {one} and {other} was found, but the search ran out at once")
        }
        Some(below) => format!(
            "{one} and {other} have the same sentences up to {} tokens; beyond that it is not proved",
            below - 1
        ),
    };
    if has_changes {
        finding += "; a change of grammar may depend on the text of a token, and only a few were tried";
    }
    if is_sampled {
        finding += "; their tokens or layout differ, and were only tried with a few texts";
    }
    let (proved, length) =
        (Some(below.is_none() && !is_sampled), below.and_then(|below| below.checked_sub(1)));
    Ok(Assert { proved, length, ..of_fact(true, finding) })
}
