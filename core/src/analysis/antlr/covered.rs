//! The alternatives that ANTLR never takes, because earlier ones of the same choice have each of their texts.
//!
//! That cannot be decided in general. A proof is sought by walking the alternative symbol by symbol beside the earlier
//! ones, and expanding a symbol only where those cannot take it whole. What no proof is found for gets no warning.

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::network::end_rule;
use crate::analysis::{Warning, rule_site};
use crate::cfg::{Cfg, Lowered, RuleId, SymbolId, SymbolKind};
use crate::grammar::{Delta, Scope, join};
use crate::notation::antlr::{Notes, Writer};
use crate::support::Order;

/// The proof for one alternative may take so many steps, and be so deep.
const STEPS: usize = 3_000;
const DEPTH: usize = 100;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Item {
    Symbol(SymbolId),
    /// Any number of what follows the symbol in the rules that begin with it.
    Operators(SymbolId),
}

/// What is still to be read, the next item last.
type Rest = Vec<Item>;

struct Prover<'a> {
    cfg: &'a Cfg,
    /// By symbol: its FIRST set, unless it is nullable.
    first: FxHashMap<SymbolId, Option<FixedBitSet>>,
    steps: usize,
    /// The claims that the proof at hand is part of. Meeting one again is no counterexample.
    assumed: Vec<(Rest, Vec<Rest>)>,
}

/// An alternative, with a few of those before it that have each of its texts.
type Covered = (RuleId, Vec<RuleId>);

/// All of a grammar.
pub fn never_taken(lowered: &Lowered) -> Vec<RuleId> {
    let heads = lowered.cfg.named_symbols().map(|(head, _)| head);
    covered(lowered, heads, &|_| true).into_iter().map(|(rule, _)| rule).collect()
}

/// Warns of those that an edit may have brought about: it has declared the alternative, an earlier one, or a rule that one of those uses.
pub fn newly_never_taken(scope: &Scope<'_>, lowered: &Lowered, delta: &Delta) -> Vec<Warning> {
    let cfg = &lowered.cfg;
    let changes = delta.changes.iter().filter(|change| !change.is_only_site());
    let (mut declared, mut names) = (FxHashSet::default(), FxHashSet::default());
    for own in changes.filter_map(|change| change.after.as_ref()) {
        declared.insert(own.id);
        names.extend(own.declaration.rule().map(|rule| &*rule.head));
    }
    let edited: FxHashSet<SymbolId> =
        cfg.named_symbols().filter(|(_, name)| names.contains(name)).map(|(head, _)| head).collect();
    let is_touched = |rule: RuleId| {
        lowered.rule_origins(rule).any(|origin| declared.contains(&origin))
            || cfg.body(rule).iter().any(|part| *part != cfg.rule(rule).head && edited.contains(part))
    };
    let users = edited.iter().flat_map(|&head| cfg.uses(head)).map(|&rule| cfg.rule(rule).head);
    let found = covered(lowered, edited.iter().copied().chain(users), &is_touched);
    found.into_iter().map(|(rule, rivals)| warning(rule, &rivals, scope, lowered)).collect()
}

/// Among the alternatives of some rules, and of the groups in those. One of the alternatives that meet must be of interest.
fn covered(
    lowered: &Lowered,
    heads: impl IntoIterator<Item = SymbolId>,
    is_of_interest: &dyn Fn(RuleId) -> bool,
) -> Vec<Covered> {
    let cfg = &lowered.cfg;
    let mut prover = Prover { cfg, first: FxHashMap::default(), steps: 0, assumed: Vec::new() };
    let (mut pending, mut seen, mut found) = (Vec::from_iter(heads), FxHashSet::default(), Vec::new());
    while let Some(head) = pending.pop() {
        if !seen.insert(head) {
            continue;
        }
        let mut rules = cfg.rules_of(head).to_vec();
        rules.order_by_key(|&rule| lowered.rule_order(rule));
        pending.extend(
            rules.iter().flat_map(|&rule| cfg.body(rule)).filter(|&&part| cfg.symbol(part).kind.is_helper()),
        );
        let is_set = rules.iter().all(|&rule| matches!(cfg.body(rule), &[only] if cfg.is_terminal(only)));
        if matches!(cfg.symbol(head).kind, SymbolKind::Nonterminal | SymbolKind::Group) && !is_set {
            found.extend(prover.covered_among(&rules, is_of_interest));
        }
    }
    found.order_by_key(|&(rule, _)| lowered.rule_order(rule));
    found
}

