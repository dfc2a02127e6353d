//! IELR(1), after Denny and Malloy (2010): LALR(1) with just those states split whose merging changes what the parser does.
//!
//! Each conflict is traced back through the states before it, as annotations that say which of their kernel items decide it.
//! The states are then built again, and two with one core are merged only if every annotation comes out alike for them.

use std::cmp::Ordering;
use std::collections::VecDeque;

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::automaton::{Automaton, Dotted, Number, State};
use crate::cfg::{RuleId, SymbolId, Syntax};
use crate::grammar::Associativity;
use crate::source::{Budget, Result};

/// One state and one token with several actions, before precedences.
struct Conflict {
    token: usize,
    shifts: bool,
    rules: Vec<RuleId>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Outcome {
    Shift,
    Reduce(usize),
    Error,
}

/// When a reduction takes part in a conflict, as seen from a state on the way to that.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Condition {
    Always,
    /// If one of these kernel items has the token as a lookahead.
    Through(Vec<usize>),
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Annotation {
    conflict: usize,
    /// One for each rule of the conflict.
    conditions: Vec<Condition>,
}

/// By kernel item.
type Lookaheads = Vec<FixedBitSet>;

/// Each state with the state of `lalr` that is its core. They have kernels and transitions, and nothing else.
pub fn split(lalr: &Automaton, budget: &Budget) -> Result<Vec<(Number, State)>> {
    let mut annotated = Annotated::new(lalr, budget)?;
    annotated.annotate(budget)?;
    let mut splitter = Splitter::new(&annotated);
    let mut pending = VecDeque::from(breadth_first(lalr));
    while let Some(state) = pending.pop_front() {
        budget.check()?;
        let known = splitter.states.len();
        for transition in 0..splitter.states[state.index()].transitions.len() {
            splitter.follow(state, transition);
        }
        pending.extend((known..splitter.states.len()).map(Number::new));
    }
    let finish = |Split { core, transitions, .. }| {
        (core, State { kernel: lalr.state(core).kernel.clone(), transitions, ..State::default() })
    };
    Ok(splitter.states.into_iter().map(finish).collect())
}

/// With terminals before nonterminals, as Bison has them. Which states are merged can depend on the order.
fn breadth_first(automaton: &Automaton) -> Vec<Number> {
    let (mut order, mut seen) = (vec![Number(0)], FixedBitSet::with_capacity(automaton.states.len()));
    for at in 0..automaton.states.len() {
        let targets = automaton.state(order[at]).transitions.iter().map(|&(_, target)| target);
        order.extend(targets.filter(|target| !seen.put(target.index())));
    }
    order
}

impl Conflict {
    /// What the parser does if only some of the reductions take part.
    fn outcome(&self, syntax: &Syntax, takes_part: impl Fn(usize) -> bool) -> Option<Outcome> {
        let mut present = (0..self.rules.len()).filter(|&at| takes_part(at));
        if !self.shifts {
            return present.next().map(Outcome::Reduce);
        }
        let Some(token) = syntax.symbols[self.token].precedence else { return Some(Outcome::Shift) };
        let mut first = None;
        for at in present {
            let order = syntax.rule(self.rules[at]).precedence.map(|rule| rule.level.cmp(&token.level));
            match (order, token.associativity) {
                (Some(Ordering::Less), _) | (Some(Ordering::Equal), Some(Associativity::Right)) => {}
                (Some(Ordering::Equal), Some(Associativity::Neither)) => return Some(Outcome::Error),
                (Some(_), _) => return Some(Outcome::Reduce(first.unwrap_or(at))),
                // It loses to the shift, but wins against a later rule that takes the shift away.
                (None, _) => first = first.or(Some(at)),
            }
        }
        Some(Outcome::Shift)
    }
}

struct Annotated<'a> {
    lalr: &'a Automaton,
    terminals: usize,
    /// By state and predicted nonterminal: the terminals that always follow it, and after those a bit for each kernel
    /// item whose lookaheads do.
    follows: Vec<FxHashMap<SymbolId, FixedBitSet>>,
    predecessors: Vec<Vec<Number>>,
    conflicts: Vec<Conflict>,
    annotations: Vec<FxHashSet<Annotation>>,
}

impl<'a> Annotated<'a> {
    fn new(lalr: &'a Automaton, budget: &Budget) -> Result<Self> {
        let (terminals, count) = (lalr.syntax.terminal_set().len(), lalr.states.len());
        let (mut follows, mut predecessors) = (Vec::new(), vec![Vec::new(); count]);
        for (number, state) in lalr.numbered() {
            budget.check()?;
            let lookaheads =
                (0..state.kernel.len()).map(|item| FixedBitSet::from_iter([terminals + item])).collect();
            follows.push(lalr.closure_lookaheads(&State {
                kernel: state.kernel.clone(),
                lookaheads,
                ..State::default()
            }));
            for (_, target) in &state.transitions {
                predecessors[target.index()].push(number);
            }
        }
        Ok(Self {
            lalr,
            terminals,
            follows,
            predecessors,
            conflicts: Vec::new(),
            annotations: vec![FxHashSet::default(); count],
        })
    }

