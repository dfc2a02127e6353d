//! The commands for real texts: `:corpus` and `:shrink`.

use super::parse::{FILE, read_text};
use super::{ALL, AS, Argument, Command, CommandOption, IN, Outcome, answer};
use crate::analysis::{Goal, Shrunk, shrink as shrunk};
use crate::grammar::Form;
use crate::notation::{CorpusPin, Variant};
use crate::report::{Shrinking, Text, Warning};
use crate::session::Session;
use crate::session::call::Call;
use crate::session::syntax_error::syntax_error;
use crate::source::{Error, Result, Selection, Source};
use crate::workspace::named_symbol;

pub const CORPUS: Command = Command {
    name: "corpus",
    operands: "[FOLDER|GLOB]",
    argument: Argument::Path,
    options: &[
        IN,
        AS,
        ALL,
        CommandOption { name: "--drop", value: None, meaning: "unpin those files, or all" },
    ],
    summary: "pin many files, and sum up their errors, their ambiguities and the rules that they leave out",
    details: &[
        "A folder is searched to any depth, without its hidden files. In a glob such as `src/**/*.java`, only `**` passes a `/`. \
         With no operand it searches the module's pins again, and reports on all of them.",
        "Ambiguities are grouped by their symbol and the rules that compete, and the cause that touches most files comes first.",
        "Each later edit says which files became accepted or rejected, changed their count, or regrouped. It parses only those that \
         it can affect, on all cores. Ctrl-C then keeps the edit, and names the files that were not recounted. `:save` keeps the pins.",
    ],
    example: &[],
    run: corpus,
};

pub const SHRINK: Command = Command {
    name: "shrink",
    operands: "TEXT",
    argument: Argument::Text,
    options: &[
        IN,
        AS,
        FILE,
        CommandOption {
            name: "--keep",
            value: Some(Argument::Symbol),
            meaning: "keep an ambiguity in the rules of this symbol, not the smallest of all",
        },
    ],
    summary: "cut a text down to a smallest one with the same ambiguity or error",
    details: &[
        "It only takes tokens out, until no stretch of them can go. An ambiguity keeps its cause, as `:corpus` names it. \
         An error keeps its token, the one before that, and what is expected there.",
    ],
    example: &[
        "L -> S | L S",
        "S -> x = E ;",
        "E -> E + E | n",
        ":shrink x = n ; x = n + n + n + n ; x = n ;",
    ],
    run: shrink,
};

impl Session {
    /// Gives warnings. A selection with no file is an error.
    pub(in crate::session) fn pin_files(&mut self, pin: CorpusPin) -> Result<Vec<String>> {
        if pin.selection.files()?.0.is_empty() {
            return Err(Error::new(format!("there is no file in {}", pin.selection.name()))
                .hint("`*` stays within one folder, and `**/*` goes to any depth"));
        }
        self.workspace.pin_corpus(pin)
    }
}

fn corpus(session: &mut Session, call: &Call<'_>) -> Result<Outcome> {
    let (module, symbol) = (call.module(session)?, call.option("--as"));
    let name = session.workspace.module(module).name.clone();
    let selection = call.name().map(|text| Selection::of(text, |path| call.path(path)));
    let pin = |symbol: Option<&str>, selection: &Selection| CorpusPin {
        module: Some(name.clone()),
        symbol: symbol.map(Into::into),
        selection: selection.clone(),
        files: Vec::new(),
    };
    let mut warnings = Vec::new();
    match &selection {
        _ if call.has("--drop") => {
            if !session.workspace.unpin_corpus(&name, selection.as_ref()) && selection.is_some() {
                return Err(Error::new(format!("{name} has no such pin"))
                    .at(call.text.clone())
                    .hint("`:corpus` names its pins"));
            }
            return answer(session.corpus_report(module, None, call.has("--all"), warnings));
        }
        Some(selection) => {
            call.checked("--as", |symbol| {
                session.workspace.parser_for(module, symbol, Variant::PLAIN).map(drop)
            })?;
            warnings =
                session.pin_files(pin(symbol, selection)).map_err(|error| error.at(call.text.clone()))?;
        }
        None if symbol.is_some() => return Err(call.usage_error("`--as` goes with the files that it is for")),
        None => {
            let own = session.workspace.corpora().filter(|corpus| corpus.module == name);
            let pins: Vec<_> = own
                .flat_map(|all| all.pins.iter().map(|own| pin(all.symbol.as_deref(), &own.selection)))
                .collect();
            for pin in pins {
                warnings.extend(
                    session
                        .workspace
                        .pin_corpus(pin)
                        .unwrap_or_else(|error| vec![error.message().to_owned()]),
                );
            }
        }
    }
    session.write_journal(None);
    answer(session.corpus_report(
        module,
        selection.as_ref().map(|own| (own, symbol)),
        call.has("--all"),
        warnings,
    ))
}

fn shrink(session: &mut Session, call: &Call<'_>) -> Result<Outcome> {
    let (module, symbol) = (call.module(session)?, call.option("--as"));
    call.checked("--as", |symbol| session.workspace.parser_for(module, symbol, Variant::PLAIN).map(drop))?;
    let (_, text) = read_text(call)?;
    let mut parser = session.workspace.parser_for(module, symbol, Variant::PLAIN)?;
    let (syntax, start) = (parser.table.syntax().clone(), parser.table.start());
    let kept =
        call.checked("--keep", |name| name.map(|name| named_symbol(&syntax, Some(name))).transpose())?;
    let Some(Shrunk { text, goal, tokens: [before, after], is_finished }) = shrunk(&text, kept, &mut parser)?
    else {
        return Err(match call.option("--keep") {
            Some(name) => Error::new(format!("no `{name}` of this text is ambiguous"))
                .hint("`:parse` names the symbols that are"),
            None => Error::new("this text has one tree, and so nothing to keep")
                .hint("`:shrink` takes a text that is ambiguous or rejected"),
        });
    };
    let keeps = match goal {
        Goal::Ambiguity(cause) => {
            let symbol = syntax.symbol_id(cause.symbol).map(|own| syntax.spell(own, Form::Ebnf));
            format!("the ambiguity of `{}`", symbol.unwrap_or_default())
        }
        Goal::Error(..) => {
            let error =
                syntax_error(&syntax, start, &parser.diagnose(&text)?, Source { file: None, text: &text });
            format!("the error: {}", error.message)
        }
    };
    let mut warnings = Vec::new();
    if !is_finished {
        let message =
            "the search ran out, so there may be a smaller text; `:set search-limit N` gives it longer";
        warnings.push(Warning::new(message.to_owned(), None));
    }
    answer(Text { text, warnings, shrunk: Some(Shrinking { before, after, keeps }) })
}
