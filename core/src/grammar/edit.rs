//! An edit: steps that change a grammar, all of them or none.
//! Names are resolved after the last step, so declarations may come in any order.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::draft::Draft;
use super::{
    Attributes, Declaration, DeclarationId, Declared, Delta, Grammar, Level, Member, Module, Placement, Role,
    Scan, Scope, Subject, Text,
};
use crate::source::{Error, Result, Site, Span, did_you_mean};
use crate::support::Order;

#[derive(Clone, Debug)]
pub struct Step {
    pub action: Action,
    /// Where the input asks for it.
    pub span: Span,
    /// The same, if the input is a file or a cell.
    pub site: Option<Site>,
    /// Whether what it declares goes before all that its module has, rather than after.
    pub goes_first: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Action {
    /// Makes a module the current one, creating it if need be.
    Open(Text),
    /// Empties the current module.
    Clear,
    /// Takes those of some declarations out of a module that are still in it. What the edit then
    /// declares in that module takes their place, so that the start symbol and token order hold.
    Retract(Text, Vec<Arc<Declaration>>),
    Declare(Arc<Declaration>),
    /// What the edit then declares takes its place.
    Delete(Arc<Declaration>),
    /// Deletes the rules and token that define a name, or else the rules with that label.
    DeleteNamed(Text),
    DeleteModule(Text),
    /// Once the edit is whole, puts the current module's declarations on these subjects in this order, where the earliest
    /// of them stands. What the edit declares after this step goes to the end of the module.
    Order(Vec<Arc<Declaration>>),
}

impl Step {
    pub fn new(action: Action, span: Span) -> Self {
        Self { action, span, site: None, goes_first: false }
    }
}

impl Action {
    pub fn declare(declaration: Declaration) -> Self {
        Self::Declare(Arc::new(declaration))
    }
}

/// What an edit has declared in one module, each with the span of its step.
type Additions<'a> = (Text, Vec<(DeclarationId, &'a Span)>);

impl Grammar {
    pub fn edit(&mut self, steps: &[Step]) -> Result<Delta> {
        let mut draft = Draft::new(self);
        let outcome = draft.run(steps);
        let delta = draft.finish();
        if let Err(error) = outcome {
            self.apply(&delta.inverse());
            return Err(error);
        }
        Ok(delta)
    }

    /// The same on a copy, to try an edit out.
    pub fn edited(&self, steps: &[Step]) -> Result<Grammar> {
        let mut copy = self.clone();
        copy.edit(steps)?;
        Ok(copy)
    }
}

