//! Token patterns: which ones are allowed, and their automata.
//! Readers compile a pattern to check it, so a scanner only ever meets patterns that compile.

use regex_automata::nfa::thompson::{Compiler, Config, NFA, WhichCaptures};
use regex_syntax::hir::{Hir, HirKind};

use crate::source::{Error, MAX_PATTERN_BYTES, Result};

#[derive(Clone, Debug)]
pub struct Pattern {
    pub automaton: NFA,
    /// It holds a repetition such as `*?`, which asks for the first way to end, not the longest.
    pub is_reluctant: bool,
}

impl Pattern {
    /// `offset` is where the pattern stands in the input, for the place of an error.
    pub fn compile(pattern: &str, offset: usize) -> Result<Self> {
        let whole = offset..offset + pattern.len();
        let tree = regex_syntax::parse(pattern).map_err(|error| {
            let (cause, span) = match &error {
                regex_syntax::Error::Parse(error) => (error.kind().to_string(), error.span()),
                regex_syntax::Error::Translate(error) => (error.kind().to_string(), error.span()),
                other => return Error::new(format!("in this pattern: {other}")).at(whole.clone()),
            };
            Error::new(format!("in this pattern: {cause}"))
                .at(offset + span.start.offset..offset + span.end.offset)
                .hint("patterns follow Rust's regex crate; a backslash makes a sign stand for itself")
        })?;
        if !tree.properties().look_set().is_empty() {
            return Err(Error::new("a token pattern cannot hold `^`, `$` or a word boundary")
                .at(whole)
                .hint("a token starts where the last one ended; `\\^` and `\\$` are the signs themselves"));
        }
        let config =
            Config::new().which_captures(WhichCaptures::None).nfa_size_limit(Some(MAX_PATTERN_BYTES));
        let automaton = Compiler::new().configure(config).build_from_hir(&tree).map_err(|_| {
            Error::new(format!("this pattern needs an automaton of more than {} MB", MAX_PATTERN_BYTES >> 20))
                .at(whole)
                .hint("counted repetitions such as `{1000}` multiply; use `+` or `*`")
        })?;
        Ok(Self { automaton, is_reluctant: is_reluctant(&tree) })
    }

    /// The pattern that matches a text in any letter case.
    pub fn caseless(text: &str) -> String {
        format!("(?i){}", regex_syntax::escape(text))
    }
}

/// The pattern reader bounds the depth of this recursion.
fn is_reluctant(tree: &Hir) -> bool {
    matches!(tree.kind(), HirKind::Repetition(repetition) if !repetition.greedy)
        || tree.kind().subs().iter().any(is_reluctant)
}
