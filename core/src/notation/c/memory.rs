//! A program's definitions, ready to be evaluated, and what its variables hold between two runs.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::machine::{Machine, NoHost};
use super::paths::Exploration;
use super::tree::{Definition, Expression, Function, Statement, Type, Variable};
use super::value::{Origin, Unknown, Value};
use crate::grammar::Text;

/// For the value of one variable, which may be a large table.
const INITIAL_STEPS: usize = 5_000_000;

#[derive(Debug, Default)]
pub struct Program {
    /// By name, since C++ has overloads.
    pub(super) functions: FxHashMap<Text, Vec<Function>>,
    pub(super) records: FxHashMap<Text, Vec<Variable>>,
    /// Each with its first value.
    pub(super) variables: FxHashMap<Text, (Type, Value)>,
    /// The variables and fields that the code may change, and no other code does.
    changing: FxHashSet<Text>,
    volatile: FxHashSet<Text>,
}

/// The variables that differ from their first values. A field of an object that is defined elsewhere counts as a variable
/// with a name such as `driver.depth`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Memory(pub(super) Arc<BTreeMap<Text, Value>>);

impl Program {
    /// `actions` are all the statements that it will be asked to run.
    pub fn new<'a>(definitions: &'a [Definition], actions: impl IntoIterator<Item = &'a Statement>) -> Self {
        let (mut program, mut bodies) = (Self::default(), Vec::from_iter(actions));
        for definition in definitions {
            match definition {
                Definition::Function(function) => {
                    bodies.push(&function.body);
                    program.functions.entry(function.name.clone()).or_default().push(function.clone());
                }
                Definition::Record(name, fields) => {
                    drop(program.records.insert(name.clone(), fields.clone()))
                }
                Definition::Volatile(name) => drop(program.volatile.insert(name.clone())),
                Definition::Variable(_) => {}
            }
        }
        for body in bodies {
            body.visit_expressions(&mut |part| {
                program.changing.extend(part.written().map(|own| own.name().clone()))
            });
        }
        for definition in definitions {
            let Definition::Variable(variable) = definition else { continue };
            let mut exploration = Exploration::new(INITIAL_STEPS);
            let value =
                Machine::new(&program, Memory::default(), NoHost, &mut exploration).first_value(variable);
            let value = value.ok().filter(|_| !exploration.has_forked());
            let value = value.unwrap_or_else(|| Value::Unknown(Unknown::computed(&variable.name)));
            // Nothing but a pointer to it need show that a buffer is written.
            if variable.value.is_none() && !variable.lengths.is_empty() {
                program.changing.insert(variable.name.clone());
            }
            program.variables.insert(variable.name.clone(), (variable.kind.clone(), value));
        }
        program
    }

    /// The value of an expression that needs no variables.
    pub fn constant(&self, expression: &Expression) -> Option<i64> {
        let mut exploration = Exploration::new(INITIAL_STEPS);
        Machine::new(self, Memory::default(), NoHost, &mut exploration).value(expression).ok()?.integer()
    }

    /// Whether a variable may have another value in a later run, because of what the program itself does.
    pub fn changes(&self, variable: &str) -> bool {
        self.changing.contains(last_name(variable)) && !self.is_volatile(variable)
    }

    pub(super) fn is_volatile(&self, variable: &str) -> bool {
        variable.split('.').any(|part| self.volatile.contains(part))
    }

    pub(super) fn first_value(&self, variable: &Text) -> Value {
        match self.variables.get(variable) {
            Some((_, value)) => value.clone(),
            None => Value::Unknown(Unknown { cause: variable.clone(), origin: Origin::Object }),
        }
    }

    /// A memory in which all is unknown that differs between two.
    pub fn join(&self, one: &Memory, other: &Memory) -> Memory {
        let value =
            |memory: &Memory, name| memory.0.get(name).cloned().unwrap_or_else(|| self.first_value(name));
        let mut joined = BTreeMap::new();
        for name in one.0.keys().chain(other.0.keys()) {
            let own = value(one, name);
            let own = if own == value(other, name) { own } else { Value::Unknown(Unknown::computed(name)) };
            joined.insert(name.clone(), own);
        }
        Memory(joined.into())
    }
}

fn last_name(variable: &str) -> &str {
    variable.rsplit('.').next().unwrap_or(variable)
}

impl Memory {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}
