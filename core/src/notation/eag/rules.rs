//! The rules of an affix grammar, as they were written.

use std::fmt::{self, Display, Formatter};

use super::types;
use crate::cfg::affixes::Set;
use crate::grammar::{Declaration, Foreign, Quoted, Scope, Text, join};
use crate::source::{Error, Result};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Rule {
    pub name: Text,
    pub body: Body,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Body {
    /// Each expression of the head says whether its position is critical.
    Hyper(Vec<(bool, Expression)>, Vec<Member>),
    Affix(Vec<Expression>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Member {
    Terminal(Text),
    Set(Set, Option<Expression>),
    Nonterminal(Text, Vec<Expression>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Expression {
    Name(Text),
    Text(Text),
    Number(u64),
    Set(Set),
    Sum(Vec<Expression>),
    Tuple(Vec<Expression>),
}

impl Rule {
    pub fn members(&self) -> Option<&[Member]> {
        if let Body::Hyper(_, members) = &self.body { Some(members) } else { None }
    }
}

impl Foreign for Rule {
    /// The marks of critical positions may be left out.
    fn is_meant_by(&self, target: &dyn Foreign) -> bool {
        let Some(other) = target.downcast::<Self>() else { return false };
        let bare = |rule: &Self| rule.to_string().replace(['>', ' '], "");
        self == other
            || (bare(self) == bare(other)
                && self.members().is_some_and(|members| Some(members) == other.members()))
    }

    fn defines(&self) -> Option<&Text> {
        Some(&self.name)
    }

    fn defines_head(&self) -> bool {
        self.members().is_some()
    }

    fn possible_start(&self) -> Option<&Text> {
        self.members().map(|_| &self.name)
    }

    fn check_together(&self, scope: &Scope<'_>) -> Result<(), (Declaration, Error)> {
        types::check(scope).map_err(|(faulty, error)| (Declaration::of(faulty), error))
    }
}

impl Display for Expression {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let part = |part: &Self| match (self, part) {
            (_, Self::Tuple(_)) | (Self::Sum(_), Self::Sum(_)) => format!("({part})"),
            _ => part.to_string(),
        };
        match self {
            Self::Name(name) => f.write_str(name),
            Self::Text(text) => Quoted(text).fmt(f),
            Self::Number(number) => number.fmt(f),
            Self::Set(set) => set.fmt(f),
            Self::Sum(parts) => f.write_str(&join(parts.iter().map(part), " + ")),
            Self::Tuple(parts) => f.write_str(&join(parts.iter().map(part), " * ")),
        }
    }
}

fn display(expressions: impl ExactSizeIterator<Item = impl Display>) -> String {
    if expressions.len() == 0 { String::new() } else { format!(" ({})", join(expressions, ", ")) }
}

impl Display for Member {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Terminal(text) => Quoted(text).fmt(f),
            Self::Set(set, expression) => write!(f, "{set}{}", display(expression.iter())),
            Self::Nonterminal(name, expressions) => write!(f, "{name}{}", display(expressions.iter())),
        }
    }
}

impl Display for Rule {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match &self.body {
            Body::Hyper(head, members) => {
                let marked = head.iter().map(|(is_critical, expression)| {
                    format!("{}{expression}", if *is_critical { ">" } else { "" })
                });
                write!(f, "{}{}: {}.", self.name, display(marked), join(members, ", "))
            }
            Body::Affix(alternatives) => write!(f, "{} :: {}.", self.name, join(alternatives, "; ")),
        }
    }
}
