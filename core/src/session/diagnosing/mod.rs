//! `gramlab check`: all that is wrong with a grammar file, as a compiler would say it.
//! What the grammar's own tool refuses is an error, and each cause of conflicts comes with an example.

mod bison;
mod conflicts;

use super::Session;
use super::evaluate::Input;
use super::loaded::LoadedFile;
use crate::analysis::Faults;
use crate::cfg::RuleId;
use crate::notation::{Notation, antlr};
use crate::report::{
    Assert, Costs, Diagnostic, Diagnostics, Location, Note, Place, Report, Reports, Severity,
};
use crate::source::{Error, Result, Source};
use crate::support::Order;

/// The diagnostics of one file so far.
pub struct Findings {
    file: String,
    all: Vec<Diagnostic>,
    pub costs: Option<Costs>,
    /// If some of the file was left out for an error: the words there. Then no symbol is called useless, and what the
    /// grammar's own tool would say of the rest does not count.
    excused: Option<Vec<String>>,
}

pub struct Checked {
    pub reports: Reports,
    /// Those of warnings, each with the place of its warning.
    pub fixes: Vec<(Location, String)>,
}

impl Findings {
    /// Whether a message may only be due to what was left out.
    fn excuses(&self, message: &str) -> bool {
        self.excused.iter().flatten().any(|name| message.contains(&format!("`{name}`")))
    }

    /// One with no place of its own is at the beginning of the file.
    pub fn add(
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

    pub fn add_error(&mut self, error: &Error) {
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
        self.check_excusing(input, None).reports
    }

    pub(super) fn check_excusing(&mut self, input: Input<'_>, excused: Option<Vec<String>>) -> Checked {
        let mut findings = Findings { file: input.name(), all: Vec::new(), costs: None, excused };
        let (mut tests, mut fixes, mut expects_conflicts) = (Vec::new(), Vec::new(), false);
        let only_checked = std::mem::replace(&mut self.only_checks, true);
        self.run(input.keep_going(true), |report| match report {
            Report::Edit(edit) => {
                for warning in edit.warnings {
                    if !findings.excuses(&warning.message) {
                        let added =
                            findings.add_at(Severity::Warning, &warning.message, warning.place.as_ref());
                        fixes.extend(warning.fixes.into_iter().map(|fix| (added.location.clone(), fix)));
                    }
                }
            }
            Report::Error(failure) => findings.add_error(&failure.into()),
            Report::Assert(assert) if !assert.passed => {
                findings.add_at(Severity::Error, &failed(&assert), assert.place.as_ref());
            }
            Report::Assert(Assert { text: None, finding: None, .. }) => expects_conflicts = true,
            Report::Tests(_) => tests.push(report),
            _ => {}
        });
        self.only_checks = only_checked;
        let module = self.module_number(None).unwrap_or_default();
        let examined = match self.loaded.last().filter(|file| file.name() == findings.file).cloned() {
            _ if self.is_tree_sitter(module) => {
                self.check_tree_sitter(module, &mut findings).map(|own| tests.extend(own.map(Report::from)))
            }
            Some(file) if file.notation == Some(Notation::Yacc) => self.check_bison(&file, &mut findings),
            Some(file) if file.notation == Some(Notation::Antlr) => self.check_antlr(&file, &mut findings),
            _ => self.check_other(expects_conflicts || !tests.is_empty(), &mut findings),
        };
        if let Err(error) = examined {
            findings.add_error(&error);
        }
        let Findings { file, all: mut diagnostics, costs, .. } = findings;
        diagnostics.order_by_key(|own| {
            (own.location.file != file, own.location.file.clone(), own.location.line, own.location.column)
        });
        let errors = diagnostics.iter().filter(|own| own.severity == Severity::Error).count();
        let report = Diagnostics { file, errors, warnings: diagnostics.len() - errors, diagnostics, costs };
        Checked { reports: Reports([report.into()].into_iter().chain(tests).collect()), fixes }
    }

    /// Conflicts are only looked at in a grammar that ANTLR takes.
    fn check_antlr(&mut self, file: &LoadedFile, findings: &mut Findings) -> Result<()> {
        let source = Source { file: Some(&file.name()), text: &file.text };
        for (message, place) in antlr::objections(source, &|name| file.companion(name))? {
            if findings.excused.is_none() {
                findings.add_at(Severity::Error, &message, Some(&place));
            }
        }
        if findings.has_errors() { Ok(()) } else { self.check_other(false, findings) }
    }

    fn check_other(&mut self, expects_conflicts: bool, findings: &mut Findings) -> Result<()> {
        let module = self.module_number(None)?;
        let syntax = self.workspace.syntax(module).clone();
        let faults = Faults::of(&syntax);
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
        let kinds = if findings.excused.is_some() { 1 } else { all.len() };
        for (symbols, fault) in all.into_iter().take(kinds).filter(|_| !syntax.is_transformative) {
            for symbol in symbols.iter().map(|&symbol| syntax.symbol(symbol)) {
                let message = format!("`{}` {fault}", symbol.name);
                if !findings.excuses(&message) {
                    findings.add(
                        Severity::Warning,
                        message,
                        self.workspace.symbol_location(module, symbol.key),
                    );
                }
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

    fn location_of(&self, module: usize, rule: RuleId) -> Option<Location> {
        self.workspace.rule_location(module, self.workspace.syntax(module).rules.get(rule.index())?.key)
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
