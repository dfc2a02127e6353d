//! The one spelling of each declaration, used in messages, reports and saved files.
//! Reading a spelling back gives the declaration that was spelled.

use std::fmt::{self, Display, Formatter, Write};

use super::typography::{EMPTY, with_plain_primes};
use super::{
    Associativity, Attributes, Declaration, EVERY_MODE, Element, Form, LAYOUT, Level, Matcher, Moment,
    Placement, Preference, Production, Scan, Selector, Switch, Yield,
};

/// A name, in backquotes unless it is an identifier.
pub struct Name<'a>(pub &'a str);

/// A literal, in double quotes.
pub struct Quoted<'a>(pub &'a str);

/// A literal in any letter case, as SDF writes it.
pub struct SingleQuoted<'a>(pub &'a str);

impl Display for SingleQuoted<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        quote(f, self.0, '\'')
    }
}

impl Display for Name<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let stem = self.0.trim_end_matches('\'');
        let is_part = |part: &str| !part.is_empty() && part.chars().all(|c| c.is_alphanumeric() || c == '_');
        let is_identifier = stem.starts_with(|c: char| c.is_alphabetic() || c == '_')
            && stem.split(['-', '.']).all(is_part)
            && with_plain_primes(self.0) == self.0
            && self.0 != LAYOUT
            && !EMPTY.contains(&self.0);
        if is_identifier { f.write_str(self.0) } else { quote(f, self.0, '`') }
    }
}

impl Display for Quoted<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        quote(f, self.0, '"')
    }
}

fn quote(f: &mut Formatter<'_>, text: &str, mark: char) -> fmt::Result {
    f.write_char(mark)?;
    for c in text.chars() {
        match c {
            '\n' => f.write_str("\\n"),
            '\r' => f.write_str("\\r"),
            '\t' => f.write_str("\\t"),
            c if c == mark || c == '\\' => write!(f, "\\{c}"),
            c if c.is_control() => write!(f, "{}", c.escape_unicode()),
            c => f.write_char(c),
        }?;
    }
    f.write_char(mark)
}

pub fn join(parts: impl IntoIterator<Item = impl Display>, separator: &str) -> String {
    parts.into_iter().map(|part| part.to_string()).collect::<Vec<_>>().join(separator)
}

fn sequence(elements: &[Element]) -> String {
    if elements.is_empty() { "ε".to_owned() } else { join(elements, " ") }
}

impl Display for Matcher {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Literal(text) => Quoted(text).fmt(f),
            Self::Caseless(text) => write!(f, "{}i", Quoted(text)),
            Self::Pattern(pattern) => write!(f, "/{pattern}/"),
        }
    }
}

impl Display for Element {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Name(name) => Name(name).fmt(f),
            Self::Word(word) => f.write_str(word),
            Self::Match(matcher) => matcher.fmt(f),
            Self::Group(choices) => write!(f, "({})", join(choices.iter().map(|c| sequence(c)), " | ")),
            Self::Optional(item) => write!(f, "{item}?"),
            Self::Counted(item, times) => write!(f, "{item}{times}"),
            Self::List { item, separator, may_be_empty } => {
                let mark = if *may_be_empty { '*' } else { '+' };
                match separator {
                    Some(separator) => write!(f, "{{{item} {separator}}}{mark}"),
                    None => write!(f, "{item}{mark}"),
                }
            }
        }
    }
}

impl Form {
    pub fn arrow(self) -> &'static str {
        match self {
            Self::Textbook => "->",
            Self::Ebnf => "::=",
        }
    }
}

impl Attributes {
    /// Those that are one word.
    pub fn marks(&self) -> Vec<String> {
        let flags = [
            (self.preference == Some(Preference::Prefer), "prefer"),
            (self.preference == Some(Preference::Avoid), "avoid"),
            (self.bracket, "bracket"),
            (self.reject, "reject"),
            (self.at_end, "at-end"),
        ];
        let flags = flags.iter().filter(|(is_set, _)| *is_set).map(|(_, word)| (*word).to_owned());
        self.associativity.iter().map(ToString::to_string).chain(flags).collect()
    }
}

impl Associativity {
    pub fn named(word: &str) -> Option<Self> {
        match word {
            "left" | "assoc" => Some(Self::Left),
            "right" => Some(Self::Right),
            "non-assoc" | "nonassoc" => Some(Self::Neither),
            _ => None,
        }
    }
}

impl Production {
    /// The head with its arrow.
    pub fn opening(&self) -> String {
        match self.form {
            Form::Textbook => format!("{} ->", self.head),
            Form::Ebnf if *self.head == *LAYOUT => format!("{LAYOUT} ::="),
            Form::Ebnf => format!("{} ::=", Name(&self.head)),
        }
    }

    /// What follows the arrow: the label, the body and the attributes.
    pub fn alternative(&self, attributes: &Attributes) -> String {
        let mut text = sequence(&self.body);
        let mut marks: Vec<String> = Vec::new();
        match (&attributes.label, self.form) {
            (Some(label), Form::Ebnf) => text = format!("{}: {text}", Name(label)),
            (Some(label), Form::Textbook) => marks.push(format!("label: {}", Name(label))),
            (None, _) => {}
        }
        marks.extend(attributes.marks());
        marks.extend(attributes.precedence.iter().map(|token| format!("prec: {token}")));
        let extras = attributes.extras.as_deref();
        marks.extend(
            extras
                .and_then(|extras| extras.format.as_deref())
                .map(|format| format!("format: {}", Quoted(format))),
        );
        let changes = extras.into_iter().flat_map(|extras| &extras.changes);
        marks.extend(
            changes.map(|(adds, rules)| format!("{}: {rules}", if *adds { "adds" } else { "removes" })),
        );
        marks.extend(extras.filter(|extras| extras.transforms).map(|_| "transforms".to_owned()));
        for note in extras.iter().flat_map(|extras| &extras.notes) {
            marks.push(format!("note: {}", Quoted(note)));
        }
        if marks.is_empty() { text } else { format!("{text} {{{}}}", marks.join(", ")) }
    }
}

