//! The commands that parse a text: `:parse`, `:example`, `:examples` and `:assert`.

use std::borrow::Cow;

use super::theory::CLASSES;
use super::{AS, Argument, Command, CommandOption, Effect, IN, OUTPUT, Outcome, answer};
use crate::grammar::Quoted;
use crate::notation::Example;
use crate::notation::Variant;
use crate::report::{self, Assert, Examples};
use crate::session::call::Call;
use crate::session::parsing::{Parsed, check_format};
use crate::session::pictures::Room;
use crate::workspace::Pin;

use crate::session::{Request, Session};
use crate::source::{Error, Result};

pub const FILE: CommandOption =
    CommandOption { name: "--file", value: Some(Argument::Path), meaning: "take the text from a file" };
const FORMAT: CommandOption = CommandOption {
    name: "--format",
    value: Some(Argument::Format),
    meaning: "write the trees out: `ast` as an abstract term, `json` with every token, `sexp` as ANTLR prints them, `dot` for Graphviz, and for SDF2 `asfix2` or `asfix2me`",
};
pub const HOLES: CommandOption = CommandOption {
    name: "--holes",
    value: None,
    meaning: "`<|X|>` stands for any X, and `<|>` for any symbol",
};
const STATS: CommandOption = CommandOption {
    name: "--stats",
    value: None,
    meaning: "measure the reductions, the stack, the forest and any looking ahead; `:set hybrid off` gives plain GLR to compare with",
};
const RECOGNIZE: CommandOption =
    CommandOption { name: "--recognize", value: None, meaning: "only find out whether there is a tree" };
const RESOLVE: CommandOption = CommandOption {
    name: "--resolve",
    value: None,
    meaning: "just the tree that the parser of Bison or ANTLR builds, or its rejection; see `:help bison` and `:help antlr`",
};

const TOKENS: CommandOption = CommandOption {
    name: "--tokens",
    value: None,
    meaning: "the text has the names of tokens, whatever the lexer does",
};
const TRACE: CommandOption = CommandOption {
    name: "--trace",
    value: Some(Argument::Path),
    meaning: "take the tokens from the debug trace of a Bison parser; see `:help flex`",
};

pub const PARSE: Command = Command {
    name: "parse",
    operands: "TEXT",
    argument: Argument::Text,
    options: &[IN, AS, FILE, FORMAT, OUTPUT, HOLES, STATS, RECOGNIZE, RESOLVE, TOKENS, TRACE],
    summary: "count the trees of a text, and show them",
    details: &[
        "One tree is drawn. Of several, up to ten are shown in brackets, with the places where they differ. \
         A text with no tree gets the first token with which no sentence can go on, and each later error that does not follow from it.",
        "The picture is the tree, or if there are several, the forest that they share, with a dot for each alternative.",
        "The text is the rest of the line. `--` ends the options, and `<<END` takes the following lines up to `END`.",
    ],
    example: &["E -> E + E | n", ":parse n + n + n"],
    run: |session, call| answer(with_fixes(session, call)?.report),
};

pub const EXAMPLE: Command = Command {
    name: "example",
    operands: "TEXT",
    argument: Argument::Text,
    options: &[IN, AS, FILE],
    summary: "parse a text and pin it, so that every edit reports how its count or its tree changes",
    details: &["An example stays with its module, and `:save` keeps it. Undoing an edit does not unpin it."],
    example: &["E -> E + E | n", ":example n + n + n", "E -> E + E {left}"],
    run: example,
};

pub const EXAMPLES: Command = Command {
    name: "examples",
    operands: "[drop N|all]",
    argument: Argument::Text,
    options: &[],
    summary: "list the pinned examples, or unpin some",
    details: &[],
    example: &[":load --example expr", ":examples", ":examples drop 1"],
    run: examples,
};

pub const ASSERT: Command = Command {
    name: "assert",
    operands: "COUNT TEXT",
    argument: Argument::CountAndText,
    options: &[IN, AS, FILE, RESOLVE, TOKENS, TRACE],
    summary: "check a text's number of trees, or a fact about the grammar",
    details: &[
        "COUNT is a number or `infinite`. `:assert conflicts N` checks the number of conflicts, `:assert ll1` a class of `:classify`, \
         and `:assert same A B` that `:diff A B` finds no difference.",
        "After a failed assertion a script goes on, and gramlab exits with status 1.",
    ],
    example: &["E -> E + E | n", ":assert 2 n + n + n", ":assert conflicts 1"],
    run: assert,
};

/// The name of the file, if the command has one, and its text.
pub fn read_text<'a>(call: &Call<'a>) -> Result<(Option<String>, Cow<'a, str>)> {
    let (file, text, guess) = request(call)?.read()?;
    call.guess.set(guess);
    Ok((file, text))
}

fn request<'a>(call: &Call<'a>) -> Result<Request<'a>> {
    let option = if call.has("--trace") { "--trace" } else { "--file" };
    match call.option(option) {
        Some(_) if !call.text().is_empty() || (call.has("--trace") && call.has("--file")) => {
            Err(call.usage_error(format!("there is a text as well as `{option}`")).at(call.text.clone()))
        }
        Some(file) => Ok(Request::file(call.path(file))),
        None => Ok(Request::text(call.text())),
    }
}

fn with_fixes<'a>(session: &mut Session, call: &Call<'a>) -> Result<Parsed<'a>> {
    let mut parsed = parsed(session, call, call.room(session))?;
    if let Some(trees) = parsed.trees.as_ref().filter(|trees| {
        !call.has("--format")
            && trees.forest.syntax.is_context_free()
            && session.workspace.is_current(&trees.forest.syntax)
    }) {
        session.propose_fixes(trees, &parsed.text, &mut parsed.report)?;
    }
    Ok(parsed)
}

