//! Samples of every notation with pieces dropped, doubled and mixed in. None may panic, and what loads must save
//! and load again to the same answers.

use std::path::Path;

use gramlab_core::{Report, Session};
use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::config;

/// Each with its notation, and a text to parse.
const SAMPLES: [(&str, &str, &str); 18] = [
    ("gram", "grammars/pascal.gram", "program p; begin a := 1 + b end."),
    ("gram", "grammars/calc.gram", "1 + 2 * 3"),
    ("gram", "grammars/operators.gram", "infixl +; print a + b; forget +;"),
    ("gram", "grammars/typedef.gram", "typedef int a; a * b;"),
    ("eag", "grammars/typed.eag", "var a: int; a := a + 1;"),
    ("eag", "grammars/offside.eag", "a: b"),
    ("yacc", "../tests/files/calculator.y", "NUM + NUM"),
    ("antlr", "../tests/files/Sums.g4", "1 + 2"),
    ("antlr", "../tests/files/MarkupLexer.g4", "<a>"),
    ("sdf", "../tests/files/sdf/Sums.sdf", "a + b[c]"),
    ("sdf", "../tests/files/sdf/Orders.sdf", "a := b + c"),
    ("abnf", "../tests/files/rfc.txt", "get /a;v=1"),
    ("bnf", "../tests/files/books/lists.bnf", "(a, b)"),
    ("bnf", "../tests/files/books/words.ebnf", "ab = 12"),
    ("bnf", "../tests/files/books/tags.ebnf", "<a b>"),
    ("pest", "../tests/files/books/lists.pest", "[a, \"b\"]"),
    ("tbl", "../tests/files/sdf/sums.tbl", "a+b"),
    ("testsuite", "../tests/files/sdf/sums.testsuite", "a"),
];
const ODD: [&str; 14] =
    ["", "(", ")", "{", "}", "\"", "'", "\\", "\n", "é", "\u{1b}", "*", "99999999999999999999", "<|>"];
const QUESTIONS: [&str; 12] = [
    ":parse --holes",
    ":parse --format ast",
    ":substring",
    ":complete",
    ":format --width 9",
    ":tokens",
    ":open",
    ":replace",
    ":focus down #",
    ":expand 1 #",
    ":choose 1 #",
    ":generate 2 #",
];

type Mutation = (Index, Index, usize, usize);

fn mutations() -> impl Strategy<Value = Vec<Mutation>> {
    prop::collection::vec((any::<Index>(), any::<Index>(), 0..3usize, 0..2 * ODD.len()), 0..3)
}

fn mutated(text: &str, mutations: &[Mutation]) -> String {
    let mut pieces: Vec<&str> = text.split_inclusive(|c: char| !c.is_alphanumeric()).chain([""; 3]).collect();
    for (place, source, length, odd) in mutations {
        let (at, new) =
            (place.index(pieces.len()), ODD.get(*odd).copied().unwrap_or(pieces[source.index(pieces.len())]));
        pieces.splice(at..pieces.len().min(at + length), [new]);
    }
    pieces.concat()
}

fn answers(session: &mut Session, text: &str) -> Vec<String> {
    let kept = |report: &Report| match report {
        Report::Parse(parse) => format!("{} {:?} {:?}", parse.trees, parse.readings, parse.errors),
        Report::Error(failure) => failure.message.clone(),
        other => other.to_string(),
    };
    [format!(":parse <<END\n{text}\nEND"), ":examples".to_owned(), ":sets".to_owned()]
        .iter()
        .flat_map(|question| session.eval(question).iter().map(kept).collect::<Vec<_>>())
        .collect()
}

fn load(path: &Path, options: &str, journal: &Path) -> (Session, bool) {
    let mut session = Session::new();
    session.keep_journal(journal);
    session.eval(":set search-limit 100\n:set affix-limit 20000\n:set pictures off");
    let reports = session.eval(&format!(":load {options} {}", path.display()));
    reports.iter().for_each(|report| drop((report.to_string(), report.to_html())));
    let has_loaded = !reports.iter().any(Report::is_failure);
    (session, has_loaded)
}

proptest! {
    #![proptest_config(config(std::env::var("FUZZ_CASES").map_or(600, |cases| cases.parse().unwrap())))]

    #[test]
    fn no_file_panics_and_saving_keeps_every_answer(sample in select(&SAMPLES[..]), in_grammar in mutations(), in_text in mutations()) {
        let ((notation, path, text), folder) = (sample, tempfile::tempdir().unwrap());
        let [file, saved, journal] = ["Sample.txt", "saved.gram", "journal"].map(|name| folder.path().join(name));
        std::fs::write(&file, mutated(&std::fs::read_to_string(path).unwrap(), &in_grammar)).unwrap();
        let (mut session, has_loaded) = load(&file, &format!("--notation {notation} --path ../tests/files/sdf"), &journal);
        prop_assert!(has_loaded || !in_grammar.is_empty() || notation == "testsuite");
        let text = mutated(text, &in_text);
        for question in QUESTIONS {
            let reports = session.eval(&format!("{question} {}", text.replace('\n', " ")));
            prop_assert!(!reports.to_string().contains(|c: char| c.is_control() && c != '\n'));
        }
        let expected = answers(&mut session, &text);
        session.eval(&format!(":save {}", saved.display()));
        drop(session);
        let (mut copy, has_loaded) = load(&saved, "", &folder.path().join("other"));
        prop_assert!(has_loaded);
        prop_assert_eq!(&answers(&mut copy, &text), &expected);
        if journal.exists() {
            let mut resumed = Session::new();
            resumed.eval(":set affix-limit 20000");
            resumed.resume(&journal).unwrap();
            prop_assert_eq!(&answers(&mut resumed, &text), &expected);
        }
    }
}

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn a_journal_restores_what_would_be_saved(entries in prop::collection::vec(select(&ENTRIES[..]), 1..25)) {
        let (folder, mut session) = (tempfile::tempdir().unwrap(), Session::new());
        let saved = |session: &mut Session| {
            session.eval(&format!(":save {}/saved.gram", folder.path().display()));
            std::fs::read_to_string(folder.path().join("saved.gram")).unwrap()
        };
        session.keep_journal(folder.path().join("journal"));
        session.eval("E -> n");
        entries.iter().for_each(|entry| drop(session.eval(entry)));
        let (expected, mut resumed) = (saved(&mut session), Session::new());
        drop(session);
        resumed.resume(folder.path().join("journal")).unwrap();
        prop_assert_eq!(saved(&mut resumed), expected);
    }
}

const ENTRIES: [&str; 18] = [
    "E -> E + E | E * E",
    "E -> E + E {left}",
    "E -> + E",
    "E ::= n: \"(\" E \")\"",
    "priority \"*\" > \"+\"",
    ":delete E -> E * E",
    ":delete E -> n",
    ":example n + n",
    ":example --as E n",
    ":examples drop 1",
    "module A",
    "module Main",
    "import A",
    ":delete module A",
    ":undo",
    ":undo",
    ":redo",
    "module S\nnotation sdf1\nE \"*\" E -> E\nE \"+\" E -> E\npriorities \"*\" > \"+\"",
];
