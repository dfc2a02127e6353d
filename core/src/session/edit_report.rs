//! Says what an edit has changed.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Session;
use super::numbered::{NumberedStates, state_report};
use crate::analysis::{self, Change};
use crate::cfg::{Item, RuleKey, SymbolId};
use crate::grammar::{Declaration, Form, Grammar, Name, Scope, join};
use crate::notation::{Tool, antlr, spelled, yacc};
use crate::report::{
    self, Cause, ChangeKind, ConflictCounts, Edit, ExampleChange, Picture, RuleCounts, State, StateCounts,
    Warning,
};
use crate::table::{Difference, RuleSet};
use crate::workspace::{self, Names, NewConflict, Outcome, Recount, Regrouping};

// What an edit shows whole. More than this is summarised.
const DECLARATIONS: usize = 12;
const STATES: usize = 10;
const PICTURED: usize = 16;
/// A table that grows by this many states has the rule named that made it.
const GROWTH: usize = 20;

impl Session {
    pub(super) fn edit_report(&self, outcome: &Outcome) -> Edit {
        let Outcome { changes, difference, new_conflicts: (new_conflicts, new_conflict_count), .. } = outcome;
        let module = self.module_number(None).unwrap_or_default();
        let names = self.workspace.names(module);
        let shown = worth_showing(changes, self.grammar());
        let rules = |kind| {
            shown
                .iter()
                .filter(|change| {
                    change.kind == kind && change.declaration().is_some_and(Declaration::is_rule)
                })
                .count()
        };
        let mut warnings =
            Vec::from_iter(self.table_warning(outcome).map(|message| Warning::new(message, None)));
        let is_about_method = |change: &Change| {
            change.declaration().and_then(Declaration::foreign).is_some_and(yacc::Directive::leaves_lalr)
        };
        if !self.only_checks
            && outcome.conflicts.is_some_and(|counts| counts.total() > 0)
            && changes.iter().any(is_about_method)
        {
            warnings.push(Warning::new(
                "an edit counts the conflicts of LALR(1); `:conflicts` has Bison's own count".to_owned(),
                None,
            ));
        }
        let is_wanted =
            |warning: &&analysis::Warning| !(self.is_draft || (self.only_checks && warning.is_about_fault));
        for analysis::Warning { message, site, fixes, .. } in outcome.warnings.iter().filter(is_wanted) {
            let place = site.as_ref().map(|site| self.workspace.place(site));
            warnings.push(Warning { fixes: fixes.clone(), ..Warning::new(message.clone(), place) });
        }
        Edit {
            module: self.module().to_owned(),
            rules: RuleCounts {
                added: rules(analysis::ChangeKind::Added),
                removed: rules(analysis::ChangeKind::Removed),
            },
            states: StateCounts {
                total: difference.total,
                added: difference.added.len(),
                removed: difference.removed.len(),
                changed: difference.changed.len(),
                expanded: difference.expanded,
                complete: difference.is_complete,
                restricted: outcome.restricted,
            },
            conflicts: outcome.conflicts.map(counts),
            affected: outcome.affected.iter().map(ToString::to_string).collect(),
            examples: outcome.examples.iter().map(example).collect(),
            regrouped: outcome.regrouped.iter().map(regrouped).collect(),
            document: None,
            corpus: None,
            tests: None,
            changes: shown.iter().take(DECLARATIONS).map(|own| change(own, self.grammar())).collect(),
            change_count: shown.len(),
            changed_states: changed_states(difference, &names, &self.workspace.shared_graph().rules),
            cause: cause(difference, &names),
            conflicts_before: outcome.conflicts_before.map(counts),
            new_conflicts: self.conflict_reports(module, new_conflicts, &names),
            new_conflict_count: *new_conflict_count,
            lexical_conflicts: outcome
                .lexical_conflicts
                .iter()
                .map(|conflict| self.lexical_report(module, conflict))
                .collect(),
            notation: None,
            assumptions: Vec::new(),
            picture: None,
            steps: Vec::new(),
            occasion: None,
            warnings,
        }
    }

    fn table_warning(&self, outcome: &Outcome) -> Option<String> {
        let is_tree_sitter = self.module_number(None).is_ok_and(|module| self.is_tree_sitter(module));
        if self.workspace.is_lazy()
            || outcome.conflicts.is_some()
            || (is_tree_sitter && outcome.difference.is_complete)
        {
            return None;
        }
        let limit = format!("more than {} states", self.workspace.budget.limits.states);
        let raise = "`:set state-limit N` raises the limit";
        Some(match outcome.difference.is_complete {
            false => format!("the table has {limit}, so the rest is built as parses need it; {raise}"),
            true => format!(
                "the own table of {} has {limit}, so its conflicts are not counted; {raise}",
                self.module()
            ),
        })
    }

