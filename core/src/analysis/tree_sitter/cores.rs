//! The engine's lazy LR(0) graph over tree-sitter's productions, with how lookaheads pass through each of its states.
//! No symbol that is used can be empty, so what follows a symbol is the FIRST of the next, or what follows their head.
//! A set of reserved words that comes with the `word` is one more member of such a set, after the terminals.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::precedences::{Contest, Item, Precedences};
use super::sets::{Set, Sets};
use crate::cfg::{Catalog, RuleKey, SymbolKey};
use crate::notation::tree_sitter::{Prepared, Step, SymbolNumber};
use crate::table::{Graph, RuleChange, StateId};

/// The items with one head and one dot, which always have the same lookaheads. The added start rule has the end as its head.
pub type Group = (SymbolNumber, usize);

/// The number of a group, a nonterminal after the dot of one of its items, and the symbol after that.
type Seed = (u32, SymbolNumber, Option<SymbolNumber>);

/// A nonterminal that the closure of another has, what follows it there, and whether what follows the other does too.
type Corner = (SymbolNumber, Set, bool);

/// A state of the graph.
#[derive(Default)]
pub struct Core {
    /// The kernel without the start rule, in two parts. The finished items are in the order in which tree-sitter reduces.
    pub unfinished: Vec<Item>,
    pub finished: Vec<Item>,
    /// The terminals that it can move over.
    pub shifts: Set,
    /// Sorted.
    pub groups: Vec<Group>,
    /// Sorted.
    predicted: Arc<[Prediction]>,
}

/// A nonterminal of a closure, with the lookaheads that it always has, and the groups whose own it has too.
#[derive(Clone)]
struct Prediction {
    symbol: SymbolNumber,
    own: Set,
    heirs_of: SmallVec<[u32; 4]>,
}

#[derive(Clone)]
pub struct Cores {
    pub grammar: Arc<Prepared>,
    pub precedences: Precedences,
    pub sets: Sets,
    /// By symbol.
    pub first: Vec<Set>,
    /// Its keys are the numbers of the grammar's symbols and productions.
    catalog: Catalog,
    graph: Graph,
    known: Vec<Option<Arc<Core>>>,
    /// Many states have the same seeds, such as those after each operator.
    closures: FxHashMap<Vec<Seed>, Arc<[Prediction]>>,
    /// By symbol.
    corners: Vec<Option<Arc<[Corner]>>>,
    /// By symbol: each nonterminal that a production of it begins with, and the symbol after that.
    beginnings: Vec<Vec<(SymbolNumber, Option<SymbolNumber>)>>,
}

impl Core {
    pub fn group(&self, group: Group) -> usize {
        self.groups.partition_point(|&other| other < group)
    }

    pub fn has_start_rule(&self) -> bool {
        self.groups.first().is_some_and(|&(head, _)| head == SymbolNumber::END)
    }

    pub fn accepts(&self) -> bool {
        self.groups.first() == Some(&(SymbolNumber::END, 1))
    }

    /// The lookaheads of a group that one of its moves makes, from those of its own groups and of its closure.
    #[inline]
    pub fn handed_on(&self, (head, dot): Group, lookaheads: &[Set], predicted: &[Set]) -> Set {
        if dot > 1 || head == SymbolNumber::END {
            lookaheads[self.group((head, dot - 1))]
        } else {
            predicted[head.index()]
        }
    }

    /// Where the items come from that have been moved over one symbol to make a group: a set, and groups of this core.
    #[inline]
    pub fn sources(&self, (head, dot): Group, visit: &mut impl FnMut(usize)) -> Set {
        if dot > 1 || head == SymbolNumber::END {
            visit(self.group((head, dot - 1)));
            return Set::EMPTY;
        }
        let prediction = &self.predicted[self.predicted.partition_point(|own| own.symbol < head)];
        prediction.heirs_of.iter().for_each(|&group| visit(group as usize));
        prediction.own
    }
}

impl Cores {
    pub fn new(grammar: Arc<Prepared>) -> Self {
        let (mut catalog, mut graph, size) = (Catalog::default(), Graph::default(), grammar.symbols.len());
        let keys: Vec<SymbolKey> = (0..size).map(|_| catalog.new_symbol()).collect();
        let (mut added, mut beginnings, mut sequence) = (Vec::new(), vec![Vec::new(); size], Vec::new());
        for production in &grammar.productions {
            sequence.clear();
            sequence.push(keys[production.head.index()]);
            sequence.extend(production.steps.iter().map(|step| keys[step.symbol.index()]));
            added.push(catalog.new_rule(&sequence));
            if let Some(first) = production.steps.first().filter(|first| !grammar.is_terminal(first.symbol)) {
                let (own, new) = (
                    &mut beginnings[production.head.index()],
                    (first.symbol, production.steps.get(1).map(|next| next.symbol)),
                );
                if !own.contains(&new) {
                    own.push(new);
                }
            }
        }
        graph.change_rules(&RuleChange { added, removed: Vec::new() }, &catalog);
        let mut sets = Sets::new(grammar.lexicon.terminals.len() + grammar.lexicon.reserved.len());
        let precedences = Precedences::of(&grammar);
        let first = first_sets(&grammar, &beginnings, &mut sets);
        Self {
            precedences,
            grammar,
            sets,
            first,
            catalog,
            graph,
            known: Vec::new(),
            closures: FxHashMap::default(),
            corners: vec![None; size],
            beginnings,
        }
    }

