//! ANTLR's lexer rules as `scan` rules, each of which keeps the text that it was made from.

use rustc_hash::{FxHashMap, FxHashSet};

use super::characters::text;
use super::files::Located;
use super::lexemes::{Lexeme, in_one_line};
use super::notes::Fragment;
use super::patterns::{LexerRules, Patterns, with_case};
use super::tree::Definition;
use crate::grammar::{Declaration, Element, FIRST_MODE, Nest, Sampler, Scan, Switch, Text, Yield};
use crate::notation::regex;
use crate::source::{Result, did_you_mean};

pub const DEFAULT_MODE: &str = "DEFAULT_MODE";

/// What a lexer gives its parser.
#[derive(Default)]
pub struct Tokens {
    /// Those that a parser can get, in order.
    pub names: Vec<Text>,
    pub known: FxHashSet<Text>,
    /// The token of each rule that is just a literal.
    pub literals: FxHashMap<String, Text>,
}

impl Tokens {
    pub fn add(&mut self, declaration: &Declaration) {
        if let Declaration::Scan(_) | Declaration::Token(..) = declaration
            && let Some(name) = declaration.defines()
            && self.known.insert(name.clone())
        {
            self.names.push(name.clone());
        }
    }

    pub fn add_literal(&mut self, rule: &Definition) {
        if let Some(Ok(text)) = rule.only_literal().map(text) {
            self.literals.entry(text).or_insert_with(|| rule.name.text.as_str().into());
        }
    }
}

/// The text of a rule as a module keeps it. The actions of a file stay in the file.
pub fn written(located: Located<'_>, keeps_actions: bool) -> Text {
    let line = in_one_line(&located.source.text[located.rule.span.clone()], keeps_actions);
    if line.ends_with(';') { line } else { line + " ;" }.into()
}

/// Those of one lexer rule in its mode. `modes` are the lexer's further ones.
pub fn declarations<'a>(
    located: Located<'a>,
    (written, mode): (Text, Option<&str>),
    rules: &LexerRules<'a>,
    modes: &[&str],
) -> Result<Vec<Declaration>> {
    let Located { rule, source, .. } = located;
    if rule.is_fragment {
        return Ok(vec![Declaration::of(Fragment { name: rule.name.text.as_str().into(), written })]);
    }
    let mut declarations = Vec::new();
    // Commands belong to one alternative, so only those without any stay together.
    let has_commands = rule.alternatives.iter().any(|alternative| !alternative.commands.is_empty());
    for alternatives in rule.alternatives.chunks(if has_commands { 1 } else { usize::MAX }) {
        let (result, switches) =
            effect(rule, &alternatives[0].commands, modes).map_err(|error| error.locate(source))?;
        let general = rules.patterns(located, alternatives, true)?;
        // What matches whatever the predicates say comes first, and so is no guess.
        let certain =
            general.predicate.is_some().then(|| rules.patterns(located, alternatives, false)).transpose()?;
        let conditions = [None, general.predicate.as_deref().map(Text::from)];
        for (patterns, condition) in [certain, Some(general)].into_iter().zip(conditions) {
            let Some(patterns) = patterns.filter(|patterns| patterns.own.is_some()) else { continue };
            let matching = scan(patterns, result.clone(), !switches.is_empty(), &rule.name);
            let scan = Scan {
                modes: mode.into_iter().filter(|&mode| mode != DEFAULT_MODE).map(Text::from).collect(),
                switches: switches.clone(),
                condition,
                written: Some(written.clone()),
                ..matching.map_err(|error| error.locate(source))?
            };
            declarations.push(Declaration::Scan(scan.into()));
        }
    }
    Ok(declarations)
}

/// A plain pattern wherever that means the same as a nest.
fn scan(patterns: Patterns, result: Yield<Element>, changes_mode: bool, name: &Lexeme) -> Result<Scan> {
    let own = patterns.own.unwrap_or_default();
    if patterns.called.is_empty() && !own.contains("(?&0)") {
        let matcher = regex::matcher(&own, patterns.is_caseless, &name.span)?;
        let is_plain = matcher.text().is_some()
            || !(Nest::matters_for(&own) || (changes_mode && Sampler::new(&matcher).can_be_empty()));
        if is_plain {
            return Ok(Scan::new(matcher, result));
        }
    }
    let all = [with_case(&own, patterns.is_caseless)].into_iter().chain(patterns.called);
    let nest = Nest::new(all.map(Text::from).collect()).map_err(|error| error.at(name.span.clone()))?;
    Ok(Scan::nested(nest, result))
}

/// Of `skip`, `more` and `type` the last counts, and so does the last `channel`.
fn effect(
    rule: &Definition,
    commands: &[(Lexeme, Option<Lexeme>)],
    modes: &[&str],
) -> Result<(Yield<Element>, Vec<Switch>)> {
    let token = |name: &Lexeme| Yield::Token(Element::Name(name.text.as_str().into()));
    let (mut result, mut is_hidden, mut switches) = (token(&rule.name), false, Vec::new());
    for (command, argument) in commands {
        match (&*command_name(command), argument) {
            ("channel", Some(channel)) => {
                is_hidden = !matches!(&*channel.text, "0" | "DEFAULT_TOKEN_CHANNEL")
            }
            ("skip", None) => result = Yield::Skip,
            ("more", None) => result = Yield::More,
            ("type", Some(name)) => result = token(name),
            ("popMode", None) => switches.push(Switch::Pop),
            ("mode", Some(name)) => switches.push(Switch::Begin(mode(name, modes)?)),
            ("pushMode", Some(name)) => switches.push(Switch::Push(mode(name, modes)?)),
            _ => {
                return Err(command
                    .error("this is no lexer command")
                    .hint("they are skip, more, popMode, type(…), channel(…), mode(…) and pushMode(…)"));
            }
        }
    }
    Ok((if is_hidden && result != Yield::More { Yield::Skip } else { result }, switches))
}

/// ANTLR also takes it with a capital.
pub fn command_name(command: &Lexeme) -> String {
    let (initial, rest) = command.text.split_at(command.text.ceil_char_boundary(1));
    initial.to_lowercase() + rest
}

fn mode(name: &Lexeme, modes: &[&str]) -> Result<Text> {
    let numbered = name.text.parse::<usize>().ok().and_then(|number| modes.get(number.checked_sub(1)?));
    match &*name.text {
        DEFAULT_MODE | "0" => Ok(FIRST_MODE.into()),
        _ if let Some(&mode) = numbered => Ok(mode.into()),
        known if modes.contains(&known) => Ok(known.into()),
        unknown => Err(name
            .error(format!("there is no mode {unknown}"))
            .with_help(did_you_mean(unknown, modes.iter().copied()))),
    }
}
