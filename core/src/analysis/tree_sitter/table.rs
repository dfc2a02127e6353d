//! tree-sitter's table: canonical LR(1) (Knuth 1965). It has up to millions of states, and a parse makes only those it meets.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::cores::{Core, Cores};
use super::lexer::{Lexer, Mode};
use super::likeness::Likeness;
use super::sets::Set;
use crate::notation::tree_sitter::{Prepared, Symbol, SymbolNumber};
use crate::support::id;
use crate::table::StateId;

id! {
    /// A state of one [`Table`].
    Number
}

#[derive(Clone)]
pub struct Table {
    pub cores: Cores,
    likeness: Likeness,
    states: Vec<State>,
    numbers: FxHashMap<(Identity, Arc<[Set]>), Number>,
    gotos: FxHashMap<(Number, SymbolNumber), Option<Number>>,
    cells: FxHashMap<(Number, SymbolNumber), Cell>,
    /// The state before an extra that is no single token, and the tokens that may come anywhere.
    before_extra: Option<Number>,
    anywhere: Set,
    /// By symbol: whether tree-sitter makes no node for it where it is one other symbol.
    is_passed_over: Vec<bool>,
}

/// What tells two states with the same lookaheads apart.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Identity {
    Like(u32),
    Only(StateId),
}

#[derive(Clone)]
struct State {
    id: StateId,
    core: Arc<Core>,
    lookaheads: Arc<[Set]>,
    context: Option<Context>,
}

/// What a state tells the lexer.
#[derive(Clone, Copy)]
pub struct Context {
    pub allowed: Set,
    pub reserved: Set,
    pub mode: Mode,
}

#[derive(Clone)]
pub struct Cell {
    pub reductions: SmallVec<[u32; 4]>,
    pub last: Option<Last>,
}

/// What a cell does after its reductions.
#[derive(Clone, Copy)]
pub enum Last {
    Shift(Number),
    Extra,
    Accept,
}

impl Table {
    pub fn new(grammar: Arc<Prepared>) -> Self {
        let cores = Cores::new(grammar.clone());
        // About what the tests of a grammar need.
        let room = 4 * grammar.productions.len();
        let mut table = Self {
            likeness: Likeness::new(&grammar, &cores.precedences),
            is_passed_over: passed_over(&grammar),
            cores,
            states: Vec::with_capacity(room),
            numbers: FxHashMap::with_capacity_and_hasher(room, FxBuildHasher),
            gotos: FxHashMap::with_capacity_and_hasher(room, FxBuildHasher),
            cells: FxHashMap::with_capacity_and_hasher(room, FxBuildHasher),
            before_extra: None,
            anywhere: Set::EMPTY,
        };
        table.before_extra =
            grammar.long_extras.map(|extras| table.initial(extras, SymbolNumber::END_OF_EXTRA));
        for extra in &grammar.extras {
            table.anywhere = table.cores.sets.union(table.anywhere, table.cores.first[extra.index()]);
        }
        table
    }

    pub fn initial(&mut self, start: SymbolNumber, end: SymbolNumber) -> Number {
        let (id, lookaheads) = (self.cores.initial(start), self.cores.sets.of([end.index()]));
        self.number(id, [lookaheads].into())
    }

    fn number(&mut self, id: StateId, lookaheads: Arc<[Set]>) -> Number {
        let core = self.cores.core(id);
        let identity =
            self.likeness.number(&self.cores.grammar, id, &core).map_or(Identity::Only(id), Identity::Like);
        *self.numbers.entry((identity, lookaheads.clone())).or_insert_with(|| {
            self.states.push(State { id, core, lookaheads, context: None });
            Number::new(self.states.len() - 1)
        })
    }

    pub fn goto(&mut self, state: Number, symbol: SymbolNumber) -> Option<Number> {
        if let Some(&known) = self.gotos.get(&(state, symbol)) {
            return known;
        }
        let target = self.cores.goto(self.states[state.index()].id, symbol).map(|target| {
            let (State { core, lookaheads, .. }, next) =
                (&self.states[state.index()], self.cores.core(target));
            let sets = &mut self.cores.sets;
            let carry = |&group| {
                let mut inherited = Set::EMPTY;
                let own = core.sources(group, &mut |at| inherited = sets.union(inherited, lookaheads[at]));
                sets.union(own, inherited)
            };
            let carried = next.groups.iter().map(carry).collect();
            self.number(target, carried)
        });
        self.gotos.insert((state, symbol), target);
        target
    }

