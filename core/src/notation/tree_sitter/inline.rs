//! Puts the productions of each inlined rule in the place of its uses.

use super::flatten::{MOST_PRODUCTIONS, stronger, too_many};
use super::prepared::{Label, Prepared, Production, Step};
use crate::source::Result;

/// No inlined rule may lead back to itself.
pub fn inline(grammar: &mut Prepared) -> Result<()> {
    let mut done = Vec::with_capacity(grammar.productions.len());
    for number in 0..grammar.productions.len() {
        let head = grammar.productions[number].head;
        if grammar.symbol(head).is_inlined {
            continue;
        }
        let mut pending = vec![grammar.productions[number].clone()];
        while let Some(production) = pending.pop() {
            let Some(at) = production.steps.iter().position(|step| grammar.symbol(step.symbol).is_inlined)
            else {
                done.push(production);
                continue;
            };
            for inner in grammar.productions_of(production.steps[at].symbol).rev() {
                pending.push(with_inlined(&production, at, grammar.productions[inner].clone(), grammar));
            }
            if done.len() + pending.len() > MOST_PRODUCTIONS {
                return Err(too_many(&grammar.symbol(head).name));
            }
        }
    }
    grammar.productions = done;
    Ok(())
}

/// The step's alias and field go to all that replaces it, and its precedence to the last of that.
fn with_inlined(outer: &Production, at: usize, mut inner: Production, grammar: &mut Prepared) -> Production {
    let Step { chain, label, .. } = outer.steps[at];
    for step in inner.steps.iter_mut().filter(|_| label != 0) {
        let [outer, own] = [label, step.label].map(|label| grammar.labels[label].clone());
        step.label = grammar
            .labels
            .number(Label { alias: outer.alias.or(own.alias), field: outer.field.or(own.field) });
    }
    if let Some(last) = inner.steps.last_mut().filter(|_| chain != 0) {
        last.chain =
            grammar.chains.number([&grammar.chains[last.chain][..], &grammar.chains[chain]].concat());
    }
    let steps = [&outer.steps[..at], &inner.steps, &outer.steps[at + 1..]].concat();
    Production { head: outer.head, steps, dynamic: stronger(outer.dynamic, inner.dynamic) }
}
