//! A stable sort whose code is compiled once. The standard one is faster, but each use of it adds kilobytes to the
//! playground's download, so that is kept for the inner loops.

use std::cmp::Ordering;

pub trait Order<T> {
    /// As `sort_by_cached_key`.
    fn order_by_key<K: Ord>(&mut self, key: impl FnMut(&T) -> K);
}

impl<T> Order<T> for [T] {
    fn order_by_key<K: Ord>(&mut self, key: impl FnMut(&T) -> K) {
        if self.len() > 1 {
            let keys: Vec<K> = self.iter().map(key).collect();
            arrange(keys.len(), &|one, other| keys[one].cmp(&keys[other]), &mut |one, other| {
                self.swap(one, other)
            });
        }
    }
}

/// `compare` takes the places that two values had at first, and `swap` those that they have now.
fn arrange(count: usize, compare: &dyn Fn(usize, usize) -> Ordering, swap: &mut dyn FnMut(usize, usize)) {
    let mut sources: Vec<usize> = (0..count).collect();
    sources.sort_by(|&one, &other| compare(one, other));
    // Each cycle of the permutation is followed once. A place that is done is its own source.
    for first in 0..count {
        let mut place = first;
        while sources[place] != first {
            let source = std::mem::replace(&mut sources[place], place);
            swap(place, source);
            place = source;
        }
        sources[place] = place;
    }
}
