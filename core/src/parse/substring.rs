//! Substring parsing (Rekers 1992, chapter 4), and on it recovery from errors without correcting them.
//!
//! It is the ordinary driver on a table that begins anywhere. The bottom of the stack has an edge to itself,
//! so a reduction can take from it whatever came before the text.

use super::completions::Completion;
use super::diagnosis::{Failure, Found};
use super::driver::{Parse, Parser};
use crate::cfg::SymbolId;
use crate::grammar::Scanning;
use crate::source::{Error, Result};
use crate::table::Beginning;

impl Parser<'_> {
    /// A contextual scanner cannot know the context of a substring, so there it takes every match.
    fn anywhere(&mut self) -> Result<Parser<'_>> {
        let is_contextual = self.lexer.lexicon.scanning == Scanning::Contextual;
        let lexer = if is_contextual { self.lexer.laxer()? } else { &mut *self.lexer };
        Ok(Parser {
            tool: None,
            table: self.table.trimmed(Beginning::Anywhere),
            lexer,
            budget: self.budget,
            is_hybrid: self.is_hybrid,
        })
    }

    /// Up to `most` of the shortest ways to make a sentence around a text, or why there is none.
    pub fn substring(&mut self, text: &str, most: usize) -> Result<Result<Vec<Completion>, Failure>> {
        let (syntax, start) = (self.table.syntax().clone(), self.table.start());
        if syntax.table.is_some() {
            return Err(Error::new(format!(
                "{} is a finished table, which can only parse whole texts",
                syntax.module
            )));
        }
        let mut parser = self.anywhere()?;
        let mut parse = Parse::new(&mut parser, text)?;
        parse.run_to_last_token()?;
        let is_vacuous = parse.level() == 0 && !syntax.productive()[start.index()];
        if parse.lookahead.symbol == SymbolId::END && !is_vacuous {
            return parse.completions(most).map(Ok);
        }
        parser.locate(text, 0, &[]).map(Err)
    }

    /// What can come after a text. After an error, that is what can come after the rest as the end of any beginning.
    pub fn last_continuation(&mut self, text: &str) -> Result<Option<Failure>> {
        let is_at_end =
            |failure: &Failure| matches!(failure.found, Found::Banned | Found::Token(SymbolId::END));
        let mut failure = self.continuation(text)?;
        if is_at_end(&failure) || self.table.syntax().table.is_some() {
            return Ok(Some(failure).filter(is_at_end));
        }
        let mut parser = self.anywhere()?;
        while let Some((origin, situations)) = &failure.resumption {
            failure = parser.locate(text, *origin, situations)?;
        }
        Ok(Some(failure).filter(is_at_end))
    }

    /// The first `most` errors of a text that has no tree. After each, the rest is parsed as the end of any
    /// sentence, so a later error is one that no mending of the earlier ones could take away (Richter 1985).
    pub fn errors(&mut self, text: &str, most: usize) -> Result<Vec<Failure>> {
        if self.table.syntax().is_transformative {
            let errors = self.outcome(text, true, false)?.errors;
            if !errors.is_empty() {
                return Ok(errors.into_iter().take(most).collect());
            }
        }
        let mut errors = vec![self.diagnose(text)?];
        // An affix grammar has no tokens to go on after.
        if self.tool.is_some()
            || self.table.syntax().table.is_some()
            || !self.table.syntax().is_context_free()
        {
            return Ok(errors);
        }
        let mut parser = self.anywhere()?;
        while errors.len() < most
            && let Some(Failure { resumption: Some((origin, situations)), .. }) = errors.last()
        {
            let next = parser.locate(text, *origin, situations)?;
            if next.found == Found::Banned || (next.found == Found::Token(SymbolId::END) && next.tokens == 0)
            {
                break;
            }
            errors.push(next);
        }
        Ok(errors)
    }
}

impl Parse<'_, '_> {
    /// Like `run`, but it makes no reduction for the end of the text, which is not that of the sentence.
    fn run_to_last_token(&mut self) -> Result<()> {
        loop {
            if self.lookahead.is_doubtful() {
                self.decide(None)?;
            }
            let level = self.level();
            if self.lookahead.symbol == SymbolId::END {
                return Ok(());
            }
            self.run(level + 1)?;
            if self.level() == level {
                return Ok(());
            }
        }
    }
}
