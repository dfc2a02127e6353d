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
