//! Lines of precedence, and the levels that they add up to.
//! A line is kept as it was declared, so deleting or undoing it leaves the other lines as they were.

use std::hash::Hash;

use rustc_hash::FxHashSet;

use super::Associativity;

/// One declaration of precedence, about tokens of whichever representation.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct PrecedenceLine<T> {
    pub associativity: Option<Associativity>,
    pub tokens: Vec<T>,
    pub placement: Placement<T>,
}

/// Which level a line gives its tokens. Where it names no ranked token, that is a new one on top.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Placement<T> {
    /// A new one, which binds tighter than all before it.
    Top,
    /// That of the first of its tokens that has one.
    Joining,
    /// A new one, just tighter than that of a token.
    Above(T),
    Below(T),
}

/// Tokens that bind equally tightly.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PrecedenceLevel<T> {
    pub associativity: Option<Associativity>,
    pub tokens: Vec<T>,
}

/// The loosest first. Each token is on one level, and no level is empty.
#[derive(Clone, Debug)]
pub struct Levels<T> {
    all: Vec<PrecedenceLevel<T>>,
    ranked: FxHashSet<T>,
}

impl<T> Placement<T> {
    /// The token that it names.
    pub fn anchor(&self) -> Option<&T> {
        match self {
            Self::Above(token) | Self::Below(token) => Some(token),
            Self::Top | Self::Joining => None,
        }
    }
}

impl<T> PrecedenceLine<T> {
    /// The same line about other tokens. It leaves out those that `convert` has nothing for.
    pub fn map<U>(&self, mut convert: impl FnMut(&T) -> Option<U>) -> PrecedenceLine<U> {
        let placement = match &self.placement {
            Placement::Top => Placement::Top,
            Placement::Joining => Placement::Joining,
            Placement::Above(token) => convert(token).map_or(Placement::Top, Placement::Above),
            Placement::Below(token) => convert(token).map_or(Placement::Top, Placement::Below),
        };
        let tokens = self.tokens.iter().filter_map(convert).collect();
        PrecedenceLine { associativity: self.associativity, tokens, placement }
    }
}

impl<T> Default for Levels<T> {
    fn default() -> Self {
        Self { all: Vec::new(), ranked: FxHashSet::default() }
    }
}

impl<T: Clone + Eq + Hash> Levels<T> {
    pub fn all(&self) -> &[PrecedenceLevel<T>] {
        &self.all
    }

    /// The place of a token's level.
    pub fn of(&self, token: &T) -> Option<usize> {
        self.ranked.get(token)?;
        self.all.iter().position(|level| level.tokens.contains(token))
    }

    /// The level that a line would add its tokens to, if it does not make a new one.
    pub fn joined_by(&self, line: &PrecedenceLine<T>) -> Option<usize> {
        match line.placement {
            Placement::Joining => line.tokens.iter().find_map(|token| self.of(token)),
            _ => None,
        }
    }

    /// A token that has a level already leaves that.
    pub fn add(&mut self, line: &PrecedenceLine<T>) {
        let target = self.joined_by(line).unwrap_or_else(|| {
            let place = match &line.placement {
                Placement::Above(token) => self.of(token).map(|level| level + 1),
                Placement::Below(token) => self.of(token),
                Placement::Top | Placement::Joining => None,
            };
            let place = place.unwrap_or(self.all.len());
            self.all.insert(place, PrecedenceLevel { associativity: None, tokens: Vec::new() });
            place
        });
        self.all[target].associativity = line.associativity;
        for token in &line.tokens {
            match self.of(token) {
                Some(level) if level == target => continue,
                Some(level) => self.all[level].tokens.retain(|other| other != token),
                None => drop(self.ranked.insert(token.clone())),
            }
            self.all[target].tokens.push(token.clone());
        }
        self.all.retain(|level| !level.tokens.is_empty());
    }
}
