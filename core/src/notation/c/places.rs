//! Finds the place that an expression denotes, reads and writes there, and gives variables their first values.

use std::sync::Arc;

use super::integers::{Operand, Rank};
use super::library::{constant, rank_in_library};
use super::machine::{Host, Local, Machine, Stop};
use super::tree::{Expression, Operation, Type, Variable};
use super::value::{Collection, Origin, Place, Root, Step, Unknown, Value};
use crate::grammar::Text;

/// The name of a field of an object from elsewhere gets no longer than this.
const MAX_NAME: usize = 200;

impl<'a, H: Host> Machine<'a, H> {
    /// What is no variable is put in a place of its own.
    pub(super) fn place(&mut self, expression: &'a Expression) -> Result<Place, Stop> {
        self.nested(|machine| match (&expression.operation, &expression.operands[..]) {
            (Operation::Name(name), _) => Ok(machine.named_place(name)),
            (Operation::Member(field), [object]) => {
                let object = machine.place(object)?;
                let object = machine.followed(object);
                Ok(match (&object.root, machine.load(&object)) {
                    (_, Value::Unknown(Unknown { cause, origin: Origin::Object }))
                        if cause.len() < MAX_NAME =>
                    {
                        Place::new(Root::Variable(format!("{cause}.{field}").into()))
                    }
                    _ => object.then(Step::Field(field.clone())),
                })
            }
            (Operation::Index, [array, index]) => {
                let array = machine.place(array)?;
                let index = machine.value(index)?;
                Ok(machine.element(array, index))
            }
            (Operation::Method(name), [object]) if matches!(&**name, "top" | "back" | "front") => {
                let object = machine.place(object)?;
                let object = machine.followed(object);
                let last = machine.length(&object).unwrap_or(0) as i64 - 1;
                Ok(object.then(Step::Index(if **name == *"front" { 0 } else { last })))
            }
            _ => machine.value(expression).map(Place::constant),
        })
    }

    fn local(&self, name: &Text) -> Option<usize> {
        self.locals[self.frame..].iter().rposition(|local| local.name == name).map(|at| self.frame + at)
    }

    pub(super) fn named_place(&self, name: &Text) -> Place {
        match self.local(name).map(|at| (at, &self.locals[at])) {
            Some((_, local))
                if let (Type::Reference, Value::Pointer(place)) = (&local.kind, &local.value) =>
            {
                place.clone()
            }
            Some((at, _)) => Place::new(Root::Local(at)),
            None => Place::new(Root::Variable(name.clone())),
        }
    }

    /// What a place points to, if it holds a pointer or an array. So `.` and `->` need not be told apart.
    pub(super) fn followed(&self, place: Place) -> Place {
        if let Value::Pointer(target) = self.read(place.clone()) { target } else { place }
    }

    fn element(&mut self, array: Place, index: Value) -> Place {
        let unknown = |values: &[&Value]| {
            Place::constant(
                Value::unknown_among(values.iter().copied()).unwrap_or_else(|| Value::unknown("[]")),
            )
        };
        match (self.read(array.clone()), &index) {
            (Value::Container(Collection::Map, _), _) => self.entry(array, index),
            (Value::Pointer(first), &Value::Integer(index)) => {
                first.moved(index).unwrap_or_else(|| unknown(&[]))
            }
            (Value::String(_) | Value::Container(..), &Value::Integer(index)) => {
                array.then(Step::Index(index))
            }
            (Value::Unknown(Unknown { cause, origin: Origin::Object }), Value::Integer(0)) => {
                Place::new(Root::Variable(cause))
            }
            (other, _) => unknown(&[&other, &index]),
        }
    }

    fn variable(&self, name: &Text) -> Value {
        if let Some(value) = self.memory.0.get(name).cloned().or_else(|| self.host.variable(name)) {
            return value;
        }
        if let Some(value) = constant(name) {
            return Value::Integer(value);
        }
        if self.host.is_abstract() && self.program.changes(name) {
            return Value::Unknown(Unknown { cause: name.clone(), origin: Origin::Varying });
        }
        match self.program.functions.contains_key(name) {
            true => Value::Function(name.clone()),
            false => self.program.first_value(name),
        }
    }

    /// An array stays whole.
    pub(super) fn load(&self, place: &Place) -> Value {
        let gone = || Value::unknown("*");
        let value = match &place.root {
            Root::Variable(name) => self.variable(name).part(&place.path),
            Root::Local(at) => self.locals.get(*at).map_or_else(gone, |local| local.value.part(&place.path)),
            Root::Heap(at) => self.heap.get(*at).map_or_else(gone, |value| value.part(&place.path)),
            Root::Constant(value) => value.part(&place.path),
        };
        match value {
            Value::Integer(byte @ -128..0) if place.is_unsigned => Value::Integer(byte + 256),
            other => other,
        }
    }

