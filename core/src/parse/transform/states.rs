//! The canonical LR(1) states of a changing grammar (Knuth 1965), kept by their kernels from one change to the next.
//! A state is expanded again only if a symbol that it mentions has other rules, or begins in other ways.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::rules::{Rules, Sequence};
use crate::grammar::SymbolId;
use crate::source::{Budget, Error, Result};

pub type Terminals = BTreeSet<SymbolId>;
/// Rules with the number of symbols before the dot, and their lookaheads.
pub type Items = BTreeMap<(Sequence, usize), Terminals>;
pub type Kernel = Rc<Items>;

/// The head of the added start rule.
pub const START: SymbolId = SymbolId(u32::MAX - 1);

#[derive(Default)]
pub struct State {
    pub kernel: Kernel,
    /// By symbol: the number of the next state.
    pub moves: FxHashMap<SymbolId, usize>,
    pub reductions: FxHashMap<SymbolId, Sequence>,
    /// `None` until it is expanded.
    mentions: Option<FxHashSet<SymbolId>>,
}

/// What a closure needs to know about a nonterminal that derives some text.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Facts {
    /// Only those that derive some text.
    pub rules: Vec<Sequence>,
    pub is_nullable: bool,
    pub first: Terminals,
}

/// Two items that both want to act on one terminal.
pub struct Conflict {
    pub terminal: SymbolId,
    pub items: [(Sequence, usize); 2],
}

#[derive(Default)]
pub struct States {
    /// The first is the initial one.
    pub all: Vec<State>,
    pub facts: FxHashMap<SymbolId, Facts>,

    numbers: FxHashMap<Kernel, usize>,
    free: Vec<usize>,
    version: Option<usize>,
}

impl States {
    pub fn new(start: SymbolId) -> Self {
        let mut states = Self::default();
        states.intern(Items::from([((Sequence::from([START, start]), 0), Terminals::from([SymbolId::END]))]));
        states
    }

    fn intern(&mut self, items: Items) -> usize {
        *self.numbers.entry(Rc::new(items)).or_insert_with_key(|kernel| {
            let number = self.free.pop().unwrap_or(self.all.len());
            self.all.resize_with(self.all.len().max(number + 1), State::default);
            self.all[number] = State { kernel: kernel.clone(), ..State::default() };
            number
        })
    }

    /// Brings all reachable states up to date, since only all of them show that there is no conflict.
    pub fn update(&mut self, rules: &Rules, budget: &Budget) -> Result<Option<Conflict>> {
        if self.version.replace(rules.version) == Some(rules.version) {
            return Ok(None);
        }
        let old = std::mem::replace(&mut self.facts, facts(rules));
        let changed: Vec<SymbolId> = old
            .keys()
            .chain(self.facts.keys())
            .copied()
            .filter(|symbol| old.get(symbol) != self.facts.get(symbol))
            .collect();
        let (mut reached, mut pending) = (FxHashSet::from_iter([0]), vec![0]);
        while let Some(number) = pending.pop() {
            budget.check()?;
            if reached.len() > budget.limits.states {
                return Err(Error::new(format!(
                    "the LR(1) table of this parse has more than {} states",
                    budget.limits.states
                ))
                .hint("`:set state-limit N` raises the limit"));
            }
            let is_fresh = self.all[number]
                .mentions
                .as_ref()
                .is_some_and(|mentions| !changed.iter().any(|symbol| mentions.contains(symbol)));
            if !is_fresh && let Some(conflict) = self.expand(number, rules) {
                return Ok(Some(conflict));
            }
            pending.extend(self.all[number].moves.values().filter(|&&next| reached.insert(next)));
        }
        self.free
            .extend(self.numbers.extract_if(|_, number| !reached.contains(number)).map(|(_, number)| number));
        Ok(None)
    }

    /// Adds what some symbols can begin with, and says whether they can be empty.
    pub fn add_first(&self, symbols: &[SymbolId], rules: &Rules, set: &mut Terminals) -> bool {
        add_first(&self.facts, symbols, rules, set)
    }

