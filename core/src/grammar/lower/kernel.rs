//! Lowers SDF's kernel to a [`Syntax`], as a [`Plan`] says.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Lowering, Variant};
use crate::grammar::catalog::Anonymous;
use crate::grammar::priorities::Priorities;
use crate::grammar::sdf::table::Table;
use crate::grammar::sdf::{
    Class, Definition, Dialect, Function, Grain, Kernel, Plan, Section, Sort, Symbol, Terminal,
};
use crate::grammar::{
    Attributes, Catalog, Form, Matcher, Production, RuleId, Scanning, Scope, SymbolId, SymbolKey, SymbolKind,
    Syntax, Text, TokenRule, Yield,
};
use crate::source::Result;

/// What a syntax was made from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Origin {
    Definition(Arc<Definition>),
    Table(Arc<Table>),
}

/// What SDF's trees and tables need to know about a syntax.
#[derive(Debug)]
pub struct Provenance {
    pub origin: Origin,
    pub dialect: Dialect,
    /// By symbol and by rule: what it is in the kernel.
    pub symbols: Vec<Symbol>,
    pub functions: Vec<Option<Function>>,
    /// For a symbol that a text can be: the symbol that also takes the layout around it.
    pub entries: FxHashMap<SymbolId, SymbolId>,
    /// For a table: the rule for each of the kernel's, and the terminal of each column.
    pub rules: Vec<Option<RuleId>>,
    pub alphabet: Vec<SymbolId>,
    /// See [`Plan::trailing`].
    pub trailing: Vec<SymbolId>,
}

impl Provenance {
    pub fn table(&self) -> Option<&Table> {
        if let Origin::Table(table) = &self.origin { Some(table) } else { None }
    }
}

struct Translation<'a, 'b> {
    lowering: Lowering<'a>,
    kernel: &'b Kernel,
    plan: Plan,
    grain: Grain,
    keys: Vec<Option<SymbolKey>>,
    symbols: FxHashMap<SymbolKey, Symbol>,
    functions: FxHashMap<RuleId, Function>,
}

pub fn lower_sdf(
    origin: Origin,
    Variant { grain, has_holes }: Variant,
    scope: &Scope<'_>,
    catalog: &mut Catalog,
) -> Result<Syntax> {
    let (built, table);
    let (kernel, grain) = match &origin {
        Origin::Definition(definition) => {
            (built, table) = (Kernel::new(definition, grain), None);
            (&built, grain)
        }
        Origin::Table(read) => {
            table = Some(read.clone());
            (&read.kernel, Grain::Characters)
        }
    };
    let mut plan = Plan::new(kernel, grain)?;
    if table.is_some() {
        plan.roots.clone_from(&kernel.starts);
    }
    let lowering = Lowering::new(scope, catalog, Default::default());
    let mut translation = Translation {
        lowering,
        kernel,
        plan,
        grain,
        keys: vec![None; kernel.symbols.len()],
        symbols: FxHashMap::default(),
        functions: FxHashMap::default(),
    };
    let rules: Vec<Option<RuleId>> = (0..kernel.rules.len()).map(|rule| translation.rule(rule)).collect();
    let (start, entries) = translation.entries();
    let alphabet = translation.lexicon(table.as_deref());

    if has_holes {
        translation.lowering.add_holes();
    }
    let Translation { lowering, plan, keys, mut symbols, mut functions, .. } = translation;
    let mut syntax = lowering.finish(start, &[]);
    let id = |key: SymbolKey| syntax.symbol_id(key).unwrap_or(SymbolId::END);
    let provenance = Provenance {
        dialect: kernel.dialect,
        symbols: syntax
            .symbols
            .iter()
            .map(|symbol| symbols.remove(&symbol.key).unwrap_or_else(Symbol::start))
            .collect(),
        functions: syntax.rule_ids().map(|rule| functions.remove(&rule)).collect(),
        entries: entries.into_iter().map(|(root, entry)| (id(root), id(entry))).collect(),
        alphabet: alphabet.into_iter().map(id).collect(),
        trailing: plan.trailing.iter().filter_map(|sort| keys[sort.index()].map(id)).collect(),
        rules,
        origin: origin.clone(),
    };
    // Priorities in gramlab's own notation name rules as it spells them.
    let rule_of = |rule: &Production| {
        let function = Section::ContextFree.kernel(&Function::of(rule, &Attributes::default(), scope));
        provenance.rules[kernel.position(&function)?]
    };
    let declared: Vec<_> =
        scope.rules().map(|(rule, _)| (rule, rule_of(rule).unwrap_or(RuleId(u32::MAX)))).collect();
    let known: Vec<_> = declared.iter().copied().filter(|(_, rule)| rule.0 != u32::MAX).collect();
    let mut priorities = Priorities::new(scope, &syntax, &known, &[])?;
    for &(parent, place, child) in &kernel.bans {
        if let Some((parent, child)) = provenance.rules[parent].zip(provenance.rules[child]) {
            priorities.ban_child(&syntax, parent, if plan.has_gaps { place } else { place / 2 }, child);
        }
    }
    if table.is_some() {
        let first = syntax.symbols.len();
        (first..).zip(&mut syntax.rules).for_each(|(column, rule)| rule.column = SymbolId::new(column));
        syntax.lexicon.rules.iter_mut().for_each(|rule| {
            rule.is_inner = rule.terminal().is_none_or(|terminal| !provenance.alphabet.contains(&terminal))
        });
    }
    (syntax.priorities, syntax.declared) = (priorities, declared.into_iter().map(|(_, rule)| rule).collect());
    syntax.provenance = Some(provenance.into());
    Ok(syntax)
}