    /// The kernel items whose lookaheads an item of a state has, and the terminals that it has anyway.
    fn sources(&self, state: Number, item: Dotted) -> (Vec<usize>, Option<&FixedBitSet>) {
        if let Some(at) = self.lalr.state(state).position(item) {
            return (vec![at], None);
        }
        let follows = self.follows[state.index()].get(&self.lalr.syntax.rule(item.0).head);
        let marks =
            follows.into_iter().flat_map(|set| set.ones()).filter_map(|bit| bit.checked_sub(self.terminals));
        (marks.collect(), follows)
    }

    /// When one of some items of a state has a token as a lookahead.
    fn condition(&self, state: Number, items: impl Iterator<Item = Dotted>, token: usize) -> Condition {
        let mut through = Vec::new();
        for item in items {
            let (sources, always) = self.sources(state, item);
            if always.is_some_and(|terminals| terminals.contains(token)) {
                return Condition::Always;
            }
            through.extend(
                sources.into_iter().filter(|&at| self.lalr.state(state).lookaheads[at].contains(token)),
            );
        }
        through.sort_unstable();
        through.dedup();
        Condition::Through(through)
    }

    fn annotate(&mut self, budget: &Budget) -> Result<()> {
        let mut pending = Vec::new();
        for (number, _) in self.lalr.numbered() {
            pending.extend(self.own_annotations(number).into_iter().map(|annotation| (number, annotation)));
        }
        while let Some((state, annotation)) = pending.pop() {
            budget.check()?;
            if self.is_settled(&annotation) || !self.annotations[state.index()].insert(annotation.clone()) {
                continue;
            }
            let (kernel, token) = (&self.lalr.state(state).kernel, self.conflicts[annotation.conflict].token);
            for &before in &self.predecessors[state.index()] {
                let earlier = |condition: &Condition| match condition {
                    Condition::Always => Condition::Always,
                    Condition::Through(items) => self.condition(
                        before,
                        items.iter().map(|&at| (kernel[at].0, kernel[at].1 - 1)),
                        token,
                    ),
                };
                pending.push((
                    before,
                    Annotation {
                        conditions: annotation.conditions.iter().map(earlier).collect(),
                        ..annotation
                    },
                ));
            }
        }
        Ok(())
    }

    /// Those of the conflicts in a state itself.
    fn own_annotations(&mut self, number: Number) -> Vec<Annotation> {
        let (lalr, mut annotations) = (self.lalr, Vec::new());
        let mut complete: Vec<Dotted> =
            lalr.items(number).into_iter().filter(|&item| lalr.rest(item).is_empty()).collect();
        complete.retain(|&(rule, _)| rule != lalr.start_rule());
        complete.sort_unstable();
        for token in (0..self.terminals).filter(|_| !complete.is_empty()) {
            let shifts = lalr.state(number).goto(SymbolId::new(token)).is_some();
            if complete.len() + usize::from(shifts) < 2 {
                continue;
            }
            let all =
                complete.iter().map(|&item| (item.0, self.condition(number, [item].into_iter(), token)));
            let (rules, conditions): (Vec<_>, Vec<_>) =
                all.filter(|(_, own)| *own != Condition::Through(Vec::new())).unzip();
            if rules.len() + usize::from(shifts) > 1 {
                annotations.push(Annotation { conflict: self.conflicts.len(), conditions });
                self.conflicts.push(Conflict { token, shifts, rules });
            }
        }
        annotations
    }

    /// Whether the outcome is the same whatever the lookaheads of the state are.
    fn is_settled(&self, Annotation { conflict, conditions }: &Annotation) -> bool {
        let with = |extra: Option<usize>| {
            self.conflicts[*conflict]
                .outcome(&self.lalr.syntax, |at| conditions[at] == Condition::Always || Some(at) == extra)
        };
        let is_possible =
            |&at: &usize| matches!(&conditions[at], Condition::Through(items) if !items.is_empty());
        (0..conditions.len()).filter(is_possible).all(|at| with(Some(at)) == with(None))
    }

    fn outcome(
        &self,
        Annotation { conflict, conditions }: &Annotation,
        lookaheads: &Lookaheads,
    ) -> Option<Outcome> {
        let conflict = &self.conflicts[*conflict];
        conflict.outcome(&self.lalr.syntax, |at| match &conditions[at] {
            Condition::Always => true,
            Condition::Through(items) => items.iter().any(|&item| lookaheads[item].contains(conflict.token)),
        })
    }

