//! The evaluator of statements. It goes one way through some code, and asks its exploration which wherever a value is
//! not known.

use std::hash::Hash;

use super::memory::{Memory, Program};
use super::paths::{Exploration, Path};
use super::tree::{Expression, Function, Loop, Operation, Statement, Type, Variable};
use super::value::{Step, Unknown, Value};
use crate::grammar::Text;
use crate::support::fingerprint;

/// How deep statements, expressions and calls may nest together.
const MAX_DEPTH: usize = 300;

/// Why a way does not come to the end of its code.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stop {
    /// The code reports an error, in these words.
    Failed(Text),
    /// The host has ended it.
    Left,
    /// It depends on what only a text would tell.
    Varies,
    /// Another way goes on in its place.
    Dropped,
    OutOfSteps,
}

/// The variables and functions that the code's surroundings give it. Each way has a copy of its own.
pub trait Host: Clone + Hash {
    /// Whether the code is run for all texts at once, so that what a text can change is not known.
    fn is_abstract(&self) -> bool {
        false
    }

    /// The value of one of its variables, unless the code has stored another.
    fn variable(&self, name: &str) -> Option<Value>;

    /// `None` unless the function is one of its own.
    fn call(machine: &mut Machine<'_, Self>, name: &str, arguments: &[Value]) -> Option<Result<Value, Stop>>;
}

#[derive(Clone, Hash)]
pub(super) struct NoHost;

impl Host for NoHost {
    fn variable(&self, _: &str) -> Option<Value> {
        None
    }

    fn call(_: &mut Machine<'_, Self>, _: &str, _: &[Value]) -> Option<Result<Value, Stop>> {
        None
    }
}

pub(super) struct Local<'a> {
    pub name: &'a Text,
    pub kind: Type,
    pub value: Value,
}

impl<'a> Local<'a> {
    pub fn new(variable: &'a Variable, value: Value) -> Self {
        Self { name: &variable.name, kind: variable.kind.clone(), value }
    }
}

/// How a statement ends.
enum Flow<'a> {
    Onward,
    Break,
    Continue,
    Goto(&'a Text),
    Return(Option<Value>),
}

pub struct Machine<'a, H> {
    pub host: H,
    pub(super) program: &'a Program,
    pub(super) memory: Memory,
    /// Those of all the calls that are under way, and where those of the innermost begin.
    pub(super) locals: Vec<Local<'a>>,
    pub(super) frame: usize,
    pub(super) heap: Vec<Value>,
    exploration: &'a mut Exploration,
    guesses: Vec<Text>,
    depth: usize,
    /// The label of a `goto`. No statement is run until that is reached.
    sought: Option<&'a Text>,
}

impl<'a, H: Host> Machine<'a, H> {
    pub(super) fn new(
        program: &'a Program,
        memory: Memory,
        host: H,
        exploration: &'a mut Exploration,
    ) -> Self {
        let (locals, heap, guesses) = Default::default();
        Self { host, program, memory, locals, frame: 0, heap, exploration, guesses, depth: 0, sought: None }
    }

    pub(super) fn run(mut self, body: &'a Statement) -> Path<H> {
        let result = self.execute(body).map(|flow| if let Flow::Return(value) = flow { value } else { None });
        self.settle_memory();
        Path { host: self.host, memory: self.memory, result, guesses: self.guesses }
    }

    /// One of so many ways, since a value is not known.
    pub fn choose(&mut self, unknown: &Unknown, count: usize) -> Result<usize, Stop> {
        if unknown.is_varying() {
            return Err(Stop::Varies);
        }
        if !self.guesses.contains(&unknown.cause) {
            self.guesses.push(unknown.cause.clone());
        }
        self.exploration.choose(count)
    }

    /// Gives the code more steps, since it has got further in its input.
    pub fn allow(&mut self, steps: usize) {
        if !self.exploration.has_forked() {
            self.exploration.steps_left += steps;
        }
    }

    pub(super) fn spend(&mut self, steps: usize) -> Result<(), Stop> {
        self.exploration.steps_left =
            self.exploration.steps_left.checked_sub(steps).ok_or(Stop::OutOfSteps)?;
        Ok(())
    }

