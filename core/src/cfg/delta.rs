//! What one update has done to a [`Cfg`](super::Cfg). Tables and warnings follow from it.

use super::{RuleId, SymbolId, SymbolKind};

#[derive(Clone, Debug, Default)]
pub struct Delta {
    pub added: Vec<RuleId>,
    pub removed: Vec<RuleId>,
    /// The symbols that have come, gone or changed their kind, each with the kind that it had.
    pub symbols: Vec<(SymbolId, Option<SymbolKind>)>,
    /// The symbols that have become nullable, or ceased to be.
    pub nullable: Vec<SymbolId>,
    /// Likewise for deriving some text.
    pub productive: Vec<SymbolId>,
    /// The symbols with another FIRST set.
    pub first: Vec<SymbolId>,
    /// Priorities or precedences rule out other actions now.
    pub has_other_filters: bool,
    pub has_other_lexicon: bool,
    pub has_other_start: bool,
    pub old_start: Option<SymbolId>,
    /// Something differs that no other field tells of, such as a label.
    pub has_other_details: bool,
    /// Some part is another. The grammar may still be the same, with its declarations in another order.
    pub has_other_parts: bool,
}

impl Delta {
    pub fn has_other_rules(&self) -> bool {
        !self.added.is_empty() || !self.removed.is_empty()
    }

    /// Whether the grammar is the same as before.
    pub fn is_empty(&self) -> bool {
        !self.has_other_rules()
            && self.symbols.is_empty()
            && !self.has_other_filters
            && !self.has_other_lexicon
            && !self.has_other_start
            && !self.has_other_details
    }
}
