//! `:states`: the states of a table, one of them in full, or those that the last edit touched.

use rustc_hash::FxHashMap;

use super::{ALL, Argument, Command, CommandOption, IN, Outcome, answer};
use crate::grammar::{Form, Item, SymbolId};
use crate::report::{ChangeKind, State, StateAction, States};
use crate::session::call::Call;
use crate::session::names::Names;
use crate::session::{LastEdit, Session};
use crate::source::{Error, Result};
use crate::table::{Resolver, StateId};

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
            meaning: "the whole shared table, not the module's restricted part",
        },
        CommandOption {
            name: "--changed",
            value: None,
            meaning: "only the states that the last edit added, changed or removed",
        },
        ALL,
    ],
    summary: "list the states, or show one in full",
    details: &[
        "With a number, that state's items and actions, and what the last edit did to it. With symbols, the states \
         that the parser is in after reading them, as a conflict names them.",
        "States are numbered breadth first from the start, so an edit can move their numbers. A state's kernel identifies it.",
    ],
    example: &["E -> E + E | n", "E -> E * E", ":states --changed", ":states E + E"],
    run: states,
};

/// A table with its states numbered, and with what the last edit did to them.
pub(super) struct Survey<'a> {
    pub session: &'a Session,
    pub names: Names<'a>,
    pub order: Vec<StateId>,
    pub numbers: FxHashMap<StateId, usize>,
    changes: FxHashMap<&'a [Item], ChangeKind>,
}

impl<'a> Survey<'a> {
    pub fn new(session: &'a mut Session, module: usize, is_shared: bool) -> Result<Self> {
        let census = match is_shared {
            true => session.tables.census(session.tables.syntax(module).start_key(), &session.budget)?.0,
            false => session.tables.restricted(module, &session.budget)?.into(),
        };
        let last_edit = session.last_edit.as_ref();
        let names = Names::new(&session.tables, module, last_edit.map_or(&[], |edit| &edit.old_syntaxes));
        let order = session.tables.shared.in_order(&census, |symbol| names.rank(symbol));
        let mut changes = FxHashMap::default();
        // Where every state is new, marks say nothing.
        if let Some(LastEdit { difference, .. }) =
            last_edit.filter(|edit| edit.difference.added.len() < edit.difference.total)
        {
            changes.extend(difference.added.iter().map(|kernel| (&**kernel, ChangeKind::Added)));
            changes.extend(difference.changed.iter().map(|kernel| (&**kernel, ChangeKind::Changed)));
        }
        Ok(Self { session, names, numbers: order.iter().copied().zip(0..).collect(), order, changes })
    }

