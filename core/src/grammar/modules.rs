//! The grammar of a session: its modules, their imports, and the one being edited.
//! A clone shares its modules, so an edit is made on a copy and kept only if it succeeds.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::sdf::{self, Dialect};
use super::{Declaration, Text};
use crate::source::{Error, Result, did_you_mean};

#[derive(Clone, Debug)]
pub struct Grammar {
    pub modules: Vec<Arc<Module>>,
    pub current: Text,
}

#[derive(Clone, Debug)]
pub struct Module {
    pub name: Text,
    pub declarations: Vec<Arc<Declaration>>,
}

impl Default for Grammar {
    fn default() -> Self {
        let main = Module { name: Self::FIRST_MODULE.into(), declarations: Vec::new() };
        Self { current: main.name.clone(), modules: vec![Arc::new(main)] }
    }
}

impl Module {
    pub fn declarations(&self) -> impl Iterator<Item = &Declaration> {
        self.declarations.iter().map(Arc::as_ref)
    }

    pub fn imports(&self) -> impl Iterator<Item = &Text> {
        self.declarations().filter_map(Declaration::import)
    }

    pub fn dialect(&self) -> Option<Dialect> {
        self.declarations().find_map(|declaration| {
            if let Declaration::Dialect(dialect) = declaration { Some(*dialect) } else { None }
        })
    }

    /// The symbols that an import of it gives arguments for.
    pub fn parameters(&self) -> &[sdf::Symbol] {
        let parameters = self.declarations().find_map(|declaration| match declaration {
            Declaration::Sdf(entry) if let sdf::Item::Parameters(parameters) = &entry.item => {
                Some(&parameters[..])
            }
            _ => None,
        });
        parameters.unwrap_or_default()
    }

    /// The declared start symbol, or else the head of the first rule.
    fn start(&self) -> Option<&Text> {
        let mut first_head = None;
        for declaration in self.declarations() {
            match declaration {
                Declaration::Start(symbol) => return Some(symbol),
                _ => first_head = first_head.or_else(|| declaration.possible_start()),
            }
        }
        first_head
    }
}

impl Grammar {
    /// The module that a session starts in. It always exists.
    pub const FIRST_MODULE: &str = "Main";

    pub fn position(&self, name: &str) -> Option<usize> {
        self.modules.iter().position(|module| *module.name == *name)
    }

    pub fn find(&self, name: &str) -> Option<&Arc<Module>> {
        self.position(name).map(|at| &self.modules[at])
    }

    pub fn module(&self, name: &str) -> Result<&Arc<Module>> {
        self.find(name).ok_or_else(|| {
            Error::new(format!("there is no module `{name}`"))
                .with_help(format!("`module {name}` creates it, and `:modules` lists those that exist"))
                .with_help(did_you_mean(name, self.modules.iter().map(|module| &*module.name)))
        })
    }

    /// A module and all that it imports, each after its own imports.
    pub fn visible<'a>(&'a self, module: &'a Module) -> Vec<&'a Module> {
        let mut order = Vec::new();
        self.walk(module, |_| {}, |module| order.push(module));
        order
    }

    /// A module's own start symbol, or else that of its first import that has one.
    pub fn start<'a>(&'a self, module: &'a Module) -> Option<&'a Text> {
        let mut start = None;
        self.walk(module, |module| start = start.or_else(|| module.start()), |_| {});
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
}
