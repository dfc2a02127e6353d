//! Conflicts with their explanations, ambiguous sentences, and the declarations that mend them.

use serde::{Deserialize, Serialize};

use super::Location;
use super::data;

data! {
    /// The conflicts of a module's own LALR(1) table that priorities leave.
    pub struct Conflicts {
        /// The module.
        pub module: String,
        /// As in [`ConflictCounts`](super::ConflictCounts).
        pub shift_reduce: usize,
        /// As in [`ConflictCounts`](super::ConflictCounts).
        pub reduce_reduce: usize,
        /// One entry for each cause; or the first few, or the one that was asked for.
        pub conflicts: Vec<ConflictGroup>,
        /// How many causes there are in all.
        pub causes: usize,
        /// The names with no definition. No sentence holds one, so the search leaves out their rules.
        pub undefined: Vec<String>,
        /// The multiple of the usual number of steps that the searches had.
        pub effort: usize,
        /// For a module in Bison's notation: how Bison's own count stands to these, if there is anything to say.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub tool: Option<String>,
        /// The table, if they are not those of the module's LALR(1) table.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub table: Option<String>,
    }

    /// The conflicts that have one cause.
    pub struct ConflictGroup {
        /// Its place among the causes, from 1.
        pub number: usize,
        /// The cause, in words.
        pub cause: String,
        /// The group's shortest example, and what that shows.
        #[serde(flatten)]
        pub case: Case,
        /// The tokens of all its conflicts.
        pub tokens: Vec<String>,
        /// How many pairs of actions compete, over all states and tokens.
        pub count: usize,
        /// Each of those pairs with a verdict of its own, if that was asked for.
        pub cases: Vec<Case>,
        /// Declarations that leave the example fewer trees.
        pub fixes: Vec<String>,
        /// What each of the fixes leaves.
        pub outcomes: Vec<Fix>,
        /// A sentence that Bison's parser rejects, because it settles one of these conflicts by default.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub lost: Option<String>,
    }

    /// Two actions that compete in one state on one token.
    pub struct Case {
        /// The state's number in `:table lalr`. It is 0 for tree-sitter's table.
        pub state: usize,
        /// The last symbols that the parser has read in that state.
        pub after: String,
        /// The token; `$` is the end.
        pub token: String,
        /// Why the table cannot choose.
        pub verdict: Verdict,
        /// Whether the example has several trees.
        pub ambiguous: bool,
        /// A sentence in which the conflict is met. `None` if none was found.
        pub example: Option<String>,
        /// With `lookahead`, how many tokens are enough, if that is known. With `unknown` and `filtered`,
        /// how many tokens an ambiguous sentence would have at least.
        pub bound: Option<u32>,
        /// In an ANTLR grammar, the tree that ANTLR gives an ambiguous example, as in a parse's `readings`.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub taken: Option<String>,
        /// The two actions.
        pub ways: Vec<Way>,
        /// The trees of an ambiguous example, one for each way.
        #[serde(skip)]
        pub picture: Option<super::Picture>,
    }

    /// One action of a conflict.
    pub struct Way {
        /// `shift` or `reduce`.
        pub action: String,
        /// The item that shifts, or the rule that is reduced.
        pub rule: String,
        /// Where that rule was written, if in a file or a cell.
        #[serde(flatten)]
        pub location: Option<Location>,
        /// A sentence that is parsed this way.
        pub sentence: Option<String>,
        /// The byte of that sentence at which the parser must choose.
        pub offset: usize,
        /// Of an ambiguous sentence: the tree that this way gives, with the nodes named that the other lacks.
        pub tree: Option<String>,
        /// Whether nothing is skipped between tokens, so that a blank in the sentence is part of one.
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        pub blanks_are_tokens: bool,
        /// Whether ANTLR's tree goes this way.
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        pub taken: bool,
    }

    /// A declaration that has been tried, and what it left of a text's trees.
    pub struct Fix {
        /// What `:fix` takes to declare it.
        pub number: usize,
        /// One declaration or `delete` a line.
        pub declaration: String,
        /// How many trees are left.
        pub trees: String,
        /// The first of them, as in a parse's `readings`.
        pub reading: String,
        /// The same, with the nodes named that a lost tree lacks.
        pub tree: String,
        /// Whether it is a Yacc precedence, which may lose other sentences than the short ones that were tried.
        pub may_lose: bool,
        /// How many conflicts the table has with it. A parse does not count them.
        pub conflicts: Option<usize>,
        /// Why it gives the module other rules, if it does.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub reason: Option<String>,
        /// What it does, if it is about the table and not about a text. Then `trees`, `reading` and `tree` are empty.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub effect: Option<String>,
        /// The readings of texts with the operators on either side of a new level of precedence.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        pub beside: Vec<String>,
        /// A short sentence that it is known to lose. Only a precedence for Bison is offered in spite of that.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub loses: Option<String>,
        /// In a tree-sitter grammar: what to change in `grammar.js`, with its words in backquotes.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub change: Option<String>,
    }

    /// The search for an ambiguous sentence.
    pub struct AmbiguitySearch {
        /// The module.
        pub module: String,
        /// `ambiguous`, `unambiguous` or `unknown`.
        pub verdict: String,
        /// The proof, or how far the search went.
        pub reason: String,
        /// An ambiguous sentence.
        pub sentence: Option<String>,
        /// Its length.
        pub tokens: Option<usize>,
        /// Whether it is sure that no ambiguous sentence is shorter.
        pub shortest: bool,
        /// If the verdict is `unknown`: no ambiguous sentence has fewer tokens.
        pub bound: Option<u32>,
        /// How many trees the sentence has.
        pub trees: Option<String>,
        /// Two of them, each with the nodes named that the other lacks.
        pub readings: Vec<String>,
        /// In an ANTLR grammar, the place among those of the one that ANTLR takes.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub taken: Option<usize>,
        /// Declarations that leave it fewer trees.
        pub fixes: Vec<String>,
        /// What each of the fixes leaves.
        pub outcomes: Vec<Fix>,
        /// The names with no definition. No sentence holds one, so the search leaves out their rules.
        pub undefined: Vec<String>,
        /// The multiple of the usual number of steps that the search had.
        pub effort: usize,
        /// Two trees of the sentence.
        #[serde(skip)]
        pub picture: Option<super::Picture>,
    }
}

/// Why a table has a conflict.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Verdict {
    /// A sentence has a tree for each action.
    Ambiguous,
    /// LALR merged states that canonical LR(1) keeps apart.
    Lalr,
    /// It causes no ambiguity, and a later token decides.
    Lookahead,
    /// Both actions parse the example, and a priority or preference keeps one tree.
    Filtered,
    /// One of the actions is in no sentence.
    Unused,
    /// The search ran out.
    Unknown,
    /// tree-sitter makes no parser until it is settled or declared. The example ends with the token.
    Refused,
}

impl Way {
    /// Its sentence, with a dot where the parser must choose.
    pub(crate) fn dotted(&self) -> Option<String> {
        let (before, after) = self.sentence.as_ref()?.split_at_checked(self.offset)?;
        Some(format!("{} · {}", before.trim_end_matches(' '), after).trim_matches(' ').to_owned())
    }
}
