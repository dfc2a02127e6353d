//! Lexical conflicts, as far as the tokens alone show them (Keynes 2007, chapter 4).
//!
//! Two tokens have an *identity* conflict if one text is both. A token has a *longest-match* conflict with
//! another that can go on from its text, with a character that can also begin a token. Layout counts as
//! one more token, which can come anywhere, and takes the number of the end marker. Of layout that rules
//! define, the first token counts.

use std::collections::BTreeMap;
use std::convert::Infallible;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::TrialParser;
use super::shadows::Shadow;
use crate::cfg::SymbolId;
use crate::grammar::{Scanning, Yield};
use crate::scan::{Match, TokenAutomaton};
use crate::source::Result;
use crate::support::{Order, components};

pub const LAYOUT: SymbolId = SymbolId::END;

/// One conflict, in all the places of the automaton that have it.
#[derive(Clone, Debug)]
pub struct Overlap {
    /// In an identity conflict the winner of the tie comes first, and otherwise the shorter token.
    pub tokens: [SymbolId; 2],
    /// Each token that could follow the shorter one is in one of these. In an identity conflict that is [`LAYOUT`].
    pub examples: Vec<Example>,
    pub is_identity: bool,
}

#[derive(Clone, Debug)]
pub struct Example {
    pub text: String,
    /// How many of its bytes are the first token.
    pub length: usize,
    /// The tokens that the rest can be the beginning of, and those of them that it holds whole.
    followers: FixedBitSet,
    pub whole: Vec<SymbolId>,
}

#[derive(Clone, Debug, Default)]
pub struct Overlaps {
    pub list: Vec<Overlap>,
    pub states: usize,
    /// The tokens that the longest match never gives, in order.
    pub shadows: Vec<Shadow>,
    /// The terminals of each state in which several match.
    pub(super) ties: Vec<Vec<SymbolId>>,
    /// Transitions by what can end before them, what can go on, and what can begin; each with its number of bytes.
    /// The last two are numbers of `sets`.
    pub(super) edges: FxHashMap<(Vec<SymbolId>, usize, usize), usize>,
    pub(super) sets: Vec<FixedBitSet>,
}

/// Goes through the automaton of each mode.
struct Search<'a> {
    overlaps: Overlaps,
    parser: &'a mut TrialParser,
    mode: usize,
    has_guards: bool,
    /// By entry of the vocabulary.
    terminals: Vec<Option<SymbolId>>,
    /// Where each conflict is in the list, and each set among the sets.
    places: FxHashMap<([SymbolId; 2], bool), usize>,
    set_numbers: FxHashMap<FixedBitSet, usize>,
    /// By terminal: `None` if it can win somewhere, and else where it first loses.
    losses: BTreeMap<SymbolId, Option<Shadow>>,
}

impl Overlaps {
    pub fn find(parser: &mut TrialParser) -> Result<Self> {
        let vocabulary = &parser.lexer.scanner.vocabulary;
        let terminals = vocabulary.entries.iter().map(|entry| {
            if entry.is_opener {
                Some(LAYOUT)
            } else {
                terminal(entry.rule.result).filter(|_| !entry.rule.warns())
            }
        });
        let (terminals, modes) = (terminals.collect(), vocabulary.modes.len());
        let mut search = Search {
            overlaps: Self::default(),
            has_guards: parser.syntax().has_guards(),
            parser,
            mode: 0,
            terminals,
            places: FxHashMap::default(),
            set_numbers: FxHashMap::default(),
            losses: BTreeMap::new(),
        };
        for mode in 0..modes {
            search.mode = mode;
            search.run(&TokenAutomaton::new(
                &search.parser.lexer.scanner.vocabulary,
                mode,
                &search.parser.budget,
            )?)?;
        }
        search.overlaps.list.order_by_key(|overlap| (!overlap.is_identity, overlap.tokens));
        if search.parser.syntax().lexicon.scanning == Scanning::Longest {
            search.overlaps.shadows = search.losses.into_values().flatten().collect();
        }
        Ok(search.overlaps)
    }
}

