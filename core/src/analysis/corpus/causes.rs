//! The ambiguous parts of a text, grouped by their cause: a symbol with the rules that compete. All the operators of one
//! symbol are one cause, and so are the rules of a list.

use crate::cfg::{RuleId, RuleKey, Side, SymbolKey, SymbolKind};
use crate::forest::Trees;
use crate::source::Span;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AmbiguityCause {
    pub symbol: SymbolKey,
    /// Sorted.
    pub rules: Vec<RuleKey>,
    /// Whether it is the same cause with other rules.
    is_open: bool,
    /// How many parts have it.
    pub instances: usize,
    pub smallest: Instance,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Instance {
    /// Whether it is only in readings that the module's own tool passes over.
    pub is_passed_over: bool,
    pub tokens: usize,
    pub span: Span,
}

impl Instance {
    /// The smaller ones come first, but those that are passed over last.
    pub fn size(&self) -> (bool, usize, usize) {
        (self.is_passed_over, self.tokens, self.span.len())
    }
}

impl AmbiguityCause {
    /// In the order of the text. `taken` is the one of the trees that the module's own tool takes.
    pub fn all_of(trees: &Trees, taken: Option<&Trees>) -> Vec<Self> {
        let reached = taken.map(|own| own.divisions_where_ambiguous(trees));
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
            let part = (ambiguity.symbol, ambiguity.span.clone());
            let is_passed_over = reached.as_ref().is_some_and(|own| !own.contains_key(&part));
            let own = Self {
                symbol: syntax.symbol(ambiguity.symbol).key,
                rules,
                is_open: syntax.symbol(ambiguity.symbol).kind == SymbolKind::List
                    || packs().all(|pack| is_operator(pack.rule)),
                instances: 1,
                smallest: Instance { is_passed_over, tokens, span: part.1 },
            };
            match causes.iter_mut().find(|known| known.is_like(&own)) {
                Some(known) => drop(known.add(&own)),
                None => causes.push(own),
            }
        }
        causes
    }

    pub fn is_like(&self, other: &Self) -> bool {
        (self.symbol, self.is_open) == (other.symbol, other.is_open)
            && (self.is_open || self.rules == other.rules)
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
