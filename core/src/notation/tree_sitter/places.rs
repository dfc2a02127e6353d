//! Where the rules and settings of a grammar stand in its `grammar.js`. That is a program, so they are found by their
//! looks: a rule by `name: $ =>`, or else by the text of the function that made it.

use rustc_hash::FxHashMap;

use super::declarations::Setting;
use super::rule::Rule;
use super::spelling::is_name_character;
use crate::source::{Mention, Span};

pub struct Script<'a> {
    text: &'a str,
    /// Each key whose value is a function or an object, in order, with where that value begins.
    keys: Vec<(&'a str, usize, usize)>,
    by_name: FxHashMap<&'a str, Vec<usize>>,
}

fn words(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let words = text.split(|character| !is_name_character(character)).filter(|word| !word.is_empty());
    words.map(move |word| (word.as_ptr() as usize - text.as_ptr() as usize, word))
}

/// What follows the colon after a key, if that is a function or an object. A method is its own value.
fn value_after(text: &str) -> Option<&str> {
    let Some(value) = text.trim_start_matches(['\'', '"', ' ']).strip_prefix(':') else {
        return text.strip_prefix("($)").filter(|body| body.trim_start().starts_with('{')).map(|_| text);
    };
    let value = value.trim_start();
    let is_parameter = |character: char| is_name_character(character) || "(), ".contains(character);
    let is_function =
        value.starts_with("function") || value.trim_start_matches(is_parameter).starts_with("=>");
    (is_function || value.starts_with('{')).then_some(value)
}

pub fn begins_with_key(text: &str, name: &str) -> bool {
    text.strip_prefix(name).and_then(value_after).is_some()
}

/// Each `$.name` of a text.
pub fn mentions(text: &str) -> impl Iterator<Item = Mention> {
    let is_used = move |&(at, _): &(usize, &str)| text[..at].ends_with("$.");
    words(text).filter(is_used).map(|(at, name)| (name.into(), at..at + name.len()))
}

/// Where each call of `prec`, `prec.left` or `prec.right` begins.
pub fn precedence_calls(text: &str) -> Vec<usize> {
    let is_call = |&(at, word): &(usize, &str)| {
        word == "prec"
            && ["(", ".left(", ".right("].iter().any(|call| text[at + word.len()..].starts_with(call))
    };
    words(text).filter(is_call).map(|(at, _)| at).collect()
}

impl<'a> Script<'a> {
    pub fn new(text: &'a str) -> Self {
        let mut script = Self { text, keys: Vec::new(), by_name: FxHashMap::default() };
        for (at, word) in words(text) {
            let Some(value) = value_after(&text[at + word.len()..]) else { continue };
            let line = text[..at].rsplit('\n').next().unwrap_or_default().trim_start();
            if !line.starts_with("//") && !line.starts_with('*') {
                script.by_name.entry(word).or_default().push(script.keys.len());
                script.keys.push((word, at, text.len() - value.len()));
            }
        }
        script
    }

    fn named(&self, name: &str) -> impl DoubleEndedIterator<Item = usize> {
        self.by_name.get(name).into_iter().flatten().copied()
    }

    /// From a key to the next.
    fn entry(&self, key: usize) -> Span {
        let end = self.keys.get(key + 1).map_or(self.text.len(), |&(_, at, _)| at);
        self.keys[key].1..self.text[..end].trim_end().len()
    }

    /// The entry of a rule or a list, where the text of its function is not known.
    pub fn key(&self, name: &str) -> Option<Span> {
        self.named(name).next_back().map(|key| self.entry(key))
    }

    /// The entry with a name and a function. Without the name, it is a function that makes several rules.
    pub fn function(&self, name: &str, function: &str) -> Option<Span> {
        let mut keys = self.named(name).map(|key| self.keys[key]);
        match keys.rfind(|&(_, _, value)| self.text[value..].starts_with(function)) {
            Some((_, at, value)) => Some(at..value + function.len()),
            None => self.text.find(function).map(|at| at..at + function.len()),
        }
    }

    pub fn list(&self, setting: &Setting) -> Option<Span> {
        self.named(setting.key()).next().map(|key| self.entry(key))
    }

    /// Its own entry in its list, where that can be told.
    pub fn setting(&self, setting: &Setting) -> Option<Span> {
        let list = self.list(setting)?;
        let names: Vec<&str> = match setting {
            Setting::Inline(name) | Setting::Supertype(name) => {
                let own = mentions(&self.text[list.clone()]).find(|(other, _)| other == name);
                return own.map(|(_, span)| list.start + span.start..list.start + span.end);
            }
            Setting::Conflict(names) => names.iter().map(|name| &**name).collect(),
            Setting::Order(entries) => entries.iter().filter_map(name_in_order).collect(),
            _ => return Some(list),
        };
        let mut inner_lists = self.text[list.clone()].match_indices('[').filter_map(|(at, _)| {
            let start = list.start + at;
            Some(start..start + 2 + self.text[start + 1..].find(['[', ']'])?)
        });
        let is_it = |span: &Span| {
            let lines =
                self.text[span.clone()].lines().map(|line| line.split("//").next().unwrap_or_default());
            lines.flat_map(words).map(|(_, word)| word).filter(|word| *word != "$").eq(names.iter().copied())
        };
        inner_lists.find(is_it)
    }
}

fn name_in_order(entry: &Rule) -> Option<&str> {
    if let Rule::String(name) | Rule::Symbol(name) = entry { Some(name) } else { None }
}
