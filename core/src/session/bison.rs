//! Bison's own verdicts on a module, put into words: its count of conflicts, and what its parser does with a text.

use std::sync::Arc;

use super::Session;
use super::parsing::Found as Parsed;
use super::syntax_error::{syntax_error, syntax_errors};
use crate::analysis::bison::{BisonTable, Choice, Loss, Move, Run, Stumble, chosen_tree, loss};
use crate::cfg::{RuleId, SymbolId};
use crate::forest::Trees;
use crate::grammar::{Form, join};
use crate::notation::Variant;
use crate::notation::yacc::{self, LrType};
use crate::parse::{Failure, Found, Outcome};
use crate::report::{SyntaxError, Warning};
use crate::source::{Error, Result, Source};
use crate::workspace::ConflictCounts;

/// Such as `2 shift/reduce and 1 reduce/reduce conflict`.
pub fn counted([shifts, reductions]: [usize; 2]) -> String {
    let noun = |count: usize| if count == 1 { "conflict" } else { "conflicts" };
    match (shifts, reductions) {
        (0, 0) => "no conflict".to_owned(),
        (_, 0) => format!("{shifts} shift/reduce {}", noun(shifts)),
        (0, _) => format!("{reductions} reduce/reduce {}", noun(reductions)),
        _ => format!("{shifts} shift/reduce and {reductions} reduce/reduce conflicts"),
    }
}

/// Why Bison refuses a table for its number of conflicts, if it does.
pub fn unexpected(table: &BisonTable) -> Option<String> {
    let required = table.settings.required().filter(|_| !table.is_as_expected())?;
    let rule = if table.counts()[1] > 0 && !table.settings.is_glr {
        "; only a `%glr-parser` can expect reduce/reduce conflicts"
    } else {
        ""
    };
    Some(format!("finds {} where the grammar expects {}{rule}", counted(table.counts()), counted(required)))
}

/// How Bison's count stands to the module's own, and to what is expected.
pub fn comparison(table: &BisonTable, own: ConflictCounts) -> Option<String> {
    let reason = match table.settings.lr_type {
        _ if table.counts() == [own.shift_reduce, own.reduce_reduce] => "",
        LrType::Lalr => ", since it drops useless rules and unreachable states, and keeps repeated rules",
        LrType::Ielr => " in its IELR(1) table",
        LrType::Canonical => " in its canonical LR(1) table",
    };
    match unexpected(table) {
        Some(refusal) => Some(format!("refuses the file: it {refusal}")),
        None if !reason.is_empty() => Some(format!("finds {}{reason}", counted(table.counts()))),
        None if own.total() > 0 && table.settings.required().is_some() => {
            Some("accepts them, as `%expect` says".to_owned())
        }
        None => None,
    }
}

impl Session {
    /// `None` for a module in another notation, and for one that Bison builds no table for.
    pub(super) fn bison_table_if_any(&mut self, module: usize) -> Result<Option<Arc<BisonTable>>> {
        let start = self
            .workspace
            .syntax(module)
            .start
            .filter(|_| yacc::is_notation_of(self.workspace.module(module)));
        match start.map(|start| self.workspace.bison_table(module, start)) {
            Some(Err(error)) if error.is_interrupt() => Err(error),
            table => Ok(table.and_then(Result::ok)),
        }
    }

    /// Parses as the parser of the module's own tool does.
    pub(super) fn resolved(
        &mut self,
        module: usize,
        (symbol, variant): (Option<&str>, Variant),
        source: Source<'_>,
        warnings: &mut Vec<Warning>,
    ) -> Result<Parsed> {
        if self.is_antlr(module) {
            return self.resolved_by_antlr(module, (symbol, variant), source, warnings);
        }
        let syntax = self.workspace.syntax(module).clone();
        if !yacc::is_notation_of(self.workspace.module(module)) || !syntax.is_context_free() {
            return Err(Error::new(format!(
                "`--resolve` follows the parser of Bison, ANTLR or tree-sitter, and {} is a grammar of none",
                syntax.module
            ))
            .hint("`notation bison`, `notation antlr` or `notation tree-sitter` makes a module one"));
        }
        if !syntax.priorities.is_empty() || syntax.has_preferences() {
            warnings.push(Warning::new(
                "Bison has no priorities or preferences, so its parser knows nothing of those".to_owned(),
                None,
            ));
        }
        let start = self.workspace.start_symbol(module, symbol)?;
        let table = self.workspace.bison_table(module, start)?;
        let (tree, mut errors) = match table.settings.is_glr && !table.contests.is_empty() {
            true => self.resolved_in_general(module, &table, (symbol, variant), source, warnings)?,
            false => {
                let tokens = self.workspace.parser_for(module, symbol, variant)?.cut(source.text)?;
                let run = table.parse(tokens, source.text.len(), &self.workspace.budget)?;
                let errors = self.errors_of(&run, module, (symbol, variant), source)?;
                (run.tree, errors)
            }
        };
        let most = self.workspace.budget.limits.errors;
        let has_more = errors.len() > most;
        errors.truncate(most);
        let outcome = Outcome {
            accepted: tree.is_some(),
            trees: tree,
            measures: None,
            errors: Vec::new(),
            rewrites: Vec::new(),
        };
        Ok((outcome, (errors, has_more), syntax.symbol(start).name.to_string()))
    }

