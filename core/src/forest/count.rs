//! Counts the trees of a forest without cycles, in one pass: in `u64` until that overflows.

use std::fmt;
use std::ops::Range;

use num_bigint::BigUint;

use super::arena::{Forest, Node};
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

/// From here on, a count is this plus an index into `Counts::large`.
const LARGE: u64 = 1 << 63;

struct Counts<'a> {
    forest: &'a Forest,
    by_slot: Vec<u64>,
    /// Where in `digits` each large count is.
    large: Vec<Range<usize>>,
    /// In base 2⁶⁴, the least significant first.
    digits: Vec<u64>,
}

impl Forest {
    pub(super) fn count(&self, root: Node, order: &Order, budget: &Budget) -> Result<Count> {
        let mut counts =
            Counts { forest: self, by_slot: vec![0; self.slots()], large: Vec::new(), digits: Vec::new() };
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
            large => &self.digits[self.large[(large - LARGE) as usize].clone()],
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
        let mut sum = Vec::new();
        for (_, parts) in self.forest.derivations(node) {
            match *parts {
                [first, rest] => add_product(&mut sum, self.digits_of(first), self.digits_of(rest)),
                _ => {
                    let product = parts.iter().fold(vec![1], |earlier, &part| {
                        let mut product = Vec::new();
                        add_product(&mut product, &earlier, self.digits_of(part));
                        product
                    });
                    add_product(&mut sum, &[1], &product);
                }
            }
        }
        self.large.push(self.digits.len()..self.digits.len() + sum.len());
        self.digits.extend(sum);
        LARGE + self.large.len() as u64 - 1
    }
}

/// `sum += one * other`. This is most of the work of counting, and num-bigint would allocate for it.
#[inline]
fn add_product(sum: &mut Vec<u64>, one: &[u64], other: &[u64]) {
    if sum.len() < one.len() + other.len() - 1 {
        sum.resize(one.len() + other.len() - 1, 0);
    }
    for (shift, &factor) in one.iter().enumerate() {
        let mut carry = 0;
        for (digit, &by) in sum[shift..].iter_mut().zip(other) {
            (*digit, carry) = factor.carrying_mul_add(by, *digit, carry);
        }
        for digit in &mut sum[shift + other.len()..] {
            let overflows;
            (*digit, overflows) = digit.overflowing_add(carry);
            carry = overflows.into();
        }
        if carry > 0 {
            sum.push(carry);
        }
    }
}
