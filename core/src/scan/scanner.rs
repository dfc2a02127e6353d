//! The scanner. It runs its automaton until that is stuck, and the cell that it stops at says what the token is.
//! Where more than the longest match matters, the token is *doubtful*, and the caller looks at all the matches.

use super::AddedLiterals;
use super::machines::Thread;
use super::situation::{Phase, Situation};
use super::states::{ROW, STAYS, STOPS, State, States, UNKNOWN, UNLEARNED};
use super::tails::{SPACING, Tail, Tails};
use super::token::{DOUBTFUL, LAYOUT, Match, Tie, Token, is_inside_character};
use super::vocabulary::{ADDED, Entry, Vocabulary};
use crate::cfg::{Lexicon, SymbolId, Variables};
use crate::grammar::{Moment, Scanning, Yield};
use crate::source::Result;

/// How many empty matches may follow one another. More would go round in their modes for ever.
const MAX_EMPTY: usize = 10_000;

#[derive(Clone, Debug)]
pub struct Scanner {
    pub vocabulary: Vocabulary,
    /// Only [`Self::matches`] finds these. They win every tie.
    pub added: AddedLiterals,
    /// The most bytes that were looked at from one place, where more than the byte after a token was.
    pub horizon: usize,
    /// Whether any token can be doubtful.
    has_doubts: bool,
    states: States,
    tails: Tails,
    /// By mode and byte: whether that can be skipped without the automaton.
    blanks: Vec<[bool; 256]>,
    /// Those of the current mode.
    is_blank: [bool; 256],
    modes: Vec<usize>,
    variables: Variables,
    /// The situations that it may be in, unless that is just one and plain. Then every token is doubtful.
    unusual: Vec<Situation>,
    /// The start state of the current mode.
    start: u32,
    /// The end of the last match that was taken, and how many empty ones were taken there.
    standstill: (usize, usize),
}

impl Scanner {
    pub fn new(lexicon: &Lexicon, openers: &[SymbolId]) -> Result<Self> {
        let vocabulary = Vocabulary::new(lexicon, openers)?;
        let states = States::new(&vocabulary, lexicon);
        let blanks: Vec<_> = states
            .all
            .iter()
            .map(|start| blanks(&vocabulary, &start.key.threads, lexicon.scanning))
            .collect();
        Ok(Self {
            is_blank: blanks[0],
            blanks,
            has_doubts: lexicon.scanning != Scanning::Longest
                || vocabulary.sees_end
                || vocabulary.entries.iter().any(|entry| !entry.is_plain),
            states,
            tails: Tails::default(),
            modes: vec![0],
            variables: None,
            unusual: Vec::new(),
            start: 0,
            standstill: (0, 0),
            horizon: 0,
            added: AddedLiterals::default(),
            vocabulary,
        })
    }

    /// Must be called before it scans another text than the last.
    pub fn begin_text(&mut self) {
        self.tails = Tails::default();
        self.standstill = (0, 0);
    }

    /// The stack of modes, with the current one last.
    pub fn modes(&self) -> &[usize] {
        &self.modes
    }

    /// Puts it in one plain situation, with the variables that it has.
    pub fn set_modes(&mut self, modes: &[usize]) {
        modes.clone_into(&mut self.modes);
        self.unusual.clear();
        self.enter_mode();
    }

    /// Whether its automaton can go on in the text without the help of the lexer's code.
    pub fn is_plain(&self) -> bool {
        self.unusual.is_empty()
    }

    pub fn situations(&self) -> Vec<Situation> {
        if self.is_plain() {
            vec![Situation::new(self.modes.clone(), self.variables.clone())]
        } else {
            self.unusual.clone()
        }
    }

    /// The same without a copy. It must get some again before it goes on.
    pub fn take_situations(&mut self) -> Vec<Situation> {
        if !self.is_plain() {
            return std::mem::take(&mut self.unusual);
        }
        vec![Situation::new(std::mem::replace(&mut self.modes, vec![0]), self.variables.take())]
    }

    /// None stands for the one at the start of a text.
    pub fn set_situations(&mut self, mut all: Vec<Situation>) {
        let has_code = |moment| self.vocabulary.entry_at(moment).is_some();
        if all.is_empty() {
            let phase = if has_code(Moment::Start) { Phase::New } else { Phase::Reading };
            all.push(Situation { phase, ..Situation::new(vec![0], None) });
        }
        if all.len() == 1
            && let Some(only) = all.pop_if(|only| only.is_plain() && !has_code(Moment::Entry))
        {
            (self.modes, self.variables) = (only.modes, only.variables);
        }
        self.unusual = all;
        self.enter_mode();
    }

