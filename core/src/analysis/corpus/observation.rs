//! The result of a text in a form that outlasts its syntax. Symbols and rules go by their keys in the catalog.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHasher;

use super::AmbiguityCause;
use crate::cfg::{SymbolKey, Syntax};
use crate::forest::Trees;
use crate::grammar::Scanning;
use crate::notation::antlr::Notes;
use crate::parse::Parser;
use crate::source::Result;

#[derive(Clone, Default)]
pub struct Observation {
    /// Their number; `unknown` if the parse has passed a limit.
    pub trees: String,
    pub is_guessed: bool,
    /// Whether any change of the grammar may change it, since its tokens depend on the parser or the parse has failed.
    pub is_opaque: bool,
    /// `None` where tokens overlap.
    pub cut: Option<Cut>,
    /// By key: the rules that some tree has, and some that every tree has.
    pub used: FixedBitSet,
    pub needed: FixedBitSet,
    pub causes: Vec<AmbiguityCause>,
    /// Fingerprints of the stretches that are nodes, of those with their names, and of the one tree that a tool takes.
    brackets: u64,
    names: u64,
    taken: Option<(u64, u64)>,
}

/// The tokens of a text. What matches nothing has the key of the end.
#[derive(Clone, PartialEq, Eq)]
pub struct Cut {
    pub terminals: Arc<[SymbolKey]>,
    /// A fingerprint of where they are.
    spans: u64,
}

impl Cut {
    /// `None` unless the lexer alone decides on them.
    pub fn of(text: &str, parser: &mut Parser<'_>) -> Result<Option<Self>> {
        let syntax = parser.table.syntax().clone();
        if syntax.lexicon.scanning != Scanning::Longest || !syntax.is_context_free() {
            return Ok(None);
        }
        parser.lexer.notes.clear();
        let (tokens, mut spans) = (parser.cut(text)?, FxHasher::default());
        tokens.iter().for_each(|token| (token.start, token.end).hash(&mut spans));
        let terminals = tokens
            .iter()
            .map(|own| if own.is_terminal() { syntax.symbol(own.symbol).key } else { SymbolKey::END });
        Ok(Some(Self { terminals: terminals.collect(), spans: spans.finish() })
            .filter(|_| !parser.lexer.has_guessed()))
    }
}

fn by_key(rules: &FixedBitSet, syntax: &Syntax) -> FixedBitSet {
    rules.ones().map(|rule| syntax.rules[rule].key.index()).collect()
}

impl Observation {
    pub fn rejected(cut: Option<Cut>) -> Self {
        Self { trees: "0".to_owned(), cut, ..Self::default() }
    }

    /// For a module that lacks the symbol to parse as.
    pub fn without_parser() -> Self {
        Self { is_opaque: true, ..Self::rejected(None) }
    }

    pub fn unknown() -> Self {
        Self { trees: "unknown".to_owned(), is_opaque: true, ..Self::default() }
    }

    /// `taken` is the one of them that the module's own tool takes.
    pub fn accepted(trees: &Trees, taken: Option<&Trees>, cut: Option<Cut>) -> Self {
        let causes = AmbiguityCause::all_of(trees, taken);
        let (syntax, mut usage, taken) = (&trees.forest.syntax, trees.usage(), taken.map(Trees::usage));
        let is_guessed = usage.used.ones().any(|rule| Notes::has_predicate(&syntax.rules[rule]));
        taken.iter().for_each(|own| usage.used.union_with(&own.used));
        Self {
            trees: trees.count.to_string(),
            is_guessed,
            is_opaque: false,
            cut,
            used: by_key(&usage.used, syntax),
            needed: by_key(&usage.needed, syntax),
            causes,
            brackets: usage.brackets,
            names: usage.names,
            taken: taken.map(|own| (own.brackets, own.names)),
        }
    }

    pub fn is_accepted(&self) -> bool {
        !matches!(&*self.trees, "0" | "unknown")
    }

    /// Whether it has as many trees as an earlier one, and other ones. Trees with the same brackets differ only if `by_names`,
    /// since other rules for the same grouping are no news.
    pub fn is_regrouping_of(&self, earlier: &Self, by_names: bool) -> bool {
        let takes_another = self
            .taken
            .zip(earlier.taken)
            .is_some_and(|(now, then)| now.0 != then.0 || (by_names && now != then));
        self.trees == earlier.trees
            && (self.brackets != earlier.brackets
                || (by_names && self.names != earlier.names)
                || takes_another)
    }
}
