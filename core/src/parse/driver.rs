//! The one driver: it reads a text token by token, on a flat stack where it can and on all stacks
//! where it must. Either way it builds the same trees.

use super::flat::Frame;
use super::reducer::Reducer;
use super::stacks::{Stacks, VertexId};
use crate::forest::{Forest, Node, Trees};
use crate::scan::{Scanner, Token};
use crate::source::{Budget, Error, Result};
use crate::table::Table;

/// How many tokens the flat loop reads before it looks for an interrupt.
const STRIDE: u32 = 1 << 14;
/// Offsets are kept in 32 bits, and the numbers of tokens in 30.
const MAX_TEXT_BYTES: usize = 1 << 30;

pub struct Parser<'a> {
    pub table: Table<'a>,
    pub scanner: &'a mut Scanner,
    pub budget: &'a Budget,
    /// Whether the flat loop is used at all.
    pub is_hybrid: bool,
}

/// One parse in progress.
pub(super) struct Parse<'a, 'b> {
    pub parser: &'b mut Parser<'a>,
    pub text: &'b [u8],
    pub lookahead: Token,
    pub forest: Forest,
    pub stacks: Stacks,
    /// The vertices at the current position.
    pub tops: Vec<VertexId>,
    pub frames: Vec<Frame>,
    pub reducer: Reducer,
}

impl Parser<'_> {
    /// The trees of a text, or `None` if it has none. [`Self::diagnose`] says why.
    pub fn parse(&mut self, text: &str) -> Result<Option<Trees>> {
        let (start, budget) = (self.table.start(), self.budget);
        let mut parse = Parse::new(self, text)?;
        match parse.run(u32::MAX)? {
            Some(root) => Trees::filter(parse.into_forest(), root, start, budget),
            None => Ok(None),
        }
    }
}

impl<'a, 'b> Parse<'a, 'b> {
    pub fn new(parser: &'b mut Parser<'a>, text: &'b str) -> Result<Self> {
        if text.len() >= MAX_TEXT_BYTES {
            return Err(too_long());
        }
        let mut stacks = Stacks::default();
        Ok(Self {
            text: text.as_bytes(),
            lookahead: parser.scanner.next(text.as_bytes(), 0),
            forest: Forest::new(parser.table.syntax().clone()),
            tops: vec![stacks.add_vertex(parser.table.initial()?, 0)],
            stacks,
            frames: Vec::new(),
            reducer: Reducer::default(),
            parser,
        })
    }

    /// How many tokens have been shifted.
    #[inline]
    pub fn level(&self) -> u32 {
        self.forest.tokens.len() as u32
    }

    /// Goes on until the text is accepted, no stack can take the lookahead, or `stop` tokens are read.
    pub fn run(&mut self, stop: u32) -> Result<Option<Node>> {
        let can_go_on = |parse: &Self| parse.level() < stop && parse.lookahead.symbol != Token::NO_MATCH;
        while can_go_on(self) {
            if self.forest.is_full() {
                return Err(too_long());
            }
            if self.parser.is_hybrid && self.tops.len() == 1 {
                self.parser.budget.check()?;
                let pause = stop.min(self.level() + STRIDE);
                self.run_flat(pause)?;
                if self.level() == pause || !can_go_on(self) {
                    continue;
                }
            }
            self.reduce(self.lookahead.symbol)?;
            if self.reducer.shifts.is_empty() {
                return Ok(self.reducer.accepted);
            }
            let token = self.forest.token(self.lookahead.start, self.lookahead.end);
            self.shift(token);
            self.lookahead = self.parser.scanner.next(self.text, self.lookahead.end as usize);
        }
        Ok(None)
    }

    /// Frees the stacks.
    fn into_forest(self) -> Forest {
        self.forest
    }
}

fn too_long() -> Error {
    Error::new("this text is too long to parse in one piece")
}
