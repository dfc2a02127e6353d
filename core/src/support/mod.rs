//! Typed ids, flat lists and sets, and strongly connected components.
//! Every layer may use these; they know nothing of text or grammars.

mod components;
mod lists;
mod sets;

pub use components::components;
pub use lists::Lists;
pub use sets::Sets;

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
