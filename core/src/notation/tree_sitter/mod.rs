//! tree-sitter grammars: `grammar.js` and `grammar.json` as a module, their entries at the prompt, and their corpus tests.
//! A module keeps each rule as it was written. Whether a rule is a token depends on all the others, so the module is
//! prepared and lowered whole, and only what comes out otherwise reaches the table.

mod corpus;
mod declarations;
mod files;
mod flatten;
mod inline;
mod json;
mod lower;
mod node;
mod outline;
mod places;
mod prepared;
mod prompt;
mod refusals;
mod rule;
mod spelling;
mod symbols;

pub use corpus::{Corpus, Test};
pub use declarations::{Definition, Marker, Setting, is_seen_by, spelled};
pub use files::{directive, file_in, folder_of, grammars_in, is_grammar, is_named, read};
pub use lower::Translation;
pub use node::SpareNode;
pub use places::precedence_calls;
pub use prepared::{Kind, Lexicon, Prepared, Remark, Step, Symbol, SymbolNumber, Terminal};
pub use prompt::{begins_entry, is_closed};
pub use rule::{Level, Precedence, Rule, Wrapper};
pub use spelling::PlainSpelling;

use super::Reading;
use crate::grammar::Action;
use crate::source::{Result, Span};

/// Declares the entries in a part of a text.
pub fn declare(text: &str, part: Span, reading: &mut Reading) -> Result<()> {
    for (declaration, span) in prompt::entries(text, part.clone())? {
        reading.declare(declaration, span);
    }
    let mentions = places::mentions(&text[part.clone()]);
    reading
        .mentions
        .extend(mentions.map(|(name, span)| (name, part.start + span.start..part.start + span.end)));
    Ok(())
}

pub fn delete(text: &str, part: Span, reading: &mut Reading) -> Result<()> {
    for (declaration, span) in prompt::entries(text, part)? {
        reading.push(Action::Delete(declaration.into()), span);
    }
    Ok(())
}
