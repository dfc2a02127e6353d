//! The views of states, and of the conflicts that an edit brings.

use super::edit::{item_changes, kept_items};
use super::view::{Block, Line, Style, View, capped, counted, number, plain, some_of, styled};
use crate::report::{Conflict, ConflictCounts, State, StateAction, States, with_replacements};

pub(super) fn conflict_counts(counts: ConflictCounts) -> String {
    let kinds = [(counts.shift_reduce, "shift/reduce"), (counts.reduce_reduce, "reduce/reduce")];
    let kinds = kinds
        .iter()
        .filter(|&&(count, _)| count > 0)
        .map(|(count, kind)| format!("{} {kind}", number(count)));
    kinds.collect::<Vec<_>>().join(", ")
}

/// The same, or that there is none.
pub(super) fn conflict_summary(counts: ConflictCounts) -> Line {
    match counts.total() {
        0 => styled(Style::Good, "no conflict"),
        _ => styled(Style::Notable, conflict_counts(counts)),
    }
}

/// Conflicts that differ in their token only.
fn groups(conflicts: &[Conflict]) -> Vec<Vec<&Conflict>> {
    let key = |conflict: &Conflict| {
        (conflict.after.clone(), conflict.reductions.clone(), conflict.shifts.is_empty())
    };
    let mut places = rustc_hash::FxHashMap::default();
    let mut groups: Vec<Vec<&Conflict>> = Vec::new();
    for conflict in conflicts {
        let at = *places.entry(key(conflict)).or_insert(groups.len());
        groups.resize_with(groups.len().max(at + 1), Vec::new);
        groups[at].push(conflict);
    }
    groups
}

fn distinct<'a>(texts: impl Iterator<Item = &'a String>) -> Vec<String> {
    let mut seen = rustc_hash::FxHashSet::default();
    texts.filter(|&text| seen.insert(text)).cloned().collect()
}

pub(super) fn situation(after: &str, tokens: &[String], most_tokens: usize) -> Line {
    let place = if after.is_empty() {
        styled(Style::Faint, "at the start")
    } else {
        styled(Style::Faint, "after  ").with(Style::Strong, after)
    };
    place.with(Style::Faint, "  on  ").with(Style::Strong, some_of(tokens, most_tokens, " "))
}

/// The new conflicts of an edit, of which `conflicts` are the first.
pub(super) fn conflict_kinds(conflicts: &[Conflict], total: usize) -> Vec<Line> {
    let groups = groups(conflicts);
    let shown = &groups[..groups.len().min(4)];
    let mut lines: Vec<Line> = shown
        .iter()
        .map(|group| {
            plain("new: ").then(situation(
                &group[0].after,
                &distinct(group.iter().map(|conflict| &conflict.token)),
                6,
            ))
        })
        .collect();
    lines.extend(capped([], 0, total - shown.iter().map(Vec::len).sum::<usize>()));
    lines
}

impl View {
    pub(super) fn states(&mut self, report: &States) {
        if let [state] = &report.states[..]
            && !state.actions.is_empty()
        {
            return self.state(state, if report.all { usize::MAX } else { 12 });
        }
        let table = if report.shared { "the shared table, from the start of" } else { "the table of" };
        let unexpanded = if report.unexpanded > 0 {
            format!("; {} not expanded yet", number(report.unexpanded))
        } else {
            String::new()
        };
        self.line(
            styled(Style::Strong, counted(report.total, "state"))
                .with(Style::Plain, format!(" in {table} {}{unexpanded}", report.module)),
        );
        if self.has_picture && !report.all && report.selected == report.total {
            return;
        }
        for (state, is_replacement) in &with_replacements(&report.states) {
            let kept = kept_items(state);
            let mut lines = capped(kept.iter().map(plain), 4, kept.len());
            let mark = if *is_replacement { styled(Style::Notable, "   replaced") } else { marks(state) };
            lines[0] = lines[0].clone().then(mark);
            lines.extend(item_changes(state, 2));
            self.field(&state.number.map_or("-".to_owned(), |number| number.to_string()), lines);
        }
        if report.selected > report.states.len() {
            let more = number(report.selected - report.states.len());
            self.hint(&format!("`--all` shows {more} more; `:states N` shows one in full, and `:states SYMBOLS` those after them"));
        } else if report.selected == 0 && report.total > 0 {
            self.line(plain("the last edit touched none of them"));
        }
    }

    fn state(&mut self, state: &State, most: usize) {
        self.line(
            styled(Style::Strong, format!("state {}", state.number.unwrap_or_default())).then(marks(state)),
        );
        self.field("kernel", capped(state.kernel.iter().map(plain), most, state.kernel.len()));
        self.field("closure", capped(state.closure.iter().map(plain), most, state.closure.len()));
        self.field("last edit", item_changes(state, most));
        self.blocks.push(Block::Gap);
        let row = |action: &StateAction| {
            let target =
                action.state.map(|state| state.to_string()).or(action.rule.clone()).unwrap_or_default();
            let style = if action.pruned { Style::Faint } else { Style::Plain };
            let text = format!(
                "{} {target}{}",
                action.action,
                if action.pruned { ", which priorities rule out" } else { "" }
            );
            vec![styled(style, some_of(&action.symbols, most, " ")), styled(style, text)]
        };
        self.blocks.push(Block::Table {
            header: vec!["on", "action"],
            rows: state.actions.iter().take(most).map(row).collect(),
        });
        if state.kernel.len().max(state.closure.len()).max(state.actions.len()) > most {
            let (actions, number) =
                (counted(state.actions.len(), "action"), state.number.unwrap_or_default());
            self.hint(&format!("`:states --all {number}` shows every item and all {actions}"));
        }
    }
}

fn marks(state: &State) -> Line {
    let change = state
        .change
        .map(|change| change.mark())
        .map_or(Line::default(), |(style, _, word)| styled(style, format!("   {word}")));
    change.with(Style::Faint, if state.expanded || state.number.is_none() { "" } else { "   not expanded" })
}
