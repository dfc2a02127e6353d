//! Two recognisers that need no table, for a course to look at: Earley's (1970), and that of Cocke, Younger and Kasami.
//! Both go by the rules alone, without priorities.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use crate::cfg::{RuleId, SymbolId, Syntax};
use crate::source::{Budget, Error, Result};
use crate::table::Dotted;

const MAX_ITEMS: usize = 200_000;
/// A triangle has a column for each.
const MAX_COLUMNS: usize = 100;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operation {
    Start,
    Predict,
    Scan,
    Complete,
}

#[derive(Clone, Copy)]
pub struct EarleyItem {
    /// `None` for the added start rule.
    pub rule: Option<RuleId>,
    pub dot: usize,
    pub origin: usize,
    pub by: Operation,
}

#[derive(Default)]
struct EarleySet {
    items: Vec<EarleyItem>,
    known: FxHashSet<(Option<RuleId>, usize, usize)>,
}

impl EarleySet {
    fn add(&mut self, item: EarleyItem) {
        if self.known.insert((item.rule, item.dot, item.origin)) {
            self.items.push(item);
        }
    }
}

/// The sets up to the last that has an item, and whether the tokens are a sentence.
pub fn earley(
    syntax: &Syntax,
    start: SymbolId,
    tokens: &[SymbolId],
    budget: &Budget,
) -> Result<(Vec<Vec<EarleyItem>>, bool)> {
    let next = |item: &EarleyItem| match item.rule {
        Some(rule) => syntax.body(rule).get(item.dot).copied(),
        None => (item.dot == 0).then_some(start),
    };
    let advanced = |item: &EarleyItem, by| EarleyItem { dot: item.dot + 1, by, ..*item };
    let (mut sets, mut set, mut size) = (Vec::<Vec<EarleyItem>>::new(), EarleySet::default(), 0);
    set.add(EarleyItem { rule: None, dot: 0, origin: 0, by: Operation::Start });
    while !set.items.is_empty() {
        let (here, mut following) = (sets.len(), EarleySet::default());
        // The symbols that were completed here without a token. An item that waits for one may come later than that.
        let (mut empty, mut done) = (FxHashSet::default(), 0);
        while let Some(&item) = set.items.get(done) {
            budget.check()?;
            match (next(&item), item.rule) {
                (Some(symbol), _) if tokens.get(here) == Some(&symbol) => {
                    following.add(advanced(&item, Operation::Scan))
                }
                (Some(symbol), _) => {
                    for &rule in syntax.rules_of(symbol) {
                        set.add(EarleyItem {
                            rule: Some(rule),
                            dot: 0,
                            origin: here,
                            by: Operation::Predict,
                        });
                    }
                    if empty.contains(&symbol) {
                        set.add(advanced(&item, Operation::Complete));
                    }
                }
                (None, Some(rule)) => {
                    let head = syntax.rule(rule).head;
                    if item.origin == here {
                        empty.insert(head);
                    }
                    let earlier = sets.get(item.origin).unwrap_or(&set.items);
                    let waiting: Vec<EarleyItem> =
                        earlier.iter().filter(|own| next(own) == Some(head)).copied().collect();
                    waiting.iter().for_each(|own| set.add(advanced(own, Operation::Complete)));
                }
                (None, None) => {}
            }
            done += 1;
        }
        size += set.items.len();
        if size > MAX_ITEMS {
            return Err(Error::new(format!("these sets have more than {MAX_ITEMS} items"))
                .hint("take a shorter text"));
        }
        sets.push(std::mem::replace(&mut set, following).items);
    }
    let is_accepted =
        sets.get(tokens.len()).is_some_and(|last| last.iter().any(|own| own.rule.is_none() && own.dot == 1));
    Ok((sets, is_accepted))
}

pub fn is_in_chomsky_form(syntax: &Syntax, start: SymbolId) -> bool {
    syntax.rule_ids().all(|rule| match *syntax.body(rule) {
        [] => syntax.rule(rule).head == start && syntax.uses(start).is_empty(),
        [only] => syntax.is_terminal(only),
        [left, right] => !syntax.is_terminal(left) && !syntax.is_terminal(right),
        _ => false,
    })
}

/// By first token, and by length from 1: the symbols that derive those tokens.
///
/// Rules of any shape are taken, by also keeping the fronts of rules that derive each stretch. In Chomsky's normal form
/// that is the textbook's algorithm.
pub fn cyk(syntax: &Syntax, tokens: &[SymbolId], budget: &Budget) -> Result<Vec<Vec<BTreeSet<SymbolId>>>> {
    if tokens.len() > MAX_COLUMNS {
        return Err(Error::new(format!("a text for CYK may have up to {MAX_COLUMNS} tokens"))
            .hint("`--as SYMBOL` traces a part of a text"));
    }
    let mut cells = vec![Vec::<BTreeSet<SymbolId>>::new(); tokens.len()];
    for first in (0..tokens.len()).rev() {
        // By length from 1: the items whose symbols before the dot derive so many tokens from the first.
        let mut fronts: Vec<BTreeSet<Dotted>> = Vec::new();
        for length in 1..=tokens.len() - first {
            budget.check()?;
            let mut pending = Vec::new();
            for (cut, items) in (1..).zip(&fronts) {
                let rest = &cells[first + cut][length - cut - 1];
                let goes_on = |&&(rule, dot): &&Dotted| {
                    syntax.body(rule).get(dot).is_some_and(|next| rest.contains(next))
                };
                pending.extend(items.iter().filter(goes_on).map(|&(rule, dot)| (rule, dot + 1)));
            }
            let (mut cell, mut items) = (BTreeSet::new(), BTreeSet::new());
            // What the scanner could not match is no symbol.
            if length == 1 && tokens[first].index() < syntax.symbols.len() {
                cell.insert(tokens[first]);
                pending.extend(begun_by(syntax, tokens[first]));
            }
            while let Some((rule, dot)) = pending.pop() {
                let head = syntax.rule(rule).head;
                match syntax.body(rule).get(dot) {
                    _ if !items.insert((rule, dot)) => {}
                    Some(next) if syntax.nullable()[next.index()] => pending.push((rule, dot + 1)),
                    None if cell.insert(head) => pending.extend(begun_by(syntax, head)),
                    _ => {}
                }
            }
            fronts.push(items);
            cells[first].push(cell);
        }
    }
    Ok(cells)
}

/// The items with a symbol before the dot, and only nullable ones before that.
fn begun_by(syntax: &Syntax, symbol: SymbolId) -> Vec<Dotted> {
    let mut items = Vec::new();
    for &rule in syntax.uses(symbol) {
        for (place, &own) in syntax.body(rule).iter().enumerate() {
            if own == symbol {
                items.push((rule, place + 1));
            }
            if !syntax.nullable()[own.index()] {
                break;
            }
        }
    }
    items
}
