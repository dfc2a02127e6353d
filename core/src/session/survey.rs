//! The shared table as one module sees it: its states numbered, and marked with what the last edit did.

use rustc_hash::FxHashMap;

use super::Session;
use super::names::Names;
use crate::grammar::{Form, Item, SymbolId};
use crate::report::{ChangeKind, State, StateAction};
use crate::source::Result;
use crate::table::{Census, Difference, Resolver, StateId};

pub struct Survey<'a> {
    pub session: &'a Session,
    pub names: Names<'a>,
    /// All that the module's start symbol reaches, and the module's restricted part of that.
    pub shared: Vec<StateId>,
    pub restricted: Census,
    /// One or the other, by number.
    pub numbered: Vec<StateId>,
    /// The last edit, unless it made every state, when marks would say nothing.
    pub difference: Option<&'a Difference>,
    numbers: FxHashMap<StateId, usize>,
    changes: FxHashMap<&'a [Item], ChangeKind>,
}

impl<'a> Survey<'a> {
    pub fn new(session: &'a mut Session, module: usize, numbers_all: bool) -> Result<Self> {
        let (all, _) = session.tables.census(session.tables.syntax(module).start_key(), &session.budget)?;
        let restricted = session.tables.restricted(module, &session.budget)?;
        let last_edit = session.last_edit.as_ref();
        let names = Names::new(&session.tables, module, last_edit.map_or(&[], |edit| &edit.old_syntaxes));
        let in_order = |census| session.tables.shared.in_order(census, |symbol| names.rank(symbol));
        let shared = in_order(&all);
        let numbered = if numbers_all || restricted.states.len() == shared.len() {
            shared.clone()
        } else {
            in_order(&restricted)
        };
        let difference = last_edit
            .map(|edit| &edit.difference)
            .filter(|difference| difference.added.len() < difference.total);
        let mut changes = FxHashMap::default();
        if let Some(difference) = difference {
            changes.extend(difference.added.iter().map(|kernel| (&**kernel, ChangeKind::Added)));
            changes.extend(difference.changed.iter().map(|kernel| (&**kernel, ChangeKind::Changed)));
        }
        let numbers = numbered.iter().copied().zip(0..).collect();
        Ok(Self { session, names, shared, restricted, numbered, difference, numbers, changes })
    }

    pub fn kernel(&self, state: StateId) -> &'a [Item] {
        self.session.tables.shared.kernel(state)
    }

    pub fn change(&self, state: StateId) -> Option<ChangeKind> {
        self.changes.get(self.kernel(state)).copied()
    }

    pub fn state(&self, state: StateId) -> State {
        let report = self.names.state(self.kernel(state), self.change(state).zip(self.difference));
        State {
            number: self.numbers.get(&state).copied(),
            expanded: self.session.tables.shared.is_expanded(state),
            ..report
        }
    }

    /// The state must be expanded.
    pub fn in_full(&self, state: StateId, resolver: &Resolver) -> State {
        let (graph, syntax) = (&self.session.tables.shared, &*resolver.syntax);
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
        let closure = self.names.items(&graph.rules.closure(self.kernel(state), self.names.catalog));
        State { closure, actions, ..self.state(state) }
    }
}
