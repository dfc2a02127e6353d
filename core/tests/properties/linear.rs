//! A search for texts with one tree that take more than linear time. It pumps sentences of random grammars, and counts
//! the parser's steps at two lengths. `LINEAR_CASES=N` makes it N times as long.

use std::collections::BTreeSet;

use fastrand::Rng;
use gramlab_core::{Request, Session};
use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::TestRunner;

use crate::generate::{Rule, declarations, spaced};
use crate::lookahead::is_lr;
use crate::operators::Case;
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

/// If the sentence has one tree. A parse that passes the forest's limit counts as endless.
fn steps(session: &mut Session, pump: &Pump, times: usize) -> Option<f64> {
    let Ok(parse) = session.parse(Request::text(&spaced(&pump.text(times))).stats(true)) else {
        return Some(f64::INFINITY);
    };
    let stats = parse.stats.filter(|_| parse.trees == "1")?;
    Some((stats.tokens + stats.reductions + stats.stack_links + stats.lookahead_steps) as f64)
}

fn growth(session: &mut Session, pump: &Pump) -> Option<f64> {
    // Most ambiguous sentences show it while they are still cheap.
    steps(session, pump, 3).and_then(|_| steps(session, pump, 8))?;
    let fewer = steps(session, pump, LENGTHS[0])?;
    Some(if fewer.is_finite() { steps(session, pump, LENGTHS[1])? / fewer } else { fewer })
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
        let [mut hybrid, mut plain] = ["", ":set hybrid off\n"]
            .map(|setting| session(&format!(":set forest-limit 1000000\n{setting}{grammar}")));
        let pumps: BTreeSet<Pump> = (0..8).filter_map(|_| Pump::random(rules, dice)).collect();
        for pump in pumps {
            let Some(growth) = growth(&mut hybrid, &pump) else { continue };
            let [fewer, more] = [8, 32].map(|times| steps(&mut plain, &pump, times));
            self.sentences += 1;
            self.hard += usize::from(more > fewer.map(|fewer| MOST_GROWTH * fewer));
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

/// With other symbols for `b` and `c`.
fn renamed(rules: &[Rule], [b, c]: [char; 2]) -> Vec<Rule> {
    let name = |&symbol: &char| match symbol {
        'b' => b,
        'c' => c,
        other => other,
    };
    rules.iter().map(|rule| Rule { head: rule.head, body: rule.body.iter().map(name).collect() }).collect()
}

#[test]
fn grammars_that_need_bounded_lookahead_are_linear() {
    let (mut dice, mut findings) = (Rng::with_seed(1965), Findings::default());
    for _ in 0..cases(2000) {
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
        // One text for two terminals, as with a keyword that is also a name. Choosing one is like a reduction.
        let word = |head| Rule { head, body: vec!['b'] };
        if is_lr(&[renamed(&rules, ['D', 'C']), vec![word('C'), word('D')]].concat(), 3) {
            let grammar = format!(
                "scanner {}\nc = /b/\n{}",
                dice.choice(["contextual", "none"]).unwrap(),
                declarations(&rules)
            );
            findings.search(&grammar, &renamed(&rules, ['b', 'b']), &mut dice);
        }
    }
    findings.conclude(20);
}

/// Sentences are made of the rules whose bodies `is_used` accepts.
fn search_operators(grammars: usize, change: fn(Case) -> Case, is_used: fn(&str) -> bool) -> Findings {
    let (mut dice, mut findings) = (Rng::with_seed(1973), Findings::default());
    let mut runner = TestRunner::new(config(0));
    let bodies = operators::BODIES.into_iter().filter(|body| is_used(body));
    let rules: Vec<Rule> =
        bodies.map(|body| Rule { head: 'S', body: body.replace('E', "S").chars().collect() }).collect();
    for _ in 0..cases(grammars) {
        let case = change(operators::case().new_tree(&mut runner).unwrap().current());
        findings.search(&case.declarations(), &rules, &mut dice);
    }
    findings
}

#[test]
fn ranked_operators_are_linear() {
    search_operators(60, Case::ranked, |_| true).conclude(0);
}

#[test]
fn a_chain_of_one_operator_is_linear_however_few_are_ranked() {
    search_operators(30, |case| case, |body| ["E+E", "n"].contains(&body)).conclude(10);
}

/// Where only some operators are ranked, the one tree of a text can depend on all of it.
#[test]
fn few_mixtures_of_operators_are_worse_than_linear() {
    let findings = search_operators(100, |case| case, |_| true);
    println!("{} of {}", findings.failures.len(), findings.sentences);
    assert!(
        findings.hard > 20 && findings.failures.len() * 25 < findings.sentences,
        "{}",
        findings.failures.join("\n\n")
    );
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
fn long_texts_with_one_tree_stay_below_the_limit() {
    let list = "S -> [ L O ]\nL -> x | x , L\nO -> , | ε";
    let modes =
        "\nscan \"<\" -> skip, push Note\nscan <Note> /[^>]+/ -> skip\nscan <Note> \">\" -> skip, pop";
    let cases = [
        (list.to_owned(), "[", "x,", "]"),
        (list.to_owned() + modes, "[", "x,<a note>", "]"),
        ("S -> if c S {prefer} | if c S else S | x".to_owned(), "if c ", "if c x else ", "x"),
        (
            "S -> if S {prefer} | if S else S | E ;\nE -> n | E + E\nprecedence {left: \"+\"}".to_owned(),
            "if ",
            "if n + n; else ",
            "n;",
        ),
        ("S -> if c S | if c S else S {prefer} | x".to_owned(), "", "if c x else ", "x"),
        ("E -> E + E {left} | E * E {left} | n | ( E )".to_owned(), "", "(n*n)+", "n"),
        ("E -> E + E {right} | E * E {right} | n".to_owned(), "", "n+", "n"),
    ];
    for (grammar, before, repeated, after) in cases {
        let mut session = session(&grammar);
        let text = format!("{before}{}{after}", repeated.repeat(20_000));
        let parse = session.parse(Request::text(&text).stats(true)).unwrap();
        assert_eq!((&*parse.trees, parse.stats.unwrap().packed_nodes), ("1", 0), "{grammar}");
    }
}

#[test]
fn the_errors_of_a_long_list_are_all_found() {
    let mut session = session(":set forest-limit 2000000\nS -> [ L O ]\nL -> x | x , L\nO -> , | ε");
    let items = "x,".repeat(20_000);
    let parse = session.parse(&format!("[{items},{items}x x]")).unwrap();
    let errors: Vec<_> =
        parse.errors.iter().map(|error| (error.place.offset, error.expected.join(" "))).collect();
    assert_eq!(errors, [(40_001, "] x".to_owned()), (80_004, "] ,".to_owned())]);
}

/// A scanner that read on to the end from each opening would take hours.
#[test]
fn a_token_that_is_never_taken_is_not_read_again_and_again() {
    let (signs, comment) = (r#"S ::= ("/" | "*" | "a")+"#, r"/(?s)\/\*.*?\*\//");
    let cases = [
        (format!("{signs}\nlayout = {comment}"), "/*a", ""),
        (format!("{signs}\nlayout = {comment}\nscanner none"), "/*a", ""),
        (format!("{signs} | \"x\" Comment\nComment = {comment}\nscanner contextual"), "/*a", "*/"),
        (format!("{signs} | \"x\" Text\nText = /[^x]+/\nText -/- /[^x]/\nscanner contextual"), "/*a", ""),
        (
            format!("{signs} | \"x\" Text\nText = /[^x]+/\nText ::= \"y\" {{reject}}\nscanner contextual"),
            "/*a",
            "",
        ),
        (format!("{signs} | \"x\" Word\nWord = /a+/\nscanner contextual"), "aaa", ""),
    ];
    for (grammar, repeated, end) in cases {
        let text = repeated.repeat(100_000) + end;
        let parse = session(&grammar).parse(Request::text(&text).stats(true)).unwrap();
        assert_eq!((&*parse.trees, parse.stats.unwrap().tokens), ("1", text.len()), "{grammar}");
    }
}

#[test]
fn a_table_of_names_takes_few_steps() {
    let name = |number: usize| {
        number.to_string().bytes().map(|digit| (digit - b'0' + b'a') as char).collect::<String>()
    };
    let declared: String = (0..3000).map(|number| format!("var v{}: int;", name(number))).collect();
    let mut session = session(":load --example typed\n:set forest-limit 1000000");
    assert_eq!(session.parse(&format!("{declared} va := vbcd + vcjjj;")).unwrap().trees, "1");
    for (wrong, message) in
        [("var vbcd: bool;", "undeclared (\"vbcd\""), ("va := vdaaa;", "declared (\"vdaaa\"")]
    {
        let parse = session.parse(&format!("{declared}{wrong}")).unwrap();
        assert!(parse.errors[0].message.starts_with(message), "{}", parse.errors[0].message);
    }
}
