//! Parsers for other forms of a module's grammar, which most parses do not need. Each has lazy tables of
//! its own, so that the shared table and the conflicts never see it.

use std::sync::Arc;

use super::Session;
use crate::analysis::Lab;
use crate::grammar::sdf::Grain;
use crate::grammar::{SymbolId, Syntax, Variant, lower_variant};
use crate::parse::Parser;
use crate::source::{Error, Result};

#[derive(Clone)]
pub struct Derived {
    source: Arc<Syntax>,
    lab: Lab,
}

impl Session {
    fn derived(&mut self, module: usize, variant: Variant) -> Result<&mut Lab> {
        let source = self.tables.syntax(module).clone();
        let key = (source.module.clone(), variant);
        let derived = match self.variants.remove(&key).filter(|known| Arc::ptr_eq(&known.source, &source)) {
            Some(known) => known,
            None => {
                let mut catalog = self.tables.catalog.clone();
                let syntax =
                    lower_variant(&self.grammar, &self.grammar.modules[module], variant, &mut catalog)?;
                Derived { source, lab: Lab::new(&Arc::new(syntax), &catalog, &self.budget)? }
            }
        };
        let lab = &mut self.variants.entry(key).insert_entry(derived).into_mut().lab;
        lab.budget = self.budget.clone();
        Ok(lab)
    }

    /// The parser for a symbol in a variant, or in a finer one if only that has the symbol.
    pub(super) fn parser_for(
        &mut self,
        module: usize,
        symbol: Option<&str>,
        mut variant: Variant,
    ) -> Result<Parser<'_>> {
        let syntax = self.tables.syntax(module).clone();
        let plain = super::parsing::start_symbol(&syntax, symbol);
        if syntax.table().is_some() && variant.has_holes {
            return Err(Error::new(format!("{} is a finished table, which has no holes", syntax.module)));
        }
        if syntax.provenance.is_none() || syntax.table().is_some() {
            variant.grain = Grain::Tokens;
        } else if plain.is_err() || plain.as_ref().is_ok_and(|&start: &SymbolId| syntax.lacks_entry(start)) {
            variant.grain = Grain::Characters;
        }
        if variant == Variant::PLAIN {
            return self.parser(module, plain?);
        }
        let is_hybrid = self.is_hybrid;
        let lab = self.derived(module, variant)?;
        let start = super::parsing::start_symbol(lab.syntax(), symbol)?;
        Ok(Parser { is_hybrid, ..lab.parser(start)? })
    }
}

impl Session {
    /// Does some work with a parser, and again with one that sees layout if the result may depend on that.
    pub(super) fn with_parser<T>(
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
