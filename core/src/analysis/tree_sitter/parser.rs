//! tree-sitter's parser, without its recovery from errors. Each stack asks the lexer for its own next token, and they
//! take turns token by token. tree-sitter drops stacks when it has many, and this parser keeps them.

use fixedbitset::FixedBitSet;

use super::lexer::{Lexeme, Lexer};
use super::stack::{Path, Stack, Vertex};
use super::subtrees::{SubtreeId, Subtrees};
use super::table::{Last, Number, Table};
use crate::notation::tree_sitter::{Prepared, SymbolNumber, Terminal};
use crate::source::{Activity, Budget, Error, Result};

/// How many nodes a parse may build at one byte, besides a few for each that it has built before.
const PATIENCE: usize = 100_000;
/// tree-sitter keeps no more stacks than this from one token to the next, and no more ways down from one vertex.
const MOST_STACKS: usize = 6;
const MOST_LINKS: usize = 8;

pub struct Run {
    pub subtrees: Subtrees,
    pub outcome: Result<SubtreeId, Stop>,
    /// The tokens that the lexer was asked for at some time, and that the external scanner could have given.
    pub externals: FixedBitSet,
    /// The first byte at which tree-sitter may have dropped a stack.
    pub crowded: Option<usize>,
}

/// Where the last stack has died.
#[derive(Clone)]
pub struct Stop {
    pub start: usize,
    pub found: Option<Lexeme>,
    pub expected: FixedBitSet,
}

struct Parser<'a> {
    grammar: &'a Prepared,
    table: &'a mut Table,
    lexer: &'a mut Lexer,
    text: &'a str,
    budget: &'a Budget,
    stack: Stack,
    /// The top of each stack, unless that has ended.
    tops: Vec<Option<usize>>,
    root: Option<SubtreeId>,
    stop: Stop,
    asked: FixedBitSet,
    crowded: Option<usize>,
    /// The furthest byte, and how many nodes there were when that was reached.
    progress: (u32, usize),
}

pub fn parse(
    table: &mut Table,
    lexer: &mut Lexer,
    start: SymbolNumber,
    text: &str,
    budget: &Budget,
) -> Result<Run> {
    let (grammar, stack) = (table.cores.grammar.clone(), Stack::new(table.initial(start, SymbolNumber::END)));
    let mut parser = Parser {
        grammar: &grammar,
        table,
        lexer,
        text,
        budget,
        stack,
        tops: vec![Some(0)],
        root: None,
        stop: Stop { start: 0, found: None, expected: FixedBitSet::new() },
        asked: FixedBitSet::new(),
        crowded: None,
        progress: (0, 0),
    };
    parser.run()?;
    let is_missing = |&terminal: &usize| {
        grammar.lexicon.terminals.get(terminal).is_some_and(|own| own.is_external && own.stand_in.is_none())
    };
    let externals = parser.asked.ones().filter(is_missing).collect();
    Ok(Run {
        subtrees: parser.stack.subtrees,
        outcome: parser.root.ok_or(parser.stop),
        externals,
        crowded: parser.crowded,
    })
}

