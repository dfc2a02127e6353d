//! All the tables of a session: one shared graph, and for each module what is cached about it.
//!
//! A module parses on the shared graph, restricted to its rules. That is not its own automaton
//! (Rekers 1992, 3.4), so what depends on the very states, namely conflicts and Yacc precedences,
//! comes from a second graph over its rules alone. Where the two coincide there is only one.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Census, Conflicts, Difference, Graph, Resolver, Rows, RuleSet, Table};
use crate::grammar::{Catalog, Properties, Scanning, SymbolId, SymbolKey, Syntax};
use crate::source::{Budget, Error, Result};

#[derive(Clone)]
pub struct Tables {
    pub catalog: Catalog,
    pub shared: Graph,
    is_lazy: bool,
    modules: Vec<ModuleTables>,
    /// The complete shared table from each start symbol, or `None` if that passes the state limit.
    censuses: FxHashMap<SymbolKey, Option<Arc<Census>>>,
}

#[derive(Clone)]
struct ModuleTables {
    syntax: Arc<Syntax>,
    own: Option<Graph>,
    /// `Some(None)` if the module's own table passes the state limit.
    conflicts: Option<Option<Arc<Conflicts>>>,
    exact: FxHashMap<SymbolId, Option<Exact>>,
    parsers: FxHashMap<SymbolId, (Basis, Rows)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Basis {
    Shared,
    Own,
}

/// A module's own LALR(1) table.
#[derive(Clone)]
struct Exact {
    basis: Basis,
    census: Arc<Census>,
    resolver: Arc<Resolver>,
}

impl Default for Tables {
    fn default() -> Self {
        let catalog = Catalog::default();
        let shared = Graph::new(RuleSet::of([], &catalog));
        Self { catalog, shared, is_lazy: false, modules: Vec::new(), censuses: FxHashMap::default() }
    }
}

impl Tables {
    pub fn syntaxes(&self) -> impl Iterator<Item = &Arc<Syntax>> {
        self.modules.iter().map(|module| &module.syntax)
    }

    /// Modules are numbered as they were given to [`Self::install`].
    pub fn syntax(&self, module: usize) -> &Arc<Syntax> {
        &self.modules[module].syntax
    }

    pub fn is_lazy(&self) -> bool {
        self.is_lazy
    }

    /// Also to be called when a limit changes.
    pub fn set_lazy(&mut self, is_lazy: bool) {
        self.is_lazy = is_lazy;
        self.forget_states();
        self.modules.iter_mut().for_each(|module| module.conflicts = None);
    }

    fn forget_states(&mut self) {
        self.censuses.clear();
        for module in &mut self.modules {
            module.exact.clear();
            module.parsers.clear();
        }
    }

    /// Makes these the modules, and returns the shared states that went stale. It expands nothing
    /// and cannot fail, so installing the old syntaxes again takes back a failed edit.
    pub fn install(&mut self, syntaxes: &[Arc<Syntax>]) -> FixedBitSet {
        let mut old: FxHashMap<_, _> =
            self.modules.drain(..).map(|module| (module.syntax.module.clone(), module)).collect();
        self.modules.extend(syntaxes.iter().map(|syntax| match old.remove(&syntax.module) {
            Some(module) if Arc::ptr_eq(&module.syntax, syntax) => module,
            module => ModuleTables {
                syntax: syntax.clone(),
                own: module.and_then(|module| module.own),
                conflicts: None,
                exact: FxHashMap::default(),
                parsers: FxHashMap::default(),
            },
        }));
        let rules = RuleSet::of(syntaxes.iter().map(Arc::as_ref), &self.catalog);
        let touched = self.shared.set_rules(rules, &self.catalog);
        touched.inspect(|_| self.forget_states()).unwrap_or_default()
    }

    /// Installs syntaxes, and compares the table from one start symbol before with that from one after.
    pub fn update(
        &mut self,
        syntaxes: &[Arc<Syntax>],
        starts: [Option<SymbolKey>; 2],
        budget: &Budget,
    ) -> Result<Difference> {
        self.collect();
        let (old, _) = self.census(starts[0], budget)?;
        let (old_rules, expansions) = (self.shared.rules.clone(), self.shared.expansions);
        let touched = self.install(syntaxes);
        let (new, is_complete) = self.census(starts[1], budget)?;
        for start in syntaxes.iter().filter_map(|syntax| syntax.start_key()) {
            self.complete(start, budget)?;
        }
        let difference = Difference::between(&self.shared, &old, &new, &touched, old_rules);
        Ok(Difference { expanded: self.shared.expansions - expansions, is_complete, ..difference })
    }

