//! The tables of some modules: one shared graph, and for each module what is cached about it.
//!
//! A module parses on the shared graph, restricted to its rules. That is not its own automaton
//! (Rekers 1992, 3.4), so what depends on the very states, namely conflicts and Yacc precedences,
//! comes from a second graph over its rules alone. Where the two coincide there is only one.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::Staleness;
use super::lookaheads::Ground;
use super::reachable::StateChange;
use super::{Difference, Graph, Lalr, Reachable, Resolver, Rows, RuleChange, Table};
use crate::cfg::{self, Catalog, Cfg, SymbolId, SymbolKey, Syntax};
use crate::grammar::{Scanning, Text};
use crate::source::{Budget, Error, Result};
use crate::support::Discarded;

#[derive(Clone, Default)]
pub struct Tables {
    pub catalog: Catalog,
    pub shared: Graph,
    is_lazy: bool,
    /// The complete shared table from each start symbol, or `None` if that passes the state limit.
    complete: FxHashMap<SymbolKey, Option<Reachable>>,
    modules: FxHashMap<Text, ModuleTables>,
}

#[derive(Clone, Default)]
struct ModuleTables {
    /// A graph of its rules alone, once one has been needed.
    own: Option<Graph>,
    /// From its start symbol. `Some(None)` if that passes the state limit.
    lalr: Option<Option<OwnTable>>,
    /// Its restricted part of the shared table, where that may not be all of it.
    restricted: Option<Reachable>,
    parsers: FxHashMap<SymbolKey, (Basis, Rows)>,
}

#[derive(Clone)]
struct OwnTable {
    lalr: Lalr,
    /// In the module's own graph. Without these, the table is on the shared one.
    states: Option<Reachable>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Basis {
    Shared,
    Own,
}

/// An edit that the graphs have been told of, and the tables have yet to follow.
pub struct Pending {
    shared: Staleness,
    own: FxHashMap<Text, Staleness>,
    expansions: usize,
}

impl Pending {
    /// Whether the shared graph has had all of a module's delta, which it has not if another module has such a rule too.
    fn tells_all_of(&self, delta: Option<&cfg::Delta>, cfg: &Cfg) -> bool {
        let Some(delta) = delta else { return true };
        let shared = FxHashSet::from_iter(self.shared.rules.rules());
        !delta.has_other_start && RuleChange::of(delta, cfg).rules().all(|rule| shared.contains(&rule))
    }
}

impl Tables {
    pub fn is_lazy(&self) -> bool {
        self.is_lazy
    }

    /// Also to be called when a limit changes.
    pub fn set_lazy(&mut self, is_lazy: bool) {
        self.is_lazy = is_lazy;
        self.forget();
    }

    /// Drops all but the graphs, which are right whatever has happened to the rest.
    pub fn forget(&mut self) {
        self.complete.clear();
        for module in self.modules.values_mut() {
            *module = ModuleTables { own: module.own.take(), ..ModuleTables::default() };
        }
    }

    /// Drops the parsers of a module, whose syntax is another now.
    pub fn forget_parsers(&mut self, module: &str) {
        if let Some(module) = self.modules.get_mut(module) {
            module.parsers.clear();
        }
    }

    pub fn remove_module(&mut self, module: &str) {
        self.modules.remove(module);
    }

    /// Tells the graphs what some modules have gained and lost. It expands nothing and cannot fail.
    /// [`Self::follow`] or [`Self::forget`] must come next.
    pub fn change_rules(&mut self, changes: &[(Text, RuleChange)]) -> Pending {
        let (mut all, mut own) = (RuleChange::default(), FxHashMap::default());
        for (module, change) in changes {
            all.extend(change);
            if let Some(graph) = self.modules.get_mut(module).and_then(|module| module.own.as_mut()) {
                own.insert(module.clone(), graph.change_rules(change, &self.catalog));
            }
        }
        Pending {
            shared: self.shared.change_rules(&all, &self.catalog),
            own,
            expansions: self.shared.expansions,
        }
    }