    pub fn initial(&mut self, start: SymbolNumber) -> StateId {
        self.graph.initial(SymbolKey(start.0), &self.catalog)
    }

    /// These two need the core of the state to have been asked for.
    pub fn goto(&self, state: StateId, symbol: SymbolNumber) -> Option<StateId> {
        self.graph.goto(state, SymbolKey(symbol.0))
    }

    pub fn moves(&self, state: StateId) -> impl Iterator<Item = (SymbolNumber, StateId)> {
        self.graph.transitions(state).map(|to| (SymbolNumber(to.symbol.0), to.target))
    }

    /// Whether a state can do nothing but one reduction. That needs no core.
    pub fn is_trivial(&self, state: StateId) -> bool {
        matches!(self.graph.kernel(state)[..], [only] if self.catalog.next(only).is_none() && self.catalog.rule_of(only) != RuleKey::START)
    }

    fn shifts(&mut self, state: StateId) -> Set {
        let symbols = self.graph.transitions(state).map(|to| to.symbol.index());
        self.sets.of(symbols.filter(|&symbol| symbol < self.grammar.lexicon.terminals.len()))
    }

    pub fn core(&mut self, state: StateId) -> Arc<Core> {
        if let Some(Some(known)) = self.known.get(state.index()) {
            return known.clone();
        }
        self.graph.expand(state, &self.catalog);
        let core = Arc::new(self.new_core(state));
        self.known.resize(self.known.len().max(state.index() + 1), None);
        self.known[state.index()].insert(core).clone()
    }

    /// Works out the lookaheads of all nonterminals of a closure at once, by symbol, for [`Core::handed_on`].
    pub fn predict(&mut self, core: &Core, lookaheads: &[Set], predicted: &mut [Set]) {
        for Prediction { symbol, own, heirs_of } in core.predicted.iter() {
            predicted[symbol.index()] =
                heirs_of.iter().fold(*own, |set, &group| self.sets.union(set, lookaheads[group as usize]));
        }
    }

    /// Those of a finished item. Only a start rule can be empty.
    pub fn lookaheads(&self, core: &Core, lookaheads: &[Set], (production, dot): Item) -> Set {
        lookaheads[if dot == 0 { 0 } else { core.group((self.grammar.productions[production].head, dot)) }]
    }

    pub fn contest(&self, core: &Core, lookaheads: &[Set], token: SymbolNumber, can_shift: bool) -> Contest {
        let productions = &self.grammar.productions;
        let has_token = |set: Set| self.sets[set].contains(token.index());
        let mut contest = Contest { can_shift, ..Contest::default() };
        contest
            .reductions
            .extend(core.finished.iter().filter(|&&item| has_token(self.lookaheads(core, lookaheads, item))));
        let key = |(own, dot): Item| (productions[own].head, productions[own].steps[dot - 1].chain);
        for &(own, dot) in core.unfinished.iter().filter(|_| can_shift && !contest.reductions.is_empty()) {
            if has_token(self.first[productions[own].steps[dot].symbol.index()])
                && contest.shifts.iter().all(|&other| key(other) != key((own, dot)))
            {
                contest.shifts.push((own, dot));
            }
        }
        contest
    }

