//! The picture of the shared table: all of it, or the neighbourhood of some states.
//! It marks what the last edit did, what is not expanded, and what a module's restriction cuts off.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Room, short};
use crate::cfg::Item;
use crate::report::picture::{Flow, Graph, Mark, Node};
use crate::report::{ChangeKind, Picture, State};
use crate::session::numbered::{NumberedStates, state_report};
use crate::table::StateId;

/// A box has room for this many kernel items, and as many others.
const ITEMS: usize = 5;
const CENTRE: usize = 2;
const NEIGHBOURHOOD: usize = 9;
const LABEL: usize = 44;

impl Room {
    /// The largest table that is drawn whole.
    pub fn states(self) -> usize {
        self.pick(16, 150)
    }
}

impl NumberedStates<'_> {
    /// `focus` holds the states that were asked for; with none, the last edit's are taken.
    pub fn picture(&self, focus: &[StateId], room: Room) -> Picture {
        let table = self.graph;
        let is_whole = focus.is_empty() && self.shared.len() <= room.states();
        let centre = if is_whole { self.shared.clone() } else { self.centre(focus) };
        let drawn = if is_whole { centre.clone() } else { self.around(&centre) };
        let mut graph = Graph::new(Flow::Across);
        let mut boxes: FxHashMap<&[Item], usize> = FxHashMap::default();
        for &state in &drawn {
            let (report, kernel) = (self.state(state), &**table.kernel(state));
            let closure = if report.expanded {
                self.names.items(&table.rules.view(self.names.catalog).closure(kernel))
            } else {
                Vec::new()
            };
            let is_fresh = |item: &Item| {
                self.difference.is_some_and(|edit| {
                    edit.rules.added.binary_search(&self.names.catalog.rule_of(*item)).is_ok()
                })
            };
            let fresh = self.names.items(&kernel.iter().copied().filter(is_fresh).collect::<Vec<_>>());
            let card = card(&report, &closure, &fresh);
            let mark =
                if card.mark == Mark::Plain && focus.contains(&state) { Mark::Token } else { card.mark };
            boxes.insert(
                kernel,
                graph.add(Node { is_dashed: !self.restricted.contains(state), mark, ..card }),
            );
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
        self.add_gone(&mut graph, boxes, if is_whole { room.states() / 2 } else { 1 });
        let caption = (drawn.len() < self.shared.len())
            .then(|| format!("{} of {} states", drawn.len(), self.shared.len()));
        graph.picture("the graph of states", caption)
    }

    /// The few states that a part of a large table is drawn around.
    fn centre(&self, focus: &[StateId]) -> Vec<StateId> {
        let table = self.graph;
        let mut centre = focus.to_vec();
        if centre.is_empty() {
            // The smallest kernels are those that the edit is about; the large ones merely grew.
            centre.extend(self.shared.iter().filter(|&&state| self.change(state).is_some()));
            centre.sort_by_key(|&state| {
                (self.change(state) != Some(ChangeKind::Added), table.kernel(state).len())
            });
            centre.extend(self.shared.first().filter(|_| centre.is_empty()));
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
            .flat_map(|&to| self.shared.iter().copied().filter(move |&from| leads_to(from, to)).take(2));
        let targets: FxHashSet<StateId> =
            centre.iter().flat_map(|&from| table.transitions(from)).map(|to| to.target).collect();
        let after = self.shared.iter().copied().filter(|state| targets.contains(state));
        let mut seen = FxHashSet::default();
        let chosen: FxHashSet<_> = centre
            .iter()
            .copied()
            .chain(before)
            .chain(after)
            .filter(|&state| seen.insert(state))
            .take(NEIGHBOURHOOD)
            .collect();
        self.shared.iter().copied().filter(|state| chosen.contains(state)).collect()
    }

    /// Adds the states that the last edit removed, as far as the drawn ones led to them.
    fn add_gone<'a>(&'a self, graph: &mut Graph, mut boxes: FxHashMap<&'a [Item], usize>, most: usize) {
        let Some(difference) = self.difference else { return };
        let gone: FxHashSet<&[Item]> = difference.removed.iter().map(|kernel| &**kernel).collect();
        let mut kernels: Vec<(&[Item], usize)> = boxes
            .iter()
            .map(|(&kernel, &at)| (kernel, at))
            .filter(|&(_, at)| graph.nodes[at].mark != Mark::Added)
            .collect();
        kernels.sort_unstable_by_key(|&(_, at)| at);
        let (limit, mut done) = (graph.nodes.len() + most, 0);
        while let Some(&(kernel, from)) = kernels.get(done) {
            let mut successors =
                self.graph.rules.view(self.names.catalog).before(&difference.rules).successors(kernel);
            successors.sort_by_cached_key(|&(symbol, _)| self.names.rank(symbol));
            for (symbol, target) in successors {
                if let Some(&target) = gone
                    .get(&target[..])
                    .filter(|target| graph.nodes.len() < limit && !boxes.contains_key(*target))
                {
                    let at = graph.add(card(
                        &state_report(
                            target,
                            Some((ChangeKind::Removed, difference)),
                            &self.names,
                            &self.graph.rules,
                        ),
                        &[],
                        &[],
                    ));
                    boxes.insert(target, at);
                    kernels.push((target, at));
                }
                // Edges from a gone state back into the table would only clutter it.
                if let Some(&to) = boxes.get(&target[..]).filter(|_| gone.contains(&target[..])) {
                    let edge = graph.connect(from, to);
                    (edge.label, edge.mark) = (short(self.names.symbol(symbol), 16), Mark::Removed);
                }
            }
            done += 1;
        }
    }
}

/// `fresh` holds the kernel items of rules that the last edit added.
fn card(state: &State, closure: &[String], fresh: &[String]) -> Node {
    let some = |mut items: Vec<(Mark, &String)>| {
        if items.len() > ITEMS + 1 {
            items.sort_by_key(|&(mark, _)| !matches!(mark, Mark::Added | Mark::Removed));
        }
        let shown = if items.len() > ITEMS + 1 { ITEMS } else { items.len() };
        let more = (shown < items.len()).then(|| (Mark::Faint, format!("… {} more", items.len() - shown)));
        items[..shown].iter().map(|&(mark, item)| (mark, short(item, LABEL))).chain(more).collect::<Vec<_>>()
    };
    let mut others: Vec<_> = closure
        .iter()
        .map(|item| (if state.gained.contains(item) { Mark::Added } else { Mark::Faint }, item))
        .collect();
    others.extend(state.lost.iter().map(|item| (Mark::Removed, item)));
    let (mark, word) = match state.change {
        None => (Mark::Plain, ""),
        Some(ChangeKind::Added) => (Mark::Added, "new"),
        Some(ChangeKind::Changed) => (Mark::Changed, "changed"),
        Some(ChangeKind::Removed) => (Mark::Removed, "gone"),
    };
    let heading = format!("{} {word}", state.number.map_or(String::new(), |number| number.to_string()))
        .trim()
        .to_owned();
    let heading =
        (!heading.is_empty()).then_some((if word.is_empty() { Mark::Strong } else { mark }, heading));
    let kernel = some(
        state
            .kernel
            .iter()
            .map(|item| (if fresh.contains(item) { Mark::Added } else { Mark::Plain }, item))
            .collect(),
    );
    Node {
        mark,
        lines: heading.into_iter().chain(kernel).chain(some(others)).collect(),
        is_hollow: !state.expanded,
        ..Node::default()
    }
}
