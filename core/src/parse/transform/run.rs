//! One parse of a text that changes its grammar: stretches of ordinary parsing, with a change after each.
//! After an error the rest is parsed as the end of any sentence, as for any grammar, and its changes still count.

use super::change::{Change, Context};
use super::rules::{Rules, Word};
use super::stretch::{Progress, Stop};
use super::{Reduction, Rewrite, Transformer};
use crate::cfg::{RuleId, SymbolId};
use crate::forest::{Forest, Node, Trees};
use crate::grammar::{Scanning, Text, instantiated, references};
use crate::parse::{Failure, Fault, Found, Lexer, Outcome, Parser};
use crate::source::{Budget, Error, Result, Span};
use crate::table::Beginning;

/// How many changes in a row may read no token and reach no further back. The proof of halting needs the next token
/// fixed, and a change can make it another.
const MAX_STALLS: usize = 256;

struct Run<'a> {
    text: &'a str,
    lexer: &'a mut Lexer,
    budget: &'a Budget,
    is_hybrid: bool,
    rules: Rules,
    rewrites: Vec<Rewrite>,
    progress: Progress,
    is_recovering: bool,
}

impl Parser<'_> {
    /// The trees of a text or else its errors, with the changes that it has made.
    pub fn transform(&mut self, text: &str, transformer: &mut Transformer<'_>) -> Result<Outcome> {
        let mut rules = Rules::new(self.table.syntax(), self.table.start(), self.table.catalog);
        if let Some(conflict) = rules.conflict(self.budget)? {
            let module = &rules.syntax.module;
            return Err(Error::new(format!(
                "{module} changes its grammar while it parses, so it must be LR(1), but {conflict}"
            ))
            .hint("priorities count, and `:conflicts` has examples and fixes"));
        }
        let forest = Forest::new(self.table.syntax().clone());
        let mut run = Run {
            text,
            lexer: self.lexer,
            budget: self.budget,
            is_hybrid: self.is_hybrid,
            rules,
            rewrites: Vec::new(),
            progress: Progress::at(0, Vec::new(), forest),
            is_recovering: false,
        };
        let (trees, errors) = run.run(transformer)?;
        Ok(Outcome { accepted: trees.is_some(), trees, measures: None, errors, rewrites: run.rewrites })
    }
}

impl<'a> Run<'a> {
    fn run(&mut self, transformer: &mut Transformer<'_>) -> Result<(Option<Trees>, Vec<Failure>)> {
        let mut errors = Vec::new();
        let (mut last, mut stalls) = (0..0, 0);
        while errors.len() <= self.budget.limits.errors {
            let failure = match self.stretch()? {
                Stop::Accepted(..) if self.is_recovering => break,
                Stop::Accepted(root) => match self.trees(root)? {
                    Some(trees) => return Ok((Some(trees), errors)),
                    None => Failure { span: self.text.len()..self.text.len(), ..Failure::from(None) },
                },
                Stop::Failed(end)
                    if self.is_recovering && end.found == Found::Token(SymbolId::END) && end.tokens == 0 =>
                {
                    break;
                }
                Stop::Failed(failure) => self.worded(*failure),
                Stop::Reduced(rule, span, parts, next) => {
                    stalls = if span.end == last.end && span.start >= last.start { stalls + 1 } else { 0 };
                    last = if stalls > 0 { last } else { span.clone() };
                    let construct = self.rules.syntax.spell_rule(rule, None);
                    let change = self.change_of(rule, span.clone(), &parts, transformer);
                    let made = self.rewrites.len();
                    let verdict = match stalls {
                        MAX_STALLS => Err(Error::new("the changes at this place do not come to an end")),
                        _ => self.apply(&change, next)?,
                    };
                    let Err(refusal) = verdict else { continue };
                    let (message, help) = (refusal.message().to_owned(), refusal.help().map(str::to_owned));
                    let fault = Fault { span, message, help, construct: Some(construct), ..Fault::default() };
                    // Once a refused change has been made, any later error may follow from it.
                    let resumption =
                        Some(self.progress.position.clone()).filter(|_| self.rewrites.len() == made);
                    Failure { resumption, ..Some(fault).into() }
                }
            };
            let resumption = failure.resumption.clone();
            errors.push(failure);
            let Some(position) = resumption else { break };
            (self.progress.position, self.is_recovering) = (position, true);
        }
        Ok((None, errors))
    }

