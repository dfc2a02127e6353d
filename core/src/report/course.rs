//! What a parsing course works out by hand: sets, classes, traces and derivations.

use std::collections::BTreeMap;

use super::{Picture, data};

data! {
    /// The nullable symbols, and the FIRST and FOLLOW sets. Terminals are given by their text or name.
    pub struct Sets {
        /// The module.
        pub module: String,
        /// The nonterminals that were asked for, in the order of the grammar.
        pub symbols: Vec<String>,
        /// Those that derive the empty text.
        pub nullable: Vec<String>,
        /// The terminals that each can begin with.
        pub first: BTreeMap<String, Vec<String>>,
        /// The terminals that can come after each; `$` is the end.
        pub follow: BTreeMap<String, Vec<String>>,
        /// Whether all were asked to be shown, however many.
        pub all: bool,
    }

    /// The methods whose table has no conflict.
    pub struct Classify {
        /// The module.
        pub module: String,
        /// Whether it is LL(1).
        pub ll1: bool,
        /// Whether it is LR(0).
        pub lr0: bool,
        /// Whether it is SLR(1).
        pub slr1: bool,
        /// Whether it is LALR(1).
        pub lalr1: bool,
        /// Whether it is LR(1).
        pub lr1: bool,
        /// For each of those fields that is false: why, in lines.
        pub reasons: BTreeMap<String, Vec<String>>,
        /// Whether priorities or precedences have had a say in the LR tables.
        pub prioritised: bool,
    }

    /// A parse, step by step.
    pub struct Trace {
        /// The module.
        pub module: String,
        /// `GLR`, `LL(1)`, or the name of an LR table.
        pub method: String,
        /// `accept`, `error` or `conflict`.
        pub outcome: String,
        /// In order.
        pub steps: Vec<Step>,
        /// Whether all were asked to be shown, however many.
        pub all: bool,
        /// The graph-structured stack of GLR, after each step.
        #[serde(skip)]
        pub picture: Option<Picture>,
        /// What was guessed about the text's encoding.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        pub warnings: Vec<super::Warning>,
    }

    /// One step of a parse. Stack and input are those before it, and in GLR those after it.
    pub struct Step {
        /// From the bottom up. In LR, states and symbols take turns.
        pub stack: Vec<String>,
        /// The tokens that are not read yet.
        pub input: Vec<String>,
        /// What the parser does.
        pub action: String,
    }

    /// How one tree of a text is derived.
    pub struct Derivations {
        /// How many trees the text has.
        pub trees: String,
        /// Which of them this is, from 1.
        pub tree: usize,
        /// Empty unless it was asked for.
        pub leftmost: Vec<Form>,
        /// Empty unless it was asked for.
        pub rightmost: Vec<Form>,
        /// Whether all steps were asked to be shown, however many.
        pub all: bool,
        /// What was guessed about the text's encoding.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        pub warnings: Vec<super::Warning>,
    }

    /// A sentential form.
    pub struct Form {
        /// Nonterminals, and the texts of tokens.
        pub symbols: Vec<String>,
        /// The place of the symbol that the next step replaces, from 0.
        pub next: Option<usize>,
    }
}
