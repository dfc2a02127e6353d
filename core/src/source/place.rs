//! Spans of a text, and the places that a user is shown for them.
//! A line ends at LF, CR LF or a lone CR.

use std::ops::Range;

use serde::{Deserialize, Serialize};

/// A range of bytes in a text.
pub type Span = Range<usize>;

/// How many characters an excerpt keeps on each side of its mark.
const CONTEXT: usize = 60;

/// A text, with the name of the file that it came from.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub file: Option<&'a str>,
    pub text: &'a str,
}

/// Where in a text something is.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Place {
    /// The file, if the text came from one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
    /// Bytes from the start of the text, as UTF-8.
    pub offset: usize,
    /// The line, from 1.
    pub line: usize,
    /// The column in characters, from 1.
    pub column: usize,
    /// The line around the place.
    pub excerpt: Excerpt,
}

/// Part of one line, cut in three around a mark.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Excerpt {
    /// What precedes the mark.
    pub before: String,
    /// The marked text.
    pub marked: String,
    /// What follows the mark.
    pub after: String,
}

impl Source<'_> {
    pub fn place(&self, span: Span) -> Place {
        let start = self.text.floor_char_boundary(span.start);
        let end = self.text.floor_char_boundary(span.end).max(start);
        let (earlier, rest) = self.text.split_at(start);
        let before = &earlier[earlier.rfind(['\n', '\r']).map_or(0, |at| at + 1)..];
        let rest = &rest[..rest.find(['\n', '\r']).unwrap_or(rest.len())];
        let (marked, after) = rest.split_at((end - start).min(rest.len()));
        let returns = memchr::memchr_iter(b'\r', earlier.as_bytes())
            .filter(|&at| earlier.as_bytes().get(at + 1) != Some(&b'\n'));
        let breaks = memchr::memchr_iter(b'\n', earlier.as_bytes()).count() + returns.count();
        let after = if marked.chars().nth(CONTEXT).is_some() { "" } else { after };
        Place {
            file: self.file.map(str::to_owned),
            offset: start,
            line: breaks + 1,
            column: before.chars().count() + 1,
            excerpt: Excerpt { before: tail(before), marked: head(marked), after: head(after) },
        }
    }
}

fn head(text: &str) -> String {
    match text.char_indices().nth(CONTEXT) {
        Some((at, _)) => format!("{}…", &text[..at]),
        None => text.to_owned(),
    }
}

fn tail(text: &str) -> String {
    match text.char_indices().nth_back(CONTEXT) {
        Some((at, _)) => format!("…{}", &text[at..]),
        None => text.to_owned(),
    }
}

/// The lines of a text, without their ends.
pub fn lines(text: &str) -> impl Iterator<Item = Span> + Clone {
    let mut start = 0;
    std::iter::from_fn(move || {
        let rest = text.get(start..).filter(|rest| !rest.is_empty())?;
        let length = rest.find(['\n', '\r']).unwrap_or(rest.len());
        let line = start..start + length;
        start = line.end + if rest[length..].starts_with("\r\n") { 2 } else { 1 };
        Some(line)
    })
}
