//! Keeps one module's plain grammar up to date with the declarations that it sees.
//!
//! Declarations are lowered one by one, and after an edit only those that it concerns. A notation whose
//! declarations do not stand alone lowers the whole module, and the parts that come out the same cost nothing more.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::sdf::{self, Grain, Translation};
use super::{Tool, eag, flex, native, tree_sitter, yacc};
use crate::cfg::{
    self, Catalog, Entry, LAST_SLOT, Lexical, Lowered, Lowering, Part, Replacements, Senses, Slot, Spelling,
    Syntax, UNTYPED_HOLE, Words,
};
use crate::grammar::{self, Change, Declaration, Declared, Grammar, Module, Rank, Scope, Text};
use crate::source::{Error, Result};

/// A form of a module's grammar.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Variant {
    /// It only matters in SDF.
    pub grain: Grain,
    pub has_holes: bool,
    /// Whether a text gives its tokens by their names.
    pub by_tokens: bool,
}

impl Variant {
    /// The module as the shared table has it.
    pub const PLAIN: Self = Self { grain: Grain::Tokens, has_holes: false, by_tokens: false };
    pub const HOLES: Self = Self { has_holes: true, ..Self::PLAIN };
}

#[derive(Clone, Debug)]
pub struct LoweredModule {
    pub lowered: Lowered,
    /// Whether its tokens compete for a text, and can have lexical conflicts.
    pub has_scanner: bool,
    /// Whether it is a finished table, whose rules are only for show.
    pub is_table: bool,
    /// The modules that it sees, in order.
    visible: Vec<Text>,
    method: Method,
}

/// What the modules that follow one edit can take over from one another.
#[derive(Default)]
pub struct SharedWork {
    bans: sdf::KnownBans,
}

/// How the next edit is lowered.
#[derive(Clone, Debug)]
enum Method {
    OneByOne(Senses),
    Whole,
    /// Whole, unless it is only about context-free functions and priorities.
    Sdf(Box<sdf::Basis>),
    /// Whole, unless it only moves declarations in their file.
    TreeSitter(Arc<tree_sitter::Translation>),
}

impl LoweredModule {
    /// It is empty until it is updated.
    pub fn new(module: &Text) -> Self {
        let lowered = Lowered::new(module.clone());
        Self { lowered, has_scanner: true, is_table: false, visible: Vec::new(), method: Method::Whole }
    }

    /// Whether it sees neither SDF nor an affix grammar.
    pub fn is_plain(&self) -> bool {
        matches!(self.method, Method::OneByOne(_))
    }

    pub fn translation(&self) -> Option<&Arc<tree_sitter::Translation>> {
        if let Method::TreeSitter(translation) = &self.method { Some(translation) } else { None }
    }

    /// Whether an edit may have changed what the module sees.
    pub fn is_concerned_by(&self, delta: &grammar::Delta) -> bool {
        self.visible.is_empty()
            || delta.declarations().any(|declared| self.visible.contains(&declared.module))
    }

    /// Follows an edit that the grammar has had. [`Lowered::rank`] must come next. After an error the plain grammar
    /// is as it was.
    pub fn update(
        &mut self,
        grammar: &Grammar,
        delta: &grammar::Delta,
        catalog: &mut Catalog,
        shared: &mut SharedWork,
    ) -> Result<cfg::Delta> {
        let scope = Scope::new(grammar, grammar.module(&self.lowered.cfg.module)?);
        let is_seen = |declared: &Declared| self.visible.contains(&declared.module);
        let changes = delta.changes.iter().filter(|change| !change.is_only_site());
        let changes: Vec<&Change> = changes
            .filter(|change| change.before.iter().chain(&change.after).any(|declared| is_seen(declared)))
            .collect();
        let changed: Vec<&Declared> = changes
            .iter()
            .flat_map(|change| change.before.iter().chain(&change.after))
            .map(|declared| &**declared)
            .collect();
        let has_foreign =
            changed.iter().any(|declared| matches!(*declared.declaration, Declaration::Foreign(_)));
        let has_same_imports = scope.visible.iter().map(|module| &module.name).eq(&self.visible);

        let local = match &mut self.method {
            _ if !has_same_imports => None,
            Method::OneByOne(senses) if !has_foreign => Some(lower_again(&changed, &scope, senses, catalog)),
            Method::TreeSitter(_) if changed.is_empty() => return Ok(cfg::Delta::default()),
            Method::Sdf(basis) => {
                let mut senses = Senses::default();
                let mut lowering = Lowering::new(&scope, catalog, &mut senses);
                basis.replacements(&changes, &self.lowered, &mut lowering, &mut shared.bans)
            }
            _ => None,
        };
        let (is_whole, parts) = match local {
            Some(parts) => (false, parts),
            None => (true, self.lower_whole(&scope, catalog)?),
        };
        let mut delta = self.lowered.replace(parts, catalog);
        // A directive may change what the module's own tool makes of the same rules.
        delta.has_other_parts |= has_foreign;
        // What these notations say beyond the plain grammar is not compared.
        if !matches!(self.method, Method::OneByOne(_)) {
            delta.has_other_parts = true;
            delta.has_other_lexicon |=
                is_whole && changed.iter().any(|declared| declared.declaration.import().is_none());
        }
        Ok(delta)
    }

