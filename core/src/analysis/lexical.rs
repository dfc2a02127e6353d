//! Lexical conflicts, and whether the parser's left context resolves them (Keynes 2007, chapter 4).
//!
//! Two tokens have an *identity* conflict if one text is both. A token has a *longest-match* conflict with
//! another that can go on from its text, with a character that can also begin a token. Layout counts as
//! one more token, which can come anywhere, and takes the number of the end marker. Of layout that rules
//! define, the first token counts.

use std::collections::BTreeMap;
use std::convert::Infallible;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::Lab;
use super::runs::{Runs, Top};
use crate::grammar::{SymbolId, Yield};
use crate::scan::{Atlas, Match};
use crate::source::{Budget, Result};
use crate::support::components;
use crate::table::{Automaton, Number};

pub const LAYOUT: SymbolId = SymbolId::END;
/// How many stacks may be looked at to find what can follow a token in one state.
const STEPS: usize = 20_000;

/// One conflict, in all the places of the automaton that have it.
#[derive(Clone, Debug)]
pub struct Overlap {
    /// In an identity conflict the winner of the tie comes first, and otherwise the shorter token.
    pub tokens: [SymbolId; 2],
    /// By the token that could follow the shorter one. An identity conflict has its example under [`LAYOUT`].
    pub examples: BTreeMap<SymbolId, Example>,
    pub is_identity: bool,
}

#[derive(Clone, Debug)]
pub struct Example {
    pub text: String,
    /// How many of its bytes are the first token.
    pub length: usize,
    /// Whether the rest holds all of the token that follows, not just its beginning.
    pub is_whole: bool,
}

/// What the tokens alone show.
#[derive(Clone, Debug, Default)]
pub struct Overlaps {
    pub list: Vec<Overlap>,
    pub states: usize,
    /// The terminals of each state in which several match.
    ties: Vec<Vec<SymbolId>>,
    /// Transitions by what can end before them, what can go on, and what can begin; each with its number of bytes.
    edges: FxHashMap<(Vec<SymbolId>, FixedBitSet, FixedBitSet), usize>,
}

impl Overlaps {
    pub fn find(lab: &mut Lab) -> Result<Self> {
        let mut overlaps = Self::default();
        let mut places = FxHashMap::default();
        for mode in 0..lab.lexer.scanner.vocabulary.modes.len() {
            let atlas = Atlas::new(&lab.lexer.scanner.vocabulary, mode, &lab.budget)?;
            overlaps.survey(&atlas, mode, &mut places, lab)?;
        }
        overlaps.list.sort_by_key(|overlap| (!overlap.is_identity, overlap.tokens));
        Ok(overlaps)
    }

