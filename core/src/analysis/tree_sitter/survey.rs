//! Every contest of tree-sitter's table, found without that table.
//!
//! LALR(1) lookaheads show where actions may compete. One reduction against a shift is a contest of some LR(1) state too.
//! For the other cells, states are told apart by just the lookaheads that can reach those (after Denny and Malloy 2010).
//! They are visited in tree-sitter's order, since it blames a repetition on the rules of the first way there.

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::cores::{Core, Cores};
use super::precedences::{Contest, Decision};
use super::sets::Set;
use crate::notation::tree_sitter::{Kind, Prepared, SymbolNumber};
use crate::source::{Activity, Budget, Error, Result};
use crate::table::StateId;

/// A refined state is far smaller than one of the engine's, so that the state limit allows this many for each.
const REFINEMENTS: usize = 50;

#[derive(Default)]
pub struct Survey {
    /// Each once, with how the grammar's precedences decide it.
    pub contests: Vec<(Contest, Decision)>,
    /// Those that they leave open, in the order in which tree-sitter meets them.
    pub conflicts: Vec<Conflict>,
    /// The rules of an extra that may both end and go on somewhere.
    pub endless_extras: Vec<SymbolNumber>,
}

pub struct Conflict {
    pub contest: usize,
    /// Sorted. An entry of `conflicts` with just these allows it.
    pub rules: Vec<SymbolNumber>,
    pub before: Vec<SymbolNumber>,
    pub token: SymbolNumber,
}

/// A state of the LR(0) graph. Those that only make one reduction have none.
struct Node {
    id: StateId,
    core: Arc<Core>,
    moves: Vec<(SymbolNumber, u32)>,
    /// By group: the lookaheads of LALR(1), and those that tell its LR(1) states apart.
    lookaheads: Vec<Set>,
    masks: Vec<Set>,
    /// The tokens whose cells have to be looked at in each of those.
    doubtful: Vec<SymbolNumber>,
}

/// The LR(1) states of a node that agree within its masks.
struct Refined {
    node: usize,
    lookaheads: Arc<[Set]>,
    /// The first way to it.
    way: Option<(usize, SymbolNumber)>,
}

struct Search<'a> {
    cores: Cores,
    budget: &'a Budget,
    /// The first few are where parses begin.
    nodes: Vec<Node>,
    roots: usize,
    /// By symbol, for the node at hand.
    predicted: Vec<Set>,
    numbers: FxHashMap<Contest, usize>,
    survey: Survey,
}

impl Survey {
    pub fn new(grammar: Arc<Prepared>, budget: &Budget) -> Result<Self> {
        grammar.has_parser()?;
        let mut search = Search {
            predicted: vec![Set::EMPTY; grammar.symbols.len()],
            cores: Cores::new(grammar),
            budget,
            nodes: Vec::new(),
            roots: 0,
            numbers: FxHashMap::default(),
            survey: Self::default(),
        };
        search.find_nodes()?;
        search.find_lookaheads()?;
        for node in 0..search.nodes.len() {
            budget.check()?;
            search.examine(node);
        }
        search.spread_masks()?;
        search.refine()?;
        Ok(search.survey)
    }
}

fn too_large(limit: usize) -> Error {
    Error::new(format!("tree-sitter's table has more than {limit} states, so its conflicts are not known"))
        .hint("`:set state-limit N` raises the limit")
}

