//! Lowers a module and its imports to a [`Syntax`].
//!
//! Groups, options and lists become helper symbols whose rules add no ambiguity of their own. A
//! literal shares its key with the word of the same text unless the module uses that as a name;
//! so when a word gets its first rule, the items that mention it stay the same items.

mod affixes;
mod holes;
mod kernel;
mod tokens;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::catalog::Anonymous;
use super::eag::{Names, Program};
use super::priorities::Priorities;
use super::scope::Meaning;
use super::sdf::{Definition, Grain};
use super::syntax::{Precedence, Rule, Symbol};
use super::{
    Attributes, Catalog, Declaration, Element, Form, Grammar, Matcher, Module, Production, RuleId, RuleKey,
    Scope, SymbolId, SymbolKey, SymbolKind, Syntax, Text,
};
use crate::source::{Error, Result};
use crate::support::Lists;
pub use holes::{UNTYPED_HOLE, hole, is_hole};
pub use kernel::Provenance;
use kernel::{Origin, lower_sdf};
use tokens::Tokens;

/// A form of a module's grammar.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Variant {
    /// It only matters in SDF.
    pub grain: Grain,
    pub has_holes: bool,
}

impl Variant {
    /// The module as the shared table has it.
    pub const PLAIN: Self = Self { grain: Grain::Tokens, has_holes: false };
    pub const HOLES: Self = Self { has_holes: true, ..Self::PLAIN };
}

pub fn lower(grammar: &Grammar, module: &Module, catalog: &mut Catalog) -> Result<Syntax> {
    lower_variant(grammar, module, Variant::PLAIN, catalog)
}

pub fn lower_variant(
    grammar: &Grammar,
    module: &Module,
    variant: Variant,
    catalog: &mut Catalog,
) -> Result<Syntax> {
    let scope = Scope::new(grammar, module);
    if scope.has_table {
        let [only] = &module.declarations[..] else { return Err(read_only(&scope)) };
        let Declaration::Table(table) = &**only else { return Err(read_only(&scope)) };
        return lower_sdf(Origin::Table(table.clone()), Variant::PLAIN, &scope, catalog);
    }
    if scope.has_affixes && scope.dialect.is_some() {
        return Err(Error::new(format!("{} cannot see both SDF and an affix grammar", module.name)));
    }
    if let Some(definition) = Definition::of(grammar, &scope)? {
        return lower_sdf(Origin::Definition(definition.into()), variant, &scope, catalog);
    }
    let mut lowering = Lowering::new(&scope, catalog, FxHashSet::default());
    scope.declarations().for_each(|declaration| lowering.declaration(declaration));
    // A literal must not share the key of an undefined name, and only the first pass finds those.
    let undefined = std::mem::take(&mut lowering.undefined);
    if !undefined.is_empty() {
        lowering = Lowering::new(&scope, catalog, undefined);
        scope.declarations().for_each(|declaration| lowering.declaration(declaration));
    }
    let names = scope.has_affixes.then(|| Names::new(&scope));
    let underlying = names.as_ref().map(|names| lowering.hyper_rules(names, grammar.start(module)));
    let start = grammar.start(module).map(|name| lowering.name(name));
    if variant.has_holes {
        lowering.add_holes();
    }
    let precedences = lowering.precedences();
    let declared = std::mem::take(&mut lowering.declared);
    let associativities: Vec<_> = lowering.rules.iter().map(|rule| rule.attributes.associativity).collect();
    let mut syntax = lowering.finish(start, &precedences);
    syntax.priorities = Priorities::new(&scope, &syntax, &declared, &associativities)?;
    syntax.declared = declared.into_iter().map(|(_, rule)| rule).collect();
    syntax.affixes =
        names.zip(underlying).map(|(names, underlying)| Program::new(&names, &underlying, &syntax).into());
    if syntax.affixes.is_some() && syntax.is_transformative {
        return Err(Error::new(format!(
            "{} cannot have both affixes and rules that change the grammar",
            module.name
        )));
    }
    Ok(syntax)
}

