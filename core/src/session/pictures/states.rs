//! The picture of the shared table: all of it, or the neighbourhood of some states.
//! It marks what the last edit did, what is not expanded, and what a module's restriction cuts off.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Room, short, short_item};
use crate::cfg::Item;
use crate::report::picture::{Flow, Graph, Mark, Node};
use crate::report::{ChangeKind, Picture, State, with_replacements};
use crate::session::numbered::NumberedStates;
use crate::support::Order;
use crate::table::StateId;

/// A box has room for this many kernel items, and as many others.
const ITEMS: usize = 7;
const CENTRE: usize = 2;
const NEIGHBOURHOOD: usize = 9;
pub const LABEL: usize = 44;

impl Room {
    /// The largest table that is drawn whole.
    pub fn states(self) -> usize {
        self.pick(40, 150)
    }
}

impl NumberedStates<'_> {
    /// `focus` holds the states that were asked for; with none, the last edit's are taken.
    pub fn picture(&self, focus: &[StateId], room: Room) -> Picture {
        let table = self.graph;
        let is_whole = focus.is_empty() && self.numbered.len() <= room.states();
        let centre = if is_whole { self.numbered.clone() } else { self.centre(focus) };
        let drawn = if is_whole { centre.clone() } else { self.around(&centre) };
        let mut states: Vec<State> = drawn.iter().map(|&state| self.state(state)).collect();
        let (gone_kernels, gone): (Vec<_>, Vec<_>) = self.gone().take(room.states()).unzip();
        states.extend(gone.iter().cloned());
        let states = with_replacements(&states);
        let mut graph = Graph::new(Flow::Automaton);
        let mut boxes: FxHashMap<&[Item], usize> = FxHashMap::default();
        for (&state, (report, is_replacement)) in drawn.iter().zip(&states) {
            let closure = if report.expanded { self.names.items(&self.closure(state)) } else { Vec::new() };
            let is_fresh = |item: &Item| {
                self.difference.is_some_and(|edit| {
                    edit.rules.added.binary_search(&self.names.catalog.rule_of(*item)).is_ok()
                })
            };
            let fresh =
                self.names.items(&self.kernel(state).into_iter().filter(is_fresh).collect::<Vec<_>>());
            let mut card = card(report, *is_replacement, &closure, &fresh);
            if card.mark == Mark::Plain && focus.contains(&state) {
                card.mark = Mark::Token;
            }
            card.is_dashed = !self.restricted.contains(state);
            boxes.insert(table.kernel(state), graph.add(card));
        }
        for (from, &state) in drawn.iter().enumerate() {
            let mut edges: Vec<_> = table
                .transitions(state)
                .filter_map(|to| Some((*boxes.get(&**table.kernel(to.target))?, to.symbol)))
                .collect();
            edges.sort_unstable();
            for (to, symbol) in
                edges.into_iter().filter(|&(to, _)| centre.contains(&state) || centre.contains(&drawn[to]))
            {
                let is_dashed = graph.nodes[from].is_dashed || graph.nodes[to].is_dashed;
                let edge = graph.connect(from, to);
                (edge.label, edge.is_dashed) = (short(self.names.symbol(symbol), 16), is_dashed);
            }
        }
        let is_unpaired =
            |(_, state): &(&[Item], State)| states[drawn.len()..].iter().any(|(own, _)| own == state);
        let unpaired = gone_kernels.into_iter().zip(gone).filter(is_unpaired).collect();
        self.add_gone(&mut graph, boxes, &unpaired, if is_whole { room.states() / 2 } else { 1 });
        let caption = (drawn.len() < self.numbered.len())
            .then(|| format!("{} of {} states", drawn.len(), self.numbered.len()));
        graph.picture("the graph of states", caption)
    }

    /// The few states that a part of a large table is drawn around.
    fn centre(&self, focus: &[StateId]) -> Vec<StateId> {
        let table = self.graph;
        let mut centre = focus.to_vec();
        if centre.is_empty() {
            // The smallest kernels are those that the edit is about; the large ones merely grew.
            centre.extend(self.numbered.iter().filter(|&&state| self.change(state).is_some()));
            centre.order_by_key(|&state| {
                (self.change(state) != Some(ChangeKind::Added), table.kernel(state).len())
            });
            centre.extend(self.numbered.first().filter(|_| centre.is_empty()));
        }
        centre.truncate(CENTRE);
        centre
    }

    /// The centre, then states that lead to it, then states that it leads to.
    fn around(&self, centre: &[StateId]) -> Vec<StateId> {
        let table = self.graph;
        let leads_to = |from: StateId, to: StateId| {
            self.names
                .prefix(table.kernel(to))
                .last()
                .is_some_and(|&symbol| table.goto(from, symbol) == Some(to))
        };
        let before = centre
            .iter()
            .flat_map(|&to| self.numbered.iter().copied().filter(move |&from| leads_to(from, to)).take(2));
        let targets: FxHashSet<StateId> =
            centre.iter().flat_map(|&from| table.transitions(from)).map(|to| to.target).collect();
        let after = self.numbered.iter().copied().filter(|state| targets.contains(state));
        let mut seen = FxHashSet::default();
        let chosen: FxHashSet<_> = centre
            .iter()
            .copied()
            .chain(before)
            .chain(after)
            .filter(|&state| seen.insert(state))
            .take(NEIGHBOURHOOD)
            .collect();
        self.numbered.iter().copied().filter(|state| chosen.contains(state)).collect()
    }

    /// Adds some states that the last edit removed, as far as the drawn ones led to them.
    fn add_gone<'a>(
        &self,
        graph: &mut Graph,
        mut boxes: FxHashMap<&'a [Item], usize>,
        gone: &FxHashMap<&'a [Item], State>,
        most: usize,
    ) {
        let Some(difference) = self.difference else { return };
        let mut kernels: Vec<(&[Item], usize)> = boxes
            .iter()
            .map(|(&kernel, &at)| (kernel, at))
            .filter(|&(_, at)| graph.nodes[at].mark != Mark::Added)
            .collect();
        kernels.order_by_key(|&(_, at)| at);
        let (limit, mut done) = (graph.nodes.len() + most, 0);
        while let Some(&(kernel, from)) = kernels.get(done) {
            let mut successors =
                self.graph.rules.view(self.names.catalog).before(&difference.rules).successors(kernel);
            successors.order_by_key(|&(symbol, _)| self.names.rank(symbol));
            for (symbol, target) in successors {
                let Some((&target, state)) = gone.get_key_value(&target[..]) else { continue };
                if graph.nodes.len() < limit && !boxes.contains_key(target) {
                    let at = graph.add(card(state, false, &[], &[]));
                    boxes.insert(target, at);
                    kernels.push((target, at));
                    let edge = graph.connect(from, at);
                    (edge.label, edge.mark) = (short(self.names.symbol(symbol), 16), Mark::Removed);
                }
            }
            done += 1;
        }
    }
}

