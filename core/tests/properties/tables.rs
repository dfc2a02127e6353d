//! LR(0) states as textbooks build them, and LALR(1) lookaheads by spreading them until nothing changes.

use std::collections::{BTreeMap, BTreeSet};

use crate::generate::Rule;

type Item = (Rule, usize);
type Items = BTreeSet<Item>;

fn start() -> Item {
    (Rule { head: '^', body: vec!['S'] }, 0)
}

fn next(item: &Item) -> Option<char> {
    item.0.body.get(item.1).copied()
}

fn goto(items: &Items, symbol: char) -> Items {
    items
        .iter()
        .filter(|item| next(item) == Some(symbol))
        .map(|(rule, dot)| (rule.clone(), dot + 1))
        .collect()
}

/// Each kernel with all its items.
pub fn lr0(rules: &[Rule]) -> BTreeMap<Items, Items> {
    let mut states = BTreeMap::new();
    let mut pending = vec![Items::from([start()])];
    while let Some(kernel) = pending.pop() {
        let mut items = kernel.clone();
        for _ in rules {
            let wanted: Vec<char> = items.iter().filter_map(next).collect();
            items.extend(
                rules.iter().filter(|rule| wanted.contains(&rule.head)).map(|rule| (rule.clone(), 0)),
            );
        }
        if states.insert(kernel, items.clone()).is_none() {
            pending.extend(items.iter().filter_map(next).map(|symbol| goto(&items, symbol)));
        }
    }
    states
}

/// The terminals that `symbols` can begin with, and those of `after` if they can be empty.
fn first(rules: &[Rule], symbols: &[char], after: &BTreeSet<char>, path: &str) -> BTreeSet<char> {
    let Some((&symbol, rest)) = symbols.split_first() else { return after.clone() };
    if rules.iter().all(|rule| rule.head != symbol) {
        return BTreeSet::from([symbol]);
    }
    let after = first(rules, rest, after, path);
    // Left recursion brings nothing new after its second round.
    let rules_of = rules.iter().filter(|rule| rule.head == symbol && path.matches(symbol).count() < 2);
    rules_of.flat_map(|rule| first(rules, &rule.body, &after, &format!("{path}{symbol}"))).collect()
}

/// Shift/reduce and reduce/reduce.
pub fn conflicts(rules: &[Rule]) -> (usize, usize) {
    let states = lr0(rules);
    let mut flows = Vec::new();
    let mut facts = vec![((Items::from([start()]), start()), '$')];
    let mut firsts = BTreeMap::new();
    for (kernel, items) in &states {
        for (item, symbol) in items.iter().filter_map(|item| Some((item, next(item)?))) {
            flows.push(((kernel.clone(), item.clone()), (goto(items, symbol), (item.0.clone(), item.1 + 1))));
            let starts = firsts
                .entry(item)
                .or_insert_with(|| first(rules, &item.0.body[item.1 + 1..], &BTreeSet::from(['ε']), ""));
            for predicted in rules
                .iter()
                .filter(|rule| rule.head == symbol)
                .map(|rule| (kernel.clone(), (rule.clone(), 0)))
            {
                facts.extend(
                    starts.iter().filter(|&&token| token != 'ε').map(|&token| (predicted.clone(), token)),
                );
                if starts.contains(&'ε') {
                    flows.push(((kernel.clone(), item.clone()), predicted));
                }
            }
        }
    }
    let mut known = BTreeSet::new();
    while let Some(fact) = facts.pop() {
        if known.insert(fact.clone()) {
            facts
                .extend(flows.iter().filter(|(from, _)| *from == fact.0).map(|(_, to)| (to.clone(), fact.1)));
        }
    }
    let mut reductions: BTreeMap<(&Items, char), usize> = BTreeMap::new();
    for ((kernel, _), token) in
        known.iter().filter(|((_, item), _)| next(item).is_none() && item.0.head != '^')
    {
        *reductions.entry((kernel, *token)).or_default() += 1;
    }
    let shifts = |kernel: &Items, token| {
        states[kernel].iter().any(|item| next(item).or((item.0.head == '^').then_some('$')) == Some(token))
    };
    (
        reductions.keys().filter(|&&(kernel, token)| shifts(kernel, token)).count(),
        reductions.values().map(|count| count - 1).sum(),
    )
}