    /// Parses up to the next reduction that changes the grammar.
    fn stretch(&mut self) -> Result<Stop> {
        let takes_all = self.is_recovering && self.lexer.lexicon.scanning == Scanning::Contextual;
        let lexer = if takes_all { self.lexer.laxer()? } else { &mut *self.lexer };
        // The scanner borrows the added literals, and has none again afterwards.
        lexer.scanner.added = std::mem::take(&mut self.rules.literals);
        let stop = self.rules.table(self.budget).and_then(|mut whole| {
            let table = if self.is_recovering { whole.trimmed(Beginning::Anywhere) } else { whole };
            self.progress.go_on(
                &mut Parser { table, lexer, budget: self.budget, is_hybrid: self.is_hybrid },
                self.text,
            )
        });
        self.rules.literals = std::mem::take(&mut lexer.scanner.added);
        stop
    }

    fn change_of(
        &self,
        rule: RuleId,
        span: Span,
        parts: &[Span],
        transformer: &mut Transformer<'_>,
    ) -> Change<'a> {
        let (syntax, text) = (&self.rules.syntax, self.text);
        let (rule, parts) =
            (syntax.rule(rule), parts.iter().map(|part| &text[part.clone()]).collect::<Vec<_>>());
        // What a change would be is not known while it depends on a hole.
        let has_hole =
            |part: &&str| part.contains("<|") && syntax.lexicon.rules.iter().any(|rule| rule.is_hole);
        let mut rules = Vec::new();
        for (adds, template) in rule.extras.iter().flat_map(|extras| &extras.changes) {
            if !references(template).iter().any(|&(_, number)| parts.get(number - 1).is_some_and(has_hole)) {
                rules.push((*adds, instantiated(template, &parts)));
            }
        }
        let symbol = &syntax.symbol(rule.head).name;
        let reduction =
            Reduction { symbol, label: rule.label.as_deref(), parts: parts.clone(), read: &text[..span.end] };
        rules.extend(transformer(&reduction).0);
        Change { rules, parts, span }
    }

    /// Makes a change, and gives the stack the states that it has after that.
    fn apply(&mut self, change: &Change<'_>, next: Option<Word>) -> Result<Result<()>> {
        let doubt =
            || Error::new("the text up to here can be read in several ways, so it cannot change the grammar");
        let mut context = None;
        if !self.is_recovering && change.rules.iter().any(|(adds, _)| !adds) {
            let Some(stack) = self.progress.symbols(&self.rules, self.text) else { return Ok(Err(doubt())) };
            context = Some(Context { stack, next });
        }
        let has_other_table = match self.rules.change(change, context, &mut self.rewrites, self.budget)? {
            Ok(has_other_table) => has_other_table,
            Err(refusal) => return Ok(Err(refusal)),
        };
        // Each stretch after an error begins anew.
        if self.is_recovering || !std::mem::take(&mut self.rules.has_stale_stack) {
            return Ok(Ok(()));
        }
        if has_other_table && let Some(conflict) = self.rules.conflict(self.budget)? {
            return Ok(Err(Error::new(format!("after this change the grammar is not LR(1): {conflict}"))));
        }
        let Some(words) = self.progress.symbols(&self.rules, self.text) else { return Ok(Err(doubt())) };
        let is_possible = match self.rules.symbols(&words) {
            Some(symbols) => self.progress.find_states(&symbols, &mut self.rules.table(self.budget)?)?,
            None => false,
        };
        Ok(if is_possible {
            Ok(())
        } else {
            Err(Error::new("after this change no sentence begins with the text so far"))
        })
    }

    fn trees(&mut self, root: Node) -> Result<Option<Trees>> {
        let mut forest = std::mem::replace(&mut self.progress.forest, Forest::new(self.rules.syntax.clone()));
        let tokens = &self.progress.added_tokens;
        let (syntax, symbols) =
            self.rules.with_literals(tokens.iter().map(|(_, span)| self.text[span.clone()].into()));
        forest.own_symbols =
            tokens.iter().map(|(terminal, span)| (*terminal, span.end)).zip(symbols).collect();
        forest.syntax = syntax;
        Trees::filter(forest, root, self.rules.syntax.start.unwrap_or(SymbolId::END), self.budget)
    }

    /// Gives a failure the syntax to word it with, in which each added literal is a terminal of its own.
    fn worded(&self, mut failure: Failure) -> Failure {
        let (added, own): (Vec<SymbolId>, Vec<SymbolId>) =
            failure.expected.iter().partition(|&&terminal| self.rules.is_added_terminal(terminal));
        let mut texts: Vec<Text> =
            added.into_iter().flat_map(|terminal| self.rules.literals.texts(terminal)).collect();
        let is_added =
            matches!(failure.found, Found::Token(terminal) if self.rules.is_added_terminal(terminal));
        if is_added {
            texts.push(self.text[failure.span.clone()].into());
        }
        let (syntax, mut symbols) = self.rules.with_literals(texts);
        if let Some(found) = symbols.pop_if(|_| is_added) {
            failure.found = Found::Token(found);
        }
        Failure { expected: [own, symbols].concat(), syntax: Some(syntax), ..failure }
    }
}
