//! Typed ids, flat lists, sets that include one another, and strongly connected components.
//! Every layer may use these; they know nothing of text or grammars.

mod beside;
mod components;
mod differences;
mod discarded;
mod ends;
mod flows;
mod interner;
mod lists;
mod opaque;
mod ordering;
mod portable;
pub mod sorted;

pub use beside::at_once;
pub use components::components;
pub use differences::{differences, unified_diff};
pub use discarded::Discarded;
pub use ends::{common_prefix, common_suffix};
pub use flows::{Flows, Set, Variable, have_same_members};
pub use interner::Interner;
pub use lists::Lists;
pub use opaque::Opaque;
pub use ordering::Order;
pub use portable::{Dice, Fingerprinter, fingerprint};

/// Declares a typed index into a flat arena.
macro_rules! id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub u32);

        impl $name {
            #[inline]
            pub fn new(index: usize) -> Self {
                Self(index as u32)
            }

            #[inline]
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}
pub(crate) use id;
