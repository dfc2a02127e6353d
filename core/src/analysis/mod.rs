//! What can be found out about a grammar: its sentences, the causes of its conflicts, its ambiguities
//! and their fixes, and other grammars for the same language. And what an edit has changed, and what
//! is worth a warning. This layer knows no sessions or output.
//!
//! Searches are bounded by steps, not by time, so their results do not depend on the machine. What a
//! search proposes is parsed before it is reported.

mod ambiguity;
pub mod antlr;
pub mod bison;
mod causes;
mod changes;
mod changing;
mod charts;
mod classes;
mod contexts;
mod contrast;
pub mod corpus;
mod cover;
mod diff;
mod faults;
mod finding;
mod fixes;
mod horizon;
mod inclusion;
mod merging;
mod operators;
mod overlaps;
mod prefix;
mod random;
mod ranks;
mod remainders;
mod reranking;
mod rereading;
mod rewrite;
mod rounds;
mod runs;
mod search;
mod sentences;
mod shadows;
mod shape;
mod shortest;
mod shrink;
mod sites;
mod split;
mod stacks;
mod stand_ins;
mod suspects;
mod trace;
pub mod tree_sitter;
mod trial;
mod warnings;
mod ways;
mod words;

pub use ambiguity::{ConflictSearch, Fork, Verdict};
pub use causes::Group;
pub use changes::{Change, ChangeKind, changes};
pub use changing::{ChangingSentences, changing_sentences};
pub use charts::{EarleyItem, Operation, cyk, earley, is_in_chomsky_form};
pub use classes::{Objection, objections};
pub use contexts::{Contexts, LexicalConflict};
pub use contrast::{TwoTrees, own_nodes, side_by_side};
pub use cover::{Cover, covering_sentences};
pub use diff::compare;
pub use faults::Faults;
pub use finding::Finding;
pub use fixes::{Cause, Fix, FixSearch, rivalry};
pub use operators::{hidden_in, hiding, reason};
pub use overlaps::{LAYOUT, Overlap, Overlaps, with_layout};
pub use random::random_sentences;
pub use rereading::WrittenLines;
pub use rewrite::{REWRITES, Rewrite, RewriteStep, Rewritten, inline, inlining_steps};
pub use rounds::{Fact, Ground, Rounds};
pub use sentences::{Wanted, shortest_sentences};
pub use shape::Shape;
pub use shrink::{Goal, Shrunk, shrink};
pub use sites::{layout_site, rule_site, symbol_site};
pub use split::Split;
pub use stand_ins::{spell_for_lexer, token_name};
pub use suspects::Suspects;
pub use trace::{Move, Trace, derivation};
pub use trial::TrialParser;
pub use warnings::{Warning, warnings};
pub use words::Sample;
