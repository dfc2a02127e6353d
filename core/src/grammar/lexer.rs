//! The declarations about how a text is scanned: the kind of scanner, and the rules of a lexer.

use super::{Element, Matcher, Text};

/// The head of the rules that define layout.
pub const LAYOUT: &str = "layout";
/// The mode that a scanner starts in, and the name that stands for all modes.
pub const FIRST_MODE: &str = "INITIAL";
pub const EVERY_MODE: &str = "*";

/// Which of the matches at a place are tokens.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Scanning {
    #[default]
    Longest,
    /// The longest among those that can come next.
    Contextual,
    /// All of them.
    None,
    /// The longest. A literal wins a tie, and other ties are all tried, as in the first SDF.
    Tied,
}

/// A rule of a lexer in the manner of Flex and ANTLR, where the earlier rule wins every tie.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Scan {
    /// None stands for the first mode.
    pub modes: Vec<Text>,
    pub at_line_start: bool,
    pub matcher: Matcher,
    /// What must follow. It counts for the length of the match, but is not consumed.
    pub before: Option<Matcher>,
    pub result: Yield<Element>,
    pub switches: Vec<Switch>,
}

/// What a match is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Yield<T> {
    Token(T),
    Skip,
    /// The beginning of whatever is matched next.
    More,
    Error,
}

/// A change to the stack of modes.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Switch {
    Begin(Text),
    Push(Text),
    Pop,
}

impl Scanning {
    pub const ALL: [Self; 3] = [Self::Longest, Self::Contextual, Self::None];

    pub fn name(self) -> &'static str {
        ["longest", "contextual", "none", "longest"][self as usize]
    }
}

impl Scan {
    pub fn new(matcher: Matcher, result: Yield<Element>) -> Self {
        Self { modes: Vec::new(), at_line_start: false, matcher, before: None, result, switches: Vec::new() }
    }
}

impl<T> Yield<T> {
    pub fn token(&self) -> Option<&T> {
        if let Self::Token(token) = self { Some(token) } else { None }
    }

    pub fn map<U>(&self, change: impl FnOnce(&T) -> U) -> Yield<U> {
        match self {
            Self::Token(token) => Yield::Token(change(token)),
            Self::Skip => Yield::Skip,
            Self::More => Yield::More,
            Self::Error => Yield::Error,
        }
    }
}
