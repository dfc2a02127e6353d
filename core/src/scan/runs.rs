//! Passes over the bytes on which a state of the scanner stays as it is, sixteen at a time.
//! Those are the insides of names, strings, comments and white space.

use std::cmp::Reverse;

use wide::u8x16;

use crate::support::Order;

const LANES: usize = 16;

/// Some ranges of bytes, each as its first byte and its width less one.
#[derive(Clone, Copy, Debug, Default)]
pub struct Run([(u8x16, u8x16); 4]);

impl Run {
    /// The widest ranges among some bytes, which must be in order and not none.
    pub fn of(bytes: &[u8]) -> Self {
        let mut ranges: Vec<&[u8]> = bytes.chunk_by(|&byte, &next| next - byte == 1).collect();
        ranges.order_by_key(|range| Reverse(range.len()));
        Self(std::array::from_fn(|at| {
            let range = ranges[at % ranges.len()];
            (u8x16::splat(range[0]), u8x16::splat((range.len() - 1) as u8))
        }))
    }

    /// The first offset from `at` on whose byte is in no range, or an earlier one near the end of the text.
    #[inline(always)]
    pub fn end(&self, text: &[u8], mut at: usize) -> usize {
        while let Some(&bytes) = text.get(at..).and_then(<[u8]>::first_chunk::<LANES>) {
            let mut inside = u8x16::default();
            for &(first, width) in &self.0 {
                let offsets = u8x16::from_array(bytes) - first;
                inside |= offsets.min(width).simd_eq(offsets);
            }
            let length = inside.to_bitmask().trailing_ones() as usize;
            at += length;
            if length < LANES {
                break;
            }
        }
        at
    }
}
