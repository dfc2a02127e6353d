//! Visits the parts of a syntax tree, and tells what an expression writes to.

use super::containers::changes_object;
use super::library::writes_first_argument;
use super::tree::{Definition, Expression, Operation, Statement, Variable};
use crate::grammar::Text;

/// What an assignment changes, as far as names tell.
#[derive(Clone, Copy)]
pub enum Target<'a> {
    Variable(&'a Text),
    /// The elements of an array or a container, or what a pointer points to.
    Inside(&'a Text),
    /// That of any struct.
    Field(&'a Text),
}

impl<'a> Target<'a> {
    pub fn name(self) -> &'a Text {
        let (Self::Variable(name) | Self::Inside(name) | Self::Field(name)) = self;
        name
    }
}

impl Expression {
    /// Itself first, and then all that is inside it.
    pub fn visit<'a>(&'a self, visit: &mut dyn FnMut(&'a Self)) {
        visit(self);
        self.operands.iter().for_each(|operand| operand.visit(visit));
    }

    /// That of a variable, or of the function that it calls.
    pub fn own_name(&self) -> Option<&Text> {
        if let Operation::Name(name) | Operation::Call(name) = &self.operation { Some(name) } else { None }
    }

    /// What it denotes, or points into.
    pub fn target(&self) -> Option<Target<'_>> {
        match (&self.operation, &self.operands[..]) {
            (Operation::Name(name), _) => Some(Target::Variable(name)),
            (Operation::Member(field), _) => Some(Target::Field(field)),
            (Operation::Index | Operation::Method(_), [object, ..]) => object.inside(),
            (
                Operation::Address
                | Operation::Cast(_)
                | Operation::Postfix(_)
                | Operation::Assign(_)
                | Operation::Binary("+" | "-"),
                [first, ..],
            ) => first.target(),
            // These give a pointer into their first argument.
            (Operation::Call(name), [first, ..]) if name.ends_with("chr") || **name == *"strstr" => {
                first.target()
            }
            _ => None,
        }
    }

    fn inside(&self) -> Option<Target<'_>> {
        Some(match self.target()? {
            Target::Variable(name) => Target::Inside(name),
            other => other,
        })
    }

    /// What its own operation may change. Its operands may change more.
    pub fn written(&self) -> Option<Target<'_>> {
        let first = self.operands.first()?;
        match &self.operation {
            Operation::Assign(_) | Operation::Postfix(_) | Operation::Address => first.target(),
            Operation::Method(name) if changes_object(name) => first.target(),
            Operation::Call(name) if writes_first_argument(name) => first.inside(),
            _ => None,
        }
    }
}

impl Variable {
    pub fn expressions(&self) -> impl Iterator<Item = &Expression> {
        self.lengths.iter().flatten().chain(&self.value)
    }
}

impl Statement {
    /// Itself first, and then all the statements inside it.
    pub fn visit<'a>(&'a self, visit: &mut dyn FnMut(&'a Self)) {
        visit(self);
        match self {
            Self::Block(parts) | Self::Switch(_, parts) => parts.iter().for_each(|part| part.visit(visit)),
            Self::If(arms, otherwise) => {
                arms.iter().for_each(|(_, arm)| arm.visit(visit));
                otherwise.visit(visit);
            }
            Self::Loop(own) => [&own.step, &own.body].iter().for_each(|part| part.visit(visit)),
            Self::Each(.., body) => body.visit(visit),
            _ => {}
        }
    }

    /// Visits the value of each `return`.
    pub fn change_results(&mut self, change: &mut dyn FnMut(&mut Expression)) {
        match self {
            Self::Return(Some(value)) => change(value),
            Self::Block(parts) | Self::Switch(_, parts) => {
                parts.iter_mut().for_each(|part| part.change_results(change))
            }
            Self::If(arms, otherwise) => {
                arms.iter_mut().for_each(|(_, arm)| arm.change_results(change));
                otherwise.change_results(change);
            }
            Self::Loop(own) => own.body.change_results(change),
            Self::Each(.., body) => body.change_results(change),
            _ => {}
        }
    }

    pub fn any(&self, is_meant: impl Fn(&Self) -> bool) -> bool {
        let mut is_found = false;
        self.visit(&mut |part| is_found |= is_meant(part));
        is_found
    }

    pub fn has_label(&self, label: &Text) -> bool {
        self.any(|part| matches!(part, Self::Label(own) if own == label))
    }

    /// All the expressions in it, with all their parts.
    pub fn visit_expressions<'a>(&'a self, visit: &mut dyn FnMut(&'a Expression)) {
        self.visit(&mut |part| match part {
            Self::Expression(own)
            | Self::Each(_, own, _)
            | Self::Switch(own, _)
            | Self::Case(Some(own))
            | Self::Return(Some(own)) => own.visit(visit),
            Self::Declare(variable) => variable.expressions().for_each(|own| own.visit(visit)),
            Self::If(arms, _) => arms.iter().for_each(|(condition, _)| condition.visit(visit)),
            Self::Loop(own) => own.condition.visit(visit),
            _ => {}
        });
    }

    /// The variables that it declares, in any of its blocks.
    pub fn locals(&self) -> Vec<&Variable> {
        let mut locals = Vec::new();
        self.visit(&mut |part| {
            if let Self::Declare(variable) | Self::Each(variable, ..) = part {
                locals.push(variable);
            }
        });
        locals
    }

    /// The names that it uses or calls.
    pub fn names(&self) -> Vec<&Text> {
        let mut names = Vec::new();
        self.visit_expressions(&mut |part| names.extend(part.own_name()));
        names
    }
}

impl Definition {
    /// All the expressions in it, with all their parts.
    pub fn visit_expressions<'a>(&'a self, visit: &mut dyn FnMut(&'a Expression)) {
        match self {
            Self::Function(function) => function.body.visit_expressions(visit),
            Self::Variable(variable) => variable.expressions().for_each(|own| own.visit(visit)),
            Self::Record(..) | Self::Volatile(_) => {}
        }
    }

    /// The names that it uses or calls.
    pub fn names(&self) -> Vec<&Text> {
        let mut names = Vec::new();
        self.visit_expressions(&mut |part| names.extend(part.own_name()));
        names
    }
}
