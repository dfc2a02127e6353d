//! Cuts code down to the statements that can change what it returns or how it steers its host: a backward slice
//! (Weiser 1984), by names and without regard to the order of statements. Line counters, semantic values and messages go.

use rustc_hash::{FxHashMap, FxHashSet};

use super::library::is_in_library;
use super::tree::{Definition, Expression, Function, Loop, Operation, Statement, Type, Variable};
use super::walk::Target;
use crate::grammar::Text;

/// What the host gives to the code.
pub struct Steering<'a> {
    /// The functions whose calls always matter.
    pub functions: &'a [&'a str],
    /// The variables that each action gets anew.
    pub variables: &'a [&'a str],
}

pub struct Slice {
    pub actions: Vec<Statement>,
    /// Those that the actions still need, in their order.
    pub definitions: Vec<Definition>,
}

/// A variable of an action or a function by the number of that, or else a global one or a field.
type Key<'a> = (Option<usize>, &'a str);

/// An action or a function.
struct Unit<'a> {
    function: Option<&'a Function>,
    body: &'a Statement,
    locals: FxHashSet<&'a str>,
}

struct Slicer<'a> {
    steering: &'a Steering<'a>,
    units: Vec<Unit<'a>>,
    /// The numbers of the units with each name.
    functions: FxHashMap<&'a str, Vec<usize>>,
    /// The arrays of characters, and the references.
    buffers: FxHashSet<&'a str>,
    references: FxHashSet<Key<'a>>,
    /// The variables whose values matter, the units whose results do, and those that do something that matters.
    needed: FxHashSet<Key<'a>>,
    consulted: FxHashSet<usize>,
    effective: FxHashSet<usize>,
    /// The unit at hand.
    unit: usize,
}

impl Slice {
    pub fn of(definitions: &[Definition], actions: &[Statement], steering: &Steering<'_>) -> Self {
        let mut slicer = Slicer::new(definitions, actions, steering);
        let aliases = slicer.aliases();
        loop {
            let size =
                |slicer: &Slicer<'_>| slicer.needed.len() + slicer.consulted.len() + slicer.effective.len();
            let before = size(&slicer);
            let bodies: Vec<Option<Statement>> =
                (0..slicer.units.len()).map(|unit| slicer.cut_unit(unit)).collect();
            let kept = slicer.cut_definitions(definitions, &bodies);
            for (pointer, target) in &aliases {
                if slicer.needed.contains(target) {
                    slicer.needed.insert(*pointer);
                }
            }
            if size(&slicer) == before {
                let actions: Vec<Statement> = bodies.into_iter().take(actions.len()).flatten().collect();
                return Self { definitions: without_idle_records(kept, &actions), actions };
            }
        }
    }

    /// The functions and variables that some statements may come to, by their names.
    pub fn reach<'a>(
        definitions: &'a [Definition],
        names: impl IntoIterator<Item = &'a Text>,
    ) -> FxHashSet<&'a Text> {
        let mut by_name: FxHashMap<&Text, Vec<&Definition>> = FxHashMap::default();
        definitions.iter().for_each(|own| by_name.entry(own.name()).or_default().push(own));
        let (mut reached, mut pending) = (FxHashSet::default(), Vec::from_iter(names));
        while let Some(name) = pending.pop() {
            if reached.insert(name) {
                pending.extend(by_name.get(name).into_iter().flatten().flat_map(|own| own.names()));
            }
        }
        reached
    }
}

/// A struct is needed for the order of its fields, where a variable has its type.
fn without_idle_records(mut definitions: Vec<Definition>, actions: &[Statement]) -> Vec<Definition> {
    let mut pending: Vec<&Variable> = actions.iter().flat_map(Statement::locals).collect();
    for definition in &definitions {
        match definition {
            Definition::Function(function) => pending.extend(function.body.locals()),
            Definition::Variable(variable) => pending.push(variable),
            _ => {}
        }
    }
    let mut used = FxHashSet::default();
    while let Some(variable) = pending.pop() {
        if let Type::Named(name) = &variable.kind
            && used.insert(name.clone())
        {
            for definition in definitions.iter().filter(|own| own.name() == name) {
                if let Definition::Record(_, fields) = definition {
                    pending.extend(fields);
                }
            }
        }
    }
    definitions.retain(|own| !matches!(own, Definition::Record(name, _) if !used.contains(name)));
    definitions
}

