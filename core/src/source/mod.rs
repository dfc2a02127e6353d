//! Text, places in it, errors about it, and the limits on work done with it.
//! This layer knows nothing of grammars.

mod error;
mod file;
mod limits;
mod place;

pub use error::{Error, Result, closest, did_you_mean};
pub use file::{Decoded, back_up, decode, first_bytes, read_file, write_file};
pub use limits::{Budget, Interrupt, MAX_LOAD_DEPTH, MAX_NESTING, MAX_PATTERN_BYTES};
pub use place::{Excerpt, Place, Source, Span, lines};
