//! Which deterministic methods can parse a grammar, and for each that cannot, one reason.

use std::sync::Arc;

use super::{ConflictSearch, Fork};
use crate::cfg::{Catalog, RuleId, SymbolId, Syntax};
use crate::source::{Budget, Result};
use crate::table::{Automaton, Method, Predictive};

pub enum Objection {
    LeftRecursion(SymbolId),
    /// A nonterminal, a token, and two rules that it could begin or follow.
    Prediction(SymbolId, SymbolId, [RuleId; 2]),
    /// The symbols read last, the item that shifts if one does, and whether LR(1) is spared this.
    Conflict {
        fork: Fork,
        after: Vec<SymbolId>,
        shift: Option<String>,
        is_artefact: bool,
    },
}

/// For LL(1), LR(0), SLR(1), LALR(1) and LR(1).
pub fn objections(
    syntax: &Arc<Syntax>,
    start: SymbolId,
    catalog: &Catalog,
    budget: &Budget,
) -> Result<[Option<Objection>; 5]> {
    let conflict = |automaton: &Automaton, fork: &Fork, is_artefact| Objection::Conflict {
        fork: *fork,
        after: automaton.read_before(fork.state).to_vec(),
        shift: fork.shifted(automaton).map(|item| automaton.spell(item)),
        is_artefact,
    };
    let first_conflict = |method| -> Result<_> {
        let automaton = Automaton::new(syntax, start, method, catalog, budget)?;
        Ok(Fork::all(&automaton).next().map(|fork| conflict(&automaton, &fork, false)))
    };
    let search = ConflictSearch::new(syntax, start, catalog, budget)?;
    let (mut lalr, mut lr1) = (None, None);
    for fork in Fork::all(search.automaton()) {
        let is_artefact = search.artefacts(&[fork])?[0];
        lalr = Some(conflict(search.automaton(), &fork, is_artefact));
        if !is_artefact {
            lr1 = Some(conflict(search.automaton(), &fork, false));
            break;
        }
    }
    Ok([top_down(syntax, start), first_conflict(Method::Lr0)?, first_conflict(Method::Slr)?, lalr, lr1])
}

fn top_down(syntax: &Syntax, start: SymbolId) -> Option<Objection> {
    let table = Predictive::new(syntax, start);
    // Left recursion that derives no text leaves no conflict in the table, but no book would call it LL(1).
    let recursive = syntax.left_recursive();
    if let Some(&head) = table.heads.iter().find(|head| recursive[head.index()]) {
        return Some(Objection::LeftRecursion(head));
    }
    let (head, token, rules) = table.conflicts().next()?;
    Some(Objection::Prediction(head, token, [rules[0], rules[1]]))
}
