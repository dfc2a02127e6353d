//! The cells that this kernel has run, for history requests. It knows one session, number 1.

use std::collections::HashSet;

use serde_json::{Value, json};
use wildmatch::WildMatch;

use crate::wire::Incoming;

const SESSION: usize = 1;

/// Each cell's text and output. The first is line 1.
#[derive(Default)]
pub struct History(Vec<(String, String)>);

impl History {
    pub fn count(&self) -> usize {
        self.0.len()
    }

    pub fn record(&mut self, input: &str, output: String) {
        self.0.push((input.to_owned(), output));
    }

    pub fn answer(&self, request: &Incoming) -> Vec<Value> {
        let mut lines: Vec<_> = (1..self.count() + 1).zip(&self.0).rev().collect();
        match request.text("hist_access_type") {
            "range" => {
                // Session 0 is the current one, and a negative number counts back from it.
                let is_ours = matches!(request.content["session"].as_i64(), None | Some(0 | 1));
                let stop = request.number("stop").filter(|&stop| stop > 0).unwrap_or(usize::MAX);
                lines.retain(|(line, _)| {
                    is_ours && (request.number("start").unwrap_or(0)..stop).contains(line)
                });
            }
            "search" => {
                let (pattern, mut seen) =
                    (WildMatch::new(request.content["pattern"].as_str().unwrap_or("*")), HashSet::new());
                lines.retain(|(_, (input, _))| {
                    pattern.matches(input) && (seen.insert(input) || !request.flag("unique", false))
                });
            }
            _ => {}
        }
        lines.truncate(request.number("n").unwrap_or(usize::MAX));
        let entry = |(line, (input, output)): (usize, &(String, String))| match request.flag("output", false)
        {
            true => json!([SESSION, line, [input, output]]),
            false => json!([SESSION, line, input]),
        };
        lines.into_iter().rev().map(entry).collect()
    }
}
