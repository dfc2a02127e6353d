//! Rules in the words of `grammar.js`. What is written here reads back at the prompt.

use std::fmt::{self, Display, Formatter, Write};

use super::rule::{Alias, Level, Precedence, Rule, Wrapper};
use crate::cfg::{Cfg, RuleId, Spelling, SymbolId, SymbolKind};
use crate::grammar::{Associativity, join};

/// A rule that is longer than this is broken into lines.
const WIDTH: usize = 90;

/// A string of JavaScript.
pub struct Quoted<'a>(pub &'a str);

/// The name of a rule, as `$.name`.
pub struct Reference<'a>(pub &'a str);

/// The same before a colon.
pub struct Key<'a>(pub &'a str);

/// For the plain grammar of a module.
#[derive(Debug)]
pub struct PlainSpelling;

pub fn is_name_character(character: char) -> bool {
    character.is_alphanumeric() || character == '_' || character == '$'
}

fn is_identifier(name: &str) -> bool {
    name.starts_with(|first: char| !first.is_numeric()) && name.chars().all(is_name_character)
}

/// The length of the pattern that a text begins with, if a slash ends that on its line.
pub fn pattern_length(text: &str) -> Option<usize> {
    let (mut is_escaped, mut is_in_class) = (false, false);
    for (at, character) in text.char_indices() {
        match character {
            '\n' | '\r' => return None,
            _ if is_escaped => is_escaped = false,
            '\\' => is_escaped = true,
            '[' => is_in_class = true,
            ']' => is_in_class = false,
            '/' if !is_in_class => return Some(at),
            _ => {}
        }
    }
    None
}

/// Whether a pattern can stand between slashes as it is.
pub fn fits_between_slashes(source: &str) -> bool {
    source.starts_with(|first| first != '*')
        && !source.contains(char::is_control)
        && pattern_length(&format!("{source}/")) == Some(source.len())
}

impl Display for Quoted<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_char('\'')?;
        for character in self.0.chars() {
            match character {
                '\n' => f.write_str(r"\n")?,
                '\r' => f.write_str(r"\r")?,
                '\t' => f.write_str(r"\t")?,
                '\'' | '\\' => write!(f, "\\{character}")?,
                _ if character.is_control() => write!(f, "\\x{:02x}", u32::from(character))?,
                _ => f.write_char(character)?,
            }
        }
        f.write_char('\'')
    }
}

impl Display for Reference<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if is_identifier(self.0) { write!(f, "$.{}", self.0) } else { write!(f, "$[{}]", Quoted(self.0)) }
    }
}

impl Display for Key<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if is_identifier(self.0) { f.write_str(self.0) } else { Quoted(self.0).fmt(f) }
    }
}

impl Wrapper {
    /// Its call, around the text of a rule.
    pub fn around(&self, inner: impl Display) -> String {
        match self {
            Self::Precedence(Precedence { level, associativity }) => {
                let function = match associativity {
                    Some(Associativity::Left) => "prec.left",
                    Some(Associativity::Right) => "prec.right",
                    _ => "prec",
                };
                match level {
                    Level::Number(0) if associativity.is_some() => format!("{function}({inner})"),
                    Level::Number(number) => format!("{function}({number}, {inner})"),
                    Level::Name(name) => format!("{function}({}, {inner})", Quoted(name)),
                }
            }
            Self::Dynamic(number) => format!("prec.dynamic({number}, {inner})"),
            Self::Alias(Alias { name, is_named: true }) => format!("alias({inner}, {})", Reference(name)),
            Self::Alias(Alias { name, is_named: false }) => format!("alias({inner}, {})", Quoted(name)),
            Self::Field(name) => format!("field({}, {inner})", Quoted(name)),
            Self::Token { is_immediate: false } => format!("token({inner})"),
            Self::Token { is_immediate: true } => format!("token.immediate({inner})"),
            Self::Reserved(set) => format!("reserved({}, {inner})", Quoted(set)),
        }
    }
}

impl Rule {
    /// With an indentation, each member of a long call gets a line of its own.
    pub fn spelled(&self, indentation: Option<usize>) -> String {
        let call = |function: &str, members: &[Self]| {
            let line = format!("{function}({})", join(members, ", "));
            let Some(outer) = indentation.filter(|outer| outer + line.len() > WIDTH) else { return line };
            let member =
                |member: &Self| format!("{:1$}{2},\n", "", outer + 2, member.spelled(Some(outer + 2)));
            format!("{function}(\n{}{:outer$})", members.iter().map(member).collect::<String>(), "")
        };
        match self {
            Self::Blank => "blank()".to_owned(),
            Self::String(text) => Quoted(text).to_string(),
            Self::Pattern { source, is_caseless } if fits_between_slashes(source) => {
                format!("/{source}/{}", if *is_caseless { "i" } else { "" })
            }
            Self::Pattern { source, .. } => format!("new RustRegex({})", Quoted(source)),
            Self::Symbol(name) => Reference(name).to_string(),
            Self::Sequence(members) => call("seq", members),
            Self::Choice(members) => match &members[..] {
                [only, Self::Blank] => format!("optional({})", only.spelled(indentation)),
                [others @ .., Self::Blank] if !others.is_empty() => {
                    format!("optional({})", call("choice", others))
                }
                _ => call("choice", members),
            },
            Self::Repeat { item, may_be_empty: true } => format!("repeat({})", item.spelled(indentation)),
            Self::Repeat { item, may_be_empty: false } => format!("repeat1({})", item.spelled(indentation)),
            Self::Wrapped(wrapper, inner) => wrapper.around(inner.spelled(indentation)),
        }
    }

    /// Its beginning, for a message.
    pub fn abridged(&self) -> String {
        const LONGEST: usize = 60;
        let whole = self.to_string();
        match whole.char_indices().nth(LONGEST) {
            Some((at, _)) => format!("{}…", &whole[..at]),
            None => whole,
        }
    }
}

impl Display for Rule {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(&self.spelled(None))
    }
}

impl Spelling for PlainSpelling {
    fn symbol(&self, cfg: &Cfg, symbol: SymbolId) -> String {
        let own = cfg.symbol(symbol);
        if own.kind == SymbolKind::Literal { Quoted(&own.name).to_string() } else { own.name.to_string() }
    }

    fn rule(&self, cfg: &Cfg, rule: RuleId, body: &[String]) -> String {
        let body = if body.is_empty() { "blank()".to_owned() } else { body.join(" ") };
        format!("{}: {body}", self.symbol(cfg, cfg.rule(rule).head))
    }
}
