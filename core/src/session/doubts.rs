//! The warnings about lines that probably mean something else, and the numbers of all warnings' fixes.

use super::Session;
use crate::analysis::{Change, ChangeKind};
use crate::grammar::{Name, Role, Scope, Text};
use crate::notation::native::RuleLine;
use crate::report::{Edit, Place, Warning};
use crate::source::Span;

impl Session {
    /// `module` was current when the edit began.
    pub(super) fn doubts(
        &mut self,
        lines: Vec<RuleLine>,
        module: &Text,
        changes: &[Change],
        place: &dyn Fn(Span) -> Place,
    ) -> Vec<Warning> {
        let (grammar, mut warnings) = (self.workspace.grammar(), Vec::new());
        let has_deletions = changes.iter().any(|change| change.kind == ChangeKind::Removed);
        for lines in lines.chunk_by(|one, other| one.module == other.module) {
            let name = lines[0].module.as_ref().unwrap_or(module);
            let Some(scope) = grammar.find(name).map(|module| Scope::new(grammar, module)) else { continue };
            let in_module = |fix: String| match *name == grammar.current {
                true => fix,
                false => format!("module {}\n{fix}\nmodule {}", Name(name), Name(&grammar.current)),
            };
            for found in self.written.add(&scope, lines.to_vec(), &new_heads(&scope, changes), has_deletions)
            {
                let fixes = found.fixes.into_iter().map(in_module).collect();
                warnings.push(Warning { fixes, ..Warning::new(found.message, found.span.map(place)) });
            }
        }
        warnings
    }

    /// Puts the fixes of an edit's warnings on offer, if they have any. Several may share one.
    pub(super) fn offer_fixes(&mut self, edit: &mut Edit) {
        let mut offer: Vec<String> = Vec::new();
        for Warning { fixes, fix_numbers, .. } in &mut edit.warnings {
            fix_numbers.clear();
            for fix in fixes.iter() {
                if !offer.contains(fix) {
                    offer.push(fix.clone());
                }
                fix_numbers.extend(offer.iter().position(|other| other == fix).map(|at| at + 1));
            }
        }
        if !offer.is_empty()
            && let Ok(module) = self.module_number(None)
        {
            self.offer = Some((self.workspace.syntax(module).clone(), offer));
        }
    }
}

/// The names whose every rule is new. An edit of many rules brings its own evidence.
fn new_heads(scope: &Scope<'_>, changes: &[Change]) -> Vec<Text> {
    const MOST: usize = 50;
    let added = changes.iter().filter(|change| change.kind == ChangeKind::Added);
    let mut names: Vec<&Text> =
        added.filter_map(|change| change.declaration()?.defines()).take(MOST).collect();
    names.sort_unstable();
    let is_new = |run: &&[&Text]| scope.having(Role::Defines, run[0]).nth(run.len()).is_none();
    names.chunk_by(|one, other| one == other).filter(is_new).map(|run| run[0].clone()).collect()
}
