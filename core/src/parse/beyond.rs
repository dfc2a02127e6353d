//! What a parse does beyond context-free rules, and how such a parse fails.

use super::transform::{Rewrite, Transformer};
use super::{Outcome, Parser, affixes};
use crate::source::{Result, Span};

/// Why affixes or a changing grammar leave a text no tree. No table can say that, so it comes in words.
#[derive(Clone, Debug, Default)]
pub struct Fault {
    pub span: Span,
    pub message: String,
    /// The terminals, by their text or name.
    pub expected: Vec<String>,
    pub construct: Option<String>,
    pub help: Option<String>,
}

impl Parser<'_> {
    /// Like [`Self::outcome`], for a syntax that is not context-free.
    pub fn outcome_beyond(
        &mut self,
        text: &str,
        measures: bool,
        transformer: &mut Transformer<'_>,
    ) -> Result<Outcome> {
        let (syntax, mut rewrites) = (self.table.syntax().clone(), Vec::<Rewrite>::new());
        let (mut result, measures) = if syntax.is_transformative {
            (Some(self.transform(text, transformer, &mut rewrites)?), None)
        } else {
            let Outcome { trees, measures, .. } = self.context_free_outcome(text, true, measures)?;
            (trees.map(Ok), measures)
        };
        if let Some(program) = &syntax.affixes
            && let Some(Ok(trees)) = result.take_if(|result| result.is_ok() && !syntax.is_transformative)
        {
            let trees = trees.with_general_holes_of(text, self.budget)?;
            result = Some(affixes::decorate(trees, program, text, &mut self.lexer.memory, self.budget)?);
        }
        let (trees, fault) = result.map_or((None, None), |result| {
            result.map_or_else(|fault| (None, Some(fault)), |trees| (Some(trees), None))
        });
        Ok(Outcome { accepted: trees.is_some(), trees, measures, fault, rewrites })
    }
}
