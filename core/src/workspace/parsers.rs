//! A module's parsers: on the shared table, or for another form of its grammar, which most parses do not need.
//! Such a variant has lazy tables of its own, so that the shared table and the conflicts never see it.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use super::Workspace;
use crate::analysis::TrialParser;
use crate::analysis::antlr::{AntlrParser, Run};
use crate::analysis::bison::BisonTable;
use crate::cfg::{SymbolId, Syntax};
use crate::forest::Trees;
use crate::grammar::join;
use crate::grammar::typography::with_plain_primes;
use crate::notation::sdf::{Grain, Provenance};
use crate::notation::yacc::Settings;
use crate::notation::{Variant, antlr, lower_variant};
use crate::parse::{Lexer, Parser, ToolParser};
use crate::source::{Error, Result, did_you_mean};
use crate::table::{Automaton, Method, Resolver};

/// The symbol that a whole text is parsed as.
pub fn start_symbol(syntax: &Syntax, name: Option<&str>) -> Result<SymbolId> {
    named_symbol(syntax, name).map(|symbol| syntax.entry(symbol))
}

/// A symbol, or the start symbol, without the layout that SDF puts around it.
pub fn named_symbol(syntax: &Syntax, name: Option<&str>) -> Result<SymbolId> {
    let Some(name) = name else {
        let bare = |start| {
            syntax.named_symbols().map(|(symbol, _)| symbol).find(|&symbol| syntax.entry(symbol) == start)
        };
        return syntax.start.map(|start| bare(start).unwrap_or(start)).ok_or_else(|| {
            Error::new(format!("{} has no rule to parse with", syntax.module))
                .hint("declare one, such as `E -> E + E | n`, or try `:load --example expr`")
        });
    };
    let is_offered =
        |&(symbol, _): &(SymbolId, &str)| syntax.table.is_none() || syntax.entry(symbol) != symbol;
    let names = || syntax.named_symbols().filter(is_offered);
    // With holes, a terminal has the name of each nonterminal too.
    let find = |name: &str| names().filter(|&(_, other)| other == name).last().map(|(symbol, _)| symbol);
    find(name).or_else(|| find(&with_plain_primes(name))).ok_or_else(|| {
        let error = match syntax.table {
            Some(_) => Error::new(format!("the table {} cannot start with `{name}`", syntax.module))
                .with_help(format!("it can start with {}", join(names().map(|(_, name)| name), ", "))),
            None => Error::new(format!("{} has no symbol `{name}`", syntax.module))
                .hint("`:rules` lists its declarations"),
        };
        error.with_help(did_you_mean(name, names().map(|(_, name)| name)))
    })
}

impl Workspace {
    pub fn start_symbol(&self, module: usize, name: Option<&str>) -> Result<SymbolId> {
        start_symbol(self.syntax(module), name)
    }

