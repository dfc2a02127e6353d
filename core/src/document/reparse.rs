//! Parses again only the smallest construct around an edit, and a wider one where that does not do.
//!
//! The old text and the new are both replayed from a landmark before the construct to the token after it.
//! If they leave the same stack, and trees that differ only inside the construct, then a full parse would
//! go on as it did before, and the new part can take the place of the old.

use super::Analysis;
use super::outline::{Piece, Spot, pieces};
use crate::cfg::{SymbolId, SymbolKind, Syntax};
use crate::forest::Count;
use crate::parse::{Parser, Refusal};
use crate::source::{Result, Span};
use crate::table::Row;

/// How many nodes a replay may have for each byte and each symbol on its stack.
const NODES: usize = 100;
const NARROW: usize = 64;

/// Each symbol with its first byte.
type Stack = Vec<(SymbolId, usize)>;
type Replayed = (Vec<Row>, Vec<Piece>);

/// The bytes `span` of one text have become others in the next.
pub struct Edit<'a> {
    pub texts: [&'a str; 2],
    pub span: Span,
}

impl Edit<'_> {
    fn growth(&self) -> isize {
        self.texts[1].len() as isize - self.texts[0].len() as isize
    }

    /// Where some bytes are afterwards, unless the edit has cut into them.
    pub fn moved(&self, span: &Span) -> Option<Span> {
        match span {
            _ if span.end <= self.span.start => Some(span.clone()),
            _ if span.start >= self.span.end => Some(self.later(span.start)..self.later(span.end)),
            _ => None,
        }
    }

    pub fn later(&self, offset: usize) -> usize {
        offset.wrapping_add_signed(self.growth())
    }
}

