//! The shared table as one module sees it: its states numbered, and marked with what the last edit did.

use rustc_hash::FxHashMap;

use crate::cfg::{Item, SymbolId};
use crate::grammar::Form;
use crate::report::{ChangeKind, State, StateAction};
use crate::source::Result;
use crate::table::{Difference, Graph, Reachable, Resolver, RuleSet, StateId};
use crate::workspace::{Names, Workspace};

pub struct NumberedStates<'a> {
    pub graph: &'a Graph,
    pub names: Names<'a>,
    /// All that the module's start symbol reaches, and the module's restricted part of that.
    pub shared: Vec<StateId>,
    pub restricted: Reachable,
    /// One or the other, by number.
    pub numbered: Vec<StateId>,
    /// The last edit, unless it made every state, when marks would say nothing.
    pub difference: Option<&'a Difference>,
    numbers: FxHashMap<StateId, usize>,
    changes: FxHashMap<&'a [Item], ChangeKind>,
}

impl<'a> NumberedStates<'a> {
    pub fn new(workspace: &'a mut Workspace, module: usize, numbers_all: bool) -> Result<Self> {
        let (all, restricted) = (workspace.states(module, false)?, workspace.states(module, true)?);
        let (graph, names, last_edit) =
            (workspace.shared_graph(), workspace.names(module), workspace.last_edit());
        let in_order = |states| graph.in_order(states, |symbol| names.rank(symbol));
        let shared = in_order(&all);
        let numbered = if numbers_all || restricted.count() == shared.len() {
            shared.clone()
        } else {
            in_order(&restricted)
        };
        let difference = last_edit
            .map(|edit| &*edit.difference)
            .filter(|difference| difference.added.len() < difference.total);
        let mut changes = FxHashMap::default();
        if let Some(difference) = difference {
            changes.extend(difference.added.iter().map(|kernel| (&**kernel, ChangeKind::Added)));
            changes.extend(difference.changed.iter().map(|kernel| (&**kernel, ChangeKind::Changed)));
        }
        let numbers = numbered.iter().copied().zip(0..).collect();
        Ok(Self { graph, names, shared, restricted, numbered, difference, numbers, changes })
    }

    pub fn kernel(&self, state: StateId) -> &'a [Item] {
        self.graph.kernel(state)
    }

    pub fn change(&self, state: StateId) -> Option<ChangeKind> {
        self.changes.get(self.kernel(state)).copied()
    }

    pub fn state(&self, state: StateId) -> State {
        let report = state_report(
            self.kernel(state),
            self.change(state).zip(self.difference),
            &self.names,
            &self.graph.rules,
        );
        State { number: self.numbers.get(&state).copied(), expanded: self.graph.is_expanded(state), ..report }
    }

    /// The state must be expanded.
    pub fn in_full(&self, state: StateId, resolver: &Resolver) -> State {
        let (graph, syntax) = (self.graph, &*resolver.syntax);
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
        let closure = self.names.items(&graph.rules.view(self.names.catalog).closure(self.kernel(state)));
        State { closure, actions, ..self.state(state) }
    }
}

/// A state by its kernel alone. `rules` are those of the shared table.
pub fn state_report(
    kernel: &[Item],
    change: Option<(ChangeKind, &Difference)>,
    names: &Names<'_>,
    rules: &RuleSet,
) -> State {
    let [gained, lost] = match change {
        Some((ChangeKind::Changed, difference)) => {
            difference.items(kernel, rules, names.catalog).map(|items| names.items(&items))
        }
        _ => Default::default(),
    };
    State {
        number: None,
        kernel: names.items(kernel),
        expanded: true,
        change: change.map(|(kind, _)| kind),
        gained,
        lost,
        closure: Vec::new(),
        actions: Vec::new(),
    }
}
