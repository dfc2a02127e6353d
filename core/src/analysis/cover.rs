//! Few short sentences that together use every rule (after Purdom 1972).
//!
//! Each sentence is built around one rule that is still missing, and takes in others on the way while it stays short. A rule
//! only counts once the parser has found it in a tree of the sentence, since a priority or the lexer may read that otherwise.

use std::cmp::Reverse;

use fixedbitset::FixedBitSet;

use super::changing::some_changing_sentences;
use super::shortest::{LONGEST, NEVER, Rules, Shortest};
use super::words::Words;
use super::{Sample, TrialParser};
use crate::cfg::{RuleId, SymbolId, SymbolKind, Syntax};
use crate::source::{Activity, Result};
use crate::support::Order;

/// How many tokens a sentence may have beyond the shortest one with its rule.
const SLACK: u32 = 24;
/// In how many other places a rule is tried.
const HOSTS: usize = 24;
/// A group of more tokens than this is a wildcard or a list of keywords, and any one of them will do.
const WIDE_SET: usize = 32;

pub struct Cover {
    pub samples: Vec<Sample>,
    /// The rules for which no sentence was found.
    pub missing: Vec<RuleId>,
}

/// A rule, and the place of one of its symbols.
type Use = (RuleId, usize);

/// The way from a symbol down to a rule: the uses that lead there, the last one first.
struct Route {
    uses: Vec<Use>,
    target: RuleId,
}

struct Builder<'a> {
    syntax: &'a Syntax,
    start: SymbolId,
    shortest: Shortest,
    /// By symbol: the fewest tokens around it, and its use in a sentence with just those.
    around: Vec<u32>,
    hosts: Vec<Option<Use>>,
    wanted: FixedBitSet,
    /// By symbol: a token of white space that can be all its text.
    blanks: Vec<Option<SymbolId>>,
}

/// How a sentence is built around a rule.
struct Attempt {
    /// To the rule's head.
    path: Vec<Use>,
    /// How many tokens it may add.
    slack: u32,
    /// Whether it has white space wherever the rules allow some, which keeps words apart where none is skipped.
    is_spaced: bool,
}

pub fn covering_sentences(trial: &mut TrialParser, start: SymbolId) -> Result<Cover> {
    let (syntax, words) = (trial.syntax().clone(), Words::new(trial).without_error(trial));
    let mut builder = Builder::new(&syntax, start, &words);
    let mut targets: Vec<RuleId> = builder.wanted.ones().map(RuleId::new).collect();
    // A sentence for a deep rule uses many on its way there.
    targets.order_by_key(|&rule| Reverse(builder.length_with(rule)));
    let (required, mut found) = (builder.wanted.clone(), Vec::<(Sample, FixedBitSet)>::new());
    for (step, target) in targets.into_iter().enumerate() {
        for attempt in builder.attempts(target) {
            if !builder.wanted[target.index()] {
                break;
            }
            trial.budget.report(Activity::Search, step)?;
            let sample = words.spell(&builder.sentence(target, &attempt), None);
            if let Some(used) = trial.parse(start, &sample.text)?.map(|trees| trees.used_rules())
                && used[target.index()]
            {
                builder.wanted.difference_with(&used);
                found.push((sample, &used & &required));
            }
        }
    }
    // A rule may be of use only after a change of the grammar.
    if syntax.is_transformative && !builder.wanted.is_clear() {
        for sample in some_changing_sentences(trial, start, 1)?.samples {
            if let Some(used) = trial.parse(start, &sample.text)?.map(|trees| trees.used_rules())
                && !used.is_disjoint(&builder.wanted)
            {
                builder.wanted.difference_with(&used);
                found.push((sample, &used & &required));
            }
        }
    }
    let mut samples = without_needless(found, syntax.rules.len());
    samples.order_by_key(|sample| sample.tokens);
    Ok(Cover { samples, missing: builder.wanted.ones().map(RuleId::new).collect() })
}

