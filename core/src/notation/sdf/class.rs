//! Classes of characters, over all of Unicode.

use std::fmt::{self, Display, Formatter, Write};

use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};
use regex_syntax::utf8::Utf8Sequences;

/// Sorted ranges that do not touch.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Class(Vec<(char, char)>);

impl Class {
    pub fn new(ranges: impl IntoIterator<Item = (char, char)>) -> Self {
        let set =
            ClassUnicode::new(ranges.into_iter().map(|(first, last)| ClassUnicodeRange::new(first, last)));
        Self(set.iter().map(|range| (range.start(), range.end())).collect())
    }

    pub fn of(letter: char) -> Self {
        Self(vec![(letter, letter)])
    }

    /// A letter in both its cases.
    pub fn caseless(letter: char) -> Self {
        Self::of(letter)
            .changed(ClassUnicode::case_fold_simple)
            .without(&Self::new([('ſ', 'ſ'), ('\u{212A}', '\u{212A}')]))
            .union(&Self::of(letter))
    }

    pub fn ranges(&self) -> &[(char, char)] {
        &self.0
    }

    fn set(&self) -> ClassUnicode {
        ClassUnicode::new(self.0.iter().map(|&(first, last)| ClassUnicodeRange::new(first, last)))
    }

    fn changed(&self, change: impl FnOnce(&mut ClassUnicode)) -> Self {
        let mut set = self.set();
        change(&mut set);
        Self(set.iter().map(|range| (range.start(), range.end())).collect())
    }

    pub fn complement(&self) -> Self {
        self.changed(ClassUnicode::negate)
    }

    pub fn union(&self, other: &Self) -> Self {
        self.changed(|set| set.union(&other.set()))
    }

    pub fn intersection(&self, other: &Self) -> Self {
        self.changed(|set| set.intersect(&other.set()))
    }

    pub fn without(&self, other: &Self) -> Self {
        self.changed(|set| set.difference(&other.set()))
    }

    /// Its characters in UTF-8, as sequences of ranges of bytes.
    pub fn encodings(&self) -> impl Iterator<Item = Vec<(u8, u8)>> {
        let sequences = self.0.iter().flat_map(|&(first, last)| Utf8Sequences::new(first, last));
        sequences.map(|bytes| bytes.as_slice().iter().map(|range| (range.start, range.end)).collect())
    }

    pub fn regex(&self) -> String {
        let code = |letter: char| {
            if letter.is_ascii_alphanumeric() {
                letter.to_string()
            } else {
                format!("\\x{{{:X}}}", u32::from(letter))
            }
        };
        let ranges: String =
            self.0.iter().map(|&(first, last)| format!("{}-{}", code(first), code(last))).collect();
        if ranges.is_empty() { r"[^\s\S]".to_owned() } else { format!("[{ranges}]") }
    }
}

/// The dialects read numbers and blanks in a class differently, so this spelling has neither.
impl Display for Class {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if self.0.last().is_some_and(|&(_, last)| last == char::MAX) {
            return write!(f, "~{}", self.complement());
        }
        let spell = |letter: char| match letter {
            '\n' | '\t' | '\r' => letter.escape_default().to_string(),
            _ if letter.is_alphanumeric() => letter.to_string(),
            ' '..='~' => format!("\\{letter}"),
            _ => letter.escape_unicode().to_string(),
        };
        f.write_char('[')?;
        for &(first, last) in &self.0 {
            match u32::from(last) - u32::from(first) {
                0 => f.write_str(&spell(first)),
                1 => write!(f, "{}{}", spell(first), spell(last)),
                _ => write!(f, "{}-{}", spell(first), spell(last)),
            }?;
        }
        f.write_char(']')
    }
}
