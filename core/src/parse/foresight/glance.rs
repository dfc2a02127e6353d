//! Plays the next tokens through for each candidate at a fork, side by side, until the stacks of only one are left.
//! It builds nothing and remembers nothing, and it gives up where that would take long.

use smallvec::SmallVec;

use crate::cfg::{RuleId, SymbolId};
use crate::forest::Forest;
use crate::parse::driver::Parse;
use crate::parse::flat::Frame;
use crate::parse::stacks::{Stacks, VertexId};
use crate::scan::Token;
use crate::source::Result;
use crate::table::{Action, Choices, Row, Table};

const MAX_TOKENS: usize = 48;
const MAX_STEPS_ON_A_TOKEN: usize = 80;
/// Candidates that meet mostly do so within this many reductions.
const MAX_LANDED: usize = 16;

/// An entry of a stack. Those that are pushed lie on the parse's frames, and those on its vertices.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Entry {
    Pushed(u32),
    Frame(u32),
    Vertex(VertexId),
}

/// One stack of a candidate, by its top.
#[derive(Clone, Copy)]
struct Thread {
    candidate: u32,
    row: Row,
    /// That of the node on top, unless it is a token or may have several.
    rule: Option<RuleId>,
    below: Entry,
}

/// It is kept between forks for its memory.
#[derive(Default)]
pub struct Glance {
    pushed: Vec<Thread>,
    /// The threads that are to read the token, and those that have shifted it.
    waiting: Vec<Thread>,
    shifted: Vec<Thread>,
    /// The actions that are still to be played on one terminal.
    pending: Vec<(Thread, Action)>,
    /// The first threads that have come down to the parse's own stack on that terminal.
    landed: Vec<Thread>,
    steps_left: usize,
}

/// The parse's own stack.
struct Ground<'a> {
    frames: &'a [Frame],
    stacks: &'a Stacks,
    forest: &'a Forest,
    floor: VertexId,
}

impl Parse<'_, '_> {
    /// Of the actions on the lookahead, the only one that can succeed.
    pub fn glance_at_fork(&mut self, choices: &Choices, floor: VertexId) -> Result<Option<Action>> {
        let candidates: SmallVec<[_; 8]> =
            choices.actions().map(|action| (self.lookahead.symbol, action)).collect();
        Ok(self.glance(&candidates, candidates.len(), floor)?.map(|winner| candidates[winner].1))
    }

    /// Of the terminals that a doubtful lookahead may be, the only one that can succeed.
    pub fn glance_at_tie(&mut self, floor: VertexId) -> Result<Option<SymbolId>> {
        let Some(tie) = self.parser.lexer.scanner.tie(self.lookahead) else { return Ok(None) };
        let (row, table) = (self.frames[self.frames.len() - 1].row, &mut self.parser.table);
        let mut candidates: SmallVec<[_; 8]> = SmallVec::new();
        for &terminal in &tie.terminals {
            candidates.push((terminal, table.action(row, terminal)?));
        }
        let whole = tie.whole;
        Ok(self.glance(&candidates, whole, floor)?.map(|winner| candidates[winner].0))
    }

    /// A candidate is a terminal with its first action. Those after the first `whole` are shorter than the lookahead.
    fn glance(
        &mut self,
        candidates: &[(SymbolId, Action)],
        whole: usize,
        floor: VertexId,
    ) -> Result<Option<usize>> {
        let Self { parser, foresight, frames, stacks, forest, text, lookahead, .. } = self;
        let (table, scanner, glance) = (&mut parser.table, &mut parser.lexer.scanner, &mut foresight.glance);
        let (ground, mut token) = (Ground { frames, stacks, forest, floor }, *lookahead);
        let top = Entry::Frame(frames.len() as u32 - 1);
        let Some(below) = glance.below(top, &ground).filter(|_| token.start < foresight.limit) else {
            return Ok(None);
        };
        let fork =
            Thread { candidate: 0, row: glance.row(top, &ground), rule: glance.rule(top, &ground), below };
        glance.pushed.clear();
        for round in 0..MAX_TOKENS {
            std::mem::swap(&mut glance.waiting, &mut glance.shifted);
            glance.shifted.clear();
            glance.steps_left = MAX_STEPS_ON_A_TOKEN;
            let is_played = if round == 0 {
                glance.play_first(candidates, whole, fork, table, &ground)?
            } else if token.is_terminal() {
                glance.play_waiting(&[token.symbol], 1, table, &ground)?
            } else if let Some(tie) = scanner.tie(token) {
                glance.play_waiting(&tie.terminals, tie.whole, table, &ground)?
            } else {
                token.symbol == Token::NO_MATCH
            };
            foresight.steps += MAX_STEPS_ON_A_TOKEN - glance.steps_left;
            foresight.furthest = foresight.furthest.max(token.start);
            let Some(first) = glance.shifted.first().filter(|_| is_played) else { break };
            if glance.shifted.iter().all(|thread| thread.candidate == first.candidate) {
                return Ok(Some(first.candidate as usize));
            }
            if token.symbol == SymbolId::END {
                break;
            }
            token = scanner.next(text, token.end as usize);
            if token.start >= foresight.limit {
                break;
            }
        }
        Ok(None)
    }
}

