//! The entries of a `grammar.js` at the prompt and in saved files. They are read and not run, so they may call only
//! tree-sitter's own functions, with literals as arguments.

use super::declarations::{Definition, Setting};
use super::rule::{Alias, Level, Precedence, Rule, Wrapper};
use super::spelling::{is_name_character, pattern_length};
use crate::grammar::{Associativity, Declaration, Text};
use crate::source::{Error, Kind, Result, Span, max_nesting, too_deep};

enum Value {
    Rule(Rule),
    Number(i32),
    List(Vec<Value>),
}

struct Reader<'a> {
    text: &'a str,
    /// What is still to be read.
    rest: Span,
    depth: usize,
    found: Vec<(Declaration, Span)>,
}

/// What a part of a text declares.
pub fn entries(text: &str, part: Span) -> Result<Vec<(Declaration, Span)>> {
    let mut reader = Reader { text, rest: part, depth: 0, found: Vec::new() };
    while !reader.ahead().is_empty() {
        reader.entry(None)?;
        reader.skip(",");
    }
    Ok(reader.found)
}

/// Whether a line begins as `name: $ =>`, `rules: {` or `reserved: {`.
pub fn begins_entry(line: &str) -> bool {
    let mut reader = Reader { text: line, rest: 0..line.len(), depth: 0, found: Vec::new() };
    match reader.key() {
        Ok(key) if matches!(&*key, "rules" | "reserved") && reader.skip("{") => true,
        Ok(_) => reader.arrow().is_ok(),
        Err(_) => false,
    }
}

pub fn is_closed(text: &str, part: Span) -> bool {
    !entries(text, part).is_err_and(|error| error.is(Kind::Unfinished))
}