    fn expand(&mut self, number: usize, rules: &Rules) -> Option<Conflict> {
        let mut items = (*self.all[number].kernel).clone();
        let mut pending: Vec<(Sequence, usize)> = items.keys().cloned().collect();
        while let Some(item) = pending.pop() {
            let [next, rest @ ..] = &item.0[1 + item.1..] else { continue };
            let Some(facts) = self.facts.get(next) else { continue };
            let mut lookaheads = Terminals::new();
            if self.add_first(rest, rules, &mut lookaheads) {
                lookaheads.extend(&items[&item]);
            }
            for rule in &facts.rules {
                let known = items.entry((rule.clone(), 0)).or_default();
                pending.extend((!lookaheads.is_subset(known)).then(|| (rule.clone(), 0)));
                known.extend(&lookaheads);
            }
        }
        let (mut kernels, mut reductions) =
            (BTreeMap::<SymbolId, Items>::new(), FxHashMap::<SymbolId, Sequence>::default());
        for ((rule, dot), lookaheads) in &items {
            rule.get(1 + dot).iter().for_each(|&&next| {
                _ = kernels.entry(next).or_default().insert((rule.clone(), dot + 1), lookaheads.clone())
            });
        }
        for ((rule, dot), lookaheads) in items.iter().filter(|((rule, dot), _)| dot + 1 == rule.len()) {
            for &terminal in lookaheads {
                let shifted = kernels
                    .get(&terminal)
                    .and_then(|kernel| kernel.keys().next())
                    .map(|(rule, dot)| (rule.clone(), dot - 1));
                if let Some(other) = reductions
                    .insert(terminal, rule.clone())
                    .map(|other| (other.clone(), other.len() - 1))
                    .or(shifted)
                {
                    return Some(Conflict { terminal, items: [(rule.clone(), *dot), other] });
                }
            }
        }
        let mentions = Some(items.keys().flat_map(|(rule, dot)| &rule[1 + dot..]).copied().collect());
        let moves = kernels.into_iter().map(|(symbol, kernel)| (symbol, self.intern(kernel))).collect();
        self.all[number] = State { kernel: self.all[number].kernel.clone(), moves, reductions, mentions };

        None
    }
}

fn add_first(
    facts: &FxHashMap<SymbolId, Facts>,
    symbols: &[SymbolId],
    rules: &Rules,
    set: &mut Terminals,
) -> bool {
    symbols.iter().all(|symbol| {
        set.extend(rules.is_terminal(*symbol).then_some(symbol));
        facts.get(symbol).inspect(|facts| set.extend(&facts.first)).is_some_and(|facts| facts.is_nullable)
    })
}

fn facts(rules: &Rules) -> FxHashMap<SymbolId, Facts> {
    let mut facts = FxHashMap::<SymbolId, Facts>::default();
    let derives = |facts: &FxHashMap<SymbolId, Facts>, rule: &Sequence| {
        rule[1..].iter().all(|symbol| rules.is_terminal(*symbol) || facts.contains_key(symbol))
    };
    // A name that has no rule yet is like a token that nothing matches, since a change may give it some.
    let heads: FxHashSet<SymbolId> = rules.active.keys().map(|rule| rule[0]).collect();
    for &symbol in rules
        .active
        .keys()
        .flat_map(|rule| &rule[1..])
        .filter(|&symbol| !rules.is_terminal(*symbol) && !heads.contains(symbol))
    {
        facts.insert(symbol, Facts { first: Terminals::from([symbol]), ..Facts::default() });
    }
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        // Rules mostly use symbols that come after their head.
        for rule in rules.active.keys().rev() {
            let mut first = Terminals::new();
            if derives(&facts, rule) {
                let is_nullable = add_first(&facts, &rule[1..], rules, &mut first);
                has_changed |= facts.get(&rule[0]).is_none_or(|known| {
                    !first.is_subset(&known.first) || (is_nullable && !known.is_nullable)
                });
                let known = facts.entry(rule[0]).or_default();
                known.is_nullable |= is_nullable;
                known.first.extend(first);
            }
        }
    }
    for rule in rules.active.keys() {
        if derives(&facts, rule) {
            facts.entry(rule[0]).or_default().rules.push(rule.clone());
        }
    }
    facts
}
