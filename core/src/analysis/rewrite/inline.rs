//! Puts the alternatives of a nonterminal, a group or an option in its place, in the rules of one module.
//! Attributes and priorities go with the rules that they were about, so that ranks can act on the new ones.

use std::sync::Arc;

use super::steps::{Record, RewriteStep};
use crate::grammar::{
    Attributes, Declaration, Declared, Element, Form, Level, Meaning, Member, Production, Role, Scope, Text,
};
use crate::notation::native::Replacement;
use crate::source::{Error, Result};

/// Several uses in one rule multiply.
const MAX_RULES: usize = 2000;

#[derive(Clone)]
struct Rule {
    production: Production,
    attributes: Attributes,
    /// The declared rules that it is made of, the outermost first.
    sources: Vec<Production>,
}

struct Inlining<'a> {
    scope: &'a Scope<'a>,
    /// Each rule of the module, with those that stand for it by now.
    rules: Vec<(&'a Arc<Declaration>, Vec<Rule>)>,
}

/// `symbols` are names, or groups and options as they are spelled. With `heads`, only the rules of those are changed.
pub fn inline(scope: &Scope<'_>, symbols: &[Text], heads: Option<&[Text]>) -> Result<Replacement> {
    let mut inlining = Inlining::new(scope);
    for symbol in symbols {
        inlining.inline(symbol, heads)?;
    }
    inlining.replacement()
}

/// What that does to the rules for each symbol.
pub fn inlining_steps(scope: &Scope<'_>, symbols: &[Text]) -> Result<Vec<RewriteStep>> {
    let spelled = |inlining: &Inlining<'_>| inlining.all().map(|rule| rule.production.to_string()).collect();
    let mut inlining = Inlining::new(scope);
    let mut record = Record::new(spelled(&inlining));
    for symbol in symbols {
        inlining.inline(symbol, None)?;
        record.note(format!("put the alternatives of `{symbol}` in its place"), spelled(&inlining));
    }
    Ok(record.steps)
}

impl<'a> Inlining<'a> {
    fn new(scope: &'a Scope<'a>) -> Self {
        let mut rules = Vec::new();
        for declared in scope.module.declared() {
            if let Declaration::Rule(production, attributes) = &*declared.declaration {
                let (production, attributes) = (production.clone(), attributes.clone());
                let rule = Rule { sources: vec![production.clone()], production, attributes };
                rules.push((&declared.declaration, vec![rule]));
            }
        }
        Self { scope, rules }
    }

    fn all(&self) -> impl Iterator<Item = &Rule> {
        self.rules.iter().flat_map(|(_, rules)| rules)
    }

    fn is_use(&self, element: &Element, symbol: &str) -> bool {
        match self.scope.meaning(element) {
            Some(meaning) => matches!(meaning, Meaning::Name(name) if **name == *symbol),
            None => !element.is_leaf() && element.to_string() == symbol,
        }
    }

    fn inline(&mut self, symbol: &Text, heads: Option<&[Text]>) -> Result<()> {
        let own: Vec<Rule> = self.all().filter(|rule| rule.production.head == *symbol).cloned().collect();
        self.check(symbol, &own)?;
        let (mut rules, mut count) = (std::mem::take(&mut self.rules), 0);
        for (_, rules) in &mut rules {
            let (mut done, mut pending) = (Vec::new(), std::mem::take(rules));
            pending.reverse();
            while let Some(rule) = pending.pop() {
                let place = rule.production.body.iter().position(|part| self.is_use(part, symbol));
                match place.filter(|_| heads.is_none_or(|heads| heads.contains(&rule.production.head))) {
                    Some(at) => {
                        let new = self.expanded(&rule, at, &own)?;
                        count += new.len();
                        pending.extend(new.into_iter().rev());
                    }
                    None => done.push(rule),
                }
                if count > MAX_RULES {
                    return Err(Error::new(format!(
                        "inlining `{symbol}` would give more than {MAX_RULES} rules"
                    )));
                }
            }
            *rules = done;
        }
        self.rules = rules;
        if count == 0 {
            let module = &self.scope.module.name;
            return Err(Error::new(format!("no rule of {module} has `{symbol}` among its own symbols"))
                .hint("inside a list, an option or a group, it stays as it is"));
        }
        if !self.is_needed(symbol) {
            self.rules.iter_mut().for_each(|(_, rules)| rules.retain(|rule| rule.production.head != *symbol));
        }
        Ok(())
    }

    fn check(&self, symbol: &Text, own: &[Rule]) -> Result<()> {
        let is_own_rule = |declared: &&Arc<Declared>| {
            declared.module == self.scope.module.name && declared.declaration.rule().is_some()
        };
        let restrictions = self
            .scope
            .having(Role::Mentions, symbol)
            .filter(|other| matches!(*other.declaration, Declaration::Restriction(..)));
        if let Some(other) = self
            .scope
            .having(Role::Defines, symbol)
            .find(|other| !is_own_rule(other))
            .into_iter()
            .chain(restrictions)
            .next()
        {
            return Err(Error::new(format!(
                "{symbol} also depends on `{}` in {}",
                other.declaration, other.module
            ))
            .hint("a symbol can only be inlined if this module has all its rules, and it is no token"));
        }
        match own.iter().find(|rule| rule.production.body.iter().any(|part| self.is_use(part, symbol))) {
            Some(rule) => {
                Err(Error::new(format!("`{}` is recursive, so inlining it would never end", rule.production)))
            }
            None => Ok(()),
        }
    }

