//! The plain LR loop, for as long as there is one stack and one action that can succeed.
//!
//! Its frames sit on one vertex of the graph-structured stack, the *floor*. A reduction that reaches
//! below the floor pulls vertices up into frames while they have one edge each. At anything else the
//! frames become vertices, and the general parser takes over.

use super::driver::{Parse, SHORT_TEXT};
use super::stacks::{Edge, Stacks, VertexId};
use crate::cfg::RuleId;
use crate::forest::{Forest, Node};
use crate::scan::{Scanner, Token};
use crate::source::Result;
use crate::table::{Action, Cell, Row, Table};

/// Hidden left recursion pushes empty nodes for ever. The general parser sees the loop.
const MAX_EMPTY_REDUCTIONS: u32 = 64;

#[derive(Clone, Copy)]
pub struct Frame {
    pub row: Row,
    /// The node between this frame and the one below.
    pub node: Node,
    level: u32,
}

impl Frame {
    fn floor(stacks: &Stacks, vertex: VertexId) -> Self {
        let vertex = stacks.vertex(vertex);
        Self { row: vertex.row, node: Node::NONE, level: vertex.level }
    }
}

/// What one run of the loop carries from fork to fork.
struct Run {
    floor: VertexId,
    /// It ends when this many tokens have been read.
    pause: u32,
    /// Since the last shift.
    empty_reductions: u32,
}

impl Run {
    /// Counts a reduction by an empty rule.
    fn is_endless(&mut self) -> bool {
        self.empty_reductions += 1;
        self.empty_reductions > MAX_EMPTY_REDUCTIONS
    }
}

enum Halt {
    /// After a shift: at the pause, or at a token that is not certain.
    Token,
    /// At a cell that has not just one action.
    Fork,
    /// At a reduction that a flat stack cannot make.
    Reduction,
}

impl Parse<'_, '_> {
    /// Runs from the only top, until there is a choice that it cannot settle, or `pause` tokens have been read.
    pub(super) fn run_flat<const BUILDS: bool>(&mut self, pause: u32) -> Result<()> {
        let mut run = Run { floor: self.tops[0], pause, empty_reductions: 0 };
        self.frames.clear();
        self.frames.push(Frame::floor(&self.stacks, run.floor));
        let mut chosen = None;
        while self.level() < pause && self.has_one_token(&mut run.floor)? {
            match self.run_frames::<BUILDS>(&mut run, chosen.take())? {
                Halt::Token => {}
                Halt::Fork if let Some(action) = self.settle_fork(&mut run.floor)? => chosen = Some(action),
                Halt::Fork | Halt::Reduction => break,
            }
        }
        self.tops[0] = self.lay_down(run.floor);
        Ok(())
    }

