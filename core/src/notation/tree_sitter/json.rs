//! Reads a `grammar.json`, which is also the form in which Node hands over a `grammar.js`.

use std::fmt;

use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::Value;
use serde_json::value::RawValue;

use super::declarations::{Definition, Setting};
use super::rule::{Alias, Level, Precedence, Rule, Wrapper};
use super::spelling::fits_between_slashes;
use crate::grammar::{Associativity, Text};
use crate::source::{Error, Result, Span, lines, max_nesting, too_deep};

/// Each part has its span in the JSON.
#[derive(Default)]
pub struct Contents {
    pub name: Text,
    pub definitions: Vec<(Definition, Span)>,
    pub settings: Vec<(Setting, Span)>,
}

/// Those of an object in their order, on which the start rule and the ties between tokens depend.
struct Members<'a>(Vec<(String, &'a RawValue)>);

impl<'a> Deserialize<'a> for Members<'a> {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Members(Vec::new()))
    }
}

impl<'a> Visitor<'a> for Members<'a> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'a>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(member) = map.next_entry()? {
            self.0.push(member);
        }
        Ok(self)
    }
}

/// The members of the object in a part of a text, each with the span of its value.
fn members(text: &str, part: Span) -> Result<Vec<(String, Span)>> {
    let Members(all) =
        serde_json::from_str(&text[part.clone()]).map_err(|error| invalid(error, text, part))?;
    let span = |value: &str| {
        let start = value.as_ptr() as usize - text.as_ptr() as usize;
        start..start + value.len()
    };
    Ok(all.into_iter().map(|(key, value)| (key, span(value.get()))).collect())
}

fn value(text: &str, part: Span) -> Result<Value> {
    serde_json::from_str(&text[part.clone()]).map_err(|error| invalid(error, text, part))
}

fn invalid(error: serde_json::Error, text: &str, part: Span) -> Error {
    let line =
        lines(&text[part.clone()]).nth(error.line().saturating_sub(1)).map_or(part.len(), |line| line.start);
    let at = text.floor_char_boundary(part.start + line + error.column().saturating_sub(1));
    let message = error.to_string();
    let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
    Error::new(format!("this is not the JSON of a grammar: {cause}")).at(at..at)
}

pub fn read(text: &str, start: usize) -> Result<Contents> {
    let mut contents = Contents::default();
    // Without them, JSON has no extras, while a `grammar.js` skips white space.
    contents.settings.push((Setting::Extras(Vec::new()), start..start));
    for (key, part) in members(text, start..text.len())? {
        contents.add(&key, text, part.clone()).map_err(|error| error.at(part.start..part.start + 1))?;
    }
    if contents.definitions.is_empty() || contents.name.is_empty() {
        return Err(
            Error::new("a tree-sitter grammar needs a `name` and at least one of `rules`").at(start..start)
        );
    }
    Ok(contents)
}

/// A value with the key before it.
fn with_key(text: &str, value: Span) -> Span {
    let closing = text[..value.start].rfind('"').unwrap_or(0);
    text[..closing].rfind('"').unwrap_or(0)..value.end
}

impl Contents {
    fn add(&mut self, key: &str, text: &str, part: Span) -> Result<()> {
        let mut settings = Vec::new();
        match key {
            "name" => self.name = value(text, part.clone())?.as_str().unwrap_or_default().into(),
            "word" => {
                settings.extend(value(text, part.clone())?.as_str().map(|name| Setting::Word(name.into())))
            }
            "rules" => {
                for (name, part) in members(text, part.clone())? {
                    let span = with_key(text, part.clone());
                    let rule = rule(&value(text, part)?, 0)
                        .map_err(|error| error.about(&format!("in `{name}`")).at(span.clone()))?;
                    self.definitions.push((Definition { name: name.into(), rule: rule.into() }, span));
                }
            }
            "reserved" => {
                for (name, part) in members(text, part.clone())? {
                    settings.push(Setting::Reserved(name.into(), rules(&value(text, part)?, 0)?));
                }
            }
            "conflicts" | "precedences" => {
                for inner in list(&value(text, part.clone())?)? {
                    settings.extend(Setting::of_inner_list(key, rules(inner, 0)?).transpose()?);
                }
            }
            "extras" | "externals" | "inline" | "supertypes" => {
                let all = rules(&value(text, part.clone())?, 0)?;
                if key == "extras" {
                    self.settings.remove(0);
                    self.settings.insert(0, (Setting::Extras(all), with_key(text, part)));
                    return Ok(());
                }
                if !all.is_empty() {
                    settings = Setting::of_list(key, all).transpose()?.unwrap_or_default();
                }
            }
            _ => {}
        }
        self.settings.extend(settings.into_iter().map(|setting| (setting, with_key(text, part.clone()))));
        Ok(())
    }
}

