//! What there is to say about a user's own files: their faults, and the session's changes to them.

use serde::{Deserialize, Serialize};

use super::{Location, Warning, data};

data! {
    /// What is wrong with a grammar file.
    pub struct Diagnostics {
        /// The file that was checked.
        pub file: String,
        /// How many of the diagnostics are errors.
        pub errors: usize,
        /// How many are warnings.
        pub warnings: usize,
        /// In the order of their places.
        pub diagnostics: Vec<Diagnostic>,
        /// For a tree-sitter grammar: the size of its table.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub costs: Option<Costs>,
    }

    /// The rules that make a table large.
    pub struct Costs {
        /// All its LR(0) states.
        pub states: usize,
        /// The few costliest rules, the first costing the most.
        pub rules: Vec<Cost>,
    }

    /// What one rule costs.
    pub struct Cost {
        /// Its name.
        pub rule: String,
        /// The states in which the parser may be in the middle or at the end of it.
        pub states: usize,
        /// Where it is.
        #[serde(flatten)]
        pub location: Option<Location>,
    }

    /// One fault.
    pub struct Diagnostic {
        /// Whether the grammar's own tool refuses it.
        pub severity: Severity,
        /// What it is. That of a conflict ends with an example.
        pub message: String,
        /// Where it is, or else the beginning of the file.
        #[serde(flatten)]
        pub location: Location,
        /// What else helps to understand it.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        pub notes: Vec<Note>,
    }

    /// More about a diagnostic.
    pub struct Note {
        /// What it says.
        pub message: String,
        /// The place that it is about, if it has one of its own.
        #[serde(flatten)]
        pub location: Option<Location>,
    }

    /// The changes of a session to the files that it has loaded.
    #[derive(Default)]
    pub struct Patch {
        /// A unified diff of each file that changes.
        pub diff: String,
        /// Those files.
        pub files: Vec<String>,
        /// Whether they have been written.
        pub written: bool,
        /// What the files will lack, or what their tool will say of them.
        pub warnings: Vec<Warning>,
    }
}

/// How bad a diagnostic is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Severity {
    /// The file is refused.
    Error,
    /// It is allowed, but may not be meant.
    Warning,
}
