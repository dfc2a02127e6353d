//! `:states`: the states of a table, one of them in full, or those that the last edit touched.

use super::{ALL, Argument, Command, CommandOption, IN, OUTPUT, Outcome, answer};
use crate::report::{State, States};
use crate::session::Session;
use crate::session::call::Call;
use crate::session::numbered::NumberedStates;
use crate::source::{Error, Result};
use crate::table::StateId;

/// How many states are listed unless all are asked for.
const LISTED: usize = 16;

pub const STATES: Command = Command {
    name: "states",
    operands: "[NUMBER | SYMBOLS]",
    argument: Argument::State,
    options: &[
        IN,
        CommandOption {
            name: "--shared",
            value: None,
            meaning: "the whole shared table, with the states and items of other modules",
        },
        CommandOption {
            name: "--changed",
            value: None,
            meaning: "only the states that the last edit added, changed or removed",
        },
        ALL,
        OUTPUT,
    ],
    summary: "list the states, or show one in full",
    details: &[
        "With a number, that state's items and actions, and what the last edit did to it. With symbols, the states \
         that the parser is in after reading them, as a conflict names them.",
        "States are numbered breadth first from the start, so an edit can move their numbers. A state's kernel identifies it.",
        "The picture marks what the last edit did, and leaves unexpanded states hollow. With `--shared` it dashes what only \
         other modules reach. Of a large table it shows the neighbourhood of the change, or of the states that you name.",
    ],
    example: &["E -> E + E | n", "E -> E * E", ":states --changed", ":states E + E"],
    run: states,
};

/// The states that a call asks for by its text and by `--changed`.
fn selected(table: &NumberedStates<'_>, call: &Call<'_>) -> Result<Vec<StateId>> {
    if let Ok(number) = call.text().trim().parse::<usize>() {
        let message =
            format!("there is no state {number}; the table has {}, numbered from 0", table.numbered.len());
        return table
            .numbered
            .get(number)
            .map(|&state| vec![state])
            .ok_or_else(|| Error::new(message).at(call.text.clone()));
    }
    let words: Vec<&str> = call.text().split_whitespace().collect();
    let is_after_them = |&state: &StateId| {
        let prefix = table.names.prefix(&table.kernel(state));
        let is_it = |(&symbol, word): (_, &&str)| {
            [*word, word.trim_matches('"')].contains(&table.names.symbol(symbol))
        };
        words.len() <= prefix.len() && prefix.iter().rev().zip(words.iter().rev()).all(is_it)
    };
    let states = table.numbered.iter().copied();
    let found: Vec<StateId> = states.filter(is_after_them).collect();
    if found.is_empty() && !words.is_empty() {
        return Err(Error::new(format!("no state has an item with `{}` before its dot", words.join(" ")))
            .at(call.text.clone())
            .hint("`:states` lists them with their items"));
    }
    // Without a difference to go by, the last edit made every state.
    let is_changed = |&state: &StateId| table.difference.is_none() || table.change(state).is_some();
    Ok(found.into_iter().filter(|state| !call.has("--changed") || is_changed(state)).collect())
}

fn states(session: &mut Session, call: &Call<'_>) -> Result<Outcome> {
    let (module, room, has_text) = (call.module(session)?, call.room(session), !call.text().is_empty());
    let syntax = session.workspace.syntax(module).clone();
    let start = syntax.start.filter(|_| has_text);
    let resolver = start.map(|start| session.workspace.shared_resolver(module, start)).transpose()?;
    let table = NumberedStates::new(&mut session.workspace, module, call.has("--shared"))?;
    let graph = table.graph;
    let selected = selected(&table, call)?;
    let mut gone: Vec<State> = Vec::new();
    if call.has("--changed") && !has_text {
        gone.extend(table.gone().map(|(_, state)| state));
    }
    let states = match (&selected[..], resolver) {
        (&[only], Some(resolver)) if graph.is_expanded(only) => vec![table.in_full(only, &resolver)],
        _ => (selected.iter().map(|&state| table.state(state)))
            .chain(gone.iter().cloned())
            .take(if call.has("--all") { usize::MAX } else { LISTED })
            .collect(),
    };
    answer(States {
        module: syntax.module.to_string(),
        total: table.numbered.len(),
        shared: call.has("--shared"),
        unexpanded: table.numbered.iter().filter(|&&state| !graph.is_expanded(state)).count(),
        selected: selected.len() + gone.len(),
        wrote: None,
        states,
        all: call.has("--all"),
        picture: room
            .filter(|_| !selected.is_empty())
            .map(|room| table.picture(if has_text { &selected } else { &[] }, room)),
    })
}
