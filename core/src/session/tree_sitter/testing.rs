//! Runs the corpus tests of a grammar.

use crate::notation::tree_sitter::{Corpus, SymbolNumber, Test};
use crate::report::{SkippedTest, TestResult, Tests};
use crate::session::Session;
use crate::session::syntax_error::syntax_error;
use crate::source::{Result, Source};
use crate::support::common_prefix;

/// How many bytes of two trees are shown before their first difference, and from that on.
const SHOWN: [usize; 2] = [30, 50];

enum Outcome {
    Passed,
    Failed(String),
    /// With how it went wrong, if it was run.
    Skipped(&'static str, Option<String>),
}

impl Session {
    /// `None` if the grammar has none.
    pub(super) fn corpus_tests(&mut self, module: usize) -> Result<Option<Tests>> {
        let name = self.workspace.module(module).name.clone();
        let corpus: Option<&Corpus> = self.verdicts.get(&name).and_then(|known| known.corpus.as_ref());
        let (all, mut tests, mut skipped_tests) =
            (corpus.map_or(Ok(Vec::new()), |own| own.tests(&name))?, Vec::new(), Vec::new());
        for test in &all {
            let (name, file, line) = (test.name.clone(), test.file.clone(), test.line);
            let failure = match self.outcome_of(module, test) {
                Ok(Outcome::Passed) => None,
                Ok(Outcome::Failed(failure)) => Some(failure),
                Ok(Outcome::Skipped(reason, failure)) => {
                    skipped_tests.push(SkippedTest { name, file, line, reason: reason.to_owned(), failure });
                    continue;
                }
                Err(error) if error.is_interrupt() => return Err(error),
                Err(error) => Some(error.message().to_owned()),
            };
            tests.push(TestResult { name, file: Some(file), line, passed: failure.is_none(), failure });
        }
        let passed = tests.iter().filter(|test| test.passed).count();
        Ok((!all.is_empty()).then(|| Tests {
            suite: String::new(),
            module: name.to_string(),
            passed,
            failed: tests.len() - passed,
            tests,
            skipped: skipped_tests.len(),
            skipped_tests,
        }))
    }

    /// A test that goes wrong where the external scanner could have given a token of its tree proves nothing.
    fn outcome_of(&mut self, module: usize, test: &Test) -> Result<Outcome> {
        if let Some(obstacle) = test.obstacle {
            return Ok(Outcome::Skipped(obstacle, None));
        }
        let (generated, budget) = self.workspace.generated(module)?;
        let grammar = generated.grammar().clone();
        let Some(start) = grammar.start else { return Ok(Outcome::Skipped("the grammar has no rule", None)) };
        let run = generated.run(start, &test.text, budget)?;
        let tree = run
            .outcome
            .as_ref()
            .ok()
            .map(|&root| run.subtrees.sexp(&grammar, root, test.has_fields(), budget))
            .transpose()?;
        let may_need_scanner =
            || run.externals.ones().any(|external| test.may_hold(&grammar, SymbolNumber::new(external)));
        let failure = match (tree, &run.outcome) {
            (Some(_), _) if test.expects_error => {
                return Ok(Outcome::Failed("the text parses, and should not".to_owned()));
            }
            (Some(tree), _) if tree == test.tree => return Ok(Outcome::Passed),
            (None, _) if test.expects_error && !may_need_scanner() => return Ok(Outcome::Passed),
            (None, Err(stop)) => {
                let (syntax, start) =
                    (self.workspace.syntax(module).clone(), self.workspace.start_symbol(module, None)?);
                let failure = self.workspace.generated(module)?.0.failure(stop, &test.text, &syntax);
                let error = syntax_error(&syntax, start, &failure, Source { file: None, text: &test.text });
                format!("at {}:{} of the text: {}", error.place.line, error.place.column, error.message)
            }
            (tree, _) => difference(&test.tree, &tree.unwrap_or_default()),
        };
        if may_need_scanner() {
            return Ok(Outcome::Skipped("it may need the external scanner", Some(failure)));
        }
        Ok(Outcome::Failed(failure))
    }
}

fn difference(expected: &str, found: &str) -> String {
    let same = expected.floor_char_boundary(common_prefix(expected.as_bytes(), found.as_bytes()));
    let start =
        expected[..expected.floor_char_boundary(same.saturating_sub(SHOWN[0]))].rfind('(').unwrap_or(0);
    let part = |tree: &str| {
        let end = tree.floor_char_boundary(same + SHOWN[1]);
        let dots = |is_cut: bool| if is_cut { "…" } else { "" };
        format!("{}{}{}", dots(start > 0), &tree[start..end], dots(end < tree.len()))
    };
    if expected.is_empty() {
        return format!("it has no tree to expect; found {}", part(found));
    }
    format!("expected {}, found {}", part(expected), part(found))
}
