//! The one driver: it reads a text token by token, on a flat stack where it can and on all stacks
//! where it must. Either way it builds the same trees.

use std::collections::BTreeMap;
use std::sync::Arc;

use smallvec::SmallVec;

use super::flat::Frame;
use super::foresight::Foresight;
use super::guessing::Guesses;
use super::measures::Measures;
use super::reducer::Reducer;
use super::stacks::{Stacks, VertexId};
use super::transform::Held;
use super::{Failure, Lexer, Rewrite, Transformation};
use crate::cfg::{SymbolId, Syntax};
use crate::forest::{Forest, Node, Trees};
use crate::scan::{Match, Situation, Token};
use crate::source::{Activity, Budget, Error, Result};
use crate::table::{Row, Table};

/// How many tokens the flat loop reads before it looks for an interrupt.
const STRIDE: u32 = 1 << 14;
pub(super) const SHORT_TEXT: usize = 200;
/// Offsets are kept in 32 bits, and the numbers of tokens in 30.
const MAX_TEXT_BYTES: usize = 1 << 30;

pub struct Parser<'a> {
    pub table: Table<'a>,
    pub lexer: &'a mut Lexer,
    pub budget: &'a Budget,
    /// Whether the flat loop is used at all.
    pub is_hybrid: bool,
    /// It parses whole texts in the driver's place.
    pub tool: Option<&'a mut dyn ToolParser>,
}

/// The parser of another tool, whose choice of tokens and actions no table of the engine's can say.
pub trait ToolParser {
    fn outcome(
        &mut self,
        text: &str,
        syntax: &Arc<Syntax>,
        start: SymbolId,
        budget: &Budget,
    ) -> Result<Outcome>;
}

/// One parse in progress.
pub(super) struct Parse<'a, 'b> {
    pub parser: &'b mut Parser<'a>,
    pub text: &'b [u8],
    /// The byte at which the parse began.
    pub origin: usize,
    pub lookahead: Token,
    /// Other tokens that start where the lookahead does.
    pub alternatives: Vec<Token>,
    /// The shifts of tokens that end beyond the current position, by their end.
    pub ahead: BTreeMap<u32, Vec<(VertexId, Row)>>,
    pub guesses: Guesses,
    /// Where the lookahead began, if a lexer's rule has asked for more.
    pub begun: Option<u32>,
    /// If any beginning of the text will do: the end of the longest so far that has a tree.
    pub prefix: Option<Option<usize>>,
    /// Kept for its memory.
    pub matches: Vec<Match>,
    pub forest: Forest,
    pub stacks: Stacks,
    /// The vertices at the current position.
    pub tops: Vec<VertexId>,
    pub frames: Vec<Frame>,
    pub reducer: Reducer,
    /// If not, the text is only recognised.
    pub builds_forest: bool,
    /// For dropping the stacks that are going to die.
    pub foresight: Foresight,
    /// The general ones, and while no forest is built those of the flat loop too.
    pub reductions: Measures,
    /// If the reductions that change the grammar are to be held back: those so far.
    pub held: Option<Vec<Held>>,
}

/// A moment between two tokens that a parse can go back to.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    tops: usize,
    stacks: (usize, usize),
    forest: (usize, usize),
    reductions: Measures,
}

impl Parser<'_> {
    /// The trees of a text, or `None` if it has none. [`Self::diagnose`] says why.
    pub fn parse(&mut self, text: &str) -> Result<Option<Trees>> {
        Ok(self.outcome(text, true, false)?.trees)
    }

    /// Without `wants_trees` it builds a forest only if filters need one to tell whether a tree is left.
    pub fn outcome(&mut self, text: &str, wants_trees: bool, measures: bool) -> Result<Outcome> {
        if let Some(tool) = &mut self.tool {
            tool.outcome(text, self.table.syntax(), self.table.start(), self.budget)
        } else if self.table.syntax().is_context_free() {
            self.context_free_outcome(text, wants_trees, measures)
        } else {
            self.outcome_beyond(text, measures, &mut |_| Transformation::new())
        }
    }

    /// The same by the rules alone, without their affixes or the changes that they make.
    pub fn context_free_outcome(&mut self, text: &str, wants_trees: bool, measures: bool) -> Result<Outcome> {
        let (start, budget, syntax) = (self.table.start(), self.budget, self.table.syntax());
        let builds_forest = wants_trees || !syntax.priorities.is_empty() || syntax.has_preferences();
        let mut parse = Parse { builds_forest, foresight: Foresight::unlimited(), ..Parse::new(self, text)? };
        let root = parse.run(u32::MAX)?;
        let measures = measures.then(|| parse.measures());
        let trees = root
            .filter(|_| builds_forest)
            .map_or(Ok(None), |root| Trees::filter(parse.into_forest(), root, start, budget))?;
        let accepted = if builds_forest { trees.is_some() } else { root.is_some() };
        Ok(Outcome {
            accepted,
            trees: trees.filter(|_| wants_trees),
            measures,
            errors: Vec::new(),
            rewrites: Vec::new(),
        })
    }
}

pub struct Outcome {
    pub accepted: bool,
    pub trees: Option<Trees>,
    pub measures: Option<Measures>,
    /// Those that only this parse can tell: of affixes, and of a grammar that changes.
    pub errors: Vec<Failure>,
    pub rewrites: Vec<Rewrite>,
}

impl<'a, 'b> Parse<'a, 'b> {
    pub fn new(parser: &'b mut Parser<'a>, text: &'b str) -> Result<Self> {
        Self::at(parser, text.as_bytes(), 0, &[])
    }

