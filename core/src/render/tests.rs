//! The views of a run of tests, and of the tests that an edit has changed.

use super::view::{Block, Line, Style, View, abridged, capped, counted, number, plain, styled};
use crate::report::{TestChange, TestResult, Tests, TestsChange};

/// A suite of more tests shows only those that fail.
const TEST_LINES: usize = 30;
/// How many changed tests an edit shows.
const CHANGED: usize = 8;

fn verdict(word: &str) -> Line {
    let style = match word {
        "passed" => Style::Good,
        "failed" => Style::Bad,
        _ => Style::Notable,
    };
    styled(style, word)
}

fn reason(reason: Option<&String>) -> String {
    reason.map_or(String::new(), |why| format!(": {}", abridged(why, 250)))
}

fn summary(passed: usize, failed: usize, skipped: usize) -> Line {
    if passed + failed == 0 && skipped > 0 {
        return styled(Style::Notable, format!("{} skipped, and none run", counted(skipped, "test")));
    }
    let style = if failed == 0 { Style::Good } else { Style::Bad };
    styled(style, format!("{} of {} passed", number(passed), counted(passed + failed, "test"))).with(
        Style::Plain,
        if skipped > 0 { format!(", and {} more skipped", number(skipped)) } else { String::new() },
    )
}

impl View {
    pub(super) fn tests(&mut self, report: &Tests) {
        let Tests { suite, module, passed, failed, tests, skipped, skipped_tests } = report;
        let outcome = |test: &TestResult| {
            verdict(if test.passed { "passed" } else { "failed" })
                .with(Style::Plain, reason(test.failure.as_ref()))
        };
        let (mut rows, mut lines) = (Vec::new(), Vec::new());
        for test in tests {
            match &test.file {
                // As in a diagnostic, an editor can follow the place.
                Some(file) if !test.passed => {
                    lines.push(
                        styled(Style::Strong, format!("{file}:{}: ", test.line))
                            .with(Style::Plain, format!("{} ", test.name))
                            .then(outcome(test)),
                    );
                }
                None if !test.passed || tests.len() <= TEST_LINES => {
                    rows.push(vec![plain(number(test.line)), plain(abridged(&test.name, 50)), outcome(test)]);
                }
                _ => {}
            }
        }
        if !rows.is_empty() {
            self.blocks.push(Block::Table { header: vec!["line", "test", ""], rows });
        }
        if !lines.is_empty() {
            self.blocks.push(Block::Verbatim(lines));
        }
        let name = if suite.is_empty() { module.clone() } else { format!("{suite} in {module}") };
        self.line(plain(format!("{name}: ")).then(summary(*passed, *failed, *skipped)));
        let mut reasons: Vec<(&str, Vec<&str>)> = Vec::new();
        for test in skipped_tests {
            match reasons.iter_mut().find(|(reason, _)| *reason == test.reason) {
                Some((_, names)) => names.push(&test.name),
                None => reasons.push((&test.reason, vec![&test.name])),
            }
        }
        let line = |(reason, names): (&str, Vec<&str>)| {
            let (count, each) = (counted(names.len(), "test"), if names.len() > 1 { ", each" } else { "" });
            plain(format!("{count}{each} since {reason}"))
                .with(Style::Faint, format!("   {}", abridged(&names.join("; "), 200)))
        };
        self.field("skipped", reasons.into_iter().map(line));
    }

    pub(super) fn tests_change(&mut self, TestsChange { passed, failed, skipped, changed }: &TestsChange) {
        let line = |test: &TestChange| {
            let before = test.before.as_ref().map_or(String::new(), |before| format!("{before} → "));
            plain(format!("{}   {before}", abridged(&test.name, 50)))
                .then(verdict(&test.after))
                .with(Style::Plain, reason(test.reason.as_ref()))
                .with(Style::Faint, format!("   {}:{}", test.file, test.line))
        };
        let lines = capped(changed.iter().map(line), CHANGED, changed.len());
        self.field("tests", [summary(*passed, *failed, *skipped)].into_iter().chain(lines));
    }
}