    fn has_one_token(&mut self, floor: &mut VertexId) -> Result<bool> {
        if !self.lookahead.is_doubtful() {
            return Ok(self.lookahead.is_terminal());
        }
        if let Some(terminal) = self.glance_at_tie(*floor)? {
            self.lookahead.symbol = terminal;
            return Ok(true);
        }
        if self.decide(Some(*floor))? {
            return Ok(true);
        }
        if self.is_worth_scouting() && self.begun.is_none() && self.lookahead.symbol != Token::NO_MATCH {
            *floor = self.lay_down(*floor);
            if let Some(token) = self.scout_tokens(*floor)? {
                self.lookahead = token;
                self.alternatives.clear();
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// In a short text, no fork can cost much.
    fn is_worth_scouting(&self) -> bool {
        self.text.len() > SHORT_TEXT
            && self.parser.lexer.scanner.is_plain()
            && !self.guesses.are_open()
            && self.foresight.sees(self.lookahead.start)
            && self.foresight.can_afford_scout(self.reductions.general.count)
    }

    /// The only action that can succeed, if that is found and a flat stack can take it.
    fn settle_fork(&mut self, floor: &mut VertexId) -> Result<Option<Action>> {
        let choices =
            self.parser.table.choices(self.frames[self.frames.len() - 1].row, self.lookahead.symbol)?;
        if choices.accepts || choices.actions().count() < 2 {
            return Ok(None);
        }
        let mut action = None;
        if !(self.foresight.has_scouted(self.lookahead.start) && self.is_worth_scouting()) {
            action = self.glance_at_fork(&choices, *floor)?;
        }
        if action.is_none() && self.is_worth_scouting() {
            *floor = self.lay_down(*floor);
            action = self.scout_fork(*floor)?;
        }
        Ok(action.filter(|&action| self.parser.table.is_plain(action)))
    }

    /// Makes vertices of the frames. Returns the last, which is then the floor.
    fn lay_down(&mut self, mut floor: VertexId) -> VertexId {
        for frame in self.frames.drain(1..) {
            let below = std::mem::replace(&mut floor, self.stacks.add_vertex(frame.row, frame.level));
            self.stacks.add_edge(floor, below, frame.node);
        }
        self.frames[0] = Frame::floor(&self.stacks, floor);
        floor
    }

    /// It begins with the `chosen` action, if there is one.
    #[inline(never)]
    fn run_frames<const BUILDS: bool>(&mut self, run: &mut Run, chosen: Option<Action>) -> Result<Halt> {
        let Self { parser, text, forest, stacks, frames, reductions, .. } = self;
        let (table, scanner, text) = (&mut parser.table, &mut parser.lexer.scanner, *text);
        let (Frame { mut row, mut level, .. }, mut token) = (frames[frames.len() - 1], self.lookahead);
        let mut cell = chosen.map_or_else(|| table.peek(row, token.symbol), Cell::of);
        let halt = loop {
            match cell.action() {
                Action::Shift(next) => {
                    (row, level, run.empty_reductions) = (next, level + 1, 0);
                    frames.push(Frame { row, node: forest.token(token.start, token.end), level });
                    token = scanner.next(text, token.end as usize);
                    if level == run.pause
                        || !(token.is_terminal() || has_no_rival(&mut token, row, scanner, table))
                    {
                        break Halt::Token;
                    }
                }
                // A chain of rules with one symbol changes the top frame where it is.
                Action::Reduce(rule)
                    if BUILDS
                        && table.length(rule) == 1
                        && let [.., below, top] = &mut frames[..] =>
                {
                    row = table.goto(below.row, rule)?;
                    (top.row, top.node) = (row, forest.short_branch(rule, [top.node; 3], 1));
                }
                Action::Reduce(rule) => {
                    let length = table.length(rule);
                    if length == 0 && run.is_endless() {
                        break Halt::Reduction;
                    }
                    if length >= frames.len() && !refill(frames, length, stacks, &mut run.floor) {
                        break Halt::Reduction;
                    }
                    let first = frames.len() - length;
                    let node = if BUILDS {
                        branch(forest, rule, frames, first)
                    } else {
                        reductions.plain.add(length);
                        Node::ANY
                    };
                    frames.truncate(first);
                    row = table.goto(frames[first - 1].row, rule)?;
                    frames.push(Frame { row, node, level });
                }
                Action::Other if cell.is_unknown() => table.fill(row, token.symbol)?,
                Action::Other => break Halt::Fork,
            }
            cell = table.peek(row, token.symbol);
        };
        self.lookahead = token;
        Ok(halt)
    }
}

/// A branch over the frames from `first` on. The processor would guess the end of a loop over a few children wrong.
#[inline(always)]
fn branch(forest: &mut Forest, rule: RuleId, frames: &[Frame], first: usize) -> Node {
    match (frames.len().checked_sub(1), frames.len() - first) {
        (Some(top), length @ ..=3) => {
            forest.short_branch(rule, [0, 1, 2].map(|child| frames[top.min(first + child)].node), length)
        }
        _ => forest.branch(rule, frames[first..].iter().map(|frame| frame.node)),
    }
}

/// Gives a doubtful token the terminal that wins its tie, if the row is known to have no action on any other.
#[inline(always)]
fn has_no_rival(token: &mut Token, row: Row, scanner: &Scanner, table: &Table<'_>) -> bool {
    let Some([winner, rivals @ ..]) = scanner.tie(*token).map(|tie| &tie.terminals[..]) else { return false };
    let wins = rivals.iter().all(|&rival| table.peek(row, rival).is_error());
    if wins {
        token.symbol = *winner;
    }
    wins
}

/// Lowers the floor until `length` frames are above it, or it has several edges.
#[cold]
fn refill(frames: &mut Vec<Frame>, length: usize, stacks: &Stacks, floor: &mut VertexId) -> bool {
    while frames.len() <= length {
        // The bottom of a substring's stack has a loop, which only the general parser sees.
        let is_plain =
            |edge: &Edge| edge.below != VertexId::BOTTOM || stacks.edges(edge.below).next().is_none();
        let Some(edge) = stacks.only_edge(*floor).filter(is_plain) else { return false };
        frames[0].node = edge.node;
        frames.insert(0, Frame::floor(stacks, edge.below));
        *floor = edge.below;
    }
    true
}