fn warning(rule: RuleId, rivals: &[RuleId], scope: &Scope<'_>, lowered: &Lowered) -> Warning {
    let cfg = &lowered.cfg;
    let host = cfg.hosts(cfg.rule(rule).head).first().map(|&host| &cfg.symbol(host).name);
    let spelled = |&rule: &RuleId| format!("`{}`", cfg.spell_choice(rule));
    let message = format!(
        "ANTLR never takes {}{}: {} {} first, with each of its texts",
        spelled(&rule),
        host.map_or(String::new(), |name| format!(" in {name}")),
        join(rivals.iter().map(spelled), " and "),
        if rivals.len() == 1 { "comes" } else { "come" }
    );
    let declared = |rule: RuleId| {
        let origin =
            lowered.rule_origins(rule).next().filter(|_| !cfg.symbol(cfg.rule(rule).head).kind.is_helper());
        scope.grammar.declared(origin?).filter(|own| own.module == scope.module.name)?.declaration.as_rule()
    };
    let head = &cfg.symbol(cfg.rule(rule).head).name;
    let line = |rules: &[RuleId]| {
        Writer(scope).rule(head, rules.iter().map(|&own| declared(own)).collect::<Option<Vec<_>>>()?).ok()
    };
    let deletion = line(&[rule]).map(|line| format!("delete {line}"));
    let fixes = line(&[&[rule], rivals].concat()).into_iter().chain(deletion).collect();
    Warning { fixes, ..Warning::new(message, rule_site(scope.grammar, lowered, rule)) }
}

