//! How a module differs from what a file has declared in it. A rule is the same in whichever form it is written.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::grammar::{Declaration, Declared, Scope};
use crate::support::Order;

#[derive(Default)]
pub struct Changes {
    /// Each as the file has it, and as the module has it now.
    pub kept: Vec<[Arc<Declared>; 2]>,
    pub removed: Vec<Arc<Declared>>,
    pub added: Vec<Arc<Declared>>,
}

impl Changes {
    /// `old` are the file's declarations in the scope's module, and `is_elsewhere` tells those that something else has made.
    pub fn between(
        old: &[&Arc<Declared>],
        scope: &Scope<'_>,
        is_elsewhere: impl Fn(&Declared) -> bool,
    ) -> Self {
        let key = |declared: &Declared| match &*declared.declaration {
            Declaration::Rule(rule, _) => scope.fingerprint(rule),
            other => other.subject().hashed(),
        };
        let is_same = |one: &Declared, other: &Declared| match (&*one.declaration, &*other.declaration) {
            (Declaration::Rule(one, _), Declaration::Rule(other, _)) => scope.same_rule(one, other),
            (one, other) => one.subject() == other.subject(),
        };
        let mut unmatched: FxHashMap<u64, Vec<&Arc<Declared>>> = FxHashMap::default();
        for declared in old {
            unmatched.entry(key(declared)).or_default().push(declared);
        }
        let mut changes = Self::default();
        for now in scope.module.declared() {
            let candidates = unmatched.entry(key(now)).or_default();
            match candidates.iter().position(|then| is_same(then, now)) {
                Some(at) => changes.kept.push([candidates.remove(at).clone(), now.clone()]),
                None if is_elsewhere(now) => {}
                None => changes.added.push(now.clone()),
            }
        }
        changes.removed = unmatched.into_values().flatten().cloned().collect();
        changes.removed.order_by_key(|declared| declared.rank);
        changes
    }

    /// The kept ones that say something else now.
    pub fn changed(&self) -> impl Iterator<Item = &[Arc<Declared>; 2]> {
        self.kept.iter().filter(|[then, now]| match (&*then.declaration, &*now.declaration) {
            (Declaration::Rule(_, then), Declaration::Rule(_, now)) => then != now,
            (then, now) => then != now,
        })
    }

    /// What the module has that the file does not say.
    pub fn new_content(&self) -> impl Iterator<Item = &Arc<Declared>> {
        self.added.iter().chain(self.changed().map(|[_, now]| now))
    }

    /// Those, and then what is gone.
    pub fn all(&self) -> impl Iterator<Item = &Arc<Declared>> {
        self.new_content().chain(&self.removed)
    }

    /// The first kept rule that stands before one which it came after.
    pub fn moved_rule(&self) -> Option<&Arc<Declared>> {
        let rules: Vec<_> = self.kept.iter().filter(|[then, _]| then.declaration.is_rule()).collect();
        rules.array_windows().find(|[one, other]| one[0].rank > other[0].rank).map(|[_, moved]| &moved[0])
    }
}
