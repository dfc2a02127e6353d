//! What differs between two versions of a grammar, and so what becomes of a text without parsing it again.
//!
//! A text loses trees only through a rule that it uses, and gains some only through a rule that can match a part of it. A rule
//! that is filtered otherwise than before counts as both gone and new.

use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::Observation;
use super::probe::{Outlines, Probe};
use crate::cfg::{Bans, Lexicon, RuleId, Side, SymbolId, SymbolKey, Syntax, TokenRule};
use crate::grammar::{Matcher, Scanning, Text};
use crate::notation::antlr::Notes;
use crate::support::Order;

/// With more new rules than this, parsing is no slower than probing.
const MAX_PROBES: usize = 64;

/// All that the result of a text depends on.
#[derive(Clone)]
pub struct Version {
    pub syntax: Arc<Syntax>,
    pub start: SymbolId,
    /// Whether a tool takes one tree, by the order of the rules.
    pub is_ordered: bool,
}

#[derive(Default)]
pub struct Impact {
    /// Nothing can be told of any text.
    is_total: bool,
    pub has_same_rules: bool,
    /// By key: the rules that have gone, and those with the ones that are filtered otherwise.
    removed: FixedBitSet,
    outdated: FixedBitSet,
    /// The rules that may give a text further trees.
    gains: Vec<Gain>,
    /// The literals that have come or gone, and whether anything else about the tokens differs.
    literals: Vec<Text>,
    has_other_lexicon: bool,
    /// By key: the tokens before which a precedence may now take out other actions.
    contested: FixedBitSet,
    /// Whether a tree that the filters have dropped can take the place of one that has gone.
    has_fallbacks: bool,
}

struct Gain {
    probe: Option<Probe>,
    /// Those in its body.
    literals: Vec<Text>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Forecast {
    Same,
    Rejected,
    Unknown,
}

fn bans(syntax: &Syntax, rule: RuleId) -> impl Iterator<Item = Option<&Bans>> {
    let inner = (0..syntax.body(rule).len()).map(move |place| syntax.priorities.argument(rule, place));
    Side::BOTH.map(|side| syntax.priorities.bans(rule, side)).into_iter().chain(inner)
}

/// The rules that a set has, of those that both syntaxes have.
fn common_keys(set: Option<&FixedBitSet>, own: &Syntax, other: &Syntax) -> Vec<usize> {
    let keys = set.into_iter().flat_map(FixedBitSet::ones).map(|rule| own.rules[rule].key);
    let mut keys: Vec<usize> = keys.filter(|&key| other.sees(key)).map(|key| key.index()).collect();
    keys.sort_unstable();
    keys
}

fn is_filtered_alike([old, new]: [&Syntax; 2], [then, now]: [RuleId; 2]) -> bool {
    let marks = |syntax: &Syntax, rule: RuleId| {
        let own = syntax.rule(rule);
        (
            own.preference,
            own.at_end,
            own.associativity,
            Notes { written: None, ..Notes::of(own.extras.as_deref()) },
        )
    };
    let are_alike = |(before, after): (Option<&Bans>, Option<&Bans>)| {
        common_keys(before.map(|own| &own.top), old, new) == common_keys(after.map(|own| &own.top), new, old)
            && common_keys(before.map(|own| &own.edge), old, new)
                == common_keys(after.map(|own| &own.edge), new, old)
    };
    marks(old, then) == marks(new, now) && bans(old, then).zip(bans(new, now)).all(are_alike)
}

/// Whether the rules that a symbol keeps stand in the same order, and it is left-recursive in both or in neither.
fn is_ordered_alike([old, new]: [&Syntax; 2], head: SymbolId) -> bool {
    let Some(earlier) = old.symbol_id(new.symbol(head).key) else { return true };
    let is_left_recursive =
        |syntax: &Syntax, head| syntax.rules_of(head).iter().any(|&rule| syntax.is_open(rule, Side::Left));
    new.rules_of(head).iter().filter_map(|&rule| old.rule_id(new.rule(rule).key)).is_sorted()
        && is_left_recursive(old, earlier) == is_left_recursive(new, head)
}

fn plain_literal(rule: &TokenRule) -> Option<&Text> {
    match &rule.matcher {
        Matcher::Literal(text) if rule.scan.is_none() && rule.recogniser.is_none() => Some(text),
        _ => None,
    }
}

/// Its literals in the order of their texts, and all else about its tokens. Terminals go by their keys.
fn lexicon_by_keys(syntax: &Syntax) -> (Vec<(Text, TokenRule)>, Lexicon) {
    let key = |symbol: &SymbolId| SymbolId::new(syntax.symbol(*symbol).key.index());
    let (mut lexicon, mut literals) = (syntax.lexicon.clone(), Vec::new());
    for mut rule in std::mem::take(&mut lexicon.rules) {
        (rule.result, rule.others) = (rule.result.map(key), rule.others.iter().map(key).collect());
        match plain_literal(&rule).cloned() {
            Some(text) => literals.push((text, rule)),
            None => lexicon.rules.push(rule),
        }
    }
    literals.sort_by(|one, other| one.0.cmp(&other.0));
    lexicon.restrictions.iter_mut().for_each(|(symbol, _)| *symbol = key(symbol));
    lexicon.rejections.iter_mut().for_each(|pair| *pair = (key(&pair.0), key(&pair.1)));
    lexicon.layout.iter_mut().chain(&mut lexicon.trailing).for_each(|symbol| *symbol = key(symbol));
    (literals, lexicon)
}

impl Impact {
    pub fn total() -> Self {
        Self { is_total: true, ..Self::default() }
    }

