//! Lowers the context-free functions and priorities that an edit is about, without the rest of their module.
//!
//! SDF's passes look at a whole module: a function can turn a token into a nonterminal, or keep layout from being
//! skipped. Most do neither, and lower as they would in a module of their own. A [`Basis`] keeps enough of the last
//! whole lowering to be sure of that, and gives up where it is not.

use rustc_hash::{FxHashMap, FxHashSet};

use super::plan::is_lexical;
use super::{
    Definition, Dialect, Entry, Function, Grain, Item, Kernel, Ranked, Section, Symbol, Translation, native,
};
use crate::cfg::{self, LAST_SLOT, Lowered, Lowering, Part, Replacements, RuleKey, SymbolKey, SymbolKind};
use crate::grammar::{Change, Declaration, DeclarationId, Declared, Role, Scope, Text};

#[derive(Clone, Debug)]
pub struct Basis {
    /// The name of the module's start symbol.
    start: Option<Text>,
    /// The symbols whose functions only a whole lowering can change. Each has its kind, unless the same holds for its
    /// uses.
    fixed: FxHashMap<Symbol, Option<SymbolKind>>,
    /// The sorts that need so many rules. With fewer they would be tokens, or lose their reject rules.
    least_rules: FxHashMap<SymbolKey, usize>,
    /// The functions that a priority names, and the module lacks.
    absent: Vec<Function>,
}

/// The bans that some priorities give, for the next module that sees the same ones. They hold during one edit.
pub type KnownBans = FxHashMap<Vec<DeclarationId>, cfg::Entry>;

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
        let (mut fixed, mut least_rules) = (FxHashMap::default(), FxHashMap::default());
        for sort in kernel.sorts() {
            // What a context-free function would say to mean it. A lexical symbol is meant by its twin.
            let symbol = match kernel.symbol(sort) {
                own @ Symbol::ContextFree(_) if is_planned[sort.index()] => own.clone(),
                Symbol::ContextFree(_) if kernel.is_guarded(sort) => {
                    least_rules.entry(self.key(sort)?).or_insert(1);
                    continue;
                }
                Symbol::ContextFree(_) => continue,
                _ if kernel.rules(sort).next().is_none() => continue,
                Symbol::Lexical(inner) => inner.context_free(),
                other => other.clone(),
            };
            let own = kernel.find(&symbol);
            let kind = match own.and_then(|own| Some((own, self.symbols[own.index()].as_ref()?))) {
                // On its own, a function would give a list the usual rules.
                _ if matches!(symbol, Symbol::ContextFree(_)) && !symbol.is_context_free_sort() => None,
                Some((own, known)) if self.plan.terminals[own.index()].is_some() => Some(known.kind),
                Some((own, known)) if roots.contains(&own) && is_planned[own.index()] => Some(known.kind),
                // One of its rules leads to the lexical twin.
                Some((own, known)) if roots.contains(&own) && !is_lexical(kernel, own) => {
                    least_rules.insert(known.key, 2);
                    continue;
                }
                _ => None,
            };
            fixed.insert(symbol, kind);
        }
        let start = scope.grammar.start(scope.module).cloned();
        Some(Basis { start, fixed, least_rules, absent: kernel.absent.clone() })
    }
}

impl Basis {
    /// What some changes make of the module's parts. It gives `None` if only a whole lowering can tell.
    pub fn replacements(
        &self,
        changes: &[&Change],
        lowered: &Lowered,
        lowering: &mut Lowering<'_>,
        known: &mut KnownBans,
    ) -> Option<Replacements> {
        let scope = lowering.scope;
        if scope.grammar.start(scope.module) != self.start.as_ref() {
            return None;
        }
        let (priorities, functions): (Vec<&Change>, Vec<&Change>) = changes.iter().partition(|change| {
            change.before.iter().chain(&change.after).all(|own| priority_of(own).is_some())
        });
        let mut parts = self.functions(&functions, lowered, lowering)?;
        if !priorities.is_empty() {
            // One that has gone may have had a say in the plan.
            for gone in priorities.iter().filter_map(|change| priority_of(change.before.as_ref()?)) {
                self.ranked_functions(gone)?;
            }
            let last = parts.entry(LAST_SLOT).or_insert_with(|| lowered.part(LAST_SLOT).cloned());
            *last.as_mut()?.entries.last_mut()? = self.bans(lowering, known)?;
        }
        Some(parts)
    }

