//! The views of diagnostics and of patches. Editors and `patch` read both, so their lines are never wrapped or indented.

use super::view::{Block, Line, Style, View, counted, number, plain, printable, prose, some_of, styled};
use crate::report::{Cost, Diagnostics, Patch, Severity};

impl View {
    pub(super) fn diagnostics(&mut self, report: &Diagnostics) {
        let mut lines = Vec::new();
        for diagnostic in &report.diagnostics {
            let (style, word) = match diagnostic.severity {
                Severity::Error => (Style::Bad, "error: "),
                Severity::Warning => (Style::Notable, "warning: "),
            };
            lines.push(
                styled(Style::Strong, format!("{}: ", diagnostic.location))
                    .with(style, word)
                    .then(prose(&diagnostic.message)),
            );
            for note in &diagnostic.notes {
                let location = note.location.as_ref().unwrap_or(&diagnostic.location);
                lines.push(styled(Style::Faint, format!("{location}: note: ")).then(prose(&note.message)));
            }
        }
        let is_clean = lines.is_empty();
        if let Some(costs) = &report.costs {
            for Cost { rule, states, location } in &costs.rules {
                let place = location.as_ref().map_or(report.file.clone(), ToString::to_string);
                let message =
                    format!("`{rule}` is in {} of {}", number(states), counted(costs.states, "state"));
                lines.push(styled(Style::Faint, format!("{place}: note: ")).then(prose(&message)));
            }
        }
        let counts =
            format!("{} and {}", counted(report.errors, "error"), counted(report.warnings, "warning"));
        lines.push(plain(format!("{}: ", report.file)).then(if is_clean {
            styled(Style::Good, "no error or warning")
        } else {
            plain(counts)
        }));
        self.blocks.push(Block::Verbatim(lines));
    }

    pub(super) fn patch(&mut self, patch: &Patch) {
        if patch.files.is_empty() {
            self.line(plain("the files have all that the session has"));
        } else {
            self.blocks.push(Block::Verbatim(patch.diff.split_terminator('\n').map(diff_line).collect()));
        }
        self.warnings(&patch.warnings, false);
        if patch.written && !patch.files.is_empty() {
            self.field("wrote", [plain(some_of(&patch.files, 8, ", "))]);
        } else if !patch.files.is_empty() {
            self.hint("`:patch --write` applies it");
        }
    }
}

/// Its tabs and its line end stay, so that the diff still applies.
fn diff_line(line: &str) -> Line {
    let style = match line.as_bytes() {
        [b'+', b'+', b'+', b' ', ..] | [b'-', b'-', b'-', b' ', ..] => Style::Strong,
        [b'+', ..] => Style::Good,
        [b'-', ..] => Style::Bad,
        [b'@', ..] => Style::Faint,
        _ => Style::Plain,
    };
    let (text, end) = line.strip_suffix('\r').map_or((line, ""), |text| (text, "\r"));
    Line(vec![(style, text.split('\t').map(printable).collect::<Vec<_>>().join("\t") + end)])
}
