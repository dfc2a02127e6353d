//! A playground answers as a new session with its files would, and its files say what its session has.

use gramlab_core::assist::{Folder, Options, Playground};
use gramlab_core::report::Edit;
use gramlab_core::{Report, Session};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

const CALC: &str = "%token NUM\n%%\nexp: NUM\n   | exp '+' exp { $$ = $1 + $3; } /* sum */\n   ;\n";

fn opened(file: &str, text: &str) -> Playground {
    let mut playground = Playground::default();
    playground.folder_mut().insert(file, text);
    playground.follow(file.as_ref(), Options::default(), None).unwrap();
    playground
}

fn typed(playground: &mut Playground, text: &str) -> gramlab_core::Result<Option<Edit>> {
    let (file, options) = (playground.file().0.to_owned(), playground.file().1.clone());
    playground.folder_mut().insert(&file, text);
    playground.follow(&file, options, None)
}

fn text(playground: &Playground) -> &str {
    playground.folder().text(playground.file().0).unwrap()
}

fn run(playground: &mut Playground, entry: &str) -> String {
    playground.run(entry).to_string()
}

const QUESTIONS: [&str; 5] = [":modules", ":rules --all", ":table --all", ":sets", ":parse n + n + n"];

/// What the playground answers, and what a new session with its files does.
fn both_answers(playground: &mut Playground) -> [Vec<String>; 2] {
    let (mut files, mut fresh) = (playground.folder().clone(), Session::new());
    files.in_force(|| fresh.load(playground.file().0)).unwrap();
    fresh.eval(&format!("module {}", playground.session().module()));
    [
        QUESTIONS.map(|question| playground.ask(question, &mut files).0.to_string()).to_vec(),
        QUESTIONS.map(|question| fresh.eval(question).to_string()).to_vec(),
    ]
}

#[test]
fn a_version_is_one_edit_of_what_differs() {
    let script = "module A\nE -> E + n | n\n:assert ll1\nmodule B\nimport A\nS -> E ;\n";
    let mut playground = opened("grammar", script);
    let edit = typed(&mut playground, &format!("{script}S -> E !\n")).unwrap().unwrap();
    assert_eq!((edit.change_count, edit.states.added, edit.states.removed), (1, 2, 1));
    assert!(edit.states.expanded < edit.states.total);
    assert_eq!(typed(&mut playground, &format!("# moved\n{script}S -> E !\n")).unwrap(), None);
}

#[test]
fn an_error_leaves_the_last_version_and_refuses_edits_at_the_prompt() {
    let mut playground = opened("sums.gram", "E -> E + n | n\n");
    assert_eq!(typed(&mut playground, "E ::= (\n").unwrap_err().place().unwrap().line, 1);
    assert_eq!(playground.count("n + n").unwrap().trees, "1");
    assert!(run(&mut playground, "E -> m").contains("sums.gram has an error"));
    assert_eq!(text(&playground), "E ::= (\n");
    assert_eq!(playground.count("m").unwrap().trees, "0");
}

#[test]
fn a_text_may_change_its_notation() {
    let mut playground = opened("grammar", "E -> n\n");
    let texts = [
        (CALC, "y"),
        ("grammar Sums;\ne : e '+' e | 'n' ;\n", "g4"),
        ("<e> ::= <e> \"+\" \"n\" | \"n\"\n", "bnf"),
        ("module Sums\nexports\n  context-free syntax\n    \"n\" -> E\n", "sdf"),
        ("E -> E + E | n\n", "gram"),
    ];
    for (text, extension) in texts {
        typed(&mut playground, text).unwrap();
        assert_eq!(playground.extension(), extension, "{text}");
        assert_eq!(playground.modules().len(), 1);
        let [own, fresh] = both_answers(&mut playground);
        assert_eq!(own, fresh);
    }
}

#[test]
fn edits_tell_what_they_do_to_the_editors_texts() {
    let mut playground = opened("grammar", "E -> E + E | n\n");
    playground.pin(&["n + n + n", "n"]).unwrap();
    let edit = typed(&mut playground, "E -> E + E {left} | n\n").unwrap().unwrap();
    assert_eq!((&*edit.examples[0].text, &*edit.examples[0].after), ("n + n + n", "1"));
    assert_eq!(typed(&mut playground, "E -> E + E {right} | n\n").unwrap().unwrap().regrouped.len(), 1);
    playground.pin(&["n"]).unwrap();
    typed(&mut playground, "module Other\nE -> n\nexample \"m\"\n").unwrap();
    assert_eq!(playground.examples(), ["m", "n"]);
    typed(&mut playground, "module Other\nE -> n\n").unwrap();
    assert_eq!(playground.examples(), ["n"]);
}