    /// Whether it is a start symbol, or is still used in some module.
    fn is_needed(&self, symbol: &Text) -> bool {
        let grammar = self.scope.grammar;
        let mut is_used = grammar.modules().iter().any(|module| grammar.start(module) == Some(symbol));
        let importers = grammar.modules().iter().filter(|other| other.name != self.scope.module.name);
        let others = importers.flat_map(|module| module.declarations()).filter_map(Declaration::as_rule);
        for rule in self.all().map(|rule| &rule.production).chain(others.map(|(rule, _)| rule)) {
            for part in &rule.body {
                part.for_each_leaf(&mut |leaf| is_used |= self.is_use(leaf, symbol));
            }
        }
        is_used
    }

    /// The rule once for each alternative of one of its symbols. `own` are the rules of that, if it is a name.
    fn expanded(&self, host: &Rule, at: usize, own: &[Rule]) -> Result<Vec<Rule>> {
        let anonymous = |body: &Vec<Element>| Rule {
            production: Production { body: body.clone(), ..host.production.clone() },
            attributes: Attributes::default(),
            sources: Vec::new(),
        };
        let alternatives = match &host.production.body[at] {
            Element::Group(choices) => choices.iter().map(anonymous).collect(),
            Element::Optional(item) if let Element::Group(choices) = &**item => {
                [&Vec::new()].into_iter().chain(choices).map(anonymous).collect()
            }
            Element::Optional(item) => [Vec::new(), vec![(**item).clone()]].iter().map(anonymous).collect(),
            Element::Counted(item, times) => times.choices(item).iter().map(anonymous).collect(),
            Element::List { .. } => return Err(Error::new("a list cannot be inlined")),
            _ => own.to_vec(),
        };
        let mut rules = Vec::new();
        for inner in alternatives {
            if let Some(rule) =
                [host, &inner].iter().find(|rule| rule.attributes.extras.is_some() || rule.attributes.at_end)
            {
                return Err(Error::new(format!(
                    "the attributes of `{}` would not fit another rule",
                    rule.production
                )));
            }
            let [mut production, part] = [host, &inner].map(|rule| rule.production.clone());
            let part = if production.form == part.form {
                part
            } else {
                part.without_words(&|word| self.scope.defines(word))
            };
            if part.form == Form::Ebnf {
                production = production.without_words(&|word| self.scope.defines(word));
            }
            production.body.splice(at..=at, part.body);
            let mut attributes = host.attributes.clone();
            attributes.merge(&inner.attributes);
            rules.push(Rule {
                production,
                attributes,
                sources: [&host.sources[..], &inner.sources].concat(),
            });
        }
        Ok(rules)
    }

    fn replacement(&self) -> Result<Replacement> {
        let declaration =
            |rule: &Rule| Arc::new(Declaration::Rule(rule.production.clone(), rule.attributes.clone()));
        let runs = self
            .rules
            .iter()
            .map(|(old, new)| (std::slice::from_ref(*old), new.iter().map(declaration).collect()));
        let mut replacement = Replacement::of(runs);
        let grammar = replacement.applied(self.scope)?;
        let after = Scope::new(&grammar, grammar.current_module());
        let member = |rule: &Rule| after.member(&rule.production, rule.attributes.label.as_ref());
        let mut ranked: Vec<&Rule> = Vec::new();
        for old in self.scope.module.directives() {
            let Declaration::Priority(levels) = &*old.declaration else { continue };
            let heirs = |level: &Level| -> Vec<&Rule> {
                let is_heir = |rule: &&Rule| {
                    level
                        .rules()
                        .any(|named| rule.sources.iter().any(|source| self.scope.same_rule(source, named)))
                };
                self.all()
                    .filter(|rule| rule.sources.len() > 1 || rule.production != rule.sources[0])
                    .filter(is_heir)
                    .collect()
            };
            if levels.iter().all(|level| heirs(level).is_empty()) {
                continue;
            }
            let mut new = Vec::new();
            for level in levels {
                let kept =
                    level.rules().filter(|rule| after.has_rule(rule)).map(|rule| after.member(rule, None));
                let members: Vec<Member> = kept.chain(heirs(level).into_iter().map(member)).collect();
                ranked.extend(heirs(level));
                if !members.is_empty() {
                    new.push(Level { associativity: level.associativity, members });
                }
            }
            replacement.delete((*old.declaration).clone());
            replacement.declare(Declaration::Priority(new));
        }
        // An associativity held between all the operators of one rule.
        for (old, new) in self.rules.iter().filter(|(_, new)| new.len() > 1) {
            let associativity = old.as_rule().and_then(|(_, attributes)| attributes.associativity);
            if associativity.is_some()
                && !ranked.iter().any(|rule| new.iter().any(|own| std::ptr::eq(own, *rule)))
            {
                replacement.declare(Declaration::Priority(vec![Level {
                    associativity,
                    members: new.iter().map(member).collect(),
                }]));
            }
        }
        Ok(replacement)
    }
}
