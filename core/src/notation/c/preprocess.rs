//! The preprocessor: macros, conditional text, and the headers that can be found.
//! A macro that nothing here defines counts as undefined, whatever a compiler's command line may say.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::lexemes::{Kind, Lexeme, lexemes, quoted};
use super::{Parser, Program};
use crate::grammar::{Text, join};

/// How many lexemes all macros together may give.
const MAX_EXPANDED: usize = 5_000_000;
/// How deep calls of macros may nest in arguments, and headers in headers.
const MAX_DEPTH: usize = 64;
const REST: &str = "__VA_ARGS__";

pub trait Headers {
    /// The path and the text of a header, if it is to be read. `from` is the header that includes it.
    fn read(&mut self, name: &str, from: Option<&Path>) -> Option<(PathBuf, String)>;
}

struct Macro {
    /// `None` if it takes none, and no brackets either.
    parameters: Option<Vec<Text>>,
    /// Whether the last takes all further arguments.
    is_variadic: bool,
    body: Vec<Lexeme>,
}

/// Where the text stands in an `#if` and its branches.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Branch {
    Taken,
    NotYet,
    Over,
}

/// What is still to be expanded.
enum Pending {
    Lexeme(Lexeme),
    /// The end of a macro's body, within which its own name is a plain word.
    EndOfMacro,
}

#[derive(Default)]
pub struct Preprocessor {
    macros: FxHashMap<Text, Arc<Macro>>,
    branches: Vec<Branch>,
    /// The headers that are being read, and the macros that are being put in.
    headers: Vec<PathBuf>,
    active: Vec<Text>,
    expanded: usize,
}

impl Preprocessor {
    /// Macros and open conditions last from one piece of code to the next.
    pub fn read(&mut self, code: &str, headers: &mut dyn Headers) -> Vec<Lexeme> {
        let (mut output, mut plain) = (Vec::new(), Vec::new());
        for line in lexemes(code).chunk_by(|_, next| !next.begins_line) {
            match line {
                [sign, name, rest @ ..] if sign.is("#") => {
                    output.extend(self.expand(std::mem::take(&mut plain), 0));
                    if !self.branch(&name.text, rest) && self.is_reading() {
                        output.extend(self.directive(&name.text, rest, headers));
                    }
                }
                _ if self.is_reading() => plain.extend_from_slice(line),
                _ => {}
            }
        }
        output.extend(self.expand(plain, 0));
        output
    }

    pub fn is_defined(&self, name: &str) -> bool {
        self.macros.contains_key(name)
    }

    /// Whether macros have grown so large that they are no longer put in.
    pub fn is_exhausted(&self) -> bool {
        self.expanded > MAX_EXPANDED
    }

    /// Forgets those of some macros that only stand for a number.
    pub fn forget_numbers(&mut self, is_meant: impl Fn(&str) -> bool) {
        let is_number = |own: &Macro| matches!(&own.body[..], [only] if only.kind == Kind::Number);
        self.macros.retain(|name, own| !(is_number(own) && is_meant(name)));
    }

    fn is_reading(&self) -> bool {
        self.branches.iter().all(|&branch| branch == Branch::Taken)
    }

    /// Says whether the directive is one of a condition.
    fn branch(&mut self, directive: &str, rest: &[Lexeme]) -> bool {
        let is_open = match directive {
            "if" | "ifdef" | "ifndef" => self.is_reading(),
            "elif" | "else" => self.branches.pop() == Some(Branch::NotYet),
            "endif" => {
                self.branches.pop();
                return true;
            }
            _ => return false,
        };
        let is_defined = rest.first().is_some_and(|name| self.is_defined(&name.text));
        let branch = match directive {
            _ if !is_open => Branch::Over,
            "ifdef" if is_defined => Branch::Taken,
            "ifndef" if !is_defined => Branch::Taken,
            "if" | "elif" if self.holds(rest) => Branch::Taken,
            "else" => Branch::Taken,
            _ => Branch::NotYet,
        };
        self.branches.push(branch);
        true
    }

    fn holds(&mut self, mut condition: &[Lexeme]) -> bool {
        let truth = |value: bool| Lexeme::new(Kind::Number, if value { "1" } else { "0" });
        let mut tested = Vec::new();
        while let Some((first, after)) = condition.split_first() {
            let (lexeme, rest) = match after {
                [open, name, _, rest @ ..] if first.is("defined") && open.is("(") => {
                    (truth(self.is_defined(&name.text)), rest)
                }
                [name, rest @ ..] if first.is("defined") => (truth(self.is_defined(&name.text)), rest),
                _ => (first.clone(), after),
            };
            tested.push(lexeme);
            condition = rest;
        }
        let mut numbers = self.expand(tested, 0);
        for word in numbers.iter_mut().filter(|word| word.kind == Kind::Word) {
            *word = truth(word.is("true"));
        }
        let value =
            Parser::default().lone_expression(numbers).and_then(|own| Program::default().constant(&own));
        value.is_some_and(|value| value != 0)
    }

    /// Gives the lexemes of a header.
    fn directive(&mut self, directive: &str, rest: &[Lexeme], headers: &mut dyn Headers) -> Vec<Lexeme> {
        match (directive, rest) {
            ("define", [name, rest @ ..]) => {
                drop(self.macros.insert(name.text.clone(), Macro::of(rest).into()))
            }
            ("undef", [name, ..]) => drop(self.macros.remove(&name.text)),
            ("include", _) if self.headers.len() < MAX_DEPTH => {
                let name = join(rest.iter().map(|part| &part.text), "");
                let from = self.headers.last().map(PathBuf::as_path);
                if let Some((path, text)) = headers.read(name.trim_matches(['"', '<', '>']), from) {
                    let open = self.branches.len();
                    self.headers.push(path);
                    let output = self.read(&text, headers);
                    self.headers.pop();
                    self.branches.resize(open, Branch::Taken);
                    return output;
                }
            }
            _ => {}
        }
        Vec::new()
    }

