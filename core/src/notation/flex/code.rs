//! Gathers all the code of a lexer, and cuts it down to what decides on tokens.

use super::Grammar;
use super::host::{LEXER, STEERING};
use super::names::{normalised, predefined};
use super::outline::Outline;
use super::sharing::Sharing;
use super::sources::{NoHeaders, Sources};
use crate::cfg::Remark;
use crate::grammar::Text;
use crate::notation::Companions;
use crate::notation::c::{
    Definition, Expression, Headers, Lexeme, Operation, Parser, Preprocessor, Slice, Statement, Variable,
};
use crate::source::Span;

pub struct Code {
    /// That of each rule, and then those for the start of the text and for each call of the lexer.
    pub actions: Vec<Statement>,
    pub definitions: Vec<Definition>,
    pub warnings: Vec<(String, Span)>,
    /// The function that stands between the rules and the parser, if the file has one.
    pub wrapper: Option<Text>,
    /// Whether the file has its own way to read the text.
    pub has_own_input: bool,
}

/// Reads pieces of code that share their macros and types.
pub struct Reader<'a> {
    outline: &'a Outline<'a>,
    grammar: &'a Grammar<'a>,
    preprocessor: Preprocessor,
    pub parser: Parser,
}

impl<'a> Reader<'a> {
    pub fn new(outline: &'a Outline<'a>, grammar: &'a Grammar<'a>) -> Self {
        let mut preprocessor = Preprocessor::default();
        preprocessor.read(&predefined(outline.prefix), &mut NoHeaders);
        Self { outline, grammar, preprocessor, parser: Parser::default() }
    }

    fn lexemes(&mut self, code: &str, headers: &mut dyn Headers) -> Vec<Lexeme> {
        let is_mode = |name: &str| self.outline.conditions.iter().any(|(own, _)| **own == *name);
        let token = |namespace: Option<&str>, name: &str| {
            self.grammar
                .token_called(name, namespace.is_some())
                .filter(|_| namespace.is_some() || !is_mode(name))
        };
        normalised(&self.preprocessor.read(code, headers), &token)
    }

    pub fn define(&mut self, code: &str, headers: &mut dyn Headers) {
        let lexemes = self.lexemes(code, headers);
        self.parser.read_definitions(lexemes);
        self.preprocessor.forget_numbers(|name| self.grammar.token_called(name, false).is_some());
    }

    pub fn statements(&mut self, code: &str) -> Statement {
        let lexemes = self.lexemes(code, &mut NoHeaders);
        self.parser.read_statements(lexemes)
    }

    /// What Flex puts in where a macro is defined.
    fn hook(&mut self, name: &str) -> Statement {
        if self.preprocessor.is_defined(name) { self.statements(name) } else { Statement::NOTHING }
    }

    fn pieces(&self, spans: &[Span]) -> String {
        spans.iter().map(|span| &self.outline.text[span.clone()]).collect::<Vec<_>>().join("\n")
    }

    /// The variables that are declared before the first rule are those of all the actions.
    fn entry(&mut self) -> Statement {
        let mut rest = Vec::new();
        for statement in self.statements(&self.pieces(&self.outline.entry)).parts() {
            let Statement::Declare(variable) = statement else {
                rest.push(statement.clone());
                continue;
            };
            let is_simple = variable.lengths.is_empty()
                && variable.value.as_ref().is_some_and(|own| own.operation != Operation::List);
            let first = variable.value.clone().filter(|_| !is_simple);
            self.parser.definitions.push(Definition::Variable(Variable { value: first, ..variable.clone() }));
            if let Some(value) = variable.value.clone().filter(|_| is_simple) {
                let name = Expression::name(variable.name.clone());
                rest.push(Statement::Expression(Expression::new(Operation::Assign(None), [name, value])));
            }
        }
        Statement::Block(rest)
    }
}

/// The last rule may be Flex's own, which has no text.
pub fn read(outline: &Outline<'_>, grammar: &Grammar<'_>, companions: &Companions) -> Code {
    let (mut reader, mut sources) = (Reader::new(outline, grammar), Sources::new(companions));
    reader.define(&grammar.shared_code, &mut sources);
    reader.define(&reader.pieces(&outline.prologue), &mut sources);
    let (start, entry, before_each) =
        (reader.hook("YY_USER_INIT"), reader.entry(), reader.hook("YY_USER_ACTION"));
    let after_each = reader.hook("YY_BREAK");
    let mut actions = Vec::new();
    for rule in &outline.rules {
        let own = reader.statements(if rule.span == outline.separator {
            "ECHO;"
        } else {
            &outline.text[rule.action.clone()]
        });
        actions.push(if rule.pattern.is_some() {
            Statement::Block(vec![before_each.clone(), own, after_each.clone()])
        } else {
            own
        });
    }
    actions.extend([start, entry]);
    reader.define(&outline.text[outline.epilogue.clone()], &mut sources);
    add_tables(&mut reader, &mut sources);
    let mut warnings = Vec::new();
    if reader.preprocessor.is_exhausted() {
        warnings.push((
            "the macros of this lexer grow too large, so not all were put in".to_owned(),
            outline.separator.clone(),
        ));
    }
    let has_own_input = reader.preprocessor.is_defined("YY_INPUT");
    let Parser { mut definitions, shared, .. } = reader.parser;
    add_targets_of_jumps(&mut actions);
    let wrapper = Sharing::new(outline, grammar, &sources, shared).adjust(&mut definitions, &mut actions);
    if let Some(name) = &wrapper {
        let epilogue = &outline.epilogue;
        let start = outline.text[epilogue.clone()].find(&**name).map(|at| epilogue.start + at);
        let place = start.map_or(outline.separator.clone(), |start| start..start + name.len());
        warnings.push((Remark::Wrapped(name.clone()).to_string(), place));
    }
    let Slice { actions, definitions } = Slice::of(&definitions, &actions, &STEERING);
    Code { actions, definitions, warnings, wrapper, has_own_input }
}

/// What the lexer has already, perhaps from the code that gperf has written, is not defined again.
fn add_tables(reader: &mut Reader<'_>, sources: &mut Sources<'_>) {
    for table in sources.tables() {
        let known: Vec<Text> = reader
            .parser
            .definitions
            .iter()
            .filter(|own| matches!(own, Definition::Function(_)))
            .map(|own| own.name().clone())
            .collect();
        let count = reader.parser.definitions.len();
        reader.define(&table, sources);
        let added = reader.parser.definitions.split_off(count);
        reader.parser.definitions.extend(added.into_iter().filter(|own| !known.contains(own.name())));
    }
}

/// All actions are parts of one function, so one may jump into another. It gets a copy of that, which only a jump reaches.
fn add_targets_of_jumps(actions: &mut [Statement]) {
    let originals = actions.to_vec();
    for action in actions {
        let mut added = Vec::new();
        loop {
            let mut missing = None;
            action.visit(&mut |part| {
                if let Statement::Goto(label) = part
                    && !action.has_label(label)
                {
                    missing = missing.or(originals.iter().position(|other| other.has_label(label)));
                }
            });
            let Some(other) = missing.filter(|other| !added.contains(other)) else { break };
            added.push(other);
            *action = Statement::Block(vec![
                action.clone(),
                Statement::Return(Some(Expression::leaf(Operation::Call(LEXER.into())))),
                originals[other].clone(),
            ]);
        }
    }
}
