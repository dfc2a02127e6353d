//! Text, places in it, errors about it, and the limits on work done with it.
//! This layer knows nothing of grammars.

mod buffers;
pub mod disk;
mod error;
mod file;
mod folder;
mod limits;
mod place;
mod selection;
mod site;
mod splices;

pub use buffers::Buffers;
pub use disk::{Stamp, identity, stamp};
pub use error::{Error, Kind, Result, closest, did_you_mean};
pub use file::{
    Decoded, Guess, Replacement, back_up, decode, describe, first_bytes, read_bytes, read_file, write_file,
};
pub use folder::Folder;
pub use limits::{Activity, Budget, InputLimits, Interrupt, Limits, max_nesting, too_deep};
pub use place::{Excerpt, Place, Source, Span, lines};
pub use selection::Selection;
pub use site::{Location, Mention, Site, SourceText};
pub use splices::Splices;
