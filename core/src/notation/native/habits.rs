//! Habits: ways to write rules that are valid as they stand, but mean something else to their author.
//! A module declares one as `notation NAME`. It changes how later lines are read, and nothing that is declared already.

use std::fmt::{self, Display, Formatter};

use crate::grammar::{Foreign, Module, Quoted, Text};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Habit {
    Letters,
    Signs,
    Ending(Text),
    Suffixes,
    Comments,
    Empty(Text),
    Hash,
    SeveralRules,
    LeadingBar,
    Slashes,
    CharacterNumbers,
}

/// Each as it is declared, with what it does.
pub const HABITS: [(&str, &str); 11] = [
    ("notation letters", "`aSb` is `a S b`; defined names and words such as `id` stay whole"),
    ("notation signs", "`(Expr+Term)` is cut at its signs, and words stay whole"),
    ("notation ending \".\"", "that sign ends a rule, and is no symbol there"),
    ("notation suffixes", "`Item*`, `Item+`, `Item?` and `(a b)*` repeat, also after `->`"),
    ("notation comments", "`//` and `/* */` are comments"),
    ("notation empty \"eps\"", "that word alone is the empty alternative"),
    ("notation hash", "`#` in a `->` rule is a terminal"),
    ("notation several-rules", "each `X ->` in a line begins a rule"),
    ("notation leading-bar", "a `|` before the first alternative adds no empty one"),
    ("notation slashes", "`/` parts alternatives"),
    ("notation character-numbers", "`#x2D` is the character with that number"),
];

impl Habit {
    pub fn named(name: &str, word: Option<Text>) -> Option<Self> {
        Some(match (name, word) {
            ("letters", None) => Self::Letters,
            ("signs", None) => Self::Signs,
            ("ending", Some(sign)) if !sign.is_empty() => Self::Ending(sign),
            ("suffixes", None) => Self::Suffixes,
            ("comments", None) => Self::Comments,
            ("empty", Some(word)) => Self::Empty(word),
            ("hash", None) => Self::Hash,
            ("several-rules", None) => Self::SeveralRules,
            ("leading-bar", None) => Self::LeadingBar,
            ("slashes", None) => Self::Slashes,
            ("character-numbers", None) => Self::CharacterNumbers,
            _ => return None,
        })
    }

    /// Those that a module declares. Its imports have no say.
    pub fn of(module: &Module) -> Vec<Self> {
        module.foreign_directives().cloned().collect()
    }

    /// Whether what it makes of a word depends on the names that are defined.
    pub fn depends_on_names(&self) -> bool {
        matches!(self, Self::Letters | Self::Signs | Self::Suffixes)
    }
}

impl Display for Habit {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str("notation ")?;
        f.write_str(match self {
            Self::Letters => "letters",
            Self::Signs => "signs",
            Self::Ending(sign) => return write!(f, "ending {}", Quoted(sign)),
            Self::Suffixes => "suffixes",
            Self::Comments => "comments",
            Self::Empty(word) => return write!(f, "empty {}", Quoted(word)),
            Self::Hash => "hash",
            Self::SeveralRules => "several-rules",
            Self::LeadingBar => "leading-bar",
            Self::Slashes => "slashes",
            Self::CharacterNumbers => "character-numbers",
        })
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
}
