//! The ambiguous parts of a text, grouped by their cause: a symbol with the rules that compete. All the operators of one
//! symbol are one cause.

use crate::cfg::{RuleId, RuleKey, Side, SymbolKey};
use crate::forest::Trees;
use crate::source::Span;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AmbiguityCause {
    pub symbol: SymbolKey,
    /// Sorted.
    pub rules: Vec<RuleKey>,
    is_of_operators: bool,
    /// How many parts have it.
    pub instances: usize,
    pub smallest: Instance,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Instance {
    pub tokens: usize,
    pub span: Span,
}

impl Instance {
    /// The smaller ones come first.
    pub fn size(&self) -> (usize, usize) {
        (self.tokens, self.span.len())
    }
}

impl AmbiguityCause {
    /// In the order of the text.
    pub fn all_of(trees: &Trees) -> Vec<Self> {
        let (forest, syntax, mut causes) = (&trees.forest, &trees.forest.syntax, Vec::<Self>::new());
        for ambiguity in &trees.ambiguities {
            let is_operator = |rule: RuleId| {
                syntax.body(rule).len() > 1 && Side::BOTH.into_iter().any(|side| syntax.is_open(rule, side))
            };
            let packs = || forest.packs(ambiguity.node);
            let mut rules: Vec<RuleKey> = packs().map(|pack| syntax.rule(pack.rule).key).collect();
            rules.sort_unstable();
            rules.dedup();
            let tokens = forest.choice_at(ambiguity.node).map_or(0, |choice| choice.tokens.len());
            let own = Self {
                symbol: syntax.symbol(ambiguity.symbol).key,
                rules,
                is_of_operators: packs().all(|pack| is_operator(pack.rule)),
                instances: 1,
                smallest: Instance { tokens, span: ambiguity.span.clone() },
            };
            match causes.iter_mut().find(|known| known.is_like(&own)) {
                Some(known) => drop(known.add(&own)),
                None => causes.push(own),
            }
        }
        causes
    }

    pub fn is_like(&self, other: &Self) -> bool {
        (self.symbol, self.is_of_operators) == (other.symbol, other.is_of_operators)
            && (self.is_of_operators || self.rules == other.rules)
    }

    /// Takes in the instances of one that is like it. Says whether that has the smallest.
    pub fn add(&mut self, other: &Self) -> bool {
        self.instances += other.instances;
        for rule in &other.rules {
            if let Err(place) = self.rules.binary_search(rule) {
                self.rules.insert(place, *rule);
            }
        }
        let is_smaller = other.smallest.size() < self.smallest.size();
        if is_smaller {
            self.smallest = other.smallest.clone();
        }
        is_smaller
    }
}
