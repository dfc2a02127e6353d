//! What can be found out about a grammar: its sentences, the causes of its conflicts, its ambiguities
//! and their fixes, and other grammars for the same language. This layer knows no sessions or output.
//!
//! Searches are bounded by steps, not by time, so their results do not depend on the machine. What a
//! search proposes is parsed before it is reported.

mod ambiguity;
mod causes;
mod classes;
mod contrast;
mod diff;
mod fixes;
mod horizon;
mod lab;
mod lexical;
mod merging;
mod prefix;
mod random;
mod rewrite;
mod runs;
mod search;
mod sentences;
mod shortest;
mod split;
mod stacks;
mod trace;
mod words;

pub use ambiguity::{Detective, Fork, Verdict};
pub use causes::Group;
pub use classes::{Objection, objections};
pub use contrast::two_trees;
pub use diff::compare;
pub use fixes::{Cause, Fix, Workshop};
pub use lab::Lab;
pub use lexical::{Contexts, LAYOUT, Overlap, Overlaps, with_layout};
pub use random::random_sentences;
pub use rewrite::{REWRITES, Rewrite};
pub use sentences::shortest_sentences;
pub use split::Split;
pub use trace::{Move, Trace, derivation};
pub use words::Sample;
