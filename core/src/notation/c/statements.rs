//! Reads statements. All the ways in which code reports an error become one kind of statement.

use super::lexemes::Kind;
use super::parser::Parser;
use super::tree::{Expression, Loop, Operation, Statement};
use crate::grammar::Text;

/// What code that cannot be read is called, if it may leave its function.
const UNREAD: &str = "code_that_cannot_be_read";

/// Whether a function of this name is called to report an error.
fn reports_error(name: &str) -> bool {
    let name = name.to_lowercase();
    let only_handles_one =
        ["clear", "reset", "has", "is_", "str", "ferror"].iter().any(|word| name.starts_with(word));
    let has_ending =
        ["error", "errorf", "error_at", "fatal", "panic", "abort"].iter().any(|word| name.ends_with(word));
    (has_ending && !only_handles_one) || matches!(&*name, "die" | "errx" | "longjmp" | "unreachable")
}

/// The first message in an expression.
fn message(expression: &Expression) -> Option<Text> {
    let mut first = None;
    expression.visit(&mut |part| {
        if let Operation::String(bytes) = &part.operation
            && bytes.len() > 3
        {
            first.get_or_insert_with(|| String::from_utf8_lossy(&bytes[..bytes.len() - 1]).trim().into());
        }
    });
    first
}

/// The words in which an expression reports an error, if that is what it is for.
fn failure(expression: &Expression) -> Option<Text> {
    let name = match (&expression.operation, &expression.operands[..]) {
        (Operation::Call(name), [status]) if matches!(&**name, "exit" | "_exit") => {
            Some(name).filter(|_| *status != Expression::integer(0) && !status.is_name("EXIT_SUCCESS"))
        }
        (Operation::Call(name) | Operation::Method(name), _) => Some(name).filter(|name| reports_error(name)),
        (Operation::Cast(_) | Operation::Binary(","), parts) => return parts.iter().find_map(failure),
        _ => None,
    }?;
    Some(message(expression).unwrap_or(name.clone()))
}

/// What an expression prints to the standard error stream.
fn complaint(expression: &Expression) -> Option<Text> {
    let is_stream = |operand: &Expression| operand.is_name("stderr") || operand.is_name("cerr");
    expression.operands.iter().any(is_stream).then(|| message(expression).unwrap_or("stderr".into()))
}

/// A complaint is an error if the text ends there, and else only a warning.
pub fn fail_at_complaints(block: &mut [Statement]) {
    let is_no_token = |value: &Expression| {
        matches!(value.operation, Operation::Integer(0) | Operation::Unary("-"))
            || value.is_name("EOF")
            || value.is_name("YY_NULL")
    };
    for at in 1..block.len() {
        if let [Statement::Expression(first), Statement::Return(Some(value))] = &block[at - 1..=at]
            && let Some(words) = complaint(first).filter(|_| is_no_token(value))
        {
            block[at - 1] = Statement::Fail(words);
        }
    }
}

impl Parser {
    pub(super) fn block(&mut self) -> Option<Statement> {
        self.expect("{")?;
        let mut all = Vec::new();
        while !self.takes("}") && self.peek().is_some() {
            all.extend(self.statements());
        }
        fail_at_complaints(&mut all);
        Some(Statement::Block(all))
    }

    /// One statement, or one for each variable of a declaration. It takes at least one lexeme, if there is one.
    pub(super) fn statements(&mut self) -> Vec<Statement> {
        if let Some(declarations) = self.attempt(Self::declaration) {
            return declarations;
        }
        if let Some(statement) = self.attempt(|parser| parser.nested(Self::statement)) {
            return vec![statement];
        }
        let start = self.at;
        self.skip_phrase();
        if !self.lexemes[start..self.at].iter().any(|word| word.is("return")) {
            return Vec::new();
        }
        let unread = Expression::opaque(UNREAD);
        vec![Statement::If(
            vec![(unread.clone(), Statement::Return(Some(unread)))],
            Statement::NOTHING.into(),
        )]
    }

    /// A static variable becomes one of the file's, under a name of its own.
    fn declaration(&mut self) -> Option<Vec<Statement>> {
        let specifiers = self.specifiers()?;
        // In `a * b;` and `a & b;`, nothing would become of the result. But `f(a);` is a call.
        let variables =
            self.variables(&specifiers, true).filter(|all| specifiers.is_sure || !all.is_empty())?;
        let mut statements = Vec::new();
        for mut variable in variables {
            if specifiers.is_static {
                let own: Text = format!("{}_{}", variable.name, self.definitions.len()).into();
                self.statics.insert(std::mem::replace(&mut variable.name, own.clone()), own);
            }
            if specifiers.is_static || specifiers.is_extern || specifiers.is_alias {
                self.define(&specifiers, variable);
            } else {
                statements.push(Statement::Declare(variable));
            }
        }
        Some(statements)
    }

    /// That of a condition or a loop.
    fn body(&mut self) -> Statement {
        let mut all = self.statements();
        while matches!(all.last(), Some(Statement::Label(_) | Statement::Case(_)))
            && !matches!(self.ahead(0), "}" | "")
        {
            all.extend(self.statements());
        }
        if all.len() == 1 { all.remove(0) } else { Statement::Block(all) }
    }

