//! A module's parts, and the [`Cfg`] that they add up to.
//!
//! A symbol or a rule is in the grammar while some part mentions it. Its first mention is its place in the order of
//! the declarations, which does not depend on the edits that led here, as its number does.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::priorities::Priorities;
use super::{
    Catalog, Cfg, Delta, Entry, Lexical, Marks, Part, Precedence, Ranking, Replacements, RuleId, Slot,
    SymbolId, SymbolKey, SymbolKind,
};
use crate::grammar::{Attributes, DeclarationId, Levels, Matcher, PrecedenceLine, Text};
use crate::source::Result;
use crate::support::sorted;

/// A part, and an entry of it.
pub type Position = (Slot, u32);

#[derive(Clone, Debug)]
pub struct Lowered {
    pub cfg: Cfg,
    pub(super) parts: BTreeMap<Slot, Part>,
    /// By symbol and by rule: its mentions, in order.
    symbol_mentions: Vec<SmallVec<[Position; 1]>>,
    rule_mentions: Vec<SmallVec<[Position; 1]>>,
    /// By symbol: see [`Entry::Symbol`].
    spellings: Vec<Option<Matcher>>,
    /// By rule: the token that it is to take its precedence from.
    named_precedences: Vec<Option<SymbolKey>>,
    lexical: BTreeMap<Position, Arc<Lexical>>,
    rankings: BTreeMap<Position, Arc<Ranking>>,
    levels: BTreeMap<Position, Arc<PrecedenceLine<SymbolKey>>>,
    /// How many entries say that only `named_precedences` hold.
    only_named: usize,
    precedences: FxHashMap<SymbolKey, Precedence>,
    start: Option<SymbolKey>,
    associative: BTreeSet<RuleId>,
    transformative: BTreeSet<RuleId>,
    undefined: usize,
    has_stale_priorities: bool,
}

/// What a replacement of parts has to look at again.
#[derive(Default)]
struct Touched {
    symbols: Vec<SymbolId>,
    rules: Vec<RuleId>,
    levels: bool,
}

impl Lowered {
    pub fn new(module: Text) -> Self {
        Self {
            cfg: Cfg::new(module),
            parts: BTreeMap::new(),
            symbol_mentions: vec![SmallVec::new()],
            rule_mentions: Vec::new(),
            spellings: vec![None],
            named_precedences: Vec::new(),
            lexical: BTreeMap::new(),
            rankings: BTreeMap::new(),
            levels: BTreeMap::new(),
            only_named: 0,
            precedences: FxHashMap::default(),
            start: None,
            associative: BTreeSet::new(),
            transformative: BTreeSet::new(),
            undefined: 0,
            has_stale_priorities: false,
        }
    }

    /// The replacements that make these its only parts.
    pub fn all_replaced_by(&self, parts: impl IntoIterator<Item = (Slot, Part)>) -> Replacements {
        let gone = self.parts.keys().map(|&slot| (slot, None));
        gone.chain(parts.into_iter().map(|(slot, part)| (slot, Some(part)))).collect()
    }

    pub fn part(&self, slot: Slot) -> Option<&Part> {
        self.parts.get(&slot)
    }

    /// Copies of the parts that mention a symbol, to be changed and put back.
    pub fn parts_with(&self, symbol: SymbolId) -> Replacements {
        let slots = BTreeSet::from_iter(self.symbol_mentions[symbol.index()].iter().map(|&(slot, _)| slot));
        slots.into_iter().map(|slot| (slot, self.parts.get(&slot).cloned())).collect()
    }

