//! Where the rules and symbols of a module were written.

use super::Workspace;
use crate::analysis::{layout_site, rule_site, symbol_site};
use crate::cfg::{RuleKey, SymbolKey};
use crate::source::{Location, Place, Site};

impl Workspace {
    /// That of the declaration that makes a rule, or that implies it, as of a list.
    pub fn rule_location(&self, module: usize, rule: RuleKey) -> Option<Location> {
        let lowered = &self.modules[module].plain.lowered;
        rule_site(&self.grammar, lowered, lowered.cfg.rule_id(rule)?).map(|site| self.location(&site))
    }

    /// The same with its text.
    pub fn rule_place(&self, module: usize, rule: RuleKey) -> Option<Place> {
        let lowered = &self.modules[module].plain.lowered;
        rule_site(&self.grammar, lowered, lowered.cfg.rule_id(rule)?).map(|site| self.place(&site))
    }

    /// That of a symbol's first definition, or else of its first use.
    pub fn symbol_location(&self, module: usize, symbol: SymbolKey) -> Option<Location> {
        let lowered = &self.modules[module].plain.lowered;
        symbol_site(&self.scope(module), lowered, lowered.cfg.symbol_id(symbol)?)
            .map(|site| self.location(&site))
    }

    /// That of the first declaration of layout that matches some of a text, or else of the first.
    pub fn symbol_place(&self, module: usize, symbol: SymbolKey) -> Option<Place> {
        let lowered = &self.modules[module].plain.lowered;
        Some(self.place(&symbol_site(&self.scope(module), lowered, lowered.cfg.symbol_id(symbol)?)?))
    }

    pub fn layout_location(&self, module: usize, text: &str) -> Option<Location> {
        layout_site(&self.scope(module), text).map(|site| self.location(&site))
    }

    /// What the user knows a source as.
    pub fn title<'a>(&'a self, name: &'a str) -> &'a str {
        self.titles.get(name).map_or(name, String::as_str)
    }

    fn location(&self, site: &Site) -> Location {
        let location = site.location();
        Location { file: self.title(&location.file).to_owned(), ..location }
    }

    pub fn place(&self, site: &Site) -> Place {
        Place { file: Some(self.location(site).file), ..site.place() }
    }
}