impl Translation<'_, '_> {
    fn key(&mut self, sort: Sort) -> SymbolKey {
        if let Some(key) = self.keys[sort.index()] {
            return key;
        }
        let (kernel, symbol) = (self.kernel, self.kernel.symbol(sort));
        let name: Text = match symbol {
            Symbol::Literal(text) | Symbol::Caseless(text) => text.clone(),
            Symbol::ContextFree(inner) => inner.to_string().into(),
            Symbol::Sort(..) if kernel.find(&symbol.context_free()).is_some() => format!("<{symbol}>").into(),
            Symbol::Variable(inner) => format!("{}-variable", inner.bare()).into(),
            other => other.to_string().into(),
        };
        let key = match symbol {
            Symbol::ContextFree(inner) if matches!(**inner, Symbol::Sort(..)) => {
                self.lowering.catalog.named(&name)
            }
            other => self.lowering.catalog.anonymous(Anonymous::Sdf(other.clone())),
        };
        let is_flat = || {
            kernel.rules(sort).all(|rule| rule.body.iter().skip(1).all(|&part| part != sort))
                && kernel.rules(sort).count() == 2
        };
        let kind = match symbol.bare() {
            _ if self.plan.terminals[sort.index()].is_some() => {
                if symbol.is_literal() {
                    SymbolKind::Literal
                } else {
                    SymbolKind::Token
                }
            }
            _ if kernel.rules(sort).all(|rule| rule.is_reject) => SymbolKind::Undefined,
            Symbol::Sort(..) => SymbolKind::Nonterminal,
            Symbol::List { .. } if self.grain != Grain::Characters && is_flat() => SymbolKind::List,
            Symbol::Optional(_) => SymbolKind::Optional,
            _ => SymbolKind::Group,
        };
        self.lowering.mention(key, |_| (name, kind));
        self.symbols.insert(key, symbol.clone());
        *self.keys[sort.index()].insert(key)
    }

    fn rule(&mut self, number: usize) -> Option<RuleId> {
        let rule = &self.kernel.rules[number];
        if !self.plan.is_nonterminal(rule.head) || self.kernel.rules(rule.head).all(|rule| rule.is_reject) {
            return None;
        }
        let mut head = self.key(rule.head);
        if rule.is_reject {
            head = self.lowering.rejected(head, &rule.function.result.bare().to_string());
        }
        let parts = rule.body.iter().step_by(if self.plan.has_gaps { 1 } else { 2 });
        let sequence: Vec<SymbolKey> = [head].into_iter().chain(parts.map(|&part| self.key(part))).collect();
        let id = self.add(&sequence, rule.function.clone());
        self.lowering.rules[id.index()].attributes = Attributes {
            label: rule.function.constructor().map(Into::into),
            preference: rule.function.preference(),
            bracket: rule.function.has("bracket"),
            ..Attributes::default()
        };
        Some(id)
    }

