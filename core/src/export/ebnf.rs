//! A module in the EBNF of the W3C's specifications, which railroad generators read too.

use std::collections::BTreeSet;
use std::fmt::Write;

use rustc_hash::FxHashMap;

use super::regex::{Dialect, Writer};
use super::{Export, Identifiers};
use crate::grammar::{Declaration, Element, LAYOUT, Matcher, Meaning, Nest, Scanning, Scope, Text, Yield};
use crate::notation::bnf::Header;
use crate::source::{Budget, Result};

struct Rules<'a> {
    scope: &'a Scope<'a>,
    budget: &'a Budget,
    identifiers: Identifiers,
    names: FxHashMap<Text, String>,
    /// Each name with its alternatives, and those that it rejects.
    list: Vec<(String, [Vec<String>; 2])>,
    warnings: Vec<String>,
}

pub fn ebnf(scope: &Scope<'_>, start: Option<&Text>, budget: &Budget) -> Result<Export> {
    let mut rules = Rules {
        scope,
        budget,
        identifiers: Identifiers::without(""),
        names: FxHashMap::default(),
        list: Vec::new(),
        warnings: Vec::new(),
    };
    // The first rule is the start.
    if let Some(start) = start {
        rules.entry(start);
    }
    let mut lost = BTreeSet::new();
    for declaration in scope.declarations() {
        let (name, alternatives, rejects) = match declaration {
            Declaration::Rule(rule, marks) => {
                if marks.associativity.is_some() || marks.precedence.is_some() {
                    lost.insert("priorities");
                }
                lost.extend(
                    marks
                        .preference
                        .map(|_| "preferences")
                        .into_iter()
                        .chain(marks.at_end.then_some("`{at-end}`")),
                );
                (rule.head.clone(), vec![rules.sequence(&rule.body)?], marks.reject)
            }
            Declaration::Token(name, matchers) => (
                name.clone(),
                matchers.iter().map(|matcher| rules.matcher(matcher, name)).collect::<Result<_>>()?,
                false,
            ),
            Declaration::Layout(matcher) => (LAYOUT.into(), vec![rules.matcher(matcher, LAYOUT)?], false),
            Declaration::Scan(scan) => {
                if !scan.modes.is_empty()
                    || scan.at_line_start
                    || scan.before.is_some()
                    || scan.result == Yield::More
                    || scan.has_code()
                {
                    lost.insert("a lexer's modes and contexts");
                }
                if scan.nest.as_ref().is_some_and(Nest::has_calls) {
                    lost.insert("deeply nested tokens");
                }
                let name = match &scan.result {
                    Yield::Token(Element::Name(name)) => name.clone(),
                    Yield::Skip if scan.code.is_none() && !scan.warns => LAYOUT.into(),
                    _ => continue,
                };
                (name.clone(), vec![rules.matcher(&scan.matcher, &name)?], false)
            }
            other => {
                lost.extend(match other {
                    Declaration::Priority(_) | Declaration::Precedence(..) => Some("priorities"),
                    Declaration::Restriction(..) => Some("follow restrictions"),
                    Declaration::Scanner(scanning) => {
                        (*scanning != Scanning::Longest).then_some("the kind of scanner")
                    }
                    _ => None,
                });
                continue;
            }
        };
        let known = &mut rules.entry(&name)[usize::from(rejects)];
        for alternative in alternatives {
            if !known.contains(&alternative) {
                known.push(alternative);
            }
        }
    }
    let keeps_white_space = scope.declarations().any(|declaration| *declaration == Declaration::NoLayout);
    let tokens = rules.names.iter().filter(|(name, _)| scope.is_token(name) && !scope.is_head(name));
    let mut tokens: Vec<&str> = tokens.map(|(_, spelled)| spelled.as_str()).collect();
    tokens.sort_unstable();
    let scanners = scope.declarations().filter_map(|declaration| {
        if let Declaration::Scanner(scanning) = declaration { Some(*scanning) } else { None }
    });
    let header = Header {
        skips_white_space: !keeps_white_space,
        has_layout: rules.names.contains_key(LAYOUT),
        tokens: Some(tokens).filter(|tokens| !tokens.is_empty()),
        scanning: scanners.last().unwrap_or_default(),
    };
    let mut text = header.write();
    for (name, [alternatives, rejected]) in
        rules.list.iter().filter(|(_, [alternatives, _])| !alternatives.is_empty())
    {
        let body = alternatives.join(&format!("\n{:>1$} ", "|", name.len() + 4));
        let _ = if rejected.is_empty() {
            writeln!(text, "{name} ::= {body}")
        } else {
            writeln!(text, "{name} ::= ({body}) - ({})", rejected.join(" | "))
        };
    }
    rules.warnings.extend(lost.iter().map(|what| format!("EBNF cannot express {what}")));
    Ok(Export { files: vec![("ebnf", text)], warnings: rules.warnings })
}

