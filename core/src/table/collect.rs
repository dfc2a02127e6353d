//! Collects the states that edits have left unreachable (Rekers 1992, chapter 2).
//! They are kept until they are half as many as the rest, so that an undo usually finds its states again.

use super::Census;
use super::graph::{ClosureId, Graph, StateId};

/// Below this many states a collection is not worth its time.
const SLACK: usize = 1024;

impl Graph {
    /// Whether enough garbage has gathered, given how many states are known to be in use.
    pub fn needs_collection(&self, in_use: usize) -> bool {
        self.states.len() > in_use.max(self.survivors) * 3 / 2 + SLACK
    }

    /// Keeps the states of some censuses. All state ids change.
    pub fn collect(&mut self, censuses: &[Census]) {
        let mut states = vec![false; self.states.len()];
        censuses.iter().flat_map(|census| &census.states).for_each(|state| states[state.index()] = true);
        for (state, _) in self.states.iter_mut().zip(&states).filter(|&(_, &is_in_use)| !is_in_use) {
            (state.closure, state.own, state.is_fresh) = (None, Box::default(), false);
        }
        let mut closures = vec![false; self.closures.len()];
        self.states
            .iter()
            .filter_map(|state| state.closure)
            .for_each(|closure| closures[closure.index()] = true);
        // A transition that is overridden or stale still needs its target, but only as a kernel.
        let moves = self
            .closures
            .iter()
            .zip(&closures)
            .filter(|&(_, &is_kept)| is_kept)
            .flat_map(|(closure, _)| &closure.moves);
        for transition in self.states.iter().flat_map(|state| &state.own).chain(moves) {
            states[transition.target.index()] = true;
        }
        let (state_ids, closure_ids) = (renumber(&states), renumber(&closures));
        keep(&mut self.states, &states);
        keep(&mut self.closures, &closures);
        let own = self.states.iter_mut().flat_map(|state| {
            state.closure = state.closure.map(|closure| ClosureId(closure_ids[closure.index()]));
            &mut state.own
        });
        let shared = self.closures.iter_mut().flat_map(|closure| {
            let moves = closure.moves.iter_mut().chain(&mut closure.deciding_moves);
            moves.map(|transition| &mut transition.target).chain(closure.gotos.iter_mut().flatten())
        });
        for target in own.map(|transition| &mut transition.target).chain(shared) {
            *target = StateId(state_ids[target.index()]);
        }
        self.by_kernel =
            (0..).zip(&self.states).map(|(at, state)| (state.kernel.clone(), StateId(at))).collect();
        self.by_seeds =
            (0..).zip(&self.closures).map(|(at, closure)| (closure.seeds.clone(), ClosureId(at))).collect();
        self.survivors = self.states.len();
    }
}

fn renumber(is_kept: &[bool]) -> Vec<u32> {
    is_kept
        .iter()
        .scan(0, |count, &is_kept| Some(std::mem::replace(count, *count + u32::from(is_kept))))
        .collect()
}

fn keep<T>(all: &mut Vec<T>, is_kept: &[bool]) {
    let mut is_kept = is_kept.iter();
    all.retain(|_| is_kept.next() == Some(&true));
    all.shrink_to(2 * all.len());
}
