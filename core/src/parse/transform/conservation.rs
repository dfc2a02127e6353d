//! Which rules a change must conserve, so that the next token is shifted after as many reductions as without it,
//! and every parse halts ("Transformative LR(1) Languages", 2.4.2 and 4).
//!
//! Take any tree of the stack and the next token. A rule above that token is needed up to the symbol that leads
//! to it. A rule that ends between the top of the stack and that token is needed whole.

use rustc_hash::{FxHashMap, FxHashSet};

use super::rules::{Rules, Sequence};
use super::states::{START, States, Terminals};
use crate::grammar::SymbolId;

pub const WHOLE: usize = usize::MAX;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Task {
    /// A symbol is finished on the state at a depth of the stack, before the next token or around it.
    Finished(usize, SymbolId, bool),
    Empty(SymbolId),
    /// It begins with the next token.
    Leading(SymbolId),
}

struct Search<'a> {
    states: &'a States,
    rules: &'a Rules,
    next: Option<SymbolId>,
    seen: FxHashSet<Task>,
    pending: Vec<Task>,
    needed: FxHashMap<Sequence, usize>,
}

/// For each rule in use, how many symbols of its body are needed. `stack` has the states below `top`. Without a
/// `next` token, only what has been read counts.
pub fn conserved(
    states: &States,
    rules: &Rules,
    stack: &[usize],
    top: SymbolId,
    next: Option<SymbolId>,
) -> FxHashMap<Sequence, usize> {
    let mut search = Search {
        states,
        rules,
        next,
        seen: FxHashSet::default(),
        pending: Vec::new(),
        needed: FxHashMap::default(),
    };
    search.push(Task::Finished(stack.len() - 1, top, next.is_none()));
    while let Some(task) = search.pending.pop() {
        match task {
            Task::Finished(depth, symbol, is_around) => {
                let kernel =
                    states.all[stack[depth]].moves.get(&symbol).map(|&state| &*states.all[state].kernel);
                for ((rule, dot), lookaheads) in kernel.into_iter().flatten() {
                    let above = |is_around| Task::Finished(depth + 1 - dot, rule[0], is_around);
                    if is_around {
                        search.need(rule, *dot);
                    }
                    if is_around || search.lead(rule, *dot) {
                        search.push(above(true));
                    }
                    if !is_around
                        && next.is_some_and(|next| lookaheads.contains(&next))
                        && search.empty(rule, *dot)
                    {
                        search.push(above(false));
                    }
                }
            }
            Task::Empty(symbol) => {
                states.facts[&symbol].rules.iter().for_each(|rule| _ = search.empty(rule, 0))
            }
            Task::Leading(symbol) => states
                .facts
                .get(&symbol)
                .iter()
                .flat_map(|facts| &facts.rules)
                .for_each(|rule| _ = search.lead(rule, 0)),
        }
    }
    search.needed
}

impl Search<'_> {
    fn push(&mut self, task: Task) {
        self.pending
            .extend((!matches!(task, Task::Finished(_, START, _)) && self.seen.insert(task)).then_some(task));
    }

    fn need(&mut self, rule: &Sequence, length: usize) {
        let known = self.needed.entry(rule.clone()).or_default();
        *known = length.max(*known);
    }

    fn is_nullable(&self, symbol: &SymbolId) -> bool {
        self.states.facts.get(symbol).is_some_and(|facts| facts.is_nullable)
    }

    /// Says whether the rest of a rule can be empty, and if so needs all of it.
    fn empty(&mut self, rule: &Sequence, dot: usize) -> bool {
        let can_be = rule[1 + dot..].iter().all(|symbol| self.is_nullable(symbol));
        if can_be {
            self.need(rule, WHOLE);
            rule[1 + dot..].iter().for_each(|&symbol| self.push(Task::Empty(symbol)));
        }
        can_be
    }

    /// Says whether the rest of a rule can begin with the next token, and needs it as far as that can be.
    fn lead(&mut self, rule: &Sequence, dot: usize) -> bool {
        let (rest, mut can) = (&rule[1 + dot..], false);
        for (at, symbol) in rest.iter().enumerate() {
            let mut first = Terminals::new();
            let is_nullable = self.states.add_first(&rest[at..=at], self.rules, &mut first);
            if self.next.is_some_and(|next| first.contains(&next)) {
                can = true;
                self.need(rule, dot + at + 1);
                self.push(Task::Leading(*symbol));
                rest[..at].iter().for_each(|&before| self.push(Task::Empty(before)));
            }
            if !is_nullable {
                break;
            }
        }
        can
    }
}
