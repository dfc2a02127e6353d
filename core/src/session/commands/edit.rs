//! The commands that change the grammar or write it out: `:delete`, `:undo`, `:redo`, `:reset`, `:load`, `:watch`, `:save` and `:patch`.

use super::{Argument, Command, CommandOption, Effect, IN, Outcome, answer};
use crate::grammar::{Action, Scope, Step};
use crate::notation::native::{self, Habit, Reader, declarations};
use crate::notation::sdf::dialect;
use crate::notation::{Notation, Reading, Tool, antlr};
use crate::report::Saved;
use crate::session::Session;
use crate::session::call::Call;
use crate::session::loading::{BuiltIn, Load};
use crate::source::{Error, Result, Span, back_up, write_file};

pub const DELETE: Command = Command {
    name: "delete",
    operands: "DECLARATION",
    argument: Argument::Declaration,
    options: &[IN],
    summary: "delete a rule, a token, a priority, an import or a module",
    details: &[
        "Write the declaration as you would declare it; a rule's attributes may be left out. A name alone deletes \
         all the rules of that symbol, or else the rules with that label. `:delete module NAME` deletes a module that none imports.",
    ],
    example: &["E -> E + E | E * E | n", ":delete E -> E * E"],
    run: delete,
};

pub const UNDO: Command = Command {
    name: "undo",
    operands: "",
    argument: Argument::None,
    options: &[],
    summary: "take back the last edit",
    details: &[
        "A run of declarations, a deletion, a change of module and a loaded grammar are one edit each. A change of the open document is taken back in its turn.",
    ],
    example: &["E -> n", ":undo"],
    run: |_, _| Ok(Outcome::Effect(Effect::Undo)),
};

pub const REDO: Command = Command {
    name: "redo",
    summary: "make the last undone edit again",
    details: &[],
    example: &["E -> n", ":undo", ":redo"],
    run: |_, _| Ok(Outcome::Effect(Effect::Redo)),
    ..UNDO
};

pub const RESET: Command = Command {
    name: "reset",
    summary: "start afresh, with one empty module",
    details: &[
        "All modules go, with their pinned examples and files, the open document and the watches. Settings stay. \
         It is one edit, and `:undo` brings everything back.",
        "In a notebook it runs every time, and all cells count as new again. So in a first cell it lets Run All start over.",
    ],
    example: &["E -> n", ":reset", ":undo"],
    run: |_, _| Ok(Outcome::Effect(Effect::Reset)),
    ..UNDO
};

const NOTATION: CommandOption = CommandOption {
    name: "--notation",
    value: Some(Argument::Notation),
    meaning: "`gram`, `yacc`, `antlr`, `tree-sitter`, `bnf`, `ebnf`, `iso`, `wirth`, `w3c`, `abnf`, `pest`, `eag`, `sdf1`, `sdf2`, `tbl` or `testsuite`, whatever the file's extension",
};
const LEXER: CommandOption = CommandOption {
    name: "--lexer",
    value: Some(Argument::Path),
    meaning: "the Flex file of a Bison grammar",
};
const PATH: CommandOption = CommandOption {
    name: "--path",
    value: Some(Argument::Folder),
    meaning: "another folder in which to look for imports",
};

pub const LOAD: Command = Command {
    name: "load",
    operands: "FILE",
    argument: Argument::Path,
    options: &[
        CommandOption {
            name: "--example",
            value: Some(Argument::BuiltIn),
            meaning: "a built-in grammar instead; `:help grammars` lists them",
        },
        NOTATION,
        LEXER,
        PATH,
    ],
    summary: "load a `.gram` file, a grammar for another tool, or a built-in grammar",
    details: &[
        "A `.gram` file holds what you would type, and paths in it start from its own folder. A `.y` or `.yy` file \
         becomes a module with the file's name; see `:help bison`. For `.g4` see `:help antlr`, for `.eag` `:help affixes`, and for `.sdf`, `.def`, `.tbl` and `.testsuite` `:help sdf`.",
        "A tree-sitter grammar is loaded by its folder, its `grammar.json` or its `grammar.js`, which is run; see `:help tree-sitter`.",
        "For `.bnf`, `.ebnf`, `.abnf` and `.pest` see `:help books`. The notation of any other file is found from its content.",
        "Loading a file again replaces what it declared before, and keeps what you have added.",
    ],
    example: &[":load --example pascal", ":modules"],
    run: load,
};

