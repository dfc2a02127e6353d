//! What a lexer shares with other code. A variable that the parser's actions write is unknown in every action, and one
//! that other code sets is unknown at first. Where an action of the parser changes the start condition, the lexer may
//! do so or not after each token that can come before that action.

use rustc_hash::FxHashSet;

use super::Grammar;
use super::code::Reader;
use super::host::MODE_FUNCTIONS;
use super::names::token_in;
use super::outline::Outline;
use super::sources::{NoHeaders, Sources};
use crate::grammar::{Element, Text};
use crate::notation::c::{Definition, Expression, Function, Operation, Slice, Statement, Type, Variable};

/// The function that a token passes through, if the parser may change the start condition after it.
const AFTER: &str = "after_token";

pub struct Sharing<'a> {
    outline: &'a Outline<'a>,
    grammar: &'a Grammar<'a>,
    sources: &'a Sources<'a>,
    /// The definitions and the actions of the grammar's file.
    definitions: Vec<Definition>,
    actions: Vec<Statement>,
    /// The variables that some header declares `extern`.
    shared: FxHashSet<Text>,
}

/// The variables and fields that some code writes to, other than its own. `counts` tells which writes do.
fn written(body: &Statement, parameters: &[Variable], counts: impl Fn(&Expression) -> bool) -> Vec<Text> {
    let (mut names, locals) = (Vec::new(), body.locals());
    body.visit_expressions(&mut |part| {
        names.extend(part.written().filter(|_| counts(part)).map(|own| own.name().clone()))
    });
    names.retain(|name| parameters.iter().chain(locals.iter().copied()).all(|own| own.name != *name));
    names
}

fn functions(definitions: &[Definition]) -> impl Iterator<Item = &Function> {
    definitions
        .iter()
        .filter_map(|own| if let Definition::Function(function) = own { Some(function) } else { None })
}

/// The calls in some code, with those of methods as if they were functions.
fn calls(body: &Statement) -> Vec<Expression> {
    let mut calls = Vec::new();
    body.visit_expressions(&mut |part| match &part.operation {
        Operation::Call(_) => calls.push(part.clone()),
        Operation::Method(name) => {
            calls.push(Expression::new(Operation::Call(name.clone()), &part.operands[1..]))
        }
        _ => {}
    });
    calls
}

impl<'a> Sharing<'a> {
    pub fn new(
        outline: &'a Outline<'a>,
        grammar: &'a Grammar<'a>,
        sources: &'a Sources<'a>,
        mut shared: FxHashSet<Text>,
    ) -> Self {
        let mut reader = Reader::new(outline, grammar);
        reader.define(&grammar.own_code, &mut NoHeaders);
        let actions = grammar.actions.iter().map(|code| reader.statements(code)).collect();
        shared.extend(reader.parser.shared);
        Self { outline, grammar, sources, definitions: reader.parser.definitions, actions, shared }
    }

    /// Changes the definitions and the actions of the lexer to say all that. Gives the lexer's wrapper.
    pub fn adjust(self, definitions: &mut Vec<Definition>, actions: &mut [Statement]) -> Option<Text> {
        let all = [&definitions[..], &self.definitions].concat();
        let wrapper = self.wrapper(definitions);
        let calls: Vec<Vec<Expression>> = self.actions.iter().map(calls).collect();
        let by_parser = Slice::reach(&all, calls.iter().flatten().filter_map(Expression::own_name));
        let own_actions = actions.to_vec();
        let by_lexer = Slice::reach(&all, own_actions.iter().flat_map(Statement::names));

        let mut volatile: FxHashSet<Text> =
            self.actions.iter().flat_map(|action| written(action, &[], |_| true)).collect();
        let mut own: FxHashSet<Text> =
            own_actions.iter().flat_map(|action| written(action, &[], |_| true)).collect();
        let mut preset = FxHashSet::default();
        for Function { name, parameters, body, .. } in functions(&all) {
            if by_parser.contains(name) || wrapper.as_ref() == Some(name) {
                volatile.extend(written(body, parameters, |_| true));
            } else if by_lexer.contains(name) {
                own.extend(written(body, parameters, |_| true));
            } else {
                preset.extend(written(body, parameters, |write| !only_resets(write, definitions)));
            }
        }
        preset.extend(self.set_beside(&own, definitions));
        definitions.retain(|definition| {
            let Definition::Variable(Variable { name, value, .. }) = definition else { return true };
            let is_table = value.as_ref().is_some_and(|own| own.operation == Operation::List);
            let is_set_elsewhere =
                preset.contains(name) || (self.shared.contains(name) && !own.contains(name));
            is_table || !(volatile.contains(name) || is_set_elsewhere)
        });
        let mut volatile: Vec<Text> = volatile.into_iter().filter(|name| own.contains(name)).collect();
        // Any function may write to the value of the token.
        volatile.push("yylval".into());
        volatile.sort();
        volatile.dedup();
        definitions.extend(volatile.into_iter().map(Definition::Volatile));
        self.add_changes_of_mode(&calls, &all, definitions, actions);
        wrapper
    }

