//! Settles a doubtful token, with the parser's stacks as its left context (Keynes 2007).
//!
//! A terminal can come next if some stack really shifts it. On a flat stack that is found out by playing
//! its reductions through on the side; on the graph, by making them and taking them back.

use smallvec::SmallVec;

use super::driver::Parse;
use super::lexer::Means;
use super::stacks::VertexId;
use crate::cfg::{Remark, SymbolId};
use crate::grammar::{Scanning, Yield};
use crate::scan::{Match, Token, is_inside_character};
use crate::source::Result;
use crate::table::{Action, Row};

/// Right recursion may make a long chain of reductions at every token, and hidden left recursion an endless one.
const MAX_PLAYED: usize = 64;

impl Parse<'_, '_> {
    /// Makes the lookahead certain, with any further readings in `alternatives`. With a `floor` it looks at
    /// the frames, and leaves the token doubtful if they do not tell. Says whether there is just one token.
    pub(super) fn decide(&mut self, floor: Option<VertexId>) -> Result<bool> {
        if let Some(tie) = self.parser.lexer.scanner.tie(self.lookahead) {
            let terminals = tie.terminals.clone();
            if self.are_out(&terminals[1..], floor)? {
                self.lookahead.symbol = terminals[0];
                return Ok(true);
            }
        }
        if self.prefix.is_some() {
            let Some(ends) = self.can_shift(SymbolId::END, floor)? else { return Ok(false) };
            let end = self.forest.tokens.last().map_or(self.origin, |&[_, end]| end as usize);
            self.prefix = self.prefix.map(|longest| if ends { Some(end) } else { longest });
        }
        let mut matches = std::mem::take(&mut self.matches);
        let outcome = self.choose(&mut matches, floor);
        self.matches = matches;
        outcome.map(|()| self.lookahead.is_terminal() && self.alternatives.is_empty())
    }

