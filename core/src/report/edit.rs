//! What an edit changed.

use serde::{Deserialize, Serialize};

use super::{Conflict, ConflictCounts, LexConflict, Picture, Place, State, data};
use crate::source::{Guess, Source};

data! {
    /// What an edit did to the grammar, the table, the conflicts and the pinned examples.
    pub struct Edit {
        /// The current module after the edit.
        pub module: String,
        /// How many rules came and went, in all modules.
        pub rules: RuleCounts,
        /// The shared table, from the current module's start symbol.
        pub states: StateCounts,
        /// Those of the current module's own LALR(1) table. `None` while that is not complete.
        /// In a tree-sitter grammar, they are those that tree-sitter refuses.
        pub conflicts: Option<ConflictCounts>,
        /// The modules whose grammar changed.
        pub affected: Vec<String>,
        /// The pinned examples whose number of trees changed, and those that the edit pinned.
        pub examples: Vec<ExampleChange>,
        /// The pinned examples that have as many trees as before, and other ones.
        #[serde(default)]
        pub regrouped: Vec<Regrouped>,
        /// What changed for the open document, if anything did.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub document: Option<super::DocumentChange>,
        /// What changed for the pinned files, if there are any.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub corpus: Option<super::CorpusChange>,
        /// For a tree-sitter grammar with corpus tests: how those go now.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub tests: Option<TestsChange>,
        /// The first few declarations that came, went or were replaced.
        pub changes: Vec<Change>,
        /// How many such declarations there are in all.
        pub change_count: usize,
        /// The states that differ, if they are few.
        pub changed_states: Vec<State>,
        /// The rule to blame, if the table grew by many states.
        pub cause: Option<Cause>,
        /// The conflicts before the edit.
        pub conflicts_before: Option<ConflictCounts>,
        /// The first few kinds of conflict that are new: one for each token and set of actions.
        pub new_conflicts: Vec<Conflict>,
        /// How many such kinds there are in all.
        pub new_conflict_count: usize,
        /// The lexical conflicts that are new, and that no context resolves.
        pub lexical_conflicts: Vec<LexConflict>,
        /// What is allowed, but may not be meant.
        pub warnings: Vec<Warning>,
        /// The notation that the input was read in, unless that was gramlab's own or the file's name told it.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub notation: Option<String>,
        /// What was assumed where the notation is silent, as about white space.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        pub assumptions: Vec<String>,
        /// The graph of states, if it is small and has changed.
        #[serde(skip)]
        pub picture: Option<Picture>,
        /// With `:rewrite --steps`: how the old rules become the new.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        pub steps: Vec<RewriteStep>,
        /// What has made the edit, if the input does not show that.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub occasion: Option<String>,
    }

    /// The corpus tests after an edit.
    pub struct TestsChange {
        /// How many pass.
        pub passed: usize,
        /// How many fail.
        pub failed: usize,
        /// How many do neither.
        pub skipped: usize,
        /// Those that go otherwise than before, and new ones that fail.
        pub changed: Vec<TestChange>,
    }

    /// One of those.
    pub struct TestChange {
        /// Its name.
        pub name: String,
        /// Its file.
        pub file: String,
        /// Its line there.
        pub line: usize,
        /// `passed`, `failed` or `skipped`; `None` for a test that had not been run.
        pub before: Option<String>,
        /// The same now.
        pub after: String,
        /// Why it does not pass.
        pub reason: Option<String>,
    }

    /// One step of a rewrite.
    pub struct RewriteStep {
        /// What it does, with symbols in backquotes.
        pub purpose: String,
        /// The rules that it takes away.
        pub removed: Vec<String>,
        /// The rules that it makes.
        pub added: Vec<String>,
    }

    /// Rules that came and went.
    pub struct RuleCounts {
        /// New rules.
        pub added: usize,
        /// Deleted rules.
        pub removed: usize,
    }

    /// The states after an edit, compared by kernel with those before.
    pub struct StateCounts {
        /// All states; in a lazy table, those that exist so far.
        pub total: usize,
        /// States with a new kernel.
        pub added: usize,
        /// States that can no longer be reached.
        pub removed: usize,
        /// States with the same kernel and other items.
        pub changed: usize,
        /// The states whose closure this edit had to compute.
        pub expanded: usize,
        /// Whether the table is complete, not lazy.
        pub complete: bool,
        /// How many of the states are in the current module's restricted part.
        pub restricted: usize,
    }

    /// One declaration that an edit touched.
    pub struct Change {
        /// What happened to it.
        pub change: ChangeKind,
        /// The module that holds it.
        pub module: String,
        /// The declaration.
        pub text: String,
    }

    /// The rule that made a table grow.
    pub struct Cause {
        /// The rule.
        pub rule: String,
        /// How many of the new states have it in their kernel.
        pub states: usize,
    }

    /// A pinned example's trees, before and after an edit.
    pub struct ExampleChange {
        /// The text.
        pub text: String,
        /// The module that parses it.
        pub module: String,
        /// The count before; `None` if this edit pinned it.
        pub before: Option<String>,
        /// The count after; `unknown` if the parse passed a limit.
        pub after: String,
        /// Whether that rests on a guess about what the lexer's code does.
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        pub guessed: bool,
    }

    /// A pinned example that an edit has given another tree.
    pub struct Regrouped {
        /// The text.
        pub text: String,
        /// The module that parses it.
        pub module: String,
        /// A tree that it had, as in a parse's `readings`. If only names differ, those stand before the brackets.
        pub before: String,
        /// One that it has now.
        pub after: String,
    }

    /// Something to know about that is no error.
    pub struct Warning {
        /// What it is.
        pub message: String,
        /// Where in the input, if it is in one place.
        #[serde(flatten)]
        pub place: Option<Place>,
        /// Edits that mend it, each with one declaration or `delete` a line.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        pub fixes: Vec<String>,
        /// What `:fix` takes for each of them.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        pub fix_numbers: Vec<usize>,
    }
}

impl Warning {
    pub(crate) fn new(message: String, place: Option<Place>) -> Self {
        Self { message, place, fixes: Vec::new(), fix_numbers: Vec::new() }
    }

    pub(crate) fn of_guess(guess: &Guess, source: Source<'_>) -> Self {
        let name = if source.file.is_some() { "this file" } else { "this input" };
        Self::new(guess.message(name), Some(source.place(guess.span.clone())))
    }
}

/// What an edit did to a declaration or a state.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ChangeKind {
    /// It is new.
    Added,
    /// It is gone.
    Removed,
    /// It stays, with other attributes or items.
    Changed,
}
