//! tree-sitter's own answers for a module, put into words: its tree, what it refuses, and how the corpus tests go.

mod checking;
mod conflicts;
mod following;
mod testing;

pub use following::Verdicts;

use std::sync::Arc;

use super::Session;
use super::call::Call;
use super::parsing::Found as Parsed;
use super::syntax_error::syntax_error;
use crate::analysis::tree_sitter::Survey;
use crate::grammar::{DeclarationId, some_names};
use crate::notation::Variant;
use crate::notation::tree_sitter::{Prepared, Remark, SymbolNumber};
use crate::report::{Tests, Warning};
use crate::source::{Error, Result, Site, Source};
use crate::support::at_once;

impl Session {
    pub(super) fn is_tree_sitter(&self, module: usize) -> bool {
        self.workspace.translation(module).is_some()
    }

    /// Some commands know only the plain grammar, which lacks tree-sitter's precedences and its lexer's rules. Those
    /// that would mislead are refused, and the others say so.
    pub(super) fn caveat(&self, call: &Call<'_>) -> Result<Option<Warning>> {
        let name = call.command.name;
        let Some(module) =
            self.module_number(call.option("--in")).ok().filter(|&own| self.is_tree_sitter(own))
        else {
            return Ok(None);
        };
        match name {
            "ambiguity" | "automaton" | "classify" | "diff" | "export" | "lexconflicts" | "rewrite"
            | "split" | "table" => {
                let module = &self.workspace.module(module).name;
                Err(Error::new(format!("`:{name}` knows nothing of the precedences and the lexer of tree-sitter, whose grammar {module} is"))
                    .hint("`:conflicts` and `:parse` answer as tree-sitter does; see `:help tree-sitter`"))
            }
            _ if matches!(name, "complete" | "substring" | "tokens" | "trace")
                || call.option("--holes").is_some() =>
            {
                let message = "this goes by the rules alone, with gramlab's scanner and without tree-sitter's precedences";
                Ok(Some(Warning::new(message.to_owned(), None)))
            }
            _ => Ok(None),
        }
    }

    /// Parses as tree-sitter does, and also gives the tree as its tests write it. Unless it `resolves`, the trees are
    /// all that its table allows.
    pub(super) fn parsed_by_tree_sitter(
        &mut self,
        module: usize,
        (symbol, variant): (Option<&str>, Variant),
        source: Source<'_>,
        (resolves, wants_sexp): (bool, bool),
        warnings: &mut Vec<Warning>,
    ) -> Result<(Parsed, Option<String>)> {
        if variant.has_holes || variant.by_tokens {
            return Err(Error::new("tree-sitter's parser takes neither holes nor the names of tokens"));
        }
        let (syntax, start) =
            (self.workspace.syntax(module).clone(), self.workspace.start_symbol(module, symbol)?);
        let (generated, budget) = self.workspace.generated(module)?;
        let (run, grammar) = (
            generated.run(generated.number(&syntax, start), source.text, budget)?,
            generated.grammar().clone(),
        );
        let outcome = generated.outcome_of(&run, source.text, (&syntax, start), !resolves, budget)?;
        let root = run.outcome.as_ref().ok().filter(|_| wants_sexp);
        let sexp = root.map(|&root| run.subtrees.sexp(&grammar, root, true, budget)).transpose()?;
        if !outcome.accepted && !run.externals.is_clear() {
            let names: Vec<String> =
                run.externals.ones().map(|own| grammar.spell(SymbolNumber::new(own))).collect();
            let message = format!(
                "the external scanner is not run, and might have found {} up to here",
                some_names(&names)
            );
            warnings.push(Warning::new(message, None));
        }
        if let Some(offset) = run.crowded.filter(|_| outcome.accepted) {
            let message =
                "so many readings are open here that tree-sitter drops some, so its tree may be another";
            warnings.push(Warning::new(message.to_owned(), Some(source.place(offset..offset))));
        }
        let errors =
            outcome.errors.iter().map(|failure| syntax_error(&syntax, start, failure, source)).collect();
        Ok(((outcome, (errors, false), syntax.symbol(start).name.to_string()), sexp))
    }

    /// Nothing of the one is of use to the other, so they take a processor each.
    fn survey_and_tests(
        &mut self,
        module: usize,
        grammar: &Arc<Prepared>,
    ) -> (Result<Survey>, Result<Option<Tests>>) {
        let budget = self.workspace.budget.clone();
        at_once(&|| Survey::new(grammar.clone(), &budget), || self.corpus_tests(module))
    }

    fn site_of(&self, declaration: impl Into<Option<DeclarationId>>) -> Option<Site> {
        self.grammar().declared(declaration.into()?)?.site.clone()
    }

    fn site_of_remark(&self, remark: &Remark) -> Option<Site> {
        let site = self.site_of(remark.declaration)?;
        remark.name.as_ref().and_then(|name| site.use_of(name)).or(Some(site))
    }
}