    /// Puts other parts, or none, in some slots. [`Self::rank`] must follow.
    pub fn replace(&mut self, mut parts: Replacements, catalog: &Catalog) -> Delta {
        parts.retain(|slot, part| self.parts.get(slot) != part.as_ref());
        let is_lexical = |entry: &Entry| matches!(entry, Entry::Lexical(_));
        let mut old_and_new =
            parts.iter().flat_map(|(slot, part)| self.parts.get(slot).into_iter().chain(part));
        let old_lexical =
            old_and_new.any(|part| part.entries.iter().any(is_lexical)).then(|| self.lexical_entries());
        let (has_other_parts, old_start) = (!parts.is_empty(), self.cfg.start);

        let mut touched = Touched::default();
        for slot in parts.keys().rev() {
            self.take_part(*slot, &mut touched);
        }
        for (slot, part) in parts {
            if let Some(part) = part {
                self.put_part(slot, part, &mut touched, catalog);
            }
        }

        let mut findings = Delta { has_other_parts, ..Delta::default() };
        findings.has_other_lexicon = old_lexical.is_some_and(|old| old != self.lexical_entries());
        self.follow_mentions(touched, &mut findings);
        self.cfg.start = self.start.and_then(|start| self.cfg.symbol_id(start));
        let Delta { added, removed, symbols, nullable, productive, first, .. } = self.cfg.settle();
        Delta {
            added,
            removed,
            symbols,
            nullable,
            productive,
            first,
            has_other_start: self.cfg.start != old_start,
            old_start,
            ..findings
        }
    }

    /// Brings the priorities up to date. It fails if they form a cycle, and then tries again the next time.
    pub fn rank(&mut self, delta: &mut Delta) -> Result<()> {
        if self.has_stale_priorities {
            let priorities = Priorities::new(&self.cfg, self.associative.iter().copied(), self.rankings())?;
            delta.has_other_filters |= !priorities.bans_the_same_as(&self.cfg.priorities);
            (self.cfg.priorities, self.has_stale_priorities) = (priorities, false);
        }
        Ok(())
    }

    fn take_part(&mut self, slot: Slot, touched: &mut Touched) {
        let Some(part) = self.parts.remove(&slot) else { return };
        for (at, entry) in part.entries.iter().enumerate().rev() {
            let position = (slot, at as u32);
            match entry {
                Entry::Symbol(symbol, _) => {
                    let id = self.cfg.number_symbol(symbol);
                    sorted::remove(&mut self.symbol_mentions[id.index()], position);
                    touched.symbols.push(id);
                }
                Entry::Rule(key, ..) => {
                    let id = self.cfg.known_rule(*key).expect("it got a number with its part");
                    sorted::remove(&mut self.rule_mentions[id.index()], position);
                    touched.rules.push(id);
                }
                Entry::Start(_) => self.start = None,
                Entry::Lexical(_) => drop(self.lexical.remove(&position)),
                Entry::Ranking(_) => self.has_stale_priorities |= self.rankings.remove(&position).is_some(),
                Entry::Precedence(..) => touched.levels |= self.levels.remove(&position).is_some(),
                Entry::OnlyNamedPrecedences => {
                    (self.only_named, touched.levels) = (self.only_named - 1, true)
                }
            }
        }
    }

    fn put_part(&mut self, slot: Slot, part: Part, touched: &mut Touched, catalog: &Catalog) {
        for (at, entry) in part.entries.iter().enumerate() {
            let position = (slot, at as u32);
            match entry {
                Entry::Symbol(symbol, _) => {
                    let id = self.cfg.number_symbol(symbol);
                    self.symbol_mentions.resize_with(self.cfg.symbols.len(), SmallVec::new);
                    sorted::insert(&mut self.symbol_mentions[id.index()], position);
                    touched.symbols.push(id);
                }
                Entry::Rule(key, ..) => {
                    let id = self.cfg.number_rule_of(*key, catalog);
                    self.rule_mentions.resize_with(self.cfg.rules.len(), SmallVec::new);
                    sorted::insert(&mut self.rule_mentions[id.index()], position);
                    touched.rules.push(id);
                }
                Entry::Start(start) => self.start = Some(*start),
                Entry::Lexical(lexical) => drop(self.lexical.insert(position, lexical.clone())),
                Entry::Ranking(ranking) => {
                    self.rankings.insert(position, ranking.clone());
                    self.has_stale_priorities = true;
                }
                Entry::Precedence(line) => {
                    self.levels.insert(position, line.clone());
                    touched.levels = true;
                }
                Entry::OnlyNamedPrecedences => {
                    (self.only_named, touched.levels) = (self.only_named + 1, true)
                }
            }
        }
        self.parts.insert(slot, part);
    }

