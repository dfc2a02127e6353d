//! LALR(1) lookaheads (DeRemer and Pennello 1982), as equations that follow the states through edits.
//!
//! A state has a set for each group of its kernel items, and a follow set for each nonterminal that it predicts.
//! Lookaheads flow along transitions. Each state owns the inclusions that its transitions give, so an edit rewrites
//! those of the states that it has touched, and [`Flows`] solves again only what depends on them.
//!
//! Two things keep the equations few. States that take the same moves of a closure unite their follow sets in one
//! *junction*, so that a move costs one inclusion, not one for each state. And a nonterminal that only a chain rule
//! predicts shares the follow set of that rule's head.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::Reachable;
use super::closure::ClosureId;
use super::graph::{Graph, ItemGroup, StateId, follow};
use super::reachable::StateChange;
use crate::cfg::{self, Catalog, Cfg, SymbolId, SymbolKey};
use crate::support::{Flows, Set, Variable};

/// A variable, and one that it includes.
type Inclusion = (Variable, Variable);

/// A closure, and those of its deciding moves that a state's own transitions override.
type JunctionKey = (ClosureId, SmallVec<[SymbolKey; 4]>);

#[derive(Clone, Debug, Default)]
pub struct Lookaheads {
    flows: Flows,
    /// By symbol: its key, and a variable that holds its FIRST set.
    symbols: Vec<(SymbolKey, Variable)>,
    /// By state. One that can only reduce has none.
    nodes: Vec<Option<Box<Node>>>,
    junctions: FxHashMap<JunctionKey, Junction>,
    /// By variable: the state that it belongs to, if any.
    owners: Vec<Option<StateId>>,
}

#[derive(Clone, Debug, Default)]
struct Node {
    /// One for each group of the kernel.
    kernel: SmallVec<[Variable; 4]>,
    /// If a nonterminal leads to the state: the terminals that can come next within the kernel's rules.
    reads: Option<Variable>,
    /// In that case: the groups that can end without another terminal.
    ending: SmallVec<[ItemGroup; 2]>,
    /// One for each nonterminal of the closure, in its order.
    follows: Vec<FollowSet>,
    junction: Option<JunctionKey>,
    read_inclusions: Vec<Inclusion>,
    inclusions: Vec<Inclusion>,
}

#[derive(Clone, Copy, Debug)]
struct FollowSet {
    head: SymbolKey,
    variable: Variable,
    is_shared: bool,
}

#[derive(Clone, Debug, Default)]
struct Junction {
    users: usize,
    /// For each head that its moves have: the union of the follow sets of its users.
    united: Vec<(SymbolKey, Variable)>,
    inclusions: Vec<Inclusion>,
}

/// What the equations are read off.
#[derive(Clone, Copy)]
pub(super) struct Ground<'a> {
    pub cfg: &'a Cfg,
    pub graph: &'a Graph,
    pub states: &'a Reachable,
    pub catalog: &'a Catalog,
}

impl Lookaheads {
    pub(super) fn new(ground: Ground<'_>) -> Self {
        let mut lookaheads = Self::default();
        let everything = StateChange { added: ground.states.iter().collect(), ..StateChange::default() };
        lookaheads.update(ground, &cfg::Delta::default(), &everything);
        lookaheads
    }

    /// Returns the states that have other lookaheads now, some of them several times.
    pub(super) fn update(
        &mut self,
        ground: Ground<'_>,
        delta: &cfg::Delta,
        change: &StateChange,
    ) -> Vec<StateId> {
        self.copy_first_sets(ground.cfg, delta);
        if !change.is_empty() || !delta.nullable.is_empty() {
            let slots = vec![0; ground.catalog.symbol_count()];
            Writer {
                sets: self,
                ground,
                slots,
                written: FxHashSet::default(),
                unused: Vec::new(),
                draft: Vec::new(),
            }
            .write(delta, change);
        }
        let differing = self.flows.solve();
        differing.into_iter().filter_map(|variable| *self.owners.get(variable.index())?).collect()
    }

    fn copy_first_sets(&mut self, cfg: &Cfg, delta: &cfg::Delta) {
        let new = self.symbols.len()..cfg.symbols.len();
        for symbol in &cfg.symbols[new.clone()] {
            self.symbols.push((symbol.key, self.flows.add()));
        }
        for symbol in new.map(SymbolId::new).chain(delta.first.iter().copied()) {
            self.flows.set_seed(self.symbols[symbol.index()].1, cfg.first(symbol).cloned());
        }
    }

