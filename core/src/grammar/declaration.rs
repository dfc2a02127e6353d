//! Declarations: what every notation is read into, and what a module holds.
//! They keep names as text, because a name's meaning depends on the module that looks at it.

use std::hash::BuildHasher;
use std::sync::Arc;

use rustc_hash::FxBuildHasher;

use super::foreign::BySubject;
use super::{Foreign, LAYOUT, Placement, PrecedenceLine, Scan, Scanning, Times};

pub type Text = Arc<str>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Declaration {
    Import(Text),
    Start(Text),
    Rule(Production, Attributes),
    /// A terminal, and the texts that it matches.
    Token(Text, Vec<Matcher>),
    /// Text to skip between tokens.
    Layout(Matcher),
    /// White space is not skipped.
    NoLayout,
    Scanner(Scanning),
    Scan(Arc<Scan>),
    /// A symbol, and what may not follow it.
    Restriction(Element, Matcher),
    /// A chain of levels, the tightest first.
    Priority(Vec<Level>),
    /// One line of Yacc precedence.
    Precedence(Box<PrecedenceLine<Element>>),
    /// What only its own notation can say.
    Foreign(Arc<dyn Foreign>),
}

/// A head and a body: what identifies a rule.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Production {
    pub head: Text,
    pub body: Vec<Element>,
    pub form: Form,
}

/// How a rule is written, and so how it is shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Form {
    /// `E -> E + n`: only words and literals.
    Textbook,
    /// `E ::= E "+" N`: everything but words.
    Ebnf,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Element {
    /// A symbol that rules or a token should define.
    Name(Text),
    /// A name in a module that defines it, and its own text in one that does not.
    Word(Text),
    Match(Matcher),
    Group(Vec<Vec<Element>>),
    Optional(Box<Element>),
    List {
        item: Box<Element>,
        separator: Option<Box<Element>>,
        may_be_empty: bool,
    },
    Counted(Box<Element>, Times),
}

/// A set of texts that the scanner can recognise.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Matcher {
    Literal(Text),
    /// A literal in any letter case.
    Caseless(Text),
    Pattern(Text),
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Attributes {
    pub label: Option<Text>,
    pub associativity: Option<Associativity>,
    pub preference: Option<Preference>,
    /// The rule only groups, and abstract trees leave it out.
    pub bracket: bool,
    /// The head never matches a text that the body does.
    pub reject: bool,
    /// The rule applies only at the end of a text.
    pub at_end: bool,
    /// The token whose Yacc precedence the rule takes, instead of its last token's.
    pub precedence: Option<Element>,
    pub extras: Option<Arc<Extras>>,
}

/// The attributes that few rules have, and that no table looks at.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Extras {
    /// How an unparser lays the rule out.
    pub format: Option<Text>,
    /// What a reduction by the rule does to the grammar: whether it adds, and a template of the rules.
    pub changes: Vec<(bool, Text)>,
    /// A reduction asks the program's transformer, even if there are no such changes.
    pub transforms: bool,
    /// What only the module's own notation gives a meaning.
    pub notes: Vec<Text>,
}

