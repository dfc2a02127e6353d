//! Lexer rules at the prompt. They go to the module that has the lexer, and those that use them are made anew.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::grammar::{Action, Declaration, Declared, Module, Scope, Text};
use crate::notation::Reading;
use crate::notation::antlr::characters::literal_text;
use crate::notation::antlr::files::Located;
use crate::notation::antlr::lexemes::Lexeme;
use crate::notation::antlr::lexer::{DEFAULT_MODE, declarations, written};
use crate::notation::antlr::notes::{lexer_module, lexer_rule, marker};
use crate::notation::antlr::outline::definition;
use crate::notation::antlr::patterns::LexerRules;
use crate::notation::antlr::tree::Definition;
use crate::scan::Machines;
use crate::source::{Result, Source, did_you_mean};

/// The lexer rules of a module, read again from the text that their declarations keep.
pub struct Lexer<'a> {
    module: &'a Module,
    pub rules: Vec<Kept<'a>>,
}

pub struct Kept<'a> {
    pub rule: Definition,
    pub written: &'a Text,
    pub declared: Vec<&'a Arc<Declared>>,
}

impl Kept<'_> {
    fn located(&self) -> Located<'_> {
        Located { rule: &self.rule, source: Source { file: None, text: self.written }, base: 0 }
    }

    fn declarations(&self) -> Vec<Arc<Declaration>> {
        self.declared.iter().map(|declared| declared.declaration.clone()).collect()
    }

    fn matches(&self, text: &str) -> bool {
        self.declared.iter().any(|declared| {
            let Declaration::Scan(scan) = &*declared.declaration else { return false };
            let machines = Machines::new([(scan.matcher.clone(), None)]);
            machines.is_ok_and(|own| own.lengths(0, text.as_bytes()).last() == Some(text.len()))
        })
    }
}

impl<'a> Lexer<'a> {
    /// That of the nearest module that has one.
    pub fn of(scope: &Scope<'a>) -> Self {
        Self::in_module(lexer_module(scope))
    }

    pub fn in_module(module: &'a Module) -> Self {
        let mut rules: Vec<Kept<'a>> = Vec::new();
        for declared in module.declared() {
            let Some(written) = lexer_rule(&declared.declaration) else { continue };
            if let Some(last) = rules.last_mut().filter(|last| last.written == written) {
                last.declared.push(declared);
            } else if let Some(mut rule) = definition(written) {
                if let Declaration::Scan(scan) = &*declared.declaration {
                    rule.mode = scan.modes.first().map(ToString::to_string);
                }
                rules.push(Kept { rule, written, declared: vec![declared] });
            }
        }
        Self { module, rules }
    }

    fn find(&self, name: &str) -> Option<&Kept<'a>> {
        self.rules.iter().find(|kept| kept.rule.name.text == name)
    }

    pub fn has(&self, name: &str) -> bool {
        self.find(name).is_some()
    }

    /// The rules that use some others, directly or not.
    fn users(&self, used: &[&str]) -> Vec<&Kept<'a>> {
        let (mut names, mut users) = (FxHashSet::from_iter(used.iter().copied()), Vec::new());
        while let Some(user) = self.rules.iter().find(|kept| {
            !names.contains(&*kept.rule.name.text)
                && kept.rule.atoms().any(|atom| names.contains(&*atom.text))
        }) {
            names.insert(&user.rule.name.text);
            users.push(user);
        }
        users
    }

    /// Does some steps in its module.
    fn within(
        &self,
        scope: &Scope<'_>,
        reading: &mut Reading,
        work: impl FnOnce(&mut Reading) -> Result<()>,
    ) -> Result<()> {
        if self.module.name == scope.module.name {
            return work(reading);
        }
        reading.push(Action::Open(self.module.name.clone()), 0..0);
        work(reading)?;
        reading.push(Action::Open(scope.module.name.clone()), 0..0);
        Ok(())
    }
}