    fn lower_whole(&mut self, scope: &Scope<'_>, catalog: &mut Catalog) -> Result<Replacements> {
        // If this fails, so that the edit is taken back, what was kept for one by one may be out of date.
        self.method = Method::Whole;
        let mut senses = Senses::default();
        let Whole { mut parts, sdf, affixes, tree_sitter } =
            Whole::new(scope, Variant::PLAIN.grain, &mut Lowering::new(scope, catalog, &mut senses))?;
        self.visible = scope.visible.iter().map(|module| module.name.clone()).collect();
        self.lowered.cfg.spelling = spelling(scope.module);
        self.has_scanner = sdf.as_ref().is_none_or(Translation::has_scanner);
        self.is_table = sdf.as_ref().is_some_and(Translation::is_table);
        if let Some(sdf) = &sdf {
            sdf.separate(&mut parts, catalog);
        }
        let mut slots: BTreeMap<Slot, Part> = BTreeMap::new();
        let count = parts.len();
        for (number, mut part) in parts.into_iter().enumerate() {
            if !self.has_scanner {
                // They depend on all functions, and only a syntax needs them.
                part.entries.retain(|entry| !is_token(entry));
            }
            let declared = part.declaration.and_then(|id| scope.order(scope.grammar.declared(id)?));
            let later_parts = (count - number - 1) as Rank;
            let slot = match declared {
                Some(slot) if later_parts > 0 => slot,
                // The last part, and those of no declaration, keep their order after all others.
                _ => (LAST_SLOT.0, LAST_SLOT.1 - later_parts),
            };
            match slots.get_mut(&slot) {
                Some(earlier) => earlier.entries.append(&mut part.entries),
                None => drop(slots.insert(slot, part)),
            }
        }
        self.method = match (sdf, affixes) {
            _ if let Some(translation) = tree_sitter => Method::TreeSitter(translation.into()),
            (Some(sdf), _) => sdf.basis(scope).map_or(Method::Whole, |basis| Method::Sdf(basis.into())),
            (None, Some(_)) => Method::Whole,
            (None, None) => Method::OneByOne(senses),
        };
        Ok(self.lowered.all_replaced_by(slots))
    }

    /// The module's syntax. The grammar must be the one that it was last updated to.
    pub fn syntax(&self, grammar: &Grammar, catalog: &Catalog) -> Result<Syntax> {
        if let Method::OneByOne(_) = self.method {
            return self.lowered.numbered(catalog).map(finished);
        }
        if let Method::TreeSitter(_) = self.method {
            let mut syntax = self.lowered.numbered(catalog)?;
            syntax.has_own_parser = true;
            return Ok(syntax);
        }
        // It has all the keys already.
        let syntax = lower(grammar, grammar.module(&self.lowered.cfg.module)?, &mut catalog.clone())?;
        debug_assert_eq!(syntax.outline(), self.lowered.cfg.outline(), "an edit was lowered wrongly");
        Ok(syntax)
    }
}

