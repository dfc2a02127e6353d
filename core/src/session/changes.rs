//! The declarations in which two grammars differ.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::grammar::{Declaration, Grammar, Module, Name, Scope, Subject, Text, common_ends};
use crate::report::{Change, ChangeKind};

pub struct Difference<'a> {
    pub kind: ChangeKind,
    module: &'a Text,
    /// `None` for the module itself.
    pub declaration: Option<&'a Declaration>,
}

impl Difference<'_> {
    pub fn is_rule(&self, kind: ChangeKind) -> bool {
        self.kind == kind && self.declaration.is_some_and(Declaration::is_rule)
    }

    pub fn report(&self) -> Change {
        let text =
            self.declaration.map_or_else(|| format!("module {}", Name(self.module)), Declaration::to_string);
        Change { change: self.kind, module: self.module.to_string(), text }
    }
}

pub fn differences<'a>(old: &'a Grammar, new: &'a Grammar) -> Vec<Difference<'a>> {
    let gone = old.modules.iter().filter(|module| new.find(&module.name).is_none());
    let mut found = Vec::new();
    for name in gone.chain(&new.modules).map(|module| &module.name) {
        let mut add = |kind, declaration| found.push(Difference { kind, module: name, declaration });
        match (old.find(name), new.find(name)) {
            (Some(old), Some(new)) if Arc::ptr_eq(old, new) => continue,
            (Some(_), None) => add(ChangeKind::Removed, None),
            (None, _) => add(ChangeKind::Added, None),
            _ => {}
        }
        let (gone, come) = unshared(old.find(name), new.find(name));
        // A rule may have been written again in the other form, so rules are compared by meaning.
        let scope = new
            .find(name)
            .filter(|_| !gone.is_empty() && !come.is_empty())
            .map(|module| Scope::new(new, module));
        let key = |declaration: &'a Declaration| match (declaration, &scope) {
            (Declaration::Rule(rule, _), Some(scope)) => Key::Rule(scope.fingerprint(rule)),
            _ => Key::Other(declaration.subject()),
        };
        let mut earlier: FxHashMap<Key<'_>, &Declaration> =
            gone.iter().map(|old| (key(old), &**old)).collect();
        let mut fresh = Vec::new();
        for declaration in come {
            match earlier.remove(&key(declaration)) {
                Some(same) if *same == **declaration => {}
                Some(_) => fresh.push((ChangeKind::Changed, declaration)),
                None => fresh.push((ChangeKind::Added, declaration)),
            }
        }
        let removed =
            gone.iter().filter(|old| earlier.contains_key(&key(old))).map(|old| (ChangeKind::Removed, old));
        removed.chain(fresh).for_each(|(kind, declaration)| add(kind, Some(declaration)));
    }
    found
}

#[derive(PartialEq, Eq, Hash)]
enum Key<'a> {
    Rule(u64),
    Other(Subject<'a>),
}

/// The declarations of both modules, without the beginning and the end that they have in common.
fn unshared<'a>(
    old: Option<&'a Arc<Module>>,
    new: Option<&'a Arc<Module>>,
) -> (&'a [Arc<Declaration>], &'a [Arc<Declaration>]) {
    let [old, new] = [old, new].map(|module| module.map_or(&[][..], |module| &module.declarations));
    let (before, after) = common_ends(old, new);
    (&old[before..old.len() - after], &new[before..new.len() - after])
}
