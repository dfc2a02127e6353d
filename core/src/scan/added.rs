//! The literals that a text has added to its own grammar. They are looked up beside the automaton.

use std::collections::BTreeMap;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use crate::cfg::SymbolId;
use crate::grammar::Text;

#[derive(Clone, Debug, Default)]
pub struct AddedLiterals {
    terminals: FxHashMap<Text, SymbolId>,
    /// How many there are of each length.
    lengths: BTreeMap<usize, usize>,
    /// Also of those that have gone.
    first_bytes: FixedBitSet,
}

impl AddedLiterals {
    pub fn insert(&mut self, text: Text, terminal: SymbolId) {
        let length = text.len();
        self.first_bytes.extend(text.bytes().next().map(usize::from));
        if self.terminals.insert(text, terminal).is_none() {
            *self.lengths.entry(length).or_default() += 1;
        }
    }

    pub fn remove(&mut self, text: &str) -> Option<SymbolId> {
        let terminal = self.terminals.remove(text)?;
        if let Some(count) = self.lengths.remove(&text.len()).filter(|&count| count > 1) {
            self.lengths.insert(text.len(), count - 1);
        }
        Some(terminal)
    }

    pub fn is_empty(&self) -> bool {
        self.terminals.is_empty()
    }

    pub fn terminal(&self, text: &str) -> Option<SymbolId> {
        self.terminals.get(text).copied()
    }

    /// If not, none begins with any of these bytes.
    pub fn may_begin_among(&self, bytes: &[u8]) -> bool {
        bytes.iter().any(|&byte| self.first_bytes.contains(byte.into()))
    }

    /// The texts of a terminal, sorted.
    pub fn texts(&self, terminal: SymbolId) -> Vec<Text> {
        let own = self.terminals.iter().filter(|&(_, &other)| other == terminal);
        let mut texts: Vec<Text> = own.map(|(text, _)| text.clone()).collect();
        texts.sort_unstable();
        texts
    }

    /// Those that a text begins with, each as its length and its terminal.
    pub(super) fn matches<'a>(&'a self, text: &'a [u8]) -> impl Iterator<Item = (usize, SymbolId)> {
        let lengths = self.lengths.range(..=text.len()).map(|(&length, _)| length);
        lengths.filter_map(|length| Some((length, self.terminal(str::from_utf8(&text[..length]).ok()?)?)))
    }
}
