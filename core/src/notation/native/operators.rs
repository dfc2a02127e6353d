//! The operators that habits give a `->` rule: suffixes, groups, brackets and ranges.

use super::habits::{Habit, Manner};
use super::lexemes::{Lexeme, Rule, lex};
use super::pieces::{Kind, Piece, with_words_cut};
use crate::grammar::{Element, Matcher, Pattern};
use crate::source::Span;

const SUFFIXES: [char; 3] = ['*', '+', '?'];
const OPENERS: [char; 3] = ['(', '[', '{'];
const CLOSERS: [char; 3] = [')', ']', '}'];

/// A word without the brackets before it, and without those and the suffixes after it.
pub fn stem(word: &str) -> &str {
    word.trim_start_matches(OPENERS)
        .trim_end_matches(|sign| CLOSERS.contains(&sign) || SUFFIXES.contains(&sign))
}

/// Each bracket and suffix at the ends of a word becomes a piece of its own.
pub fn with_signs_apart<'a>(pieces: Vec<Piece<'a>>, text: &'a str, manner: Manner<'_>) -> Vec<Piece<'a>> {
    let pieces = with_words_cut(pieces, |word| {
        let (start, stem) = (word.len() - word.trim_start_matches(OPENERS).len(), stem(word));
        if (manner.defines)(word) || (stem.is_empty() && !word.contains(CLOSERS) && !word.contains(OPENERS)) {
            return vec![word];
        }
        let signs = |span: Span| span.map(|at| &word[at..=at]);
        signs(0..start).chain([stem]).chain(signs(start + stem.len()..word.len())).collect()
    });
    // A literal right after a bracket has been part of a word.
    let requoted = |piece: Piece<'a>| match lex(Rule::textbook_body, text, piece.span.clone()).as_deref() {
        Ok([only]) if piece.is_word() && only.kind() == Rule::quoted_word => Piece::of(only.clone()),
        _ => piece,
    };
    pieces.into_iter().map(requoted).collect()
}

/// The places of the brackets that match and hold something, each with whether they hold a choice.
pub fn pairs(pieces: &[Piece<'_>]) -> Vec<(usize, usize, bool)> {
    let (mut pairs, mut open) = (Vec::new(), Vec::<(usize, bool)>::new());
    for (at, piece) in pieces.iter().enumerate() {
        let closes = |(start, _): &mut (usize, bool)| {
            ["()", "[]", "{}"].contains(&&*[pieces[*start].text, piece.text].concat())
        };
        match (&piece.kind, open.last_mut()) {
            (Kind::Bar, Some((_, has_bar))) => *has_bar = true,
            (Kind::Word, _) if piece.text.len() == 1 && piece.text.starts_with(OPENERS) => {
                open.push((at, false))
            }
            (Kind::Word, _) => {
                let pair = open.pop_if(closes).filter(|&(start, _)| {
                    at > start + 1 && !pieces[start + 1].is_bar() && !pieces[at - 1].is_bar()
                });
                pairs.extend(pair.map(|(start, has_bar)| (start, at, has_bar)));
            }
            _ => {}
        }
    }
    pairs
}

/// A suffix right after a symbol is an operator. So are parentheses before one, or around a choice.
pub fn with_operators<'a>(pieces: Vec<Piece<'a>>, text: &'a str, manner: Manner<'_>) -> Vec<Piece<'a>> {
    let pieces = with_signs_apart(pieces, text, manner);
    let is_suffix = |at: usize| {
        let (Some(piece), Some(before)) = (pieces.get(at), at.checked_sub(1).map(|at| &pieces[at])) else {
            return false;
        };
        let follows_symbol = before.span.end == piece.span.start
            && !before.is_border()
            && !(before.is_word() && before.text.ends_with(OPENERS));
        let ends_word = !text[piece.span.end..].starts_with(|c: char| c.is_alphanumeric() || c == '(');
        manner.has(&Habit::Suffixes)
            && piece.is_word()
            && matches!(piece.text, "*" | "+" | "?")
            && follows_symbol
            && ends_word
    };
    // By piece: the signs of a `::=` rule that it stands for.
    let mut signs: Vec<Option<&str>> =
        (0..pieces.len()).map(|at| is_suffix(at).then_some(pieces[at].text)).collect();
    for (start, end, has_bar) in pairs(&pieces) {
        let suffix = match pieces[start].text {
            "[" if manner.has(&Habit::Brackets) => ")?",
            "{" if manner.has(&Habit::Brackets) && !is_suffix(end + 1) => ")*",
            opener if is_suffix(end + 1) || (opener == "(" && has_bar) => ")",
            _ => continue,
        };
        let is_one = end == start + 2;
        (signs[start], signs[end]) =
            (Some(if is_one { "" } else { "(" }), Some(&suffix[usize::from(is_one)..]));
    }
    let mut all = Vec::new();
    for (piece, signs) in pieces.iter().zip(signs) {
        let operator =
            |sign: Lexeme<'a>| Piece { kind: Kind::Other(sign.moved_to(piece.span.start)), ..piece.clone() };
        match signs {
            Some(signs) => {
                all.extend(lex(Rule::ebnf_body, signs, 0..signs.len()).into_iter().flatten().map(operator))
            }
            None => all.push(piece.clone()),
        }
    }
    all
}

