//! The values of expressions.

use std::cmp::Ordering;

use super::integers::{Operand, Rank, compared};
use super::library::rank_in_library;
use super::machine::{Host, Machine, Stop};
use super::tree::{Expression, Operation, Type};
use super::value::{Place, Root, Step, Unknown, Value};
use crate::grammar::Text;

/// The size of all but characters. That is enough to count the elements of an array.
const WORD: usize = 8;

/// How many elements one place lies after another in the same array.
fn distance(one: &Place, other: &Place) -> Option<i64> {
    let ((one, first), (other, second)) = (one.split()?, other.split()?);
    ((one.root, one.path) == (other.root, other.path)).then(|| first.wrapping_sub(second))
}

fn size(value: &Value) -> usize {
    match value {
        Value::Characters(_, length) => *length,
        Value::Array(elements, length) => length.wrapping_mul(elements.first().map_or(WORD, size)),
        _ => WORD,
    }
}

impl<'a, H: Host> Machine<'a, H> {
    pub(super) fn value(&mut self, expression: &'a Expression) -> Result<Value, Stop> {
        Ok(self.operand(expression)?.value)
    }

    pub(super) fn operand(&mut self, expression: &'a Expression) -> Result<Operand, Stop> {
        self.nested(|machine| machine.evaluate(expression))
    }

    pub(super) fn values(&mut self, expressions: &'a [Expression]) -> Result<Vec<Value>, Stop> {
        expressions.iter().map(|expression| self.value(expression)).collect()
    }

    fn evaluate(&mut self, expression: &'a Expression) -> Result<Operand, Stop> {
        Ok(match (&expression.operation, &expression.operands[..]) {
            (Operation::Integer(value), _) => Value::Integer(*value).into(),
            (Operation::Character(byte), _) => Value::Integer(byte.cast_signed().into()).into(),
            (Operation::String(bytes), _) => {
                let array = Place::constant(Value::Characters(bytes.clone(), bytes.len()));
                Value::Pointer(array.then(Step::Index(0))).into()
            }
            (Operation::Name(name), _) => self.fetch(self.named_place(name)),
            (Operation::Index, [_, _]) | (Operation::Member(_), [_]) => {
                let place = self.place(expression)?;
                self.fetch(place)
            }
            (Operation::Address, [target]) => Value::Pointer(self.place(target)?).into(),
            (Operation::Unary(sign), [operand]) => {
                let operand = self.operand(operand)?;
                match *sign {
                    "!" => self.apply("==", &operand, &Value::ZERO.into()),
                    "-" => self.apply("-", &Value::ZERO.into(), &operand),
                    _ => self.apply("^", &operand, &Value::Integer(-1).into()),
                }
            }
            (Operation::Binary(sign), operands) => self.chain(sign, operands)?,
            (Operation::Assign(sign), [target, source]) => {
                let mut operand = self.operand(source)?;
                let place = self.place(target)?;
                if let Some(sign) = sign {
                    operand = self.apply(sign, &self.fetch(place.clone()), &operand);
                }
                self.assign(&place, operand.value)
            }
            (Operation::Postfix(step), [target]) => {
                let place = self.place(target)?;
                let old = self.fetch(place.clone());
                self.assign(&place, self.apply("+", &old, &Value::Integer(*step).into()).value);
                old
            }
            (Operation::Conditional, [condition, one, other]) => {
                let chosen = if self.test(condition)? { one } else { other };
                self.operand(chosen)?
            }
            (Operation::Call(name), arguments) => self.call(name, arguments)?,
            (Operation::Method(name), [object, arguments @ ..]) => {
                Operand::new(self.method(object, name, arguments)?, rank_in_library(name))
            }
            (Operation::Cast(kind), [only]) => {
                Operand::new(self.built(kind, &[], Some(only))?, Rank::of(kind))
            }
            (Operation::Cast(Type::String), parts) => self.new_string(parts)?.into(),
            (Operation::SizeOf, [operand]) => Operand::new(self.size_of(operand)?, Some(Rank::UnsignedLong)),
            (Operation::List, parts) => Value::Array(self.values(parts)?.into(), parts.len()).into(),
            (Operation::Opaque(word), _) => Value::Unknown(Unknown::computed(word)).into(),
            (_, parts) => {
                Value::unknown_among(&self.values(parts)?).unwrap_or_else(|| Value::unknown("()")).into()
            }
        })
    }

    fn size_of(&mut self, operand: &'a Expression) -> Result<Value, Stop> {
        if matches!(operand.operation, Operation::Cast(Type::Integer { bits: 8, .. })) {
            return Ok(Value::Integer(1));
        }
        if let Operation::String(bytes) = &operand.operation {
            return Ok(bytes.len().into());
        }
        let place = self.place(operand)?;
        let is_character =
            place.split().is_some_and(|(array, _)| matches!(self.load(&array), Value::Characters(..)));
        Ok(if is_character { 1 } else { size(&self.load(&place)) }.into())
    }

