//! A quick test whether a rule can be in any tree of some tokens. It may say yes wrongly, but never no.
//!
//! Each symbol of the body stands for one of its first tokens, any that it can hold, and one of its last. The whole must
//! come between a token that can precede the head and one that can follow it, and after all the tokens without which no text
//! gets to the head. All places are tried at once, a bit for each.

use fixedbitset::FixedBitSet;

use crate::cfg::{RuleId, Side, SymbolId, SymbolKey, Syntax};

/// Sets of terminals, by symbol. The end of the text stands for its beginning too.
pub struct Outlines<'a> {
    syntax: &'a Syntax,
    /// These two are by side.
    edges: [Vec<FixedBitSet>; 2],
    neighbours: [Vec<FixedBitSet>; 2],
    inside: Vec<FixedBitSet>,
    /// What is somewhere before a symbol in every text, such as `try` before a resource.
    heralds: Vec<FixedBitSet>,
    /// The symbols that can have several tokens.
    long: FixedBitSet,
}

/// Each field has a bit for each place in the body.
pub struct Probe {
    /// By the [`slot`] of a terminal.
    roles: Vec<Roles>,
    heralds: Vec<SymbolKey>,
    nullable: u64,
    end: u64,
}

#[derive(Clone, Copy, Default)]
struct Roles {
    begins: u64,
    continues: u64,
    ends: u64,
    precedes: bool,
    follows: bool,
}

/// The end has the highest key of all, and comes first here.
fn slot(terminal: SymbolKey) -> usize {
    terminal.0.wrapping_add(1) as usize
}

/// Adds one of some sets to another, and says whether that has grown.
fn include(sets: &mut [FixedBitSet], to: SymbolId, from: SymbolId) -> bool {
    let Ok([target, source]) = sets.get_disjoint_mut([to.index(), from.index()]) else { return false };
    let grows = !source.is_subset(target);
    target.union_with(source);
    grows
}

/// Makes each first symbol of some pairs have all that the second has.
fn close(sets: &mut [FixedBitSet], pairs: &[(SymbolId, SymbolId)]) {
    let mut has_grown = true;
    while std::mem::take(&mut has_grown) {
        for &(to, from) in pairs.iter().chain(pairs.iter().rev()) {
            has_grown |= include(sets, to, from);
        }
    }
}

/// The symbols at one side of a sequence, as far as those before them can be empty.
fn outermost<'a>(
    symbols: &'a [SymbolId],
    side: Side,
    syntax: &'a Syntax,
) -> impl Iterator<Item = SymbolId> + 'a {
    let at = move |distance: usize| {
        symbols[if side == Side::Left { distance } else { symbols.len() - 1 - distance }]
    };
    let solid = (0..symbols.len()).position(|distance| !syntax.nullable().contains(at(distance).index()));
    (0..solid.map_or(symbols.len(), |distance| distance + 1)).map(at)
}

/// Keeps in a set only what another has, and says whether that has shrunk it.
fn narrow(set: &mut FixedBitSet, bound: &FixedBitSet) -> bool {
    let shrinks = !set.is_subset(bound);
    set.intersect_with(bound);
    shrinks
}

/// Both kinds of set begin full, and shrink until every rule allows them.
fn heralds(syntax: &Syntax, start: SymbolId) -> Vec<FixedBitSet> {
    let none = FixedBitSet::with_capacity(syntax.terminal_count);
    let mut heralds = vec![FixedBitSet::from_iter(0..syntax.terminal_count); syntax.symbols.len()];
    // What each text of a symbol has.
    let mut certain = heralds.clone();
    for terminal in syntax.terminals() {
        certain[terminal.index()].clear();
        certain[terminal.index()].insert(terminal.index());
    }
    heralds[start.index()].clear();
    let rules: Vec<RuleId> = syntax.rule_ids().collect();
    let (mut has_shrunk, mut own, mut before) = (true, none.clone(), none);
    while std::mem::take(&mut has_shrunk) {
        for &rule in rules.iter().chain(rules.iter().rev()) {
            let head = syntax.rule(rule).head.index();
            own.clear();
            before.clone_from(&heralds[head]);
            for part in syntax.body(rule) {
                has_shrunk |= narrow(&mut heralds[part.index()], &before);
                own.union_with(&certain[part.index()]);
                before.union_with(&certain[part.index()]);
            }
            has_shrunk |= narrow(&mut certain[head], &own);
        }
    }
    heralds
}

