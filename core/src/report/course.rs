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
        /// With `--rounds`: how the three fixpoints are reached.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub rounds: Option<Rounds>,
        /// With `--why`: the reason for each member, or for the first few.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub reasons: Option<Vec<Reason>>,
        /// How many more members there are than reasons.
        #[serde(default, skip_serializing_if = "super::is_zero")]
        pub unexplained: usize,
        /// The file that `--output` has written.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub wrote: Option<String>,
    }

    /// What each round of the textbook's algorithms adds. A round uses only what the rounds before it have found.
    /// FIRST starts when nullable is done, and FOLLOW after that.
    pub struct Rounds {
        /// The symbols that each round finds nullable.
        pub nullable: Vec<Vec<String>>,
        /// The terminals that each round adds to the FIRST set of each symbol.
        pub first: Vec<BTreeMap<String, Vec<String>>>,
        /// The same for FOLLOW.
        pub follow: Vec<BTreeMap<String, Vec<String>>>,
    }

    /// Why a symbol is nullable, or a terminal is in one of its sets.
    pub struct Reason {
        /// `nullable`, `first` or `follow`.
        pub set: String,
        /// The nonterminal.
        pub symbol: String,
        /// The terminal; `None` for `nullable`.
        pub terminal: Option<String>,
        /// Each step rests on those after it. There are none if the claim is false.
        pub steps: Vec<ReasonStep>,
    }

    /// One rule, and what follows from it.
    pub struct ReasonStep {
        /// The rule.
        pub rule: String,
        /// What it shows, with symbols in backquotes.
        pub shows: String,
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
        /// `GLR`, `LL(1)`, `Earley`, `CYK`, or the name of an LR table.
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
        /// The file that `--output` has written.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub wrote: Option<String>,
        /// The tokens of the text, for Earley and CYK, which have no `steps`.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        pub tokens: Vec<String>,
        /// Earley's items before each token and at the end, as far as there are any.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        pub sets: Vec<Vec<EarleyItem>>,
        /// CYK's cells: for each length from 1, and each first token, the nonterminals that derive those tokens.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        pub triangle: Vec<Vec<Vec<String>>>,
        /// Where the method and the grammar do not quite fit.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        pub notes: Vec<String>,
    }

    /// An item of an Earley set.
    pub struct EarleyItem {
        /// A rule with a dot.
        pub item: String,
        /// The set in which the rule was predicted.
        pub origin: usize,
        /// What first put it here: `start`, `predict`, `scan` or `complete`.
        pub by: String,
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
        /// The file that `--output` has written.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub wrote: Option<String>,
    }

    /// A sentential form.
    pub struct Form {
        /// Nonterminals, and the texts of tokens.
        pub symbols: Vec<String>,
        /// The place of the symbol that the next step replaces, from 0.
        pub next: Option<usize>,
    }
}

impl Trace {
    /// One with nothing to show yet.
    pub(crate) fn new(module: &str, method: &str, outcome: &str) -> Self {
        Self {
            module: module.to_owned(),
            method: method.to_owned(),
            outcome: outcome.to_owned(),
            steps: Vec::new(),
            all: false,
            picture: None,
            warnings: Vec::new(),
            wrote: None,
            tokens: Vec::new(),
            sets: Vec::new(),
            triangle: Vec::new(),
            notes: Vec::new(),
        }
    }
}
