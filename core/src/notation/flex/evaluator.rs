//! Evaluates the code of `scan` rules, and sums up the ways that it goes.

use std::any::Any;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::host::{Given, Host, LEXER, STEPS_FOR_A_BYTE};
use super::names::{normalised, of_token, predefined};
use super::sources::NoHeaders;
use crate::cfg::{ActionCall, Actions, Effect, Ending, Remark, Variables, Ways};
use crate::grammar::{Element, Scan, Text};
use crate::notation::c::{
    Definition, Expression, Lexeme, Memory, Parser, Path, Preprocessor, Program, Statement, Stop, Value,
    Variable, explore, lexemes, quoted,
};

/// The numbers that are given to the tokens which the code has none for.
const FIRST_SPARE_NUMBER: i64 = 1 << 20;
/// How many different things one run of an action may do.
const MAX_EFFECTS: usize = 1_000;

#[derive(Debug)]
pub struct Evaluator {
    program: Program,
    /// By rule: its code, and the places of its tokens among all.
    actions: Vec<Statement>,
    lists: Vec<std::ops::Range<usize>>,
    /// The number of each token, and the place of a token for each number.
    numbers: Vec<Option<i64>>,
    places: FxHashMap<i64, usize>,
    mode_count: usize,
}

/// The ways of an action, before a token that is not known is replaced by those that it can be.
pub struct Outcome {
    pub ways: Ways,
    /// What it does where it returns such a token.
    pub unknown_tokens: Vec<Effect>,
}

pub fn read_actions(definitions: &[Text], rules: &[&Scan], modes: &[Text]) -> Arc<dyn Actions> {
    Arc::new(Evaluator::new(definitions, rules, modes))
}

/// Code as it is typed or saved, which needs no other file.
pub fn plain_code(code: &str) -> Vec<Lexeme> {
    let read = Preprocessor::default().read(&(predefined(None) + code), &mut NoHeaders);
    normalised(&read, &|namespace, name| (namespace == Some("token")).then(|| name.into()))
}

/// The code of the character that a token is, if it is one.
pub fn character(token: &Element) -> Option<u8> {
    let bytes = match token {
        Element::Name(name) if name.starts_with('\'') => {
            lexemes(name).first().filter(|own| own.text.len() > 2)?.bytes()
        }
        Element::Match(matcher) => matcher.text()?.as_bytes().to_vec(),
        _ => return None,
    };
    if let [byte] = bytes[..] { Some(byte) } else { None }
}

fn memory_of(variables: &Variables) -> Memory {
    variables.as_deref().and_then(|own| (own as &dyn Any).downcast_ref()).cloned().unwrap_or_default()
}

fn variables_of(memory: Memory) -> Variables {
    if memory.is_empty() { None } else { Some(Arc::new(memory)) }
}

fn add_causes(all: &mut Vec<Text>, more: &[Text]) {
    for cause in more {
        if !all.contains(cause) {
            all.push(cause.clone());
        }
    }
}

struct Way {
    effect: Effect,
    /// Whether it returns a token that is not known, whatever its ending says.
    is_unknown: bool,
    guesses: Vec<Text>,
    opens_file: bool,
}