fn list(value: &Value) -> Result<&[Value]> {
    value.as_array().map(Vec::as_slice).ok_or_else(|| Error::new("a list is expected here"))
}

fn rules(value: &Value, depth: usize) -> Result<Vec<Rule>> {
    list(value)?.iter().map(|member| rule(member, depth)).collect()
}

/// The lists of names have plain strings for their symbols.
fn rule(value: &Value, depth: usize) -> Result<Rule> {
    if depth > max_nesting() {
        return Err(too_deep("this rule"));
    }
    if let Some(name) = value.as_str() {
        return Ok(Rule::Symbol(name.into()));
    }
    let kind = value["type"].as_str().ok_or_else(|| Error::new("a rule has no `type`"))?;
    let lacks = |key: &str| Error::new(format!("a rule of the type {kind} has no valid `{key}`"));
    let text = |key: &str| value[key].as_str().map(Text::from).ok_or_else(|| lacks(key));
    let number =
        || value["value"].as_i64().and_then(|number| number.try_into().ok()).ok_or_else(|| lacks("value"));
    let content = || rule(value.get("content").ok_or_else(|| lacks("content"))?, depth + 1);
    let members = || rules(value.get("members").ok_or_else(|| lacks("members"))?, depth + 1);
    let precedence = |associativity| -> Result<Wrapper> {
        let level = text("value").map(Level::Name).or_else(|_| number().map(Level::Number))?;
        Ok(Wrapper::Precedence(Precedence { level, associativity }))
    };
    let wrapper = match kind {
        "BLANK" => return Ok(Rule::Blank),
        "STRING" => return text("value").map(Rule::String),
        "PATTERN" => {
            return Ok(pattern(text("value")?, text("flags").is_ok_and(|flags| flags.contains('i'))));
        }
        "SYMBOL" => return text("name").map(Rule::Symbol),
        "SEQ" => return members().map(Rule::Sequence),
        "CHOICE" => return members().map(Rule::choice),
        "REPEAT" | "REPEAT1" => return Ok(content()?.repeated(kind == "REPEAT")),
        "PREC" => precedence(None)?,
        "PREC_LEFT" => precedence(Some(Associativity::Left))?,
        "PREC_RIGHT" => precedence(Some(Associativity::Right))?,
        "PREC_DYNAMIC" => Wrapper::Dynamic(number()?),
        "ALIAS" => Wrapper::Alias(Alias { name: text("value")?, is_named: value["named"] == true }),
        "FIELD" => Wrapper::Field(text("name")?),
        "TOKEN" | "IMMEDIATE_TOKEN" => Wrapper::Token { is_immediate: kind != "TOKEN" },
        "RESERVED" => Wrapper::Reserved(text("context_name")?),
        _ => return Err(Error::new(format!("gramlab knows no rule of the type {kind}"))),
    };
    Ok(content()?.wrapped(wrapper))
}

/// One that cannot stand between slashes has no place for a flag but in itself.
fn pattern(source: Text, is_caseless: bool) -> Rule {
    if is_caseless && !fits_between_slashes(&source) {
        Rule::Pattern { source: format!("(?i){source}").into(), is_caseless: false }
    } else {
        Rule::Pattern { source, is_caseless }
    }
}