pub const WATCH: Command = Command {
    name: "watch",
    operands: "[FILE]",
    argument: Argument::Path,
    options: &[
        NOTATION,
        LEXER,
        PATH,
        CommandOption { name: "--stop", value: None, meaning: "watch no file any more" },
    ],
    summary: "load a file, and again whenever it is saved",
    details: &[
        "Each save is one edit, of only what differs; a file with an error changes nothing. The file's `:assert`s run again too. \
         `gramlab -e ':watch FILE'` reports until Ctrl-C, and a notebook before its next cell.",
    ],
    example: &[],
    run: |session, call| match call.name() {
        Some(_) if call.has("--stop") => Err(call.usage_error("`--stop` takes no file")),
        Some(_) if !session.loading.is_empty() => {
            Err(Error::new("a file cannot watch another").hint("use `:load` here"))
        }
        Some(file) => Ok(Outcome::Effect(Effect::Watch(Box::new(how_to_load(file, call)?)))),
        None => {
            session.watched.retain(|_| !call.has("--stop"));
            answer(session.watch_report())
        }
    },
};

pub const SAVE: Command = Command {
    name: "save",
    operands: "FILE",
    argument: Argument::Path,
    options: &[],
    summary: "write all modules and pinned examples to a `.gram` file",
    details: &[
        "The file is replaced whole or not at all. Comments and commands are not part of a session, and are not saved; of the settings, only raised limits on input are. So a file that `:save` did not write is first copied to `FILE.bak`.",
    ],
    example: &[],
    run: save,
};

pub const PATCH: Command = Command {
    name: "patch",
    operands: "",
    argument: Argument::None,
    options: &[CommandOption { name: "--write", value: None, meaning: "also change the files" }],
    summary: "show the session's changes as a diff of the Bison, ANTLR and `.gram` files that it loaded",
    details: &[
        "Actions, comments, spacing, the encoding and the line ends stay as they are, and new text follows the style of the file. \
         A change that the file's notation cannot say, or that would make a `$n` of an action mean another symbol, is refused.",
        "`--write` replaces each file whole or not at all, and none if one has changed since it was loaded. After `:undo`, another patch takes the change out again.",
    ],
    example: &[],
    run: |session, call| answer(session.patch(call.has("--write"))?),
};

/// The edit that deletes what a text names.
pub fn deletion(text: &str, span: Span, scope: &Scope<'_>) -> Result<Reading> {
    let mut reading = Reading::default();
    let name = text[span.clone()].trim();
    let is_arrow_rule = || declarations(text, span.clone(), None).is_ok();
    let is_for = |&tool: &Tool| {
        (tool.begins_entry(name, "") && !is_arrow_rule())
            || (tool == Tool::Antlr && antlr::names_lexer_rule(name, scope))
    };
    if let Some(tool) = Tool::of(scope.module).filter(is_for) {
        tool.delete(scope, (text, span), &mut reading)?;
        return Ok(reading);
    }
    if !name.is_empty()
        && !name.contains(|c: char| c.is_whitespace() || "=→".contains(c))
        && !name.contains("->")
    {
        reading.push(Action::DeleteNamed(name.trim_matches('`').into()), span);
        return Ok(reading);
    }
    let is_there = |reading: &Reading| {
        reading
            .declared_from(0)
            .iter()
            .filter_map(|target| target.as_rule())
            .all(|(rule, _)| scope.has_rule(rule))
    };
    let plain = declarations(text, span.clone(), dialect(scope.module));
    // A rule may be named as reports spell it, or as it was written.
    let as_written =
        || Reader::new(text, span.clone()).with_habits_of(scope.grammar, &scope.module.name).declarations();
    let Reading { steps, examples, .. } = match plain {
        Ok(reading) if is_there(&reading) || Habit::of(scope.module).is_empty() => reading,
        plain => as_written().ok().filter(is_there).map_or(plain, Ok)?,
    };
    if steps.is_empty() || !examples.is_empty() {
        return Err(Error::new("there is no declaration here to delete")
            .at(span)
            .hint("for example `:delete E -> E + E`; `:examples drop N` unpins an example"));
    }
    for Step { action, span, .. } in steps {
        match action {
            Action::Declare(declaration) => reading.push(Action::Delete(declaration), span),
            Action::Open(module) => reading.push(Action::DeleteModule(module), span),
            other => reading.push(other, span),
        }
    }
    Ok(reading)
}

