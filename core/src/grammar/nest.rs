//! Token patterns that call one another, as those of nested comments do. `(?&N)` calls the pattern with that number,
//! and the token is the pattern 0. No pattern may call itself before it has read something.

use std::fmt::Write;

use regex_syntax::hir::{Capture, Hir, HirKind, Repetition};

use super::pattern::is_reluctant;
use super::{Matcher, Pattern, Text, pattern_tree};
use crate::source::{Error, Result};

/// How many bytes of patterns an approximation may put in for the calls of one.
const APPROXIMATION_BYTES: usize = 4_000;
const APPROXIMATION_DEPTH: usize = 2;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Nest(Vec<Text>);

/// What a group of one of a nest's trees stands for. Each holds one byte, which is not to be read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mark {
    /// A lazy repetition is about to choose.
    Lazy,
    Call(usize),
}

impl Mark {
    pub fn of_group(index: u32) -> Option<Self> {
        match index {
            0 => None,
            1 => Some(Self::Lazy),
            call => Some(Self::Call(call as usize - 2)),
        }
    }

    fn group(self) -> Hir {
        let index = if let Self::Call(pattern) = self { pattern as u32 + 2 } else { 1 };
        Hir::capture(Capture { index, name: None, sub: Hir::literal([0]).into() })
    }
}

impl Nest {
    pub fn new(patterns: Vec<Text>) -> Result<Self> {
        for pattern in &patterns {
            let (plain, callees) = with_groups_for_calls(pattern);
            Pattern::compile(&plain, 0).map_err(|error| Error::new(error.message()))?;
            if let Some(missing) = callees.iter().find(|&&callee| callee >= patterns.len()) {
                return Err(Error::new(format!("`(?&{missing})` calls a pattern that is not there")));
            }
        }
        let nest = Self(patterns);
        if nest.is_left_recursive() {
            return Err(Error::new("this token calls itself before it has read a character"));
        }
        Ok(nest)
    }

    /// Whether a pattern without calls matches other texts in a nest, where a lazy repetition only cuts short the ways
    /// that lead through it. It does not if all of them come to the first one together.
    pub fn matters_for(pattern: &str) -> bool {
        let Ok(tree) = pattern_tree(pattern) else { return false };
        let mut pending = vec![&tree];
        while let Some(part) = pending.pop() {
            match part.kind() {
                HirKind::Concat(parts) => pending.extend(parts.iter().rev()),
                HirKind::Capture(group) => pending.push(&group.sub),
                HirKind::Literal(_) | HirKind::Class(_) => {}
                HirKind::Repetition(repetition) if !repetition.greedy && repetition.min == 0 => return false,
                _ => break,
            }
        }
        is_reluctant(&tree)
    }

    pub fn patterns(&self) -> &[Text] {
        &self.0
    }

    pub fn has_calls(&self) -> bool {
        !with_groups_for_calls(&self.0[0]).1.is_empty()
    }

    /// The patterns, with a group for each [`Mark`] and no other.
    pub fn trees(&self) -> Vec<Hir> {
        let tree = |pattern: &Text| {
            let tree = pattern_tree(&with_groups_for_calls(pattern).0);
            marked(&tree.expect("a nest is made of patterns that compile"))
        };
        self.0.iter().map(tree).collect()
    }

    /// A plain pattern for the texts that nest only a little.
    pub fn approximation(&self) -> Matcher {
        if !self.has_calls() {
            return Matcher::Pattern(self.0[0].clone());
        }
        let trees = self.trees();
        let mut shallow: Vec<Option<Hir>> = vec![None; trees.len()];
        for depth in 0..trees.len() + APPROXIMATION_DEPTH {
            let deeper: Vec<Option<Hir>> = trees.iter().map(|tree| without_marks(tree, &shallow)).collect();
            for (known, new) in shallow.iter_mut().zip(deeper) {
                let is_small = |new: &Hir| new.to_string().len() <= APPROXIMATION_BYTES;
                if known.is_none() || (depth < APPROXIMATION_DEPTH && new.as_ref().is_some_and(is_small)) {
                    *known = new;
                }
            }
        }
        let pattern = shallow.swap_remove(0).unwrap_or_else(Hir::fail).to_string();
        let fits = Pattern::compile(&pattern, 0).is_ok();
        Matcher::Pattern(if fits { pattern } else { Hir::fail().to_string() }.into())
    }

