//! Gives each distinct value a number, in the order in which they are met.

use std::hash::Hash;
use std::ops::Index;

use rustc_hash::FxHashMap;

#[derive(Clone, Debug)]
pub struct Interner<T> {
    values: Vec<T>,
    numbers: FxHashMap<T, u32>,
}

impl<T: Clone + Eq + Hash> Interner<T> {
    /// `first` gets the number 0.
    pub fn beginning_with(first: T) -> Self {
        let mut interner = Self { values: Vec::new(), numbers: FxHashMap::default() };
        interner.number(first);
        interner
    }

    pub fn number(&mut self, value: T) -> u32 {
        *self.numbers.entry(value).or_insert_with_key(|new| {
            self.values.push(new.clone());
            self.values.len() as u32 - 1
        })
    }

    pub fn count(&self) -> usize {
        self.values.len()
    }
}

impl<T> Index<u32> for Interner<T> {
    type Output = T;

    #[inline]
    fn index(&self, number: u32) -> &T {
        &self.values[number as usize]
    }
}