impl<'a> Slicer<'a> {
    fn new(definitions: &'a [Definition], actions: &'a [Statement], steering: &'a Steering<'a>) -> Self {
        let reached = Slice::reach(definitions, actions.iter().flat_map(Statement::names));
        let (functions, buffers, references, needed, consulted, effective) = Default::default();
        let mut slicer = Self {
            steering,
            units: Vec::new(),
            functions,
            buffers,
            references,
            needed,
            consulted,
            effective,
            unit: 0,
        };
        for (unit, action) in actions.iter().enumerate() {
            slicer.add_unit(None, action);
            slicer.consulted.insert(unit);
        }
        for definition in definitions.iter().filter(|own| reached.contains(own.name())) {
            match definition {
                Definition::Function(function) => {
                    slicer.functions.entry(&function.name).or_default().push(slicer.units.len());
                    slicer.add_unit(Some(function), &function.body);
                }
                Definition::Variable(variable) => slicer.note(None, variable),
                _ => {}
            }
        }
        slicer
    }

    fn add_unit(&mut self, function: Option<&'a Function>, body: &'a Statement) {
        let mut locals = FxHashSet::default();
        for variable in function.iter().flat_map(|own| &own.parameters).chain(body.locals()) {
            self.note(Some(self.units.len()), variable);
            locals.insert(&*variable.name);
        }
        if function.is_none() {
            locals.extend(self.steering.variables);
        }
        self.units.push(Unit { function, body, locals });
    }

    fn note(&mut self, unit: Option<usize>, variable: &'a Variable) {
        if variable.kind == Type::Reference {
            self.references.insert((unit, &variable.name));
        } else if matches!(variable.kind, Type::Integer { bits: 8, .. }) && !variable.lengths.is_empty() {
            self.buffers.insert(&variable.name);
        }
    }

