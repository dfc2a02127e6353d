//! The scanner: a byte automaton whose transitions are computed on first use.
//!
//! It runs until it is stuck, and the state that it stops in says what the token is. Where more than the
//! longest match matters, the state says that the token is *doubtful*, and the caller looks at all the
//! matches. So a module pays for contexts, modes and restrictions only at the tokens that need them.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::AddedLiterals;
use super::machines::Thread;
use super::vocabulary::{ADDED, Entry, Vocabulary};
use crate::cfg::{Lexicon, Lookahead, SymbolId};
use crate::grammar::{Scanning, Yield};
use crate::source::Result;

/// A state is the offset of its row of transitions. The first states are the starts of the modes.
const ROW: usize = 256;
const STUCK: u32 = u32::MAX - 1;
const UNKNOWN: u32 = u32::MAX;
/// Past this many states, or threads in them, the automaton is forgotten and grows anew.
const MAX_STATES: usize = 20_000;
const MAX_THREADS: usize = 4 << 20;
const LAYOUT: SymbolId = SymbolId(u32::MAX - 1);
/// The symbol of a doubtful token is this plus the number of its state.
const DOUBTFUL: u32 = 1 << 31;

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub symbol: SymbolId,
    pub start: u32,
    pub end: u32,
}

impl Token {
    /// The symbol of an empty token at a place where nothing matches.
    pub const NO_MATCH: SymbolId = SymbolId(u32::MAX);

    /// A token of which nothing is known but its start.
    pub fn doubtful(start: u32) -> Self {
        Self { symbol: SymbolId(DOUBTFUL), start, end: start }
    }

    #[inline(always)]
    pub fn is_terminal(self) -> bool {
        self.symbol.0 < DOUBTFUL
    }

    pub fn is_doubtful(self) -> bool {
        !self.is_terminal() && self.symbol != Self::NO_MATCH
    }
}

/// One way to read the text at a place.
#[derive(Clone, Copy, Debug)]
pub struct Match {
    pub entry: u32,
    pub result: Yield<SymbolId>,
    pub end: usize,
    /// Where the match ends with its trailing context.
    pub reach: usize,
}

/// The threads, and the machines that have matched a shorter text, as far as those matter.
type Key = (Box<[Thread]>, SmallVec<[u32; 4]>);

#[derive(Clone, Debug)]
struct State {
    key: Arc<Key>,
    /// The machines that end here, each with what may not follow.
    matched: Vec<(u32, Lookahead)>,
    /// If only the context is in doubt: the terminal of the longest match, and then all others that match.
    rivals: SmallVec<[SymbolId; 4]>,
}

#[derive(Clone, Debug)]
pub struct Scanner {
    pub vocabulary: Vocabulary,
    /// Only [`Self::matches`] finds these. They win every tie.
    pub added: AddedLiterals,
    /// The most bytes that were looked at from one place, where more than the byte after a token was.
    pub horizon: usize,
    scanning: Scanning,
    /// Whether any token can be doubtful.
    has_doubts: bool,
    transitions: Vec<u32>,
    /// By state: what a token that ends there is.
    symbols: Vec<SymbolId>,
    states: Vec<State>,
    by_key: FxHashMap<Arc<Key>, u32>,
    thread_count: usize,
    /// The bytes that in every mode are layout all by themselves and begin nothing else.
    is_blank: [bool; 256],
    modes: Vec<usize>,
    /// The start state of the current mode.
    start: u32,
}

impl Scanner {
    pub fn new(lexicon: &Lexicon, openers: &[SymbolId]) -> Result<Self> {
        let vocabulary = Vocabulary::new(lexicon, openers)?;
        let starts: Vec<Vec<Thread>> =
            (0..vocabulary.modes.len()).map(|mode| vocabulary.start(mode)).collect();
        let Vocabulary { machines, entries, .. } = &vocabulary;
        let is_blank = |byte: u8, start: &Vec<Thread>| match machines.step(start, Some(byte))[..] {
            [only] => machines
                .matched(&[only])
                .map(|machine| &entries[machine as usize])
                .any(|entry| entry.is_plain && entry.rule.result == Yield::Skip),
            _ => false,
        };
        let is_special = |entry: &Entry| !entry.is_plain || entry.rule.matcher.regex().contains(r"\z");
        let mut scanner = Self {
            is_blank: std::array::from_fn(|byte| {
                (byte as u8).is_ascii_whitespace() && starts.iter().all(|start| is_blank(byte as u8, start))
            }),
            has_doubts: lexicon.scanning != Scanning::Longest || entries.iter().any(is_special),
            scanning: lexicon.scanning,
            transitions: vec![UNKNOWN; ROW * starts.len()],
            // A token is never empty.
            symbols: vec![Token::NO_MATCH; starts.len()],
            states: Vec::new(),
            by_key: FxHashMap::default(),
            thread_count: 0,
            modes: vec![0],
            start: 0,
            horizon: 0,
            added: AddedLiterals::default(),
            vocabulary,
        };
        let state = |start: Vec<Thread>| State {
            key: Arc::new((start.into(), SmallVec::new())),
            matched: Vec::new(),
            rivals: SmallVec::new(),
        };
        scanner.states.extend(starts.into_iter().map(state));
        Ok(scanner)
    }

