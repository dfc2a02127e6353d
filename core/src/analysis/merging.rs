//! Whether a conflict is also one of the canonical LR(1) table, without building that.
//!
//! It is if one way through the states gives the token to both reductions as a lookahead. So both are
//! followed backwards together, until each has met a rule in which the token can come next.

use rustc_hash::FxHashSet;

use super::Fork;
use super::search::Duty;
use crate::cfg::{RuleId, SymbolId};
use crate::source::{Budget, Result};
use crate::table::{Automaton, Number};

/// The head of a rule and how many of its symbols have been read; `None` once the token can follow it.
type Goal = Option<(SymbolId, usize)>;

/// Whether only the merging of states with one core has made the conflict.
pub fn is_artefact(fork: &Fork, automaton: &Automaton, budget: &Budget) -> Result<bool> {
    let [Duty::Reduce(one), Duty::Reduce(other)] = fork.ways else { return Ok(false) };
    let goal = |rule: RuleId| Some((automaton.syntax.rule(rule).head, automaton.body(rule).len()));
    let mut pending = vec![(fork.state, [goal(one), goal(other)])];
    let mut seen = FxHashSet::default();
    while let Some((state, goals)) = pending.pop() {
        budget.check()?;
        let next: Vec<(Number, [Goal; 2])> = match goals {
            [None, None] => return Ok(false),
            [Some((head, 0)), other] | [other, Some((head, 0))] => {
                outer_goals(automaton, state, head, fork.token)
                    .into_iter()
                    .map(|goal| (state, [goal, other]))
                    .collect()
            }
            _ => {
                let earlier = goals.map(|goal| goal.map(|(head, read)| (head, read - 1)));
                automaton.predecessors(state).iter().map(|&state| (state, earlier)).collect()
            }
        };
        pending.extend(next.into_iter().filter(|&place| seen.insert(place)));
    }
    Ok(true)
}

/// How the token could come to follow a nonterminal that a state predicts.
fn outer_goals(automaton: &Automaton, state: Number, head: SymbolId, token: SymbolId) -> Vec<Goal> {
    let users = automaton.state(state).goto(head).map_or(&[][..], |target| &automaton.state(target).kernel);
    let goal = |&(rule, dot): &(RuleId, usize)| match automaton.syntax.first_of(automaton.rest((rule, dot))) {
        _ if rule == automaton.start_rule() => (token == SymbolId::END).then_some(None),
        (first, _) if first[token.index()] => Some(None),
        (_, is_nullable) => is_nullable.then(|| Some((automaton.syntax.rule(rule).head, dot - 1))),
    };
    users.iter().filter_map(goal).collect()
}
