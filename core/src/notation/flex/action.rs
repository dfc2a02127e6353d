//! What an action does, as far as that shows without running it. All that is not certain becomes a doubt.

use pest::Parser;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Flex, Rule, Terminals};
use crate::grammar::Element;
use crate::grammar::{FIRST_MODE, Switch, Text, Yield};
use crate::notation::yacc::unescape;

/// How often macros are put in, one within another.
const MACRO_DEPTH: usize = 4;
const MAX_WORDS: usize = 100_000;

pub struct Effect {
    pub returned: Returned,
    pub switches: Vec<Switch>,
    /// Whether it reports an error.
    pub complains: bool,
    pub ends_text: bool,
    pub doubts: Vec<String>,
}

#[derive(Clone, PartialEq)]
pub enum Returned {
    Match(Yield<Element>),
    FirstCharacter,
}

/// What the file's own code defines.
#[derive(Default)]
pub struct Macros {
    /// Each with its parameters if it takes any, and its body.
    definitions: FxHashMap<String, (Option<Vec<String>>, Vec<String>)>,
    /// The functions that change the lexer's state or input.
    steering: FxHashSet<String>,
}

/// What steers the lexer, and cannot be followed into a function or a loop.
const STEERING: [&str; 12] = [
    "BEGIN",
    "yy_push_state",
    "yy_pop_state",
    "yyterminate",
    "REJECT",
    "yyless",
    "unput",
    "input",
    "yyinput",
    "yymore",
    "yy_switch_to_buffer",
    "yypush_buffer_state",
];

fn words(code: &str) -> Vec<String> {
    Flex::parse(Rule::code, code)
        .into_iter()
        .flatten()
        .filter(|pair| pair.as_rule() != Rule::EOI)
        .map(|pair| pair.as_str().to_owned())
        .collect()
}

/// The arguments of the call that `words` begin with, and how many words it has.
fn arguments(words: &[String]) -> Option<(Vec<&[String]>, usize)> {
    words.first().filter(|first| *first == "(")?;
    let (mut arguments, mut start, mut depth) = (Vec::new(), 1, 0);
    for (at, word) in words.iter().enumerate() {
        depth += i32::from(word == "(") - i32::from(word == ")");
        if depth == 0 || (depth == 1 && word == ",") {
            arguments.push(&words[std::mem::replace(&mut start, at + 1)..at]);
        }
        if depth == 0 {
            return Some((arguments, at + 1));
        }
    }
    None
}

impl Macros {
    pub fn read(&mut self, code: &str) {
        let (all, mut depth, mut function) = (words(code), 0, None);
        for (at, word) in all.iter().enumerate() {
            depth += i32::from(word == "{" && all[..at].last().is_none_or(|before| before != "%"))
                - i32::from(word == "}" && depth > 0);
            if depth == 0 && all.get(at + 1).is_some_and(|next| next == "(") {
                function = Some(word);
            } else if depth > 0 && (STEERING.contains(&&**word) || self.steering.contains(word)) {
                self.steering.extend(function.cloned());
            }
        }
        for line in code.replace("\\\r\n", " ").replace("\\\n", " ").lines() {
            let Some(definition) =
                line.trim_start().strip_prefix('#').and_then(|rest| rest.trim_start().strip_prefix("define"))
            else {
                continue;
            };
            let words = words(definition);
            let Some((name, rest)) = words.split_first() else { continue };
            let list = arguments(rest).filter(|_| {
                definition.trim_start().strip_prefix(name).is_some_and(|rest| rest.starts_with('('))
            });
            let body = rest[list.as_ref().map_or(0, |&(_, length)| length)..].to_vec();
            self.definitions.insert(
                name.clone(),
                (list.map(|(list, _)| list.iter().map(|parameter| parameter.concat()).collect()), body),
            );
        }
    }

    pub fn steers(&self, name: &str) -> bool {
        self.definitions
            .get(name)
            .is_some_and(|(_, body)| body.iter().any(|word| word == "return" || STEERING.contains(&&**word)))
    }

