//! What an edit has changed for tree-sitter: the refusals and the conflicts that are new, and the tests that go otherwise.
//! Like the recount of a corpus, that is no part of the edit, so an interrupt cannot undo one.

use rustc_hash::FxHashMap;

use super::conflicts::counts;
use crate::analysis::tree_sitter::Examples;
use crate::grammar::Text;
use crate::notation::tree_sitter::Corpus;
use crate::report::{Conflict, ConflictCounts, Edit, TestChange, Tests, TestsChange, Warning};
use crate::session::Session;
use crate::source::Result;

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
        if self.is_draft || self.only_checks || !self.is_tree_sitter(module) {
            return;
        }
        let steps = [Self::follow_remarks, Self::follow_conflicts, Self::follow_tests];
        for step in steps {
            match step(self, module, edit) {
                Err(error) if error.is_interrupt() => {
                    let message =
                        "interrupted; the edit is made, and its conflicts and tests wait for the next";
                    return edit.warnings.push(Warning::new(message.to_owned(), None));
                }
                Err(error) => edit.warnings.push(Warning::new(error.to_string(), None)),
                Ok(()) => {}
            }
        }
    }

    fn verdicts(&mut self, module: usize) -> &mut Verdicts {
        self.verdicts.entry(self.workspace.module(module).name.clone()).or_default()
    }

    fn has_parser(&mut self, module: usize) -> Result<bool> {
        Ok(self.workspace.generated(module)?.0.check().is_ok())
    }

    fn follow_remarks(&mut self, module: usize, edit: &mut Edit) -> Result<()> {
        let grammar = self.workspace.generated(module)?.0.grammar().clone();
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
        Ok(())
    }

    fn follow_conflicts(&mut self, module: usize, edit: &mut Edit) -> Result<()> {
        if self.workspace.is_lazy() || !self.has_parser(module)? {
            return Ok(());
        }
        let (grammar, survey) = self.workspace.survey(module)?;
        let (causes, known) = (survey.causes(&grammar), std::mem::take(&mut self.verdicts(module).causes));
        edit.conflicts = Some(counts(&survey, &causes));
        edit.conflicts_before = std::mem::replace(&mut self.verdicts(module).counts, edit.conflicts);
        let examples = std::cell::LazyCell::new(|| Examples::new(&grammar));
        for cause in &causes {
            let rules: Vec<Text> =
                cause.rules.iter().map(|&rule| grammar.symbol(rule).name.clone()).collect();
            edit.new_conflict_count += usize::from(!known.contains(&rules));
            if !known.contains(&rules) && edit.new_conflicts.len() < LISTED {
                let case = self.case(&grammar, &survey, &examples, cause);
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
        Ok(())
    }

    /// The first time, the tests that fail are the news.
    fn follow_tests(&mut self, module: usize, edit: &mut Edit) -> Result<()> {
        let tests = if self.has_parser(module)? { self.corpus_tests(module)? } else { None };
        let Some(Tests { passed, failed, skipped, tests, skipped_tests, .. }) = tests else { return Ok(()) };
        let run = tests.into_iter().map(|own| {
            (
                own.name,
                own.file.unwrap_or_default(),
                own.line,
                if own.passed { "passed" } else { "failed" },
                own.failure,
            )
        });
        let skips =
            skipped_tests.into_iter().map(|own| (own.name, own.file, own.line, "skipped", Some(own.reason)));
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
        Ok(())
    }
}
