//! From the rules and symbols of a plain grammar back to where they were written.

use crate::cfg::{Lowered, RuleId, SymbolId, SymbolKind};
use crate::grammar::{Declaration, DeclarationId, Grammar, LAYOUT, Scope, Yield};
use crate::scan::Machines;
use crate::source::Site;

fn first_site(grammar: &Grammar, mut origins: impl Iterator<Item = DeclarationId>) -> Option<Site> {
    origins.find_map(|id| grammar.declared(id)?.site.clone())
}

/// A rule that no one declaration implies has the site of the first that uses its head.
pub fn rule_site(grammar: &Grammar, lowered: &Lowered, rule: RuleId) -> Option<Site> {
    if lowered.rule_origins(rule).next().is_some() {
        return first_site(grammar, lowered.rule_origins(rule));
    }
    first_site(grammar, lowered.symbol_origins(lowered.cfg.rule(rule).head))
}

/// A symbol's first definition, or else its first use.
pub fn symbol_site(scope: &Scope<'_>, lowered: &Lowered, symbol: SymbolId) -> Option<Site> {
    let own = lowered.cfg.symbol(symbol);
    if matches!(own.kind, SymbolKind::Nonterminal | SymbolKind::Token)
        && let Some(definition) = scope.definition(&own.name)
    {
        return definition.site.clone();
    }
    if lowered.symbol_origins(symbol).next().is_none() {
        // Only implied rules have it, such as those of a list.
        return scope.declared().find_map(|declared| declared.site.as_ref()?.use_of(&own.name));
    }
    let site = first_site(scope.grammar, lowered.symbol_origins(symbol))?;
    site.use_of(&own.name).or(Some(site))
}

/// The first declaration of layout that matches the beginning of a text, or else the first rule for layout.
pub fn layout_site(scope: &Scope<'_>, text: &str) -> Option<Site> {
    for declared in scope.visible.iter().flat_map(|module| module.directives()) {
        let matcher = match &*declared.declaration {
            Declaration::Layout(matcher) => matcher,
            Declaration::Scan(scan) if scan.result == Yield::Skip => &scan.matcher,
            _ => continue,
        };
        let machines = Machines::new([(matcher.clone(), None)]).ok()?;
        if machines.lengths(0, text.as_bytes()).any(|length| length > 0) {
            return declared.site.clone();
        }
    }
    scope.definition(LAYOUT)?.site.clone()
}
