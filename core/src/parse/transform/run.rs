//! One parse of a text that changes its grammar: stretches of ordinary parsing, with a change after each.
//! After an error the rest is parsed as the end of any sentence, as for any grammar, and its changes still count.

use super::change::{Change, Context};
use super::rules::{Rules, Word};
use super::stretch::{Progress, Reduced, Stop};
use super::tentative::{Tentative, worded};
use super::{Reduction, Rewrite, Transformation, Transformer};
use crate::cfg::{RuleId, SymbolId};
use crate::forest::{Forest, Node, Trees};
use crate::grammar::{Scanning, Text, instantiated, references};
use crate::parse::{Failure, Fault, Found, Lexer, Outcome, Parser};
use crate::scan::AddedLiterals;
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
    tentative: Option<Tentative>,
    is_recovering: bool,
}

/// What can come after the beginning of a text.
pub struct Outlook {
    /// Those of the module, with the end marker.
    pub terminals: Vec<SymbolId>,
    /// Those that the text has added.
    pub literals: Vec<Text>,
    /// All that it has added, whether or not they can come.
    pub added: AddedLiterals,
}

impl Parser<'_> {
    /// The trees of a text or else its errors, with the changes that it has made.
    pub fn transform(&mut self, text: &str, transformer: &mut Transformer<'_>) -> Result<Outcome> {
        let mut run = Run::new(self, text)?;
        let (trees, errors) = run.run(transformer)?;
        Ok(Outcome { accepted: trees.is_some(), trees, measures: None, errors, rewrites: run.rewrites })
    }

    /// `None` if the text has an error before its end. A change at the end may still refuse some of the tokens.
    pub fn outlook(&mut self, text: &str) -> Result<Option<Outlook>> {
        let module_symbols = self.table.syntax().symbols.len();
        let mut run = Run::new(self, text)?;
        run.progress.is_open = true;
        let failure = run.run(&mut |_| Transformation::new())?.1.pop();
        let failure = failure.filter(|failure| failure.span.start == text.len() && failure.fault.is_none());
        let Some(Failure { expected, syntax: Some(syntax), .. }) = failure else { return Ok(None) };
        let (terminals, added): (Vec<SymbolId>, Vec<SymbolId>) =
            expected.into_iter().partition(|terminal| terminal.index() < module_symbols);
        let literals = added.into_iter().map(|literal| syntax.symbol(literal).name.clone()).collect();
        Ok(Some(Outlook { terminals, literals, added: run.rules.literals }))
    }
}

impl<'a> Run<'a> {
    fn new(parser: &'a mut Parser<'_>, text: &'a str) -> Result<Self> {
        let table = &parser.table;
        let mut rules = Rules::new(table.syntax(), table.start(), table.catalog);
        if let Some(conflict) = rules.conflict(parser.budget)? {
            let module = &rules.syntax.module;
            return Err(Error::new(format!(
                "{module} changes its grammar while it parses, so it must be LR(1), but {conflict}"
            ))
            .hint("priorities count, and `:conflicts` has examples and fixes"));
        }
        let forest = Forest::new(table.syntax().clone());
        Ok(Self {
            text,
            lexer: parser.lexer,
            budget: parser.budget,
            is_hybrid: parser.is_hybrid,
            rules,
            rewrites: Vec::new(),
            progress: Progress::at(0, Vec::new(), forest),
            tentative: None,
            is_recovering: false,
        })
    }

    fn run(&mut self, transformer: &mut Transformer<'_>) -> Result<(Option<Trees>, Vec<Failure>)> {
        let mut errors = Vec::new();
        let (mut last, mut stalls) = (0..0, 0);
        while errors.len() <= self.budget.limits.errors {
            self.progress.admitted = self.tentative.as_ref().map(|tentative| tentative.admitted(&self.rules));
            let stop = self.stretch()?;
            if self.progress.admitted.is_none() {
                self.tentative = None;
            }
            let failure = match stop {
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
                Stop::Failed(failure) => self.error_of(*failure),
                Stop::Reduced(Reduced { rule, span, parts, next, failure }) => {
                    stalls = if span.end == last.end && span.start >= last.start { stalls + 1 } else { 0 };
                    last = if stalls > 0 { last } else { span.clone() };
                    let construct = self.rules.syntax.spell_rule(rule, None);
                    if let Some(failure) = failure {
                        self.make_tentative(*failure, &construct);
                    }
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
                    let can_go_on = self.rewrites.len() == made;
                    let resumption = Some(self.progress.position.clone());
                    let error = self.error_of(Failure { resumption, ..Some(fault).into() });
                    Failure { resumption: error.resumption.filter(|_| can_go_on), ..error }
                }
            };
            let resumption = failure.resumption.clone().filter(|_| !self.progress.is_open);
            errors.push(failure);
            let Some(position) = resumption else { break };
            (self.progress.position, self.is_recovering) = (position, true);
        }
        Ok((None, errors))
    }

    /// Notes that the change which comes now has a token after it that the grammar does not allow.
    fn make_tentative(&mut self, failure: Failure, construct: &str) {
        match &mut self.tentative {
            // After an error the stack is not known, and neither is what it allows.
            _ if self.is_recovering => {}
            Some(tentative) => tentative.note(&failure, &self.rules),
            None => {
                let rewrites = self.rewrites.len();
                self.tentative = Some(Tentative::new(failure, construct.to_owned(), rewrites, &self.rules));
            }
        }
    }

    /// The error to report where the parse has failed. Tentative changes do not count as made. Their rules stay
    /// for the search for further errors, since the text will have them once this one is mended.
    fn error_of(&mut self, failure: Failure) -> Failure {
        let (rules, text, is_fault) = (&self.rules, self.text, failure.fault.is_some());
        let Some(tentative) = self.tentative.take() else {
            return worded(failure, rules, rules.now(), Vec::new(), text);
        };
        if is_fault && tentative.is_called_for(rules, text) {
            return failure;
        }
        self.rewrites.truncate(tentative.rewrites);
        tentative.into_failure(&failure, rules, text)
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
                &mut Parser { table, lexer, budget: self.budget, is_hybrid: self.is_hybrid, tool: None },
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
}
