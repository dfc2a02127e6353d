//! Whether a grammar is LR(k), by Knuth's construction.

use std::collections::{BTreeMap, BTreeSet};

use crate::generate::Rule;

type Texts = BTreeSet<Vec<char>>;
/// A rule's number, a dot and a lookahead.
type Item = (usize, usize, Vec<char>);

struct Construction {
    /// The first is the added start rule.
    rules: Vec<Rule>,
    first: BTreeMap<char, Texts>,
    k: usize,
}

/// Every symbol must derive some text.
pub fn is_lr(rules: &[Rule], k: usize) -> bool {
    let rules = [&[Rule { head: 'Z', body: vec!['S'] }], rules].concat();
    let first = rules.iter().map(|rule| (rule.head, Texts::new())).collect();
    let mut construction = Construction { rules, first, k };
    construction.find_first();
    let mut pending = vec![construction.closure(vec![(0, 0, vec!['$'; k])])];
    let mut seen = BTreeSet::new();
    while let Some(state) = pending.pop() {
        if construction.has_conflict(&state) {
            return false;
        }
        let mut kernels: BTreeMap<char, Vec<Item>> = BTreeMap::new();
        for (rule, dot, lookahead) in state {
            if let Some(&next) = construction.rules[rule].body.get(dot) {
                kernels.entry(next).or_default().push((rule, dot + 1, lookahead));
            }
        }
        for kernel in kernels.into_values().filter(|kernel| seen.insert(kernel.clone())) {
            pending.push(construction.closure(kernel));
        }
    }
    true
}

impl Construction {
    fn find_first(&mut self) {
        loop {
            let before = self.first.clone();
            for rule in &self.rules {
                let texts = self.first_of(&rule.body, &[]);
                self.first.entry(rule.head).or_default().extend(texts);
            }
            if self.first == before {
                return;
            }
        }
    }

    fn first_of(&self, symbols: &[char], after: &[char]) -> Texts {
        let mut texts = Texts::from([Vec::new()]);
        for symbol in symbols.iter().chain(after) {
            let own = self.first.get(symbol).cloned().unwrap_or_else(|| [vec![*symbol]].into());
            let joined = |front: &Vec<char>, back: &Vec<char>| {
                front.iter().chain(back).copied().take(self.k).collect()
            };
            texts = texts.iter().flat_map(|front| own.iter().map(|back| joined(front, back))).collect();
        }
        texts
    }

    fn closure(&self, mut pending: Vec<Item>) -> BTreeSet<Item> {
        let mut items = BTreeSet::new();
        while let Some((rule, dot, lookahead)) = pending.pop() {
            if items.insert((rule, dot, lookahead.clone()))
                && let [next, rest @ ..] = &self.rules[rule].body[dot..]
                && self.first.contains_key(next)
            {
                for text in self.first_of(rest, &lookahead) {
                    let predicted = (0..self.rules.len()).filter(|&other| self.rules[other].head == *next);
                    pending.extend(predicted.map(|other| (other, 0, text.clone())));
                }
            }
        }
        items
    }

    fn has_conflict(&self, state: &BTreeSet<Item>) -> bool {
        // By lookahead: the rules to reduce, and `None` for a shift.
        let mut actions: BTreeMap<Vec<char>, BTreeSet<Option<usize>>> = BTreeMap::new();
        for (rule, dot, lookahead) in state {
            let rest = &self.rules[*rule].body[*dot..];
            if rest.first().is_none_or(|next| !self.first.contains_key(next)) {
                for text in self.first_of(rest, lookahead) {
                    actions.entry(text).or_default().insert(rest.is_empty().then_some(*rule));
                }
            }
        }
        actions.values().any(|actions| actions.len() > 1)
    }
}
