//! One reading of a part of a text: a rule, and the share of the part that each of its symbols has.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Kind, Trees};
use crate::cfg::{RuleId, SymbolId};
use crate::source::Span;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Division {
    pub rule: RuleId,
    /// The tokens of each symbol that has some.
    pub parts: Vec<Range<u32>>,
}

/// White space at either end of some tokens is a token itself, and gets a sign.
fn in_one_line(tokens: &str) -> String {
    let signs = |blank: &str| -> String {
        let lines = blank.matches('\n').count();
        if lines == 0 && !blank.is_empty() { "␣".to_owned() } else { "⏎".repeat(lines) }
    };
    let (before, rest) = tokens.split_at(tokens.len() - tokens.trim_start().len());
    let (words, after) = rest.split_at(rest.trim_end().len());
    signs(before) + &words.split_whitespace().collect::<Vec<_>>().join(" ") + &signs(after)
}

impl Trees {
    /// Its tokens in brackets. A symbol with more than `most` of them has only its first and last ones.
    pub fn divided(&self, division: &Division, text: &str, most: u32) -> String {
        let words = |tokens: Range<u32>| in_one_line(&text[self.forest.span(tokens)]);
        let part = |&Range { start, end }: &Range<u32>| match end - start {
            1 => words(start..end),
            length if length <= most => format!("[{}]", words(start..end)),
            _ => format!("[{} … {}]", words(start..start + most / 2), words(end - most / 2..end)),
        };
        division.parts.iter().map(part).collect::<Vec<_>>().join(" ")
    }

    /// The bytes of each of its parts.
    pub fn spans(&self, division: &Division) -> Vec<Span> {
        division.parts.iter().map(|part| self.forest.span(part.clone())).collect()
    }

    /// How its first tree divides the parts that are ambiguous among all the trees of the same text.
    pub fn divisions_where_ambiguous(&self, all: &Trees) -> FxHashMap<(SymbolId, Span), Division> {
        let parts: FxHashSet<_> = all.ambiguities.iter().map(|own| (own.symbol, own.span.clone())).collect();
        self.divisions(|part| parts.contains(part))
    }

    /// How its first tree divides those parts that `is_wanted` accepts, by their symbol and their bytes.
    pub fn divisions(
        &self,
        is_wanted: impl Fn(&(SymbolId, Span)) -> bool,
    ) -> FxHashMap<(SymbolId, Span), Division> {
        let mut divisions = FxHashMap::default();
        for tree in self.derivations(usize::MAX).take(1) {
            for (at, node) in tree.nodes.iter().enumerate() {
                let part = (node.symbol, self.forest.span(node.tokens.clone()));
                if let Kind::Rule(rule) = node.kind
                    && is_wanted(&part)
                {
                    let parts = tree.children(at).map(|child| tree.nodes[child].tokens.clone());
                    divisions.insert(
                        part,
                        Division { rule, parts: parts.filter(|own| !own.is_empty()).collect() },
                    );
                }
            }
        }
        divisions
    }
}
