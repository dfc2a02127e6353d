//! The commands that parse a text: `:parse`, `:example` and `:examples`.

use std::borrow::Cow;

use super::{AS, Argument, Command, CommandOption, Effect, IN, OUTPUT, Outcome, answer};
use crate::notation::Example;
use crate::notation::Variant;
use crate::report::{self, Examples};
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
    meaning: "write the trees out: `ast` as an abstract term, `json` with every token, `sexp` as ANTLR or tree-sitter prints them, `dot` for Graphviz, and for SDF2 `asfix2` or `asfix2me`",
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
pub const RESOLVE: CommandOption = CommandOption {
    name: "--resolve",
    value: None,
    meaning: "just the tree that the parser of Bison, ANTLR or tree-sitter builds, or its rejection; `:help` has a topic on each",
};

pub const TOKENS: CommandOption = CommandOption {
    name: "--tokens",
    value: None,
    meaning: "the text has the names of tokens, whatever the lexer does",
};
pub const TRACE: CommandOption = CommandOption {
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
        "The picture is the tree, or if there are several, the forest that they share, with a dot for each alternative. \
         Up to four stand side by side before that, with their differences marked.",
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

/// The name of the file, if the command has one, and its text.
pub fn read_text<'a>(call: &Call<'a>) -> Result<(Option<String>, Cow<'a, str>)> {
    let (file, text, guess) = request(call)?.read()?;
    call.guess.set(guess.or(call.guess.take()));
    Ok((file, text))
}

fn request<'a>(call: &Call<'a>) -> Result<Request<'a>> {
    let option = if call.has("--trace") { "--trace" } else { "--file" };
    match call.option(option) {
        Some(_) if !call.text().is_empty() || (call.has("--trace") && call.has("--file")) => {
            Err(call.usage_error(format!("there is a text as well as `{option}`")).at(call.text.clone()))
        }
        Some(file) => Ok(Request::file(call.path(file))),
        None => {
            if call.text().trim() == "ε" {
                let message =
                    "this text is the letter ε; for the empty text, write nothing after the command";
                call.guess.set(Some(report::Warning::new(message.to_owned(), None)));
            }
            Ok(Request::text(call.text()))
        }
    }
}

fn with_fixes<'a>(session: &mut Session, call: &Call<'a>) -> Result<Parsed<'a>> {
    let mut parsed = parsed(session, call, call.room(session))?;
    if let Some(trees) = parsed.trees.as_ref().filter(|trees| {
        !call.has("--format")
            && trees.forest.syntax.is_context_free()
            && !trees.forest.syntax.has_own_parser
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
