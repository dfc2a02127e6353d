//! What a module makes of many files, and what an edit changes for them.

use super::{Location, Place, Reading, SyntaxError, Warning, data};

data! {
    /// The results of pinned files.
    pub struct Corpus {
        /// The module that parses them.
        pub module: String,
        /// The folders and globs that they come from.
        pub pins: Vec<String>,
        /// How many files there are.
        pub files: usize,
        /// How many of them have a tree.
        pub accepted: usize,
        /// How many have several.
        pub ambiguous: usize,
        /// How many are accepted by a guess about a lexer's code or a predicate.
        pub guessed: usize,
        /// Why they are ambiguous, the cause that touches most files first.
        pub causes: Vec<CorpusCause>,
        /// The rules that no tree of any file has.
        pub unused: Vec<String>,
        /// Each file.
        pub results: Vec<FileResult>,
        /// Whether all of it is to be shown, however long.
        #[serde(default)]
        pub in_full: bool,
        /// About files that have gone or cannot be read.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        pub warnings: Vec<Warning>,
    }

    /// One pinned file.
    pub struct FileResult {
        /// Its path.
        pub file: String,
        /// The number of its trees, or `unknown` if the parse has passed a limit. `None` if an interrupt has left it uncounted.
        pub trees: Option<String>,
        /// The first error, for the first few files that are rejected.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub error: Option<SyntaxError>,
    }

    /// A symbol with the rules that compete for parts of the files. All the operators of a symbol are one cause,
    /// and so are the rules of a list.
    pub struct CorpusCause {
        /// The symbol.
        pub symbol: String,
        /// If that is a group, an option or a list: the symbols in whose rules it is written.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        pub hosts: Vec<String>,
        /// How many files have such a part.
        pub files: usize,
        /// How many parts there are in all.
        pub instances: usize,
        /// The rules.
        pub rules: Vec<PlacedRule>,
        /// Whether ANTLR never meets it, since all the parts are in readings that it does not take.
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        pub passed_over: bool,
        /// The smallest part, among those in ANTLR's trees if there are any.
        pub smallest: Place,
        /// Its text.
        pub text: String,
        /// The first few ways to read it, for the first few causes.
        pub readings: Vec<Reading>,
    }

    /// A rule with where it was written.
    pub struct PlacedRule {
        /// The rule.
        pub rule: String,
        /// Its place, or that of the rule with the list, option or group that it belongs to.
        #[serde(flatten)]
        pub location: Option<Location>,
    }

    /// What an edit did to the pinned files.
    pub struct CorpusChange {
        /// How many files are pinned.
        pub files: usize,
        /// How many of them had to be parsed again.
        pub parsed: usize,
        /// Those with another count, or with other trees.
        pub changed: Vec<FileChange>,
        /// Those that an interrupt has left uncounted. The next edit or `:corpus` counts them.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        pub pending: Vec<String>,
    }

    /// A pinned file's trees, before and after an edit.
    pub struct FileChange {
        /// Its path.
        pub file: String,
        /// The count before.
        pub before: String,
        /// The count after.
        pub after: String,
        /// Whether the count is the same and the trees are others, or ANTLR takes another of them.
        pub regrouped: bool,
    }
}
