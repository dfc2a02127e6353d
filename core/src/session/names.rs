//! Spells what the shared table holds. Its rules may belong to any module, or have just been deleted.

use std::cmp::Reverse;
use std::sync::Arc;

use crate::grammar::{Catalog, Form, Item, RuleId, RuleKey, SymbolKey, Syntax};
use crate::report::{self, ChangeKind, State};
use crate::table::{Conflict, Difference, RuleSet, Tables};

pub struct Names<'a> {
    pub catalog: &'a Catalog,
    /// The module that is being looked at comes first.
    syntaxes: Vec<&'a Syntax>,
}

impl<'a> Names<'a> {
    pub fn new(tables: &'a Tables, module: usize, old: &'a [Arc<Syntax>]) -> Self {
        let all = std::iter::once(tables.syntax(module)).chain(tables.syntaxes()).chain(old);
        Self { catalog: &tables.catalog, syntaxes: all.map(Arc::as_ref).collect() }
    }

    fn find(&self, rule: RuleKey) -> Option<(usize, RuleId)> {
        self.syntaxes.iter().enumerate().find_map(|(at, syntax)| Some((at, syntax.rule_id(rule)?)))
    }

    pub fn symbol(&self, key: SymbolKey) -> &'a str {
        self.syntaxes
            .iter()
            .find_map(|syntax| Some(&*syntax.symbol(syntax.symbol_id(key)?).name))
            .unwrap_or("?")
    }

    /// An order of symbols that does not depend on the session's history: nonterminals first.
    pub fn rank(&self, key: SymbolKey) -> impl Ord + use<> {
        let rank = |(at, syntax): (usize, &&Syntax)| {
            syntax.symbol_id(key).map(|symbol| (at, syntax.is_terminal(symbol), symbol))
        };
        self.syntaxes.iter().enumerate().find_map(rank)
    }

    pub fn rule(&self, rule: RuleKey) -> String {
        self.find(rule).map_or(String::new(), |(at, rule)| self.syntaxes[at].spell_rule(rule, None))
    }

    /// In canonical order: those furthest into their rule first, then as declared.
    pub fn items(&self, items: &[Item]) -> Vec<String> {
        let mut found: Vec<_> = items
            .iter()
            .map(|&item| (Reverse(self.catalog.dot(item)), self.find(self.catalog.rule_of(item)), item))
            .collect();
        found.sort_unstable();
        let spell = |(Reverse(dot), rule, item): (Reverse<usize>, Option<(usize, RuleId)>, Item)| match rule {
            Some((at, rule)) => self.syntaxes[at].spell_rule(rule, Some(dot)),
            None => {
                let start = self.catalog.first_symbol(item).map_or("", |start| self.symbol(start));
                if dot == 0 { format!("$start -> · {start}") } else { format!("$start -> {start} ·") }
            }
        };
        found.into_iter().map(spell).collect()
    }

    /// The symbols that a kernel shows to have been read last.
    pub fn prefix(&self, kernel: &[Item]) -> Vec<SymbolKey> {
        let Some(&furthest) = kernel.iter().max_by_key(|&&item| self.catalog.dot(item)) else {
            return Vec::new();
        };
        let first = furthest.index() - self.catalog.dot(furthest);
        (first..furthest.index()).filter_map(|item| self.catalog.next(Item::new(item))).collect()
    }

    pub fn state(&self, kernel: &[Item], change: Option<(ChangeKind, &Difference)>) -> State {
        let [gained, lost] = match change {
            Some((ChangeKind::Changed, difference)) => {
                difference.items(kernel, self.catalog).map(|items| self.items(&items))
            }
            _ => Default::default(),
        };
        let change = change.map(|(kind, _)| kind);
        State {
            number: None,
            kernel: self.items(kernel),
            expanded: true,
            change,
            gained,
            lost,
            closure: Vec::new(),
            actions: Vec::new(),
        }
    }

    /// The conflicts must be those of the first module.
    pub fn conflicts<'b>(&self, conflicts: impl Iterator<Item = &'b Conflict>) -> Vec<report::Conflict> {
        let (syntax, conflicts) = (self.syntaxes[0], conflicts.collect::<Vec<_>>());
        let mut rules = None;
        let mut reports = Vec::new();
        for of_state in conflicts.chunk_by(|one, other| one.kernel == other.kernel) {
            let kernel = &of_state[0].kernel;
            let mut items = rules
                .get_or_insert_with(|| RuleSet::of([syntax], self.catalog))
                .closure(kernel, self.catalog);
            items.extend_from_slice(kernel);
            let prefix = self.prefix(kernel).into_iter().filter_map(|key| syntax.symbol_id(key));
            let after =
                prefix.map(|symbol| syntax.spell(symbol, Form::Textbook)).collect::<Vec<_>>().join(" ");
            reports.extend(of_state.iter().map(|conflict| {
                let token = syntax.symbol(conflict.token);
                let shifts_it = |item: &Item| match self.catalog.next(*item) {
                    Some(next) => next == token.key,
                    None => self.catalog.rule_of(*item) == RuleKey::START && conflict.token.index() == 0,
                };
                let shifts: Vec<Item> =
                    items.iter().copied().filter(|item| conflict.shifts && shifts_it(item)).collect();
                let reductions =
                    conflict.reductions.iter().map(|&rule| syntax.spell_rule(rule, None)).collect();
                report::Conflict {
                    token: token.name.to_string(),
                    after: after.clone(),
                    shifts: self.items(&shifts),
                    reductions,
                }
            }));
        }
        reports
    }
}
