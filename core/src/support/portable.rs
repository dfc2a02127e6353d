//! Chance and fingerprints that do not depend on the width of an address, so that a browser answers as the native program does.

use std::hash::{Hash, Hasher};
use std::ops::RangeInclusive;

/// For a hash that stands for its value. `FxHasher` has only as many bits as an address.
#[cfg(target_pointer_width = "64")]
pub type Fingerprinter = rustc_hash::FxHasher;
#[cfg(not(target_pointer_width = "64"))]
pub type Fingerprinter = std::hash::DefaultHasher;

pub fn fingerprint(value: impl Hash) -> u64 {
    let mut hasher = Fingerprinter::default();
    value.hash(&mut hasher);
    hasher.finish()
}

/// A seed gives the same throws everywhere.
pub struct Dice(fastrand::Rng);

impl Dice {
    pub fn with_seed(seed: u64) -> Self {
        Self(fastrand::Rng::with_seed(seed))
    }

    pub fn within(&mut self, range: RangeInclusive<u32>) -> u32 {
        self.0.u32(range)
    }

    pub fn below(&mut self, count: usize) -> usize {
        self.0.u64(..count as u64) as usize
    }

    pub fn choice<T>(&mut self, all: impl IntoIterator<Item = T, IntoIter: ExactSizeIterator>) -> Option<T> {
        let mut all = all.into_iter();
        if all.len() == 0 { None } else { all.nth(self.below(all.len())) }
    }

    pub fn shuffle<T>(&mut self, all: &mut [T]) {
        for last in 1..all.len() {
            all.swap(last, self.below(last + 1));
        }
    }
}
