//! The scanner's byte automaton, whose transitions are computed on first use.
//!
//! Where a state cannot take a byte, its cell for that byte says what the token is. So a follow restriction that one
//! byte settles costs nothing, and a module pays for contexts and modes only at the tokens that need them.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::machines::Thread;
use super::runs::Run;
use super::token::{DOUBTFUL, LAYOUT, Tie, Token, continues_character};
use super::vocabulary::{Entry, Vocabulary};
use crate::cfg::{Lexicon, Lookahead, SymbolId};
use crate::grammar::{Scanning, Yield};

/// A state is the offset of its row of cells. The first states are the starts of the modes, and then one in which
/// nothing matches.
/// A row is a cache line longer than it must be, or the cells for letters would compete for a few sets of the cache.
pub const ROW: usize = 256 + 16;
/// A cell is the next state, or one of these: with the same state, with a token's symbol, or alone.
pub const STAYS: u32 = 1 << 30;
pub const STOPS: u32 = 1 << 31;
pub const UNKNOWN: u32 = u32::MAX;
/// The symbol at a cell that is [`UNKNOWN`].
pub const UNLEARNED: SymbolId = SymbolId(UNKNOWN - STOPS);
/// Past this many states, or threads in them, the automaton is forgotten and grows anew.
const MAX_STATES: usize = 20_000;
const MAX_THREADS: usize = 4 << 20;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Key {
    pub threads: Box<[Thread]>,
    /// The machines that have matched a shorter text, as far as those matter.
    shorter: SmallVec<[u32; 4]>,
    /// What would still show the text to be one that only layout may begin with. `None` if that is shown.
    layout_only: Option<Lookahead>,
}

#[derive(Clone, Debug)]
pub struct State {
    pub key: Arc<Key>,
    /// The machines that end here, each with what may not follow.
    pub matched: Vec<(u32, Lookahead)>,
    /// What a token is that ends here, where what follows is not known.
    pub symbol: SymbolId,
}

#[derive(Clone, Debug)]
pub struct States {
    pub cells: Vec<u32>,
    pub all: Vec<State>,
    /// By state, for those that have a cell that [`STAYS`].
    pub runs: Vec<Run>,
    pub ties: Vec<Tie>,
    /// How often the automaton has been forgotten.
    pub generation: u32,
    pub scanning: Scanning,
    /// Whether every token is to be doubtful.
    doubts_all: bool,
    by_key: FxHashMap<Arc<Key>, u32>,
    by_tie: FxHashMap<Tie, u32>,
    thread_count: usize,
}

impl States {
    pub fn new(vocabulary: &Vocabulary, lexicon: &Lexicon) -> Self {
        let modes = vocabulary.modes.len();
        let start = |mode| State {
            key: Arc::new(Key {
                threads: if mode < modes { vocabulary.start(mode).into() } else { [].into() },
                shorter: SmallVec::new(),
                layout_only: Some(lexicon.after_layout.clone()),
            }),
            // A token is never empty.
            matched: Vec::new(),
            symbol: Token::NO_MATCH,
        };
        Self {
            cells: vec![UNKNOWN; ROW * (modes + 1)],
            all: (0..=modes).map(start).collect(),
            runs: vec![Run::default(); modes + 1],
            ties: Vec::new(),
            generation: 0,
            scanning: lexicon.scanning,
            doubts_all: lexicon.is_inner,
            by_key: FxHashMap::default(),
            by_tie: FxHashMap::default(),
            thread_count: 0,
        }
    }

    /// Runs from a state and an offset. Gives the symbol at which it stops, the state there, and the offset.
    #[inline(always)]
    pub fn run(&self, mut state: u32, text: &[u8], mut at: usize) -> (SymbolId, u32, usize) {
        let cells = &self.cells[..];
        while let Some(&byte) = text.get(at) {
            match cells[state as usize + byte as usize] {
                next @ ..STAYS => (state, at) = (next, at + 1),
                cell @ STOPS.. => return (SymbolId(cell - STOPS), state, at),
                _ => at = self.runs[state as usize / ROW].end(text, at + 1),
            }
        }
        (self.all[state as usize / ROW].symbol, state, at)
    }

    /// Computes a cell. Unless that [`STOPS`], all earlier states may be gone.
    #[cold]
    pub fn learn(&mut self, vocabulary: &Vocabulary, state: u32, byte: u8) -> u32 {
        let number = state as usize / ROW;
        let key = self.successor(vocabulary, number, byte);
        let cell = match self.by_key.get(&key) {
            _ if key.threads.is_empty() => STOPS | self.symbol(vocabulary, number, Some(byte)).0,
            Some(&known) if known == state && byte.is_ascii() => return self.learn_run(vocabulary, state),
            Some(&known) => known,
            None if self.all.len() > MAX_STATES || self.thread_count > MAX_THREADS => {
                self.forget(vocabulary.modes.len() + 1);
                return self.add(vocabulary, key);
            }
            None => self.add(vocabulary, key),
        };
        self.cells[state as usize + byte as usize] = cell;
        cell
    }