    pub fn parser(&mut self, module: usize, start: SymbolId) -> Result<Parser<'_>> {
        let syntax = self.syntax(module).clone();
        let caches = &mut self.modules[module];
        caches.regenerate();
        let table = self.tables.parser(&caches.plain.lowered.cfg, &syntax, start, &self.budget)?;
        let lexer = match caches.lexer.take().filter(|lexer| lexer.serves(&syntax)) {
            Some(lexer) => lexer,
            None => Lexer::new(&syntax)?,
        };
        Ok(Parser {
            table,
            lexer: caches.lexer.insert(lexer),
            budget: &self.budget,
            is_hybrid: self.is_hybrid,
            tool: caches.generated.as_mut().map(|generated| generated as &mut dyn ToolParser),
        })
    }

    /// What a module does in each state of the shared table from a symbol.
    pub fn shared_resolver(&mut self, module: usize, start: SymbolId) -> Result<Resolver> {
        self.tables.shared_resolver(self.syntax(module).clone(), start, &self.budget)
    }

    /// A module's own table for a textbook method. `most_states` lowers the state limit.
    pub fn automaton(&self, module: usize, method: Method, most_states: Option<usize>) -> Result<Automaton> {
        let mut budget = self.budget.clone();
        budget.limits.states = budget.limits.states.min(most_states.unwrap_or(usize::MAX));
        Automaton::new(self.syntax(module), self.start_symbol(module, None)?, method, self.catalog(), &budget)
    }

    /// The table that Bison builds for a module.
    pub fn bison_table(&mut self, module: usize, start: SymbolId) -> Result<Arc<BisonTable>> {
        if let Some(known) = self.modules[module].bison_tables.get(&start) {
            return Ok(known.clone());
        }
        let settings = Settings::of(self.module(module));
        let table =
            Arc::new(BisonTable::new(self.syntax(module), start, settings, self.catalog(), &self.budget)?);
        self.modules[module].bison_tables.insert(start, table.clone());
        Ok(table)
    }

    /// What the parser that ANTLR writes for a module does with a text.
    pub fn antlr_run(
        &mut self,
        module: usize,
        (symbol, variant): (Option<&str>, Variant),
        text: &str,
    ) -> Result<Run> {
        let (syntax, start) = (self.syntax(module).clone(), self.start_symbol(module, symbol)?);
        let tokens = self.parser_for(module, symbol, variant)?.cut(text)?;
        let parser = match self.modules[module].antlr_parsers.entry(start) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(place) => place.insert(AntlrParser::new(&syntax, start)?),
        };
        parser.parse(tokens, text.len(), &self.budget)
    }

    /// Its tree for all of a text. There is none if ANTLR refuses the grammar.
    pub fn antlr_tree(
        &mut self,
        module: usize,
        parser: (Option<&str>, Variant),
        text: &str,
    ) -> Result<Option<Trees>> {
        match self.antlr_run(module, parser, text) {
            Err(error) if error.is_interrupt() => Err(error),
            run => Ok(run.ok().and_then(Run::whole)),
        }
    }

    /// The one tree that a module's own tool takes of several, if it is a tool that chooses.
    pub fn taken_tree(
        &mut self,
        module: usize,
        parser @ (symbol, variant): (Option<&str>, Variant),
        text: &str,
    ) -> Result<Option<Trees>> {
        if antlr::is_notation_of(self.module(module)) && self.syntax(module).is_context_free() {
            return self.antlr_tree(module, parser, text);
        }
        if self.translation(module).is_none() || variant != Variant::PLAIN {
            return Ok(None);
        }
        let (syntax, start) = (self.syntax(module).clone(), self.start_symbol(module, symbol)?);
        let (generated, budget) = self.generated(module)?;
        let run = generated.run(generated.number(&syntax, start), text, budget)?;
        Ok(generated.outcome_of(&run, text, (&syntax, start), false, budget)?.trees)
    }

    fn variant(&mut self, module: usize, variant: Variant) -> Result<&mut TrialParser> {
        let mut parser = match self.modules[module].variants.remove(&variant) {
            Some(known) => known,
            None => {
                let mut catalog = self.catalog().clone();
                let syntax = lower_variant(&self.grammar, self.module(module), variant, &mut catalog)?;
                let parser = TrialParser::new(&Arc::new(syntax), &catalog, &self.budget)?;
                if variant.by_tokens { parser.by_tokens()? } else { parser }
            }
        };
        parser.budget = self.budget.clone();
        Ok(self.modules[module].variants.entry(variant).insert_entry(parser).into_mut())
    }

    /// The parser for a symbol in a variant, or in a finer one if only that has the symbol.
    pub fn parser_for(
        &mut self,
        module: usize,
        symbol: Option<&str>,
        mut variant: Variant,
    ) -> Result<Parser<'_>> {
        let syntax = self.syntax(module).clone();
        let plain = start_symbol(&syntax, symbol);
        if syntax.table.is_some() && variant.has_holes {
            return Err(Error::new(format!("{} is a finished table, which has no holes", syntax.module)));
        }
        if Provenance::of(&syntax).is_none() || syntax.table.is_some() {
            variant.grain = Grain::Tokens;
        } else if plain.is_err() || plain.as_ref().is_ok_and(|&start: &SymbolId| syntax.lacks_entry(start)) {
            variant.grain = Grain::Characters;
        }
        if variant == Variant::PLAIN {
            return self.parser(module, plain?);
        }
        let is_hybrid = self.is_hybrid;
        let trial = self.variant(module, variant)?;
        let start = start_symbol(trial.syntax(), symbol)?;
        Ok(Parser { is_hybrid, ..trial.parser(start)? })
    }

    /// Does some work with a parser, and again with one that sees layout if the result may depend on that.
    pub fn with_parser<T>(
        &mut self,
        module: usize,
        symbol: Option<&str>,
        variant: Variant,
        mut parse: impl FnMut(&mut Parser<'_>) -> Result<T>,
    ) -> Result<T> {
        let mut parser = self.parser_for(module, symbol, variant)?;
        parser.lexer.is_unsure = false;
        let result = parse(&mut parser)?;
        if parser.lexer.is_unsure {
            parse(&mut self.parser_for(module, symbol, Variant { grain: Grain::Lexemes, ..variant })?)
        } else {
            Ok(result)
        }
    }
}