    fn collect(&mut self) {
        if self
            .shared
            .needs_collection(self.censuses.values().flatten().map(|census| census.states.len()).sum())
        {
            let starts = self.modules.iter().filter_map(|module| module.syntax.start_key());
            let in_use: Vec<_> =
                starts.map(|start| self.shared.existing(start, None, &self.catalog)).collect();
            self.shared.collect(&in_use);
            self.forget_states();
        }
    }

    fn complete(&mut self, start: SymbolKey, budget: &Budget) -> Result<Option<Arc<Census>>> {
        if !self.is_lazy && !self.censuses.contains_key(&start) {
            let census = self.shared.complete(start, None, &self.catalog, budget)?;
            self.censuses.insert(start, census.map(Arc::new));
        }
        Ok(self.censuses.get(&start).cloned().flatten())
    }

    /// The shared table from a start symbol, and whether it is complete.
    pub fn census(&mut self, start: Option<SymbolKey>, budget: &Budget) -> Result<(Arc<Census>, bool)> {
        let Some(start) = start else { return Ok((Arc::default(), !self.is_lazy)) };
        Ok(match self.complete(start, budget)? {
            Some(census) => (census, true),
            None => (Arc::new(self.shared.existing(start, None, &self.catalog)), false),
        })
    }

    /// A module's restricted part of the shared table, as far as that exists.
    pub fn restricted(&mut self, module: usize, budget: &Budget) -> Result<Census> {
        let syntax = self.syntax(module).clone();
        let Some(start) = syntax.start_key() else { return Ok(Census::default()) };
        self.complete(start, budget)?;
        Ok(self.shared.existing(start, Some(&syntax), &self.catalog))
    }

    /// The size of a module's restricted part, unless that is sure to be all that its start symbol reaches.
    pub fn restricted_count(&mut self, module: usize, budget: &Budget) -> Result<Option<usize>> {
        let syntax = self.syntax(module);
        let is_all = syntax.start.is_none_or(|start| self.coincides(syntax, start));
        if is_all { Ok(None) } else { Ok(Some(self.restricted(module, budget)?.states.len())) }
    }

    /// Whether the shared graph has just the module's rules for all that `start` reaches.
    fn coincides(&self, syntax: &Syntax, start: SymbolId) -> bool {
        let agrees = |symbol| {
            self.shared.rules.of_head(syntax.symbol(symbol).key).len() == syntax.rules_of(symbol).len()
        };
        syntax.symbol_ids().all(agrees)
            || Properties(syntax).reachable(start).ones().map(SymbolId::new).all(agrees)
    }

    fn exact(&mut self, module: usize, start: SymbolId, budget: &Budget) -> Result<Option<Exact>> {
        if let Some(known) = self.modules[module].exact.get(&start) {
            return Ok(known.clone());
        }
        let syntax = self.syntax(module).clone();
        let key = syntax.symbol(start).key;
        let (basis, census) = if !self.is_lazy && self.coincides(&syntax, start) {
            (Basis::Shared, self.complete(key, budget)?)
        } else {
            (
                Basis::Own,
                self.modules[module]
                    .own_graph(&self.catalog)
                    .complete(key, None, &self.catalog, budget)?
                    .map(Arc::new),
            )
        };
        let exact = census.map(|census| {
            let resolver =
                Resolver::new(syntax, start, self.graph(module, basis), Some(&census), &self.catalog);
            Exact { basis, census, resolver: Arc::new(resolver) }
        });
        self.modules[module].exact.insert(start, exact.clone());
        Ok(exact)
    }

    fn graph(&self, module: usize, basis: Basis) -> &Graph {
        self.modules[module].own.as_ref().filter(|_| basis == Basis::Own).unwrap_or(&self.shared)
    }

    /// `None` if the module's own table passes the state limit.
    pub fn conflicts(&mut self, module: usize, budget: &Budget) -> Result<Option<Arc<Conflicts>>> {
        if let Some(known) = &self.modules[module].conflicts {
            return Ok(known.clone());
        }
        let syntax = self.syntax(module).clone();
        let conflicts = match syntax.start {
            None => Some(Conflicts { syntax, list: Vec::new() }),
            Some(start) => (self.exact(module, start, budget)?)
                .map(|exact| {
                    Conflicts::find(
                        &exact.resolver,
                        self.graph(module, exact.basis),
                        &exact.census,
                        &self.catalog,
                        budget,
                    )
                })
                .transpose()?,
        };
        Ok(self.modules[module].conflicts.insert(conflicts.map(Arc::new)).clone())
    }