impl Parser<'_> {
    fn run(&mut self) -> Result<()> {
        let mut furthest = 0;
        while !self.tops.is_empty() {
            self.budget.report(Activity::Parse, 100 * furthest as usize / self.text.len().max(1))?;
            let mut turn = 0;
            while turn < self.tops.len() {
                while self.tops[turn].is_some() {
                    self.advance(turn)?;
                    let position = self.tops[turn].map_or(0, |top| self.stack.vertices[top].position);
                    if position > furthest || (turn > 0 && position == furthest) {
                        furthest = position;
                        break;
                    }
                }
                turn += 1;
            }
            self.condense();
            if self.tops.len() > MOST_STACKS || self.stack.most_links > MOST_LINKS {
                self.crowded.get_or_insert(furthest as usize);
            }
        }
        Ok(())
    }

    /// Merges the stacks that have met, and puts those with a higher dynamic precedence first.
    fn condense(&mut self) {
        if let [Some(_)] = self.tops[..] {
            return;
        }
        let mut kept: Vec<usize> = Vec::new();
        'tops: for mut top in self.tops.drain(..).flatten() {
            for earlier in &mut kept {
                if self.stack.merge(*earlier, top) {
                    continue 'tops;
                }
                if self.stack.vertices[top].dynamic > self.stack.vertices[*earlier].dynamic {
                    std::mem::swap(earlier, &mut top);
                }
            }
            kept.push(top);
        }
        self.tops = kept.into_iter().map(Some).collect();
    }

    fn check_progress(&mut self, position: u32) -> Result<()> {
        let count = self.stack.subtrees.count();
        if position > self.progress.0 {
            self.progress = (position, count);
        } else if count > 4 * self.progress.1 + PATIENCE {
            return Err(Error::new(format!(
                "tree-sitter's parser never gets past byte {position} of this text"
            ))
            .hint("a repeated token that can be empty does that, or a rule that can be just itself"));
        }
        self.budget.check_forest(count)
    }

    /// At the end of an extra it gives a token that says so, and reads nothing.
    fn lex(&mut self, top: usize) -> Result<Lexeme, usize> {
        let (state, position) = (self.stack.vertices[top].state, self.stack.vertices[top].position);
        let context = self.table.context(state, self.lexer);
        let (allowed, reserved) = (self.table.set(context.allowed), self.table.set(context.reserved));
        if allowed.contains(SymbolNumber::END_OF_EXTRA.index()) {
            return Ok(Lexeme {
                terminal: SymbolNumber::END_OF_EXTRA,
                start: position,
                end: position,
                is_keyword: false,
            });
        }
        self.asked.union_with(allowed);
        let is_wanted =
            |keyword: SymbolNumber| allowed.contains(keyword.index()) || reserved.contains(keyword.index());
        self.lexer.next(context.mode, self.text, position as usize, &is_wanted)
    }

    /// Takes one stack over its next token. The other ways of a conflict become stacks of their own.
    fn advance(&mut self, turn: usize) -> Result<()> {
        let mut next = None;
        while let Some(top) = self.tops[turn] {
            let state = self.stack.vertices[top].state;
            self.check_progress(self.stack.vertices[top].position)?;
            let token = match next.take().map_or_else(|| self.lex(top), Ok) {
                Ok(token) => token,
                Err(start) => {
                    self.give_up(turn, top, start, None);
                    break;
                }
            };
            let (cell, ends_extra) =
                (self.table.cell(state, token.terminal), token.terminal == SymbolNumber::END_OF_EXTRA);
            let mut last_new = None;
            for &production in &cell.reductions {
                last_new = self.reduce(turn, top, production as usize, ends_extra)?.or(last_new);
            }
            self.tops[turn] = match (cell.last, last_new) {
                (Some(Last::Accept), _) => self.accept(top).map(|()| None)?,
                (Some(Last::Shift(target)), _) => {
                    let leaf = self.stack.subtrees.token(token, false);
                    Some(self.push(top, leaf, target))
                }
                (Some(Last::Extra), _) => {
                    let leaf = self.stack.subtrees.token(token, true);
                    Some(self.stack.push(top, leaf, state))
                }
                (None, Some(new)) => {
                    next = Some(token).filter(|_| !ends_extra);
                    self.tops.remove(new)
                }
                (None, None) if !cell.reductions.is_empty() => None,
                (None, None) => {
                    next = self.as_word(state, token);
                    if next.is_none() {
                        self.give_up(turn, top, token.start as usize, Some(token));
                        break;
                    }
                    Some(top)
                }
            };
            if cell.last.is_some() {
                break;
            }
        }
        Ok(())
    }

    /// A keyword that cannot come is a word, unless it is reserved.
    fn as_word(&mut self, state: Number, token: Lexeme) -> Option<Lexeme> {
        let (word, context) = (self.grammar.lexicon.word?, self.table.context(state, self.lexer));
        let may_be = token.is_keyword
            && self.table.set(context.allowed).contains(word.index())
            && !self.table.set(context.reserved).contains(token.terminal.index());
        may_be.then_some(Lexeme { terminal: word, is_keyword: false, ..token })
    }

    fn give_up(&mut self, turn: usize, top: usize, start: usize, found: Option<Lexeme>) {
        let Vertex { state, position, .. } = self.stack.vertices[top];
        self.tops[turn] = None;
        if start > self.stop.start {
            self.stop = Stop { start, found, expected: FixedBitSet::new() };
        }
        if start == self.stop.start {
            let allowed = self.table.context(state, self.lexer).allowed;
            let is_too_late = |terminal: usize| {
                start > position as usize
                    && self.grammar.lexicon.terminals.get(terminal).is_some_and(Terminal::is_immediate)
            };
            self.stop
                .expected
                .extend(self.table.set(allowed).ones().filter(|&terminal| !is_too_late(terminal)));
            self.stop.found = self.stop.found.or(found);
        }
    }

    fn push(&mut self, below: usize, mut subtree: SubtreeId, mut state: Number) -> usize {
        while let Some(production) = self.table.passes_over(state)
            && let Some(next) =
                self.table.goto(self.stack.vertices[below].state, self.grammar.productions[production].head)
        {
            (subtree, state) = (self.stack.subtrees.passed_over(self.grammar, production, subtree), next);
        }
        self.stack.push(below, subtree, state)
    }

    /// Adds a stack for each vertex that the reduction ends on. Gives the first that has not merged into another.
    fn reduce(
        &mut self,
        turn: usize,
        top: usize,
        production: usize,
        ends_extra: bool,
    ) -> Result<Option<usize>> {
        let (first_new, head) = (self.tops.len(), self.grammar.productions[production].head);
        let length = self.grammar.productions[production].steps.len();
        for (below, paths) in self.stack.pop(top, Some(length), self.budget)? {
            let (subtrees, from) = (&mut self.stack.subtrees, &self.stack.vertices[below]);
            // The extras after the last child stay outside the node.
            let mut best: Option<(SubtreeId, &[SubtreeId])> = None;
            for path in &paths {
                let (children, extras) = path.split_at(
                    path.iter().rposition(|&child| !subtrees[child].is_extra).map_or(0, |last| last + 1),
                );
                let node = subtrees.node(self.grammar, production, children, from.position);
                if best.is_none_or(|(old, _)| subtrees.better(self.grammar, old, node) == node) {
                    best = Some((node, extras));
                }
            }
            let state = if self.grammar.extras.contains(&head) {
                Some(from.state)
            } else {
                self.table.goto(from.state, head)
            };
            let Some(((node, extras), state)) = best.zip(state) else { continue };
            if ends_extra && state == from.state {
                subtrees.make_extra(node);
            }
            let mut new = self.push(below, node, state);
            for &extra in extras {
                new = self.stack.push(new, extra, self.stack.vertices[new].state);
            }
            let mut others =
                self.tops.iter().enumerate().filter(|&(other, _)| other != turn).filter_map(|(_, own)| *own);
            if !others.any(|other| self.stack.merge(other, new)) {
                self.tops.push(Some(new));
            }
        }
        Ok((self.tops.len() > first_new).then_some(first_new))
    }

    /// The root takes in the extras around it.
    fn accept(&mut self, top: usize) -> Result<()> {
        for path in self.stack.pop(top, None, self.budget)?.into_iter().flat_map(|(_, paths)| paths) {
            let subtrees = &mut self.stack.subtrees;
            let Some(at) = path.iter().position(|&own| !subtrees[own].is_extra) else { continue };
            let mut root = path[at];
            if let Some(production) = subtrees[root].production.filter(|_| path.len() > 1) {
                let children: Path = [&path[..at], subtrees.children(root), &path[at + 1..]].concat().into();
                root = subtrees.node(self.grammar, production, &children, 0);
                subtrees.note_rival(root, path[at]);
            }
            self.root = Some(self.root.map_or(root, |old| subtrees.better(self.grammar, old, root)));
        }
        Ok(())
    }
}
