//! A module's scanner, with what no automaton can do: layout that rules define, and reject rules.
//! Both are parses of their own, by the one driver, on a lazy table and with every match as a token.

use std::collections::hash_map;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::affixes::Memory;
use super::code::Code;
use super::driver::{Parse, Parser};
use super::evaluating::Note;
use crate::cfg::{Catalog, Lexicon, SymbolId, Syntax};
use crate::grammar::{Scanning, Yield};
use crate::scan::{Entry, Match, Scanner, Vocabulary};
use crate::source::{Budget, Error, Result, Span, max_nesting};
use crate::table::{Graph, Resolver, Rows, Table};

#[derive(Clone)]
pub struct Lexer {
    pub scanner: Scanner,
    pub lexicon: Lexicon,
    /// A reject rule has applied whose verdict could depend on the layout that was skipped after it.
    pub is_unsure: bool,
    /// What affixes have worked out. It is kept here, since a lexer lasts from one parse of a module to the next.
    pub(super) memory: Memory,
    /// What it has had to assume or has refused. Whoever wants to know takes them before a parse, and after it.
    pub notes: Vec<Note>,
    pub(super) code: Option<Code>,
    pub(super) syntax: Arc<Syntax>,
    questions: Questions,
    /// For layout, and for what each symbol rejects.
    inner: FxHashMap<SymbolId, Box<Inner>>,
    laxer: Option<Box<Self>>,
}

/// Whether a symbol is rejected over some bytes, as asked on the way to one outermost verdict. It is handed to each
/// inner lexer in turn.
#[derive(Clone, Default)]
struct Questions {
    /// Those whose parses are under way, the outermost first.
    waiting: Vec<(SymbolId, Span)>,
    settled: FxHashMap<(SymbolId, Span), bool>,
}

#[derive(Clone)]
struct Inner {
    lexer: Lexer,
    graph: Graph,
    rows: Rows,
}

impl Inner {
    /// Inner parses nest, so this stays out of their frames.
    #[inline(never)]
    fn new(
        syntax: &Arc<Syntax>,
        symbol: SymbolId,
        has_layout: bool,
        layout: Option<SymbolId>,
        catalog: &Catalog,
    ) -> Result<Box<Self>> {
        let used = syntax.reachable_from(layout.into_iter().chain([symbol]));
        // A ready table has no states for these parses, so they use its rules.
        let syntax = &if syntax.table.is_some() { Arc::new(syntax.without_table()) } else { syntax.clone() };
        let lexer = Lexer::with(syntax, syntax.lexicon.inner(&used, has_layout))?;
        let (graph, rows) = (Graph::of(syntax, catalog), Rows::new(Resolver::lazy(syntax.clone(), symbol)));
        Ok(Box::new(Self { lexer, graph, rows }))
    }
}

/// What the inner parses need.
#[derive(Clone, Copy)]
pub struct Means<'a> {
    pub catalog: &'a Catalog,
    pub budget: &'a Budget,
}

impl Lexer {
    pub fn new(syntax: &Arc<Syntax>) -> Result<Self> {
        Self::with(syntax, syntax.lexicon.clone())
    }

    fn with(syntax: &Arc<Syntax>, lexicon: Lexicon) -> Result<Self> {
        let first = lexicon.layout.map(|layout| syntax.first_of(&[layout]).0).unwrap_or_default();
        let openers: Vec<SymbolId> = first.ones().map(SymbolId::new).collect();
        Ok(Self {
            scanner: Scanner::new(&lexicon, &openers)?,
            lexicon,
            is_unsure: false,
            memory: Memory::default(),
            notes: Vec::new(),
            code: None,
            syntax: syntax.clone(),
            questions: Questions::default(),
            inner: FxHashMap::default(),
            laxer: None,
        })
    }

    /// The same lexer with the next scanner that takes more: `contextual` after `longest`, and then `none`.
    pub(super) fn laxer(&mut self) -> Result<&mut Self> {
        let scanning =
            if self.lexicon.scanning == Scanning::Longest { Scanning::Contextual } else { Scanning::None };
        let new = || Self::with(&self.syntax, Lexicon { scanning, ..self.lexicon.clone() }).map(Box::new);
        let twin = self.laxer.take().map_or_else(new, Ok)?;
        Ok(self.laxer.insert(twin))
    }

    /// Whether it cuts texts as a new one for that syntax would.
    pub fn serves(&self, syntax: &Arc<Syntax>) -> bool {
        Arc::ptr_eq(&self.syntax, syntax)
            || (self.lexicon == syntax.lexicon && self.lexicon.inner_starts().next().is_none())
    }

    /// Like [`Self::matches`], but it may leave out those that lose whatever the context is.
    pub fn candidates(
        &mut self,
        text: &[u8],
        start: usize,
        found: &mut Vec<Match>,
        means: Means<'_>,
    ) -> Result<()> {
        let Some(only) = self.scanner.only_match(text, start) else {
            return self.matches(text, start, found, means);
        };
        found.clear();
        found.push(only);
        Ok(())
    }

