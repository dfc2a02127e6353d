//! The checks on an affix grammar: names, numbers of affixes, and types by van den Brand's second model (1992,
//! 2.2.5). All rules agree on whether a position holds strings, numbers or tuples; tuples may differ in size.
//! A position that only ever has a free affix takes any type.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::program::{Names, PRIMITIVES, squeezed};
use super::rules::{Body, Expression, Member, Rule};
use crate::grammar::{Scope, join};
use crate::source::{Error, Result, did_you_mean};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Type {
    String,
    Number,
    Tuple,
}

impl Type {
    fn noun(self) -> &'static str {
        ["a string", "a number", "a tuple"][self as usize]
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Slot {
    Position(String, usize),
    Defined(String),
    /// A free affix of the rule with that number.
    Free(usize, String),
}

/// The first faulty rule, with its fault.
pub fn check<'a>(scope: &'a Scope<'a>) -> Result<(), (Rule, Error)> {
    let names = Names::new(scope);
    let mut inference = Inference { names: &names, types: FxHashMap::default(), rule: 0 };
    for &rule in &names.rules {
        check_names(rule, &names).map_err(|error| (rule.clone(), error))?;
    }
    loop {
        let known = inference.types.len();
        for (number, &rule) in names.rules.iter().enumerate() {
            inference.rule = number;
            inference.infer(rule).map_err(|error| (rule.clone(), error))?;
        }
        if inference.types.len() == known {
            return Ok(());
        }
    }
}

fn affixes(count: usize) -> String {
    format!("{count} affix{}", if count == 1 { "" } else { "es" })
}

fn check_names(rule: &Rule, names: &Names<'_>) -> Result<()> {
    let (head, members) = match &rule.body {
        Body::Hyper(head, members) => (head, members),
        Body::Affix(alternatives) => {
            return alternatives.iter().try_for_each(|alternative| check_defined(alternative, names));
        }
    };
    let check_count = |name: &str, given: usize| match names.arity(name) {
        wanted if wanted == given || (given == 1 && names.is_token(name)) => Ok(()),
        wanted => Err(Error::new(format!("`{name}` has {}, and here it has {given}", affixes(wanted)))),
    };
    check_count(&rule.name, head.len())?;
    for member in members {
        let Member::Nonterminal(name, expressions) = member else { continue };
        if !names.is_defined(name) && names.primitive(name).is_none() {
            let known =
                names.hyper.values().map(|rules| &*rules[0].name).chain(PRIMITIVES.map(|(name, _)| name));
            return Err(Error::new(format!("`{name}` has no rule"))
                .hint("a name needs its rule in the same file, cell or edit, or in an earlier one")
                .with_help(did_you_mean(name, known)));
        }
        check_count(name, expressions.len())?;
        expressions
            .iter()
            .enumerate()
            .try_for_each(|(position, expression)| check_size(name, position, expression, names))?;
    }
    Ok(())
}

fn check_defined(expression: &Expression, names: &Names<'_>) -> Result<()> {
    match expression {
        Expression::Name(name)
            if !names.affixes.contains_key(&squeezed(name)) && !["nil", "empty"].contains(&&**name) =>
        {
            Err(Error::new(format!(
                "the affix `{name}` has no affix rule, and one that an affix rule uses needs one"
            )))
        }
        Expression::Sum(parts) | Expression::Tuple(parts) => {
            parts.iter().try_for_each(|part| check_defined(part, names))
        }
        _ => Ok(()),
    }
}

/// A tuple must have a size that some rule takes.
fn check_size(name: &str, position: usize, expression: &Expression, names: &Names<'_>) -> Result<()> {
    let (Expression::Tuple(parts), Some(rules)) = (expression, names.hyper.get(&squeezed(name))) else {
        return Ok(());
    };
    let size = |rule: &&Rule| match &rule.body {
        Body::Hyper(head, _) => match head.get(position).map(|(_, expression)| expression) {
            Some(Expression::Tuple(parts)) => Some(parts.len()),
            Some(Expression::Name(name)) if **name == *"nil" => Some(0),
            _ => None,
        },
        Body::Affix(_) => None,
    };
    match rules.iter().map(size).collect::<Option<BTreeSet<usize>>>() {
        Some(sizes) if !sizes.contains(&parts.len()) => {
            let sizes = join(
                sizes
                    .iter()
                    .map(|&size| if size == 0 { "nil".to_owned() } else { format!("tuples of {size}") }),
                " and ",
            );
            Err(Error::new(format!(
                "`{expression}` is a tuple of {}, but position {} of `{name}` takes only {sizes}",
                parts.len(),
                position + 1
            )))
        }
        _ => Ok(()),
    }
}

