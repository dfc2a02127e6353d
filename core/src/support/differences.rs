//! How two lists of strings differ. All callers share one instance of one algorithm, since each instance is large.

use std::fmt::Write;

use similar::algorithms::{Capture, Compact, Replace, myers};
use similar::udiff::UnifiedHunkHeader;
use similar::{ChangeTag, DiffOp, DiffableStr, group_diff_ops};

/// How many unchanged lines stand around a change.
const CONTEXT: usize = 3;

pub fn differences(old: &[&str], new: &[&str]) -> Vec<DiffOp> {
    let mut steps = Compact::new(Replace::new(Capture::new()), old, new);
    let Ok(()) = myers::diff(&mut steps, old, 0..old.len(), new, 0..new.len());
    steps.into_inner().into_inner().into_ops()
}

/// What `diff -u` prints for two versions of a file.
pub fn unified_diff(name: &str, old: &str, new: &str) -> String {
    let (old, new) = (old.tokenize_lines(), new.tokenize_lines());
    let mut diff = format!("--- {name}\n+++ {name}\n");
    for hunk in group_diff_ops(differences(&old, &new), CONTEXT) {
        let _ = writeln!(diff, "{}", UnifiedHunkHeader::new(&hunk));
        for change in hunk.iter().flat_map(|step| step.iter_changes(&old[..], &new[..])) {
            let (tag, line): (ChangeTag, &str) = (change.tag(), change.value());
            let _ = write!(diff, "{tag}{line}");
            if !line.ends_with_newline() {
                diff += "\n\\ No newline at end of file\n";
            }
        }
    }
    diff
}