    fn key(&self, name: &'a str) -> Key<'a> {
        (Some(self.unit).filter(|&unit| self.units[unit].locals.contains(name)), name)
    }

    fn key_of(&self, target: Target<'a>) -> Key<'a> {
        if let Target::Field(name) = target { (None, name) } else { self.key(target.name()) }
    }

    /// The units that a call may go to.
    fn callees(&self, name: &str) -> Vec<usize> {
        self.functions.get(name).cloned().unwrap_or_default()
    }

    fn parameters(&self, unit: usize) -> &'a [Variable] {
        self.units[unit].function.map_or(&[], |function| &function.parameters)
    }

    /// Each pointer or reference that is written through, with something that it may point to.
    fn aliases(&mut self) -> Vec<(Key<'a>, Key<'a>)> {
        let (mut copies, mut written) = (Vec::new(), FxHashSet::default());
        for unit in 0..self.units.len() {
            self.unit = unit;
            let mut copy = |pointer: Key<'a>, source: &'a Expression| {
                copies.extend(source.target().map(|target| (pointer, self.key_of(target))));
            };
            for variable in self.units[unit].body.locals() {
                variable.value.iter().for_each(|value| copy(self.key(&variable.name), value));
            }
            self.units[unit].body.visit(&mut |part| {
                if let Statement::Each(variable, container, _) = part {
                    copy(self.key(&variable.name), container);
                }
            });
            self.units[unit].body.visit_expressions(&mut |part| {
                match (&part.operation, &part.operands[..]) {
                    (Operation::Assign(None), [left, right]) => {
                        left.target().into_iter().for_each(|own| copy(self.key_of(own), right))
                    }
                    (Operation::Call(name), arguments) => {
                        for callee in self.callees(name) {
                            for (parameter, argument) in self.parameters(callee).iter().zip(arguments) {
                                copy((Some(callee), &parameter.name), argument);
                            }
                        }
                    }
                    _ => {}
                }
                let target = part.written().filter(|_| part.operation != Operation::Address);
                written.extend(target.filter(|&own| self.reaches_beyond(own)).map(|own| self.key_of(own)));
            });
        }
        let mut aliases = Vec::new();
        while let Some(at) = copies.iter().position(|(pointer, _)| written.contains(pointer)) {
            written.insert(copies[at].1);
            aliases.push(copies.swap_remove(at));
        }
        aliases
    }

    /// Whether writing to it may change more than the variable of that name.
    fn reaches_beyond(&self, target: Target<'a>) -> bool {
        matches!(target, Target::Inside(_)) || self.references.contains(&self.key_of(target))
    }

    /// What an expression's own operation writes to. A function from elsewhere may write to what it gets the address of,
    /// and to a buffer that is its first argument.
    fn targets(&self, expression: &'a Expression) -> Vec<Target<'a>> {
        let arguments = match &expression.operation {
            Operation::Address => return Vec::new(),
            Operation::Call(name) if !self.functions.contains_key(&**name) => &expression.operands[..],
            Operation::Method(_) => &expression.operands[1..],
            _ => &[],
        };
        let addresses =
            arguments.iter().filter(|own| own.operation == Operation::Address).filter_map(Expression::target);
        let is_known = matches!(&expression.operation, Operation::Call(name) if is_in_library(name));
        let buffer = arguments
            .first()
            .and_then(Expression::target)
            .filter(|own| !is_known && self.buffers.contains(&**own.name()));
        expression.written().into_iter().chain(addresses).chain(buffer).collect()
    }

    /// Whether an expression's own operation matters, whatever becomes of its value. For a caller, what stays within a
    /// function does not.
    fn acts(&self, expression: &'a Expression, is_for_caller: bool) -> bool {
        if let Operation::Call(name) = &expression.operation {
            let is_effective = self
                .functions
                .get(&**name)
                .is_some_and(|all| all.iter().any(|own| self.effective.contains(own)));
            if is_effective || self.steering.functions.contains(&&**name) {
                return true;
            }
        }
        self.targets(expression).into_iter().any(|target| {
            let key = self.key_of(target);
            self.needed.contains(&key) && (!is_for_caller || key.0.is_none() || self.reaches_beyond(target))
        })
    }

    fn has_effect(&self, expression: &'a Expression) -> bool {
        self.acts(expression, false) || expression.operands.iter().any(|operand| self.has_effect(operand))
    }

    /// `jumps` says whether a `break` or a `continue` there would leave something that matters.
    fn matters(&self, statement: &'a Statement, jumps: bool) -> bool {
        match statement {
            Statement::Expression(expression) => self.has_effect(expression),
            Statement::Declare(variable) => {
                self.needed.contains(&self.key(&variable.name))
                    || variable.expressions().any(|own| self.has_effect(own))
            }
            Statement::Block(parts) => parts.iter().any(|part| self.matters(part, jumps)),
            Statement::If(arms, otherwise) => {
                arms.iter().any(|(condition, arm)| self.has_effect(condition) || self.matters(arm, jumps))
                    || self.matters(otherwise, jumps)
            }
            Statement::Loop(own) => {
                self.has_effect(&own.condition)
                    || self.matters(&own.step, false)
                    || self.matters(&own.body, false)
            }
            Statement::Each(_, container, body) => self.has_effect(container) || self.matters(body, false),
            Statement::Switch(value, parts) => {
                self.has_effect(value)
                    || parts.iter().any(|part| self.matters(part, false))
                    || (jumps && statement.any(|part| *part == Statement::Continue))
            }
            Statement::Case(_) => false,
            Statement::Break | Statement::Continue => jumps,
            Statement::Label(_) | Statement::Goto(_) | Statement::Return(_) | Statement::Fail(_) => true,
        }
    }

    /// `None` for a function that does not matter.
    fn cut_unit(&mut self, unit: usize) -> Option<Statement> {
        self.unit = unit;
        let body = self.units[unit].body;
        let mut is_effective = body.any(|part| matches!(part, Statement::Fail(_)));
        body.visit_expressions(&mut |part| is_effective |= self.acts(part, true));
        if is_effective {
            self.effective.insert(unit);
        }
        (is_effective || self.consulted.contains(&unit)).then(|| self.cut(body))
    }

    /// `bodies` are what is left of each unit.
    fn cut_definitions(
        &mut self,
        definitions: &'a [Definition],
        bodies: &[Option<Statement>],
    ) -> Vec<Definition> {
        let mut kept = Vec::new();
        for definition in definitions {
            match definition {
                Definition::Function(function) => {
                    let is_it = |&unit: &usize| {
                        self.units[unit].function.is_some_and(|own| std::ptr::eq(own, function))
                    };
                    let body = self
                        .callees(&function.name)
                        .into_iter()
                        .find(is_it)
                        .and_then(|unit| bodies[unit].clone());
                    kept.extend(body.map(|body| Definition::Function(Function { body, ..function.clone() })));
                }
                Definition::Record(..) => kept.push(definition.clone()),
                _ if self.needed.contains(&(None, definition.name())) => {
                    definition.names().into_iter().for_each(|name| self.need((None, name)));
                    kept.push(definition.clone());
                }
                _ => {}
            }
        }
        kept
    }

    fn need(&mut self, key: Key<'a>) {
        self.needed.insert(key);
        if key.0.is_none() {
            self.consulted.extend(self.callees(key.1));
        }
    }

    fn cut_all(&mut self, parts: &'a [Statement]) -> Vec<Statement> {
        let mut kept = Vec::new();
        for part in parts {
            match self.cut(part) {
                Statement::Block(inner) if !inner.iter().any(|own| matches!(own, Statement::Declare(_))) => {
                    kept.extend(inner)
                }
                other => kept.push(other),
            }
        }
        kept
    }

    fn cut(&mut self, statement: &'a Statement) -> Statement {
        if !matches!(statement, Statement::Case(_)) && !self.matters(statement, true) {
            return Statement::NOTHING;
        }
        match statement {
            Statement::Expression(expression) => self.effects([expression]),
            Statement::Declare(variable) if self.needed.contains(&self.key(&variable.name)) => {
                let lengths = variable
                    .lengths
                    .iter()
                    .map(|length| length.as_ref().map(|own| self.value(own)))
                    .collect();
                let value = variable.value.as_ref().map(|value| self.value(value));
                Statement::Declare(Variable { lengths, value, ..variable.clone() })
            }
            Statement::Declare(variable) => self.effects(variable.expressions()),
            Statement::Block(parts) => match &self.cut_all(parts)[..] {
                [only @ Statement::Block(_)] => only.clone(),
                kept => Statement::Block(kept.to_vec()),
            },
            Statement::If(arms, otherwise) => {
                let is_idle = |(condition, arm): &&'a (Expression, Statement)| {
                    !self.has_effect(condition) && !self.matters(arm, true)
                };
                let idle = if self.matters(otherwise, true) {
                    0
                } else {
                    arms.iter().rev().take_while(is_idle).count()
                };
                let arms = arms[..arms.len() - idle]
                    .iter()
                    .map(|(condition, arm)| (self.value(condition), self.cut(arm)));
                Statement::If(arms.collect(), self.cut(otherwise).into())
            }
            Statement::Loop(own) => {
                let (condition, step, body) =
                    (self.value(&own.condition), self.cut(&own.step), self.cut(&own.body));
                Statement::Loop(Loop { condition, tests_last: own.tests_last, step, body }.into())
            }
            Statement::Each(variable, container, body) => {
                Statement::Each(variable.clone(), self.value(container), self.cut(body).into())
            }
            Statement::Switch(value, parts) => Statement::Switch(self.value(value), self.cut_all(parts)),
            Statement::Case(value) => Statement::Case(value.as_ref().map(|value| self.value(value))),
            Statement::Return(Some(value)) if self.consulted.contains(&self.unit) => {
                Statement::Return(Some(self.value(value)))
            }
            Statement::Return(value) => {
                Statement::Block([self.effects(value).parts(), &[Statement::Return(None)]].concat())
            }
            other => other.clone(),
        }
    }

    /// The parts of some expressions that matter though their values do not.
    fn effects(&mut self, expressions: impl IntoIterator<Item = &'a Expression>) -> Statement {
        let mut kept = Vec::new();
        expressions.into_iter().for_each(|expression| self.collect_effects(expression, &mut kept));
        Statement::Block(kept.into_iter().map(Statement::Expression).collect())
    }

    fn collect_effects(&mut self, expression: &'a Expression, kept: &mut Vec<Expression>) {
        let is_choice =
            matches!(expression.operation, Operation::Conditional | Operation::Binary("&&" | "||"));
        match &expression.operation {
            _ if !self.has_effect(expression) => {}
            Operation::Call(name) if self.acts(expression, false) => kept.push(self.call(name, expression)),
            _ if is_choice || self.acts(expression, false) => kept.push(self.value(expression)),
            _ => expression.operands.iter().for_each(|operand| self.collect_effects(operand, kept)),
        }
    }

    /// What is left of an operand whose value does not matter. A name or a literal stays, to be read by people.
    fn placeholder(&mut self, operand: &'a Expression) -> Expression {
        if self.has_effect(operand) {
            return self.value(operand);
        }
        if operand.operands.is_empty() { operand.clone() } else { Expression::integer(0) }
    }

    /// An expression whose value matters.
    fn value(&mut self, expression: &'a Expression) -> Expression {
        match (&expression.operation, &expression.operands[..]) {
            (Operation::Name(name), _) => self.need(self.key(name)),
            (Operation::Member(field), _) => drop(self.needed.insert((None, field))),
            (Operation::Call(name), _) => {
                self.consulted.extend(self.callees(name));
                return self.call(name, expression);
            }
            (Operation::Binary(","), [earlier @ .., last]) => {
                let mut kept = Vec::new();
                earlier.iter().for_each(|operand| self.collect_effects(operand, &mut kept));
                let last = self.value(last);
                return if kept.is_empty() {
                    last
                } else {
                    Expression::new(Operation::Binary(","), [kept, vec![last]].concat())
                };
            }
            _ => {}
        }
        let operands: Vec<Expression> =
            expression.operands.iter().map(|operand| self.value(operand)).collect();
        Expression::new(expression.operation.clone(), operands)
    }

    fn call(&mut self, name: &'a Text, call: &'a Expression) -> Expression {
        let (callees, targets) = (self.callees(name), self.targets(call));
        if !callees.is_empty() {
            let shared = self.steering.variables.iter().filter(|own| self.needed.contains(&(None, own)));
            let keys: Vec<Key<'a>> = shared.map(|own| self.key(own)).collect();
            self.needed.extend(keys);
        }
        let is_known =
            callees.is_empty() && (is_in_library(name) || self.steering.functions.contains(&&**name));
        let mut operands = Vec::new();
        for (at, operand) in call.operands.iter().enumerate() {
            let is_read = |&unit: &usize| {
                self.parameters(unit)
                    .get(at)
                    .is_some_and(|own| self.needed.contains(&(Some(unit), &own.name)))
            };
            let is_target = |own: Target<'a>| {
                targets.iter().any(|other| other.name() == own.name())
                    && self.needed.contains(&self.key_of(own))
            };
            let is_needed =
                is_known || callees.iter().any(is_read) || operand.target().is_some_and(is_target);
            operands.push(if is_needed { self.value(operand) } else { self.placeholder(operand) });
        }
        Expression::new(call.operation.clone(), operands)
    }
}
