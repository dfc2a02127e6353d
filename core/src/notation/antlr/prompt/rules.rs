//! Parser rules at the prompt.

use std::sync::Arc;

use crate::grammar::{
    Action, Attributes, Declaration, Declared, Element, Module, Production, Role, Scope, Selector, Step,
};
use crate::notation::Reading;
use crate::notation::antlr::characters::literal_text;
use crate::notation::antlr::files::Located;
use crate::notation::antlr::lexemes::{Lexeme, in_one_line};
use crate::notation::antlr::lexer::Tokens;
use crate::notation::antlr::notes::{Notes, lexer_module, marker};
use crate::notation::antlr::outline::definition;
use crate::notation::antlr::parser::{
    EOF, Translated, Translator, alternatives, end_rule, follows_order, is_ranking, ranked, ranking,
};
use crate::notation::antlr::spelling::Writer;
use crate::notation::antlr::tree::Alternative;
use crate::source::{Error, Result, Source};
use crate::support::Order;

/// Those that a rule needs: the tokens of its literals, and all of them if it has a wildcard.
fn tokens_for(located: Located<'_>, scope: &Scope<'_>) -> Tokens {
    let mut tokens = Tokens::default();
    if located.rule.alternatives.iter().any(Alternative::has_wildcard) {
        scope.declarations().for_each(|declaration| tokens.add(declaration));
    }
    for text in located.rule.atoms().filter_map(literal_text) {
        let mut spellers: Vec<_> = scope.having(Role::Spells, &text).collect();
        spellers.order_by_key(|declared| scope.order(declared));
        for declared in spellers {
            if let Declaration::Scan(scan) = &*declared.declaration
                && let Some(rule) = scan.written.as_deref().and_then(definition)
            {
                tokens.add_literal(&rule);
            }
        }
    }
    tokens
}

fn translator<'a>(tokens: &'a Tokens, located: Located<'_>, scope: &Scope<'_>) -> Translator<'a> {
    let is_caseless = scope.visible.iter().filter_map(|module| marker(module)).any(|own| own.is_caseless);
    let mut translator = Translator::new(tokens, None, true, is_caseless);
    if located.rule.alternatives.iter().any(Alternative::has_wildcard) {
        for element in scope.rules().flat_map(|(rule, _)| &rule.body) {
            element.for_each_leaf(&mut |leaf| {
                if matches!(scope.symbol(leaf), Element::Match(_)) && !translator.terminals.contains(leaf) {
                    translator.terminals.push(leaf.clone());
                }
            });
        }
        translator.add_literals(&[located]);
    }
    translator
}

