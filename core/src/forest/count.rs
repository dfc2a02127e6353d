//! Counts the trees of a forest without cycles, in one pass: in `u64` until that overflows.

use std::fmt;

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
    large: Vec<BigUint>,
    large_words: usize,
}

impl Forest {
    pub(super) fn count(&self, root: Node, order: &Order, budget: &Budget) -> Result<Count> {
        let mut counts =
            Counts { forest: self, by_slot: vec![0; self.slots()], large: Vec::new(), large_words: 0 };
        for &node in order.nodes() {
            budget.check_forest(counts.large_words / 2)?;
            counts.by_slot[self.slot(node)] = counts
                .small(node)
                .or_else(|| counts.inherited(node))
                .unwrap_or_else(|| counts.add_large(node));
        }
        Ok(match counts.of(root) {
            small @ ..LARGE => small.into(),
            large => Count::Finite(counts.large.swap_remove((large - LARGE) as usize)),
        })
    }
}

impl Counts<'_> {
    fn of(&self, node: Node) -> u64 {
        if node.is_token() { 1 } else { self.by_slot[self.forest.slot(node)] }
    }

    fn small(&self, node: Node) -> Option<u64> {
        let fits = |count: &u64| *count < LARGE;
        self.forest.derivations(node).try_fold(0u64, |sum, (_, parts)| {
            let product = parts
                .iter()
                .try_fold(1u64, |product, &part| product.checked_mul(self.of(part)).filter(fits))?;
            sum.checked_add(product).filter(fits)
        })
    }

    /// The count of a node whose trees differ in one child only. It needs no number of its own.
    fn inherited(&self, node: Node) -> Option<u64> {
        let mut derivations = self.forest.derivations(node);
        let (_, parts) = derivations.next().filter(|_| derivations.next().is_none())?;
        let mut factors = parts.iter().map(|&part| self.of(part)).filter(|&count| count != 1);
        factors.next().filter(|_| factors.next().is_none())
    }

    fn add_large(&mut self, node: Node) -> u64 {
        let large = |count: u64| &self.large[(count - LARGE) as usize];
        let mut sum = BigUint::ZERO;
        let mut product = BigUint::ZERO;
        for (_, parts) in self.forest.derivations(node) {
            // Working in place spares an allocation for each derivation.
            product.assign_from_slice(&[1]);
            for count in parts.iter().map(|&part| self.of(part)) {
                match count {
                    1 => {}
                    ..LARGE => product *= count,
                    _ if product.bits() == 1 => product.clone_from(large(count)),
                    _ => product *= large(count),
                }
            }
            sum += &product;
        }
        self.large_words += (sum.bits() / 64) as usize;
        self.large.push(sum);
        LARGE + self.large.len() as u64 - 1
    }
}
