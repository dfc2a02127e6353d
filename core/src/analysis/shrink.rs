//! Takes tokens out of a text for as long as it keeps its ambiguity or its error.
//!
//! An ambiguous text has a tree, whose nodes are dropped or replaced by nodes inside them (Sun and others 2018). Any text then
//! loses stretches that begin and end at like tokens, and a short one is tried without each stretch and each two.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::corpus::AmbiguityCause;
use crate::cfg::SymbolId;
use crate::forest::{Kind, Tree, Trees};
use crate::parse::{Failure, Found, Parser};
use crate::scan::Token;
use crate::source::{Activity, Result};
use crate::support::Order;

/// How many bytes may be parsed for each step of the search limit.
const BYTES_FOR_A_STEP: usize = 100;
/// A text with at most so many tokens is tried without each stretch, and one with so many without each two.
const FOR_ONE_STRETCH: usize = 80;
const FOR_TWO_STRETCHES: usize = 24;
/// How many stretches are tried from one token of a longer text.
const STRETCHES: usize = 48;
/// How many of the tokens before an error are tried as a text of their own.
const LONGEST_END: usize = 500;
const NODES_FOR_A_TOKEN: usize = 200;

pub struct Shrunk {
    pub text: String,
    pub goal: Goal,
    /// The tokens before and after.
    pub tokens: [usize; 2],
    /// Whether the search has ended by itself, and not at its limit.
    pub is_finished: bool,
}

pub enum Goal {
    Ambiguity(AmbiguityCause),
    /// With the number of the token that it is at, or of the end.
    Error(Box<Failure>, Option<usize>),
}

/// One or two stretches of the tokens that are left, the second after the first.
type Removal = [Range<usize>; 2];

struct Shrinker<'a, 'b> {
    parser: &'a mut Parser<'b>,
    text: &'a str,
    tokens: Vec<Token>,
    /// By token: the layout before it.
    gaps: Vec<&'a str>,
    goal: Goal,
    /// The numbers of the tokens that are left.
    kept: Vec<usize>,
    bytes: usize,
}

/// `None` if the text has just one tree. Of several ambiguities it keeps the smallest, among those in the rules of `symbol` if there is one.
pub fn shrink(text: &str, symbol: Option<SymbolId>, parser: &mut Parser<'_>) -> Result<Option<Shrunk>> {
    let tokens = parser.cut(text)?;
    let goal = match parser.parse(text)? {
        Some(trees) => {
            let syntax = &trees.forest.syntax;
            let is_kept = |own: &AmbiguityCause| match symbol.zip(syntax.symbol_id(own.symbol)) {
                Some((kept, own)) => own == kept || syntax.hosts(own).contains(&kept),
                None => true,
            };
            let causes = AmbiguityCause::all_of(&trees, None).into_iter().filter(is_kept);
            let Some(cause) = causes.min_by_key(|own| own.smallest.size()) else { return Ok(None) };
            Goal::Ambiguity(cause)
        }
        None => {
            let failure = parser.diagnose(text)?;
            let is_at_token = failure.fault.is_none() && failure.found != Found::Banned;
            let place = tokens.partition_point(|token| token.end as usize <= failure.span.start);
            Goal::Error(failure.into(), is_at_token.then_some(place))
        }
    };
    let ends = [0].into_iter().chain(tokens.iter().map(|token| token.end as usize));
    let gaps = ends
        .zip(&tokens)
        .map(|(end, token)| &text[end.min(token.start as usize)..token.start as usize])
        .collect();
    let mut shrinker =
        Shrinker { parser, text, gaps, goal, kept: (0..tokens.len()).collect(), tokens, bytes: 0 };
    let is_whole = !shrinker.plain_gaps()? && !shrinker.holds(&shrinker.kept.clone())?;
    if !is_whole {
        shrinker.run()?;
    }
    Ok(Some(Shrunk {
        text: if is_whole { text.to_owned() } else { shrinker.spelled(&shrinker.kept).0 },
        tokens: [shrinker.tokens.len(), shrinker.kept.len()],
        is_finished: !shrinker.is_spent(),
        goal: shrinker.goal,
    }))
}

/// A bracket may be a part of a token, as of `url(` or `|]`, but not of a string or a comment.
fn depth_change(token: &str) -> isize {
    let count = |brackets: [char; 3]| token.matches(brackets).count() as isize;
    if token.contains(['"', '\'', ' ']) { 0 } else { count(['(', '[', '{']) - count([')', ']', '}']) }
}

impl Shrinker<'_, '_> {
    fn run(&mut self) -> Result<()> {
        if let Goal::Error(_, Some(place)) = self.goal {
            self.remove(&[(place + 1).min(self.kept.len())..self.kept.len(), 0..0])?;
            self.by_beginning()?;
        }
        loop {
            let before = self.kept.len();
            self.by_tree()?;
            self.by_stretches()?;
            self.by_two_stretches()?;
            if self.kept.len() == before {
                return Ok(());
            }
        }
    }