    fn expand(&mut self, input: Vec<Lexeme>, depth: usize) -> Vec<Lexeme> {
        let mut pending: Vec<Pending> = input.into_iter().rev().map(Pending::Lexeme).collect();
        let mut output = Vec::new();
        while let Some(lexeme) = self.next(&mut pending) {
            let may_expand = depth < MAX_DEPTH && !self.is_exhausted() && !self.active.contains(&lexeme.text);
            let is_called = || {
                let next = pending.iter().rfind(|next| matches!(next, Pending::Lexeme(_)));
                matches!(next, Some(Pending::Lexeme(next)) if next.is("("))
            };
            match self.macros.get(&lexeme.text).cloned() {
                Some(own) if may_expand && (own.parameters.is_none() || is_called()) => {
                    let arguments = self.arguments(&own, &mut pending);
                    let body = self.substituted(&own, &arguments, depth);
                    self.expanded += 1 + body.len();
                    self.active.push(lexeme.text);
                    pending.push(Pending::EndOfMacro);
                    pending.extend(body.into_iter().rev().map(Pending::Lexeme));
                }
                _ => output.push(lexeme),
            }
        }
        output
    }

    fn next(&mut self, pending: &mut Vec<Pending>) -> Option<Lexeme> {
        loop {
            match pending.pop()? {
                Pending::Lexeme(lexeme) => return Some(lexeme),
                Pending::EndOfMacro => drop(self.active.pop()),
            }
        }
    }

    /// Takes them from between the brackets that come next.
    fn arguments(&mut self, own: &Macro, pending: &mut Vec<Pending>) -> Vec<Vec<Lexeme>> {
        let Some(parameters) = &own.parameters else { return Vec::new() };
        self.next(pending);
        let (mut arguments, mut argument, mut depth) = (Vec::new(), Vec::new(), 0);
        while let Some(lexeme) = self.next(pending).filter(|lexeme| depth > 0 || !lexeme.is(")")) {
            let takes_rest = own.is_variadic && arguments.len() + 1 >= parameters.len();
            depth += i32::from(lexeme.is("(")) - i32::from(lexeme.is(")"));
            if depth == 0 && lexeme.is(",") && !takes_rest {
                arguments.push(std::mem::take(&mut argument));
            } else {
                argument.push(lexeme);
            }
        }
        arguments.push(argument);
        arguments.resize(parameters.len(), Vec::new());
        arguments
    }

    fn substituted(&mut self, own: &Macro, arguments: &[Vec<Lexeme>], depth: usize) -> Vec<Lexeme> {
        let argument = |word: &Lexeme| {
            own.parameters.iter().flatten().position(|name| *name == word.text).map(|at| &arguments[at])
        };
        let mut output: Vec<Lexeme> = Vec::new();
        // Whether what comes next is pasted to the last lexeme of the output, and whether the last part gave one.
        let (mut is_pasted, mut has_left) = (false, false);
        let mut body = own.body.iter().peekable();
        while let Some(lexeme) = body.next().filter(|_| output.len() <= MAX_EXPANDED) {
            let is_raw = is_pasted || body.peek().is_some_and(|next| next.is("##"));
            let mut part = match argument(lexeme) {
                _ if lexeme.is("##") => {
                    is_pasted = true;
                    continue;
                }
                Some(raw) if is_raw => raw.clone(),
                Some(raw) => self.expand(raw.clone(), depth + 1),
                None if lexeme.is("#")
                    && let Some(raw) = body.peek().and_then(|next| argument(next)) =>
                {
                    body.next();
                    let words = join(raw.iter().map(|word| &word.text), " ");
                    vec![Lexeme::new(Kind::String, quoted(words.as_bytes(), '"'))]
                }
                None => vec![lexeme.clone()],
            };
            if is_pasted && has_left {
                match (output.pop(), part.first()) {
                    (Some(comma), None) if comma.is(",") => {}
                    (Some(left), Some(right)) if !left.is(",") => {
                        let pasted = lexemes(&format!("{}{}", left.text, right.text));
                        part.splice(..1, pasted);
                    }
                    (left, _) => drop(part.splice(..0, left)),
                }
            }
            (is_pasted, has_left) = (false, !part.is_empty());
            output.append(&mut part);
        }
        output
    }
}

impl Macro {
    /// `rest` follows its name.
    fn of(rest: &[Lexeme]) -> Self {
        let has_list = rest.first().is_some_and(|open| open.is("(") && !open.is_spaced);
        let Some(end) = rest.iter().position(|sign| sign.is(")")).filter(|_| has_list) else {
            return Self { parameters: None, is_variadic: false, body: rest.to_vec() };
        };
        let name = |words: &[Lexeme]| {
            words.first().map(|own| if own.is("...") { REST.into() } else { own.text.clone() })
        };
        Self {
            parameters: Some(rest[1..end].split(|sign| sign.is(",")).filter_map(name).collect()),
            is_variadic: rest[end - 1].is("..."),
            body: rest[end + 1..].to_vec(),
        }
    }
}
