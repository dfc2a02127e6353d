//! All that a user can be told, as plain data.
//! A report serialises to the JSON that `--json` prints. It knows nothing of colours or HTML.

mod ambiguity;
mod automaton;
mod beyond;
mod corpus;
mod course;
mod edit;
mod files;
mod fragments;
mod grammar;
mod language;
mod parse;
pub(crate) mod picture;
mod reports;
mod scanning;
mod session;
mod table;
mod tree;

use serde::{Deserialize, Serialize};

pub use crate::source::{Excerpt, Location, Place};
pub use ambiguity::{AmbiguitySearch, Case, ConflictGroup, Conflicts, Fix, Verdict, Way};
pub use automaton::{Automaton, AutomatonItem, AutomatonState, Transition};
pub use beyond::{Affixes, GrammarChange};
pub use corpus::{Corpus, CorpusCause, CorpusChange, FileChange, FileResult, PlacedRule};
pub use course::{Classify, Derivations, EarleyItem, Form, Reason, ReasonStep, Rounds, Sets, Step, Trace};
pub use edit::{
    Cause, Change, ChangeKind, Edit, ExampleChange, Regrouped, RewriteStep, RuleCounts, StateCounts,
    TestChange, TestsChange, Warning,
};
pub use files::{Cost, Costs, Diagnostic, Diagnostics, Note, Patch, Severity};
pub use fragments::{Continuations, Document, DocumentChange, Region, Shrinking, Substring, Templates, Text};
pub use grammar::{Check, Finding, ModuleListing, ModuleSummary, Modules, Rules};
pub use language::{Diff, Part, Sentences, Split, Surplus};
pub use parse::{
    Ambiguity, Assert, Example, Examples, Hole, Parse, Reading, SkippedTest, Stats, SyntaxError, TestResult,
    Tests,
};
pub use picture::Picture;
pub use reports::Reports;
pub use scanning::{LexConflict, LexConflicts, LexTotals, Tally, Token, Tokens};
pub use session::{Export, ExportedFile, Failure, Help, HelpEntry, Saved, Set, Setting, Watch};
pub(crate) use table::with_replacements;
pub use table::{Conflict, ConflictCounts, State, StateAction, States, Table, TableConflict, TableRow};
pub(crate) use tree::Entry as TreeEntry;
pub use tree::{Node, Tree};

