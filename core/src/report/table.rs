//! States and conflicts. Items are written as rules with a `·`.

use std::cmp::Reverse;

use super::{ChangeKind, Location, Picture, data};

data! {
    /// The states of a table, or some of them.
    pub struct States {
        /// The module whose start symbol the table begins at.
        pub module: String,
        /// All states; in a lazy table, those that exist so far.
        pub total: usize,
        /// Whether this is the whole shared table, not the module's restricted part.
        pub shared: bool,
        /// How many of the states are not expanded yet.
        pub unexpanded: usize,
        /// How many states were asked for.
        pub selected: usize,
        /// Those states, or the first of them.
        pub states: Vec<State>,
        /// Whether all was asked to be shown, however long.
        pub all: bool,
        /// The graph of states, or a part of it.
        #[serde(skip)]
        pub picture: Option<Picture>,
        /// The file that `--output` has written.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub wrote: Option<String>,
    }

    /// One state.
    pub struct State {
        /// Its place in a breadth-first walk of the table, from 0. Edits and gone states have none.
        pub number: Option<usize>,
        /// The items that identify it.
        pub kernel: Vec<String>,
        /// Whether its closure has been computed.
        pub expanded: bool,
        /// What the last edit did to it.
        pub change: Option<ChangeKind>,
        /// The items that the last edit gave it.
        pub gained: Vec<String>,
        /// The items that the last edit took from it.
        pub lost: Vec<String>,
        /// The items that its closure adds, if it is shown in full.
        pub closure: Vec<String>,
        /// What a parser does in it, if it is shown in full.
        pub actions: Vec<StateAction>,
    }

    /// What a state does on some symbols.
    pub struct StateAction {
        /// The symbols; `$` is the end.
        pub symbols: Vec<String>,
        /// `shift`, `goto`, `reduce` or `accept`.
        pub action: String,
        /// The state that a shift or goto leads to.
        pub state: Option<usize>,
        /// The rule of a reduction.
        pub rule: Option<String>,
        /// Whether a priority or precedence has taken this shift away.
        pub pruned: bool,
    }

    /// Conflicts, counted as Bison counts them.
    #[derive(Copy)]
    pub struct ConflictCounts {
        /// One for each state and token with a shift and a reduction.
        pub shift_reduce: usize,
        /// One for each state, token and reduction but the first.
        pub reduce_reduce: usize,
    }

    /// A state and a token with more than one action.
    pub struct Conflict {
        /// The token; `$` is the end.
        pub token: String,
        /// The last symbols that the parser has read in that state.
        pub after: String,
        /// The items that shift the token.
        pub shifts: Vec<String>,
        /// The rules that can be reduced.
        pub reductions: Vec<String>,
        /// Where the first of those was written that was in a file or a cell.
        #[serde(flatten)]
        pub location: Option<Location>,
    }

    /// A parse table of a module's own grammar, as textbooks lay it out.
    pub struct Table {
        /// The module.
        pub module: String,
        /// `LR(0)`, `SLR(1)`, `LALR(1)`, `LR(1)` or `LL(1)`.
        pub method: String,
        /// The number of rows: states, or in LL(1) nonterminals.
        pub states: usize,
        /// In LL(1), each rule but the first of a cell counts as reduce/reduce.
        pub conflicts: ConflictCounts,
        /// The terminals, with `$` last.
        pub terminals: Vec<String>,
        /// The nonterminals.
        pub nonterminals: Vec<String>,
        /// The rules, which cells name by their place, from 1. Empty unless the table is shown whole.
        pub rules: Vec<String>,
        /// All rows of a table that is shown whole; otherwise none.
        pub rows: Vec<TableRow>,
        /// The first few cells with more than one action, in words.
        pub conflicting: Vec<TableConflict>,
        /// How many such cells there are in all.
        pub conflicting_count: usize,
        /// The file that `--output` has written.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub wrote: Option<String>,
    }

    /// One row of a table.
    pub struct TableRow {
        /// A state's number, or a nonterminal.
        pub name: String,
        /// For each terminal and then each nonterminal: `s3`, `r2`, `acc`, or the number of a state or rule.
        pub cells: Vec<Vec<String>>,
        /// The state's items with their lookaheads, if those were asked for.
        pub items: Vec<String>,
    }

    /// A cell with more than one action.
    pub struct TableConflict {
        /// The name of its row.
        pub row: String,
        /// Its terminal.
        pub token: String,
        /// The actions, in words.
        pub actions: Vec<String>,
    }
}

impl ConflictCounts {
    /// Both kinds together.
    pub fn total(self) -> usize {
        self.shift_reduce + self.reduce_reduce
    }
}

/// Pairs each new state with a gone one whose kernel is nearly the same. The new one then has `gained` and `lost` with the
/// items that differ, and comes with `true`. The gone one is left out.
pub(crate) fn with_replacements(states: &[State]) -> Vec<(State, bool)> {
    /// Pairing takes time for each two states.
    const MOST: usize = 200;
    let of_kind = |kind| (0..states.len()).filter(move |&at| states[at].change == Some(kind)).take(MOST);
    let only = |own: usize, other: usize| -> Vec<String> {
        states[own].kernel.iter().filter(|item| !states[other].kernel.contains(item)).cloned().collect()
    };
    let mut candidates = Vec::new();
    for new in of_kind(ChangeKind::Added) {
        for gone in of_kind(ChangeKind::Removed) {
            let (gained, lost) = (only(new, gone).len(), only(gone, new).len());
            let shared = states[new].kernel.len() - gained;
            if shared > 0 && (gained.min(lost) == 0 || shared >= gained.max(lost)) {
                candidates.push((gained + lost, Reverse(shared), new, gone));
            }
        }
    }
    candidates.sort_unstable();
    let mut paired: Vec<Option<(State, bool)>> =
        states.iter().map(|state| Some((state.clone(), false))).collect();
    for (.., new, gone) in candidates {
        if paired[gone].is_some()
            && let Some((state, is_replacement @ false)) = &mut paired[new]
        {
            (state.gained, state.lost, *is_replacement) = (only(new, gone), only(gone, new), true);
            paired[gone] = None;
        }
    }
    paired.into_iter().flatten().collect()
}