    fn statement(&mut self) -> Option<Statement> {
        if self.ahead(0) == "{" {
            return self.block();
        }
        let first = self.peek()?.clone();
        self.at += 1;
        let statement = match &*first.text {
            ";" => return Some(Statement::NOTHING),
            "if" => return self.conditional(),
            "for" => return self.counting_loop(),
            "try" => return self.guarded_block(),
            "case" | "default" => {
                let value = if first.is("case") { Some(self.assignment()?) } else { None };
                return self.expect(":").map(|()| Statement::Case(value));
            }
            "switch" => {
                let (before, value) = self.condition()?;
                return Some(after(before, Statement::Switch(value, self.body().parts().to_vec())));
            }
            "while" => {
                let (before, condition) = self.condition()?;
                return Some(after(before, looping(condition, false, Statement::NOTHING, self.body())));
            }
            "do" => {
                let body = self.body();
                self.expect("while")?;
                looping(self.condition()?.1, true, Statement::NOTHING, body)
            }
            "break" => Statement::Break,
            "continue" => Statement::Continue,
            "goto" => Statement::Goto(self.word()?),
            "return" if self.ahead(0) == ";" => Statement::Return(None),
            "return" => {
                let value = self.attempt(Self::expression).unwrap_or_else(|| self.operand());
                failure(&value).or(complaint(&value)).map_or(Statement::Return(Some(value)), Statement::Fail)
            }
            "throw" => Statement::Fail(message(&self.operand()).unwrap_or("throw".into())),
            _ if first.kind == Kind::Word && self.takes(":") => return Some(Statement::Label(first.text)),
            _ => {
                self.at -= 1;
                let expression = self.expression()?;
                failure(&expression).map_or(Statement::Expression(expression), Statement::Fail)
            }
        };
        // A macro that is not known may bring its own semicolon.
        (self.takes(";") || matches!(self.ahead(0), "" | "}") || self.is_word(0)).then_some(statement)
    }

    /// In brackets, with the declarations that C++ allows there.
    fn condition(&mut self) -> Option<(Vec<Statement>, Expression)> {
        self.expect("(")?;
        let mut before = self.attempt(Self::declaration).unwrap_or_default();
        let declared = |parser: &mut Self| {
            let base = parser.specifiers()?.kind;
            parser.declarator(&base, true).filter(|_| parser.takes("="))
        };
        let condition = match self.attempt(declared) {
            Some(variable) => {
                let name = Expression::name(variable.name.clone());
                before.push(Statement::Declare(variable));
                Expression::new(Operation::Assign(None), [name, self.operand()])
            }
            None => self
                .attempt(|parser| parser.expression().filter(|_| parser.ahead(0) == ")"))
                .unwrap_or_else(|| self.operand()),
        };
        self.expect(")")?;
        Some((before, condition))
    }

    fn conditional(&mut self) -> Option<Statement> {
        let (mut before, mut arms) = (Vec::new(), Vec::new());
        let otherwise = loop {
            self.takes("constexpr");
            let (declared, condition) = self.condition()?;
            before.extend(declared);
            arms.push((condition, self.body()));
            if !self.takes("else") {
                break Statement::NOTHING;
            }
            if !self.takes("if") {
                break self.body();
            }
        };
        Some(after(before, Statement::If(arms, otherwise.into())))
    }

    fn counting_loop(&mut self) -> Option<Statement> {
        self.expect("(")?;
        let element = |parser: &mut Self| {
            let base = parser.specifiers()?.kind;
            parser.declarator(&base, true).filter(|_| parser.takes(":"))
        };
        if let Some(variable) = self.attempt(element) {
            let container = self.operand();
            self.expect(")")?;
            return Some(Statement::Each(variable, container, self.body().into()));
        }
        let before = self.statements();
        let condition = if self.ahead(0) == ";" { Expression::integer(1) } else { self.operand() };
        self.expect(";")?;
        let step = Statement::Block(self.operands(")")?.into_iter().map(Statement::Expression).collect());
        Some(after(before, looping(condition, false, step, self.body())))
    }

    /// Nothing is thrown but by `throw`, and that is an error whether it is caught or not.
    fn guarded_block(&mut self) -> Option<Statement> {
        let block = self.block()?;
        while self.takes("catch") {
            self.skip();
            self.skip();
        }
        Some(block)
    }
}

fn looping(condition: Expression, tests_last: bool, step: Statement, body: Statement) -> Statement {
    // Macros wrap their statements so.
    let is_once = tests_last && condition == Expression::integer(0);
    if is_once && !body.any(|part| matches!(part, Statement::Break | Statement::Continue)) {
        return body;
    }
    Statement::Loop(Loop { condition, tests_last, step, body }.into())
}

fn after(mut before: Vec<Statement>, statement: Statement) -> Statement {
    if before.is_empty() {
        return statement;
    }
    before.push(statement);
    Statement::Block(before)
}
