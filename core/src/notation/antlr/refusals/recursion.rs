//! What would make a recursive-descent parser go round for ever: left recursion that ANTLR cannot rewrite, and loops over nothing.

use std::convert::Infallible;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Checks;
use crate::grammar::some_names;
use crate::notation::antlr::files::Located;
use crate::notation::antlr::tree::{Alternative, Part};
use crate::support::components;

/// The rules that can match without a token.
struct Nullable<'a>(FxHashSet<&'a str>);

impl<'a> Nullable<'a> {
    /// With `counts_end`, `EOF` is no token.
    fn of(rules: &[Located<'a>], counts_end: bool) -> Self {
        let mut nullable = Self(FxHashSet::from_iter(counts_end.then_some("EOF")));
        loop {
            let known = nullable.0.len();
            for Located { rule, .. } in rules {
                if rule.alternatives.iter().any(|own| nullable.has_all(&own.parts)) {
                    nullable.0.insert(&rule.name.text);
                }
            }
            if nullable.0.len() == known {
                return nullable;
            }
        }
    }

    fn has_all(&self, parts: &[Part]) -> bool {
        parts.iter().all(|part| self.has(part))
    }

    /// The nesting limit bounds the depth of this recursion, and of the next.
    fn has(&self, part: &Part) -> bool {
        match part {
            Part::Atom(atom) => self.0.contains(&*atom.text),
            Part::Range(..) | Part::Not(..) => false,
            Part::Group(choices) => choices.iter().any(|own| self.has_all(&own.parts)),
            Part::Repeat(item, sign, _) => sign.text != "+" || self.has(item),
            Part::Predicate(_) | Part::Action(_) => true,
        }
    }

    /// Adds the names that some parts can begin with.
    fn add_first<'p>(&self, parts: &'p [Part], names: &mut Vec<&'p str>) {
        for part in parts {
            match part {
                Part::Atom(atom) => names.push(&atom.text),
                Part::Group(choices) => choices.iter().for_each(|own| self.add_first(&own.parts, names)),
                Part::Repeat(item, ..) => self.add_first(std::slice::from_ref(item), names),
                _ => {}
            }
            if !self.has(part) {
                return;
            }
        }
    }
}

/// What follows the left operand, if an alternative of a parser rule has one.
fn operator<'a>(located: Located<'_>, alternative: &'a Alternative) -> Option<&'a [Part]> {
    let (first, rest) = alternative.parts.split_first()?;
    (first.is(located.name()) && !located.rule.name.is_token_name()).then_some(rest)
}

impl Checks<'_> {
    pub(super) fn recursion(&mut self) {
        self.recursion_in(&self.parser_rules.clone());
        self.recursion_in(&self.lexer_rules.clone());
    }

    /// To a parser rule, a token is never empty.
    fn recursion_in(&mut self, rules: &[Located<'_>]) {
        let [nullable, at_end] = [false, true].map(|counts_end| Nullable::of(rules, counts_end));
        self.cycles(rules, &nullable);
        for &located @ Located { rule, source, .. } in rules {
            let name = located.name();
            if rule.alternatives.iter().all(|own| operator(located, own).is_some()) {
                self.refuse(
                    source,
                    &rule.name.span,
                    format!("{name} needs an alternative that does not begin with itself"),
                );
            }
            for alternative in &rule.alternatives {
                if operator(located, alternative).is_some_and(|rest| nullable.has_all(rest)) {
                    let message = format!("this alternative can be {name} and nothing more");
                    self.refuse(source, &alternative.span, message);
                }
                for part in alternative.all_parts() {
                    let Part::Repeat(item, sign, _) = part else { continue };
                    if sign.text != "?" && nullable.has(item) {
                        self.refuse(source, &sign.span, "this loop can repeat the empty text".to_owned());
                    } else if sign.text != "?" && at_end.has(item) {
                        self.refuse(source, &sign.span, "this loop can repeat `EOF`".to_owned());
                    }
                }
            }
        }
    }

    fn cycles(&mut self, rules: &[Located<'_>], nullable: &Nullable<'_>) {
        let numbers: FxHashMap<&str, u32> = rules.iter().map(Located::name).zip(0..).collect();
        let first_calls = |&located: &Located<'_>| {
            let mut names = Vec::new();
            for alternative in &located.rule.alternatives {
                match operator(located, alternative) {
                    Some(rest) if nullable.0.contains(located.name()) => nullable.add_first(rest, &mut names),
                    Some(_) => {}
                    None => nullable.add_first(&alternative.parts, &mut names),
                }
            }
            names.iter().filter_map(|name| numbers.get(name).copied()).collect()
        };
        let calls: Vec<Vec<u32>> = rules.iter().map(first_calls).collect();
        let callees = |rule: u32| calls[rule as usize].iter().copied();
        let Ok(()) = components::<_, Infallible>(rules.len(), 0..rules.len() as u32, callees, |members| {
            let mut members = members.to_vec();
            members.sort_unstable();
            let names: Vec<&str> = members.iter().map(|&member| rules[member as usize].name()).collect();
            let message = match members[..] {
                [only] if !calls[only as usize].contains(&only) => return Ok(()),
                [_] => format!(
                    "{} begins with itself, other than as the very first word of a parser rule's alternative",
                    names[0]
                ),
                _ => format!(
                    "{} can begin with one another; ANTLR only rewrites a rule that begins with itself",
                    some_names(&names)
                ),
            };
            let first = rules[members[0] as usize];
            self.refuse(first.source, &first.rule.name.span, message);
            Ok(())
        });
    }
}