/// Drops the sentences whose rules all are in others, the longest first.
fn without_needless(mut found: Vec<(Sample, FixedBitSet)>, rules: usize) -> Vec<Sample> {
    let mut counts = vec![0; rules];
    found.iter().flat_map(|(_, used)| used.ones()).for_each(|rule| counts[rule] += 1);
    found.order_by_key(|(sample, _)| Reverse(sample.tokens));
    found.retain(|(_, used)| {
        let is_needed = used.ones().any(|rule| counts[rule] == 1);
        if !is_needed {
            used.ones().for_each(|rule| counts[rule] -= 1);
        }
        is_needed
    });
    found.into_iter().map(|(sample, _)| sample).collect()
}

fn blanks(syntax: &Syntax, shortest: &Shortest, words: &Words) -> Vec<Option<SymbolId>> {
    let mut blanks = vec![None; syntax.symbols.len()];
    let tokens = syntax.symbol_ids().take(syntax.terminal_count).filter(|&token| words.is_blank(token));
    let mut pending: Vec<(SymbolId, SymbolId)> = tokens.map(|token| (token, token)).collect();
    while let Some((symbol, token)) = pending.pop() {
        for &rule in syntax.uses(symbol) {
            let head = syntax.rule(rule).head;
            let is_all = shortest.of(syntax.body(rule)) == shortest.lengths[symbol.index()];
            if is_all && blanks[head.index()].is_none() {
                blanks[head.index()] = Some(token);
                pending.push((head, token));
            }
        }
    }
    blanks
}

impl<'a> Builder<'a> {
    fn new(syntax: &'a Syntax, start: SymbolId, words: &Words) -> Self {
        let shortest = Shortest::new(Rules::of(syntax, words));
        let (around, hosts) = shortest.surroundings_with_hosts(start);
        let hosts =
            hosts.into_iter().map(|host| host.map(|(rule, place)| (RuleId::new(rule), place))).collect();
        let (inner, outer) = (syntax.reachable_from(syntax.lexicon.inner_starts()), syntax.reachable(start));
        let is_wanted = |rule: &RuleId| {
            let (head, is_token) = (
                syntax.rule(*rule).head,
                |&own: &RuleId| matches!(syntax.body(own), &[only] if syntax.is_terminal(only)),
            );
            let siblings = syntax.rules_of(head);
            let is_wide = syntax.symbol(head).kind == SymbolKind::Group
                && siblings.len() > WIDE_SET
                && siblings.iter().all(is_token);
            let is_declared = !syntax.declarations[rule.index()].is_empty();
            !is_wide && (outer[head.index()] || (is_declared && !inner[head.index()]))
        };
        let mut wanted = FixedBitSet::with_capacity(syntax.rules.len());
        wanted.extend(syntax.rule_ids().filter(is_wanted).map(RuleId::index));
        let blanks = blanks(syntax, &shortest, words);
        Self { syntax, start, shortest, around, hosts, wanted, blanks }
    }

    /// That of the shortest sentence with a rule.
    fn length_with(&self, rule: RuleId) -> u32 {
        self.around[self.syntax.rule(rule).head.index()]
            .saturating_add(self.shortest.of(self.syntax.body(rule)))
    }

    /// From the start symbol down to a symbol, the last use first.
    fn path_to(&self, mut symbol: SymbolId) -> Vec<Use> {
        let mut path = Vec::new();
        while let Some(host @ (rule, _)) = self.hosts[symbol.index()] {
            path.push(host);
            symbol = self.syntax.rule(rule).head;
        }
        path
    }

