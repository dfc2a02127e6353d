//! The plain LR loop, for as long as there is one stack and one action.
//!
//! Its frames sit on one vertex of the graph-structured stack, the *floor*. A reduction that reaches
//! below the floor pulls vertices up into frames while they have one edge each. At anything else the
//! frames become vertices, and the general parser takes over.

use super::driver::Parse;
use super::stacks::{Edge, Stacks, VertexId};
use crate::cfg::Syntax;
use crate::forest::Node;
use crate::source::Result;
use crate::table::{Action, Row};

/// Hidden left recursion pushes empty nodes for ever. The general parser sees the loop.
const MAX_EMPTY_REDUCTIONS: u32 = 64;

#[derive(Clone, Copy)]
pub struct Frame {
    pub row: Row,
    /// The node between this frame and the one below.
    node: Node,
    level: u32,
}

impl Frame {
    fn floor(stacks: &Stacks, vertex: VertexId) -> Self {
        let vertex = stacks.vertex(vertex);
        Self { row: vertex.row, node: Node::NONE, level: vertex.level }
    }
}

impl Parse<'_, '_> {
    /// Runs from the only top, until there is a choice or `pause` tokens have been read.
    pub(super) fn run_flat<const BUILDS: bool>(&mut self, pause: u32) -> Result<()> {
        let (syntax, mut floor) = (self.forest.syntax.clone(), self.tops[0]);
        self.frames.clear();
        self.frames.push(Frame::floor(&self.stacks, floor));
        while self.level() < pause
            && (self.lookahead.is_terminal() || (self.lookahead.is_doubtful() && self.decide(Some(floor))?))
        {
            if !self.run_frames::<BUILDS>(&syntax, &mut floor, pause)? {
                break;
            }
        }
        for frame in &self.frames[1..] {
            let below = std::mem::replace(&mut floor, self.stacks.add_vertex(frame.row, frame.level));
            self.stacks.add_edge(floor, below, frame.node);
        }
        self.tops[0] = floor;
        Ok(())
    }

    /// Says whether it stopped after a shift, and not at a choice.
    #[inline(always)]
    fn run_frames<const BUILDS: bool>(
        &mut self,
        syntax: &Syntax,
        floor: &mut VertexId,
        pause: u32,
    ) -> Result<bool> {
        let Self { parser, text, forest, stacks, frames, reductions, .. } = self;
        let (table, scanner) = (&mut parser.table, &mut parser.lexer.scanner);
        let (Frame { mut row, mut level, .. }, mut token) = (frames[frames.len() - 1], self.lookahead);
        let mut empty_reductions = 0;
        let has_shifted = loop {
            let node;
            (row, node) = match table.action(row, token.symbol)? {
                Action::Shift(next) => {
                    let node = forest.token(token.start, token.end);
                    token = scanner.next(text, token.end as usize);
                    (level, empty_reductions) = (level + 1, 0);
                    if level == pause || !token.is_terminal() {
                        frames.push(Frame { row: next, node, level });
                        break true;
                    }
                    (next, node)
                }
                Action::Reduce(rule) => {
                    let length = syntax.body(rule).len();
                    empty_reductions += u32::from(length == 0);
                    if empty_reductions > MAX_EMPTY_REDUCTIONS
                        || (length >= frames.len() && !refill(frames, length, stacks, floor))
                    {
                        break false;
                    }
                    let first = frames.len() - length;
                    let node = if BUILDS {
                        forest.branch(rule, frames[first..].iter().map(|frame| frame.node))
                    } else {
                        reductions.plain.add(length);
                        Node::ANY
                    };
                    frames.truncate(first);
                    (table.goto(frames[first - 1].row, syntax.rule(rule))?, node)
                }
                Action::Other => break false,
            };
            frames.push(Frame { row, node, level });
        };
        self.lookahead = token;
        Ok(has_shifted)
    }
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