    fn is_left_recursive(&self) -> bool {
        let trees = self.trees();
        let mut nullable = vec![false; trees.len()];
        let mut first_calls = vec![Vec::new(); trees.len()];
        for _ in 0..=trees.len() {
            for (number, tree) in trees.iter().enumerate() {
                first_calls[number].clear();
                nullable[number] = can_be_empty(tree, &nullable, &mut first_calls[number]);
            }
        }
        // Those that only begin with calls of safe ones are safe.
        let mut is_safe = vec![false; trees.len()];
        for _ in 0..trees.len() {
            for (number, callees) in first_calls.iter().enumerate() {
                is_safe[number] = callees.iter().all(|&callee| is_safe[callee]);
            }
        }
        is_safe.contains(&false)
    }
}

/// A pattern that the regex crate reads, and the patterns that it calls.
fn with_groups_for_calls(pattern: &str) -> (String, Vec<usize>) {
    let (mut plain, mut callees, mut rest) = (String::new(), Vec::new(), pattern);
    while let Some(first) = rest.chars().next() {
        let call = rest.strip_prefix("(?&").and_then(|inside| inside.split_once(')'));
        if let Some((callee, after)) = call.and_then(|(digits, after)| Some((digits.parse().ok()?, after))) {
            let _ = write!(plain, "(?<call{callee}_{}>0)", callees.len());
            callees.push(callee);
            rest = after;
            continue;
        }
        let length = rest.ceil_char_boundary(if first == '\\' { 2 } else { 1 });
        plain += &rest[..length];
        rest = &rest[length..];
    }
    (plain, callees)
}

/// The pattern reader bounds the depth of this recursion, and of those below.
fn marked(tree: &Hir) -> Hir {
    match tree.kind() {
        HirKind::Capture(Capture { name, sub, .. }) => {
            let callee =
                name.as_ref().and_then(|name| name.strip_prefix("call")?.split_once('_')?.0.parse().ok());
            callee.map_or_else(|| marked(sub), |callee| Mark::Call(callee).group())
        }
        HirKind::Repetition(repetition) if repetition.greedy => {
            Hir::repetition(repetition.with(marked(&repetition.sub)))
        }
        HirKind::Repetition(Repetition { min, max, sub, .. }) => {
            let repeated =
                |min, max| Hir::repetition(Repetition { min, max, greedy: false, sub: marked(sub).into() });
            let (required, optional) = (repeated(*min, Some(*min)), repeated(0, max.map(|max| max - min)));
            Hir::concat(vec![required, Mark::Lazy.group(), optional])
        }
        HirKind::Concat(parts) => Hir::concat(parts.iter().map(marked).collect()),
        HirKind::Alternation(choices) => Hir::alternation(choices.iter().map(marked).collect()),
        _ => tree.clone(),
    }
}

/// With each call replaced by the callee's entry. `None` if no text is left.
fn without_marks(tree: &Hir, callees: &[Option<Hir>]) -> Option<Hir> {
    let inner = |part: &Hir| without_marks(part, callees);
    match tree.kind() {
        HirKind::Capture(group) => match Mark::of_group(group.index)? {
            Mark::Lazy => Some(Hir::empty()),
            Mark::Call(callee) => callees[callee].clone(),
        },
        HirKind::Repetition(repetition) => match inner(&repetition.sub) {
            Some(item) => Some(Hir::repetition(repetition.with(item))),
            None => (repetition.min == 0).then(Hir::empty),
        },
        HirKind::Concat(parts) => parts.iter().map(inner).collect::<Option<_>>().map(Hir::concat),
        HirKind::Alternation(choices) => {
            let left: Vec<Hir> = choices.iter().filter_map(inner).collect();
            (!left.is_empty()).then(|| Hir::alternation(left))
        }
        _ => Some(tree.clone()),
    }
}

/// It adds the patterns that can be called before anything is read.
fn can_be_empty(tree: &Hir, nullable: &[bool], first_calls: &mut Vec<usize>) -> bool {
    match tree.kind() {
        HirKind::Capture(group) => {
            let Some(Mark::Call(callee)) = Mark::of_group(group.index) else { return true };
            first_calls.push(callee);
            nullable[callee]
        }
        HirKind::Repetition(repetition) => {
            can_be_empty(&repetition.sub, nullable, first_calls) || repetition.min == 0
        }
        HirKind::Concat(parts) => {
            for part in parts {
                if !can_be_empty(part, nullable, first_calls) {
                    return false;
                }
            }
            true
        }
        HirKind::Alternation(choices) => {
            let mut has_empty = false;
            for choice in choices {
                has_empty |= can_be_empty(choice, nullable, first_calls);
            }
            has_empty
        }
        other => matches!(other, HirKind::Empty | HirKind::Look(_)),
    }
}