impl Search<'_> {
    fn run(&mut self, automaton: &TokenAutomaton) -> Result<()> {
        let eventually = self.eventual_tokens(automaton);
        let only_layout = FixedBitSet::from_iter([LAYOUT.index()]);
        for (number, state) in (0..).zip(&automaton.states) {
            self.parser.budget.check()?;
            let mut now = self.tokens_at(automaton, number);
            if now.is_empty() {
                continue;
            }
            let text = automaton.text(number);
            self.note_losses(&state.matched, &text);
            for (at, &one) in now.iter().enumerate() {
                for &other in &now[at + 1..] {
                    self.note([one, other], true, only_layout.clone(), automaton, |_| {
                        (text.clone(), text.len())
                    })?;
                }
            }
            if now.len() > 1 {
                self.overlaps.ties.push(now.clone());
            }
            now.retain(|&token| token != LAYOUT);
            for (range, target) in state.edges.iter().filter(|_| !now.is_empty()) {
                let Some(fresh) = automaton.step(0, *range.start()) else { continue };
                let (longer, following) = (eventually[*target as usize], eventually[fresh as usize]);
                let bytes = self.overlaps.edges.entry((now.clone(), longer, following)).or_default();
                // States come shortest first, so an edge like an earlier one has no better example.
                if std::mem::replace(bytes, *bytes + range.len()) > 0 {
                    continue;
                }
                for long in self.overlaps.sets[longer].clone().into_ones().map(SymbolId::new) {
                    let example = |search: &Self| {
                        let leads_on =
                            |state: u32| search.overlaps.sets[eventually[state as usize]][long.index()];
                        let ending = automaton.ending(*target, leads_on, |entry| {
                            search.terminals[entry as usize] == Some(long)
                        });
                        ([&text[..], &[TokenAutomaton::plainest(range)], &ending].concat(), text.len())
                    };
                    for &short in &now {
                        self.note(
                            [short, long],
                            false,
                            self.overlaps.sets[following].clone(),
                            automaton,
                            example,
                        )?;
                    }
                }
            }
        }
        self.overlaps.states += automaton.states.len();
        Ok(())
    }

    /// A match that has a condition may fail, and then the next one wins.
    fn note_losses(&mut self, entries: &[u32], text: &[u8]) {
        let (vocabulary, mut winner) = (&self.parser.lexer.scanner.vocabulary, None);
        for &entry in entries {
            let terminal = self.terminals[entry as usize];
            match (terminal.filter(|&token| token != LAYOUT), winner) {
                (Some(token), Some(winner)) => {
                    let shadow =
                        || Shadow { token, winner, example: String::from_utf8_lossy(text).into_owned() };
                    self.losses.entry(token).or_insert_with(|| Some(shadow()));
                }
                (Some(token), None) => drop(self.losses.insert(token, None)),
                (None, _) => {}
            }
            let own = vocabulary.entry(entry);
            if winner.is_none() {
                self.losses.extend(own.rule.others.iter().map(|&token| (token, None)));
            }
            // Code may pass a match on to a later rule.
            if own.is_unconditional && own.rule.code().is_none_or(|code| !code.contains("REJECT")) {
                winner.get_or_insert(terminal);
            }
        }
    }

    /// The winner first.
    fn tokens_at(&self, automaton: &TokenAutomaton, state: u32) -> Vec<SymbolId> {
        let mut tokens = Vec::new();
        for token in automaton.states[state as usize]
            .matched
            .iter()
            .filter_map(|&entry| self.terminals[entry as usize])
        {
            if !tokens.contains(&token) {
                tokens.push(token);
            }
        }
        tokens
    }

    /// Gives a conflict an example for those followers that it has none for, if restrictions and reject rules allow it.
    fn note(
        &mut self,
        tokens: [SymbolId; 2],
        is_identity: bool,
        mut followers: FixedBitSet,
        automaton: &TokenAutomaton,
        example: impl FnOnce(&Self) -> (Vec<u8>, usize),
    ) -> Result<()> {
        let known = self.places.get(&(tokens, is_identity)).copied();
        for earlier in known.iter().flat_map(|&at| &self.overlaps.list[at].examples) {
            followers.difference_with(&earlier.followers);
        }
        if followers.is_clear() {
            return Ok(());
        }
        let (bytes, length) = example(self);
        let text = String::from_utf8_lossy(&bytes).into_owned();
        if !self.matches(&text, tokens[0], length)? || !self.matches(&text, tokens[1], bytes.len())? {
            return Ok(());
        }
        let (mut whole, mut state) = (Vec::new(), Some(0));
        for &byte in &bytes[length..] {
            state = state.and_then(|state| automaton.step(state, byte));
            whole.extend(state.into_iter().flat_map(|state| self.tokens_at(automaton, state)));
        }
        let at = known.unwrap_or(self.overlaps.list.len());
        if known.is_none() {
            self.places.insert((tokens, is_identity), at);
            self.overlaps.list.push(Overlap { tokens, examples: Vec::new(), is_identity });
        }
        self.overlaps.list[at].examples.push(Example { text, length, followers, whole });
        Ok(())
    }

    fn matches(&mut self, text: &str, token: SymbolId, length: usize) -> Result<bool> {
        if !self.has_guards || token == LAYOUT {
            return Ok(true);
        }
        self.parser.lexer.scanner.set_modes(&[self.mode]);
        let is_it = |found: &Match| terminal(found.result) == Some(token) && found.reach == length;
        Ok(self.parser.matches(text, 0)?.iter().any(is_it))
    }

    /// By state: the number of the set of terminals that match there or further on.
    fn eventual_tokens(&mut self, automaton: &TokenAutomaton) -> Vec<usize> {
        let mut numbers: Vec<Option<usize>> = vec![None; automaton.states.len()];
        let successors =
            |state: u32| automaton.states[state as usize].edges.iter().map(|&(_, target)| target);
        let Ok(()) = components::<_, Infallible>(numbers.len(), [0], successors, |members| {
            let mut set = FixedBitSet::with_capacity(self.parser.syntax().terminal_count);
            for &member in members {
                set.extend(self.tokens_at(automaton, member).into_iter().map(SymbolId::index));
                for number in successors(member).filter_map(|target| numbers[target as usize]) {
                    set.union_with(&self.overlaps.sets[number]);
                }
            }
            let number = *self.set_numbers.entry(set).or_insert_with_key(|set| {
                self.overlaps.sets.push(set.clone());
                self.overlaps.sets.len() - 1
            });
            for &member in members {
                numbers[member as usize] = Some(number);
            }
            Ok(())
        });
        numbers.into_iter().flatten().collect()
    }
}

