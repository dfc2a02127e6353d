//! The difference between two grammars, small enough to keep for every undo step.

use std::sync::Arc;

use super::{Declaration, Grammar, Module, Text};

/// Turns one particular grammar into another.
#[derive(Clone, Debug)]
pub struct Patch {
    current: Text,
    /// Modules to drop.
    removed: Vec<Text>,
    /// Modules to create or change, in the order of the result.
    splices: Vec<Splice>,
}

/// Replaces the middle of a module's declarations.
#[derive(Clone, Debug)]
struct Splice {
    module: Text,
    position: usize,
    kept_before: usize,
    kept_after: usize,
    middle: Vec<Arc<Declaration>>,
}

impl Patch {
    pub fn between(from: &Grammar, to: &Grammar) -> Self {
        let splice = |(position, module): (usize, &Arc<Module>)| {
            let source = from.find(&module.name);
            if source.is_some_and(|source| Arc::ptr_eq(source, module)) {
                return None;
            }
            let old = source.map_or(&[][..], |source| &source.declarations);
            let new = &module.declarations;
            let (kept_before, kept_after) = common_ends(old, new);
            let middle = new[kept_before..new.len() - kept_after].to_vec();
            Some(Splice { module: module.name.clone(), position, kept_before, kept_after, middle })
        };
        let names = from.modules.iter().map(|module| &module.name);
        Self {
            current: to.current.clone(),
            removed: names.filter(|name| to.find(name).is_none()).cloned().collect(),
            splices: to.modules.iter().enumerate().filter_map(splice).collect(),
        }
    }

    /// `from` must be the grammar that the patch was made from.
    pub fn apply(&self, from: &Grammar) -> Grammar {
        let mut grammar = from.clone();
        grammar.current = self.current.clone();
        grammar.modules.retain(|module| !self.removed.contains(&module.name));
        for splice in &self.splices {
            let at = grammar.position(&splice.module).unwrap_or_else(|| {
                let module = Module { name: splice.module.clone(), declarations: Vec::new() };
                grammar.modules.insert(splice.position, Arc::new(module));
                splice.position
            });
            let declarations = &mut Arc::make_mut(&mut grammar.modules[at]).declarations;
            let replaced = splice.kept_before..declarations.len() - splice.kept_after;
            declarations.splice(replaced, splice.middle.iter().cloned());
        }
        grammar
    }
}

/// The lengths of the longest beginning, and then of the longest end, that two lists have in common.
pub fn common_ends<T: PartialEq>(old: &[T], new: &[T]) -> (usize, usize) {
    let before = old.iter().zip(new).take_while(|(old, new)| old == new).count();
    let ends = old[before..].iter().rev().zip(new[before..].iter().rev());
    (before, ends.take_while(|(old, new)| old == new).count())
}
