//! The shared table as one module sees it: its states numbered, and marked with what the last edit did.

use rustc_hash::FxHashMap;

use crate::cfg::{Item, SymbolId};
use crate::grammar::Form;
use crate::report::{ChangeKind, State, StateAction};
use crate::source::Result;
use crate::support::Order;
use crate::table::{Difference, Graph, Reachable, Resolver, RuleSet, StateId};
use crate::workspace::{Names, Workspace};

pub struct NumberedStates<'a> {
    pub graph: &'a Graph,
    pub names: Names<'a>,
    pub restricted: Reachable,
    /// By number: all that the module's start symbol reaches, or its restricted part of that.
    pub numbered: Vec<StateId>,
    /// The last edit, unless it made every state, when marks would say nothing, or was about rules that are not shown.
    pub difference: Option<&'a Difference>,
    /// Whether other modules' items are shown too.
    shows_all: bool,
    numbers: FxHashMap<StateId, usize>,
    changes: FxHashMap<&'a [Item], ChangeKind>,
}

impl<'a> NumberedStates<'a> {
    pub fn new(workspace: &'a mut Workspace, module: usize, shows_all: bool) -> Result<Self> {
        let (shown, restricted) = (workspace.states(module, !shows_all)?, workspace.states(module, true)?);
        let (graph, names, last_edit) =
            (workspace.shared_graph(), workspace.names(module), workspace.last_edit());
        let numbered = graph.in_order(&shown, |symbol| names.rank(symbol));
        let is_shown = |Difference { rules, .. }: &Difference| {
            shows_all
                || rules.len() == 0
                || rules.added.iter().any(|&rule| names.cfg().sees(rule))
                || rules.removed.iter().any(|&rule| names.cfg().known_rule(rule).is_some())
        };
        let difference = last_edit
            .map(|edit| &*edit.difference)
            .filter(|difference| difference.added.len() < difference.total && is_shown(difference));
        let mut changes = FxHashMap::default();
        if let Some(difference) = difference {
            changes.extend(difference.added.iter().map(|kernel| (&**kernel, ChangeKind::Added)));
            changes.extend(difference.changed.iter().map(|kernel| (&**kernel, ChangeKind::Changed)));
        }
        let numbers = numbered.iter().copied().zip(0..).collect();
        Ok(Self { graph, names, restricted, numbered, difference, shows_all, numbers, changes })
    }

    /// Those of some items that are to be shown. An item of a rule that the module has just lost is.
    pub fn visible(&self, items: &[Item]) -> Vec<Item> {
        let is_visible = |item: &Item| {
            let (rule, cfg) = (self.names.catalog.rule_of(*item), self.names.cfg());
            self.shows_all
                || cfg.sees(rule)
                || (cfg.known_rule(rule).is_some() && !self.graph.rules.contains(rule))
        };
        items.iter().copied().filter(is_visible).collect()
    }

    pub fn kernel(&self, state: StateId) -> Vec<Item> {
        self.visible(self.graph.kernel(state))
    }

    pub fn closure(&self, state: StateId) -> Vec<Item> {
        self.visible(&self.graph.rules.view(self.names.catalog).closure(self.graph.kernel(state)))
    }

    pub fn change(&self, state: StateId) -> Option<ChangeKind> {
        self.changes.get(&**self.graph.kernel(state)).copied()
    }

    pub fn state(&self, state: StateId) -> State {
        let report = self.report(self.graph.kernel(state), self.change(state));
        State { number: self.numbers.get(&state).copied(), expanded: self.graph.is_expanded(state), ..report }
    }

    /// The states that the last edit removed, as far as they had an item to show, each after its kernel.
    pub fn gone(&self) -> impl Iterator<Item = (&'a [Item], State)> {
        let kernels = self.difference.into_iter().flat_map(|difference| &difference.removed);
        let shown = kernels.filter(|kernel| !self.visible(kernel).is_empty());
        shown.map(|kernel| (&**kernel, self.report(kernel, Some(ChangeKind::Removed))))
    }

    fn report(&self, kernel: &[Item], change: Option<ChangeKind>) -> State {
        let spelled = |items: &[Item]| self.names.items(&self.visible(items));
        state_report(kernel, change.zip(self.difference), &self.names, &self.graph.rules, spelled)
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
        transitions.order_by_key(|transition| self.names.rank(transition.symbol));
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
        State { closure: self.names.items(&self.closure(state)), actions, ..self.state(state) }
    }
}

/// A state by its kernel alone. `rules` are those of the shared table.
pub fn state_report(
    kernel: &[Item],
    change: Option<(ChangeKind, &Difference)>,
    names: &Names<'_>,
    rules: &RuleSet,
    spelled: impl Fn(&[Item]) -> Vec<String>,
) -> State {
    let [gained, lost] = match change {
        Some((ChangeKind::Changed, difference)) => {
            difference.items(kernel, rules, names.catalog).map(|items| spelled(&items))
        }
        _ => Default::default(),
    };
    State {
        number: None,
        kernel: spelled(kernel),
        expanded: true,
        change: change.map(|(kind, _)| kind),
        gained,
        lost,
        closure: Vec::new(),
        actions: Vec::new(),
    }
}