    /// Their keys must be those of one catalog.
    pub fn between(then: &Version, now: &Version) -> Self {
        let syntaxes @ [old, new] = [&*then.syntax, &*now.syntax];
        let is_plain = |syntax: &Syntax| {
            syntax.is_context_free()
                && syntax.table.is_none()
                && !syntax.has_own_parser
                && syntax.outranking.is_empty()
        };
        if old.symbol(then.start).key != new.symbol(now.start).key || then.is_ordered != now.is_ordered {
            return Self::total();
        }
        if !syntaxes.into_iter().all(is_plain) {
            return Self { is_total: !Arc::ptr_eq(&then.syntax, &now.syntax), ..Self::default() };
        }
        let mut impact =
            Self { has_fallbacks: old.has_preferences() || old.has_precedences(), ..Self::default() };
        let removed: Vec<RuleId> = old.rule_ids().filter(|&rule| !new.sees(old.rule(rule).key)).collect();
        let reordered: FixedBitSet = new
            .symbol_ids()
            .filter(|&head| now.is_ordered && !is_ordered_alike(syntaxes, head))
            .map(SymbolId::index)
            .collect();
        let is_as_before = |rule: RuleId| {
            let earlier =
                old.rule_id(new.rule(rule).key).filter(|_| !reordered.contains(new.rule(rule).head.index()));
            earlier.is_some_and(|earlier| is_filtered_alike(syntaxes, [earlier, rule]))
        };
        let fresh: Vec<RuleId> = new.rule_ids().filter(|&rule| !is_as_before(rule)).collect();
        impact.removed = removed.iter().map(|&rule| old.rule(rule).key.index()).collect();
        impact.outdated =
            fresh.iter().map(|&rule| new.rule(rule).key.index()).chain(impact.removed.ones()).collect();
        impact.has_same_rules = removed.is_empty() && old.rule_count() == new.rule_count();
        let is_reached = |syntax: &Syntax, starts: Vec<SymbolId>, rules: &[RuleId]| {
            let reachable = syntax.reachable_from(starts);
            rules.iter().any(|&rule| reachable.contains(syntax.rule(rule).head.index()))
        };
        // Layout and reject rules are in no tree.
        impact.is_total = is_reached(old, old.lexicon.inner_starts().collect(), &removed)
            || is_reached(new, new.lexicon.inner_starts().collect(), &fresh);
        let has_other_table =
            is_reached(old, vec![then.start], &removed) || is_reached(new, vec![now.start], &fresh);
        impact.compare_precedences(syntaxes, has_other_table);
        impact.compare_lexicons(syntaxes);
        impact.add_gains(now, &fresh);
        impact
    }

