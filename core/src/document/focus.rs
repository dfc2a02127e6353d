//! Moves the focus. It stands on the outermost symbol of a chain, since that allows the most in its place.

use super::Document;
use super::outline::Spot;
use crate::cfg::{SymbolId, SymbolKind};
use crate::forest::Ambiguity;
use crate::source::{Error, Result, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Motion {
    To(usize),
    Top,
    Up,
    Down,
    Next,
    Previous,
    Hole,
    Error,
    Ambiguity,
}

impl Document {
    pub fn go(&mut self, motion: Motion) -> Result<()> {
        let (outline, (_, focus)) = (&self.analysis.outline, self.focus());
        let stay = |why: &str| Error::new(why);
        match motion {
            Motion::To(offset) => {
                let mut path = outline.path_to(offset);
                let blanks = self.text[offset..].len() - self.text[offset..].trim_start().len();
                if outline.span(outline.spot(&path)).end <= offset {
                    path = outline.path_to(offset + blanks);
                }
                let is_literal = self.analysis.symbol_kind(outline.spot(&path)) == SymbolKind::Literal;
                path.truncate(path.len().saturating_sub(usize::from(is_literal)));
                self.settle(path);
            }
            Motion::Top => self.settle(Vec::new()),
            Motion::Up => {
                let wider = outline.spots(&self.path).iter().rposition(|&spot| outline.span(spot) != focus);
                let depth = wider.ok_or_else(|| stay("the focus is the whole text already"))?;
                self.settle(self.path[..depth].to_vec());
            }
            Motion::Down => {
                let mut path = self.path.clone();
                while outline.span(outline.spot(&path)) == focus {
                    let first = outline.children(outline.spot(&path)).position(|child| self.is_part(child));
                    path.push(first.ok_or_else(|| stay("the focus has no parts"))?);
                }
                self.path = self.below_helpers(path);
            }
            Motion::Next | Motion::Previous => {
                let sibling = |(depth, &parent): (usize, &Spot)| {
                    let mut parts = outline
                        .children(parent)
                        .enumerate()
                        .filter(|&(_, child)| self.is_part(child))
                        .map(|(number, _)| number);
                    let own = *self.path.get(depth)?;
                    let found = if motion == Motion::Next {
                        parts.find(|&number| number > own)
                    } else {
                        parts.rfind(|&number| number < own)
                    };
                    Some([&self.path[..depth], &[found?]].concat())
                };
                let path = outline.spots(&self.path).iter().enumerate().rev().find_map(sibling);
                self.path = self
                    .below_helpers(path.ok_or_else(|| stay("there is no part on that side of the focus"))?);
            }
            Motion::Hole => {
                self.focus_on(next(self.holes(), &focus).ok_or_else(|| stay("the document has no hole"))?)
            }
            Motion::Error => {
                self.focus_on(
                    next(self.analysis.marks.clone(), &focus)
                        .ok_or_else(|| stay("the document has no error"))?,
                );
            }
            Motion::Ambiguity => {
                let spans =
                    self.analysis.ambiguities.iter().map(|ambiguity| ambiguity.span.clone()).collect();
                self.focus_on(next(spans, &focus).ok_or_else(|| stay("the document has no ambiguous part"))?);
            }
        }
        Ok(())
    }

    /// Whether a child is worth a visit: keywords are not, and an empty list is.
    fn is_part(&self, child: Spot) -> bool {
        self.analysis.symbol_kind(child) != SymbolKind::Literal
    }

    /// A list of one item gives way to the item.
    fn below_helpers(&self, mut path: Vec<usize>) -> Vec<usize> {
        let outline = &self.analysis.outline;
        while let spot = outline.spot(&path)
            && self.analysis.symbol_kind(spot).is_helper()
            && outline.children(spot).len() == 1
        {
            path.push(0);
        }
        path
    }

    /// Goes up a chain, but not into a list, nor beyond the type of a hole.
    fn settled(&self, mut path: Vec<usize>) -> Vec<usize> {
        let (outline, syntax) = (&self.analysis.outline, &self.analysis.syntax);
        let spots = outline.spots(&path);
        let span = outline.span(spots[path.len()]);
        let sort = self.text[span.clone()].strip_prefix("<|").and_then(|rest| rest.strip_suffix("|>"));
        let is_sort = |spot: Spot| sort == Some(&*syntax.symbol(outline.node(spot).symbol).name);
        let mut depth = path.len();
        while depth > 0
            && outline.span(spots[depth - 1]) == span
            && !span.is_empty()
            && self.analysis.symbol_kind(spots[depth - 1]) != SymbolKind::List
        {
            if is_sort(spots[depth]) && !is_sort(spots[depth - 1]) {
                break;
            }
            depth -= 1;
            if !self.analysis.symbol_kind(spots[depth]).is_helper() {
                path.truncate(depth);
            }
        }
        path
    }

    fn settle(&mut self, path: Vec<usize>) {
        self.path = self.settled(path);
    }

    /// The smallest node around some bytes.
    pub(super) fn path_around(&self, span: &Span) -> Vec<usize> {
        let outline = &self.analysis.outline;
        let mut path = outline.path_to(span.start);
        let is_around =
            |&spot: &Spot| outline.span(spot).start <= span.start && span.end <= outline.span(spot).end;
        path.truncate(outline.spots(&path).iter().rposition(is_around).unwrap_or(0));
        path
    }

    pub(super) fn focus_on(&mut self, span: Span) {
        self.path = self.path_over(span);
    }

    /// The symbol that some bytes stand for.
    pub fn symbol_over(&self, span: &Span) -> SymbolId {
        let outline = &self.analysis.outline;
        outline.node(outline.spot(&self.path_over(span.clone()))).symbol
    }

    fn path_over(&self, span: Span) -> Vec<usize> {
        let outline = &self.analysis.outline;
        // An empty mark is found by no token, but it is a node all the same.
        let empty = || {
            let path = outline.path_to(span.start.checked_sub(1)?);
            let spots = outline.spots(&path);
            (0..path.len()).rev().find_map(|depth| {
                let number = outline.children(spots[depth]).position(|child| outline.span(child) == span)?;
                Some([&path[..depth], &[number]].concat())
            })
        };
        self.settled(span.is_empty().then(empty).flatten().unwrap_or_else(|| self.path_around(&span)))
    }

    pub fn holes(&self) -> Vec<Span> {
        let outline = &self.analysis.outline;
        let hole = |start| {
            let span = outline.span(outline.spot(&outline.path_to(start)));
            (span.start == start && self.text[span.clone()].ends_with("|>")).then_some(span)
        };
        memchr::memmem::find_iter(self.text.as_bytes(), "<|").filter_map(hole).collect()
    }

    /// The innermost ambiguous part around the focus, or else the first inside it.
    pub fn ambiguity(&self) -> Option<&Ambiguity> {
        let (all, (_, focus)) = (&self.analysis.ambiguities, self.focus());
        let holds = |outer: &Span, inner: &Span| outer.start <= inner.start && inner.end <= outer.end;
        let exact = all.iter().find(|one| one.span == focus);
        exact
            .or(all.iter().rfind(|one| holds(&one.span, &focus)))
            .or(all.iter().find(|one| holds(&focus, &one.span)))
    }
}

/// The one after the focus if that is one of them, and else the first from the focus on, going round.
fn next(spans: Vec<Span>, focus: &Span) -> Option<Span> {
    let after = spans.iter().rposition(|span| span == focus).map(|at| at + 1);
    let at = after.unwrap_or_else(|| spans.partition_point(|span| span.start < focus.start));
    spans.get(at).or(spans.first()).cloned()
}