    fn new_core(&mut self, state: StateId) -> Core {
        let (grammar, mut core) =
            (self.grammar.clone(), Core { shifts: self.shifts(state), ..Core::default() });
        let mut seeds: Vec<(Group, SymbolNumber, Option<SymbolNumber>)> = Vec::new();
        for &item in self.graph.kernel(state).iter() {
            let (rule, dot) = (self.catalog.rule_of(item), self.catalog.dot(item));
            let head = if rule == RuleKey::START {
                SymbolNumber::END
            } else {
                grammar.productions[rule.index()].head
            };
            let mut rest = self.catalog.rest(item).map(|key| SymbolNumber(key.0));
            let next = rest.next();
            match next {
                Some(start) if rule == RuleKey::START => {
                    let is_empty = |&own: &usize| grammar.productions[own].steps.is_empty();
                    core.finished.extend(grammar.productions_of(start).filter(is_empty).map(|own| (own, 0)));
                }
                Some(_) => core.unfinished.push((rule.index(), dot)),
                None if rule == RuleKey::START => {}
                None => core.finished.push((rule.index(), dot)),
            }
            if let Err(place) = core.groups.binary_search(&(head, dot)) {
                core.groups.insert(place, (head, dot));
            }
            if let Some(seed) =
                next.filter(|&next| !grammar.is_terminal(next)).map(|next| ((head, dot), next, rest.next()))
                && !seeds.contains(&seed)
            {
                seeds.push(seed);
            }
        }
        let key = |item @ (own, dot): Item| {
            let (production, (level, associativity)) =
                (&grammar.productions[own], self.precedences.at(&grammar, item));
            let labels: Vec<_> = production.steps.iter().map(|step| &grammar.labels[step.label]).collect();
            (dot, production.head, production.dynamic, level, associativity.map(|side| side as u8), labels)
        };
        for item in core.finished.split_off(core.finished.len().min(1)) {
            core.finished.insert(core.finished.partition_point(|&other| key(other) <= key(item)), item);
        }
        let seeds = seeds.into_iter().map(|(group, seed, after)| (core.group(group) as u32, seed, after));
        core.predicted = self.closure(seeds.collect());
        core
    }

    fn closure(&mut self, seeds: Vec<Seed>) -> Arc<[Prediction]> {
        if let Some(known) = self.closures.get(&seeds) {
            return known.clone();
        }
        let mut predicted: Vec<Prediction> = Vec::new();
        for &(group, seed, after) in &seeds {
            for &(symbol, mut own, is_last) in self.corners(seed).iter() {
                if let Some(after) = after.filter(|_| is_last) {
                    own = self.sets.union(own, self.first[after.index()]);
                }
                let place =
                    predicted.binary_search_by_key(&symbol, |own| own.symbol).unwrap_or_else(|place| {
                        predicted.insert(place, Prediction { symbol, own, heirs_of: SmallVec::new() });
                        place
                    });
                let prediction = &mut predicted[place];
                prediction.own = self.sets.union(prediction.own, own);
                if is_last && after.is_none() && !prediction.heirs_of.contains(&group) {
                    prediction.heirs_of.push(group);
                }
            }
        }
        self.closures.entry(seeds).or_insert(predicted.into()).clone()
    }

    fn corners(&mut self, seed: SymbolNumber) -> Arc<[Corner]> {
        if let Some(known) = &self.corners[seed.index()] {
            return known.clone();
        }
        let (mut found, mut pending) = (vec![None; self.corners.len()], vec![(seed, Set::EMPTY, true)]);
        while let Some((symbol, more, is_last)) = pending.pop() {
            let (own, was_last) = found[symbol.index()].unwrap_or((Set::EMPTY, false));
            let now = (self.sets.union(own, more), was_last || is_last);
            if found[symbol.index()].replace(now) != Some(now) {
                pending.extend(self.beginnings[symbol.index()].iter().map(|&(inner, after)| match after {
                    Some(after) => (inner, self.first[after.index()], false),
                    None => (inner, now.0, now.1),
                }));
            }
        }
        let all = (0..)
            .zip(found)
            .filter_map(|(symbol, own)| own.map(|(set, is_last)| (SymbolNumber(symbol), set, is_last)));
        self.corners[seed.index()].insert(all.collect()).clone()
    }
}

fn first_sets(
    grammar: &Prepared,
    beginnings: &[Vec<(SymbolNumber, Option<SymbolNumber>)>],
    sets: &mut Sets,
) -> Vec<Set> {
    let terminals = grammar.lexicon.terminals.len();
    let mut members: Vec<Vec<usize>> = (0..grammar.symbols.len())
        .map(|symbol| if symbol < terminals { vec![symbol] } else { Vec::new() })
        .collect();
    for production in &grammar.productions {
        if let Some(&Step { symbol, reserved, .. }) = production.steps.first() {
            let own = &mut members[production.head.index()];
            if grammar.is_terminal(symbol) {
                own.push(symbol.index());
            }
            if reserved > 0 {
                own.push(terminals + reserved as usize);
            }
        }
    }
    let mut first: Vec<Set> = members.into_iter().map(|own| sets.of(own)).collect();
    loop {
        let before = first.clone();
        for (head, own) in beginnings.iter().enumerate().rev() {
            first[head] =
                own.iter().fold(first[head], |set, (inner, _)| sets.union(set, first[inner.index()]));
        }
        if first == before {
            return first;
        }
    }
}
