//! Gives variables their first values.

use std::sync::Arc;

use super::integers::{Operand, Rank};
use super::machine::{Host, Local, Machine, Stop};
use super::tree::{Expression, Operation, Type, Variable};
use super::value::{Collection, Origin, Unknown, Value};

impl<'a, H: Host> Machine<'a, H> {
    /// `auto` stands for the type of its value.
    pub(super) fn declare(&mut self, variable: &'a Variable) -> Result<(), Stop> {
        let mut local = Local::new(variable, Value::ZERO);
        match (&variable.kind, &variable.value) {
            (Type::Named(name), Some(given))
                if **name == *"auto"
                    && !matches!(given.operation, Operation::List | Operation::Cast(Type::Named(_))) =>
            {
                let Operand { value, rank } = self.operand(given)?;
                if let Rank::Unsigned | Rank::UnsignedLong = rank
                    && value.integer().is_some()
                {
                    local.kind = rank.kind();
                }
                local.value = value.bounded(0);
            }
            _ => local.value = self.first_value(variable)?,
        }
        self.locals.push(local);
        Ok(())
    }

    pub(super) fn first_value(&mut self, variable: &'a Variable) -> Result<Value, Stop> {
        let value = match (&variable.kind, &variable.value) {
            (Type::Reference, Some(value)) => Value::Pointer(self.place(value)?),
            (kind, value) => self.built(kind, &variable.lengths, value.as_ref())?,
        };
        // An object of a class that is not known is one object all the same.
        Ok(match value {
            Value::Unknown(Unknown { cause, .. }) if cause.is_empty() => {
                Value::Unknown(Unknown { cause: variable.name.clone(), origin: Origin::Object })
            }
            other => other.bounded(0),
        })
    }

    /// A value of a type, or of an array of that, from what initialises it.
    pub(super) fn built(
        &mut self,
        kind: &'a Type,
        lengths: &'a [Option<Expression>],
        given: Option<&'a Expression>,
    ) -> Result<Value, Stop> {
        self.nested(|machine| {
            let listed = given.filter(|own| own.operation == Operation::List).map(|list| &list.operands[..]);
            let parts = listed.unwrap_or_default();
            match (kind, given) {
                _ if !lengths.is_empty() => machine.array(kind, lengths, given),
                (Type::Union, _) => Ok(Value::ZERO.narrowed(kind)),
                (_, Some(single)) if listed.is_none() => {
                    let value = machine.value(single)?;
                    Ok(machine.converted(value, kind))
                }
                (Type::Named(name), _) if let Some(fields) = machine.program.records.get(name) => {
                    machine.record(fields, parts)
                }
                (Type::Sequence, _) => machine.container(Collection::Sequence, parts),
                (Type::Set, _) => machine.container(Collection::Set, parts),
                (Type::Map, _) => machine.container(Collection::Map, parts),
                (Type::String, _) => machine.new_string(parts),
                (Type::Named(_), _) if parts.len() != 1 => Ok(Value::unknown("")),
                _ => parts.first().map_or(Ok(Value::ZERO), |only| machine.built(kind, &[], Some(only))),
            }
        })
    }

    fn array(
        &mut self,
        kind: &'a Type,
        lengths: &'a [Option<Expression>],
        given: Option<&'a Expression>,
    ) -> Result<Value, Stop> {
        let declared = lengths[0].as_ref().map(|length| self.value(length)).transpose()?;
        let declared = declared.and_then(|length| usize::try_from(length.integer()?).ok());
        let has_characters = matches!(kind, Type::Integer { bits: 8, .. }) && lengths.len() == 1;
        let parts = match given {
            Some(Expression { operation: Operation::String(bytes), .. }) if has_characters => {
                return Ok(Value::Characters(bytes.clone(), declared.unwrap_or(bytes.len())));
            }
            None if has_characters => {
                return Ok(Value::Characters(Arc::default(), declared.unwrap_or(1 << 12)));
            }
            given => given.map_or(&[][..], |list| &list.operands),
        };
        let (mut elements, mut rest) = (Vec::new(), parts);
        while let Some(first) = rest.first() {
            // The braces around each struct may be left out.
            let fields = if let Type::Named(name) = kind { self.program.records.get(name) } else { None };
            let bare = fields
                .filter(|own| own.len() > 1 && lengths.len() == 1 && first.operation != Operation::List);
            let count = bare.map_or(1, |fields| fields.len().min(rest.len()));
            elements.push(match bare {
                Some(fields) => self.record(fields, &rest[..count])?,
                None => self.built(kind, &lengths[1..], Some(first))?,
            });
            rest = &rest[count..];
        }
        let length = declared.unwrap_or(elements.len());
        Ok(Value::Array(elements.into(), length))
    }

    fn record(&mut self, fields: &'a [Variable], parts: &'a [Expression]) -> Result<Value, Stop> {
        let mut given: Vec<Option<&Expression>> = fields.iter().map(|field| field.value.as_ref()).collect();
        for (at, part) in parts.iter().enumerate() {
            let (at, value) = match (&part.operation, &part.operands[..]) {
                (Operation::Assign(None), [field, value])
                    if let Operation::Member(name) = &field.operation =>
                {
                    (fields.iter().position(|own| own.name == *name).unwrap_or(fields.len()), value)
                }
                _ => (at, part),
            };
            if let Some(slot) = given.get_mut(at) {
                *slot = Some(value);
            }
        }
        let mut values = Vec::new();
        for (field, given) in fields.iter().zip(given) {
            let value = match self.built(&field.kind, &field.lengths, given)? {
                Value::Unknown(Unknown { cause, .. }) if cause.is_empty() => Value::ZERO,
                other => other,
            };
            values.push((field.name.clone(), value));
        }
        Ok(Value::Record(values.into()))
    }
}
