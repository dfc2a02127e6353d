//! Counts the trees of a forest without cycles, in one pass: in `u64` until that overflows.

use std::fmt;

use num_bigint::BigUint;

use super::arena::{Forest, Node, Shape};
use super::order::Order;
use crate::source::{Budget, Result};

/// A number of trees.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Count {
    Finite(BigUint),
    Infinite,
}

impl From<u64> for Count {
    fn from(count: u64) -> Self {
        Self::Finite(count.into())
    }
}

impl fmt::Display for Count {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Finite(count) => count.fmt(f),
            Self::Infinite => f.write_str("infinite"),
        }
    }
}

/// From here on, a count says where in `Counts::digits` it is: its length in the low bits, and its start above them.
const LARGE: u64 = 1 << 63;
const LENGTH_BITS: u32 = 28;

struct Counts<'a> {
    forest: &'a Forest,
    by_slot: Vec<u64>,
    /// In base 2⁶⁴, the least significant first.
    digits: Vec<u64>,
    /// Kept for its memory.
    sum: Sum,
}

impl Forest {
    pub(super) fn count(&self, root: Node, order: &Order, budget: &Budget) -> Result<Count> {
        let mut counts =
            Counts { forest: self, by_slot: vec![0; self.slots()], digits: Vec::new(), sum: Sum::default() };
        for &node in order.nodes() {
            budget.check_forest(counts.digits.len() / 2)?;
            counts.by_slot[self.slot(node)] = counts
                .small(node)
                .or_else(|| counts.inherited(node))
                .unwrap_or_else(|| counts.add_large(node));
        }
        let bytes: Vec<u8> = counts.digits_of(root).iter().flat_map(|digit| digit.to_le_bytes()).collect();
        Ok(Count::Finite(BigUint::from_bytes_le(&bytes)))
    }
}

impl Counts<'_> {
    #[inline]
    fn of(&self, node: Node) -> &u64 {
        if self.forest.is_plain(node) { &1 } else { &self.by_slot[self.forest.slot(node)] }
    }

    #[inline]
    fn digits_of(&self, node: Node) -> &[u64] {
        match self.of(node) {
            small @ ..LARGE => std::slice::from_ref(small),
            large => {
                &self.digits[((large - LARGE) >> LENGTH_BITS) as usize..]
                    [..(large % (1 << LENGTH_BITS)) as usize]
            }
        }
    }

    fn small(&self, node: Node) -> Option<u64> {
        let fits = |count: &u64| *count < LARGE;
        self.forest.derivations(node).try_fold(0u64, |sum, (_, parts)| {
            let product = parts
                .iter()
                .try_fold(1u64, |product, &part| product.checked_mul(*self.of(part)).filter(fits))?;
            sum.checked_add(product).filter(fits)
        })
    }

    /// The count of a node whose trees differ in one child only. It needs no number of its own.
    fn inherited(&self, node: Node) -> Option<u64> {
        let mut derivations = self.forest.derivations(node);
        let (_, parts) = derivations.next().filter(|_| derivations.next().is_none())?;
        let mut factors = parts.iter().map(|&part| *self.of(part)).filter(|&count| count != 1);
        factors.next().filter(|_| factors.next().is_none())
    }

    fn add_large(&mut self, node: Node) -> u64 {
        let mut sum = std::mem::take(&mut self.sum);
        for pack in self.forest.packs(node) {
            match *pack.parts() {
                [first, rest] => sum.add_product(self.digits_of(first), self.digits_of(rest)),
                [only] => sum.add_product(self.digits_of(only), &[1]),
                _ => sum.add_product(&[1], &[1]),
            }
        }
        if let Shape::Branch(offset) = node.shape() {
            sum.add_product(&[1], &[1]);
            for &child in self.forest.branch_at(offset).1 {
                let mut earlier = Vec::new();
                sum.move_to(&mut earlier);
                sum.add_product(&earlier, self.digits_of(child));
            }
        }
        let start = self.digits.len();
        sum.move_to(&mut self.digits);
        self.sum = sum;
        LARGE | (start as u64) << LENGTH_BITS | (self.digits.len() - start) as u64
    }
}

/// A sum of products, by digit. The carries wait until its end. This is most of the work of counting, and num-bigint
/// would allocate for each product.
#[derive(Default)]
struct Sum(Vec<u128>);

impl Sum {
    #[inline]
    fn add_product(&mut self, one: &[u64], other: &[u64]) {
        if self.0.len() < one.len() + other.len() {
            self.0.resize(one.len() + other.len(), 0);
        }
        for (shift, &factor) in one.iter().enumerate() {
            let mut high = 0;
            for (digit, &by) in self.0[shift..].iter_mut().zip(other) {
                let low;
                (low, high) = factor.carrying_mul(by, high);
                *digit += u128::from(low);
            }
            self.0[shift + other.len()] += u128::from(high);
        }
    }

    /// Appends its digits to others, and is zero afterwards.
    fn move_to(&mut self, digits: &mut Vec<u64>) {
        let (start, mut carry) = (digits.len(), 0);
        for digit in self.0.drain(..).chain([0]) {
            carry += digit;
            digits.push(carry as u64);
            carry >>= 64;
        }
        while digits.len() > start + 1 && digits.last() == Some(&0) {
            digits.pop();
        }
    }
}
