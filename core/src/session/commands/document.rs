//! The commands of the structure editor.

use super::parse::{FILE, read_text};
use super::{AS, Argument, Command, IN, Outcome, answer};
use crate::cfg::hole;
use crate::document::{Motion, templates};
use crate::notation::Variant;
use crate::report::Document;
use crate::session::Session;
use crate::session::call::Call;
use crate::source::{Error, Result, lines, write_file};
use crate::workspace::named_symbol;

const READINGS: usize = 20;
const MOTIONS: [(&str, Motion, &str); 8] = [
    ("up", Motion::Up, "the construct around the focus"),
    ("down", Motion::Down, "its first part"),
    ("next", Motion::Next, "the part after it"),
    ("previous", Motion::Previous, "the part before it"),
    ("top", Motion::Top, "the whole text"),
    ("hole", Motion::Hole, "the next hole"),
    ("error", Motion::Error, "the next part that is marked as wrong"),
    ("ambiguity", Motion::Ambiguity, "the next part with several readings"),
];

pub const OPEN: Command = Command {
    name: "open",
    operands: "[TEXT]",
    argument: Argument::Text,
    options: &[IN, AS, FILE],
    summary: "make a text the document, to edit it by its tree",
    details: &[
        "With no text, the document is one hole. It may have holes, errors and ambiguous parts. After each edit of the grammar it is checked again.",
        "`:focus`, `:replace`, `:expand`, `:choose`, `:format`, `:undo`, `:write` and `:close` act on it.",
    ],
    example: &[":load --example expr", ":open", ":expand 1", ":focus hole"],
    run: open,
};

pub const FOCUS: Command = Command {
    name: "focus",
    operands: "[LINE:COLUMN | DIRECTION]",
    argument: Argument::Word(|| MOTIONS.iter().map(|&(word, _, meaning)| (word, meaning)).collect()),
    options: &[],
    summary: "move the focus of the document, or show it",
    details: &["At a place, the focus is the smallest construct there."],
    example: &["E -> E + n | n", ":open n + n + n", ":focus 1:3", ":focus down"],
    run: focus,
};

pub const REPLACE: Command = Command {
    name: "replace",
    operands: "TEXT",
    argument: Argument::Text,
    options: &[FILE],
    summary: "put a text in the place of the focus",
    details: &[
        "It gets brackets if it would not stand as one part without them. An item of a list can be replaced by several, or by nothing. \
         A text with an error stays, and is marked. Only the smallest construct around it is parsed again.",
    ],
    example: &[
        "E -> E + E | E * E | ( E ) | n",
        "priority {left: \"*\"} > {left: \"+\"}",
        ":open n * n",
        ":focus 1:5",
        ":replace n + n",
    ],
    run: |session, call| {
        let (_, text) = read_text(call)?;
        answer(session.change_document(call, |document, parser, back| document.replace(&text, parser, back))?)
    },
};

pub const EXPAND: Command = Command {
    name: "expand",
    operands: "N",
    argument: Argument::Number,
    options: &[],
    summary: "put a template in the place of the focus",
    details: &["The focus on a hole lists its templates, and `:templates` those of any focus."],
    example: &["E -> E + n | n", ":open", ":expand 1"],
    run: expand,
};

pub const CHOOSE: Command = Command {
    name: "choose",
    operands: "[N]",
    argument: Argument::Number,
    options: &[],
    summary: "list the readings of the ambiguous part at the focus, or keep one",
    details: &[
        "A choice settles the document's tree and leaves its text as it is, so it is not written to the file.",
    ],
    example: &["E -> E + E | n", ":open n + n + n", ":choose", ":choose 2"],
    run: choose,
};

pub const WRITE: Command = Command {
    name: "write",
    operands: "[FILE]",
    argument: Argument::Path,
    options: &[],
    summary: "write the document to its file, or to another",
    details: &["The file is replaced whole or not at all, in UTF-8."],
    example: &[],
    run: write,
};

pub const CLOSE: Command = Command {
    name: "close",
    operands: "",
    argument: Argument::None,
    options: &[],
    summary: "close the document, and drop what was not written",
    details: &[],
    example: &["E -> n", ":open n", ":close"],
    run: |session, _| {
        let report = session.open_document()?.report(0);
        session.document = None;
        answer(Document { closed: true, ..report })
    },
};