impl Rules<'_> {
    fn name(&mut self, name: &Text) -> String {
        self.names.entry(name.clone()).or_insert_with(|| self.identifiers.fresh(name, "symbol")).clone()
    }

    fn entry(&mut self, name: &Text) -> &mut [Vec<String>; 2] {
        let name = self.name(name);
        let at = self.list.iter().rposition(|(other, _)| *other == name).unwrap_or(self.list.len());
        self.list.resize_with(self.list.len().max(at + 1), || (name.clone(), Default::default()));
        &mut self.list[at].1
    }

    fn matcher(&mut self, matcher: &Matcher, subject: &str) -> Result<String> {
        Writer { dialect: Dialect::Ebnf, subject, warnings: &mut self.warnings, budget: self.budget }
            .write(matcher)
    }

    fn sequence(&mut self, elements: &[Element]) -> Result<String> {
        let parts: Vec<String> =
            elements.iter().map(|element| self.element(element)).collect::<Result<_>>()?;
        Ok(if parts.is_empty() { "/* empty */".to_owned() } else { parts.join(" ") })
    }

    /// In a form that an operator can follow.
    fn atom(&mut self, element: &Element) -> Result<String> {
        let text = self.element(element)?;
        Ok(if matches!(element, Element::Optional(_) | Element::List { .. }) {
            format!("({text})")
        } else {
            text
        })
    }

    fn element(&mut self, element: &Element) -> Result<String> {
        let enclosed = |text: String| {
            if text.contains(' ') || text.ends_with(['*', '+', '?']) { format!("({text})") } else { text }
        };
        Ok(match (self.scope.meaning(element), element) {
            (Some(Meaning::Name(name)), _) => self.name(name),
            (Some(Meaning::Literal(text) | Meaning::Undefined(text)), _) => {
                enclosed(self.matcher(&Matcher::Literal(text.clone()), text)?)
            }
            (_, Element::Match(matcher)) => enclosed(self.matcher(matcher, &matcher.to_string())?),
            (_, Element::Group(choices)) => format!(
                "({})",
                choices.iter().map(|choice| self.sequence(choice)).collect::<Result<Vec<_>>>()?.join(" | ")
            ),
            (_, Element::Counted(item, times)) => self.element(&Element::Group(times.choices(item)))?,
            (_, Element::Optional(item)) => self.atom(item)? + "?",
            (_, Element::List { item, separator: None, may_be_empty }) => {
                self.atom(item)? + if *may_be_empty { "*" } else { "+" }
            }
            (_, Element::List { item, separator: Some(separator), may_be_empty }) => {
                let list = format!("{0} ({1} {0})*", self.element(item)?, self.element(separator)?);
                if *may_be_empty { format!("({list})?") } else { list }
            }
            (None, Element::Name(name) | Element::Word(name)) => self.name(name),
        })
    }
}
