//! Conflicts grouped by what caused them, so that one mistake is one entry.

use rustc_hash::FxHashMap;

use super::{ConflictSearch, Fork};
use crate::cfg::{RuleId, Side, SymbolId};
use crate::source::Result;
use crate::support::Order;
use crate::table::{Automaton, Dotted};

#[derive(Clone, PartialEq, Eq, Hash)]
enum Cause {
    /// The operators of one symbol are not ranked.
    Operators(SymbolId),
    /// A rule may be over or the text may go on; or either of two rules may be over.
    Ending(Vec<RuleId>),
    /// As the last, where that is only an artefact of LALR.
    Merging(Vec<RuleId>),
}

pub struct Group {
    pub forks: Vec<Fork>,
    /// The symbol whose operators compete, if that is the cause.
    pub operators_of: Option<SymbolId>,
}

impl Fork {
    /// Of the items that shift the token, the one nearest to its end.
    pub fn shifted(&self, automaton: &Automaton) -> Option<Dotted> {
        if !self.shifts() {
            return None;
        }
        match automaton.state(self.state).goto(self.token) {
            Some(target) => automaton
                .state(target)
                .kernel
                .iter()
                .map(|&(rule, dot)| (rule, dot - 1))
                .min_by_key(|&item| automaton.rest(item).len()),
            None => Some((automaton.start_rule(), 1)),
        }
    }

    /// The rule that ends with an operand, and those that could take that operand as their left one.
    pub fn operators(&self, automaton: &Automaton) -> Option<Vec<RuleId>> {
        let syntax = &automaton.syntax;
        let ended = self.rules().next().filter(|&rule| self.shifts() && syntax.is_open(rule, Side::Right))?;
        let takes_it = |&&(rule, dot): &&Dotted| {
            automaton.was_predicted((rule, dot))
                && syntax.is_open(rule, Side::Left)
                && automaton.syntax.first_of(automaton.rest((rule, dot))).0[self.token.index()]
        };
        let others: Vec<RuleId> =
            automaton.state(self.state).kernel.iter().filter(takes_it).map(|&(rule, _)| rule).collect();
        (!others.is_empty()).then(|| [vec![ended], others].concat())
    }
}

impl Group {
    /// In the order of their rules.
    pub fn all(search: &ConflictSearch) -> Result<Vec<Self>> {
        let automaton = search.automaton();
        let mut forks: Vec<Fork> = Fork::all(automaton).collect();
        forks.order_by_key(|fork| fork.rules().next());
        let (mut groups, mut places) = (Vec::<Self>::new(), FxHashMap::default());
        for (&fork, is_artefact) in forks.iter().zip(search.artefacts(&forks)?) {
            let operators_of = fork.operators(automaton).map(|rules| automaton.syntax.rule(rules[0]).head);
            let cause = match operators_of {
                Some(head) => Cause::Operators(head),
                None if is_artefact => Cause::Merging(fork.rules().collect()),
                None => Cause::Ending(fork.rules().collect()),
            };
            let at = *places.entry(cause).or_insert(groups.len());
            groups.resize_with(groups.len().max(at + 1), || Self { forks: Vec::new(), operators_of });
            groups[at].forks.push(fork);
        }
        Ok(groups)
    }
}
