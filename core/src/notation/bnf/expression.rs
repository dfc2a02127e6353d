//! What the rules of all dialects are read into.

use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};

use crate::grammar::{Text, Times};
use crate::source::Span;

/// The limit on the nesting of a rule bounds every recursion on it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Expression {
    Name(Text),
    /// A name if a rule defines it, and else a terminal.
    Word(Text),
    Literal(Text),
    Caseless(Text),
    Set(ClassUnicode),
    Pattern(Text),
    /// With no parts, it is the empty text.
    Sequence(Vec<Expression>),
    Choice(Vec<Expression>),
    Repeat(Box<Expression>, Times),
    Except(Box<Expression>, Box<Expression>),
    /// A PEG's look ahead, with whether it must succeed.
    Predicate(Box<Expression>, bool, Span),
}

#[derive(Clone, Debug)]
pub struct Definition {
    pub name: Text,
    pub span: Span,
    pub alternatives: Vec<(Expression, Span)>,
    /// Whether its notation says that nothing is skipped inside it.
    pub is_atomic: bool,
}

pub fn range(first: char, last: char) -> ClassUnicode {
    ClassUnicode::new([ClassUnicodeRange::new(first, last)])
}

impl Expression {
    pub const EMPTY: Self = Self::Sequence(Vec::new());

    pub fn sequence(mut parts: Vec<Self>) -> Self {
        parts.retain(|part| *part != Self::EMPTY);
        if parts.len() == 1 { parts.remove(0) } else { Self::Sequence(parts) }
    }

    pub fn choice(mut choices: Vec<Self>) -> Self {
        if choices.len() == 1 { choices.remove(0) } else { Self::Choice(choices) }
    }

    pub fn repeat(self, times: Times) -> Self {
        match (times.least, times.most) {
            (_, Some(0)) => Self::EMPTY,
            (1, Some(1)) => self,
            _ => Self::Repeat(self.into(), times),
        }
    }

    /// The one character of a literal, a word or a set.
    pub fn letter(&self) -> Option<char> {
        match self {
            Self::Literal(text) | Self::Word(text) => text.parse().ok(),
            Self::Set(set) => str::from_utf8(&set.literal()?).ok()?.parse().ok(),
            _ => None,
        }
    }

    pub fn parts(&self) -> Vec<&Self> {
        match self {
            Self::Sequence(parts) | Self::Choice(parts) => parts.iter().collect(),
            Self::Repeat(item, _) | Self::Predicate(item, ..) => vec![item],
            Self::Except(kept, excepted) => vec![kept, excepted],
            _ => Vec::new(),
        }
    }

    /// Whether it or anything inside it passes a test. Names are not followed.
    pub fn any(&self, test: &dyn Fn(&Self) -> bool) -> bool {
        test(self) || self.parts().into_iter().any(|part| part.any(test))
    }

    pub fn names(&self) -> Vec<&Text> {
        match self {
            Self::Name(name) | Self::Word(name) => vec![name],
            other => other.parts().into_iter().flat_map(Self::names).collect(),
        }
    }

    /// Changes everything inside it, and then itself.
    pub fn change(&mut self, change: &mut dyn FnMut(&mut Self)) {
        match self {
            Self::Sequence(parts) | Self::Choice(parts) => {
                parts.iter_mut().for_each(|part| part.change(change))
            }
            Self::Repeat(item, _) | Self::Predicate(item, ..) => item.change(change),
            Self::Except(kept, excepted) => [kept, excepted].into_iter().for_each(|part| part.change(change)),
            _ => {}
        }
        change(self);
    }
}

impl Definition {
    pub fn bodies(&self) -> impl Iterator<Item = &Expression> {
        self.alternatives.iter().map(|(body, _)| body)
    }

    pub fn names(&self) -> impl Iterator<Item = &Text> {
        self.bodies().flat_map(Expression::names)
    }

    pub fn change(&mut self, change: &mut dyn FnMut(&mut Expression)) {
        self.alternatives.iter_mut().for_each(|(body, _)| body.change(change));
    }
}
