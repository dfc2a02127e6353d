//! A grammar gives the same trees in whichever notation or habit it is written, and one that is written plainly gets no doubt.

use gramlab_core::{Report, Session};
use proptest::prelude::*;
use proptest::sample::select;

use crate::analysis::grammars;
use crate::generate::{Rule, spaced, text};
use crate::{config, session};

#[derive(Clone, Debug)]
enum Part {
    Letter(char),
    Name(usize),
    Group(Vec<Vec<Part>>),
    Optional(Vec<Part>),
    Any(Vec<Part>),
}

/// How a notation writes a name, a letter, what joins and parts them, an option, a repetition, and a rule.
struct Dialect([&'static str; 7]);

const NAMES: [&str; 3] = ["top", "left-part", "other"];
const OWN: Dialect = Dialect(["@", "\"@\"", " ", " | ", "(@)?", "(@)*", "# ::= @"]);
const DIALECTS: [(&str, Dialect); 6] = [
    ("bnf", Dialect(["<@>", "\"@\"", " ", " | ", "[ @ ]", "{ @ }", "<#> ::= @"])),
    ("iso", Dialect(["@", "'@'", ", ", " | ", "[@]", "{@}", "# = @ ;"])),
    ("wirth", Dialect(["@", "\"@\"", " ", "\n  | ", "[ @ ]", "{ @ }", "# = @ ."])),
    ("w3c", Dialect(["@", "'@'", " ", " | ", "(@)?", "(@)*", "[7] # ::= @ /* so */"])),
    ("abnf", Dialect(["@", "%s\"@\"", " ", "\n   / ", "[@]", "*(@)", "# = @ ; so"])),
    ("ebnf", Dialect(["@", "'@'", " ", " | ", "[ @ ]", "(@)*", "#: @"])),
];

impl Dialect {
    fn sequence(&self, parts: &[Part]) -> String {
        let [name, letter, joint, _, option, any, _] = self.0;
        let part = |part: &Part| match part {
            Part::Letter(own) => letter.replace('@', &own.to_string()),
            Part::Name(at) => name.replace('@', NAMES[*at]),
            Part::Group(choices) => format!("({})", self.choices(choices)),
            Part::Optional(parts) => option.replace('@', &self.sequence(parts)),
            Part::Any(parts) => any.replace('@', &self.sequence(parts)),
        };
        parts.iter().map(part).collect::<Vec<_>>().join(joint)
    }

    fn choices(&self, choices: &[Vec<Part>]) -> String {
        choices.iter().map(|choice| self.sequence(choice)).collect::<Vec<_>>().join(self.0[3])
    }

    fn grammar(&self, rules: &[Vec<Vec<Part>>]) -> String {
        let rule = |(name, choices): (&&str, &Vec<_>)| {
            self.0[6].replace('#', name).replace('@', &self.choices(choices))
        };
        NAMES.iter().zip(rules).map(rule).collect::<Vec<_>>().join("\n")
    }
}

/// The first rule uses the others, so that it is the start.
fn extended_grammars() -> impl Strategy<Value = Vec<Vec<Vec<Part>>>> {
    use prop::collection::vec;
    let leaf = prop_oneof![3 => select(&['a', 'b', 'c']).prop_map(Part::Letter), 1 => (0..3usize).prop_map(Part::Name)];
    let part = leaf.prop_recursive(2, 8, 2, |part| {
        let parts = || vec(part.clone(), 1..3);
        prop_oneof![
            vec(parts(), 2..3).prop_map(Part::Group),
            parts().prop_map(Part::Optional),
            parts().prop_map(Part::Any)
        ]
    });
    vec(vec(vec(part, 1..4), 1..3), 3).prop_map(|mut rules| {
        rules[0].push(vec![Part::Name(1), Part::Letter('c'), Part::Name(2)]);
        rules
    })
}

fn accepted(session: &mut Session, texts: &[Vec<char>]) -> Vec<bool> {
    texts.iter().map(|text| session.parse(&String::from_iter(text)).unwrap().accepted).collect()
}

/// The rules of each head on a line, with something between the symbols, for ε, and after the line.
fn in_habit(rules: &[Rule], [gap, empty, ending]: [&str; 3]) -> Vec<String> {
    let body = |rule: &Rule| {
        if rule.body.is_empty() { empty.to_owned() } else { spaced(&rule.body).replace(' ', gap) }
    };
    let line = |head| {
        let bodies: Vec<String> = rules.iter().filter(|rule| rule.head == head).map(body).collect();
        format!("{head} -> {}{ending}", bodies.join(" | "))
    };
    ['S', 'A', 'B'].map(line).into()
}

fn has_fix(reports: &[Report]) -> bool {
    matches!(reports, [Report::Edit(edit)] if edit.warnings.iter().any(|warning| !warning.fixes.is_empty()))
}

fn sorted_rules(session: &Session) -> Vec<String> {
    let mut rules = session.rules();
    rules.sort();
    rules
}

proptest! {
    #![proptest_config(config(60))]

    #[test]
    fn every_dialect_gives_the_same_sentences(rules in extended_grammars(), texts in prop::collection::vec(text(), 24)) {
        let mut own = session(&OWN.grammar(&rules));
        let expected = accepted(&mut own, &texts);
        for (name, dialect) in &DIALECTS {
            let written = format!("%%{name}\n{}", dialect.grammar(&rules));
            let mut other = session(&written);
            prop_assert_eq!(&accepted(&mut other, &texts), &expected, "{}", written);
        }
        let folder = tempfile::tempdir().unwrap();
        own.set_folder(folder.path());
        prop_assert!(own.eval(":export ebnf out.ebnf\n:load out.ebnf").iter().all(|report| !report.is_failure()));
        prop_assert_eq!(accepted(&mut own, &texts), expected);
    }

    #[test]
    fn plain_rules_get_no_doubt(rules in grammars()) {
        let lines = in_habit(&rules, [" ", "ε", ""]);
        prop_assert!(!has_fix(&Session::new().eval(&lines.join("\n"))));
        let mut session = Session::new();
        prop_assert!(lines.iter().all(|line| !has_fix(&session.eval(line))));
    }

    #[test]
    fn one_fix_reads_all_habits_as_meant(
        mut rules in grammars(),
        gap in select(&["", " "]),
        empty in select(&["ε", "eps", "epsilon"]),
        ending in select(&["", " .", ";", " // as in the book"]),
    ) {
        rules.push(Rule { head: 'S', body: vec!['a', 'A', 'b', 'B'] });
        let expected = sorted_rules(&session(&in_habit(&rules, [" ", "ε", ""]).join("\n")));
        let lines = in_habit(&rules, [gap, empty, ending]);
        let mut session = Session::new();
        if has_fix(&session.eval(&lines.join("\n"))) {
            prop_assert!(!has_fix(&session.eval(":fix 1")));
        }
        prop_assert_eq!(&sorted_rules(&session), &expected, "{:?}", lines);

        // The habits are saved, and the same lines then declare nothing new.
        let (folder, mut later) = (tempfile::tempdir().unwrap(), Session::new());
        session.set_folder(folder.path());
        later.set_folder(folder.path());
        session.eval(":save saved.gram");
        later.eval(":load saved.gram");
        prop_assert!(!has_fix(&later.eval(&lines.join("\n"))));
        prop_assert_eq!(sorted_rules(&later), expected);
    }
}
