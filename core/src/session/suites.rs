//! Runs a test suite in the current module.

use std::path::Path;

use super::{Request, Session};
use crate::notation::sdf::{Expectation, Suite, Terms, Test};
use crate::report::{TestResult, Tests};
use crate::source::{Result, Source};

impl Session {
    pub(super) fn run_suite(
        &mut self,
        suite: &Suite,
        source: Source<'_>,
        folder: Option<&Path>,
    ) -> Result<Tests> {
        let mut tests = Vec::new();
        for test in &suite.tests {
            let text = &source.text[test.text.clone()];
            let request = if test.is_file {
                Request::file(folder.unwrap_or(Path::new("")).join(text))
            } else {
                Request::text(text)
            };
            let request = request.symbol(suite.top_sort.as_ref().map(|(sort, _)| sort.as_str()));
            let span = suite.top_sort.as_ref().filter(|_| !test.is_file).map_or(&test.span, |(_, span)| span);
            let failure = self.failure(request, test, suite).map_err(|error| error.at(span.clone()))?;
            let name = if test.name.is_empty() { text.trim() } else { &test.name };
            tests.push(TestResult {
                name: name.to_owned(),
                file: None,
                passed: failure.is_none(),
                failure,
                line: source.place(test.span.clone()).line,
            });
        }
        let passed = tests.iter().filter(|test| test.passed).count();
        Ok(Tests {
            suite: suite.name.clone(),
            module: self.module().to_owned(),
            passed,
            failed: tests.len() - passed,
            tests,
            skipped: 0,
            skipped_tests: Vec::new(),
        })
    }

    /// Why a test fails, if it does.
    fn failure(&mut self, request: Request<'_>, test: &Test, suite: &Suite) -> Result<Option<String>> {
        let format = matches!(test.expectation, Expectation::Term(_)).then_some("ast");
        let parse = self.parsed(request.format(format), None)?.report;
        let is_too_ambiguous = parse.accepted && parse.trees != "1" && !suite.allows_ambiguity;
        Ok(match (&test.expectation, parse.errors.first()) {
            (Expectation::Fails, error) => {
                (error.is_none() && !is_too_ambiguous).then(|| "the text parses, and should not".to_owned())
            }
            (_, Some(error)) => {
                Some(format!("at {}:{} of the text: {}", error.place.line, error.place.column, error.message))
            }
            _ if is_too_ambiguous => Some(format!("the text has {} trees", parse.trees)),
            (Expectation::Succeeds, _) => None,
            (Expectation::Term(pattern), _) => {
                let term = Terms::whole(&parse.output.unwrap_or_default(), 0)?;
                pattern
                    .root()
                    .mismatch(term.root())
                    .map(|(wanted, found)| format!("expected {}, found {}", wanted.text(), found.text()))
            }
        })
    }
}