#[test]
fn an_undo_brings_back_actions_and_comments() {
    let mut playground = opened("calc.y", CALC);
    run(&mut playground, ":delete exp: exp '+' exp");
    let shorter = text(&playground).to_owned();
    assert!(!shorter.contains("$3"));
    run(&mut playground, ":undo");
    assert_eq!(text(&playground), CALC);
    run(&mut playground, ":redo");
    assert_eq!(text(&playground), shorter);
}

#[test]
fn a_new_module_goes_to_the_end() {
    let mut playground = opened("grammar", "# mine\nE -> n\n");
    run(&mut playground, "module Lists\nimport Main\nL -> L E | E");
    assert_eq!(text(&playground), "# mine\nE -> n\n\nmodule Lists\nimport Main\nL -> L E\n   | E\n");
    assert_eq!(playground.chosen_module(), None);
    run(&mut playground, "module Main\nE -> m");
    assert!(text(&playground).starts_with("# mine\nE -> n | m\n"));
    assert_eq!(playground.chosen_module(), Some("Main"));
    run(&mut playground, ":undo\n:undo");
    assert_eq!(text(&playground), "# mine\nE -> n\n");
}

#[test]
fn what_a_file_cannot_say_goes_on_in_a_new_one() {
    let book = "<e> ::= <e> \"+\" \"n\" | \"n\"\n";
    let mut playground = opened("book.bnf", book);
    assert!(run(&mut playground, ":rewrite left-recursion").contains("goes on in session.gram"));
    assert_eq!(playground.folder().text("book.bnf"), Some(book));
    let [own, fresh] = both_answers(&mut playground);
    assert_eq!(own, fresh);
    run(&mut playground, ":undo");
    assert_eq!(playground.file().0, "book.bnf");

    run(&mut playground, ":reset");
    assert_eq!((playground.file().0.to_str(), text(&playground)), (Some("session-2.gram"), ""));
    assert_eq!(playground.folder().text("book.bnf"), Some(book));
}

#[test]
fn a_loaded_grammar_is_worked_on_in_its_own_file() {
    let mut playground = opened("grammar", "E -> n\n");
    playground.folder_mut().insert("calc.y", CALC);
    playground.folder_mut().insert("calc.l", "%%\n[0-9]+ return NUM;\n\"+\" return '+';\n");
    run(&mut playground, ":load --lexer calc.l calc.y");
    run(&mut playground, "%left '+'");
    assert!(playground.folder().text("calc.y").unwrap().contains("%left '+'"));
    assert_eq!(playground.folder().text("grammar"), Some("E -> n\n"));
    assert_eq!(playground.count("1+2+3").unwrap().trees, "1");
}

#[test]
fn a_fix_is_of_the_list_that_was_last_asked_for() {
    let mut playground =
        opened("grammar", "S -> A | B | C\nA -> A + A | a\nB -> B * B | b\nC -> C - C | c\n");
    let ask = |playground: &mut Playground, text| {
        playground.ask(&format!(":parse {text}"), &mut Folder::default()).1
    };
    ask(&mut playground, "b * b * b");
    run(&mut playground, ":parse a + a + a");
    assert!(ask(&mut playground, "b * b * b")[0].starts_with("B -> B * B"));
    run(&mut playground, ":fix 1");
    assert!(text(&playground).contains("A + A {left} | a\nB -> B * B | b"));

    run(&mut playground, ":parse b * b * b");
    let first = ask(&mut playground, "c - c - c").remove(0);
    assert!(run(&mut playground, ":fix 1").contains(&first));
    let second = ask(&mut playground, "b * b * b").remove(1);
    assert!(playground.fix(2).to_string().contains(&second));
}

#[test]
fn a_half_written_line_is_an_error_and_no_other_notation() {
    let mut playground = opened("grammar", "E -> E + E {left} | n\n");
    for line in ["T", "T - > x", "T -> a {lft}", "T -> \"abc", ":asert 1 n", "priority \"*\" > "] {
        let error = typed(&mut playground, &format!("E -> E + E {{left}} | n\n{line}\n")).unwrap_err();
        assert_eq!(error.place().unwrap().line, 2, "{line}");
    }
    typed(&mut playground, "Sums, from a book.\n\n<e> ::= <e> \"+\" \"n\" | \"n\"\n").unwrap();
    assert_eq!(playground.count("n + n").unwrap().trees, "1");
}