    /// Brings the shared table up to date from the start symbols of all modules, and the own table of the one that is
    /// `current`. The other own tables that the edit concerns are discarded. Says whether the current module's table may
    /// act in another way.
    pub fn follow(
        &mut self,
        pending: &Pending,
        modules: &[(&Cfg, Option<&cfg::Delta>)],
        current: usize,
        discarded: &mut Discarded,
        budget: &Budget,
    ) -> Result<bool> {
        let changes = self.follow_states(&pending.shared, modules, current, budget)?;
        let mut acts_otherwise = true;
        for (number, &(cfg, delta)) in modules.iter().enumerate() {
            let Some(tables) = self.modules.get_mut(&cfg.module) else { continue };
            let change = cfg.start_key().and_then(|start| changes.get(&start));
            let is_untouched = delta.is_none_or(cfg::Delta::is_empty);
            if pending.shared.rules.len() > 0 {
                tables.parsers.clear();
            }
            if delta.is_some_and(|delta| delta.has_other_rules() || delta.has_other_start)
                || change.is_none_or(|change| !change.is_empty())
            {
                let old = tables.restricted.take();
                let can_follow = number == current && change.is_some() && pending.tells_all_of(delta, cfg);
                if let Some(old) = old.filter(|_| can_follow) {
                    tables.restricted =
                        old.updated(&mut self.shared, &pending.shared, Some(cfg), &self.catalog, budget)?;
                }
            }
            let Some(Some(table)) = tables.lalr.take() else { continue };
            let is_same =
                is_untouched && (table.states.is_some() || change.is_some_and(StateChange::is_empty));
            let updated = match delta {
                _ if is_same => Some((table, false)),
                Some(delta) if number == current && !delta.has_other_start => {
                    self.updated(table, cfg, delta, change, pending.own.get(&cfg.module), budget)?
                }
                _ => {
                    discarded.add(table);
                    None
                }
            };
            if let Some((table, has_changed)) = updated {
                self.module(cfg).lalr = Some(Some(table));
                acts_otherwise &= number != current || has_changed;
            }
        }
        Ok(acts_otherwise)
    }

    /// Compares the shared table from a start symbol with some states from before an edit that it has followed.
    pub fn difference(
        &mut self,
        pending: Pending,
        before: &FixedBitSet,
        start: Option<SymbolKey>,
        budget: &Budget,
    ) -> Result<Difference> {
        let (states, is_complete) = self.states(start, budget)?;
        let change = StateChange::between(before, &states, &pending.shared);
        let difference = Difference::new(&self.shared, &change, states.count_ones(..), pending.shared.rules);
        Ok(Difference { expanded: self.shared.expansions - pending.expansions, is_complete, ..difference })
    }

    /// Gives the change for each start symbol whose table was complete, and still is.
    fn follow_states(
        &mut self,
        stale: &Staleness,
        modules: &[(&Cfg, Option<&cfg::Delta>)],
        current: usize,
        budget: &Budget,
    ) -> Result<FxHashMap<SymbolKey, StateChange>> {
        let (mut old, mut changes) = (std::mem::take(&mut self.complete), FxHashMap::default());
        for start in [&modules[current]].into_iter().chain(modules).filter_map(|(cfg, _)| cfg.start_key()) {
            match old.remove(&start) {
                Some(Some(states)) => {
                    let before = states.members().clone();
                    let states = states.updated(&mut self.shared, stale, None, &self.catalog, budget)?;
                    if let Some(states) = &states {
                        changes.insert(start, StateChange::between(&before, states.members(), stale));
                    }
                    self.complete.insert(start, states);
                }
                Some(None) if stale.rules.len() == 0 => drop(self.complete.insert(start, None)),
                _ => drop(self.complete(start, budget)?),
            }
        }
        Ok(changes)
    }

