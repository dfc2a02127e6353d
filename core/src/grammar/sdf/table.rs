//! An SGLR parse table as plain data (Boogerd 2005, appendix A.2).

use std::hash::{Hash, Hasher};

use super::{Class, Kernel};
use crate::grammar::Text;

#[derive(Debug)]
pub struct Table {
    /// The file without its blanks. It is what gets saved.
    pub text: Text,
    pub version: u32,
    /// Its functions, priorities, and the restrictions that look further than one character.
    pub kernel: Kernel,
    /// The characters, cut so that each state acts alike on all of one class.
    pub alphabet: Vec<Class>,
    pub initial: u32,
    pub states: Vec<State>,
}

#[derive(Clone, Debug, Default)]
pub struct State {
    /// For the end of the text, and then for each class of the alphabet.
    pub actions: Vec<Vec<Action>>,
    /// Where each rule of the kernel leads, sorted. Priorities leave some out.
    pub gotos: Vec<(usize, u32)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Shift(u32),
    Reduce(usize),
    Accept,
}

impl PartialEq for Table {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text
    }
}

impl Eq for Table {}

impl Hash for Table {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.text.len().hash(hasher);
    }
}
