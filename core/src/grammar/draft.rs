//! A grammar in the middle of an edit. It notes what each step does, and adds that up to a [`Delta`].
//!
//! A declaration that is retracted and declared again keeps its id, and its rank if the order allows. So loading a
//! file again is an edit of only what differs.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::modules::place_of;
use super::{Change, Declaration, DeclarationId, Declared, Delta, Grammar, Rank, Text};
use crate::source::Site;

/// Between the ranks of declarations that are added at the end of a module.
const SPACING: Rank = 1 << 32;
/// A declaration that is put between two others takes this part of the room, since more usually follow it.
const SHARE: Rank = 256;

pub struct Draft<'a> {
    pub grammar: &'a mut Grammar,
    first_current: Text,
    first_modules: Option<Vec<Text>>,
    /// Each declaration that has been touched, as it was before the edit.
    originals: BTreeMap<DeclarationId, Option<Arc<Declared>>>,
    gaps: FxHashMap<Text, Gap>,
    /// Where declarations go that are to come first in their module.
    fronts: FxHashMap<Text, Gap>,
}

/// Where the retracted declarations of a module stood.
#[derive(Default)]
struct Gap {
    /// The last declaration before the gap. New ones go right after it.
    previous: Option<Arc<Declared>>,
    /// By the hash of their subject.
    retracted: FxHashMap<u64, Arc<Declared>>,
    ranks: Vec<Rank>,
}

impl Grammar {
    /// Takes on the modules, declarations and sites of a grammar that has ids of its own. What both have keeps its id.
    pub fn imitate(&mut self, model: &Grammar) -> Delta {
        let mut draft = Draft::new(self);
        for module in draft.grammar.modules().to_vec() {
            draft.retract(&module.name, module.declared().to_vec());
        }
        draft.set_modules(&model.names());
        for module in model.modules() {
            draft.grammar.current = module.name.clone();
            for declared in module.declared() {
                draft.add(declared.declaration.clone(), declared.site.clone());
            }
        }
        draft.grammar.current = model.current.clone();
        draft.finish()
    }
}

impl<'a> Draft<'a> {
    pub fn new(grammar: &'a mut Grammar) -> Self {
        let first_current = grammar.current.clone();
        Self {
            grammar,
            first_current,
            first_modules: None,
            originals: BTreeMap::new(),
            gaps: FxHashMap::default(),
            fronts: FxHashMap::default(),
        }
    }

    pub fn finish(self) -> Delta {
        let mut changes = Vec::new();
        for (id, before) in self.originals {
            match (before, self.grammar.declared(id).cloned()) {
                (before, after) if before == after => {}
                (before, after) => changes.push(Change { before, after }),
            }
        }
        let modules = self.first_modules.map(|first| [first, self.grammar.names()]);
        Delta {
            current: [self.first_current, self.grammar.current.clone()],
            modules: modules.filter(|[before, after]| before != after),
            changes,
        }
    }

    pub fn add_module(&mut self, name: &Text) {
        self.first_modules.get_or_insert_with(|| self.grammar.names());
        self.grammar.add_module(name.clone());
    }

    /// It must be empty.
    pub fn remove_module(&mut self, name: &Text) {
        let mut names = self.grammar.names();
        names.retain(|other| other != name);
        self.set_modules(&names);
        self.gaps.remove(name);
    }

    /// Those that are left out must be empty.
    fn set_modules(&mut self, names: &[Text]) {
        self.first_modules.get_or_insert_with(|| self.grammar.names());
        self.grammar.set_modules(names);
    }

    fn insert(&mut self, declared: Declared) -> Arc<Declared> {
        let declared = Arc::new(declared);
        self.originals.entry(declared.id).or_insert(None);
        self.grammar.insert(&declared);
        declared
    }

    pub fn remove(&mut self, declared: &Arc<Declared>) {
        self.originals.entry(declared.id).or_insert_with(|| Some(declared.clone()));
        self.grammar.remove(declared);
    }

    /// Gives a declaration another content. Without a new site it keeps the one that it has.
    pub fn replace(&mut self, old: &Arc<Declared>, declaration: Arc<Declaration>, site: Option<Site>) {
        self.remove(old);
        self.insert(Declared { declaration, site: site.or(old.site.clone()), ..Declared::clone(old) });
    }

