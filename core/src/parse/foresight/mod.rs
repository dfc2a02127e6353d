//! Settles a fork of the only stack by looking ahead, so that the parse need not split.
//!
//! An action is dropped only if every stack that it leads to dies, so no tree is lost. A *glance* plays the next few
//! tokens through, and settles most forks of real grammars. The *scout* is slower, but remembers what it has seen. It
//! takes the forks whose losing actions go far down the stack or far into the text, which would take quadratic time.

mod glance;
mod memo;
mod scout;
mod summaries;
mod upcoming;

/// In bytes.
const FAR: u32 = 100;
const FREE_STEPS: usize = 10_000;

/// The default looks at nothing.
#[derive(Default)]
pub struct Foresight {
    /// A stack that gets to a token at or after this byte counts as alive.
    limit: u32,
    /// The start of the last token that was looked at. What the parse has done may depend on the text up to there.
    pub furthest: u32,
    pub steps: usize,
    /// Those of the scout that have settled nothing.
    wasted: usize,
    glance: glance::Glance,
    scout: Option<Box<scout::Scout>>,
}

impl Foresight {
    pub fn unlimited() -> Self {
        Self::until(usize::MAX)
    }

    /// It drops only stacks that die before a byte.
    pub fn until(limit: usize) -> Self {
        Self { limit: u32::try_from(limit).unwrap_or(u32::MAX), ..Self::default() }
    }

    /// Whether the scout has been far beyond a token. Then it is likely to know at once what a glance would not see.
    pub fn has_scouted(&self, start: u32) -> bool {
        self.scout.as_ref().is_some_and(|scout| scout.has_passed(start.saturating_add(FAR)))
    }

    /// Whether the scout may go out again. In an ambiguous text it mostly fails, and then it must wait until the
    /// general parser has made some more reductions.
    pub fn can_afford_scout(&self, general_reductions: usize) -> bool {
        self.wasted <= FREE_STEPS + general_reductions / 4
    }

    /// Whether it may look at a token that starts at a byte.
    pub fn sees(&self, start: u32) -> bool {
        start < self.limit
    }
}