impl Evaluator {
    pub fn new(definitions: &[Text], rules: &[&Scan], modes: &[Text]) -> Self {
        let mut parser = Parser::default();
        parser.read_definitions(plain_code(&definitions.join("\n")));
        let mut read = |rule: &&Scan| {
            rule.code.as_ref().map_or(Statement::NOTHING, |code| parser.read_statements(plain_code(code)))
        };
        let actions: Vec<Statement> = rules.iter().map(&mut read).collect();
        let tokens: Vec<&Element> = rules.iter().flat_map(|rule| rule.tokens()).collect();

        // Of two definitions the later counts, so the numbers that the code gives to tokens replace the spare ones.
        let constant = |name: Text, value| Definition::Variable(Variable::constant(name, value));
        let names = || {
            tokens.iter().filter_map(|token| if let Element::Name(name) = token { Some(name) } else { None })
        };
        let mut all: Vec<Definition> = Vec::new();
        all.extend(
            modes.iter().zip(0..).map(|(name, number)| constant(name.clone(), Expression::integer(number))),
        );
        all.extend(
            names()
                .zip(FIRST_SPARE_NUMBER..)
                .map(|(name, number)| constant(of_token(name), Expression::integer(number))),
        );
        all.extend(parser.definitions);
        let bare: Vec<&Text> = names().filter(|&name| all.iter().all(|own| own.name() != name)).collect();
        all.extend(bare.into_iter().map(|name| constant(name.clone(), Expression::name(of_token(name)))));
        let program = Program::new(&all, &actions);

        let number = |token: &&Element| match (character(token), token) {
            (Some(byte), _) => Some(byte.into()),
            (None, Element::Name(name)) => program.constant(&Expression::name(of_token(name))),
            _ => None,
        };
        let numbers: Vec<Option<i64>> = tokens.iter().map(number).collect();
        let places =
            numbers.iter().enumerate().filter_map(|(place, number)| Some(((*number)?, place))).collect();
        let mut end = 0;
        let mut list = |rule: &&Scan| {
            let start = end;
            end += rule.tokens().count();
            start..end
        };
        let lists = rules.iter().map(&mut list).collect();
        Self { program, actions, lists, numbers, places, mode_count: modes.len() }
    }

    /// Whether the code itself changes a variable.
    pub fn changes(&self, variable: &str) -> bool {
        self.program.changes(variable)
    }

    /// `None` if the outcome depends on what is not given.
    pub fn evaluate(&self, action: usize, given: Given<'_>, steps: usize) -> Option<Outcome> {
        let (before, is_at_end) = match given {
            Given::Concrete(call) => (
                call.variables.clone(),
                call.matched.is_empty() && call.following.iter().all(|part| part.is_empty()),
            ),
            Given::Abstract(matched) => (None, matched.is_some_and(<[u8]>::is_empty)),
        };
        let steps = steps.saturating_add(STEPS_FOR_A_BYTE * given.matched().map_or(0, <[u8]>::len));
        let host = Host::new(given, self.mode_count);
        let paths = explore(&self.program, &memory_of(&before), &host, &self.actions[action], steps);
        let is_local = paths.all.iter().all(|path| !path.host.done.looks_around);
        let mut ways =
            paths.all.into_iter().map(|path| self.way(path, given)).collect::<Option<Vec<Way>>>()?;
        let mut remarks = Vec::new();
        if paths.is_cut_short {
            remarks.push(Remark::CutShort);
            if ways.is_empty() {
                let effect = Effect::new(Ending::Skip, before.clone());
                ways.extend([true, false].map(|is_unknown| Way {
                    effect: effect.clone(),
                    is_unknown,
                    guesses: Vec::new(),
                    opens_file: false,
                }));
            }
        }
        // At the end, the only other file that could be read is one that was not opened.
        for way in ways.iter_mut().filter(|way| is_at_end && !way.is_unknown) {
            let is_idle = way.effect == Effect::new(Ending::Skip, before.clone());
            if is_idle || way.effect.ending == Ending::End {
                way.effect = Effect::new(Ending::End, before.clone());
            }
        }
        let checked = drop_failures(&mut ways, is_at_end);
        if !is_at_end && !checked.is_empty() {
            remarks.push(Remark::Check(checked));
        }
        if !is_at_end && ways.iter().any(|way| way.opens_file) {
            remarks.push(Remark::OtherInput);
        }
        let (mut effects, mut unknown_tokens, mut causes) = (Vec::new(), Vec::new(), Vec::new());
        for way in ways {
            if effects.len() == MAX_EFFECTS {
                if !paths.is_cut_short {
                    remarks.push(Remark::CutShort);
                }
                break;
            }
            add_causes(&mut causes, &way.guesses);
            self.merge(if way.is_unknown { &mut unknown_tokens } else { &mut effects }, way.effect);
        }
        if !causes.is_empty() && (effects.len() > 1 || !unknown_tokens.is_empty()) {
            remarks.insert(0, Remark::Guess(causes));
        }
        Some(Outcome { ways: Ways { effects, remarks, is_local }, unknown_tokens })
    }

