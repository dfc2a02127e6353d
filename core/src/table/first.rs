//! FIRST and FOLLOW sets, and the terminals that predicting a symbol lets a state shift.

use fixedbitset::FixedBitSet;

use crate::grammar::{Properties, SymbolId, Syntax};
use crate::support::Sets;

/// Sets of terminals, by symbol. A terminal's sets hold itself.
#[derive(Clone, Debug)]
pub struct Firsts {
    terminal_count: usize,
    pub nullable: FixedBitSet,
    pub first: Sets,
    /// Like `first`, but never looking past a nullable symbol.
    pub corners: Sets,
}

impl Firsts {
    pub fn new(syntax: &Syntax) -> Self {
        let nullable = Properties(syntax).nullable();
        let terminal_count = syntax.terminal_count;
        let mut corners = Sets::new(syntax.symbols.len(), terminal_count);
        let (mut inclusions, mut further) = (Vec::new(), Vec::new());
        for rule in syntax.rule_ids() {
            let (head, body) = (syntax.rule(rule).head.0, syntax.body(rule));
            match body.first() {
                Some(&first) if syntax.is_terminal(first) => corners.insert(head, first.index()),
                Some(first) => inclusions.push((head, first.0)),
                None => {}
            }
            let after_nullable = body.array_windows().take_while(|[before, _]| nullable[before.index()]);
            further.extend(after_nullable.map(|[_, symbol]| (head, symbol.0)));
        }
        (0..terminal_count).for_each(|terminal| corners.insert(terminal as u32, terminal));
        let nonterminals = terminal_count as u32..syntax.symbols.len() as u32;
        corners.solve(&inclusions, nonterminals.clone());
        let mut first = corners.clone();
        first.solve(&[inclusions, further].concat(), nonterminals);
        Self { terminal_count, nullable, first, corners }
    }

    /// Adds what `symbols` can begin with to a set, and says whether they can be empty.
    #[inline]
    pub fn add_first(&self, symbols: impl IntoIterator<Item = SymbolId>, set: u32, sets: &mut Sets) -> bool {
        symbols.into_iter().all(|symbol| {
            if symbol.index() < self.terminal_count {
                sets.insert(set, symbol.index());
                return false;
            }
            sets.add(set, self.first.blocks(symbol.0));
            self.nullable[symbol.index()]
        })
    }

    /// What `symbols` can begin with, and whether they can be empty.
    pub fn of(&self, symbols: &[SymbolId]) -> (FixedBitSet, bool) {
        let mut set = FixedBitSet::with_capacity(self.terminal_count);
        let is_nullable = symbols.iter().all(|symbol| {
            self.first.add_to(symbol.0, &mut set);
            self.nullable[symbol.index()]
        });
        (set, is_nullable)
    }

    /// What can come after each nonterminal, in the sentences of `start`.
    pub fn follow(&self, syntax: &Syntax, start: SymbolId) -> Sets {
        self.follow_from(syntax.terminal_count, syntax, start)
    }

    /// The same for terminals too.
    pub fn follow_of_all(&self, syntax: &Syntax, start: SymbolId) -> Sets {
        self.follow_from(0, syntax, start)
    }

    fn follow_from(&self, first: usize, syntax: &Syntax, start: SymbolId) -> Sets {
        let reachable = Properties(syntax).reachable(start);
        let mut sets = Sets::new(syntax.symbols.len(), syntax.terminal_count);
        sets.insert(start.0, SymbolId::END.index());
        let mut inclusions = Vec::new();
        for rule in syntax.rule_ids().filter(|&rule| reachable[syntax.rule(rule).head.index()]) {
            let body = syntax.body(rule);
            for (at, symbol) in body.iter().enumerate().filter(|(_, symbol)| symbol.index() >= first) {
                if self.add_first(body[at + 1..].iter().copied(), symbol.0, &mut sets) {
                    inclusions.push((symbol.0, syntax.rule(rule).head.0));
                }
            }
        }
        sets.solve(&inclusions, 0..syntax.symbols.len() as u32);
        sets
    }
}
