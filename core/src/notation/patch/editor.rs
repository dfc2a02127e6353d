//! Collects the changes to a text, with its own line ends. What is removed takes its blanks along, and a line that is left empty.

use crate::source::{Span, Splices};
use crate::support::Order;

pub struct Editor<'a> {
    pub text: &'a str,
    pub newline: &'static str,
    /// The length of the comment that a text begins with.
    comment: fn(&str) -> Option<usize>,
    splices: Splices,
    removals: Vec<Span>,
}

const BLANKS: [char; 2] = [' ', '\t'];

impl<'a> Editor<'a> {
    pub fn new(text: &'a str, comment: fn(&str) -> Option<usize>) -> Self {
        let [both, feeds, returns] = ["\r\n", "\n", "\r"].map(|end| text.matches(end).count());
        let newline = match both {
            1.. if 2 * both >= feeds => "\r\n",
            _ if returns > feeds => "\r",
            _ => "\n",
        };
        Self { text, newline, comment, splices: Splices::default(), removals: Vec::new() }
    }

    /// A line break in it becomes one of the text's kind.
    pub fn own_line_ends(&self, new: &str) -> String {
        new.replace("\r\n", "\n").replace(['\r', '\n'], self.newline)
    }

    pub fn replace(&mut self, span: Span, new: &str) {
        if self.text[span.clone()] != *new {
            self.splices.replace(span, self.own_line_ends(new));
        }
    }

    pub fn insert(&mut self, offset: usize, new: &str) {
        self.replace(offset..offset, new);
    }

    pub fn extend(&mut self, splices: Splices) {
        self.splices.extend(splices);
    }

    pub fn remove(&mut self, span: Span) {
        self.removals.push(span);
    }

    pub fn line_start(&self, offset: usize) -> usize {
        self.text[..offset].rfind(['\n', '\r']).map_or(0, |at| at + 1)
    }

    pub fn line_end(&self, offset: usize) -> usize {
        self.text[offset..].find(['\n', '\r']).map_or(self.text.len(), |at| offset + at)
    }

    fn next_line(&self, offset: usize) -> usize {
        let end = self.line_end(offset);
        self.text.len().min(end + if self.text[end..].starts_with("\r\n") { 2 } else { 1 })
    }

    /// What stands before an offset on its line.
    pub fn prefix(&self, offset: usize) -> &'a str {
        &self.text[self.line_start(offset)..offset]
    }

    pub fn has_empty_line_before(&self, offset: usize) -> bool {
        let previous = self.text[..self.line_start(offset)].strip_suffix(self.newline);
        previous.is_some_and(|text| self.begins_line(text.len()))
    }

    pub fn begins_line(&self, offset: usize) -> bool {
        self.prefix(offset).trim().is_empty()
    }

    pub fn after_blanks(&self, offset: usize) -> usize {
        self.text.len() - self.text[offset..].trim_start_matches(BLANKS).len()
    }

    /// The comment that comes next on the line.
    pub fn comment_at(&self, offset: usize) -> Option<Span> {
        let start = self.after_blanks(offset);
        Some(start..start + (self.comment)(&self.text[start..])?)
    }

    /// Where the line ends, if only blanks and comments come before that.
    pub fn rest_of_line(&self, mut offset: usize) -> Option<usize> {
        while let Some(comment) = self.comment_at(offset) {
            offset = comment.end;
        }
        Some(self.line_end(offset)).filter(|&end| self.after_blanks(offset) == end)
    }

    /// Puts lines after the one that holds an offset, or right there if more than comments follows it.
    pub fn insert_lines_after(&mut self, offset: usize, lines: &str) {
        match self.rest_of_line(offset) {
            Some(end) if end < self.text.len() => self.insert(self.next_line(end), &format!("{lines}\n")),
            Some(end) if self.prefix(end).is_empty() => self.insert(end, &format!("{lines}\n")),
            Some(end) => self.insert(end, &format!("\n{lines}")),
            None => self.insert(offset, &format!("\n{lines}\n")),
        }
    }

    pub fn insert_lines_before(&mut self, offset: usize, lines: &str) {
        match self.begins_line(offset) {
            true => self.insert(self.line_start(offset), &format!("{lines}\n")),
            false => self.insert(offset, &format!("\n{lines}\n")),
        }
    }

    pub fn finish(mut self) -> Splices {
        let mut removals = std::mem::take(&mut self.removals);
        removals.order_by_key(|span| span.start);
        removals.dedup_by(|later, earlier| {
            let touches = later.start <= self.after_blanks(earlier.end);
            if touches {
                earlier.end = earlier.end.max(later.end);
            }
            touches
        });
        for span in removals {
            let span = self.with_blanks(span);
            self.splices.replace(span, "");
        }
        self.splices
    }

    fn with_blanks(&self, span: Span) -> Span {
        let before = self.text[..span.start].trim_end_matches(BLANKS).len();
        let lines = self.line_start(span.start)..self.next_line(span.end);
        let is_alone =
            self.after_blanks(span.end) == self.line_end(span.end) && !self.splices.writes_within(&lines);
        match self.begins_line(span.start) {
            true if is_alone => {
                let is_blank = |offset: usize| {
                    self.text[self.line_start(offset)..self.line_end(offset)].trim().is_empty()
                };
                let previous = self.text[..lines.start].strip_suffix(self.newline).map(str::len);
                // Two empty lines would meet.
                match previous.is_some_and(is_blank) && is_blank(lines.end) {
                    true => lines.start..self.next_line(lines.end),
                    false => lines,
                }
            }
            true => span.start..self.after_blanks(span.end),
            false => before..span.end,
        }
    }
}
