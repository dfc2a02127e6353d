//! Cuts the next token where a lexer's rules have code, or where it has bytes put back.
//!
//! An action that depends on something unknown goes several ways, and so the lexer may be in several situations at once.
//! Each is a *thread*, which matches and runs actions until it has a token. Threads that differ only in their variables
//! become one, in which those are unknown. So one sequence of tokens is only ever read once.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::lexer::{Lexer, Means};
use crate::cfg::{ActionCall, Effect, Ending, Remark, SymbolId};
use crate::grammar::{Moment, Scan, Yield};
use crate::scan::{Match, Phase, Situation, Token, is_inside_character};
use crate::source::Result;

/// How many situations a lexer can be in at one place.
const MAX_SITUATIONS: usize = 64;
/// How many matches or tokens may follow one another without getting further in the text.
pub const MAX_IDLE: usize = 5_000;
/// How much of the text is first put behind bytes that were put back.
const WINDOW: usize = 256;

/// A token, with the situations that it may leave the lexer in.
pub type Reading = (Token, Vec<Situation>);

/// A remark about one rule, however often it was made.
#[derive(Clone, Debug)]
pub struct Note {
    pub remark: Remark,
    pub rule: Option<Arc<Scan>>,
    /// The offsets at which it was first and last made.
    pub first: usize,
    pub last: usize,
}

#[derive(Clone)]
struct Thread {
    situation: Situation,
    at: usize,
    /// Where its token begins, if an earlier match has asked for more.
    begun: Option<usize>,
    next: Task,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Task {
    Enter(Moment),
    /// With the number of matches that have declined.
    Match(usize),
}

/// The search for one token.
struct Cut<'a> {
    lexer: &'a mut Lexer,
    text: &'a [u8],
    means: Means<'a>,
    /// No token begins before this.
    floor: usize,
    threads: Vec<Thread>,
    readings: Vec<Reading>,
    /// The furthest place at which a thread has failed, and its situation if that is of use.
    failure: (usize, Option<Situation>),
    matches: Vec<Match>,
}

impl Lexer {
    /// All the tokens that can come next from a place on. If there is none, it gives [`Token::NO_MATCH`] alone.
    /// `first` is the first match to take, if the parser has chosen one.
    pub(super) fn readings(
        &mut self,
        text: &[u8],
        (at, begun): (usize, Option<usize>),
        first: Option<Match>,
        means: Means<'_>,
    ) -> Result<Vec<Reading>> {
        let thread = |mut situation: Situation| {
            let moment = if situation.phase == Phase::New { Moment::Start } else { Moment::Entry };
            situation.kept.extend_from_slice(&text[begun.unwrap_or(at)..at]);
            Thread { situation, at, begun, next: Task::Enter(moment) }
        };
        let threads = self.scanner.take_situations().into_iter().map(thread).collect();
        let floor = begun.unwrap_or(at);
        let (readings, matches) = (Vec::new(), Vec::new());
        let mut cut =
            Cut { lexer: self, text, means, floor, threads, readings, failure: (floor, None), matches };
        cut.run(first)?;
        let Cut { mut readings, failure: (offset, situation), .. } = cut;
        if readings.is_empty() {
            let start = boundary_before(text, offset) as u32;
            readings.push((Token { symbol: Token::NO_MATCH, start, end: start }, Vec::from_iter(situation)));
        }
        readings.sort_by_key(|(token, _)| token.start);
        Ok(readings)
    }

    pub fn has_guessed(&self) -> bool {
        self.notes.iter().any(|note| note.remark.is_guess())
    }

    pub(super) fn note(&mut self, remark: Remark, entry: Option<u32>, offset: usize) {
        let rule = entry.and_then(|entry| self.scanner.vocabulary.entry(entry).rule.scan.as_ref());
        let is_same = |note: &&mut Note| {
            note.rule.as_ref().map(Arc::as_ptr) == rule.map(Arc::as_ptr) && note.remark.is_like(&remark)
        };
        match self.notes.iter_mut().find(is_same) {
            Some(known) => {
                known.last = offset;
                known.remark.add_causes(remark);
            }
            None => self.notes.push(Note { remark, rule: rule.cloned(), first: offset, last: offset }),
        }
    }

