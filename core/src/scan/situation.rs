//! All that a lexer carries from one match to the next, besides its place in the text.

use crate::cfg::Variables;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Situation {
    /// The stack of modes, with the current one last.
    pub modes: Vec<usize>,
    pub variables: Variables,
    /// Bytes that are to be read before the rest of the text, though the text does not have them there.
    pub pushback: Vec<u8>,
    /// What the next match is to begin with.
    pub kept: Vec<u8>,
    /// Whether the next match counts as the start of a line, where the text says otherwise.
    pub at_line_start: Option<bool>,
    pub phase: Phase,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    /// Its code for the start of a text has not run yet.
    New,
    Reading,
    /// It has nothing more to give.
    Over,
}

impl Situation {
    pub fn new(modes: Vec<usize>, variables: Variables) -> Self {
        Self {
            modes,
            variables,
            pushback: Vec::new(),
            kept: Vec::new(),
            at_line_start: None,
            phase: Phase::Reading,
        }
    }

    /// Whether the automaton of its mode can simply go on in the text.
    pub fn is_plain(&self) -> bool {
        self.phase == Phase::Reading
            && self.pushback.is_empty()
            && self.kept.is_empty()
            && self.at_line_start.is_none()
    }

    /// Whether two differ in their variables at most.
    pub fn is_like(&self, other: &Self) -> bool {
        (self.phase, self.at_line_start, &self.pushback, &self.kept, &self.modes)
            == (other.phase, other.at_line_start, &other.pushback, &other.kept, &other.modes)
    }
}