/// Declares a struct of report data. Later releases may add fields to it.
macro_rules! data {
    ($($(#[$meta:meta])* pub struct $name:ident { $($fields:tt)* })*) => {$(
        $(#[$meta])*
        #[derive(Clone, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
        #[non_exhaustive]
        pub struct $name { $($fields)* }
    )*};
}
use data;

fn is_zero(count: &usize) -> bool {
    *count == 0
}

macro_rules! reports {
    ($($(#[$doc:meta])* $variant:ident($data:ident),)*) => {
        /// The answer to one edit or command. In JSON, the variant's name is the field `kind`.
        #[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
        #[serde(tag = "kind", rename_all = "lowercase")]
        #[non_exhaustive]
        pub enum Report {
            $($(#[$doc])* $variant($data),)*
        }

        $(impl From<$data> for Report {
            fn from(data: $data) -> Self {
                Self::$variant(data)
            }
        })*
    };
}

reports! {
    /// Declarations, `:delete`, `:undo`, `:redo`, `:reset` and `:load`.
    Edit(Edit),
    /// `:parse` and `:example`.
    Parse(Parse),
    /// `:assert`.
    Assert(Assert),
    /// `:examples`.
    Examples(Examples),
    /// `:corpus`.
    Corpus(Corpus),
    /// `:rules`.
    Rules(Rules),
    /// `:modules`.
    Modules(Modules),
    /// `:check`.
    Check(Check),
    /// `:states`.
    States(States),
    /// `:conflicts`.
    Conflicts(Conflicts),
    /// `:ambiguity`.
    Ambiguity(AmbiguitySearch),
    /// `:generate`.
    Sentences(Sentences),
    /// `:diff`.
    Diff(Diff),
    /// `:split`.
    Split(Split),
    /// `:sets`.
    Sets(Sets),
    /// `:classify`.
    Classify(Classify),
    /// `:table`.
    Table(Table),
    /// `:automaton`.
    Automaton(Automaton),
    /// `:trace`.
    Trace(Trace),
    /// `:derive`.
    Derivations(Derivations),
    /// `:tokens`.
    Tokens(Tokens),
    /// `:lexconflicts`.
    LexConflicts(LexConflicts),
    /// `:substring`.
    Substring(Substring),
    /// `:complete`.
    Continuations(Continuations),
    /// `:templates`.
    Templates(Templates),
    /// `:format` and `:shrink`.
    Text(Text),
    /// `:open`, and the commands that act on the open document.
    Document(Document),
    /// `:export`.
    Export(Export),
    /// `:load` of a test suite.
    Tests(Tests),
    /// `:watch`.
    Watch(Watch),
    /// `:set`.
    Set(Set),
    /// `:save`.
    Saved(Saved),
    /// `:patch`.
    Patch(Patch),
    /// `gramlab check`.
    Diagnostics(Diagnostics),
    /// `:help`.
    Help(Help),
    /// Anything wrong.
    Error(Failure),
}

/// Lists the reports of the commands that take `--output`.
macro_rules! writable {
    ($($variant:ident),*) => {
        impl Report {
            /// The file that `--output` has written.
            pub(crate) fn written(&self) -> Option<&str> {
                match self {
                    $(Self::$variant(report) => report.wrote.as_deref(),)*
                    _ => None,
                }
            }

            pub(crate) fn note_written(&mut self, file: String) {
                match self {
                    $(Self::$variant(report) => report.wrote = Some(file),)*
                    _ => {}
                }
            }
        }
    };
}

writable!(Parse, Rules, Modules, States, Sets, Table, Automaton, Trace, Derivations);

impl Report {
    /// Whether this is an error, a failed assertion or test, or a check with errors. A text that a parse rejects is an answer.
    pub fn is_failure(&self) -> bool {
        matches!(
            self,
            Self::Error(_)
                | Self::Assert(Assert { passed: false, .. })
                | Self::Tests(Tests { failed: 1.., .. })
                | Self::Diagnostics(Diagnostics { errors: 1.., .. })
        )
    }

    /// The picture that goes with the report. Of conflicts it is that of the first cause that has one.
    pub fn picture(&self) -> Option<&Picture> {
        match self {
            Self::Edit(Edit { picture, .. })
            | Self::Parse(Parse { picture, .. })
            | Self::Rules(Rules { picture, .. })
            | Self::Modules(Modules { picture, .. })
            | Self::Trace(Trace { picture, .. })
            | Self::Automaton(Automaton { picture, .. })
            | Self::Ambiguity(AmbiguitySearch { picture, .. })
            | Self::States(States { picture, .. }) => picture.as_ref(),
            Self::Conflicts(all) => all.conflicts.iter().find_map(|group| group.case.picture.as_ref()),
            _ => None,
        }
    }

    /// Its warnings, unless it shows those in a way of its own.
    pub(crate) fn warnings(&self) -> &[Warning] {
        match self {
            Self::Parse(Parse { warnings, errors, output: None, .. }) => {
                let is_told = errors
                    .first()
                    .zip(warnings.first())
                    .is_some_and(|(error, own)| error.help.as_ref() == Some(&own.message));
                &warnings[usize::from(is_told)..]
            }
            Self::Assert(Assert { warnings, .. })
            | Self::Tokens(Tokens { warnings, .. })
            | Self::Trace(Trace { warnings, .. })
            | Self::Derivations(Derivations { warnings, .. })
            | Self::Substring(Substring { warnings, .. })
            | Self::Continuations(Continuations { warnings, .. }) => warnings,
            _ => &[],
        }
    }

    /// Takes over some warnings, if it is of a kind that can tell them.
    pub(crate) fn take_warnings(&mut self, new: &mut Vec<Warning>) {
        match self {
            Self::Edit(Edit { warnings, .. })
            | Self::Parse(Parse { warnings, .. })
            | Self::Assert(Assert { warnings, .. })
            | Self::Tokens(Tokens { warnings, .. })
            | Self::Trace(Trace { warnings, .. })
            | Self::Derivations(Derivations { warnings, .. })
            | Self::Substring(Substring { warnings, .. })
            | Self::Continuations(Continuations { warnings, .. })
            | Self::Text(Text { warnings, .. }) => drop(warnings.splice(..0, new.drain(..))),
            Self::Document(document) => {
                document.warnings.extend(new.drain(..).map(|warning| warning.message))
            }
            Self::Error(Failure { help, .. }) if !new.is_empty() => {
                let all: Vec<String> =
                    help.take().into_iter().chain(new.drain(..).map(|warning| warning.message)).collect();
                *help = Some(all.join("; "));
            }
            _ => {}
        }
    }

    /// The report as one line of JSON.
    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("reports hold only strings, numbers, lists and structs")
    }
}