    /// They act on the table, where any change of the rules may move a conflict.
    fn compare_precedences(&mut self, syntaxes @ [old, new]: [&Syntax; 2], has_other_table: bool) {
        let ranked = |syntax: &Syntax| {
            let mut all: Vec<_> =
                syntax.symbols.iter().filter_map(|own| Some((own.key, own.precedence?))).collect();
            all.order_by_key(|&(key, _)| key);
            all
        };
        let has_other_rank = |rule: RuleId| {
            old.rule_id(new.rule(rule).key)
                .is_some_and(|earlier| old.rule(earlier).precedence != new.rule(rule).precedence)
        };
        let [before, after] = syntaxes.map(ranked);
        if has_other_table || before != after || new.rule_ids().any(has_other_rank) {
            self.contested = before.iter().chain(&after).map(|(key, _)| key.index()).collect();
        }
    }

    fn compare_lexicons(&mut self, syntaxes: [&Syntax; 2]) {
        let [(before, old), (after, new)] = syntaxes.map(lexicon_by_keys);
        self.has_other_lexicon = old != new;
        // Those of nonterminals decide on trees, and not on tokens.
        self.is_total |= (&old.restrictions, &old.rejections) != (&new.restrictions, &new.rejections);
        fn with_text<'a>(all: &'a [(Text, TokenRule)], text: &Text) -> &'a [(Text, TokenRule)] {
            &all[all.partition_point(|own| own.0 < *text)..all.partition_point(|own| own.0 <= *text)]
        }
        let texts = before.iter().chain(&after).map(|(text, _)| text);
        self.literals =
            texts.filter(|text| with_text(&before, text) != with_text(&after, text)).cloned().collect();
    }

    /// A further tree has some fresh rule with none above it, so only those count that the others lead to.
    fn add_gains(&mut self, Version { syntax, start, .. }: &Version, fresh: &[RuleId]) {
        let (mut reached, mut pending, mut topmost) =
            (FixedBitSet::with_capacity(syntax.symbols.len()), vec![*start], Vec::new());
        while let Some(head) = pending.pop().filter(|_| !fresh.is_empty()) {
            if reached.put(head.index()) {
                continue;
            }
            for &rule in syntax.rules_of(head) {
                if fresh.binary_search(&rule).is_ok() {
                    topmost.push(rule)
                } else {
                    pending.extend(syntax.body(rule))
                }
            }
        }
        self.is_total |= topmost.len() > MAX_PROBES;
        if self.is_total || topmost.is_empty() {
            return;
        }
        let outlines = (syntax.lexicon.scanning == Scanning::Longest).then(|| Outlines::new(syntax, *start));
        for rule in topmost {
            let literal = |&part: &SymbolId| {
                let mut rules = syntax.lexicon.rules_of(part);
                plain_literal(rules.next().filter(|_| rules.next().is_none())?).cloned()
            };
            let literals = syntax.body(rule).iter().filter_map(literal).collect();
            self.gains.push(Gain { probe: outlines.as_ref().and_then(|all| all.probe(rule)), literals });
        }
    }

    /// Whether every text has the result that it had.
    pub fn is_nil(&self) -> bool {
        !self.is_total
            && self.outdated.is_clear()
            && self.contested.is_clear()
            && self.literals.is_empty()
            && !self.has_other_lexicon
    }

    /// Whether a text may have other tokens now. If it has, the forecast does not hold.
    pub fn may_recut(&self, text: &str) -> bool {
        self.has_other_lexicon || self.literals.iter().any(|literal| text.contains(&**literal))
    }

    pub fn forecast(&self, text: &str, known: &Observation) -> Forecast {
        let tokens: Option<&[SymbolKey]> = known.cut.as_ref().map(|cut| &*cut.terminals);
        let may_gain = |gain: &Gain| match gain.probe.as_ref().zip(tokens) {
            Some((probe, tokens)) => probe.matches(tokens),
            None => gain.literals.iter().all(|literal| text.contains(&**literal)),
        };
        let is_contested = || {
            !self.contested.is_clear()
                && tokens.is_none_or(|all| all.iter().any(|own| self.contested.contains(own.index())))
        };
        if self.is_nil() {
            Forecast::Same
        } else if self.is_total || known.is_opaque || is_contested() || self.gains.iter().any(may_gain) {
            Forecast::Unknown
        } else if known.used.is_disjoint(&self.outdated) {
            Forecast::Same
        } else if !self.has_fallbacks && !known.needed.is_disjoint(&self.removed) {
            Forecast::Rejected
        } else {
            Forecast::Unknown
        }
    }
}
