//! An LR automaton of a module's own grammar, as textbooks draw it.

use super::{ConflictCounts, Picture, data};

data! {
    /// The states of an automaton, numbered as in the table of the same method.
    pub struct Automaton {
        /// The module.
        pub module: String,
        /// `LR(0)`, `SLR(1)`, `LALR(1)` or `LR(1)`.
        pub method: String,
        /// How many states it has.
        pub total: usize,
        /// Those that priorities leave.
        pub conflicts: ConflictCounts,
        /// In order: all of them, the first of a large automaton, or the one that was asked for.
        pub states: Vec<AutomatonState>,
        /// With LALR(1) and LR(1): for each state of LALR(1), the states of LR(1) that it stands for. `None` if LR(1) is too large.
        pub merges: Option<Vec<Vec<usize>>>,
        /// Whether all was asked to be shown, however long.
        pub all: bool,
        /// The states with their transitions.
        #[serde(skip)]
        pub picture: Option<Picture>,
        /// The file that `--output` has written.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub wrote: Option<String>,
    }

    /// One state of an automaton.
    pub struct AutomatonState {
        /// The start is 0.
        pub number: usize,
        /// Its kernel, and then its closure.
        pub items: Vec<AutomatonItem>,
        /// How many of the items are its kernel.
        pub kernel: usize,
        /// Nonterminals first.
        pub transitions: Vec<Transition>,
        /// The terminals on which it has several actions.
        pub conflicts: Vec<String>,
    }

    /// An item, with the terminals that may follow its rule.
    pub struct AutomatonItem {
        /// A rule with a dot.
        pub item: String,
        /// `$` is the end. LR(0) has none, and SLR(1) has them only where the dot is last.
        pub lookaheads: Vec<String>,
    }

    /// A move from one state to another.
    pub struct Transition {
        /// The symbol that is read.
        pub symbol: String,
        /// The state that it leads to.
        pub state: usize,
        /// Whether a priority or precedence has taken this shift away.
        pub pruned: bool,
    }
}

impl Automaton {
    /// The states of LR(1) that LALR(1) makes one, if they are several: those that a state of LALR(1) stands for, or a state
    /// of LR(1) and its like.
    pub(crate) fn merged(&self, state: usize) -> Option<&[usize]> {
        let merges = self.merges.as_ref()?;
        let group = if self.is_canonical() {
            merges.iter().find(|own| own.contains(&state))
        } else {
            merges.get(state)
        };
        group.map(Vec::as_slice).filter(|own| own.len() > 1)
    }

    /// The same in words.
    pub(crate) fn merging(&self, state: usize) -> Option<String> {
        let others = self.merged(state)?.iter().filter(|&&other| !self.is_canonical() || other != state);
        let mut numbers: Vec<String> = others.map(usize::to_string).collect();
        if numbers.len() > 5 {
            numbers.splice(4.., ["…".to_owned()]);
        }
        Some(format!("{} {}", if self.is_canonical() { "like" } else { "from LR(1)" }, numbers.join(", ")))
    }

    pub(crate) fn is_canonical(&self) -> bool {
        self.method == "LR(1)"
    }
}
