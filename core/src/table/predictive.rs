//! The LL(1) table: for each nonterminal and next token, the rules that a top-down parser may choose.

use std::collections::BTreeMap;

use crate::cfg::{RuleId, SymbolId, Syntax};

pub struct Predictive {
    /// The nonterminals that the start symbol reaches, in order.
    pub heads: Vec<SymbolId>,
    /// By nonterminal and terminal. A cell with more than one rule is a conflict.
    pub cells: BTreeMap<(SymbolId, SymbolId), Vec<RuleId>>,
}

impl Predictive {
    pub fn new(syntax: &Syntax, start: SymbolId) -> Self {
        let follow = syntax.follow(start);
        let reachable = syntax.reachable(start);
        let heads: Vec<SymbolId> =
            reachable.ones().map(SymbolId::new).filter(|&head| !syntax.is_terminal(head)).collect();
        let mut cells: BTreeMap<_, Vec<RuleId>> = BTreeMap::new();
        for &head in &heads {
            for &rule in syntax.rules_of(head) {
                let (mut terminals, is_nullable) = syntax.first_of(syntax.body(rule));
                if is_nullable {
                    follow.add_to(head, &mut terminals);
                }
                terminals.ones().for_each(|terminal| {
                    cells.entry((head, SymbolId::new(terminal))).or_default().push(rule)
                });
            }
        }
        Self { heads, cells }
    }

    pub fn rules(&self, head: SymbolId, terminal: SymbolId) -> &[RuleId] {
        self.cells.get(&(head, terminal)).map_or(&[], Vec::as_slice)
    }

    pub fn conflicts(&self) -> impl Iterator<Item = (SymbolId, SymbolId, &[RuleId])> {
        let contested = self.cells.iter().filter(|(_, rules)| rules.len() > 1);
        contested.map(|(&(head, terminal), rules)| (head, terminal, &rules[..]))
    }
}