impl Search<'_> {
    fn add_node(&mut self, id: StateId) -> Option<u32> {
        if self.cores.is_trivial(id) {
            return None;
        }
        let core = self.cores.core(id);
        let lookaheads = vec![Set::EMPTY; core.groups.len()];
        self.nodes.push(Node {
            id,
            core,
            moves: Vec::new(),
            masks: lookaheads.clone(),
            lookaheads,
            doubtful: Vec::new(),
        });
        Some(self.nodes.len() as u32 - 1)
    }

    fn find_nodes(&mut self) -> Result<()> {
        let grammar = self.cores.grammar.clone();
        for (start, end) in
            [(grammar.start, SymbolNumber::END), (grammar.long_extras, SymbolNumber::END_OF_EXTRA)]
        {
            if let Some(root) =
                start.map(|start| self.cores.initial(start)).and_then(|root| self.add_node(root))
            {
                self.nodes[root as usize].lookaheads[0] = self.cores.sets.of([end.index()]);
                self.roots += 1;
            }
        }
        let (mut known, mut done): (Vec<Option<Option<u32>>>, _) = (Vec::new(), 0);
        while let Some(node) = self.nodes.get(done) {
            self.budget.report(Activity::Table, self.nodes.len())?;
            if self.nodes.len() > self.budget.limits.states {
                return Err(too_large(self.budget.limits.states));
            }
            let mut moves = Vec::new();
            let mut all: Vec<_> = self.cores.moves(node.id).collect();
            all.retain(|&(_, target)| known.get(target.index()) != Some(&Some(None)));
            all.sort_unstable();
            for (symbol, target) in all {
                // An extra is entered by its first token, and is not reduced any further.
                if done > 0 && done < self.roots && !grammar.is_terminal(symbol) {
                    continue;
                }
                known.resize(known.len().max(target.index() + 1), None);
                if let Some(number) = *known[target.index()].get_or_insert_with(|| self.add_node(target)) {
                    moves.push((symbol, number));
                }
            }
            self.nodes[done].moves = moves;
            done += 1;
        }
        Ok(())
    }

    fn find_lookaheads(&mut self) -> Result<()> {
        let mut is_pending = vec![true; self.nodes.len()];
        let mut pending: VecDeque<usize> = (0..self.nodes.len()).collect();
        while let Some(number) = pending.pop_front() {
            self.budget.check()?;
            is_pending[number] = false;
            let (core, lookaheads) = (self.nodes[number].core.clone(), self.nodes[number].lookaheads.clone());
            self.cores.predict(&core, &lookaheads, &mut self.predicted);
            for at in 0..self.nodes[number].moves.len() {
                let target = self.nodes[number].moves[at].1 as usize;
                let Node { core: next, lookaheads: theirs, .. } = &mut self.nodes[target];
                for (&group, set) in next.groups.iter().zip(theirs) {
                    let carried = core.handed_on(group, &lookaheads, &self.predicted);
                    let grown = self.cores.sets.union(*set, carried);
                    if std::mem::replace(set, grown) != grown
                        && !std::mem::replace(&mut is_pending[target], true)
                    {
                        pending.push_back(target);
                    }
                }
            }
        }
        Ok(())
    }

    fn number(&mut self, contest: Contest) -> usize {
        *self.numbers.entry(contest).or_insert_with_key(|contest| {
            self.survey
                .contests
                .push((contest.clone(), self.cores.precedences.decide(&self.cores.grammar, contest)));
            self.survey.contests.len() - 1
        })
    }

    /// Notes the contests of a node that are the same in all its LR(1) states, and sets its masks for the others.
    fn examine(&mut self, number: usize) {
        let Node { core, lookaheads, .. } = &self.nodes[number];
        if core.finished.is_empty() {
            return;
        }
        let (core, lookaheads, grammar) = (core.clone(), lookaheads.clone(), self.cores.grammar.clone());
        let shifts = core.shifts;
        let (mut wanted, mut contested) = (shifts, Set::EMPTY);
        for &item in &core.finished {
            let own = self.cores.lookaheads(&core, &lookaheads, item);
            let shared = self.cores.sets.intersection(wanted, own);
            (wanted, contested) =
                (self.cores.sets.union(wanted, own), self.cores.sets.union(contested, shared));
            if shifts != Set::EMPTY && self.cores.sets[own].contains(SymbolNumber::END_OF_EXTRA.index()) {
                self.survey.endless_extras.push(grammar.productions[item.0].head);
            }
        }
        let mut blames_list = false;
        let tokens =
            self.cores.sets[contested].ones().filter(|&token| token < grammar.lexicon.terminals.len());
        for token in tokens.map(SymbolNumber::new).collect::<Vec<_>>() {
            let can_shift = self.cores.sets[shifts].contains(token.index());
            let contest = self.cores.contest(&core, &lookaheads, token, can_shift);
            let has_list = contest
                .items()
                .any(|(own, _)| grammar.symbol(grammar.productions[own].head).kind == Kind::List);
            let is_certain = contest.reductions.len() == 1 && {
                let contest = self.number(contest);
                !self.survey.contests[contest].1.is_conflict()
            };
            if !is_certain {
                self.nodes[number].doubtful.push(token);
                blames_list |= has_list;
            }
        }
        let node = &mut self.nodes[number];
        if blames_list {
            node.masks.fill(self.cores.sets.everything());
        } else {
            let mask = self.cores.sets.of(node.doubtful.iter().map(|token| token.index()));
            for &(own, dot) in core.finished.iter().filter(|&&(_, dot)| dot > 0) {
                node.masks[core.group((grammar.productions[own].head, dot))] = mask;
            }
        }
    }

    /// A lookahead matters to a group if that hands it on to one to which it matters.
    fn spread_masks(&mut self) -> Result<()> {
        let mut sources = vec![Vec::new(); self.nodes.len()];
        for (number, node) in (0u32..).zip(&self.nodes) {
            node.moves.iter().for_each(|&(_, target)| sources[target as usize].push(number));
        }
        let mut is_pending: Vec<bool> = self.nodes.iter().map(|node| !node.doubtful.is_empty()).collect();
        let mut pending: VecDeque<usize> =
            (0..self.nodes.len()).rev().filter(|&node| is_pending[node]).collect();
        while let Some(number) = pending.pop_front() {
            self.budget.check()?;
            is_pending[number] = false;
            let (core, masks) = (self.nodes[number].core.clone(), self.nodes[number].masks.clone());
            for (&group, &mask) in core.groups.iter().zip(&masks).filter(|&(_, &mask)| mask != Set::EMPTY) {
                for source in sources[number].iter().map(|&source| source as usize) {
                    let Node { core: before, masks, .. } = &mut self.nodes[source];
                    let mask = self.cores.sets.difference(mask, before.sources(group, &mut |_| {}));
                    before.sources(group, &mut |at| {
                        let grown = self.cores.sets.union(masks[at], mask);
                        if std::mem::replace(&mut masks[at], grown) != grown
                            && !std::mem::replace(&mut is_pending[source], true)
                        {
                            pending.push_back(source);
                        }
                    });
                }
            }
        }
        Ok(())
    }

    fn refine(&mut self) -> Result<()> {
        let root =
            |node: usize| Refined { node, lookaheads: self.nodes[node].lookaheads[..].into(), way: None };
        let mut states: Vec<Refined> = (0..self.roots).map(root).collect();
        let mut seen: Vec<FxHashSet<Arc<[Set]>>> = vec![FxHashSet::default(); self.nodes.len()];
        let (mut met, mut carried, mut done) = (FxHashSet::default(), Vec::new(), 0);
        while let Some(Refined { node, lookaheads, .. }) = states.get(done) {
            let (node, lookaheads, limit) =
                (*node, lookaheads.clone(), REFINEMENTS * self.budget.limits.states);
            self.budget.report(Activity::Table, states.len())?;
            if states.len() > limit {
                return Err(too_large(limit));
            }
            for at in 0..self.nodes[node].doubtful.len() {
                self.decide(&states, done, self.nodes[node].doubtful[at], &mut met);
            }
            let Node { core: own, moves, .. } = &self.nodes[node];
            self.cores.predict(own, &lookaheads, &mut self.predicted);
            for &(symbol, target) in moves {
                let Node { core, masks, .. } = &self.nodes[target as usize];
                carried.clear();
                for (&group, &mask) in core.groups.iter().zip(masks) {
                    let set = if mask == Set::EMPTY {
                        mask
                    } else {
                        own.handed_on(group, &lookaheads, &self.predicted)
                    };
                    carried.push(self.cores.sets.intersection(set, mask));
                }
                if !seen[target as usize].contains(&carried[..]) {
                    let lookaheads = Arc::<[Set]>::from(&carried[..]);
                    seen[target as usize].insert(lookaheads.clone());
                    states.push(Refined { node: target as usize, lookaheads, way: Some((done, symbol)) });
                }
            }
            done += 1;
        }
        Ok(())
    }

    /// Looks at one cell. `met` has each contest so far with the rules that were blamed for it.
    fn decide(
        &mut self,
        states: &[Refined],
        state: usize,
        token: SymbolNumber,
        met: &mut FxHashSet<(usize, Vec<SymbolNumber>)>,
    ) {
        let Node { id, core, .. } = &self.nodes[states[state].node];
        let can_shift = self.cores.goto(*id, token).is_some();
        let contest = self.cores.contest(core, &states[state].lookaheads, token, can_shift);
        if contest.reductions.len() + usize::from(can_shift) < 2 {
            return;
        }
        let number = self.number(contest);
        let ((contest, decision), grammar) = (&self.survey.contests[number], self.cores.grammar.clone());
        if !decision.is_conflict() {
            return;
        }
        let way_back = || std::iter::successors(Some(&states[state]), |own| Some(&states[own.way?.0]));
        let is_list = |symbol: SymbolNumber| grammar.symbol(symbol).kind == Kind::List;
        let mut rules = Vec::new();
        for head in contest.blamed(decision).map(|(own, _)| grammar.productions[own].head) {
            if !is_list(head) {
                rules.push(head);
            } else if let Some(after) =
                way_back().find_map(|own| self.cores.goto(self.nodes[own.node].id, head))
            {
                let users = self.cores.core(after).groups.clone().into_iter().map(|(user, _)| user);
                rules.extend(users.filter(|&user| !is_list(user) && user != SymbolNumber::END));
            }
        }
        rules.sort_unstable();
        rules.dedup();
        if met.insert((number, rules.clone())) {
            let mut before: Vec<SymbolNumber> = way_back().filter_map(|own| Some(own.way?.1)).collect();
            before.reverse();
            self.survey.conflicts.push(Conflict { contest: number, rules, before, token });
        }
    }
}
