//! The view of an automaton: each state with its items, their lookaheads, and its transitions.

use super::course::{WORDS, most};
use super::table::conflict_summary;
use super::view::{Block, Line, Style, View, capped, counted, number, plain, prose, some_of, styled};
use crate::report::{Automaton, AutomatonState};

/// Unless all is asked for, an automaton of more states than this gets only so many lines.
const WHOLE: usize = 24;
const LINES: usize = 40;
/// How many states a picture on a page has.
const PICTURED: usize = 40;
/// How many items or transitions of one state are listed.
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
        if report.wrote.is_some() && !report.all {
            return;
        }
        let shown = if self.has_picture && !report.all { PICTURED } else { self.automaton_states(report) };
        let mut hints = Vec::new();
        // One state that was asked for is all there is to show.
        if shown < report.total && report.states.len() > 1 {
            hints.push(format!(
                "`--all` shows {} more states, and `--state N` any one",
                number(report.total - shown)
            ));
        }
        if report.method == "LALR(1)" && report.conflicts.total() > 0 {
            hints.push("`:conflicts` explains the conflicts with examples".to_owned());
        }
        if !hints.is_empty() {
            self.blocks.push(Block::Gap);
        }
        self.field("hint", hints.iter().map(|hint| prose(hint)));
    }

    /// Lists a textbook's automaton whole, and of a larger one a screenful. Says how many states that is.
    fn automaton_states(&mut self, report: &Automaton) -> usize {
        let mut room = most(LINES, report.all || report.total <= WHOLE);
        let mut listed = Vec::new();
        for own in &report.states {
            let lines = state(own, report);
            if lines.len() > room && !listed.is_empty() {
                break;
            }
            room = room.saturating_sub(lines.len());
            listed.push((own.number, lines));
        }
        let (count, digits) = (listed.len(), listed.last().map_or(0, |(last, _)| last.to_string().len()));
        self.blocks.push(Block::Gap);
        // In one block, every line would be laid out as wide as the widest of all.
        for (number, lines) in listed {
            self.blocks.push(Block::Fields(vec![(format!("{number:digits$}"), lines)]));
        }
        count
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
            groups.push(format!("{}→{state}", some_of(&members, most(6, report.all), "+")));
        }
        let lines = match groups.len() {
            0 => vec![plain("LALR(1) and LR(1) have the same states")],
            _ => vec![
                plain(format!(
                    "LALR(1) makes {} of the {} of LR(1)",
                    number(merges.len()),
                    counted(canonical, "state")
                )),
                plain(some_of(&groups, most(8, report.all), ",  ")),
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
