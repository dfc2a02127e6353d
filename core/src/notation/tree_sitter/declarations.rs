//! What a module keeps of a tree-sitter grammar: each rule as it was written, and the settings beside the rules.

use std::fmt::{self, Display, Formatter};
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::rule::Rule;
use super::spelling::{Key, Reference};
use crate::grammar::{Declaration, Foreign, Quoted, Scope, Text, join};
use crate::source::{Error, Result};

/// Makes a module take tree-sitter's rules, and parse as tree-sitter does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Marker;

/// A rule with its name. Another of that name takes its place.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Definition {
    pub name: Text,
    pub rule: Arc<Rule>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Setting {
    /// A module has one of each of these, and one set of reserved words of each name.
    Extras(Vec<Rule>),
    Externals(Vec<Rule>),
    Word(Text),
    Reserved(Text, Vec<Rule>),
    /// These are single entries of their lists, so a module has any number.
    Inline(Text),
    Supertype(Text),
    Conflict(Vec<Text>),
    /// Names of precedences and of rules, the tightest first.
    Order(Vec<Rule>),
}

pub fn is_seen_by(scope: &Scope<'_>) -> bool {
    scope.visible.iter().any(|module| module.foreign_directives::<Marker>().next().is_some())
}

/// A declaration in the words of `grammar.js`, on as many lines as it needs.
pub fn spelled(declaration: &Declaration) -> Option<String> {
    match declaration.foreign::<Definition>() {
        Some(definition) => Some(definition.spelled(Some(0))),
        None => declaration.foreign::<Setting>().map(Setting::to_string),
    }
}

fn line(declaration: &dyn Display) -> String {
    format!("{Marker} {}", Quoted(&declaration.to_string()))
}

fn check_patterns(rule: &Rule) -> Result<()> {
    match rule {
        Rule::Pattern { .. } => rule.tree().map(drop),
        other => other.parts().iter().try_for_each(check_patterns),
    }
}

impl Display for Marker {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str("notation tree-sitter")
    }
}

impl Foreign for Marker {}

impl Definition {
    fn spelled(&self, indentation: Option<usize>) -> String {
        let entry = format!("{}: $ => {}", Key(&self.name), self.rule.spelled(indentation));
        // Alone, that would be the setting of this name.
        if *self.name == *"word" && matches!(*self.rule, Rule::Symbol(_)) {
            format!("rules: {{{entry}}}")
        } else {
            entry
        }
    }
}

impl Display for Definition {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(&self.spelled(None))
    }
}

impl Foreign for Definition {
    fn has_subject_of(&self, other: &dyn Foreign) -> bool {
        other.downcast::<Self>().is_some_and(|other| other.name == self.name)
    }

    fn hash_subject(&self, mut hasher: &mut dyn Hasher) {
        self.name.hash(&mut hasher);
    }

    fn defines(&self) -> Option<&Text> {
        Some(&self.name)
    }

    fn possible_start(&self) -> Option<&Text> {
        Some(&self.name)
    }

    fn check(&self, scope: &Scope<'_>) -> Result<()> {
        if !is_seen_by(scope) {
            return Err(Error::new(format!("{} is no tree-sitter grammar", scope.module.name))
                .hint("`notation tree-sitter` makes it one"));
        }
        check_patterns(&self.rule).map_err(|error| error.about(&format!("in `{}`", self.name)))
    }

    fn line(&self, _: &Scope<'_>) -> String {
        line(self)
    }
}

impl Setting {
    /// The name of its list in a grammar.
    pub fn key(&self) -> &'static str {
        match self {
            Self::Extras(_) => "extras",
            Self::Externals(_) => "externals",
            Self::Word(_) => "word",
            Self::Reserved(..) => "reserved",
            Self::Inline(_) => "inline",
            Self::Supertype(_) => "supertypes",
            Self::Conflict(_) => "conflicts",
            Self::Order(_) => "precedences",
        }
    }

    /// As it stands in that list.
    pub fn entry(&self) -> String {
        match self {
            Self::Extras(rules) | Self::Externals(rules) => join(rules, ", "),
            Self::Word(name) | Self::Inline(name) | Self::Supertype(name) => Reference(name).to_string(),
            Self::Reserved(set, words) => format!("{}: $ => [{}]", Key(set), join(words, ", ")),
            Self::Conflict(names) => format!("[{}]", join(names.iter().map(|name| Reference(name)), ", ")),
            Self::Order(entries) => format!("[{}]", join(entries, ", ")),
        }
    }

    /// The entries of the list with some name. There are none if no list is called so.
    pub fn of_list(key: &str, rules: Vec<Rule>) -> Option<Result<Vec<Self>>> {
        Some(match key {
            "extras" => Ok(vec![Self::Extras(rules)]),
            "externals" => Ok(vec![Self::Externals(rules)]),
            "inline" => names(key, rules).map(|all| all.into_iter().map(Self::Inline).collect()),
            "supertypes" => names(key, rules).map(|all| all.into_iter().map(Self::Supertype).collect()),
            _ => return None,
        })
    }

    /// The same for one entry of a list of lists.
    pub fn of_inner_list(key: &str, rules: Vec<Rule>) -> Option<Result<Self>> {
        let is_entry = |rule: &Rule| matches!(rule, Rule::String(_) | Rule::Symbol(_));
        Some(match key {
            "conflicts" => names(key, rules).map(Self::Conflict),
            "precedences" if rules.iter().all(is_entry) => Ok(Self::Order(rules)),
            "precedences" => Err(Error::new("`precedences` takes only strings and the names of rules")),
            _ => return None,
        })
    }
}

fn names(key: &str, rules: Vec<Rule>) -> Result<Vec<Text>> {
    let name = |rule: Rule| match rule {
        Rule::Symbol(name) => Ok(name),
        other => {
            Err(Error::new(format!("`{key}` takes the names of rules, and {} is none", other.abridged())))
        }
    };
    rules.into_iter().map(name).collect()
}

impl Display for Setting {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Word(_) => write!(f, "word: $ => {}", self.entry()),
            Self::Reserved(..) => write!(f, "reserved: {{{}}}", self.entry()),
            _ => write!(f, "{}: $ => [{}]", self.key(), self.entry()),
        }
    }
}

impl Foreign for Setting {
    fn has_subject_of(&self, other: &dyn Foreign) -> bool {
        other.downcast::<Self>().is_some_and(|other| match (self, other) {
            (Self::Reserved(one, _), Self::Reserved(other, _)) => one == other,
            (Self::Extras(_) | Self::Externals(_) | Self::Word(_), _) => self.key() == other.key(),
            _ => self == other,
        })
    }

    fn hash_subject(&self, mut hasher: &mut dyn Hasher) {
        self.key().hash(&mut hasher);
    }

    fn check(&self, _: &Scope<'_>) -> Result<()> {
        match self {
            Self::Extras(rules) | Self::Externals(rules) | Self::Reserved(_, rules) => {
                rules.iter().try_for_each(check_patterns)
            }
            _ => Ok(()),
        }
    }

    fn line(&self, _: &Scope<'_>) -> String {
        line(self)
    }
}
