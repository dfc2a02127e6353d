//! Lowers one context-free function that has come, gone or got other attributes, without the rest of its module.
//!
//! SDF's passes look at a whole module: a function can turn a token into a nonterminal, bring lists with it, or keep
//! layout from being skipped. Most do none of that. A [`Basis`] keeps enough of the last whole lowering to be sure of
//! it, and gives up where it is not.

use rustc_hash::FxHashSet;

use super::lower::{add_function, key_of};
use super::{Entry, Function, Item, Section, Sort, Symbol, Translation, native};
use crate::cfg::{self, Cfg, Lowered, Lowering, Part, RuleId, RuleKey, SymbolId, SymbolKey, SymbolKind};
use crate::grammar::{Change, Declaration, Declared, Scope, Text};

#[derive(Clone, Debug)]
pub struct Basis {
    /// The head of the module's first rule, which may be its start symbol.
    start: Option<Text>,
    /// The sorts that have functions, and are no tokens. They are in the grammar whether or not anything uses them.
    sorts: FxHashSet<SymbolKey>,
    /// See [`Ends`](super::plan::Ends).
    trailing: FxHashSet<SymbolKey>,
    witnesses: FxHashSet<RuleKey>,
    /// The literals that have functions of their own.
    defined_literals: FxHashSet<Symbol>,
    /// The functions that a priority names, and the module lacks.
    absent: Vec<Function>,
}

impl Translation {
    /// `None` if each edit of the module takes the whole of it.
    pub fn basis(&self, scope: &Scope<'_>) -> Option<Basis> {
        let (kernel, ends) = (&self.kernel, self.plan.ends.as_ref()?);
        let is_structure = |sort: Sort| {
            let symbol = kernel.symbol(sort);
            matches!(symbol, Symbol::ContextFree(_)) && !symbol.is_layout()
        };
        let is_mixed = kernel
            .rules
            .iter()
            .any(|rule| !is_structure(rule.head) && rule.body.iter().copied().any(is_structure));
        if !self.is_literal || kernel.has_skeletons || is_mixed {
            return None;
        }
        let roots = self.plan.roots.iter().filter(|&&root| !super::plan::is_lexical(kernel, root));
        let described = roots.filter_map(|root| self.symbols[root.index()].as_ref());
        let defined = kernel.sorts().filter(|&sort| kernel.rules(sort).next().is_some());
        Some(Basis {
            start: scope.grammar.start(scope.module).cloned(),
            sorts: described
                .filter(|sort| sort.kind == SymbolKind::Nonterminal)
                .map(|sort| sort.key)
                .collect(),
            trailing: kernel
                .sorts()
                .filter(|sort| ends.trails[sort.index()])
                .filter_map(|sort| self.key(sort))
                .collect(),
            witnesses: ends.witnesses.iter().filter_map(|&rule| self.rules[rule]).collect(),
            defined_literals: defined
                .map(|sort| kernel.symbol(sort))
                .filter(|symbol| symbol.is_literal())
                .cloned()
                .collect(),
            absent: kernel.absent.clone(),
        })
    }
}

impl Basis {
    /// The new part of the declaration that has changed, which is none if it has gone. It gives `None` if more than
    /// that part may differ.
    pub fn part(
        &self,
        change: &Change,
        lowered: &Lowered,
        lowering: &mut Lowering<'_>,
    ) -> Option<Option<Part>> {
        let (cfg, scope) = (&lowered.cfg, lowering.scope);
        if scope.grammar.start(scope.module) != self.start.as_ref() {
            return None;
        }
        let old = match &change.before {
            Some(before) => {
                let symbols = self.symbols(&function_of(before, scope)?, cfg, lowering)?;
                let rule = cfg.rule_id(lowering.catalog.rule(&keys(&symbols)))?;
                Some(lowered.rule_origins(rule).eq([before.id]).then_some(rule)?)
            }
            None => None,
        };
        let Some(after) = &change.after else { return self.can_go(old?, cfg).then_some(None) };
        let function = function_of(after, scope)?;
        let symbols = self.symbols(&function, cfg, lowering)?;
        let sequence = keys(&symbols);
        let known = cfg.rule_id(lowering.catalog.rule(&sequence));
        if known != old || (old.is_none() && !self.can_come(&function, &sequence, cfg)) {
            return None;
        }
        for symbol in symbols {
            lowering.mention(symbol, None);
        }
        add_function(&function, &sequence, &[after.id], lowering);
        Some(Some(lowering.finish(Some(after.id))))
    }