fn delete(session: &mut Session, call: &Call<'_>) -> Result<Outcome> {
    let module = session.grammar().modules()[call.module(session)?].name.clone();
    let mut reading = deletion(
        call.source.text,
        call.text.clone(),
        &Scope::new(session.grammar(), session.grammar().module(&module)?),
    )?;
    if module != session.grammar().current {
        reading.steps.insert(0, Step::new(Action::Open(module), call.span.clone()));
        if reading
            .steps
            .iter()
            .all(|step| step.action != Action::DeleteModule(session.grammar().current.clone()))
        {
            reading.push(Action::Open(session.grammar().current.clone()), call.span.clone());
        }
    }
    Ok(Outcome::Effect(Effect::Delete(Box::new(reading))))
}

fn how_to_load(file: &str, call: &Call<'_>) -> Result<Load> {
    let [lexer, folder] = ["--lexer", "--path"].map(|option| call.option(option).map(|name| call.path(name)));
    let mut load = Load::new(&call.path(file), lexer.as_deref(), folder.as_deref());
    load.notation = call.checked("--notation", |name| name.map(Notation::named).transpose())?;

    Ok(load)
}

fn load(_: &mut Session, call: &Call<'_>) -> Result<Outcome> {
    match (call.checked("--example", |name| name.map(BuiltIn::named).transpose())?, call.name()) {
        (Some(example), None) => Ok(Outcome::Effect(Effect::LoadExample(example))),
        (None, Some(file)) => Ok(Outcome::Effect(Effect::Load(Box::new(how_to_load(file, call)?)))),
        _ => Err(call.usage_error("`:load` takes one file, or `--example NAME`")),
    }
}

fn save(session: &mut Session, call: &Call<'_>) -> Result<Outcome> {
    let path = call.path(call.name().ok_or_else(|| call.usage_error("`:save` needs a file"))?);
    let has_tree_sitter = (0..session.grammar().modules().len()).any(|module| session.is_tree_sitter(module));
    if Notation::of_file(&path).is_some_and(|notation| notation != Notation::Native)
        || (has_tree_sitter && crate::notation::tree_sitter::is_named(&path))
    {
        return Err(Error::new(
            "`:save` writes gramlab's own notation, which this extension does not stand for",
        )
        .at(call.text.clone())
        .hint("end the name with `.gram`"));
    }
    let examples = session.workspace.pins().iter().map(|pin| pin.example.clone());
    let examples: Vec<_> = examples
        .filter(|example| example.module.iter().all(|module| session.grammar().find(module).is_some()))
        .collect();
    let whole = std::path::absolute(&path).unwrap_or(path.clone());
    let corpora =
        session.workspace.corpora().flat_map(|own| own.pins.iter().map(|pin| own.saved(pin, whole.parent())));
    let text = native::write(
        session.grammar(),
        &examples,
        &corpora.collect::<Vec<_>>(),
        session.workspace.limits_to_save(),
    );
    let at_text = |error: Error| error.at(call.text.clone());
    let backup = back_up(&path, |head| !head.starts_with(native::FORMAT.0.as_bytes())).map_err(at_text)?;
    write_file(&path, &text).map_err(at_text)?;
    answer(Saved {
        file: path.display().to_string(),
        declarations: session.grammar().modules().iter().map(|module| module.declared().len()).sum(),
        examples: examples.len(),
        backup: backup.map(|backup| backup.display().to_string()),
    })
}
