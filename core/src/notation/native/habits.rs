//! Habits: ways to write rules that are valid as they stand, but mean something else to their author.
//! A module declares one as `notation NAME`. It changes how later lines are read, and nothing that is declared already.

use std::fmt::{self, Display, Formatter};

use crate::grammar::{Foreign, Form, Module, Quoted, Text};
use crate::notation::bnf::Dialect;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Habit {
    Letters,
    Signs,
    Bare,
    Suffixes,
    Brackets,
    Ranges,
    Hash,
    CharacterNumbers,
    SeveralRules,
    LeadingBar,
    RuleNumbers,
    Ending(Text),
    Empty(Text),
    Bar(Text),
    /// With its opener.
    Comment(Text),
    /// It is tried first for a line that is not in gramlab's own notation.
    Dialect(Dialect),
}

/// Those that take no word.
const NAMES: [(&str, Habit); 17] = [
    ("letters", Habit::Letters),
    ("signs", Habit::Signs),
    ("bare", Habit::Bare),
    ("suffixes", Habit::Suffixes),
    ("brackets", Habit::Brackets),
    ("ranges", Habit::Ranges),
    ("hash", Habit::Hash),
    ("character-numbers", Habit::CharacterNumbers),
    ("several-rules", Habit::SeveralRules),
    ("leading-bar", Habit::LeadingBar),
    ("rule-numbers", Habit::RuleNumbers),
    ("abnf", Habit::Dialect(Dialect::Abnf)),
    ("ebnf", Habit::Dialect(Dialect::Ebnf)),
    ("wirth", Habit::Dialect(Dialect::Iso)),
    ("iso", Habit::Dialect(Dialect::Iso)),
    ("w3c", Habit::Dialect(Dialect::W3c)),
    ("pest", Habit::Dialect(Dialect::Pest)),
];

/// Each as it is declared, with what it does.
pub const HABITS: [(&str, &str); 16] = [
    ("notation letters", "`aSb` is `a S b`; defined names and words such as `id` stay whole"),
    ("notation signs", "`(Expr+Term)` is cut at its signs, and words stay whole"),
    ("notation bare", "a `::=` rule with no quotes is read as one with `->`"),
    ("notation suffixes", "`Item*`, `Item+`, `Item?` and `(a | b)` work after `->` too"),
    ("notation brackets", "there, `{ a b }` repeats and `[ a b ]` is an option"),
    ("notation ranges", "there, `[0-9]` and `0 | ... | 9` are ranges"),
    ("notation ending \".\"", "that sign ends a rule, and is no symbol there"),
    ("notation empty \"eps\"", "that word alone is the empty alternative"),
    ("notation bar \"/\"", "that sign parts alternatives"),
    ("notation comment \"//\"", "that starts a comment; `/*` and `(*` go up to their closers"),
    ("notation hash", "`#` in a `->` rule is a terminal"),
    ("notation character-numbers", "`#x2D` is the character with that number"),
    ("notation several-rules", "each `X ->` in a line begins a rule"),
    ("notation leading-bar", "a `|` before the first alternative adds no empty one"),
    ("notation rule-numbers", "`(9)` at the end of a line is no symbol"),
    (
        "notation abnf",
        "where several dialects fit, this one holds; also `ebnf`, `iso`, `wirth`, `w3c` and `pest`",
    ),
];

impl Habit {
    pub fn named(name: &str, word: Option<Text>) -> Option<Self> {
        match (name, word) {
            (_, None) => NAMES.into_iter().find(|(own, _)| *own == name).map(|(_, habit)| habit),
            (_, Some(word)) if word.is_empty() => None,
            ("ending", Some(sign)) => Some(Self::Ending(sign)),
            ("empty", Some(word)) => Some(Self::Empty(word)),
            ("bar", Some(sign)) => Some(Self::Bar(sign)),
            ("comment", Some(opener)) => Some(Self::Comment(opener)),
            _ => None,
        }
    }

    /// The last that some habits name.
    pub fn dialect(habits: &[Self]) -> Option<Dialect> {
        habits
            .iter()
            .rev()
            .find_map(|habit| if let Self::Dialect(dialect) = habit { Some(*dialect) } else { None })
    }

    /// Those that a module declares. Its imports have no say.
    pub fn of(module: &Module) -> Vec<Self> {
        module.foreign_directives().cloned().collect()
    }

    /// Whether what it makes of a word depends on the names that are defined.
    pub fn depends_on_names(&self) -> bool {
        matches!(self, Self::Letters | Self::Signs | Self::Suffixes | Self::Brackets | Self::Ranges)
    }
}

impl Display for Habit {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (name, word) = match self {
            Self::Ending(sign) => ("ending", sign),
            Self::Empty(word) => ("empty", word),
            Self::Bar(sign) => ("bar", sign),
            Self::Comment(opener) => ("comment", opener),
            _ => {
                return write!(
                    f,
                    "notation {}",
                    NAMES.iter().find(|(_, own)| own == self).map_or("", |(name, _)| name)
                );
            }
        };
        write!(f, "notation {name} {}", Quoted(word))
    }
}

impl Foreign for Habit {}

/// How the lines of one module are read.
#[derive(Clone, Copy)]
pub struct Manner<'a> {
    pub habits: &'a [Habit],
    /// Whether a name has rules or is a token.
    pub defines: &'a dyn Fn(&str) -> bool,
}

impl Manner<'_> {
    pub fn has(&self, habit: &Habit) -> bool {
        self.habits.contains(habit)
    }

    /// The form in which a body is read.
    pub fn form(&self, written: Form, body: &str) -> Form {
        if self.has(&Habit::Bare) && is_bare(body) { Form::Textbook } else { written }
    }
}

/// Whether the body of a `::=` rule has no literal, no pattern and no label.
pub fn is_bare(body: &str) -> bool {
    let has_quote = body
        .split_whitespace()
        .any(|word| word.trim_start_matches('(').starts_with(['\'', '/']) && word.len() > 1);
    !has_quote && !body.contains(['"', '“', '`', ':'])
}