impl Extras {
    pub fn is_transformative(&self) -> bool {
        self.transforms || !self.changes.is_empty()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Associativity {
    Left,
    Right,
    Neither,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Preference {
    Prefer,
    Avoid,
}

impl Preference {
    /// Among the alternatives of a node, those with the highest rank win.
    pub fn rank(preference: Option<Self>) -> u8 {
        match preference {
            Some(Self::Prefer) => 2,
            None => 1,
            Some(Self::Avoid) => 0,
        }
    }
}

/// Rules that bind equally tightly.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Level {
    pub associativity: Option<Associativity>,
    pub members: Vec<Member>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Member {
    pub selector: Selector,
    /// The rules that the selector named when it was declared. Later rules do not change that.
    pub rules: Vec<Production>,
}

/// A way to name a rule.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Selector {
    Label(Text),
    Literals(Vec<Text>),
    Whole { production: Production, may_be_missing: bool },
}

impl Element {
    pub fn literal(text: impl Into<Text>) -> Self {
        Self::Match(Matcher::Literal(text.into()))
    }

    pub fn is_leaf(&self) -> bool {
        matches!(self, Self::Name(_) | Self::Word(_) | Self::Match(_))
    }

    fn without_words(self, is_name: &dyn Fn(&str) -> bool) -> Self {
        let inner = |item: Box<Self>| Box::new(item.without_words(is_name));
        let sequence = |parts: Vec<Self>| parts.into_iter().map(|part| part.without_words(is_name)).collect();
        match self {
            Self::Word(word) if is_name(&word) => Self::Name(word),
            Self::Word(word) => Self::literal(word),
            Self::Name(_) | Self::Match(_) => self,
            Self::Group(choices) => Self::Group(choices.into_iter().map(sequence).collect()),
            Self::Optional(item) => Self::Optional(inner(item)),
            Self::List { item, separator, may_be_empty } => {
                Self::List { item: inner(item), separator: separator.map(inner), may_be_empty }
            }
            Self::Counted(item, times) => Self::Counted(inner(item), times),
        }
    }

    /// Calls `visit` on each name, word and matcher inside, from left to right.
    pub fn for_each_leaf<'a>(&'a self, visit: &mut impl FnMut(&'a Element)) {
        match self {
            Self::Name(_) | Self::Word(_) | Self::Match(_) => visit(self),
            Self::Group(choices) => choices.iter().flatten().for_each(|part| part.for_each_leaf(visit)),
            Self::Optional(item) | Self::Counted(item, _) => item.for_each_leaf(visit),
            Self::List { item, separator, .. } => {
                item.for_each_leaf(visit);
                separator.iter().for_each(|separator| separator.for_each_leaf(visit));
            }
        }
    }
}

impl Production {
    /// As a `::=` rule, in which each word has become a name or a literal.
    pub fn without_words(self, is_name: &dyn Fn(&str) -> bool) -> Self {
        let body = self.body.into_iter().map(|part| part.without_words(is_name)).collect();
        Self { head: self.head, body, form: Form::Ebnf }
    }
}

impl Attributes {
    /// Adds what a nearer module says about the same rule.
    pub fn merge(&mut self, nearer: &Self) {
        self.label = nearer.label.clone().or(self.label.take());
        self.associativity = nearer.associativity.or(self.associativity);
        self.preference = nearer.preference.or(self.preference);
        self.extras = nearer.extras.clone().or(self.extras.take());
        self.bracket |= nearer.bracket;
        self.at_end |= nearer.at_end;
        self.precedence = nearer.precedence.clone().or(self.precedence.take());
    }
}

/// What a declaration is about. A module holds one declaration on each subject.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Subject<'a> {
    Start,
    Scanner,
    Rule(&'a Production),
    Token(&'a Text),
    /// As written, whichever rules that names by now.
    Priority(Vec<(Option<Associativity>, Vec<&'a Selector>)>),
    Precedence(&'a [Element], &'a Placement<Element>),
    Foreign(BySubject<'a>),
    Itself(&'a Declaration),
}

impl Subject<'_> {
    pub fn hashed(&self) -> u64 {
        FxBuildHasher.hash_one(self)
    }
}

impl Level {
    pub fn rules(&self) -> impl Iterator<Item = &Production> {
        self.members.iter().flat_map(|member| &member.rules)
    }
}

impl Declaration {
    pub fn of(foreign: impl Foreign) -> Self {
        Self::Foreign(Arc::new(foreign))
    }

    /// Its content, if it is of that foreign kind.
    pub fn foreign<T: Foreign>(&self) -> Option<&T> {
        if let Self::Foreign(foreign) = self { foreign.downcast() } else { None }
    }

    pub fn subject(&self) -> Subject<'_> {
        fn written(level: &Level) -> (Option<Associativity>, Vec<&Selector>) {
            (level.associativity, level.members.iter().map(|member| &member.selector).collect())
        }
        match self {
            Self::Start(_) => Subject::Start,
            Self::Rule(production, _) => Subject::Rule(production),
            Self::Token(name, _) => Subject::Token(name),
            Self::Priority(levels) => Subject::Priority(levels.iter().map(written).collect()),
            Self::Precedence(line) => Subject::Precedence(&line.tokens, &line.placement),
            Self::Scanner(_) => Subject::Scanner,
            Self::Foreign(foreign) => Subject::Foreign(BySubject(&**foreign)),
            _ => Subject::Itself(self),
        }
    }

    /// The name that a rule or token defines.
    pub fn defines(&self) -> Option<&Text> {
        match self {
            Self::Rule(production, _) => Some(&production.head),
            Self::Token(name, _) => Some(name),
            Self::Foreign(foreign) => foreign.defines(),
            Self::Scan(scan) if let Some(Element::Name(name)) = scan.result.token() => Some(name),
            _ => None,
        }
    }

    /// Whether it counts as a rule, in whichever notation.
    pub fn is_rule(&self) -> bool {
        match self {
            Self::Foreign(foreign) => foreign.is_rule(),
            other => matches!(other, Self::Rule(..)),
        }
    }

    /// Whether what it defines is a nonterminal.
    pub fn defines_head(&self) -> bool {
        match self {
            Self::Rule(_, attributes) => !attributes.reject,
            Self::Foreign(foreign) => foreign.defines_head(),
            _ => false,
        }
    }

    /// A rule, or a foreign declaration that can be said as one.
    pub fn as_rule(&self) -> Option<(&Production, &Attributes)> {
        match self {
            Self::Rule(production, attributes) => Some((production, attributes)),
            Self::Foreign(foreign) => foreign.as_rule(),
            _ => None,
        }
    }

    /// The rule, if this is one that makes its head a nonterminal.
    pub fn rule(&self) -> Option<&Production> {
        self.as_rule().filter(|(_, attributes)| !attributes.reject).map(|(production, _)| production)
    }

    pub fn precedence(&self) -> Option<&PrecedenceLine<Element>> {
        if let Self::Precedence(line) = self { Some(line) } else { None }
    }

    /// The module that it imports.
    pub fn import(&self) -> Option<&Text> {
        match self {
            Self::Import(name) => Some(name),
            Self::Foreign(foreign) => foreign.import(),
            _ => None,
        }
    }

    /// The head of a rule, if that could be a start symbol.
    pub fn possible_start(&self) -> Option<&Text> {
        match self {
            Self::Foreign(foreign) => foreign.possible_start(),
            other => other.rule().map(|rule| &rule.head).filter(|head| ***head != *LAYOUT),
        }
    }
}

impl Matcher {
    /// A pattern for the same texts.
    pub fn regex(&self) -> String {
        match self {
            Self::Literal(text) => regex_syntax::escape(text),
            Self::Caseless(text) => format!("(?i){}", regex_syntax::escape(text)),
            Self::Pattern(pattern) => pattern.to_string(),
        }
    }

    /// The text of a literal, or of a pattern that matches no other.
    pub fn only_text(&self) -> Option<Text> {
        let Self::Pattern(pattern) = self else { return self.text().map(Into::into) };
        match super::pattern_tree(pattern).ok()?.kind() {
            regex_syntax::hir::HirKind::Literal(literal) => str::from_utf8(&literal.0).ok().map(Into::into),
            _ => None,
        }
    }

    /// The text of a literal, in whichever letter case.
    pub fn literal(&self) -> Option<&Text> {
        match self {
            Self::Literal(text) | Self::Caseless(text) => Some(text),
            Self::Pattern(_) => None,
        }
    }

    pub fn text(&self) -> Option<&str> {
        self.literal().map(|text| &**text)
    }
}
