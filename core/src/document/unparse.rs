//! Writes a text anew from its tree, to fit a width. Only the layout changes, and the result is parsed
//! to make sure of that.

use std::fmt;

use pretty::{Arena, DocAllocator, DocBuilder};

use super::analysis::first_reading;
use super::outline::Piece;
use super::spacing::{Part, between};
use crate::cfg::{SymbolKind, Syntax};
use crate::forest::Trees;
use crate::grammar::Gap;
use crate::parse::Parser;
use crate::source::{Activity, Budget, Error, Result, Span};

type Doc<'a> = DocBuilder<'a, Arena<'a>>;

/// From the best to the safest: tokens can run together, and a language may give meaning to line ends.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Manner {
    Free,
    Spaced,
    OneLine,
    SpacedOneLine,
}

impl Manner {
    fn may_break(self) -> bool {
        matches!(self, Self::Free | Self::Spaced)
    }
}

/// The text as it is, if no layout keeps its tree.
pub fn unparse(trees: &Trees, text: &str, width: usize, parser: &mut Parser<'_>) -> Result<String> {
    let budget = parser.budget;
    budget.report(Activity::Write, 0)?;
    let (syntax, pieces) = (&*trees.forest.syntax, first_reading(trees, text)?);
    let tokens: Vec<Span> =
        pieces.iter().filter(|piece| is_token(piece)).map(|piece| piece.span.clone()).collect();
    let starts = [0].into_iter().chain(tokens.iter().map(|token| token.end));
    let ends = tokens.iter().map(|token| token.start).chain([text.len()]);
    let comments: Vec<Vec<Span>> = starts
        .zip(ends)
        .map(|(start, end)| budget.check().and_then(|()| parser.comments(text, start..end.max(start))))
        .collect::<Result<_>>()?;
    for manner in [Manner::Free, Manner::Spaced, Manner::OneLine, Manner::SpacedOneLine] {
        let arena = Arena::new();
        let printer = Printer {
            arena: &arena,
            syntax,
            text,
            pieces: &pieces,
            tokens: &tokens,
            comments: &comments,
            manner,
            width,
        };
        let mut page = Page { text: String::new(), budget };
        printer.document(budget)?.render_fmt(width, &mut page).map_err(|_| Error::interrupted())?;
        let mut written = page.text;
        // A comment may need its line end, and a file keeps its own.
        let rest = &text
            [comments.last().and_then(|last| last.last()).or(tokens.last()).map_or(0, |last| last.end)..];
        if rest.contains('\n') {
            written.push('\n');
        }
        if text.contains("\r\n") && text.matches("\r\n").count() == text.matches('\n').count() {
            written = written.replace("\r\n", "\n").replace('\n', "\r\n");
        }
        let Some(again) = parser.parse(&written)? else { continue };
        budget.report(Activity::Write, 0)?;
        let again = again.with_general_holes_of(&written, budget)?;
        let is_same = |(old, new): (&Piece, &Piece)| {
            (old.symbol, old.rule, old.size) == (new.symbol, new.rule, new.size)
                && (!is_token(old) || text[old.span.clone()] == written[new.span.clone()])
        };
        let new = first_reading(&again, &written)?;
        budget.check()?;
        if again.count == trees.count
            && new.len() == pieces.len()
            && pieces.iter().zip(&new).all(is_same)
            && ink(text).eq(ink(&written))
        {
            return Ok(written);
        }
    }
    Ok(text.to_owned())
}

fn ink(text: &str) -> impl Iterator<Item = char> {
    text.split_whitespace().flat_map(str::chars)
}

/// A text that takes no more once the user has interrupted.
struct Page<'a> {
    text: String,
    budget: &'a Budget,
}

impl fmt::Write for Page<'_> {
    fn write_str(&mut self, more: &str) -> fmt::Result {
        self.text.push_str(more);
        self.budget.check().map_err(|_| fmt::Error)
    }
}

fn is_token(piece: &Piece) -> bool {
    piece.size == 1 && !piece.span.is_empty()
}

struct Printer<'a> {
    arena: &'a Arena<'a>,
    syntax: &'a Syntax,
    text: &'a str,
    pieces: &'a [Piece],
    tokens: &'a [Span],
    /// Those before each token, and those after the last.
    comments: &'a [Vec<Span>],
    manner: Manner,
    width: usize,
}

/// A node that is laid out, and not yet made a group.
struct Laid<'a> {
    doc: Doc<'a>,
    /// The piece below any chain rules.
    core: usize,
    /// Its first token's number and piece, and how many tokens it has.
    first: (usize, usize),
    length: usize,
}

impl<'a> Printer<'a> {
    /// Children come after their parent, so going backwards finds them ready on a stack.
    fn document(&self, budget: &Budget) -> Result<Doc<'a>> {
        let (mut stack, mut token) = (Vec::<Option<Laid<'a>>>::new(), self.tokens.len());
        let depths = self.depths();
        for (at, piece) in self.pieces.iter().enumerate().rev() {
            budget.check()?;
            let laid = if is_token(piece) {
                token -= 1;
                Some(Laid {
                    doc: self.arena.text(&self.text[piece.span.clone()]),
                    core: at,
                    first: (token, at),
                    length: 1,
                })
            } else {
                let children = self
                    .children(at)
                    .enumerate()
                    .filter_map(|(number, child)| Some((number, child, stack.pop()??)));
                self.node(at, children.collect(), depths[at] < self.width.max(100))
            };
            stack.push(laid);
        }
        let Some(Some(whole)) = stack.pop() else { return Ok(self.gap(0, Gap::Nothing)) };
        Ok(self
            .gap(0, Gap::Nothing)
            .append(whole.doc.group())
            .append(self.gap(self.tokens.len(), Gap::Nothing)))
    }

