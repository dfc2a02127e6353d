//! The record of a rewrite: each step with its purpose, and the rules that it took away and made.

use rustc_hash::FxHashSet;

/// A longer record is no lesson.
const STEPS: usize = 200;
/// Each step costs a pass over all rules, and these may add up to so many.
const WORK: usize = 200_000;

#[derive(Clone)]
pub struct RewriteStep {
    pub purpose: String,
    pub removed: Vec<String>,
    pub added: Vec<String>,
}

#[derive(Clone)]
pub struct Record {
    pub steps: Vec<RewriteStep>,
    /// As they are after the last step.
    rules: Vec<String>,
    work: usize,
}

impl Record {
    pub fn new(rules: Vec<String>) -> Self {
        Self { steps: Vec::new(), rules, work: 0 }
    }

    pub fn is_full(&self) -> bool {
        self.steps.len() >= STEPS || self.work >= WORK
    }

    /// Adds the step that leads to these rules, unless they are the same as before.
    pub fn note(&mut self, purpose: String, rules: Vec<String>) {
        let only = |these: &[String], others: &[String]| -> Vec<String> {
            let others: FxHashSet<&String> = others.iter().collect();
            these.iter().filter(|rule| !others.contains(rule)).cloned().collect()
        };
        let (removed, added) = (only(&self.rules, &rules), only(&rules, &self.rules));
        if !removed.is_empty() || !added.is_empty() {
            self.steps.push(RewriteStep { purpose, removed, added });
        }
        self.work += rules.len();
        self.rules = rules;
    }

    /// Its steps, and if it was full, one for all that came after.
    pub fn finish(mut self, rules: Vec<String>) -> Vec<RewriteStep> {
        self.note("all the remaining steps".to_owned(), rules);
        self.steps
    }
}