    /// Computes all the cells for ASCII in which a state stays, and returns one.
    fn learn_run(&mut self, vocabulary: &Vocabulary, state: u32) -> u32 {
        let number = state as usize / ROW;
        let stays = |&byte: &u8| self.successor(vocabulary, number, byte) == *self.all[number].key;
        let bytes: Vec<u8> = (0..0x80).filter(stays).collect();
        for &byte in &bytes {
            self.cells[state as usize + byte as usize] = STAYS | state;
        }
        self.runs[number] = Run::of(&bytes);
        STAYS | state
    }

    fn successor(&self, vocabulary: &Vocabulary, number: usize, byte: u8) -> Key {
        let State { key, matched, .. } = &self.all[number];
        let tries_shorter =
            matches!(self.scanning, Scanning::Contextual | Scanning::None) && !self.doubts_all;
        let mut shorter = key.shorter.clone();
        for (entry, lookahead) in matched {
            if (tries_shorter || vocabulary.entry(*entry).is_opener)
                && vocabulary.may_end_before(*entry, lookahead, Some(byte)) != Some(false)
                && let Err(place) = shorter.binary_search(entry)
            {
                shorter.insert(place, *entry);
            }
        }
        Key {
            threads: vocabulary.machines.step(&key.threads, Some(byte)).into(),
            shorter,
            layout_only: key.layout_only.as_ref().and_then(|rest| rest.after(byte)),
        }
    }

    /// What a token is that ends in a state, before a byte if that is known.
    fn symbol(&mut self, vocabulary: &Vocabulary, number: usize, next: Option<u8>) -> SymbolId {
        let State { key, matched, .. } = &self.all[number];
        let (mut whole, mut is_sure): (SmallVec<[&Entry; 4]>, _) = (SmallVec::new(), true);
        for (entry, lookahead) in matched {
            let may_end = vocabulary.may_end_before(*entry, lookahead, next);
            if may_end != Some(false) {
                // Under `longest`, those that lose the tie are of no account.
                is_sure &= may_end.is_some() || (self.scanning == Scanning::Longest && !whole.is_empty());
                whole.push(vocabulary.entry(*entry));
            }
        }
        let Some(winner) = whole.first() else { return Token::NO_MATCH };
        let shorter = || key.shorter.iter().map(|&entry| vocabulary.entry(entry));
        let involved = || whole.iter().copied().chain(shorter());
        if !is_sure || next.is_some_and(continues_character) || involved().any(|entry| entry.is_opener) {
            return SymbolId(DOUBTFUL);
        }
        let Yield::Token(terminal) = winner.rule.result else { return LAYOUT };
        let may_be_token = key.layout_only.as_ref().is_some_and(|rest| rest.allows(next) == Some(true));
        match self.scanning {
            _ if self.doubts_all || !may_be_token => return SymbolId(DOUBTFUL),
            Scanning::Longest => return terminal,
            Scanning::Tied if whole.len() == 1 || winner.rule.rank() == 0 => return terminal,
            Scanning::Tied => return SymbolId(DOUBTFUL),
            Scanning::Contextual | Scanning::None => {}
        }
        let mut tie = Tie { terminals: SmallVec::new(), whole: 0 };
        for (at, entry) in involved().enumerate() {
            let Some(terminal) = entry.rule.terminal().filter(|_| entry.is_simple) else {
                return SymbolId(DOUBTFUL);
            };
            if !tie.terminals.contains(&terminal) {
                tie.terminals.push(terminal);
                tie.whole += usize::from(at < whole.len());
            } else if at >= whole.len() && self.scanning == Scanning::None {
                // One terminal in several lengths.
                return SymbolId(DOUBTFUL);
            }
        }
        if tie.terminals.len() == 1 {
            return terminal;
        }
        let number = self.by_tie.entry(tie).or_insert_with_key(|tie| {
            self.ties.push(tie.clone());
            self.ties.len() as u32
        });
        SymbolId(DOUBTFUL + *number)
    }

    fn add(&mut self, vocabulary: &Vocabulary, key: Key) -> u32 {
        let (machines, state, key) = (&vocabulary.machines, self.cells.len() as u32, Arc::new(key));
        let matched =
            machines.matched(&key.threads).map(|entry| (entry, machines.lookahead(entry, &key.threads)));
        let matched = matched.collect();
        self.cells.resize(self.cells.len() + ROW, UNKNOWN);
        self.runs.push(Run::default());
        self.thread_count += key.threads.len();
        self.by_key.insert(key.clone(), state);
        // Only `\z` takes the end of the text.
        let waits_for_end = vocabulary.sees_end && !machines.step(&key.threads, None).is_empty();
        self.all.push(State { key, matched, symbol: SymbolId(DOUBTFUL) });
        if !waits_for_end {
            let number = self.all.len() - 1;
            self.all[number].symbol = self.symbol(vocabulary, number, None);
        }
        state
    }

    fn forget(&mut self, starts: usize) {
        self.cells = vec![UNKNOWN; ROW * starts];
        self.all.truncate(starts);
        self.runs.truncate(starts);
        self.by_key.clear();
        self.thread_count = 0;
        self.generation += 1;
    }
}