    /// Adds a situation to others that the lexer may be in at one place.
    pub(super) fn gather(&mut self, all: &mut Vec<Situation>, new: Situation, offset: usize) {
        match all.iter().position(|known| known.is_like(&new)) {
            Some(at) => self.join(&mut all[at], &new),
            None if all.len() < MAX_SITUATIONS => all.push(new),
            None => self.note(Remark::CutShort, None, offset),
        }
    }

    fn join(&self, known: &mut Situation, new: &Situation) {
        if let Some(code) = self.code.as_ref().filter(|_| known.variables != new.variables) {
            known.variables = code.join(&known.variables, &new.variables);
        }
    }
}

fn boundary_before(text: &[u8], offset: usize) -> usize {
    (0..=offset).rfind(|&at| !is_inside_character(text, at)).unwrap_or(0)
}

fn boundary_after(text: &[u8], offset: usize) -> usize {
    (offset..).find(|&at| !is_inside_character(text, at)).unwrap_or(offset)
}

impl Cut<'_> {
    fn run(&mut self, mut first: Option<Match>) -> Result<()> {
        let (mut furthest, mut idle) = (self.floor, 0);
        // The thread that lags goes first, so that it can meet the others.
        while let Some(next) = (0..self.threads.len()).min_by_key(|&at| self.threads[at].at) {
            self.means.budget.check()?;
            let thread = self.threads.swap_remove(next);
            (furthest, idle) = if thread.at > furthest { (thread.at, 0) } else { (furthest, idle + 1) };
            match thread.next {
                _ if idle > MAX_IDLE => self.fail(Some((Remark::Endless, None)), thread.at, thread),
                _ if thread.situation.phase == Phase::Over => self.give(SymbolId::END, thread.at, thread),
                Task::Enter(moment) => self.enter(moment, thread),
                Task::Match(declined) => self.step(thread, declined, first.take())?,
            }
        }
        Ok(())
    }

    /// Runs the code for the start of the text or of a token, if there is some.
    fn enter(&mut self, moment: Moment, mut thread: Thread) {
        thread.situation.phase = Phase::Reading;
        thread.next = if moment == Moment::Start { Task::Enter(Moment::Entry) } else { Task::Match(0) };
        match self.lexer.scanner.vocabulary.entry_at(moment) {
            Some(entry) => self.act(thread, entry, 0),
            None => self.threads.push(thread),
        }
    }

    /// Takes the best match that has not declined.
    fn step(&mut self, mut thread: Thread, declined: usize, chosen: Option<Match>) -> Result<()> {
        let is_at_end = thread.at == self.text.len() && thread.situation.pushback.is_empty();
        let origin = match chosen {
            Some(chosen) => {
                self.matches = vec![chosen];
                thread.at
            }
            None => self.find_matches(&thread, declined > 0)?,
        };
        let vocabulary = &self.lexer.scanner.vocabulary;
        let holes: Vec<Match> =
            self.matches.iter().copied().filter(|own| vocabulary.entry(own.entry).rule.is_hole).collect();
        if !holes.is_empty() {
            holes.into_iter().for_each(|hole| self.take_plain(thread.clone(), hole, hole.end - origin));
            return Ok(());
        }
        if vocabulary.has_conditions {
            // A condition that fails does so for all the matches of its rule.
            let mut seen = FxHashSet::default();
            self.matches.retain(|own| {
                vocabulary.entry(own.entry).rule.condition().is_none() || seen.insert(own.entry)
            });
        }
        match self.matches.get(declined).copied() {
            Some(found)
                if let Some(condition) =
                    vocabulary.entry(found.entry).rule.condition().filter(|_| !is_at_end) =>
            {
                self.lexer.note(Remark::Condition(condition.clone()), Some(found.entry), thread.at);
                self.go_on(Thread { next: Task::Match(declined + 1), ..thread.clone() });
                self.take_plain(thread, found, found.end - origin)
            }
            Some(found) if vocabulary.entry(found.entry).rule.code().is_some() => {
                self.act(thread, found.entry, found.end - origin)
            }
            Some(found) if !is_at_end || found.result == Yield::Error => {
                self.take_plain(thread, found, found.end - origin)
            }
            _ if is_at_end => {
                if let Some(begun) = thread.begun.take() {
                    self.lexer.note(Remark::Unfinished, None, begun);
                }
                self.give(SymbolId::END, thread.at, thread);
            }
            _ => self.fail(None, thread.at, thread),
        }
        Ok(())
    }

    /// Gives the offset from which their ends count.
    fn find_matches(&mut self, thread: &Thread, wants_all: bool) -> Result<usize> {
        let Self { lexer, text, means, matches, .. } = self;
        let (situation, at) = (&thread.situation, thread.at);
        lexer.scanner.set_modes(&situation.modes[situation.modes.len() - 1..]);
        if situation.pushback.is_empty() && situation.at_line_start.is_none() {
            if wants_all {
                lexer.matches(text, at, matches, *means)
            } else {
                lexer.candidates(text, at, matches, *means)
            }?;
            return Ok(at);
        }
        let at_line_start = situation.at_line_start.unwrap_or(at == 0 || text[at - 1] == b'\n');
        let mut window = WINDOW;
        loop {
            let end = text.len().min(at + window);
            let buffer =
                [if at_line_start { b"\n" } else { b" " }, &situation.pushback[..], &text[at..end]].concat();
            lexer.scanner.begin_text();
            let is_enough = end == text.len() || lexer.scanner.reach(&buffer, 1) < buffer.len();
            lexer.matches(&buffer, 1, matches, *means)?;
            lexer.scanner.begin_text();
            if is_enough {
                return Ok(1);
            }
            window *= 4;
        }
    }

    /// So many of the bytes that come next.
    fn next_bytes(&self, thread: &Thread, length: usize) -> impl Iterator<Item = u8> {
        thread
            .situation
            .pushback
            .clone()
            .into_iter()
            .chain(self.text[thread.at..].iter().copied())
            .take(length)
    }

    /// A match of a rule without code.
    fn take_plain(&mut self, mut thread: Thread, found: Match, length: usize) {
        let vocabulary = &self.lexer.scanner.vocabulary;
        vocabulary.switch(found.entry, &mut thread.situation.modes);
        if vocabulary.entry(found.entry).rule.warns() {
            self.lexer.note(Remark::Unmatched, Some(found.entry), thread.at);
        }
        let (start, mut kept) =
            (thread.begun.take().unwrap_or(thread.at), std::mem::take(&mut thread.situation.kept));
        if found.result == Yield::More {
            kept.extend(self.next_bytes(&thread, length));
            (thread.begun, thread.situation.kept) = (Some(start), kept);
        }
        self.advance(&mut thread, length, &[], None);
        match found.result {
            Yield::Token(terminal) => self.give(terminal, start, thread),
            Yield::Skip | Yield::More => self.go_on(Thread { next: Task::Match(0), ..thread }),
            Yield::Error => self.fail(Some((Remark::Refusal(None), Some(found.entry))), start, thread),
        }
    }

    /// Runs the code of an entry on a match of some length, and follows each of its ways.
    fn act(&mut self, thread: Thread, entry: u32, length: usize) {
        let Thread { situation, at, .. } = &thread;
        let matched: Vec<u8> =
            situation.kept.iter().copied().chain(self.next_bytes(&thread, length)).collect();
        let from_pushback = length.min(situation.pushback.len());
        let call = ActionCall {
            matched: &matched,
            following: [&situation.pushback[from_pushback..], &self.text[at + length - from_pushback..]],
            modes: &situation.modes,
            variables: &situation.variables,
            steps: self.means.budget.limits.action,
        };
        let mut ways = self.lexer.run_action(entry, &call);
        for remark in ways.remarks {
            self.lexer.note(remark, Some(entry), *at);
        }
        // The last way takes the thread itself, so that a deep stack of modes is not copied at each token.
        let last = ways.effects.pop();
        for effect in ways.effects {
            self.follow(thread.clone(), entry, length, effect);
        }
        if let Some(effect) = last {
            self.follow(thread, entry, length, effect);
        }
    }

    fn follow(&mut self, mut thread: Thread, entry: u32, length: usize, effect: Effect) {
        let (is_match, situation) = (
            self.lexer.scanner.vocabulary.entry(entry).rule.moment() == Moment::Match,
            &mut thread.situation,
        );
        let is_at_end = is_match && thread.at == self.text.len() && situation.pushback.is_empty();
        let before = is_at_end.then(|| situation.clone());
        effect.switches.iter().for_each(|switch| switch.apply(&mut situation.modes));
        situation.variables = effect.variables;
        if let (Ending::Decline, Task::Match(declined)) = (&effect.ending, thread.next) {
            return self.go_on(Thread { next: Task::Match(declined + 1), ..thread });
        }
        let start = thread.begun.unwrap_or(thread.at);
        if is_match {
            (thread.begun, thread.next) = (effect.kept.as_ref().map(|_| start), Task::Match(0));
            thread.situation.kept = effect.kept.unwrap_or_default();
        }
        let at_line_start = effect.at_line_start.or(self.ends_line(&thread, length));
        self.advance(&mut thread, length + effect.taken, &effect.returned, at_line_start);
        // At the end, an action that changes nothing would do the same for ever.
        let is_stuck = before.is_some_and(|before| before == thread.situation);
        let terminal = match effect.ending {
            Ending::Error(words) => {
                return self.fail(Some((Remark::Refusal(Some(words)), Some(entry))), start, thread);
            }
            Ending::Skip | Ending::Decline if !is_stuck => return self.go_on(thread),
            Ending::Skip | Ending::Decline | Ending::End => {
                if self.text[thread.at..].iter().any(|byte| !byte.is_ascii_whitespace()) {
                    self.lexer.note(Remark::EarlyEnd, Some(entry), start);
                }
                SymbolId::END
            }
            Ending::Token(place) => {
                self.lexer.code.as_ref().map_or(SymbolId::END, |code| code.terminal(place))
            }
        };
        if is_stuck && terminal != SymbolId::END {
            self.lexer.note(Remark::RepeatedEnd, Some(entry), start);
            thread.situation.phase = Phase::Over;
        }
        self.give(terminal, start, thread);
    }

    /// Whether so many of the next bytes end with a line, if they are any.
    fn ends_line(&self, thread: &Thread, length: usize) -> Option<bool> {
        let (pushback, last) = (&thread.situation.pushback, length.checked_sub(1)?);
        Some(*pushback.get(last).or_else(|| self.text.get(thread.at + last - pushback.len()))? == b'\n')
    }

    /// Passes over some bytes, and puts others before the rest. Those that the text has there anyway are simply read again.
    fn advance(&self, thread: &mut Thread, length: usize, returned: &[u8], at_line_start: Option<bool>) {
        let by_text = |at: usize| at == 0 || self.text[at - 1] == b'\n';
        let at_line_start = at_line_start
            .or(self.ends_line(thread, length))
            .or(thread.situation.at_line_start)
            .unwrap_or(by_text(thread.at));
        let pushback = &mut thread.situation.pushback;
        let from_pushback = length.min(pushback.len());
        pushback.splice(..from_pushback, returned.iter().copied());
        thread.at += length - from_pushback;
        while thread.at > self.floor && pushback.pop_if(|last| *last == self.text[thread.at - 1]).is_some() {
            thread.at -= 1;
        }
        let differs = self.lexer.scanner.vocabulary.sees_line_starts && at_line_start != by_text(thread.at);
        thread.situation.at_line_start = differs.then_some(at_line_start);
    }

    fn go_on(&mut self, new: Thread) {
        let is_like = |known: &Thread| {
            (known.at, known.begun, known.next) == (new.at, new.begun, new.next)
                && known.situation.is_like(&new.situation)
        };
        match self.threads.iter().position(is_like) {
            Some(at) => self.lexer.join(&mut self.threads[at].situation, &new.situation),
            None if self.threads.len() < MAX_SITUATIONS => self.threads.push(new),
            None => self.lexer.note(Remark::CutShort, None, new.at),
        }
    }

    /// A token has whole characters. The bytes that this adds to it are still to be read.
    fn give(&mut self, symbol: SymbolId, start: usize, Thread { mut situation, at, .. }: Thread) {
        let end = boundary_after(self.text, at);
        situation.pushback.extend_from_slice(&self.text[at..end]);
        let start = boundary_after(self.text, start).min(end) as u32;
        let token = Token { symbol, start, end: if symbol == SymbolId::END { start } else { end as u32 } };
        let is_same = |(known, _): &Reading| (known.symbol, known.end) == (token.symbol, token.end);
        match self.readings.iter().position(is_same) {
            Some(known) => self.lexer.gather(&mut self.readings[known].1, situation, at),
            None => self.readings.push((token, vec![situation])),
        }
    }

    fn fail(&mut self, why: Option<(Remark, Option<u32>)>, offset: usize, Thread { situation, .. }: Thread) {
        if offset >= self.failure.0 {
            self.failure = (offset, Some(Situation::new(situation.modes, situation.variables)));
        }
        if let Some((remark, entry)) = why {
            self.lexer.note(remark, entry, offset);
        }
    }
}
