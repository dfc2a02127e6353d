//! Many small sets of one width in one flat array, and the least solution of inclusions among them.

use std::convert::Infallible;

use fixedbitset::{Block, FixedBitSet};

use super::{Lists, components};

#[derive(Clone, Debug)]
pub struct Sets {
    count: usize,
    bits: usize,
    width: usize,
    blocks: Vec<Block>,
}

impl Sets {
    /// `count` empty sets of numbers below `bits`.
    pub fn new(count: usize, bits: usize) -> Self {
        let width = bits.div_ceil(Block::BITS as usize).max(1);
        Self { count, bits, width, blocks: vec![0; count * width] }
    }

    /// Adds an empty set, and returns its number.
    #[inline]
    pub fn grow(&mut self) -> u32 {
        self.count += 1;
        self.blocks.resize(self.count * self.width, 0);
        self.count as u32 - 1
    }

    #[inline]
    pub fn blocks(&self, set: u32) -> &[Block] {
        &self.blocks[set as usize * self.width..][..self.width]
    }

    pub fn get(&self, set: u32) -> FixedBitSet {
        FixedBitSet::with_capacity_and_blocks(self.bits, self.blocks(set).iter().copied())
    }

    #[inline]
    pub fn insert(&mut self, set: u32, member: usize) {
        let bits = Block::BITS as usize;
        self.blocks[set as usize * self.width + member / bits] |= 1 << (member % bits);
    }

    /// Adds a set of the same width from elsewhere.
    #[inline]
    pub fn add(&mut self, set: u32, other: &[Block]) {
        unite(&mut self.blocks[set as usize * self.width..][..self.width], other);
    }

    /// Adds one of these sets to a set of the same width elsewhere.
    #[inline]
    pub fn add_to(&self, set: u32, other: &mut FixedBitSet) {
        unite(other.as_mut_slice(), self.blocks(set));
    }

    #[inline]
    pub fn include(&mut self, set: u32, subset: u32) {
        let range = |set: u32| set as usize * self.width..(set as usize + 1) * self.width;
        // A set includes itself already.
        if let Ok([set, subset]) = self.blocks.get_disjoint_mut([range(set), range(subset)]) {
            unite(set, subset);
        }
    }

    #[inline]
    pub fn holds(&self, set: u32, subset: u32) -> bool {
        self.blocks(set).iter().zip(self.blocks(subset)).all(|(block, other)| other & !block == 0)
    }

    /// Grows the sets that `wanted` depends on until each `(set, subset)` inclusion holds.
    /// This is the digraph algorithm of DeRemer and Pennello (1982).
    pub fn solve(&mut self, inclusions: &[(u32, u32)], wanted: impl IntoIterator<Item = u32>) {
        let count = self.count;
        let subsets = Lists::group(count, inclusions);
        let successors = |set: u32| subsets[set as usize].iter().copied();
        let Ok(()) = components::<_, Infallible>(count, wanted, successors, |members| {
            for subset in members.iter().flat_map(|&member| successors(member)) {
                self.include(members[0], subset);
            }
            members[1..].iter().for_each(|&member| self.include(member, members[0]));
            Ok(())
        });
    }
}

#[inline]
fn unite(set: &mut [Block], other: &[Block]) {
    set.iter_mut().zip(other).for_each(|(block, other)| *block |= other);
}