    fn survey(
        &mut self,
        atlas: &Atlas,
        mode: usize,
        places: &mut FxHashMap<([SymbolId; 2], bool), usize>,
        lab: &mut Lab,
    ) -> Result<()> {
        let terminals: Vec<Option<SymbolId>> = lab
            .lexer
            .scanner
            .vocabulary
            .entries
            .iter()
            .map(|entry| if entry.is_opener { Some(LAYOUT) } else { terminal(entry.rule.result) })
            .collect();
        let eventually = eventual_tokens(atlas, &terminals, lab.syntax().terminal_count);
        let has_guards = lab.syntax().has_guards();
        let mut matches = |text: &[u8], token: SymbolId, length: usize| -> Result<bool> {
            lab.budget.check()?;
            lab.lexer.scanner.set_modes(&[mode]);
            let is_it = |found: &Match| terminal(found.result) == Some(token) && found.reach == length;
            Ok(!has_guards
                || token == LAYOUT
                || lab.matches(&String::from_utf8_lossy(text), 0)?.iter().any(is_it))
        };
        let mut note = |tokens: [SymbolId; 2],
                        is_identity,
                        next: SymbolId,
                        example: &dyn Fn() -> (Vec<u8>, usize)|
         -> Result<()> {
            let at = places.get(&(tokens, is_identity)).copied();
            if at.is_some_and(|at| self.list[at].examples.contains_key(&next)) {
                return Ok(());
            }
            let (text, length) = example();
            if matches(&text, tokens[0], length)? && matches(&text, tokens[1], text.len())? {
                let at = *places.entry((tokens, is_identity)).or_insert(self.list.len());
                self.list.resize_with(self.list.len().max(at + 1), || Overlap {
                    tokens,
                    examples: BTreeMap::new(),
                    is_identity,
                });
                let mut states = text[length..]
                    .iter()
                    .scan(0, |state, &byte| atlas.step(*state, byte).inspect(|&next| *state = next));
                let is_whole = states.any(|state| {
                    atlas.states[state as usize]
                        .matched
                        .iter()
                        .any(|&entry| terminals[entry as usize] == Some(next))
                });
                self.list[at].examples.insert(
                    next,
                    Example { text: String::from_utf8_lossy(&text).into_owned(), length, is_whole },
                );
            }
            Ok(())
        };
        let mut endings = FxHashMap::default();
        for (number, state) in (0..).zip(&atlas.states) {
            let mut now: Vec<SymbolId> = Vec::new();
            for token in state.matched.iter().filter_map(|&entry| terminals[entry as usize]) {
                now.extend((!now.contains(&token)).then_some(token));
            }
            let text = if now.is_empty() { continue } else { atlas.text(number) };
            for (at, &one) in now.iter().enumerate() {
                now[at + 1..].iter().try_for_each(|&other| {
                    note([one, other], true, LAYOUT, &|| (text.clone(), text.len()))
                })?;
            }
            self.ties.extend((now.len() > 1).then(|| now.clone()));
            now.retain(|&token| token != LAYOUT);
            for (range, target) in state.edges.iter().filter(|_| !now.is_empty()) {
                let Some(fresh) = atlas.step(0, *range.start()) else { continue };
                let (longer, following) = (&eventually[*target as usize], &eventually[fresh as usize]);
                let count = self.edges.entry((now.clone(), longer.clone(), following.clone())).or_default();
                // States come shortest first, so an edge like an earlier one has no better example.
                let is_new = std::mem::replace(count, *count + range.len()) == 0;
                for long in longer.ones().map(SymbolId::new).filter(|_| is_new) {
                    let ending = &*endings.entry((*target, long)).or_insert_with(|| {
                        atlas.ending(*target, |entry| terminals[entry as usize] == Some(long))
                    });
                    let example = || ([&text[..], &[Atlas::plainest(range)], ending].concat(), text.len());
                    for (&short, next) in
                        now.iter().flat_map(|short| following.ones().map(move |next| (short, next)))
                    {
                        note([short, long], false, SymbolId::new(next), &example)?;
                    }
                }
            }
        }
        self.states += atlas.states.len();
        Ok(())
    }
}

fn terminal(result: Yield<SymbolId>) -> Option<SymbolId> {
    result.token().copied().or((result == Yield::Skip).then_some(LAYOUT))
}

/// By state: the terminals that match there or further on.
fn eventual_tokens(atlas: &Atlas, terminals: &[Option<SymbolId>], count: usize) -> Vec<FixedBitSet> {
    let mut sets = vec![FixedBitSet::with_capacity(count); atlas.states.len()];
    let successors = |state: u32| atlas.states[state as usize].edges.iter().map(|&(_, target)| target);
    let Ok(()) = components::<_, Infallible>(sets.len(), [0], successors, |members| {
        let mut set = FixedBitSet::with_capacity(count);
        for &member in members {
            set.extend(
                atlas.states[member as usize]
                    .matched
                    .iter()
                    .filter_map(|&entry| terminals[entry as usize])
                    .map(SymbolId::index),
            );
            successors(member).for_each(|target| set.union_with(&sets[target as usize]));
        }
        members.iter().for_each(|&member| sets[member as usize] = set.clone());
        Ok(())
    });
    sets
}

/// The tokens that might follow one, and the stacks to ask whether they can. `None` if those are too many.
type After = Option<(FixedBitSet, Vec<Top>)>;

/// What the parser's states show.
pub struct Contexts<'a> {
    automaton: &'a Automaton,
    budget: &'a Budget,
    /// The states that look at the next token, each with those that it takes.
    acceptable: Vec<(Number, FixedBitSet)>,
    /// By state and token.
    after: FxHashMap<(Number, SymbolId), After>,
    follows: FxHashMap<(Number, SymbolId, SymbolId), bool>,
}

impl<'a> Contexts<'a> {
    pub fn new(automaton: &'a Automaton, budget: &'a Budget) -> Self {
        let looks_ahead = |kernel: &[_]| !matches!(*kernel, [only] if automaton.rest(only).is_empty());
        let deciding = automaton.numbered().filter(|(_, state)| looks_ahead(&state.kernel));
        let acceptable =
            deciding.map(|(number, state)| (number, with_layout(state.actions.acceptable()))).collect();
        Self { automaton, budget, acceptable, after: FxHashMap::default(), follows: FxHashMap::default() }
    }