impl Display for Production {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.opening(), sequence(&self.body))
    }
}

impl Display for Associativity {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Left => "left",
            Self::Right => "right",
            Self::Neither => "non-assoc",
        })
    }
}

impl Display for Selector {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Label(label) => Name(label).fmt(f),
            Self::Literals(literals) => f.write_str(&join(literals.iter().map(|text| Quoted(text)), " ")),
            Self::Whole { production, may_be_missing } => {
                // Between brackets, a word with a bracket in it could end the rule early.
                let mut production = production.clone();
                for element in &mut production.body {
                    if let Element::Word(word) = element
                        && word.contains(']')
                    {
                        *element = Element::literal(word.clone());
                    }
                }
                write!(f, "[{production}]{}", if *may_be_missing { "?" } else { "" })
            }
        }
    }
}

impl Display for Level {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let members = join(self.members.iter().map(|member| &member.selector), ", ");
        match self.associativity {
            Some(associativity) => write!(f, "{{{associativity}: {members}}}"),
            None if self.members.len() == 1 => f.write_str(&members),
            None => write!(f, "{{{members}}}"),
        }
    }
}

impl Display for Scan {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mode = |mode: &str| if mode == EVERY_MODE { mode.to_owned() } else { Name(mode).to_string() };
        let modes = if self.modes.is_empty() {
            String::new()
        } else {
            format!("<{}> ", join(self.modes.iter().map(|name| mode(name)), ", "))
        };
        match self.moment {
            Moment::Match => {
                write!(f, "scan {modes}{}", if self.at_line_start { "^ " } else { "" })?;
                match &self.nest {
                    Some(nest) => write!(f, "nested /{}/", join(nest.patterns(), "/ /")),
                    None => self.matcher.fmt(f),
                }
            }
            Moment::Start => f.write_str("scan start"),
            Moment::Entry => f.write_str("scan entry"),
        }?;
        self.before.iter().try_for_each(|context| write!(f, " before {context}"))?;
        match &self.result {
            Yield::Token(Element::Name(name)) if matches!(&**name, "skip" | "more" | "error") => {
                write!(f, " -> `{name}`")
            }
            Yield::Token(token) => write!(f, " -> {token}"),
            Yield::Skip => f.write_str(" -> skip"),
            Yield::More => f.write_str(" -> more"),
            Yield::Error => f.write_str(" -> error"),
        }?;
        self.others.iter().try_for_each(|token| write!(f, " | {token}"))?;
        self.switches.iter().try_for_each(|switch| match switch {
            Switch::Begin(mode) => write!(f, ", begin {}", Name(mode)),
            Switch::Push(mode) => write!(f, ", push {}", Name(mode)),
            Switch::Pop => f.write_str(", pop"),
        })?;
        if self.warns {
            f.write_str(", warn")?;
        }
        for (word, text) in [("by", &self.code), ("if", &self.condition), ("as", &self.written)] {
            if let Some(text) = text {
                write!(f, " {word} {}", Quoted(text))?;
            }
        }
        Ok(())
    }
}

impl Display for Declaration {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Import(module) => write!(f, "import {}", Name(module)),
            Self::Start(symbol) => write!(f, "start {}", Name(symbol)),
            Self::Rule(rule, attributes) => write!(f, "{} {}", rule.opening(), rule.alternative(attributes)),
            Self::Token(name, matchers) if matchers.is_empty() => write!(f, "{} = none", Name(name)),
            Self::Token(name, matchers) => write!(f, "{} = {}", Name(name), join(matchers, " | ")),
            Self::Layout(matcher) => write!(f, "layout = {matcher}"),
            Self::NoLayout => f.write_str("layout none"),
            Self::Foreign(foreign) => Display::fmt(foreign, f),
            Self::Scanner(scanning) => write!(f, "scanner {}", scanning.name()),
            Self::Scan(scan) => scan.fmt(f),
            Self::Restriction(symbol, matcher) => write!(f, "{symbol} -/- {matcher}"),
            Self::Priority(levels) => write!(f, "priority {}", join(levels, " > ")),
            Self::Precedence(line) => {
                let side = line.associativity.map_or(String::new(), |side| format!("{side}: "));
                write!(f, "precedence {{{side}{}}}", join(&line.tokens, ", "))?;
                match &line.placement {
                    Placement::Top => Ok(()),
                    Placement::Joining => f.write_str(" joining"),
                    Placement::Above(token) => write!(f, " above {token}"),
                    Placement::Below(token) => write!(f, " below {token}"),
                }
            }
        }
    }
}

/// The first few of some names in backquotes, and how many more there are.
pub fn some_names(names: &[impl Display]) -> String {
    const NAMED: usize = 6;
    let named = join(names.iter().take(NAMED).map(|name| format!("`{name}`")), ", ");
    if names.len() > NAMED { format!("{named} and {} more", names.len() - NAMED) } else { named }
}

/// Such as `a, b or c`.
pub fn either(names: &[String]) -> String {
    match names.split_last() {
        Some((last, others @ [_, ..])) => format!("{} or {last}", others.join(", ")),
        _ => names.concat(),
    }
}
