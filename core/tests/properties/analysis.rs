//! Explanations, sentences and rewrites, against trying every short text with the slow chart.

use gramlab_core::report::{Verdict, Way};
use gramlab_core::{Report, Session};
use proptest::prelude::*;

use crate::counting::Chart;
use crate::generate::{Rule, declarations, rule, rules, spaced};
use crate::{config, operators, session};

macro_rules! ask {
    ($session:expr, $kind:ident, $entry:expr) => {
        match $session.eval($entry).to_vec().pop() {
            Some(Report::$kind(report)) => report,
            other => panic!("{}: {other:?}", $entry),
        }
    };
}
pub(crate) use ask;

const LENGTH: usize = 4;

/// A head with no rule would stand for its own text, so each gets one.
pub fn grammars() -> impl Strategy<Value = Vec<Rule>> {
    rules().prop_map(|mut rules| {
        for (head, letter) in [('S', 'a'), ('A', 'b'), ('B', 'c')] {
            if rules.iter().all(|rule| rule.head != head) {
                rules.push(Rule { head, body: vec![letter] });
            }
        }
        rules
    })
}

/// Each sentence of up to `LENGTH` tokens, the shortest first, with its count.
fn language(rules: &[Rule]) -> Vec<(String, String)> {
    let mut texts = vec![Vec::new()];
    for at in 0.. {
        let Some(text) = texts.get(at).filter(|text| text.len() < LENGTH).cloned() else { break };
        texts.extend(['a', 'b', 'c'].map(|letter| [&text[..], &[letter]].concat()));
    }
    let counted = texts.iter().map(|text| (spaced(text), Chart::new(rules, text).count()));
    counted.filter(|(_, count)| count != "0").collect()
}

fn sentences(rules: &[Rule]) -> Vec<String> {
    language(rules).into_iter().map(|(text, _)| text).collect()
}

fn tokens(text: &str) -> usize {
    text.split_whitespace().count()
}

fn sorted(mut texts: Vec<String>) -> Vec<String> {
    texts.sort();
    texts
}

fn is_ambiguous(session: &mut Session, text: &str) -> bool {
    !["0", "1"].contains(&&*session.parse(text).unwrap().trees)
}

fn check_conflicts(session: &mut Session) -> Result<(), TestCaseError> {
    session.set("search-limit", 2000).unwrap();
    for group in ask!(session, Conflicts, ":conflicts --all").conflicts {
        for case in group.cases.iter().chain([&group.case]) {
            for sentence in case.ways.iter().filter_map(|way| way.sentence.as_ref()) {
                prop_assert!(session.parse(sentence).unwrap().accepted, "{sentence}");
                prop_assert!(!case.ambiguous || is_ambiguous(session, sentence), "{sentence}");
            }
            prop_assert!(!case.ambiguous || case.example.is_some());
        }
        for fix in &group.outcomes {
            session.declare(&fix.declaration).unwrap();
            let parse = session.parse(group.case.example.as_ref().unwrap()).unwrap();
            prop_assert_eq!((&parse.trees, &parse.readings[0]), (&fix.trees, &fix.reading));
            session.undo().unwrap();
        }
    }
    Ok(())
}

/// Whether some tree of a way's sentence has all the nodes that its tree shows, and uses its item where the parser chooses.
/// The item gets a rule with a mark at its dot, and each nonterminal a rule with brackets around it.
fn is_taken(way: &Way, rules: &[Rule]) -> bool {
    let (head, body) = way.rule.split_once(" -> ").unwrap();
    let marked = if way.action == "shift" { body.replace('·', "!") } else { body.replace('ε', "") + "!" };
    let mut rules = rules.to_vec();
    rules.push(Rule { head: head.parse().unwrap(), body: marked.replace(' ', "").chars().collect() });
    let sentence = way.sentence.as_ref().unwrap();
    let mut text = way.tree.as_ref().unwrap_or(sentence).replace(' ', "");
    for (head, opener) in [('S', '('), ('A', '<'), ('B', '{')] {
        rules.push(Rule { head, body: vec![opener, head, ']'] });
        text = text.replace(&format!("{head}["), &opener.to_string());
    }
    let tokens_before = |at: usize| text[..at].chars().filter(char::is_ascii_lowercase).count();
    (0..=text.len()).filter(|&at| tokens_before(at) == tokens(&sentence[..way.offset])).any(|at| {
        let text: Vec<char> = format!("{}!{}", &text[..at], &text[at..]).chars().collect();
        Chart::new(&rules, &text).count() != "0"
    })
}