impl Prover<'_> {
    /// Among the rules of one symbol.
    fn covered_among(&mut self, rules: &[RuleId], is_of_interest: &dyn Fn(RuleId) -> bool) -> Vec<Covered> {
        let cfg = self.cfg;
        let firsts: Vec<(FixedBitSet, bool)> =
            rules.iter().map(|&rule| cfg.first_of(self.symbols(rule))).collect();
        let mut found = Vec::new();
        for (at, &rule) in rules.iter().enumerate() {
            let ((first, is_nullable), mut covered, mut rivals) =
                (&firsts[at], FixedBitSet::new(), Vec::new());
            for (&earlier, (own, is_empty)) in rules[..at].iter().zip(&firsts) {
                if (!own.is_disjoint(first) || (*is_nullable && *is_empty)) && self.competes(earlier, rule) {
                    covered.union_with(own);
                    rivals.push(earlier);
                }
            }
            let matters =
                |rivals: &[RuleId]| is_of_interest(rule) || rivals.iter().copied().any(is_of_interest);
            let is_candidate = first.is_subset(&covered) && self.is_productive(rule) && matters(&rivals);
            if !is_candidate || !self.covers(&rivals, rule) {
                continue;
            }
            for needless in rivals.clone().into_iter().rev() {
                let others: Vec<RuleId> = rivals.iter().copied().filter(|&other| other != needless).collect();
                if self.covers(&others, rule) {
                    rivals = others;
                }
            }
            if matters(&rivals) {
                found.push((rule, rivals));
            }
        }
        found
    }

    fn is_productive(&self, rule: RuleId) -> bool {
        self.cfg
            .body(rule)
            .iter()
            .all(|part| self.cfg.is_terminal(*part) || self.cfg.productive().contains(part.index()))
    }

    fn is_operator(&self, rule: RuleId) -> bool {
        self.cfg.body(rule).first() == Some(&self.cfg.rule(rule).head)
    }

    /// Without the left operand.
    fn symbols(&self, rule: RuleId) -> &[SymbolId] {
        &self.cfg.body(rule)[usize::from(self.is_operator(rule))..]
    }

    fn notes(&self, rule: RuleId) -> Notes {
        Notes::of(self.cfg.rule(rule).extras.as_deref())
    }

    /// Whether ANTLR tries an earlier rule before a later one, wherever it tries that.
    fn competes(&self, earlier: RuleId, later: RuleId) -> bool {
        let is_binary =
            |rule| self.is_operator(rule) && self.symbols(rule).last() == Some(&self.cfg.rule(rule).head);
        self.is_operator(earlier) == self.is_operator(later)
            && (is_binary(earlier) || !is_binary(later))
            && self.notes(earlier).predicates.is_empty()
            && self.notes(earlier).ends_text == self.notes(later).ends_text
    }

    fn covers(&mut self, rivals: &[RuleId], rule: RuleId) -> bool {
        let rest =
            |rule: RuleId| -> Rest { self.symbols(rule).iter().rev().copied().map(Item::Symbol).collect() };
        let (own, others) = (rest(rule), rivals.iter().map(|&rival| rest(rival)).collect());
        self.steps = 0;
        self.is_covered(own, others)
    }

    fn is_covered(&mut self, own: Rest, rivals: Vec<Rest>) -> bool {
        self.steps += 1;
        if rivals.is_empty() || self.steps > STEPS || self.assumed.len() > DEPTH {
            return false;
        }
        if rivals.contains(&own)
            || self.assumed.iter().any(|(known, others)| *known == own && *others == rivals)
        {
            return true;
        }
        let Some((&next, after)) = own.split_last() else { return !self.advanced(&rivals, None).is_empty() };
        self.assumed.push((own.clone(), rivals.clone()));
        let advanced = self.advanced(&rivals, Some(next));
        let holds = self.is_covered(after.to_vec(), advanced)
            || self
                .expansions(&own, true)
                .is_some_and(|all| all.into_iter().all(|rest| self.is_covered(rest, rivals.clone())));
        self.assumed.pop();
        holds
    }

    /// What is left of the rivals after they have read an item whole. Without one, those that can end.
    fn advanced(&mut self, rivals: &[Rest], item: Option<Item>) -> Vec<Rest> {
        let (mut pending, mut seen, mut left) = (rivals.to_vec(), FxHashSet::default(), Vec::new());
        while let Some(mut rest) = pending.pop().filter(|_| self.steps <= STEPS) {
            if !seen.insert(rest.clone()) {
                continue;
            }
            self.steps += 1;
            if rest.last().is_some_and(|&next| self.may_lead_to(next, item)) {
                pending.extend(self.expansions(&rest, false).unwrap_or_default());
            }
            if rest.pop() == item {
                left.push(rest);
            }
        }
        left.sort_unstable();
        left
    }

    fn may_lead_to(&mut self, next: Item, wanted: Option<Item>) -> bool {
        let cfg = self.cfg;
        let mut learn = |item| {
            let Item::Symbol(symbol) = item else { return None };
            self.first
                .entry(symbol)
                .or_insert_with(|| Some(cfg.first_of(&[symbol])).filter(|own| !own.1).map(|own| own.0));
            Some(symbol)
        };
        let (next, own) = (learn(next), wanted.and_then(learn));
        let [first, wanted_first] = [next, own].map(|symbol| self.first[&symbol?].as_ref());
        first
            .is_none_or(|first| wanted.is_some() && wanted_first.is_none_or(|wanted| wanted.is_subset(first)))
    }

    /// With the next item replaced in each of its ways. `None` for a token. A rival cannot count on a predicate.
    fn expansions(&self, rest: &Rest, trusts_predicates: bool) -> Option<Vec<Rest>> {
        let (&next, after) = rest.split_last()?;
        let (Item::Symbol(head) | Item::Operators(head)) = next;
        if self.cfg.is_terminal(head) || end_rule(self.cfg, head).is_some() {
            return None;
        }
        let (rules, wants_operators) = (self.cfg.rules_of(head), next == Item::Operators(head));
        let operators = rules.iter().any(|&rule| self.is_operator(rule)).then_some(Item::Operators(head));
        let mut all = Vec::from_iter(wants_operators.then(|| after.to_vec()));
        for &rule in rules.iter().filter(|&&rule| self.is_operator(rule) == wants_operators) {
            if trusts_predicates || self.notes(rule).predicates.is_empty() {
                let own = self.symbols(rule).iter().rev().copied().map(Item::Symbol);
                all.push(after.iter().copied().chain(operators).chain(own).collect());
            }
        }
        Some(all)
    }
}
