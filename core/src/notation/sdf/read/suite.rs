//! Reads a test suite of parse-unit: texts, each with what its parse must give.

use super::cursor::{Cursor, Rule};
use super::terms::Terms;
use crate::notation::sdf::Dialect;
use crate::source::{Error, Result, Span, lines};

const SHAPE: &str = "a test is `test DESCRIPTION` on a line of its own, and then `\"TEXT\" succeeds`, `fails` or `-> PATTERN`";

pub struct Suite {
    pub name: String,
    pub top_sort: Option<(String, Span)>,
    pub allows_ambiguity: bool,
    pub tests: Vec<Test>,
}

pub struct Test {
    pub name: String,
    pub span: Span,
    /// The text, or the name of the file that holds it.
    pub text: Span,
    pub is_file: bool,
    pub expectation: Expectation,
}

pub enum Expectation {
    Succeeds,
    Fails,
    Term(Terms),
}

pub fn read_suite(text: &str, start: usize) -> Result<Suite> {
    let mut cursor = Cursor::new(text, start, Dialect::Second);
    let mut suite = Suite { name: String::new(), top_sort: None, allows_ambiguity: false, tests: Vec::new() };
    while cursor.skip_comments()? {
        let keyword = cursor.next.clone();
        if !matches!(keyword.text, "testsuite" | "options" | "topsort" | "ambiguity" | "test")
            && (keyword.kind != Rule::word || !suite.tests.is_empty())
        {
            return Err(cursor.expected("`test`"));
        }
        let line = cursor.rest_of_line(keyword.span.end);
        match (keyword.text, &text[line.clone()]) {
            ("testsuite", name) => suite.name = name.to_owned(),
            ("options", _) => cursor.go_to(keyword.span.end),
            ("topsort", sort) => suite.top_sort = Some((sort.to_owned(), line)),
            ("ambiguity", verdict) => suite.allows_ambiguity = verdict == "succeeds",
            ("test", name) => suite.tests.push(cursor.test(name, keyword.span)?),
            // The other options choose among SGLR's heuristic filters, and gramlab has none.
            _ => {}
        }
    }
    if suite.tests.is_empty() {
        return Err(Error::new("this suite has no test").at(text.len()..text.len()).hint(SHAPE));
    }
    Ok(suite)
}

impl Cursor<'_> {
    /// Says whether anything is left.
    fn skip_comments(&mut self) -> Result<bool> {
        loop {
            let start = self.next.span.start;
            match self.rest().get(..2) {
                Some("//") => drop(self.rest_of_line(start)),
                Some("/*") => self.go_to(
                    start
                        + 2
                        + self
                            .rest()
                            .find("*/")
                            .ok_or_else(|| Error::new("this comment is never closed").at(start..start + 2))?,
                ),
                _ => return Ok(!self.is_at_end()),
            }
        }
    }

    fn rest_of_line(&mut self, from: usize) -> Span {
        let line = &self.text[from..][lines(&self.text[from..]).next().unwrap_or_default()];
        let start = from + line.len() - line.trim_start().len();
        self.go_to(from + line.len());
        start..start + line.trim().len()
    }

    fn test(&mut self, name: &str, span: Span) -> Result<Test> {
        self.skip_comments()?;
        let is_file = self.eat("file");
        let (start, rest) = (self.next.span.start, self.rest());
        let text = if is_file {
            start..start + rest.find(char::is_whitespace).unwrap_or(rest.len())
        } else {
            let closing = match rest.bytes().next() {
                Some(b'"') => '"',
                Some(b'[') => ']',
                _ => return Err(self.expected("a text in quotes or in `[ ]`").hint(SHAPE)),
            };
            // Nothing is escaped in a text, so it ends where an expectation follows.
            let is_end = |&(at, _): &(usize, &str)| {
                at > 0
                    && ["->", "succeeds", "fails"]
                        .iter()
                        .any(|word| rest[at + 1..].trim_start().starts_with(word))
            };
            let unclosed =
                || Error::new("no `succeeds`, `fails` or `->` follows this text").at(start..start + 1);
            start + 1..start + rest.match_indices(closing).find(is_end).ok_or_else(unclosed)?.0
        };
        self.go_to(text.end + usize::from(!is_file));
        let expectation = match () {
            () if self.eat("succeeds") => Expectation::Succeeds,
            () if self.eat("fails") => Expectation::Fails,
            () => Expectation::Term(self.expect("->").and_then(|()| Terms::read(self))?),
        };
        Ok(Test { name: name.to_owned(), span, text, is_file, expectation })
    }
}