    /// Makes the grammar say what the mentions of some symbols and rules do.
    fn follow_mentions(&mut self, mut touched: Touched, findings: &mut Delta) {
        self.spellings.resize(self.cfg.symbols.len(), None);
        self.named_precedences.resize(self.cfg.rules.len(), None);
        if touched.levels {
            self.precedences.clear();
            let mut levels = Levels::default();
            for line in self.levels.values() {
                levels.add(line);
            }
            for (number, level) in (1..).zip(levels.all()) {
                let precedence = Precedence { level: number, associativity: level.associativity };
                self.precedences.extend(level.tokens.iter().map(|&token| (token, precedence)));
            }
            touched.symbols.extend(self.cfg.symbol_ids().skip(1));
        }
        touched.symbols.sort_unstable();
        touched.symbols.dedup();
        for &symbol in &touched.symbols {
            let was_terminal = self.cfg.is_terminal(symbol);
            self.describe_symbol(symbol, findings);
            // A rule takes the precedence of its last terminal.
            if was_terminal != self.cfg.is_terminal(symbol) {
                touched.rules.extend(self.cfg.uses(symbol));
            }
        }
        touched.rules.sort_unstable();
        touched.rules.dedup();
        let (present, absent): (Vec<RuleId>, Vec<RuleId>) =
            touched.rules.iter().partition(|rule| !self.rule_mentions[rule.index()].is_empty());
        for &rule in &present {
            self.describe_rule(rule, findings);
            self.give_precedence(rule, findings);
            self.has_stale_priorities |= !self.cfg.has_rule(rule) && self.is_ranked(rule);
            self.cfg.add_rule(rule);
        }
        for &rule in absent.iter().rev() {
            self.has_stale_priorities |= self.associative.remove(&rule) || self.is_ranked(rule);
            self.transformative.remove(&rule);
            self.cfg.remove_rule(rule);
        }
        if touched.levels {
            for rule in self.cfg.rule_ids().collect::<Vec<_>>() {
                self.give_precedence(rule, findings);
            }
        }
    }

    fn is_ranked(&self, rule: RuleId) -> bool {
        self.cfg.priorities.mentions(self.cfg.rule(rule).key)
    }

    fn describe_symbol(&mut self, symbol: SymbolId, findings: &mut Delta) {
        let first = self.symbol_mentions[symbol.index()].first();
        let (description, spelling) = match first.map(|&(slot, at)| &self.parts[&slot].entries[at as usize]) {
            Some(Entry::Symbol(description, spelling)) => (Some(description), spelling.clone()),
            _ => (None, None),
        };
        findings.has_other_lexicon |= self.spellings[symbol.index()] != spelling;
        self.spellings[symbol.index()] = spelling;
        let kind = description.map(|description| description.kind);
        self.undefined -= usize::from(self.cfg.kind(symbol) == Some(SymbolKind::Undefined));
        self.undefined += usize::from(kind == Some(SymbolKind::Undefined));
        self.cfg.set_kind(symbol, kind);
        let Some(description) = description else { return };
        let (own, precedence) =
            (&mut self.cfg.symbols[symbol.index()], self.precedences.get(&description.key));
        findings.has_other_details |= own.name != description.name;
        findings.has_other_filters |= own.precedence != precedence.copied();
        (own.name, own.precedence) = (description.name.clone(), precedence.copied());
    }

    fn describe_rule(&mut self, rule: RuleId, findings: &mut Delta) {
        let mut new = self.cfg.rule(rule).clone();
        let mut merged = Marks::default();
        for (number, &(slot, at)) in self.rule_mentions[rule.index()].iter().enumerate() {
            let Entry::Rule(_, form, marks) = &self.parts[&slot].entries[at as usize] else { continue };
            if number == 0 {
                new.form = *form;
            }
            if let Some(nearer) = marks {
                merged.attributes.merge(&nearer.attributes);
                merged.precedence = nearer.precedence.or(merged.precedence);
            }
        }
        Attributes {
            label: new.label,
            associativity: new.associativity,
            preference: new.preference,
            bracket: new.bracket,
            at_end: new.at_end,
            extras: new.extras,
            ..
        } = merged.attributes;
        self.named_precedences[rule.index()] = merged.precedence;

        let old = &mut self.cfg.rules[rule.index()];
        self.has_stale_priorities |= set_member(&mut self.associative, rule, new.associativity.is_some())
            || old.associativity != new.associativity;
        set_member(&mut self.transformative, rule, new.is_transformative());
        findings.has_other_filters |= old.at_end != new.at_end;
        findings.has_other_details |= *old != new;
        *old = new;
    }