    /// An array gives a pointer to its first element.
    pub(super) fn read(&self, place: Place) -> Value {
        match self.load(&place) {
            Value::Characters(..) | Value::Array(..) => {
                let is_unsigned =
                    place.is_unsigned || self.declared_type(&place) == Some(&Type::UNSIGNED_CHAR);
                Value::Pointer(Place { is_unsigned, ..place }.then(Step::Index(0)))
            }
            other => other,
        }
    }

    pub(super) fn fetch(&self, place: Place) -> Operand {
        let rank = match &place.root {
            Root::Variable(name) if constant(name).is_some() => rank_in_library(name),
            _ => self.declared_type(&place).and_then(Rank::of),
        };
        Operand::new(self.read(place), rank)
    }

    /// For an array, that of its elements. Those of containers have none.
    fn declared_type(&self, place: &Place) -> Option<&Type> {
        let mut kind = match &place.root {
            Root::Variable(name) => &self.program.variables.get(name)?.0,
            Root::Local(at) => &self.locals.get(*at)?.kind,
            Root::Heap(_) | Root::Constant(_) => return None,
        };
        for step in &place.path {
            kind = match (kind, step) {
                (Type::Named(record), Step::Field(name)) => {
                    &self.program.records.get(record)?.iter().find(|field| field.name == *name)?.kind
                }
                (Type::String | Type::Sequence | Type::Set | Type::Map, _) | (_, Step::Field(_)) => {
                    return None;
                }
                (_, Step::Index(_)) => kind,
            };
        }
        Some(kind)
    }

    pub(super) fn store(&mut self, place: &Place, value: Value) {
        let value = value.bounded(place.path.len());
        let whole = match &place.root {
            Root::Variable(name) => {
                let old = self.variable(name);
                Some(Arc::make_mut(&mut self.memory.0).entry(name.clone()).or_insert(old))
            }
            Root::Local(at) => self.locals.get_mut(*at).map(|local| &mut local.value),
            Root::Heap(at) => self.heap.get_mut(*at),
            Root::Constant(_) => None,
        };
        if let Some(whole) = whole {
            whole.set_part(&place.path, value);
        }
    }

    /// Stores a value as the type of the place has it, and gives that.
    pub(super) fn assign(&mut self, place: &Place, value: Value) -> Operand {
        let is_string = matches!(self.load(place), Value::String(_));
        let kind = if is_string { Some(&Type::String) } else { self.declared_type(place) };
        let rank = kind.and_then(Rank::of);
        let value = kind.map_or(value.clone(), |kind| self.converted(value, kind));
        self.store(place, value.clone());
        Operand::new(value, rank)
    }

    pub fn set_variable(&mut self, name: &str, value: Value) {
        self.store(&Place::new(Root::Variable(name.into())), value);
    }

    pub(super) fn converted(&self, value: Value, kind: &Type) -> Value {
        match (kind, &value) {
            (Type::String, Value::Pointer(_) | Value::Integer(_)) => self
                .text_or_character(&value)
                .map_or_else(|unknown| unknown, |bytes| Value::String(bytes.into())),
            _ => value.narrowed(kind),
        }
    }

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

    /// Leaves in the memory what is to outlast the run, in a form that needs neither the heap nor the host.
    pub(super) fn settle_memory(&mut self) {
        // No other run has it, if this one has written to it.
        if Arc::get_mut(&mut self.memory.0).is_none() {
            return;
        }
        let mut settled = std::collections::BTreeMap::new();
        for (name, value) in self.memory.0.iter() {
            let is_own = self.program.variables.contains_key(name) || self.program.changes(name);
            if is_own
                && !self.program.is_volatile(name)
                && self.host.variable(name).is_none()
                && constant(name).is_none()
            {
                let value = self.lasting(value);
                if self.host.is_abstract() || value != self.program.first_value(name) {
                    settled.insert(name.clone(), value);
                }
            }
        }
        self.memory.0 = settled.into();
    }

    fn lasting(&self, value: &Value) -> Value {
        let all =
            |elements: &[Value]| Arc::new(elements.iter().map(|element| self.lasting(element)).collect());
        match value {
            Value::Pointer(Place { root: Root::Constant(_), .. }) => value.clone(),
            Value::Pointer(Place { root: Root::Variable(name), .. })
                if self.host.variable(name).is_none() =>
            {
                value.clone()
            }
            Value::Pointer(_) => match self.text(value) {
                Ok(bytes) => Value::Pointer(Place::constant(Value::characters(bytes)).then(Step::Index(0))),
                Err(unknown) => unknown,
            },
            Value::Array(elements, length) => Value::Array(all(elements), *length),
            Value::Container(kind, elements) => Value::Container(*kind, all(elements)),
            Value::Record(fields) => Value::Record(Arc::new(
                fields.iter().map(|(name, field)| (name.clone(), self.lasting(field))).collect(),
            )),
            _ => value.clone(),
        }
    }
}
