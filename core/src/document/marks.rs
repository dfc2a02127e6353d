//! Finds the parts of a text to mark as wrong: small stretches, such that with a hole in place of each the
//! rest has a tree.

use std::sync::Arc;

use super::outline::Piece;
use super::words::{self, first_reading};
use crate::cfg::{Syntax, UNTYPED_HOLE};
use crate::parse::{Failure, Found, Parser};
use crate::scan::Token;
use crate::source::{Result, Span};
use crate::support::Order;

/// The search parses about this many bytes in all, and then marks the whole text.
const WORK: usize = 20 << 20;
/// What one parse costs apart from its text, in bytes.
const OVERHEAD: usize = 2000;
/// How many tokens a mark may have on either side of its error.
const REACH: [usize; 16] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 16, 24, 32, 64, 128];
/// A mark has mended its error if the parse gets this many tokens beyond it.
const PROGRESS: usize = 3;

pub struct Marked {
    pub marks: Vec<Span>,
    /// The tree in which each mark is one token.
    pub pieces: Vec<Piece>,
    pub syntax: Arc<Syntax>,
    /// Those that the search met, each with holes in place of the ones before, in the order of the text.
    pub errors: Vec<Failure>,
}

pub fn around_errors(text: &str, suspects: &[Span], parser: &mut Parser<'_>) -> Result<Marked> {
    let mut search = Search { text, work: WORK, errors: Vec::new(), parser };
    let found = search.run(suspects)?;
    let mut errors = search.errors;
    errors.order_by_key(|error| error.span.start);
    errors.dedup_by_key(|error| error.span.start);
    errors.truncate(parser.budget.limits.errors + 1);
    let start = text.len() - text.trim_start().len();
    let span = start..start + text.trim().len();
    let whole = Piece {
        symbol: parser.table.start(),
        rule: None,
        span: span.clone(),
        size: 1,
        position: 0,
        is_landmark: false,
    };
    let (marks, pieces, syntax) = found.unwrap_or((vec![span], vec![whole], parser.table.syntax().clone()));
    Ok(Marked { marks, pieces, syntax, errors })
}

type Mended = (Vec<Span>, Vec<Piece>, Arc<Syntax>);

struct Search<'a, 'b> {
    text: &'a str,
    work: usize,
    errors: Vec<Failure>,
    parser: &'a mut Parser<'b>,
}

/// A text with holes for some of its parts.
struct Masked {
    pub text: String,
    /// Each hole's end here, and that of what it stands for.
    ends: Vec<(usize, usize)>,
}

impl Masked {
    fn new(original: &str, marks: &[Span]) -> Self {
        let (mut text, mut ends, mut done) = (String::new(), Vec::new(), 0);
        for mark in marks {
            text.extend([&original[done..mark.start], UNTYPED_HOLE]);
            ends.push((text.len(), mark.end));
            done = mark.end;
        }
        Self { text: text + &original[done..], ends }
    }

    fn original(&self, offset: usize) -> usize {
        let (here, there) = self.ends[..self.ends.partition_point(|&(end, _)| end <= offset)]
            .last()
            .copied()
            .unwrap_or_default();
        // A place inside a hole is no further than the end of what that stands for.
        let next = self.ends.get(self.ends.partition_point(|&(end, _)| end <= offset));
        (offset - here + there).min(next.map_or(usize::MAX, |&(_, end)| end))
    }
}

impl Search<'_, '_> {
    fn run(&mut self, suspects: &[Span]) -> Result<Option<Mended>> {
        let tokens = words::tokens(self.parser, self.text)?;
        let (mut marks, mut error) = (Vec::new(), self.first_error(&[])?);
        while let Some(failure) = error {
            let (offset, is_of_affixes) = (failure.span.start, is_of_affixes(self.parser, &failure));
            // A hole beside a part with wrong affixes could stand for declarations, and so excuse all that follows.
            let least = if is_of_affixes { failure.span.clone() } else { 0..0 };
            let covers =
                |mark: &Span| least.is_empty() || (mark.start <= least.start && least.end <= mark.end);
            self.errors.push(failure);
            let at = tokens.partition_point(|token| token.end as usize <= offset);
            let near = suspects.iter().rev().filter(|suspect| suspect.start <= offset).take(1).cloned();
            let mut mended = None;
            for mark in near.chain(windows(&tokens, at)).filter(covers) {
                if self.work == 0 {
                    return Ok(None);
                }
                let others =
                    marks.iter().filter(|other: &&Span| other.end <= mark.start || other.start >= mark.end);
                let mut trial: Vec<Span> = others.cloned().chain([mark.clone()]).collect();
                trial.order_by_key(|mark| mark.start);
                let beyond = tokens.partition_point(|token| (token.start as usize) < mark.end).max(at + 1);
                let goal = tokens.get(beyond + PROGRESS - 1).map_or(usize::MAX, |token| token.start as usize);
                let next = self.first_error(&trial)?;
                // An error at the very end may come from a mark that has taken a bracket away.
                let is_further =
                    |next: &Failure| match (is_of_affixes, self::is_of_affixes(self.parser, next)) {
                        (false, false) => {
                            next.span.start >= goal && next.span.start < self.text.trim_end().len()
                        }
                        // The plain rules come first, so they have taken the whole text.
                        (false, true) => true,
                        (true, false) => false,
                        (true, true) => next.span.start >= mark.end.max(offset + 1),
                    };
                if next.as_ref().is_none_or(is_further) {
                    mended = Some((trial, next));
                    break;
                }
            }
            let Some(found) = mended else { return Ok(None) };
            (marks, error) = found;
        }
        let masked = Masked::new(self.text, &marks);
        let Some(trees) = self.parser.parse_version(&masked.text)? else { return Ok(None) };
        let trees = trees.with_general_holes_of(&masked.text, self.parser.budget)?;
        let mut pieces = first_reading(&trees, &masked.text)?;
        pieces.iter_mut().for_each(|piece| {
            piece.span = masked.original(piece.span.start)..masked.original(piece.span.end)
        });
        Ok(Some((marks, pieces, trees.forest.syntax)))
    }

    fn first_error(&mut self, marks: &[Span]) -> Result<Option<Failure>> {
        let masked = Masked::new(self.text, marks);
        self.work = self.work.saturating_sub(masked.text.len() + OVERHEAD);
        let mut failure = self.parser.diagnose(&masked.text)?;
        let original = |span: &Span| masked.original(span.start)..masked.original(span.end);
        failure.span = original(&failure.span);
        failure.fault.iter_mut().for_each(|fault| fault.span = original(&fault.span));
        Ok((failure.found != Found::Banned).then_some(failure))
    }
}

fn is_of_affixes(parser: &Parser<'_>, failure: &Failure) -> bool {
    failure.fault.is_some() && parser.table.syntax().affixes.is_some()
}

/// Stretches of tokens around one, the shortest first. An empty one stands for something that is missing.
fn windows(tokens: &[Token], at: usize) -> Vec<Span> {
    let mut windows: Vec<(usize, usize)> = REACH
        .iter()
        .flat_map(|&before| REACH.map(|after| (at.saturating_sub(before), (at + after).min(tokens.len()))))
        .collect();
    windows.sort_unstable_by_key(|&(first, end)| (end - first, end - at));
    windows.dedup();
    let after = |end: usize| end.checked_sub(1).map_or(0, |last| tokens[last].end as usize);
    windows
        .into_iter()
        .map(|(first, end)| if first == end { after(end) } else { tokens[first].start as usize }..after(end))
        .collect()
}