    fn attempts(&self, target: RuleId) -> Vec<Attempt> {
        let head = self.syntax.rule(target).head;
        if !self.wanted[target.index()] || self.length_with(target) > LONGEST {
            return Vec::new();
        }
        let nearest = self.path_to(head);
        let mut attempts = vec![(nearest.clone(), SLACK), (nearest.clone(), SLACK / 4), (nearest.clone(), 0)];
        // A use on the way may have another, in which the rule is allowed or its words are read as meant.
        let mut symbol = head;
        for depth in 0..=nearest.len() {
            let others = self.syntax.uses(symbol).iter().filter(|&&rule| self.length_with(rule) <= LONGEST);
            for &rule in
                others.filter(|&&rule| nearest.get(depth).is_none_or(|&(own, _)| own != rule)).take(HOSTS / 4)
            {
                let place = self.syntax.body(rule).iter().position(|&part| part == symbol).unwrap_or(0);
                attempts.push((
                    [&nearest[..depth], &[(rule, place)], &self.path_to(self.syntax.rule(rule).head)]
                        .concat(),
                    0,
                ));
            }
            symbol = nearest.get(depth).map_or(symbol, |&(rule, _)| self.syntax.rule(rule).head);
        }
        attempts.truncate(HOSTS);
        let spacings: &[bool] =
            if self.blanks.iter().any(Option::is_some) { &[false, true] } else { &[false] };
        let spaced = |(path, slack): (Vec<Use>, u32)| {
            spacings.iter().map(move |&is_spaced| Attempt { path: path.clone(), slack, is_spaced })
        };
        attempts.into_iter().flat_map(spaced).collect()
    }

    fn sentence(&self, target: RuleId, attempt: &Attempt) -> Vec<SymbolId> {
        let (path, mut slack, mut wanted) = (&attempt.path, attempt.slack, self.wanted.clone());
        path.iter().map(|&(rule, _)| rule).chain([target]).for_each(|rule| wanted.remove(rule.index()));
        let mut pending = vec![(self.start, Some(Route { uses: path.to_vec(), target }))];
        let mut tokens = Vec::new();
        while let Some((symbol, route)) = pending.pop() {
            if self.syntax.is_terminal(symbol) {
                tokens.push(symbol);
                continue;
            }
            let route = route.or_else(|| self.detour(symbol, &mut wanted, &mut slack));
            let (rule, mut onward) = match route {
                Some(mut route) => match route.uses.pop() {
                    Some((rule, place)) => (rule, Some((place, route))),
                    None => (route.target, None),
                },
                None if self.shortest.lengths[symbol.index()] == 0 => {
                    if let Some(blank) = self.blanks[symbol.index()].filter(|_| attempt.is_spaced)
                        && tokens.last().is_some_and(|&last| last != blank)
                    {
                        tokens.push(blank);
                    }
                    continue;
                }
                None => (RuleId::new(self.shortest.best_rule(symbol)), None),
            };
            for (at, &part) in self.syntax.body(rule).iter().enumerate().rev() {
                pending.push((part, onward.take_if(|(place, _)| *place == at).map(|(_, route)| route)));
            }
        }
        tokens
    }

    /// How many tokens a rule adds to the shortest text of its head.
    fn cost(&self, rule: RuleId) -> u32 {
        match self.shortest.of(self.syntax.body(rule)) {
            NEVER => NEVER,
            length => length.saturating_sub(self.shortest.lengths[self.syntax.rule(rule).head.index()]),
        }
    }

    /// The way to a wanted rule of a symbol, or of a symbol just below, if the slack allows it. The rule is then no longer wanted.
    fn detour(&self, symbol: SymbolId, wanted: &mut FixedBitSet, slack: &mut u32) -> Option<Route> {
        if *slack == 0 {
            return None;
        }
        let affordable = |head: SymbolId, slack: u32| {
            self.syntax.rules_of(head).iter().copied().filter(move |&rule| self.cost(rule) <= slack)
        };
        let first_wanted = |head, slack| affordable(head, slack).find(|rule| wanted[rule.index()]);
        let through = |rule: RuleId| {
            let mut parts = self.syntax.body(rule).iter().enumerate();
            parts.find_map(|(place, &part)| {
                Some(Route {
                    uses: vec![(rule, place)],
                    target: first_wanted(part, *slack - self.cost(rule))?,
                })
            })
        };
        let route = match first_wanted(symbol, *slack) {
            Some(target) => Route { uses: Vec::new(), target },
            None => affordable(symbol, *slack)
                .filter_map(through)
                .min_by_key(|route| self.cost(route.uses[0].0))?,
        };
        *slack -= self.cost(route.target) + route.uses.iter().map(|&(rule, _)| self.cost(rule)).sum::<u32>();
        wanted.remove(route.target.index());
        Some(route)
    }
}