fn terminal(result: Yield<SymbolId>) -> Option<SymbolId> {
    result.token().copied().or((result == Yield::Skip).then_some(LAYOUT))
}

pub fn with_layout(mut terminals: FixedBitSet) -> FixedBitSet {
    terminals.grow_and_insert(LAYOUT.index());
    terminals
}

impl Overlap {
    /// The tokens that might come after the first, in no order.
    pub fn followers(&self) -> impl Iterator<Item = SymbolId> {
        self.examples.iter().flat_map(|example| example.followers.ones()).map(SymbolId::new)
    }

    fn with_brevity(&self) -> impl Iterator<Item = (usize, bool, SymbolId)> {
        self.examples.iter().flat_map(|example| {
            let followers = example.followers.ones().map(SymbolId::new);
            followers.map(|next| (example.text.len(), !example.whole.contains(&next), next))
        })
    }

    /// The same, those with the shortest examples first.
    pub fn following(&self) -> Vec<SymbolId> {
        let mut following: Vec<_> = self.with_brevity().collect();
        following.sort_unstable();
        following.into_iter().map(|(.., next)| next).collect()
    }

    /// The example for a follower, or else the shortest, with its follower.
    pub fn example(&self, next: Option<SymbolId>) -> (&Example, SymbolId) {
        let next = next.or_else(|| self.with_brevity().min().map(|(.., next)| next)).unwrap_or(LAYOUT);
        let own = self.examples.iter().find(|example| example.followers.contains(next.index()));
        (own.unwrap_or(&self.examples[0]), next)
    }

    /// Whether it is only between words that need a space between them, as they do in every language.
    pub fn is_between_words(&self) -> bool {
        let is_letter = |letter: char| letter.is_alphanumeric() || letter == '_';
        let joins_letters = |Example { text, length, .. }: &Example| {
            text.split_at_checked(*length)
                .is_some_and(|(before, after)| before.ends_with(is_letter) && after.starts_with(is_letter))
        };
        !self.is_identity && self.examples.iter().all(joins_letters)
    }
}
