//! `gramlab check`: all that is wrong with a grammar file, as a compiler would say it.
//! What the grammar's own tool refuses is an error, and each cause of conflicts comes with an example.

use std::sync::Arc;

use super::Session;
use super::bison::{counted, unexpected};
use super::evaluate::Input;
use super::explaining::{case, cause, share};
use super::loaded::LoadedFile;
use crate::analysis::bison::{BisonTable, Contest, losses};
use crate::analysis::{ConflictSearch, Faults, Group};
use crate::cfg::{RuleId, SymbolId, Syntax};
use crate::grammar::{Form, join};
use crate::notation::Notation;
use crate::notation::yacc::{self, Directive, Notes};
use crate::report::{
    Assert, Case, Diagnostic, Diagnostics, Location, Note, Place, Report, Reports, Severity, Verdict, Warning,
};
use crate::source::{Error, Result, Source};

/// The diagnostics of one file so far.
struct Findings {
    file: String,
    all: Vec<Diagnostic>,
}

impl Findings {
    /// One with no place of its own is at the beginning of the file.
    fn add(
        &mut self,
        severity: Severity,
        message: impl Into<String>,
        location: Option<Location>,
    ) -> &mut Diagnostic {
        let location = location.unwrap_or(Location { file: self.file.clone(), line: 1, column: 1 });
        self.all.push_mut(Diagnostic { severity, message: message.into(), location, notes: Vec::new() })
    }

    fn location(&self, place: Option<&Place>) -> Option<Location> {
        place.map(|place| Location {
            file: place.file.clone().unwrap_or(self.file.clone()),
            line: place.line,
            column: place.column,
        })
    }

    fn add_at(&mut self, severity: Severity, message: &str, place: Option<&Place>) -> &mut Diagnostic {
        self.add(severity, message, self.location(place))
    }

    fn add_error(&mut self, error: &Error) {
        let help = error.help().map(|help| Note { message: help.to_owned(), location: None });
        self.add_at(Severity::Error, error.message(), error.place()).notes.extend(help);
    }

    fn has_errors(&self) -> bool {
        self.all.iter().any(|diagnostic| diagnostic.severity == Severity::Error)
    }
}

impl Session {
    /// Loads a grammar file, and gives a [`Report::Diagnostics`] about it, followed by a [`Report::Tests`] for each of its
    /// test suites. A script's assertions are run, and its commands that write files are not.
    pub fn check(&mut self, input: Input<'_>) -> Reports {
        let mut findings = Findings { file: input.name(), all: Vec::new() };
        let (mut warnings, mut tests, mut expects_conflicts) = (Vec::new(), Vec::new(), false);
        let wrote_no_file = std::mem::replace(&mut self.writes_no_file, true);
        self.run(input.keep_going(true), |report| match report {
            Report::Edit(edit) => warnings.extend(edit.warnings),
            Report::Error(failure) => findings.add_error(&failure.into()),
            Report::Assert(assert) if !assert.passed => {
                drop(findings.add_at(Severity::Error, &failed(&assert), assert.place.as_ref()))
            }
            Report::Assert(Assert { text: None, finding: None, .. }) => expects_conflicts = true,
            Report::Tests(_) => tests.push(report),
            _ => {}
        });
        self.writes_no_file = wrote_no_file;
        let file = self
            .loaded
            .last()
            .filter(|file| file.name() == findings.file && file.notation == Some(Notation::Yacc))
            .cloned();
        let examined = match file {
            Some(file) => self.check_bison(&file, warnings, &mut findings),
            None => self.check_other(warnings, expects_conflicts || !tests.is_empty(), &mut findings),
        };
        if let Err(error) = examined {
            findings.add_error(&error);
        }
        let Findings { file, all: mut diagnostics } = findings;
        diagnostics.sort_by_key(|own| {
            (own.location.file != file, own.location.file.clone(), own.location.line, own.location.column)
        });
        let errors = diagnostics.iter().filter(|own| own.severity == Severity::Error).count();
        let report = Diagnostics { file, errors, warnings: diagnostics.len() - errors, diagnostics };
        Reports([report.into()].into_iter().chain(tests).collect())
    }

