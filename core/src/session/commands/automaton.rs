//! `:automaton`: the states of an LR method with their lookaheads, and which of LR(1) are one in LALR(1).

use super::table::METHODS;
use super::theory::terminals;
use super::{ALL, Argument, Command, CommandOption, IN, OUTPUT, Outcome, answer};
use crate::cfg::SymbolId;
use crate::grammar::Form;
use crate::report::{self, AutomatonItem, AutomatonState, ConflictCounts, Transition};
use crate::session::call::Call;
use crate::session::{Session, pictures};
use crate::source::{Error, Result};
use crate::table::{Automaton, Method, Number};

/// A report ends once it has so many items and lookaheads, and with `--all` it may not pass the second number.
const ENTRIES: [usize; 2] = [20_000, 500_000];
/// To show what LALR(1) merges, LR(1) is built up to this many states, if LALR(1) has at most a tenth of that.
const CANONICAL_STATES: usize = 10_000;

pub const AUTOMATON: Command = Command {
    name: "automaton",
    operands: "[METHOD]",
    argument: Argument::Word(|| {
        METHODS
            .iter()
            .filter(|(_, method, _)| method.is_some())
            .map(|&(name, _, meaning)| (name, meaning))
            .collect()
    }),
    options: &[
        IN,
        CommandOption { name: "--state", value: Some(Argument::Number), meaning: "only that state" },
        ALL,
        OUTPUT,
    ],
    summary: "show the module's LR(0), SLR(1), LALR(1) or LR(1) automaton",
    details: &[
        "The method is `lalr` by default, and the states are numbered as in `:table`. Each has its items, with their lookaheads in \
         `[ ]`, and its transitions. In SLR(1) only a finished item has lookaheads: the FOLLOW set of its head.",
        "A state of LALR(1) says which states of LR(1) it merges, and one of LR(1) which others it is like.",
        "In the picture, the first way into a state is an arrow. The others stand at the foot of the state that they leave.",
    ],
    example: &["S -> C C", "C -> c C | d", ":automaton lr1", ":automaton lalr"],
    run: automaton,
};

fn automaton(session: &mut Session, call: &Call<'_>) -> Result<Outcome> {
    let module = call.module_of_rules(session)?;
    if call.name().is_some_and(|name| name.to_lowercase().starts_with("ll")) {
        return Err(Error::new("LL(1) has no automaton")
            .at(call.text.clone())
            .hint("`:table ll1` shows its table"));
    }
    let word = call.word_number(call.name().unwrap_or("lalr"), call.command.argument);
    let method = METHODS[word.map_err(|error| error.at(call.text.clone()))?].1.unwrap_or(Method::Lalr);
    let automaton = session.workspace.automaton(module, method, None)?;
    let total = automaton.states.len();
    let wanted = call.option_number("--state", 0..=total - 1)?.map_or(0..total, |only| only..only + 1);
    let (mut states, mut entries) = (Vec::new(), 0);
    for number in wanted.map(Number::new) {
        session.workspace.budget.check()?;
        let state = states.push_mut(state(&automaton, number, method));
        entries += state.items.iter().map(|item| 1 + item.lookaheads.len()).sum::<usize>();
        if entries > ENTRIES[1] {
            return Err(Error::new(format!(
                "this automaton has more than {} items and lookaheads, too many to show",
                ENTRIES[1]
            ))
            .hint("`--state N` shows one state"));
        }
        if entries > ENTRIES[0] && !call.has("--all") {
            break;
        }
    }
    let counts =
        |kind: usize| automaton.states.iter().map(|state| state.actions.conflict_counts()[kind]).sum();
    let mut report = report::Automaton {
        module: automaton.syntax.module.to_string(),
        method: method.name().to_owned(),
        total,
        conflicts: ConflictCounts { shift_reduce: counts(0), reduce_reduce: counts(1) },
        states,
        merges: merges(session, module, &automaton, method)?,
        all: call.has("--all"),
        picture: None,
        wrote: None,
    };
    report.picture = call.room(session).and_then(|room| pictures::automaton(&report, room));
    answer(report)
}

fn state(automaton: &Automaton, number: Number, method: Method) -> AutomatonState {
    let (syntax, state) = (&automaton.syntax, automaton.state(number));
    let names = |set: &fixedbitset::FixedBitSet| -> Vec<String> {
        let members = terminals(syntax).filter(|terminal| set.contains(terminal.index()));
        members.map(|terminal| syntax.symbol(terminal).name.to_string()).collect()
    };
    let items = automaton.items_with_lookaheads(number, method);
    let transition = |(symbol, target): (SymbolId, Number)| Transition {
        symbol: syntax.spell(symbol, Form::Textbook),
        state: target.index(),
        pruned: syntax.is_terminal(symbol) && !state.actions.shifts.contains(symbol.index()),
    };
    AutomatonState {
        number: number.index(),
        items: items
            .iter()
            .map(|(item, set)| AutomatonItem { item: automaton.spell(*item), lookaheads: names(set) })
            .collect(),
        kernel: state.kernel.len(),
        transitions: automaton.ordered_transitions(number).into_iter().map(transition).collect(),
        conflicts: names(&state.actions.contested()),
    }
}

fn merges(
    session: &Session,
    module: usize,
    automaton: &Automaton,
    method: Method,
) -> Result<Option<Vec<Vec<usize>>>> {
    let merged = match method {
        Method::Lr1 => session.workspace.automaton(module, Method::Lalr, None)?.merged(automaton),
        Method::Lalr if automaton.states.len() <= CANONICAL_STATES / 10 => {
            match session.workspace.automaton(module, Method::Lr1, Some(CANONICAL_STATES)) {
                Ok(canonical) => automaton.merged(&canonical),
                Err(error) if error.is_interrupt() => return Err(error),
                Err(_) => return Ok(None),
            }
        }
        _ => return Ok(None),
    };
    Ok(Some(merged.iter().map(|group| group.iter().map(|state| state.index()).collect()).collect()))
}
