//! What a pattern of Flex matches, as a tree over sets of bytes, and that as one of gramlab's matchers.

use regex_syntax::hir::{ClassBytes, ClassBytesRange};

use crate::grammar::{Matcher, Pattern, join};
use crate::notation::regex;
use crate::source::{Error, Result};

#[derive(Clone, Debug)]
pub enum Shape {
    Set(ClassBytes),
    Sequence(Vec<Shape>),
    Choice(Vec<Shape>),
    Repeat(Box<Shape>, u32, Option<u32>),
}

pub fn set_of(ranges: &[(u8, u8)]) -> ClassBytes {
    ClassBytes::new(ranges.iter().map(|&(first, last)| ClassBytesRange::new(first, last)))
}

pub fn members(set: &ClassBytes) -> impl Iterator<Item = u8> + use<'_> {
    set.iter().flat_map(|range| range.start()..=range.end())
}

pub fn in_any_case(mut set: ClassBytes) -> ClassBytes {
    set.case_fold_simple();
    set
}

fn spelled(byte: u8) -> String {
    if byte.is_ascii_graphic() || b" \n\r\t".contains(&byte) {
        regex::escape(byte.into())
    } else {
        format!("\\x{byte:02X}")
    }
}

/// With `is_caseless`, the capitals go without saying.
fn spelled_set(set: &ClassBytes, is_caseless: bool) -> String {
    // A set with both ends has one range fewer when it is negated.
    let is_negated = members(set).next() == Some(0) && members(set).last() == Some(u8::MAX);
    let mut shown = set.clone();
    if is_negated {
        shown.negate();
    }
    if is_caseless {
        shown.difference(&set_of(&[(b'A', b'Z')]));
    }
    let range = |range: &ClassBytesRange| match range.len() {
        1 => spelled(range.start()),
        2 => spelled(range.start()) + &spelled(range.end()),
        _ => format!("{}-{}", spelled(range.start()), spelled(range.end())),
    };
    match shown.ranges() {
        [only] if only.len() == 1 && !is_negated => range(only),
        [only] if only.len() == 1 && only.start() == b'\n' => ".".to_owned(),
        ranges => regex::class(&join(ranges.iter().map(range), ""), is_negated),
    }
}

impl Shape {
    pub fn byte(byte: u8) -> Self {
        Self::Set(set_of(&[(byte, byte)]))
    }

    /// From left to right.
    pub fn sets(&self) -> Vec<&ClassBytes> {
        match self {
            Self::Set(set) => vec![set],
            Self::Sequence(parts) | Self::Choice(parts) => parts.iter().flat_map(Self::sets).collect(),
            Self::Repeat(item, ..) => item.sets(),
        }
    }

    pub fn can_be_empty(&self) -> bool {
        match self {
            Self::Set(_) => false,
            Self::Sequence(parts) => parts.iter().all(Self::can_be_empty),
            Self::Choice(parts) => parts.iter().any(Self::can_be_empty),
            Self::Repeat(item, least, _) => *least == 0 || item.can_be_empty(),
        }
    }

    /// The bytes that it matches when they stand alone.
    pub fn single_bytes(&self) -> ClassBytes {
        let parts: Vec<&Self> = match self {
            Self::Set(set) => return set.clone(),
            Self::Sequence(parts) => {
                match parts.iter().filter(|part| !part.can_be_empty()).collect::<Vec<_>>()[..] {
                    [] => parts.iter().collect(),
                    [only] => vec![only],
                    _ => Vec::new(),
                }
            }
            Self::Choice(parts) => parts.iter().collect(),
            Self::Repeat(item, least, most) if *least <= 1 && *most != Some(0) => vec![item],
            Self::Repeat(..) => Vec::new(),
        };
        let mut all = ClassBytes::empty();
        parts.into_iter().for_each(|part| all.union(&part.single_bytes()));
        all
    }

