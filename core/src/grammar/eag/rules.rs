//! The rules of an affix grammar, as they were written.

use std::fmt::{self, Display, Formatter};

use crate::grammar::{Quoted, Text, join};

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

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Set {
    pub characters: Text,
    pub repeats: bool,
    pub may_be_empty: bool,
    /// It takes all the characters that it can.
    pub is_strict: bool,
}

impl Set {
    pub fn has(&self, text: &str) -> bool {
        let length_fits = match text.chars().take(2).count() {
            0 => self.may_be_empty,
            1 => true,
            _ => self.repeats,
        };
        length_fits && text.chars().all(|c| self.characters.contains(c))
    }

    /// A pattern for one of its characters.
    pub fn class(&self) -> String {
        format!(
            "[{}]",
            self.characters.chars().map(|c| format!("\\x{{{:x}}}", u32::from(c))).collect::<String>()
        )
    }
}

impl Rule {
    pub fn members(&self) -> Option<&[Member]> {
        if let Body::Hyper(_, members) = &self.body { Some(members) } else { None }
    }

    /// Whether `:delete` means it by another, in which the marks of critical positions may be left out.
    pub fn is_meant_by(&self, other: &Self) -> bool {
        let bare = |rule: &Self| rule.to_string().replace(['>', ' '], "");
        self == other
            || (bare(self) == bare(other)
                && self.members().is_some_and(|members| Some(members) == other.members()))
    }
}

impl Display for Set {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let escaped = |c: char| match c {
            '{' | '}' | '\\' => format!("\\{c}"),
            _ if c.is_control() => c.escape_default().to_string(),
            _ => c.to_string(),
        };
        let repetition = [["", "+"], ["", "*"]][usize::from(self.may_be_empty)][usize::from(self.repeats)];
        write!(
            f,
            "{{{}}}{repetition}{}",
            self.characters.chars().map(escaped).collect::<String>(),
            if self.is_strict { "!" } else { "" }
        )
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
