//! Lowers the context-free functions that an edit is about, without the rest of their module.
//!
//! SDF's passes look at a whole module: a function can turn a token into a nonterminal, or keep layout from being
//! skipped. Most do neither, and lower as they would in a module of their own. A [`Basis`] keeps enough of the last
//! whole lowering to be sure of that, and gives up where it is not.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::plan::is_lexical;
use super::{
    Definition, Dialect, Entry, Function, Grain, Item, Kernel, Section, Symbol, Translation, native,
};
use crate::cfg::{self, Lowered, Lowering, Part, Replacements, RuleKey, SymbolKey, SymbolKind};
use crate::grammar::{Change, Declaration, Declared, Role, Scope, Text};

#[derive(Clone, Debug)]
pub struct Basis {
    /// The name of the module's start symbol.
    start: Option<Text>,
    /// The symbols whose functions only a whole lowering can change. Each has its kind, unless the same holds for its
    /// uses.
    fixed: FxHashMap<Symbol, Option<SymbolKind>>,
    /// The nonterminals that have a lexical twin, and would be tokens without their own functions.
    twinned: FxHashSet<SymbolKey>,
    /// The functions that a priority names, and the module lacks.
    absent: Vec<Function>,
}

/// Some functions, lowered as if there were no others.
#[derive(Default)]
struct Functions {
    parts: Vec<Part>,
    /// Each with its head, and without those of lists and the like.
    rules: FxHashMap<RuleKey, cfg::Symbol>,
    /// Of the fixed symbols in them.
    kinds: FxHashMap<SymbolKey, SymbolKind>,
}

impl Translation {
    /// `None` if each edit of the module takes the whole of it.
    pub fn basis(&self, scope: &Scope<'_>) -> Option<Basis> {
        let kernel = &self.kernel;
        if !self.skips_layout() || !self.is_literal || kernel.has_skeletons {
            return None;
        }
        let (is_planned, roots) = (self.planned(), FxHashSet::from_iter(&self.plan.roots));
        let (mut fixed, mut twinned) = (FxHashMap::default(), FxHashSet::default());
        for sort in kernel.sorts() {
            let symbol = match kernel.symbol(sort) {
                Symbol::ContextFree(_) if !is_planned[sort.index()] => continue,
                own @ Symbol::ContextFree(_) => own.clone(),
                _ if kernel.rules(sort).next().is_none() => continue,
                Symbol::Lexical(inner) => inner.context_free(),
                other => other.clone(),
            };
            let own = kernel.find(&symbol);
            let description = own.and_then(|own| Some((own, self.symbols[own.index()].as_ref()?)));
            let kind = match description {
                // On its own, a function would give a list the usual rules.
                _ if matches!(symbol, Symbol::ContextFree(_)) && !symbol.is_sort() => None,
                Some((own, known)) if self.plan.terminals[own.index()].is_some() => Some(known.kind),
                Some((own, known)) if roots.contains(&own) && is_planned[own.index()] => Some(known.kind),
                Some((own, known)) if roots.contains(&own) && !is_lexical(kernel, own) => {
                    twinned.insert(known.key);
                    continue;
                }
                _ => None,
            };
            fixed.insert(symbol, kind);
        }
        let start = scope.grammar.start(scope.module).cloned();
        Some(Basis { start, fixed, twinned, absent: kernel.absent.clone() })
    }
}

