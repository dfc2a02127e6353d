//! What Flex gives to the code of an action: the match, the start conditions, and the input.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use crate::cfg::{ActionCall, Ending};
use crate::grammar::Switch;
use crate::notation::c::{self, Machine, Origin, Place, Root, Steering, Step, Stop, Unknown, Value};

/// The array that `yytext` points to.
const MATCH: &str = "yy_match";
/// What an action gets from a call of this is not known. To return that is to go on as a skip does.
pub const LEXER: &str = "yylex";
/// An action gets so many more steps for each byte that it has to look at.
pub const STEPS_FOR_A_BYTE: usize = 200;
/// One that asks for more so often after the end of the text will never stop.
const MAX_READS_AT_END: u8 = 100;

pub const MODE_FUNCTIONS: [&str; 3] = ["BEGIN", "yy_push_state", "yy_pop_state"];
const BUFFER_FUNCTIONS: [&str; 5] =
    ["yy_switch_to_buffer", "yypush_buffer_state", "yy_scan_string", "yy_scan_bytes", "yy_scan_buffer"];

pub const STEERING: Steering<'static> = Steering {
    functions: &[
        "BEGIN",
        "yy_push_state",
        "yy_pop_state",
        "REJECT",
        "yymore",
        "yyless",
        "unput",
        "input",
        "yy_set_bol",
        "exit",
        "yy_switch_to_buffer",
        "yypush_buffer_state",
        "yypop_buffer_state",
        "yy_scan_string",
        "yy_scan_bytes",
        "yy_scan_buffer",
    ],
    variables: &["yytext", "yyleng"],
};

/// What is known of the situation in which an action runs.
#[derive(Clone, Copy)]
pub enum Given<'a> {
    /// Nothing but perhaps the match.
    Abstract(Option<&'a [u8]>),
    Concrete(&'a ActionCall<'a>),
}

#[derive(Clone)]
pub struct Host<'a> {
    given: Given<'a>,
    /// The match as an array, if it is known.
    characters: Option<Value>,
    mode_count: usize,
    pub done: Done,
}

/// What one way through an action has done so far.
#[derive(Clone, Default, Hash)]
pub struct Done {
    pub switches: Vec<Switch<usize>>,
    /// How many bytes at the end of the match it has given back.
    pub shortened: usize,
    pub taken: usize,
    /// The last is read first.
    pub returned: Vec<u8>,
    pub wants_more: bool,
    pub at_line_start: Option<bool>,
    pub opens_file: bool,
    /// No other input is read, so none is left once it has closed the text.
    has_closed_text: bool,
    /// Whether it has looked at the text that follows, or below the top of the stack.
    pub looks_around: bool,
    /// Why it has left, if it has.
    pub ending: Option<Ending>,
    reads_at_end: u8,
}

impl Hash for Host<'_> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.done.hash(hasher);
    }
}

fn varying(name: &str) -> Value {
    Value::Unknown(Unknown { cause: name.into(), origin: Origin::Varying })
}

impl<'a> Given<'a> {
    pub fn matched(self) -> Option<&'a [u8]> {
        match self {
            Self::Abstract(matched) => matched,
            Self::Concrete(call) => Some(call.matched),
        }
    }
}

impl<'a> Host<'a> {
    pub fn new(given: Given<'a>, mode_count: usize) -> Self {
        let characters =
            given.matched().map(|bytes| Value::Characters(Arc::new(bytes.to_vec()), bytes.len()));
        Self { given, characters, mode_count, done: Done::default() }
    }

    fn call(&self) -> Result<&'a ActionCall<'a>, Stop> {
        if let Given::Concrete(call) = self.given { Ok(call) } else { Err(Stop::Varies) }
    }

    /// The top of the stack of modes as it is now, and how many lie below that.
    fn modes(&self) -> Result<(Vec<usize>, usize), Stop> {
        let all = self.call()?.modes;
        let below = all.len().saturating_sub(self.done.switches.len() + 2);
        let mut top = all[below..].to_vec();
        self.done.switches.iter().for_each(|switch| switch.apply(&mut top));
        Ok((top, below))
    }

    fn input(&mut self) -> Result<Value, Stop> {
        let ([pushback, rest], done) = (self.call()?.following, &mut self.done);
        done.looks_around = true;
        let next = done.returned.pop().or_else(|| {
            let byte = *pushback.get(done.taken).or_else(|| rest.get(done.taken - pushback.len()))?;
            done.taken += 1;
            Some(byte)
        });
        if let Some(byte) = next {
            done.at_line_start = Some(byte == b'\n');
            return Ok(Value::Integer(byte.into()));
        }
        done.reads_at_end += 1;
        match done.reads_at_end {
            MAX_READS_AT_END => Err(Stop::Failed("the text ends while `input` is reading".into())),
            // Flex 2.6.4 gives 0 and earlier ones `EOF`, and a loop may wait for either.
            count => Ok(Value::Integer(if count % 2 == 1 { 0 } else { -1 })),
        }
    }

