//! One ANTLR file as its header, options and rules, with names as they are written.

use super::lexemes::{Lexeme, Rule};
use crate::source::Span;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum GrammarKind {
    #[default]
    Combined,
    Lexer,
    Parser,
}

pub type Options = Vec<(Lexeme, Lexeme)>;

#[derive(Default)]
pub struct Outline {
    pub name: String,
    pub name_span: Span,
    pub kind: GrammarKind,
    pub options: Options,
    pub imports: Vec<Lexeme>,
    /// The names that its `tokens`, `channels` and `mode` lines declare.
    pub tokens: Vec<Lexeme>,
    pub channels: Vec<Lexeme>,
    pub modes: Vec<Lexeme>,
    /// The keyword of each `options`, `tokens`, `channels` and `import`, and the name of each action such as `@members`.
    pub sections: Vec<Lexeme>,
    pub rules: Vec<Definition>,
    pub warnings: Vec<(String, Span)>,
}

pub struct Definition {
    pub name: Lexeme,
    pub is_fragment: bool,
    pub mode: Option<String>,
    pub options: Options,
    pub alternatives: Vec<Alternative>,
    /// From its first word to its `;`.
    pub span: Span,
    /// After its `catch` and `finally`.
    pub end: usize,
    pub has_parameters: bool,
    /// The brackets with its parameters, results and locals.
    pub variables: Vec<Lexeme>,
    pub labels: Vec<Label>,
    /// The names of the rules that it calls with arguments.
    pub calls_with_arguments: Vec<Span>,
}

/// Such as `left=expr` or `names+=ID`.
pub struct Label {
    pub name: Lexeme,
    pub is_list: bool,
    /// The first lexeme of what it names.
    pub target: Lexeme,
    /// Whether that is a group with more than a choice of tokens.
    pub is_of_block: bool,
}

#[derive(Default)]
pub struct Alternative {
    pub parts: Vec<Part>,
    /// From its first symbol to its last. An empty one is where it ends.
    pub span: Span,
    /// With its options, code, label and commands.
    pub whole: Span,
    /// The `:`, `|` or `(` before it.
    pub opener: Span,
    /// With its `#`.
    pub label: Option<(String, Span)>,
    /// The option `<assoc=…>` before it, and whether that says `right`.
    pub associativity: Option<(Span, bool)>,
    /// Each with its argument.
    pub commands: Vec<(Lexeme, Option<Lexeme>)>,
}

pub enum Part {
    /// A name, a literal, a set, or the wildcard.
    Atom(Lexeme),
    Range(Lexeme, Lexeme),
    Not(Box<Part>, Span),
    Group(Vec<Alternative>),
    /// With `?`, `*` or `+`, and the further `?` of a lazy one.
    Repeat(Box<Part>, Lexeme, Option<Span>),
    /// Its text has the `?`.
    Predicate(Lexeme),
    Action(Lexeme),
}

pub fn option<'a>(options: &'a Options, name: &str) -> Option<&'a Lexeme> {
    options.iter().find(|(key, _)| key.text == name).map(|(_, value)| value)
}

pub fn is_caseless(options: &Options) -> Option<bool> {
    option(options, "caseInsensitive").map(|value| value.text == "true")
}

impl Definition {
    /// The literal that a lexer rule is, so that a parser rule can name the token so. ANTLR allows it one piece of code after
    /// that, or else two commands, of which one may have an argument.
    pub fn only_literal(&self) -> Option<&Lexeme> {
        let [Alternative { parts, commands, .. }] = &self.alternatives[..] else { return None };
        let [Part::Atom(literal), rest @ ..] = &parts[..] else { return None };
        let is_plain = match rest {
            [] => {
                commands.len() <= 2 && commands.iter().filter(|(_, argument)| argument.is_some()).count() <= 1
            }
            [Part::Action(_) | Part::Predicate(_)] => commands.is_empty(),
            _ => false,
        };
        (is_plain && literal.kind == Rule::literal && !self.is_fragment && self.options.is_empty())
            .then_some(literal)
    }

    pub fn atoms(&self) -> impl Iterator<Item = &Lexeme> {
        self.alternatives.iter().flat_map(Alternative::all_parts).filter_map(Part::atom)
    }

    pub fn is_left_recursive(&self) -> bool {
        self.alternatives
            .iter()
            .any(|own| own.symbols().next().is_some_and(|first| first.is(&self.name.text)))
    }
}

impl Alternative {
    /// Its parts without its code.
    pub fn symbols(&self) -> impl DoubleEndedIterator<Item = &Part> {
        self.parts.iter().filter(|part| !matches!(part, Part::Predicate(_) | Part::Action(_)))
    }

    /// At any depth, each before those inside it.
    pub fn all_parts(&self) -> impl Iterator<Item = &Part> {
        let mut pending: Vec<&Part> = self.parts.iter().rev().collect();
        std::iter::from_fn(move || {
            let part = pending.pop()?;
            match part {
                Part::Not(inner, _) | Part::Repeat(inner, ..) => pending.push(inner),
                Part::Group(choices) => pending.extend(choices.iter().flat_map(|own| &own.parts).rev()),
                _ => {}
            }
            Some(part)
        })
    }

    pub fn predicates(&self) -> impl Iterator<Item = &Lexeme> {
        self.all_parts().filter_map(|part| if let Part::Predicate(own) = part { Some(own) } else { None })
    }

    pub fn actions(&self) -> impl Iterator<Item = &Lexeme> {
        self.all_parts().filter_map(|part| if let Part::Action(own) = part { Some(own) } else { None })
    }

    /// The sign of each repetition, with the `?` that makes it lazy.
    pub fn repetitions(&self) -> impl Iterator<Item = (&Lexeme, Option<&Span>)> {
        self.all_parts().filter_map(|part| match part {
            Part::Repeat(_, sign, lazy) => Some((sign, lazy.as_ref())),
            _ => None,
        })
    }

    /// Whether it has a `.` or a `~`.
    pub fn has_wildcard(&self) -> bool {
        self.all_parts().any(|part| matches!(part, Part::Not(..)) || part.is("."))
    }

    pub fn is_right_associative(&self) -> bool {
        matches!(self.associativity, Some((_, true)))
    }
}

impl Part {
    pub fn atom(&self) -> Option<&Lexeme> {
        if let Self::Atom(atom) = self { Some(atom) } else { None }
    }

    /// Whether it is just that name.
    pub fn is(&self, name: &str) -> bool {
        self.atom().is_some_and(|atom| atom.text == name)
    }

    /// Whether it stands for one token out of some.
    pub fn is_token_set(&self) -> bool {
        match self {
            Self::Atom(atom) => atom.kind != Rule::name || atom.is_token_name(),
            Self::Not(..) | Self::Range(..) => true,
            Self::Group(choices) => {
                choices.iter().all(|own| matches!(&own.parts[..], [only] if only.is_token_set()))
            }
            _ => false,
        }
    }
}
