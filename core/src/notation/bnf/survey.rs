//! A first look at a text, line by line: which sign defines its rules, and which names those have.

use pest::Parser;
use rustc_hash::FxHashSet;

use super::lexemes::{Bnf, Rule, angled_name};
use crate::grammar::typography::with_plain_primes;
use crate::source::lines;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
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
    /// Whether each line under a head is an alternative, as in the standards of C and Java.
    pub has_line_alternatives: bool,
    /// Whether square brackets are known to hold no option.
    pub has_only_classes: bool,
    names: FxHashSet<String>,
}

impl Sign {
    /// Of two that are as likely, the later holds.
    pub const ALL: [Self; 4] = [Self::Colon, Self::Arrow, Self::Equals, Self::Defines];

    pub fn of(written: &str) -> Self {
        match written {
            "=" | "=/" => Self::Equals,
            ":" => Self::Colon,
            _ if written.ends_with('=') => Self::Defines,
            _ => Self::Arrow,
        }
    }
}

/// How much a line with that sign counts. Prose has many colons, and examples have assignments.
fn weight(sign: &str) -> usize {
    match sign {
        ":" => 1,
        ":=" => 2,
        _ if Sign::of(sign) == Sign::Defines => 32,
        _ => 8,
    }
}

impl Survey {
    /// For the likeliest of some signs. `None` if no line begins as a rule with one of them does.
    pub fn of(text: &str, signs: &[Sign]) -> Option<Self> {
        let mut heads = Vec::new();
        for line in lines(text).filter(|line| !text[line.clone()].trim().is_empty()) {
            let rest = text[line.start..].trim_start_matches(|c: char| c.is_whitespace() || c == '\u{FEFF}');
            let parts: Vec<_> = Bnf::parse(Rule::rule_start, rest)
                .into_iter()
                .flatten()
                .flat_map(|pair| pair.into_inner())
                .collect();
            if let [.., name, sign] = &parts[..] {
                let style = (Sign::of(sign.as_str()), name.as_rule() == Rule::angled);
                heads.push((
                    style,
                    weight(sign.as_str()),
                    with_plain_primes(&angled_name(name.as_str())).into_owned(),
                ));
            }
        }
        let of_style = |style: (Sign, bool)| heads.iter().filter(move |(own, ..)| *own == style);
        let weight_of = |style| {
            of_style(style).collect::<FxHashSet<_>>().iter().map(|(_, weight, _)| weight).sum::<usize>()
        };
        let styles = signs.iter().flat_map(|&sign| [(sign, false), (sign, true)]);
        let style @ (sign, is_angled) = styles.max_by_key(|&style| weight_of(style))?;
        let rules = Some(of_style(style).count()).filter(|&rules| rules > 0)?;
        let names = heads.into_iter().filter(|((own, _), ..)| *own == sign).map(|(.., name)| name).collect();
        let count =
            |test: fn(&str) -> bool| lines(text).filter(|line| test(text[line.clone()].trim())).count();
        let has_line_alternatives = sign == Sign::Colon
            && 2 * count(|line| line.ends_with(':') || line.trim_end_matches(')').ends_with("one of"))
                > rules
            && 4 * count(|line| line.starts_with('|') || line.ends_with('|')) < rules
            && !text.contains(['\'', '"']);
        Some(Self { sign, is_angled, rules, has_line_alternatives, has_only_classes: false, names })
    }

    /// For lines that continue a rule in angle brackets.
    pub fn of_continuation() -> Self {
        Self {
            sign: Sign::Defines,
            is_angled: true,
            rules: 1,
            has_line_alternatives: false,
            has_only_classes: false,
            names: FxHashSet::default(),
        }
    }

    pub fn defines(&self, name: &str) -> bool {
        self.names.contains(name)
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.names.iter().map(String::as_str)
    }
}
