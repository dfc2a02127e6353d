//! Spells what the shared table holds. Its rules may belong to any module, or have just been deleted.

use std::cmp::Reverse;

use super::Workspace;
use crate::cfg::{Catalog, Cfg, Item, Lowered, RuleId, RuleKey, SymbolKey};

pub struct Names<'a> {
    pub catalog: &'a Catalog,
    /// The module that is being looked at comes first.
    modules: Vec<&'a Lowered>,
    deleted: &'a [Cfg],
}

impl Workspace {
    pub fn names(&self, module: usize) -> Names<'_> {
        let all = [&self.modules[module]].into_iter().chain(&self.modules);
        Names {
            catalog: self.catalog(),
            modules: all.map(|module| &module.plain.lowered).collect(),
            deleted: self.last_edit.as_ref().map_or(&[], |edit| &edit.deleted),
        }
    }
}

impl<'a> Names<'a> {
    /// The plain grammar of the module that is being looked at, with its lasting numbers.
    pub fn cfg(&self) -> &'a Cfg {
        &self.modules[0].cfg
    }

    fn all(&self) -> impl Iterator<Item = &'a Cfg> {
        self.modules.iter().map(|module| &module.cfg).chain(self.deleted)
    }

    /// The first grammar that has a rule, or else has had it.
    fn find(&self, rule: RuleKey) -> Option<(&'a Cfg, RuleId)> {
        let present = self.all().find_map(|cfg| Some((cfg, cfg.rule_id(rule)?)));
        present.or_else(|| self.all().find_map(|cfg| Some((cfg, cfg.known_rule(rule)?))))
    }

    pub fn symbol(&self, key: SymbolKey) -> &'a str {
        let present = self.all().find_map(|cfg| Some(cfg.symbol(cfg.symbol_id(key)?)));
        let symbol = present.or_else(|| self.all().find_map(|cfg| Some(cfg.symbol(cfg.known_symbol(key)?))));
        symbol.map_or("?", |symbol| &symbol.name)
    }

    /// An order of symbols that does not depend on the edits that led here: nonterminals first.
    pub fn rank(&self, key: SymbolKey) -> impl Ord + use<> {
        let rank = |(at, module): (usize, &&Lowered)| {
            let symbol = module.cfg.symbol_id(key)?;
            Some((at, module.cfg.is_terminal(symbol), module.symbol_order(symbol)))
        };
        self.modules.iter().enumerate().find_map(rank)
    }

    pub fn rule(&self, rule: RuleKey) -> String {
        self.find(rule).map_or(String::new(), |(cfg, rule)| cfg.spell_rule(rule, None))
    }

    /// In canonical order: those furthest into their rule first, then as declared, and then the deleted ones.
    pub fn items(&self, items: &[Item]) -> Vec<String> {
        let mut found = Vec::new();
        for &item in items {
            let (rule, dot) = (self.catalog.rule_of(item), self.catalog.dot(item));
            let declared =
                |(at, module): (usize, &&Lowered)| Some((at, module.rule_order(module.cfg.rule_id(rule)?)));
            let order = self.modules.iter().enumerate().find_map(declared).unwrap_or((usize::MAX, None));
            let start = || self.catalog.first_symbol(item).map_or("", |start| self.symbol(start));
            found.push(match self.find(rule) {
                Some((cfg, rule)) => (Reverse(dot), Some(order), cfg.spell_rule(rule, Some(dot))),
                None if dot == 0 => (Reverse(dot), None, format!("$start -> · {}", start())),
                None => (Reverse(dot), None, format!("$start -> {} ·", start())),
            });
        }
        found.sort_unstable();
        found.into_iter().map(|(.., text)| text).collect()
    }

    /// The symbols that a kernel shows to have been read last.
    pub fn prefix(&self, kernel: &[Item]) -> Vec<SymbolKey> {
        let Some(&furthest) = kernel.iter().max_by_key(|&&item| self.catalog.dot(item)) else {
            return Vec::new();
        };
        let first = furthest.index() - self.catalog.dot(furthest);
        (first..furthest.index()).filter_map(|item| self.catalog.next(Item::new(item))).collect()
    }
}
