//! The tokens ahead of a parse. Where its stacks would choose among several readings, all of those are kept.

use std::ops::Range;

use super::memo::Stop;
use crate::cfg::SymbolId;
use crate::grammar::{Scanning, Yield};
use crate::parse::{Means, Parser};
use crate::scan::{Match, Token};
use crate::source::Result;
use crate::support::id;

/// A stack of modes is looked for among this many.
const RECENT_MODES: usize = 32;

id! {
    ReadingId
}

/// One way to read the next token.
#[derive(Clone, Copy)]
pub struct Reading {
    pub terminal: SymbolId,
    /// The byte after it, and the number of the modes there. `None` if it stands for the terminal at any place.
    pub after: Option<(u32, u32)>,
    /// Whether a stack that shifts it would keep a shorter reading from the other stacks.
    pub excludes_others: bool,
}

/// Where a token has ended.
struct Place {
    modes: u32,
    /// `None` if they cannot be told without the stacks.
    readings: Option<Range<u32>>,
}

#[derive(Default)]
pub struct Upcoming {
    readings: Vec<Reading>,
    places: Vec<Place>,
    /// By byte from `origin` on: the number of a place.
    by_offset: Vec<Option<u32>>,
    origin: u32,
    /// Those that stand for a terminal at any place.
    unplaced: Vec<ReadingId>,
    /// The stacks of modes that were met.
    modes: Vec<Vec<usize>>,
    matches: Vec<Match>,
    /// The start of the last token that was read.
    pub furthest: u32,
}

impl Upcoming {
    /// Forgets all, and will not be asked about the text before a byte.
    pub fn begin_at(&mut self, origin: u32) {
        self.readings.clear();
        self.places.clear();
        self.by_offset.clear();
        self.unplaced.clear();
        self.origin = origin;
    }

    pub fn reading(&self, id: ReadingId) -> Reading {
        self.readings[id.index()]
    }

    /// A token that the parse has settled, with the modes after it.
    pub fn settled(&mut self, token: Token, modes: &[usize]) -> ReadingId {
        let after = Some((token.end, self.number_of(modes)));
        self.add(Reading { terminal: token.symbol, after, excludes_others: false })
    }

    /// A terminal at any place.
    pub fn unplaced(&mut self, terminal: SymbolId) -> ReadingId {
        let known = self.unplaced.iter().copied().find(|&id| self.reading(id).terminal == terminal);
        known.unwrap_or_else(|| {
            let id = self.add(Reading { terminal, after: None, excludes_others: false });
            *self.unplaced.push_mut(id)
        })
    }

    /// The readings that can follow a token. One that starts at or after `limit` is not known.
    pub fn after(
        &mut self,
        (offset, modes): (u32, u32),
        limit: u32,
        parser: &mut Parser<'_>,
        text: &[u8],
    ) -> Result<impl Iterator<Item = ReadingId> + use<>, Stop> {
        let slot = (offset - self.origin) as usize;
        if self.by_offset.len() <= slot {
            self.by_offset.resize(slot + 1, None);
        }
        let number = match self.by_offset[slot] {
            Some(known) => known,
            None => {
                let (own_modes, first) = (parser.lexer.scanner.modes().to_vec(), self.readings.len() as u32);
                parser.lexer.scanner.set_modes(&self.modes[modes as usize]);
                let start = self.read(offset as usize, parser, text);
                parser.lexer.scanner.set_modes(&own_modes);
                let readings =
                    start?.filter(|&start| start < limit).map(|_| first..self.readings.len() as u32);
                self.places.push(Place { modes, readings });
                *self.by_offset[slot].insert(self.places.len() as u32 - 1)
            }
        };
        let place = &self.places[number as usize];
        let readings = place.readings.clone().filter(|_| place.modes == modes);
        Ok(readings.ok_or(Stop::Unknown)?.map(ReadingId))
    }

    /// Adds the readings of the next token, and returns its start if they can be told.
    fn read(&mut self, mut offset: usize, parser: &mut Parser<'_>, text: &[u8]) -> Result<Option<u32>> {
        let (means, lexer) =
            (Means { catalog: parser.table.catalog, budget: parser.budget }, &mut *parser.lexer);
        let (start, scanning) = loop {
            let token = lexer.scanner.next(text, offset);
            self.furthest = self.furthest.max(token.start);
            if token.is_terminal() {
                self.settled(token, lexer.scanner.modes());
                return Ok(Some(token.start));
            }
            if token.start as usize == text.len() {
                if lexer.lexicon.has_code() {
                    return Ok(None);
                }
                self.settled(Token { symbol: SymbolId::END, ..token }, lexer.scanner.modes());
                return Ok(Some(token.start));
            }
            lexer.candidates(text, token.start as usize, &mut self.matches, means)?;
            let is_hole = |found: &Match| lexer.scanner.vocabulary.entry(found.entry).rule.is_hole;
            if self.matches.iter().any(is_hole) {
                self.matches.retain(is_hole);
                break (token.start, Scanning::None);
            }
            match self.matches.first() {
                Some(first) if lexer.scanner.vocabulary.needs_evaluation(first, text) => return Ok(None),
                Some(first) if matches!(first.result, Yield::Skip | Yield::More) => {
                    lexer.scanner.take(first);
                    offset = first.end;
                }
                Some(_) => break (token.start, lexer.lexicon.scanning),
                None => return Ok(Some(token.start)),
            }
        };
        let longest = self.matches[0];
        let mut matches = std::mem::take(&mut self.matches);
        match scanning {
            Scanning::Longest => matches.truncate(1),
            Scanning::Tied => matches.retain(|found| found.reach == longest.reach),
            Scanning::Contextual => keep_longest_of_each(&mut matches),
            Scanning::None => {}
        }
        let is_plain_token = |found: &Match| {
            let scan = lexer.scanner.vocabulary.entry(found.entry).rule.scan.as_ref();
            found.result.token().is_some() && scan.is_none_or(|scan| scan.switches.is_empty())
        };
        let is_told = matches.len() == 1 || matches.iter().all(is_plain_token);
        lexer.scanner.take(&longest);
        let (modes, shortest) = (self.number_of(lexer.scanner.modes()), matches[matches.len() - 1].reach);
        for found in &matches {
            if let Yield::Token(terminal) = found.result {
                let excludes_others = scanning == Scanning::Contextual && found.reach > shortest;
                self.add(Reading { terminal, after: Some((found.end as u32, modes)), excludes_others });
            }
        }
        self.matches = matches;
        Ok(is_told.then_some(start))
    }

    fn add(&mut self, reading: Reading) -> ReadingId {
        self.readings.push(reading);
        ReadingId::new(self.readings.len() - 1)
    }

    pub fn number_of(&mut self, modes: &[usize]) -> u32 {
        let recent = self.modes.len().saturating_sub(RECENT_MODES);
        let known = self.modes[recent..].iter().position(|other| other == modes).map(|at| recent + at);
        known.unwrap_or_else(|| {
            self.modes.push(modes.to_vec());
            self.modes.len() - 1
        }) as u32
    }
}

/// The matches must be the longest first.
fn keep_longest_of_each(matches: &mut Vec<Match>) {
    let mut seen = Vec::new();
    matches.retain(|found| {
        let is_new = !seen.contains(&found.entry);
        if is_new {
            seen.push(found.entry);
        }
        is_new
    });
}
