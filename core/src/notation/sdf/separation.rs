//! Gives each context-free function a part that stands alone, so that the function can come and go with it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Sort, Symbol, Translation};
use crate::cfg::{Catalog, Entry, Part, SymbolKey};

impl Translation {
    /// By symbol: whether the plan depends on its functions. That is so for whatever goes into a token, into layout,
    /// into a list with functions of its own, or into a symbol with a restriction or a reject rule.
    pub(super) fn planned(&self) -> Vec<bool> {
        let kernel = &self.kernel;
        let mut pending: Vec<Sort> = kernel.sorts().filter(|&sort| kernel.is_guarded(sort)).collect();
        for (rule, key) in kernel.rules.iter().zip(&self.rules) {
            let head = kernel.symbol(rule.head);
            if key.is_none() || !matches!(head, Symbol::ContextFree(_)) {
                pending.extend(&rule.body);
            } else if !head.is_sort() && !rule.declared.is_empty() {
                pending.push(rule.head);
            }
        }
        let mut is_planned = vec![false; kernel.symbols.len()];
        while let Some(sort) = pending.pop() {
            if !std::mem::replace(&mut is_planned[sort.index()], true) {
                pending.extend(kernel.rules(sort).flat_map(|rule| &rule.body));
            }
        }
        is_planned
    }

    /// Rearranges its parts. Those of lists and the like go into each part that uses them, and the last one
    /// mentions no sort that would go with its functions.
    pub fn separate(&self, parts: &mut Vec<Part>, catalog: &Catalog) {
        if !self.skips_layout() {
            return;
        }
        let (kernel, is_planned) = (&self.kernel, self.planned());
        let mut helpers: FxHashMap<SymbolKey, Vec<Entry>> = FxHashMap::default();
        let mut sorts = FxHashSet::default();
        for sort in kernel.sorts().filter(|sort| !is_planned[sort.index()]) {
            let (symbol @ Symbol::ContextFree(_), Some(key)) = (kernel.symbol(sort), self.key(sort)) else {
                continue;
            };
            if !symbol.is_sort() {
                helpers.insert(key, Vec::new());
            } else if self.plan.is_nonterminal(sort) && !kernel.starts.contains(&sort) {
                sorts.insert(key);
            }
        }
        if let Some(last) = parts.last_mut() {
            last.entries.retain(|entry| !entry.symbol().is_some_and(|symbol| sorts.contains(&symbol)));
        }
        for part in parts.iter_mut() {
            if let Some(&Entry::Rule(rule, ..)) = part.entries.last()
                && let Some(entries) = helpers.get_mut(&catalog.head(rule))
            {
                entries.append(&mut part.entries);
            }
        }
        parts.retain(|part| !part.entries.is_empty());
        for part in parts {
            add_helpers(part, &helpers);
        }
    }
}

/// Adds the entries of each helper that a part mentions, and of those that these mention.
fn add_helpers(part: &mut Part, helpers: &FxHashMap<SymbolKey, Vec<Entry>>) {
    let (mut added, mut done) = (FxHashSet::default(), 0);
    while let Some(entry) = part.entries.get(done) {
        if let Some(symbol) = entry.symbol()
            && let Some(entries) = helpers.get(&symbol)
            && added.insert(symbol)
        {
            part.entries.extend_from_slice(entries);
        }
        done += 1;
    }
}
