//! A rule as tree-sitter's functions build it. The nesting limit bounds its depth, so code may recurse on one.

use regex_syntax::hir::Hir;

use crate::grammar::{Associativity, Element, Matcher, Text, join, pattern_tree};
use crate::notation::regex;
use crate::source::{Error, Result};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Rule {
    Blank,
    String(Text),
    Pattern {
        source: Text,
        is_caseless: bool,
    },
    Symbol(Text),
    Sequence(Vec<Rule>),
    /// [`Rule::choice`] makes one.
    Choice(Vec<Rule>),
    Repeat {
        item: Box<Rule>,
        may_be_empty: bool,
    },
    Wrapped(Wrapper, Box<Rule>),
}

/// A function that says something about a rule, and leaves its texts as they are.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Wrapper {
    Precedence(Precedence),
    Dynamic(i32),
    Alias(Alias),
    Field(Text),
    Token { is_immediate: bool },
    Reserved(Text),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Precedence {
    pub level: Level,
    pub associativity: Option<Associativity>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Level {
    Number(i32),
    Name(Text),
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Alias {
    pub name: Text,
    pub is_named: bool,
}

/// The classes that stand for ASCII alone in tree-sitter's patterns.
const CLASSES: [(&str, &str); 6] = [
    (r"\w", "[0-9A-Za-z_]"),
    (r"\s", r"[\t-\r ]"),
    (r"\d", "[0-9]"),
    (r"\W", "[^0-9A-Za-z_]"),
    (r"\S", r"[^\t-\r ]"),
    (r"\D", "[^0-9]"),
];

impl Rule {
    /// Choices inside it become part of it, and a member that comes twice counts once.
    pub fn choice(members: Vec<Self>) -> Self {
        let mut flat = Vec::with_capacity(members.len());
        for member in members {
            let inner = if let Self::Choice(inner) = member { inner } else { vec![member] };
            for member in inner {
                if !flat.contains(&member) {
                    flat.push(member);
                }
            }
        }
        Self::Choice(flat)
    }

    pub fn optional(self) -> Self {
        Self::choice(vec![self, Self::Blank])
    }

    pub fn repeated(self, may_be_empty: bool) -> Self {
        Self::Repeat { item: self.into(), may_be_empty }
    }

    pub fn wrapped(self, wrapper: Wrapper) -> Self {
        Self::Wrapped(wrapper, self.into())
    }

    pub fn of_matcher(matcher: &Matcher) -> Self {
        match matcher {
            Matcher::Literal(text) => Self::String(text.clone()),
            other => Self::Pattern { source: other.regex().into(), is_caseless: false },
        }
    }

    /// A body in gramlab's own notation. A word is a symbol if it `is_name`.
    pub fn of_elements(body: &[Element], is_name: &dyn Fn(&str) -> bool) -> Self {
        let one = |element: &Element| Self::of_elements(std::slice::from_ref(element), is_name);
        let any = |all: &[Vec<Element>]| {
            Self::choice(all.iter().map(|body| Self::of_elements(body, is_name)).collect())
        };
        match body {
            [] => Self::Blank,
            [Element::Word(word)] if !is_name(word) => Self::String(word.clone()),
            [Element::Name(name) | Element::Word(name)] => Self::Symbol(name.clone()),
            [Element::Match(matcher)] => Self::of_matcher(matcher),
            [Element::Group(choices)] => any(choices),
            [Element::Counted(item, times)] => any(&times.choices(item)),
            [Element::Optional(item)] => one(item).optional(),
            [Element::List { item, separator: None, may_be_empty }] => one(item).repeated(*may_be_empty),
            [Element::List { item, separator: Some(separator), may_be_empty }] => {
                let more = Self::Sequence(vec![one(separator), one(item)]).repeated(true);
                let list = Self::Sequence(vec![one(item), more]);
                if *may_be_empty { list.optional() } else { list }
            }
            _ => Self::Sequence(body.iter().map(one).collect()),
        }
    }

    pub fn parts(&self) -> &[Self] {
        match self {
            Self::Sequence(members) | Self::Choice(members) => members,
            Self::Repeat { item: inner, .. } | Self::Wrapped(_, inner) => std::slice::from_ref(inner),
            _ => &[],
        }
    }

    /// The part that is reached by taking some part of the rule, some part of that, and so on.
    pub fn at(&self, path: &[usize]) -> &Self {
        path.iter().fold(self, |rule, &place| &rule.parts()[place])
    }

    pub fn at_mut(&mut self, path: &[usize]) -> &mut Self {
        path.iter().fold(self, |rule, &place| match rule {
            Self::Sequence(members) | Self::Choice(members) => &mut members[place],
            Self::Repeat { item: inner, .. } | Self::Wrapped(_, inner) => inner,
            leaf => leaf,
        })
    }

    /// Visits it, and then all that is inside it from left to right.
    pub fn for_each<'a>(&'a self, visit: &mut dyn FnMut(&'a Self)) {
        visit(self);
        for part in self.parts() {
            part.for_each(visit);
        }
    }

    pub fn symbols(&self) -> Vec<&Text> {
        let mut names = Vec::new();
        self.for_each(&mut |part| {
            if let Self::Symbol(name) = part {
                names.push(name);
            }
        });
        names
    }

    pub fn is_token(&self) -> bool {
        matches!(self, Self::String(_) | Self::Pattern { .. } | Self::Wrapped(Wrapper::Token { .. }, _))
    }

    /// The wrappers at its top that act as one, and what is inside them. Of two of a kind, the first counts.
    pub fn unwrapped(&self) -> (Vec<&Wrapper>, &Self) {
        let (mut wrappers, mut inner) = (Vec::new(), self);
        while let Self::Wrapped(wrapper, content) = inner {
            let stands_alone = matches!(wrapper, Wrapper::Token { .. } | Wrapper::Reserved(_));
            if stands_alone && !wrappers.is_empty() {
                break;
            }
            wrappers.push(wrapper);
            inner = content;
            if matches!(wrapper, Wrapper::Reserved(_)) {
                break;
            }
        }
        (wrappers, inner)
    }

    /// One pattern for the texts of a token.
    pub fn regex(&self) -> String {
        match self {
            Self::Blank | Self::Symbol(_) => String::new(),
            Self::String(text) => regex::literal(text),
            Self::Pattern { source, is_caseless } => {
                let narrow = |text: String, (class, meaning): &(&str, &str)| text.replace(class, meaning);
                let flag = if *is_caseless { "i" } else { "" };
                format!("(?{flag}:{})", CLASSES.iter().fold(source.to_string(), narrow))
            }
            Self::Sequence(members) => members.iter().map(Self::regex).collect(),
            Self::Choice(members) => format!("(?:{})", join(members.iter().map(Self::regex), "|")),
            Self::Repeat { item, may_be_empty } => {
                format!("(?:{}){}", item.regex(), if *may_be_empty { '*' } else { '+' })
            }
            Self::Wrapped(_, inner) => inner.regex(),
        }
    }

    /// The same for the engine, which tells a literal from a pattern.
    pub fn matcher(&self) -> Matcher {
        match self.unwrapped().1 {
            Self::String(text) if !text.is_empty() => Matcher::Literal(text.clone()),
            other => Matcher::Pattern(other.regex().into()),
        }
    }

    /// That of a pattern, if tree-sitter takes it.
    pub fn tree(&self) -> Result<Hir> {
        let refusal = |why: &str| Error::new(format!("tree-sitter cannot take the pattern {self}: {why}"));
        let tree = pattern_tree(&self.regex()).map_err(|error| match *error {
            regex_syntax::Error::Parse(error) => refusal(&error.kind().to_string()),
            regex_syntax::Error::Translate(error) => refusal(&error.kind().to_string()),
            other => refusal(&other.to_string()),
        })?;
        if tree.properties().look_set().is_empty() {
            Ok(tree)
        } else {
            Err(refusal(r"it has an assertion such as `^`, `$` or `\b`"))
        }
    }
}
