//! Gives each context-free function a part that stands alone, so that the function can come and go with it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::kernel::Rule;
use super::{Kernel, Sort, Symbol, Translation};
use crate::cfg::{Catalog, Entry, Part, SymbolKey};

impl Translation {
    /// By symbol: whether the plan depends on its functions. That is so for whatever goes into a token, into layout
    /// or into a list with functions of its own, and for what a sort with a restriction can end in.
    pub(super) fn planned(&self) -> Vec<bool> {
        let kernel = &self.kernel;
        let is_sort = |sort: Sort| kernel.symbol(sort).is_context_free_sort();
        let mut wholes: Vec<Sort> =
            kernel.sorts().filter(|&sort| kernel.is_guarded(sort) && !is_sort(sort)).collect();
        for (rule, key) in kernel.rules.iter().zip(&self.rules) {
            let is_implied =
                rule.declared.is_empty() && matches!(kernel.symbol(rule.head), Symbol::ContextFree(_));
            if key.is_none() || !(is_sort(rule.head) || is_implied) {
                wholes.push(rule.head);
            }
        }
        let restricted = kernel.sorts().filter(|sort| !kernel.restrictions[sort.index()].is_empty());
        let parts = reached(kernel, wholes, |rule| &rule.body);
        let ends =
            reached(kernel, restricted.collect(), |rule| &rule.body[rule.body.len().saturating_sub(1)..]);
        parts.into_iter().zip(ends).map(|(is_part, is_end)| is_part || is_end).collect()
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
            if !symbol.is_context_free_sort() {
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

/// By symbol: whether it is one of `pending`, or among the `symbols` of a rule of one that is reached.
fn reached(kernel: &Kernel, mut pending: Vec<Sort>, symbols: fn(&Rule) -> &[Sort]) -> Vec<bool> {
    let mut is_reached = vec![false; kernel.symbols.len()];
    while let Some(sort) = pending.pop() {
        if !std::mem::replace(&mut is_reached[sort.index()], true) {
            pending.extend(kernel.rules(sort).flat_map(symbols));
        }
    }
    is_reached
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