    /// `None` if the table must be made anew.
    fn updated(
        &mut self,
        mut table: OwnTable,
        cfg: &Cfg,
        delta: &cfg::Delta,
        shared: Option<&StateChange>,
        own: Option<&Staleness>,
        budget: &Budget,
    ) -> Result<Option<(OwnTable, bool)>> {
        let mut change = StateChange::default();
        match (table.states.take(), shared, own) {
            (None, Some(shared), _) if !delta.has_other_rules() && shared.is_empty() => {}
            (None, Some(shared), _) if self.coincides(cfg, table.lalr.start) => change = shared.clone(),
            (None, ..) => return Ok(None),
            (Some(states), _, None) => table.states = Some(states),
            (Some(states), _, Some(stale)) => {
                let before = states.members().clone();
                let graph = own_graph(&mut self.modules, cfg, &self.catalog);
                let Some(states) = states.updated(graph, stale, None, &self.catalog, budget)? else {
                    return Ok(None);
                };
                change = StateChange::between(&before, states.members(), stale);
                table.states = Some(states);
            }
        }
        let has_changed =
            table.lalr.update(self.ground(cfg, table.states.as_ref()), delta, &change, budget)?;
        Ok(Some((table, has_changed)))
    }

    /// Collects the states that edits have left unreachable (Rekers 1992, chapter 2), if there are many.
    pub fn collect_garbage<'a>(&mut self, modules: impl Iterator<Item = &'a Cfg> + Clone) {
        let mut in_use = FixedBitSet::new();
        for states in self.complete.values().flatten() {
            in_use.union_with(states.members());
        }
        if self.shared.has_much_garbage(in_use.count_ones(..)) {
            self.forget();
            self.shared.collect_garbage(modules.clone().filter_map(Cfg::start_key), &self.catalog);
        }
        for cfg in modules {
            let Some(tables) = self.modules.get_mut(&cfg.module) else { continue };
            let in_use =
                tables.lalr.iter().flatten().flat_map(|table| &table.states).map(Reachable::count).sum();
            if let Some(mut own) = tables.own.take_if(|own| own.has_much_garbage(in_use)) {
                own.collect_garbage(cfg.start_key().into_iter(), &self.catalog);
                *tables = ModuleTables { own: Some(own), ..ModuleTables::default() };
            }
        }
    }

    fn module(&mut self, cfg: &Cfg) -> &mut ModuleTables {
        self.modules.entry(cfg.module.clone()).or_default()
    }

    /// The complete shared table from a start symbol, unless tables are lazy or that passes the state limit.
    fn complete(&mut self, start: SymbolKey, budget: &Budget) -> Result<Option<&Reachable>> {
        if !self.is_lazy && !self.complete.contains_key(&start) {
            let states = self.shared.complete(start, None, &self.catalog, budget)?;
            self.complete.insert(start, states);
        }
        Ok(self.complete.get(&start).and_then(Option::as_ref))
    }

    /// The states of the shared table from a start symbol, as a set, and whether they are all.
    pub fn states(&mut self, start: Option<SymbolKey>, budget: &Budget) -> Result<(FixedBitSet, bool)> {
        let Some(start) = start else { return Ok((FixedBitSet::new(), !self.is_lazy)) };
        Ok(match self.complete(start, budget)? {
            Some(states) => (states.members().clone(), true),
            None => (self.shared.existing(start, None, &self.catalog).members().clone(), false),
        })
    }

    /// The shared table from a module's start symbol as far as it exists: all of it, or the module's restricted part.
    pub fn existing(&mut self, cfg: &Cfg, is_restricted: bool, budget: &Budget) -> Result<Reachable> {
        let Some(start) = cfg.start_key() else { return Ok(Reachable::default()) };
        self.complete(start, budget)?;
        Ok(self.shared.existing(start, Some(cfg).filter(|_| is_restricted), &self.catalog))
    }

    /// The size of a module's restricted part, unless that is sure to be all that its start symbol reaches.
    pub fn restricted_count(&mut self, cfg: &Cfg, budget: &Budget) -> Result<Option<usize>> {
        if let Some(known) = self.module(cfg).restricted.as_ref().map(Reachable::count) {
            debug_assert_eq!(
                known,
                self.existing(cfg, true, budget)?.count(),
                "an edit was followed wrongly"
            );
            return Ok(Some(known));
        }
        let is_on_shared = matches!(self.module(cfg).lalr, Some(Some(OwnTable { states: None, .. })));
        if is_on_shared || cfg.start.is_none_or(|start| self.coincides(cfg, start)) {
            return Ok(None);
        }
        let states = self.existing(cfg, true, budget)?;
        let count = states.count();
        // Parses add to a table that is not complete.
        let is_complete =
            cfg.start_key().is_some_and(|start| matches!(self.complete.get(&start), Some(Some(_))));
        self.module(cfg).restricted = is_complete.then_some(states);
        Ok(Some(count))
    }