    fn is_spent(&self) -> bool {
        self.bytes > BYTES_FOR_A_STEP * self.parser.budget.limits.search
    }

    fn word(&self, token: usize) -> &str {
        &self.text[self.tokens[token].start as usize..self.tokens[token].end as usize]
    }

    /// Makes each gap one space, or else a space or a line break. Says whether the goal allows either.
    fn plain_gaps(&mut self) -> Result<bool> {
        let (written, all) = (self.gaps.clone(), self.kept.clone());
        for keeps_lines in [false, true] {
            let plain = |gap: &&str| match *gap {
                "" => "",
                _ if keeps_lines && gap.contains('\n') => "\n",
                _ => " ",
            };
            self.gaps = written.iter().map(plain).collect();
            if self.holds(&all)? {
                return Ok(true);
            }
        }
        self.gaps = written;
        Ok(false)
    }

    /// The text of some tokens, and where each begins in it.
    fn spelled(&self, kept: &[usize]) -> (String, Vec<usize>) {
        let (mut text, mut starts) = (String::new(), Vec::with_capacity(kept.len()));
        for (at, &token) in kept.iter().enumerate() {
            if let Some(&previous) = kept[..at].last() {
                let is_letter = |c: char| c.is_alphanumeric() || c == '_';
                let would_join = token > previous + 1
                    && text.ends_with(is_letter)
                    && self.word(token).starts_with(is_letter);
                text += match [self.gaps[token], self.gaps[previous + 1]] {
                    ["", ""] if would_join && self.parser.lexer.lexicon.has_layout() => " ",
                    ["", gap] if would_join || self.word(token).starts_with(is_letter) => gap,
                    [gap, _] => gap,
                };
            } else if token == 0 && !self.gaps[0].trim().is_empty() {
                text += self.gaps[0];
            }
            starts.push(text.len());
            text += self.word(token);
        }
        (text, starts)
    }

    /// An error stays at its token, after the same one, and with the same tokens expected.
    fn holds(&mut self, kept: &[usize]) -> Result<bool> {
        let (text, starts) = self.spelled(kept);
        self.bytes += text.len() + 1;
        self.parser.budget.report(Activity::Search, self.bytes / BYTES_FOR_A_STEP)?;
        match &self.goal {
            Goal::Ambiguity(cause) => {
                let causes = self.parser.parse(&text)?.map(|trees| AmbiguityCause::all_of(&trees, None));
                Ok(causes.iter().flatten().any(|own| own.is_like(cause)))
            }
            Goal::Error(original, Some(place)) => {
                let at = kept.partition_point(|token| token < place);
                let has_neighbours = kept.get(at).copied().unwrap_or(self.tokens.len()) == *place
                    && kept[..at].last().map_or(0, |before| before + 1) == *place;
                if !has_neighbours {
                    return Ok(false);
                }
                let failure = self.parser.diagnose(&text)?;
                let is_there = starts.get(at).is_none_or(|&start| failure.span.start >= start);
                Ok(is_there && (failure.found, &failure.expected) == (original.found, &original.expected))
            }
            Goal::Error(original, None) => {
                if self.parser.outcome(&text, false, false)?.accepted {
                    return Ok(false);
                }
                let failure = self.parser.diagnose(&text)?;
                let message = |own: &Failure| own.fault.as_ref().map(|fault| fault.message.clone());
                Ok(failure.found == original.found && message(&failure) == message(original))
            }
        }
    }

    /// Says whether the goal has allowed it.
    fn remove(&mut self, removal: &Removal) -> Result<bool> {
        let stays = |&(at, _): &(usize, &usize)| !removal.iter().any(|stretch| stretch.contains(&at));
        let rest: Vec<usize> = self.kept.iter().enumerate().filter(stays).map(|(_, &token)| token).collect();
        let holds = rest.len() < self.kept.len() && !self.is_spent() && self.holds(&rest)?;
        if holds {
            self.kept = rest;
        }
        Ok(holds)
    }

