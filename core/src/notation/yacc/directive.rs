//! The directives that a module keeps, and the settings of Bison that they add up to.

use std::fmt::{self, Display, Formatter};
use std::hash::Hasher;

use super::END;
use super::lexemes::{Lexeme, Rule, lex};
use super::outline::Statement;
use crate::grammar::{Foreign, Module, Quoted, Scope, Text};

/// Makes a module take Bison's lines, and show its rules so.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Marker;

/// One that is no rule, no plain token, no precedence and no `%start`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Directive {
    text: Text,
    /// What it is about, such as `%expect` or `%define lr.type`. A later directive about the same takes its place.
    subject: Text,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LrType {
    Lalr,
    Ielr,
    Canonical,
}

/// The states that reduce without a look at the next token.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DefaultReductions {
    Most,
    Consistent,
    Accepting,
}

#[derive(Clone, Debug)]
pub struct Settings {
    /// The shift/reduce conflicts of `%expect`, and the reduce/reduce ones of `%expect-rr`.
    pub expected: [Option<usize>; 2],
    pub lr_type: LrType,
    pub default_reductions: DefaultReductions,
    pub keeps_unreachable_states: bool,
    /// Whether the parser makes sure that it can shift a token before it reduces for it.
    pub corrects_lookahead: bool,
    pub is_glr: bool,
    /// Whether a rule takes the precedence of its last token.
    pub has_default_precedence: bool,
    /// The name of the token that is the end of the text.
    pub end: Text,
}

pub fn is_notation_of(module: &Module) -> bool {
    module.foreign_directives::<Marker>().next().is_some()
}

impl Display for Marker {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str("notation bison")
    }
}

impl Foreign for Marker {}

impl Directive {
    pub fn new(text: impl Into<Text>) -> Self {
        let text = text.into();
        let lexemes = lex(&text, 0).unwrap_or_default();
        let name = lexemes
            .iter()
            .find(|lexeme| matches!(lexeme.kind, Rule::name | Rule::character))
            .map_or("", |name| name.text);
        let subject = match lexemes.first().map_or("", |directive| directive.text) {
            "%define" => format!("%define {}", super::refusals::variable_name(name)).into(),
            "%token" => format!("%token {name}").into(),
            "%default-prec" => "%no-default-prec".into(),
            directive @ ("%expect" | "%expect-rr" | "%require" | "%skeleton" | "%language") => {
                directive.into()
            }
            _ => text.clone(),
        };
        Self { text, subject }
    }

    /// `None` for one that a module has as declarations of other kinds.
    pub(super) fn of(statement: &Statement<'_>, text: &str) -> Option<Self> {
        if statement.declares_tokens() || statement.associativity().is_some() || statement.name == "start" {
            return None;
        }
        let arguments =
            statement.arguments.first().map_or("", |first| &text[first.span.start..statement.span().end]);
        Some(Self::new(format!("%{} {arguments}", statement.name).trim_end()))
    }

    pub fn subject(&self) -> &str {
        &self.subject
    }

    pub(super) fn arguments(&self) -> Vec<Lexeme<'_>> {
        lex(&self.text, 0).unwrap_or_default().into_iter().skip(1).collect()
    }

    /// The token that it gives a type, a number or an alias.
    pub(super) fn token(&self) -> Option<&str> {
        self.subject.strip_prefix("%token ")
    }

    /// Whether it has a say in the table or in the parser's moves.
    pub(super) fn shapes_parser(&self) -> bool {
        let subjects = ["%expect", "%expect-rr", "%glr-parser", "%no-default-prec", "%define parse.lac"];
        subjects.contains(&self.subject()) || self.subject.starts_with("%define lr.")
    }

    pub fn leaves_lalr(&self) -> bool {
        self.subject() == "%define lr.type" && !self.text.contains("lalr")
    }

    pub fn turns_off_default_precedence(&self) -> bool {
        *self.text == *"%no-default-prec"
    }
}

impl Display for Directive {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl Foreign for Directive {
    fn has_subject_of(&self, other: &dyn Foreign) -> bool {
        other.downcast::<Self>().is_some_and(|other| other.subject == self.subject)
    }

    fn hash_subject(&self, hasher: &mut dyn Hasher) {
        hasher.write(self.subject.as_bytes());
    }

    fn is_meant_by(&self, target: &dyn Foreign) -> bool {
        self.has_subject_of(target)
    }

    fn line(&self, _scope: &Scope<'_>) -> String {
        format!("{Marker} {}", Quoted(&self.text))
    }
}

impl Settings {
    pub fn of(module: &Module) -> Self {
        let mut settings = Self {
            expected: [None; 2],
            lr_type: LrType::Lalr,
            default_reductions: DefaultReductions::Most,
            keeps_unreachable_states: false,
            corrects_lookahead: false,
            is_glr: false,
            has_default_precedence: true,
            end: END.into(),
        };
        let mut default_reductions = None;
        for directive in module.foreign_directives::<Directive>() {
            let arguments = directive.arguments();
            let (number, value) =
                (arguments.iter().find_map(Lexeme::number), arguments.get(1).map_or("", Lexeme::value));
            match (directive.subject(), value) {
                ("%expect", _) => settings.expected[0] = number,
                ("%expect-rr", _) => settings.expected[1] = number,
                ("%glr-parser", _) => settings.is_glr = true,
                ("%no-default-prec", _) => {
                    settings.has_default_precedence = !directive.turns_off_default_precedence()
                }
                ("%define lr.type", "ielr") => settings.lr_type = LrType::Ielr,
                ("%define lr.type", "canonical-lr") => settings.lr_type = LrType::Canonical,
                ("%define lr.default-reduction", "most") => {
                    default_reductions = Some(DefaultReductions::Most)
                }
                ("%define lr.default-reduction", "consistent") => {
                    default_reductions = Some(DefaultReductions::Consistent)
                }
                ("%define lr.default-reduction", "accepting") => {
                    default_reductions = Some(DefaultReductions::Accepting)
                }
                ("%define lr.keep-unreachable-state", _) => {
                    settings.keeps_unreachable_states = value != "false"
                }
                ("%define parse.lac", _) => settings.corrects_lookahead = value == "full",
                _ if number == Some(0)
                    && let Some(token) = directive.token() =>
                {
                    settings.end = token.into()
                }
                _ => {}
            }
        }
        let usual = if settings.lr_type == LrType::Canonical {
            DefaultReductions::Accepting
        } else {
            DefaultReductions::Most
        };
        Self { default_reductions: default_reductions.unwrap_or(usual), ..settings }
    }

    /// The counts that Bison insists on. To expect one kind is to expect none of the other, and only a GLR parser
    /// may have reduce/reduce conflicts.
    pub fn required(&self) -> Option<[usize; 2]> {
        match [self.expected[0], self.expected[1].filter(|_| self.is_glr)] {
            [None, None] => None,
            counts => Some(counts.map(|count| count.unwrap_or(0))),
        }
    }
}
