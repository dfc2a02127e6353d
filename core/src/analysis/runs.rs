//! Runs of an automaton on plain stacks of states, in all the ways that its conflicts allow.

use rustc_hash::FxHashSet;

use crate::cfg::{RuleId, SymbolId};
use crate::table::{Automaton, Number};

/// From the bottom up. Whatever the automaton allows may lie below it.
pub type Top = Vec<Number>;

pub struct Runs<'a> {
    pub automaton: &'a Automaton,
    /// How many states of a stack are remembered.
    pub depth: usize,
    /// Whether a stack is all there is, so that no reduction may reach below it.
    pub is_whole: bool,
    /// How many more stacks may be looked at.
    pub steps: usize,
}

impl Runs<'_> {
    fn pushed(&self, below: &[Number], symbol: SymbolId) -> Option<Top> {
        let target = self.automaton.state(*below.last()?).goto(symbol)?;
        Some([&below[(below.len() + 1).saturating_sub(self.depth)..], &[target]].concat())
    }

    pub fn reduced(&self, top: &[Number], rule: RuleId) -> Vec<Top> {
        let automaton = self.automaton;
        let (length, head) = (automaton.body(rule).len(), automaton.syntax.rule(rule).head);
        if length < top.len() {
            return Vec::from_iter(self.pushed(&top[..top.len() - length], head));
        }
        let mut states = Vec::from_iter((!self.is_whole).then_some(top[0]));
        for _ in top.len()..=length {
            states = states.iter().flat_map(|&state| automaton.predecessors(state)).copied().collect();
            states.sort_unstable();
            states.dedup();
        }
        states.iter().filter_map(|&state| self.pushed(&[state], head)).collect()
    }

    /// The stacks that reductions lead to while `token` is next, and these themselves.
    /// `None` if the steps run out.
    pub fn settled(&mut self, mut tops: Vec<Top>, token: SymbolId) -> Option<Vec<Top>> {
        let mut seen: FxHashSet<Top> = tops.iter().cloned().collect();
        let mut done = 0;
        while let Some(top) = tops.get(done).cloned() {
            let actions = &self.automaton.state(*top.last()?).actions;
            for rule in
                actions.reductions_on(token.index()).filter(|_| !actions.forbidden.contains(token.index()))
            {
                let reduced = self.reduced(&top, rule);
                self.steps = self.steps.checked_sub(reduced.len())?;
                tops.extend(reduced.into_iter().filter(|top| seen.insert(top.clone())));
            }
            self.steps = self.steps.checked_sub(1)?;
            done += 1;
        }
        Some(tops)
    }

    /// The stack after a shift. The end marker leaves it as it is.
    pub fn shifted(&self, top: &[Number], token: SymbolId) -> Option<Top> {
        let can_shift = self.automaton.state(*top.last()?).actions.shifts.contains(token.index());
        can_shift
            .then(|| if token == SymbolId::END { Some(top.to_vec()) } else { self.pushed(top, token) })?
    }

    /// The distinct stacks after reading a token, in order.
    pub fn read(&mut self, tops: Vec<Top>, token: SymbolId) -> Option<Vec<Top>> {
        let mut tops: Vec<Top> =
            self.settled(tops, token)?.iter().filter_map(|top| self.shifted(top, token)).collect();
        tops.sort_unstable();
        tops.dedup();
        Some(tops)
    }
}
