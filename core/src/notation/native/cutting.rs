//! Cuts a word that is several symbols run together, such as `aSb` or `(Expr)`.

use crate::grammar::typography::{is_prime, with_plain_primes};

/// Signs that stay together.
const OPERATORS: [&str; 17] =
    ["...", ":=", "<=", ">=", "==", "!=", "<>", "&&", "||", "**", "++", "--", "->", "=>", "<<", ">>", ".."];
/// Words that are too short, or have too few vowels, to be told by their letters.
const SHORT_WORDS: [&str; 14] =
    ["id", "if", "do", "or", "of", "to", "in", "op", "fi", "od", "str", "cmp", "stmt", "add"];
/// No longer name is looked for inside a word.
const NAME_BYTES: usize = 60;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Cut {
    /// Each letter is a symbol, unless it is part of a name or a word.
    Letters,
    /// Only signs and defined names part the symbols.
    Signs,
}

/// Whether some letters are more likely one word than so many terminals. Those come from the ends of the alphabet.
pub fn is_word(letters: &str) -> bool {
    let letters = letters.to_lowercase();
    let is_in_order = letters.as_bytes().windows(2).all(|pair| pair[0] + 1 == pair[1]);
    let middle = letters.chars().filter(|&letter| is_in_middle(letter)).count();
    let has_vowel = letters.contains(['a', 'e', 'i', 'o', 'u']);
    SHORT_WORDS.contains(&&*letters)
        || (letters.len() > 2 && !is_in_order && middle > if has_vowel { 0 } else { 3 })
}

pub fn is_in_middle(letter: char) -> bool {
    ('f'..='w').contains(&letter.to_ascii_lowercase())
}

/// Whether a name is one capital, perhaps with an index or primes.
pub fn is_one_letter(name: &str) -> bool {
    let mut letters = name.chars();
    letters.next().is_some_and(char::is_uppercase)
        && letters.all(|c| c.is_numeric() || c == '_' || is_prime(c))
}

fn length_of(text: &str, is_part: impl Fn(char) -> bool) -> usize {
    text.find(|c| !is_part(c)).unwrap_or(text.len())
}

fn with_primes(text: &str, length: usize) -> usize {
    length + length_of(&text[length..], is_prime)
}

/// The symbols of a word, which together are all of it.
pub fn cut<'a>(word: &'a str, how: Cut, defines: &dyn Fn(&str) -> bool) -> Vec<&'a str> {
    let (mut parts, mut rest) = (Vec::new(), word);
    while let Some(first) = rest.chars().next() {
        let name = longest_name(rest, defines);
        let length = match how {
            _ if !first.is_alphanumeric() => name.unwrap_or_else(|| sign(rest, first)),
            Cut::Letters => letters(rest, first, name, parts.last().copied(), defines),
            Cut::Signs => identifier(rest, name, defines),
        };
        parts.push(&rest[..length]);
        rest = &rest[length..];
    }
    parts
}

fn longest_name(text: &str, defines: &dyn Fn(&str) -> bool) -> Option<usize> {
    let is_name = |&length: &usize| {
        text.is_char_boundary(length)
            && !text[length..].starts_with(is_prime)
            && defines(&with_plain_primes(&text[..length]))
    };
    (1..=text.len().min(NAME_BYTES)).rev().find(is_name)
}

/// An operator, a name in angle brackets, a quoted text, or one character.
fn sign(text: &str, first: char) -> usize {
    let inside = length_of(&text[first.len_utf8()..], |c| c.is_alphanumeric() || "_-'".contains(c));
    if first == '<' && inside > 0 && text[1 + inside..].starts_with('>') {
        return inside + 2;
    }
    if first == '\''
        && let Some(length) = text[1..].find('\'')
    {
        return length + 2;
    }
    OPERATORS
        .iter()
        .find(|operator| text.starts_with(**operator))
        .map_or(first.len_utf8(), |operator| operator.len())
}

fn letters(
    text: &str,
    first: char,
    name: Option<usize>,
    previous: Option<&str>,
    defines: &dyn Fn(&str) -> bool,
) -> usize {
    let after = first.len_utf8();
    let small = length_of(&text[after..], char::is_lowercase);
    let run = match first {
        _ if first.is_lowercase() || small > 0 => after + small,
        _ => length_of(text, char::is_uppercase),
    };
    // The rest of a run that has been found to be letters is no word either.
    let goes_on = first.is_lowercase() && previous.is_some_and(|part| part.chars().all(char::is_lowercase));
    let is_whole = run > after && !goes_on && is_word(&text[..run]);
    // `Term` and `TRUE` are words though `T` is a name, and `Sab` and `SAT` are none if their capitals are names.
    let hides_name = match small {
        _ if first.is_lowercase() => is_whole,
        0 => is_whole && !text[..run].split_inclusive(|_| true).all(defines),
        _ => is_whole && small > 2 && text[after..run].contains(is_in_middle),
    };
    match name {
        Some(name) if name >= run || !hides_name => name,
        _ if is_whole => run,
        _ if first.is_uppercase() => {
            let index = match text[after..].strip_prefix('_') {
                Some(rest) => 1 + length_of(rest, |c| c.is_numeric() || c.is_lowercase()),
                None => length_of(&text[after..], |c| ('₀'..='₉').contains(&c)),
            };
            with_primes(text, after + index)
        }
        _ => after,
    }
}

/// A whole identifier, or its first name if defined names make up all of it.
fn identifier(text: &str, name: Option<usize>, defines: &dyn Fn(&str) -> bool) -> usize {
    let whole = with_primes(text, length_of(text, |c| c.is_alphanumeric() || c == '_'));
    let Some(name) = name else { return whole };
    let mut end = name;
    while end < whole
        && let Some(next) = longest_name(&text[end..], defines)
    {
        end += next;
    }
    if end >= whole { name } else { whole }
}