pub fn declare(typed: &[Located<'_>], scope: &Scope<'_>, reading: &mut Reading) -> Result<()> {
    let lexer = Lexer::of(scope);
    let names: Vec<&str> = typed.iter().map(Located::name).collect();
    let others = lexer.rules.iter().map(Kept::located).filter(|kept| !names.contains(&kept.name()));
    let all: Vec<Located<'_>> = others.chain(typed.iter().copied()).collect();
    let mut modes: Vec<&str> = Vec::new();
    for mode in lexer
        .rules
        .iter()
        .map(|kept| &kept.rule)
        .chain(typed.iter().map(|own| own.rule))
        .flat_map(|rule| &rule.mode)
    {
        if mode != DEFAULT_MODE && !modes.contains(&&**mode) {
            modes.push(mode);
        }
    }
    let rules = LexerRules::new(&all, marker(lexer.module).is_some_and(|own| own.is_caseless));
    lexer.within(scope, reading, |reading| {
        let mut order: Vec<Arc<Declaration>> = Vec::new();
        let mut moves = typed.iter().filter(|own| lexer.has(own.name()) && !own.rule.is_fragment).count() > 1;
        let mut overtaken = Vec::new();
        for &located in typed {
            let old = lexer.find(located.name());
            let mode = located.rule.mode.as_deref().or(old.and_then(|old| old.rule.mode.as_deref()));
            let new = declarations(located, (written(located, true), mode), &rules, &modes)?;
            // An empty order ends the gap that an earlier deletion has left.
            let place = old.map_or(Action::Order(Vec::new()), |old| {
                Action::Retract(lexer.module.name.clone(), old.declarations())
            });
            reading.push(place, 0..0);
            for declaration in new.into_iter().map(Arc::new) {
                order.push(declaration.clone());
                reading.push(Action::Declare(declaration), located.rule.name.span.clone());
            }
            if let Some(winner) = winner(located, mode, &lexer) {
                moves = true;
                overtaken.extend(
                    winner.declarations().into_iter().filter(|_| !names.contains(&&*winner.rule.name.text)),
                );
            }
        }
        for user in lexer.users(&names) {
            let new = declarations(
                user.located(),
                (user.written.clone(), user.rule.mode.as_deref()),
                &rules,
                &modes,
            )?;
            if !user.rule.is_fragment {
                reading.push(Action::Retract(lexer.module.name.clone(), user.declarations()), 0..0);
                for declaration in new {
                    reading.declare(declaration, 0..0);
                    reading
                        .steps
                        .last_mut()
                        .into_iter()
                        .for_each(|step| step.site = user.declared[0].site.clone());
                }
            }
        }
        if moves {
            reading.push(Action::Order([order, overtaken].concat()), 0..0);
        }
        Ok(())
    })
}

/// The first rule that would take the text of a rule which is just a literal. A keyword must go before that for names.
fn winner<'a>(located: Located<'_>, mode: Option<&str>, lexer: &'a Lexer<'_>) -> Option<&'a Kept<'a>> {
    let text = literal_text(located.rule.only_literal()?)?;
    let mut earlier = lexer.rules.iter().take_while(|kept| kept.rule.name.text != located.name());
    earlier.find(|kept| {
        kept.rule.mode.as_deref() == mode.filter(|&mode| mode != DEFAULT_MODE)
            && kept.rule.only_literal().is_none()
            && kept.matches(&text)
    })
}

pub fn delete(name: &Lexeme, scope: &Scope<'_>, reading: &mut Reading) -> Result<()> {
    let lexer = Lexer::of(scope);
    let kept = lexer.find(&name.text).ok_or_else(|| {
        name.error(format!("there is no lexer rule {}", name.text))
            .with_help(did_you_mean(&name.text, lexer.rules.iter().map(|kept| &*kept.rule.name.text)))
    })?;
    if let Some(user) = lexer.users(&[&name.text]).first() {
        let error = name.error(format!("the lexer rule {} uses {}", user.rule.name.text, name.text));
        return Err(error.hint("delete or change that first"));
    }
    lexer.within(scope, reading, |reading| {
        for declaration in kept.declarations() {
            reading.push(Action::Delete(declaration), name.span.clone());
        }
        Ok(())
    })
}