    /// `situations` are those of the lexer there, or none for the one at the start of a text.
    pub fn at(
        parser: &'b mut Parser<'a>,
        text: &'b [u8],
        origin: usize,
        situations: &[Situation],
    ) -> Result<Self> {
        parser.lexer.scanner.begin_text();
        parser.lexer.scanner.set_situations(situations.to_vec());
        if text.len() >= MAX_TEXT_BYTES {
            return Err(too_long());
        }
        let mut stacks = Stacks::default();
        let bottom = stacks.add_vertex(parser.table.initial()?, 0);
        if parser.table.begins_anywhere() {
            stacks.add_edge(bottom, bottom, Node::UNSEEN);
        }
        Ok(Self {
            text,
            origin,
            lookahead: parser.lexer.scanner.next(text, origin),
            alternatives: Vec::new(),
            ahead: BTreeMap::new(),
            guesses: Guesses::default(),
            begun: None,
            prefix: None,
            matches: Vec::new(),
            forest: Forest::new(parser.table.syntax().clone()),
            tops: vec![bottom],
            stacks,
            frames: Vec::new(),
            reducer: Reducer::default(),
            builds_forest: true,
            foresight: Foresight::default(),
            reductions: Measures::default(),
            held: None,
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
        while self.level() < stop {
            if self.forest.is_full() {
                return Err(too_long());
            }
            // A search parses many short texts, and has its own progress to show.
            if self.text.len() > SHORT_TEXT && self.prefix.is_none() {
                self.parser
                    .budget
                    .report(Activity::Parse, 100 * self.lookahead.start as usize / self.text.len())?;
            }
            let is_anywhere = self.level() == 0 && self.parser.table.begins_anywhere();
            let has_one_way = self.tops.len() == 1 && self.ahead.is_empty() && self.alternatives.is_empty();
            if self.parser.is_hybrid && has_one_way && !is_anywhere {
                self.parser.budget.check()?;
                let pause = stop.min(self.level() + STRIDE);
                if self.builds_forest {
                    self.run_flat::<true>(pause)
                } else {
                    self.run_flat::<false>(pause)
                }?;
                if self.level() == pause {
                    continue;
                }
            }
            if self.lookahead.is_doubtful() {
                self.decide(None)?;
            }
            if !self.advance()? {
                return Ok(self.reducer.accepted);
            }
        }
        Ok(None)
    }

    /// Reduces and shifts on all stacks, and goes to the nearest end of a token. Says whether there is one.
    pub fn advance(&mut self) -> Result<bool> {
        self.reduce(&self.lookaheads())?;
        Ok(self.shift_tokens())
    }

    /// The terminals of the tokens that start here.
    #[inline]
    pub fn lookaheads(&self) -> SmallVec<[SymbolId; 4]> {
        let lookahead = Some(self.lookahead).filter(|token| token.is_terminal());
        let mut terminals: SmallVec<[SymbolId; 4]> =
            lookahead.iter().chain(&self.alternatives).map(|token| token.symbol).collect();
        terminals.sort_unstable();
        terminals.dedup();
        terminals
    }

    /// Whether the last reductions have left a stack that shifts or accepts.
    pub fn can_go_on(&self) -> bool {
        !self.reducer.shifts.is_empty() || self.reducer.accepted.is_some()
    }

    pub fn mark(&self) -> Mark {
        Mark {
            tops: self.tops.len(),
            stacks: self.stacks.size(),
            forest: self.forest.extent(),
            reductions: self.reductions,
        }
    }

    /// Takes back the reductions since a mark.
    pub fn go_back(&mut self, mark: Mark) {
        self.tops.truncate(mark.tops);
        self.stacks.truncate(mark.stacks);
        self.forest.truncate(mark.forest);
        self.reductions = mark.reductions;
    }

    /// The second half of [`Self::advance`].
    #[inline]
    pub fn shift_tokens(&mut self) -> bool {
        let end = if self.alternatives.is_empty() && self.ahead.is_empty() {
            self.lookahead.end
        } else {
            self.nearest_shifts()
        };
        if self.reducer.shifts.is_empty() {
            return false;
        }
        let token = self.forest.token(self.lookahead.start, end);
        self.shift(token);
        self.lookahead = self.parser.lexer.scanner.next(self.text, end as usize);
        true
    }

    /// Puts the shifts of all the tokens that start here with those that wait, and takes the ones that end first.
    /// Gives their end.
    fn nearest_shifts(&mut self) -> u32 {
        let (lookahead, mut tokens) = (self.lookahead, std::mem::take(&mut self.alternatives));
        let Lexer { lexicon, code, scanner, .. } = &*self.parser.lexer;
        let has_situations = lexicon.options.is_some() || code.is_some() || scanner.vocabulary.has_conditions;
        for token in [lookahead].into_iter().filter(|token| token.is_terminal()).chain(tokens.drain(..)) {
            let mut is_shifted = false;
            for &(vertex, row, _) in
                self.reducer.shifts.iter().filter(|&&(.., terminal)| terminal == token.symbol)
            {
                self.ahead.entry(token.end).or_default().push((vertex, row));
                is_shifted = true;
            }
            if is_shifted && has_situations {
                self.keep_situations(token);
            }
        }
        self.alternatives = tokens;
        let (end, shifts) =
            self.ahead.pop_first().filter(|_| self.reducer.accepted.is_none()).unwrap_or_default();
        self.reducer.shifts = shifts.into_iter().map(|(vertex, row)| (vertex, row, SymbolId::END)).collect();
        if has_situations {
            self.resume_situations(end);
        }
        end
    }

    /// Frees the stacks.
    fn into_forest(self) -> Forest {
        self.forest
    }
}

fn too_long() -> Error {
    Error::new("this text is too long to parse in one piece")
}
