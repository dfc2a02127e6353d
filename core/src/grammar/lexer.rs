//! The declarations about how a text is scanned: the kind of scanner, and the rules of a lexer.

use super::{Element, Matcher, Nest, Text};

/// The head of the rules that define layout.
pub const LAYOUT: &str = "layout";
/// The mode that a scanner starts in, and the name that stands for all modes.
pub const FIRST_MODE: &str = "INITIAL";
pub const EVERY_MODE: &str = "*";
/// The pattern that matches no text.
const NOTHING: &str = r"[^\s\S]";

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
    /// With these, the matcher is only their approximation. If the rule changes the mode, they may match the empty text.
    pub nest: Option<Nest>,
    /// What must follow. It counts for the length of the match, but is not consumed.
    pub before: Option<Matcher>,
    pub result: Yield<Element>,
    pub switches: Vec<Switch>,
    /// Whether a parse that uses the rule says so.
    pub warns: bool,
    /// What decides on each match, in the language of the lexer's notation. `result` is then only the usual outcome.
    pub code: Option<Text>,
    /// The further tokens that the code may give.
    pub others: Vec<Element>,
    pub moment: Moment,
    /// What must hold for the rule to apply. It cannot be evaluated, so a match is both taken and passed over.
    pub condition: Option<Text>,
    /// The rule of another notation that it was made from.
    pub written: Option<Text>,
}

/// When the code of a rule runs. Unless that is at a match, the rule matches nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Moment {
    Match,
    /// Once, before the first token.
    Start,
    /// Whenever the parser asks for a token.
    Entry,
}

/// What holds for all of a lexer that came from a file of its own.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct LexerOptions {
    /// Those after the first, in the order in which its code numbers them.
    pub modes: Vec<Text>,
    /// The modes of each rule, token and literal that names none. None stands for the first mode.
    pub usual_modes: Vec<Text>,
    /// Whether a literal that has no rule of the lexer matches in any letter case.
    pub is_caseless: bool,
    /// A function that the real parser gets its tokens through, and that may change them.
    pub wrapper: Option<Text>,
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
pub enum Switch<T = Text> {
    Begin(T),
    Push(T),
    Pop,
}

impl<T> Switch<T> {
    pub fn map<U>(&self, change: impl FnOnce(&T) -> U) -> Switch<U> {
        match self {
            Self::Begin(mode) => Switch::Begin(change(mode)),
            Self::Push(mode) => Switch::Push(change(mode)),
            Self::Pop => Switch::Pop,
        }
    }
}

impl Switch<usize> {
    /// The last mode is never popped.
    pub fn apply(&self, stack: &mut Vec<usize>) {
        if matches!(self, Self::Begin(_)) || (*self == Self::Pop && stack.len() > 1) {
            stack.pop();
        }
        if let Self::Begin(mode) | Self::Push(mode) = self {
            stack.push(*mode);
        }
    }
}

impl Scanning {
    pub const ALL: [Self; 3] = [Self::Longest, Self::Contextual, Self::None];

    pub fn name(self) -> &'static str {
        ["longest", "contextual", "none", "longest"][self as usize]
    }
}

impl Scan {
    pub fn new(matcher: Matcher, result: Yield<Element>) -> Self {
        Self {
            modes: Vec::new(),
            at_line_start: false,
            matcher,
            nest: None,
            before: None,
            result,
            switches: Vec::new(),
            warns: false,
            code: None,
            others: Vec::new(),
            moment: Moment::Match,
            condition: None,
            written: None,
        }
    }

    pub fn nested(nest: Nest, result: Yield<Element>) -> Self {
        Self { nest: Some(nest.clone()), ..Self::new(nest.approximation(), result) }
    }

    /// Whether more than its pattern decides what becomes of a match.
    pub fn has_code(&self) -> bool {
        self.code.is_some() || self.condition.is_some()
    }

    /// One that only has code.
    pub fn at(moment: Moment) -> Self {
        Self { moment, ..Self::new(Matcher::Pattern(NOTHING.into()), Yield::Skip) }
    }

    /// All that it may give.
    pub fn tokens(&self) -> impl Iterator<Item = &Element> {
        self.result.token().into_iter().chain(&self.others)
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