    /// Ways that differ only in their variables become one.
    fn merge(&self, all: &mut Vec<Effect>, mut new: Effect) {
        let variables = new.variables.take();
        let is_like = |known: &&mut Effect| {
            (&known.ending, &known.returned) == (&new.ending, &new.returned)
                && Effect { variables: None, ..Effect::clone(known) } == new
        };
        match all.iter_mut().find(is_like) {
            Some(known) if known.variables == variables => {}
            Some(known) => known.variables = self.join(&known.variables, &variables),
            None => all.push(Effect { variables, ..new }),
        }
    }

    fn way(
        &self,
        Path { host, memory, result, mut guesses }: Path<Host<'_>>,
        given: Given<'_>,
    ) -> Option<Way> {
        let (mut done, mut is_unknown) = (host.done, false);
        let ending = match result {
            Ok(Some(Value::Integer(number))) => self.ending(number),
            Ok(Some(Value::Unknown(unknown))) if unknown.is_varying() => return None,
            Ok(Some(Value::Unknown(unknown))) if *unknown.cause == *LEXER => Ending::Skip,
            Ok(Some(other)) => {
                let cause = if let Value::Unknown(unknown) = other { unknown.cause } else { "return".into() };
                add_causes(&mut guesses, &[cause]);
                is_unknown = true;
                Ending::Skip
            }
            Ok(None) => Ending::Skip,
            Err(Stop::Failed(words)) => Ending::Error(words),
            Err(_) => done.ending.take()?,
        };
        let matched = given.matched().unwrap_or_default();
        done.returned.reverse();
        let effect = Effect {
            ending,
            switches: done.switches,
            variables: variables_of(memory),
            taken: done.taken,
            returned: done.returned,
            kept: done.wants_more.then(|| matched[..matched.len() - done.shortened].to_vec()),
            at_line_start: done.at_line_start,
        };
        Some(Way { effect, is_unknown, guesses, opens_file: done.opens_file })
    }

    /// What it means to return a number.
    fn ending(&self, number: i64) -> Ending {
        let foreign = |what: String| {
            Ending::Error(format!("it returns {what}, which is no token of the grammar").into())
        };
        match number {
            0 | -1 => Ending::End,
            _ if let Some(&place) = self.places.get(&number) => Ending::Token(place),
            256 | 257 => Ending::Error("it returns the token for an error".into()),
            -128..256 => foreign(quoted(&[number as u8], '\'')),
            _ => foreign(number.to_string()),
        }
    }
}

/// A way that gives up under an unknown condition is a check, such as for memory, and is taken to pass if another way goes
/// on. Gives what those checks depend on.
fn drop_failures(ways: &mut Vec<Way>, is_at_end: bool) -> Vec<Text> {
    let gives_up = |way: &Way| {
        matches!(way.effect.ending, Ending::Error(_)) || (way.effect.ending == Ending::End && !is_at_end)
    };
    if ways.iter().all(gives_up) {
        ways.truncate(1);
    }
    let mut causes = Vec::new();
    if ways.len() > 1 {
        for way in ways.extract_if(.., |way| gives_up(way)) {
            add_causes(&mut causes, &way.guesses[way.guesses.len().saturating_sub(1)..]);
        }
    }
    causes
}

impl Actions for Evaluator {
    fn run(&self, action: usize, call: &ActionCall<'_>) -> Ways {
        let Some(Outcome { mut ways, unknown_tokens }) =
            self.evaluate(action, Given::Concrete(call), call.steps)
        else {
            return Ways::default();
        };
        // A character that is not known can only be the match itself.
        let can_be = |&place: &usize| match self.numbers[place] {
            Some(number @ ..256) => call.matched == [number as u8],
            _ => true,
        };
        for effect in unknown_tokens {
            let places = self.lists[action].clone().filter(can_be);
            ways.effects
                .extend(places.map(|place| Effect { ending: Ending::Token(place), ..effect.clone() }));
        }
        ways
    }

    fn join(&self, one: &Variables, other: &Variables) -> Variables {
        variables_of(self.program.join(&memory_of(one), &memory_of(other)))
    }
}
