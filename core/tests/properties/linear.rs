//! A search for texts with one tree that take more than linear time. It pumps sentences of random grammars, and counts
//! the parser's steps at two lengths. `LINEAR_CASES=N` makes it N times as long.

use std::collections::BTreeSet;

use fastrand::Rng;
use gramlab_core::{Request, Session};
use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::TestRunner;

use crate::generate::{Rule, declarations, spaced};
use crate::lookahead::is_lr;
use crate::{config, operators, session};

/// How often a sentence is pumped. Linear work then grows fourfold, and quadratic work sixteenfold.
const LENGTHS: [usize; 2] = [150, 600];
const MOST_GROWTH: f64 = 6.0;

fn cases(usual: usize) -> usize {
    usual * std::env::var("LINEAR_CASES").map_or(1, |factor| factor.parse().unwrap())
}

/// The five parts of the pumping lemma. The second and the fourth repeat.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Pump([Vec<char>; 5]);

impl Pump {
    pub fn text(&self, times: usize) -> Vec<char> {
        let parts =
            self.0.iter().enumerate().map(|(at, part)| part.repeat(if at % 2 == 1 { times } else { 1 }));
        parts.flatten().collect()
    }

    /// From a random derivation in which a symbol derives itself and some text.
    pub fn random(rules: &[Rule], dice: &mut Rng) -> Option<Self> {
        let symbol = dice.choice(rules)?.head;
        let (before, after) =
            if symbol == 'S' && dice.bool() { Default::default() } else { around(rules, 'S', symbol, dice)? };
        let (left, right) = around(rules, symbol, symbol, dice)?;
        let parts = [before, left, derive(rules, &[symbol], 4, dice)?, right, after];
        (1..=12).contains(&(parts[1].len() + parts[3].len())).then_some(Self(parts))
    }
}

fn derive(rules: &[Rule], symbols: &[char], depth: usize, dice: &mut Rng) -> Option<Vec<char>> {
    let mut text = Vec::new();
    for &symbol in symbols {
        if !symbol.is_uppercase() {
            text.push(symbol);
            continue;
        }
        let mut own: Vec<&Rule> = rules.iter().filter(|rule| rule.head == symbol).collect();
        dice.shuffle(&mut own);
        // Mostly short ones, or few sentences would be short enough to pump.
        let depth = dice.usize(..depth.max(1)).max(depth.checked_sub(1)? / 2);
        text.extend(own.into_iter().find_map(|rule| derive(rules, &rule.body, depth, dice))?);
    }
    Some(text)
}

/// The texts to the left and the right of `inner` in a derivation from `outer`.
fn around(rules: &[Rule], mut outer: char, inner: char, dice: &mut Rng) -> Option<(Vec<char>, Vec<char>)> {
    let (mut left, mut right) = (Vec::new(), Vec::new());
    for _ in 0..4 {
        let places = rules.iter().filter(|rule| rule.head == outer).flat_map(|rule| {
            (0..rule.body.len()).filter(|&at| rule.body[at].is_uppercase()).map(|at| (&rule.body, at))
        });
        let (body, at) = dice.choice(places.collect::<Vec<_>>())?;
        left.extend(derive(rules, &body[..at], 4, dice)?);
        right.splice(..0, derive(rules, &body[at + 1..], 4, dice)?);
        outer = body[at];
        if outer == inner && dice.u8(..3) > 0 {
            return Some((left, right));
        }
    }
    None
}

/// Rich in right recursion and in tokens that only later ones explain. Every symbol derives some text.
pub fn random_rules(dice: &mut Rng) -> Vec<Rule> {
    let mut rules = BTreeSet::new();
    let terminals = |lengths, dice: &mut Rng| -> Vec<char> {
        (0..dice.usize(lengths)).map(|_| dice.choice(['a', 'a', 'a', 'b', 'b', 'c']).unwrap()).collect()
    };
    for head in ['A', 'B'] {
        rules.insert(Rule { head, body: terminals(0..3, dice) });
        for _ in 0..dice.usize(1..3) {
            let mut body = terminals(0..3, dice);
            for _ in 0..dice.choice([0, 1, 1, 1, 2]).unwrap() {
                let place = if dice.bool() { body.len() } else { dice.usize(..=body.len()) };
                body.insert(place, dice.choice([head, head, head, 'A', 'B', 'S']).unwrap());
            }
            rules.insert(Rule { head, body });
        }
    }
    for _ in 0..dice.usize(1..3) {
        let middle = dice.choice([&['A'][..], &['B'], &['A', 'B']]).unwrap();
        rules.insert(Rule {
            head: 'S',
            body: [&terminals(0..2, dice), middle, &terminals(0..4, dice)].concat(),
        });
    }
    rules.into_iter().collect()
}

/// Statements that may end or go on, as `if` does with `else`, and the shorter rule preferred.
pub fn dangling_rules(dice: &mut Rng) -> (Vec<Rule>, Vec<usize>) {
    let rule = |head, body: &str| Rule { head, body: body.chars().collect() };
    let (head, inner) = (dice.choice(['S', 'A']).unwrap(), dice.choice(["S", "S", "B"]).unwrap());
    let front = format!("{}{inner}", dice.choice(["i", "ic", "i(S)"]).unwrap());
    let back = dice.choice(["eS", "e", "eSf", "eB"]).unwrap();
    let mut rules =
        vec![rule(head, &front), rule(head, &(front.clone() + back)), rule('S', "x"), rule('B', "S")];
    if head == 'A' {
        rules.push(rule('S', "A"));
    }
    for (head, body) in [('S', "wS"), ('S', "{S}"), ('S', "dSu"), ('B', "lB"), ('S', "rBv")] {
        if dice.bool() {
            rules.push(rule(head, body));
        }
    }
    let mut ranks = vec![1; rules.len()];
    (ranks[0], ranks[1]) = dice.choice([(2, 1), (1, 0), (2, 0)]).unwrap();
    (rules, ranks)
}