    fn check_other(
        &mut self,
        warnings: Vec<Warning>,
        expects_conflicts: bool,
        findings: &mut Findings,
    ) -> Result<()> {
        let module = self.module_number(None)?;
        let syntax = self.workspace.syntax(module).clone();
        let faults = Faults::of(&syntax);
        // An edit says these of several symbols at once, and a later edit may mend them.
        let is_about_fault = |warning: &Warning| {
            ["no rule or token yet", "not reached from the start", "no text; such rules"]
                .iter()
                .any(|words| warning.message.contains(words))
        };
        for warning in warnings.iter().filter(|warning| !is_about_fault(warning)) {
            findings.add_at(Severity::Warning, &warning.message, warning.place.as_ref());
        }
        if findings.has_errors() && syntax.start.is_none() || syntax.table.is_some() {
            return Ok(());
        }
        let unproductive = if faults.undefined.is_empty() { &faults.unproductive[..] } else { &[] };
        let all = [
            (&faults.undefined[..], "has no rule or token"),
            (&faults.unreachable, "is not reached from the start symbol"),
            (unproductive, "derives no text"),
            (&faults.cyclic, "derives itself, so some texts have infinitely many trees"),
        ];
        for (symbols, fault) in all.into_iter().filter(|_| !syntax.is_transformative) {
            for symbol in symbols.iter().map(|&symbol| syntax.symbol(symbol)) {
                findings.add(
                    Severity::Warning,
                    format!("`{}` {fault}", symbol.name),
                    self.workspace.symbol_location(module, symbol.key),
                );
            }
        }
        match self.workspace.conflicts(module) {
            Ok(counts) if counts.total() > 0 && !expects_conflicts => {
                self.add_conflicts(module, &syntax, None, findings)
            }
            Err(error) if error.is_interrupt() => Err(error),
            // That the table is too large is among the warnings.
            _ => Ok(()),
        }
    }

    fn check_bison(
        &mut self,
        file: &LoadedFile,
        warnings: Vec<Warning>,
        findings: &mut Findings,
    ) -> Result<()> {
        let (name, module) = (file.name(), self.module_number(None)?);
        for objection in yacc::objections(&file.text) {
            let place = Source { file: Some(&name), text: &file.text }.place(objection.span);
            findings.add_at(
                if objection.is_error { Severity::Error } else { Severity::Warning },
                &objection.message,
                Some(&place),
            );
        }
        let is_in_lexer = |place: &Place| place.file.as_ref() != Some(&name);
        for warning in warnings {
            let is_news = ["the lexer never returns", "looks like a grammar for", "UTF-8"]
                .iter()
                .any(|words| warning.message.contains(words));
            if is_news || warning.place.as_ref().is_some_and(is_in_lexer) {
                findings.add_at(Severity::Warning, &warning.message, warning.place.as_ref());
            }
        }
        let syntax = self.workspace.syntax(module).clone();
        let Some(start) = syntax.start.filter(|_| !findings.has_errors()) else { return Ok(()) };
        let is_joined = *syntax.symbol(start).name == *yacc::ACCEPT;
        let joined = syntax.rules_of(start).iter().filter_map(|&rule| syntax.body(rule).last().copied());
        let starts: Vec<SymbolId> = if is_joined { joined.collect() } else { vec![start] };
        for symbol in starts
            .into_iter()
            .filter(|start| !syntax.productive()[start.index()])
            .map(|start| syntax.symbol(start))
        {
            let message = format!("the start symbol `{}` derives no sentence", symbol.name);
            findings.add(Severity::Error, message, self.workspace.symbol_location(module, symbol.key));
        }
        if findings.has_errors() {
            return Ok(());
        }
        let table = self.workspace.bison_table(module, start)?;
        self.add_useless(module, &table, findings);
        let is_wrong = self.add_expectations(module, &table, findings);
        if !table.contests.is_empty() && (is_wrong || table.settings.required().is_none()) {
            let useful = Arc::new(syntax.with_only(|rule| table.useful[rule.index()]));
            self.add_conflicts(module, &useful, Some(&table), findings)?;
        }
        Ok(())
    }