    pub fn kernel(&self, number: usize) -> &'a [Item] {
        self.session.tables.shared.kernel(self.order[number])
    }

    pub fn change(&self, number: usize) -> Option<ChangeKind> {
        self.changes.get(self.kernel(number)).copied()
    }

    pub fn state(&self, number: usize) -> State {
        let difference = self.session.last_edit.as_ref().map(|edit| &edit.difference);
        let state = self.names.state(self.kernel(number), self.change(number).zip(difference));
        State {
            number: Some(number),
            expanded: self.session.tables.shared.is_expanded(self.order[number]),
            ..state
        }
    }

    /// The states that a call asks for by its text and by `--changed`.
    pub fn selected(&self, call: &Call<'_>) -> Result<Vec<usize>> {
        let total = self.order.len();
        if let Ok(number) = call.text().trim().parse::<usize>() {
            let missing = || {
                Error::new(format!("there is no state {number}; the table has {total}, numbered from 0"))
                    .at(call.text.clone())
            };
            return (number < total).then(|| vec![number]).ok_or_else(missing);
        }
        let words: Vec<&str> = call.text().split_whitespace().collect();
        let is_after_them = |&number: &usize| {
            let prefix = self.names.prefix(self.kernel(number));
            let is_it = |(&symbol, word): (_, &&str)| {
                [*word, word.trim_matches('"')].contains(&self.names.symbol(symbol))
            };
            words.len() <= prefix.len() && prefix.iter().rev().zip(words.iter().rev()).all(is_it)
        };
        Ok((0..total)
            .filter(|&number| !call.has("--changed") || self.change(number).is_some())
            .filter(is_after_them)
            .collect())
    }

    fn in_full(&self, number: usize, resolver: &Resolver) -> State {
        let (graph, syntax, state) = (&self.session.tables.shared, &*resolver.syntax, self.order[number]);
        let allowed = resolver.actions(graph, state, self.names.catalog);
        let action = |symbols: Vec<String>, action: &str| StateAction {
            symbols,
            action: action.to_owned(),
            state: None,
            rule: None,
            pruned: false,
        };
        let mut actions = Vec::from_iter(
            allowed.shifts.contains(SymbolId::END.index()).then(|| action(vec!["$".to_owned()], "accept")),
        );
        for (rule, lookaheads) in allowed.reductions.iter().filter(|(_, lookaheads)| !lookaheads.is_clear()) {
            let symbols = match lookaheads.is_full() {
                true => vec!["anything".to_owned()],
                false => lookaheads
                    .ones()
                    .map(|terminal| syntax.spell(SymbolId::new(terminal), Form::Textbook))
                    .collect(),
            };
            actions.push(StateAction {
                rule: Some(syntax.spell_rule(*rule, None)),
                ..action(symbols, "reduce")
            });
        }
        let mut transitions: Vec<_> = graph
            .transitions(state)
            .filter(|transition| self.numbers.contains_key(&transition.target))
            .collect();
        transitions.sort_by_cached_key(|transition| self.names.rank(transition.symbol));
        for transition in transitions {
            let terminal = syntax.symbol_id(transition.symbol).filter(|&symbol| syntax.is_terminal(symbol));
            let verb = if terminal.is_some() || graph.rules.of_head(transition.symbol).is_empty() {
                "shift"
            } else {
                "goto"
            };
            actions.push(StateAction {
                state: self.numbers.get(&transition.target).copied(),
                pruned: terminal.is_some_and(|terminal| !allowed.shifts.contains(terminal.index())),
                ..action(vec![self.names.symbol(transition.symbol).to_owned()], verb)
            });
        }
        let closure = self.names.items(&graph.rules.closure(self.kernel(number), self.names.catalog));
        State { closure, actions, ..self.state(number) }
    }
}

fn states(session: &mut Session, call: &Call<'_>) -> Result<Outcome> {
    let module = call.module(session)?;
    let syntax = session.tables.syntax(module).clone();
    let start = syntax.start.filter(|_| !call.text().is_empty());
    let resolver =
        start.map(|start| session.tables.shared_resolver(module, start, &session.budget)).transpose()?;
    let survey = Survey::new(session, module, call.has("--shared"))?;
    let graph = &survey.session.tables.shared;
    let selected = survey.selected(call)?;
    let last_edit =
        survey.session.last_edit.as_ref().filter(|_| call.has("--changed") && call.text().is_empty());
    let gone = last_edit
        .iter()
        .flat_map(|edit| edit.difference.removed.iter().map(|kernel| (kernel, &edit.difference)));
    let most = if call.has("--all") { usize::MAX } else { LISTED };
    let states = match (&selected[..], resolver) {
        (&[only], Some(resolver)) if graph.is_expanded(survey.order[only]) => {
            vec![survey.in_full(only, &resolver)]
        }
        _ => (selected.iter().map(|&number| survey.state(number)))
            .chain(gone.clone().map(|(kernel, difference)| {
                survey.names.state(kernel, Some((ChangeKind::Removed, difference)))
            }))
            .take(most)
            .collect(),
    };
    answer(States {
        module: syntax.module.to_string(),
        total: survey.order.len(),
        shared: call.has("--shared"),
        unexpanded: survey.order.iter().filter(|&&state| !graph.is_expanded(state)).count(),
        selected: selected.len() + gone.count(),
        states,
        all: call.has("--all"),
    })
}
