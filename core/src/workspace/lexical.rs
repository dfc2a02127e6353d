//! The lexical conflicts that an edit has brought.

use std::sync::Arc;

use super::Workspace;
use crate::analysis::{LexicalConflict, Suspects, TrialParser, Warning};
use crate::cfg::Syntax;
use crate::source::Result;

impl Workspace {
    /// A parser for a module's syntax, or for another with the same catalog, that leaves the workspace alone.
    pub fn trial_parser(&self, syntax: &Arc<Syntax>) -> Result<TrialParser> {
        TrialParser::new(syntax, self.catalog(), &self.budget)
    }

    /// Brings a module's suspects up to date. Its own table must be within the state limit.
    pub(super) fn find_suspects(&mut self, module: usize) -> Result<()> {
        let mut suspects = match self.modules[module].suspects.take() {
            Some(known) => known,
            None => Suspects::new(&self.modules[module].plain, || self.trial_parser(self.syntax(module)))?,
        };
        let cfg = self.modules[module].cfg();
        suspects.update(cfg, || self.tables.acceptable(cfg, &self.budget))?;
        self.modules[module].suspects = Some(suspects);
        Ok(())
    }

    /// Warnings for the tokens of a module that have come to never win. Its suspects must be up to date.
    pub(super) fn new_shadows(&self, module: usize, before: Option<&Suspects>) -> Result<Vec<Warning>> {
        let Some(now) = &self.modules[module].suspects else { return Ok(Vec::new()) };
        let lowered = &self.modules[module].plain.lowered;
        now.new_shadows(before, (&self.scope(module), lowered), || self.trial_parser(self.syntax(module)))
    }

    /// The unresolved conflicts of a module that were not even suspected before.
    pub(super) fn new_lexical_conflicts(
        &mut self,
        module: usize,
        before: Option<&Suspects>,
    ) -> Result<Vec<LexicalConflict>> {
        self.find_suspects(module)?;
        let Some(now) = &self.modules[module].suspects else { return Ok(Vec::new()) };
        now.confirm_new(before, || self.trial_parser(self.syntax(module)))
    }
}
