//! Sorted lists as sets. Adding or removing the greatest member costs nothing, and is the usual case.

use smallvec::{Array, SmallVec};

pub fn insert<A: Array<Item: Ord>>(list: &mut SmallVec<A>, member: A::Item) {
    if list.last().is_none_or(|last| *last < member) {
        list.push(member);
    } else if let Err(place) = list.binary_search(&member) {
        list.insert(place, member);
    }
}

pub fn remove<A: Array<Item: Ord>>(list: &mut SmallVec<A>, member: A::Item) {
    if let Ok(place) = list.binary_search(&member) {
        list.remove(place);
    }
}