    fn chain(&mut self, sign: &str, operands: &'a [Expression]) -> Result<Operand, Stop> {
        if let "&&" | "||" = sign {
            let decisive = sign == "||";
            for operand in operands {
                if self.test(operand)? == decisive {
                    return Ok(Value::from(decisive).into());
                }
            }
            return Ok(Value::from(!decisive).into());
        }
        let mut result = self.operand(&operands[0])?;
        for operand in &operands[1..] {
            let operand = self.operand(operand)?;
            result = if sign == "," { operand } else { self.apply(sign, &result, &operand) };
            if let Value::String(bytes) = &result.value {
                self.spend(bytes.len() / 64)?;
            }
        }
        Ok(result)
    }

    pub(super) fn apply(&self, sign: &str, left: &Operand, right: &Operand) -> Operand {
        let rank = Rank::common(sign, left.rank, right.rank);
        let value = self.operate(sign, rank, &left.value, &right.value);
        let is_comparison = compared(sign, Ordering::Equal).is_some();
        let is_of_integers = left.value.integer().and(right.value.integer()).is_some();
        Operand::new(value, Some(rank).filter(|_| is_of_integers && !is_comparison))
    }

    pub(super) fn operate(&self, sign: &str, rank: Rank, left: &Value, right: &Value) -> Value {
        let is_literal = |place: &Place| matches!(&place.root, Root::Constant(own) if matches!(**own, Value::Characters(..)));
        let result = match (left, right) {
            (&Value::Integer(left), &Value::Integer(right)) => rank.compute(sign, left, right),
            (Value::Unknown(_), _) | (_, Value::Unknown(_)) => Value::unknown_among([left, right]),
            (Value::String(_), _) | (_, Value::String(_)) => Some(self.of_strings(sign, left, right)),
            (Value::Pointer(place), &Value::Integer(offset))
            | (&Value::Integer(offset), Value::Pointer(place)) => match sign {
                "+" => place.clone().moved(offset).map(Value::Pointer),
                "-" => place.clone().moved(offset.wrapping_neg()).map(Value::Pointer),
                _ => compared(sign, Ordering::Greater),
            },
            (Value::Pointer(one), Value::Pointer(other)) => match distance(one, other) {
                Some(distance) => Rank::Long.compute(sign, distance, 0),
                // Only a string of C++ is ever compared with a literal.
                None if is_literal(other) => Some(self.of_strings(sign, left, right)),
                None => compared(sign, if one == other { Ordering::Equal } else { Ordering::Greater }),
            },
            _ => compared(sign, if left == right { Ordering::Equal } else { Ordering::Greater }),
        };
        result.unwrap_or_else(|| Value::unknown(sign))
    }

    fn of_strings(&self, sign: &str, left: &Value, right: &Value) -> Value {
        match (self.text_or_character(left), self.text_or_character(right)) {
            (Ok(left), Ok(right)) if sign == "+" => Value::string([left, right].concat()),
            (Ok(left), Ok(right)) => compared(sign, left.cmp(&right)).unwrap_or_else(|| Value::unknown(sign)),
            (Err(unknown), _) | (_, Err(unknown)) => unknown,
        }
    }

    fn call(&mut self, name: &'a Text, expressions: &'a [Expression]) -> Result<Operand, Stop> {
        let mut overloads = self.program.functions.get(name).into_iter().flatten();
        let fitting = overloads.clone().rfind(|own| own.parameters.len() == expressions.len());
        if let Some(function) = fitting.or(overloads.next_back()) {
            let mut arguments = Vec::new();
            for (at, expression) in expressions.iter().enumerate() {
                let is_reference = function.parameters.get(at).is_some_and(|own| own.kind == Type::Reference);
                arguments.push(if is_reference {
                    Value::Pointer(self.place(expression)?)
                } else {
                    self.value(expression)?
                });
            }
            return Ok(Operand::new(self.invoke(function, arguments)?, Rank::of(&function.result)));
        }
        if let ("min" | "max", [one, other]) = (&**name, expressions) {
            let (one, other) = (self.operand(one)?, self.operand(other)?);
            return Ok(match self.apply(if **name == *"min" { ">" } else { "<" }, &one, &other).value {
                Value::Integer(0) => one,
                Value::Integer(_) => other,
                unknown => unknown.into(),
            });
        }
        let arguments = self.values(expressions)?;
        if let Some(result) = H::call(self, name, &arguments) {
            return result.map(Operand::from);
        }
        if let Some(result) = self.call_library(name, &arguments)? {
            return Ok(Operand::new(result, rank_in_library(name)));
        }
        Ok(self.call_elsewhere(name, expressions, &arguments).into())
    }

    /// A function that is not known may write to what it gets the address of, and to a buffer that is its first argument.
    pub(super) fn call_elsewhere(
        &mut self,
        name: &Text,
        expressions: &[Expression],
        arguments: &[Value],
    ) -> Value {
        let unknown = Value::Unknown(Unknown::computed(name));
        for (at, (expression, argument)) in expressions.iter().zip(arguments).enumerate() {
            let Value::Pointer(place) = argument else { continue };
            let is_hosts = matches!(&place.root, Root::Variable(own) if self.host.variable(own).is_some());
            let buffer = place
                .split()
                .map(|(array, _)| array)
                .filter(|own| matches!(self.load(own), Value::Characters(..)));
            match buffer {
                _ if is_hosts || matches!(place.root, Root::Heap(_)) => {}
                Some(buffer) if at == 0 => self.store(&buffer, unknown.clone()),
                None if expression.operation == Operation::Address => self.store(place, unknown.clone()),
                _ => {}
            }
        }
        unknown
    }
}
