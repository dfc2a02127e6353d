//! The strings and containers of C++. A container is a list, whatever its kind.

use std::sync::Arc;

use super::integers::Rank;
use super::machine::{Host, Machine, Stop};
use super::tree::Expression;
use super::value::{Collection, Place, Step, Value};
use crate::grammar::Text;

/// A longer string is not followed.
const MAX_BYTES: usize = 1 << 24;

/// Whether a method of this name changes a string or a container.
pub fn changes_object(method: &str) -> bool {
    let adds = matches!(method, "push" | "push_back" | "emplace" | "emplace_back" | "insert" | "append");
    adds || matches!(
        method,
        "pop"
            | "pop_back"
            | "clear"
            | "assign"
            | "erase"
            | "resize"
            | "swap"
            | "replace"
            | "push_front"
            | "pop_front"
    )
}

fn pair(key: Value, value: Value) -> Value {
    Value::Record(Arc::new(vec![("first".into(), key), ("second".into(), value)]))
}

impl Value {
    pub(super) fn string(bytes: Vec<u8>) -> Self {
        if bytes.len() > MAX_BYTES { Self::unknown("string") } else { Self::String(bytes.into()) }
    }
}

impl<'a, H: Host> Machine<'a, H> {
    pub(super) fn new_string(&mut self, parts: &'a [Expression]) -> Result<Value, Stop> {
        let parts = self.values(parts)?;
        Ok(self.string_of(&parts).map_or_else(|unknown| unknown, Value::string))
    }

    /// From the arguments of a constructor, or of `append`.
    fn string_of(&self, parts: &[Value]) -> Result<Vec<u8>, Value> {
        match parts {
            [] => Ok(Vec::new()),
            [only] => self.text_or_character(only),
            &[Value::Integer(count @ 0..4096), Value::Integer(byte)] => Ok(vec![byte as u8; count as usize]),
            [first, last @ Value::Pointer(_)] => {
                self.block_of(first, &self.operate("-", Rank::Long, last, first))
            }
            [first, length] => self.block_of(first, length),
            _ => Err(Value::unknown("string")),
        }
    }

    pub(super) fn container(&mut self, kind: Collection, parts: &'a [Expression]) -> Result<Value, Stop> {
        let elements = self.values(parts)?.into_iter().map(|element| self.as_element(kind, element));
        Ok(Value::Container(kind, Arc::new(elements.collect())))
    }

    /// A container has strings of its own, and a map has pairs.
    fn as_element(&self, kind: Collection, value: Value) -> Value {
        match (kind, &value) {
            (Collection::Map, Value::Array(parts, 2)) => {
                pair(self.as_element(Collection::Set, parts[0].clone()), parts[1].clone())
            }
            (_, Value::Pointer(_)) => self.text(&value).map_or(value, Value::string),
            _ => value,
        }
    }

    pub(super) fn length(&self, place: &Place) -> Option<usize> {
        match self.load(place) {
            Value::String(bytes) => Some(bytes.len()),
            Value::Container(_, elements) => Some(elements.len()),
            _ => None,
        }
    }

    /// Where a key is among the elements, or else their number. The error is an unknown value.
    fn position(&self, kind: Collection, elements: &[Value], key: &Value) -> Result<usize, Value> {
        let key = self.as_element(Collection::Set, key.clone());
        for (at, element) in elements.iter().enumerate() {
            let own = match (kind, element) {
                (Collection::Map, Value::Record(pair)) => &pair[0].1,
                _ => element,
            };
            if let Some(unknown) = Value::unknown_among([own, &key]) {
                return Err(unknown);
            }
            if *own == key {
                return Ok(at);
            }
        }
        Value::unknown_among([&key]).map_or(Ok(elements.len()), Err)
    }

    /// The place of the value for a key in a map, which gets the key if it lacks that.
    pub(super) fn entry(&mut self, map: Place, key: Value) -> Place {
        let Value::Container(kind, elements) = self.load(&map) else { return map };
        match self.position(kind, &elements, &key) {
            Ok(at) => {
                let place = map.then(Step::Index(at as i64));
                if at == elements.len() {
                    self.store(&place, pair(self.as_element(Collection::Set, key), Value::ZERO));
                }
                place.then(Step::Field("second".into()))
            }
            Err(unknown) => Place::constant(unknown),
        }
    }

