//! Which states are one to tree-sitter. Of what an item has behind it, that only remembers what the node will show: the
//! aliases and the fields. So `choice(a, b)` before a common rest costs no further states, and stacks meet earlier.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::cores::{Core, Cores};
use super::precedences::{Item, Precedences};
use crate::notation::tree_sitter::{Precedence, Prepared};
use crate::source::{Budget, Result};
use crate::support::Interner;
use crate::table::StateId;

#[derive(Clone)]
pub struct Likeness {
    /// By symbol: whether it is hidden, and hands fields on to its parent.
    pub has_fields: Vec<bool>,
    /// By chain: a number for the precedence that it comes to.
    ranks: Vec<u32>,
    /// The number of each item and of each state, and each of those as a list of numbers.
    items: FxHashMap<Item, u32>,
    states: FxHashMap<StateId, u32>,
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
            states: FxHashMap::default(),
            descriptions: Interner::beginning_with(Vec::new()),
        }
    }

    /// The same for states that are one. Those with the start rule have none, since each is only like itself.
    pub fn number(&mut self, grammar: &Prepared, state: StateId, core: &Core) -> Option<u32> {
        if core.has_start_rule() {
            return None;
        }
        if let Some(&known) = self.states.get(&state) {
            return Some(known);
        }
        let mut items: Vec<u32> =
            core.finished.iter().chain(&core.unfinished).map(|&item| self.item(grammar, item)).collect();
        items.sort_unstable();
        items.dedup();
        // No item is described by this.
        items.push(u32::MAX);
        Some(*self.states.entry(state).or_insert(self.descriptions.number(items)))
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

/// How many LR(0) states a table has, and by rule, how many of them have an item of it in their kernel.
pub fn costs(cores: &mut Cores, budget: &Budget) -> Result<(usize, Vec<usize>)> {
    let grammar = cores.grammar.clone();
    let (mut likeness, mut costs, mut states) =
        (Likeness::new(&grammar, &cores.precedences), vec![0; grammar.rules.len()], 0);
    let mut pending: Vec<_> =
        grammar.start.into_iter().chain(grammar.long_extras).map(|start| cores.initial(start)).collect();
    let (mut is_met, mut is_counted) = (FixedBitSet::new(), FixedBitSet::new());
    let is_new = |set: &mut FixedBitSet, member: usize| {
        set.grow(member + 1);
        !set.put(member)
    };
    while let Some(state) = pending.pop() {
        budget.check()?;
        let core = cores.core(state);
        if likeness.number(&grammar, state, &core).is_none_or(|like| is_new(&mut is_counted, like as usize)) {
            let rules: FixedBitSet =
                core.groups.iter().filter_map(|&(head, _)| grammar.symbol(head).rule).collect();
            rules.ones().for_each(|rule| costs[rule] += 1);
            states += 1;
            pending.extend(
                cores
                    .moves(state)
                    .map(|(_, target)| target)
                    .filter(|target| is_new(&mut is_met, target.index())),
            );
        }
    }
    Ok((states, costs))
}