    fn expand(&self, mut rest: &[String]) -> Vec<String> {
        let mut expanded = Vec::new();
        while let Some((word, after)) = rest.split_first() {
            rest = after;
            match (self.definitions.get(word).filter(|_| expanded.len() < MAX_WORDS), arguments(after)) {
                (Some((None, body)), _) => expanded.extend_from_slice(body),
                (Some((Some(parameters), body)), Some((values, length))) => {
                    let value = |word: &String| {
                        values.get(parameters.iter().position(|parameter| parameter == word)?).copied()
                    };
                    body.iter().for_each(|word| {
                        expanded.extend_from_slice(value(word).unwrap_or(std::slice::from_ref(word)))
                    });
                    rest = &after[length..];
                }
                _ => expanded.push(word.clone()),
            }
        }
        // `a ## b` is one word.
        while let Some(at) = expanded.windows(4).position(|four| four[1] == "#" && four[2] == "#") {
            expanded.splice(at..at + 4, [format!("{}{}", expanded[at], expanded[at + 3])]);
        }
        expanded
    }
}

/// By word: whether it runs only under some condition.
fn conditional(words: &[String]) -> Vec<bool> {
    // The depth of braces at which the governed statement ends.
    let (mut depth, mut governed, mut brackets) = (0, None, 0);
    let word = |(at, word): (usize, &String)| {
        let is_idiom = word == "while" && words.get(at + 2).is_some_and(|word| word == "0");
        if matches!(&**word, "if" | "else" | "switch" | "for" | "while") && !is_idiom {
            governed.get_or_insert(depth);
        }
        depth += i32::from(word == "{") - i32::from(word == "}");
        brackets += i32::from(word == "(") - i32::from(word == ")");
        let was_governed = governed.is_some();
        governed.take_if(|outer| depth <= *outer && brackets == 0 && (word == ";" || word == "}"));
        was_governed
    };
    words.iter().enumerate().map(word).collect()
}

impl Terminals {
    fn token(&self, word: &str) -> Option<Returned> {
        let letter = |inner: &str| {
            inner.strip_prefix('\\').map_or(inner.chars().next(), |escape| Some(unescape(escape).0))
        };
        let token = match word
            .strip_prefix('\'')
            .and_then(|rest| rest.strip_suffix('\''))
            .and_then(letter)
            .or(word.parse::<u8>().ok().filter(|&code| code > 0).map(char::from))
        {
            Some(letter) => {
                self.characters.iter().find(|(other, _)| *other == letter).map(|(_, token)| token)
            }
            None => self.named.get(word.strip_prefix("make_").unwrap_or(word)),
        };
        let is_error =
            ["YYerror", "YYUNDEF"].iter().any(|name| word.ends_with(name)) || word.starts_with('\'');
        token.cloned().map(Yield::Token).or(is_error.then_some(Yield::Error)).map(Returned::Match)
    }

    /// The value of a `return`, and whether that is certain.
    fn value(&self, expression: &[String]) -> Option<(Returned, bool)> {
        let is_cast = |word: &str| {
            matches!(word, "(" | ")" | "int" | "char" | "unsigned" | "yytoken_kind_t" | "token_type")
        };
        let unqualified = expression
            .iter()
            .enumerate()
            .filter(|&(at, word)| word != "::" && expression.get(at + 1).is_none_or(|next| next != "::"));
        let bare: Vec<&str> = unqualified.map(|(_, word)| &**word).filter(|word| !is_cast(word)).collect();
        match bare[..] {
            ["*", "yytext"] | ["yytext", "[", "0", "]"] => Some((Returned::FirstCharacter, true)),
            [only] => Some((self.token(only)?, true)),
            [first, ..] if first.starts_with("make_") => Some((self.token(first)?, true)),
            _ => Some((bare.iter().rev().find_map(|word| self.token(word))?, false)),
        }
    }
}