/// An alternative, with the place of the one among `known` that it repeats.
fn translated(
    (located, alternative): (Located<'_>, &Alternative),
    known: &[Translated],
    translator: &mut Translator<'_>,
    scope: &Scope<'_>,
) -> Result<(Translated, Option<usize>)> {
    let is_used = scope.having(Role::Names, located.name()).any(|user| user.declaration.is_rule())
        || located.rule.atoms().any(|atom| atom.text == located.name());
    let [usual, other] =
        [!is_used, is_used].map(|drops_end| translator.alternative(located, alternative, drops_end));
    let (usual, other) = (usual?, other?);
    let place =
        |own: &Translated| known.iter().position(|old| scope.same_rule(&old.production, &own.production));
    Ok(match (place(&usual), place(&other)) {
        (None, Some(at)) if known[at].notes().ends_text == other.notes().ends_text => (other, Some(at)),
        (at, _) => (usual, at),
    })
}

/// `scopes` are the module before the edit, and as it is now.
pub fn declare(located: Located<'_>, [before, scope]: [&Scope<'_>; 2], reading: &mut Reading) -> Result<()> {
    let (head, tokens) = (located.name(), tokens_for(located, scope));
    let mut translator = translator(&tokens, located, scope);
    let old = alternatives(scope, head);
    let mut all: Vec<Translated> =
        old.iter().filter_map(|declared| Translated::of(&declared.declaration)).collect();
    let (known, mut typed, first_step) = (all.len(), Vec::new(), reading.steps.len());
    for alternative in &located.rule.alternatives {
        let (mut own, place) = translated((located, alternative), &all, &mut translator, scope)?;
        let written = Some(in_one_line(&located.source.text[alternative.whole.clone()], true).into());
        let repeated = place.map(|at| &all[at]);
        if let Some(old) = repeated {
            own.production = old.production.clone();
            own.attributes.label = own.attributes.label.or(old.attributes.label.clone());
        }
        own.attributes.extras = match repeated {
            Some(old)
                if alternative.actions().next().is_none()
                    && old.notes().predicates == own.notes().predicates =>
            {
                Notes {
                    written: old.notes().written.filter(|_| old.notes().ends_text == own.notes().ends_text),
                    ..own.notes()
                }
                .extras()
            }
            _ => Notes { written, ..own.notes() }.extras(),
        };
        reading.declare(own.clone().declaration(), alternative.span.clone());
        match place {
            Some(at) => all[at] = own,
            None => all.push(own),
        }
        if !typed.contains(&place.unwrap_or(all.len() - 1)) {
            typed.push(place.unwrap_or(all.len() - 1));
        }
    }
    // What the edit has deleted leaves its place to what is new.
    let vacancy = alternatives(before, head).iter().position(|then| old.iter().all(|now| now.id != then.id));
    let order = arranged(known, &typed, vacancy.unwrap_or(known).min(known));
    let productions: Vec<&Production> = order.iter().map(|&at| &all[at].production).collect();
    if known > 0 {
        let rules =
            productions.iter().map(|&rule| Declaration::Rule(rule.clone(), Attributes::default()).into());
        reading.steps.insert(first_step, Step::new(Action::Order(rules.collect()), 0..0));
    }
    rank(&productions, scope, reading);
    if productions.iter().any(|rule| uses_end(rule)) && !scope.defines(EOF) {
        reading.declare(end_rule(), 0..0);
    }
    warn_of_new_literals(located, &tokens, scope, reading);
    reading.mentions.push((head.into(), located.rule.name.span.clone()));
    reading.mentions.append(&mut translator.mentions);
    Ok(())
}

/// A parser grammar cannot make tokens, though a module can.
fn warn_of_new_literals(located: Located<'_>, tokens: &Tokens, scope: &Scope<'_>, reading: &mut Reading) {
    let is_new = |atom: &&Lexeme| literal_text(atom).is_some_and(|text| !tokens.literals.contains_key(&text));
    for Lexeme { text, span, .. } in located.rule.atoms().filter(is_new) {
        let name = &lexer_module(scope).name;
        if *name != scope.module.name {
            let message =
                format!("ANTLR needs a rule of {name} that is just {text}, such as `NAME : {text} ;`");
            reading.warnings.push((message, span.clone()));
        }
    }
}

fn uses_end(rule: &Production) -> bool {
    let mut uses = false;
    for element in &rule.body {
        element.for_each_leaf(&mut |leaf| uses |= matches!(leaf, Element::Name(name) if **name == *EOF));
    }
    uses
}

/// The order of some old alternatives and of new ones, which have the numbers after those. One that was typed before
/// another and does not stand before it moves up to it. New ones that were typed alone go to `vacancy`.
fn arranged(old: usize, typed: &[usize], vacancy: usize) -> Vec<usize> {
    let mut order: Vec<usize> = (0..old).collect();
    let Some(last_old) = typed.iter().rposition(|&number| number < old) else {
        order.splice(vacancy..vacancy, typed.iter().copied());
        return order;
    };
    let mut next = typed[last_old];
    order.splice(next + 1..next + 1, typed[last_old + 1..].iter().copied());
    for &number in typed[..last_old].iter().rev() {
        if let Some(place) = order[..next].iter().position(|&other| other == number) {
            next = place;
        } else {
            order.retain(|&other| other != number);
            order.insert(next, number);
        }
    }
    order
}

