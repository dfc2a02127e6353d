//! A corpus that follows random edits, against one whose files are all parsed again after each.

use std::fs::{self, File};
use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use gramlab_core::report::{Corpus, CorpusChange};
use gramlab_core::{Report, Session};
use proptest::prelude::*;
use proptest::sample::select;
use tempfile::TempDir;

use crate::generate::{declarations, rule, rules, spaced, text};
use crate::{config, operators, session};

/// A session with its own copy of the texts.
struct Pinned {
    session: Session,
    folder: TempDir,
    files: Vec<PathBuf>,
}

impl Pinned {
    fn new(grammar: &str, texts: &[String]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let files: Vec<PathBuf> = (0..texts.len()).map(|at| folder.path().join(format!("{at:02}"))).collect();
        for (file, text) in files.iter().zip(texts) {
            fs::write(file, text).unwrap();
        }
        let mut session = session(grammar);
        session.eval(&format!(":corpus {}", folder.path().display()));
        Self { session, folder, files }
    }

    /// Makes every file look changed, so that nothing is taken over from its last parse.
    fn touch(&self, seconds: u64) {
        for path in &self.files {
            let file = File::options().write(true).open(path).unwrap();
            file.set_modified(SystemTime::UNIX_EPOCH + Duration::from_secs(seconds)).unwrap();
        }
    }

    fn without_folder(&self, report: &Report) -> Report {
        let json = report.to_json().replace(&self.folder.path().display().to_string(), "");
        serde_json::from_str(&json).unwrap()
    }

    /// `None` if the edit is refused.
    fn edit(&mut self, entry: &str) -> Option<CorpusChange> {
        let report = self.session.eval(entry)[0].clone();
        match self.without_folder(&report) {
            Report::Edit(edit) => edit.corpus,
            _ => None,
        }
    }

    fn summary(&mut self) -> Corpus {
        let report = self.session.eval(":corpus --all")[0].clone();
        let Report::Corpus(corpus) = self.without_folder(&report) else { panic!("{report}") };
        Corpus::clone(&corpus)
    }
}

/// An edit that begins with `:delete #` deletes the rule of that number.
fn follow(grammar: &str, texts: &[String], edits: &[String]) -> Result<(), TestCaseError> {
    let (mut live, mut whole) = (Pinned::new(grammar, texts), Pinned::new(grammar, texts));
    let mut history = grammar.to_owned();
    for (step, edit) in (1..).zip(edits) {
        let rules = live.session.rules();
        let entry = match edit.strip_prefix(":delete #") {
            Some(_) if rules.is_empty() => continue,
            Some(number) => format!(":delete {}", rules[number.parse::<usize>().unwrap() % rules.len()]),
            None => edit.clone(),
        };
        history += &format!("\n{entry}");
        whole.touch(step);
        let changes = [&mut live, &mut whole].map(|each| each.edit(&entry).map(|change| change.changed));
        prop_assert_eq!(&changes[0], &changes[1], "{}", history);
        let summary = live.summary();
        prop_assert_eq!(&summary, &whole.summary(), "{}", history);
        for (result, text) in summary.results.iter().zip(texts) {
            let count = whole.session.parse(text).map_or("0".to_owned(), |parse| parse.trees);
            prop_assert_eq!(result.trees.as_ref(), Some(&count), "{}\n:parse {}", history, text);
        }
    }
    Ok(())
}

fn one_of(entries: &'static [&'static str]) -> impl Strategy<Value = String> {
    select(entries).prop_map(str::to_owned)
}

fn edits(additions: impl Strategy<Value = String> + 'static) -> impl Strategy<Value = Vec<String>> {
    let deletion = (0..30usize).prop_map(|number| format!(":delete #{number}"));
    let edit = prop_oneof![5 => additions, 2 => deletion, 2 => one_of(&[":undo", ":undo", ":redo"])];
    prop::collection::vec(edit, 10)
}