fn read_only(scope: &Scope<'_>) -> Error {
    let is_table = |module: &&&Module| {
        module.declarations().any(|declaration| matches!(declaration, Declaration::Table(_)))
    };
    let name = scope.visible.iter().find(is_table).map_or("", |module| &module.name);
    Error::new(format!("{name} is a finished table, so it cannot be changed or imported"))
        .hint("load the grammar that it was made from, or go on in another module with `module NAME`")
}

struct Lowering<'a> {
    scope: &'a Scope<'a>,
    catalog: &'a mut Catalog,
    /// Names that `::=` rules use and nothing defines. They must not match their own text.
    undefined: FxHashSet<Text>,
    /// The names met so far, by the address of their text, which most mentions of one name share.
    keys: FxHashMap<*const u8, SymbolKey>,
    /// In order of first mention.
    symbols: Vec<Symbol>,
    seen: Vec<bool>,
    rules: Vec<Draft>,
    rule_ids: Vec<Option<RuleId>>,
    /// Each rule's head and body, one rule after another.
    sequences: Vec<SymbolKey>,
    declared: Vec<(&'a Production, RuleId)>,
    tokens: Tokens,
}

struct Draft {
    key: RuleKey,
    sequence: std::ops::Range<usize>,
    form: Form,
    attributes: Attributes,
}

impl<'a> Lowering<'a> {
    fn new(scope: &'a Scope<'a>, catalog: &'a mut Catalog, undefined: FxHashSet<Text>) -> Self {
        let end =
            Symbol { key: SymbolKey(u32::MAX), name: "$".into(), kind: SymbolKind::End, precedence: None };
        let count = scope.visible.iter().map(|module| module.declarations.len()).sum();
        Self {
            scope,
            catalog,
            undefined,
            keys: FxHashMap::with_capacity_and_hasher(count / 2, FxBuildHasher),
            symbols: vec![end],
            seen: Vec::new(),
            rules: Vec::with_capacity(count),
            rule_ids: Vec::new(),
            sequences: Vec::with_capacity(4 * count),
            declared: Vec::with_capacity(count),
            tokens: Tokens::default(),
        }
    }

    fn declaration(&mut self, declaration: &'a Declaration) {
        match declaration {
            Declaration::Rule(production, attributes) => {
                let mut sequence = smallvec::SmallVec::<[SymbolKey; 16]>::new();
                sequence.push(self.head(&production.head, attributes.reject));
                sequence.extend(production.body.iter().map(|element| self.element(element)));
                let rule = self.rule(&sequence, production.form);
                if *attributes != Attributes::default() {
                    self.rules[rule.index()].attributes.merge(attributes);
                }
                self.declared.push((production, rule));
            }
            other => self.lexical(other),
        }
    }