/// The parts of some declarations that have changed, and of those whose names mean something else for it.
fn lower_again(
    changed: &[&Declared],
    scope: &Scope<'_>,
    senses: &mut Senses,
    catalog: &mut Catalog,
) -> Replacements {
    let dependents = senses.revise(changed, scope);
    let mut lowering = Lowering::new(scope, catalog, senses);
    let mut parts = Replacements::new();
    for declared in changed.iter().copied().chain(dependents.into_iter().map(|declared| &**declared)) {
        let Some(slot @ (module, rank)) = scope.order(declared) else { continue };
        parts
            .entry(slot)
            .or_insert_with(|| scope.visible[module as usize].at(rank).map(|now| lowering.part(now)));
    }
    parts.insert(LAST_SLOT, Some(lowering.start()));
    parts
}

fn is_token(entry: &Entry) -> bool {
    let Entry::Lexical(lexical) = entry else { return false };
    matches!(**lexical, Lexical::Token(_) | Lexical::Trailing(_))
}

/// All the parts of a module, in order, with what its notation will want to add to their syntax.
struct Whole<'a> {
    parts: Vec<Part>,
    sdf: Option<Translation>,
    affixes: Option<eag::Underlying<'a>>,
    tree_sitter: Option<tree_sitter::Translation>,
}

impl<'a> Whole<'a> {
    fn new(scope: &'a Scope<'a>, grain: Grain, lowering: &mut Lowering<'_>) -> Result<Self> {
        let (module, has_affixes) = (&scope.module.name, eag::is_seen_by(scope));
        if has_affixes && sdf::seen_dialect(scope).is_some() {
            return Err(Error::new(format!("{module} cannot see both SDF and an affix grammar")));
        }
        let (mut parts, mut affixes) = (Vec::new(), None);
        if tree_sitter::is_seen_by(scope) {
            if has_affixes || sdf::seen_dialect(scope).is_some() {
                return Err(Error::new(format!(
                    "{module} cannot see SDF or affixes beside a tree-sitter grammar"
                )));
            }
            let tree_sitter = Some(tree_sitter::Translation::new(scope, lowering, &mut parts)?);
            return Ok(Self { parts, sdf: None, affixes, tree_sitter });
        }
        let sdf = Translation::new(grain, lowering, &mut parts)?;
        if sdf.is_none() {
            parts.extend(scope.declared().map(|declared| lowering.part(declared)));
            parts.extend(yacc::parts(scope, lowering));
            parts.extend(flex::parts(scope, lowering));
            if has_affixes {
                if scope
                    .rules()
                    .any(|(_, marks)| marks.extras.as_ref().is_some_and(|extras| extras.is_transformative()))
                {
                    return Err(Error::new(format!(
                        "{module} cannot have both affixes and rules that change the grammar"
                    )));
                }
                affixes = Some(eag::Underlying::new(scope, lowering, &mut parts));
            }
            parts.retain(|part| !part.entries.is_empty());
            parts.push(lowering.start());
        }
        Ok(Self { parts, sdf, affixes, tree_sitter: None })
    }
}

/// A module's syntax, from scratch.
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
    let mut senses = Senses::default();
    let mut lowering = Lowering::new(&scope, catalog, &mut senses);
    let Whole { mut parts, sdf, affixes, .. } = Whole::new(&scope, variant.grain, &mut lowering)?;
    let words = match &affixes {
        Some(underlying) => {
            underlying.words(&Syntax::of_parts(&module.name, parts.clone(), lowering.catalog)?)
        }
        None => Words::default(),
    };
    if variant.has_holes {
        let spellings = |name: &str| match &sdf {
            Some(sdf) => sdf.holes(name),
            None => vec![cfg::hole(name), UNTYPED_HOLE.to_owned()],
        };
        parts.push(cfg::holes(&parts, &words, &mut lowering, spellings));
    }
    let mut syntax = Syntax::of_parts(&module.name, parts, catalog)?;
    syntax.words = words;
    syntax.spelling = spelling(module);
    if let Some(sdf) = sdf {
        sdf.annotate(&mut syntax);
    }
    syntax.affixes = affixes.map(|underlying| underlying.program(&syntax).into());
    Ok(finished(syntax))
}

fn spelling(module: &Module) -> Option<&'static dyn Spelling> {
    Tool::of(module).map(Tool::plain_spelling)
}

/// Sets the properties that a module has in whichever notation it is written.
fn finished(mut syntax: Syntax) -> Syntax {
    syntax.error_token = yacc::error_token(&syntax);
    yacc::hide_start_rules(&mut syntax);
    syntax.read_actions = Some(flex::read_actions);
    syntax.read_change = Some(native::change_rules);
    syntax
}