    fn conflict_reports(
        &self,
        module: usize,
        conflicts: &[NewConflict],
        names: &Names<'_>,
    ) -> Vec<report::Conflict> {
        let (cfg, catalog, mut reports) = (names.cfg(), names.catalog, Vec::new());
        for of_state in conflicts.chunk_by(|one, other| one.kernel == other.kernel) {
            let kernel = &of_state[0].kernel;
            let mut items = kernel.to_vec();
            if of_state.iter().any(|conflict| conflict.shifts) {
                items.extend(self.workspace.own_rules(module).view(catalog).closure(kernel));
            }
            let prefix = names.prefix(kernel).into_iter().filter_map(|key| cfg.symbol_id(key));
            let after = join(prefix.map(|symbol| cfg.spell(symbol, Form::Textbook)), " ");
            for conflict in of_state {
                let token = cfg.symbol(conflict.token);
                let shifts_it = |&item: &Item| match catalog.next(item) {
                    Some(next) => next == token.key,
                    None => catalog.rule_of(item) == RuleKey::START && conflict.token == SymbolId::END,
                };
                let shifts: Vec<Item> =
                    items.iter().copied().filter(|item| conflict.shifts && shifts_it(item)).collect();
                let mut reduced = conflict.reductions.iter().map(|&rule| cfg.rule(rule).key);
                reports.push(report::Conflict {
                    token: token.name.to_string(),
                    after: after.clone(),
                    location: reduced.find_map(|rule| self.workspace.rule_location(module, rule)),
                    shifts: names.items(&shifts),
                    reductions: conflict.reductions.iter().map(|&rule| cfg.spell_rule(rule, None)).collect(),
                });
            }
        }
        reports
    }

    /// The graph of a small table that an edit has just changed.
    pub(super) fn picture_of(&mut self, edit: &Edit) -> Option<Picture> {
        let StateCounts { total, added, removed, changed, .. } = edit.states;
        let room =
            self.room().filter(|_| (1..=PICTURED).contains(&total) && added + removed + changed > 0)?;
        let module = self.module_number(None).ok()?;
        Some(NumberedStates::new(&mut self.workspace, module, true).ok()?.picture(&[], room))
    }
}

fn counts(
    workspace::ConflictCounts { shift_reduce, reduce_reduce }: workspace::ConflictCounts,
) -> ConflictCounts {
    ConflictCounts { shift_reduce, reduce_reduce }
}

/// Leaves out the rules of ANTLR that are made anew from the same text, as one with a wildcard is when a token comes.
fn worth_showing<'a>(changes: &'a [Change], grammar: &Grammar) -> Vec<&'a Change> {
    let origin = |change: &'a Change| Some((&change.module, antlr::origin(change.declaration()?)?));
    let of_kind = |kind| -> FxHashSet<_> {
        changes.iter().filter(|change| change.kind == kind).filter_map(origin).collect()
    };
    let removed = of_kind(analysis::ChangeKind::Removed);
    let added = if removed.is_empty() { FxHashSet::default() } else { of_kind(analysis::ChangeKind::Added) };
    let is_renewed = |change: &'a Change| {
        !added.is_empty() && origin(change).is_some_and(|own| removed.contains(&own) && added.contains(&own))
    };
    changes.iter().filter(|change| !is_implied(change, grammar) && !is_renewed(change)).collect()
}

/// Whether it only follows from the order of ANTLR's alternatives.
fn is_implied(change: &Change, grammar: &Grammar) -> bool {
    let is_ranking = |own: &Declaration| matches!(own, Declaration::Priority(_)) && antlr::is_implied(own);
    change.declaration().is_some_and(is_ranking)
        && grammar.find(&change.module).is_some_and(antlr::is_notation_of)
}

fn change(change: &Change, grammar: &Grammar) -> report::Change {
    let text = match (change.declaration(), grammar.find(&change.module)) {
        (Some(declaration), Some(module))
            if Tool::of(module).is_some_and(|tool| tool != Tool::TreeSitter) =>
        {
            let mode = antlr::mode(declaration).map_or(String::new(), |name| format!("mode {name}; "));
            mode + &spelled(declaration, &Scope::new(grammar, module))
        }
        (Some(declaration), _) => declaration.to_string(),
        (None, _) => format!("module {}", Name(&change.module)),
    };
    let kind = match change.kind {
        analysis::ChangeKind::Added => ChangeKind::Added,
        analysis::ChangeKind::Removed => ChangeKind::Removed,
        analysis::ChangeKind::Changed => ChangeKind::Changed,
    };
    report::Change { change: kind, module: change.module.to_string(), text }
}

fn example(Recount { pin, before }: &Recount) -> ExampleChange {
    let (text, module) = (pin.example.text.to_string(), pin.module().to_owned());
    ExampleChange { text, module, before: before.clone(), after: pin.trees.clone(), guessed: pin.is_guessed }
}

fn regrouped(Regrouping { pin, trees }: &Regrouping) -> report::Regrouped {
    let [before, after] = trees.clone();
    report::Regrouped { text: pin.example.text.to_string(), module: pin.module().to_owned(), before, after }
}

fn changed_states(difference: &Difference, names: &Names<'_>, rules: &RuleSet) -> Vec<State> {
    let Difference { added, removed, changed, total, .. } = difference;
    let is_from_nothing = added.len() == *total || *total == 0;
    if is_from_nothing || added.len() + removed.len() + changed.len() > STATES {
        return Vec::new();
    }
    let mut states = Vec::new();
    for (kind, kernels) in
        [(ChangeKind::Added, added), (ChangeKind::Removed, removed), (ChangeKind::Changed, changed)]
    {
        let first = states.len();
        states.extend(kernels.iter().map(|kernel| {
            state_report(kernel, Some((kind, difference)), names, rules, |items| names.items(items))
        }));
        states[first..].sort_by(|one, other| one.kernel.cmp(&other.kernel));
    }
    states
}

/// Of the rules that came or went, the one in most of the new kernels.
fn cause(difference: &Difference, names: &Names<'_>) -> Option<Cause> {
    let Difference { added, removed, rules, total, is_complete, .. } = difference;
    if added.len() < removed.len() + GROWTH || added.len() == *total || !is_complete {
        return None;
    }
    let mut states: FxHashMap<RuleKey, usize> = rules.rules().map(|rule| (rule, 0)).collect();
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
