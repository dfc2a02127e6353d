//! One way to solve a call, as far as it has got: the clauses in use, their variables, and what is left to do.
//! A task that cannot go on waits for its variables, so members are solved in the order that the values flow.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use smallvec::SmallVec;

use super::values::{Bindings, Scope, Value};
use crate::cfg::affixes::{Clause, Goal, Term};
use crate::forest::Node;

/// A node of the first forest, or for a predicate none, with its tokens.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Site {
    pub node: Node,
    pub tokens: Range<u32>,
}

pub type Children = SmallVec<[Site; 4]>;

#[derive(Clone)]
pub struct Use<'p> {
    pub clause: &'p Clause,
    pub number: usize,
    /// Its first variable.
    pub base: usize,
    pub site: Site,
    /// Nodes of the first forest, which give way to those of the second as they are solved.
    pub children: Children,
    /// The use and the child that it was opened for.
    pub parent: Option<(usize, Option<usize>)>,
}

#[derive(Clone, Copy)]
pub enum Work<'p> {
    /// With the number of the children before it.
    Goal(&'p Goal, usize),
    /// An argument of an opened call, and the first variable of the caller.
    Pass(&'p Term, usize, &'p Term),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Status {
    Ready,
    Waiting,
    Done,
}

#[derive(Clone, Copy)]
pub struct Task<'p> {
    pub work: Work<'p>,
    pub owner: usize,
    pub status: Status,
}

#[derive(Clone, Default)]
pub struct State<'p> {
    pub variables: Vec<Option<Value>>,
    pub uses: Vec<Use<'p>>,
    pub tasks: Vec<Task<'p>>,
    /// Passing values comes first, and then the goals in their order.
    ready: BinaryHeap<Reverse<(bool, usize)>>,
    waiters: Vec<SmallVec<[u32; 2]>>,
    /// Tasks that were waiting when they were put here, by what to do with them when all are.
    pub stuck: [Vec<usize>; 4],
}

impl<'p> State<'p> {
    pub fn scope(&self, owner: usize) -> Scope<'_> {
        Scope { variables: &self.variables, base: self.uses[owner].base }
    }

    /// Returns the number of the use.
    pub fn enter(&mut self, new: Use<'p>) -> usize {
        let (owner, mut children) = (self.uses.len(), 0);
        self.variables.resize(self.variables.len() + new.clause.variables, None);
        for goal in &new.clause.goals {
            let work = Work::Goal(goal, children);
            children += usize::from(matches!(goal, Goal::Token(_) | Goal::Child(..)));
            if !matches!(goal, Goal::Token(None)) {
                self.add(work, owner);
            }
        }
        self.uses.reserve_exact(usize::from(owner == 0));
        self.uses.push(new);
        owner
    }

    pub fn add(&mut self, work: Work<'p>, owner: usize) {
        self.tasks.push(Task { work, owner, status: Status::Done });
        self.wake(self.tasks.len() - 1);
    }

    pub fn wake(&mut self, task: usize) {
        self.tasks[task].status = Status::Ready;
        self.ready.push(Reverse((matches!(self.tasks[task].work, Work::Goal(..)), task)));
    }

    /// It counts as done, unless it is put to wait or woken.
    pub fn next_task(&mut self) -> Option<usize> {
        let Reverse((_, task)) = self.ready.pop()?;
        self.tasks[task].status = Status::Done;
        Some(task)
    }

    pub fn bind(&mut self, bindings: &Bindings) {
        for &(variable, value) in bindings {
            self.variables[variable] = Some(value);
            for task in self.waiters.get_mut(variable).map(std::mem::take).unwrap_or_default() {
                if self.tasks[task as usize].status == Status::Waiting {
                    self.wake(task as usize);
                }
            }
        }
    }

    /// Returns the number of variables that it waits for.
    pub fn wait(&mut self, task: usize, terms: impl IntoIterator<Item = (&'p Term, usize)>) -> usize {
        self.tasks[task].status = Status::Waiting;
        self.waiters.resize(self.variables.len(), SmallVec::new());
        let (mut pending, mut count): (Vec<_>, _) = (terms.into_iter().collect(), 0);
        while let Some((term, base)) = pending.pop() {
            match term {
                Term::Variable(variable) if self.variables[base + variable].is_none() => {
                    self.waiters[base + variable].push(task as u32);
                    count += 1;
                }
                Term::Sum(parts) | Term::Tuple(parts) => {
                    pending.extend(parts.iter().map(|part| (part, base)))
                }
                _ => {}
            }
        }
        count
    }

    /// The latest task of one kind that is still waiting.
    pub fn take_stuck(&mut self, kind: usize) -> Option<usize> {
        let task = std::iter::from_fn(|| self.stuck[kind].pop())
            .find(|&task| self.tasks[task].status == Status::Waiting)?;
        self.tasks[task].status = Status::Done;
        Some(task)
    }

    pub fn waiting(&self) -> impl Iterator<Item = &Task<'p>> {
        self.tasks.iter().filter(|task| task.status == Status::Waiting)
    }
}
