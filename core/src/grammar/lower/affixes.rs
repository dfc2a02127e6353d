//! Lowers hyper rules to their underlying grammar: without displays, and without predicates.

use std::sync::Arc;

use super::Lowering;
use crate::grammar::eag::{Member, Names, Rule, Set};
use crate::grammar::{Declaration, Element, Form, Matcher, RuleId, Scanning, SymbolKey, SymbolKind, Text};

impl<'a> Lowering<'a> {
    /// Gives the plain rule of each hyper rule that has one. A predicate has one only as the start symbol.
    pub(super) fn hyper_rules(
        &mut self,
        names: &Names<'a>,
        start: Option<&Text>,
    ) -> Vec<(&'a Arc<Rule>, RuleId)> {
        if !self.scope.declarations().any(|declaration| matches!(declaration, Declaration::Scanner(_))) {
            (self.tokens.scanning, self.tokens.keeps_white_space) = (Scanning::None, true);
        }
        let mut underlying = Vec::new();
        for &rule in &names.rules {
            let head = names.spelling(&rule.name);
            let Some(members) = rule.members().filter(|_| !names.is_predicate(head) || start == Some(head))
            else {
                continue;
            };
            let mut sequence = vec![self.name(head)];
            for member in members.iter().filter(|member| names.reads(member)) {
                sequence.push(match member {
                    Member::Terminal(text) => self.element(&Element::literal(text.clone())),
                    Member::Set(set, _) => self.set(set),
                    Member::Nonterminal(name, _) => self.name(names.spelling(name)),
                });
            }
            underlying.push((rule, self.rule(&sequence, Form::Ebnf)));
        }
        underlying
    }

    /// A token, or an option around one, since no token is empty.
    fn set(&mut self, set: &Set) -> SymbolKey {
        let name = Text::from(set.to_string());
        let key = self.catalog.named(&name);
        let kind = if set.may_be_empty { SymbolKind::Optional } else { SymbolKind::Token };
        if !self.mention(key, |_| (name, kind)) {
            return key;
        }
        self.tokens.restrictions.extend(set.is_strict.then(|| (key, Matcher::Pattern(set.class().into()))));
        if set.may_be_empty {
            let filled = self.set(&Set { may_be_empty: false, ..set.clone() });
            self.rule(&[key], Form::Ebnf);
            self.rule(&[key, filled], Form::Ebnf);
        } else {
            self.tokens.add(Matcher::Pattern((set.class() + if set.repeats { "+" } else { "" }).into()), key);
        }
        key
    }
}