fn open(session: &mut Session, call: &Call<'_>) -> Result<Outcome> {
    let unwritten = session
        .document
        .as_ref()
        .filter(|open| open.is_modified() && !call.is_repeat)
        .and_then(|open| open.file.as_ref());
    if let Some(file) = unwritten {
        return Err(Error::new(format!("the open document has changes that are not in {}", file.display()))
            .hint("`:write` keeps them, and `:close` drops them"));
    }
    let module = call.module(session)?;
    call.checked("--as", |symbol| session.workspace.parser_for(module, symbol, Variant::PLAIN).map(drop))?;
    let (file, mut text) = read_text(call)?;
    if text.is_empty() && file.is_none() {
        let syntax = session.workspace.syntax(module);
        text = hole(&syntax.symbol(named_symbol(syntax, call.option("--as"))?).name).into();
    }
    answer(session.open(text.into_owned().into(), file.map(Into::into), module, call.option("--as"))?)
}

fn focus(session: &mut Session, call: &Call<'_>) -> Result<Outcome> {
    answer(session.with_document(|open, parser| {
        let motion = match call.name() {
            Some(place) if place.starts_with(|c: char| c.is_ascii_digit()) => {
                offset(&open.document.text, place).map(Motion::To)
            }
            Some(word) => call.word_number(word, call.command.argument).map(|number| MOTIONS[number].1),
            None => return Ok(open.report(parser.budget.limits.errors)),
        };
        motion.and_then(|motion| open.document.go(motion)).map_err(|error| error.at(call.text.clone()))?;
        Ok(open.report(parser.budget.limits.errors))
    })?)
}

fn offset(text: &str, place: &str) -> Result<usize> {
    let (line, column) = place.split_once(':').unwrap_or((place, "1"));
    let [Some(line), Some(column)] =
        [line, column].map(|digits| digits.parse::<usize>().ok()?.checked_sub(1))
    else {
        return Err(Error::new("a place is written `LINE:COLUMN`, and both count from 1"));
    };
    let span = lines(text).chain((text.is_empty()).then_some(0..0)).nth(line);
    let span =
        span.ok_or_else(|| Error::new(format!("the document ends in line {}", lines(text).count().max(1))))?;
    let mut starts = text[span.clone()].char_indices().map(|(at, _)| span.start + at).chain([span.end]);
    starts.nth(column).ok_or_else(|| {
        Error::new(format!("line {} ends in column {}", line + 1, text[span.clone()].chars().count()))
    })
}

fn expand(session: &mut Session, call: &Call<'_>) -> Result<Outcome> {
    answer(session.change_document(call, |document, parser, back| {
        let (syntax, (symbol, _)) = (&document.analysis.syntax, document.focus());
        let templates = templates(syntax, symbol);
        if templates.is_empty() {
            return Err(Error::new(format!("{} has no templates", syntax.symbol(symbol).name))
                .hint("`:replace TEXT` gives it a text"));
        }
        let number = call
            .number(1..=templates.len())?
            .ok_or_else(|| call.usage_error("`:expand` takes a number from `:templates`"))?;
        document.replace(&templates[number - 1], parser, back)
    })?)
}

fn choose(session: &mut Session, call: &Call<'_>) -> Result<Outcome> {
    match call.number(1..=usize::MAX)? {
        Some(number) => answer(session.change_document(call, |document, parser, back| {
            document.choose(number - 1, parser).map(|change| *back = Some(change))
        })?),
        None => answer(session.with_document(|open, parser| {
            let options = open.document.readings(READINGS, parser)?;
            Ok(Document {
                options,
                command: Some("choose".to_owned()),
                ..open.report(parser.budget.limits.errors)
            })
        })?),
    }
}

fn write(session: &mut Session, call: &Call<'_>) -> Result<Outcome> {
    let most = session.workspace.budget.limits.errors;
    let open = session.open_document()?;
    let path = call.name().map(|name| call.path(name)).or(open.file.clone());
    let path = path.ok_or_else(|| call.usage_error("the document has no file yet, so `:write` needs one"))?;
    write_file(&path, &open.document.text)?;
    (open.file, open.saved) = (Some(path), open.document.text.clone());
    answer(open.report(most))
}