    /// By kernel item of a state: the lookaheads that its annotations ask about.
    fn relevant(&self, state: Number) -> Lookaheads {
        let mut sets = vec![FixedBitSet::new(); self.lalr.state(state).kernel.len()];
        for annotation in &self.annotations[state.index()] {
            for condition in &annotation.conditions {
                let Condition::Through(items) = condition else { continue };
                for &item in items {
                    sets[item].grow_and_insert(self.conflicts[annotation.conflict].token);
                }
            }
        }
        sets
    }
}

struct Split {
    core: Number,
    transitions: Vec<(SymbolId, Number)>,
    /// Only the relevant ones. `None` until a transition has led here.
    lookaheads: Option<Lookaheads>,
}

struct Splitter<'a> {
    annotated: &'a Annotated<'a>,
    relevant: Vec<Lookaheads>,
    states: Vec<Split>,
    /// By core: its states, in the order in which they are tried, around from the one that a transition leads to.
    of_core: Vec<Vec<Number>>,
}

impl<'a> Splitter<'a> {
    fn new(annotated: &'a Annotated<'a>) -> Self {
        let cores = || annotated.lalr.numbered();
        Self {
            annotated,
            relevant: cores().map(|(core, _)| annotated.relevant(core)).collect(),
            states: cores()
                .map(|(core, state)| Split { core, transitions: state.transitions.clone(), lookaheads: None })
                .collect(),
            of_core: cores().map(|(core, _)| vec![core]).collect(),
        }
    }

    /// Leads a transition to a state that fits its lookaheads, and passes on what is new there.
    fn follow(&mut self, state: Number, transition: usize) {
        let mut pending = vec![(state, transition, true)];
        while let Some((state, transition, is_first)) = pending.pop() {
            let Some(&(_, target)) = self.states[state.index()].transitions.get(transition) else { continue };
            if !is_first {
                // The transitions from there on will have their turn.
                if self.states[target.index()].lookaheads.is_none() {
                    continue;
                }
                pending.push((state, transition + 1, false));
            }
            let lookaheads = self.carried(state, self.states[target.index()].core);
            let target = self.fitting(target, &lookaheads);
            self.states[state.index()].transitions[transition].1 = target;
            match &mut self.states[target.index()].lookaheads {
                Some(known) if lookaheads.iter().zip(&*known).all(|(new, old)| new.is_subset(old)) => {}
                Some(known) => {
                    known.iter_mut().zip(&lookaheads).for_each(|(old, new)| old.union_with(new));
                    pending.push((target, 0, false));
                }
                unknown => *unknown = Some(lookaheads),
            }
        }
    }

    /// The relevant lookaheads that a state gives to the kernel of a core after it.
    fn carried(&self, state: Number, core: Number) -> Lookaheads {
        let from = &self.states[state.index()];
        let carry = |(&(rule, dot), relevant): (&Dotted, &FixedBitSet)| {
            let mut set = FixedBitSet::new();
            if !relevant.is_clear() {
                let (sources, always) = self.annotated.sources(from.core, (rule, dot - 1));
                let inherited =
                    from.lookaheads.iter().flat_map(|known| sources.iter().map(|&item| &known[item]));
                for part in inherited.chain(always) {
                    set.union_with(part);
                }
                set.intersect_with(relevant);
            }
            set
        };
        self.annotated.lalr.state(core).kernel.iter().zip(&self.relevant[core.index()]).map(carry).collect()
    }

    /// A state with the core of `target` that acts as these lookaheads would make it. It is a new one if need be.
    fn fitting(&mut self, target: Number, lookaheads: &Lookaheads) -> Number {
        let (annotated, core) = (self.annotated, self.states[target.index()].core);
        let agrees = |known: &Lookaheads| {
            annotated.annotations[core.index()].iter().all(|annotation| {
                let outcomes =
                    annotated.outcome(annotation, known).zip(annotated.outcome(annotation, lookaheads));
                outcomes.is_none_or(|(one, other)| one == other)
            })
        };
        let all = &mut self.of_core[core.index()];
        let (before, after) = all.split_at(all.iter().position(|&state| state == target).unwrap_or(0));
        let fits = |state: &&Number| self.states[state.index()].lookaheads.as_ref().is_none_or(agrees);
        if let Some(&found) = after.iter().chain(before).find(fits) {
            return found;
        }
        let new = Number::new(self.states.len());
        all.insert(before.len(), new);
        self.states.push(Split {
            core,
            transitions: self.states[target.index()].transitions.clone(),
            lookaheads: None,
        });
        new
    }
}