    /// Makes a match's changes of mode.
    pub fn take(&mut self, found: &Match) {
        let (end, count) = self.standstill;
        self.standstill = (found.end, if found.end == end { count + 1 } else { 0 });
        self.vocabulary.switch(found.entry, &mut self.modes);
        self.enter_mode();
    }

    fn enter_mode(&mut self) {
        let mode =
            if self.is_plain() { self.modes[self.modes.len() - 1] } else { self.vocabulary.modes.len() };
        if self.start as usize != mode * ROW {
            (self.start, self.is_blank) = ((mode * ROW) as u32, self.blanks[mode]);
        }
    }

    /// The first token at or after `start`.
    #[inline(always)]
    pub fn next(&mut self, text: &[u8], mut start: usize) -> Token {
        loop {
            while text.get(start).is_some_and(|&byte| self.is_blank[byte as usize]) {
                start += 1;
            }
            let (mut symbol, _, mut end) = self.run(text, start);
            if symbol.0 > LAYOUT.0 {
                (symbol, end) = self.next_slowly(text, start);
            }
            if symbol != LAYOUT {
                return Token { symbol, start: start as u32, end: end as u32 };
            }
            start = end;
        }
    }

    /// Where a long walk has been, it reports no match at once. The caller then walks, which uses what was remembered.
    #[inline(always)]
    fn run(&self, text: &[u8], start: usize) -> (SymbolId, u32, usize) {
        if start < self.tails.reach {
            return (Token::NO_MATCH, self.start, start);
        }
        self.states.run(self.start, text, start)
    }

    #[cold]
    fn next_slowly(&mut self, text: &[u8], start: usize) -> (SymbolId, usize) {
        match self.run_learning(text, start) {
            (Token::NO_MATCH, ..) => self.back_up(text, start),
            (symbol, _, end) => (symbol, end),
        }
    }

    /// Like [`Self::run`], but it computes the cells that it lacks.
    fn run_learning(&mut self, text: &[u8], start: usize) -> (SymbolId, u32, usize) {
        let (mut symbol, mut state, mut end) = self.run(text, start);
        while symbol == UNLEARNED {
            if let next @ ..STAYS = self.states.learn(&self.vocabulary, state, text[end]) {
                (state, end) = (next, end + 1);
            }
            (symbol, state, end) = self.states.run(state, text, end);
        }
        (symbol, state, end)
    }

    /// The longest match, when the automaton has run past it, or may.
    fn back_up(&mut self, text: &[u8], start: usize) -> (SymbolId, usize) {
        if self.has_doubts || !self.is_plain() {
            return (SymbolId(DOUBTFUL), start);
        }
        let mut found = (if start == text.len() { SymbolId::END } else { Token::NO_MATCH }, start);
        self.walk(text, start, |_, state, end| {
            if state.symbol != Token::NO_MATCH {
                found = (state.symbol, end);
            }
        });
        if is_inside_character(text, found.1) { (SymbolId(DOUBTFUL), start) } else { found }
    }

    /// The byte at which the automaton gets stuck, or the end of the text.
    pub fn reach(&mut self, text: &[u8], start: usize) -> usize {
        self.walk(text, start, |_, _, _| ())
    }

    /// Visits the states in which a match may end, each with the offset after it. Returns its reach.
    fn walk(
        &mut self,
        text: &[u8],
        start: usize,
        mut visit: impl FnMut(&Vocabulary, &State, usize),
    ) -> usize {
        let Self { states, vocabulary, tails, .. } = self;
        let (mut state, mut end, mut tail) = (self.start, start, None);
        while let Some(&byte) = text.get(end).filter(|_| tail.is_none()) {
            let cell = match states.cells[state as usize + byte as usize] {
                UNKNOWN => states.learn(vocabulary, state, byte),
                known => known,
            };
            if cell >= STOPS {
                break;
            }
            (state, end) = (cell & !STAYS, end + 1);
            let own = &states.all[state as usize / ROW];
            if !own.matched.is_empty() || end == text.len() {
                visit(vocabulary, own, end);
            }
            if end % SPACING == 0 {
                tail = tails.get(states, state, end).cloned();
            }
        }
        for &(number, end) in tail.iter().flat_map(|tail| &*tail.stops) {
            visit(vocabulary, &states.all[number], end);
        }
        let reach = tail.as_ref().map_or(end, |tail| tail.reach);
        if end - start > 2 * SPACING {
            let tail = tail.unwrap_or(Tail { stops: [].into(), reach });
            tails.record((states, vocabulary), self.start, text, (start, end), tail);
        }
        self.horizon = self.horizon.max(text.len().min(reach + 1) - start);
        reach
    }

