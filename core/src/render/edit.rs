//! The view of an edit: the declarations, then what they did to states, conflicts, modules and examples.

use super::scanning::lexical_conflict;
use super::table::{conflict_counts, conflict_kinds};
use super::view::{
    Block, Line, Style, View, abridged, capped, counted, notation, number, plain, prose, some_of, styled,
    typed,
};
use crate::report::{
    Change, ChangeKind, ConflictCounts, Edit, ExampleChange, Regrouped, RewriteStep, State, StateCounts,
    with_replacements,
};
use crate::support::{Order, common_prefix};

impl View {
    pub(super) fn edit(&mut self, edit: &Edit) {
        if let Some(occasion) = &edit.occasion {
            self.line(prose(occasion));
        }
        self.rewrite_steps(&edit.steps);
        self.changes(edit);
        let assumptions = edit.assumptions.iter().map(|assumption| prose(assumption));
        self.field(
            "read as",
            edit.notation.iter().map(|name| styled(Style::Strong, name)).chain(assumptions),
        );
        let mut states = vec![states(&edit.states)];
        if edit.states.restricted != edit.states.total {
            let share =
                format!("all modules share them; {} uses {}", edit.module, number(edit.states.restricted));
            states.push(styled(Style::Faint, share));
        }
        states.extend(edit.cause.iter().map(|cause| {
            let growth = format!("{} more for ", counted(edit.states.added - edit.states.removed, "state"));
            let share = if cause.states > 0 {
                format!(", which is in {} of the new kernels", number(cause.states))
            } else {
                String::new()
            };
            styled(Style::Notable, growth).with(Style::Code, &cause.rule).with(Style::Plain, share)
        }));
        self.field("states", states);
        let mut changed = with_replacements(&edit.changed_states);
        changed.order_by_key(|(state, is_replacement)| {
            (state.change != Some(ChangeKind::Added), *is_replacement)
        });
        for (state, is_replacement) in &changed {
            self.changed_state(state, *is_replacement);
        }
        if edit.states.total > 0 || edit.states.removed > 0 {
            let mut lines =
                Vec::from_iter(edit.conflicts.map(|after| conflicts(edit.conflicts_before, after)));
            lines.extend(conflict_kinds(&edit.new_conflicts, edit.new_conflict_count));
            self.field("conflicts", lines);
        }
        let lexical =
            edit.lexical_conflicts.iter().map(|conflict| plain("new: ").then(lexical_conflict(conflict)));
        match edit.lexical_conflicts.len() {
            0..=3 => self.field("lexical", lexical),
            count => self.field(
                "lexical",
                [prose(&format!(
                    "{} that no context resolves; `:lexconflicts` lists them",
                    counted(count, "new conflict")
                ))],
            ),
        }
        if edit.affected.iter().any(|module| *module != edit.module) {
            self.field("affects", [plain(some_of(&edit.affected, 8, ", "))]);
        }
        let examples = edit.examples.iter().map(|change| example(change, &edit.module));
        self.field(
            if edit.examples.len() > 1 { "examples" } else { "example" },
            capped(examples, 8, edit.examples.len()),
        );
        self.field("regrouped", capped(edit.regrouped.iter().map(regrouped), 8, edit.regrouped.len()));
        edit.tests.iter().for_each(|change| self.tests_change(change));
        edit.corpus.iter().for_each(|change| self.corpus_change(change));
        edit.document.iter().for_each(|change| self.document_change(change));
        self.warnings(&edit.warnings, edit.new_conflict_count > 0);
    }

    fn rewrite_steps(&mut self, steps: &[RewriteStep]) {
        for (at, step) in (1..).zip(steps) {
            let mut lines = vec![prose(&step.purpose)];
            for (rules, change) in [(&step.removed, ChangeKind::Removed), (&step.added, ChangeKind::Added)] {
                let (style, sign, _) = change.mark();
                let all = rules.iter().map(|rule| styled(style, sign).then(notation(rule)));
                lines.extend(capped(all, 20, rules.len()));
            }
            self.field(&format!("step {at}"), lines);
        }
        if !steps.is_empty() {
            self.blocks.push(Block::Gap);
        }
    }

    fn changes(&mut self, edit: &Edit) {
        let line = |Change { change, module, text }: &Change| {
            let (style, sign, _) = change.mark();
            let is_elsewhere = *module != edit.module && !text.starts_with("module ");
            styled(style, sign)
                .then(notation(text))
                .with(Style::Faint, if is_elsewhere { format!("   in {module}") } else { String::new() })
        };
        if edit.change_count == 0 && !edit.affected.is_empty() {
            self.line(plain("the declarations are the same, in another order"));
        } else if edit.change_count == 0 {
            self.line(styled(Style::Faint, format!("no declaration changed; the module is {}", edit.module)));
        } else if edit.change_count == edit.changes.len() {
            self.blocks.push(Block::Listing(edit.changes.iter().map(line).collect()));
        } else {
            let others = edit.change_count - edit.rules.added - edit.rules.removed;
            let parts = [
                (Style::Good, "+ ", edit.rules.added, "rule"),
                (Style::Bad, "- ", edit.rules.removed, "rule"),
                (
                    Style::Faint,
                    if others < edit.change_count { "and " } else { "" },
                    others,
                    "other declaration",
                ),
            ];
            let parts = parts.into_iter().filter(|&(_, _, count, _)| count > 0);
            let summary = parts.fold(Line::default(), |line, (style, sign, count, noun)| {
                line.with(style, sign).with(Style::Plain, counted(count, noun) + "   ")
            });
            self.line(summary.with(Style::Faint, format!("now in module {}", edit.module)));
        }
    }