    /// Takes a step that lies within another.
    pub(super) fn nested<T>(&mut self, step: impl FnOnce(&mut Self) -> Result<T, Stop>) -> Result<T, Stop> {
        self.spend(1)?;
        if self.depth == MAX_DEPTH {
            return Err(Stop::OutOfSteps);
        }
        self.depth += 1;
        let result = step(self);
        self.depth -= 1;
        result
    }

    fn execute(&mut self, statement: &'a Statement) -> Result<Flow<'a>, Stop> {
        if self.sought.is_some_and(|label| !statement.has_label(label)) {
            if let Statement::Declare(variable) = statement {
                self.locals.push(Local::new(variable, Value::ZERO));
            }
            return Ok(Flow::Onward);
        }
        self.nested(|machine| {
            match statement {
                Statement::Expression(expression) => drop(machine.value(expression)?),
                Statement::Declare(variable) => machine.declare(variable)?,
                Statement::Label(_) => machine.sought = None,
                Statement::Case(_) => {}
                Statement::Block(parts) => return machine.block(parts, 0),
                Statement::If(arms, otherwise) => return machine.conditional(arms, otherwise),
                Statement::Loop(own) => return machine.repeat(own),
                Statement::Each(variable, container, body) => return machine.each(variable, container, body),
                Statement::Switch(value, parts) => return machine.switch(value, parts),
                Statement::Goto(label) => return Ok(Flow::Goto(label)),
                Statement::Break => return Ok(Flow::Break),
                Statement::Continue => return Ok(Flow::Continue),
                Statement::Return(None) => return Ok(Flow::Return(None)),
                Statement::Return(Some(value)) => return Ok(Flow::Return(Some(machine.value(value)?))),
                Statement::Fail(words) => return Err(Stop::Failed(words.clone())),
            }
            Ok(Flow::Onward)
        })
    }

    /// From one of its statements on.
    fn block(&mut self, parts: &'a [Statement], mut next: usize) -> Result<Flow<'a>, Stop> {
        let outer = self.locals.len();
        let flow = loop {
            let Some(part) = parts.get(next) else { break Flow::Onward };
            next = match self.execute(part)? {
                Flow::Onward => next + 1,
                Flow::Goto(label) if let Some(at) = parts.iter().position(|own| own.has_label(label)) => {
                    self.spend(parts.len())?;
                    self.sought = Some(label);
                    if at > next { next + 1 } else { at }
                }
                other => break other,
            };
        };
        self.locals.truncate(outer);
        Ok(flow)
    }

    fn conditional(
        &mut self,
        arms: &'a [(Expression, Statement)],
        otherwise: &'a Statement,
    ) -> Result<Flow<'a>, Stop> {
        for (condition, arm) in arms {
            let is_taken = match self.sought {
                Some(label) => arm.has_label(label),
                None => self.test(condition)?,
            };
            if is_taken {
                return self.execute(arm);
            }
        }
        self.execute(otherwise)
    }

    fn repeat(&mut self, own: &'a Loop) -> Result<Flow<'a>, Stop> {
        let mut needs_no_test = own.tests_last || self.sought.is_some();
        let mut progress = self.exploration.progress();
        while std::mem::take(&mut needs_no_test) || self.test(&own.condition)? {
            match self.execute(&own.body)? {
                Flow::Onward | Flow::Continue => self.execute(&own.step)?,
                Flow::Break => break,
                other => return Ok(other),
            };
            // A round that has guessed may end as an earlier one did, and then has nothing new to show.
            if std::mem::replace(&mut progress, self.exploration.progress()) != progress {
                let locals: Vec<&Value> = self.locals.iter().map(|local| &local.value).collect();
                let state = (std::ptr::from_ref(own), &self.host, &self.memory, locals, &self.heap);
                if !self.exploration.visit(fingerprint(state)) {
                    return Err(Stop::Dropped);
                }
            }
        }
        Ok(Flow::Onward)
    }

    fn each(
        &mut self,
        variable: &'a Variable,
        container: &'a Expression,
        body: &'a Statement,
    ) -> Result<Flow<'a>, Stop> {
        let place = self.place(container)?;
        let (count, unknown) = match self.load(&place) {
            Value::Array(_, length) => (length, None),
            Value::Container(_, elements) => (elements.len(), None),
            Value::String(bytes) | Value::Characters(bytes, _) => (bytes.len(), None),
            // One round with an unknown element stands for any number.
            Value::Unknown(unknown) => (self.choose(&unknown, 2)?, Some(unknown.derived())),
            _ => (0, None),
        };
        for index in 0..count {
            let element = place.clone().then(Step::Index(index as i64));
            let value = match &variable.kind {
                Type::Reference => Value::Pointer(element),
                kind => unknown.clone().unwrap_or_else(|| self.load(&element).narrowed(kind)),
            };
            self.locals.push(Local::new(variable, value));
            let flow = self.execute(body)?;
            self.locals.pop();
            match flow {
                Flow::Onward | Flow::Continue => {}
                Flow::Break => break,
                other => return Ok(other),
            }
        }
        Ok(Flow::Onward)
    }

    fn switch(&mut self, value: &'a Expression, parts: &'a [Statement]) -> Result<Flow<'a>, Stop> {
        let first = if self.sought.is_some() { 0 } else { self.matching_case(value, parts)? };
        Ok(match self.block(parts, first)? {
            Flow::Break => Flow::Onward,
            other => other,
        })
    }

