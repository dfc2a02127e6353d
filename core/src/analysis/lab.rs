//! A place to try one syntax, with tables and a scanner of its own, so that the session is not touched.

use std::sync::Arc;

use crate::forest::Trees;
use crate::grammar::{Catalog, SymbolId, Syntax};
use crate::parse::{Lexer, Means, Parser};
use crate::scan::Match;
use crate::source::{Budget, Result};
use crate::table::{Conflicts, Tables};

#[derive(Clone)]
pub struct Lab {
    pub tables: Tables,
    pub lexer: Lexer,
    pub budget: Budget,
}

impl Lab {
    pub fn new(syntax: &Arc<Syntax>, catalog: &Catalog, budget: &Budget) -> Result<Self> {
        let mut tables = Tables::default();
        tables.catalog = catalog.clone();
        tables.set_lazy(true);
        tables.install(std::slice::from_ref(syntax));
        Ok(Self { tables, lexer: Lexer::new(syntax)?, budget: budget.clone() })
    }

    pub fn syntax(&self) -> &Arc<Syntax> {
        self.tables.syntax(0)
    }

    /// Goes on with another syntax, keeping the states that the two have in common.
    pub fn install(&mut self, syntax: Arc<Syntax>) -> Result<()> {
        if !self.lexer.serves(&syntax) {
            self.lexer = Lexer::new(&syntax)?;
        }
        self.tables.install(&[syntax]);
        Ok(())
    }

    pub fn parser(&mut self, start: SymbolId) -> Result<Parser<'_>> {
        let table = self.tables.parser(0, start, &self.budget)?;
        Ok(Parser { table, lexer: &mut self.lexer, budget: &self.budget, is_hybrid: true })
    }

    pub fn parse(&mut self, start: SymbolId, text: &str) -> Result<Option<Trees>> {
        self.parser(start)?.parse(text)
    }

    /// Every match at a place, in the scanner's order.
    pub fn matches(&mut self, text: &str, start: usize) -> Result<Vec<Match>> {
        let mut found = Vec::new();
        self.lexer.matches(
            text.as_bytes(),
            start,
            &mut found,
            Means { catalog: &self.tables.catalog, budget: &self.budget },
        )?;
        Ok(found)
    }

    /// Whether the text is a sentence.
    pub fn accepts(&mut self, text: &str) -> Result<bool> {
        self.syntax().start.map_or(Ok(false), |start| Ok(self.parse(start, text)?.is_some()))
    }

    /// `None` if the table passes the state limit.
    pub fn conflicts(&mut self) -> Result<Option<Arc<Conflicts>>> {
        self.tables.conflicts(0, &self.budget)
    }
}