    /// The stack of modes, with the current one last.
    pub fn modes(&self) -> &[usize] {
        &self.modes
    }

    pub fn set_modes(&mut self, modes: &[usize]) {
        modes.clone_into(&mut self.modes);
        self.start = (modes[modes.len() - 1] * ROW) as u32;
    }

    /// Makes a match's changes of mode.
    pub fn take(&mut self, found: &Match) {
        self.vocabulary.switch(found.entry, &mut self.modes);
        self.start = (self.modes[self.modes.len() - 1] * ROW) as u32;
    }

    /// The first token at or after `start`.
    #[inline(always)]
    pub fn next(&mut self, text: &[u8], mut start: usize) -> Token {
        loop {
            while text.get(start).is_some_and(|&byte| self.is_blank[byte as usize]) {
                start += 1;
            }
            let (mut state, mut end) = (self.start, start);
            while let Some(&byte) = text.get(end) {
                let mut next = self.transitions[state as usize + byte as usize];
                if next >= STUCK {
                    if next == UNKNOWN {
                        next = self.learn(state, byte);
                    }
                    if next == STUCK {
                        break;
                    }
                }
                (state, end) = (next, end + 1);
            }
            let mut symbol = self.symbols[state as usize / ROW];
            if symbol == Token::NO_MATCH {
                (symbol, end) = self.back_up(text, start);
            }
            if symbol != LAYOUT {
                return Token { symbol, start: start as u32, end: end as u32 };
            }
            start = end;
        }
    }

    /// The longest match, when the automaton has run past it.
    #[cold]
    fn back_up(&mut self, text: &[u8], start: usize) -> (SymbolId, usize) {
        if self.has_doubts {
            return (SymbolId(DOUBTFUL), start);
        }
        let mut found = (if start == text.len() { SymbolId::END } else { Token::NO_MATCH }, start);
        self.walk(text, start, |scanner, state, end| match scanner.symbols[state] {
            Token::NO_MATCH => {}
            symbol => found = (symbol, end),
        });
        found
    }

    /// The byte at which the automaton gets stuck, or the end of the text.
    pub fn reach(&mut self, text: &[u8], start: usize) -> usize {
        let mut reach = start;
        self.walk(text, start, |_, _, end| reach = end);
        reach
    }

    /// Visits the number of each state on the way, with the offset after it.
    fn walk(&mut self, text: &[u8], start: usize, mut visit: impl FnMut(&Self, usize, usize)) {
        let mut state = self.start;
        for (end, &byte) in (start + 1..).zip(&text[start..]) {
            state = match self.transitions[state as usize + byte as usize] {
                UNKNOWN => self.learn(state, byte),
                next => next,
            };
            self.horizon = self.horizon.max(end - start);
            if state == STUCK {
                return;
            }
            visit(self, state as usize / ROW, end);
        }
    }

    /// Of a token that was just found doubtful, if only its context can be at issue: the terminal of
    /// the longest match, and the other terminals that match some of it.
    #[inline]
    pub fn rivals(&self, token: Token) -> Option<(SymbolId, &[SymbolId])> {
        self.states[(token.symbol.0 - DOUBTFUL) as usize]
            .rivals
            .split_first()
            .map(|(&winner, others)| (winner, others))
    }

