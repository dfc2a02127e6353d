//! Signs as slides and word processors write them. The arrows and quotes are in the notation's pest grammar.

use std::borrow::Cow;

/// What an alternative may consist of to be empty: ε and λ, also from the mathematical alphabets and the Symbol font.
pub const EMPTY: [&str; 11] = ["ε", "ϵ", "λ", "𝜀", "𝜖", "𝛆", "𝛜", "𝜺", "𝝐", "𝜆", "\u{F065}"];

/// What is often meant as ε, but could be a terminal too.
pub const NEARLY_EMPTY: [&str; 25] = [
    "ɛ",
    "є",
    "∊",
    "∈",
    "€",
    "Ɛ",
    "Λ",
    "''",
    "%empty",
    "empty",
    "Empty",
    "EMPTY",
    "<empty>",
    "eps",
    "Eps",
    "EPS",
    "epsilon",
    "Epsilon",
    "EPSILON",
    "<epsilon>",
    r"\epsilon",
    r"\varepsilon",
    "lambda",
    "Lambda",
    r"\lambda",
];

/// Line breaks to a word processor, but white space to gramlab.
pub const SOFT_BREAKS: [char; 4] = ['\u{B}', '\u{85}', '\u{2028}', '\u{2029}'];

fn prime(sign: char) -> Option<&'static str> {
    match sign {
        '\'' | '′' | '’' | '´' | 'ʹ' | 'ʼ' => Some("'"),
        '″' => Some("''"),
        '‴' => Some("'''"),
        _ => None,
    }
}

pub fn is_prime(sign: char) -> bool {
    prime(sign).is_some()
}

/// A name with the primes at its end as apostrophes, so that a pasted `E′` is the `E'` that one types.
pub fn with_plain_primes(name: &str) -> Cow<'_, str> {
    let stem = name.trim_end_matches(is_prime);
    let primes = &name[stem.len()..];
    if primes.is_ascii() || !stem.starts_with(|c: char| c.is_alphabetic() || c == '_') {
        return name.into();
    }
    (stem.to_owned() + &primes.chars().filter_map(prime).collect::<String>()).into()
}

/// A token or a sentence, with a sign for each blank that could not be seen: at its ends, and beside another.
pub fn visible(text: &str) -> Cow<'_, str> {
    let is_seen = |at: usize| {
        let is_solid = |letter: Option<char>| letter.is_some_and(|letter| !letter.is_whitespace());
        is_solid(text[..at].chars().next_back()) && is_solid(text[at..].chars().nth(1))
    };
    if !text.contains(char::is_whitespace) {
        return text.into();
    }
    let mut shown = String::new();
    for (at, letter) in text.char_indices() {
        match letter {
            ' ' if !is_seen(at) => shown.push('␣'),
            _ if letter != ' ' && letter.is_whitespace() => shown.extend(letter.escape_default()),
            _ => shown.push(letter),
        }
    }
    shown.into()
}

/// The same, if it is only white space.
pub fn visible_if_blank(text: &str) -> Cow<'_, str> {
    if text.trim().is_empty() { visible(text) } else { text.into() }
}
