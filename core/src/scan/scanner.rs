//! The longest-match scanner: a byte automaton whose transitions are computed on first use.
//! It runs until it is stuck, and only goes back over a token if it did not stop at the end of one.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::machines::{Machines, Thread};
use crate::grammar::{Lexicon, SymbolId};
use crate::source::Result;

/// A state is the offset of its row of transitions.
const ROW: usize = 256;
const START: u32 = 0;
const STUCK: u32 = u32::MAX - 1;
const UNKNOWN: u32 = u32::MAX;
/// Past this many states, or threads in them, the automaton is forgotten and grows anew.
const MAX_STATES: usize = 20_000;
const MAX_THREADS: usize = 4 << 20;
const LAYOUT: SymbolId = SymbolId(u32::MAX - 1);

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub symbol: SymbolId,
    pub start: u32,
    pub end: u32,
}

impl Token {
    /// The symbol of an empty token at a place where nothing matches.
    pub const NO_MATCH: SymbolId = SymbolId(u32::MAX);
}

#[derive(Clone, Debug)]
pub struct Scanner {
    pub lexicon: Lexicon,
    machines: Machines,
    transitions: Vec<u32>,
    /// By state: what a token that ends there is.
    symbols: Vec<SymbolId>,
    states: Vec<Arc<[Thread]>>,
    by_threads: FxHashMap<Arc<[Thread]>, u32>,
    thread_count: usize,
    /// The bytes that are layout all by themselves and begin nothing else.
    is_blank: [bool; 256],
}

impl Scanner {
    pub fn new(lexicon: &Lexicon) -> Result<Self> {
        let machines = Machines::new(lexicon)?;
        let start = machines.start();
        let is_blank = |byte: u8| {
            byte.is_ascii_whitespace() && machines.is_finished_layout(&machines.step(&start, byte))
        };
        Ok(Self {
            lexicon: lexicon.clone(),
            is_blank: std::array::from_fn(|byte| is_blank(byte as u8)),
            machines,
            transitions: vec![UNKNOWN; ROW],
            // A token is never empty.
            symbols: vec![Token::NO_MATCH],
            states: vec![start.into()],
            by_threads: FxHashMap::default(),
            thread_count: 0,
        })
    }

    /// The first token at or after `start`.
    #[inline(always)]
    pub fn next(&mut self, text: &[u8], mut start: usize) -> Token {
        loop {
            while text.get(start).is_some_and(|&byte| self.is_blank[byte as usize]) {
                start += 1;
            }
            let (mut state, mut end) = (START, start);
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
                (symbol, end) = self.back_up(text, start, end);
            }
            if symbol != LAYOUT {
                return Token { symbol, start: start as u32, end: end as u32 };
            }
            start = end;
        }
    }

    /// The longest match inside `start..stuck`.
    #[cold]
    fn back_up(&mut self, text: &[u8], start: usize, stuck: usize) -> (SymbolId, usize) {
        let mut found = (if start == text.len() { SymbolId::END } else { Token::NO_MATCH }, start);
        let mut state = START;
        for (end, &byte) in (start + 1..).zip(&text[start..stuck]) {
            state = match self.transitions[state as usize + byte as usize] {
                UNKNOWN => self.learn(state, byte),
                next => next,
            };
            match self.symbols[state as usize / ROW] {
                Token::NO_MATCH => {}
                symbol => found = (symbol, end),
            }
        }
        found
    }

    /// Computes a transition. Unless the result is `STUCK`, all earlier states may be gone.
    #[cold]
    fn learn(&mut self, state: u32, byte: u8) -> u32 {
        let threads = self.machines.step(&self.states[state as usize / ROW], byte);
        let known = if threads.is_empty() { Some(STUCK) } else { self.by_threads.get(&threads[..]).copied() };
        if known.is_none() && (self.states.len() > MAX_STATES || self.thread_count > MAX_THREADS) {
            self.forget();
            return self.add(threads.into());
        }
        let next = known.unwrap_or_else(|| self.add(threads.into()));
        self.transitions[state as usize + byte as usize] = next;
        next
    }

    fn add(&mut self, threads: Arc<[Thread]>) -> u32 {
        let state = self.transitions.len() as u32;
        self.transitions.resize(self.transitions.len() + ROW, UNKNOWN);
        self.symbols
            .push(self.machines.winner(&threads).map_or(Token::NO_MATCH, |symbol| symbol.unwrap_or(LAYOUT)));
        self.thread_count += threads.len();
        self.by_threads.insert(threads.clone(), state);
        self.states.push(threads);
        state
    }

    fn forget(&mut self) {
        self.transitions = vec![UNKNOWN; ROW];
        self.symbols.truncate(1);
        self.states.truncate(1);
        self.by_threads.clear();
        self.thread_count = 0;
    }
}
