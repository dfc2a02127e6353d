//! Finds the place that an expression denotes, and reads and writes there.

use std::sync::Arc;

use super::integers::{Operand, Rank};
use super::library::{constant, rank_in_library};
use super::machine::{Host, Machine, Stop};
use super::tree::{Expression, Operation, Type};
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
