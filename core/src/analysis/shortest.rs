//! The length of each symbol's shortest text, by Knuth's (1977) generalisation of Dijkstra's algorithm,
//! and of the shortest sentence around it. Lengths count tokens.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::words::Words;
use crate::cfg::{SymbolId, Syntax};
use crate::support::Lists;

/// The length of what derives no text. Sums saturate at it.
pub const NEVER: u32 = u32::MAX;
/// No example is spelled out that is longer than this.
pub const LONGEST: u32 = 10_000;

/// Bare rules over numbered symbols, which may be more than a syntax has.
#[derive(Clone)]
pub struct Rules {
    pub symbol_count: usize,
    /// The terminals that have a text.
    pub terminals: Vec<SymbolId>,
    pub list: Vec<(SymbolId, Vec<SymbolId>)>,
}

pub struct Shortest {
    pub rules: Rules,
    pub lengths: Vec<u32>,
    /// By nonterminal: the rule of its shortest text, the earliest if there are several.
    best: Vec<Option<usize>>,
}

impl Rules {
    /// The rules keep their numbers.
    pub fn of(syntax: &Syntax, words: &Words) -> Self {
        let terminals = syntax.symbol_ids().take(syntax.terminal_count);
        Self {
            symbol_count: syntax.symbols.len(),
            terminals: terminals.filter(|&terminal| words.has(terminal)).collect(),
            list: syntax
                .rule_ids()
                .map(|rule| (syntax.rule(rule).head, syntax.body(rule).to_vec()))
                .collect(),
        }
    }

    pub fn by_head(&self) -> Lists<usize> {
        let pairs: Vec<_> = self.list.iter().enumerate().map(|(rule, (head, _))| (head.0, rule)).collect();
        Lists::group(self.symbol_count, &pairs)
    }
}

impl Shortest {
    pub fn new(rules: Rules) -> Self {
        let uses = rules
            .list
            .iter()
            .enumerate()
            .flat_map(|(rule, (_, body))| body.iter().map(move |symbol| (symbol.0, rule)));
        let uses = Lists::group(rules.symbol_count, &uses.collect::<Vec<_>>());
        let mut missing: Vec<usize> = rules.list.iter().map(|(_, body)| body.len()).collect();
        let mut ready: BinaryHeap<_> =
            rules.terminals.iter().map(|&terminal| Reverse((1, None, terminal))).collect();
        let empty = rules.list.iter().enumerate().filter(|(_, (_, body))| body.is_empty());
        ready.extend(empty.map(|(rule, &(head, _))| Reverse((0, Some(rule), head))));
        let mut shortest =
            Self { lengths: vec![NEVER; rules.symbol_count], best: vec![None; rules.symbol_count], rules };
        while let Some(Reverse((length, rule, symbol))) = ready.pop() {
            if length >= shortest.lengths[symbol.index()] {
                continue;
            }
            (shortest.lengths[symbol.index()], shortest.best[symbol.index()]) = (length, rule);
            for &user in &uses[symbol.index()] {
                missing[user] -= 1;
                let (head, body) = &shortest.rules.list[user];
                // A text too long to count is still a text.
                if missing[user] == 0 {
                    ready.push(Reverse((shortest.of(body).min(NEVER / 2), Some(user), *head)));
                }
            }
        }
        shortest
    }

    pub fn of(&self, symbols: &[SymbolId]) -> u32 {
        let sum = symbols.iter().try_fold(0u32, |sum, symbol| match self.lengths[symbol.index()] {
            NEVER => None,
            length => Some(sum.saturating_add(length).min(NEVER / 2)),
        });
        sum.unwrap_or(NEVER)
    }

    /// The shortest text of a symbol that has one.
    pub fn text(&self, symbol: SymbolId) -> Vec<SymbolId> {
        let (mut tokens, mut pending) = (Vec::new(), vec![symbol]);
        while let Some(symbol) = pending.pop() {
            match self.best[symbol.index()] {
                _ if self.lengths[symbol.index()] == 0 => {}
                Some(rule) => pending.extend(self.rules.list[rule].1.iter().rev()),
                None => tokens.push(symbol),
            }
        }
        tokens
    }

    /// That of the shortest text of a nonterminal that has one.
    pub fn best_rule(&self, symbol: SymbolId) -> usize {
        self.best[symbol.index()].expect("the nonterminal has a text")
    }

    /// By symbol: the fewest tokens that a sentence of `start` has around it.
    pub fn surroundings(&self, start: SymbolId) -> Vec<u32> {
        self.surroundings_with_hosts(start).0
    }

    /// The same, and by symbol the rule and the place that it has in such a sentence.
    pub fn surroundings_with_hosts(&self, start: SymbolId) -> (Vec<u32>, Vec<Option<(usize, usize)>>) {
        let by_head = self.rules.by_head();
        let (mut around, mut hosts) = (vec![NEVER; self.lengths.len()], vec![None; self.lengths.len()]);
        let mut ready = BinaryHeap::from([Reverse((0, start, None))]);
        while let Some(Reverse((length, head, host))) = ready.pop() {
            if length >= around[head.index()] {
                continue;
            }
            (around[head.index()], hosts[head.index()]) = (length, host);
            for &rule in &by_head[head.index()] {
                let body = &self.rules.list[rule].1;
                let whole = Some(self.of(body)).filter(|&whole| whole != NEVER);
                let beside = |(place, &symbol): (usize, &SymbolId)| {
                    let length = length.saturating_add(whole? - self.lengths[symbol.index()]);
                    Some(Reverse((length, symbol, Some((rule, place)))))
                };
                ready.extend(body.iter().enumerate().filter_map(beside));
            }
        }
        (around, hosts)
    }
}