impl Draft<'_> {
    fn run(&mut self, steps: &[Step]) -> Result<()> {
        let mut additions: Vec<Additions<'_>> = Vec::new();
        let mut orders = Vec::new();
        for step in steps {
            if let Action::Order(order) = &step.action {
                orders.push((self.grammar.current.clone(), order));
            }
            let Some(id) = self.step(step).map_err(|error| error.at(step.span.clone()))? else { continue };
            match additions.iter_mut().rfind(|(module, _)| *module == self.grammar.current) {
                Some((_, added)) => added.push((id, &step.span)),
                None => additions.push((self.grammar.current.clone(), vec![(id, &step.span)])),
            }
        }
        additions.retain(|(module, _)| self.grammar.find(module).is_some());
        // All modules' rules settle before any priority is resolved against them.
        for addition in &additions {
            self.merge_repeated_rules(addition);
        }
        for (module, order) in orders {
            self.put_in_order(&module, order);
        }
        for addition in &additions {
            self.resolve_priorities(addition)?;
            check(&self.scope(&addition.0), addition)?;
        }
        Ok(())
    }

    fn scope(&self, module: &str) -> Scope<'_> {
        Scope::new(self.grammar, self.grammar.find(module).expect("the module has been opened"))
    }

    /// Gives the id of what the step has declared, if it has.
    fn step(&mut self, step: &Step) -> Result<Option<DeclarationId>> {
        let current = self.grammar.current.clone();
        match &step.action {
            Action::Open(name) => {
                if self.grammar.find(name).is_none() {
                    self.add_module(name);
                }
                self.grammar.current = name.clone();
            }
            Action::Declare(declaration) if step.goes_first => {
                let mut all = self.grammar.current_module().declared().iter();
                if let Some(earlier) = all.find(|other| other.declaration == *declaration).cloned() {
                    self.remove(&earlier);
                }
                return Ok(Some(self.add_first(declaration.clone(), step.site.clone()).id));
            }
            Action::Declare(declaration) => return Ok(Some(self.declare(declaration, step.site.clone()))),
            Action::Clear => self.retract(&current, self.grammar.current_module().declared().to_vec()),
            Action::Retract(module, targets) => {
                let subjects: FxHashSet<Subject<'_>> =
                    targets.iter().map(|target| target.subject()).collect();
                let all = self.grammar.find(module).map_or(&[][..], Module::declared);
                let found = all.iter().filter(|declared| subjects.contains(&declared.declaration.subject()));
                self.retract(module, found.cloned().collect());
            }
            Action::Delete(target) => {
                let mut targets = targets_of(&self.scope(&current), target)?;
                targets.order_by_key(|target| target.rank);
                self.retract(&current, targets);
            }
            Action::DeleteNamed(name) => {
                for declared in targets_named(&self.scope(&current), name)?.iter().rev() {
                    self.remove(declared);
                }
            }
            Action::DeleteModule(name) => self.delete_module(name)?,
            Action::Order(_) => self.close_gap(&current),
        }
        Ok(None)
    }

    fn put_in_order(&mut self, module: &Text, order: &[Arc<Declaration>]) {
        let places: FxHashMap<Subject<'_>, usize> = order.iter().map(|own| own.subject()).zip(0..).collect();
        let place = |declared: &Arc<Declared>| places.get(&declared.declaration.subject()).copied();
        let all = self.grammar.find(module).map_or(&[][..], Module::declared);
        let mut found: Vec<Arc<Declared>> = all.iter().filter(|own| place(own).is_some()).cloned().collect();
        self.retract(module, found.clone());
        found.order_by_key(place);
        let current = std::mem::replace(&mut self.grammar.current, module.clone());
        for declared in found {
            self.add(declared.declaration.clone(), None);
        }
        self.grammar.current = current;
    }

    fn declare(&mut self, declaration: &Arc<Declaration>, site: Option<Site>) -> DeclarationId {
        let module = self.grammar.current_module();
        let candidates = match (&**declaration, declaration.defines()) {
            // These are compared with the earlier ones once their names can be resolved.
            (Declaration::Rule(..) | Declaration::Priority(_), _) => &[],
            (_, Some(name)) => self.grammar.index.get(Role::Defines, name),
            (_, None) => module.directives(),
        };
        let subject = declaration.subject();
        let is_earlier =
            |other: &&Arc<Declared>| other.module == module.name && other.declaration.subject() == subject;
        let earlier = candidates.iter().rfind(is_earlier);
        match earlier.filter(|earlier| !is_overtaken(earlier, module)).cloned() {
            Some(earlier) => {
                self.replace(&earlier, declaration.clone(), site);
                earlier.id
            }
            None => self.add(declaration.clone(), site).id,
        }
    }

    /// A rule that is declared again keeps its id, its rank and its label, and takes the new attributes.
    fn merge_repeated_rules(&mut self, (module, added): &Additions<'_>) {
        let scope = self.scope(module);
        let mut heads = FxHashSet::default();
        let mut repetitions: Vec<(DeclarationId, Arc<Declared>)> = Vec::new();
        for declared in added.iter().filter_map(|&(id, _)| self.grammar.declared(id)) {
            if let Some(head) = declared.declaration.defines()
                && heads.insert(head)
            {
                repetitions.extend(repetitions_of(&scope, head));
            }
        }
        for (first, again) in repetitions {
            let Some(first) = self.grammar.declared(first).cloned() else { continue };
            let (Some((_, old)), Some((rule, new))) =
                (first.declaration.as_rule(), again.declaration.as_rule())
            else {
                continue;
            };
            let attributes = Attributes { label: new.label.clone().or(old.label.clone()), ..new.clone() };
            self.remove(&again);
            self.replace(&first, Declaration::Rule(rule.clone(), attributes).into(), again.site.clone());
        }
    }

    /// Finds the rules that each new priority names. One that says nothing new is dropped.
    fn resolve_priorities(&mut self, (module, added): &Additions<'_>) -> Result<()> {
        for &(id, span) in added {
            let Some(written) = self.grammar.declared(id).cloned() else { continue };
            let Declaration::Priority(levels) = &*written.declaration else { continue };
            let scope = self.scope(module);
            let levels = resolve_levels(&scope, levels).map_err(|error| error.at(span.clone()))?;
            let priority = Declaration::Priority(levels);
            let is_same = |other: &Arc<Declared>| {
                other.id != id && same_priority(&scope, &other.declaration, &priority)
            };
            if scope.module.directives().iter().any(is_same) {
                self.remove(&written);
            } else {
                self.replace(&written, priority.into(), None);
            }
        }
        Ok(())
    }

    fn delete_module(&mut self, name: &Text) -> Result<()> {
        let declared = self.grammar.module(name)?.declared().to_vec();
        let imports_it =
            |module: &&Module| module.name != *name && module.imports().any(|import| import == name);
        if let Some(importer) = self.grammar.modules().iter().find(imports_it) {
            return Err(Error::new(format!("{} imports {name}", importer.name))
                .with_help(format!("first `:delete --in {} import {name}`", importer.name)));
        }
        for declared in declared.iter().rev() {
            self.remove(declared);
        }
        if **name != *Grammar::FIRST_MODULE {
            self.remove_module(name);
        }
        if self.grammar.current == *name {
            self.grammar.current = Grammar::FIRST_MODULE.into();
        }
        Ok(())
    }
}