    /// The first state in which both tokens can come next, and in which one of `following` can come after the first.
    pub fn witness(
        &mut self,
        tokens: [SymbolId; 2],
        following: &[SymbolId],
    ) -> Result<Option<(Number, SymbolId)>> {
        for at in 0..self.acceptable.len() {
            let (state, acceptable) = (self.acceptable[at].0, &self.acceptable[at].1);
            if tokens.iter().all(|token| acceptable[token.index()]) {
                self.budget.check()?;
                if let Some(&next) =
                    following.iter().find(|&&next| next == LAYOUT || self.can_follow(state, tokens[0], next))
                {
                    return Ok(Some((state, next)));
                }
            }
        }
        Ok(None)
    }

    /// Two tokens of lookahead. Where finding out takes too long, the answer is yes.
    fn can_follow(&mut self, state: Number, first: SymbolId, second: SymbolId) -> bool {
        let automaton = self.automaton;
        let runs = || Runs { automaton, depth: 4, is_whole: false, steps: STEPS };
        let after = self.after.entry((state, first)).or_insert_with(|| {
            let tops = runs().read(vec![vec![state]], first)?;
            let mut possible = FixedBitSet::new();
            tops.iter()
                .flat_map(|top| top.last())
                .for_each(|&top| possible.union_with(&automaton.state(top).actions.acceptable()));
            Some((possible, tops))
        });
        let Some((possible, tops)) = after else { return true };
        possible.contains(second.index())
            && *self
                .follows
                .entry((state, first, second))
                .or_insert_with(|| runs().read(tops.clone(), second).is_none_or(|tops| !tops.is_empty()))
    }

    /// The totals of Keynes's section 6.2: the scanner's states with an identity conflict, and its transitions
    /// in a longest-match conflict, each with how many of them are resolved.
    pub fn totals(&mut self, overlaps: &Overlaps, unresolved: &[&Overlap]) -> Result<[[usize; 2]; 2]> {
        let of_class =
            |is_identity: bool| unresolved.iter().filter(move |overlap| overlap.is_identity == is_identity);
        let is_open = |tie: &&Vec<SymbolId>| {
            of_class(true).any(|overlap| overlap.tokens.iter().all(|token| tie.contains(token)))
        };
        let ties = [overlaps.ties.len(), overlaps.ties.len() - overlaps.ties.iter().filter(is_open).count()];
        let (mut edges, mut known) = ([0, 0], FxHashMap::default());
        for ((now, longer, following), count) in &overlaps.edges {
            let mut is_resolved = true;
            for &&Overlap { tokens, .. } in of_class(false)
                .filter(|overlap| now.contains(&overlap.tokens[0]) && longer[overlap.tokens[1].index()])
            {
                if is_resolved && !known.contains_key(&(tokens, following)) {
                    let witness =
                        self.witness(tokens, &following.ones().map(SymbolId::new).collect::<Vec<_>>())?;
                    known.insert((tokens, following), witness.is_none());
                }
                is_resolved = is_resolved && known[&(tokens, following)];
            }
            edges = [edges[0] + count, edges[1] + if is_resolved { *count } else { 0 }];
        }
        Ok([ties, edges])
    }
}

pub fn with_layout(mut terminals: FixedBitSet) -> FixedBitSet {
    terminals.grow_and_insert(LAYOUT.index());
    terminals
}

impl Overlap {
    /// The tokens that might come after the first, those with the shortest examples first.
    pub fn following(&self) -> Vec<SymbolId> {
        let mut following: Vec<SymbolId> = self.examples.keys().copied().collect();
        following.sort_by_key(|next| (self.examples[next].text.len(), !self.examples[next].is_whole));
        following
    }

    /// Whether it is only between words that need a space between them, as they do in every language.
    pub fn is_between_words(&self) -> bool {
        let is_letter = |letter: char| letter.is_alphanumeric() || letter == '_';
        let joins_letters = |Example { text, length, .. }: &Example| {
            text.split_at_checked(*length)
                .is_some_and(|(before, after)| before.ends_with(is_letter) && after.starts_with(is_letter))
        };
        !self.is_identity && self.examples.values().all(joins_letters)
    }
}