    /// The shared variables that both the lexer and a source file beside it write to.
    fn set_beside(&self, own: &FxHashSet<Text>, definitions: &[Definition]) -> Vec<Text> {
        let is_in_doubt = |name: &&Text| self.shared.contains(*name) && own.contains(*name);
        let names: Vec<&str> =
            definitions.iter().map(Definition::name).filter(is_in_doubt).map(|name| &**name).collect();
        if names.is_empty() {
            return Vec::new();
        }
        let (mut reader, mut set) = (Reader::new(self.outline, self.grammar), Vec::new());
        for line in self.sources.lines_with(&names) {
            set.extend(written(&reader.statements(&line), &[], |write| !only_resets(write, definitions)));
        }
        set.retain(|name| names.contains(&&**name));
        set
    }

    /// The function that stands between the rules and the parser, if the file has one.
    fn wrapper(&self, definitions: &[Definition]) -> Option<Text> {
        let is_lexer = |name: &str| {
            name == "yylex" || name.strip_suffix("lex").is_some_and(|own| Some(own) == self.outline.prefix)
        };
        let calls_lexer = |function: &&Function| {
            calls(&function.body)
                .iter()
                .filter_map(Expression::own_name)
                .any(|own| own.contains("lex") || own.contains("scan"))
        };
        let does_more = |function: &&Function| function.body.parts().len() > 1;
        functions(definitions)
            .filter(calls_lexer)
            .filter(does_more)
            .map(|own| own.name.clone())
            .find(|name| is_lexer(name))
    }

    /// `calls` are those of each action of the parser, and `all` the definitions of both files.
    fn add_changes_of_mode(
        &self,
        calls: &[Vec<Expression>],
        all: &[Definition],
        definitions: &mut Vec<Definition>,
        actions: &mut [Statement],
    ) {
        let mut steering: FxHashSet<&str> = MODE_FUNCTIONS.into_iter().collect();
        let bodies: Vec<(&Function, Vec<&Text>)> =
            functions(all).map(|own| (own, own.body.names())).collect();
        while let Some((function, _)) = bodies.iter().find(|(own, names)| {
            !steering.contains(&*own.name) && names.iter().any(|name| steering.contains(&***name))
        }) {
            steering.insert(&function.name);
        }
        let (token, mut arms, mut tokens) = (Expression::name("token".into()), Vec::new(), Vec::new());
        for (action, calls) in calls.iter().enumerate() {
            let calls: Vec<&Expression> = calls
                .iter()
                .filter(|call| call.own_name().is_some_and(|name| steering.contains(&**name)))
                .collect();
            let Some(name) = calls.first().and_then(|call| call.own_name()) else { continue };
            let before = (self.grammar.tokens_before)(action);
            let mut tests: Vec<Expression> = before
                .iter()
                .filter_map(|own| self.grammar.code_of(own))
                .map(|own| Expression::new(Operation::Binary("=="), [token.clone(), own]))
                .collect();
            tests.push(Expression::integer(0));
            let is_called = Expression::opaque(format!("parser_calls_{name}"));
            let condition = Expression::new(
                Operation::Binary("&&"),
                [Expression::new(Operation::Binary("||"), tests), is_called],
            );
            let arm = (
                condition,
                Statement::Block(calls.into_iter().cloned().map(Statement::Expression).collect()),
            );
            if !before.is_empty() && !arms.contains(&arm) {
                arms.push(arm);
                tokens.extend(before);
            }
        }
        if arms.is_empty() {
            return;
        }
        let is_new = |own: &&Function| {
            steering.contains(&*own.name) && definitions.iter().all(|known| *known.name() != own.name)
        };
        let helpers: Vec<Definition> =
            functions(&self.definitions).filter(is_new).cloned().map(Definition::Function).collect();
        definitions.extend(helpers);
        let body = Statement::Block(vec![
            Statement::If(arms, Statement::NOTHING.into()),
            Statement::Return(Some(token)),
        ]);
        let parameter = Variable { name: "token".into(), kind: Type::INT, lengths: Vec::new(), value: None };
        definitions.push(Definition::Function(Function {
            name: AFTER.into(),
            result: Type::INT,
            parameters: vec![parameter],
            body,
        }));
        let is_other_token = |value: &Expression| match &value.operation {
            Operation::Name(name) if let Some(own) = token_in(name) => {
                !tokens.contains(&Element::Name(own.into()))
            }
            Operation::Character(_) => {
                !tokens.iter().any(|own| self.grammar.code_of(own).as_ref() == Some(value))
            }
            Operation::Integer(_) => true,
            _ => false,
        };
        for action in actions {
            action.change_results(&mut |value| {
                if !is_other_token(value) {
                    *value = Expression::new(Operation::Call(AFTER.into()), [value.clone()]);
                }
            });
        }
    }
}

/// Whether a write gives a variable nothing but its first value.
fn only_resets(write: &Expression, definitions: &[Definition]) -> bool {
    match (&write.operation, &write.operands[..]) {
        (Operation::Assign(None), [target, value]) => {
            let is_first = |own: &Definition| matches!(own, Definition::Variable(own) if target.is_name(&own.name) && own.value.as_ref() == Some(value));
            let is_zero = *value == Expression::integer(0)
                || ["NULL", "nullptr", "false", "INITIAL"].iter().any(|name| value.is_name(name));
            is_zero || definitions.iter().any(is_first) || only_resets(value, definitions)
        }
        (Operation::Method(name), _) => matches!(&**name, "clear" | "pop" | "pop_back"),
        _ => false,
    }
}