    fn errors_of(
        &mut self,
        run: &Run,
        module: usize,
        (symbol, variant): (Option<&str>, Variant),
        source: Source<'_>,
    ) -> Result<Vec<SyntaxError>> {
        let (syntax, start) =
            (self.workspace.syntax(module).clone(), self.workspace.start_symbol(module, symbol)?);
        let error = |Stumble { token, expected }: &Stumble| {
            let found = match token.symbol {
                _ if !token.is_terminal() => Found::Nothing,
                symbol if syntax.is_terminal(symbol) => Found::Token(symbol),
                _ => Found::Token(SymbolId::END),
            };
            let failure = Failure {
                span: token.start as usize..token.end as usize,
                found,
                expected: expected.clone(),
                ..None.into()
            };
            syntax_error(&syntax, start, &failure, source)
        };
        let mut errors: Vec<_> =
            run.errors.iter().take(self.workspace.budget.limits.errors + 1).map(error).collect();
        let Some(first) = errors.first_mut() else { return Ok(errors) };
        let trees = self.workspace.parser_for(module, symbol, variant)?.parse(source.text)?;
        if let Some(Loss { rule, taken, token }) = trees.and_then(|trees| loss(run, &trees)) {
            let taken = match taken {
                Move::Shift(_) => "shifts".to_owned(),
                Move::Reduce(other) => format!("reduces {}", self.placed_rule(module, other)),
            };
            let token =
                if token == SymbolId::END { "the end".to_owned() } else { syntax.spell(token, Form::Ebnf) };
            let needed = self.placed_rule(module, rule);
            first.help = Some(format!(
                "the grammar has this sentence, but before {token} it needs {needed}, where Bison's parser {taken}"
            ));
        } else if run.tree.is_some() {
            first.help.get_or_insert_with(|| "Bison's parser goes on by an `error` rule".to_owned());
        }
        Ok(errors)
    }

    fn placed_rule(&self, module: usize, rule: RuleId) -> String {
        let syntax = self.workspace.syntax(module);
        let location = self.workspace.rule_location(module, syntax.rule(rule).key);
        format!(
            "`{}`{}",
            syntax.spell_rule(rule, None),
            location.map_or(String::new(), |location| format!(" ({location})"))
        )
    }

    /// For a `%glr-parser`, which follows every action.
    fn resolved_in_general(
        &mut self,
        module: usize,
        table: &BisonTable,
        (symbol, variant): (Option<&str>, Variant),
        source: Source<'_>,
        warnings: &mut Vec<Warning>,
    ) -> Result<(Option<Trees>, Vec<SyntaxError>)> {
        let mut parser = self.workspace.parser_for(module, symbol, variant)?;
        let Some(trees) = parser.parse(source.text)? else {
            let (mut errors, _) = syntax_errors(&mut parser, &[], source)?;
            errors.truncate(1);
            if table.module.error_token.is_some() {
                warnings.push(Warning::new(
                    "Bison's GLR parser may go on by an `error` rule, which is not followed here".to_owned(),
                    None,
                ));
            }
            return Ok((None, errors));
        };
        let name = |choice: &Choice| &table.module.symbol(choice.symbol).name;
        Ok(match chosen_tree(&trees, &self.workspace.budget)? {
            Ok((tree, merged)) => {
                if let Some(first) = merged.first() {
                    let message = format!(
                        "`%merge` combines several trees of this {}; the first is shown",
                        name(first)
                    );
                    warnings.push(Warning::new(message, Some(source.place(first.span.clone()))));
                }
                (Some(tree), Vec::new())
            }
            Err(mut choice) => {
                choice.rules.dedup();
                let rules = join(choice.rules.iter().map(|&rule| self.placed_rule(module, rule)), " and ");
                let help = match choice.rules.len() {
                    0 => None,
                    1 => Some(format!(
                        "all its trees come from {rules}, so only a precedence or `%merge` helps"
                    )),
                    _ => Some(format!("a different `%dprec` on {rules} chooses one")),
                };
                let message = format!("this {} is ambiguous, so Bison's GLR parser stops", name(&choice));
                (
                    None,
                    vec![SyntaxError {
                        place: source.place(choice.span),
                        expected: Vec::new(),
                        message,
                        construct: None,
                        help,
                    }],
                )
            }
        })
    }
}
