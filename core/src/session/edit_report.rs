//! Brings the tables up to a new grammar, and says what that changed.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Session;
use super::changes::differences;
use super::names::Names;
use super::warnings::Comparison;
use crate::grammar::{Grammar, RuleKey, Syntax};
use crate::notation::Example;
use crate::report::{Cause, ChangeKind, ConflictCounts, Edit, RuleCounts, State, StateCounts, Warning};
use crate::source::Result;
use crate::table::{Conflicts, Difference};

// What an edit shows whole. More than this is summarised.
const DECLARATIONS: usize = 12;
const STATES: usize = 10;
const CONFLICTS: usize = 64;
/// A table that grows by this many states has the rule named that made it.
const GROWTH: usize = 20;

impl Session {
    /// Leaves `self.grammar` as it is, but changes the tables and pins even if it fails.
    pub(super) fn report_edit(
        &mut self,
        grammar: &Grammar,
        syntaxes: &[Arc<Syntax>],
        examples: &[Example],
    ) -> Result<(Edit, Difference)> {
        let old_syntaxes: Vec<_> = self.tables.syntaxes().cloned().collect();
        let current = grammar.position(&grammar.current).unwrap_or_default();
        let syntax = &syntaxes[current];
        let baseline = self.baseline(grammar, syntax);
        let old_conflicts = baseline.map_or(Ok(None), |module| self.eager_conflicts(module))?;
        let old_findings =
            baseline.filter(|_| old_conflicts.is_some()).map_or(Ok(None), |module| self.findings(module))?;
        let starts = [baseline.and_then(|module| old_syntaxes[module].start_key()), syntax.start_key()];
        let difference = self.tables.update(syntaxes, starts, &self.budget)?;
        let conflicts = self.eager_conflicts(current)?;
        let lexical_conflicts = if conflicts.is_some() {
            self.new_lexical_conflicts(current, old_findings.as_ref())?
        } else {
            Vec::new()
        };
        let restricted = self.tables.restricted_count(current, &self.budget)?;

        let is_affected = |new: &&Arc<Syntax>| match old_syntaxes.iter().find(|old| old.module == new.module)
        {
            Some(old) => !Arc::ptr_eq(old, new),
            None => new.symbols.len() > 1,
        };
        let affected: Vec<String> =
            syntaxes.iter().filter(is_affected).map(|syntax| syntax.module.to_string()).collect();
        let examples = self.recount(grammar, &old_syntaxes, examples)?;

        let changes = differences(&self.grammar, grammar);
        let rules = |kind| changes.iter().filter(|change| change.is_rule(kind)).count();
        let names = Names::new(&self.tables, current, &old_syntaxes);
        let new_conflicts =
            conflicts.as_ref().map_or(Vec::new(), |new| new.without(old_conflicts.as_deref()));
        let mut warnings = self.table_warnings(syntax, &difference, conflicts.is_some());
        let old = self.grammar.position(&syntax.module).map(|old| &*old_syntaxes[old]);
        warnings.extend(Comparison { old, new: syntax, changes: &changes }.warnings(grammar));
        let Difference { total, added, removed, changed, expanded, is_complete, .. } = &difference;
        let edit = Edit {
            module: grammar.current.to_string(),
            rules: RuleCounts { added: rules(ChangeKind::Added), removed: rules(ChangeKind::Removed) },
            states: StateCounts {
                total: *total,
                added: added.len(),
                removed: removed.len(),
                changed: changed.len(),
                expanded: *expanded,
                complete: *is_complete,
                restricted: restricted.unwrap_or(*total),
            },
            conflicts: conflicts.as_deref().map(counts),
            affected,
            examples,
            document: None,
            changes: changes.iter().take(DECLARATIONS).map(|change| change.report()).collect(),
            change_count: changes.len(),
            changed_states: changed_states(&difference, &names),
            cause: cause(&difference, &names),
            conflicts_before: old_conflicts.as_deref().map(counts),
            new_conflicts: names.conflicts(new_conflicts.iter().copied().take(CONFLICTS)),
            new_conflict_count: new_conflicts.len(),
            lexical_conflicts,
            picture: None,
            warnings: warnings.into_iter().map(|message| Warning { message, place: None }).collect(),
        };
        Ok((edit, difference))
    }