    /// That of a doubtful token, if it has one.
    #[inline]
    pub fn tie(&self, token: Token) -> Option<&Tie> {
        self.states.ties.get(token.symbol.0.wrapping_sub(DOUBTFUL + 1) as usize)
    }

    /// The longest match at a place, if it needs no check and no other can count.
    pub fn only_match(&mut self, text: &[u8], start: usize) -> Option<Match> {
        if self.states.scanning != Scanning::Longest
            || self.vocabulary.has_intruders
            || !self.added.is_empty()
        {
            return None;
        }
        let (_, state, end) = self.run_learning(text, start);
        let &(entry, _) =
            self.states.all[state as usize / ROW].matched.first().filter(|_| end < text.len())?;
        let Entry { rule, is_unconditional, .. } = self.vocabulary.entry(entry);
        is_unconditional.then_some(Match { entry, result: rule.result, end, reach: end })
    }

    /// The matches at a place: the longest first, and of one length in the order in which they win ties. Those that
    /// no scanner of its kind could take may be missing. One is only empty at the end of the text, or if its rule may be.
    pub fn matches(&mut self, text: &[u8], start: usize, found: &mut Vec<Match>) {
        found.clear();
        let mut visit = |vocabulary: &Vocabulary, State { key, matched, .. }: &State, reach: usize| {
            let mut add = |entry: u32| {
                if let Some(end) = vocabulary.end(entry, text, start, reach) {
                    found.push(Match { entry, result: vocabulary.entry(entry).rule.result, end, reach });
                }
            };
            for (entry, lookahead) in matched {
                if !lookahead.forbids(&text[reach..]) {
                    add(*entry);
                }
            }
            if reach == text.len() {
                vocabulary.machines.matched(&vocabulary.machines.step(&key.threads, None)).for_each(add);
            }
        };
        if start == text.len() {
            visit(&self.vocabulary, &self.states.all[self.start as usize / ROW], start);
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
        if found.is_empty() && start < text.len() && self.standstill.1 < MAX_EMPTY {
            let Self { vocabulary, states, .. } = self;
            for entry in vocabulary.machines.matched(&states.all[self.start as usize / ROW].key.threads) {
                let rule = &vocabulary.entry(entry).rule;
                if rule.may_be_empty() {
                    found.push(Match { entry, result: rule.result, end: start, reach: start });
                }
            }
        }
        found.sort_unstable_by_key(|found| {
            (std::cmp::Reverse(found.reach), found.entry != ADDED, found.entry)
        });
    }
}

/// The white space that is plain layout by itself, and begins nothing but more of the same layout.
fn blanks(vocabulary: &Vocabulary, start: &[Thread], scanning: Scanning) -> [bool; 256] {
    let machines = &vocabulary.machines;
    // Under `longest`, the matches that lose a tie are of no account.
    let rivals = if scanning == Scanning::Longest && !vocabulary.has_intruders { 1 } else { usize::MAX };
    let is_blank = |byte: u8| {
        let threads = machines.step(start, Some(byte));
        let is_skipped =
            |entry| vocabulary.entry(entry).is_plain && vocabulary.entry(entry).rule.result == Yield::Skip;
        let begins_again = |next: u8| {
            let further = machines.step(&threads, Some(next));
            further.is_empty() || (further == threads && machines.step(start, Some(next)) == threads)
        };
        machines.matched(&threads).next().is_some()
            && machines.matched(&threads).take(rivals).all(is_skipped)
            && machines.step(&threads, None).is_empty()
            && machines.byte_ranges(&threads).into_iter().flatten().all(begins_again)
    };
    std::array::from_fn(|byte| (byte as u8).is_ascii_whitespace() && is_blank(byte as u8))
}
