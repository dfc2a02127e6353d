//! Whether a conflict is also one of the canonical LR(1) table, without building that.
//!
//! It is if one way through the states gives the token to both reductions as a lookahead. So both are
//! followed backwards together, until each has met a rule in which the token can come next. All the tokens on which
//! two reductions compete in a state go along at once.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::Fork;
use super::search::Duty;
use crate::cfg::{RuleId, SymbolId};
use crate::source::{Budget, Result};
use crate::table::{Automaton, Number};

/// The head of a rule and how many of its symbols have been read; `None` once the token can follow it.
type Goal = Option<(SymbolId, usize)>;

/// For each conflict, whether only the merging of states with one core has made it.
pub fn artefacts(forks: &[Fork], automaton: &Automaton, budget: &Budget) -> Result<Vec<bool>> {
    let contest = |fork: &Fork| match fork.ways {
        [Duty::Reduce(one), Duty::Reduce(other)] => Some((fork.state, [one, other])),
        _ => None,
    };
    let mut tokens: FxHashMap<(Number, [RuleId; 2]), FixedBitSet> = FxHashMap::default();
    for fork in forks {
        if let Some(contest) = contest(fork) {
            tokens.entry(contest).or_default().grow_and_insert(fork.token.index());
        }
    }
    for (&(state, rules), tokens) in &mut tokens {
        remove_real(tokens, state, rules, automaton, budget)?;
    }
    Ok(forks
        .iter()
        .map(|fork| contest(fork).is_some_and(|own| tokens[&own].contains(fork.token.index())))
        .collect())
}

/// Takes out the tokens that some way to a state gives to both rules.
fn remove_real(
    doubtful: &mut FixedBitSet,
    state: Number,
    rules: [RuleId; 2],
    automaton: &Automaton,
    budget: &Budget,
) -> Result<()> {
    let goals = rules.map(|rule| Some((automaton.syntax.rule(rule).head, automaton.body(rule).len())));
    let mut pending = vec![(state, goals, doubtful.clone())];
    let mut seen: FxHashMap<(Number, [Goal; 2]), FixedBitSet> = FxHashMap::default();
    while let Some((state, goals, mut tokens)) = pending.pop().filter(|_| !doubtful.is_clear()) {
        budget.check()?;
        let known = seen.entry((state, goals)).or_default();
        tokens.intersect_with(doubtful);
        tokens.difference_with(known);
        if tokens.is_clear() {
            continue;
        }
        known.union_with(&tokens);
        match goals {
            [None, None] => doubtful.difference_with(&tokens),
            [Some((head, 0)), other] | [other, Some((head, 0))] => {
                let outer = outer_goals(automaton, state, head, &tokens);
                pending.extend(outer.into_iter().map(|(goal, tokens)| (state, [goal, other], tokens)));
            }
            _ => {
                let earlier = goals.map(|goal| goal.map(|(head, read)| (head, read - 1)));
                pending.extend(
                    automaton.predecessors(state).iter().map(|&state| (state, earlier, tokens.clone())),
                );
            }
        }
    }
    Ok(())
}

/// How some tokens could come to follow a nonterminal that a state predicts, and which of them could in each way.
fn outer_goals(
    automaton: &Automaton,
    state: Number,
    head: SymbolId,
    tokens: &FixedBitSet,
) -> Vec<(Goal, FixedBitSet)> {
    let users = automaton.state(state).goto(head).map_or(&[][..], |target| &automaton.state(target).kernel);
    let mut goals = Vec::new();
    for &(rule, dot) in users {
        let (first, is_nullable) = if rule == automaton.start_rule() {
            (FixedBitSet::from_iter([SymbolId::END.index()]), false)
        } else {
            automaton.syntax.first_of(automaton.rest((rule, dot)))
        };
        if is_nullable {
            let mut others = tokens.clone();
            others.difference_with(&first);
            goals.push((Some((automaton.syntax.rule(rule).head, dot - 1)), others));
        }
        if !first.is_disjoint(tokens) {
            goals.push((None, tokens & &first));
        }
    }
    goals
}