    /// Every match at a place that restrictions and reject rules leave, in the scanner's order.
    pub fn matches(
        &mut self,
        text: &[u8],
        start: usize,
        found: &mut Vec<Match>,
        means: Means<'_>,
    ) -> Result<()> {
        self.scanner.matches(text, start, found);
        if self.lexicon.after_layout.forbids(&text[start..]) {
            found.retain(|found| found.result == Yield::Skip);
        }
        let opener =
            found.extract_if(.., |found| self.scanner.vocabulary.entry(found.entry).is_opener).last();
        let mut at = 0;
        while let Some(&Match { result, end, .. }) =
            found.get(at).filter(|_| !self.lexicon.rejections.is_empty())
        {
            match result {
                // A rejected word is not to be read as a shorter one, unless every length is.
                Yield::Token(terminal) if self.rejects(terminal, text, start..end, means)? => {
                    let takes_shorter = self.lexicon.scanning == Scanning::None;
                    found.retain(|other| {
                        other.result != result || other.end > end || (takes_shorter && other.end < end)
                    });
                    at = found.partition_point(|other| other.end > end);
                }
                _ => at += 1,
            }
        }
        if let Some((opener, layout)) = opener.zip(self.lexicon.layout)
            && let Some(end) = self.longest(layout, false, text, start, means)?.filter(|&end| end > start)
        {
            found.insert(
                found.partition_point(|other| other.reach >= end),
                Match { result: Yield::Skip, end, reach: end, ..opener },
            );
        }
        Ok(())
    }

    /// Whether the rules of layout can begin at a place.
    pub fn opens_layout(&mut self, text: &[u8], start: usize) -> bool {
        let mut found = Vec::new();
        self.scanner.matches(text, start, &mut found);
        found.iter().any(|found| self.scanner.vocabulary.entry(found.entry).is_opener)
    }

    /// The longest match at a place of a terminal that has restrictions or reject rules, whatever those say.
    pub fn guarded_match(&self, text: &[u8], start: usize) -> Option<(SymbolId, usize)> {
        let Vocabulary { entries, machines, .. } = &self.scanner.vocabulary;
        let longest = |(machine, entry): (u32, &Entry)| {
            let terminal = entry
                .rule
                .terminal()
                .filter(|&terminal| !entry.is_opener && self.lexicon.guards(terminal))?;
            Some((
                terminal,
                start + machines.lengths(machine, &text[start..]).last().filter(|&length| length > 0)?,
            ))
        };
        (0..).zip(entries).filter_map(longest).max_by_key(|&(_, end)| end)
    }

    /// Whether a restriction or a reject rule forbids a symbol over some bytes.
    pub fn forbids(&mut self, symbol: SymbolId, text: &[u8], span: Span, means: Means<'_>) -> Result<bool> {
        Ok(self.scanner.vocabulary.is_restricted(symbol, &text[span.end..])
            || self.rejects(symbol, text, span, means)?)
    }

    fn rejects(&mut self, symbol: SymbolId, text: &[u8], span: Span, means: Means<'_>) -> Result<bool> {
        let Some(&(_, rejected)) = self.lexicon.rejections.iter().find(|&&(guarded, _)| guarded == symbol)
        else {
            return Ok(false);
        };
        let is_rejected = self.derives((symbol, span.clone()), rejected, text, means)?;
        let trails = self.lexicon.trailing.contains(&symbol);
        self.is_unsure |= is_rejected && trails && self.lexicon.after_layout.forbids(&text[span.end..]);
        Ok(is_rejected)
    }

    /// Whether what a symbol rejects derives the bytes in question.
    fn derives(
        &mut self,
        question: (SymbolId, Span),
        rejected: SymbolId,
        text: &[u8],
        means: Means<'_>,
    ) -> Result<bool> {
        let (name, span) = (&self.syntax.symbol(question.0).name, question.1.clone());
        if let Some(&verdict) = self.questions.settled.get(&question) {
            return Ok(verdict);
        }
        if self.questions.waiting.contains(&question) {
            return Err(Error::new(format!("the reject rules of {name} depend on themselves")));
        }
        if self.questions.waiting.len() >= max_nesting() {
            let message =
                format!("the reject rules of {name} are reached through more than {} others", max_nesting());
            return Err(Error::new(message).hint("`:set nesting-limit N` raises the limit"));
        }
        self.questions.waiting.push(question.clone());
        let verdict = self
            .longest(rejected, true, &text[..span.end], span.start, means)
            .map(|end| end == Some(span.end));
        self.questions.waiting.pop();
        if self.questions.waiting.is_empty() {
            self.questions.settled.clear();
        } else if let Ok(verdict) = verdict {
            self.questions.settled.insert(question, verdict);
        }
        verdict
    }

    /// The end of the longest text from `start` on that a symbol derives.
    fn longest(
        &mut self,
        symbol: SymbolId,
        has_layout: bool,
        text: &[u8],
        start: usize,
        Means { catalog, budget }: Means<'_>,
    ) -> Result<Option<usize>> {
        let Inner { lexer, graph, rows } = &mut **match self.inner.entry(symbol) {
            hash_map::Entry::Occupied(known) => known.into_mut(),
            hash_map::Entry::Vacant(place) => {
                place.insert(Inner::new(&self.syntax, symbol, has_layout, self.lexicon.layout, catalog)?)
            }
        };
        lexer.questions = std::mem::take(&mut self.questions);
        let mut parser =
            Parser { table: Table { rows, graph, catalog }, lexer, budget, is_hybrid: true, tool: None };
        let parsed = Parse::at(&mut parser, text, start, &[]).and_then(|mut parse| {
            parse.prefix = Some(None);
            parse.run(u32::MAX)?;
            Ok((parse.prefix.flatten(), parse.lookahead.start as usize))
        });
        self.questions = std::mem::take(&mut lexer.questions);
        let (end, stop) = parsed?;
        self.is_unsure |= std::mem::take(&mut lexer.is_unsure);
        let reach = stop - start + lexer.scanner.horizon;
        self.scanner.horizon = self.scanner.horizon.max(reach);
        Ok(end)
    }
}
