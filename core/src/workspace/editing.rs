//! The one way in which the grammar changes, and every cache with it.
//!
//! The delta of the declarations gives one for the plain grammar of each module that sees them, those give one for the
//! states, and so on. If a step fails or is interrupted, the inverse delta takes the same way.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::conflicts::Before;
use super::{Caches, ConflictCounts, NewConflict, Recount, Regrouping, Workspace};
use crate::analysis::antlr::newly_never_taken;
use crate::analysis::{self, Change, LexicalConflict, Warning};
use crate::cfg::{self, Cfg, Syntax};
use crate::grammar::{Delta, Grammar, Module, Step, Text};
use crate::notation::SharedWork;
use crate::notation::{Example, Tool, antlr, lower};
use crate::source::Result;
use crate::support::Discarded;
use crate::table::{Difference, RuleChange, Tables};

/// The catalog is begun anew once it has this many keys more than a quarter above those in use.
const SLACK: usize = 1024;

/// All that an edit has done, as the module that is current after it sees that.
pub struct Outcome {
    pub delta: Delta,
    pub changes: Vec<Change>,
    /// The modules whose plain grammar differs.
    pub affected: Vec<Text>,
    pub difference: Arc<Difference>,
    /// How many of the states are in the module's restricted part.
    pub restricted: usize,
    /// These two are `None` where the table is not complete.
    pub conflicts: Option<ConflictCounts>,
    pub conflicts_before: Option<ConflictCounts>,
    /// The first few of the new kinds of conflict, and how many there are.
    pub new_conflicts: (Vec<NewConflict>, usize),
    pub lexical_conflicts: Vec<LexicalConflict>,
    pub examples: Vec<Recount>,
    pub regrouped: Vec<Regrouping>,
    pub warnings: Vec<Warning>,
}

/// The last edit that changed anything.
#[derive(Clone)]
pub struct LastEdit {
    pub difference: Arc<Difference>,
    delta: Delta,
    /// The modules that it deleted, to spell their rules.
    pub(super) deleted: Vec<Cfg>,
}

/// What each module's plain grammar has had from an edit, if that concerns it.
pub(super) type Deltas = Vec<Option<cfg::Delta>>;

/// What the current module is compared with.
#[derive(Default)]
struct Baseline {
    states: FixedBitSet,
    conflicts: Option<Before>,
    suspects: Option<analysis::Suspects>,
}

impl Workspace {
    /// Makes an edit, and pins some more examples. It is not yet one to undo: see [`Self::record`].
    pub fn edit(&mut self, steps: &[Step], examples: &[Example]) -> Result<Outcome> {
        self.collect_garbage();
        let delta = self.grammar.edit(steps)?;
        self.follow(delta, examples)
    }

    /// The same for an edit whose delta is known.
    pub fn apply(&mut self, delta: Delta, examples: &[Example]) -> Result<Outcome> {
        self.collect_garbage();
        self.grammar.apply(&delta);
        self.follow(delta, examples)
    }

    /// The same for the edit that leads to another grammar.
    pub fn imitate(&mut self, model: &Grammar, examples: &[Example]) -> Result<Outcome> {
        self.collect_garbage();
        let delta = self.grammar.imitate(model);
        self.follow(delta, examples)
    }

    pub fn last_edit(&self) -> Option<&LastEdit> {
        self.last_edit.as_ref()
    }

    /// The syntax that a module had before the last edit, which is empty if it did not exist.
    pub fn syntax_before(&mut self, edit: &LastEdit, module: &str) -> Result<Syntax> {
        let mut grammar = self.grammar.clone();
        grammar.apply(&edit.delta.inverse());
        if grammar.find(module).is_none() {
            grammar = Grammar::default();
        }
        lower(&grammar, grammar.find(module).unwrap_or(grammar.current_module()), &mut self.tables.catalog)
    }

    /// Brings all else up to the grammar, which has had the delta.
    fn follow(&mut self, delta: Delta, examples: &[Example]) -> Result<Outcome> {
        let mut deleted = Vec::new();
        let followed = self
            .baseline(&delta)
            .and_then(|baseline| self.propagate(&delta, baseline, examples, &mut deleted));
        match followed {
            Ok(outcome) => {
                if !delta.is_idle() {
                    self.highest_limits = self.limits_to_save();
                    self.last_edit =
                        Some(LastEdit { difference: outcome.difference.clone(), delta, deleted });
                }
                Ok(outcome)
            }
            Err(error) => {
                self.take_back(&delta);
                Err(error)
            }
        }
    }

