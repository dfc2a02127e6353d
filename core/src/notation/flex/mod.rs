//! Flex files, read as the `scan` rules of the Bison grammar beside them.
//!
//! The code of a file is cut down to what decides on tokens, and evaluated once to see which rules are plain. The others
//! keep their code, so a module needs none of the files again.

mod code;
mod declarations;
mod evaluator;
mod gperf;
mod grammar;
mod host;
mod names;
mod outline;
mod patch;
mod pattern;
mod results;
mod rules;
mod shape;
mod sharing;
mod sources;

use std::path::Path;

pub use declarations::{Helper, Options, parts};
pub use evaluator::read_actions;
pub use grammar::{Grammar, Token};
pub use patch::{LexerChanges, patch};

use std::borrow::Cow;

use regex_syntax::hir::ClassBytes;
use rustc_hash::FxHashMap;

use self::outline::{Outline, Rule};
use self::pattern::Pattern;
use self::rules::{Made, Maker};
use self::shape::{Shape, members, set_of};
use super::Companions;
use super::c::Definition;
use crate::cfg::Remark;
use crate::grammar::{Declaration, EVERY_MODE, LexerOptions, Matcher, Moment, Scan, Text};
use crate::source::{Result, Span};
use crate::support::Order;

#[derive(Default)]
pub struct Lexer {
    /// Each with the span of its pattern.
    pub scans: Vec<(Scan, Span)>,
    /// The options, and the definitions that the rules need.
    pub others: Vec<Declaration>,
    /// Those about what may change the tokens of a text, the weightiest first, and those about checks that are taken to pass.
    pub warnings: [Vec<(String, Span)>; 2],
    pub assumptions: Vec<String>,
}

/// The same text, with the line ends of old Macs replaced.
fn with_line_feeds(text: &str) -> Cow<'_, str> {
    if text.contains('\n') { text.into() } else { text.replace('\r', "\n").into() }
}

pub fn read(text: &str, grammar: &Grammar<'_>, companions: &Companions) -> Result<Lexer> {
    let text = with_line_feeds(text);
    let mut outline = outline::outline(&text)?;
    add_default_rule(&mut outline);
    let code = code::read(&outline, grammar, companions);
    let mut definitions = printed(&code.definitions);
    definitions.insert(0, ("".into(), grammar.enumeration()));
    let maker = Maker::new(
        &outline,
        grammar,
        &code,
        &definitions.iter().map(|(_, own)| own.clone()).collect::<Vec<_>>(),
    );
    let made = maker.all()?;

    let (options, usual) = options(&outline, &made);
    let (needed, has_code) = (maker.needed(&made), made.iter().any(|own| own.scan.code.is_some()));
    definitions.retain(|(name, _)| needed.contains(name) || (has_code && name.is_empty()));
    let mut lexer = Lexer { warnings: warnings(&made), ..Lexer::default() };
    lexer.warnings[0].splice(..0, code.warnings.iter().cloned());
    if code.actions.iter().any(|action| action.names().iter().any(|name| ***name == *"errno")) {
        lexer.assumptions.push("the lexer's `errno` is 0, so no number is out of range".to_owned());
    }
    if code.has_own_input {
        lexer.assumptions.push("the lexer's `YY_INPUT` gives the text as it is".to_owned());
    }
    lexer.others.push(Declaration::of(Options(LexerOptions { wrapper: code.wrapper.clone(), ..options })));
    lexer
        .others
        .extend(definitions.into_iter().filter_map(|(_, code)| Helper::new(code)).map(Declaration::of));
    for Made { scan, span, conditions, .. } in made {
        let names_none = conditions == usual || scan.moment != Moment::Match;
        lexer.scans.push((
            Scan { modes: if names_none { Vec::new() } else { names(&conditions, &outline) }, ..scan },
            span,
        ));
    }
    Ok(lexer)
}

/// Flex's own last rule takes any byte, and only echoes it. It is left out where the file's rules leave it none.
fn add_default_rule(outline: &mut Outline<'_>) {
    let mut covered = vec![ClassBytes::empty(); outline.conditions.len()];
    for rule in outline.rules.iter().filter(|rule| !outline.text[rule.action.clone()].contains("REJECT")) {
        let Some(Pattern { at_line_start: false, token, context: None }) = &rule.pattern else { continue };
        let is_in = |mode: usize| {
            rule.conditions.as_ref().map_or(!outline.conditions[mode].1, |own| own.contains(&mode))
        };
        let bytes = token.single_bytes();
        (0..covered.len()).filter(|&mode| is_in(mode)).for_each(|mode| covered[mode].union(&bytes));
    }
    let open: Vec<usize> = (0..covered.len()).filter(|&mode| members(&covered[mode]).count() < 256).collect();
    if outline.has_default_rule && !open.is_empty() {
        let (span, token) = (outline.separator.clone(), Shape::Set(set_of(&[(0, 255)])));
        let pattern = Some(Pattern { at_line_start: false, token, context: None });
        outline.rules.push(Rule {
            conditions: Some(open),
            pattern,
            extent: span.clone(),
            action: span.clone(),
            span,
            block: None,
        });
    }
}

