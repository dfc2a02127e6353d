//! A parser to try one syntax on, with lazy tables and a scanner of its own, so that no workspace is touched.

use std::sync::Arc;

use super::stand_ins::StandIns;
use crate::cfg::{Catalog, SymbolId, Syntax};
use crate::forest::Trees;
use crate::parse::{Lexer, Means, Parser};
use crate::scan::Match;
use crate::source::{Budget, Result};
use crate::table::{RuleChange, Tables};

#[derive(Clone)]
pub struct TrialParser {
    pub tables: Tables,
    pub lexer: Lexer,
    pub budget: Budget,
    /// Whether it leaves out the changes that a text makes, as a search for conflicts must: a grammar that
    /// has one may not change.
    pub ignores_changes: bool,
    syntax: Arc<Syntax>,
    /// If it reads tokens by these, and not by the module's own lexicon.
    stand_ins: Option<Arc<StandIns>>,
}

impl TrialParser {
    pub fn new(syntax: &Arc<Syntax>, catalog: &Catalog, budget: &Budget) -> Result<Self> {
        let mut tables = Tables::default();
        tables.catalog = catalog.clone();
        tables.set_lazy(true);
        tables.change_rules(&[(syntax.module.clone(), RuleChange::to(syntax))]);
        Ok(Self {
            tables,
            lexer: Lexer::new(syntax)?,
            budget: budget.clone(),
            ignores_changes: false,
            syntax: syntax.clone(),
            stand_ins: None,
        })
    }

    /// Makes it read each token from its name, or from one word for it.
    pub fn by_tokens(mut self) -> Result<Self> {
        let stand_ins = if self.syntax.lexicon.options.is_some() {
            StandIns::new(&mut self)
        } else {
            StandIns::default()
        };
        self.install(stand_ins.applied_to(&self.syntax))?;
        Ok(Self { stand_ins: Some(stand_ins.into()), ..self })
    }

    /// The same if the lexer comes from a file of its own, since questions about the grammar are not about that.
    pub fn apart_from_lexer(self) -> Result<Self> {
        if self.syntax.lexicon.options.is_some() { self.by_tokens() } else { Ok(self) }
    }

    pub fn syntax(&self) -> &Arc<Syntax> {
        &self.syntax
    }

    pub fn catalog(&self) -> &Catalog {
        &self.tables.catalog
    }

    /// Goes on with another syntax of the same module, keeping the states that the two have in common.
    pub fn install(&mut self, syntax: Arc<Syntax>) -> Result<()> {
        if Arc::ptr_eq(&syntax, &self.syntax) {
            return Ok(());
        }
        let syntax =
            self.stand_ins.as_ref().map_or(syntax.clone(), |stand_ins| stand_ins.applied_to(&syntax));
        if !self.lexer.serves(&syntax) {
            self.lexer = Lexer::new(&syntax)?;
        }
        let mut change = RuleChange::to(&syntax);
        change.extend(&RuleChange::to(&self.syntax).inverse());
        self.tables.change_rules(&[(syntax.module.clone(), change)]);
        self.tables.forget();
        self.syntax = syntax;
        Ok(())
    }

    pub fn parser(&mut self, start: SymbolId) -> Result<Parser<'_>> {
        let table = self.tables.parser(&self.syntax, &self.syntax, start, &self.budget)?;
        Ok(Parser { table, lexer: &mut self.lexer, budget: &self.budget, is_hybrid: true, tool: None })
    }

    pub fn parse(&mut self, start: SymbolId, text: &str) -> Result<Option<Trees>> {
        if self.ignores_changes && self.syntax.is_transformative {
            return Ok(self.parser(start)?.context_free_outcome(text, true, false)?.trees);
        }
        self.parser(start)?.parse(text)
    }

    /// Every match at a place, in the scanner's order.
    pub fn matches(&mut self, text: &str, start: usize) -> Result<Vec<Match>> {
        let (mut found, means) = (Vec::new(), Means { catalog: &self.tables.catalog, budget: &self.budget });
        self.lexer.scanner.begin_text();
        self.lexer.matches(text.as_bytes(), start, &mut found, means)?;
        Ok(found)
    }

    /// Whether the text is a sentence.
    pub fn accepts(&mut self, text: &str) -> Result<bool> {
        self.syntax.start.map_or(Ok(false), |start| Ok(self.parse(start, text)?.is_some()))
    }

    /// How many conflicts its table has. `None` if that passes the state limit.
    pub fn conflicts(&mut self) -> Result<Option<usize>> {
        Ok(self.tables.lalr(&self.syntax, &self.budget)?.map(|(table, _)| table.conflicts.total()))
    }
}