impl<'a> Outlines<'a> {
    pub fn new(syntax: &'a Syntax, start: SymbolId) -> Self {
        let none = vec![FixedBitSet::with_capacity(syntax.terminal_count); syntax.symbols.len()];
        let mut inside = none.clone();
        syntax.terminals().for_each(|terminal| inside[terminal.index()].insert(terminal.index()));
        let rules = || syntax.rule_ids().map(|rule| (syntax.rule(rule).head, syntax.body(rule)));
        let edges = Side::BOTH.map(|side| {
            let mut sets = inside.clone();
            let pairs =
                rules().flat_map(|(head, body)| outermost(body, side, syntax).map(move |part| (head, part)));
            close(&mut sets, &pairs.collect::<Vec<_>>());
            sets
        });
        let neighbours = Side::BOTH.map(|side| {
            let (mut sets, mut pairs) = (none.clone(), Vec::new());
            sets[start.index()].insert(SymbolId::END.index());
            for (head, body) in rules() {
                pairs.extend(outermost(body, side, syntax).map(|part| (part, head)));
                for (at, part) in body.iter().enumerate() {
                    let beside = if side == Side::Left { &body[..at] } else { &body[at + 1..] };
                    for other in outermost(beside, side.opposite(), syntax) {
                        sets[part.index()].union_with(&edges[side.opposite() as usize][other.index()]);
                    }
                }
            }
            close(&mut sets, &pairs);
            sets
        });
        close(
            &mut inside,
            &Vec::from_iter(rules().flat_map(|(head, body)| body.iter().map(move |&part| (head, part)))),
        );
        let mut long = FixedBitSet::with_capacity(syntax.symbols.len());
        let mut pending: Vec<SymbolId> =
            rules().filter(|(_, body)| body.len() > 1).map(|(head, _)| head).collect();
        while let Some(symbol) = pending.pop() {
            if !long.put(symbol.index()) {
                pending.extend(syntax.uses(symbol).iter().map(|&rule| syntax.rule(rule).head));
            }
        }
        Self { syntax, edges, neighbours, inside, heralds: heralds(syntax, start), long }
    }

    /// `None` if the rule is too long for one.
    pub fn probe(&self, rule: RuleId) -> Option<Probe> {
        let (syntax, head, body) = (self.syntax, self.syntax.rule(rule).head, self.syntax.body(rule));
        let end = 1u64.checked_shl(body.len() as u32)?;
        let places = |has: &dyn Fn(usize) -> bool| {
            (0..).zip(body).filter(|(_, part)| has(part.index())).fold(0, |bits, (at, _)| bits | 1 << at)
        };
        let mut roles = Vec::new();
        for terminal in syntax.terminals() {
            let (own, key) = (terminal.index(), slot(syntax.symbol(terminal).key));
            roles.resize(roles.len().max(key + 1), Roles::default());
            roles[key] = Roles {
                begins: places(&|part| self.edges[0][part].contains(own)),
                continues: places(&|part| self.long[part] && self.inside[part].contains(own)),
                ends: places(&|part| self.edges[1][part].contains(own)),
                precedes: self.neighbours[0][head.index()].contains(own),
                follows: self.neighbours[1][head.index()].contains(own),
            };
        }
        let heralds =
            self.heralds[head.index()].ones().map(|terminal| syntax.symbols[terminal].key).collect();
        Some(Probe { roles, heralds, nullable: places(&|part| syntax.nullable().contains(part)), end })
    }
}

impl Probe {
    pub fn matches(&self, tokens: &[SymbolKey]) -> bool {
        let mut skipped = 0;
        for herald in &self.heralds {
            let Some(place) = tokens.iter().position(|token| token == herald) else { return false };
            skipped = skipped.max(place + 1);
        }
        // The places that the next token may begin, and those that it may continue.
        let (mut ready, mut open) = (0, 0);
        for token in [&SymbolKey::END].into_iter().chain(tokens).chain([&SymbolKey::END]).skip(skipped) {
            let roles = self.roles.get(slot(*token)).copied().unwrap_or_default();
            if ready & self.end != 0 && roles.follows {
                return true;
            }
            open = (ready & roles.begins) | (open & roles.continues);
            ready = (open & roles.ends) << 1 | u64::from(roles.precedes);
            while (ready & self.nullable) << 1 & !ready != 0 {
                ready |= (ready & self.nullable) << 1;
            }
        }
        false
    }
}
