//! SDF's symbols. They are terms, so that a renaming can reach inside them.

use std::fmt::{self, Display, Formatter};
use std::sync::Arc;

use super::Class;
use crate::grammar::{Quoted, SingleQuoted, Text, join};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Symbol {
    /// With its parameters.
    Sort(Text, Vec<Symbol>),
    Literal(Text),
    Caseless(Text),
    Class(Class),
    /// A pattern in a rule of gramlab's own notation.
    Pattern(Text),
    Layout,
    ContextFree(Arc<Symbol>),
    Lexical(Arc<Symbol>),
    Variable(Arc<Symbol>),
    Optional(Arc<Symbol>),
    List {
        item: Arc<Symbol>,
        separator: Option<Arc<Symbol>>,
        may_be_empty: bool,
    },
    Sequence(Vec<Symbol>),
    Alternative(Arc<Symbol>, Arc<Symbol>),
    Tuple(Vec<Symbol>),
    /// The arguments and the result.
    Function(Vec<Symbol>, Arc<Symbol>),
}

impl Symbol {
    pub fn sort(name: &str) -> Self {
        Self::Sort(name.into(), Vec::new())
    }

    /// What a whole text is: a start symbol with layout around it.
    pub fn start() -> Self {
        Self::sort("<START>")
    }

    /// What stands between two symbols of a context-free rule.
    pub fn gap() -> Self {
        Self::Optional(Self::Layout.into()).context_free()
    }

    fn has_no_level(&self) -> bool {
        matches!(
            self,
            Self::Literal(_)
                | Self::Caseless(_)
                | Self::Class(_)
                | Self::Pattern(_)
                | Self::ContextFree(_)
                | Self::Lexical(_)
                | Self::Variable(_)
        )
    }

    pub fn context_free(&self) -> Self {
        if self.has_no_level() { self.clone() } else { Self::ContextFree(self.clone().into()) }
    }

    pub fn lexical(&self) -> Self {
        if self.has_no_level() { self.clone() } else { Self::Lexical(self.clone().into()) }
    }

    /// Without its mark as context-free or lexical.
    pub fn bare(&self) -> &Self {
        match self {
            Self::ContextFree(inner) | Self::Lexical(inner) => inner,
            other => other,
        }
    }

    pub fn is_context_free_sort(&self) -> bool {
        matches!(self, Self::ContextFree(inner) if matches!(**inner, Self::Sort(..)))
    }

    pub fn is_literal(&self) -> bool {
        matches!(self, Self::Literal(_) | Self::Caseless(_))
    }

    pub fn is_layout(&self) -> bool {
        match self.bare() {
            Self::Optional(inner) => **inner == Self::Layout,
            other => *other == Self::Layout,
        }
    }

    pub fn parts(&self) -> Vec<&Self> {
        match self {
            Self::Literal(_) | Self::Caseless(_) | Self::Class(_) | Self::Pattern(_) | Self::Layout => {
                Vec::new()
            }
            Self::Sort(_, parts) | Self::Sequence(parts) | Self::Tuple(parts) => parts.iter().collect(),
            Self::ContextFree(inner)
            | Self::Lexical(inner)
            | Self::Variable(inner)
            | Self::Optional(inner) => vec![inner],
            Self::List { item, separator, .. } => [&**item].into_iter().chain(separator.as_deref()).collect(),
            Self::Alternative(left, right) => vec![left, right],
            Self::Function(arguments, result) => arguments.iter().chain([&**result]).collect(),
        }
    }

    /// How many symbols it is made of, or `limit` if they are more.
    pub fn size(&self, limit: usize) -> usize {
        self.parts()
            .into_iter()
            .fold(1, |size, part| if size < limit { size + part.size(limit - size) } else { size })
    }

    /// Replaces the outermost parts that a pair begins with.
    pub fn renamed(&self, pairs: &[(Self, Self)]) -> Self {
        if let Some((_, new)) = pairs.iter().find(|(old, _)| old == self) {
            return new.clone();
        }
        let one = |part: &Arc<Self>| Arc::new(part.renamed(pairs));
        let all = |parts: &[Self]| parts.iter().map(|part| part.renamed(pairs)).collect();
        match self {
            Self::Literal(_) | Self::Caseless(_) | Self::Class(_) | Self::Pattern(_) | Self::Layout => {
                self.clone()
            }
            Self::Sort(name, parameters) => Self::Sort(name.clone(), all(parameters)),
            Self::ContextFree(inner) => inner.renamed(pairs).context_free(),
            Self::Lexical(inner) => inner.renamed(pairs).lexical(),
            Self::Variable(inner) => Self::Variable(one(inner)),
            Self::Optional(inner) => Self::Optional(one(inner)),
            Self::List { item, separator, may_be_empty } => Self::List {
                item: one(item),
                separator: separator.as_ref().map(one),
                may_be_empty: *may_be_empty,
            },
            Self::Sequence(parts) => Self::Sequence(all(parts)),
            Self::Alternative(left, right) => Self::Alternative(one(left), one(right)),
            Self::Tuple(parts) => Self::Tuple(all(parts)),
            Self::Function(arguments, result) => Self::Function(all(arguments), one(result)),
        }
    }
}

impl Display for Symbol {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Sort(name, parameters) if parameters.is_empty() => f.write_str(name),
            Self::Sort(name, parameters) => write!(f, "{name}[[{}]]", join(parameters, ",")),
            Self::Literal(text) => Quoted(text).fmt(f),
            Self::Caseless(text) => SingleQuoted(text).fmt(f),
            Self::Class(class) => class.fmt(f),
            Self::Pattern(pattern) => write!(f, "/{pattern}/"),
            Self::Layout => f.write_str("LAYOUT"),
            Self::ContextFree(inner) => write!(f, "<{inner}-CF>"),
            Self::Lexical(inner) => write!(f, "<{inner}-LEX>"),
            Self::Variable(inner) => write!(f, "<{inner}-VAR>"),
            Self::Optional(inner) => write!(f, "{inner}?"),
            Self::List { item, separator, may_be_empty } => {
                let mark = if *may_be_empty { '*' } else { '+' };
                match separator {
                    Some(separator) => write!(f, "{{{item} {separator}}}{mark}"),
                    None => write!(f, "{item}{mark}"),
                }
            }
            Self::Sequence(parts) => write!(f, "({})", join(parts, " ")),
            Self::Alternative(left, right) => write!(f, "({left} | {right})"),
            Self::Tuple(parts) => write!(f, "<{}>", join(parts, ",")),
            Self::Function(arguments, result) => write!(f, "({} => {result})", join(arguments, " ")),
        }
    }
}