    /// Whether the shared graph has just the module's rules for all that `start` reaches.
    fn coincides(&self, cfg: &Cfg, start: SymbolId) -> bool {
        let agrees =
            |symbol| self.shared.rules.of_head(cfg.symbol(symbol).key).len() == cfg.rules_of(symbol).len();
        self.shared.rules.count() == cfg.rule_count()
            || cfg.symbol_ids().all(agrees)
            || cfg.reachable(start).ones().map(SymbolId::new).all(agrees)
    }

    /// What a module's own table stands on, which is the shared graph unless it has `own` states.
    fn ground<'a>(&'a self, cfg: &'a Cfg, own: Option<&'a Reachable>) -> Ground<'a> {
        let on_own = own.and_then(|states| Some((self.modules[&cfg.module].own.as_ref()?, states)));
        let on_shared = || Some((&self.shared, self.complete.get(&cfg.start_key()?)?.as_ref()?));
        let (graph, states) = on_own.or_else(on_shared).expect("a table's states are kept as long as it is");
        Ground { cfg, graph, states, catalog: &self.catalog }
    }

    /// The states of a module's own automaton from a symbol. `None` if they pass the state limit.
    fn own_states(
        &mut self,
        cfg: &Cfg,
        start: SymbolId,
        budget: &Budget,
    ) -> Result<Option<(Basis, Reachable)>> {
        let key = cfg.symbol(start).key;
        if !self.is_lazy && self.coincides(cfg, start) {
            return Ok(self.complete(key, budget)?.map(|states| (Basis::Shared, states.clone())));
        }
        let states =
            own_graph(&mut self.modules, cfg, &self.catalog).complete(key, None, &self.catalog, budget)?;
        Ok(states.map(|states| (Basis::Own, states)))
    }

    /// A module's own table, with the graph that it is on. `None` if the module has no start symbol, or the table
    /// passes the state limit.
    pub fn lalr(&mut self, cfg: &Cfg, budget: &Budget) -> Result<Option<(&Lalr, &Graph)>> {
        let Some(start) = cfg.start else { return Ok(None) };
        if self.module(cfg).lalr.is_none() {
            let mut table = None;
            if let Some((basis, states)) = self.own_states(cfg, start, budget)? {
                let states = Some(states).filter(|_| basis == Basis::Own);
                let lalr = Lalr::new(start, self.ground(cfg, states.as_ref()), budget)?;
                table = Some(OwnTable { lalr, states });
            }
            self.module(cfg).lalr = Some(table);
        }
        Ok(self.known_lalr(cfg))
    }

    /// The same, if it has been made.
    pub fn known_lalr(&self, cfg: &Cfg) -> Option<(&Lalr, &Graph)> {
        let tables = self.modules.get(&cfg.module)?;
        let table = tables.lalr.as_ref()?.as_ref()?;
        Some((&table.lalr, tables.own.as_ref().filter(|_| table.states.is_some()).unwrap_or(&self.shared)))
    }

    /// The distinct sets of terminals that the states of a module's own table have actions for.
    pub fn acceptable(&mut self, cfg: &Cfg, budget: &Budget) -> Result<Vec<FixedBitSet>> {
        self.lalr(cfg, budget)?;
        let Some(mut table) = self.module(cfg).lalr.take_if(|table| table.is_some()).flatten() else {
            return Ok(Vec::new());
        };
        let sets = table.lalr.acceptable(self.ground(cfg, table.states.as_ref()));
        self.module(cfg).lalr = Some(Some(table));
        Ok(sets)
    }

    /// The table that parses a module's texts as `start`, a symbol of its syntax.
    pub fn parser(
        &mut self,
        cfg: &Cfg,
        syntax: &Arc<Syntax>,
        start: SymbolId,
        budget: &Budget,
    ) -> Result<Table<'_>> {
        let key = syntax.symbol(start).key;
        if !self.module(cfg).parsers.contains_key(&key) {
            let (basis, resolver) = self.resolver(cfg, syntax.clone(), start, budget)?;
            self.module(cfg).parsers.insert(key, (basis, Rows::new(resolver)));
        }
        let ModuleTables { own, parsers, .. } = self.modules.entry(cfg.module.clone()).or_default();
        let (basis, rows) = parsers.get_mut(&key).expect("it was just made");
        let graph = own.as_mut().filter(|_| *basis == Basis::Own).unwrap_or(&mut self.shared);
        Ok(Table { rows, graph, catalog: &self.catalog })
    }

    /// What a module does in each state of the shared table from a symbol.
    pub fn shared_resolver(
        &mut self,
        syntax: Arc<Syntax>,
        start: SymbolId,
        budget: &Budget,
    ) -> Result<Resolver> {
        let key = syntax.symbol(start).key;
        if !self.is_lazy
            && let Some(states) = self.shared.complete(key, Some(&syntax), &self.catalog, budget)?
        {
            return Ok(Resolver::complete(syntax, start, &self.shared, &states, &self.catalog));
        }
        Ok(Resolver::lazy(syntax, start))
    }

    fn resolver(
        &mut self,
        cfg: &Cfg,
        syntax: Arc<Syntax>,
        start: SymbolId,
        budget: &Budget,
    ) -> Result<(Basis, Resolver)> {
        if syntax.table.is_some() {
            return Ok((Basis::Shared, Resolver::lazy(syntax, start)));
        }
        let (coincides, has_precedences) = (self.coincides(&syntax, start), syntax.has_precedences());
        // A restricted table shifts some tokens that cannot really come next.
        let needs_own = syntax.lexicon.scanning != Scanning::Longest && !coincides;
        if has_precedences || (!self.is_lazy && (coincides || needs_own)) {
            if let Some(exact) = self.exact_resolver(cfg, &syntax, start, budget)? {
                return Ok(exact);
            }
            if has_precedences {
                return Err(Self::too_large(cfg, budget)
                    .hint("precedences need the whole table; `:set state-limit N` raises the limit"));
            }
        }
        if needs_own {
            own_graph(&mut self.modules, cfg, &self.catalog);
            return Ok((Basis::Own, Resolver::lazy(syntax, start)));
        }
        Ok((Basis::Shared, self.shared_resolver(syntax, start, budget)?))
    }

    /// On the module's own automaton. `None` if that passes the state limit.
    fn exact_resolver(
        &mut self,
        cfg: &Cfg,
        syntax: &Arc<Syntax>,
        start: SymbolId,
        budget: &Budget,
    ) -> Result<Option<(Basis, Resolver)>> {
        if syntax.start == Some(start) {
            self.lalr(cfg, budget)?;
            let Some(Some(table)) = &self.module(cfg).lalr else { return Ok(None) };
            let basis = if table.states.is_some() { Basis::Own } else { Basis::Shared };
            return Ok(Some((basis, Resolver::on(&table.lalr, syntax.clone(), start))));
        }
        let Some((basis, states)) = self.own_states(syntax, start, budget)? else { return Ok(None) };
        let own = self.modules.get(&cfg.module).and_then(|module| module.own.as_ref());
        let graph = own.filter(|_| basis == Basis::Own).unwrap_or(&self.shared);
        Ok(Some((basis, Resolver::complete(syntax.clone(), start, graph, &states, &self.catalog))))
    }

    pub fn too_large(cfg: &Cfg, budget: &Budget) -> Error {
        Error::new(format!("the table of {} has more than {} states", cfg.module, budget.limits.states))
            .hint("`:set state-limit N` raises the limit")
    }
}

fn own_graph<'a>(
    modules: &'a mut FxHashMap<Text, ModuleTables>,
    cfg: &Cfg,
    catalog: &Catalog,
) -> &'a mut Graph {
    modules.entry(cfg.module.clone()).or_default().own.get_or_insert_with(|| Graph::of(cfg, catalog))
}
