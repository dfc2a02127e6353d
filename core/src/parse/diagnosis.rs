//! Why a text has no tree: the first token with which no sentence can go on, and what could.
//!
//! A restricted table can find an error late (Rekers 1992, 3.4), and so can any table with rules that
//! derive no text. So the text is parsed again, on a lazy graph of the module's productive rules.

use std::cmp::Reverse;
use std::sync::Arc;

use super::Fault;
use super::driver::{Parse, Parser};
use super::foresight::Foresight;
use super::stacks::VertexId;
use crate::cfg::{RuleId, SymbolId, SymbolKind, Syntax, WordRole};
use crate::grammar::Scanning;
use crate::scan::{Situation, Token};
use crate::source::{Result, Span};
use crate::table::{Beginning, Table};

/// How large the stacks and the forest of a diagnosis may get before it begins to look ahead.
const PLAIN_NODES: usize = 100_000;
const PLAIN_NODES_FOR_A_BYTE: usize = 16;

#[derive(Clone, Debug)]
pub struct Failure {
    pub span: Span,
    pub found: Found,
    /// Terminals, or where the rules read characters, also words and layout.
    pub expected: Vec<SymbolId>,
    /// The symbols that the rules which have begun want next. Only a parse of words, or of a text that ends there, tells.
    pub wanted: Vec<SymbolId>,
    /// Whether the rules allow the token there, and only a priority or precedence does not.
    pub is_outranked: bool,
    /// A nonterminal that ends there, and that a reject rule or a follow restriction has ruled out.
    pub forbidden: Option<(SymbolId, Span)>,
    /// The innermost rule that was begun and not finished, with its dot if that is right at the error.
    pub construct: Option<Enclosing>,
    /// How many tokens were read before it.
    pub tokens: u32,
    /// Where the text goes on, and in which situations of the lexer.
    pub resumption: Option<(usize, Vec<Situation>)>,
    pub fault: Option<Fault>,
    /// The one that its symbols and rules are of, if the text has changed the module's.
    pub syntax: Option<Arc<Syntax>>,
}