/// Whether it is a line of precedence about a token that a later line has placed again. In its place, a new one would have no effect.
fn is_overtaken(declared: &Declared, module: &Module) -> bool {
    let Some(line) = declared.declaration.precedence() else { return false };
    let later = module.directives().iter().filter(|other| other.rank > declared.rank);
    let mut placed = later
        .filter_map(|other| other.declaration.precedence())
        .filter(|other| other.placement != Placement::Top);
    placed.any(|other| other.tokens.iter().any(|token| line.tokens.contains(token)))
}

/// The module's own rules for a head that repeat an earlier one, each after the id of that.
fn repetitions_of(scope: &Scope<'_>, head: &str) -> Vec<(DeclarationId, Arc<Declared>)> {
    let mut rules = Vec::new();
    for declared in scope.grammar.index.get(Role::Defines, head) {
        if let Declaration::Rule(rule, _) = &*declared.declaration
            && declared.module == scope.module.name
        {
            rules.push((scope.fingerprint(rule), declared, rule));
        }
    }
    rules.sort_unstable_by_key(|(_, declared, _)| declared.rank);
    let mut firsts: FxHashMap<u64, SmallVec<[usize; 2]>> = FxHashMap::default();
    firsts.reserve(rules.len());
    let mut repetitions = Vec::new();
    for (at, &(fingerprint, declared, rule)) in rules.iter().enumerate() {
        let candidates = firsts.entry(fingerprint).or_default();
        match candidates.iter().find(|&&first| scope.same_rule(rules[first].2, rule)) {
            Some(&first) => repetitions.push((rules[first].1.id, declared.clone())),
            None => candidates.push(at),
        }
    }
    repetitions
}

/// Whether the imports that an edit has added exist, and its foreign declarations pass their own checks.
fn check(scope: &Scope<'_>, (_, added): &Additions<'_>) -> Result<()> {
    let declarations = || added.iter().filter_map(|&(id, span)| Some((scope.grammar.declared(id)?, span)));
    let mut last_foreign = None;
    for (declared, span) in declarations() {
        let checked = match &*declared.declaration {
            Declaration::Import(name) => scope.grammar.module(name).map(drop),
            Declaration::Foreign(foreign) => {
                last_foreign = Some((foreign, span));
                foreign.check(scope)
            }
            _ => Ok(()),
        };
        checked.map_err(|error| error.at(span.clone()))?;
    }
    let Some((foreign, last)) = last_foreign else { return Ok(()) };
    let Err((faulty, error)) = foreign.check_together(scope) else { return Ok(()) };
    // A fault in a declaration that was there before is blamed on the last that is new.
    Err(match declarations().find(|(declared, _)| *declared.declaration == faulty) {
        Some((_, span)) => error.at(span.clone()),
        None => error.at(last.clone()).with_help(format!("that is in `{faulty}`")),
    })
}