#[test]
fn a_pasted_grammar_takes_a_lexer() {
    let mut playground = opened("grammar", CALC);
    playground.folder_mut().insert("calc.l", "%%\n[0-9]+ return NUM;\n\"+\" return '+';\n");
    run(&mut playground, ":load --lexer calc.l grammar");
    assert_eq!(playground.file().1.lexer, Some("calc.l".into()));
    assert_eq!(playground.count("1+2").unwrap().trees, "1");
}

#[test]
fn a_grammar_neither_reads_the_disk_nor_writes_a_file() {
    let outside = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&outside, "n").unwrap();
    let path = outside.path().display();
    let script = format!(
        "E -> n\n:save {path}\n:sets --output sets.tex\n:parse --file {path}\n:parse --file ../Cargo.toml\n"
    );
    let mut playground = opened("grammar", &script);
    let answers = playground.answers();
    assert_eq!(answers.len(), 2);
    assert!(answers.iter().all(|answer| answer.to_string().contains("there is no such file")));
    assert_eq!(playground.folder().changes_since(&Folder::default()).count(), 1);
    run(&mut playground, &format!(":sets --output {path}.tex"));
    assert!(!outside.path().with_added_extension("tex").exists());
}

#[test]
fn folders_and_globs_are_found_in_memory() {
    let mut playground = opened("grammar", "E -> E + n | n\n");
    run(&mut playground, ":generate --into suite/short 3");
    playground.folder_mut().insert("suite/.hidden", "x");
    for (files, count) in [("suite", 3), ("suite/*/[12].txt", 2), ("./suite/../suite/short/3.txt", 1)] {
        let reports = playground.run(&format!(":corpus {files}"));
        assert!(
            matches!(&reports[0], Report::Corpus(corpus) if corpus.accepted == count && corpus.files == count),
            "{reports}"
        );
    }
    assert!(run(&mut playground, ":generate --into suite 1").contains("is not empty"));
    assert_eq!(playground.complete(":parse --file su", 16).candidates, ["suite/"]);
}

#[test]
fn the_grammar_among_files_is_the_one_that_imports() {
    let found = |files: &[(&str, &str)]| {
        let mut folder = Folder::default();
        files.iter().for_each(|&(name, text)| folder.insert(name, text));
        Playground::grammar_among(&folder).map(|(file, options)| (file, options.lexer))
    };
    let lexer = ("ALexer.g4", "lexer grammar ALexer; A : 'a' ; B : 'b' ; C : 'c' ; D : 'd' ; E : 'e' ;");
    let parser = ("AParser.g4", "parser grammar AParser; options { tokenVocab = ALexer; }");
    assert_eq!(found(&[lexer, parser]), Some(("AParser.g4".into(), None)));
    assert_eq!(
        found(&[("a.l", ""), ("calc.l", ""), ("calc.y", CALC)]),
        Some(("calc.y".into(), Some("calc.l".into())))
    );
    assert_eq!(found(&[("notes.txt", "")]), None);
}

const LINES: [&str; 14] = [
    "E -> E + E",
    "E -> E + E {left}",
    "E -> n | T",
    "T -> n | ( E )",
    "T ::= N+",
    "N = /n/",
    "module A",
    "module B",
    "module Main",
    "import A",
    "start T",
    "priority {right: \"+\"}",
    ":rewrite chain",
    ":delete T",
];

proptest! {
    #![proptest_config(Config { cases: 150, rng_seed: RngSeed::Fixed(21), failure_persistence: None, ..Config::default() })]

    #[test]
    fn typing_and_the_prompt_leave_what_a_new_session_has(steps in prop::collection::vec((0..6, 0..LINES.len(), 0..20usize), 1..14)) {
        let mut playground = opened("grammar", "E -> n\n");
        for (how, line, place) in steps {
            let before = text(&playground).to_owned();
            let mut lines: Vec<&str> = before.lines().collect();
            match how {
                0 | 1 => lines.insert(place % (lines.len() + 1), LINES[line]),
                2 if !lines.is_empty() => drop(lines.remove(place % lines.len())),
                3 => drop(playground.run([":undo", ":undo", ":redo", ":reset"][place % 4])),
                _ => drop(playground.run(LINES[line])),
            }
            if lines != before.lines().collect::<Vec<_>>() && typed(&mut playground, &(lines.join("\n") + "\n")).is_err() {
                typed(&mut playground, &before).unwrap();
            }
            let [own, fresh] = both_answers(&mut playground);
            prop_assert_eq!(own, fresh, "{}", text(&playground));
        }
    }
}
