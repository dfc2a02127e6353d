//! Lookahead sets that are given only as unions of one another, and their least solution.
//! Most turn out equal to one that they include, and then share its storage.

use std::convert::Infallible;

use fixedbitset::FixedBitSet;

use crate::support::{Lists, Sets, components};

/// The place in `Flows::values` of the empty set.
const EMPTY: u32 = 0;

#[derive(Clone, Debug)]
pub struct Flows {
    pub values: Sets,
    /// By variable: its value so far.
    value_of: Vec<u32>,
    /// Each variable with one that it includes.
    inclusions: Vec<(u32, u32)>,
}

impl Flows {
    /// Starts with `count` empty variables over `bits` terminals.
    pub fn new(count: usize, bits: usize) -> Self {
        Self {
            values: Sets::new(1, bits),
            value_of: vec![EMPTY; count],
            inclusions: Vec::with_capacity(8 * count),
        }
    }

    #[inline]
    pub fn variable(&mut self) -> u32 {
        self.value_of.push(EMPTY);
        self.value_of.len() as u32 - 1
    }

    /// Gives a variable that has none a value to start from, which may be another's too.
    #[inline]
    pub fn seed(&mut self, variable: u32, value: u32) {
        self.value_of[variable as usize] = value;
    }

    #[inline]
    pub fn include(&mut self, variable: u32, included: u32) {
        self.inclusions.push((variable, included));
    }

    /// Solves for the variables that `wanted` depends on, by DeRemer and Pennello's digraph algorithm.
    pub fn solve(&mut self, wanted: Vec<u32>) {
        let Self { values, value_of, inclusions } = self;
        let included = Lists::group(value_of.len(), &std::mem::take(inclusions));
        let successors = |variable: u32| included[variable as usize].iter().copied();
        let Ok(()) = components::<_, Infallible>(value_of.len(), wanted, successors, |members| {
            let (mut union, mut is_own) = (EMPTY, false);
            for &member in members {
                for part in std::iter::once(member).chain(successors(member)) {
                    match value_of[part as usize] {
                        EMPTY => {}
                        value if union == EMPTY || union == value => union = value,
                        value if is_own => values.include(union, value),
                        value if values.holds(union, value) => {}
                        value => {
                            let shared = std::mem::replace(&mut union, values.grow());
                            values.include(union, shared);
                            values.include(union, value);
                            is_own = true;
                        }
                    }
                }
            }
            members.iter().for_each(|&member| value_of[member as usize] = union);
            Ok(())
        });
    }

    pub fn get(&self, variable: u32) -> FixedBitSet {
        self.values.get(self.value_of[variable as usize])
    }
}
