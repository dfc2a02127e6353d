//! The view of warnings and their fixes.

use super::view::{Line, Style, View, capped, counted, notation, prose, styled};
use crate::report::{Place, Warning};

/// How many warnings are shown with their piece of text.
const IN_FULL: usize = 3;
/// How many declarations of a fix are shown.
const FIX_LINES: usize = 8;

/// The declarations of a fix. What it deletes is only counted, since it is usually in view.
pub(super) fn fix_lines(fix: &str) -> Vec<Line> {
    let (deleted, declared): (Vec<&str>, Vec<&str>) =
        fix.lines().partition(|line| line.starts_with("delete "));
    let (habits, others): (Vec<&str>, Vec<&str>) =
        declared.iter().partition(|line| line.starts_with("notation "));
    let mut lines = capped(others.iter().map(|line| notation(line)), FIX_LINES, others.len());
    match deleted[..] {
        [] => {}
        _ if deleted.iter().map(|line| &line["delete ".len()..]).eq(others.iter().copied()) => {
            lines.push(styled(Style::Faint, "in this order"));
        }
        [only] if others.is_empty() => lines.push(notation(only)),
        [only] => lines.push(styled(Style::Faint, format!("in place of  {}", &only["delete ".len()..]))),
        _ => {
            lines.push(styled(Style::Faint, format!("in place of {}", counted(deleted.len(), "declaration"))))
        }
    }
    lines.extend(habits.iter().map(|line| notation(line).with(Style::Faint, "   reads later lines so too")));
    lines
}

impl View {
    /// With `has_new_conflicts`, it also says what explains those, unless a warning has a fix, which should come first.
    pub(super) fn warnings(&mut self, warnings: &[Warning], has_new_conflicts: bool) {
        let mut fixes: Vec<(usize, &String)> = warnings
            .iter()
            .flat_map(|warning| warning.fix_numbers.iter().copied().zip(&warning.fixes))
            .collect();
        fixes.sort_unstable();
        fixes.dedup();
        let (placed, general): (Vec<_>, Vec<_>) =
            warnings.iter().partition(|warning| warning.place.is_some());
        self.field("warning", general.iter().map(|warning| prose(&warning.message)));
        if has_new_conflicts && fixes.is_empty() {
            self.hint("`:conflicts` explains them with examples");
        }
        for warning in placed.iter().take(IN_FULL) {
            self.diagnostic(false, &warning.message, warning.place.as_ref());
        }
        let place = |place: &Place| {
            format!("{}:{}:{}", place.file.as_deref().unwrap_or("line"), place.line, place.column)
        };
        let more = placed.iter().skip(IN_FULL).map(|warning| {
            styled(Style::Faint, warning.place.as_ref().map(place).unwrap_or_default() + "  ")
                .then(prose(&warning.message))
        });
        self.field("also", capped(more, 6 * IN_FULL, placed.len().saturating_sub(IN_FULL)));
        for (number, fix) in fixes.iter().take(IN_FULL) {
            self.field(&format!("fix {number}"), fix_lines(fix));
        }
        if !fixes.is_empty() {
            self.hint("`:fix 1` declares that");
        }
    }
}