    /// Every match at a place: the longest first, and of one length in the order in which they win ties.
    /// Only at the end of the text can one be empty.
    pub fn matches(&mut self, text: &[u8], start: usize, found: &mut Vec<Match>) {
        found.clear();
        let mut visit = |scanner: &Self, state: usize, reach: usize| {
            let (State { key, matched, .. }, vocabulary) = (&scanner.states[state], &scanner.vocabulary);
            let last = if reach == text.len() { vocabulary.machines.step(&key.0, None) } else { Vec::new() };
            let allowed = matched.iter().filter(|(_, lookahead)| !lookahead.forbids(&text[reach..]));
            for entry in allowed.map(|&(entry, _)| entry).chain(vocabulary.machines.matched(&last)) {
                let result = vocabulary.entries[entry as usize].rule.result;
                found.extend(vocabulary.end(entry, text, start, reach).map(|end| Match {
                    entry,
                    result,
                    end,
                    reach,
                }));
            }
        };
        if start == text.len() {
            visit(self, self.start as usize / ROW, start);
        }
        self.walk(text, start, visit);
        for (length, terminal) in self.added.matches(&text[start..]) {
            found.push(Match {
                entry: ADDED,
                result: Yield::Token(terminal),
                end: start + length,
                reach: start + length,
            });
        }
        found.sort_unstable_by_key(|found| {
            (std::cmp::Reverse(found.reach), found.entry != ADDED, found.entry)
        });
    }

    /// Computes a transition. Unless the result is `STUCK`, all earlier states may be gone.
    #[cold]
    fn learn(&mut self, state: u32, byte: u8) -> u32 {
        let State { key, matched, .. } = &self.states[state as usize / ROW];
        let matters = |&machine: &u32| {
            self.scanning == Scanning::Contextual || self.vocabulary.entries[machine as usize].is_opener
        };
        let mut shorter: SmallVec<[u32; 4]> =
            key.1.iter().chain(matched.iter().map(|(entry, _)| entry)).copied().filter(matters).collect();
        shorter.sort_unstable();
        shorter.dedup();
        let key: Key = (self.vocabulary.machines.step(&key.0, Some(byte)).into(), shorter);
        let known = if key.0.is_empty() { Some(STUCK) } else { self.by_key.get(&key).copied() };
        if known.is_none() && (self.states.len() > MAX_STATES || self.thread_count > MAX_THREADS) {
            self.forget();
            return self.add(key);
        }
        let next = known.unwrap_or_else(|| self.add(key));
        self.transitions[state as usize + byte as usize] = next;
        next
    }

    fn add(&mut self, key: Key) -> u32 {
        let Vocabulary { machines, entries, .. } = &self.vocabulary;
        let matched: SmallVec<[u32; 4]> = machines.matched(&key.0).collect();
        let involved = || matched.iter().chain(&key.1).map(|&machine| &entries[machine as usize]);
        let is_settled = involved().next().is_some_and(|winner| winner.is_plain)
            && involved().all(|entry| !entry.is_opener)
            && (!self.has_doubts || machines.step(&key.0, None).is_empty());
        let mut rivals: SmallVec<[SymbolId; 4]> = SmallVec::new();
        for terminal in involved().filter_map(|entry| entry.rule.terminal()) {
            if !rivals.contains(&terminal) {
                rivals.push(terminal);
            }
        }
        let are_tokens = is_settled
            && self.scanning == Scanning::Contextual
            && involved().all(|entry| entry.is_plain && entry.rule.terminal().is_some());
        let symbol = match matched.first().map(|&winner| entries[winner as usize].rule.result) {
            None => Token::NO_MATCH,
            Some(Yield::Skip) if is_settled => LAYOUT,
            Some(Yield::Token(terminal))
                if (is_settled && self.scanning == Scanning::Longest)
                    || (is_settled
                        && self.scanning == Scanning::Tied
                        && (matched.len() == 1 || entries[matched[0] as usize].rule.rank() == 0))
                    || (are_tokens && rivals.len() == 1) =>
            {
                terminal
            }
            Some(_) => SymbolId(DOUBTFUL + self.states.len() as u32),
        };
        let matched = matched.iter().map(|&entry| (entry, machines.lookahead(entry, &key.0))).collect();
        let (state, key) = (self.transitions.len() as u32, Arc::new(key));
        self.transitions.resize(self.transitions.len() + ROW, UNKNOWN);
        self.symbols.push(symbol);
        self.thread_count += key.0.len();
        self.by_key.insert(key.clone(), state);
        self.states.push(State { key, matched, rivals: if are_tokens { rivals } else { SmallVec::new() } });
        state
    }

    fn forget(&mut self) {
        let modes = self.vocabulary.modes.len();
        self.transitions = vec![UNKNOWN; ROW * modes];
        self.symbols.truncate(modes);
        self.states.truncate(modes);
        self.by_key.clear();
        self.thread_count = 0;
    }
}
