//! One declaration in SDF, and its spelling: a line that SDF's reader takes back.

use std::fmt::{self, Display, Formatter};
use std::hash::{Hash, Hasher};

use super::imports::{check, faithful};
use super::{Class, Symbol};
use crate::grammar::{Associativity, Attributes, Foreign, Preference, Production, Quoted, Scope, Text, join};
use crate::source::Result;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Dialect {
    /// With a scanner, as in Rekers (1992).
    First,
    /// Scannerless SDF2.
    Second,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Entry {
    /// It does not count in the modules that import its own.
    pub is_hidden: bool,
    pub item: Item,
    /// A context-free function as gramlab's own notation would say it, so that commands can name it so.
    pub rule: Option<(Production, Attributes)>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Item {
    Parameters(Vec<Symbol>),
    Import(Import),
    Sort(Symbol),
    /// A symbol, and a short name for it.
    Alias(Symbol, Symbol),
    Start(Section, Symbol),
    Function(Section, Function),
    /// A symbol, and a sequence of characters that may not follow it.
    Restriction(Section, Symbol, Vec<Class>),
    /// A chain of groups, the tightest first.
    Priority(Section, Vec<Group>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Section {
    ContextFree,
    Lexical,
    Kernel,
    Variables,
    LexicalVariables,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Import {
    pub module: Text,
    pub arguments: Vec<Symbol>,
    pub renamings: Vec<(Symbol, Symbol)>,
    pub function_renamings: Vec<(Function, Function)>,
}

/// SDF's word for a rule.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Function {
    pub body: Vec<Symbol>,
    pub result: Symbol,
    /// Terms, written without blanks.
    pub attributes: Vec<Text>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Group {
    pub associativity: Option<Associativity>,
    pub members: Vec<Ranked>,
    /// How it stands above the next group.
    pub link: Link,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Link {
    /// None stands for all.
    pub arguments: Vec<usize>,
    pub is_intransitive: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Ranked {
    Function(Function),
    /// The function that has just these literals.
    Skeleton(Vec<Symbol>),
}

impl Dialect {
    pub fn name(self) -> &'static str {
        match self {
            Self::First => "sdf1",
            Self::Second => "sdf2",
        }
    }
}

/// As a declaration, it says that its module is written in SDF.
impl Foreign for Dialect {
    fn has_subject_of(&self, other: &dyn Foreign) -> bool {
        other.downcast::<Self>().is_some()
    }

    fn hash_subject(&self, _: &mut dyn Hasher) {}
}

impl Display for Dialect {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "notation {}", self.name())
    }
}

impl Section {
    /// What a symbol that is written in this section stands for.
    pub fn mark(self, symbol: &Symbol) -> Symbol {
        match self {
            Self::ContextFree => symbol.context_free(),
            Self::Kernel => symbol.clone(),
            _ => symbol.lexical(),
        }
    }

    fn prefix(self) -> &'static str {
        match self {
            Self::ContextFree => "context-free ",
            Self::Lexical | Self::LexicalVariables => "lexical ",
            Self::Kernel | Self::Variables => "",
        }
    }
}

impl Function {
    pub fn new(body: Vec<Symbol>, result: Symbol) -> Self {
        Self { body, result, attributes: Vec::new() }
    }

    pub fn has(&self, attribute: &str) -> bool {
        self.attributes.iter().any(|own| **own == *attribute)
    }

    /// Whether the two differ in their attributes at most.
    pub fn is(&self, other: &Self) -> bool {
        self.result == other.result && self.body == other.body
    }

    pub fn has_skeleton(&self, literals: &[Symbol]) -> bool {
        self.body.iter().filter(|symbol| symbol.is_literal()).eq(literals)
    }

    pub fn constructor(&self) -> Option<&str> {
        self.attributes.iter().find_map(|term| term.strip_prefix("cons(\"")?.strip_suffix("\")"))
    }

    pub fn constructor_term(name: &str) -> Text {
        format!("cons({})", Quoted(name)).into()
    }

    pub fn associativity(&self) -> Option<Associativity> {
        self.attributes.iter().find_map(|word| Associativity::named(word))
    }

    pub fn preference(&self) -> Option<Preference> {
        self.has("prefer").then_some(Preference::Prefer).or(self.has("avoid").then_some(Preference::Avoid))
    }

    pub fn map(&self, change: impl Fn(&Symbol) -> Symbol) -> Self {
        Self {
            body: self.body.iter().map(&change).collect(),
            result: change(&self.result),
            attributes: self.attributes.clone(),
        }
    }
}

impl Entry {
    pub fn new(item: Item, is_hidden: bool) -> Self {
        let rule = match &item {
            Item::Function(Section::ContextFree, function) => Some(function.as_rule()),
            _ => None,
        };
        Self { is_hidden, item, rule }
    }

    pub fn function(&self) -> Option<&Function> {
        if let Item::Function(_, function) = &self.item { Some(function) } else { None }
    }

    /// What a function is known by: all but its other attributes.
    fn signature(&self) -> Option<impl Eq + Hash> {
        let Item::Function(section, function) = &self.item else { return None };
        Some((section, &function.body, &function.result, self.is_hidden, function.has("reject")))
    }
}

impl Foreign for Entry {
    fn has_subject_of(&self, other: &dyn Foreign) -> bool {
        let Some(other) = other.downcast::<Self>() else { return false };
        self == other || (self.signature().is_some() && self.signature() == other.signature())
    }

    fn hash_subject(&self, mut hasher: &mut dyn Hasher) {
        match self.signature() {
            Some(signature) => signature.hash(&mut hasher),
            None => self.hash(&mut hasher),
        }
    }

    fn is_rule(&self) -> bool {
        self.function().is_some()
    }

    fn as_rule(&self) -> Option<(&Production, &Attributes)> {
        self.rule.as_ref().map(|(production, attributes)| (production, attributes))
    }

    fn possible_start(&self) -> Option<&Text> {
        let (rule, attributes) = self.rule.as_ref()?;
        Some(&rule.head).filter(|head| !attributes.reject && !matches!(&***head, "layout" | "LAYOUT"))
    }

    fn import(&self) -> Option<&Text> {
        if let Item::Import(import) = &self.item { Some(&import.module) } else { None }
    }

    fn check(&self, scope: &Scope<'_>) -> Result<()> {
        check(self, scope)
    }

    fn line(&self, scope: &Scope<'_>) -> String {
        faithful(self, scope).to_string()
    }

    fn names_rules(&self) -> bool {
        let Item::Priority(_, groups) = &self.item else { return false };
        groups.iter().flat_map(|group| &group.members).any(|member| matches!(member, Ranked::Skeleton(_)))
    }

    /// The sort that it gives a function.
    fn defines(&self) -> Option<&Text> {
        match self.function()?.result.bare() {
            Symbol::Sort(name, parameters) if parameters.is_empty() => Some(name),
            _ => self.rule.as_ref().map(|(rule, _)| &rule.head),
        }
    }

    /// A function needs no section or attributes there. With `reject` it means only the reject rule.
    fn is_meant_by(&self, target: &dyn Foreign) -> bool {
        let Some(target) = target.downcast::<Self>() else { return false };
        match (&self.item, &target.item) {
            (Item::Function(section, function), Item::Function(named, other)) => {
                function.is(other)
                    && [*section, Section::ContextFree].contains(named)
                    && (function.has("reject") || !other.has("reject"))
            }
            (item, other) => item == other,
        }
    }
}

impl Display for Function {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.body.iter().try_for_each(|symbol| write!(f, "{symbol} "))?;
        // A literal and one pair of brackets would be read as a prefix function.
        let is_prefix =
            matches!(&self.body[..], [Symbol::Literal(_), Symbol::Sequence(_) | Symbol::Alternative(..)]);
        write!(f, "{}-> {}", if is_prefix { "(/) " } else { "" }, self.result)?;
        if self.attributes.is_empty() { Ok(()) } else { write!(f, " {{{}}}", self.attributes.join(", ")) }
    }
}

impl Display for Group {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let members = self.members.iter().map(|member| match member {
            Ranked::Function(function) => function.to_string(),
            Ranked::Skeleton(literals) => join(literals, " "),
        });
        match (self.associativity, join(members, ", ")) {
            (Some(side), members) => write!(f, "{{{side}: {members}}}"),
            (None, member) if self.members.len() == 1 => f.write_str(&member),
            (None, members) => write!(f, "{{{members}}}"),
        }?;
        if !self.link.arguments.is_empty() {
            write!(f, " <{}>", join(&self.link.arguments, ","))?;
        }
        f.write_str(if self.link.is_intransitive { " ." } else { "" })
    }
}

impl Display for Import {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let symbols = self.renamings.iter().map(|(old, new)| format!("{old} => {new}"));
        let functions = self.function_renamings.iter().map(|(old, new)| format!("{old} => {new}"));
        f.write_str(&self.module)?;
        let lists = [join(&self.arguments, " "), join(symbols.chain(functions), " ")];
        lists.iter().filter(|list| !list.is_empty()).try_for_each(|list| write!(f, "[ {list} ]"))
    }
}

impl Display for Entry {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(if self.is_hidden { "hiddens " } else { "" })?;
        match &self.item {
            Item::Parameters(parameters) => write!(f, "parameters {}", join(parameters, " ")),
            Item::Import(import) => write!(f, "imports {import}"),
            Item::Sort(sort) => write!(f, "sorts {sort}"),
            Item::Alias(symbol, name) => write!(f, "aliases {symbol} -> {name}"),
            Item::Start(section, symbol) => write!(f, "{}start-symbols {symbol}", section.prefix()),
            Item::Function(Section::ContextFree, function) if !self.is_hidden => function.fmt(f),
            Item::Function(section @ (Section::Variables | Section::LexicalVariables), function) => {
                write!(f, "{}variables {function}", section.prefix())
            }
            Item::Function(section, function) => write!(f, "{}syntax {function}", section.prefix()),
            Item::Restriction(section, symbol, next) => {
                write!(f, "{}restrictions {symbol} -/- {}", section.prefix(), join(next, "."))
            }
            Item::Priority(section, groups) => {
                write!(f, "{}priorities {}", section.prefix(), join(groups, " > "))
            }
        }
    }
}
