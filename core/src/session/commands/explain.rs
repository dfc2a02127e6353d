//! The commands that explain and mend: `:conflicts`, `:ambiguity` and `:fix`.

use super::{Argument, Command, CommandOption, EFFORT, Effect, IN, Outcome, answer};
use crate::grammar::Scope;
use crate::notation::native::spelled_declarations;
use crate::session::Session;
use crate::session::call::Call;
use crate::session::explaining::Selection;
use crate::source::{Error, Result};

pub const CONFLICTS: Command = Command {
    name: "conflicts",
    operands: "[N]",
    argument: Argument::Number,
    options: &[
        IN,
        EFFORT,
        CommandOption {
            name: "--all",
            value: None,
            meaning: "every cause in full, and a verdict on each of its conflicts",
        },
    ],
    summary: "explain the table's conflicts by their causes, with examples and fixes",
    details: &[
        "They are the conflicts of the module's own LALR(1) table that priorities leave. Each cause gets a shortest \
         example and a verdict: an ambiguity, with both trees; an artefact of LALR; a need for more lookahead; or that \
         the search ran out. Only an ambiguity gives a text several trees, since the parser tries every action.",
        "A `·` marks where the parser must choose. A tree names the nodes that the other tree lacks. With N, that cause is shown in full.",
    ],
    example: &[":load --example dangling-else", ":conflicts"],
    run: |session, call| {
        let selection = match call.number(1..=usize::MAX)? {
            Some(number) => Selection::One(number),
            None if call.has("--all") => Selection::All,
            None => Selection::First,
        };
        answer(session.explain_conflicts(call.module_of_rules(session)?, selection, call.effort()?)?)
    },
};

pub const AMBIGUITY: Command = Command {
    name: "ambiguity",
    operands: "",
    argument: Argument::None,
    options: &[IN, EFFORT],
    summary: "find a shortest ambiguous sentence, or prove that there is none",
    details: &[
        "The search starts from the table's conflicts. No method decides every grammar, so the answer can be \
         `unknown`, with the length below which no sentence is ambiguous.",
    ],
    example: &["S -> S S | a", ":ambiguity"],
    run: |session, call| {
        answer(session.search_ambiguity(call.module_of_rules(session)?, call.effort()?, true)?)
    },
};

pub const FIX: Command = Command {
    name: "fix",
    operands: "[N]",
    argument: Argument::Number,
    options: &[],
    summary: "declare one of the fixes that were last proposed",
    details: &[
        "Warnings, `:parse`, `:conflicts` and `:ambiguity` number their fixes. One for an ambiguity was tried on its example; it may leave other \
         sentences ambiguous, and a Yacc precedence may lose some, which `:diff` shows. `:undo` takes a fix back.",
    ],
    example: &["E -> E + E | n", ":parse n + n + n", ":fix 1"],
    run: fix,
};

fn fix(session: &mut Session, call: &Call<'_>) -> Result<Outcome> {
    let hint = "some warnings, `:parse` of an ambiguous text, `:conflicts` and `:ambiguity` propose them";
    let Some((syntax, fixes)) = session.offer.as_ref().filter(|(_, fixes)| !fixes.is_empty()) else {
        return Err(Error::new("no fix has been proposed").hint(hint));
    };
    let fix = &fixes[call.number(1..=fixes.len())?.unwrap_or(1) - 1];
    let is_current = session
        .module_number(Some(&syntax.module))
        .is_ok_and(|module| session.workspace.syntax(module).is_same_as(syntax));
    // A habit is as good a fix for the lines that have come since.
    let renewed = || {
        let scope = Scope::new(session.grammar(), session.grammar().find(&syntax.module)?);
        session.written.renewed(&scope, fix)
    };
    let stale = || Error::new(format!("{} has changed since the fixes were tried", syntax.module)).hint(hint);
    let fix = &if is_current || call.is_repeat { fix.clone() } else { renewed().ok_or_else(stale)? };
    let scope = Scope::new(session.grammar(), session.grammar().module(&syntax.module)?);
    let actions = spelled_declarations(fix, &scope)?.steps.into_iter().map(|step| step.action);
    Ok(Outcome::Effect(Effect::Edit(Box::new(call.edit_in(&syntax.module, actions, session)), Vec::new())))
}