    /// All that it matches, unless those are more than `most`.
    pub fn texts(&self, most: usize) -> Option<Vec<Vec<u8>>> {
        let texts = match self {
            Self::Set(set) => members(set).map(|byte| vec![byte]).collect(),
            Self::Sequence(parts) => {
                parts.iter().try_fold(vec![Vec::new()], |heads: Vec<Vec<u8>>, part| {
                    let tails = part.texts(most / heads.len().max(1))?;
                    Some(
                        heads
                            .iter()
                            .flat_map(|head| tails.iter().map(|tail| [&head[..], tail].concat()))
                            .collect(),
                    )
                })?
            }
            Self::Choice(parts) => {
                parts.iter().map(|part| part.texts(most)).collect::<Option<Vec<_>>>()?.concat()
            }
            Self::Repeat(item, 0, Some(1)) => [vec![Vec::new()], item.texts(most)?].concat(),
            Self::Repeat(..) => return None,
        };
        Some(texts).filter(|texts: &Vec<Vec<u8>>| texts.len() <= most)
    }

    fn has_no_choice(&self) -> bool {
        match self {
            Self::Set(_) => true,
            Self::Sequence(parts) => parts.iter().all(Self::has_no_choice),
            Self::Choice(_) | Self::Repeat(..) => false,
        }
    }

    /// A literal where it can be one.
    pub fn matcher(&self) -> Result<Matcher> {
        let sets = self.sets();
        let is_letter = |set: &&ClassBytes| {
            members(set).count() == 2 && members(set).all(|own| own.is_ascii_alphabetic())
        };
        let is_caseless =
            sets.iter().any(is_letter) && sets.iter().all(|&set| in_any_case(set.clone()) == *set);
        let only_byte = |set: &&ClassBytes| {
            members(set).last().filter(|_| members(set).count() == 1 || (is_caseless && is_letter(set)))
        };
        let bytes = sets.iter().map(only_byte).collect::<Option<Vec<u8>>>().filter(|_| self.has_no_choice());
        match bytes.and_then(|bytes| String::from_utf8(bytes).ok()).filter(|text| !text.is_empty()) {
            Some(text) if !is_caseless => return Ok(Matcher::Literal(text.into())),
            Some(text) if text.is_ascii() => return Ok(Matcher::Caseless(text.into())),
            _ => {}
        }
        let flags = match (is_caseless, sets.iter().all(|set| set.is_ascii())) {
            (true, _) => "(?i-u)",
            (false, false) => "(?-u)",
            (false, true) => "",
        };
        let pattern = format!("{flags}{}", self.spelled(is_caseless, 0));
        Pattern::compile(&pattern, 0).map_err(|error| Error::new(error.message()))?;
        Ok(Matcher::Pattern(pattern.into()))
    }

    /// `level` is 0 among alternatives, 1 in a sequence and 2 before a repetition.
    fn spelled(&self, is_caseless: bool, level: u8) -> String {
        let all = |parts: &[Self], level, separator| {
            join(parts.iter().map(|part| part.spelled(is_caseless, level)), separator)
        };
        let (text, own) = match self {
            Self::Set(set) => (spelled_set(set, is_caseless), 2),
            Self::Sequence(parts) if parts.is_empty() => ("()".to_owned(), 2),
            Self::Sequence(parts) => (all(parts, 1, ""), 1),
            Self::Choice(parts) => (all(parts, 0, "|"), 0),
            Self::Repeat(item, least, most) => {
                let times = match (least, most) {
                    (0, None) => "*".to_owned(),
                    (1, None) => "+".to_owned(),
                    (0, Some(1)) => "?".to_owned(),
                    (_, None) => format!("{{{least},}}"),
                    (_, Some(most)) if least == most => format!("{{{least}}}"),
                    (_, Some(most)) => format!("{{{least},{most}}}"),
                };
                (item.spelled(is_caseless, 2) + &times, 1)
            }
        };
        if own < level { format!("({text})") } else { text }
    }
}