const OTHER_DECLARATIONS: &[&str] = &[
    "S -> aa",
    "A -> a b {prefer}",
    "S -> S S {left}",
    "S -> a S {avoid}",
    "A ::= \"a\"+ \"b\"?",
    "B ::= Word\nWord = /[ab]+/",
    "A -> a {reject}",
    "A -/- / b/",
    "layout = /c/",
    "scanner contextual",
    "scanner none",
    "start A",
    "import Other",
    "module Other\nA -> b c\nmodule Main",
];

const RANKINGS: &[&str] = &[
    "E -> E + E {left}",
    "E -> E + E {right}",
    "E -> E * E {non-assoc}",
    "E -> E * E {prefer}",
    "E -> E - E",
    "E -> E E",
    "E -> - E {avoid}",
    "priority [E -> E * E] > [E -> E + E]",
    "priority [E -> - E] > [E -> E !]",
    "precedence {left: \"+\"}",
    "precedence {right: \"*\", \"-\"}",
];

const ANTLR_GRAMMAR: &str = "%%antlr\ngrammar G;\ns : x* EOF ;\nx : 'a' y? | e 'c' ;\ny : 'a' | 'b' ;\n\
                             e : e 'a' e | e 'b' e | 'b' ;\nWS : ' ' -> skip ;";

const ANTLR_RULES: &[&str] = &[
    "x : 'b' ;",
    "x : 'a' 'a' ;",
    "x : y+? 'c' ;",
    "x : e 'c' | 'a' y? ;",
    "y : 'b' | 'a' ;",
    "y : {isFine()}? 'c' ;",
    "y : ;",
    "e : e 'b' e | e 'a' e ;",
    "e : <assoc=right> e 'a' e ;",
    "e : 'a' e ;",
    "x : ~'a' . ;",
    "PAIR : 'a a' ;",
    "s : x x ;",
];

proptest! {
    #![proptest_config(config(60))]

    #[test]
    fn a_corpus_follows_rules_and_tokens(
        rules in rules(),
        texts in prop::collection::vec(text(), 10),
        edits in edits(prop_oneof![2 => rule().prop_map(|rule| rule.to_string()), 1 => one_of(OTHER_DECLARATIONS)]),
    ) {
        let written = |(at, text): (usize, &Vec<char>)| if at % 4 == 0 { text.iter().collect() } else { spaced(text) };
        follow(&declarations(&rules), &texts.iter().enumerate().map(written).collect::<Vec<_>>(), &edits)?;
    }

    #[test]
    fn a_corpus_follows_priorities(cases in prop::collection::vec(operators::case(), 8), edits in edits(one_of(RANKINGS))) {
        let texts: Vec<String> = cases.iter().map(|case| spaced(&case.text)).collect();
        follow(&cases[0].declarations(), &texts, &edits)?;
    }

    #[test]
    fn a_corpus_follows_antlrs_choices(texts in prop::collection::vec(text(), 10), edits in edits(one_of(ANTLR_RULES))) {
        let texts: Vec<String> = texts.iter().map(|text| spaced(text)).chain(["b a b b b a b c".to_owned()]).collect();
        follow(ANTLR_GRAMMAR, &texts, &edits)?;
    }
}

#[test]
fn an_edit_parses_only_the_files_that_it_can_affect() {
    let texts = ["n + n", "n * n", "( n )", "n n"].map(str::to_owned);
    let mut pinned = Pinned::new("E -> E + T | E * T | T\nT -> n | ( E )", &texts);
    let mut effect = |entry: &str| {
        let change = pinned.edit(entry).unwrap();
        (change.parsed, change.changed.into_iter().map(|own| own.file + " " + &own.after).collect::<Vec<_>>())
    };
    assert_eq!(effect("T -> [ E ]"), (0, vec![]));
    assert_eq!(effect(":delete E -> E * T"), (1, vec!["/01 0".to_owned()]));
    assert_eq!(effect(":undo"), (0, vec!["/01 1".to_owned()]));
    assert_eq!(effect("T -> n n"), (1, vec!["/03 1".to_owned()]));
    assert_eq!(effect("T -> try ( R )\nR -> r"), (0, vec![]));
    assert_eq!(effect("R -> n"), (0, vec![]));
}