    /// Whether it is certain that none of some terminals can come next.
    fn are_out(&mut self, terminals: &[SymbolId], floor: Option<VertexId>) -> Result<bool> {
        for &terminal in terminals {
            if self.can_shift(terminal, floor)? != Some(false) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn choose(&mut self, matches: &mut Vec<Match>, floor: Option<VertexId>) -> Result<()> {
        let means = Means { catalog: self.parser.table.catalog, budget: self.parser.budget };
        loop {
            let here = self.lookahead.start;
            self.lookahead = Token::doubtful(here);
            self.parser.budget.check()?;
            if !self.parser.lexer.scanner.is_plain() {
                return self.evaluate(None, floor);
            }
            self.parser.lexer.candidates(self.text, here as usize, matches, means)?;
            if here as usize == self.text.len() {
                if self.parser.lexer.lexicon.options.is_some()
                    || matches.iter().any(|found| self.needs_evaluation(found))
                {
                    return self.evaluate(None, floor);
                }
                let is_open =
                    self.begun.is_some() || matches.iter().any(|found| found.result == Yield::Error);
                let start = self.begun.unwrap_or(here);
                self.begun = is_open.then_some(start);
                self.lookahead = Token {
                    symbol: if is_open { Token::NO_MATCH } else { SymbolId::END },
                    start,
                    end: start,
                };
                return Ok(());
            }
            if !self.narrow(matches, floor)? {
                return Ok(());
            }
            if let Some(&first) = matches.first().filter(|first| self.needs_evaluation(first)) {
                return self.evaluate(Some(first), floor);
            }
            let start = self.begun.take().unwrap_or(here);
            let token =
                |found: &Match| Some(Token { symbol: *found.result.token()?, start, end: found.end as u32 });
            if let Some(first) = matches.first() {
                self.parser.lexer.scanner.take(first);
                if first.result == Yield::Error {
                    self.parser.lexer.note(Remark::Refusal(None), Some(first.entry), start as usize);
                }
            }
            match matches.first() {
                Some(&Match { result: result @ (Yield::Skip | Yield::More), end, .. }) => {
                    self.begun = (result == Yield::More).then_some(start);
                    self.lookahead = Token::doubtful(end as u32);
                }
                first => {
                    self.lookahead =
                        first.and_then(token).unwrap_or(Token { symbol: Token::NO_MATCH, start, end: start });
                    let others =
                        matches.iter().skip(1).filter(|other| !is_inside_character(self.text, other.end));
                    self.alternatives.extend(others.filter_map(token));
                    return Ok(());
                }
            }
        }
    }

    fn needs_evaluation(&self, found: &Match) -> bool {
        self.parser.lexer.scanner.vocabulary.needs_evaluation(found, self.text)
    }

    /// Keeps the matches that the module's kind of scanner takes. If none can come next, it keeps the longest,
    /// so that the error can name it (Keynes 2007, 3.4). Says whether it could tell.
    fn narrow(&mut self, matches: &mut Vec<Match>, floor: Option<VertexId>) -> Result<bool> {
        let vocabulary = &self.parser.lexer.scanner.vocabulary;
        let is_hole = |found: &Match| vocabulary.entry(found.entry).rule.is_hole;
        let mut scanning = self.parser.lexer.lexicon.scanning;
        if matches.iter().any(is_hole) {
            matches.retain(is_hole);
            scanning = Scanning::None;
        }
        let mut verdicts: SmallVec<[(SymbolId, bool); 8]> = SmallVec::new();
        let mut kept: Vec<Match> = Vec::new();
        if scanning == Scanning::Tied {
            let kind = |found: &Match| {
                (found.reach, vocabulary.entry(found.entry).rule.rank(), found.result == Yield::Skip)
            };
            let best = matches.first().map(kind);
            matches.retain(|found| Some(kind(found)) == best);
        }
        for found in matches.iter().filter(|_| scanning != Scanning::Longest && matches.len() > 1) {
            if scanning == Scanning::Contextual && kept.first().is_some_and(|first| first.reach > found.reach)
            {
                break;
            }
            let Yield::Token(terminal) = found.result else {
                if kept.is_empty() && found.result != Yield::Error {
                    kept.push(*found);
                    break;
                }
                continue;
            };
            let known = verdicts.iter().find(|&&(other, _)| other == terminal).map(|&(_, verdict)| verdict);
            let Some(can_come) =
                known.map_or_else(|| self.can_shift(terminal, floor), |known| Ok(Some(known)))?
            else {
                return Ok(false);
            };
            if known.is_none() {
                verdicts.push((terminal, can_come));
            }
            let is_repeated = kept
                .iter()
                .rev()
                .take_while(|other| other.end == found.end)
                .any(|other| other.result == found.result);
            if can_come && !is_repeated {
                kept.push(*found);
            }
        }
        if kept.is_empty() {
            matches.truncate(1)
        } else {
            *matches = kept
        }
        Ok(true)
    }

    pub(super) fn can_shift(&mut self, terminal: SymbolId, floor: Option<VertexId>) -> Result<Option<bool>> {
        match floor {
            Some(floor) => self.play(terminal, floor),
            None => self.attempt(terminal, |parse| Some(parse.can_go_on())),
        }
    }

    /// Makes the reductions for a terminal, looks at the result, and takes them back.
    pub(super) fn attempt<T>(&mut self, terminal: SymbolId, look: impl FnOnce(&Self) -> T) -> Result<T> {
        let mark = self.mark();
        self.reduce(&[terminal])?;
        let seen = look(self);
        self.go_back(mark);
        Ok(seen)
    }

    /// Plays a terminal's reductions through beside the frames. Says whether it is taken, if those tell.
    #[inline]
    fn play(&mut self, terminal: SymbolId, mut floor: VertexId) -> Result<Option<bool>> {
        let table = &mut self.parser.table;
        let mut pushed: SmallVec<[Row; 8]> = SmallVec::new();
        let mut height = self.frames.len() - 1;
        let mut row = self.frames[height].row;
        for _ in 0..MAX_PLAYED {
            let rule = match table.action(row, terminal)? {
                Action::Shift(_) => return Ok(Some(true)),
                Action::Reduce(rule) => rule,
                Action::Other => return table.decides(row, terminal),
            };
            let length = table.length(rule);
            let below_pushed = length.saturating_sub(pushed.len());
            pushed.truncate(pushed.len().saturating_sub(length));
            for _ in height..below_pushed {
                let Some(edge) = self.stacks.only_edge(floor) else { return Ok(None) };
                floor = edge.below;
            }
            height = height.saturating_sub(below_pushed);
            let below = if height > 0 { self.frames[height].row } else { self.stacks.vertex(floor).row };
            row = table.goto(pushed.last().copied().unwrap_or(below), rule)?;
            pushed.push(row);
        }
        Ok(None)
    }
}