    fn propagate(
        &mut self,
        delta: &Delta,
        baseline: Baseline,
        examples: &[Example],
        deleted: &mut Vec<Cfg>,
    ) -> Result<Outcome> {
        let mut discarded = Discarded::default();
        for module in &self.modules {
            // With this reference to it, a syntax that the edit outdates is not freed on the way.
            if module.cfg().module != self.grammar.current
                && module.plain.is_concerned_by(delta)
                && let Some(syntax) = module.syntax.get()
            {
                discarded.add(syntax.clone());
            }
        }
        let mut rules = Vec::new();
        let lowered = self.lower(delta, true, &mut rules, deleted);
        let pending = self.tables.change_rules(&rules);
        let deltas = lowered?;

        let current = self.module_number(None)?;
        let modules: Vec<_> =
            self.modules.iter().map(Caches::cfg).zip(deltas.iter().map(Option::as_ref)).collect();
        let acts_otherwise = self.tables.follow(&pending, &modules, current, &mut discarded, &self.budget)?;
        let difference = self.tables.difference(
            pending,
            &baseline.states,
            modules[current].0.start_key(),
            &self.budget,
        )?;
        let restricted = self.tables.restricted_count(self.modules[current].cfg(), &self.budget)?;
        self.age_findings(&deltas, current, acts_otherwise);

        // tree-sitter has a table of its own, whose conflicts the session asks for after the edit.
        let is_counted = difference.is_complete && self.translation(current).is_none();
        let conflicts = if is_counted { self.counted_conflicts(current)? } else { None };
        let (mut new_conflicts, mut lexical_conflicts) = Default::default();
        let mut warnings = Vec::new();
        if conflicts.is_some() {
            new_conflicts = self.new_conflicts(current, baseline.conflicts.as_ref(), deleted);
            lexical_conflicts = self.new_lexical_conflicts(current, baseline.suspects.as_ref())?;
            warnings = self.new_shadows(current, baseline.suspects.as_ref())?;
        }

        let changes = analysis::changes(delta, &self.grammar);
        let unchanged = cfg::Delta::default();
        let own = deltas[current].as_ref().unwrap_or(&unchanged);
        warnings.extend(analysis::warnings(
            &self.scope(current),
            &self.modules[current].plain,
            own,
            &changes,
        ));
        if antlr::is_notation_of(self.module(current)) {
            warnings.extend(newly_never_taken(
                &self.scope(current),
                &self.modules[current].plain.lowered,
                delta,
            ));
        }
        // To ANTLR and tree-sitter, another order is another grammar.
        let is_affected = |(module, delta): &(&Module, &Option<cfg::Delta>)| {
            let is_ordered = matches!(Tool::of(module), Some(Tool::Antlr | Tool::TreeSitter));
            delta.as_ref().is_some_and(|delta| !delta.is_empty() || (delta.has_other_parts && is_ordered))
        };
        let affected = self.grammar.modules().iter().zip(&deltas).filter(is_affected);
        let affected = affected.map(|(module, _)| module.name.clone()).collect();
        // It comes last, since it changes the pins unless it fails.
        let (examples, regrouped) = self.recount(delta, &deltas, examples)?;
        Ok(Outcome {
            delta: delta.clone(),
            changes,
            affected,
            restricted: restricted.unwrap_or(difference.total),
            difference: Arc::new(difference),
            conflicts,
            conflicts_before: baseline.conflicts.map(|before| before.counts),
            new_conflicts,
            lexical_conflicts,
            warnings,
            examples,
            regrouped,
        })
    }

    /// Brings the plain grammars up to date, and drops the syntaxes that are not. Even if it fails, `rules` has what
    /// each module has gained and lost so far.
    fn lower(
        &mut self,
        delta: &Delta,
        may_stop: bool,
        rules: &mut Vec<(Text, RuleChange)>,
        deleted: &mut Vec<Cfg>,
    ) -> Result<Deltas> {
        if delta.modules.is_some() {
            let mut old: FxHashMap<Text, Caches> =
                self.modules.drain(..).map(|module| (module.cfg().module.clone(), module)).collect();
            for name in self.grammar.names() {
                self.modules.push(old.remove(&name).unwrap_or_else(|| Caches::new(&name)));
            }
            for (name, module) in old {
                self.tables.remove_module(&name);
                rules.push((name, RuleChange::to(module.cfg()).inverse()));
                deleted.push(module.plain.lowered.cfg);
            }
        }
        let (mut deltas, mut shared) = (Vec::with_capacity(self.modules.len()), SharedWork::default());
        for (caches, module) in self.modules.iter_mut().zip(self.grammar.modules()) {
            if !caches.plain.is_concerned_by(delta) {
                deltas.push(None);
                continue;
            }
            if may_stop {
                self.budget.check()?;
            }
            let mut own = caches.plain.update(&self.grammar, delta, &mut self.tables.catalog, &mut shared)?;
            rules.push((module.name.clone(), RuleChange::of(&own, caches.cfg())));
            caches.start = self.grammar.start(module).cloned();
            if own.has_other_parts {
                caches.syntax.take();
                caches.variants.clear();
                caches.bison_tables.clear();
                caches.antlr_parsers.clear();
                self.tables.forget_parsers(&module.name);
            }
            caches.plain.lowered.rank(&mut own)?;
            deltas.push(Some(own));
        }
        Ok(deltas)
    }