    /// Removes declarations of one module, given in order. What is then added there takes the place of the first.
    pub fn retract(&mut self, module: &Text, targets: Vec<Arc<Declared>>) {
        let (Some(first), Some(all)) = (targets.first(), self.grammar.find(module)) else { return };
        let previous = all.declared()[..place_of(all.declared(), first.rank)].last().cloned();
        let ranks = targets.iter().map(|target| target.rank).collect();
        let mut gap = Gap { previous, ranks, ..Gap::default() };
        for target in targets.into_iter().rev() {
            self.remove(&target);
            gap.retracted.insert(target.declaration.subject().hashed(), target);
        }
        self.gaps.insert(module.clone(), gap);
    }

    pub fn close_gap(&mut self, module: &Text) {
        self.gaps.remove(module);
    }

    /// Adds a declaration to the current module: in its gap if it has one, and else at its end.
    pub fn add(&mut self, declaration: Arc<Declaration>, site: Option<Site>) -> Arc<Declared> {
        let module = self.grammar.current_module().name.clone();
        let Some(mut gap) = self.gaps.remove(&module) else {
            let last = self.grammar.current_module().declared().last();
            let rank = last.map_or(0, |last| last.rank) + SPACING;
            let id = self.grammar.fresh_id();
            return self.insert(Declared { id, module, rank, declaration, site });
        };
        let subject = declaration.subject();
        let earlier =
            gap.retracted.remove(&subject.hashed()).filter(|old| old.declaration.subject() == subject);
        let rank = loop {
            match self.rank_in(&gap, earlier.as_deref()) {
                Some(rank) => break rank,
                None => self.spread(&mut gap),
            }
        };
        let id = earlier.as_ref().map_or_else(|| self.grammar.fresh_id(), |earlier| earlier.id);
        // Later comparisons of the two then only compare pointers.
        let declaration = match &earlier {
            Some(earlier) if earlier.declaration == declaration => earlier.declaration.clone(),
            _ => declaration,
        };
        let site = site.or(earlier.and_then(|earlier| earlier.site.clone()));
        let declared = self.insert(Declared { id, module: module.clone(), rank, declaration, site });
        gap.previous = Some(declared.clone());
        self.gaps.insert(module, gap);
        declared
    }

    /// Adds a declaration before those that the current module had before the edit.
    pub fn add_first(&mut self, declaration: Arc<Declaration>, site: Option<Site>) -> Arc<Declared> {
        let module = self.grammar.current_module().name.clone();
        let front = self.fronts.remove(&module).unwrap_or_default();
        let usual = self.gaps.insert(module.clone(), front);
        let declared = self.add(declaration, site);
        self.fronts.extend(self.gaps.remove_entry(&module));
        self.gaps.extend(usual.map(|gap| (module, gap)));
        declared
    }

    /// The rank of the next declaration in a gap, if there is room.
    fn rank_in(&self, gap: &Gap, earlier: Option<&Declared>) -> Option<Rank> {
        let all = self.grammar.current_module().declared();
        let low = gap.previous.as_ref().map_or(0, |previous| previous.rank);
        let high = all.get(place_of(all, low + 1)).map(|next| next.rank);
        if let Some(earlier) = earlier
            && low < earlier.rank
            && high.is_none_or(|high| earlier.rank < high)
        {
            return Some(earlier.rank);
        }
        // The retracted declarations that are still to come want their own ranks back.
        let reserved = gap.ranks.get(gap.ranks.partition_point(|&rank| rank <= low)).copied();
        match high.into_iter().chain(reserved).min() {
            None => Some(low + SPACING),
            Some(high) if high - low > 1 => Some(low + (high - low).div_ceil(SHARE)),
            Some(_) => None,
        }
    }

    /// Makes room in a gap, by spacing out all the declarations of the current module.
    fn spread(&mut self, gap: &mut Gap) {
        let all = self.grammar.current_module().declared().to_vec();
        let low = gap.previous.take().map_or(0, |previous| previous.rank);
        for declared in all.iter().rev() {
            self.remove(declared);
        }
        for (place, old) in (1..).zip(&all) {
            let new = self.insert(Declared { rank: place * SPACING, ..Declared::clone(old) });
            if old.rank <= low {
                gap.previous = Some(new);
            }
        }
        gap.ranks.clear();
    }
}