/// Each name with its code. The overloads of a function stand together, and of a variable the last definition counts.
fn printed(definitions: &[Definition]) -> Vec<(Text, Text)> {
    let (mut all, mut places): (Vec<(Text, Text)>, FxHashMap<_, usize>) = Default::default();
    for definition in definitions {
        let place = *places
            .entry((definition.name(), matches!(definition, Definition::Record(..))))
            .or_insert(all.len());
        match (all.get_mut(place), definition) {
            (None, _) => all.push((definition.name().clone(), definition.to_string().into())),
            (Some((_, code)), Definition::Function(_) | Definition::Volatile(_)) => {
                *code = format!("{code} {definition}").into()
            }
            (Some(_), Definition::Variable(variable)) if variable.value.is_none() => {}
            (Some((_, code)), _) => *code = definition.to_string().into(),
        }
    }
    all
}

fn names(conditions: &[usize], outline: &Outline<'_>) -> Vec<Text> {
    if conditions.len() == outline.conditions.len() && conditions.len() > 1 {
        return vec![EVERY_MODE.into()];
    }
    conditions.iter().map(|&mode| outline.conditions[mode].0.clone()).collect()
}

/// What is new is to be like most of the lexer's keywords and signs. Also gives their start conditions.
fn options(outline: &Outline<'_>, made: &[Made]) -> (LexerOptions, Vec<usize>) {
    let mut models: Vec<&Made> = made
        .iter()
        .filter(|own| own.scan.tokens().next().is_some() && own.scan.moment == Moment::Match)
        .collect();
    let is_literal = |own: &&Made| own.scan.matcher.text().is_some();
    let words: Vec<&Matcher> = models
        .iter()
        .map(|own| &own.scan.matcher)
        .filter(|own| own.text().is_some_and(|text| text.len() > 1 && text.contains(char::is_alphabetic)))
        .collect();
    let caseless = words.iter().filter(|own| matches!(own, Matcher::Caseless(_))).count();
    let is_caseless =
        if words.is_empty() { outline.patterns.is_caseless } else { 2 * caseless > words.len() };
    // A rule of the file has one vote, however many it has become.
    models.dedup_by_key(|own| own.span.clone());
    let mut votes: Vec<(&Vec<usize>, usize)> = Vec::new();
    for model in &models {
        let weight = if is_literal(model) { 2 } else { 1 };
        match votes.iter_mut().find(|(conditions, _)| **conditions == model.conditions) {
            Some((_, count)) => *count += weight,
            None => votes.push((&model.conditions, weight)),
        }
    }
    let usual = votes
        .iter()
        .rev()
        .max_by_key(|(conditions, count)| (*count, conditions.contains(&0)))
        .map_or(vec![0], |(own, _)| Vec::clone(own));
    let options = LexerOptions {
        modes: outline.conditions[1..].iter().map(|(name, _)| name.clone()).collect(),
        usual_modes: if usual == [0] { Vec::new() } else { names(&usual, outline) },
        is_caseless,
        wrapper: None,
    };
    (options, usual)
}

/// One for each cause, at the first rule that has it.
fn warnings(made: &[Made]) -> [Vec<(String, Span)>; 2] {
    let mut all: Vec<(usize, String, Span, usize)> = Vec::new();
    for own in made {
        for remark in &own.remarks {
            let (rank, message) = match remark {
                Remark::Guess(_) if own.returns_unknown && own.scan.tokens().count() > 1 => {
                    (0, format!("{remark}, among {} tokens", own.scan.tokens().count()))
                }
                Remark::Check(_) => (2, remark.to_string()),
                _ => (1, remark.to_string()),
            };
            match all.iter_mut().find(|(_, known, ..)| *known == message) {
                Some((.., others)) => *others += 1,
                None => all.push((rank, message, own.span.clone(), 0)),
            }
        }
    }
    all.order_by_key(|&(rank, ..)| rank);
    let mut warnings: [Vec<(String, Span)>; 2] = Default::default();
    for (rank, message, span, others) in all {
        let more = match others {
            0 => String::new(),
            1 => "; so in one more rule".to_owned(),
            _ => format!("; so in {others} more rules"),
        };
        warnings[usize::from(rank == 2)].push((message + &more, span));
    }
    warnings
}

/// Whether a file has an extension of Flex's.
pub fn is_named(path: &Path) -> bool {
    path.extension().is_some_and(|extension| ["l", "ll", "lex"].iter().any(|own| extension == *own))
}