/// The pattern of a word such as `[a-z_]`, which may have a suffix.
pub fn class(word: &str) -> Option<&str> {
    let inside = word.trim_end_matches(SUFFIXES).strip_prefix('[')?.strip_suffix(']')?;
    let is_range = matches!(inside.as_bytes(), [low, b'-', high, ..] if low < high && low.is_ascii_alphanumeric() && low.is_ascii_digit() == high.is_ascii_digit());
    (is_range && !inside.contains('/') && Pattern::compile(word, 0).is_ok()).then_some(word)
}

/// The characters that `...` stands for in the middle of five pieces, as in `0 | ... | 9`.
pub fn gap([low, bar, dots, next_bar, high]: &[Piece<'_>; 5]) -> Option<Vec<char>> {
    let letter = |piece: &Piece<'_>| {
        piece.text.trim_matches(['"', '\'']).parse::<char>().ok().filter(char::is_ascii_alphanumeric)
    };
    let is_gap =
        bar.is_bar() && next_bar.is_bar() && dots.is_word() && matches!(dots.text, ".." | "..." | "…");
    let (low, high) = letter(low).zip(letter(high)).filter(|(low, high)| is_gap && low < high)?;
    Some((low..high).skip(1).collect::<Vec<_>>())
        .filter(|letters| !letters.is_empty() && letters.iter().all(char::is_ascii_alphanumeric))
}

pub fn with_ranges(pieces: Vec<Piece<'_>>) -> Vec<Piece<'_>> {
    let mut all = Vec::new();
    for (at, piece) in pieces.iter().enumerate() {
        let element = |element| Piece { kind: Kind::Element(element), ..piece.clone() };
        if let Some(letters) = at.checked_sub(2).and_then(|first| gap(pieces[first..].first_chunk()?)) {
            for letter in letters {
                all.extend([element(Element::literal(letter.to_string())), pieces[at + 1].clone()]);
            }
            all.pop();
        } else if let Some(pattern) = class(piece.text).filter(|_| piece.is_word()) {
            // A token is never empty.
            let stem = pattern.trim_end_matches(SUFFIXES);
            let filled = Element::Match(Matcher::Pattern(
                [stem, if pattern.ends_with(['*', '+']) { "+" } else { "" }].concat().into(),
            ));
            all.push(element(if pattern.ends_with(['*', '?']) {
                Element::Optional(filled.into())
            } else {
                filled
            }));
        } else {
            all.push(piece.clone());
        }
    }
    all
}
