//! What stands between the parts of a node, going by the shape of its rule alone (van den Brand 1992, 4.3).
//!
//! A *block* is what a keyword introduces and what can be long: a list, the last part, a part in brackets,
//! or another one of the node's own kind. It goes on lines of its own when the node does not fit on one.

use super::outline::Piece;
use crate::cfg::{SymbolId, SymbolKind, Syntax};
use crate::grammar::{Gap, gaps};

pub const INDENT: usize = 2;
const OPENING: [&str; 2] = ["(", "["];
const CLOSING: [&str; 2] = [")", "]"];
const SEPARATORS: [&str; 2] = [",", ";"];

/// A child that has tokens.
pub struct Part<'a> {
    pub piece: &'a Piece,
    /// Its place among all the children.
    pub number: usize,
    pub is_keyword: bool,
    pub is_list: bool,
    /// The first token, if that is a literal.
    pub opener: Option<&'a str>,
}

/// The gap before each part but the first.
pub fn between(syntax: &Syntax, parent: &Piece, parts: &[Part<'_>]) -> Vec<Gap> {
    match declared(syntax, parent) {
        // Around an empty symbol, the gap after it counts.
        Some(declared) => parts[1..].iter().map(|part| declared[part.number - 1]).collect(),
        None => (1..parts.len()).map(|at| derived(syntax, parent.symbol, parts, at)).collect(),
    }
}

fn declared(syntax: &Syntax, parent: &Piece) -> Option<Vec<Gap>> {
    let rule = parent.rule?;
    let literals = syntax.body(rule).iter().map(|&symbol| Some(&*syntax.symbol(symbol).name));
    gaps(syntax.rule(rule).extras.as_ref()?.format.as_ref()?, literals).ok()
}

fn derived(syntax: &Syntax, head: SymbolId, parts: &[Part<'_>], at: usize) -> Gap {
    let keyword = |at: usize| parts.get(at).filter(|part| part.is_keyword).and_then(|part| part.opener);
    let is = |at: usize, words: &[&str]| keyword(at).is_some_and(|word| words.contains(&word));
    let is_sign = |word: &str| !word.contains(char::is_alphanumeric);
    let is_block = |at: usize| {
        let part = &parts[at];
        let is_large = part.is_list
            || part.piece.symbol == head
            || at + 1 == parts.len()
            || is(at + 1, &[")", "]", "}"]);
        !part.is_keyword && at > 0 && keyword(at - 1).is_some() && !is(at - 1, &SEPARATORS) && is_large
    };
    let (left, right) = (&parts[at - 1], &parts[at]);
    let is_list = syntax.symbol(head).kind == SymbolKind::List;
    let opens = right.opener.is_some_and(|word| OPENING.contains(&word));
    let is_applied = opens
        && !left.is_keyword
        && !is_list
        && (right.is_keyword || left.piece.symbol != right.piece.symbol && left.piece.size == 1);
    let is_prefix = parts.len() == 2
        && keyword(0).is_some_and(is_sign)
        && syntax.symbol(parts[1].piece.symbol).kind == SymbolKind::Nonterminal
        && !syntax.symbol(head).kind.is_helper();
    let is_postfix = parts.len() == 2 && !left.is_keyword && keyword(1).is_some_and(is_sign) && !is_list;
    match () {
        () if is(at, &CLOSING) && is_block(at - 1) => Gap::Joint(0),
        () if is(at, &CLOSING) || is(at, &SEPARATORS) || is(at, &["."]) || is(at - 1, &["."]) => Gap::Nothing,
        () if is(at, &[":"]) && !(0..at).any(|earlier| is(earlier, &["?"])) => Gap::Nothing,
        () if is(at - 1, &OPENING) => {
            if is_block(at) {
                Gap::Joint(INDENT)
            } else {
                Gap::Nothing
            }
        }
        () if is(at - 1, &SEPARATORS) => Gap::Break(0),
        () if is_applied || is_prefix || is_postfix || (is(at - 1, &["{"]) && is(at, &["}"])) => Gap::Nothing,
        () if is_list => {
            if right.is_keyword && !left.is_keyword && parts.len() > 2 {
                Gap::Space
            } else {
                Gap::Break(0)
            }
        }
        // A block in brackets of its own begins on the line of its keyword.
        () if is_block(at)
            && !is(at - 1, &["{"])
            && right.opener.is_some_and(|word| ["{", "["].contains(&word)) =>
        {
            Gap::Space
        }
        () if is_block(at) => Gap::Break(INDENT),
        () if is_block(at - 1) || (!left.is_keyword && !right.is_keyword) => Gap::Break(0),
        () => Gap::Space,
    }
}
