//! What the notations share in writing a session's changes into the file that it loaded: finding the changes, and editing
//! lines and alternatives in the file's own style. A patch changes only the bytes that an edit is about.

mod alternatives;
mod changes;
mod editor;

pub use alternatives::{Block, Separator, Written};
pub use changes::Changes;
pub use editor::Editor;

use std::sync::Arc;

use crate::grammar::Declared;
use crate::source::{Site, Splices};

/// For one file.
#[derive(Default)]
pub struct Patch {
    pub splices: Splices,
    pub warnings: Vec<(String, Option<Site>)>,
    /// Declarations that say more than the file will, and must outlast its being read again.
    pub unwritten: Vec<Arc<Declared>>,
}
