//! Terms in the textual form of ATerms: attributes, parse tables, and the patterns of test suites.
//! They are kept flat, so that no depth can overflow a stack.

use super::cursor::{Cursor, Rule};
use crate::grammar::Quoted;
use crate::notation::sdf::Dialect;
use crate::source::{Error, Result, Span};

pub struct Terms {
    /// The whole term without blanks.
    pub text: String,
    /// In preorder.
    nodes: Vec<Node>,
}

struct Node {
    /// Its name in `text`: `[` for a list, and nothing for a tuple.
    name: Span,
    /// Where it ends in `text`, and among the nodes.
    ends: [usize; 2],
    offset: usize,
}

#[derive(Clone, Copy)]
pub struct Term<'a> {
    terms: &'a Terms,
    at: usize,
}

impl Terms {
    pub fn read(cursor: &mut Cursor<'_>) -> Result<Self> {
        let (mut terms, mut open) = (Self { text: String::new(), nodes: Vec::new() }, Vec::new());
        loop {
            let (start, offset) = (terms.text.len(), cursor.next.span.start);
            match (cursor.next.kind, cursor.next.text) {
                (Rule::string, _) => terms.text += &Quoted(&cursor.take().unquoted(8)?).to_string(),
                (Rule::word | Rule::number, _) | (_, "_" | "..." | "[") => terms.text += cursor.take().text,
                (_, "(") => {}
                _ => return Err(cursor.expected("a term")),
            }
            terms.nodes.push(Node {
                name: start..terms.text.len(),
                ends: [terms.text.len(), terms.nodes.len() + 1],
                offset,
            });
            let closing = if terms.text[start..] == *"[" {
                Some("]")
            } else {
                cursor.eat("(").then(|| terms.text.push('(')).map(|()| ")")
            };
            open.extend(closing.map(|closing| (terms.nodes.len() - 1, closing)));
            if closing.is_some_and(|closing| cursor.next.text != closing) {
                continue;
            }
            while let Some((node, closing)) = open.pop_if(|(_, closing)| cursor.eat(closing)) {
                terms.text += closing;
                terms.nodes[node].ends = [terms.text.len(), terms.nodes.len()];
            }
            let Some((_, closing)) = open.last() else { return Ok(terms) };
            cursor.expect(",").map_err(|_| cursor.expected(&format!("`,` or `{closing}`")))?;
            terms.text.push(',');
        }
    }

    /// A text that is one term.
    pub fn whole(text: &str, start: usize) -> Result<Self> {
        let mut cursor = Cursor::new(text, start, Dialect::Second);
        let terms = Self::read(&mut cursor)?;
        if cursor.is_at_end() { Ok(terms) } else { Err(cursor.expected("the end")) }
    }

    pub fn root(&self) -> Term<'_> {
        Term { terms: self, at: 0 }
    }
}

impl<'a> Term<'a> {
    fn node(self) -> &'a Node {
        &self.terms.nodes[self.at]
    }

    pub fn name(self) -> &'a str {
        &self.terms.text[self.node().name.clone()]
    }

    pub fn text(self) -> &'a str {
        &self.terms.text[self.node().name.start..self.node().ends[0]]
    }

    pub fn parts(self) -> Vec<Self> {
        let within = |at: usize| (at < self.node().ends[1]).then_some(Self { at, ..self });
        std::iter::successors(within(self.at + 1), |part| within(part.node().ends[1])).collect()
    }

    pub fn is_not(self, what: &str) -> Error {
        let shown: String = self.text().chars().take(40).collect();
        Error::new(format!("{what} is expected here, not `{shown}`")).at(self.span())
    }

    pub fn span(self) -> Span {
        self.node().offset..self.node().offset + self.name().len()
    }

    pub fn parts_of<const N: usize>(self, name: &str) -> Result<[Self; N]> {
        self.parts()
            .try_into()
            .ok()
            .filter(|_| self.name() == name)
            .ok_or_else(|| self.is_not(&format!("`{name}` with {N} parts")))
    }

    pub fn items(self) -> Result<Vec<Self>> {
        if self.name() == "[" { Ok(self.parts()) } else { Err(self.is_not("a list")) }
    }

    pub fn number(self) -> Result<u32> {
        self.name().parse().map_err(|_| self.is_not("a number"))
    }

    pub fn string(self) -> Result<String> {
        let piece = Cursor::new(self.name(), 0, Dialect::Second).next;
        if piece.kind == Rule::string { piece.unquoted(8) } else { Err(self.is_not("a string")) }
    }

    /// The first part of a pattern that a term does not match, with the term's part there.
    /// `_` matches any term, and `...` any further parts.
    pub fn mismatch<'b>(self, term: Term<'b>) -> Option<(Self, Term<'b>)> {
        let mut pending = vec![(self, term)];
        while let Some((pattern, term)) = pending.pop() {
            let (mut wanted, found) = (pattern.parts(), term.parts());
            let is_open = wanted.pop_if(|last| last.name() == "...").is_some();
            if pattern.name() == "_" {
                continue;
            }
            if pattern.name() != term.name()
                || wanted.len() > found.len()
                || (wanted.len() < found.len() && !is_open)
            {
                return Some((pattern, term));
            }
            pending.extend(wanted.into_iter().zip(found).rev());
        }
        None
    }
}
