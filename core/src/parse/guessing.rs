//! Takes the tokens of a lexer with code, and keeps its situations while the parser follows several of them.
//!
//! Only a token that some stack shifts hands its situations on. Tokens that end at one place share theirs, so there the
//! parser may go on in a way that belongs to the other token. That errs on the side of accepting.

use std::collections::BTreeMap;

use super::driver::Parse;
use super::evaluating::{MAX_IDLE, Reading};
use super::lexer::Means;
use super::stacks::VertexId;
use crate::cfg::Remark;
use crate::scan::{Match, Situation, Token};
use crate::source::Result;

#[derive(Default)]
pub struct Guesses {
    /// The lookahead and its alternatives, if they leave the lexer in different situations.
    open: Vec<Reading>,
    /// Those after the tokens that were shifted, by the ends of those.
    ahead: BTreeMap<u32, Vec<Situation>>,
    /// The furthest end of a token, and how many have come since without getting further.
    idle: (u32, usize),
}

impl Guesses {
    pub fn are_open(&self) -> bool {
        !self.open.is_empty()
    }
}

impl Parse<'_, '_> {
    /// Makes the lookahead certain by the lexer's code, with any further readings that can come next in `alternatives`.
    pub(super) fn evaluate(&mut self, first: Option<Match>, floor: Option<VertexId>) -> Result<()> {
        let means = Means { catalog: self.parser.table.catalog, budget: self.parser.budget };
        let (here, begun) = (self.lookahead.start, self.begun.take().map(|start| start as usize));
        let mut readings = self.parser.lexer.readings(self.text, (here as usize, begun), first, means)?;
        let ((furthest, idle), end) = (self.guesses.idle, readings[0].0.end);
        self.guesses.idle = if end > furthest { (end, 0) } else { (furthest, idle + 1) };
        if idle > MAX_IDLE {
            self.parser.lexer.note(Remark::Endless, None, here as usize);
            readings = vec![(Token { symbol: Token::NO_MATCH, start: here, end: here }, Vec::new())];
        }
        if readings.len() > 1 {
            let (mut possible, mut others) = (Vec::new(), Vec::new());
            for reading in readings {
                match self.can_shift(reading.0.symbol, floor)? {
                    Some(false) => others.push(reading),
                    _ => possible.push(reading),
                }
            }
            // If none can come, the error names the first.
            readings = if possible.is_empty() { others.drain(..1).collect() } else { possible };
        }
        self.lookahead = readings[0].0;
        if self.lookahead.symbol == Token::NO_MATCH && self.lookahead.start as usize == self.text.len() {
            self.begun = Some(self.lookahead.start);
        }
        self.guesses.open.clear();
        self.alternatives.extend(readings[1..].iter().map(|&(token, _)| token));
        if readings[1..].iter().all(|(_, situations)| *situations == readings[0].1) {
            self.parser.lexer.scanner.set_situations(readings.swap_remove(0).1);
        } else {
            // No one may look further ahead until it is known which is shifted.
            self.parser
                .lexer
                .scanner
                .set_situations(readings.iter().flat_map(|(_, own)| own).cloned().collect());
            self.guesses.open = readings;
        }
        Ok(())
    }

    /// Notes that a stack has shifted the lookahead or one of its alternatives.
    pub(super) fn keep_situations(&mut self, token: Token) {
        let lexer = &mut *self.parser.lexer;
        let own =
            self.guesses.open.iter().find(|(own, _)| (own.symbol, own.end) == (token.symbol, token.end));
        let all = self.guesses.ahead.entry(token.end).or_default();
        for situation in own.map_or_else(|| lexer.scanner.situations(), |(_, own)| own.clone()) {
            lexer.gather(all, situation, token.end as usize);
        }
    }

    /// Gives the lexer the situations in which the tokens that end at a place have left it.
    pub(super) fn resume_situations(&mut self, end: u32) {
        self.guesses.open.clear();
        if let Some(situations) = self.guesses.ahead.remove(&end) {
            self.parser.lexer.scanner.set_situations(situations);
        }
    }
}
