//! Offsets as the core counts them, in bytes of UTF-8, and as JavaScript does, in units of UTF-16.

use std::ops::Range;

/// For each character that is not ASCII, the offsets after it: in bytes, and in units.
pub struct Offsets(Vec<[usize; 2]>);

impl Offsets {
    pub fn of(text: &str) -> Self {
        let (mut marks, mut units) = (Vec::new(), 0);
        for (byte, character) in text.char_indices() {
            units += character.len_utf16();
            if !character.is_ascii() {
                marks.push([byte + character.len_utf8(), units]);
            }
        }
        Self(marks)
    }

    pub fn units(&self, bytes: &Range<usize>) -> [usize; 2] {
        [bytes.start, bytes.end].map(|byte| self.converted(byte, 0))
    }

    pub fn byte(&self, unit: usize) -> usize {
        self.converted(unit, 1)
    }

    fn converted(&self, offset: usize, from: usize) -> usize {
        let before = self.0[..self.0.partition_point(|mark| mark[from] <= offset)].last().unwrap_or(&[0, 0]);
        before[1 - from] + offset - before[from]
    }
}