    /// The place of its label, or else the end.
    fn matching_case(&mut self, expression: &'a Expression, parts: &'a [Statement]) -> Result<usize, Stop> {
        let own = self.operand(expression)?;
        for (at, part) in parts.iter().enumerate() {
            if let Statement::Case(Some(case)) = part {
                let case = self.operand(case)?;
                let is_equal = self.apply("==", &own, &case).value;
                if self.truth(&is_equal)? {
                    self.learn(expression, &own.value, case.value)?;
                    return Ok(at);
                }
            }
        }
        Ok(parts.iter().position(|part| *part == Statement::Case(None)).unwrap_or(parts.len()))
    }

    pub(super) fn truth(&mut self, value: &Value) -> Result<bool, Stop> {
        match value {
            Value::Unknown(unknown) => Ok(self.choose(unknown, 2)? == 1),
            known => Ok(*known != Value::ZERO),
        }
    }

    /// Whether a condition holds. What a guess says about a variable is remembered, so that the next test agrees.
    pub(super) fn test(&mut self, condition: &'a Expression) -> Result<bool, Stop> {
        match (&condition.operation, &condition.operands[..]) {
            (Operation::Unary("!"), [inner]) => Ok(!self.nested(|machine| machine.test(inner))?),
            (&Operation::Binary(sign @ ("==" | "!=")), [left, right]) => {
                let (own, other) = (self.operand(left)?, self.operand(right)?);
                let is_equal = self.apply("==", &own, &other).value;
                let is_equal = self.truth(&is_equal)?;
                if is_equal {
                    self.learn(left, &own.value, other.value)?;
                }
                Ok(is_equal == (sign == "=="))
            }
            _ => {
                let value = self.value(condition)?;
                let holds = self.truth(&value)?;
                if !holds {
                    self.learn(condition, &value, Value::ZERO)?;
                }
                Ok(holds)
            }
        }
    }

    /// Stores a value that an expression has been guessed to have, if that is a plain variable or a field of one.
    fn learn(&mut self, expression: &'a Expression, old: &Value, new: Value) -> Result<(), Stop> {
        let mut base = expression;
        while let (Operation::Member(_), [object]) = (&base.operation, &base.operands[..]) {
            base = object;
        }
        if matches!((old, &new, &base.operation), (Value::Unknown(_), Value::Integer(_), Operation::Name(_)))
        {
            let place = self.place(expression)?;
            self.store(&place, new);
        }
        Ok(())
    }

    /// Each argument is the value of its parameter, or for a reference its place.
    pub(super) fn invoke(&mut self, function: &'a Function, arguments: Vec<Value>) -> Result<Value, Stop> {
        let (outer_frame, outer) = (self.frame, self.locals.len());
        self.frame = outer;
        let mut arguments = arguments.into_iter();
        for variable in &function.parameters {
            let value = match arguments.next() {
                Some(given) => self.converted(given, &variable.kind),
                None => self.first_value(variable)?,
            };
            self.locals.push(Local::new(variable, value));
        }
        let flow = self.execute(&function.body)?;
        self.locals.truncate(outer);
        self.frame = outer_frame;
        Ok(if let Flow::Return(Some(value)) = flow { value.narrowed(&function.result) } else { Value::ZERO })
    }
}