/// `fresh` holds the kernel items of rules that the last edit added.
fn card(state: &State, is_replacement: bool, closure: &[String], fresh: &[String]) -> Node {
    let some = |mut items: Vec<(Mark, &String)>| {
        if items.len() > ITEMS + 1 {
            items.order_by_key(|&(mark, _)| !matches!(mark, Mark::Added | Mark::Removed));
        }
        let shown = if items.len() > ITEMS + 1 { ITEMS } else { items.len() };
        let more = (shown < items.len()).then(|| (Mark::Faint, format!("… {} more", items.len() - shown)));
        items[..shown]
            .iter()
            .map(|&(mark, item)| (mark, short_item(item, LABEL)))
            .chain(more)
            .collect::<Vec<_>>()
    };
    let mut others: Vec<_> = closure
        .iter()
        .map(|item| (if state.gained.contains(item) { Mark::Added } else { Mark::Faint }, item))
        .collect();
    let lost: Vec<String> = state.lost.iter().map(|item| format!("gone: {item}")).collect();
    others.extend(lost.iter().map(|item| (Mark::Removed, item)));
    let (mark, word) = match state.change {
        _ if is_replacement => (Mark::Changed, "replaced"),
        None => (Mark::Plain, ""),
        Some(ChangeKind::Added) => (Mark::Added, "new"),
        Some(ChangeKind::Changed) => (Mark::Changed, "changed"),
        Some(ChangeKind::Removed) => (Mark::Removed, "gone"),
    };
    let name = state.number.map_or(String::new(), |number| number.to_string());
    let heading = format!("{name} {word}").trim().to_owned();
    let heading =
        (!heading.is_empty()).then_some((if word.is_empty() { Mark::Strong } else { mark }, heading));
    let kernel = some(
        state
            .kernel
            .iter()
            .map(|item| {
                (
                    if fresh.contains(item) || state.gained.contains(item) {
                        Mark::Added
                    } else {
                        Mark::Plain
                    },
                    item,
                )
            })
            .collect(),
    );
    Node {
        mark,
        name,
        lines: heading.into_iter().chain(kernel).chain(some(others)).collect(),
        is_hollow: !state.expanded,
        ..Node::default()
    }
}
