//! The parts of a grammar that are sets of characters or patterns, with the rules that they name put in.

use std::cell::{Cell, RefCell};

use regex_syntax::hir::ClassUnicode;
use rustc_hash::FxHashMap;

use super::expression::{Definition, Expression, range};
use crate::grammar::{Text, Times};
use crate::notation::regex;

/// What is nested deeper, through however many rules, or needs a longer pattern, stays rules.
const DEPTH: usize = 120;
const PATTERN_BYTES: usize = 20_000;

/// By name. A rule that is being looked at has `None`, so one that uses itself is not regular.
type Known<T> = RefCell<FxHashMap<Text, Option<T>>>;

pub struct Regular<'a> {
    definitions: FxHashMap<&'a str, &'a Definition>,
    sets: Known<ClassUnicode>,
    patterns: Known<String>,
    depth: Cell<usize>,
}

impl<'a> Regular<'a> {
    /// No two definitions may have one name.
    pub fn new(definitions: &'a [Definition]) -> Self {
        let definitions = definitions.iter().map(|definition| (&*definition.name, definition)).collect();
        Self { definitions, sets: Known::default(), patterns: Known::default(), depth: Cell::new(0) }
    }

    pub fn definition(&self, name: &str) -> Option<&'a Definition> {
        self.definitions.get(name).copied()
    }

    fn deeper<T>(&self, find: impl FnOnce() -> Option<T>) -> Option<T> {
        let depth = self.depth.replace(self.depth.get() + 1);
        let found = if depth < DEPTH { find() } else { None };
        self.depth.set(depth);
        found
    }

    fn of_name<T: Clone>(
        &self,
        name: &Text,
        known: &Known<T>,
        find: impl FnOnce(&Expression) -> Option<T>,
    ) -> Option<T> {
        if let Some(found) = known.borrow().get(name) {
            return found.clone();
        }
        known.borrow_mut().insert(name.clone(), None);
        let found = find(&Expression::choice(self.definition(name)?.bodies().cloned().collect()));
        known.borrow_mut().insert(name.clone(), found.clone());
        found
    }

    /// If each of its texts is one character.
    pub fn set(&self, expression: &Expression) -> Option<ClassUnicode> {
        self.deeper(|| match expression {
            Expression::Set(set) => Some(set.clone()),
            Expression::Literal(_) => expression.letter().map(|letter| range(letter, letter)),
            Expression::Name(name) => self.of_name(name, &self.sets, |body| self.set(body)),
            Expression::Choice(choices) => {
                choices.iter().try_fold(ClassUnicode::empty(), |mut all, choice| {
                    all.union(&self.set(choice)?);
                    Some(all)
                })
            }
            Expression::Except(kept, excepted) => {
                let mut set = self.set(kept)?;
                set.difference(&self.set(excepted)?);
                Some(set)
            }
            _ => None,
        })
    }

    /// The characters with which its texts begin, if each of those is one of its texts.
    pub fn openers(&self, expression: &Expression) -> Option<ClassUnicode> {
        let Expression::Choice(choices) = expression else { return self.set(expression) };
        let mut all = ClassUnicode::empty();
        let mut longer = ClassUnicode::empty();
        for choice in choices {
            match (self.deeper(|| self.openers(choice)), choice) {
                (Some(set), _) => all.union(&set),
                (None, Expression::Literal(text)) => {
                    longer.union(&text.chars().next().map(|first| range(first, first))?)
                }
                _ => return None,
            }
        }
        longer.difference(&all);
        longer.ranges().is_empty().then_some(all)
    }

    pub fn pattern(&self, expression: &Expression) -> Option<String> {
        if let Some(set) = self.set(expression) {
            return Some(regex::class_pattern(&set));
        }
        let all = |parts: &[Expression], is_sequence: bool| {
            let mut whole = Vec::new();
            for part in parts {
                let pattern = self.pattern(part)?;
                whole.push(if is_sequence && has_choice(&pattern) {
                    format!("({pattern})")
                } else {
                    pattern
                });
            }
            Some(whole.join(if is_sequence { "" } else { "|" }))
        };
        let pattern = self.deeper(|| match expression {
            Expression::Literal(text) => Some(regex::literal(text)),
            Expression::Caseless(text) => Some(format!("(?i:{})", regex::literal(text))),
            Expression::Pattern(pattern) => Some(pattern.to_string()),
            Expression::Name(name) => {
                self.of_name(name, &self.patterns, |body| self.pattern(&without_tail(body, name)))
            }
            Expression::Sequence(parts) => all(parts, true),
            Expression::Choice(choices) => all(choices, false),
            Expression::Repeat(item, times) => {
                let suffix = match *times {
                    Times::OPTIONAL => "?".to_owned(),
                    Times::ANY => "*".to_owned(),
                    Times::SOME => "+".to_owned(),
                    times => times.to_string(),
                };
                Some(regex::grouped(&self.pattern(item)?) + &suffix)
            }
            _ => None,
        });
        pattern.filter(|pattern| pattern.len() <= PATTERN_BYTES)
    }
}

fn has_choice(pattern: &str) -> bool {
    pattern.contains('|')
        && regex_syntax::ast::parse::Parser::new()
            .parse(pattern)
            .is_ok_and(|tree| matches!(tree, regex_syntax::ast::Ast::Alternation(_)))
}

/// `a (b name)?`, as the body of `name`, is `a (b a)*`.
fn without_tail(body: &Expression, name: &Text) -> Expression {
    if let Expression::Sequence(parts) = body
        && let [front @ .., Expression::Repeat(tail, Times::OPTIONAL)] = &parts[..]
        && let Expression::Sequence(tail) = &**tail
        && let [between @ .., Expression::Name(last)] = &tail[..]
        && last == name
    {
        let again = Expression::sequence([between, front].concat()).repeat(Times::ANY);
        return Expression::sequence([front, &[again]].concat());
    }
    body.clone()
}
