//! The three scanners on overlapping tokens, against cutting a text in every way and counting each.

use std::ops::Range;

use gramlab_core::Request;
use proptest::prelude::*;
use proptest::sample::select;

use crate::counting::Chart;
use crate::generate::{Rule, declarations, rules};
use crate::{CONFIGURATIONS, answer, config, session};

type Meaning = fn(&str) -> bool;

/// The patterns that the terminals `a`, `b` and `c` may get, each with its meaning.
const PATTERNS: [(&str, Meaning); 6] = [
    ("x", |text| text == "x"),
    ("y", |text| text == "y"),
    ("xy", |text| text == "xy"),
    ("x+", |text| text.bytes().all(|byte| byte == b'x')),
    ("[xy]", |text| text.len() == 1 && text != " "),
    ("y[xy]*", |text| text.starts_with('y') && !text.contains(' ')),
];

#[derive(Clone, Debug)]
struct Case {
    rules: Vec<Rule>,
    patterns: [usize; 3],
    /// `a` is not followed by `y`, and `b` is never `x`.
    has_guards: bool,
    text: String,
}

fn case() -> impl Strategy<Value = Case> {
    let text = prop::collection::vec(select(&['x', 'x', 'y', 'y', ' ']), 0..6).prop_map(String::from_iter);
    let is_complete = |rules: &Vec<Rule>| {
        rules
            .iter()
            .flat_map(|rule| &rule.body)
            .chain(&['S'])
            .all(|symbol| symbol.is_lowercase() || rules.iter().any(|rule| rule.head == *symbol))
    };
    (rules().prop_filter("a name has no rule", is_complete), [0..6usize, 0..6, 0..6], any::<bool>(), text)
        .prop_map(|(rules, patterns, has_guards, text)| Case { rules, patterns, has_guards, text })
}

impl Case {
    fn declarations(&self, scanner: &str) -> String {
        let tokens: String = "abc"
            .chars()
            .zip(self.patterns)
            .map(|(name, at)| format!("\n{name} = /{}/", PATTERNS[at].0))
            .collect();
        let guards = if self.has_guards { "\na -/- \"y\"\nb ::= \"x\" {reject}" } else { "" };
        format!("scanner {scanner}\n{}{tokens}{guards}", declarations(&self.rules))
    }

    /// Each token that starts at an offset, with its end.
    fn tokens(&self, start: usize) -> Vec<(char, usize)> {
        let all = "abc"
            .chars()
            .zip(self.patterns)
            .flat_map(|token| (start + 1..=self.text.len()).map(move |end| (token, end)));
        let is_token = |&((name, at), end): &((char, usize), usize)| {
            let (text, rest) = (&self.text[start..end], &self.text[end..]);
            PATTERNS[at].1(text)
                && !(self.has_guards
                    && ((name == 'a' && rest.starts_with('y')) || (name == 'b' && text == "x")))
        };
        all.filter(is_token).map(|((name, _), end)| (name, end)).collect()
    }

    /// `choose` narrows the tokens at a place, given all the ways in which the text before it was cut.
    fn count(&self, choose: impl Fn(&[Vec<char>], Vec<(char, usize)>) -> Vec<(char, usize)>) -> String {
        let mut cuts: Vec<Vec<Vec<char>>> = vec![Vec::new(); self.text.len() + 1];
        cuts[0].push(Vec::new());
        for start in 0..self.text.len() {
            let before = std::mem::take(&mut cuts[start]);
            if self.text.as_bytes()[start] == b' ' {
                cuts[start + 1].extend(before);
                continue;
            }
            for (token, end) in choose(&before, self.tokens(start)) {
                cuts[end].extend(before.iter().map(|cut| [&cut[..], &[token]].concat()));
            }
        }
        let counts =
            cuts[self.text.len()].iter().map(|cut| Chart::new(&self.rules, cut).count().parse::<u64>().ok());
        counts.sum::<Option<u64>>().map_or("infinite".to_owned(), |count| count.to_string())
    }
}

fn longest(mut tokens: Vec<(char, usize)>) -> Vec<(char, usize)> {
    let furthest = tokens.iter().map(|&(_, end)| end).max();
    tokens.retain(|&(_, end)| Some(end) == furthest);
    tokens
}

/// The tokens of the longest match, by looking from each place to the end.
fn cut_slowly(text: &str) -> Vec<Range<usize>> {
    let (mut tokens, mut start) = (Vec::new(), 0);
    while let Some(rest) = text.get(start..).filter(|rest| !rest.is_empty()) {
        let comment = rest.strip_prefix("/*").and_then(|inside| inside.find("*/")).map(|at| at + 4);
        let word = rest.trim_start_matches('a').strip_prefix('!').filter(|_| rest.starts_with('a'));
        let length = comment.or(word.map(|after| rest.len() - after.len())).unwrap_or(1);
        tokens.push(start..start + length);
        start += length;
    }
    tokens
}

#[test]
fn long_walks_that_are_remembered_give_the_same_tokens() {
    let grammar = r#"S ::= ("/" | "*" | "a" | "!" | Comment | Word)+
        Comment = /(?s)\/\*.*?\*\//
        Word = /a+!/"#;
    let mut dice = fastrand::Rng::with_seed(1998);
    for scanner in ["longest", "contextual"] {
        let mut session = session(&format!("scanner {scanner}\n{grammar}"));
        for _ in 0..100 {
            let mut piece =
                || dice.choice(["/*a", "a", "a", "*/", "!", "/"]).unwrap().repeat(dice.usize(1..200));
            let text: String = (0..6).map(|_| piece()).collect();
            let tree = session.trees(&text, 1).unwrap().remove(0);
            let leaves = tree.nodes().filter(|node| node.text().is_some()).map(|node| node.span());
            assert_eq!(leaves.collect::<Vec<_>>(), cut_slowly(&text), "{text}");
        }
    }
}

proptest! {
    #![proptest_config(config(150))]

    #[test]
    fn each_scanner_follows_its_definition(case in case()) {
        let can_come = |cuts: &[Vec<char>], token: char| cuts.iter().any(|cut| Chart::new(&case.rules, &[&cut[..], &[token]].concat()).is_prefix());
        let mut expected = vec![("none", case.count(|_, tokens| tokens)), ("longest", case.count(|_, tokens| longest(tokens).into_iter().take(1).collect()))];
        // A stack can shift a token that leads only to rules with no text, and the reference cannot see that.
        if !session(&declarations(&case.rules)).eval(":check").to_string().contains("derives no text") {
            expected.push(("contextual", case.count(|cuts, tokens| longest(tokens.into_iter().filter(|&(token, _)| can_come(cuts, token)).collect()))));
        }
        for (scanner, count) in expected {
            for setting in CONFIGURATIONS {
                let mut session = session(&format!("{setting}{}", case.declarations(scanner)));
                prop_assert_eq!(&session.parse(&case.text).unwrap().trees, &count, "{}{}", setting, scanner);
            }
        }
    }

    #[test]
    fn a_module_scans_as_it_would_alone(case in case(), others in rules(), scanner in select(&["contextual", "none"])) {
        let ours = format!("module Ours\n{}", case.declarations(scanner));
        let mut both = session(&format!("module Theirs\n{}\n{ours}", declarations(&others)));
        prop_assert_eq!(answer(&mut both, Request::text(&case.text)), answer(&mut session(&ours), Request::text(&case.text)));
        let reports = both.eval(&format!(":tokens {0}\n:lexconflicts\n:trace --with glr {0}\n:ambiguity", case.text));
        prop_assert!(reports.iter().all(|report| !report.is_failure()), "{}", reports);
    }
}
