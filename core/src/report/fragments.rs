//! Answers about incomplete text, and the state of a document.

use std::sync::Arc;

use super::{Place, SyntaxError, data};

data! {
    /// Whether a text can occur inside a sentence.
    pub struct Substring {
        /// Whether it can.
        pub accepted: bool,
        /// The shortest of its most general completions, as texts with holes.
        pub completions: Vec<String>,
        /// For each completion: the bytes of it that are the text.
        pub spans: Vec<[usize; 2]>,
        /// The first token that no sentence has there.
        pub errors: Vec<SyntaxError>,
        /// The symbol whose sentences those are.
        pub symbol: String,
        /// What was guessed about the text's encoding.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        pub warnings: Vec<super::Warning>,
    }

    /// What may come after a text.
    pub struct Continuations {
        /// Whether the text is a sentence as it is.
        pub accepted: bool,
        /// The terminals that can come next, by their text or name; `$` is the end.
        pub expected: Vec<String>,
        /// The literals that the last word can grow into.
        pub words: Vec<String>,
        /// The innermost rule that is begun, with a dot if the text ends between its symbols.
        pub construct: Option<String>,
        /// Why no sentence begins with the text.
        pub errors: Vec<SyntaxError>,
        /// What was guessed about the text's encoding.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        pub warnings: Vec<super::Warning>,
    }

    /// The forms that a symbol can take.
    pub struct Templates {
        /// The symbol.
        pub symbol: String,
        /// Texts with holes, in the order in which `:expand` numbers them.
        pub templates: Vec<String>,
    }

    /// A text that was laid out anew.
    pub struct Text {
        /// The text.
        pub text: String,
        /// What was guessed about the text's encoding.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        pub warnings: Vec<super::Warning>,
        /// What `:shrink` has done.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub shrunk: Option<Shrinking>,
    }

    /// How a text was cut down.
    pub struct Shrinking {
        /// The tokens that it had.
        pub before: usize,
        /// Those that are left.
        pub after: usize,
        /// The ambiguity or the error that it still has, in words.
        pub keeps: String,
    }

    /// The open document.
    pub struct Document {
        /// All of its text.
        pub text: Arc<String>,
        /// The part that commands act on.
        pub focus: Region,
        /// Where that is.
        pub place: Place,
        /// How many trees the text has, after the choices that were made.
        pub trees: String,
        /// Its syntax errors.
        pub errors: Vec<SyntaxError>,
        /// The parts that are only text because of those.
        pub marked: Vec<Region>,
        /// The parts with several readings.
        pub ambiguous: Vec<Region>,
        /// How many holes are left.
        pub holes: usize,
        /// What its affixes came to when it was last parsed.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub affixes: Option<super::Affixes>,
        /// The bytes that this command parsed.
        pub reparsed: usize,
        /// The templates of a hole in the focus, or the readings that `:choose` lists.
        pub options: Vec<String>,
        /// The command that takes the number of one of those.
        pub command: Option<String>,
        /// The module that parses it.
        pub module: String,
        /// The file that it was read from or last written to.
        pub file: Option<String>,
        /// Whether the text differs from what was read or last written.
        pub modified: bool,
        /// What may not be meant.
        pub warnings: Vec<String>,
        /// Whether this command has closed it.
        pub closed: bool,
    }

    /// Some bytes of a document, and the symbol that they are.
    pub struct Region {
        /// The symbol.
        pub symbol: String,
        /// The first byte.
        pub start: usize,
        /// The byte after the last.
        pub end: usize,
    }

    /// What an edit of the grammar did to the open document.
    pub struct DocumentChange {
        /// Its number of trees before.
        pub before: String,
        /// And after; `unknown` if it could not be parsed again.
        pub after: String,
        /// Its number of errors before.
        pub errors_before: usize,
        /// Its errors now.
        pub errors: Vec<SyntaxError>,
        /// The first place at which its tree is another.
        pub difference: Option<Place>,
    }
}