    fn add(&mut self, sequence: &[SymbolKey], function: Function) -> RuleId {
        let rule = self.lowering.rule(sequence, Form::Ebnf);
        self.functions.insert(rule, function);
        rule
    }

    /// The start symbol, and the entry of each root.
    fn entries(&mut self) -> (Option<SymbolKey>, Vec<(SymbolKey, SymbolKey)>) {
        let starts = &self.kernel.starts;
        let start = (!starts.is_empty()).then(|| self.entry(starts));
        (
            start,
            self.plan.roots.clone().into_iter().map(|root| (self.key(root), self.entry(&[root]))).collect(),
        )
    }

    fn entry(&mut self, roots: &[Sort]) -> SymbolKey {
        let (kernel, keys) = (self.kernel, roots.iter().map(|&root| self.key(root)).collect::<Vec<_>>());
        let name: Text = match (roots, &keys[..]) {
            (_, [only]) if !self.plan.has_gaps => return *only,
            ([only], _) => kernel.symbol(*only).bare().to_string().into(),
            _ => "<START>".into(),
        };
        let head = self.lowering.define(Anonymous::Entry(keys), SymbolKind::Group, &|| name.clone());
        for &root in roots {
            let is_spaced = matches!(kernel.symbol(root), Symbol::ContextFree(_));
            let gap = kernel.find(&Symbol::gap()).filter(|_| is_spaced && self.plan.has_gaps);
            let body = || [gap, Some(root), gap].into_iter().flatten();
            let sequence: Vec<SymbolKey> =
                [head].into_iter().chain(body().map(|part| self.key(part))).collect();
            self.add(
                &sequence,
                Function::new(body().map(|part| kernel.symbol(part).clone()).collect(), Symbol::start()),
            );
        }
        head
    }

    /// Returns the terminals of a table's alphabet.
    fn lexicon(&mut self, table: Option<&Table>) -> Vec<SymbolKey> {
        let rule = |Terminal { matcher, recogniser }: Terminal, result| TokenRule {
            recogniser,
            ..TokenRule::new(matcher, result)
        };
        for sort in self.kernel.sorts() {
            let Some(key) = self.keys[sort.index()] else { continue };
            let tokens = &mut self.lowering.tokens;
            match self.plan.terminals[sort.index()].clone() {
                Some(terminal) => tokens.rules.push(rule(terminal, Yield::Token(key))),
                None => {
                    let pattern = |next: &Vec<Class>| {
                        Matcher::Pattern(next.iter().map(Class::regex).collect::<String>().into())
                    };
                    tokens.restrictions.extend(
                        self.kernel.restrictions[sort.index()].iter().map(|next| (key, pattern(next))),
                    );
                }
            }
        }
        let mut alphabet = Vec::new();
        for class in table.iter().flat_map(|table| &table.alphabet) {
            let key = self
                .lowering
                .define(Anonymous::Column(class.clone()), SymbolKind::Token, &|| class.to_string().into());
            self.lowering.tokens.add(Matcher::Pattern(class.regex().into()), key);
            alphabet.push(key);
        }
        let tokens = &mut self.lowering.tokens;
        tokens.rules.extend(self.plan.layout.clone().map(|layout| rule(layout, Yield::Skip)));
        (tokens.keeps_white_space, tokens.after_layout) = (true, self.plan.after_layout.clone());
        tokens.scanning = match self.kernel.dialect {
            _ if table.is_some() => Scanning::Longest,
            Dialect::First => Scanning::Tied,
            Dialect::Second => Scanning::None,
        };
        alphabet
    }
}
