//! Which states are one to tree-sitter. Of what an item has behind it, that only remembers what the node will show: the
//! aliases and the fields. So `choice(a, b)` before a common rest costs no further states, and stacks meet earlier.

use rustc_hash::FxHashMap;

use super::cores::{Core, Item};
use super::precedences::Precedences;
use crate::notation::tree_sitter::{Precedence, Prepared};
use crate::support::Interner;

#[derive(Clone)]
pub struct Likeness {
    /// By symbol: whether it is hidden, and hands fields on to its parent.
    pub has_fields: Vec<bool>,
    /// By chain: a number for the precedence that it comes to.
    ranks: Vec<u32>,
    /// The number of each item, and each as a list of numbers.
    items: FxHashMap<Item, u32>,
    descriptions: Interner<Vec<u32>>,
}

impl Likeness {
    pub fn new(grammar: &Prepared, precedences: &Precedences) -> Self {
        let mut known = Interner::beginning_with(None);
        let rank = |chain: u32| {
            let (level, associativity) = precedences.of_chain(&grammar.chains[chain]);
            known.number(level.map(|level| Precedence { level: level.clone(), associativity }))
        };
        let ranks = (0..grammar.chains.count() as u32).map(rank).collect();
        let (mut has_fields, mut has_grown) = (vec![false; grammar.symbols.len()], true);
        while std::mem::take(&mut has_grown) {
            for production in grammar.productions.iter().filter(|own| !grammar.symbol(own.head).is_named) {
                let mut steps = production.steps.iter();
                if !has_fields[production.head.index()]
                    && steps.any(|step| {
                        grammar.labels[step.label].field.is_some() || has_fields[step.symbol.index()]
                    })
                {
                    (has_fields[production.head.index()], has_grown) = (true, true);
                }
            }
        }
        Self {
            has_fields,
            ranks,
            items: FxHashMap::default(),
            descriptions: Interner::beginning_with(Vec::new()),
        }
    }

    /// The same for states that are one. Those with the start rule have none, since each is only like itself.
    pub fn number(&mut self, grammar: &Prepared, core: &Core) -> Option<u32> {
        if core.has_start_rule() {
            return None;
        }
        let mut items: Vec<u32> =
            core.finished.iter().chain(&core.unfinished).map(|&item| self.item(grammar, item)).collect();
        items.sort_unstable();
        items.dedup();
        // No item is described by this.
        items.push(u32::MAX);
        Some(self.descriptions.number(items))
    }

    fn item(&mut self, grammar: &Prepared, item @ (number, dot): Item) -> u32 {
        *self.items.entry(item).or_insert_with(|| {
            let production = &grammar.productions[number];
            let (behind, ahead) = production.steps.split_at(dot);
            let rank = |chain: u32| self.ranks[chain as usize];
            let inherits = behind.iter().any(|step| self.has_fields[step.symbol.index()]);
            let mut words =
                vec![production.head.0, dot as u32, production.dynamic as u32, rank(behind[dot - 1].chain)];
            words.extend(
                behind.iter().flat_map(|step| [step.label, if inherits { step.symbol.0 } else { 0 }]),
            );
            words.extend(
                ahead.iter().flat_map(|step| [step.symbol.0, step.label, rank(step.chain), step.reserved]),
            );
            self.descriptions.number(words)
        })
    }
}