impl<'a> Reader<'a> {
    /// The text after any blanks and comments.
    fn ahead(&mut self) -> &'a str {
        loop {
            let text = self.text[self.rest.clone()].trim_start();
            self.rest.start = self.rest.end - text.len();
            self.rest.start += match text.as_bytes() {
                [b'/', b'/', ..] | [b'#', ..] => text.find(['\n', '\r']).unwrap_or(text.len()),
                [b'/', b'*', ..] => text[2..].find("*/").map_or(text.len(), |length| length + 4),
                _ => return text,
            };
        }
    }

    fn skip(&mut self, sign: &str) -> bool {
        let is_there = self.ahead().starts_with(sign);
        if is_there {
            self.rest.start += sign.len();
        }
        is_there
    }

    fn expected(&mut self, what: &str) -> Error {
        let length = self.ahead().chars().next().map_or(0, char::len_utf8);
        let error =
            Error::new(format!("{what} is expected here")).at(self.rest.start..self.rest.start + length);
        if length == 0 { error.of_kind(Kind::Unfinished) } else { error }
    }

    fn expect(&mut self, sign: &str) -> Result<()> {
        if self.skip(sign) { Ok(()) } else { Err(self.expected(&format!("`{sign}`"))) }
    }

    fn take_while(&mut self, belongs: fn(char) -> bool) -> &'a str {
        let text = self.ahead();
        let word = &text[..text.find(|character| !belongs(character)).unwrap_or(text.len())];
        self.rest.start += word.len();
        word
    }

    fn name(&mut self) -> Result<Text> {
        if self.ahead().starts_with(['\'', '"']) {
            return self.string();
        }
        match self.take_while(is_name_character) {
            "" => Err(self.expected("a name")),
            name => Ok(name.into()),
        }
    }

    fn key(&mut self) -> Result<Text> {
        let key = self.name()?;
        self.expect(":").map(|()| key)
    }

    fn arrow(&mut self) -> Result<()> {
        let has_bracket = self.skip("(");
        self.take_while(is_name_character);
        if has_bracket {
            self.expect(")")?;
        }
        self.expect("=>")
    }

    /// `object` is `rules` or `reserved`, if the entry stands in one of those.
    fn entry(&mut self, object: Option<&str>) -> Result<()> {
        self.ahead();
        let (start, key) = (self.rest.start, self.key()?);
        if object.is_none() && matches!(&*key, "rules" | "reserved") && self.skip("{") {
            return self.until("}", &mut |reader| reader.entry(Some(&key)));
        }
        self.arrow()?;
        let value = self.value()?;
        let span = start..self.rest.start;
        let declarations = declared(key, value, object).map_err(|error| error.at(span.clone()))?;
        self.found.extend(declarations.into_iter().map(|declaration| (declaration, span.clone())));
        Ok(())
    }

    /// Reads members with commas between them, and then a closing bracket.
    fn until(&mut self, closing: &str, member: &mut dyn FnMut(&mut Self) -> Result<()>) -> Result<()> {
        while !self.skip(closing) {
            member(self)?;
            if !self.skip(",") && !self.ahead().starts_with(closing) {
                return Err(self.expected(&format!("`,` or `{closing}`")));
            }
        }
        Ok(())
    }

    fn values(&mut self, closing: &str) -> Result<Vec<Value>> {
        self.depth += 1;
        if self.depth > max_nesting() {
            return Err(too_deep("this rule").at(self.rest.start..self.rest.start));
        }
        let mut values = Vec::new();
        self.until(closing, &mut |reader| reader.value().map(|value| values.push(value)))?;
        self.depth -= 1;
        Ok(values)
    }

    fn value(&mut self) -> Result<Value> {
        let (first, start) = (self.ahead().chars().next(), self.rest.start);
        if self.skip("[") {
            return self.values("]").map(Value::List);
        }
        let rule = match first {
            Some('\'' | '"') => Rule::String(self.string()?),
            Some('/') => self.pattern()?,
            Some('-' | '0'..='9') => {
                let digits = self.take_while(|character| character == '-' || character.is_ascii_digit());
                let refusal = |_| Error::new("this is no number of 32 bits").at(start..self.rest.start);
                return digits.parse().map(Value::Number).map_err(refusal);
            }
            _ if self.skip("$.") => Rule::Symbol(self.name()?),
            _ if self.skip("$[") => {
                let name = self.name()?;
                self.expect("]").map(|()| Rule::Symbol(name))?
            }
            _ => self.call()?,
        };
        Ok(Value::Rule(rule))
    }

    fn call(&mut self) -> Result<Rule> {
        self.skip("new ");
        let function = self.take_while(|character| is_name_character(character) || character == '.');
        let span = self.rest.start - function.len()..self.rest.start;
        if function.is_empty() {
            return Err(self.expected("a rule"));
        }
        if !self.skip("(") {
            return Err(unknown(function).at(span));
        }
        called(function, self.values(")")?).map_err(|error| error.at(span))
    }

    fn pattern(&mut self) -> Result<Rule> {
        let (text, start) = (&self.ahead()[1..], self.rest.start);
        let length =
            pattern_length(text).ok_or_else(|| Error::new("this pattern never ends").at(start..start + 1))?;
        let flags =
            text[length + 1..].split(|flag: char| !flag.is_ascii_alphabetic()).next().unwrap_or_default();
        self.rest.start += length + 2 + flags.len();
        Ok(Rule::Pattern { source: text[..length].into(), is_caseless: flags.contains('i') })
    }

    fn string(&mut self) -> Result<Text> {
        let (text, start) = (self.ahead(), self.rest.start);
        let (mut characters, mut value) = (text.chars(), String::new());
        let quote = characters.next();
        loop {
            let here = self.rest.end - characters.as_str().len();
            match characters.next() {
                None | Some('\n' | '\r') => return Err(Error::new("this string never ends").at(start..here)),
                Some('\\') => value.push(
                    escaped(&mut characters)
                        .ok_or_else(|| Error::new("this escape is no character").at(here..here + 1))?,
                ),
                closing if closing == quote => {
                    self.rest.start = here + 1;
                    return Ok(value.into());
                }
                Some(character) => value.push(character),
            }
        }
    }
}

/// Reads what follows a backslash.
fn escaped(characters: &mut std::str::Chars<'_>) -> Option<char> {
    let (letter, rest) = (characters.next()?, characters.as_str());
    let (digits, after) = match letter {
        'x' => rest.split_at_checked(2)?,
        'u' => rest.strip_prefix('{').map_or(rest.split_at_checked(4), |inner| inner.split_once('}'))?,
        'n' => return Some('\n'),
        'r' => return Some('\r'),
        't' => return Some('\t'),
        'f' => return Some('\x0c'),
        'v' => return Some('\x0b'),
        'b' => return Some('\x08'),
        '0' => return Some('\0'),
        other => return Some(other),
    };
    *characters = after.chars();
    char::from_u32(u32::from_str_radix(digits, 16).ok()?)
}

fn unknown(name: &str) -> Error {
    Error::new(format!("`{name}` is none of tree-sitter's functions")).hint(
        "a line at the prompt is not run, so it has no constants or helpers; `:watch grammar.js` takes those",
    )
}