    fn location_of(&self, module: usize, rule: RuleId) -> Option<Location> {
        self.workspace.rule_location(module, self.workspace.syntax(module).rules.get(rule.index())?.key)
    }

    fn add_useless(&self, module: usize, table: &BisonTable, findings: &mut Findings) {
        let syntax = &*table.module;
        for head in syntax
            .symbol_ids()
            .filter(|&head| !syntax.is_terminal(head) && !yacc::is_action(&syntax.symbol(head).name))
        {
            let (symbol, rules) = (syntax.symbol(head), syntax.rules_of(head));
            let useless: Vec<RuleId> =
                rules.iter().copied().filter(|rule| !table.useful[rule.index()]).collect();
            if useless.len() == rules.len() && rules.iter().all(|&rule| !syntax.rule(rule).at_end) {
                let why = if syntax.productive()[head.index()] {
                    "no sentence has it"
                } else {
                    "it derives no text"
                };
                findings.add(
                    Severity::Warning,
                    format!("`{}` is useless: {why}", symbol.name),
                    self.workspace.symbol_location(module, symbol.key),
                );
                continue;
            }
            for rule in useless.into_iter().filter(|&rule| !syntax.rule(rule).at_end) {
                let message = format!("`{}` is useless: it derives no text", syntax.spell_rule(rule, None));
                findings.add(Severity::Warning, message, self.location_of(module, rule));
            }
        }
        for rule in table.never_reduced().into_iter().filter(|&rule| {
            syntax.rule(rule).head != table.start || *syntax.symbol(table.start).name != *yacc::ACCEPT
        }) {
            let message = format!(
                "`{}` is never reduced, because of how conflicts are settled",
                syntax.spell_rule(rule, None)
            );
            findings.add(Severity::Warning, message, self.location_of(module, rule));
        }
    }

    /// Says whether the conflicts are not as the file or one of its rules expects.
    fn add_expectations(&self, module: usize, table: &BisonTable, findings: &mut Findings) -> bool {
        let known = findings.all.len();
        if let Some(refusal) = unexpected(table) {
            let subject = if table.settings.expected[0].is_some() { "%expect" } else { "%expect-rr" };
            let mut directives = self.workspace.module(module).directives().iter();
            let declared = directives.find(|own| {
                own.declaration.foreign::<Directive>().is_some_and(|own| own.subject() == subject)
            });
            let location = declared.and_then(|declared| declared.site.as_ref()).map(|site| site.location());
            findings.add(Severity::Error, format!("Bison {refusal}"), location);
        }
        for rule in table.useful.ones().map(RuleId::new) {
            let notes = Notes::of(table.module.rule(rule).extras.as_deref());
            let expected = [notes.number("%expect"), notes.number("%expect-rr")];
            let required = expected.map(|count| count.unwrap_or(0));
            if expected != [None; 2] && table.counts_of(rule) != required {
                let message = format!(
                    "this rule has {}, and expects {}",
                    counted(table.counts_of(rule)),
                    counted(required)
                );
                findings.add(Severity::Error, message, self.location_of(module, rule));
            }
        }
        findings.all.len() > known
    }

