//! An edit: steps that turn one grammar into another, all of them or none.
//! Names are resolved after the last step, so declarations may come in any order.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{Attributes, Declaration, Grammar, Level, Member, Module, Scope, Subject, Text, eag};
use crate::source::{Error, Result, Span, did_you_mean};

#[derive(Clone, Debug)]
pub struct Step {
    pub action: Action,
    /// Where the input asks for it.
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Action {
    /// Makes a module the current one, creating it if need be.
    Open(Text),
    /// Empties the current module.
    Clear,
    /// Takes those of some declarations out of a module that are still in it. What the edit then
    /// declares in that module takes their place, so that the start symbol and token order hold.
    Retract(Text, Vec<Declaration>),
    Declare(Declaration),
    Delete(Declaration),
    /// Deletes the rules and token that define a name, or else the rules with that label.
    DeleteNamed(Text),
    DeleteModule(Text),
}

/// For the modules that had declarations retracted: where the next one goes.
type Gaps = FxHashMap<Text, usize>;

impl Grammar {
    pub fn edited(&self, steps: &[Step]) -> Result<Grammar> {
        let mut grammar = self.clone();
        let mut declared: Vec<(Text, Vec<&Step>)> = Vec::new();
        let mut gaps = Gaps::default();
        for step in steps {
            grammar.apply(&step.action, &mut gaps).map_err(|error| error.at(step.span.clone()))?;
            if matches!(step.action, Action::Declare(_)) {
                match declared.iter_mut().rfind(|(module, _)| *module == grammar.current) {
                    Some((_, steps)) => steps.push(step),
                    None => declared.push((grammar.current.clone(), vec![step])),
                }
            }
        }
        // All modules' rules settle before any priority is resolved against them.
        for (module, steps) in &declared {
            grammar.rewrite(module, |scope| Ok(merge_repeated_rules(scope, steps)))?;
        }
        for (module, steps) in &declared {
            for step in steps {
                grammar.resolve(module, &step.action).map_err(|error| error.at(step.span.clone()))?;
            }
            grammar.check_affixes(module, steps)?;
        }
        Ok(grammar)
    }

    fn declarations_mut(&mut self) -> &mut Vec<Arc<Declaration>> {
        let at = self.position(&self.current).expect("the current module exists");
        &mut Arc::make_mut(&mut self.modules[at]).declarations
    }