fn rule(value: Value) -> Result<Rule> {
    if let Value::Rule(rule) = value { Ok(rule) } else { Err(Error::new("a number or a list is no rule")) }
}

fn rules(value: Value) -> Result<Vec<Rule>> {
    let Value::List(values) = value else { return Err(Error::new("a list in `[…]` is expected here")) };
    values.into_iter().map(rule).collect()
}

fn declared(key: Text, value: Value, object: Option<&str>) -> Result<Vec<Declaration>> {
    let no_list = || Error::new(format!("a grammar has no list `{key}`"));
    let settings = match (object, value) {
        (Some("reserved"), words) => vec![Setting::Reserved(key, rules(words)?)],
        (None, Value::Rule(Rule::Symbol(name))) if *key == *"word" => vec![Setting::Word(name)],
        (None, Value::List(lists)) if matches!(&*key, "conflicts" | "precedences") => {
            if !lists.iter().all(|list| matches!(list, Value::List(_))) {
                return Err(Error::new(format!("`{key}` is a list of lists, as in `[[$.a, $.b]]`")));
            }
            let entry = |list| Setting::of_inner_list(&key, rules(list)?).ok_or_else(no_list)?;
            lists.into_iter().map(entry).collect::<Result<_>>()?
        }
        (None, list @ Value::List(_)) => Setting::of_list(&key, rules(list)?).ok_or_else(no_list)??,
        (_, value) => return Ok(vec![Declaration::of(Definition { name: key, rule: rule(value)?.into() })]),
    };
    Ok(settings.into_iter().map(Declaration::of).collect())
}

fn called(function: &str, mut arguments: Vec<Value>) -> Result<Rule> {
    let usage = |example: &str| Error::new(format!("`{function}` is called as `{function}({example})`"));
    let associativity = function.strip_prefix("prec.").and_then(Associativity::named);
    match function {
        "seq" => return rules(Value::List(arguments)).map(Rule::Sequence),
        "choice" => return rules(Value::List(arguments)).map(Rule::choice),
        "blank" => return Ok(Rule::Blank),
        "alias" => arguments.reverse(),
        _ => {}
    }
    let inner = arguments.pop().map(rule).transpose()?;
    let wrapper = match (function, &arguments[..], inner.as_ref()) {
        ("optional", [], Some(inner)) => return Ok(inner.clone().optional()),
        ("repeat" | "repeat1", [], Some(inner)) => return Ok(inner.clone().repeated(function == "repeat")),
        ("RustRegex", [], Some(Rule::String(source))) => {
            return Ok(Rule::Pattern { source: source.clone(), is_caseless: false });
        }
        ("token" | "token.immediate", [], _) => Wrapper::Token { is_immediate: function != "token" },
        ("optional" | "repeat" | "repeat1" | "RustRegex" | "token" | "token.immediate", ..) => {
            return Err(usage("rule").hint("`seq(…)` makes one rule of several"));
        }
        ("prec.left" | "prec.right", [], _) => {
            Wrapper::Precedence(Precedence { level: Level::Number(0), associativity })
        }
        ("prec" | "prec.left" | "prec.right", [Value::Number(number)], _) => {
            Wrapper::Precedence(Precedence { level: Level::Number(*number), associativity })
        }
        ("prec" | "prec.left" | "prec.right", [Value::Rule(Rule::String(name))], _) => {
            Wrapper::Precedence(Precedence { level: Level::Name(name.clone()), associativity })
        }
        ("prec.dynamic", [Value::Number(number)], _) => Wrapper::Dynamic(*number),
        ("prec" | "prec.left" | "prec.right" | "prec.dynamic", ..) => return Err(usage("1, rule")),
        ("field", [Value::Rule(Rule::String(name))], _) => Wrapper::Field(name.clone()),
        ("reserved", [Value::Rule(Rule::String(name))], _) => Wrapper::Reserved(name.clone()),
        ("field" | "reserved", ..) => return Err(usage("'name', rule")),
        ("alias", [Value::Rule(alias @ (Rule::String(name) | Rule::Symbol(name)))], _) => {
            Wrapper::Alias(Alias { name: name.clone(), is_named: matches!(alias, Rule::Symbol(_)) })
        }
        ("alias", ..) => return Err(usage("rule, $.name")),
        _ => return Err(unknown(function)),
    };
    Ok(inner.ok_or_else(|| usage("rule"))?.wrapped(wrapper))
}