    pub(super) fn method(
        &mut self,
        object: &'a Expression,
        name: &'a Text,
        expressions: &'a [Expression],
    ) -> Result<Value, Stop> {
        let place = self.place(object)?;
        // A parameter that is declared as a string may have been given a pointer to characters.
        let (place, value) = match self.read(place.clone()) {
            pointer @ Value::Pointer(_) if let Ok(text) = self.text(&pointer) => {
                (Place::constant(Value::string(text.clone())), Value::string(text))
            }
            Value::Pointer(target) => (target.clone(), self.load(&target)),
            value => (place, value),
        };
        let arguments = self.values(expressions)?;
        let Some(length) = self.length(&place) else {
            let result = self.call_elsewhere(name, expressions, &arguments);
            return Ok(
                if let Value::Unknown(own) = &value
                    && (own.is_varying() || changes_object(name))
                {
                    own.derived()
                } else {
                    result
                },
            );
        };
        self.spend(length / 256)?;
        let at = |index: usize| place.clone().then(Step::Index(index as i64));
        let result = match (&**name, &arguments[..], value) {
            ("size" | "length", ..) => Ok(length.into()),
            ("empty", ..) => Ok((length == 0).into()),
            ("begin" | "cbegin" | "c_str" | "data", ..) => Ok(Value::Pointer(at(0))),
            ("end" | "cend", ..) => Ok(Value::Pointer(at(length))),
            ("front", ..) => Ok(self.load(&at(0))),
            ("back" | "top", ..) => Ok(self.load(&at(length.wrapping_sub(1)))),
            ("reserve", ..) => Ok(Value::ZERO),
            ("at", [key], Value::Container(Collection::Map, _)) => {
                let entry = self.entry(place.clone(), key.clone());
                Ok(self.load(&entry))
            }
            ("at", &[Value::Integer(index)], _) => Ok(self.load(&at(index as usize))),
            (_, _, Value::String(bytes)) => self.string_method(&place, &bytes, name, &arguments),
            (_, _, Value::Container(kind, elements)) => {
                self.container_method(&place, (kind, &elements), name, &arguments)
            }
            _ => Err(Value::ZERO),
        };
        Ok(result.unwrap_or_else(|unknown| {
            let unknown = Value::unknown_among([&unknown].into_iter().chain(&arguments))
                .unwrap_or_else(|| Value::unknown(name));
            if changes_object(name) {
                self.store(&place, unknown.clone());
            }
            unknown
        }))
    }

    fn string_method(
        &mut self,
        place: &Place,
        bytes: &[u8],
        name: &str,
        arguments: &[Value],
    ) -> Result<Value, Value> {
        let offset = |found: Option<usize>| Value::Integer(found.map_or(-1, |at| at as i64));
        let changed = match (name, arguments) {
            ("compare", [other]) => return Ok(Value::Integer(bytes.cmp(&self.text(other)?) as i64)),
            ("find", [part]) => {
                return Ok(offset(memchr::memmem::find(bytes, &self.text_or_character(part)?)));
            }
            ("rfind", [part]) => {
                return Ok(offset(memchr::memmem::rfind(bytes, &self.text_or_character(part)?)));
            }
            ("starts_with", [part]) => return Ok(bytes.starts_with(&self.text_or_character(part)?).into()),
            ("ends_with", [part]) => return Ok(bytes.ends_with(&self.text_or_character(part)?).into()),
            ("substr", [Value::Integer(first), most @ ..]) => {
                let most = most.first().map_or(Some(-1), Value::integer).ok_or(Value::ZERO)?;
                return Ok(Value::string(
                    bytes.iter().skip(*first as usize).take(most as usize).copied().collect(),
                ));
            }
            ("clear", []) => Vec::new(),
            ("pop_back", []) => bytes[..bytes.len().saturating_sub(1)].to_vec(),
            ("assign", _) => self.string_of(arguments)?,
            ("append" | "push_back", _) => [bytes, &self.string_of(arguments)?].concat(),
            _ => return Err(Value::ZERO),
        };
        self.store(place, Value::string(changed));
        Ok(Value::ZERO)
    }

    fn container_method(
        &mut self,
        place: &Place,
        (kind, elements): (Collection, &[Value]),
        name: &str,
        arguments: &[Value],
    ) -> Result<Value, Value> {
        let changed = match (name, arguments) {
            ("find", [key]) => {
                return Ok(Value::Pointer(
                    place.clone().then(Step::Index(self.position(kind, elements, key)? as i64)),
                ));
            }
            ("count" | "contains", [key]) => {
                return Ok((self.position(kind, elements, key)? < elements.len()).into());
            }
            ("clear", []) => Vec::new(),
            ("pop" | "pop_back", []) => elements[..elements.len().saturating_sub(1)].to_vec(),
            ("push" | "push_back" | "emplace" | "emplace_back" | "insert", [element]) => {
                [elements, &[self.as_element(kind, element.clone())]].concat()
            }
            ("emplace", [_, _]) if kind == Collection::Map => {
                [elements, &[self.as_element(kind, Value::Array(arguments.to_vec().into(), 2))]].concat()
            }
            _ => return Err(Value::ZERO),
        };
        self.store(place, Value::Container(kind, changed.into()));
        Ok(Value::ZERO)
    }
}
