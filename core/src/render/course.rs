//! The views of classes, tables, traces and derivations.

use super::table::conflict_summary;
use super::view::{Block, Line, Style, View, capped, counted, number, plain, prose, some_of, styled};
use crate::grammar::typography::visible;
use crate::report::{Classify, Derivations, Form, Table, TableRow, Trace};

/// How many rows fit a screen, and how many words of a set, a stack or an input fit a column.
pub(super) const ROWS: usize = 60;
pub(super) const WORDS: usize = 12;

pub(super) fn most(count: usize, is_all: bool) -> usize {
    if is_all { usize::MAX } else { count }
}

impl View {
    pub(super) fn omitted(&mut self, total: usize, shown: usize, command: &str) {
        if total > shown {
            self.hint(&format!("`:{command} --all` shows {} more", number(total - shown)));
        }
    }

    pub(super) fn classify(&mut self, report: &Classify) {
        let classes =
            [("LL(1)", "ll1"), ("LR(0)", "lr0"), ("SLR(1)", "slr1"), ("LALR(1)", "lalr1"), ("LR(1)", "lr1")];
        let mut earlier = None;
        for (name, key) in classes {
            let reason = report.reasons.get(key);
            let lines = match reason {
                None => vec![styled(Style::Good, "yes")],
                Some(_) if reason == earlier => {
                    vec![styled(Style::Bad, "no").with(Style::Plain, ": the same conflict")]
                }
                Some(lines) => {
                    let opening = |at| {
                        if at == 0 {
                            styled(Style::Bad, "no").with(Style::Plain, ": ")
                        } else {
                            plain("    ")
                        }
                    };
                    lines.iter().enumerate().map(|(at, line)| opening(at).then(prose(line))).collect()
                }
            };
            self.field(name, lines);
            earlier = reason;
        }
        self.field(
            "note",
            report.prioritised.then(|| plain("the LR tables are those that priorities leave")),
        );
    }

    pub(super) fn table(&mut self, table: &Table) {
        let is_top_down = table.method.starts_with("LL");
        let conflicts = match table.conflicts.total() {
            1.. if is_top_down => styled(Style::Notable, counted(table.conflicting_count, "conflict")),
            _ => conflict_summary(table.conflicts),
        };
        let size = counted(table.states, if is_top_down { "row" } else { "state" });
        self.line(
            styled(Style::Strong, &table.method)
                .with(Style::Plain, format!(" table of {}: {size}, ", table.module))
                .then(conflicts),
        );
        if !table.rows.is_empty() {
            self.blocks.extend([Block::Gap, grid(table), Block::Gap]);
            (1..).zip(&table.rules).for_each(|(number, rule)| self.field(&number.to_string(), [plain(rule)]));
        }
        for row in table.rows.iter().filter(|row| !row.items.is_empty()) {
            if row.name == "0" {
                self.blocks.push(Block::Gap);
            }
            self.field(&format!("state {}", row.name), row.items.iter().map(plain));
        }
        if !table.conflicting.is_empty() {
            self.blocks.push(Block::Gap);
        }
        let conflicts = table.conflicting.iter().map(|cell| {
            styled(Style::Strong, format!("{} on {}", cell.row, visible(&cell.token)))
                .with(Style::Plain, format!(": {}", cell.actions.join(", or ")))
        });
        self.field("conflicts", capped(conflicts, table.conflicting.len(), table.conflicting_count));
        if table.rows.is_empty() {
            let columns = table.terminals.len() + if is_top_down { 0 } else { table.nonterminals.len() };
            self.hint(&format!(
                "with {} it is too large for a screen; `--all` shows it even so",
                counted(columns, "column")
            ));
        }
    }

    pub(super) fn trace(&mut self, trace: &Trace) {
        match trace.method.as_str() {
            "Earley" => return self.earley(trace),
            "CYK" => return self.cyk(trace),
            _ => {}
        }
        let is_general = trace.method == "GLR";
        self.line(
            styled(Style::Strong, &trace.method)
                .with(Style::Plain, format!(" in {}", counted(trace.steps.len(), "step"))),
        );
        let words = most(WORDS, trace.all);
        let rows = (1..).zip(&trace.steps).take(most(ROWS, trace.all)).map(|(at, step)| {
            let hidden = step.stack.len().saturating_sub(words.saturating_add(5));
            let is_state = |at: usize| at.is_multiple_of(2) && !trace.method.starts_with("LL");
            let entry = |line: Line, (at, word): (usize, &String)| {
                line.with(
                    if is_state(at) { Style::Faint } else { Style::Plain },
                    format!("{} ", visible(word)),
                )
            };
            let stack = step
                .stack
                .iter()
                .enumerate()
                .skip(hidden)
                .fold(plain(if hidden > 0 { "… " } else { "" }), entry);
            let input = plain(some_of(&step.input[..step.input.len().min(words)], words, " "))
                .with(Style::Plain, if step.input.len() > words { " …" } else { "" });
            let style = if ["error", "conflict", "no action"].iter().any(|word| step.action.starts_with(word))
            {
                Style::Bad
            } else {
                Style::Plain
            };
            let (number, action) = (styled(Style::Faint, number(at)), styled(style, &step.action));
            if is_general { vec![number, action, stack, input] } else { vec![number, stack, input, action] }
        });
        let header = if is_general {
            vec!["", "action", "stack after it", "input"]
        } else {
            vec!["", "stack", "input", "action"]
        };
        self.blocks.push(Block::Table { header, rows: rows.collect() });
        self.omitted(trace.steps.len(), most(ROWS, trace.all), "trace");
        if trace.outcome == "conflict" {
            self.hint("`:trace --with glr` follows every action");
        }
    }

    pub(super) fn derivations(&mut self, report: &Derivations) {
        for (name, forms) in [("leftmost", &report.leftmost), ("rightmost", &report.rightmost)] {
            self.field(
                name,
                capped(forms.iter().enumerate().map(form), most(ROWS / 2, report.all), forms.len()),
            );
        }
        if report.trees != "1" {
            self.hint(&format!(
                "this is tree {} of {}; `--tree N` derives another",
                report.tree,
                counted(&report.trees, "tree").trim_end_matches(" trees")
            ));
        }
    }
}

fn form((step, form): (usize, &Form)) -> Line {
    let opening = styled(Style::Faint, if step == 0 { "" } else { "⇒" })
        .with(Style::Faint, if form.symbols.is_empty() { " ε" } else { "" });
    form.symbols.iter().enumerate().fold(opening, |line, (at, symbol)| {
        line.with(Style::Plain, if step == 0 { "" } else { " " })
            .with(if form.next == Some(at) { Style::Chosen } else { Style::Plain }, visible(symbol))
    })
}

fn grid(table: &Table) -> Block {
    let columns = table.rows[0].cells.len();
    let names = table
        .terminals
        .iter()
        .chain(&table.nonterminals)
        .take(columns)
        .map(|name| styled(Style::Strong, visible(name)));
    let cell = |actions: &Vec<String>| {
        styled(if actions.len() > 1 { Style::Bad } else { Style::Plain }, actions.join("/"))
    };
    let row = |row: &TableRow| {
        [styled(Style::Strong, &row.name)].into_iter().chain(row.cells.iter().map(cell)).collect()
    };
    let header = [Line::default()].into_iter().chain(names).collect();
    Block::Grid {
        rows: [header].into_iter().chain(table.rows.iter().map(row)).collect(),
        dividers: vec![1, 1 + table.terminals.len()],
    }
}
