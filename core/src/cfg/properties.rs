//! Which symbols are reachable, cyclic or left-recursive. Each takes linear time.

use std::convert::Infallible;

use fixedbitset::FixedBitSet;

use super::{Cfg, RuleId, SymbolId};
use crate::support::{Lists, components};

impl Cfg {
    pub fn reachable(&self, start: SymbolId) -> FixedBitSet {
        self.reachable_from([start])
    }

    pub fn reachable_from(&self, starts: impl IntoIterator<Item = SymbolId>) -> FixedBitSet {
        let mut found = FixedBitSet::with_capacity(self.symbols.len());
        let mut pending: Vec<SymbolId> =
            starts.into_iter().filter(|start| !found.put(start.index())).collect();
        while let Some(head) = pending.pop() {
            let parts = self.rules_of(head).iter().flat_map(|&rule| self.body(rule));
            pending.extend(parts.filter(|symbol| !found.put(symbol.index())));
        }
        found
    }

    /// The named symbols in whose rules a group, an option or a list is written. Any other symbol has none.
    pub fn hosts(&self, helper: SymbolId) -> Vec<SymbolId> {
        let is_helper = |symbol: SymbolId| self.symbol(symbol).kind.is_helper();
        let (mut found, mut done) = (vec![helper], 0);
        while let Some(&symbol) = found.get(done) {
            done += 1;
            for &rule in self.uses(symbol).iter().filter(|_| is_helper(symbol)) {
                if !found.contains(&self.rule(rule).head) {
                    found.push(self.rule(rule).head);
                }
            }
        }
        found.retain(|&symbol| symbol != helper && !is_helper(symbol));
        found.sort_unstable();
        found
    }

    /// The symbols that derive themselves and nothing else.
    pub fn cyclic(&self) -> FixedBitSet {
        self.recursive(|body| {
            let mut solid = body.iter().filter(|symbol| !self.nullable().contains(symbol.index()));
            match (solid.next(), solid.next()) {
                (None, _) => body,
                (Some(only), None) => std::slice::from_ref(only),
                (Some(_), Some(_)) => &[],
            }
        })
    }

    /// The symbols that derive something that begins with themselves.
    pub fn left_recursive(&self) -> FixedBitSet {
        self.recursive(|body| {
            body.split_inclusive(|symbol| !self.nullable()[symbol.index()]).next().unwrap_or_default()
        })
    }

    /// The heads of rules in which a nullable symbol stands before a left-recursive one.
    pub fn hidden_left_recursive(&self) -> FixedBitSet {
        let (nullable, recursive) = (self.nullable(), self.left_recursive());
        let hides = |&rule: &RuleId| {
            self.body(rule)
                .array_windows()
                .take_while(|[before, _]| nullable[before.index()])
                .any(|[_, symbol]| recursive[symbol.index()])
        };
        self.rule_ids()
            .filter(hides)
            .map(|rule| self.rule(rule).head.index())
            .filter(|&head| recursive[head])
            .collect()
    }

    /// The symbols that lead back to themselves, going from a head to the `parts` of its bodies.
    fn recursive(&self, parts: impl Fn(&[SymbolId]) -> &[SymbolId]) -> FixedBitSet {
        let mut steps = Vec::new();
        for rule in self.rule_ids() {
            steps.extend(parts(self.body(rule)).iter().map(|symbol| (self.rule(rule).head.0, symbol.0)));
        }
        let size = self.symbols.len();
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