    /// The table that parses a module's texts as `start`.
    pub fn parser(&mut self, module: usize, start: SymbolId, budget: &Budget) -> Result<Table<'_>> {
        if !self.modules[module].parsers.contains_key(&start) {
            let (basis, resolver) = self.resolver(module, start, budget)?;
            self.modules[module].parsers.insert(start, (basis, Rows::new(resolver)));
        }
        let ModuleTables { own, parsers, .. } = &mut self.modules[module];
        let (basis, rows) = parsers.get_mut(&start).expect("it was just made");
        let graph = own.as_mut().filter(|_| *basis == Basis::Own).unwrap_or(&mut self.shared);
        Ok(Table { rows, graph, catalog: &self.catalog })
    }

    /// What a module does in each state of the shared table from its start symbol.
    pub fn shared_resolver(
        &mut self,
        module: usize,
        start: SymbolId,
        budget: &Budget,
    ) -> Result<Arc<Resolver>> {
        let syntax = self.syntax(module).clone();
        let key = syntax.symbol(start).key;
        let census = if self.is_lazy {
            None
        } else {
            self.shared.complete(key, Some(&syntax), &self.catalog, budget)?
        };
        Ok(Arc::new(Resolver::new(syntax, start, &self.shared, census.as_ref(), &self.catalog)))
    }

    fn resolver(
        &mut self,
        module: usize,
        start: SymbolId,
        budget: &Budget,
    ) -> Result<(Basis, Arc<Resolver>)> {
        let syntax = self.syntax(module).clone();
        if syntax.table().is_some() {
            return Ok((
                Basis::Shared,
                Arc::new(Resolver::new(syntax, start, &self.shared, None, &self.catalog)),
            ));
        }
        // A restricted table shifts some tokens that cannot really come next.
        let needs_own = syntax.lexicon.scanning != Scanning::Longest && !self.coincides(&syntax, start);
        if needs_own && self.is_lazy && !syntax.has_precedences() {
            return Ok(self.own_lazy_resolver(module, start));
        }
        if needs_own || syntax.has_precedences() || (!self.is_lazy && self.coincides(&syntax, start)) {
            if let Some(exact) = self.exact(module, start, budget)? {
                return Ok((exact.basis, exact.resolver));
            }
            if syntax.has_precedences() {
                return Err(Self::too_large(&syntax, budget)
                    .hint("Yacc precedences need the whole table; `:set state-limit N` raises the limit"));
            }
        }
        if needs_own {
            return Ok(self.own_lazy_resolver(module, start));
        }
        Ok((Basis::Shared, self.shared_resolver(module, start, budget)?))
    }

    fn own_lazy_resolver(&mut self, module: usize, start: SymbolId) -> (Basis, Arc<Resolver>) {
        let syntax = self.syntax(module).clone();
        let own = self.modules[module].own_graph(&self.catalog);
        (Basis::Own, Arc::new(Resolver::new(syntax, start, own, None, &self.catalog)))
    }

    /// The distinct sets of terminals that the states of a module's own table have actions for.
    /// `None` if it passes the state limit.
    pub fn acceptable(&mut self, module: usize, budget: &Budget) -> Result<Option<FxHashSet<FixedBitSet>>> {
        let Some(start) = self.syntax(module).start else { return Ok(None) };
        let Some(exact) = self.exact(module, start, budget)? else { return Ok(None) };
        let graph = self.graph(module, exact.basis);
        let deciding = exact.census.states.iter().filter(|&&state| !graph.only_reduces(state));
        Ok(Some(
            deciding.map(|&state| exact.resolver.actions(graph, state, &self.catalog).acceptable()).collect(),
        ))
    }

    pub fn too_large(syntax: &Syntax, budget: &Budget) -> Error {
        Error::new(format!("the table of {} has more than {} states", syntax.module, budget.limits.states))
            .hint("`:set state-limit N` raises the limit")
    }
}

impl ModuleTables {
    fn own_graph(&mut self, catalog: &Catalog) -> &mut Graph {
        let own = self.own.get_or_insert_with(|| Graph::new(RuleSet::of([], catalog)));
        // A collection renumbers states, so it waits until no table of the module holds any.
        if own.needs_collection(0) && self.exact.is_empty() && self.parsers.is_empty() {
            let in_use = self.syntax.start_key().map(|start| own.existing(start, None, catalog));
            own.collect(in_use.as_slice());
        }
        own.set_rules(RuleSet::of([&*self.syntax], catalog), catalog);
        own
    }
}
