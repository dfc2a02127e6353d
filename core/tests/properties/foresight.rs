//! Looking ahead at forks, and leaving out what a preference overrules, change no answer.

use fastrand::Rng;
use gramlab_core::{Request, Session};
use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::TestRunner;

use crate::counting::Chart;
use crate::generate::{Rule, declarations, spaced};
use crate::linear::{Pump, dangling_rules, random_rules, with_preferences};
use crate::{answer, config, operators, session};

/// A sentence, sometimes with a token left out or doubled.
fn text(rules: &[Rule], most_times: usize, dice: &mut Rng) -> Option<Vec<char>> {
    let mut text = Pump::random(rules, dice)?.text(dice.usize(1..=most_times));
    let at = dice.usize(..text.len());
    match dice.u8(..5) {
        0 => drop(text.remove(at)),
        1 => text.insert(at, text[at]),
        _ => {}
    }
    Some(text)
}

/// Says whether there was anything to look ahead at.
fn compare(sessions: &mut [Session; 2], grammar: &str, text: &str) -> bool {
    // Only a long text is scouted. A diagnosis does not go by the setting, so the short text is its reference.
    let (short, text) = (text, format!("{}{text}", " ".repeat(200)));
    let mut errors = |text: &str, padding: usize| {
        let errors = sessions[0].parse(text).unwrap().errors.into_iter();
        errors.map(|error| (error.place.offset - padding, error.expected)).collect::<Vec<_>>()
    };
    assert_eq!(errors(&text, 200), errors(short, 0), "{grammar}\n{short}");
    let [hybrid, plain] = sessions.each_mut().map(|session| {
        let mut parse = session.parse(&text).unwrap();
        (parse.expanded, parse.picture) = (0, None);
        parse
    });
    assert_eq!(hybrid, plain, "{grammar}\n{text}");
    sessions[0].parse(Request::text(&text).stats(true)).unwrap().stats.unwrap().lookahead_steps > 0
}

fn sessions(grammar: &str) -> [Session; 2] {
    ["", ":set hybrid off\n"].map(|setting| session(&format!("{setting}{grammar}")))
}

#[test]
fn plain_glr_gives_the_same_answers() {
    // Tokens of several lengths, and ties, so that the stacks have a say in the tokens.
    let tokens =
        ["", "", "\nscanner contextual\nA -> aa | X B\nX = /ab?/", "\nscanner none\nB -> X\nX = /a+b/"];
    let (mut dice, mut looked) = (Rng::with_seed(1991), 0);
    for _ in 0..400 {
        let (rules, tokens) = (random_rules(&mut dice), dice.choice(tokens).unwrap());
        let grammar = declarations(&rules) + tokens;
        let mut sessions = sessions(&grammar);
        for _ in 0..4 {
            let Some(text) = text(&rules, dice.choice([3, 3, 25]).unwrap(), &mut dice) else { continue };
            let text: String =
                text.iter().flat_map(|&token| [Some(token), dice.bool().then_some(' ')]).flatten().collect();
            looked += usize::from(compare(&mut sessions, &grammar, &text));
        }
    }
    assert!(looked > 300, "{looked}");
}

#[test]
fn plain_glr_leaves_the_same_trees_under_priorities() {
    let (mut dice, mut runner, mut looked) = (Rng::with_seed(1992), TestRunner::new(config(0)), 0);
    let rules =
        operators::BODIES.map(|body| Rule { head: 'S', body: body.replace('E', "S").chars().collect() });
    for _ in 0..200 {
        let grammar = operators::case().new_tree(&mut runner).unwrap().current().declarations();
        let mut sessions = sessions(&grammar);
        for _ in 0..4 {
            let Some(text) = text(&rules, 6, &mut dice) else { continue };
            looked += usize::from(compare(&mut sessions, &grammar, &spaced(&text)));
        }
    }
    assert!(looked > 100, "{looked}");
}

#[test]
fn preferences_leave_the_trees_that_their_definition_does() {
    let (mut dice, mut filtered) = (Rng::with_seed(1997), 0);
    for round in 0..400 {
        let (mut rules, mut ranks) = dangling_rules(&mut dice);
        // These give the `else` other places to belong to.
        for (head, body) in [('S', "kSeS"), ('B', "Be"), ('S', "SS"), ('A', "iS"), ('S', "icBe")] {
            let rule = Rule { head, body: body.chars().collect() };
            if dice.u8(..6) == 0 && !rules.contains(&rule) {
                rules.push(rule);
            }
        }
        if round % 3 == 0 {
            (rules, ranks) = (random_rules(&mut dice), Vec::new());
        }
        ranks.resize_with(rules.len(), || dice.usize(..3));
        let rank = |rule: &Rule| ranks[rules.iter().position(|other| other == rule).unwrap()];
        let grammar = with_preferences(&rules, &ranks);
        let mut session = session(&grammar);
        for _ in 0..4 {
            let Some(text) = text(&rules, 3, &mut dice).filter(|text| text.len() <= 14) else { continue };
            let chart = Chart::new(&rules, &text);
            let (all, left) = (chart.count(), chart.count_preferring(&rank));
            if all != "infinite" {
                assert_eq!(answer(&mut session, &spaced(&text)).trees, left, "{grammar}\n{}", spaced(&text));
                filtered += usize::from(all != left);
            }
        }
    }
    assert!(filtered > 50, "{filtered}");
}

#[test]
fn a_preference_among_ranked_operators_leaves_the_same_trees() {
    let (mut dice, mut pruned) = (Rng::with_seed(1998), 0);
    for _ in 0..200 {
        let longer = dice.choice(["iSeS", "iSeS", "iSeSf", "iSe"]).unwrap();
        let rules = ["iS", longer, "S+S", "S*S", "-S", "S!", "n"]
            .map(|body| Rule { head: 'S', body: body.chars().collect() });
        let mut levels: [Vec<String>; 4] = Default::default();
        let are_lowest = dice.u8(..3) > 0;
        for (at, rule) in rules[..6].iter().enumerate() {
            let level = if are_lowest && at < 2 { 3 } else { dice.usize(..if are_lowest { 3 } else { 5 }) };
            if let Some(members) = levels.get_mut(level) {
                members.push(format!("[{rule}]"));
            }
        }
        let mut chain = Vec::new();
        for (at, members) in levels.iter().enumerate().filter(|(_, members)| !members.is_empty()) {
            let side = if are_lowest && at == 3 {
                ""
            } else {
                dice.choice(["left:", "right:", "non-assoc:"]).unwrap()
            };
            chain.push(format!("{{{side} {}}}", members.join(", ")));
        }
        let grammar =
            format!("{}\npriority {}", with_preferences(&rules, &[2, 1, 1, 1, 1, 1, 1]), chain.join(" > "));
        // A restriction on the symbol keeps every reduction in the table.
        let mut sessions =
            ["", "\nS -/- \"~\""].map(|guard| session(&format!(":set hybrid off\n{grammar}{guard}")));
        for _ in 0..10 {
            let Some(text) = text(&rules, 3, &mut dice).filter(|text| text.len() < 30) else { continue };
            let [ours, all] = sessions
                .each_mut()
                .map(|session| session.parse(Request::text(&spaced(&text)).stats(true)).unwrap());
            assert_eq!(
                (ours.trees, ours.readings),
                (all.trees, all.readings),
                "{grammar}\n{}",
                spaced(&text)
            );
            pruned += usize::from(ours.stats.unwrap().reductions < all.stats.unwrap().reductions);
        }
    }
    assert!(pruned > 100, "{pruned}");
}
