//! The grammar of a session: its modules, their declarations, and the module that is being edited.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::index::Index;
use super::{Declaration, Foreign, Text};
use crate::source::{Error, Result, Site, did_you_mean};

/// It stays with a declaration while that is declared again, moved in its file, deleted or brought back.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct DeclarationId(u64);

/// Orders the declarations of one module. There is room between two for more.
pub type Rank = u64;

/// A declaration in its module.
#[derive(Clone, Debug, PartialEq)]
pub struct Declared {
    pub id: DeclarationId,
    pub module: Text,
    pub rank: Rank,
    pub declaration: Arc<Declaration>,
    /// Where it was written, unless that was at the prompt.
    pub site: Option<Site>,
}

#[derive(Clone, Debug)]
pub struct Grammar {
    pub current: Text,
    modules: Vec<Module>,
    positions: FxHashMap<Text, usize>,
    by_id: FxHashMap<DeclarationId, Arc<Declared>>,
    pub(super) index: Index,
    next_id: u64,
}

#[derive(Clone, Debug)]
pub struct Module {
    pub name: Text,
    /// By rank.
    all: Vec<Arc<Declared>>,
    /// The few of those that define no name.
    directives: Vec<Arc<Declared>>,
}

impl Default for Grammar {
    fn default() -> Self {
        let mut grammar = Self {
            current: Self::FIRST_MODULE.into(),
            modules: Vec::new(),
            positions: FxHashMap::default(),
            by_id: FxHashMap::default(),
            index: Index::default(),
            next_id: 0,
        };
        grammar.set_modules(&[grammar.current.clone()]);
        grammar
    }
}

impl Module {
    fn new(name: Text) -> Self {
        Self { name, all: Vec::new(), directives: Vec::new() }
    }

    pub fn declared(&self) -> &[Arc<Declared>] {
        &self.all
    }

    pub fn declarations(&self) -> impl Iterator<Item = &Declaration> {
        self.all.iter().map(|declared| &*declared.declaration)
    }

    /// The declarations that define no name.
    pub fn directives(&self) -> &[Arc<Declared>] {
        &self.directives
    }

    /// Those of them that are of one foreign kind.
    pub fn foreign_directives<T: Foreign>(&self) -> impl Iterator<Item = &T> {
        self.directives.iter().filter_map(|declared| declared.declaration.foreign())
    }

    pub fn at(&self, rank: Rank) -> Option<&Arc<Declared>> {
        self.all.get(place_of(&self.all, rank)).filter(|declared| declared.rank == rank)
    }

    pub fn imports(&self) -> impl Iterator<Item = &Text> {
        self.directives.iter().filter_map(|declared| declared.declaration.import())
    }

    /// The start declaration, or else the first rule, with the symbol that it makes the start.
    fn start(&self) -> Option<(&Text, &Declared)> {
        for declared in &self.directives {
            if let Declaration::Start(symbol) = &*declared.declaration {
                return Some((symbol, declared));
            }
        }
        self.all.iter().find_map(|declared| Some((declared.declaration.possible_start()?, &**declared)))
    }
}

/// How many of some declarations come before a rank.
pub(super) fn place_of(declarations: &[Arc<Declared>], rank: Rank) -> usize {
    match declarations.last() {
        Some(last) if last.rank < rank => declarations.len(),
        _ => declarations.partition_point(|declared| declared.rank < rank),
    }
}

impl Grammar {
    /// The module that a session starts in. It always exists.
    pub const FIRST_MODULE: &str = "Main";

    /// In the order of their creation.
    pub fn modules(&self) -> &[Module] {
        &self.modules
    }

    pub fn names(&self) -> Vec<Text> {
        self.modules.iter().map(|module| module.name.clone()).collect()
    }

    pub fn position(&self, name: &str) -> Option<usize> {
        self.positions.get(name).copied()
    }

    pub fn find(&self, name: &str) -> Option<&Module> {
        self.position(name).map(|at| &self.modules[at])
    }

