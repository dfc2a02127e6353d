//! LALR(1) lookaheads for the states of a census, after DeRemer and Pennello (1982).
//!
//! There is a set for each strand of a kernel, and a follow set for each nonterminal that a state
//! predicts. Lookaheads flow along transitions. Where all the states of a closure take a transition,
//! their follow sets are united first, so that it costs one inclusion, not one for each state.
//! A nonterminal that only a chain rule predicts shares the follow set of that rule's head.

use fixedbitset::FixedBitSet;
use smallvec::SmallVec;

use super::Census;
use super::first::Firsts;
use super::flows::Flows;
use super::graph::{Closure, Graph, StateId, Strand, Transition, follow};
use crate::grammar::{Catalog, RuleKey, SymbolId, Syntax};
use crate::support::Lists;

const NONE: u32 = u32::MAX;

#[derive(Clone, Debug)]
pub struct Lalr {
    sets: Flows,
    /// By state: its first strand's set, or `NONE` if it has one action and needs no lookahead.
    strands: Vec<u32>,
    /// By state: where in `follows` the sets of the nonterminals that it predicts begin.
    first_follows: Vec<u32>,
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
        let mut lalr = builder.lalr;
        let end = lalr.sets.values.grow();
        lalr.sets.values.insert(end, SymbolId::END.index());
        lalr.sets.seed(lalr.strands[census.states[0].index()], end);
        let mut wanted = Vec::new();
        for &(_, state) in &pairs {
            wanted.extend(
                graph.reductions(state, catalog).filter_map(|strand| lalr.set(graph, state, strand.1)),
            );
        }
        lalr.sets.solve(wanted);
        lalr
    }

    fn allocate(graph: &Graph, census: &Census, syntax: &Syntax) -> Self {
        let mut strands = vec![NONE; graph.states.len()];
        let mut count = 0;
        for &state in census.states.iter().filter(|&&state| !graph.only_reduces(state)) {
            strands[state.index()] = count as u32;
            count += graph.states[state.index()].strands.len();
        }
        let first_follows = vec![NONE; graph.states.len()];
        Self { sets: Flows::new(count, syntax.terminal_count), strands, first_follows, follows: Vec::new() }
    }

    #[inline]
    fn follow(&self, state: StateId, slot: u32) -> u32 {
        self.follows[(self.first_follows[state.index()] + slot) as usize]
    }

    fn set(&self, graph: &Graph, state: StateId, strand: Strand) -> Option<u32> {
        let first = *self.strands.get(state.index()).filter(|&&first| first != NONE)?;
        Some(match strand.dot {
            0 if strand.head != Strand::START => {
                let slot = graph.closure(state)?.predicted.iter().position(|&head| head == strand.head)?;
                self.follow(state, slot as u32)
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
    #[inline]
    pub(super) fn reductions(
        &self,
        state: StateId,
        catalog: &Catalog,
    ) -> impl Iterator<Item = (RuleKey, Strand)> {
        let empty_rules = self.closure(state).map_or(&[][..], |closure| &closure.empty_rules);
        let finished = self.states[state.index()].finished.iter().copied();
        let items = finished.chain(empty_rules.iter().map(|&rule| catalog.first_item(rule)));
        items.map(|item| (catalog.rule_of(item), Strand::of(item, catalog)))
    }
}

/// What a state tells about the nonterminal that leads to it.
#[derive(Clone)]
struct Reads {
    /// The terminals that can come next within the kernel's rules.
    value: Option<u32>,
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

        users.iter().for_each(|&state| self.gotos(state, closure));

        let mut united = vec![NONE; closure.predicted.len()];
        let mut contested: SmallVec<[Transition; 8]> = SmallVec::new();
        for &shared in closure.deciding_moves.iter().filter(|shared| self.census.contains(shared.target)) {
            if self.is_contested[shared.symbol.index()] {
                contested.push(shared);
                continue;
            }
            for (set, strand) in
                (self.lalr.strands[shared.target.index()]..).zip(&graph.states[shared.target.index()].strands)
            {
                let slot = self.slots[strand.head.index()];
                if united[slot as usize] == NONE {
                    united[slot as usize] = self.unite(slot, users);
                }
                self.lalr.sets.include(set, united[slot as usize]);
            }
        }
        own_symbols().for_each(|symbol| self.is_contested[symbol] = false);

        for &state in users {
            let kept = contested.iter().filter(|shared| follow(own(state), shared.symbol).is_none());
            own(state).iter().chain(kept).for_each(|transition| self.carry(state, transition.target));
        }
    }

    /// A set that includes one follow set of each of a closure's states.
    fn unite(&mut self, slot: u32, users: &[StateId]) -> u32 {
        if let [only] = users {
            return self.lalr.follow(*only, slot);
        }
        let united = self.lalr.sets.variable();
        for &state in users {
            self.lalr.sets.include(united, self.lalr.follow(state, slot));
        }
        united
    }

    /// Makes a state's follow sets, and says what flows into them.
    fn gotos(&mut self, state: StateId, closure: &Closure) {
        let graph = self.graph;
        self.lalr.first_follows[state.index()] = self.lalr.follows.len() as u32;
        let mut distinct: SmallVec<[(u32, StateId); 32]> = SmallVec::new();
        for ((slot, &head), &shared) in (0..).zip(&closure.predicted).zip(&closure.gotos) {
            let own = self.is_contested[head.index()].then(|| follow(&graph.states[state.index()].own, head));
            let target = own.flatten().or(shared).filter(|&target| self.census.contains(target));
            let strand = target
                .filter(|&target| graph.only_reduces(target))
                .map(|target| graph.states[target.index()].strands[0]);
            let chain = strand.filter(|strand| strand.dot == 1 && strand.head != Strand::START);
            let set =
                match chain.map(|strand| self.slots[strand.head.index()]).filter(|&earlier| earlier < slot) {
                    Some(earlier) => self.lalr.follow(state, earlier),
                    None => {
                        let set = self.lalr.sets.variable();
                        distinct.extend(target.map(|target| (set, target)));
                        set
                    }
                };
            self.lalr.follows.push(set);
        }
        for (set, target) in distinct {
            if self.reads[target.index()].is_none() {
                self.reads[target.index()] = Some(self.read(target));
            }
            let Some(Reads { value, ending }) = &self.reads[target.index()] else { continue };
            value.iter().for_each(|&value| self.lalr.sets.seed(set, value));
            for &strand in ending {
                self.lalr.sets.include(set, self.source(state, strand));
            }
        }
    }

    /// The set in `state` of the items that a transition turns into `strand`.
    #[inline]
    fn source(&self, state: StateId, strand: Strand) -> u32 {
        if strand.dot == 1 && strand.head != Strand::START {
            return self.lalr.follow(state, self.slots[strand.head.index()]);
        }
        let earlier = Strand { dot: strand.dot - 1, ..strand };
        let at = self.graph.states[state.index()].strands.iter().position(|&other| other == earlier);
        self.lalr.strands[state.index()] + at.expect("a kernel item comes from the kernel before it") as u32
    }

    #[inline]
    fn carry(&mut self, state: StateId, target: StateId) {
        if self.has_sets(target) {
            for (set, &strand) in
                (self.lalr.strands[target.index()]..).zip(&self.graph.states[target.index()].strands)
            {
                self.lalr.sets.include(set, self.source(state, strand));
            }
        }
    }

    fn read(&mut self, state: StateId) -> Reads {
        let (syntax, catalog, values) = (self.syntax, self.catalog, &mut self.lalr.sets.values);
        let mut reads = Reads { value: None, ending: SmallVec::new() };
        for &item in self.graph.kernel(state).iter().filter(|&&item| syntax.sees(catalog.rule_of(item))) {
            let mut rest = catalog.rest(item).filter_map(|key| syntax.symbol_id(key)).peekable();
            if rest.peek().is_none()
                || self.firsts.add_first(rest, *reads.value.get_or_insert_with(|| values.grow()), values)
            {
                reads.ending.push(Strand::of(item, catalog));
            }
        }
        reads
    }
}
