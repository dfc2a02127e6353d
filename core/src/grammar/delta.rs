//! What an edit has done to a grammar, as a value. Its size is that of the edit.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{DeclarationId, Declared, Grammar, Text};

#[derive(Clone, Debug)]
pub struct Delta {
    /// The current module before and after.
    pub current: [Text; 2],
    /// All modules before and after, if those differ.
    pub modules: Option<[Vec<Text>; 2]>,
    /// One for each id.
    pub changes: Vec<Change>,
}

/// A declaration that has come or gone, or has another content, rank or site.
#[derive(Clone, Debug)]
pub struct Change {
    pub before: Option<Arc<Declared>>,
    pub after: Option<Arc<Declared>>,
}

impl Change {
    /// Whether only its site differs, which nothing is computed from.
    pub fn is_only_site(&self) -> bool {
        let (Some(before), Some(after)) = (&self.before, &self.after) else { return false };
        (before.rank, &before.module, &before.declaration) == (after.rank, &after.module, &after.declaration)
    }
}

impl Delta {
    /// Between a grammar and an edited copy of it.
    pub fn between(old: &Grammar, new: &Grammar) -> Self {
        let mut changes = Vec::new();
        for before in old.modules().iter().flat_map(|module| module.declared()) {
            let after = new.declared(before.id);
            if after != Some(before) {
                changes.push(Change { before: Some(before.clone()), after: after.cloned() });
            }
        }
        for after in new.modules().iter().flat_map(|module| module.declared()) {
            if old.declared(after.id).is_none() {
                changes.push(Change { before: None, after: Some(after.clone()) });
            }
        }
        let modules = Some([old.names(), new.names()]).filter(|[old, new]| old != new);
        Self { current: [old.current.clone(), new.current.clone()], modules, changes }
    }

    /// Whether it changes no more than sites and the current module.
    pub fn is_idle(&self) -> bool {
        self.modules.is_none() && self.changes.iter().all(Change::is_only_site)
    }

    /// The delta that takes this one back.
    pub fn inverse(&self) -> Self {
        let swapped = |change: &Change| Change { before: change.after.clone(), after: change.before.clone() };
        let [before, after] = self.current.clone();
        Self {
            current: [after, before],
            modules: self.modules.clone().map(|[before, after]| [after, before]),
            changes: self.changes.iter().map(swapped).collect(),
        }
    }

    /// One delta for this and the next.
    pub fn then(self, next: Self) -> Self {
        let mut changes: BTreeMap<DeclarationId, Change> = BTreeMap::new();
        for change in self.changes.into_iter().chain(next.changes) {
            let Some(id) = change.before.as_ref().or(change.after.as_ref()).map(|declared| declared.id)
            else {
                continue;
            };
            changes.entry(id).and_modify(|known| known.after.clone_from(&change.after)).or_insert(change);
        }
        let modules = match (self.modules, next.modules) {
            (Some([before, _]), Some([_, after])) => {
                Some([before, after]).filter(|[before, after]| before != after)
            }
            (one, other) => one.or(other),
        };
        let ([before, _], [_, after]) = (self.current, next.current);
        Self {
            current: [before, after],
            modules,
            changes: changes.into_values().filter(|change| change.before != change.after).collect(),
        }
    }

    /// The declarations that mean something else now or stand elsewhere, as they were and as they are.
    pub fn declarations(&self) -> impl Iterator<Item = &Arc<Declared>> {
        let changes = self.changes.iter().filter(|change| !change.is_only_site());
        changes.flat_map(|change| change.before.iter().chain(&change.after))
    }
}

impl Grammar {
    /// The grammar must be as it was before the delta.
    pub fn apply(&mut self, delta: &Delta) {
        // Declarations are kept in lists, which are cheapest to change at their ends.
        for before in delta.changes.iter().rev().filter_map(|change| change.before.as_ref()) {
            self.remove(before);
        }
        if let Some([_, modules]) = &delta.modules {
            self.set_modules(modules);
        }
        for after in delta.changes.iter().filter_map(|change| change.after.as_ref()) {
            self.insert(after);
        }
        self.current = delta.current[1].clone();
    }
}
