//! What a course is shown, against the slow chart and against the engine's own answers.

use std::collections::{BTreeMap, BTreeSet};

use gramlab_core::model::{Method, Node};
use gramlab_core::{Report, Session};
use proptest::prelude::*;

use crate::analysis::{ask, grammars};
use crate::counting::Chart;
use crate::generate::{Rule, declarations, rule, spaced, text};
use crate::{config, session};

fn derives(rules: &[Rule], symbol: char, text: &[char]) -> bool {
    let renamed = |own: char| {
        if own == symbol {
            'S'
        } else if own == 'S' {
            symbol
        } else {
            own
        }
    };
    let rule =
        |own: &Rule| Rule { head: renamed(own.head), body: own.body.iter().copied().map(renamed).collect() };
    Chart::new(&rules.iter().map(rule).collect::<Vec<_>>(), text).count() != "0"
}

fn all_texts(length: usize) -> Vec<Vec<char>> {
    let mut texts = vec![Vec::new()];
    for at in 0.. {
        let Some(text) = texts.get(at).filter(|text| text.len() < length).cloned() else { break };
        texts.extend(['a', 'b', 'c'].map(|letter| [&text[..], &[letter]].concat()));
    }
    texts
}

fn trees_below(node: &Node) -> u64 {
    let ways = node.alternatives();
    let trees = |way: &gramlab_core::model::Alternative| {
        assert_eq!(way.children.iter().map(Node::symbol).collect::<Vec<_>>(), way.rule.body());
        way.children.iter().map(trees_below).product::<u64>()
    };
    if node.symbol().is_terminal() { 1 } else { ways.iter().map(trees).sum() }
}

fn two_modules(one: &str, other: &str) -> Session {
    session(&format!("module One\n{one}\nmodule Other\n{other}"))
}

proptest! {
    #![proptest_config(config(100))]

    #[test]
    fn rounds_add_up_to_the_sets_and_each_member_has_a_reason(rules in grammars()) {
        let sets = ask!(session(&declarations(&rules)), Sets, ":sets --rounds --why --all");
        let rounds = sets.rounds.unwrap();
        prop_assert_eq!(BTreeSet::from_iter(rounds.nullable.concat()), BTreeSet::from_iter(sets.nullable.clone()));
        let pairs = |sets: &BTreeMap<String, Vec<String>>| -> Vec<(String, String)> {
            sets.iter().flat_map(|(symbol, set)| set.iter().map(|own| (symbol.clone(), own.clone()))).collect()
        };
        for (rounds, whole) in [(&rounds.first, &sets.first), (&rounds.follow, &sets.follow)] {
            let (mut added, mut expected) = (rounds.iter().flat_map(pairs).collect::<Vec<_>>(), pairs(whole));
            added.sort();
            expected.sort();
            prop_assert_eq!(added, expected);
        }
        let reasons = sets.reasons.unwrap();
        prop_assert_eq!(reasons.len(), sets.nullable.len() + pairs(&sets.first).len() + pairs(&sets.follow).len());
        for reason in reasons {
            let last = &reason.steps.last().unwrap().rule;
            let ends_at_its_source = match reason.terminal.as_deref() {
                Some("$") => last.starts_with("$start"),
                Some(terminal) => last.split(' ').any(|word| word == terminal),
                None => reason.steps.iter().any(|step| step.rule.ends_with('ε')),
            };
            prop_assert!(ends_at_its_source, "{reason:?}");
        }
    }

    #[test]
    fn charts_follow_the_definition(rules in grammars(), text in text()) {
        let mut session = session(&declarations(&rules));
        let expected = if derives(&rules, 'S', &text) { "accept" } else { "error" };
        prop_assert_eq!(ask!(session, Trace, &format!(":trace --with earley {}", spaced(&text))).outcome, expected);
        let trace = ask!(session, Trace, &format!(":trace --with cyk {}", spaced(&text)));
        prop_assert_eq!(trace.outcome, expected);
        prop_assume!(trace.tokens.len() == text.len());
        for (length, cells) in (1..).zip(trace.triangle) {
            for (cell, part) in cells.iter().zip(text.windows(length)) {
                for symbol in ['S', 'A', 'B'] {
                    prop_assert_eq!(cell.contains(&symbol.to_string()), derives(&rules, symbol, part));
                }
            }
        }
    }

    #[test]
    fn a_state_of_lalr_is_the_union_of_those_that_it_merges(rules in grammars()) {
        let mut session = session(&declarations(&rules));
        prop_assume!(ask!(session, Check, ":check").unproductive.is_empty());
        let [lalr, lr1] = ["lalr", "lr1"].map(|method| ask!(session, Automaton, &format!(":automaton {method}")));
        let pairs = |state: &gramlab_core::report::AutomatonState| -> Vec<(String, String)> {
            state.items.iter().flat_map(|item| item.lookaheads.iter().map(|own| (item.item.clone(), own.clone()))).collect()
        };
        for (state, merged) in lalr.states.iter().zip(lalr.merges.unwrap()) {
            let union: BTreeSet<_> = merged.iter().flat_map(|&own| pairs(&lr1.states[own])).collect();
            prop_assert_eq!(union, BTreeSet::from_iter(pairs(state)));
        }
        let typed = session.automaton(Method::Lr1).unwrap();
        prop_assert_eq!(typed.conflicts().len(), lr1.states.iter().map(|state| state.conflicts.len()).sum::<usize>());
    }

    #[test]
    fn a_walk_through_a_forest_counts_its_trees(rules in grammars(), text in text()) {
        let forest = session(&declarations(&rules)).forest(&spaced(&text)).unwrap();
        let count = forest.map_or("0".to_owned(), |own| if own.count().is_infinite() { own.count().to_string() } else { trees_below(&own.root()).to_string() });
        prop_assert_eq!(count, Chart::new(&rules, &text).count());
    }
}

proptest! {
    #![proptest_config(config(30))]

    #[test]
    fn same_passes_only_where_no_short_text_differs(rules in grammars(), more in rule()) {
        let larger = [&rules[..], &[more]].concat();
        let renamed = declarations(&larger).replace('A', "X").replace('B', "Y");
        let assert = ask!(two_modules(&declarations(&rules), &renamed), Assert, ":assert same One Other");
        let differs = |text: &Vec<char>| derives(&rules, 'S', text) != derives(&larger, 'S', text);
        match assert.finding.unwrap().split('"').nth(1) {
            Some(witness) => prop_assert!(differs(&witness.replace(' ', "").chars().collect())),
            None => prop_assert!(assert.passed && !all_texts(5).iter().any(differs)),
        }
    }
}

#[test]
fn same_finds_a_difference_that_comes_late_and_last() {
    let up_to = |depth: usize| -> String {
        let level = |at: usize| format!("E{at} -> E{at} + T{at} | T{at}\nT{at} -> id | ( E{} )\n", at + 1);
        (0..depth).map(level).collect::<String>() + &format!("E{depth} -> E{depth} + id | id")
    };
    let without_run: String = (0..60).map(|at| format!("S{at} -> a S0 | b S{} | ε\n", at + 1)).collect();
    let cases = [
        ("E -> E + T | T\nT -> id | ( E )", up_to(12), 27),
        ("S -> a S | b S | ε", without_run + "S60 -> a S0 | ε", 61),
    ];
    for (one, other, length) in cases {
        let diff = ask!(two_modules(one, &other), Diff, ":diff One Other");
        assert_eq!((diff.lost.sentences[0].split(' ').count(), diff.gained.sentences.len()), (length, 0));
    }
}