    fn children(&self, parent: usize) -> impl Iterator<Item = usize> {
        let within = move |child: usize| (child < parent + self.pieces[parent].size).then_some(child);
        std::iter::successors(within(parent + 1), move |&child| within(child + self.pieces[child].size))
    }

    /// How many nodes with another rule are above each. Beyond the width, more indentation would only
    /// make the text quadratic in size.
    fn depths(&self) -> Vec<usize> {
        let mut depths = vec![0; self.pieces.len()];
        for (at, piece) in self.pieces.iter().enumerate() {
            for child in self.children(at) {
                depths[child] =
                    depths[at] + usize::from(child > at + 1 && self.pieces[child].span != piece.span);
            }
        }
        depths
    }

    fn node(
        &self,
        at: usize,
        mut children: Vec<(usize, usize, Laid<'a>)>,
        indents: bool,
    ) -> Option<Laid<'a>> {
        let parent = &self.pieces[at];
        if children.len() < 2 {
            return children.pop().map(|(.., only)| only);
        }
        let kind = |piece: usize| self.syntax.symbol(self.pieces[piece].symbol).kind;
        let part = |&(number, child, ref laid): &(usize, usize, Laid<'a>)| {
            let is_hole = |text: &&str| text.starts_with("<|") && text.ends_with("|>");
            let opener = self
                .syntax
                .keyword(self.pieces[laid.first.1].symbol)
                .is_some()
                .then(|| &self.text[self.pieces[laid.first.1].span.clone()])
                .filter(|text| !is_hole(text));
            let core = &self.pieces[laid.core];
            let is_recursive = || {
                self.children(laid.core).any(|inner| self.pieces[inner].symbol == core.symbol)
                    && self.syntax.rules_of(core.symbol).len() <= 3
            };
            let is_operator = || {
                self.syntax.rules_of(self.pieces[child].symbol).iter().all(|&rule| {
                    self.syntax.body(rule).len() == 1 && self.syntax.is_terminal(self.syntax.body(rule)[0])
                })
            };
            Part {
                piece: &self.pieces[child],
                number,
                is_keyword: laid.length == 1
                    && opener.is_some()
                    && (kind(child) != SymbolKind::Nonterminal || is_operator())
                    && kind(child) != SymbolKind::List,
                is_list: kind(child) == SymbolKind::List
                    || kind(laid.core) == SymbolKind::List
                    || is_recursive(),
                opener,
            }
        };
        let gaps = between(self.syntax, parent, &children.iter().map(part).collect::<Vec<_>>());
        let (first, length, last) =
            (children[0].2.first, children.iter().map(|(.., laid)| laid.length).sum(), children.len() - 1);
        let mut doc = self.arena.nil();
        for (place, (.., laid)) in children.into_iter().enumerate() {
            let gap = place.checked_sub(1).map(|before| gaps[before]);
            let indentation = match gap {
                Some(Gap::Break(by) | Gap::Joint(by) | Gap::Line(by)) if indents => by,
                _ => 0,
            };
            // A run of one operator, or a list by recursion, breaks as one.
            let goes_on = self.pieces[laid.core].rule == parent.rule
                && (place == 0 || (place == last && indentation == 0));
            let inner = if goes_on { laid.doc } else { laid.doc.group() };
            doc = doc.append(
                gap.map_or(self.arena.nil(), |gap| self.gap(laid.first.0, gap))
                    .append(inner)
                    .nest(indentation as isize),
            );
        }
        Some(Laid { doc, core: at, first, length })
    }

    /// What comes before a token. A comment keeps the line ends that it had on either side.
    fn gap(&self, token: usize, gap: Gap) -> Doc<'a> {
        let arena = self.arena;
        if self.comments[token].is_empty() {
            let is_blank = |token: usize| {
                self.tokens.get(token).is_none_or(|span| self.text[span.clone()].trim().is_empty())
            };
            let is_edge = token == 0 || is_blank(token - 1) || is_blank(token);
            let (is_spaced, may_break) =
                (matches!(self.manner, Manner::Spaced | Manner::SpacedOneLine), self.manner.may_break());
            return match gap {
                _ if is_edge => arena.nil(),
                Gap::Line(_) if may_break => arena.hardline(),
                Gap::Joint(_) if may_break && !is_spaced => arena.line_(),
                Gap::Break(_) | Gap::Joint(_) if may_break => arena.line(),
                Gap::Nothing | Gap::Joint(_) if !is_spaced => arena.nil(),
                _ => arena.space(),
            };
        }
        let blank = |span: Span| {
            if self.text[span].contains(['\n', '\r']) { arena.hardline() } else { arena.space() }
        };
        let (mut doc, mut end) = (arena.nil(), token.checked_sub(1).map(|before| self.tokens[before].end));
        for comment in &self.comments[token] {
            doc = doc.append(end.map(|end| blank(end..comment.start))).append(&self.text[comment.clone()]);
            end = Some(comment.end);
        }
        let last = |(end, next): (usize, &Span)| {
            let is_inline =
                token > 0 && !self.text[self.tokens[token - 1].end..next.start].contains(['\n', '\r']);
            match gap {
                Gap::Break(_) | Gap::Joint(_) | Gap::Line(_) if is_inline && self.manner.may_break() => {
                    arena.line()
                }
                _ => blank(end..next.start),
            }
        };
        doc.append(end.zip(self.tokens.get(token)).map(last))
    }
}