    fn rewrite(
        &mut self,
        module: &str,
        change: impl FnOnce(&Scope<'_>) -> Result<Vec<Arc<Declaration>>>,
    ) -> Result<()> {
        let Some(at) = self.position(module) else { return Ok(()) };
        let declarations = change(&Scope::new(self, &self.modules[at]))?;
        self.modules[at] = Arc::new(Module { name: self.modules[at].name.clone(), declarations });
        Ok(())
    }

    fn apply(&mut self, action: &Action, gaps: &mut Gaps) -> Result<()> {
        let current = self.current.clone();
        match action {
            Action::Open(name) => {
                if self.find(name).is_none() {
                    self.modules.push(Arc::new(Module { name: name.clone(), declarations: Vec::new() }));
                }
                self.current = name.clone();
            }
            Action::Clear => self.declarations_mut().clear(),
            Action::Declare(declaration) => {
                let declarations = self.declarations_mut();
                let earlier = match declaration {
                    // These are compared with the earlier ones once their names can be resolved.
                    Declaration::Rule(..) | Declaration::Priority(_) => None,
                    _ => declarations.iter().position(|earlier| earlier.subject() == declaration.subject()),
                };
                match (earlier, gaps.get_mut(&current)) {
                    (Some(at), _) if *declarations[at] == *declaration => {}
                    (Some(at), _) => declarations[at] = Arc::new(declaration.clone()),
                    (None, Some(gap)) if *gap <= declarations.len() => {
                        declarations.insert(*gap, Arc::new(declaration.clone()));
                        *gap += 1;
                    }
                    (None, _) => declarations.push(Arc::new(declaration.clone())),
                }
            }
            Action::Retract(module, targets) => self.rewrite(module, |scope| {
                let targets: FxHashSet<Subject<'_>> = targets.iter().map(Declaration::subject).collect();
                let is_target = |declaration: &Arc<Declaration>| targets.contains(&declaration.subject());
                let all = &scope.module.declarations;
                gaps.extend(all.iter().position(is_target).map(|gap| (module.clone(), gap)));
                Ok(all.iter().filter(|declaration| !is_target(declaration)).cloned().collect())
            })?,
            Action::Delete(target) => self.rewrite(&current, |scope| delete(scope, target))?,
            Action::DeleteNamed(name) => self.rewrite(&current, |scope| delete_named(scope, name))?,
            Action::DeleteModule(name) => self.delete_module(name)?,
        }
        Ok(())
    }

    /// Checks a declared import, or finds the rules that a declared priority names.
    fn resolve(&mut self, module: &str, action: &Action) -> Result<()> {
        match action {
            Action::Declare(Declaration::Import(name)) => self.module(name).map(drop),
            Action::Declare(Declaration::Sdf(entry)) => {
                self.find(module).map_or(Ok(()), |module| entry.check(self, module))
            }
            Action::Declare(written @ Declaration::Priority(levels)) => self.rewrite(module, |scope| {
                let priority = Declaration::Priority(resolve_levels(scope, levels)?);
                let mut declarations = scope.module.declarations.clone();
                let is_known = declarations.iter().any(|earlier| same_priority(scope, earlier, &priority));
                if let Some(at) = declarations.iter().position(|unresolved| **unresolved == *written) {
                    declarations.splice(at..=at, (!is_known).then(|| Arc::new(priority)));
                }
                Ok(declarations)
            }),
            _ => Ok(()),
        }
    }

    /// A fault in a rule that was there before is blamed on the last that is new.
    fn check_affixes(&self, module: &str, steps: &[&Step]) -> Result<()> {
        let declared = || {
            steps.iter().filter_map(|step| match &step.action {
                Action::Declare(Declaration::Affixed(rule)) => Some((rule, &step.span)),
                _ => None,
            })
        };
        let Some((module, (_, last))) = self.find(module).zip(declared().next_back()) else { return Ok(()) };
        eag::check(&Scope::new(self, module)).map_err(|(faulty, error)| {
            match declared().find(|(rule, _)| **rule == faulty) {
                Some((_, span)) => error.at(span.clone()),
                None => error.at(last.clone()).with_help(format!("that is in `{faulty}`")),
            }
        })
    }

    fn delete_module(&mut self, name: &Text) -> Result<()> {
        self.module(name)?;
        let imports_it =
            |module: &&Arc<Module>| module.name != *name && module.imports().any(|import| import == name);
        if let Some(importer) = self.modules.iter().find(imports_it) {
            return Err(Error::new(format!("{} imports {name}", importer.name))
                .with_help(format!("first `:delete --in {} import {name}`", importer.name)));
        }
        if **name == *Self::FIRST_MODULE {
            self.modules[0] = Arc::new(Module { name: name.clone(), declarations: Vec::new() });
        } else {
            self.modules.retain(|module| module.name != *name);
        }
        if self.current == *name {
            self.current = Self::FIRST_MODULE.into();
        }
        Ok(())
    }
}

/// A rule that is declared again keeps its place and its label, and takes the new attributes.
fn merge_repeated_rules(scope: &Scope<'_>, steps: &[&Step]) -> Vec<Arc<Declaration>> {
    let heads: FxHashSet<&Text> = (steps.iter())
        .filter_map(|step| match &step.action {
            Action::Declare(declaration) => declaration.defines(),
            _ => None,
        })
        .collect();
    let mut places: FxHashMap<u64, SmallVec<[usize; 2]>> = FxHashMap::default();
    let mut merged: Vec<Arc<Declaration>> = Vec::with_capacity(scope.module.declarations.len());
    for declaration in &scope.module.declarations {
        if let Declaration::Rule(rule, attributes) = &**declaration
            && heads.contains(&rule.head)
        {
            let candidates = places.entry(scope.fingerprint(rule)).or_default();
            let earlier = candidates.iter().find_map(|&at| match &*merged[at] {
                Declaration::Rule(old, marks) if scope.same_rule(old, rule) => Some((at, old, marks)),
                _ => None,
            });
            if let Some((at, old, marks)) = earlier {
                let label = attributes.label.clone().or(marks.label.clone());
                let attributes = Attributes { label, ..attributes.clone() };
                if (old, marks) != (rule, &attributes) {
                    merged[at] = Arc::new(Declaration::Rule(rule.clone(), attributes));
                }
                continue;
            }
            candidates.push(merged.len());
        }
        merged.push(declaration.clone());
    }
    merged
}

fn resolve_levels(scope: &Scope<'_>, levels: &[Level]) -> Result<Vec<Level>> {
    let member = |Member { selector, .. }: &Member| {
        Ok(Member { selector: selector.clone(), rules: scope.select(selector)? })
    };
    let level = |level: &Level| {
        let members = level.members.iter().map(member).collect::<Result<_>>()?;
        Ok(Level { associativity: level.associativity, members })
    };
    levels.iter().map(level).collect()
}

/// Whether two resolved priorities rank the same rules in the same way.
fn same_priority(scope: &Scope<'_>, one: &Declaration, other: &Declaration) -> bool {
    let (Declaration::Priority(one), Declaration::Priority(other)) = (one, other) else { return false };
    let covers = |one: &Level, other: &Level| {
        let others = || other.members.iter().flat_map(|member| &member.rules);
        (one.members.iter().flat_map(|member| &member.rules))
            .all(|rule| others().any(|other| scope.same_rule(rule, other)))
    };
    let same = |(one, other): (&Level, &Level)| {
        one.associativity == other.associativity && covers(one, other) && covers(other, one)
    };
    one.len() == other.len() && one.iter().zip(other).all(same)
}

fn delete(scope: &Scope<'_>, target: &Declaration) -> Result<Vec<Arc<Declaration>>> {
    let resolved = match target {
        Declaration::Priority(levels) => resolve_levels(scope, levels).ok().map(Declaration::Priority),
        _ => None,
    };
    let is_target = |candidate: &Declaration| match (candidate, target) {
        (_, Declaration::Rule(other, _)) => {
            candidate.as_rule().is_some_and(|(one, _)| scope.same_rule(one, other))
        }
        (Declaration::Rule(one, _), _) => {
            target.as_rule().is_some_and(|(other, _)| scope.same_rule(one, other))
        }
        (Declaration::Affixed(one), Declaration::Affixed(other)) => one.is_meant_by(other),
        (Declaration::Sdf(one), Declaration::Sdf(other)) => one.is_meant_by(other),
        (_, Declaration::Import(name)) => candidate.import() == Some(name),
        // A priority whose rules are gone can still be deleted as it was written.
        (Declaration::Priority(_), Declaration::Priority(_)) => {
            candidate.subject() == target.subject()
                || resolved.as_ref().is_some_and(|resolved| same_priority(scope, candidate, resolved))
        }
        _ => candidate == target,
    };
    without(scope, is_target, || match target {
        Declaration::Rule(production, _) => scope.missing_rule(production),
        _ => Error::new(format!("{} does not declare `{target}`", scope.module.name))
            .hint("`:rules` lists its declarations"),
    })
}

fn delete_named(scope: &Scope<'_>, name: &Text) -> Result<Vec<Arc<Declaration>>> {
    let is_symbol = scope.defines(name);
    let is_target = |candidate: &Declaration| match candidate.as_rule() {
        Some((_, attributes)) if !is_symbol => attributes.label.as_ref() == Some(name),
        _ => candidate.defines() == Some(name),
    };
    without(scope, is_target, || {
        Error::new(format!("{} has no symbol or label `{name}`", scope.module.name))
            .hint("`:rules` lists its declarations")
            .with_help(did_you_mean(name, scope.heads.iter().chain(&scope.tokens).copied()))
    })
}

/// The module's declarations without the targets, of which there must be one.
fn without(
    scope: &Scope<'_>,
    is_target: impl Fn(&Declaration) -> bool,
    missing: impl FnOnce() -> Error,
) -> Result<Vec<Arc<Declaration>>> {
    let all = &scope.module.declarations;
    let kept: Vec<_> = all.iter().filter(|declaration| !is_target(declaration)).cloned().collect();
    if kept.len() < all.len() {
        return Ok(kept);
    }
    let imported = |&module: &&Module| {
        Some((module.name.clone(), module.declarations().find(|found| is_target(found))?.to_string()))
    };
    Err(match scope.visible.iter().find_map(imported) {
        Some((owner, found)) => {
            Error::new(format!("`{found}` is declared in {owner}, not in {}", scope.module.name))
                .with_help(format!("`:delete --in {owner} {found}` deletes it there"))
        }
        None => missing(),
    })
}