impl Analysis {
    /// Says whether it could; if not, nothing has changed. It adds the bytes that it parses to `work`.
    pub(super) fn reparse(
        &mut self,
        edit: &Edit<'_>,
        parser: &mut Parser<'_>,
        work: &mut usize,
    ) -> Result<bool> {
        let is_whole = self.errors.is_empty() && self.choices.is_empty() && !self.outline.is_mostly_waste();
        let Some(lookahead) = self.syntax.lookahead_bytes().filter(|_| is_whole) else { return Ok(false) };
        let path = self.outline.path_to(edit.span.start);
        let (spots, mut tried) = (self.outline.spots(&path), 0);
        for (depth, &spot) in spots.iter().enumerate().skip(1).rev() {
            let span = self.outline.span(spot);

            let is_chained = self.outline.span(spots[depth - 1]) == span
                && depth > 1
                && self.symbol_kind(spots[depth - 1]) != SymbolKind::List;
            // Beyond a few tokens each try is twice as wide as the last, so together they stay linear.
            let is_too_narrow = tried > NARROW && span.len() < 2 * tried;
            if span.start > edit.span.start || span.end < edit.span.end || is_chained || is_too_narrow {
                continue;
            }
            tried = span.len();
            let mut limit = span.start.saturating_sub(self.horizon + lookahead);
            let (origin, stack, new) = loop {
                let (origin, stack) = self.landmark_before(limit);
                if *work + span.end - origin > edit.texts[0].len() / 2 + 10 * NARROW {
                    return Ok(false);
                }
                *work += edit.later(span.end) - origin;
                parser.lexer.scanner.horizon = self.horizon;
                match replay(parser, edit.texts[1], &stack, origin..edit.later(span.end))? {
                    Err(Some(kept)) => limit = (stack[kept].1 + 1).min(origin),
                    new => break (origin, stack, new),
                }
            };
            let Ok(new) = new else { continue };
            let horizon = parser.lexer.scanner.horizon;
            let Some(old) =
                replay(parser, edit.texts[0], &stack, origin..span.end)?.ok().filter(|old| old.0 == new.0)
            else {
                continue;
            };
            if let Some(inner) =
                difference(&self.syntax, &old.1, &new.1, self.outline.node(spot).symbol, &span, edit)
            {
                self.outline.splice(&path[..depth], inner, edit.growth());
                for ambiguity in &mut self.ambiguities {
                    let Span { start, end } = ambiguity.span;
                    let later = |offset: usize| if offset >= span.end { edit.later(offset) } else { offset };
                    ambiguity.span = later(start)..later(end);
                }
                self.horizon = horizon;
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// A token with only one text counts as a literal.
    pub(super) fn symbol_kind(&self, spot: Spot) -> SymbolKind {
        let symbol = self.outline.node(spot).symbol;
        self.syntax.keyword(symbol).map_or(self.syntax.symbol(symbol).kind, |_| SymbolKind::Literal)
    }

    /// The end of the last landmark that ends before a byte, and the stack there.
    fn landmark_before(&self, limit: usize) -> (usize, Stack) {
        let (outline, mut offset) = (&self.outline, limit);
        while let Some(before) = offset.checked_sub(1) {
            let path = outline.path_to(before);
            let spots = outline.spots(&path);
            let (token, mut stack) = (spots[path.len()], Vec::new());
            if outline.node(token).is_landmark && outline.span(token).end < limit {
                for (&parent, &number) in spots.iter().zip(&path) {
                    self.push_left_siblings(parent, number, &mut stack);
                }
                stack.push((outline.node(token).symbol, outline.span(token).start));
                return (outline.span(token).end, stack);
            }
            offset = outline.span(token).start.min(before);
        }
        (0, Vec::new())
    }

    /// The items of a list are one symbol on the stack.
    fn push_left_siblings(&self, parent: Spot, count: usize, stack: &mut Stack) {
        let (outline, symbol) = (&self.outline, self.outline.node(parent).symbol);
        match growing_rule(&self.syntax, symbol) {
            Some(_) if count == 0 => {}
            Some(&[list, separator, _]) if count.is_multiple_of(2) => stack.extend([
                (list, outline.span(parent).start),
                (separator, outline.span(outline.child(parent, count - 1)).start),
            ]),
            Some(&[list, ..]) => stack.push((list, outline.span(parent).start)),
            _ => stack.extend(
                outline
                    .children(parent)
                    .take(count)
                    .map(|child| (outline.node(child).symbol, outline.span(child).start)),
            ),
        }
    }
}

/// The body of the rule that adds an item to a list.
fn growing_rule(syntax: &Syntax, symbol: SymbolId) -> Option<&[SymbolId]> {
    let longest =
        |symbol| syntax.rules_of(symbol).iter().map(|&rule| syntax.body(rule)).max_by_key(|body| body.len());
    match longest(symbol).filter(|_| syntax.symbol(symbol).kind == SymbolKind::List)? {
        &[filled] => longest(filled),
        body => Some(body),
    }
}

/// The stack after a stretch of text, and the trees on it if each is the only one.
fn replay(
    parser: &mut Parser<'_>,
    text: &str,
    stack: &Stack,
    stretch: Span,
) -> Result<Result<Replayed, Refusal>> {
    let symbols: Vec<SymbolId> = stack.iter().map(|&(symbol, _)| symbol).collect();
    let replay = match parser.replay(text, &symbols, stretch.start, stretch.end)? {
        Ok(replay) => replay,
        Err(refusal) => return Ok(Err(refusal)),
    };
    let mut all = Vec::new();
    for (trees, first) in replay.entries {
        let trees = trees.with_general_holes_of(&text[stretch.clone()], parser.budget)?;
        let only = trees
            .readings(NODES * (stretch.len() + stack.len() + 10))
            .next()
            .filter(|_| trees.count == Count::from(1));
        let Some(tree) = only else { return Ok(Err(None)) };
        all.extend(pieces(&trees, &tree, first));
    }
    all.iter_mut().for_each(|piece| piece.note_landmark(&replay.landmarks));
    Ok(Ok((replay.rows, all)))
}

/// What the new trees have in place of one node of the old, if they agree in all else. In a list that can be
/// several nodes.
fn difference<'a>(
    syntax: &Syntax,
    old: &[Piece],
    new: &'a [Piece],
    symbol: SymbolId,
    span: &Span,
    edit: &Edit<'_>,
) -> Option<&'a [Piece]> {
    let first = old.iter().position(|piece| piece.symbol == symbol && piece.span == *span)?;
    let (size, after) = (old[first].size, &old[first + old[first].size..]);
    let inner = new.get(first..new.len().checked_sub(after.len())?)?;
    // A list has the rule of its last step, which says nothing about its items.
    let are_alike = |old: &Piece, new: &Piece| {
        old.symbol == new.symbol
            && (old.rule == new.rule || syntax.symbol(old.symbol).kind == SymbolKind::List)
    };
    let agree_before = old[..first].iter().zip(new).enumerate().all(|(at, (old, new))| {
        let is_around = at + old.size > first;
        let (size, end) = if is_around {
            (old.size + inner.len() - size, edit.later(old.span.end))
        } else {
            (old.size, old.span.end)
        };
        are_alike(old, new) && (size, old.span.start..end) == (new.size, new.span.clone())
    });
    let agree_after = after.iter().zip(&new[first + inner.len()..]).all(|(old, new)| {
        are_alike(old, new)
            && (old.size, edit.later(old.span.start)..edit.later(old.span.end))
                == (new.size, new.span.clone())
    });
    let filled = || inner.iter().filter(|piece| !piece.span.is_empty());
    let extent = filled().next()?.span.start..filled().map(|piece| piece.span.end).max()?;
    (agree_before && agree_after && extent == (span.start..edit.later(span.end))).then_some(inner)
}
