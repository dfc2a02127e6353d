//! What an edit has done that is allowed, but probably not meant. Each is said once, when it begins.

use std::sync::Arc;

use super::ranks::idle_ranks;
use super::reranking::reranked;
use super::{Change, ChangeKind, symbol_site};
use crate::cfg::{Cfg, Delta, Lexical, Lowered, SymbolId, SymbolKind};
use crate::grammar::{Declaration, Declared, Element, Matcher, Sampler, Scope, some_names};
use crate::notation::LoweredModule;
use crate::source::{Site, closest};
use crate::support::Order;

/// How many symbols a warning names.
const NAMED: usize = 6;

/// One that names several symbols has the site of the first that has one.
pub struct Warning {
    pub message: String,
    pub site: Option<Site>,
    pub fixes: Vec<String>,
    /// Whether `:check` says the same for as long as it holds.
    pub is_about_fault: bool,
}

impl Warning {
    pub(super) fn new(message: String, site: Option<Site>) -> Self {
        Self { message, site, fixes: Vec::new(), is_about_fault: false }
    }
}

/// One module after an edit, with what that has done to its declarations and to its plain grammar.
struct Edited<'a> {
    scope: &'a Scope<'a>,
    lowered: &'a Lowered,
    cfg: &'a Cfg,
    delta: &'a Delta,
    changes: &'a [Change],
}

pub fn warnings(
    scope: &Scope<'_>,
    module: &LoweredModule,
    delta: &Delta,
    changes: &[Change],
) -> Vec<Warning> {
    let lowered = &module.lowered;
    let edited = Edited { scope, lowered, cfg: &lowered.cfg, delta, changes };
    let mut warnings = Vec::from_iter(edited.moved_start());
    // What a text adds can define a symbol, or reach it.
    if module.translation().is_some() {
        warnings.extend(edited.unproductive());
    } else if !lowered.is_transformative() {
        let first = warnings.len();
        warnings.extend(edited.listed(
            edited.newly(SymbolKind::Undefined),
            ["has", "have"],
            "no rule or token yet",
        ));
        if !module.is_table {
            warnings.extend(edited.unreachable());
        }
        warnings.extend(edited.unproductive());
        warnings[first..].iter_mut().for_each(|warning| warning.is_about_fault = true);
    }
    // tree-sitter's lexer does give empty tokens.
    if module.translation().is_none() {
        warnings.extend(edited.empty_tokens());
    }
    warnings.extend(edited.import_cycle());
    warnings.extend(edited.slips());
    warnings.extend(reranked(scope, changes));
    // SDF's priorities have a meaning of their own.
    if module.is_plain() {
        warnings.extend(idle_ranks(scope, edited.cfg, changes));
    }
    warnings
}

