//! Sets of lookaheads by their numbers. A table has few distinct ones, so each operation on two is made once.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use crate::support::Interner;

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Set(u32);

impl Set {
    pub const EMPTY: Self = Self(0);
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Operation {
    Union,
    Intersection,
    Difference,
}

#[derive(Clone)]
pub struct Sets {
    all: Interner<FixedBitSet>,
    known: FxHashMap<(Operation, Set, Set), Set>,
}

impl Sets {
    /// For members below some number.
    pub fn new(size: usize) -> Self {
        Self { all: Interner::beginning_with(FixedBitSet::with_capacity(size)), known: FxHashMap::default() }
    }

    pub fn of(&mut self, members: impl IntoIterator<Item = usize>) -> Set {
        let mut members = members.into_iter().peekable();
        if members.peek().is_none() {
            return Set::EMPTY;
        }
        let mut set = self[Set::EMPTY].clone();
        set.extend(members);
        Set(self.all.number(set))
    }

    pub fn everything(&mut self) -> Set {
        self.of(0..self[Set::EMPTY].len())
    }

    #[inline]
    pub fn union(&mut self, one: Set, other: Set) -> Set {
        match one.min(other) {
            least if least == Set::EMPTY || one == other => one.max(other),
            least => self.apply(Operation::Union, least, one.max(other)),
        }
    }

    pub fn intersection(&mut self, one: Set, other: Set) -> Set {
        if one.min(other) == Set::EMPTY {
            Set::EMPTY
        } else {
            self.apply(Operation::Intersection, one, other)
        }
    }

    pub fn difference(&mut self, one: Set, other: Set) -> Set {
        if other == Set::EMPTY { one } else { self.apply(Operation::Difference, one, other) }
    }

    fn apply(&mut self, operation: Operation, one: Set, other: Set) -> Set {
        *self.known.entry((operation, one, other)).or_insert_with(|| {
            let (one, other) = (&self.all[one.0], &self.all[other.0]);
            let mut result = one.clone();
            match operation {
                Operation::Union => result.union_with(other),
                Operation::Intersection => result.intersect_with(other),
                Operation::Difference => result.difference_with(other),
            }
            Set(self.all.number(result))
        })
    }
}

impl std::ops::Index<Set> for Sets {
    type Output = FixedBitSet;

    #[inline]
    fn index(&self, set: Set) -> &FixedBitSet {
        &self.all[set.0]
    }
}