    /// The module of the old grammar that the new current one is compared with.
    fn baseline(&self, grammar: &Grammar, syntax: &Syntax) -> Option<usize> {
        let previous = self.grammar.position(&self.grammar.current)?;
        match self.grammar.position(&grammar.current) {
            _ if grammar.find(&self.grammar.current).is_none() => Some(previous),
            Some(itself) if self.tables.syntax(itself).start.is_some() => Some(itself),
            _ => syntax.start_key().and_then(|start| {
                let has_it = |&module: &usize| self.tables.syntax(module).start_key() == Some(start);
                std::iter::once(previous).chain(0..self.grammar.modules.len()).find(has_it)
            }),
        }
    }

    fn eager_conflicts(&mut self, module: usize) -> Result<Option<Arc<Conflicts>>> {
        let (_, is_complete) = self.tables.census(self.tables.syntax(module).start_key(), &self.budget)?;
        if is_complete { self.tables.conflicts(module, &self.budget) } else { Ok(None) }
    }

    fn table_warnings(&self, syntax: &Syntax, difference: &Difference, has_conflicts: bool) -> Vec<String> {
        let limit = format!("more than {} states", self.budget.limits.states);
        let raise = "`:set state-limit N` raises the limit";
        match (self.tables.is_lazy() || has_conflicts, difference.is_complete) {
            (true, _) => Vec::new(),
            (false, false) => {
                vec![format!("the table has {limit}, so the rest is built as parses need it; {raise}")]
            }
            (false, true) => vec![format!(
                "the own table of {} has {limit}, so its conflicts are not counted; {raise}",
                syntax.module
            )],
        }
    }
}

pub(super) fn counts(conflicts: &Conflicts) -> ConflictCounts {
    ConflictCounts { shift_reduce: conflicts.shift_reduce(), reduce_reduce: conflicts.reduce_reduce() }
}

fn changed_states(difference: &Difference, names: &Names<'_>) -> Vec<State> {
    let Difference { added, removed, changed, total, .. } = difference;
    let is_from_nothing = added.len() == *total || *total == 0;
    if is_from_nothing || added.len() + removed.len() + changed.len() > STATES {
        return Vec::new();
    }
    let kinds = [(ChangeKind::Added, added), (ChangeKind::Removed, removed), (ChangeKind::Changed, changed)];
    let of_kind = |(kind, kernels): (ChangeKind, &Vec<_>)| {
        let mut states: Vec<State> =
            kernels.iter().map(|kernel: &Arc<[_]>| names.state(kernel, Some((kind, difference)))).collect();
        states.sort_by(|one, other| one.kernel.cmp(&other.kernel));
        states
    };
    kinds.into_iter().flat_map(of_kind).collect()
}

/// Of the rules that came or went, the one in most of the new kernels.
fn cause(difference: &Difference, names: &Names<'_>) -> Option<Cause> {
    let Difference { added, removed, old_rules, new_rules, total, is_complete, .. } = difference;
    if added.len() < removed.len() + GROWTH || added.len() == *total || !is_complete {
        return None;
    }
    let mut states: FxHashMap<RuleKey, usize> =
        new_rules.without(old_rules).chain(old_rules.without(new_rules)).map(|rule| (rule, 0)).collect();
    for kernel in added {
        for items in
            kernel.chunk_by(|&one, &other| names.catalog.rule_of(one) == names.catalog.rule_of(other))
        {
            states.entry(names.catalog.rule_of(items[0])).and_modify(|count| *count += 1);
        }
    }
    let most = *states.values().max()?;
    let rule = states.iter().filter(|&(_, &count)| count == most).map(|(&rule, _)| names.rule(rule)).min()?;
    Some(Cause { rule, states: most })
}