impl Edited<'_> {
    fn added(&self) -> impl Iterator<Item = &Arc<Declared>> {
        self.changes
            .iter()
            .filter(|change| change.kind == ChangeKind::Added)
            .flat_map(|change| &change.declared)
    }

    /// The symbols that have become of a kind, in order.
    fn newly(&self, kind: SymbolKind) -> Vec<SymbolId> {
        let changed = self.delta.symbols.iter().map(|&(symbol, _)| symbol);
        self.in_order(changed.filter(|&symbol| self.cfg.kind(symbol) == Some(kind)).collect())
    }

    fn in_order(&self, mut symbols: Vec<SymbolId>) -> Vec<SymbolId> {
        symbols.order_by_key(|&symbol| self.lowered.symbol_order(symbol));
        symbols.dedup();
        symbols
    }

    fn listed(&self, symbols: Vec<SymbolId>, [one, many]: [&str; 2], rest: &str) -> Option<Warning> {
        let named = symbols.get(..symbols.len().clamp(1, NAMED))?;
        let names: Vec<&str> = symbols.iter().map(|&symbol| &*self.cfg.symbol(symbol).name).collect();
        let verb = if symbols.len() == 1 { one } else { many };
        let site = named.iter().find_map(|&symbol| symbol_site(self.scope, self.lowered, symbol));
        Some(Warning::new(format!("{} {verb} {rest}", some_names(&names)), site))
    }

    fn moved_start(&self) -> Option<Warning> {
        let (old, new) = self.delta.old_start.zip(self.cfg.start).filter(|(old, new)| old != new)?;
        let is_declared =
            self.changes.iter().any(|change| matches!(change.declaration(), Some(Declaration::Start(_))));
        if is_declared || self.cfg.rules_of(old).is_empty() {
            return None;
        }
        let [old, new] = [old, new].map(|symbol| &self.cfg.symbol(symbol).name);
        let message = format!(
            "the start symbol is now `{new}`, the head of the first rule; `start {old}` keeps the old one"
        );
        let declared = self.scope.grammar.declared_start(self.scope.module);
        Some(Warning::new(message, declared.and_then(|(_, declared)| declared.site.clone())))
    }

    fn unreachable(&self) -> Option<Warning> {
        let mut heads = self.newly(SymbolKind::Nonterminal);
        let start = self.cfg.start.filter(|_| !heads.is_empty())?;
        let roots: Vec<SymbolId> = self.lowered.inner_starts().chain([start]).collect();
        heads.retain(|head| !roots.contains(head));
        // Most new heads are not used at all yet, and then nothing needs to be searched.
        if heads.iter().any(|&head| !self.cfg.uses(head).is_empty()) {
            let reachable = self.cfg.reachable_from(roots);
            heads.retain(|head| !reachable[head.index()]);
        }
        self.listed(
            heads,
            ["is", "are"],
            &format!("not reached from the start symbol `{}`", self.cfg.symbol(start).name),
        )
    }

    /// Where a name is undefined, that is the news.
    fn unproductive(&self) -> Option<Warning> {
        if self.lowered.has_undefined() {
            return None;
        }
        let new = self.delta.symbols.iter().filter(|(_, old)| old.is_none()).map(|&(symbol, _)| symbol);
        let is_barren = |&symbol: &SymbolId| {
            self.cfg.kind(symbol) == Some(SymbolKind::Nonterminal) && !self.cfg.productive()[symbol.index()]
        };
        let barren =
            self.in_order(new.chain(self.delta.productive.iter().copied()).filter(is_barren).collect());
        self.listed(barren, ["derives", "derive"], "no text; such rules still count in states and conflicts")
    }

    fn empty_tokens(&self) -> Option<Warning> {
        if !self.delta.has_other_lexicon {
            return None;
        }
        let can_be_empty =
            |matcher: &Matcher| matcher.text().is_none() && Sampler::new(matcher).can_be_empty();
        let new = self.newly(SymbolKind::Token);
        let mut tokens: Vec<SymbolId> = new
            .iter()
            .copied()
            .filter(|&token| self.lowered.spelling(token).is_some_and(can_be_empty))
            .collect();
        let is_declared_anew = |token: SymbolId| {
            let mut declared = self.changes.iter().filter(|change| change.kind != ChangeKind::Removed);
            declared.any(|change| {
                change.declaration().and_then(Declaration::defines) == Some(&self.cfg.symbol(token).name)
            })
        };
        for lexical in self.lowered.lexical() {
            if let Lexical::Token(rule) = lexical
                && rule.matcher.text().is_none()
                && !rule.may_be_empty()
                && rule.scan.as_ref().is_none_or(|scan| scan.code.is_none())
                && let Some(token) = rule.result.token().and_then(|&key| self.cfg.symbol_id(key))
                && (new.contains(&token) || is_declared_anew(token))
                && can_be_empty(&rule.matcher)
            {
                tokens.push(token);
            }
        }
        let rest = "the empty text, but a token is never empty; put `?` after it in a rule";
        self.listed(self.in_order(tokens), ["allows", "allow"], rest)
    }

    fn import_cycle(&self) -> Option<Warning> {
        let imports: Vec<_> =
            self.added().filter(|declared| matches!(*declared.declaration, Declaration::Import(_))).collect();
        imports.first()?;
        let grammar = self.scope.grammar;
        let members = grammar.modules().iter().filter(|module| grammar.is_in_import_cycle(module));
        let members: Vec<&str> = members.map(|module| &*module.name).collect();
        members.first()?;
        let is_in_cycle = |declared: &&&Arc<Declared>| {
            members.contains(&&*declared.module)
                && declared.declaration.import().is_some_and(|name| members.contains(&&**name))
        };
        let message = format!("imports form a cycle, whose modules all see the same: {}", members.join(", "));
        Some(Warning::new(
            message,
            imports.iter().rfind(is_in_cycle).and_then(|declared| declared.site.clone()),
        ))
    }

    /// In a `->` rule a misspelt name is a literal. One that only differs in case is usually meant.
    fn slips(&self) -> Vec<Warning> {
        let mut warnings = Vec::new();
        let literals = self.newly(SymbolKind::Literal).into_iter();
        let suspects = literals.filter_map(|literal| {
            let word = &self.cfg.symbol(literal).name;
            let declared = self.scope.grammar.declared(self.lowered.symbol_origins(literal).next()?)?;
            let body = &declared.declaration.as_rule()?.0.body;
            let is_word = body.iter().any(|element| matches!(element, Element::Word(own) if own == word));
            let is_long = word.len() > 3
                && word.ends_with(char::is_alphanumeric)
                && word.starts_with(char::is_alphanumeric);
            (is_word && is_long && self.added().any(|added| added.id == declared.id))
                .then_some((&**word, declared))
        });
        for (word, declared) in suspects.take(NAMED) {
            let names = self.cfg.named_symbols().map(|(_, name)| name);
            if let Some(name) = closest(word, names).filter(|name| !name.eq_ignore_ascii_case(word)) {
                let site = declared.site.as_ref().and_then(|site| site.use_of(word).or(Some(site.clone())));
                warnings
                    .push(Warning::new(format!("`{word}` is a new literal; did you mean `{name}`?"), site));
            }
        }
        warnings
    }
}