impl Basis {
    /// What some changes make of the module's parts. It gives `None` if only a whole lowering can tell.
    pub fn replacements(
        &self,
        changes: &[&Change],
        lowered: &Lowered,
        lowering: &mut Lowering<'_>,
    ) -> Option<Replacements> {
        let (cfg, scope) = (&lowered.cfg, lowering.scope);
        if scope.grammar.start(scope.module) != self.start.as_ref() {
            return None;
        }
        let before: Vec<&Declared> = changes.iter().filter_map(|change| change.before.as_deref()).collect();
        let after: Vec<&Declared> = changes.iter().filter_map(|change| change.after.as_deref()).collect();
        let (old, new) = (self.lower(&before, lowering)?, self.lower(&after, lowering)?);

        // A function that is declared twice has the attributes of both.
        let gone = FxHashSet::from_iter(before.iter().map(|declared| declared.id));
        for &rule in old.rules.keys().chain(new.rules.keys()) {
            let mut origins = cfg.rule_id(rule).into_iter().flat_map(|rule| lowered.rule_origins(rule));
            let has_gone = old.rules.contains_key(&rule);
            if origins.any(|origin| !gone.contains(&origin)) || has_gone != cfg.rule_id(rule).is_some() {
                return None;
            }
        }

        let mut gains: FxHashMap<(SymbolKey, &Text), isize> = FxHashMap::default();
        for (rules, gain) in [(&old.rules, -1), (&new.rules, 1)] {
            for head in rules.values() {
                *gains.entry((head.key, &head.name)).or_default() += gain;
            }
        }
        let (mut parts, mut kinds) = (Replacements::new(), new.kinds);
        for ((head, name), gain) in gains {
            let known = cfg.symbol_id(head);
            let had = known.map_or(0, |head| cfg.rules_of(head).len());
            let has = had.checked_add_signed(gain)?;
            if self.twinned.contains(&head) && has < 2 {
                return None;
            }
            kinds.insert(head, if has == 0 { SymbolKind::Undefined } else { SymbolKind::Nonterminal });
            if (had == 0) != (has == 0) {
                if self.is_named_loosely(name, scope) {
                    return None;
                }
                parts.extend(known.into_iter().flat_map(|head| lowered.parts_with(head)));
            }
        }
        for declared in before {
            parts.insert(scope.order(declared)?, None);
        }
        for part in new.parts {
            parts.insert(scope.order(scope.grammar.declared(part.declaration?)?)?, Some(part));
        }
        for entry in parts.values_mut().flatten().flat_map(|part| &mut part.entries) {
            if let cfg::Entry::Symbol(symbol, _) = entry {
                let known = || cfg.kind(cfg.symbol_id(symbol.key)?);
                symbol.kind = kinds.get(&symbol.key).copied().or_else(known).unwrap_or(symbol.kind);
            }
        }
        Some(parts)
    }

    fn lower(&self, declarations: &[&Declared], lowering: &mut Lowering<'_>) -> Option<Functions> {
        let mut functions = Functions::default();
        if declarations.is_empty() {
            return Some(functions);
        }
        let mut items = Vec::new();
        for declared in declarations {
            let function = function_of(declared, lowering.scope)?;
            if self.fixed.contains_key(&function.result.context_free()) {
                return None;
            }
            items.push((Item::Function(Section::ContextFree, function), Some(declared.id)));
        }
        let definition = Definition { dialect: Dialect::Second, items, is_rewritten: false };
        let kernel = Arc::new(Kernel::new(&definition, Grain::Tokens));
        let own =
            Translation::of(kernel.clone(), None, Grain::Tokens, lowering, &mut functions.parts).ok()?;
        own.separate(&mut functions.parts, lowering.catalog);
        functions.parts.retain(|part| part.declaration.is_some());
        for (rule, key) in kernel.rules.iter().zip(&own.rules) {
            if key.is_some() && self.absent.iter().any(|absent| absent.is(&rule.function)) {
                return None;
            }
            if !rule.declared.is_empty() {
                functions.rules.insert((*key)?, own.symbols[rule.head.index()].clone()?);
            }
        }
        for sort in kernel.sorts() {
            if let (Some(key), Some(kind)) = (own.key(sort), self.fixed.get(kernel.symbol(sort))) {
                functions.kinds.insert(key, (*kind)?);
            }
        }
        Some(functions)
    }

    /// Whether a declaration means something else once a sort has functions: a word of a `->` rule is a literal
    /// until then.
    fn is_named_loosely(&self, name: &Text, scope: &Scope<'_>) -> bool {
        self.start.as_ref() == Some(name)
            || scope.having(Role::Mentions, name).any(|other| other.declaration.foreign::<Entry>().is_none())
    }
}

/// What a declaration says, if that is an exported context-free function of a sort, and nothing else is special
/// about it.
fn function_of(declared: &Declared, scope: &Scope<'_>) -> Option<Function> {
    let item = match (&*declared.declaration, declared.declaration.foreign::<Entry>()) {
        (_, Some(entry)) if !entry.is_hidden => entry.item.clone(),
        (rule @ Declaration::Rule(..), _) => native::items(rule, scope).ok()?.pop()?,
        _ => return None,
    };
    let Item::Function(Section::ContextFree, function) = item else { return None };
    let is_ordinary = matches!(function.result, Symbol::Sort(..))
        && !function.has("reject")
        && function.body.iter().all(is_ordinary);
    is_ordinary.then_some(function)
}

fn is_ordinary(symbol: &Symbol) -> bool {
    use Symbol::{ContextFree, Function, Layout, Lexical, Variable};
    !matches!(symbol, Layout | ContextFree(_) | Lexical(_) | Variable(_) | Function(..))
        && symbol.parts().into_iter().all(is_ordinary)
}