    /// Lowering does not depend on how far the edit had got, since it looks at what the grammar says now.
    fn take_back(&mut self, delta: &Delta) {
        let (inverse, mut rules) = (delta.inverse(), Vec::new());
        self.grammar.apply(&inverse);
        let lowered = self.lower(&inverse, false, &mut rules, &mut Vec::new());
        lowered.expect("the grammar was lowered before the edit");
        self.tables.change_rules(&rules);
        self.tables.forget();
        self.forget_findings();
    }

    /// Drops what the tables and the tokens of each module had shown, as far as the edit concerns that.
    fn age_findings(&mut self, deltas: &Deltas, current: usize, acts_otherwise: bool) {
        for (number, (module, delta)) in self.modules.iter_mut().zip(deltas).enumerate() {
            let Some(delta) = delta.as_ref().filter(|delta| !delta.is_empty()) else { continue };
            let has_other_table = acts_otherwise || number != current;
            if has_other_table {
                module.kinds = None;
            }
            module.suspects =
                module.suspects.take().and_then(|known| known.aged(delta, &module.plain, has_other_table));
        }
    }

    /// The grammar has had the delta, and the caches have not.
    fn baseline(&mut self, delta: &Delta) -> Result<Baseline> {
        let Some(module) = self.compared_module(delta) else { return Ok(Baseline::default()) };
        let (states, is_complete) =
            self.tables.states(self.modules[module].cfg().start_key(), &self.budget)?;
        // Another module's states are shared, but its conflicts are only those of one that imports it.
        let name = &self.modules[module].cfg().module;
        if *name != self.grammar.current
            && self.grammar.find(name).is_some()
            && self.grammar.visible(self.grammar.current_module()).iter().all(|own| own.name != *name)
        {
            return Ok(Baseline { states, ..Baseline::default() });
        }
        let is_counted = is_complete && self.translation(module).is_none();
        let conflicts = if is_counted { self.conflicts_before(module)? } else { None };
        if conflicts.is_none() {
            return Ok(Baseline { states, ..Baseline::default() });
        }
        if !self.modules[module].suspects.as_ref().is_some_and(analysis::Suspects::is_current) {
            // Finding them may take the module's syntax, which is made from the declarations.
            self.grammar.apply(&delta.inverse());
            let found = self.find_suspects(module);
            self.grammar.apply(delta);
            found?;
        }
        Ok(Baseline { states, conflicts, suspects: self.modules[module].suspects.clone() })
    }

    /// The module that was current if that has been deleted, else the one that is current if it had a start symbol,
    /// and else any that had the start symbol which that has now.
    fn compared_module(&self, delta: &Delta) -> Option<usize> {
        let [previous, itself] = delta.current.each_ref().map(|name| match &delta.modules {
            Some([names, _]) => names.iter().position(|other| other == name),
            None => self.grammar.position(name),
        });
        if self.grammar.find(&delta.current[0]).is_none() {
            return previous;
        }
        itself.filter(|&itself| self.modules[itself].cfg().start.is_some()).or_else(|| {
            let start = self.grammar.start(self.grammar.current_module())?;
            let has_it = |&module: &usize| self.modules[module].start.as_ref() == Some(start);
            previous.into_iter().chain(0..self.modules.len()).find(has_it)
        })
    }

    /// Frees the states and the keys that edits have left behind, once they are many.
    fn collect_garbage(&mut self) {
        let keys = self.catalog().rule_count() + self.catalog().symbol_count();
        // A grammar has fewer symbols than rules, as a rule.
        let in_use = self.first_keys.max(self.tables.shared.rules.count() * 3 / 2);
        if keys > in_use + in_use / 4 + SLACK {
            self.renew_caches();
        } else {
            self.tables.collect_garbage(self.modules.iter().map(Caches::cfg));
        }
    }

    /// Begins all caches anew, with a new catalog.
    pub(super) fn renew_caches(&mut self) {
        let is_lazy = self.tables.is_lazy();
        (self.tables, self.modules, self.last_edit) = (Tables::default(), Vec::new(), None);
        self.tables.set_lazy(is_lazy);
        self.generation += 1;
        let current = [self.grammar.current.clone(), self.grammar.current.clone()];
        let all = Delta { current, modules: Some([Vec::new(), self.grammar.names()]), changes: Vec::new() };
        let mut rules = Vec::new();
        self.lower(&all, false, &mut rules, &mut Vec::new()).expect("the grammar has been lowered before");
        self.tables.change_rules(&rules);
        self.first_keys = self.catalog().rule_count() + self.catalog().symbol_count();
    }
}