pub fn with_preferences(rules: &[Rule], ranks: &[usize]) -> String {
    let line = |(rule, &rank): (&Rule, &usize)| {
        let empty = if rule.body.is_empty() { "ε" } else { "" };
        format!("\n{rule}{empty}{}", [" {avoid}", "", " {prefer}"][rank])
    };
    "start S".to_owned() + &rules.iter().zip(ranks).map(line).collect::<String>()
}

/// How the steps grow, if the sentences have one tree.
fn growth(session: &mut Session, pump: &Pump) -> Option<f64> {
    let mut steps = |times| {
        let parse = session.parse(Request::text(&spaced(&pump.text(times))).stats(true)).unwrap();
        let stats = parse.stats.filter(|_| parse.trees == "1")?;
        Some((stats.tokens + stats.reductions + stats.stack_links + stats.lookahead_steps) as f64)
    };
    steps(3).and_then(|_| steps(8))?;
    let fewer = steps(LENGTHS[0])?;
    Some(steps(LENGTHS[1])? / fewer)
}

#[derive(Default)]
struct Findings {
    sentences: usize,
    /// Those on which plain GLR, which does not look ahead, grows faster.
    hard: usize,
    failures: Vec<String>,
}

impl Findings {
    fn search(&mut self, grammar: &str, rules: &[Rule], dice: &mut Rng) {
        let [mut hybrid, mut plain] =
            ["", ":set hybrid off\n"].map(|setting| session(&format!("{setting}{grammar}")));
        let pumps: BTreeSet<Pump> = (0..8).filter_map(|_| Pump::random(rules, dice)).collect();
        for pump in pumps {
            let Some(growth) = growth(&mut hybrid, &pump) else { continue };
            let [fewer, more] = [8, 32].map(|times| {
                let text = spaced(&pump.text(times));
                plain.parse(Request::text(&text).stats(true)).unwrap().stats.unwrap().reductions as f64
            });
            self.sentences += 1;
            self.hard += usize::from(more / fewer > MOST_GROWTH);
            if growth > MOST_GROWTH {
                self.failures.push(format!(
                    "{grammar}\n{:?} grows {growth:.1} times",
                    pump.0.map(|part| spaced(&part))
                ));
            }
        }
    }

    fn conclude(self, least_hard: usize) {
        println!(
            "{} sentences, {} of them hard, {} failures",
            self.sentences,
            self.hard,
            self.failures.len()
        );
        assert!(self.failures.is_empty(), "{}", self.failures.join("\n\n"));
        assert!(self.hard >= least_hard, "the search met only {} hard sentences", self.hard);
    }
}

#[test]
fn grammars_that_need_bounded_lookahead_are_linear() {
    let (mut dice, mut findings) = (Rng::with_seed(1965), Findings::default());
    for _ in 0..cases(3000) {
        let rules = random_rules(&mut dice);
        let has_conflicts = || {
            let conflicts = Session::new().declare(&declarations(&rules)).unwrap().conflicts.unwrap();
            conflicts.shift_reduce + conflicts.reduce_reduce > 0
        };
        if is_lr(&rules, 3) && has_conflicts() {
            let setting =
                dice.choice(["", ":set table lazy\n", "scanner contextual\n", "scanner none\n"]).unwrap();
            findings.search(&format!("{setting}{}", declarations(&rules)), &rules, &mut dice);
        }
    }
    findings.conclude(20);
}

#[test]
fn choices_that_priorities_settle_are_linear() {
    let (mut dice, mut findings) = (Rng::with_seed(1973), Findings::default());
    let mut runner = TestRunner::new(config(0));
    let rules =
        operators::BODIES.map(|body| Rule { head: 'S', body: body.replace('E', "S").chars().collect() });
    for _ in 0..cases(60) {
        let case = operators::case().new_tree(&mut runner).unwrap().current();
        findings.search(&case.declarations(), &rules, &mut dice);
    }
    findings.conclude(10);
}

#[test]
fn dangling_choices_that_a_preference_settles_are_linear() {
    let (mut dice, mut findings) = (Rng::with_seed(1960), Findings::default());
    for _ in 0..cases(60) {
        let (rules, ranks) = dangling_rules(&mut dice);
        findings.search(&with_preferences(&rules, &ranks), &rules, &mut dice);
    }
    assert!(findings.sentences > 100);
    findings.conclude(0);
}

#[test]
#[ignore]
fn explore_preferences() {
    let (mut dice, mut findings) = (Rng::with_seed(1960), Findings::default());
    for _ in 0..cases(300) {
        let rules = random_rules(&mut dice);
        let ranks: Vec<usize> = rules.iter().map(|_| dice.choice([0, 1, 1, 2]).unwrap()).collect();
        findings.search(&with_preferences(&rules, &ranks), &rules, &mut dice);
    }
    findings.conclude(0);
}
