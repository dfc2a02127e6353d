//! LALR(1) lookaheads for the states of a census, after DeRemer and Pennello (1982).
//!
//! There is a set for each strand of a kernel, and a follow set for each nonterminal that a state
//! predicts. Lookaheads flow along transitions. Where all the states of a closure take a transition,
//! their follow sets are united first, so that it costs one inclusion, not one for each state.

use fixedbitset::FixedBitSet;
use smallvec::SmallVec;

use super::Census;
use super::first::Firsts;
use super::graph::{Closure, Graph, StateId, Strand, Transition, follow};
use crate::grammar::{Catalog, RuleKey, SymbolId, SymbolKey, Syntax};
use crate::support::{Lists, Sets};

const NONE: u32 = u32::MAX;

#[derive(Clone, Debug)]
pub struct Lalr {
    sets: Sets,
    /// By state: its first strand's set, or `NONE` if it has one action and needs no lookahead.
    strands: Vec<u32>,
    /// By state: the follow set of the first nonterminal that it predicts.
    follows: Vec<u32>,
}

impl Lalr {
    pub fn new(graph: &Graph, census: &Census, syntax: &Syntax, firsts: &Firsts, catalog: &Catalog) -> Self {
        let mut builder = Builder {
            lalr: Self::allocate(graph, census, syntax),
            graph,
            census,
            syntax,
            firsts,
            catalog,
            inclusions: Vec::new(),
            slots: vec![NONE; catalog.symbol_count()],
            is_contested: vec![false; catalog.symbol_count()],
            reads: vec![None; graph.states.len()],
        };
        let with_closure = |&state: &StateId| Some((graph.states[state.index()].closure?.0, state));
        let pairs: Vec<_> =
            census.states.iter().filter(|&&state| builder.has_sets(state)).filter_map(with_closure).collect();
        let users = Lists::group(graph.closures.len(), &pairs);
        for (at, closure) in graph.closures.iter().enumerate().filter(|&(at, _)| !users[at].is_empty()) {
            builder.closure(closure, &users[at]);
        }
        let Builder { mut lalr, inclusions, .. } = builder;
        lalr.sets.insert(lalr.strands[census.states[0].index()], SymbolId::END.index());
        let mut wanted = Vec::new();
        for &(_, state) in &pairs {
            wanted.extend(
                graph.reductions(state, catalog).filter_map(|strand| lalr.set(graph, state, strand.1)),
            );
        }
        lalr.sets.solve(&inclusions, wanted);
        lalr
    }

    fn allocate(graph: &Graph, census: &Census, syntax: &Syntax) -> Self {
        let (mut strands, mut follows) = (vec![NONE; graph.states.len()], vec![NONE; graph.states.len()]);
        let mut count = 0;
        for &state in &census.states {
            if !graph.only_reduces(state) {
                strands[state.index()] = count as u32;
                count += graph.states[state.index()].strands.len();
                follows[state.index()] = count as u32;
                count += graph.closure(state).map_or(0, |closure| closure.predicted.len());
            }
        }
        Self { sets: Sets::new(count, syntax.terminal_count), strands, follows }
    }

    fn set(&self, graph: &Graph, state: StateId, strand: Strand) -> Option<u32> {
        let first = *self.strands.get(state.index()).filter(|&&first| first != NONE)?;
        Some(match strand.dot {
            0 if strand.head != Strand::START => {
                let slot = graph.closure(state)?.predicted.iter().position(|&head| head == strand.head)?;
                self.follows[state.index()] + slot as u32
            }
            _ => {
                first + graph.states[state.index()].strands.iter().position(|&other| other == strand)? as u32
            }
        })
    }

    /// The lookaheads of a reduction, or `None` if it is all that the state can do.
    pub(super) fn of(&self, graph: &Graph, state: StateId, strand: Strand) -> Option<FixedBitSet> {
        self.set(graph, state, strand).map(|set| self.sets.get(set))
    }
}

impl Graph {
    /// The rules that an expanded state has reached the end of.
    pub(super) fn reductions(
        &self,
        state: StateId,
        catalog: &Catalog,
    ) -> impl Iterator<Item = (RuleKey, Strand)> {
        let empty_rules = self.closure(state).map_or(&[][..], |closure| &closure.empty_rules);
        let complete = self.kernel(state).iter().copied().filter(|&item| catalog.next(item).is_none());
        let items = complete.chain(empty_rules.iter().map(|&rule| catalog.first_item(rule)));
        items
            .map(|item| (catalog.rule_of(item), Strand::of(item, catalog)))
            .filter(|&(rule, _)| rule != RuleKey::START)
    }
}

