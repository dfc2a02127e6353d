//! A report in the forms that a notebook stores. A client shows the one that suits it best, so a picture is seen once.

use gramlab_core::Report;
use serde_json::{Value, json};

use crate::wire::REPORT_TYPE;

/// A form with more bytes than this is left out, and plain text is cut.
const JSON_BYTES: usize = 64_000;
const TEXT_BYTES: usize = 100_000;
const MARKUP_BYTES: usize = 300_000;

pub fn bundle(report: &Report) -> Value {
    let mut text = report.to_string();
    let mut forms = vec![("text/html", Some(report.to_html())), ("image/svg+xml", report.to_svg())];
    forms.retain(|(_, form)| form.as_ref().is_some_and(|form| form.len() <= MARKUP_BYTES));
    if text.len() > TEXT_BYTES {
        let left_out = text.split_off(text.floor_char_boundary(TEXT_BYTES)).len();
        text +=
            &format!("\n… and {left_out} more bytes, too many for a notebook; `gramlab attach` shows all");
        forms.clear();
    } else if forms.is_empty() && report.picture().is_some() {
        text += "\nthe picture is too large for a notebook; `--output FILE.svg` writes it";
    }
    let mut data = json!({ "text/plain": text });
    for (name, form) in forms {
        data[name] = form.into();
    }
    if report.to_json().len() <= JSON_BYTES {
        data[REPORT_TYPE] = json!(report);
    }
    data
}