    fn node(&self, state: StateId) -> Option<&Node> {
        self.nodes.get(state.index())?.as_deref()
    }

    /// The lookaheads of a reduction, or `None` if it is all that the state can do.
    pub(super) fn of(&self, graph: &Graph, state: StateId, group: ItemGroup) -> Option<FixedBitSet> {
        let node = self.node(state)?;
        let variable = if group.is_predicted() {
            node.follows.iter().find(|set| set.head == group.head)?.variable
        } else {
            node.kernel[graph.states[state.index()].groups.iter().position(|&other| other == group)?]
        };
        Some(self.flows.value(variable).map_or_else(FixedBitSet::new, |set| FixedBitSet::clone(set)))
    }

    /// One of its sets, for a grammar that numbers the same symbols in another way.
    pub(super) fn renumbered(&self, set: &FixedBitSet, cfg: &Cfg) -> FixedBitSet {
        let number = |terminal: usize| match terminal {
            0 => Some(SymbolId::END),
            _ => cfg.symbol_id(self.symbols[terminal].0),
        };
        set.ones().filter_map(number).map(SymbolId::index).collect()
    }

    fn variable_of(&mut self, owner: Option<StateId>) -> Variable {
        let variable = self.flows.add();
        self.owners.resize(self.owners.len().max(variable.index() + 1), None);
        self.owners[variable.index()] = owner;
        variable
    }
}

/// Rewrites the equations after one edit.
struct Writer<'a> {
    sets: &'a mut Lookaheads,
    ground: Ground<'a>,
    /// By symbol: its place among those that the state at hand predicts.
    slots: Vec<usize>,
    /// The junctions that are up to date.
    written: FxHashSet<JunctionKey>,
    /// The variables to give up, once no inclusion has them any more.
    unused: Vec<Variable>,
    /// The inclusions that are being written.
    draft: Vec<Inclusion>,
}

