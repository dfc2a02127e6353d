//! Bounds on the work that one input may cause, the way to stop it early, and the way to watch it.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use super::{Error, Result};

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
    /// The code of a lexer's rule may take this many steps, besides some for each byte that it reads.
    pub action: usize,
    pub input: InputLimits,
}

/// Those that apply while something is read. Readers are plain functions of a text, so a session puts these
/// on its thread at the start of each input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct InputLimits {
    pub file_megabytes: usize,
    /// How deep the parts of one rule may nest. Code that recurses on a rule relies on it.
    pub nesting: usize,
    /// For the automaton of one pattern.
    pub pattern_megabytes: usize,
    /// How many files may be loading one another at once.
    pub load_depth: usize,
}

thread_local! {
    static INPUT: Cell<InputLimits> = const { Cell::new(InputLimits::DEFAULT) };
}

impl InputLimits {
    pub const DEFAULT: Self =
        Self { file_megabytes: 256, nesting: 256, pattern_megabytes: 10, load_depth: 32 };
    /// Offsets into a text have 30 bits, and a stack of 8 MB holds this nesting and this depth.
    pub const MOST: Self =
        Self { file_megabytes: 1023, nesting: 1000, pattern_megabytes: 1000, load_depth: 200 };

    pub fn now() -> Self {
        INPUT.get()
    }

    /// The higher of each.
    pub fn max(self, other: Self) -> Self {
        Self {
            file_megabytes: self.file_megabytes.max(other.file_megabytes),
            nesting: self.nesting.max(other.nesting),
            pattern_megabytes: self.pattern_megabytes.max(other.pattern_megabytes),
            load_depth: self.load_depth.max(other.load_depth),
        }
    }

    pub fn apply(self) {
        INPUT.set(self);
    }
}

pub fn max_nesting() -> usize {
    InputLimits::now().nesting
}

/// `what` is the subject of the message.
pub fn too_deep(what: &str) -> Error {
    Error::new(format!("{what} nests more than {} deep", max_nesting()))
        .hint("give an inner part a rule of its own; `:set nesting-limit N` raises the limit")
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            states: 100_000,
            forest: 50_000_000,
            search: 600_000,
            errors: 20,
            affixes: 1_000_000,
            action: 200_000,
            input: InputLimits::DEFAULT,
        }
    }
}

/// Lets another thread or a signal handler watch a session's running computation, and stop it.
#[derive(Clone, Debug, Default)]
pub struct Interrupt(Arc<Shared>);

#[derive(Debug, Default)]
struct Shared {
    is_raised: AtomicBool,
    /// The activity in the low byte, and how far it has got above that.
    progress: AtomicU64,
    /// How many files are done, and in the high half how many there are. It says more than the progress in any one.
    files: AtomicU64,
}

#[derive(Clone, Copy)]
pub enum Activity {
    /// With the states so far.
    Table = 1,
    /// With the share of the text, in percent.
    Parse,
    Affixes,
    /// With the steps so far.
    Search,
    Write,
}

impl Interrupt {
    /// Makes the running input end soon with an error. An idle session ignores it.
    pub fn raise(&self) {
        self.0.is_raised.store(true, Ordering::Relaxed);
    }

    /// What the session is doing, in a few words for a user who is waiting.
    pub fn progress(&self) -> String {
        if let files @ 1.. = self.0.files.load(Ordering::Relaxed) {
            return format!("parsing the corpus: {} of {} files", files as u32, files >> 32);
        }
        let progress = self.0.progress.load(Ordering::Relaxed);
        match (progress as u8, progress >> 8) {
            (1, states) => format!("building a table: {states} states"),
            (2, share) => format!("parsing: {share}%"),
            (3, share) => format!("solving affixes: {share}%"),
            (4, steps) => format!("searching: {steps} steps"),
            (5, _) => "writing the result".to_owned(),
            _ => "working".to_owned(),
        }
    }
}

/// What every long computation carries.
#[derive(Clone, Debug, Default)]
pub struct Budget {
    pub limits: Limits,
    pub interrupt: Interrupt,
}

impl Budget {
    /// Starts a new input on this thread.
    pub fn begin(&self) {
        self.interrupt.0.is_raised.store(false, Ordering::Relaxed);
        self.interrupt.0.progress.store(0, Ordering::Relaxed);
        self.limits.input.apply();
    }

    /// Fails once the user has interrupted. Cheap enough to call in inner loops.
    #[inline]
    pub fn check(&self) -> Result<()> {
        if self.interrupt.0.is_raised.load(Ordering::Relaxed) { Err(Error::interrupted()) } else { Ok(()) }
    }

    /// Also tells whoever is watching.
    #[inline]
    pub fn report(&self, activity: Activity, amount: usize) -> Result<()> {
        self.interrupt.0.progress.store((amount as u64) << 8 | activity as u64, Ordering::Relaxed);
        self.check()
    }

    /// With no files, that work is over.
    pub fn report_files(&self, done: usize, all: usize) {
        self.interrupt.0.files.store((all as u64) << 32 | done as u64, Ordering::Relaxed);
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