pub fn effect(code: &str, macros: &Macros, terminals: &Terminals, conditions: &[(Text, bool)]) -> Effect {
    let words = (0..MACRO_DEPTH).fold(words(code), |words, _| macros.expand(&words));
    let mut effect = Effect {
        returned: Returned::Match(Yield::Skip),
        switches: Vec::new(),
        complains: false,
        ends_text: false,
        doubts: Vec::new(),
    };
    let (mut returns, mut always_returns, mut may_complain) = (Vec::new(), false, false);
    for ((at, word), is_conditional) in words.iter().enumerate().zip(conditional(&words)) {
        let rest = words[at + 1..].split(|word| word == ";").next().unwrap_or_default();
        match &**word {
            "return" | "yyterminate" => {
                let value = terminals.value(rest);
                let is_end = word != "return"
                    || matches!(&*rest.concat(), "0" | "EOF" | "YY_NULL")
                    || rest.iter().any(|word| word.ends_with("YYEOF"));
                let fate = match &value {
                    Some((_, true)) => None,
                    Some((Returned::Match(Yield::Token(token)), _)) => Some(format!("was taken for {token}")),
                    _ => (!is_end).then(|| "is no token of the grammar; a match is an error".to_owned()),
                };
                effect.ends_text |= is_end && !is_conditional && !effect.complains;
                effect.doubts.extend(fate.map(|fate| format!("`{}` {fate}", rest.concat())));
                returns.push(value.map_or(Returned::Match(Yield::Error), |(returned, _)| returned));
                always_returns |= !is_conditional || words[..at].iter().any(|word| word == "else");
                effect.complains |=
                    !is_end && !is_conditional && returns.last() == Some(&Returned::Match(Yield::Error));
            }
            "BEGIN" | "yy_push_state" | "yy_pop_state" => {
                effect.switch(word, rest, is_conditional, conditions)
            }
            "yymore" if !is_conditional => effect.returned = Returned::Match(Yield::More),
            _ if STEERING.contains(&&**word) || word == "goto" => {
                effect.doubts.push(format!("`{word}` has no counterpart here, and was ignored"))
            }
            _ if macros.steering.contains(word) => {
                effect.doubts.push(format!("`{word}` changes the lexer's state or input, which was ignored"))
            }
            _ if matches!(&**word, "throw" | "exit" | "abort")
                || (word.to_lowercase().ends_with("error")
                    && rest.first().is_some_and(|next| next == "(")) =>
            {
                *if is_conditional { &mut may_complain } else { &mut effect.complains } = true;
            }
            _ => {}
        }
    }
    if may_complain && returns.is_empty() && !effect.complains {
        effect.doubts.push(
            "this action reports an error under a condition, and was taken to skip its match always"
                .to_owned(),
        );
    }
    effect.conclude(returns, always_returns, words.iter().find(|word| terminals.named.contains_key(*word)));
    effect
}

impl Effect {
    fn switch(&mut self, verb: &str, rest: &[String], is_conditional: bool, conditions: &[(Text, bool)]) {
        let name = rest
            .iter()
            .find(|word| *word != "(")
            .map_or("", |word| if word == "0" { FIRST_MODE } else { word });
        let mode = conditions.iter().map(|(mode, _)| mode.clone()).find(|mode| **mode == *name);
        let switch = match verb {
            "BEGIN" => mode.map(Switch::Begin),
            "yy_push_state" => mode.map(Switch::Push),
            _ => Some(Switch::Pop),
        };
        match switch {
            None => self.doubts.push(format!("`{name}` is no start condition, so this `{verb}` was ignored")),
            Some(_) if is_conditional => self
                .doubts
                .push(format!("this `{verb}` depends on a condition, and was taken to happen always")),
            Some(_) => {}
        }
        self.switches.extend(switch.filter(|switch| !is_conditional || !self.switches.contains(switch)));
    }

    fn conclude(&mut self, mut returns: Vec<Returned>, always_returns: bool, mentioned: Option<&String>) {
        let error = Returned::Match(Yield::Error);
        // An error under a condition, such as a number out of range, does not change what the token is.
        if returns.iter().any(|returned| *returned != error) || !always_returns {
            returns.retain(|returned| *returned != error);
        }
        let name = |returned: &Returned| match returned {
            Returned::Match(Yield::Token(token)) => token.to_string(),
            _ => "its first character".to_owned(),
        };
        match returns.last() {
            Some(last) if returns.iter().any(|other| other != last) => self.doubts.push(format!(
                "this action can return several tokens, and was taken to return {}",
                name(last)
            )),
            Some(last) if !always_returns => self.doubts.push(format!(
                "this action returns only under a condition, and was taken to return {} always",
                name(last)
            )),
            None if self.complains => returns.push(error),
            None => self.doubts.extend(mentioned.map(|token| {
                format!("this action names {token} but has no `return`, so its match is skipped")
            })),
            Some(_) => {}
        }
        self.returned = returns.pop().unwrap_or(self.returned.clone());
    }
}