/// What a state tells about the nonterminal that leads to it.
#[derive(Clone)]
struct Reads {
    /// The terminals that can come next within the kernel's rules.
    set: u32,
    /// The strands that can end without another terminal.
    ending: SmallVec<[Strand; 2]>,
}

struct Builder<'a> {
    lalr: Lalr,
    graph: &'a Graph,
    census: &'a Census,
    syntax: &'a Syntax,
    firsts: &'a Firsts,
    catalog: &'a Catalog,
    inclusions: Vec<(u32, u32)>,
    /// By symbol: its place among those that the closure at hand predicts.
    slots: Vec<u32>,
    /// By symbol: whether a state of the closure at hand has its own transition on it.
    is_contested: Vec<bool>,
    reads: Vec<Option<Reads>>,
}

impl Builder<'_> {
    fn has_sets(&self, state: StateId) -> bool {
        self.lalr.strands[state.index()] != NONE
    }

    fn closure(&mut self, closure: &Closure, users: &[StateId]) {
        let graph = self.graph;
        let own = |state: StateId| &graph.states[state.index()].own;
        let own_symbols =
            || users.iter().flat_map(|&state| own(state)).map(|transition| transition.symbol.index());
        (0..).zip(&closure.predicted).for_each(|(slot, head)| self.slots[head.index()] = slot);
        own_symbols().for_each(|symbol| self.is_contested[symbol] = true);

        let united = self.united_follows(closure, users);
        let mut contested: SmallVec<[Transition; 8]> = SmallVec::new();
        for &shared in &closure.deciding_moves {
            let first = self.lalr.strands[shared.target.index()];
            if first == NONE {
                continue;
            }
            if self.is_contested[shared.symbol.index()] {
                contested.push(shared);
                continue;
            }
            for (set, strand) in (first..).zip(&graph.states[shared.target.index()].strands) {
                self.inclusions.push((set, united + self.slots[strand.head.index()]));
            }
        }
        own_symbols().for_each(|symbol| self.is_contested[symbol] = false);

        for &state in users {
            let kept = contested.iter().filter(|shared| follow(own(state), shared.symbol).is_none());
            own(state).iter().chain(kept).for_each(|transition| self.carry(state, transition.target));
            for (&head, &shared) in closure.predicted.iter().zip(&closure.gotos) {
                if let Some(target) =
                    follow(own(state), head).or(shared).filter(|&target| self.census.contains(target))
                {
                    self.goto(state, head, target);
                }
            }
        }
    }

    /// Sets that unite the follow sets of the closure's states, one for each predicted symbol.
    fn united_follows(&mut self, closure: &Closure, users: &[StateId]) -> u32 {
        if let [only] = users {
            return self.lalr.follows[only.index()];
        }
        let count = closure.predicted.len();
        let united = self.lalr.sets.grow(count);
        for state in users {
            let follows = self.lalr.follows[state.index()];
            self.inclusions.extend((0..count as u32).map(|slot| (united + slot, follows + slot)));
        }
        united
    }

    /// The set in `state` of the items that a transition turns into `strand`.
    fn source(&self, state: StateId, strand: Strand) -> u32 {
        if strand.dot == 1 && strand.head != Strand::START {
            return self.lalr.follows[state.index()] + self.slots[strand.head.index()];
        }
        let earlier = Strand { dot: strand.dot - 1, ..strand };
        self.lalr.set(self.graph, state, earlier).expect("a kernel item comes from the kernel before it")
    }

    fn carry(&mut self, state: StateId, target: StateId) {
        if self.has_sets(target) {
            for (set, &strand) in
                (self.lalr.strands[target.index()]..).zip(&self.graph.states[target.index()].strands)
            {
                self.inclusions.push((set, self.source(state, strand)));
            }
        }
    }

    fn goto(&mut self, state: StateId, head: SymbolKey, target: StateId) {
        let reads = self.reads[target.index()].take().unwrap_or_else(|| self.read(target));
        let set = self.lalr.follows[state.index()] + self.slots[head.index()];
        self.lalr.sets.include(set, reads.set);
        for &strand in &reads.ending {
            self.inclusions.push((set, self.source(state, strand)));
        }
        self.reads[target.index()] = Some(reads);
    }

    fn read(&mut self, state: StateId) -> Reads {
        let mut reads = Reads { set: self.lalr.sets.grow(1), ending: SmallVec::new() };
        for &item in self.graph.kernel(state).iter() {
            let rest = match self.catalog.rule_of(item) {
                RuleKey::START => &[],
                rule => match self.syntax.rule_id(rule) {
                    Some(rule) => &self.syntax.body(rule)[self.catalog.dot(item)..],
                    None => continue,
                },
            };
            if self.firsts.add_first(rest, &mut self.lalr.sets, reads.set) {
                reads.ending.push(Strand::of(item, self.catalog));
            }
        }
        reads
    }
}