fn resolve_levels(scope: &Scope<'_>, levels: &[Level]) -> Result<Vec<Level>> {
    let mut resolved = Vec::new();
    for level in levels {
        let mut members = Vec::new();
        for Member { selector, .. } in &level.members {
            members.push(Member { selector: selector.clone(), rules: scope.select(selector)? });
        }
        resolved.push(Level { associativity: level.associativity, members });
    }
    Ok(resolved)
}

/// Whether two resolved priorities rank the same rules in the same way.
fn same_priority(scope: &Scope<'_>, one: &Declaration, other: &Declaration) -> bool {
    let (Declaration::Priority(one), Declaration::Priority(other)) = (one, other) else { return false };
    let covers = |one: &Level, other: &Level| {
        one.rules().all(|rule| other.rules().any(|other| scope.same_rule(rule, other)))
    };
    let same = |(one, other): (&Level, &Level)| {
        one.associativity == other.associativity && covers(one, other) && covers(other, one)
    };
    one.len() == other.len() && one.iter().zip(other).all(same)
}

/// The module's declarations that `:delete` means by one.
fn targets_of(scope: &Scope<'_>, target: &Declaration) -> Result<Vec<Arc<Declared>>> {
    let resolved = match target {
        Declaration::Priority(levels) => resolve_levels(scope, levels).ok().map(Declaration::Priority),
        _ => None,
    };
    let is_target = |candidate: &Declaration| match (candidate, target) {
        (Declaration::Rule(..), _) | (_, Declaration::Rule(..)) => {
            match (candidate.as_rule(), target.as_rule()) {
                (Some((one, _)), Some((other, _))) => scope.same_rule(one, other),
                _ => false,
            }
        }
        (Declaration::Foreign(one), Declaration::Foreign(other)) => one.is_meant_by(&**other),
        (Declaration::Scan(one), Declaration::Scan(other)) if other.written.is_none() => {
            Scan { written: None, ..Scan::clone(one) } == **other
        }
        (_, Declaration::Import(name)) => candidate.import() == Some(name),
        // A priority whose rules are gone can still be deleted as it was written.
        (Declaration::Priority(_), Declaration::Priority(_)) => {
            candidate.subject() == target.subject()
                || resolved.as_ref().is_some_and(|resolved| same_priority(scope, candidate, resolved))
        }
        _ => candidate == target,
    };
    let candidates = match target {
        Declaration::Rule(rule, _) => scope.having(Role::Defines, &rule.head).collect(),
        _ => scope.declared().collect::<Vec<_>>(),
    };
    let found = candidates.into_iter().filter(|candidate| is_target(&candidate.declaration));
    own_targets(scope, found.collect(), || match target {
        Declaration::Rule(production, _) => scope.missing_rule(production),
        _ => Error::new(format!("{} does not declare `{target}`", scope.module.name))
            .hint("`:rules` lists its declarations"),
    })
}

fn targets_named(scope: &Scope<'_>, name: &Text) -> Result<Vec<Arc<Declared>>> {
    let mut found: Vec<_> = scope.having(Role::Defines, name).collect();
    if !scope.defines(name) {
        found.retain(|declared| declared.declaration.as_rule().is_none());
        found.extend(scope.having(Role::Labels, name));
    }
    own_targets(scope, found, || {
        let symbols = scope.declarations().filter_map(Declaration::defines);
        Error::new(format!("{} has no symbol or label `{name}`", scope.module.name))
            .hint("`:rules` lists its declarations")
            .with_help(did_you_mean(name, symbols.map(|symbol| &**symbol)))
    })
}

/// Those of some declarations that the module itself has, of which there must be one.
fn own_targets(
    scope: &Scope<'_>,
    found: Vec<&Arc<Declared>>,
    missing: impl FnOnce() -> Error,
) -> Result<Vec<Arc<Declared>>> {
    let (own, imported): (Vec<_>, Vec<_>) =
        found.into_iter().cloned().partition(|declared| declared.module == scope.module.name);
    if !own.is_empty() {
        return Ok(own);
    }
    let Some(first) = imported.iter().min_by_key(|declared| scope.order(declared)) else {
        return Err(missing());
    };
    let (owner, found) = (&first.module, &first.declaration);
    Err(Error::new(format!("`{found}` is declared in {owner}, not in {}", scope.module.name))
        .with_help(format!("`:delete --in {owner} {found}` deletes it there")))
}
