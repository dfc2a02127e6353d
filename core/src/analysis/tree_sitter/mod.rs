//! What `tree-sitter generate` would make of a module: its lexer, its table, its parser, and the conflicts that it refuses.
//! All is built as a text or a question needs it, and nothing is compiled.

mod causes;
mod cores;
mod forest;
mod keywords;
mod lexer;
mod likeness;
mod parser;
mod patterns;
mod precedences;
mod sets;
mod stack;
mod subtrees;
mod survey;
mod table;
mod trials;

use std::sync::Arc;

pub use causes::{Cause, Examples};
pub use parser::Run;
pub use survey::Survey;
pub use trials::{Fix, Trials};

use crate::cfg::{SymbolId, Syntax};
use crate::notation::tree_sitter::{Prepared, SymbolNumber, Translation};
use crate::parse::{Failure, Found, Outcome, ToolParser};
use crate::source::{Budget, Error, Result};
use lexer::Lexer;
use parser::Stop;
use table::Table;

/// Offsets are kept in 32 bits, and the numbers of tokens in 30.
const MOST_BYTES: usize = 1 << 30;

#[derive(Clone)]
pub struct Generated {
    translation: Arc<Translation>,
    table: Table,
    lexer: Option<Lexer>,
    /// One for other tokens, until `lexer` is made.
    earlier_lexer: Option<Lexer>,
}

impl Generated {
    /// What has been made for an earlier form of the grammar stays as far as it holds.
    pub fn new(translation: &Arc<Translation>, earlier: Option<Self>) -> Self {
        let mut earlier_lexer = match earlier {
            Some(same) if Arc::ptr_eq(&same.translation, translation) => return same,
            Some(other) => other.lexer.or(other.earlier_lexer),
            None => None,
        };
        Self {
            translation: translation.clone(),
            table: Table::new(translation.grammar.clone()),
            lexer: earlier_lexer.take_if(|lexer| lexer.lexicon == translation.grammar.lexicon),
            earlier_lexer,
        }
    }

    pub fn grammar(&self) -> &Arc<Prepared> {
        &self.translation.grammar
    }

    /// See [`likeness::costs`].
    pub fn costs(&mut self, budget: &Budget) -> Result<(usize, Vec<usize>)> {
        likeness::costs(&mut self.table.cores, budget)
    }

    pub fn run(&mut self, start: SymbolNumber, text: &str, budget: &Budget) -> Result<Run> {
        self.grammar().has_parser()?;
        if text.len() >= MOST_BYTES {
            return Err(Error::new("this text is too long to parse in one piece"));
        }
        let lexer = match self.lexer.take() {
            Some(lexer) => lexer,
            None => Lexer::new(&self.translation.grammar.lexicon, self.earlier_lexer.take().as_ref())?,
        };
        parser::parse(&mut self.table, self.lexer.insert(lexer), start, text, budget)
    }

    /// The number of a symbol of the module's syntax.
    pub fn number(&self, syntax: &Syntax, symbol: SymbolId) -> SymbolNumber {
        let key = syntax.symbol(symbol).key;
        SymbolNumber::new(self.translation.symbols.iter().position(|&own| own == key).unwrap_or_default())
    }

    /// With `has_rivals`, its trees are all that the table allows, and not only the one that the parser takes.
    pub fn outcome_of(
        &mut self,
        run: &Run,
        text: &str,
        (syntax, start): (&Arc<Syntax>, SymbolId),
        has_rivals: bool,
        budget: &Budget,
    ) -> Result<Outcome> {
        let (trees, errors) = match &run.outcome {
            Ok(root) => {
                let tree = (&run.subtrees, *root);
                (
                    Some(forest::trees(tree, has_rivals, &self.translation, (syntax, start), budget)?),
                    Vec::new(),
                )
            }
            Err(stop) => (None, vec![self.failure(stop, text, syntax)]),
        };
        Ok(Outcome { accepted: trees.is_some(), trees, measures: None, errors, rewrites: Vec::new() })
    }

    /// Where the lexer has found nothing that is allowed, the error names the token that it finds among all.
    pub fn failure(&mut self, stop: &Stop, text: &str, syntax: &Syntax) -> Failure {
        let Translation { grammar, symbols, .. } = &*self.translation;
        let own = |terminal: SymbolNumber| match terminal {
            SymbolNumber::END => Some(SymbolId::END),
            _ => syntax.symbol_id(symbols[terminal.index()]),
        };
        let found = stop.found.or_else(|| self.lexer.as_mut()?.any(text, stop.start));
        let (span, found) = match found.and_then(|token| Some((token, own(token.terminal)?))) {
            Some((token, symbol)) => (token.start as usize..token.end as usize, Found::Token(symbol)),
            None => (stop.start..text.ceil_char_boundary((stop.start + 1).min(text.len())), Found::Nothing),
        };
        let terminals = stop.expected.ones().map(SymbolNumber::new).filter(|&own| grammar.is_terminal(own));
        let anywhere = self.table.anywhere();
        let mut expected: Vec<SymbolId> =
            terminals.filter(|own| !anywhere.contains(own.index())).filter_map(own).collect();
        expected.sort_unstable();
        Failure { span, found, expected, ..None.into() }
    }
}

impl ToolParser for Generated {
    fn outcome(
        &mut self,
        text: &str,
        syntax: &Arc<Syntax>,
        start: SymbolId,
        budget: &Budget,
    ) -> Result<Outcome> {
        let run = self.run(self.number(syntax, start), text, budget)?;
        self.outcome_of(&run, text, (syntax, start), true, budget)
    }
}
