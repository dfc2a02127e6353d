//! Typed rules. One that the module has already is known again by its symbols, whatever its actions say.

use std::sync::Arc;

use super::Prompt;
use crate::grammar::{Action, Attributes, Declaration, Declared, Element, Role, Text};
use crate::notation::yacc::module::production;
use crate::notation::yacc::outline::{Alternative, Symbol};
use crate::notation::yacc::{ACTION, Notes, action_name, code};
use crate::source::{Error, Result, Span};

impl<'a> Prompt<'a> {
    /// Its mid-rule actions go with it.
    pub(super) fn delete_rule(&mut self, rule: &Alternative<'_>) -> Result<()> {
        let Some(old) = self.existing(rule) else {
            let written = &self.text[rule.extent()];
            let mut hint = format!("`:rules {}` lists those that it has", rule.head.text);
            let mut own =
                self.scope.having(Role::Defines, rule.head.text).filter_map(|own| own.declaration.rule());
            if own.any(|own| own.body.iter().any(|part| action_name(part).is_some())) {
                hint += ", and `{}` stands for a mid-rule action";
            }
            return Err(Error::new(format!(
                "{} has no rule `{}: {written}`",
                self.scope.module.name, rule.head.text
            ))
            .at(rule.span.clone())
            .with_help(hint));
        };
        let names = old
            .declaration
            .rule()
            .iter()
            .flat_map(|rule| &rule.body)
            .filter_map(action_name)
            .cloned()
            .collect::<Vec<_>>();
        for name in names.iter().filter(|name| self.scope.having(Role::Names, name).count() == 1) {
            let action = Declaration::Rule(production(name.clone(), Vec::new()), Attributes::default());
            self.reading.push(Action::Delete(action.into()), rule.span.clone());
        }
        self.reading.push(Action::Delete(old.declaration.clone()), rule.span.clone());
        Ok(())
    }

    /// The rule that has the same symbols, and actions between the same ones.
    fn existing(&mut self, rule: &Alternative<'_>) -> Option<&'a Arc<Declared>> {
        let only_names = std::mem::replace(&mut self.only_names, true);
        let body: Vec<Option<Element>> = rule
            .body
            .iter()
            .map(|&part| match code::named_action(part.text) {
                Some(name) => Some(Element::Name(name.into())),
                None => part.is_symbol().then(|| self.scope.symbol(&self.element(part, false))),
            })
            .collect();
        self.only_names = only_names;
        let is_same = |(typed, own): (&Option<Element>, &Element)| match typed {
            Some(typed) => *typed == self.scope.symbol(own),
            None => action_name(own).is_some(),
        };
        self.scope.having(Role::Defines, rule.head.text).find(|declared| {
            declared
                .declaration
                .rule()
                .is_some_and(|own| own.body.len() == body.len() && body.iter().zip(&own.body).all(is_same))
        })
    }

    pub(super) fn declare_rule(&mut self, rule: &Alternative<'_>) -> Result<()> {
        let is_token =
            |own: &Arc<Declared>| matches!(*own.declaration, Declaration::Token(..) | Declaration::Scan(_));
        if self.scope.having(Role::Defines, rule.head.text).any(is_token) {
            let message = format!("`{}` is a token, and Bison takes no rule for one", rule.head.text);
            self.reading.warnings.push((message, rule.head.span.clone()));
        }
        let old = self.existing(rule).and_then(|old| old.declaration.as_rule());
        let text = self.text;
        let code = |action: Symbol<'_>| Text::from(&text[rule.typed_span(action)]);
        let (mut body, mut notes) = (Vec::new(), Notes::of_directives(&rule.directives));
        // In the file, the rule may come to stand under a head that has no name for actions.
        notes.action =
            rule.action.map(|action| code::with_result_unnamed(&code(action), rule.head.reference).into());
        for (place, &part) in rule.body.iter().enumerate() {
            notes.references.extend(part.reference.map(|name| (place, name.into())));
            let earlier = old.and_then(|(old, _)| action_name(&old.body[place]));
            body.push(match code::named_action(part.text) {
                Some(name) => self.named_action(name, part)?,
                None if part.is_symbol() => self.element(part, false),
                None => self.new_action(earlier, rule.head.text, &code(part), part.span.clone()),
            });
        }
        if let Some((_, attributes)) = old {
            let earlier = Notes::of(attributes.extras.as_deref());
            notes.repetitions = earlier.repetitions;
            if notes.action.is_none() {
                (notes.action, notes.references) = (earlier.action, earlier.references);
            }
        }
        let precedence = rule.precedence.map(|token| self.element(token, true));
        self.reading.mentions.push((rule.head.text.into(), rule.head.span.clone()));
        let attributes = Attributes { precedence, ..notes.attributes() };
        self.reading.declare(
            Declaration::Rule(production(rule.head.text.into(), body), attributes),
            rule.span.clone(),
        );
        Ok(())
    }

    /// It stays, even if the same edit deletes the rule that had it.
    fn named_action(&mut self, name: &str, written: Symbol<'_>) -> Result<Element> {
        let declared =
            self.scope.definition(name).ok_or_else(|| written.error(format!("there is no action {name}")))?;
        self.reading.steps.retain(|step| !matches!(&step.action, Action::Delete(target) if target.defines().is_some_and(|own| **own == *name)));
        Ok(Element::Name(declared.declaration.defines().cloned().unwrap_or_default()))
    }

    /// It takes the name of the `earlier` one in its place, if there is one.
    fn new_action(&mut self, earlier: Option<&Text>, head: &str, code: &Text, span: Span) -> Element {
        let is_free =
            |name: &Text| !self.is_defined(name) && self.scope.having(Role::Names, name).next().is_none();
        // The numbers that the file has, or may come to have, are left to it.
        let mut names = (1001..).map(|number| Text::from(format!("{ACTION}{number}")));
        let name = earlier.cloned().or_else(|| names.find(is_free)).unwrap_or_default();
        let notes =
            Notes { host: Some(format!("of {head}").into()), action: Some(code.clone()), ..Notes::default() };
        self.defined.insert(name.clone());
        self.reading
            .declare(Declaration::Rule(production(name.clone(), Vec::new()), notes.attributes()), span);
        Element::Name(name)
    }
}