    /// Notes a symbol, and says whether this is its first mention.
    fn mention(&mut self, key: SymbolKey, describe: impl FnOnce(&Scope<'_>) -> (Text, SymbolKind)) -> bool {
        if self.seen.len() <= key.index() {
            self.seen.resize(self.catalog.symbol_count(), false);
        }
        let is_new = !std::mem::replace(&mut self.seen[key.index()], true);
        if is_new {
            let (name, kind) = describe(self.scope);
            self.symbols.push(Symbol { key, name, kind, precedence: None });
        }
        is_new
    }

    fn name(&mut self, name: &Text) -> SymbolKey {
        if let Some(&key) = self.keys.get(&name.as_ptr()) {
            return key;
        }
        let key = self.catalog.named(name);
        self.keys.insert(name.as_ptr(), key);
        self.undefined.extend((!self.scope.defines(name)).then(|| name.clone()));
        self.mention(key, |scope| match () {
            () if scope.heads.contains(&**name) => (name.clone(), SymbolKind::Nonterminal),
            () if scope.tokens.contains(&**name) => (name.clone(), SymbolKind::Token),
            () => (name.clone(), SymbolKind::Undefined),
        });
        key
    }

    fn literal_key(&mut self, text: &Text) -> SymbolKey {
        if self.scope.defines(text) || self.undefined.contains(&**text) {
            self.catalog.anonymous(Anonymous::Match(Matcher::Literal(text.clone())))
        } else {
            self.catalog.named(text)
        }
    }

    fn element(&mut self, element: &Element) -> SymbolKey {
        match self.scope.meaning(element) {
            Some(Meaning::Name(name)) => self.name(name),
            Some(Meaning::Literal(text) | Meaning::Undefined(text)) => {
                let key = self.literal_key(text);
                if self.mention(key, |_| (text.clone(), SymbolKind::Literal))
                    && !self.scope.scanned.contains(&**text)
                {
                    self.tokens.add(Matcher::Literal(text.clone()), key);
                }
                key
            }
            None => self.anonymous(element),
        }
    }

    fn anonymous(&mut self, element: &Element) -> SymbolKey {
        let (identity, kind) = match element {
            Element::Match(matcher @ Matcher::Pattern(_)) => {
                (Anonymous::Match(matcher.clone()), SymbolKind::Token)
            }
            Element::Match(Matcher::Caseless(text)) => {
                (Anonymous::Match(Matcher::Caseless(text.to_lowercase().into())), SymbolKind::Literal)
            }
            Element::Group(choices) => {
                let mut lower =
                    |choice: &Vec<Element>| choice.iter().map(|part| self.element(part)).collect();
                (Anonymous::Group(choices.iter().map(&mut lower).collect()), SymbolKind::Group)
            }
            Element::Optional(item) => (Anonymous::Optional(self.element(item)), SymbolKind::Optional),
            Element::List { item, separator, may_be_empty } => {
                let item = self.element(item);
                let separator = separator.as_ref().map(|separator| self.element(separator));
                (Anonymous::List { item, separator, may_be_empty: *may_be_empty }, SymbolKind::List)
            }
            Element::Name(_) | Element::Word(_) | Element::Match(Matcher::Literal(_)) => {
                unreachable!("the scope gives these a meaning")
            }
        };
        let name = || match element {
            Element::Match(Matcher::Caseless(text)) => text.clone(),
            _ => element.to_string().into(),
        };
        self.define(identity, kind, &name)
    }

    /// The key of an anonymous symbol, whose rules or matcher are added at its first mention.
    fn define(&mut self, identity: Anonymous, kind: SymbolKind, name: &dyn Fn() -> Text) -> SymbolKey {
        let key = self.catalog.anonymous(identity.clone());
        if !self.mention(key, |_| (name(), kind)) {
            return key;
        }
        let bodies = match identity {
            Anonymous::Match(matcher) => {
                self.tokens.add(matcher, key);
                Vec::new()
            }
            Anonymous::Rejected(_)
            | Anonymous::Scanned(_)
            | Anonymous::Hole(_)
            | Anonymous::Sdf(_)
            | Anonymous::Entry(_)
            | Anonymous::Column(_) => Vec::new(),
            Anonymous::Group(choices) => choices,
            Anonymous::Optional(item) => vec![vec![], vec![item]],
            Anonymous::List { item, separator, may_be_empty: false } => {
                vec![vec![item], [key].into_iter().chain(separator).chain([item]).collect()]
            }
            // `X* → ε | X+` makes the parser decide later than `X* → ε | X* X` would.
            Anonymous::List { item, separator, may_be_empty: true } => {
                let filled = Anonymous::List { item, separator, may_be_empty: false };
                let name = || format!("{}+", name().strip_suffix('*').unwrap_or_default()).into();
                vec![vec![], vec![self.define(filled, kind, &name)]]
            }
        };
        for body in bodies {
            self.rule(&[&[key], &body[..]].concat(), Form::Ebnf);
        }
        key
    }

    fn rule(&mut self, sequence: &[SymbolKey], form: Form) -> RuleId {
        let key = self.catalog.rule(sequence);
        if self.rule_ids.len() <= key.index() {
            self.rule_ids.resize(self.catalog.rule_count(), None);
        }
        *self.rule_ids[key.index()].get_or_insert_with(|| {
            let start = self.sequences.len();
            self.sequences.extend_from_slice(sequence);
            let sequence = start..self.sequences.len();
            self.rules.push(Draft { key, sequence, form, attributes: Attributes::default() });
            RuleId::new(self.rules.len() - 1)
        })
    }

    /// The key that a precedence or a restriction is filed under. Naming a token there does not make it one.
    fn key_without_mention(&mut self, token: &Element) -> Option<SymbolKey> {
        Some(match self.scope.meaning(token)? {
            Meaning::Name(name) => self.catalog.named(name),
            Meaning::Literal(text) | Meaning::Undefined(text) => self.literal_key(text),
        })
    }

    /// The precedence of each symbol key that has one.
    fn precedences(&mut self) -> Vec<(SymbolKey, Precedence)> {
        let mut precedences = Vec::new();
        let mut level = 0;
        for declaration in self.scope.declarations() {
            if let Declaration::Precedence(associativity, tokens) = declaration {
                level += 1;
                let precedence = Precedence { level, associativity: *associativity };
                precedences.extend(
                    tokens.iter().filter_map(|token| Some((self.key_without_mention(token)?, precedence))),
                );
            }
        }
        precedences
    }

    fn finish(mut self, start: Option<SymbolKey>, precedences: &[(SymbolKey, Precedence)]) -> Syntax {
        let (mut symbols, nonterminals): (Vec<_>, Vec<_>) =
            std::mem::take(&mut self.symbols).into_iter().partition(|symbol| symbol.kind.is_terminal());
        let terminal_count = symbols.len();
        symbols.extend(nonterminals);
        let mut symbol_ids = vec![None; self.catalog.symbol_count()];
        let mut precedence_of = vec![None; self.catalog.symbol_count()];
        for &(key, precedence) in precedences {
            precedence_of[key.index()] = Some(precedence);
        }
        for (at, symbol) in symbols.iter_mut().enumerate().skip(1) {
            symbol_ids[symbol.key.index()] = Some(SymbolId::new(at));
            symbol.precedence = precedence_of[symbol.key.index()];
        }
        let id = |key: SymbolKey| symbol_ids[key.index()].expect("each symbol of a rule was mentioned");
        let bodies: Vec<SymbolId> = self.sequences.iter().map(|&key| id(key)).collect();
        let mut rules = Vec::with_capacity(self.rules.len());
        for Draft { key, sequence, form, attributes } in std::mem::take(&mut self.rules) {
            let body = sequence.start + 1..sequence.end;
            let precedence = match &attributes.precedence {
                Some(token) => {
                    self.key_without_mention(token).and_then(|key| *precedence_of.get(key.index())?)
                }
                None => (bodies[body.clone()].iter().rfind(|symbol| symbol.index() < terminal_count))
                    .and_then(|last| symbols[last.index()].precedence),
            };
            let Attributes { label, preference, bracket, at_end, extras, .. } = attributes;
            let (head, body) = (bodies[sequence.start], body.start as u32..body.end as u32);
            rules.push(Rule {
                key,
                head,
                column: head,
                form,
                label,
                preference,
                bracket,
                at_end,
                precedence,
                extras,
                body,
            });
        }
        let lexicon = self.tokens.finish(|key| *symbol_ids.get(key.index())?);
        let mut syntax = Syntax {
            module: self.scope.module.name.clone(),
            start: start.map(id),
            symbols,
            terminal_count,
            is_transformative: rules
                .iter()
                .any(|rule| rule.extras.as_ref().is_some_and(|extras| extras.is_transformative())),
            affixes: None,
            keywords: Default::default(),
            rules,
            lexicon,
            priorities: Priorities::default(),
            declared: Vec::new(),
            provenance: None,
            bodies,
            rules_by_head: Lists::group(0, &[]),
            symbol_ids,
            rule_ids: self.rule_ids,
        };
        syntax.rules_by_head = syntax.group_rules();
        tokens::find_inner_terminals(&mut syntax);
        syntax
    }
}
