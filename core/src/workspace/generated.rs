//! What tree-sitter would generate for a module. It notices by itself that the module has been lowered again.

use std::sync::Arc;

use super::{Caches, Workspace};
use crate::analysis::tree_sitter::Generated;
use crate::notation::tree_sitter::{Prepared, Translation};
use crate::source::{Budget, Error, Result};

impl Caches {
    /// Leaves `generated` fit for the module, or empty if that is no tree-sitter grammar.
    pub(super) fn regenerate(&mut self) {
        let earlier = self.generated.take();
        self.generated = self.plain.translation().map(|translation| Generated::new(translation, earlier));
    }
}

impl Workspace {
    pub fn translation(&self, module: usize) -> Option<&Arc<Translation>> {
        self.modules[module].plain.translation()
    }

    pub fn prepared(&self, module: usize) -> Result<Arc<Prepared>> {
        self.translation(module).map(|translation| translation.grammar.clone()).ok_or_else(other_notation)
    }

    pub fn generated(&mut self, module: usize) -> Result<(&mut Generated, &Budget)> {
        let caches = &mut self.modules[module];
        caches.regenerate();
        Ok((caches.generated.as_mut().ok_or_else(other_notation)?, &self.budget))
    }
}

fn other_notation() -> Error {
    Error::new("this is no tree-sitter grammar")
}