impl From<Option<Fault>> for Failure {
    fn from(fault: Option<Fault>) -> Self {
        let (span, found) =
            fault.as_ref().map_or((0..0, Found::Banned), |fault| (fault.span.clone(), Found::Nothing));
        Self {
            span,
            found,
            expected: Vec::new(),
            wanted: Vec::new(),
            is_outranked: false,
            forbidden: None,
            construct: None,
            tokens: 0,
            resumption: None,
            fault,
            syntax: None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Found {
    Token(SymbolId),
    /// A match that a reject rule or a follow restriction has ruled out.
    Forbidden(SymbolId),
    /// The text ends inside a token, or in a mode that does not allow that.
    Unfinished,
    /// Text that no token matches.
    Nothing,
    /// The rules derive the whole text. If it has no tree, the filters have left none.
    Banned,
}

type Enclosing = (RuleId, Option<usize>);

/// An unfinished rule, ordered so that the greatest is the innermost.
type Construct = (u32, usize, Reverse<RuleId>);

impl Parser<'_> {
    pub fn diagnose(&mut self, text: &str) -> Result<Failure> {
        if !self.table.syntax().is_context_free() || self.tool.is_some() {
            let first = self.outcome(text, true, false)?.errors.into_iter().next();
            if first.is_some() || self.table.syntax().is_transformative {
                return Ok(first.unwrap_or(None.into()));
            }
        }
        self.diagnose_rules(text)
    }

    /// What can come after a text, or else its first error. Affixes have no say in that.
    pub fn continuation(&mut self, text: &str) -> Result<Failure> {
        if !self.table.syntax().is_transformative {
            return self.diagnose_rules(text);
        }
        // A character that no grammar takes makes the parser say what it would take.
        let failure = self.diagnose(&format!("{text}\u{FFFF}"))?;
        if failure.span.start < text.len() {
            return self.diagnose(text);
        }
        Ok(Failure { found: Found::Banned, span: text.len()..text.len(), ..failure })
    }

    fn diagnose_rules(&mut self, text: &str) -> Result<Failure> {
        let syntax = self.table.syntax();
        // Such a module's language depends on its very table, which is its own already.
        if syntax.has_precedences() || syntax.table.is_some() || syntax.lexicon.scanning != Scanning::Longest
        {
            return self.locate(text, 0, &[]);
        }
        let table = self.table.trimmed(Beginning::AtStart);
        Parser { table, lexer: self.lexer, budget: self.budget, is_hybrid: true, tool: None }.locate(
            text,
            0,
            &[],
        )
    }

    /// Whether a text that the longest match cuts wrongly would parse with the scanner `contextual`.
    pub fn would_context_help(&mut self, text: &str) -> Result<bool> {
        if self.lexer.lexicon.scanning != Scanning::Longest
            || self.lexer.lexicon.options.is_some()
            || self.table.syntax().table.is_some()
            || !self.table.syntax().is_context_free()
        {
            return Ok(false);
        }
        let lexer = self.lexer.laxer()?;
        let table = Table { rows: self.table.rows, graph: self.table.graph, catalog: self.table.catalog };
        match (Parser { table, lexer, budget: self.budget, is_hybrid: true, tool: None }).parse(text) {
            Err(error) if error.is_interrupt() => Err(error),
            trees => Ok(matches!(trees, Ok(Some(_)))),
        }
    }

    pub(super) fn locate(&mut self, text: &str, origin: usize, situations: &[Situation]) -> Result<Failure> {
        if !self.table.syntax().priorities.is_empty() {
            // The general parser meets a ban where it is, but the flat loop goes on to the end of the text. So a parse that
            // looks ahead may be less precise, and is only for texts that would take long without.
            let mut budget = self.budget.clone();
            budget.limits.forest =
                budget.limits.forest.min(PLAIN_NODES + PLAIN_NODES_FOR_A_BYTE * text.len());
            let table = Table { rows: self.table.rows, graph: self.table.graph, catalog: self.table.catalog };
            let mut modest =
                Parser { table, lexer: self.lexer, budget: &budget, is_hybrid: self.is_hybrid, tool: None };
            match modest.locate_seeing(0, text, origin, situations) {
                Err(error) if !error.is_interrupt() => {}
                located => return located,
            }
        }
        self.locate_seeing(usize::MAX, text, origin, situations)
    }

    /// It looks ahead no further than the byte `limit`.
    fn locate_seeing(
        &mut self,
        mut limit: usize,
        text: &str,
        origin: usize,
        situations: &[Situation],
    ) -> Result<Failure> {
        // A substring has no need of its bans, unless they are to save time.
        let builds_forest =
            !self.table.syntax().priorities.is_empty() && (limit > 0 || !self.table.begins_anywhere());
        let failure = loop {
            let parse = Parse::at(self, text.as_bytes(), origin, situations)?;
            let mut parse = Parse { builds_forest, foresight: Foresight::until(limit), ..parse };
            let is_derived = parse.run(u32::MAX)?.is_some();
            let failure = parse.failure(text, is_derived);
            // A stack that was dropped may have got as far as the others. Then all that get there must be kept.
            if limit != usize::MAX || (parse.foresight.furthest as usize) < failure.span.start {
                break failure;
            }
            limit = failure.span.start;
        };
        // The reductions that the wrong token has caused are made no more in the last run.
        let parse = Parse::at(self, text.as_bytes(), origin, situations)?;
        let mut parse = Parse { builds_forest, foresight: Foresight::until(limit), ..parse };
        parse.run(failure.tokens)?;
        parse.with_expectations(failure)
    }
}

/// The words that begin with some terminals. Layout, and then the rest of a word, are named only if nothing else can come.
fn in_words(syntax: &Syntax, wanted: &[SymbolId], terminals: Vec<SymbolId>) -> Vec<SymbolId> {
    let (layout, mut words): (Vec<SymbolId>, Vec<SymbolId>) =
        syntax.first_words(wanted, &terminals).into_iter().partition(|&symbol| syntax.is_layout(symbol));
    if terminals.contains(&SymbolId::END) {
        words.insert(0, SymbolId::END);
    }
    let (blanks, letters): (Vec<SymbolId>, Vec<SymbolId>) =
        terminals.into_iter().partition(|&terminal| syntax.is_layout(terminal));
    [words, layout, letters].into_iter().find(|some| !some.is_empty()).unwrap_or(blanks)
}

impl Parse<'_, '_> {
    /// What a parse that has come to its end has found there.
    pub(super) fn failure(&mut self, text: &str, is_derived: bool) -> Failure {
        let (Token { symbol, start, end }, is_outranked) = (self.lookahead, self.has_item_for_lookahead());
        let (start, lexer) = (start as usize, &mut *self.parser.lexer);
        let situations = lexer.scanner.situations();
        let (found, end) = match symbol {
            _ if is_derived => (Found::Banned, text.len()),
            Token::NO_MATCH if self.begun.is_some() || lexer.opens_layout(self.text, start) => {
                (Found::Unfinished, text.len())
            }
            Token::NO_MATCH if let Some((symbol, end)) = lexer.guarded_match(self.text, start) => {
                (Found::Forbidden(symbol), end)
            }
            Token::NO_MATCH => (Found::Nothing, text.ceil_char_boundary(start + 1)),
            symbol => (Found::Token(symbol), end as usize),
        };
        let resumption = match found {
            Found::Banned | Found::Unfinished | Found::Token(SymbolId::END) => None,
            // What follows a character that begins no token is not cut as it was meant, up to the next blank.
            Found::Nothing => {
                let reach = text.ceil_char_boundary(lexer.scanner.reach(self.text, start)).max(end);
                Some(text[reach..].find(char::is_whitespace).map_or(text.len(), |at| reach + at))
            }
            Found::Token(_) | Found::Forbidden(_) => Some(text.ceil_char_boundary(end)),
        };
        Failure {
            span: start..end,
            found,
            is_outranked,
            forbidden: self.reducer.forbidden.take(),
            tokens: self.level(),
            resumption: resumption.map(|origin| (origin, situations)),
            ..None.into()
        }
    }

    /// Adds what could have come. The parse must stand before the wrong token, with no reduction made for it.
    pub(super) fn with_expectations(&mut self, failure: Failure) -> Result<Failure> {
        let (mut expected, construct) = self.probe()?;
        let syntax = self.forest.syntax.clone();
        let mut wanted = Vec::new();
        if syntax.has_words() || failure.span.start == self.text.len() {
            for &terminal in &expected {
                wanted.extend(self.attempt(terminal, Self::wanted)?);
            }
            wanted.sort_unstable();
            wanted.dedup();
        }
        if syntax.has_words() {
            expected = in_words(&syntax, &wanted, expected);
        }
        Ok(Failure { expected, wanted, construct, ..failure })
    }

    /// What stands after the dots of the tops' kernels, outside words and layout, and the words of which only layout has been read.
    fn wanted(&self) -> Vec<SymbolId> {
        let (syntax, table) = (&*self.forest.syntax, &self.parser.table);
        let mut wanted = if self.level() == 0 { vec![table.start()] } else { Vec::new() };
        for &top in &self.tops {
            for (rule, dot) in syntax.items(table.kernel(self.stacks.vertex(top).row), table.catalog) {
                let (head, body) = (syntax.rule(rule).head, syntax.body(rule));
                match syntax.word_role(head) {
                    WordRole::Phrase => wanted.extend(body.get(dot)),
                    WordRole::Word if body[..dot].iter().all(|&read| syntax.is_layout(read)) => {
                        wanted.push(head)
                    }
                    _ => {}
                }
            }
        }
        wanted
    }

    fn has_item_for_lookahead(&self) -> bool {
        let (syntax, table) = (&*self.forest.syntax, &self.parser.table);
        let items = self
            .tops
            .iter()
            .flat_map(|&top| syntax.items(table.kernel(self.stacks.vertex(top).row), table.catalog));
        items.into_iter().any(|(rule, dot)| syntax.body(rule).get(dot) == Some(&self.lookahead.symbol))
    }

    /// Tries every terminal as the next token.
    fn probe(&mut self) -> Result<(Vec<SymbolId>, Option<Enclosing>)> {
        let syntax = self.forest.syntax.clone();

        let mut expected = Vec::new();
        let mut construct = None;
        for terminal in syntax.terminals() {
            let (can_come, innermost) = self.attempt(terminal, |parse| {
                (
                    parse.can_go_on(),
                    parse.reducer.shifts.iter().filter_map(|&(top, ..)| parse.construct_at(top)).max(),
                )
            })?;
            let is_added = terminal.index() >= syntax.terminal_count
                && syntax.symbol(terminal).kind == SymbolKind::Literal;
            if can_come && (is_added || syntax.is_worth_expecting(terminal)) {
                expected.push(terminal);
            }
            construct = construct.max(innermost);
        }
        let below = |&vertex: &VertexId| self.stacks.below(vertex);
        let enclosing = || {
            std::iter::successors(self.tops.first().copied(), below)
                .find_map(|vertex| self.construct_at(vertex))
        };
        let outer =
            || enclosing().filter(|_| !expected.contains(&SymbolId::END)).map(|(.., rule)| (rule.0, None));
        let construct = construct.map(|(_, dot, rule)| (rule.0, Some(dot))).or_else(outer);
        Ok((expected, construct))
    }

    /// The rule of a vertex's kernel that the text has gone furthest into. A first symbol that
    /// could also stand alone commits the text to no rule, and helper rules mean nothing to the user.
    fn construct_at(&self, vertex: VertexId) -> Option<Construct> {
        let (syntax, table) = (&*self.forest.syntax, &self.parser.table);
        let items = syntax.items(table.kernel(self.stacks.vertex(vertex).row), table.catalog);
        let could_end = items.iter().any(|&(rule, dot)| dot == syntax.body(rule).len());
        let is_begun = |&(rule, dot): &(RuleId, usize)| {
            let body = syntax.body(rule);
            let head = syntax.rule(rule).head;
            let is_committed =
                dot > 1 || (!could_end && (syntax.is_terminal(body[0]) || syntax.is_word(body[0])));
            let is_unfinished =
                body[dot..].iter().any(|&symbol| !syntax.has_words() || !syntax.is_layout(symbol));
            let is_phrase =
                !syntax.symbol(head).kind.is_helper() && syntax.word_role(head) == WordRole::Phrase;
            is_unfinished && is_committed && is_phrase
        };
        let below = |&vertex: &VertexId| self.stacks.below(vertex);
        let construct = |(rule, dot)| {
            let first = std::iter::successors(Some(vertex), below).nth(dot)?;
            Some((self.stacks.vertex(first).level, dot, Reverse(rule)))
        };
        items.iter().copied().filter(is_begun).filter_map(construct).max()
    }
}
