//! Bounds on the work that one input may cause, and the way to stop it early.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::{Error, Result};

/// How deep the parts of one rule may nest. Code that recurses on a rule relies on it.
pub const MAX_NESTING: usize = 256;
/// How many files may be loading one another at once.
pub const MAX_LOAD_DEPTH: usize = 32;
/// How large the automaton of one pattern may be.
pub const MAX_PATTERN_BYTES: usize = 10 << 20;

/// The limits that `:set` can change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    /// A table with more states than this is built lazily.
    pub states: usize,
    /// A parse may keep this many packed nodes and stack links.
    pub forest: usize,
    /// The searches of one command take about this many steps.
    pub search: usize,
    /// A parse reports this many syntax errors.
    pub errors: usize,
    /// Affixes may take this many steps without getting further in the text.
    pub affixes: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self { states: 100_000, forest: 50_000_000, search: 600_000, errors: 20, affixes: 2_000_000 }
    }
}

/// Stops a session's running computation from another thread or a signal handler.
#[derive(Clone, Debug, Default)]
pub struct Interrupt(Arc<AtomicBool>);

impl Interrupt {
    /// Makes the running input end soon with an error. An idle session ignores it.
    pub fn raise(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub(crate) fn clear(&self) {
        self.0.store(false, Ordering::Relaxed);
    }
}

/// What every long computation carries.
#[derive(Clone, Debug, Default)]
pub struct Budget {
    pub limits: Limits,
    pub interrupt: Interrupt,
}

impl Budget {
    /// Fails once the user has interrupted. Cheap enough to call in inner loops.
    #[inline]
    pub fn check(&self) -> Result<()> {
        if self.interrupt.0.load(Ordering::Relaxed) { Err(Error::interrupted()) } else { Ok(()) }
    }

    /// Also fails if a parse has grown to `size` nodes and that is too many.
    pub fn check_forest(&self, size: usize) -> Result<()> {
        if size <= self.limits.forest {
            return self.check();
        }
        Err(Error::new(format!("the parse forest passed its limit of {} nodes", self.limits.forest))
            .hint("priorities make forests smaller; `:set forest-limit N` raises the limit"))
    }
}