pub fn parsed<'a>(session: &mut Session, call: &Call<'a>, room: Option<Room>) -> Result<Parsed<'a>> {
    let module = call.module(session)?;
    call.checked("--as", |symbol| session.workspace.parser_for(module, symbol, Variant::PLAIN).map(drop))?;
    call.checked("--format", check_format)?;
    let request = request(call)?
        .holes(call.has("--holes"))
        .stats(call.has("--stats"))
        .recognize(call.has("--recognize"))
        .resolve(call.has("--resolve"))
        .tokens(call.has("--tokens"))
        .trace(call.has("--trace"));
    session.parsed(
        request.module(call.option("--in")).symbol(call.option("--as")).format(call.option("--format")),
        room,
    )
}

fn example(session: &mut Session, call: &Call<'_>) -> Result<Outcome> {
    let Parsed { mut report, text, .. } = with_fixes(session, call)?;
    let example = Example {
        module: Some(report.module.as_str().into()),
        symbol: call.option("--as").map(Into::into),
        text: text.into(),
    };
    report.pinned = true;
    Ok(Outcome::Effect(Effect::Pin(example, Box::new(report))))
}

fn examples(session: &mut Session, call: &Call<'_>) -> Result<Outcome> {
    let pinned = session.workspace.pins().len();
    match call.text().split_whitespace().collect::<Vec<_>>()[..] {
        [] => {}
        ["drop", "all"] => session.workspace.retain_pins(|_, _| false),
        ["drop", number] => match number.parse::<usize>().ok().filter(|number| (1..=pinned).contains(number))
        {
            Some(number) => session.workspace.retain_pins(|at, _| at + 1 != number),
            None => {
                return Err(Error::new(format!("there is no example {number}"))
                    .hint("`:examples` lists them with their numbers"));
            }
        },
        _ => return Err(call.usage_error("`:examples` only lists and unpins; `:example TEXT` pins")),
    }
    session.write_journal(None);
    let example = |pin: &Pin| report::Example {
        text: pin.example.text.to_string(),
        module: pin.module().to_owned(),
        symbol: pin.example.symbol.as_deref().map(str::to_owned),
        trees: pin.trees.clone(),
        guessed: pin.is_guessed,
    };
    answer(Examples { examples: session.workspace.pins().iter().map(example).collect() })
}

/// Whether the claim holds and what was found, if it is one about the grammar's class or language.
fn finding(session: &Session, call: &Call<'_>, claim: &str) -> Result<Option<(bool, String)>> {
    if claim == "same" {
        let [one, other] = session.two_modules(call)?;
        let [gained, lost] = session.compare([&one, &other], None, 1)?;
        let only =
            [(&lost, &one, &other), (&gained, &other, &one)].into_iter().find_map(|(surplus, has, lacks)| {
                Some(format!(
                    "{} has the sentence {}, and {} does not",
                    has.module,
                    Quoted(surplus.sentences.first()?),
                    lacks.module
                ))
            });
        let length = [gained.below, lost.below]
            .into_iter()
            .flatten()
            .min()
            .map_or(String::new(), |below| format!(" below {below} tokens"));
        return Ok(Some((
            only.is_none(),
            only.unwrap_or(format!("{} and {} have the same sentences{length}", one.module, other.module)),
        )));
    }
    let claim = match claim {
        "slr" => "slr1",
        "lalr" => "lalr1",
        other => other,
    };
    if !CLASSES.contains(&claim) {
        return Ok(None);
    }
    let report = session.classify(call.module(session)?)?;
    let (method, tokens) = claim.split_at(claim.len() - 1);
    let class = format!("{}({tokens})", method.to_uppercase());
    Ok(Some(match report.reasons.get(claim) {
        Some(reason) => (false, format!("{} is not {class}: {}", report.module, reason.join("; "))),
        None => (true, format!("{} is {class}", report.module)),
    }))
}

fn assert(session: &mut Session, call: &Call<'_>) -> Result<Outcome> {
    let place = |passed: bool, span| (!passed && call.source.file.is_some()).then(|| call.source.place(span));
    if let Some((passed, finding)) = finding(session, call, &call.source.text[call.word.clone()])? {
        let (expected, actual, place) =
            (true.to_string(), passed.to_string(), place(passed, call.word.clone()));
        return answer(Assert {
            warnings: Vec::new(),
            passed,
            text: None,
            finding: Some(finding),
            expected,
            actual,
            place,
        });
    }
    let is_about_conflicts = &call.source.text[call.word.clone()] == "conflicts";
    let count = if is_about_conflicts { call.text.clone() } else { call.word.clone() };
    let expected = match call.source.text[count.clone()].trim() {
        "infinite" if !is_about_conflicts => "infinite".to_owned(),
        digits => match digits.replace(',', "").parse::<num_bigint::BigUint>() {
            Ok(number) => number.to_string(),
            Err(_) => {
                return Err(call
                    .usage_error("a count is expected here: a number, or `infinite` for trees")
                    .at(count));
            }
        },
    };
    let (text, actual, warnings) = if is_about_conflicts {
        let module = call.module(session)?;
        (None, session.workspace.conflicts(module)?.total().to_string(), Vec::new())
    } else {
        let Parsed { mut report, text, explanations, .. } = parsed(session, call, None)?;
        if report.trees == expected {
            report.warnings.truncate(report.warnings.len() - explanations);
        }
        (Some(report.file.unwrap_or(text.into_owned())), report.trees, report.warnings)
    };
    let passed = expected == actual;
    answer(Assert { warnings, passed, text, finding: None, expected, actual, place: place(passed, count) })
}