struct Inference<'a> {
    names: &'a Names<'a>,
    types: FxHashMap<Slot, Type>,
    rule: usize,
}

impl Inference<'_> {
    fn infer(&mut self, rule: &Rule) -> Result<()> {
        let (head, members) = match &rule.body {
            Body::Hyper(head, members) => (head, members),
            Body::Affix(alternatives) => {
                let what = format!("the affix `{}`", rule.name);
                return alternatives.iter().try_for_each(|alternative| {
                    self.define(Slot::Defined(squeezed(&rule.name)), alternative, &what)
                });
            }
        };
        for (position, (_, expression)) in head.iter().enumerate() {
            self.define(
                Slot::Position(squeezed(&rule.name), position),
                expression,
                &format!("position {} of `{}`", position + 1, rule.name),
            )?;
        }
        for member in members {
            match member {
                Member::Set(_, Some(expression)) => {
                    self.expect(expression, Some(Type::String), "the text of a set")?
                }
                Member::Nonterminal(name, expressions) => {
                    let primitive = self.names.primitive(name).map(|(primitive, _)| primitive);
                    for (position, expression) in expressions.iter().enumerate() {
                        let wanted = match primitive {
                            Some("column") => Some(Type::Number),
                            Some("look up" | "absent") if position == 1 => Some(Type::Tuple),
                            Some("smaller") => self.of(&expressions[1 - position]),
                            None if self.names.is_token(name) => Some(Type::String),
                            _ => self.types.get(&Slot::Position(squeezed(name), position)).copied(),
                        };
                        self.expect(expression, wanted, &format!("position {} of `{name}`", position + 1))?;
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn define(&mut self, slot: Slot, expression: &Expression, what: &str) -> Result<()> {
        self.expect(expression, self.types.get(&slot).copied(), what)?;
        self.types.extend(self.of(expression).map(|found| (slot, found)));
        Ok(())
    }

    fn slot(&self, name: &str) -> Slot {
        let key = squeezed(name);
        if self.names.affixes.contains_key(&key) { Slot::Defined(key) } else { Slot::Free(self.rule, key) }
    }

    fn of(&self, expression: &Expression) -> Option<Type> {
        match expression {
            Expression::Text(_) | Expression::Set(_) => Some(Type::String),
            Expression::Number(_) => Some(Type::Number),
            Expression::Tuple(_) => Some(Type::Tuple),
            Expression::Sum(parts) => parts.iter().find_map(|part| self.of(part)),
            Expression::Name(name) => match self.slot(name) {
                Slot::Free(_, key) if key == "nil" => Some(Type::Tuple),
                Slot::Free(_, key) if key == "empty" => Some(Type::String),
                slot => self.types.get(&slot).copied(),
            },
        }
    }

    fn expect(&mut self, expression: &Expression, wanted: Option<Type>, what: &str) -> Result<()> {
        let found = self.of(expression);
        if let Some((found, wanted)) = found.zip(wanted).filter(|(found, wanted)| found != wanted) {
            return Err(Error::new(format!(
                "`{expression}` is {}, but {what} is {}",
                found.noun(),
                wanted.noun()
            )));
        }
        match (expression, found.or(wanted)) {
            (Expression::Sum(_), Some(Type::Tuple)) => {
                Err(Error::new(format!("`+` takes strings or numbers, and `{expression}` would be a tuple")))
            }
            (Expression::Sum(parts), known) => parts
                .iter()
                .try_for_each(|part| self.expect(part, known, &format!("the rest of `{expression}`"))),
            (Expression::Tuple(parts), _) => parts.iter().try_for_each(|part| self.expect(part, None, what)),
            (Expression::Name(name), Some(known)) if let slot @ Slot::Free(..) = self.slot(name) => {
                self.types.insert(slot, known);
                Ok(())
            }
            _ => Ok(()),
        }
    }
}
