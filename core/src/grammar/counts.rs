//! Counted repetition, such as `X{2,3}`, as the choices that it stands for.

use super::Element;
use crate::source::{Error, Result};

/// The product of the counts around one symbol may be this.
const MAX_COUNT: u32 = 4096;
/// A choice has at most this many items before it hands over to a smaller count, so its size is linear in the count.
const BLOCK: u32 = 8;

/// How many times an item comes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Times {
    pub least: u32,
    pub most: Option<u32>,
}

impl Times {
    pub const OPTIONAL: Self = Self { least: 0, most: Some(1) };
    pub const ANY: Self = Self { least: 0, most: None };
    pub const SOME: Self = Self { least: 1, most: None };

    /// Reads `2`, `2,3`, `2,` or `,3`, with any one sign between the numbers.
    pub fn parse(written: &str) -> Result<Self> {
        let number = |digits: &str| match digits.trim() {
            "" => None,
            digits => Some(digits.parse().unwrap_or(u32::MAX)),
        };
        let (least, most) = written.split_once([',', '*', '#']).unwrap_or((written, written));
        let times = Self { least: number(least).unwrap_or(0), most: number(most) };
        if times.most.is_some_and(|most| most < times.least) {
            return Err(Error::new("the second number of a count is less than the first"));
        }
        Ok(times)
    }

    /// Each number of items has one derivation among them.
    pub fn choices(self, item: &Element) -> Vec<Vec<Element>> {
        let items = |count: u32| vec![item.clone(); count as usize];
        let after_block = |least: u32| {
            let times = Self { least, most: self.most.map(|most| most - BLOCK) };
            [items(BLOCK), vec![Element::Counted(item.clone().into(), times)]].concat()
        };
        match self.most {
            _ if self.least > BLOCK => vec![after_block(self.least - BLOCK)],
            None => {
                let may_be_empty = self.least == 0;
                let rest = Element::List { item: item.clone().into(), separator: None, may_be_empty };
                vec![[items(self.least.saturating_sub(1)), vec![rest]].concat()]
            }
            Some(most) if most <= BLOCK => (self.least..=most).map(items).collect(),
            Some(_) => (self.least..BLOCK).map(items).chain([after_block(0)]).collect(),
        }
    }
}

impl std::fmt::Display for Times {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.most {
            Some(most) if most == self.least => write!(f, "{{{most}}}"),
            Some(most) => write!(f, "{{{},{most}}}", self.least),
            None => write!(f, "{{{},}}", self.least),
        }
    }
}

impl Element {
    /// As an option or a list, where it is one.
    pub fn repeated(self, times: Times) -> Result<Self> {
        let item = Box::new(self);
        let element = match times {
            Times::OPTIONAL => return Ok(Self::Optional(item)),
            Times::ANY | Times::SOME => {
                return Ok(Self::List { item, separator: None, may_be_empty: times.least == 0 });
            }
            _ => Self::Counted(item, times),
        };
        if element.copies() > MAX_COUNT {
            return Err(Error::new(format!("this count asks for more than {MAX_COUNT} copies of a symbol"))
                .hint("counts inside counts multiply; leave the upper bound out"));
        }
        Ok(element)
    }

    /// The most that its counts ask for of any one symbol.
    fn copies(&self) -> u32 {
        match self {
            Self::Name(_) | Self::Word(_) | Self::Match(_) => 1,
            Self::Group(choices) => choices.iter().flatten().map(Self::copies).max().unwrap_or(1),
            Self::Optional(item) => item.copies(),
            Self::List { item, separator, .. } => {
                item.copies().max(separator.as_deref().map_or(1, Self::copies))
            }
            Self::Counted(item, times) => {
                item.copies().saturating_mul(times.most.unwrap_or(times.least).max(1))
            }
        }
    }
}
