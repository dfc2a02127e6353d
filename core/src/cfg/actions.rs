//! What the scanner needs of a notation whose lexers have code: a way to evaluate the action of a rule on a match.

use std::fmt::{self, Debug, Display, Formatter};
use std::sync::Arc;

use crate::grammar::{Scan, Switch, Text, some_names};
use crate::support::Opaque;

/// Prepares the code of a lexer's rules. An action then has the number of its rule.
pub type ReadActions = fn(definitions: &[Text], rules: &[&Scan], modes: &[Text]) -> Arc<dyn Actions>;

/// The values of a lexer's variables. `None` stands for their first ones.
pub type Variables = Option<Arc<dyn Opaque>>;

pub trait Actions: Debug + Send + Sync {
    fn run(&self, action: usize, call: &ActionCall<'_>) -> Ways;

    /// Variables that are unknown where two sets differ.
    fn join(&self, one: &Variables, other: &Variables) -> Variables;
}

/// The situation in which an action runs.
#[derive(Clone, Copy)]
pub struct ActionCall<'a> {
    pub matched: &'a [u8],
    /// What follows the match: first what earlier actions have put back, and then the rest of the text.
    pub following: [&'a [u8]; 2],
    /// The stack of modes.
    pub modes: &'a [usize],
    pub variables: &'a Variables,
    pub steps: usize,
}

/// All that an action can do in one situation. It has several ways only where it depends on something unknown.
#[derive(Clone, Debug, Default)]
pub struct Ways {
    pub effects: Vec<Effect>,
    pub remarks: Vec<Remark>,
    /// Whether they depend on nothing but the match, the current mode and the variables.
    pub is_local: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Effect {
    pub ending: Ending,
    pub switches: Vec<Switch<usize>>,
    pub variables: Variables,
    /// How many bytes it has taken from what follows, and those that it has put before the others.
    pub taken: usize,
    pub returned: Vec<u8>,
    /// What the next match is to begin with.
    pub kept: Option<Vec<u8>>,
    /// Whether the next match counts as the start of a line, if the action has a say in that.
    pub at_line_start: Option<bool>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Ending {
    Skip,
    /// By its place among the tokens of all the rules.
    Token(usize),
    /// The text is over, whatever is left of it.
    End,
    /// In the action's own words.
    Error(Text),
    /// The next best match is to be tried.
    Decline,
}

/// What a user should know about the way in which a text was cut.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Remark {
    /// An action has gone several ways, since the values of these names are not known.
    Guess(Vec<Text>),
    /// An action reports an error unless these have the right values, and they were taken to have them.
    Check(Vec<Text>),
    /// A rule with this condition has matched.
    Condition(Text),
    /// There were more steps or more ways than are followed.
    CutShort,
    /// An action goes on with another file, which is not read.
    OtherInput,
    /// A function of this name stands between the rules and the real parser.
    Wrapped(Text),
    /// A rule that warns has matched.
    Unmatched,
    /// A rule calls its match an error, perhaps in words of its own.
    Refusal(Option<Text>),
    /// An action ends the text before its end.
    EarlyEnd,
    /// An action would give the same token at the end of the text for ever.
    RepeatedEnd,
    /// The text ends after a rule that has asked for more.
    Unfinished,
    /// The actions give the same text back again and again.
    Endless,
}

impl Effect {
    pub fn new(ending: Ending, variables: Variables) -> Self {
        Self {
            ending,
            switches: Vec::new(),
            variables,
            taken: 0,
            returned: Vec::new(),
            kept: None,
            at_line_start: None,
        }
    }
}

impl Remark {
    /// Whether two say the same, except perhaps about what is not known.
    pub fn is_like(&self, other: &Self) -> bool {
        matches!((self, other), (Self::Guess(_), Self::Guess(_)) | (Self::Check(_), Self::Check(_)))
            || self == other
    }

    pub fn add_causes(&mut self, other: Self) {
        if let (Self::Guess(causes) | Self::Check(causes), Self::Guess(more) | Self::Check(more)) =
            (self, other)
        {
            for cause in more {
                if !causes.contains(&cause) {
                    causes.push(cause);
                }
            }
        }
    }

    /// The names whose values were not known.
    pub fn causes(&self) -> &[Text] {
        if let Self::Guess(causes) | Self::Check(causes) = self { causes } else { &[] }
    }

    /// Whether the real lexer may do something else.
    pub fn is_guess(&self) -> bool {
        matches!(
            self,
            Self::Guess(_)
                | Self::Check(_)
                | Self::Condition(_)
                | Self::CutShort
                | Self::OtherInput
                | Self::Wrapped(_)
                | Self::RepeatedEnd
        )
    }
}

/// As a sentence about the rule that it is made of.
impl Display for Remark {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Guess(causes) => write!(
                f,
                "this action depends on {}, which cannot be known, so it goes every way",
                some_names(causes)
            ),
            Self::Check(causes) => write!(
                f,
                "this action checks {}, which cannot be known, and is taken to find no error",
                some_names(causes)
            ),
            Self::Condition(condition) => {
                write!(f, "the predicate `{condition}` cannot be evaluated, so it goes both ways")
            }
            Self::CutShort => {
                f.write_str("this action passes its limit of steps or ways, so what it does is guessed")
            }
            Self::OtherInput => f.write_str("this action goes on with another input, which is not known"),
            Self::Wrapped(name) => write!(
                f,
                "the parser gets its tokens through `{name}`, which is not evaluated; those of the rules are taken as they are"
            ),
            Self::Unmatched => f.write_str("no rule of the lexer matches this, so it is skipped"),
            Self::Refusal(None) => f.write_str("this rule makes its match an error"),
            Self::Refusal(Some(words)) => write!(f, "this action reports an error: {words}"),
            Self::EarlyEnd => f.write_str("the lexer ends the text here, and the rest is not read"),
            Self::RepeatedEnd => {
                f.write_str("this action would return its token for ever, and is taken to do so once")
            }
            Self::Unfinished => f.write_str("the text ends inside this token, which the lexer drops"),
            Self::Endless => {
                f.write_str("the lexer gives the same text back again and again, and never gets past this")
            }
        }
    }
}