    fn give_precedence(&mut self, rule: RuleId, findings: &mut Delta) {
        let cfg = &self.cfg;
        let last = || {
            cfg.body(rule).iter().rfind(|&&symbol| cfg.is_terminal(symbol)).filter(|_| self.only_named == 0)
        };
        let token = self.named_precedences[rule.index()].or_else(|| last().map(|&last| cfg.symbol(last).key));
        let precedence = token.and_then(|token| self.precedences.get(&token)).copied();
        findings.has_other_filters |= cfg.has_rule(rule) && cfg.rule(rule).precedence != precedence;
        self.cfg.rules[rule.index()].precedence = precedence;
    }

    /// Without those that repeat the one before, as the rules of layout do.
    fn lexical_entries(&self) -> Vec<Arc<Lexical>> {
        let mut entries: Vec<_> = self.lexical.values().cloned().collect();
        entries.dedup();
        entries
    }

    pub fn lexical(&self) -> impl Iterator<Item = &Lexical> {
        self.lexical.values().map(Arc::as_ref)
    }

    pub(super) fn rankings(&self) -> impl Iterator<Item = &Ranking> {
        self.rankings.values().map(Arc::as_ref)
    }

    /// The text of a literal or a pattern that has no declaration of its own.
    pub fn spelling(&self, symbol: SymbolId) -> Option<&Matcher> {
        self.spellings[symbol.index()].as_ref()
    }

    /// Its place in the order of the declarations. The end marker has none, and comes first.
    pub fn symbol_order(&self, symbol: SymbolId) -> Option<Position> {
        self.symbol_mentions[symbol.index()].first().copied()
    }

    pub fn rule_order(&self, rule: RuleId) -> Option<Position> {
        self.rule_mentions[rule.index()].first().copied()
    }

    /// The declarations that mention a symbol, in order.
    pub fn symbol_origins(&self, symbol: SymbolId) -> impl Iterator<Item = DeclarationId> {
        self.symbol_mentions[symbol.index()].iter().filter_map(|(slot, _)| self.parts[slot].declaration)
    }

    /// The declarations that make or imply a rule, in order.
    pub fn rule_origins(&self, rule: RuleId) -> impl Iterator<Item = DeclarationId> {
        self.rule_mentions[rule.index()].iter().filter_map(|(slot, _)| self.parts[slot].declaration)
    }

    /// Those of them that make it.
    pub(super) fn rule_declarations(&self, rule: RuleId) -> impl Iterator<Item = DeclarationId> {
        self.rule_mentions[rule.index()].iter().filter_map(|&(slot, at)| {
            let part = &self.parts[&slot];
            part.declaration.filter(|_| matches!(part.entries[at as usize], Entry::Rule(_, _, Some(_))))
        })
    }

    pub fn has_undefined(&self) -> bool {
        self.undefined > 0
    }

    /// Whether some rule changes the grammar while a text is parsed.
    pub fn is_transformative(&self) -> bool {
        !self.transformative.is_empty()
    }

    /// The symbols that are parsed on their own: layout, and what reject rules reject.
    pub fn inner_starts(&self) -> impl Iterator<Item = SymbolId> {
        self.lexical().filter_map(|lexical| match lexical {
            Lexical::Layout(symbol) | Lexical::Rejection(_, symbol) => self.cfg.symbol_id(*symbol),
            _ => None,
        })
    }
}

/// Says whether that has changed the set.
fn set_member(set: &mut BTreeSet<RuleId>, rule: RuleId, is_member: bool) -> bool {
    if is_member { set.insert(rule) } else { set.remove(&rule) }
}
