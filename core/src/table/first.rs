//! FIRST and FOLLOW sets, and the terminals that predicting a symbol lets a state shift.

use fixedbitset::FixedBitSet;

use crate::grammar::{Properties, SymbolId, Syntax};
use crate::support::Sets;

/// Sets of terminals, by symbol. A terminal's sets hold itself.
#[derive(Clone, Debug)]
pub struct Firsts {
    pub nullable: FixedBitSet,
    pub first: Sets,
    /// Like `first`, but never looking past a nullable symbol.
    pub corners: Sets,
}

impl Firsts {
    pub fn new(syntax: &Syntax) -> Self {
        let nullable = Properties(syntax).nullable();
        let solve = |skips: &dyn Fn(SymbolId) -> bool| {
            let mut sets = Sets::new(syntax.symbols.len(), syntax.terminal_count);
            (0..syntax.terminal_count).for_each(|terminal| sets.insert(terminal as u32, terminal));
            let mut inclusions = Vec::new();
            for rule in syntax.rule_ids() {
                let head = syntax.rule(rule).head.0;
                for &symbol in syntax.body(rule) {
                    if syntax.is_terminal(symbol) {
                        sets.insert(head, symbol.index());
                    } else {
                        inclusions.push((head, symbol.0));
                    }
                    if !skips(symbol) {
                        break;
                    }
                }
            }
            sets.solve(&inclusions, syntax.terminal_count as u32..syntax.symbols.len() as u32);
            sets
        };
        Self { first: solve(&|symbol| nullable[symbol.index()]), corners: solve(&|_| false), nullable }
    }

    /// Adds what `symbols` can begin with to a set, and says whether they can be empty.
    #[inline]
    pub fn add_first(&self, symbols: &[SymbolId], sets: &mut Sets, set: u32) -> bool {
        symbols.iter().all(|symbol| {
            sets.add(set, self.first.blocks(symbol.0));
            self.nullable[symbol.index()]
        })
    }

    /// What can come after each nonterminal, in the sentences of `start`.
    pub fn follow(&self, syntax: &Syntax, start: SymbolId) -> Sets {
        let reachable = Properties(syntax).reachable(start);
        let mut sets = Sets::new(syntax.symbols.len(), syntax.terminal_count);
        sets.insert(start.0, SymbolId::END.index());
        let mut inclusions = Vec::new();
        for rule in syntax.rule_ids().filter(|&rule| reachable[syntax.rule(rule).head.index()]) {
            let body = syntax.body(rule);
            for (at, symbol) in body.iter().enumerate().filter(|&(_, &symbol)| !syntax.is_terminal(symbol)) {
                if self.add_first(&body[at + 1..], &mut sets, symbol.0) {
                    inclusions.push((symbol.0, syntax.rule(rule).head.0));
                }
            }
        }
        sets.solve(&inclusions, 0..syntax.symbols.len() as u32);
        sets
    }
}
