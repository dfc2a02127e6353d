//! What a parse found, and the checks and examples that rest on parses.

use super::{Fix, Picture, Place, Tree, data};

data! {
    /// The trees of a text, or the reason that it has none.
    pub struct Parse {
        /// Whether the text has a tree.
        pub accepted: bool,
        /// How many: an exact decimal number, or `infinite`; `unknown` if the text was only recognised.
        pub trees: String,
        /// Up to ten trees of a short text, as tokens in brackets.
        pub readings: Vec<String>,
        /// In an ANTLR grammar, the place among those of the one that ANTLR takes. It is also the first of `contrast`.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub taken: Option<usize>,
        /// Whose choice that is, if not ANTLR's.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub tool: Option<String>,
        /// Where the trees differ, from left to right and outer places first.
        pub ambiguities: Vec<Ambiguity>,
        /// Why the text was rejected.
        pub errors: Vec<SyntaxError>,
        /// Whether there are more errors than the limit lets it report.
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        pub more_errors: bool,
        /// Whether the answer rests on a guess about a lexer's code or a predicate. A warning says on which.
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        pub guessed: bool,
        /// The states of the shared table whose closure this parse had to compute.
        pub expanded: usize,
        /// The module that parsed.
        pub module: String,
        /// The symbol that the text was parsed as.
        pub symbol: String,
        /// The file that held the text.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub file: Option<String>,
        /// The trees in the format that was asked for.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub output: Option<String>,
        /// The only tree of a short text.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub tree: Option<Tree>,
        /// The readings with a sign for each token that is white space, if there is one.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        pub visible_readings: Vec<String>,
        /// Two trees with the nodes named in which they differ, where their readings are the same.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        pub contrast: Vec<String>,
        /// Declarations that leave fewer trees. `:parse` and `:example` look for them.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        pub fixes: Vec<String>,
        /// What each of the fixes leaves.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        pub outcomes: Vec<Fix>,
        /// The holes, if those were allowed.
        #[serde(default)]
        pub holes: Vec<Hole>,
        /// What the affixes came to, in an affix grammar.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub affixes: Option<super::Affixes>,
        /// What the text did to the grammar while it was parsed.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        pub changes: Vec<super::GrammarChange>,
        /// The parser's work, if that was asked for.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub stats: Option<Stats>,
        /// Whether the text is now a pinned example.
        pub pinned: bool,
        /// The tree or the forest of a short text.
        #[serde(skip)]
        pub picture: Option<Picture>,
        /// What was guessed about the text's encoding or its tokens, and what may explain a rejection.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        pub warnings: Vec<super::Warning>,
        /// The file that `--output` has written.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub wrote: Option<String>,
    }

    /// A place in a text that stands for any text of some symbols.
    pub struct Hole {
        /// Its first byte.
        pub start: usize,
        /// The symbols that it can be there.
        pub sorts: Vec<String>,
    }

    /// How much work a parse was.
    pub struct Stats {
        /// The tokens that were read. In a scannerless parse, the places at which one ends.
        pub tokens: usize,
        /// All reductions.
        pub reductions: usize,
        /// Those that were done as plain LR.
        pub lr_reductions: usize,
        /// The lengths of all reductions together.
        pub reduced_symbols: usize,
        /// The steps of looking ahead at conflicts, to see whether only one action can succeed.
        #[serde(default)]
        pub lookahead_steps: usize,
        /// The nodes of the graph-structured stack. Plain LR makes them only where it pauses or looks far ahead.
        pub stack_nodes: usize,
        /// Its links.
        pub stack_links: usize,
        /// The nodes of the forest, before it is filtered.
        pub forest_nodes: usize,
        /// The alternatives in its shared nodes.
        pub packed_nodes: usize,
    }

    /// How the tests of a suite went.
    pub struct Tests {
        /// The suite's name.
        pub suite: String,
        /// The module that parsed.
        pub module: String,
        /// How many passed.
        pub passed: usize,
        /// How many failed.
        pub failed: usize,
        /// In the order of the suite.
        pub tests: Vec<TestResult>,
        /// How many further tests were not run, or prove nothing.
        #[serde(default)]
        pub skipped: usize,
        /// Those tests.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        pub skipped_tests: Vec<SkippedTest>,
    }

    /// A corpus test of a tree-sitter grammar that has neither passed nor failed.
    pub struct SkippedTest {
        /// Its name.
        pub name: String,
        /// Its file.
        pub file: String,
        /// Its line there.
        pub line: usize,
        /// Why, as in `it needs error recovery`.
        pub reason: String,
        /// How it went wrong, if it was run.
        pub failure: Option<String>,
    }

    /// One test of a suite.
    pub struct TestResult {
        /// Its description, or else its text.
        pub name: String,
        /// Its file, if the tests have several.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub file: Option<String>,
        /// Its line in the suite.
        pub line: usize,
        /// Whether it passed.
        pub passed: bool,
        /// Why not.
        pub failure: Option<String>,
    }

    /// A stretch of text that one symbol derives in several ways at its top.
    pub struct Ambiguity {
        /// The symbol.
        pub symbol: String,
        /// The first byte.
        pub start: usize,
        /// The byte after the last.
        pub end: usize,
        /// The ways to choose a rule and divide the text among its symbols.
        pub alternatives: u64,
        /// The line and column, for the first few ambiguities.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub place: Option<Place>,
        /// In an ANTLR grammar, how ANTLR reads it, if its tree has this part.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub taken: Option<Reading>,
    }

    /// One way to read an ambiguous part.
    pub struct Reading {
        /// Its tokens, with brackets around those of each symbol. A long one lacks its middle.
        pub text: String,
        /// The rule.
        pub rule: String,
        /// Whether ANTLR takes it.
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        pub taken: bool,
    }

    /// The first token with which no sentence can go on.
    pub struct SyntaxError {
        /// Where it is.
        #[serde(flatten)]
        pub place: Place,
        /// The terminals that could stand there, by their text or name; `$` is the end.
        pub expected: Vec<String>,
        /// What is wrong.
        pub message: String,
        /// The innermost rule that was begun, with a dot if the error is between its symbols.
        pub construct: Option<String>,
        /// What to try.
        pub help: Option<String>,
    }

    /// Whether a count or a fact is what it was said to be.
    pub struct Assert {
        /// Whether the two agree.
        pub passed: bool,
        /// The text whose trees were counted, if any were.
        pub text: Option<String>,
        /// What was found, in words, if the assertion is not about a count.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub finding: Option<String>,
        /// The count that was asserted.
        pub expected: String,
        /// The count that was found.
        pub actual: String,
        /// Where the assertion stands, if it failed in a file.
        #[serde(flatten)]
        pub place: Option<Place>,
        /// What was guessed about the text's encoding.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        pub warnings: Vec<super::Warning>,
        /// For a claim about a set: the members that it lacks.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub missing: Option<Vec<String>>,
        /// For a claim about a set: what it has that is no member.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub extra: Option<Vec<String>>,
        /// For `:assert same` that has passed: whether that is proved for all sentences.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub proved: Option<bool>,
        /// If not, the number of tokens up to which all sentences were compared.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub length: Option<u32>,
    }

    /// The pinned examples.
    pub struct Examples {
        /// In the order of pinning.
        pub examples: Vec<Example>,
    }

    /// A text whose trees are counted after every edit.
    pub struct Example {
        /// The text.
        pub text: String,
        /// The module that parses it.
        pub module: String,
        /// The symbol that it is parsed as, if not the start symbol.
        pub symbol: Option<String>,
        /// The number of trees.
        pub trees: String,
        /// Whether that rests on a guess about what the lexer's code does.
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        pub guessed: bool,
    }
}