    /// Tries the largest removals first, and begins again after each that succeeds.
    fn by_tree(&mut self) -> Result<()> {
        let mut failed = FxHashSet::default();
        'again: loop {
            for removal in self.removals_of_tree()? {
                let ends = |own: &Range<usize>| {
                    (!own.is_empty()).then(|| (self.kept[own.start], self.kept[own.end - 1]))
                };
                if self.is_spent() {
                    break;
                }
                if failed.insert(removal.each_ref().map(ends)) && self.remove(&removal)? {
                    continue 'again;
                }
            }
            return Ok(());
        }
    }

    fn removals_of_tree(&mut self) -> Result<Vec<Removal>> {
        let Goal::Ambiguity(goal) = &self.goal else { return Ok(Vec::new()) };
        let (text, starts) = self.spelled(&self.kept);
        self.bytes += text.len();
        let Some(trees) = self.parser.parse(&text)? else { return Ok(Vec::new()) };
        let own = |span: Range<usize>| {
            starts.partition_point(|&at| at < span.start)..starts.partition_point(|&at| at < span.end)
        };
        let cause = AmbiguityCause::all_of(&trees, None).into_iter().find(|cause| cause.is_like(goal));
        let instance = cause.map_or(0..0, |cause| own(cause.smallest.span));
        let Some(tree) = trees.derivations(NODES_FOR_A_TOKEN * (starts.len() + 10)).next() else {
            return Ok(Vec::new());
        };
        let mut removals = node_removals(&tree, &trees, own);
        let has_instance =
            |stretch: &Range<usize>| stretch.start <= instance.start && instance.end <= stretch.end;
        removals
            .retain(|removal| !removal.iter().any(|stretch| !instance.is_empty() && has_instance(stretch)));
        removals.order_by_key(|[one, other]| std::cmp::Reverse(one.len() + other.len()));
        Ok(removals)
    }

    /// Keeps the shortest end that has the error by itself. Those tries are cheap, however long the text is.
    fn by_beginning(&mut self) -> Result<()> {
        for end in (1..self.kept.len()).rev().take(LONGEST_END) {
            if self.remove(&[0..end, 0..0])? {
                break;
            }
        }
        Ok(())
    }

    /// From left to right, so that a removal that fails does so early in the text.
    fn by_stretches(&mut self) -> Result<()> {
        let mut start = 0;
        'again: while start < self.kept.len() && !self.is_spent() {
            for end in self.ends_from(start) {
                if self.remove(&[start..end, 0..0])? {
                    continue 'again;
                }
            }
            start += 1;
        }
        Ok(())
    }

    /// Where a stretch may end, the farthest first. In a long text it closes no bracket that it has not opened.
    fn ends_from(&self, start: usize) -> Vec<usize> {
        let count = self.kept.len();
        if count - start <= FOR_ONE_STRETCH {
            return (start + 1..=count).rev().collect();
        }
        let symbol = |at: usize| Some(self.tokens[*self.kept.get(at)?].symbol);
        let (mut depth, mut level, mut deeper) = (0, Vec::new(), Vec::new());
        for end in start + 1..=count {
            depth += depth_change(self.word(self.kept[end - 1]));
            let is_alike = symbol(end) == symbol(start) || start == 0 || symbol(end - 1) == symbol(start - 1);
            match depth {
                ..0 => break,
                0 if is_alike || end - start < 4 => level.push(end),
                _ if is_alike => deeper.push(end),
                _ => {}
            }
        }
        let some = |all: Vec<usize>| {
            let (near, far) = all.split_at(all.len().saturating_sub(STRETCHES / 4));
            let thinned = near.iter().step_by(near.len() / (STRETCHES / 4) + 1);
            thinned.chain(far).rev().copied().collect::<Vec<_>>()
        };
        [some(deeper), some(level)].concat()
    }

    fn by_two_stretches(&mut self) -> Result<()> {
        let count = self.kept.len();
        let stretches =
            |from: usize| (from..count).flat_map(move |start| (start + 1..=count).map(move |end| start..end));
        for one in stretches(0).filter(|_| count <= FOR_TWO_STRETCHES) {
            for other in stretches(one.end + 1) {
                if self.remove(&[one.clone(), other])? {
                    return Ok(());
                }
            }
        }
        Ok(())
    }
}

/// Each node dropped, and put in the place of its nearest and its farthest ancestor with the same symbol.
fn node_removals(
    tree: &Tree,
    trees: &Trees,
    tokens_of: impl Fn(Range<usize>) -> Range<usize>,
) -> Vec<Removal> {
    let mut ancestors: Vec<Vec<(u32, Range<usize>)>> = vec![Vec::new(); trees.forest.syntax.symbols.len()];
    let mut removals = Vec::new();
    for (at, node) in
        (0..).zip(&tree.nodes).filter(|(_, node)| node.kind != Kind::Token && !node.tokens.is_empty())
    {
        let (own, same) =
            (tokens_of(trees.forest.span(node.tokens.clone())), &mut ancestors[node.symbol.index()]);
        while same.pop_if(|(end, _)| *end <= at).is_some() {}
        for (_, outer) in same.first().into_iter().chain(same.last()) {
            removals.push([outer.start..own.start, own.end..outer.end]);
        }
        removals.push([own.clone(), 0..0]);
        same.push((node.end, own));
    }
    removals
}
