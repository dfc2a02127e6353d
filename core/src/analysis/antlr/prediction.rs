//! Which way a decision goes. All its ways are followed through the coming tokens, until one is left or the rest can no longer
//! differ. What that finds is kept as a deterministic automaton.
//!
//! A *general* prediction allows for any stack, so its answers serve every text. An *exact* one starts from the parser's own.
//! A state holds the configurations right after a token, and their closure is only followed where the next token leads.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::contexts::{Context, Contexts};
use super::network::{Decision, Network, State, StateId};
use crate::cfg::SymbolId;
use crate::scan::Token;
use crate::source::{Budget, Result};
use crate::support::Interner;

/// The number of one of the ways of a decision.
pub type Way = u32;

/// How a prediction ends.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    Only(Way),
    /// The first of several that a general prediction cannot tell apart.
    First(Way),
    /// The same where the first may be wrong: the tokens stop fitting, or the text ends, where a way that reads `EOF` goes
    /// before one that has ended.
    Unsure,
    /// None takes the tokens. This is the first that had come to the end of its rule, if any had.
    None(Option<Way>),
}

#[derive(Clone, Copy)]
enum Move {
    Go(u32),
    Stop(Verdict),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Configuration {
    state: StateId,
    way: Way,
    context: Context,
    /// Whether it has returned from the rule of the decision.
    has_left: bool,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Lookahead {
    /// Sorted, with one for each state and way.
    configurations: Arc<[Configuration]>,
    is_exact: bool,
    /// The first of the ways that ended the parse last.
    ended: Option<Way>,
}

#[derive(Clone)]
pub struct Predictor {
    start: SymbolId,
    terminals: usize,
    pub contexts: Contexts,
    lookaheads: Interner<Lookahead>,
    moves: FxHashMap<(u32, SymbolId), Move>,
    /// By decision and precedence: the first state of a general prediction, and its moves by terminal.
    beginnings: Vec<Vec<(u32, Vec<Option<Move>>)>>,
    /// How many configurations all states have.
    configurations: usize,
    /// Kept for its memory.
    seen: FxHashSet<(StateId, Context, Way)>,
}

/// What the configurations of a state come to with one token.
#[derive(Default)]
struct Step {
    moved: Vec<Configuration>,
    /// The first way that can leave its rule.
    leaving: Option<Way>,
    /// The first that can end the parse before the token, and how many can.
    ending: Option<Way>,
    endings: usize,
}

fn keep_first(first: &mut Option<Way>, way: Way) {
    *first = Some(first.map_or(way, |known| known.min(way)));
}

impl Predictor {
    pub fn new(network: &Network, start: SymbolId, terminals: usize) -> Self {
        Self {
            start,
            terminals,
            contexts: Contexts::default(),
            lookaheads: Interner::beginning_with(Lookahead::default()),
            moves: FxHashMap::default(),
            beginnings: vec![Vec::new(); network.decisions.len()],
            configurations: 0,
            seen: FxHashSet::default(),
        }
    }

    /// About how many entries it holds.
    pub fn size(&self) -> usize {
        self.contexts.size() + self.moves.len() + self.configurations
    }

    /// `tokens` end with the end of the text. Also gives how many of them it has passed.
    #[inline]
    pub fn general(
        &mut self,
        network: &Network,
        decision: u32,
        precedence: u32,
        tokens: &[Token],
        budget: &Budget,
    ) -> Result<(Verdict, usize)> {
        let known = self.beginnings[decision as usize].get(precedence as usize);
        let first = match known.and_then(|(_, moves)| *moves.get(tokens[0].symbol.index())?) {
            Some(known) => known,
            None => self.learn_beginning(network, decision, precedence, tokens[0].symbol),
        };
        match first {
            Move::Stop(verdict) => Ok((verdict, 0)),
            Move::Go(state) => self.follow(network, state, (tokens, 1), budget),
        }
    }

    pub fn exact(
        &mut self,
        network: &Network,
        (decision, precedence, context): (u32, u32, Context),
        tokens: &[Token],
        budget: &Budget,
    ) -> Result<(Verdict, usize)> {
        let own = &network.decisions[decision as usize];
        let allowed = (0..).zip(&own.ways).filter(|&(way, _)| allows(own, way, precedence));
        let configuration = |(way, &state)| Configuration {
            state: network.significant(state),
            way,
            context,
            has_left: false,
        };
        let state = self.number(allowed.map(configuration).collect(), true, None);
        self.follow(network, state, (tokens, 0), budget)
    }

    fn follow(
        &mut self,
        network: &Network,
        mut state: u32,
        (tokens, mut at): (&[Token], usize),
        budget: &Budget,
    ) -> Result<(Verdict, usize)> {
        loop {
            let terminal = tokens[at].symbol;
            let next = match self.moves.get(&(state, terminal)) {
                Some(&known) => known,
                None => {
                    budget.check_forest(self.size())?;
                    let new = self.learn(network, state, terminal, false);
                    self.moves.insert((state, terminal), new);
                    new
                }
            };
            match next {
                Move::Go(next) => (state, at) = (next, at + 1),
                Move::Stop(verdict) => return Ok((verdict, at)),
            }
        }
    }

    #[cold]
    fn learn_beginning(
        &mut self,
        network: &Network,
        decision: u32,
        precedence: u32,
        terminal: SymbolId,
    ) -> Move {
        let (all, place) = (&mut self.beginnings[decision as usize], precedence as usize);
        all.resize(all.len().max(place + 1), (0, Vec::new()));
        if all[place].1.is_empty() {
            let state = self.number(
                beginning(network, &network.decisions[decision as usize], precedence),
                false,
                None,
            );
            self.beginnings[decision as usize][place] = (state, vec![None; self.terminals]);
        }
        let learned = self.learn(network, self.beginnings[decision as usize][place].0, terminal, true);
        if let Some(cell) = self.beginnings[decision as usize][place].1.get_mut(terminal.index()) {
            *cell = Some(learned);
        }
        learned
    }

    fn number(&mut self, configurations: Vec<Configuration>, is_exact: bool, ended: Option<Way>) -> u32 {
        let (known, count) = (self.lookaheads.count(), configurations.len());
        let number =
            self.lookaheads.number(Lookahead { configurations: configurations.into(), is_exact, ended });
        self.configurations += (self.lookaheads.count() - known) * count;
        number
    }

    #[cold]
    fn learn(&mut self, network: &Network, state: u32, terminal: SymbolId, is_first: bool) -> Move {
        let Lookahead { configurations, is_exact, ended } = self.lookaheads[state].clone();
        let step = self.step(network, configurations.to_vec(), Some(terminal));
        let ended = step.ending.or(ended).filter(|_| is_exact);
        if terminal == SymbolId::END {
            return Move::Stop(self.at_end(network, step, is_exact, ended));
        }
        let moved = self.merged(step.moved);
        let ways = || moved.iter().map(|own| own.way).chain(ended);
        let Some(first) = ways().min() else {
            // ANTLR looks for a conflict after the closure, and so has met one that would have shown only now.
            let closure = self.step(network, configurations.to_vec(), None).moved;
            let is_unsure = !is_exact && !is_first && is_conflict(&self.merged(closure));
            return Move::Stop(if is_unsure { Verdict::Unsure } else { Verdict::None(step.leaving) });
        };
        if ways().all(|way| way == first) {
            return Move::Stop(Verdict::Only(first));
        }
        if is_exact {
            let is_settled =
                |all: &[Configuration]| all.iter().all(|own| is_outdone(own, all, |way| way == first));
            if ended.is_none_or(|way| way == first) && by_state(&moved).all(is_settled) {
                return Move::Stop(Verdict::Only(first));
            }
        } else if is_conflict(&moved) {
            return Move::Stop(Verdict::First(first));
        }
        Move::Go(self.number(moved, is_exact, ended))
    }

    /// `step` has read `EOF` once. Any further one is still the same token.
    fn at_end(&mut self, network: &Network, step: Step, is_exact: bool, ended: Option<Way>) -> Verdict {
        let (mut moved, mut after, mut endings, mut seen) =
            (step.moved, None, step.endings, FxHashSet::default());
        while !moved.is_empty() {
            let further = self.step(network, moved, Some(SymbolId::END));
            further.ending.into_iter().for_each(|way| keep_first(&mut after, way));
            endings += further.endings;
            moved = further.moved.into_iter().filter(|&own| seen.insert(own)).collect();
        }
        match after.or(ended).or(step.ending) {
            Some(way) if is_exact || endings == 1 => Verdict::Only(way),
            Some(_) => Verdict::Unsure,
            None => Verdict::None(step.leaving),
        }
    }

    /// Without a terminal, it gives the closure: the configurations that wait for a token, and those that have ended.
    fn step(
        &mut self,
        network: &Network,
        mut pending: Vec<Configuration>,
        terminal: Option<SymbolId>,
    ) -> Step {
        let (mut step, mut ending_ways) = (Step::default(), FxHashSet::default());
        self.seen.clear();
        for own in pending.iter().filter(|own| own.has_left) {
            keep_first(&mut step.leaving, own.way);
        }
        while let Some(own) = pending.pop() {
            let at = |state: StateId| Configuration { state: network.significant(state), ..own };
            match network.state(own.state) {
                State::Token(..) | State::Set(..) | State::End(..) | State::Exit if terminal.is_none() => {
                    step.moved.push(own)
                }
                State::Token(wanted, next) if Some(wanted) == terminal => step.moved.push(at(next)),
                State::Set(set, next)
                    if let Some(terminal) = terminal
                        && let Some(Some(_)) = network.sets[set as usize].get(terminal.index()) =>
                {
                    step.moved.push(at(next))
                }
                State::End(_, next) if terminal == Some(SymbolId::END) => step.moved.push(at(next)),
                State::Token(..) | State::Set(..) | State::End(..) | State::Build(..) => {}
                State::Call { callee, .. }
                    if let Some((first, terminal)) =
                        network.callees[callee.index()].first.as_ref().zip(terminal)
                        && !first.contains(terminal.index()) => {}
                _ if !self.seen.insert((own.state, own.context, own.way)) => {}
                State::Call { callee, next, .. } => {
                    let context = self.contexts.push(network.significant(next), own.context);
                    pending.push(Configuration { context, ..at(network.callees[callee.index()].entry) });
                }
                State::Choice(decision) => {
                    let Decision { ways, operators } = &network.decisions[decision as usize];
                    let returns = self.contexts.returns(own.context);
                    // An operand leaves its operators to the loop that it returns to.
                    let is_operand = operators.is_some()
                        && !returns.is_empty()
                        && returns.iter().all(|&(state, _)| state == own.state);
                    pending
                        .extend(ways[if is_operand { ways.len() - 1 } else { 0 }..].iter().copied().map(at));
                }
                State::Exit => drop(ending_ways.insert(own.way)),
                State::Return(head) if own.context == Context::ANY => {
                    let follows = &network.callees[head.index()].follows;
                    keep_first(&mut step.leaving, own.way);
                    if head == self.start || follows.is_empty() {
                        pending.push(at(StateId::EXIT));
                    }
                    pending.extend(follows.iter().map(|&(state, _)| Configuration {
                        state,
                        has_left: true,
                        ..own
                    }));
                }
                State::Return(_) => {
                    for &(state, context) in self.contexts.returns(own.context) {
                        pending.push(Configuration { state, context, ..own });
                    }
                }
            }
        }
        Step { ending: ending_ways.iter().copied().min(), endings: ending_ways.len(), ..step }
    }

    fn merged(&mut self, mut all: Vec<Configuration>) -> Vec<Configuration> {
        all.sort_unstable();
        all.dedup_by(|later, earlier| {
            let is_same = (later.state, later.way) == (earlier.state, earlier.way);
            if is_same {
                earlier.context = self.contexts.union(earlier.context, later.context);
                earlier.has_left |= later.has_left;
            }
            is_same
        });
        all
    }
}

/// From the same state and stacks, one of some ways does all that a configuration does.
fn is_outdone(own: &Configuration, of_state: &[Configuration], by: impl Fn(Way) -> bool) -> bool {
    of_state.iter().any(|other| other.context == own.context && by(other.way))
}

fn by_state(sorted: &[Configuration]) -> impl Iterator<Item = &[Configuration]> {
    sorted.chunk_by(|one, other| one.state == other.state)
}

/// Whether a general prediction gives up: no state has a single way, and in some state two ways cannot differ any more.
fn is_conflict(sorted: &[Configuration]) -> bool {
    by_state(sorted).all(|all| all.len() > 1)
        && by_state(sorted).any(|all| all.iter().any(|own| is_outdone(own, all, |way| way < own.way)))
}

/// Whether a way is open in a rule that was called with a precedence.
fn allows(decision: &Decision, way: Way, precedence: u32) -> bool {
    let own = decision.operators.as_ref().and_then(|(_, precedences)| precedences.get(way as usize));
    own.is_none_or(|&own| own >= precedence)
}

/// The configurations that a general prediction starts from.
///
/// An operand that leaves the loop over operators comes back to it, where the same operators would rival those that it can
/// take itself. So that way only has the operators that it cannot take, and what follows the rule elsewhere.
fn beginning(network: &Network, decision: &Decision, precedence: u32) -> Vec<Configuration> {
    let configuration = |way, state, has_left| Configuration {
        state: network.significant(state),
        way,
        context: Context::ANY,
        has_left,
    };
    let ways = (0..).zip(decision.ways.iter().copied());
    let Some((head, precedences)) = &decision.operators else {
        return ways.map(|(way, state)| configuration(way, state, false)).collect();
    };
    let exit = precedences.len() as Way;
    let mut all = Vec::new();
    for (way, state) in ways.take(precedences.len()) {
        let is_allowed = allows(decision, way, precedence);
        all.push(configuration(if is_allowed { way } else { exit }, state, !is_allowed));
    }
    let others = network.callees[head.index()].follows.iter().filter(|(_, is_operand)| !is_operand);
    all.extend(others.map(|&(state, _)| configuration(exit, state, true)));
    all.push(configuration(exit, StateId::EXIT, true));
    all
}
