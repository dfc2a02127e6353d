//! ANTLR's own answers for a module, put into words: its parser's tree, which reading that is, and what rests on a predicate.

mod patch;

use super::Session;
use super::parsing::Found as Parsed;
use super::syntax_error::{syntax_error, syntax_errors};
use crate::analysis::antlr::{Run, guessed_rules};
use crate::analysis::side_by_side;
use crate::cfg::{RuleId, SymbolId};
use crate::forest::{Tree, Trees};
use crate::grammar::Form;
use crate::notation::Variant;
use crate::notation::antlr::{self, Notes, SuperClass};
use crate::parse::{Failure, Found, Outcome};
use crate::report::{Parse, Reading, SyntaxError, Warning};
use crate::scan::Token;
use crate::source::{Result, Source};

/// How many tokens of each symbol the reading of an ambiguous part shows.
pub const SHOWN_TOKENS: u32 = 8;
const NODES: usize = 100_000;
/// How many predicates a parse warns of.
const PREDICATES: usize = 3;

impl Session {
    pub(super) fn is_antlr(&self, module: usize) -> bool {
        antlr::is_notation_of(self.workspace.module(module))
            && self.workspace.syntax(module).is_context_free()
    }

    pub(super) fn resolved_by_antlr(
        &mut self,
        module: usize,
        (symbol, variant): (Option<&str>, Variant),
        source: Source<'_>,
        warnings: &mut Vec<Warning>,
    ) -> Result<Parsed> {
        let (syntax, start) =
            (self.workspace.syntax(module).clone(), self.workspace.start_symbol(module, symbol)?);
        if let Some(foreign) = antlr::first_foreign(&self.workspace.scope(module)) {
            let message =
                format!("ANTLR has no `{}`, so its parser knows nothing of that", foreign.declaration);
            warnings
                .push(Warning::new(message, foreign.site.as_ref().map(|site| self.workspace.place(site))));
        }
        let Run { tree, stop } = self.workspace.antlr_run(module, (symbol, variant), source.text)?;
        let errors = match &tree {
            None => self.antlr_errors(module, (symbol, variant), source, stop)?,
            Some(_) => Default::default(),
        };
        if tree.is_some() && stop.symbol != SymbolId::END {
            let name = syntax.spell(start, Form::Ebnf);
            let message = format!(
                "ANTLR's parser stops here and leaves the rest unread, since `{name}` needs no `EOF`"
            );
            warnings.push(Warning::new(message, Some(source.place(stop.start as usize..stop.end as usize))));
        }
        let outcome = Outcome {
            accepted: tree.is_some(),
            trees: tree,
            measures: None,
            errors: Vec::new(),
            rewrites: Vec::new(),
        };
        Ok((outcome, errors, syntax.symbol(start).name.to_string()))
    }

    /// Those of the general parser, unless the grammar has the sentence.
    fn antlr_errors(
        &mut self,
        module: usize,
        (symbol, variant): (Option<&str>, Variant),
        source: Source<'_>,
        stop: Token,
    ) -> Result<(Vec<SyntaxError>, bool)> {
        let mut parser = self.workspace.parser_for(module, symbol, variant)?;
        if !parser.outcome(source.text, false, false)?.accepted {
            return syntax_errors(&mut parser, &[], source);
        }
        let found = if stop.is_terminal() { Found::Token(stop.symbol) } else { Found::Nothing };
        let failure = Failure { span: stop.start as usize..stop.end as usize, found, ..None.into() };
        let mut error = syntax_error(parser.table.syntax(), parser.table.start(), &failure, source);
        error.help = Some(
            "the grammar has this sentence, but ANTLR's parser goes another way before it gets here"
                .to_owned(),
        );
        Ok((vec![error], false))
    }

    /// ANTLR's tree for all of a text, if the module is ANTLR's and that has one.
    pub(super) fn antlr_tree(
        &mut self,
        module: usize,
        parser: (Option<&str>, Variant),
        text: &str,
    ) -> Result<Option<Trees>> {
        if self.is_antlr(module) { self.workspace.antlr_tree(module, parser, text) } else { Ok(None) }
    }

    /// About the class that the module's lexer extends, if there is one.
    pub(super) fn super_class_warning(&self, module: usize) -> Option<Warning> {
        let scope = self.is_antlr(module).then(|| self.workspace.scope(module))?;
        let mut directives = scope.visible.iter().flat_map(|module| module.directives());
        let (declared, SuperClass(name)) =
            directives.find_map(|own| Some((own, own.declaration.foreign()?)))?;
        let message = format!(
            "this result rests on a guess: the code of {name} may change the lexer's tokens, and is left out"
        );
        Some(Warning::new(message, declared.site.as_ref().map(|site| self.workspace.place(site))))
    }

    /// One for each rule with a predicate that some tree has.
    pub(super) fn predicate_warnings(&self, module: usize, trees: &Trees) -> Vec<Warning> {
        let syntax = &*trees.forest.syntax;
        let warning = |rule: RuleId| {
            let predicate = Notes::of(syntax.rule(rule).extras.as_deref()).predicates.swap_remove(0);
            let message = format!(
                "this result rests on a guess: the predicate `{predicate}` cannot be evaluated, and is taken to hold"
            );
            Warning::new(message, self.workspace.rule_place(module, syntax.rule(rule).key))
        };
        guessed_rules(trees).into_iter().take(PREDICATES).map(warning).collect()
    }
}

/// Whether two trees of one text are the same. Each has its own numbers for the tokens.
pub fn is_same_tree((one, ours): (&Tree, &Trees), (other, theirs): (&Tree, &Trees)) -> bool {
    let outline = |tree: &Tree, trees: &Trees| {
        tree.nodes.iter().map(|node| (node.kind, trees.forest.span(node.tokens.clone()))).collect::<Vec<_>>()
    };
    one.nodes.len() == other.nodes.len() && outline(one, ours) == outline(other, theirs)
}

/// Says how ANTLR reads each ambiguous part that its tree has.
pub fn mark_ambiguities(trees: &Trees, taken: &Trees, text: &str, report: &mut Parse) {
    let divisions = taken.divisions_where_ambiguous(trees);
    for (own, ambiguity) in trees.ambiguities.iter().zip(&mut report.ambiguities) {
        ambiguity.taken = divisions.get(&(own.symbol, own.span.clone())).map(|division| Reading {
            text: taken.divided(division, text, SHOWN_TOKENS),
            rule: taken.forest.syntax.spell_rule(division.rule, None),
            taken: true,
        });
    }
}

/// ANTLR's tree of a text beside another, with their difference named.
pub fn beside_another(trees: &Trees, taken: &Trees, text: &str) -> Option<Vec<String>> {
    let own = taken.readings(NODES).next()?;
    let other = trees.readings(NODES).find(|tree| !is_same_tree((tree, trees), (&own, taken)))?;
    (taken.forest.tokens == trees.forest.tokens).then(|| side_by_side(trees, [&own, &other], text).into())
}
