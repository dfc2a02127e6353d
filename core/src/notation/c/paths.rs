//! Follows every way through some code. A way is the list of choices that it makes where a value is not known, and each
//! is run from the beginning, so the evaluator itself only ever goes one way.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::machine::{Host, Machine, Stop};
use super::memory::{Memory, Program};
use super::tree::Statement;
use super::value::Value;
use crate::grammar::Text;

/// After so many new choices a way lets the others go first, since it may never end.
const TURN: usize = 32;
const MAX_WAYS: usize = 10_000;

/// One way, to its end.
pub struct Path<H> {
    pub host: H,
    pub memory: Memory,
    /// What it returns, if it does.
    pub result: Result<Option<Value>, Stop>,
    /// The cause of each unknown value that it has chosen at.
    pub guesses: Vec<Text>,
}

pub struct Paths<H> {
    pub all: Vec<Path<H>>,
    /// Whether the limit of steps has left some out.
    pub is_cut_short: bool,
}

/// What all the ways through one piece of code share.
pub struct Exploration {
    pub steps_left: usize,
    waiting: VecDeque<Vec<u32>>,
    /// The choices of the way at hand, how many of them it has come to, and how many it was given.
    choices: Vec<u32>,
    made: usize,
    given: usize,
    /// Hashes of the states in which some way has begun a round of a loop.
    seen: FxHashSet<u64>,
}

impl Exploration {
    pub fn new(steps: usize) -> Self {
        Self {
            steps_left: steps,
            waiting: VecDeque::new(),
            choices: Vec::new(),
            made: 0,
            given: 0,
            seen: FxHashSet::default(),
        }
    }

    pub fn has_forked(&self) -> bool {
        self.made > 0
    }

    /// How many choices the way has made, if it is past those that another way has made before.
    pub fn progress(&self) -> Option<usize> {
        (self.made > 0 && self.made >= self.given).then_some(self.made)
    }

    /// Says whether the state is new.
    pub fn visit(&mut self, state: u64) -> bool {
        self.seen.insert(state)
    }

    pub fn choose(&mut self, count: usize) -> Result<usize, Stop> {
        if self.made == self.choices.len() {
            let is_turn_over = self.made - self.given >= TURN;
            for choice in u32::from(!is_turn_over)..count as u32 {
                self.waiting.push_back([&self.choices[..], &[choice]].concat());
            }
            if is_turn_over {
                return Err(Stop::Dropped);
            }
            self.choices.push(0);
        }
        self.made += 1;
        Ok(self.choices[self.made - 1] as usize)
    }
}

/// Runs the body of a function in every way, within so many steps in all.
pub fn explore<H: Host>(
    program: &Program,
    memory: &Memory,
    host: &H,
    body: &Statement,
    steps: usize,
) -> Paths<H> {
    let (mut exploration, mut all) = (Exploration::new(steps), Vec::new());
    for _ in 0..MAX_WAYS {
        let path = Machine::new(program, memory.clone(), host.clone(), &mut exploration).run(body);
        match path.result {
            Err(Stop::OutOfSteps) => break,
            Err(Stop::Dropped) => {}
            // Nothing more is to be learned without a text.
            Err(Stop::Varies) => return Paths { all: vec![path], is_cut_short: false },
            _ => all.push(path),
        }
        let Some(next) = exploration.waiting.pop_front() else { return Paths { all, is_cut_short: false } };
        (exploration.made, exploration.given, exploration.choices) = (0, next.len(), next);
    }
    Paths { all, is_cut_short: true }
}