impl Writer<'_> {
    fn write(mut self, delta: &cfg::Delta, change: &StateChange) {
        let Ground { graph, states, .. } = self.ground;
        self.sets.nodes.resize_with(graph.states.len(), || None);
        for &state in &change.removed {
            self.remove_node(state);
        }
        for &state in change.added.iter().filter(|&&state| !graph.only_reduces(state)) {
            self.add_node(state);
        }
        let mut touched: Vec<StateId> = change.added.iter().chain(&change.changed).copied().collect();
        // A state that a terminal led to may be entered by a nonterminal now.
        let flips = delta
            .symbols
            .iter()
            .filter(|&&(symbol, old)| old.is_some() && !self.ground.cfg.rules_of(symbol).is_empty());
        for state in self.states_with(flips.map(|&(symbol, _)| symbol).chain(delta.nullable.iter().copied()))
        {
            self.write_reads(state);
            touched.extend(graph.predecessors(state).filter(|&before| states.contains(before)));
        }
        touched.sort_unstable();
        touched.dedup();
        for state in touched {
            self.write_state(state);
        }
        let unused_junctions = self.sets.junctions.extract_if(|_, junction| junction.users == 0);
        for (_, junction) in unused_junctions.collect::<Vec<_>>() {
            self.commit(junction.inclusions);
            self.unused.extend(junction.united.iter().map(|&(_, variable)| variable));
        }
        for variable in self.unused {
            self.sets.flows.remove(variable);
        }
    }

    /// The states that one of some symbols leads to, or that have it after a dot of their kernel.
    fn states_with(&self, symbols: impl Iterator<Item = SymbolId>) -> Vec<StateId> {
        let Ground { cfg, graph, states, catalog } = self.ground;
        let keys: FixedBitSet = symbols.map(|symbol| cfg.symbol(symbol).key.index()).collect();
        if keys.is_clear() {
            return Vec::new();
        }
        let has_one = |&id: &StateId| {
            let state = &graph.states[id.index()];
            let mut after = state.kernel.iter().flat_map(|&item| catalog.rest(item));
            !graph.only_reduces(id)
                && state.symbol.into_iter().chain(&mut after).any(|key| keys.contains(key.index()))
        };
        states.iter().filter(has_one).collect()
    }

    /// Makes the draft take the place of some inclusions, and returns it.
    fn commit(&mut self, mut old: Vec<Inclusion>) -> Vec<Inclusion> {
        if old == self.draft {
            self.draft.clear();
            return old;
        }
        let new = self.draft.clone();
        if !old.is_empty() {
            old.sort_unstable();
            self.draft.sort_unstable();
        }
        let mut old = old.into_iter().peekable();
        for inclusion in self.draft.drain(..) {
            while let Some((variable, source)) = old.next_if(|&gone| gone < inclusion) {
                self.sets.flows.exclude(variable, source);
            }
            if old.next_if_eq(&inclusion).is_none() {
                self.sets.flows.include(inclusion.0, inclusion.1);
            }
        }
        for (variable, source) in old {
            self.sets.flows.exclude(variable, source);
        }
        new
    }

    fn add_node(&mut self, state: StateId) {
        let groups = &self.ground.graph.states[state.index()].groups;
        let kernel: SmallVec<_> = groups.iter().map(|_| self.sets.variable_of(Some(state))).collect();
        if self.ground.states.initial() == Some(state) {
            let end: Set = Arc::new(FixedBitSet::from_iter([SymbolId::END.index()]));
            self.sets.flows.set_seed(kernel[0], Some(end));
        }
        self.sets.nodes[state.index()] = Some(Box::new(Node { kernel, ..Node::default() }));
        self.write_reads(state);
    }

    fn remove_node(&mut self, state: StateId) {
        let Some(node) = self.sets.nodes[state.index()].take() else { return };
        self.commit(node.inclusions);
        self.commit(node.read_inclusions);
        self.leave(node.junction);
        self.unused.extend(node.kernel.into_iter().chain(node.reads));
        self.unused.extend(node.follows.iter().filter(|set| !set.is_shared).map(|set| set.variable));
    }

    /// Says what a state tells about the nonterminal that leads to it.
    fn write_reads(&mut self, state: StateId) {
        let Ground { cfg, graph, catalog, .. } = self.ground;
        let Some(mut node) = self.sets.nodes[state.index()].take() else { return };
        let symbol = graph.states[state.index()].symbol;
        if node.reads.is_some() || symbol.is_some_and(|symbol| !graph.rules.of_head(symbol).is_empty()) {
            let reads = *node.reads.get_or_insert_with(|| self.sets.variable_of(None));
            node.ending.clear();
            'items: for &item in graph.kernel(state).iter().filter(|&&item| cfg.sees(catalog.rule_of(item))) {
                for symbol in catalog.rest(item).filter_map(|key| cfg.symbol_id(key)) {
                    self.draft.push((reads, self.sets.symbols[symbol.index()].1));
                    if !cfg.nullable().contains(symbol.index()) {
                        continue 'items;
                    }
                }
                node.ending.push(ItemGroup::of(item, catalog));
            }
            node.read_inclusions = self.commit(std::mem::take(&mut node.read_inclusions));
        }
        self.sets.nodes[state.index()] = Some(node);
    }

    /// Writes the inclusions that a state's transitions give.
    fn write_state(&mut self, state: StateId) {
        let graph = self.ground.graph;
        let (Some(node), Some(closure)) = (&mut self.sets.nodes[state.index()], graph.closure(state)) else {
            return;
        };
        let (old_follows, old_inclusions, old_junction) =
            (std::mem::take(&mut node.follows), std::mem::take(&mut node.inclusions), node.junction.take());
        let junction = self.join(state);
        self.leave(old_junction);
        for (slot, head) in closure.predicted.iter().enumerate() {
            self.slots[head.index()] = slot;
        }
        let (follows, targets) = self.follow_sets(state, old_follows);

        let (sets, slots, draft) = (&*self.sets, &self.slots, &mut self.draft);
        let own = &graph.states[state.index()];
        // The set here of the items that a transition turns into a group.
        let source = |group: ItemGroup| match group.before() {
            before if before.is_predicted() => follows[slots[before.head.index()]].variable,
            before => {
                let at = own.groups.iter().position(|&other| other == before);
                sets.node(state).expect("it has one").kernel
                    [at.expect("a kernel item comes from the kernel before it")]
            }
        };
        for (variable, target) in targets {
            match sets.node(target) {
                Some(Node { reads, ending, .. }) => {
                    draft.extend(reads.map(|reads| (variable, reads)));
                    draft.extend(ending.iter().map(|&group| (variable, source(group))));
                }
                None => draft.push((variable, source(graph.states[target.index()].groups[0]))),
            }
        }
        for transition in &own.own {
            let Some(target) = sets.node(transition.target) else { continue };
            let groups = &graph.states[transition.target.index()].groups;
            draft.extend(
                target.kernel.iter().zip(groups).map(|(&variable, &group)| (variable, source(group))),
            );
        }
        for &(head, united) in junction.iter().flat_map(|key| &sets.junctions[key].united) {
            draft.push((united, follows[slots[head.index()]].variable));
        }

        let inclusions = self.commit(old_inclusions);
        if let Some(node) = &mut self.sets.nodes[state.index()] {
            (node.follows, node.inclusions, node.junction) = (follows, inclusions, junction);
        }
    }

    /// A state's follow sets, and for each that is not shared the state that its nonterminal leads to.
    fn follow_sets(
        &mut self,
        state: StateId,
        mut old: Vec<FollowSet>,
    ) -> (Vec<FollowSet>, Vec<(Variable, StateId)>) {
        let Ground { graph, states, .. } = self.ground;
        let (mut follows, mut targets) = (Vec::<FollowSet>::new(), Vec::new());
        old.retain(|set| !set.is_shared);
        old.reverse();
        let closure = graph.closure(state).expect("a reachable state is expanded");
        follows.reserve_exact(closure.predicted.len());
        for (&head, &shared) in closure.predicted.iter().zip(&closure.gotos) {
            let target =
                follow(&graph.states[state.index()].own, head).or(shared).filter(|&to| states.contains(to));
            let only_item =
                target.filter(|&to| graph.only_reduces(to)).map(|to| graph.states[to.index()].groups[0]);
            let chain = only_item.map(ItemGroup::before).filter(|before| before.is_predicted());
            if let Some(above) = chain.and_then(|chain| follows.get(self.slots[chain.head.index()])) {
                follows.push(FollowSet { head, variable: above.variable, is_shared: true });
                continue;
            }
            let variable = match old.iter().rposition(|set| set.head == head) {
                Some(place) => old.remove(place).variable,
                None => self.sets.variable_of(Some(state)),
            };
            follows.push(FollowSet { head, variable, is_shared: false });
            targets.extend(target.map(|target| (variable, target)));
        }
        self.unused.extend(old.iter().map(|set| set.variable));
        (follows, targets)
    }

    /// Makes a state a user of the junction for its moves, if its closure has any that matter.
    fn join(&mut self, state: StateId) -> Option<JunctionKey> {
        let Ground { graph, .. } = self.ground;
        let (own, closure) = (&graph.states[state.index()].own, graph.states[state.index()].closure?);
        let moves = &graph.closures[closure.index()].deciding_moves;
        let overridden: SmallVec<_> =
            own.iter().map(|to| to.symbol).filter(|&symbol| follow(moves, symbol).is_some()).collect();
        if overridden.len() == moves.len() {
            return None;
        }
        let key = (closure, overridden);
        if self.written.insert(key.clone()) {
            self.write_junction(&key);
        }
        self.sets.junctions.get_mut(&key)?.users += 1;
        Some(key)
    }

    fn leave(&mut self, key: Option<JunctionKey>) {
        if let Some(junction) = key.and_then(|key| self.sets.junctions.get_mut(&key)) {
            junction.users -= 1;
        }
    }

    fn write_junction(&mut self, key @ (closure, overridden): &JunctionKey) {
        let graph = self.ground.graph;
        let old = self.sets.junctions.remove(key).unwrap_or_default();
        let mut spare: FxHashMap<SymbolKey, Variable> = old.united.into_iter().collect();
        let (mut by_head, mut united) = (FxHashMap::default(), Vec::new());
        for shared in &graph.closures[closure.index()].deciding_moves {
            let target = self.sets.node(shared.target).filter(|_| !overridden.contains(&shared.symbol));
            let Some(kernel) = target.map(|target| target.kernel.clone()) else { continue };
            for (variable, group) in kernel.into_iter().zip(&graph.states[shared.target.index()].groups) {
                let union = *by_head.entry(group.head).or_insert_with(|| {
                    let union = spare.remove(&group.head).unwrap_or_else(|| self.sets.variable_of(None));
                    united.push((group.head, union));
                    union
                });
                self.draft.push((variable, union));
            }
        }
        self.unused.extend(spare.into_values());
        let inclusions = self.commit(old.inclusions);
        self.sets.junctions.insert(key.clone(), Junction { users: old.users, united, inclusions });
    }
}
