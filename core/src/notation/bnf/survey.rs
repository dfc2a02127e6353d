//! A first look at a text, line by line: which sign defines its rules, and which names those have.

use pest::Parser;
use rustc_hash::FxHashSet;

use super::lexemes::{Bnf, Rule, angled_name};
use crate::source::lines;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sign {
    Defines,
    Equals,
    Arrow,
    Colon,
}

pub struct Survey {
    pub sign: Sign,
    /// Whether the names are in angle brackets.
    pub is_angled: bool,
    pub rules: usize,
    names: FxHashSet<String>,
}

impl Sign {
    pub fn of(written: &str) -> Self {
        match written {
            "=" | "=/" => Self::Equals,
            ":" => Self::Colon,
            _ if written.ends_with('=') => Self::Defines,
            _ => Self::Arrow,
        }
    }

    /// Prose has many colons, and some equations.
    fn weight(self) -> usize {
        match self {
            Self::Defines => 16,
            Self::Equals | Self::Arrow => 4,
            Self::Colon => 1,
        }
    }
}

impl Survey {
    /// `None` if no line begins as a rule does.
    pub fn of(text: &str) -> Option<Self> {
        let mut heads = Vec::new();
        for line in lines(text).filter(|line| !text[line.clone()].trim().is_empty()) {
            let rest = text[line.start..].trim_start_matches(|c: char| c.is_whitespace() || c == '\u{FEFF}');
            let parts: Vec<_> = Bnf::parse(Rule::heading, rest)
                .into_iter()
                .flatten()
                .flat_map(|pair| pair.into_inner())
                .collect();
            if let [.., name, sign] = &parts[..] {
                heads.push((
                    (Sign::of(sign.as_str()), name.as_rule() == Rule::angled),
                    angled_name(name.as_str()),
                ));
            }
        }
        let count = |style: (Sign, bool)| heads.iter().filter(|(own, _)| *own == style).count();
        let styles = [Sign::Colon, Sign::Arrow, Sign::Equals, Sign::Defines]
            .into_iter()
            .flat_map(|sign| [(sign, false), (sign, true)]);
        let style @ (sign, is_angled) = styles.max_by_key(|&style| count(style) * style.0.weight())?;
        let rules = Some(count(style)).filter(|&rules| rules > 0)?;
        let names = heads.into_iter().filter(|((own, _), _)| *own == sign).map(|(_, name)| name).collect();
        Some(Self { sign, is_angled, rules, names })
    }

    /// For lines that continue a rule in angle brackets.
    pub fn of_continuation() -> Self {
        Self { sign: Sign::Defines, is_angled: true, rules: 1, names: FxHashSet::default() }
    }

    pub fn defines(&self, name: &str) -> bool {
        self.names.contains(name)
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.names.iter().map(String::as_str)
    }
}
