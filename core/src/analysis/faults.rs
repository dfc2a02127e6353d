//! The symbols of a grammar that cannot play their part.

use crate::cfg::{SymbolId, SymbolKind, Syntax};

pub struct Faults {
    pub undefined: Vec<SymbolId>,
    /// Not by the start symbol, nor by layout or a reject rule.
    pub unreachable: Vec<SymbolId>,
    pub unproductive: Vec<SymbolId>,
    pub cyclic: Vec<SymbolId>,
}

impl Faults {
    pub fn of(syntax: &Syntax) -> Self {
        let of_kind = |kind| syntax.symbol_ids().filter(move |&symbol| syntax.symbol(symbol).kind == kind);
        let mut unreachable = Vec::new();
        if let Some(start) = syntax.start {
            let used = syntax.reachable_from(syntax.lexicon.inner_starts().chain([start]));
            let declared =
                of_kind(SymbolKind::Token).filter(|&token| !syntax.symbol(token).name.starts_with('/'));
            unreachable.extend(
                declared.chain(of_kind(SymbolKind::Nonterminal)).filter(|symbol| !used[symbol.index()]),
            );
        }
        Self {
            undefined: of_kind(SymbolKind::Undefined).collect(),
            unreachable,
            unproductive: of_kind(SymbolKind::Nonterminal)
                .filter(|symbol| !syntax.productive()[symbol.index()])
                .collect(),
            cyclic: syntax.cyclic().into_ones().map(SymbolId::new).collect(),
        }
    }
}