    /// The bans among the module's context-free functions, as if it had all that its priorities name.
    fn bans(&self, lowering: &mut Lowering<'_>, known: &mut KnownBans) -> Option<cfg::Entry> {
        let (scope, mut ids, mut items) = (lowering.scope, Vec::new(), Vec::new());
        let directives = scope.visible.iter().flat_map(|module| module.directives());
        for declared in directives {
            let Some(priority) = priority_of(declared) else { continue };
            ids.push(declared.id);
            for function in self.ranked_functions(priority)? {
                items.push((Item::Function(Section::ContextFree, function), None));
            }
            items.push((priority.item.clone(), None));
        }
        if !known.contains_key(&ids) {
            let (_, mut parts) = lower_alone(items, lowering)?;
            known.insert(ids.clone(), parts.pop()?.entries.pop()?);
        }
        Some(known[&ids].clone())
    }

    /// Those that a priority names, if the plan depends on none of them.
    fn ranked_functions(&self, priority: &Entry) -> Option<Vec<Function>> {
        let (Item::Priority(Section::ContextFree, groups), false) = (&priority.item, priority.is_hidden)
        else {
            return None;
        };
        let mut functions = Vec::new();
        for member in groups.iter().flat_map(|group| &group.members) {
            let Ranked::Function(Function { body, result, .. }) = member else { return None };
            let function = Function::new(body.clone(), result.clone());
            if !self.is_free(&function) {
                return None;
            }
            functions.push(function);
        }
        Some(functions)
    }

    /// Whether a context-free function says no more than that a sort has a rule.
    fn is_free(&self, function: &Function) -> bool {
        matches!(function.result, Symbol::Sort(..))
            && !self.fixed.contains_key(&function.result.context_free())
            && !function.has("reject")
            && function.body.iter().all(is_ordinary)
    }

    /// The parts of the functions that have changed, and of those that use a sort which has become another kind.
    fn functions(
        &self,
        changes: &[&Change],
        lowered: &Lowered,
        lowering: &mut Lowering<'_>,
    ) -> Option<Replacements> {
        let (cfg, scope) = (&lowered.cfg, lowering.scope);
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
            if self.least_rules.get(&head).is_some_and(|&least| has < least) {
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
        if declarations.is_empty() {
            return Some(Functions::default());
        }
        let mut items = Vec::new();
        for declared in declarations {
            let function = function_of(declared, lowering.scope).filter(|function| self.is_free(function))?;
            items.push((Item::Function(Section::ContextFree, function), Some(declared.id)));
        }
        let (own, mut parts) = lower_alone(items, lowering)?;
        own.separate(&mut parts, lowering.catalog);
        parts.retain(|part| part.declaration.is_some());
        let (kernel, mut functions) = (&own.kernel, Functions { parts, ..Functions::default() });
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

/// The parts of a module that has just some items.
fn lower_alone(
    items: Vec<(Item, Option<DeclarationId>)>,
    lowering: &mut Lowering<'_>,
) -> Option<(Translation, Vec<Part>)> {
    let definition = Definition { dialect: Dialect::Second, items, is_rewritten: false };
    let (kernel, mut parts) = (Kernel::new(&definition, Grain::Tokens), Vec::new());
    let translation = Translation::of(kernel.into(), None, Grain::Tokens, lowering, &mut parts).ok()?;
    translation.skips_layout().then_some((translation, parts))
}

/// Lexical priorities have nothing to do with context-free functions.
fn priority_of(declared: &Declared) -> Option<&Entry> {
    let entry = declared.declaration.foreign::<Entry>()?;
    matches!(entry.item, Item::Priority(section, _) if section != Section::Lexical).then_some(entry)
}

/// What a declaration says, if that is an exported context-free function.
fn function_of(declared: &Declared, scope: &Scope<'_>) -> Option<Function> {
    let item = match (&*declared.declaration, declared.declaration.foreign::<Entry>()) {
        (_, Some(entry)) if !entry.is_hidden => entry.item.clone(),
        (rule @ Declaration::Rule(..), _) => native::items(rule, scope).ok()?.pop()?,
        _ => return None,
    };
    if let Item::Function(Section::ContextFree, function) = item { Some(function) } else { None }
}

fn is_ordinary(symbol: &Symbol) -> bool {
    use Symbol::{ContextFree, Function, Layout, Lexical, Variable};
    !matches!(symbol, Layout | ContextFree(_) | Lexical(_) | Variable(_) | Function(..))
        && symbol.parts().into_iter().all(is_ordinary)
}
