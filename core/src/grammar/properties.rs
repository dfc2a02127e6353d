//! Which symbols are nullable, productive, reachable or cyclic. Each takes linear time.

use std::convert::Infallible;

use fixedbitset::FixedBitSet;

use super::{RuleId, SymbolId, SymbolKind, Syntax};
use crate::support::{Lists, components};

/// Sets of a syntax's symbols.
pub struct Properties<'a>(pub &'a Syntax);

impl Properties<'_> {
    /// The symbols that derive the empty text.
    pub fn nullable(&self) -> FixedBitSet {
        self.deriving(|_| false)
    }

    /// The symbols that derive some text.
    pub fn productive(&self) -> FixedBitSet {
        self.deriving(|terminal| self.0.symbol(terminal).kind != SymbolKind::Undefined)
    }

    /// The symbols that derive a string of allowed terminals.
    fn deriving(&self, is_allowed: impl Fn(SymbolId) -> bool) -> FixedBitSet {
        let syntax = self.0;
        let mut found = FixedBitSet::with_capacity(syntax.symbols.len());
        found.extend((0..syntax.terminal_count).filter(|&terminal| is_allowed(SymbolId::new(terminal))));
        let mut missing = vec![0; syntax.rules.len()];
        let mut uses: Vec<(u32, RuleId)> = Vec::new();
        let mut ready = Vec::new();
        for rule in syntax.rule_ids() {
            let (head, body) = (syntax.rule(rule).head.index(), syntax.body(rule));
            // Most rules settle at once, or belong to a head that another has settled.
            if found[head]
                || body.iter().any(|&symbol| syntax.is_terminal(symbol) && !found.contains(symbol.index()))
            {
                continue;
            }
            for symbol in body.iter().filter(|symbol| !found[symbol.index()]) {
                missing[rule.index()] += 1;
                uses.push((symbol.0, rule));
            }
            if missing[rule.index()] == 0 {
                found.insert(head);
                ready.push(head);
            }
        }
        let uses = Lists::group(syntax.symbols.len(), &uses);
        while let Some(symbol) = ready.pop() {
            for &user in &uses[symbol] {
                let head = syntax.rule(user).head.index();
                missing[user.index()] -= 1;
                ready.extend((missing[user.index()] == 0 && !found.put(head)).then_some(head));
            }
        }
        found
    }

    pub fn reachable(&self, start: SymbolId) -> FixedBitSet {
        self.reachable_from([start])
    }

    /// What a start symbol reaches, or layout or a reject rule.
    pub fn used(&self, start: SymbolId) -> FixedBitSet {
        self.reachable_from(self.0.lexicon.inner_starts().chain([start]))
    }

    pub fn reachable_from(&self, starts: impl IntoIterator<Item = SymbolId>) -> FixedBitSet {
        let syntax = self.0;
        let mut found = FixedBitSet::with_capacity(syntax.symbols.len());
        let mut pending: Vec<SymbolId> =
            starts.into_iter().filter(|start| !found.put(start.index())).collect();
        while let Some(head) = pending.pop() {
            let parts = syntax.rules_of(head).iter().flat_map(|&rule| syntax.body(rule));
            pending.extend(parts.filter(|symbol| !found.put(symbol.index())));
        }
        found
    }

    /// The symbols that derive themselves and nothing else.
    pub fn cyclic(&self, nullable: &FixedBitSet) -> FixedBitSet {
        self.recursive(|body| {
            let mut solid = body.iter().filter(|symbol| !nullable.contains(symbol.index()));
            match (solid.next(), solid.next()) {
                (None, _) => body,
                (Some(only), None) => std::slice::from_ref(only),
                (Some(_), Some(_)) => &[],
            }
        })
    }

    /// The symbols that derive something that begins with themselves.
    pub fn left_recursive(&self) -> FixedBitSet {
        let nullable = self.nullable();
        self.recursive(|body| {
            body.split_inclusive(|symbol| !nullable[symbol.index()]).next().unwrap_or_default()
        })
    }

    /// The heads of rules in which a nullable symbol stands before a left-recursive one.
    pub fn hidden_left_recursive(&self) -> FixedBitSet {
        let (syntax, nullable, recursive) = (self.0, self.nullable(), self.left_recursive());
        let hides = |&rule: &RuleId| {
            syntax
                .body(rule)
                .array_windows()
                .take_while(|[before, _]| nullable[before.index()])
                .any(|[_, symbol]| recursive[symbol.index()])
        };
        syntax
            .rule_ids()
            .filter(hides)
            .map(|rule| syntax.rule(rule).head.index())
            .filter(|&head| recursive[head])
            .collect()
    }

    /// The symbols that lead back to themselves, going from a head to the `parts` of its bodies.
    fn recursive(&self, parts: impl Fn(&[SymbolId]) -> &[SymbolId]) -> FixedBitSet {
        let syntax = self.0;
        let mut steps = Vec::new();
        for rule in syntax.rule_ids() {
            steps.extend(parts(syntax.body(rule)).iter().map(|symbol| (syntax.rule(rule).head.0, symbol.0)));
        }
        let size = syntax.symbols.len();
        let edges = Lists::group(size, &steps);
        let mut cyclic = FixedBitSet::with_capacity(size);
        let successors = |symbol: u32| edges[symbol as usize].iter().copied();
        let Ok(()) = components::<_, Infallible>(size, 0..size as u32, successors, |members| {
            if members.len() > 1 || edges[members[0] as usize].contains(&members[0]) {
                cyclic.extend(members.iter().map(|&member| member as usize));
            }
            Ok(())
        });
        cyclic
    }
}
