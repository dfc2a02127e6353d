//! New text takes the columns and the line breaks of its neighbour in the file.

use crate::notation::antlr::outline::definition;
use crate::notation::antlr::tree::{Alternative, Definition};

/// The blanks of a rule before its colon, after that, and before its semicolon. `None` where there is more than blanks.
pub fn gaps<'a>(rule: &Definition, text: &'a str) -> [Option<&'a str>; 3] {
    let (first, last) = (&rule.alternatives[0], &rule.alternatives[rule.alternatives.len() - 1]);
    [
        rule.name.span.end..first.opener.start,
        first.opener.end..first.whole.start,
        last.whole.end..rule.span.end - 1,
    ]
    .map(|span| text.get(span).filter(|gap| gap.trim().is_empty()))
}

/// The blanks that bring what follows `new` to the column that `gap` brings it to after `old`, if that gap aligns anything.
fn padding(old: &str, gap: &str, new: &str) -> Option<String> {
    let column = old.chars().count() + gap.len();
    let is_padding = gap.len() > 1 && gap.bytes().all(|byte| byte == b' ') && !old.contains('\n');
    is_padding.then(|| " ".repeat(column.saturating_sub(new.chars().count()).max(1)))
}

/// A lexer rule of one line, laid out as `model` is in `text`.
pub fn lexer_rule_like(line: &str, model: &Definition, text: &str) -> String {
    let Some(rule) = definition(line) else { return line.to_owned() };
    let ([Some(_), Some(_), Some(_)], [Some(before), Some(after), Some(closing)]) =
        (gaps(&rule, line), gaps(model, text))
    else {
        return line.to_owned();
    };
    let (first, last) = (&rule.alternatives[0], &rule.alternatives[rule.alternatives.len() - 1]);
    let (head, body) = (&line[..rule.name.span.end], &line[first.whole.start..last.whole.end]);
    let before =
        padding(&text[model.span.start..model.name.span.end], before, head).unwrap_or(before.to_owned());
    let closing = if closing.len() > 1 && !closing.contains('\n') { " " } else { closing };
    format!("{head}{before}:{after}{body}{closing};")
}

/// An alternative, with its label in the column of those that some others have in `text`.
pub fn with_label_like(new: String, others: &[Alternative], text: &str) -> String {
    let Some((body, label)) =
        new.rsplit_once(" # ").filter(|(_, label)| label.chars().all(|c| c.is_alphanumeric() || c == '_'))
    else {
        return new;
    };
    let padding_like = |other: &Alternative| {
        let before = &text[other.whole.start..other.label.as_ref()?.1.start];
        padding(before.trim_end(), &before[before.trim_end().len()..], body.trim_end())
    };
    match others.iter().find_map(padding_like) {
        Some(padding) => format!("{}{padding}# {label}", body.trim_end()),
        None => new,
    }
}
