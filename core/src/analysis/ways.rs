//! Which way a tree takes through a conflict, found by making the parser's moves that build it.

use super::Fork;
use super::search::Duty;
use crate::forest::{Kind, Tree};
use crate::table::{Automaton, Dotted, Number};

/// The item by which a tree takes a way through a fork, once `place` tokens are read. `None` if it does not take it.
/// The tree must have a node for every reduction.
pub fn item_taken(
    tree: &Tree,
    (fork, way): (&Fork, Duty),
    place: usize,
    automaton: &Automaton,
) -> Option<Dotted> {
    // Each open node with the state below it, and how many of its children are done.
    let mut open: Vec<(usize, Number, usize)> = Vec::new();
    let (mut state, mut read) = (Number::new(0), 0);
    for at in 0..=tree.nodes.len() {
        while let Some((done, below, length)) = open.pop_if(|(node, ..)| tree.nodes[*node].end as usize <= at)
        {
            let node = &tree.nodes[done];
            if let Kind::Rule(rule) = node.kind
                && (state, read, way) == (fork.state, place, Duty::Reduce(rule))
            {
                return Some((rule, length));
            }
            state = automaton.state(below).goto(node.symbol)?;
            read += usize::from(node.kind == Kind::Token);
            open.last_mut().into_iter().for_each(|(.., length)| *length += 1);
        }
        let node = tree.nodes.get(at);
        if (state, read, way) == (fork.state, place, Duty::Shift)
            && node.is_none_or(|node| node.kind == Kind::Token)
        {
            return match open.last() {
                Some(&(parent, _, dot)) if let Kind::Rule(rule) = tree.nodes[parent].kind => {
                    Some((rule, dot))
                }
                _ => Some((automaton.start_rule(), 1)),
            };
        }
        open.push((at, state, 0));
    }
    None
}
