//! Which request the session is working on, so that a client can stop its own and no other.

use std::collections::HashSet;
use std::sync::{Arc, Mutex, PoisonError};

#[derive(Clone, Default)]
pub struct Turns(Arc<Mutex<State>>);

#[derive(Default)]
struct State {
    last_begun: String,
    withdrawn: HashSet<String>,
}

impl Turns {
    /// Says whether the request is still wanted.
    pub fn begin(&self, request: &str) -> bool {
        let mut state = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        request.clone_into(&mut state.last_begun);
        !state.withdrawn.remove(request)
    }

    /// Says whether the request had not begun, and now never will.
    pub fn withdraw(&self, request: &str) -> bool {
        let mut state = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        state.last_begun != request && state.withdrawn.insert(request.to_owned())
    }
}
