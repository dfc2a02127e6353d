//! The picture of an LR automaton: its first states, each with its items and their lookaheads.

use super::states::LABEL;
use super::{Room, short, short_item};
use crate::report::picture::{Flow, Graph, Mark, Node};
use crate::report::{Automaton, AutomatonState, Picture};

/// A state on a page has room for this many items.
const ITEMS: usize = 16;
const LOOKAHEADS: usize = 30;

/// `None` unless the report begins at the start.
pub fn automaton(report: &Automaton, room: Room) -> Option<Picture> {
    let drawn = &report.states[..report.states.len().min(room.states())];
    if drawn.first()?.number > 0 {
        return None;
    }
    let mut graph = Graph::new(Flow::Automaton);
    for state in drawn {
        graph.add(card(state, report, room.pick(ITEMS, 4 * ITEMS)));
    }
    for state in drawn {
        for transition in state.transitions.iter().filter(|own| own.state < drawn.len()) {
            let edge = graph.connect(state.number, transition.state);
            (edge.label, edge.is_dashed) = (short(&transition.symbol, 16), transition.pruned);
        }
    }
    let mut remarks = Vec::new();
    if drawn.len() < report.total {
        remarks.push(format!("the first {} of {} states", drawn.len(), report.total));
    }
    if graph.edges.iter().any(|edge| edge.is_dashed) {
        remarks.push("dashed: a priority rules the shift out".to_owned());
    }
    if report.is_canonical() && drawn.iter().any(|state| report.merged(state.number).is_some()) {
        remarks.push("like: LALR(1) merges these".to_owned());
    }
    let caption = (!remarks.is_empty()).then(|| remarks.join(";  "));
    Some(graph.picture(format!("the {} automaton", report.method), caption))
}

fn card(state: &AutomatonState, report: &Automaton, most: usize) -> Node {
    let (name, has_conflict) = (state.number.to_string(), !state.conflicts.is_empty());
    let heading = report.merging(state.number).map_or(name.clone(), |merging| format!("{name} ({merging})"));
    let mark = if has_conflict { Mark::Conflict } else { Mark::Plain };
    let mut card = Node {
        name,
        mark,
        lines: vec![(Mark::Strong, heading)],
        notes: vec![String::new()],
        ..Node::default()
    };
    let shown = if state.items.len() > most + 1 { most } else { state.items.len() };
    for (at, item) in state.items[..shown].iter().enumerate() {
        card.lines
            .push((if at < state.kernel { Mark::Plain } else { Mark::Faint }, short_item(&item.item, LABEL)));
        card.notes.push(short(&item.lookaheads.join(" "), LOOKAHEADS));
    }
    if shown < state.items.len() {
        card.lines.push((Mark::Faint, format!("… {} more", state.items.len() - shown)));
    }
    if has_conflict {
        card.lines
            .push((Mark::Conflict, short(&format!("conflict on {}", state.conflicts.join(" ")), LABEL)));
    }
    card
}
