//! A grammar as tree-sitter sees it: all that a module and its imports declare, without the rules that nothing uses.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::declarations::{Definition, Setting};
use super::rule::{Level, Precedence, Rule, Wrapper};
use crate::grammar::{Associativity, Attributes, Declaration, DeclarationId, Production, Scope, Text};

#[derive(Clone, Debug)]
pub struct NamedRule {
    pub name: Text,
    pub rule: Arc<Rule>,
    pub declaration: DeclarationId,
}

#[derive(Default)]
pub struct Outline {
    /// The start rule comes first.
    pub rules: Vec<NamedRule>,
    pub unused: Vec<NamedRule>,
    pub settings: Vec<(Setting, DeclarationId)>,
    /// The patterns that the user has given to external tokens.
    pub stand_ins: FxHashMap<Text, Rule>,
    /// The declarations in gramlab's own notation that tree-sitter has no words for.
    pub foreign: Vec<DeclarationId>,
}

impl Outline {
    pub fn of(scope: &Scope<'_>) -> Self {
        let mut outline = Self::default();
        for declared in scope.declared() {
            if let Some(setting) = declared.declaration.foreign::<Setting>() {
                outline
                    .settings
                    .retain(|(earlier, _)| !crate::grammar::Foreign::has_subject_of(earlier, setting));
                outline.settings.push((setting.clone(), declared.id));
            }
        }
        let (mut places, mut start) = (FxHashMap::<Text, usize>::default(), None);
        for declared in scope.declared() {
            let (name, rule, adds) = match &*declared.declaration {
                own if let Some(Definition { name, rule }) = own.foreign() => (name, rule.clone(), false),
                Declaration::Rule(rule, attributes)
                    if !attributes.reject && attributes.preference.is_none() =>
                {
                    (&rule.head, alternative(rule, attributes, scope).into(), true)
                }
                Declaration::Token(name, matchers) => {
                    let token = match &matchers[..] {
                        [only] => Rule::of_matcher(only),
                        all => Rule::choice(all.iter().map(Rule::of_matcher).collect())
                            .wrapped(Wrapper::Token { is_immediate: false }),
                    };
                    if outline.externals().contains(&Rule::Symbol(name.clone())) {
                        outline.stand_ins.insert(name.clone(), token);
                        continue;
                    }
                    (name, token.into(), false)
                }
                Declaration::Start(name) => {
                    start = Some(name);
                    continue;
                }
                Declaration::Import(_) | Declaration::Foreign(_) => continue,
                _ => {
                    outline.foreign.push(declared.id);
                    continue;
                }
            };
            let new = NamedRule { name: name.clone(), rule, declaration: declared.id };
            match places.get(name).map(|&place| &mut outline.rules[place]) {
                Some(old) if adds => {
                    old.rule = Rule::choice(vec![(*old.rule).clone(), (*new.rule).clone()]).into()
                }
                Some(old) => *old = new,
                None => {
                    places.insert(name.clone(), outline.rules.len());
                    outline.rules.push(new);
                }
            }
        }
        if let Some(&place) = start.and_then(|name| places.get(name)) {
            outline.rules[..=place].rotate_right(1);
        }
        outline.set_unused_aside();
        outline
    }

    pub fn externals(&self) -> &[Rule] {
        self.list(|setting| if let Setting::Externals(rules) = setting { Some(rules) } else { None })
            .unwrap_or(&[])
    }

    /// `None` where the grammar leaves them to the default.
    pub fn extras(&self) -> Option<&[Rule]> {
        self.list(|setting| if let Setting::Extras(rules) = setting { Some(rules) } else { None })
    }

    fn list(&self, pick: fn(&Setting) -> Option<&Vec<Rule>>) -> Option<&[Rule]> {
        self.settings.iter().find_map(|(setting, _)| pick(setting)).map(Vec::as_slice)
    }

    /// With such a rule go the entries that name it, even a whole list of precedences.
    fn set_unused_aside(&mut self) {
        let places: FxHashMap<&Text, usize> = self.rules.iter().map(|rule| &rule.name).zip(0..).collect();
        let mut is_used = vec![false; self.rules.len()];
        let mut pending: Vec<&Text> = self.rules.iter().take(1).map(|rule| &rule.name).collect();
        pending.extend(self.extras().unwrap_or_default().iter().flat_map(Rule::symbols));
        for (setting, _) in &self.settings {
            if let Setting::Word(name) = setting {
                pending.push(name);
            }
        }
        while let Some(name) = pending.pop() {
            if let Some(&place) = places.get(name)
                && !std::mem::replace(&mut is_used[place], true)
            {
                pending.extend(self.rules[place].rule.symbols());
            }
        }
        let mut is_used = is_used.into_iter();
        self.unused = self.rules.extract_if(.., |_| is_used.next() == Some(false)).collect();
    }

    pub fn is_unused(&self, name: &Text) -> bool {
        self.unused.iter().any(|rule| rule.name == *name)
    }
}

/// A rule in gramlab's own notation, which adds to the choices of its head.
fn alternative(rule: &Production, attributes: &Attributes, scope: &Scope<'_>) -> Rule {
    let body = Rule::of_elements(&rule.body, &|name| scope.defines(name));
    match attributes.associativity {
        associativity @ Some(Associativity::Left | Associativity::Right) => {
            body.wrapped(Wrapper::Precedence(Precedence { level: Level::Number(0), associativity }))
        }
        _ => body,
    }
}
