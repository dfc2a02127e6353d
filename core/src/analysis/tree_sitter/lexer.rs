//! tree-sitter's lexer. It looks only for the tokens that a state allows, on an automaton that is built as texts need it.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::keywords::Keywords;
use super::patterns::{Done, Letter, Patterns, Position};
use crate::notation::tree_sitter::{Lexicon, Rule, SymbolNumber};
use crate::source::Result;
use crate::support::Interner;

#[derive(Clone, Copy, Debug)]
pub struct Lexeme {
    pub terminal: SymbolNumber,
    pub start: u32,
    pub end: u32,
    /// Whether it has been read as a word, which it may be after all.
    pub is_keyword: bool,
}

/// The states in which the lexer begins where some tokens are allowed.
#[derive(Clone, Copy)]
pub struct Mode {
    tokens: u32,
    stand_ins: u32,
}

#[derive(Clone)]
pub struct Lexer {
    pub lexicon: Lexicon,
    patterns: Patterns,
    keywords: Keywords,
    /// The first state has no nodes.
    states: Interner<Position>,
    done: Vec<Option<Done>>,
    /// Each move that has been asked for, and whether it only skips.
    moves: FxHashMap<(u32, Letter), Option<(u32, bool)>>,
    ascii: Vec<Letter>,
    modes: FxHashMap<FixedBitSet, Mode>,
    keyword_start: u32,
}

impl Lexer {
    /// An `earlier` lexer only saves work.
    pub fn new(lexicon: &Lexicon, earlier: Option<&Self>) -> Result<Self> {
        let patterns = Patterns::new(lexicon)?;
        let rivalries = earlier.map(|old| old.keywords.rivalries.carried(&old.lexicon, lexicon));
        let mut lexer = Self {
            lexicon: lexicon.clone(),
            keywords: Keywords::new(&patterns, lexicon, rivalries.unwrap_or_default()),
            ascii: (0..128).map(|byte| patterns.letter(char::from(byte))).collect(),
            patterns,
            states: Interner::beginning_with(Vec::new()),
            done: vec![None],
            moves: FxHashMap::default(),
            modes: FxHashMap::default(),
            keyword_start: 0,
        };
        lexer.keyword_start = lexer.start(&lexer.keywords.all.clone(), |patterns| &patterns.starts);
        Ok(lexer)
    }

    fn start(&mut self, terminals: &FixedBitSet, starts: fn(&Patterns) -> &[Option<u32>]) -> u32 {
        let starts = starts(&self.patterns);
        self.state(self.patterns.position(terminals.ones().filter_map(|terminal| *starts.get(terminal)?)))
    }

    fn state(&mut self, position: Position) -> u32 {
        let state = self.states.number(position);
        if state as usize == self.done.len() {
            self.done.push(self.patterns.done(&self.states[state]).first().copied());
        }
        state
    }

    pub fn mode(&mut self, allowed: &FixedBitSet) -> Mode {
        if let Some(&known) = self.modes.get(allowed) {
            return known;
        }
        let wanted = self.keywords.with_word(&self.patterns, allowed);
        let tokens = self.start(&wanted, |patterns| &patterns.starts);
        let mode = Mode { tokens, stand_ins: self.start(allowed, |patterns| &patterns.stand_ins) };
        self.modes.insert(allowed.clone(), mode);
        mode
    }

    /// The next token, or the byte at which none matches. A word is a keyword if that `is_wanted`.
    pub fn next(
        &mut self,
        mode: Mode,
        text: &str,
        offset: usize,
        is_wanted: &dyn Fn(SymbolNumber) -> bool,
    ) -> Result<Lexeme, usize> {
        // As the external scanner would be, its stand-ins are asked first.
        if let Ok(lexeme) = self.run(mode.stand_ins, text, offset) {
            return Ok(lexeme);
        }
        let word = self.run(mode.tokens, text, offset)?;
        if Some(word.terminal) == self.lexicon.word
            && let Ok(keyword) = self.run(self.keyword_start, text, word.start as usize)
            && keyword.end == word.end
            && is_wanted(keyword.terminal)
        {
            return Ok(Lexeme { terminal: keyword.terminal, is_keyword: true, ..word });
        }
        Ok(word)
    }

    /// What stands at a byte where nothing is allowed: a word or a fixed text, or else any token that is not immediate.
    pub fn any(&mut self, text: &str, offset: usize) -> Option<Lexeme> {
        let (mut plain, mut other) = (FixedBitSet::new(), FixedBitSet::new());
        plain.extend([SymbolNumber::END].into_iter().chain(self.lexicon.word).map(SymbolNumber::index));
        for (number, terminal) in self.lexicon.terminals.iter().enumerate() {
            match terminal.token.as_ref().map(Rule::unwrapped) {
                Some((_, Rule::String(_))) => plain.grow_and_insert(number),
                Some(_) if !terminal.is_immediate() => other.grow_and_insert(number),
                _ => {}
            }
        }
        [plain, other].iter().find_map(|allowed| {
            let mode = Mode { stand_ins: 0, ..self.mode(allowed) };
            self.next(mode, text, offset, &|_| true)
                .ok()
                .filter(|own| own.end > own.start || offset == text.len())
        })
    }

    fn run(&mut self, mut state: u32, text: &str, offset: usize) -> Result<Lexeme, usize> {
        let (mut start, mut end, mut found, mut only_skips) = (offset, offset, None, true);
        let mut characters = text[offset..].chars();
        loop {
            found = self.done[state as usize].map(|done| (done.terminal, end)).or(found);
            let Some(character) = characters.next() else {
                if only_skips && self.patterns.is_end(&self.states[state]) {
                    found = Some((SymbolNumber::END, end));
                }
                break;
            };
            let letter = self
                .ascii
                .get(character as usize)
                .copied()
                .unwrap_or_else(|| self.patterns.letter(character));
            let known = self.moves.get(&(state, letter)).copied();
            let Some((target, skips)) = known.unwrap_or_else(|| self.find_move(state, letter)) else { break };
            (state, end) = (target, end + character.len_utf8());
            only_skips &= skips;
            if skips {
                start = end;
            }
        }
        let (terminal, end) = found.ok_or(start)?;
        Ok(Lexeme { terminal, start: start.min(end) as u32, end: end as u32, is_keyword: false })
    }

    #[cold]
    fn find_move(&mut self, state: u32, letter: Letter) -> Option<(u32, bool)> {
        let (position, done) = (&self.states[state], self.done[state as usize]);
        let next = self.patterns.step(position, letter);
        let next = next.filter(|next| done.is_none_or(|done| self.patterns.goes_on(position, done, next)));
        let found = next.map(|next| (self.state(next.target), next.is_separator));
        self.moves.insert((state, letter), found);
        found
    }
}
