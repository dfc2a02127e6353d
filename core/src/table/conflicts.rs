//! The conflicts of one module's own LALR(1) table, counted as Bison counts them.
//! They hold kernels, not state ids, so they outlive the graph that they were found in.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::{Census, Graph, Kernel, Resolver};
use crate::grammar::{Catalog, RuleId, RuleKey, SymbolId, SymbolKey, Syntax};
use crate::source::{Budget, Result};

/// One state and one lookahead with more than one action.
#[derive(Clone, Debug)]
pub struct Conflict {
    pub kernel: Kernel,
    pub token: SymbolId,
    pub shifts: bool,
    pub reductions: SmallVec<[RuleId; 2]>,
}

#[derive(Clone, Debug)]
pub struct Conflicts {
    pub syntax: Arc<Syntax>,
    /// In an order that depends on the syntax alone.
    pub list: Vec<Conflict>,
}

/// What stays the same about a conflict when edits reshape the states around it.
type Identity = (SymbolKey, bool, SmallVec<[RuleKey; 2]>);

impl Conflicts {
    pub fn find(
        resolver: &Resolver,
        graph: &Graph,
        census: &Census,
        catalog: &Catalog,
        budget: &Budget,
    ) -> Result<Self> {
        let syntax = &resolver.syntax;
        let mut by_state = Vec::new();
        for &state in &census.states {
            let kernel = graph.kernel(state);
            if graph.only_reduces(state) || graph.reductions(state, catalog).next().is_none() {
                continue;
            }
            budget.check()?;
            let actions = resolver.actions(graph, state, catalog);
            let contested = actions.contested();
            let conflict = |token| Conflict {
                kernel: kernel.clone(),
                token: SymbolId::new(token),
                shifts: actions.shifts[token],
                reductions: actions.reductions_on(token).collect(),
            };
            if !contested.is_clear() {
                by_state.push((
                    syntax.items(kernel, catalog),
                    contested.ones().map(conflict).collect::<Vec<_>>(),
                ));
            }
        }
        by_state.sort_unstable_by(|(one, ours), (other, theirs)| {
            (&ours[0].reductions, one).cmp(&(&theirs[0].reductions, other))
        });
        Ok(Self {
            syntax: syntax.clone(),
            list: by_state.into_iter().flat_map(|(_, conflicts)| conflicts).collect(),
        })
    }

    pub fn shift_reduce(&self) -> usize {
        self.list.iter().filter(|conflict| conflict.shifts).count()
    }

    pub fn reduce_reduce(&self) -> usize {
        self.list.iter().map(|conflict| conflict.reductions.len() - 1).sum()
    }

    /// One conflict of each kind that `other` lacks.
    pub fn without(&self, other: Option<&Self>) -> Vec<&Conflict> {
        let others =
            other.into_iter().flat_map(|other| other.list.iter().map(|conflict| other.identity(conflict)));
        let mut seen: FxHashSet<Identity> = others.collect();
        self.list.iter().filter(|conflict| seen.insert(self.identity(conflict))).collect()
    }

    fn identity(&self, conflict: &Conflict) -> Identity {
        let mut rules: SmallVec<_> =
            conflict.reductions.iter().map(|&rule| self.syntax.rule(rule).key).collect();
        rules.sort_unstable();
        (self.syntax.symbol(conflict.token).key, conflict.shifts, rules)
    }
}