    /// One warning for each cause. With Bison's table, they are the causes of just its conflicts.
    fn add_conflicts(
        &mut self,
        module: usize,
        syntax: &Arc<Syntax>,
        table: Option<&BisonTable>,
        findings: &mut Findings,
    ) -> Result<()> {
        let Some(start) = syntax.start else { return Ok(()) };
        let mut search =
            ConflictSearch::new(syntax, start, self.workspace.catalog(), &self.workspace.budget)?;
        let mut groups = Group::all(&search)?;
        groups
            .iter_mut()
            .for_each(|group| group.forks.retain(|fork| table.is_none_or(|table| table.has(fork))));
        groups.retain(|group| !group.forks.is_empty());
        let steps = share(self.workspace.budget.limits.search, groups.len());
        let lost =
            table.map_or(Ok(vec![None; groups.len()]), |table| losses(table, &mut search, &groups, steps))?;
        let mut unexplained: Vec<&Contest> = table.iter().flat_map(|table| &table.contests).collect();
        for (group, lost) in groups.iter().zip(lost) {
            let (case, fork) =
                case(&mut search, &group.forks, steps, &|rule| self.location_of(module, rule))?;
            let own: Vec<&Contest> = unexplained
                .extract_if(.., |contest| group.forks.iter().any(|fork| contest.has(fork)))
                .collect();
            if table.is_none() && matches!(case.verdict, Verdict::Filtered | Verdict::Unused) {
                continue;
            }
            let shifts = group.forks.iter().filter(|fork| fork.shifts()).count();
            let counts =
                if own.is_empty() { [shifts, group.forks.len() - shifts] } else { Contest::counts(own) };
            let token = if fork.token == SymbolId::END {
                "the end".to_owned()
            } else {
                syntax.spell(fork.token, Form::Ebnf)
            };
            let others = if group.forks.iter().any(|other| other.token != fork.token) {
                " and other tokens"
            } else {
                ""
            };
            let message = format!(
                "{} on {token}{others}: {}{}",
                counted(counts),
                cause(group, search.automaton()),
                example(&case)
            );
            let diagnostic = findings.add(
                Severity::Warning,
                message,
                case.ways.iter().find_map(|way| way.location.clone()),
            );
            for way in &case.ways {
                let shown = way
                    .tree
                    .clone()
                    .or_else(|| way.dotted().filter(|_| !case.ambiguous))
                    .map_or(String::new(), |shown| format!(", as in  {shown}"));
                diagnostic.notes.push(Note {
                    message: format!("{} `{}`{shown}", way.action, way.rule),
                    location: way.location.clone(),
                });
            }
            if let Some(sentence) = lost {
                diagnostic.notes.push(Note {
                    message: format!("Bison's parser loses valid sentences, such as  {sentence}"),
                    location: None,
                });
            }
        }
        for same in unexplained.chunk_by(|one, other| one.rules == other.rules) {
            let mut rules = same[0].rules.clone();
            rules.dedup();
            let why = if rules.len() < same[0].rules.len() {
                "is written more than once"
            } else {
                "may end where the text does"
            };
            let named =
                join(rules.iter().map(|&rule| format!("`{}`", syntax.spell_rule(rule, None))), " or ");
            let message = format!("{}: {named} {why}", counted(Contest::counts(same.iter().copied())));
            findings.add(
                Severity::Warning,
                message,
                rules.first().and_then(|&rule| self.location_of(module, rule)),
            );
        }
        Ok(())
    }
}

fn failed(assert: &Assert) -> String {
    let (expected, actual) = (&assert.expected, &assert.actual);
    match (&assert.finding, &assert.text) {
        (Some(finding), _) => format!("assertion failed: {finding}"),
        (None, Some(text)) => {
            format!("assertion failed: the trees of `{text}` are {actual}, and not {expected}")
        }
        (None, None) => format!("assertion failed: the conflicts are {actual}, and not {expected}"),
    }
}

/// The verdict on a conflict with its example, to go after its cause.
fn example(case: &Case) -> String {
    let verdict = match case.verdict {
        Verdict::Ambiguous => "ambiguous",
        Verdict::Lalr => "only LALR has it",
        Verdict::Lookahead => "a later token decides",
        Verdict::Filtered | Verdict::Unused => "harmless",
        Verdict::Unknown => "perhaps ambiguous",
    };
    let example = case.ways.iter().find_map(|way| way.dotted());
    format!("; {verdict}{}", example.map_or(String::new(), |example| format!(", as in  {example}")))
}
