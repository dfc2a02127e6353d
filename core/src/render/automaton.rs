//! The view of an automaton: each state with its items, their lookaheads, and its transitions.

use super::course::{WORDS, most};
use super::table::conflict_summary;
use super::view::{Block, Line, Style, View, capped, counted, number, plain, some_of, styled};
use crate::report::{Automaton, AutomatonState};

/// How many states, and how many items or transitions of one, are listed unless all are asked for.
const STATES: usize = 40;
const ITEMS: usize = 16;

impl View {
    pub(super) fn automaton(&mut self, report: &Automaton) {
        let size = counted(report.total, "state");
        self.line(
            styled(Style::Strong, &report.method)
                .with(Style::Plain, format!(" automaton of {}: {size}, ", report.module))
                .then(conflict_summary(report.conflicts)),
        );
        self.merges(report);
        if (self.has_picture || report.wrote.is_some()) && !report.all {
            return self.omitted(report.total, STATES, "automaton");
        }
        self.blocks.push(Block::Gap);
        let shown = &report.states[..report.states.len().min(most(STATES, report.all))];
        // In one block, every line would be laid out as wide as the widest of all.
        let digits = shown.last().map_or(0, |last| last.number.to_string().len());
        for own in shown {
            self.blocks.push(Block::Fields(vec![(format!("{:digits$}", own.number), state(own, report))]));
        }
        if shown.len() < report.total && (shown.len() > 1 || report.states[0].number == 0) {
            let more = number(report.total - shown.len());
            self.hint(&format!("`--all` shows {more} more states, and `--state N` any one"));
        }
    }

    fn merges(&mut self, report: &Automaton) {
        let Some(merges) = &report.merges else {
            if report.method == "LALR(1)" {
                self.field(
                    "merges",
                    [styled(Style::Faint, "not shown, since LR(1) is large; `:automaton lr1` builds it")],
                );
            }
            return;
        };
        let canonical: usize = merges.iter().map(Vec::len).sum();
        let mut groups = Vec::new();
        for (state, group) in merges.iter().enumerate().filter(|(_, group)| group.len() > 1) {
            let members: Vec<String> = group.iter().map(usize::to_string).collect();
            groups.push(format!("{} → {state}", some_of(&members, most(6, report.all), "+")));
        }
        let lines = match groups.len() {
            0 => vec![plain("LALR(1) and LR(1) have the same states")],
            _ => vec![
                plain(format!(
                    "LALR(1) makes {} of the {} of LR(1)",
                    number(merges.len()),
                    counted(canonical, "state")
                )),
                plain(some_of(&groups, most(WORDS, report.all), ",  ")),
            ],
        };
        self.field("merges", lines);
    }
}

fn state(state: &AutomatonState, report: &Automaton) -> Vec<Line> {
    let shown = &state.items[..state.items.len().min(most(ITEMS + 1, report.all))];
    let width = shown.iter().map(|item| plain(&item.item).width()).max().unwrap_or(0).min(40);
    let mut items = Vec::new();
    for (at, item) in shown.iter().enumerate() {
        let mut line = styled(if at < state.kernel { Style::Plain } else { Style::Faint }, &item.item);
        if !item.lookaheads.is_empty() {
            let gap = " ".repeat(width.saturating_sub(line.width()) + 3);
            let lookaheads = some_of(&item.lookaheads, most(WORDS, report.all), " ");
            line = line.with(Style::Plain, gap).with(Style::Notable, format!("[{lookaheads}]"));
        }
        items.push(line);
    }
    let mut lines = capped(items, most(ITEMS, report.all), state.items.len());
    if let Some(merging) = report.merging(state.number) {
        lines[0] = lines[0].clone().with(Style::Faint, format!("   {merging}"));
    }
    let moves: Vec<String> = (state.transitions.iter())
        .map(|own| format!("{} to {}{}", own.symbol, own.state, if own.pruned { " (ruled out)" } else { "" }))
        .collect();
    if !moves.is_empty() {
        lines.push(
            styled(Style::Faint, "on ").with(Style::Strong, some_of(&moves, most(ITEMS, report.all), ",  ")),
        );
    }
    if !state.conflicts.is_empty() {
        lines.push(styled(
            Style::Bad,
            format!("conflict on {}", some_of(&state.conflicts, most(WORDS, report.all), " ")),
        ));
    }
    lines
}