impl Glance {
    /// Plays each candidate's first action from the fork. Returns false if it has to give up, as [`Self::play`] does.
    fn play_first(
        &mut self,
        candidates: &[(SymbolId, Action)],
        whole: usize,
        fork: Thread,
        table: &mut Table<'_>,
        ground: &Ground<'_>,
    ) -> Result<bool> {
        self.pending.clear();
        for (candidate, &(terminal, action)) in candidates.iter().enumerate() {
            self.pending.push((Thread { candidate: candidate as u32, ..fork }, action));
            let is_last = candidates.get(candidate + 1).is_none_or(|&(next, _)| next != terminal);
            if is_last && !self.play(terminal, candidate < whole, table, ground)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Plays each terminal of a later token on all the waiting threads.
    fn play_waiting(
        &mut self,
        terminals: &[SymbolId],
        whole: usize,
        table: &mut Table<'_>,
        ground: &Ground<'_>,
    ) -> Result<bool> {
        for (at, &terminal) in terminals.iter().enumerate() {
            for &thread in &self.waiting {
                self.pending.push((thread, table.action(thread.row, terminal)?));
            }
            if !self.play(terminal, at < whole, table, ground)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Plays the pending actions until each thread shifts or dies. Returns false if it has to give up: where
    /// [`Self::reduce`] does, and at the shift of a terminal that is only a beginning of the token.
    fn play(
        &mut self,
        terminal: SymbolId,
        is_whole: bool,
        table: &mut Table<'_>,
        ground: &Ground<'_>,
    ) -> Result<bool> {
        self.landed.clear();
        'threads: while let Some((mut thread, mut action)) = self.pending.pop() {
            while let Action::Reduce(rule) = action {
                if self.is_banned(thread, rule, ground) {
                    continue 'threads;
                }
                let Some(reduced) = self.reduce(thread, rule, table, ground)? else { return Ok(false) };
                (thread, action) = (reduced, table.action(reduced.row, terminal)?);
            }
            match action {
                Action::Shift(_) if !is_whole => return Ok(false),
                Action::Shift(row) => {
                    let below = self.push(thread);
                    self.shifted.push(Thread { row, rule: None, below, ..thread });
                }
                _ if table.refuses(thread.row, terminal)? => {}
                _ => {
                    let choices = table.choices(thread.row, terminal)?;
                    if choices.accepts {
                        self.shifted.push(thread);
                    }
                    self.pending.extend(choices.actions().map(|action| (thread, action)));
                }
            }
        }
        Ok(true)
    }

    /// Gives nothing if the steps are used up, if the stack has several ways down, or if two candidates meet.
    #[inline]
    fn reduce(
        &mut self,
        thread: Thread,
        rule: RuleId,
        table: &mut Table<'_>,
        ground: &Ground<'_>,
    ) -> Result<Option<Thread>> {
        let Some(steps_left) = self.steps_left.checked_sub(1) else { return Ok(None) };
        self.steps_left = steps_left;
        let below = match table.length(rule) {
            0 => Some(self.push(thread)),
            length => (1..length).try_fold(thread.below, |entry, _| self.below(entry, ground)),
        };
        let Some(below) = below else { return Ok(None) };
        let row = table.goto(self.row(below, ground), rule)?;
        let reduced = Thread { row, rule: Some(rule), below, ..thread };
        if !matches!(below, Entry::Pushed(_)) && self.landed.len() < MAX_LANDED {
            let meets = |other: &Thread| {
                (other.row, other.below) == (row, below) && other.candidate != thread.candidate
            };
            if self.landed.iter().any(meets) {
                return Ok(None);
            }
            self.landed.push(reduced);
        }
        Ok(Some(reduced))
    }

    /// Whether a priority bans one of the children that a reduction would take.
    #[inline]
    fn is_banned(&self, thread: Thread, rule: RuleId, ground: &Ground<'_>) -> bool {
        let syntax = &*ground.forest.syntax;
        if !syntax.priorities.has_bans(rule) {
            return false;
        }
        let length = syntax.body(rule).len();
        let entries = std::iter::successors(Some(thread.below), |&entry| self.below(entry, ground));
        let children = std::iter::once(thread.rule).chain(entries.map(|entry| self.rule(entry, ground)));
        (0..length).rev().zip(children).any(|(place, child)| {
            child.is_some_and(|child| syntax.priorities.bans_at(rule, (place, length), child))
        })
    }

    /// Makes the top of a thread an entry.
    fn push(&mut self, thread: Thread) -> Entry {
        self.pushed.push(thread);
        Entry::Pushed(self.pushed.len() as u32 - 1)
    }

    #[inline]
    fn row(&self, entry: Entry, ground: &Ground<'_>) -> Row {
        match entry {
            Entry::Pushed(at) => self.pushed[at as usize].row,
            Entry::Frame(at) => ground.frames[at as usize].row,
            Entry::Vertex(vertex) => ground.stacks.vertex(vertex).row,
        }
    }

    fn rule(&self, entry: Entry, ground: &Ground<'_>) -> Option<RuleId> {
        let node = match entry {
            Entry::Pushed(at) => return self.pushed[at as usize].rule,
            Entry::Frame(0) => ground.stacks.only_edge(ground.floor)?.node,
            Entry::Frame(at) => ground.frames[at as usize].node,
            Entry::Vertex(vertex) => ground.stacks.only_edge(vertex)?.node,
        };
        ground.forest.rule_of_branch(node)
    }

    #[inline]
    fn below(&self, entry: Entry, ground: &Ground<'_>) -> Option<Entry> {
        let below_vertex = |vertex| ground.stacks.only_edge(vertex).map(|edge| Entry::Vertex(edge.below));
        match entry {
            Entry::Pushed(at) => Some(self.pushed[at as usize].below),
            Entry::Frame(0) => below_vertex(ground.floor),
            Entry::Frame(at) => Some(Entry::Frame(at - 1)),
            Entry::Vertex(vertex) => below_vertex(vertex),
        }
    }
}
