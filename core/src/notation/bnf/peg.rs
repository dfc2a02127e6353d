//! What only pest's grammars have: built-in rules, and predicates.

use regex_syntax::hir::{Class, HirKind};
use rustc_hash::FxHashSet;

use super::expression::{Definition, Expression};
use super::regular::Regular;
use crate::grammar::{Text, Times};
use crate::notation::Reading;

/// The rules that pest skips between the parts of others.
pub const SKIPPED: [&str; 2] = ["WHITESPACE", "COMMENT"];

fn built_in(name: &str) -> Option<Expression> {
    let class = match name {
        // The start symbol takes the whole text anyway, and `PUSH` matches what follows it.
        "SOI" | "EOI" | "PUSH" => return Some(Expression::EMPTY),
        "NEWLINE" => {
            return Some(Expression::Choice(
                ["\n", "\r\n", "\r"].map(|end| Expression::Literal(end.into())).into(),
            ));
        }
        "ANY" => "(?s).",
        "ASCII" => r"[\x00-\x7F]",
        "ASCII_DIGIT" => "[0-9]",
        "ASCII_NONZERO_DIGIT" => "[1-9]",
        "ASCII_BIN_DIGIT" => "[01]",
        "ASCII_OCT_DIGIT" => "[0-7]",
        "ASCII_HEX_DIGIT" => "[0-9a-fA-F]",
        "ASCII_ALPHA_LOWER" => "[a-z]",
        "ASCII_ALPHA_UPPER" => "[A-Z]",
        "ASCII_ALPHA" => "[a-zA-Z]",
        "ASCII_ALPHANUMERIC" => "[a-zA-Z0-9]",
        property if property.to_uppercase() == property => &format!(r"\p{{{property}}}"),
        _ => return None,
    };
    match regex_syntax::parse(class).ok()?.into_kind() {
        HirKind::Class(Class::Unicode(set)) => Some(Expression::Set(set)),
        _ => None,
    }
}

/// Puts in the built-in rules, and turns predicates into sets and patterns where it can.
pub fn simplify(definitions: &mut [Definition], reading: &mut Reading) {
    let defined: FxHashSet<Text> = definitions.iter().map(|definition| definition.name.clone()).collect();
    for definition in definitions.iter_mut() {
        definition.change(&mut |part| match part {
            Expression::Name(name)
                if !defined.contains(name)
                    && let Some(meaning) = built_in(name) =>
            {
                *part = meaning
            }
            Expression::Sequence(parts) => *part = Expression::sequence(std::mem::take(parts)),
            _ => {}
        });
    }
    // A set may be named by a rule that has a predicate itself.
    for _ in 0..2 {
        let written = definitions.to_vec();
        let regular = Regular::new(&written);
        for definition in definitions.iter_mut() {
            definition.change(&mut |part| {
                if let Expression::Sequence(parts) = part {
                    *part = Expression::sequence(without_predicates(std::mem::take(parts), &regular));
                }
            });
        }
    }
    for definition in definitions {
        definition.change(&mut |part| {
            if let Expression::Predicate(_, _, span) = part {
                reading
                    .warnings
                    .push(("this predicate is left out, so the rule matches more".to_owned(), span.clone()));
                *part = Expression::EMPTY;
            }
        });
    }
}

fn without_predicates(parts: Vec<Expression>, regular: &Regular<'_>) -> Vec<Expression> {
    let mut reversed: Vec<Expression> = Vec::new();
    for part in parts.into_iter().rev() {
        let joined = reversed
            .last()
            .and_then(|next| narrowed(&part, next, regular).or_else(|| up_to(&part, next, regular)));
        match joined {
            Some(joined) => *reversed.last_mut().expect("it has been joined with") = joined,
            None => reversed.push(part),
        }
    }
    reversed.reverse();
    reversed
}

/// `!"x" ~ ANY`, and `!keyword ~ name`.
fn narrowed(predicate: &Expression, next: &Expression, regular: &Regular<'_>) -> Option<Expression> {
    let Expression::Predicate(ahead, must_match, _) = predicate else { return None };
    let (mut set, ahead) = (regular.set(next)?, regular.openers(ahead)?);
    if *must_match {
        set.intersect(&ahead)
    } else {
        set.difference(&ahead)
    }
    Some(Expression::Set(set))
}

/// `(!"*/" ~ ANY)* ~ "*/"`.
fn up_to(repetition: &Expression, end: &Expression, regular: &Regular<'_>) -> Option<Expression> {
    let Expression::Repeat(item, Times::ANY) = repetition else { return None };
    let Expression::Sequence(parts) = &**item else { return None };
    let [Expression::Predicate(ahead, false, _), letter] = &parts[..] else { return None };
    let (letter, closer) = (regular.pattern(letter)?, regular.pattern(end)?);
    (**ahead == *end).then(|| Expression::Pattern(format!("({letter})*?({closer})").into()))
}
