//! What an edit has changed for tree-sitter: the refusals and the conflicts that are new, and the tests that go otherwise.
//! Like the recount of a corpus, that is no part of the edit, so an interrupt cannot undo one.

use rustc_hash::FxHashMap;

use super::conflicts::counts;
use crate::analysis::tree_sitter::{Examples, Survey};
use crate::grammar::Text;
use crate::notation::tree_sitter::{Corpus, Prepared};
use crate::report::{Conflict, ConflictCounts, Edit, TestChange, Tests, TestsChange, Warning};
use crate::session::Session;

/// How many new causes of conflicts an edit lists.
const LISTED: usize = 8;

/// What was last said about a module.
#[derive(Clone, Default)]
pub struct Verdicts {
    pub corpus: Option<Corpus>,
    remarks: Vec<String>,
    counts: Option<ConflictCounts>,
    causes: Vec<Vec<Text>>,
    /// By file, name, and how many of that name come before.
    tests: FxHashMap<(String, String, usize), &'static str>,
}

impl Session {
    pub(in crate::session) fn follow_tree_sitter(&mut self, edit: &mut Edit) {
        let module = self.module_number(None).unwrap_or_default();
        let Some(grammar) =
            self.workspace.prepared(module).ok().filter(|_| !self.is_draft && !self.only_checks)
        else {
            return;
        };
        self.follow_remarks(module, &grammar, edit);
        if grammar.has_parser().is_err() {
            return;
        }
        let (survey, tests) = if self.workspace.is_lazy() {
            (Ok(None), self.corpus_tests(module))
        } else {
            let (survey, tests) = self.survey_and_tests(module, &grammar);
            (survey.map(Some), tests)
        };
        let outcomes = [
            survey.map(|survey| survey.map(|survey| self.follow_conflicts(module, &grammar, &survey, edit))),
            tests.map(|tests| tests.map(|tests| self.follow_tests(module, tests, edit))),
        ];
        for error in outcomes.into_iter().filter_map(Result::err) {
            if error.is_interrupt() {
                let message = "interrupted; the edit is made, and its conflicts and tests wait for the next";
                return edit.warnings.push(Warning::new(message.to_owned(), None));
            }
            edit.warnings.push(Warning::new(error.to_string(), None));
        }
    }

    fn verdicts(&mut self, module: usize) -> &mut Verdicts {
        self.verdicts.entry(self.workspace.module(module).name.clone()).or_default()
    }

    fn follow_remarks(&mut self, module: usize, grammar: &Prepared, edit: &mut Edit) {
        let known = std::mem::take(&mut self.verdicts(module).remarks);
        for (prefix, remarks) in [("tree-sitter refuses this: ", &grammar.refusals), ("", &grammar.remarks)] {
            for remark in remarks {
                if !known.contains(&remark.message) {
                    let place = self.site_of_remark(remark).map(|site| self.workspace.place(&site));
                    edit.warnings.push(Warning::new(format!("{prefix}{}", remark.message), place));
                }
                self.verdicts(module).remarks.push(remark.message.clone());
            }
        }
    }

    fn follow_conflicts(&mut self, module: usize, grammar: &Prepared, survey: &Survey, edit: &mut Edit) {
        let (causes, known) = (survey.causes(grammar), std::mem::take(&mut self.verdicts(module).causes));
        edit.conflicts = Some(counts(survey, &causes));
        edit.conflicts_before = std::mem::replace(&mut self.verdicts(module).counts, edit.conflicts);
        let examples = std::cell::LazyCell::new(|| Examples::new(grammar));
        for cause in &causes {
            let rules: Vec<Text> =
                cause.rules.iter().map(|&rule| grammar.symbol(rule).name.clone()).collect();
            edit.new_conflict_count += usize::from(!known.contains(&rules));
            if !known.contains(&rules) && edit.new_conflicts.len() < LISTED {
                let case = self.case(grammar, survey, &examples, cause);
                let items = |action: &str| {
                    case.ways.iter().filter(|way| way.action == action).map(|way| way.rule.clone()).collect()
                };
                let (shifts, reductions) = (items("shift"), items("reduce"));
                let location = case.ways.iter().find_map(|way| way.location.clone());
                edit.new_conflicts.push(Conflict {
                    token: case.token,
                    after: case.after,
                    shifts,
                    reductions,
                    location,
                });
            }
            self.verdicts(module).causes.push(rules);
        }
    }

    /// The first time, the tests that fail are the news.
    fn follow_tests(&mut self, module: usize, tests: Tests, edit: &mut Edit) {
        let Tests { passed, failed, skipped, tests, skipped_tests, .. } = tests;
        let run = tests.into_iter().map(|own| {
            (
                own.name,
                own.file.unwrap_or_default(),
                own.line,
                if own.passed { "passed" } else { "failed" },
                own.failure,
            )
        });
        let skips = skipped_tests.into_iter().map(|own| {
            let reason = match own.failure {
                Some(failure) => format!("{}, or else it fails: {failure}", own.reason),
                None => own.reason,
            };
            (own.name, own.file, own.line, "skipped", Some(reason))
        });
        let (known, mut changed) = (std::mem::take(&mut self.verdicts(module).tests), Vec::new());
        let now = &mut self.verdicts(module).tests;
        for (name, file, line, after, reason) in run.chain(skips) {
            let mut key = (file.clone(), name.clone(), 0);
            while now.contains_key(&key) {
                key.2 += 1;
            }
            let before = known.get(&key).copied();
            if before.map_or(after == "failed", |before| before != after) {
                changed.push(TestChange {
                    name,
                    file,
                    line,
                    before: before.map(str::to_owned),
                    after: after.to_owned(),
                    reason,
                });
            }
            now.insert(key, after);
        }
        edit.tests = Some(TestsChange { passed, failed, skipped, changed });
    }
}