    pub fn cell(&mut self, state: Number, token: SymbolNumber) -> Cell {
        if let Some(known) = self.cells.get(&(state, token)) {
            return known.clone();
        }
        let cell = self.new_cell(state, token);
        self.cells.insert((state, token), cell.clone());
        cell
    }

    fn new_cell(&mut self, state: Number, token: SymbolNumber) -> Cell {
        let State { id, core, lookaheads, .. } = &self.states[state.index()];
        let contest = self.cores.contest(core, lookaheads, token, self.cores.goto(*id, token).is_some());
        let decision = self.cores.precedences.decide(&self.cores.grammar, &contest);
        let last = if token == SymbolNumber::END && core.accepts() {
            Some(Last::Accept)
        } else if decision.shifts {
            self.goto(state, token).map(Last::Shift)
        } else if !decision.reductions.is_empty() {
            None
        } else if let Some(inside) = self.before_extra.and_then(|before| self.goto(before, token)) {
            Some(Last::Shift(inside))
        } else {
            self.cores.grammar.extras.contains(&token).then_some(Last::Extra)
        };
        Cell {
            reductions: decision.reductions.into_iter().map(|(production, _)| production as u32).collect(),
            last,
        }
    }

    /// The production that a state reduces whatever comes, if tree-sitter has taken the state out of its table for that.
    pub fn passes_over(&self, state: Number) -> Option<usize> {
        let State { id, core, .. } = &self.states[state.index()];
        let (&(number, length), grammar) =
            (core.finished.first().filter(|_| self.cores.is_trivial(*id))?, &self.cores.grammar);
        let production = &grammar.productions[number];
        let is_plain = length == 1
            && production.steps[0].label == 0
            && !self.likeness.has_fields[production.steps[0].symbol.index()];
        (is_plain && self.is_passed_over[production.head.index()]).then_some(number)
    }

    pub fn context(&mut self, state: Number, lexer: &mut Lexer) -> Context {
        let State { id, core, lookaheads, context } = &self.states[state.index()];
        if let Some(known) = *context {
            return known;
        }
        let (id, core, lookaheads, grammar) =
            (*id, core.clone(), lookaheads.clone(), self.cores.grammar.clone());
        let mut allowed = self.cores.sets.union(core.shifts, self.anywhere);
        if core.accepts() {
            allowed = self.cores.sets.union(allowed, lookaheads[0]);
        }
        // Where the word can come for several reasons, the set that is declared last counts.
        let mut reserved = None;
        let word = grammar.lexicon.word.unwrap_or(SymbolNumber::END_OF_EXTRA);
        for &item in &core.finished {
            let own = self.cores.lookaheads(&core, &lookaheads, item);
            allowed = self.cores.sets.union(allowed, own);
            let members = &self.cores.sets[own];
            if members.contains(word.index()) {
                reserved = reserved
                    .max(members.maximum().map(|last| last.saturating_sub(grammar.lexicon.terminals.len())));
            }
        }
        if let Some(after) = self.cores.goto(id, word).map(|after| self.cores.core(after)) {
            let items = after.finished.iter().chain(&after.unfinished);
            reserved = reserved.max(
                items.map(|&(own, dot)| grammar.productions[own].steps[dot - 1].reserved as usize).max(),
            );
        }
        let words = reserved.and_then(|set| grammar.lexicon.reserved.get(set));
        let reserved = self.cores.sets.of(words.into_iter().flatten().map(|word| word.index()));
        let wanted = self.cores.sets.union(allowed, reserved);
        let context = Context { allowed, reserved, mode: lexer.mode(&self.cores.sets[wanted]) };
        *self.states[state.index()].context.insert(context)
    }

    /// The tokens that extras begin with.
    pub fn anywhere(&self) -> &FixedBitSet {
        self.set(self.anywhere)
    }

    pub fn set(&self, set: Set) -> &FixedBitSet {
        &self.cores.sets[set]
    }
}

/// tree-sitter has no states for such reductions. No tree shows that, but it bears on which of two trees is taken.
fn passed_over(grammar: &Prepared) -> Vec<bool> {
    let is_plain = |symbol: &Symbol| !symbol.is_named && !symbol.is_supertype;
    let mut all: Vec<bool> =
        grammar.symbols.iter().map(|own| is_plain(own) && grammar.long_extras.is_none()).collect();
    for step in grammar.productions.iter().flat_map(|production| &production.steps) {
        all[step.symbol.index()] &= grammar.labels[step.label].alias.is_none();
    }
    all
}