/// Declares the priority that an order amounts to. That of the file stays while it holds, since a cell may take the new one back.
fn rank(productions: &[&Production], scope: &Scope<'_>, reading: &mut Reading) {
    let is_outdated = |declared: &&Arc<Declared>| {
        let own = &*declared.declaration;
        is_ranking(own)
            && ranked(own).all(|rule| rule.head == productions[0].head)
            && (declared.site.is_none() || !follows_order(own, productions, scope))
    };
    let outdated: Vec<_> =
        scope.module.directives().iter().filter(is_outdated).map(|own| own.declaration.clone()).collect();
    if !outdated.is_empty() {
        reading.push(Action::Retract(scope.module.name.clone(), outdated), 0..0);
    }
    if let Some(Declaration::Priority(mut levels)) = ranking(productions.iter().copied()) {
        for member in levels.iter_mut().flat_map(|level| &mut level.members) {
            if let Selector::Whole { may_be_missing, .. } = &mut member.selector {
                *may_be_missing = true;
            }
        }
        reading.declare(Declaration::Priority(levels), 0..0);
    }
}

pub fn delete(located: Located<'_>, scope: &Scope<'_>, reading: &mut Reading) -> Result<()> {
    let tokens = tokens_for(located, scope);
    let mut translator = translator(&tokens, located, scope);
    let old = alternatives(scope, located.name());
    let known: Vec<Translated> =
        old.iter().filter_map(|declared| Translated::of(&declared.declaration)).collect();
    for alternative in &located.rule.alternatives {
        let (own, place) = translated((located, alternative), &known, &mut translator, scope)?;
        let target = match place {
            Some(at) => old[at].declaration.clone(),
            None if scope.has_rule(&own.production) => own.declaration().into(),
            None => {
                let (module, rule) = (&scope.module.name, Writer(scope).declaration(&own.declaration())?);
                let error = Error::new(format!("{module} has no rule `{rule}`")).at(alternative.span.clone());
                return Err(error.with_help(format!("`:rules {}` lists those that it has", located.name())));
            }
        };
        reading.push(Action::Delete(target), alternative.span.clone());
    }
    Ok(())
}

/// The alternatives of a module whose meaning depends on which tokens there are, each with its text.
pub fn wildcards(module: &Module) -> impl Iterator<Item = (&Arc<Declared>, String)> {
    module.declared().iter().filter_map(|declared| {
        let (rule, attributes) = declared.declaration.as_rule()?;
        let written = Notes::of(Some(attributes.extras.as_deref()?))
            .written
            .filter(|text| text.contains(['~', '.']))?;
        Some((declared, format!("{}: {written} ;", rule.head)))
    })
}

/// Lets each `.` and `~` stand for the tokens that there are now.
pub fn renew_wildcards(scope: &Scope<'_>, reading: &mut Reading) -> Result<()> {
    for (declared, text) in wildcards(scope.module) {
        let Some((old, rule)) = Translated::of(&declared.declaration).zip(definition(&text)) else {
            continue;
        };
        let located = Located { rule: &rule, source: Source { file: None, text: &text }, base: 0 };
        let tokens = tokens_for(located, scope);
        let new = translator(&tokens, located, scope).alternative(
            located,
            &rule.alternatives[0],
            old.notes().ends_text,
        )?;
        if rule.alternatives[0].has_wildcard()
            && leaves(&new.production, scope) != leaves(&old.production, scope)
        {
            reading
                .push(Action::Retract(scope.module.name.clone(), vec![declared.declaration.clone()]), 0..0);
            let renewed = Arc::new(Declaration::Rule(new.production, old.attributes));
            rename_in_orders(&old.production, &renewed, reading);
            reading.push(Action::Declare(renewed), 0..0);
            reading.steps.last_mut().into_iter().for_each(|step| step.site = declared.site.clone());
        }
    }
    Ok(())
}

/// Lets a rule take the place of another in the orders that the edit has so far.
fn rename_in_orders(old: &Production, new: &Arc<Declaration>, reading: &mut Reading) {
    for step in &mut reading.steps {
        if let Action::Order(order) = &mut step.action {
            order.iter_mut().filter(|own| own.rule() == Some(old)).for_each(|own| *own = new.clone());
        }
    }
}

/// The symbols in a rule, each as often as it is there.
fn leaves(rule: &Production, scope: &Scope<'_>) -> Vec<String> {
    let mut all = Vec::new();
    rule.body
        .iter()
        .for_each(|element| element.for_each_leaf(&mut |leaf| all.push(scope.symbol(leaf).to_string())));
    all.sort_unstable();
    all
}
