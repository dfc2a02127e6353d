//! An edit as its author thinks of it: the declarations that have come, gone or got other attributes.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::grammar::{Declaration, Declared, Delta, Grammar, Scope, Subject, Text};
use crate::notation::yacc;
use crate::support::Order;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ChangeKind {
    Added,
    Removed,
    Changed,
}

pub struct Change {
    pub kind: ChangeKind,
    pub module: Text,
    /// `None` for the module itself.
    pub declared: Option<Arc<Declared>>,
}

impl Change {
    pub fn declaration(&self) -> Option<&Declaration> {
        self.declared.as_ref().map(|declared| &*declared.declaration)
    }
}

/// The declarations of one module before and after.
type Sides<'a> = [Vec<&'a Arc<Declared>>; 2];

/// Module by module, the deleted ones first. `grammar` is the one after the delta.
pub fn changes(delta: &Delta, grammar: &Grammar) -> Vec<Change> {
    let mut by_module: FxHashMap<&Text, Sides<'_>> = FxHashMap::default();
    for change in delta.changes.iter().filter(|change| !change.is_only_site()) {
        for (side, declared) in [&change.before, &change.after].into_iter().enumerate() {
            if let Some(declared) = declared {
                by_module.entry(&declared.module).or_default()[side].push(declared);
            }
        }
    }
    let none = [Vec::new(), Vec::new()];
    let [old_names, new_names] = delta.modules.as_ref().unwrap_or(&none);
    let mut modules: Vec<&Text> =
        old_names.iter().chain(new_names).chain(by_module.keys().copied()).collect();
    modules.order_by_key(|&name| (grammar.position(name), old_names.iter().position(|old| old == name)));
    modules.dedup();

    let mut changes = Vec::new();
    for module in modules {
        let mut add = |kind, declared: Option<&Arc<Declared>>| {
            changes.push(Change { kind, module: module.clone(), declared: declared.cloned() })
        };
        match (old_names.contains(module), new_names.contains(module)) {
            (true, false) => add(ChangeKind::Removed, None),
            (false, true) => add(ChangeKind::Added, None),
            _ => {}
        }
        let Some(sides) = by_module.remove(module) else { continue };
        let scope = grammar.find(module).map(|module| Scope::new(grammar, module));
        for (kind, declared) in paired(sides, scope.as_ref()) {
            add(kind, Some(declared));
        }
    }
    changes
}

#[derive(PartialEq, Eq, Hash)]
enum Key<'a> {
    Rule(u64),
    Other(Subject<'a>),
}

/// A rule may have been deleted and written again in the other form, so rules are compared by meaning.
fn paired<'a>(
    [mut gone, mut come]: Sides<'a>,
    scope: Option<&Scope<'_>>,
) -> Vec<(ChangeKind, &'a Arc<Declared>)> {
    gone.order_by_key(|declared| declared.rank);
    come.order_by_key(|declared| declared.rank);
    if gone.is_empty() {
        return come.into_iter().map(|declared| (ChangeKind::Added, declared)).collect();
    }
    let key = |declared: &'a Declared| match (&*declared.declaration, scope) {
        (Declaration::Rule(rule, _), Some(scope)) => Key::Rule(scope.fingerprint(rule)),
        (other, _) => Key::Other(other.subject()),
    };
    let mut earlier: FxHashMap<Key<'_>, &Declared> = gone.iter().map(|old| (key(old), &***old)).collect();
    let mut fresh = Vec::new();
    for declared in come {
        match earlier.remove(&key(declared)) {
            Some(same) if same.declaration == declared.declaration => {}
            Some(same) if yacc::has_only_moved(&same.declaration, &declared.declaration) => {}
            Some(_) => fresh.push((ChangeKind::Changed, declared)),
            None => fresh.push((ChangeKind::Added, declared)),
        }
    }
    gone.retain(|old| earlier.contains_key(&key(old)));
    gone.into_iter().map(|old| (ChangeKind::Removed, old)).chain(fresh).collect()
}
