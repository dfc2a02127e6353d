//! SDF's priorities: each bans a function as the direct child of another, at some places or at all.

use std::collections::{BTreeMap, BTreeSet};

use super::{Definition, Group, Item, Kernel, Ranked, Section};
use crate::grammar::Associativity;

impl Kernel {
    /// It does nothing if the child could not stand there anyway.
    pub fn ban(&mut self, parent: usize, place: usize, child: usize) {
        if self.rules[parent].body.get(place) == Some(&self.rules[child].head) {
            self.bans.push((parent, place, child));
        }
    }

    pub fn ban_everywhere(&mut self, parent: usize, child: usize) {
        (0..self.rules[parent].body.len()).for_each(|place| self.ban(parent, place, child));
    }

    pub fn associate(&mut self, associativity: Associativity, parent: usize, child: usize) {
        let last = self.rules[parent].body.len().saturating_sub(1);
        if associativity != Associativity::Right {
            self.ban(parent, last, child);
        }
        if associativity != Associativity::Left {
            self.ban(parent, 0, child);
        }
    }

    pub(super) fn rank(&mut self, definition: &Definition) {
        // A function that has been deleted keeps a number, so that the rest of its chain holds.
        let mut absent = Vec::new();
        let mut below: BTreeMap<usize, BTreeSet<usize>> = BTreeMap::new();
        let mut links = Vec::new();
        for (item, _) in &definition.items {
            let Item::Priority(section, groups) = item else { continue };
            for member in groups.iter().flat_map(|group| &group.members) {
                match member {
                    Ranked::Skeleton(_) => self.has_skeletons = true,
                    Ranked::Function(function) => self
                        .absent
                        .extend(Some(section.kernel(function)).filter(|own| self.position(own).is_none())),
                }
            }
            let members: Vec<Vec<usize>> =
                groups.iter().map(|group| self.members(*section, group, &mut absent)).collect();
            for (at, (group, own)) in groups.iter().zip(&members).enumerate() {
                for (&parent, &child) in
                    own.iter().flat_map(|parent| own.iter().map(move |child| (parent, child)))
                {
                    if let Some(side) = group.associativity.filter(|_| {
                        parent.max(child) < self.rules.len() && (parent != child || own.len() == 1)
                    }) {
                        self.associate(side, parent, child);
                    }
                }
                for (&parent, lower) in
                    own.iter().zip(std::iter::repeat(members.get(at + 1).map_or(&[][..], Vec::as_slice)))
                {
                    below
                        .entry(parent)
                        .or_default()
                        .extend(lower.iter().filter(|_| !group.link.is_intransitive));
                    links.push((parent, *section, &group.link, lower.to_vec()));
                }
            }
        }
        for (parent, section, link, mut pending) in links.into_iter().filter({
            let count = self.rules.len();
            move |link| link.0 < count
        }) {
            let mut lower = BTreeSet::new();
            while let Some(child) = pending.pop() {
                if lower.insert(child) && !link.is_intransitive {
                    pending.extend(below.get(&child).into_iter().flatten());
                }
            }
            // Arguments are numbered as they are written, without the layout between them.
            let stride = if section == Section::ContextFree { 2 } else { 1 };
            for &child in lower.range(..self.rules.len()) {
                link.arguments
                    .iter()
                    .for_each(|&argument| self.ban(parent, argument.saturating_mul(stride), child));
                if link.arguments.is_empty() {
                    self.ban_everywhere(parent, child);
                }
            }
        }
        self.bans.sort_unstable();
        self.bans.dedup();
    }

    fn members<'a>(&self, section: Section, group: &'a Group, absent: &mut Vec<&'a Ranked>) -> Vec<usize> {
        let mut members = Vec::new();
        for member in &group.members {
            let found: Vec<usize> = match member {
                Ranked::Function(function) => self.position(&section.kernel(function)).into_iter().collect(),
                Ranked::Skeleton(literals) => {
                    let is_it = |&rule: &usize| {
                        self.rules[rule].function.result.is_context_free_sort()
                            && self.rules[rule].function.has_skeleton(literals)
                    };
                    (0..self.rules.len()).filter(is_it).collect()
                }
            };
            if found.is_empty() {
                if !absent.contains(&member) {
                    absent.push(member);
                }
                members
                    .extend(absent.iter().position(|other| *other == member).map(|at| self.rules.len() + at));
            }
            members.extend(found);
        }
        members
    }
}
