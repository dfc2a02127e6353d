//! Collects the states that edits have left unreachable (Rekers 1992, chapter 2).
//! They are kept until they outnumber the rest, so that an undo usually finds its states again.

use super::graph::{ClosureId, Graph, StateId};

/// Below this many states a collection is not worth its time.
const SLACK: usize = 1024;

impl Graph {
    /// Whether enough garbage has gathered, given how many states are known to be in use.
    pub fn needs_collection(&self, in_use: usize) -> bool {
        self.states.len() > 2 * in_use.max(self.survivors) + SLACK
    }

    /// Keeps what `roots` reach. All state ids change.
    pub fn collect(&mut self, roots: &[StateId]) {
        let (states, closures) = self.reached(roots);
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

    fn reached(&self, roots: &[StateId]) -> (Vec<bool>, Vec<bool>) {
        let (mut states, mut closures) = (vec![false; self.states.len()], vec![false; self.closures.len()]);
        let mut pending = roots.to_vec();
        while let Some(state) = pending.pop() {
            if std::mem::replace(&mut states[state.index()], true) {
                continue;
            }
            let state = &self.states[state.index()];
            let closure =
                state.closure.filter(|closure| !std::mem::replace(&mut closures[closure.index()], true));
            let moves = closure.map_or(&[][..], |closure| &self.closures[closure.index()].moves);
            let targets = state.own.iter().chain(moves).map(|transition| transition.target);
            pending.extend(targets.filter(|target| !states[target.index()]));
        }
        (states, closures)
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