    fn changed_state(&mut self, state: &State, is_replacement: bool) {
        let (style, word) = match state.change.unwrap_or(ChangeKind::Changed) {
            _ if is_replacement => (Style::Plain, "replaced"),
            ChangeKind::Changed => (Style::Plain, "changed"),
            change => (change.mark().0, change.mark().2),
        };
        let kept = kept_items(state);
        let kernel = capped(kept.iter().map(|item| styled(style, item)), 3, kept.len());
        let kernel = kernel.into_iter().reduce(|line, item| line.with(Style::Faint, ",  ").then(item));
        let line = item_changes(state, 2)
            .into_iter()
            .fold(kernel.unwrap_or_default(), |line, item| line.with(Style::Plain, " ").then(item));
        self.field(&format!("  {word}"), [line]);
    }
}

/// Those of its kernel that it has not just gained.
pub(super) fn kept_items(state: &State) -> Vec<&String> {
    state.kernel.iter().filter(|item| !state.gained.contains(item)).collect()
}

/// The first `most` items that a state gained, and that it lost.
pub(super) fn item_changes(state: &State, most: usize) -> Vec<Line> {
    let lines = |items: &[String], change: ChangeKind| {
        let (style, sign, _) = change.mark();
        capped(
            items.iter().map(|item| styled(style, format!("  {sign}")).with(Style::Plain, item)),
            most,
            items.len(),
        )
    };
    [lines(&state.gained, ChangeKind::Added), lines(&state.lost, ChangeKind::Removed)].concat()
}

fn states(states: &StateCounts) -> Line {
    let before = states.total + states.removed - states.added;
    let mut line = plain(if before == states.total || before == 0 {
        String::new()
    } else {
        format!("{} → ", number(before))
    });
    line = line.with(Style::Strong, number(states.total));
    let reused = if states.added + states.removed + states.changed > 0 {
        states.total - states.added - states.changed
    } else {
        0
    };
    let parts =
        [(states.added, "new"), (states.removed, "gone"), (states.changed, "changed"), (reused, "reused")];
    let parts: Vec<_> = parts
        .iter()
        .filter(|&&(count, _)| count > 0)
        .map(|(count, what)| format!("{} {what}", number(count)))
        .collect();
    line.with(Style::Plain, if states.complete { "" } else { " so far" })
        .with(Style::Plain, if parts.is_empty() { String::new() } else { format!(" ({})", parts.join(", ")) })
}

fn conflicts(before: Option<ConflictCounts>, after: ConflictCounts) -> Line {
    let Some(before) = before.filter(|&before| before != after) else {
        return if after.total() == 0 {
            styled(Style::Good, "none")
        } else {
            styled(Style::Notable, conflict_counts(after))
        };
    };
    let kinds = [
        (before.shift_reduce, after.shift_reduce, " shift/reduce"),
        (before.reduce_reduce, after.reduce_reduce, " reduce/reduce"),
    ];
    kinds.into_iter().filter(|(before, after, _)| before + after > 0).fold(
        Line::default(),
        |line, (before, after, kind)| {
            let separator = if line.0.is_empty() { "" } else { ", " };
            let change = if before == after { String::new() } else { format!("{} → ", number(before)) };
            let style = if after < before { Style::Good } else { Style::Notable };
            line.with(Style::Plain, separator)
                .with(Style::Plain, change)
                .with(style, number(after))
                .with(Style::Plain, kind)
        },
    )
}

fn example(example: &ExampleChange, current: &str) -> Line {
    let before = example.before.as_ref().map_or(String::new(), |before| format!("{} → ", number(before)));
    plain(format!("{}   {before}", typed(&example.text, 44)))
        .then(super::parse::trees(&example.after))
        .then(super::parse::guess(example.guessed))
        .with(
            Style::Faint,
            if example.module == current { String::new() } else { format!("   in {}", example.module) },
        )
}

/// Long trees are shown from a little before their first difference.
fn regrouped(Regrouped { before, after, .. }: &Regrouped) -> Line {
    const WIDTH: usize = 60;
    let common = common_prefix(before.as_bytes(), after.as_bytes());
    let start =
        if before.len() <= WIDTH { 0 } else { before.floor_char_boundary(common.saturating_sub(WIDTH / 6)) };
    let shown =
        |tree: &str| format!("{}{}", if start > 0 { "…" } else { "" }, abridged(&tree[start..], WIDTH));
    plain(shown(before)).with(Style::Faint, " → ").with(Style::Notable, shown(after))
}
