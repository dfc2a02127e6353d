//! The values of expressions. All integers are computed in 64 bits, and narrowed where they are stored or cast.

use std::cmp::Ordering;

use super::machine::{Host, Machine, Stop};
use super::tree::{Expression, Operation, Type};
use super::value::{Place, Root, Step, Unknown, Value};
use crate::grammar::Text;

/// The size of all but characters. That is enough to count the elements of an array.
const WORD: usize = 8;

fn compared(sign: &str, order: Ordering) -> Option<Value> {
    let holds = match sign {
        "==" => order.is_eq(),
        "!=" => order.is_ne(),
        "<" => order.is_lt(),
        ">" => order.is_gt(),
        "<=" => order.is_le(),
        ">=" => order.is_ge(),
        _ => return None,
    };
    Some(holds.into())
}

fn arithmetic(sign: &str, left: i64, right: i64) -> Option<Value> {
    Some(Value::Integer(match sign {
        "+" => left.wrapping_add(right),
        "-" => left.wrapping_sub(right),
        "*" => left.wrapping_mul(right),
        "/" => left.checked_div(right)?,
        "%" => left.checked_rem(right)?,
        "&" => left & right,
        "|" => left | right,
        "^" => left ^ right,
        "<<" => left.wrapping_shl(right as u32),
        ">>" => left.wrapping_shr(right as u32),
        _ => return compared(sign, left.cmp(&right)),
    }))
}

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
        self.nested(|machine| machine.evaluate(expression))
    }

    pub(super) fn values(&mut self, expressions: &'a [Expression]) -> Result<Vec<Value>, Stop> {
        expressions.iter().map(|expression| self.value(expression)).collect()
    }

    fn evaluate(&mut self, expression: &'a Expression) -> Result<Value, Stop> {
        Ok(match (&expression.operation, &expression.operands[..]) {
            (Operation::Integer(value), _) => Value::Integer(*value),
            (Operation::Character(byte), _) => Value::Integer(byte.cast_signed().into()),
            (Operation::String(bytes), _) => Value::Pointer(
                Place::constant(Value::Characters(bytes.clone(), bytes.len())).then(Step::Index(0)),
            ),
            (Operation::Name(name), _) => self.read(self.named_place(name)),
            (Operation::Index, [_, _]) | (Operation::Member(_), [_]) => {
                let place = self.place(expression)?;
                self.read(place)
            }
            (Operation::Address, [target]) => Value::Pointer(self.place(target)?),
            (Operation::Unary(sign), [operand]) => {
                let value = self.value(operand)?;
                match *sign {
                    "!" => self.operate("==", &value, &Value::ZERO),
                    "-" => self.operate("-", &Value::ZERO, &value),
                    _ => self.operate("^", &value, &Value::Integer(-1)),
                }
            }
            (Operation::Binary(sign), operands) => self.chain(sign, operands)?,
            (Operation::Assign(sign), [target, source]) => {
                let value = self.value(source)?;
                let place = self.place(target)?;
                let value = sign.map_or(value.clone(), |sign| self.operate(sign, &self.load(&place), &value));
                self.assign(&place, value)
            }
            (Operation::Postfix(step), [target]) => {
                let place = self.place(target)?;
                let old = self.load(&place);
                self.assign(&place, self.operate("+", &old, &Value::Integer(*step)));
                old
            }
            (Operation::Conditional, [condition, one, other]) => {
                let chosen = if self.test(condition)? { one } else { other };
                self.value(chosen)?
            }
            (Operation::Call(name), arguments) => self.call(name, arguments)?,
            (Operation::Method(name), [object, arguments @ ..]) => self.method(object, name, arguments)?,
            (Operation::Cast(kind), [only]) => self.built(kind, &[], Some(only))?,
            (Operation::Cast(Type::String), parts) => self.new_string(parts)?,
            (Operation::SizeOf, [operand]) => self.size_of(operand)?,
            (Operation::List, parts) => Value::Array(self.values(parts)?.into(), parts.len()),
            (Operation::Opaque(word), _) => Value::Unknown(Unknown::computed(word)),
            (_, parts) => Value::unknown_among(&self.values(parts)?).unwrap_or_else(|| Value::unknown("()")),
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

    fn chain(&mut self, sign: &str, operands: &'a [Expression]) -> Result<Value, Stop> {
        if let "&&" | "||" = sign {
            let decisive = sign == "||";
            for operand in operands {
                if self.test(operand)? == decisive {
                    return Ok(decisive.into());
                }
            }
            return Ok((!decisive).into());
        }
        let mut result = self.value(&operands[0])?;
        for operand in &operands[1..] {
            let value = self.value(operand)?;
            result = if sign == "," { value } else { self.operate(sign, &result, &value) };
            if let Value::String(bytes) = &result {
                self.spend(bytes.len() / 64)?;
            }
        }
        Ok(result)
    }

    pub(super) fn operate(&self, sign: &str, left: &Value, right: &Value) -> Value {
        let is_literal = |place: &Place| matches!(&place.root, Root::Constant(own) if matches!(**own, Value::Characters(..)));
        let result = match (left, right) {
            (&Value::Integer(left), &Value::Integer(right)) => arithmetic(sign, left, right),
            (Value::Unknown(_), _) | (_, Value::Unknown(_)) => Value::unknown_among([left, right]),
            (Value::String(_), _) | (_, Value::String(_)) => Some(self.of_strings(sign, left, right)),
            (Value::Pointer(place), &Value::Integer(offset))
            | (&Value::Integer(offset), Value::Pointer(place)) => match sign {
                "+" => place.clone().moved(offset).map(Value::Pointer),
                "-" => place.clone().moved(offset.wrapping_neg()).map(Value::Pointer),
                _ => compared(sign, Ordering::Greater),
            },
            (Value::Pointer(one), Value::Pointer(other)) => match distance(one, other) {
                Some(distance) => arithmetic(sign, distance, 0),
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

    fn call(&mut self, name: &'a Text, expressions: &'a [Expression]) -> Result<Value, Stop> {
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
            return self.invoke(function, arguments);
        }
        let arguments = self.values(expressions)?;
        if let Some(result) = H::call(self, name, &arguments) {
            return result;
        }
        if let Some(result) = self.call_library(name, &arguments)? {
            return Ok(result);
        }
        Ok(self.call_elsewhere(name, expressions, &arguments))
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