    fn leave(&mut self, ending: Ending) -> Stop {
        self.done.ending = Some(ending);
        Stop::Left
    }
}

/// A number below some count. One that is not known is each in turn.
fn one_of(
    machine: &mut Machine<'_, Host<'_>>,
    value: &Value,
    count: usize,
    function: &str,
) -> Result<usize, Stop> {
    match value {
        Value::Unknown(unknown) => machine.choose(unknown, count),
        _ => {
            let number = value.integer().and_then(|own| usize::try_from(own).ok()).filter(|&own| own < count);
            number
                .ok_or_else(|| Stop::Failed(format!("`{function}` gets a value that is out of range").into()))
        }
    }
}

fn shorten(machine: &mut Machine<'_, Host<'_>>, length: &Value) -> Result<(), Stop> {
    let matched = machine.host.call()?.matched;
    let length = one_of(machine, length, matched.len() + 1, "yyless")?;
    let done = &mut machine.host.done;
    (done.shortened, done.taken) = (matched.len() - length, 0);
    done.returned = matched[length..].iter().rev().copied().collect();
    machine.set_variable("yyleng", length.into());
    machine.set_variable(MATCH, Value::characters(matched[..length].to_vec()));
    Ok(())
}

fn steer(machine: &mut Machine<'_, Host<'_>>, name: &str, argument: &Value) -> Result<Option<Value>, Stop> {
    let modes = machine.host.mode_count;
    match name {
        "BEGIN" | "yy_push_state" => {
            let mode = one_of(machine, argument, modes, name)?;
            machine.host.done.switches.push(if name == "BEGIN" {
                Switch::Begin(mode)
            } else {
                Switch::Push(mode)
            });
        }
        "yy_pop_state" => {
            machine.host.done.looks_around = true;
            machine.host.done.switches.push(Switch::Pop);
        }
        "yy_top_state" | "yy_stack_depth" => {
            machine.host.done.looks_around = true;
            let (top, below) = machine.host.modes()?;
            return Ok(Some(
                if name == "yy_top_state" { top[top.len().saturating_sub(2)] } else { below + top.len() - 1 }
                    .into(),
            ));
        }
        "yymore" => machine.host.done.wants_more = true,
        "yyless" => shorten(machine, argument)?,
        "input" => {
            machine.allow(STEPS_FOR_A_BYTE);
            return machine.host.input().map(Some);
        }
        "unput" => {
            machine.host.call()?;
            let done = &mut machine.host.done;
            match argument.integer().map(|byte| byte as u8) {
                // What has been read after the end of the text is no byte.
                Some(0 | 255) if done.reads_at_end > 0 => {}
                Some(byte) => done.returned.push(byte),
                // A text that is not known, such as that of a macro, is like another file.
                None => done.opens_file = true,
            }
        }
        "yy_set_bol" => {
            machine.host.call()?;
            machine.host.done.at_line_start = Some(*argument != Value::ZERO);
        }
        "yypop_buffer_state" => machine.host.done.has_closed_text = true,
        "REJECT" => return Err(machine.host.leave(Ending::Decline)),
        "exit" => return Err(machine.host.leave(Ending::End)),
        _ if BUFFER_FUNCTIONS.contains(&name) => machine.host.done.opens_file = true,
        _ => return Ok(None),
    }
    Ok(Some(Value::ZERO))
}

impl c::Host for Host<'_> {
    fn is_abstract(&self) -> bool {
        matches!(self.given, Given::Abstract(_))
    }

    fn variable(&self, name: &str) -> Option<Value> {
        let known = match name {
            "yytext" => self
                .characters
                .as_ref()
                .map(|_| Value::Pointer(Place::new(Root::Variable(MATCH.into())).then(Step::Index(0)))),
            MATCH => self.characters.clone(),
            "yyleng" => self.given.matched().map(|bytes| bytes.len().into()),
            "YY_CURRENT_BUFFER" => Some((!self.done.has_closed_text).into()),
            "YY_START" => self.modes().ok().map(|(top, _)| top[top.len() - 1].into()),
            _ => return None,
        };
        Some(known.unwrap_or_else(|| varying(name)))
    }

    fn call(machine: &mut Machine<'_, Self>, name: &str, arguments: &[Value]) -> Option<Result<Value, Stop>> {
        steer(machine, name, arguments.first().unwrap_or(&Value::ZERO)).transpose()
    }
}