proptest! {
    #![proptest_config(config(40))]

    #[test]
    fn each_item_that_is_shown_is_in_its_tree(rules in grammars()) {
        let mut session = session(&format!(":set search-limit 2000\n{}", declarations(&rules)));
        for group in ask!(session, Conflicts, ":conflicts --all").conflicts {
            let ways = group.cases.iter().chain([&group.case]).flat_map(|case| &case.ways);
            let is_short = |way: &&Way| way.sentence.is_some() && way.tree.as_ref().or(way.sentence.as_ref()).unwrap().len() < 40;
            for way in ways.filter(is_short).filter(|way| !way.rule.starts_with('$')) {
                prop_assert!(is_taken(way, &rules), "{way:?}");
            }
        }
    }

    #[test]
    fn inlining_keeps_the_sentences(rules in grammars()) {
        let mut session = session(&declarations(&rules));
        if !session.eval(":rewrite inline A")[0].is_failure() {
            for (text, _) in language(&[&rules[..], &[Rule { head: 'S', body: vec!['a', 'S'] }]].concat()) {
                let letters: Vec<char> = text.replace(' ', "").chars().collect();
                prop_assert_eq!(session.parse(&text).unwrap().accepted, Chart::new(&rules, &letters).count() != "0");
            }
        }
    }

    #[test]
    fn what_is_called_ambiguous_has_two_trees(rules in grammars()) {
        check_conflicts(&mut session(&declarations(&rules)))?;
    }

    #[test]
    fn what_is_called_ambiguous_has_two_trees_under_priorities(case in operators::case()) {
        check_conflicts(&mut session(&case.declarations()))?;
    }

    #[test]
    fn the_ambiguous_sentence_is_a_shortest(rules in grammars()) {
        let mut session = session(&format!(":set search-limit 20000\n{}", declarations(&rules)));
        let search = ask!(session, Ambiguity, ":ambiguity");
        let shortest = language(&rules).into_iter().find(|(_, count)| count != "1").map(|(text, _)| tokens(&text));
        prop_assert_eq!(search.tokens.filter(|&tokens| tokens <= LENGTH), shortest);
        prop_assert!(search.sentence.is_none_or(|sentence| is_ambiguous(&mut session, &sentence)));
    }

    #[test]
    fn classes_agree_with_the_tables(rules in grammars()) {
        let mut session = session(&format!(":set search-limit 1\n{}", declarations(&rules)));
        prop_assume!(!session.eval(":rewrite useless")[0].is_failure());
        let classes = ask!(session, Classify, ":classify");
        let tables = ["ll1", "lr0", "slr", "lalr", "lr1"].map(|method| ask!(session, Table, &format!(":table {method}")).conflicts);
        prop_assert_eq!(tables.map(|conflicts| conflicts.total() == 0), [classes.ll1, classes.lr0, classes.slr1, classes.lalr1, classes.lr1]);
        let conflicts = ask!(session, Conflicts, ":conflicts --all");
        prop_assert_eq!((conflicts.shift_reduce, conflicts.reduce_reduce), (tables[3].shift_reduce, tables[3].reduce_reduce));
        prop_assert_eq!(conflicts.conflicts.iter().all(|group| group.case.verdict == Verdict::Lalr), classes.lr1);
    }

    #[test]
    fn traces_accept_the_sentences(rules in grammars(), text in crate::generate::text()) {
        let mut session = session(&declarations(&rules));
        let expected = if Chart::new(&rules, &text).count() == "0" { "error" } else { "accept" };
        for method in ["glr", "lr0", "slr", "lalr", "lr1", "ll1"] {
            // Rules that derive no text can send a plain parser round in circles.
            if let Some(Report::Trace(trace)) = session.eval(&format!(":trace --with {method} {}", spaced(&text))).first() {
                prop_assert!(trace.outcome == expected || (trace.outcome == "conflict" && method != "glr"), "{method}");
            }
        }
    }

    #[test]
    fn generated_sentences_are_the_shortest(rules in grammars()) {
        let (mut session, expected) = (session(&declarations(&rules)), sentences(&rules));
        let mut found = ask!(session, Sentences, &format!(":generate {}", expected.len() + 1)).sentences;
        prop_assert!(found.is_sorted_by_key(|text| tokens(text)));
        found.retain(|text| tokens(text) <= LENGTH);
        prop_assert_eq!(sorted(found), sorted(expected));
        for text in ask!(session, Sentences, ":generate --length 7 3").sentences {
            prop_assert_ne!(Chart::new(&rules, &text.replace(' ', "").chars().collect::<Vec<_>>()).count(), "0");
        }
    }

    #[test]
    fn a_diff_lists_the_shortest_new_sentences(rules in grammars(), more in rule()) {
        let mut session = session(&declarations(&rules));
        prop_assume!(session.declare(&more.to_string()).unwrap().rules.added == 1);
        let (before, mut gained) = (sentences(&rules), sentences(&[&rules[..], &[more]].concat()));
        gained.retain(|text| !before.contains(text));
        let diff = ask!(session, Diff, &format!(":diff --length {LENGTH}"));
        let lengths = |texts: &[String]| texts.iter().take(5).map(|text| tokens(text)).collect::<Vec<_>>();
        prop_assert_eq!(lengths(&diff.gained.sentences), lengths(&gained));
        prop_assert!(diff.gained.sentences.iter().all(|text| gained.contains(text)) && diff.lost.sentences.is_empty());
        session.undo().unwrap();
        prop_assert_eq!(ask!(session, Diff, &format!(":diff --length {LENGTH}")).lost, diff.gained);
    }

    #[test]
    fn rewrites_keep_the_language_and_reach_their_form(rules in grammars(), lists in 0..4usize) {
        let more = ["", "", "\nB ::= {A \"c\"}* \"b\"?", "\nA ::= (S | \"a\" B)+ \"c\""][lists];
        let mut session = session(&(declarations(&rules) + more));
        let short = |session: &mut Session| {
            let all = language(&[Rule { head: 'S', body: vec![] }].into_iter().chain(['a', 'b', 'c'].map(|letter| Rule { head: 'S', body: vec![letter, 'S'] })).collect::<Vec<_>>());
            all.into_iter().map(|(text, _)| text).filter(|text| session.parse(text).unwrap().accepted).collect::<Vec<_>>()
        };
        let (expected, original) = (short(&mut session), session.rules());
        for how in ["left-recursion", "left-factor", "empty", "chain", "useless", "chomsky"] {
            if let Report::Error(failure) = &session.eval(&format!(":rewrite {how}"))[0] {
                prop_assert!(failure.message.contains("has no sentence") && session.sentences(1).unwrap().is_empty());
                continue;
            }
            prop_assert_eq!(&short(&mut session), &expected, "{}: {:#?}", how, session.rules());
            prop_assert_eq!(ask!(session, Edit, &format!(":rewrite {how}")).change_count, 0, "{}", how);
            session.undo().unwrap();
            let reasons = ask!(session, Classify, ":classify").reasons;
            prop_assert!(how != "left-recursion" || !format!("{reasons:?}").contains("left-recursive"), "{:#?}", session.rules());
            for rule in session.rules().iter().filter(|_| how == "chomsky") {
                let is_name = |word: &str| word.starts_with(char::is_uppercase);
                let is_normal = match rule.split(' ').collect::<Vec<_>>()[..] {
                    [head, _, only] => !is_name(only) && (only != "ε" || head == "S"),
                    [_, _, one, other] => is_name(one) && is_name(other),
                    _ => false,
                };
                prop_assert!(is_normal, "{rule}");
            }
            session.undo().unwrap();
            prop_assert_eq!(&session.rules(), &original);
        }
    }

    #[test]
    fn a_split_keeps_every_count(rules in prop::collection::vec(rule(), 8..30), texts in prop::collection::vec(crate::generate::text(), 4)) {
        // Renaming makes layers of symbols that a split can part.
        let layered = rules.iter().enumerate().map(|(at, rule)| {
            let text = rule.to_string();
            if at % 2 == 0 { text.replace('c', "C") } else { text.replace('S', "C").replace('A', "D").replace('B', "E") }
        });
        let mut flat = session(&layered.collect::<Vec<_>>().join("\n"));
        let mut split = flat.clone();
        ask!(split, Edit, ":split --apply");
        for text in texts.iter().map(|text| spaced(text)) {
            prop_assert_eq!(split.parse(&text).unwrap().trees, flat.parse(&text).unwrap().trees);
        }
    }
}