    /// The result of a function and then its body, if each is in the grammar already or is a plain literal.
    fn symbols(
        &self,
        function: &Function,
        cfg: &Cfg,
        lowering: &mut Lowering<'_>,
    ) -> Option<Vec<cfg::Symbol>> {
        let mut symbols = Vec::new();
        for symbol in [&function.result].into_iter().chain(&function.body).map(Symbol::context_free) {
            let key = key_of(&symbol, lowering.catalog);
            symbols.push(match (cfg.symbol_id(key), &symbol) {
                _ if symbol.is_layout() || self.defined_literals.contains(&symbol) => return None,
                (Some(known), _) => cfg.symbol(known).clone(),
                (None, Symbol::Literal(text) | Symbol::Caseless(text)) if !text.is_empty() => {
                    cfg::Symbol::new(key, text.clone(), SymbolKind::Literal)
                }
                (None, _) => return None,
            });
        }
        self.sorts.contains(&symbols[0].key).then_some(symbols)
    }

    /// Whether a new function leaves it as it is which symbols can be empty, or end in an empty one.
    fn can_come(&self, function: &Function, sequence: &[SymbolKey], cfg: &Cfg) -> bool {
        let is_nullable =
            |key: &SymbolKey| cfg.symbol_id(*key).is_some_and(|symbol| cfg.nullable()[symbol.index()]);
        let (head, body) = (&sequence[0], &sequence[1..]);
        let trails = body
            .last()
            .is_some_and(|last| self.trailing.contains(last) || (body.len() > 1 && is_nullable(last)));
        let in_kernel = Section::ContextFree.kernel(function);
        (is_nullable(head) || !body.iter().all(is_nullable))
            && (self.trailing.contains(head) || !trails)
            && !self.absent.iter().any(|absent| absent.is(&in_kernel))
    }

    /// The same for a rule that goes. Its head must stay a nonterminal, and its symbols must stay in use.
    fn can_go(&self, rule: RuleId, cfg: &Cfg) -> bool {
        let is_sort = |symbol: SymbolId| self.sorts.contains(&cfg.symbol(symbol).key);
        let is_no_injection = |other: RuleId| !matches!(*cfg.body(other), [only] if !is_sort(only));
        let stays = |&symbol: &SymbolId| {
            matches!(cfg.symbol(symbol).kind, SymbolKind::Literal | SymbolKind::Token)
                || is_sort(symbol)
                || cfg.uses(symbol).iter().any(|&user| user != rule && is_sort(cfg.rule(user).head))
        };
        !self.witnesses.contains(&cfg.rule(rule).key)
            && cfg.rules_of(cfg.rule(rule).head).iter().any(|&other| other != rule && is_no_injection(other))
            && cfg.body(rule).iter().all(stays)
    }
}

fn keys(symbols: &[cfg::Symbol]) -> Vec<SymbolKey> {
    symbols.iter().map(|symbol| symbol.key).collect()
}

/// What a declaration says, if that is an exported context-free function which does not reject.
fn function_of(declared: &Declared, scope: &Scope<'_>) -> Option<Function> {
    let item = match (&*declared.declaration, declared.declaration.foreign::<Entry>()) {
        (_, Some(entry)) if !entry.is_hidden => entry.item.clone(),
        (rule @ Declaration::Rule(..), _) => native::items(rule, scope).ok()?.pop()?,
        _ => return None,
    };
    match item {
        Item::Function(Section::ContextFree, function) if !function.has("reject") => Some(function),
        _ => None,
    }
}