    pub fn module(&self, name: &str) -> Result<&Module> {
        self.find(name).ok_or_else(|| {
            Error::new(format!("there is no module `{name}`"))
                .with_help(format!("`module {name}` creates it, and `:modules` lists those that exist"))
                .with_help(did_you_mean(name, self.modules.iter().map(|module| &*module.name)))
        })
    }

    pub fn current_module(&self) -> &Module {
        self.find(&self.current).expect("the current module exists")
    }

    pub fn declared(&self, id: DeclarationId) -> Option<&Arc<Declared>> {
        self.by_id.get(&id)
    }

    /// A module and all that it imports, each after its own imports.
    pub fn visible<'a>(&'a self, module: &'a Module) -> Vec<&'a Module> {
        let mut order = Vec::new();
        self.walk(module, |_| {}, |module| order.push(module));
        order
    }

    /// A module's own start symbol, or else that of its first import that has one.
    pub fn start<'a>(&'a self, module: &'a Module) -> Option<&'a Text> {
        self.declared_start(module).map(|(symbol, _)| symbol)
    }

    /// The same, with the declaration that makes it so.
    pub fn declared_start<'a>(&'a self, module: &'a Module) -> Option<(&'a Text, &'a Declared)> {
        let mut start = module.start();
        if start.is_none() {
            self.walk(module, |module| start = start.or_else(|| module.start()), |_| {});
        }
        start
    }

    /// Whether a module imports itself, directly or through others.
    pub fn is_in_import_cycle(&self, module: &Module) -> bool {
        self.visible(module).iter().any(|seen| seen.imports().any(|name| *name == module.name))
    }

    fn walk<'a>(
        &'a self,
        root: &'a Module,
        mut enter: impl FnMut(&'a Module),
        mut leave: impl FnMut(&'a Module),
    ) {
        let mut seen = FxHashSet::from_iter([&root.name]);
        let mut path = vec![(root, root.imports())];
        enter(root);
        while let Some((module, imports)) = path.last_mut() {
            match imports.filter(|&name| seen.insert(name)).find_map(|name| self.find(name)) {
                Some(import) => {
                    enter(import);
                    path.push((import, import.imports()));
                }
                None => {
                    leave(module);
                    path.pop();
                }
            }
        }
    }

    /// No declaration so far has it, or a higher one.
    pub fn next_id(&self) -> DeclarationId {
        DeclarationId(self.next_id)
    }

    pub(super) fn fresh_id(&mut self) -> DeclarationId {
        self.next_id += 1;
        DeclarationId(self.next_id - 1)
    }

    pub(super) fn add_module(&mut self, name: Text) {
        self.positions.insert(name.clone(), self.modules.len());
        self.modules.push(Module::new(name));
    }

    /// Makes these the modules, in this order. Those that go must be empty.
    pub(super) fn set_modules(&mut self, names: &[Text]) {
        let mut old: FxHashMap<Text, Module> =
            self.modules.drain(..).map(|module| (module.name.clone(), module)).collect();
        self.positions = names.iter().cloned().zip(0..).collect();
        for name in names {
            self.modules.push(old.remove(name).unwrap_or_else(|| Module::new(name.clone())));
        }
    }

    pub(super) fn insert(&mut self, declared: &Arc<Declared>) {
        let module = &mut self.modules[self.positions[&declared.module]];
        module.all.insert(place_of(&module.all, declared.rank), declared.clone());
        if declared.declaration.defines().is_none() {
            module.directives.insert(place_of(&module.directives, declared.rank), declared.clone());
        }
        self.by_id.insert(declared.id, declared.clone());
        self.index.insert(declared);
        self.next_id = self.next_id.max(declared.id.0 + 1);
    }

    pub(super) fn remove(&mut self, declared: &Declared) {
        let module = &mut self.modules[self.positions[&declared.module]];
        module.all.remove(place_of(&module.all, declared.rank));
        if declared.declaration.defines().is_none() {
            module.directives.remove(place_of(&module.directives, declared.rank));
        }
        self.by_id.remove(&declared.id);
        self.index.remove(declared);
    }
}
