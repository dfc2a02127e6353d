//! A corpus and the file system: pins in a saved grammar, files that change, and a generated suite.

use std::fs;
use std::path::Path;

use gramlab_core::report::Corpus;
use gramlab_core::{Report, Session};

fn session_in(folder: &Path, grammar: &str) -> Session {
    let mut session = Session::new();
    session.set_folder(folder);
    session.declare(grammar).unwrap();
    session
}

fn corpus(session: &mut Session, command: &str) -> Corpus {
    let reports = session.eval(command);
    let [Report::Corpus(corpus)] = &reports[..] else { panic!("{reports}") };
    Corpus::clone(corpus)
}

fn write_texts(folder: &Path, texts: &[&str]) {
    fs::create_dir_all(folder).unwrap();
    for (number, text) in texts.iter().enumerate() {
        fs::write(folder.join(format!("{number}.txt")), text).unwrap();
    }
}

#[test]
fn saved_pins_move_with_their_project() {
    let root = tempfile::tempdir().unwrap();
    let (old, new) = (root.path().join("old"), root.path().join("new"));
    write_texts(&old.join("my texts"), &["n", "n + n + n", "n +"]);
    let mut session = session_in(&old, "E -> E + E | n");
    corpus(&mut session, ":corpus \"my texts/*.txt\"");
    assert!(!session.eval(":save sums.gram").iter().any(Report::is_failure));
    fs::rename(&old, &new).unwrap();

    let mut again = Session::new();
    again.load(new.join("sums.gram")).unwrap();
    let found = corpus(&mut again, ":corpus");
    assert_eq!((found.files, found.accepted, found.ambiguous), (3, 2, 1));

    fs::remove_dir_all(new.join("my texts")).unwrap();
    let mut without = Session::new();
    let loaded = without.eval(&format!(":load {}", new.join("sums.gram").display()));
    assert!(!loaded.iter().any(Report::is_failure) && loaded.to_string().contains("my texts"), "{loaded}");
    assert_eq!(without.rules().len(), 2);
}

#[test]
fn a_file_that_has_changed_is_read_again_and_a_new_one_is_found() {
    let folder = tempfile::tempdir().unwrap();
    write_texts(folder.path(), &["n"]);
    let mut session = session_in(folder.path(), "E -> E + E | n");
    assert_eq!(corpus(&mut session, ":corpus .").ambiguous, 0);
    write_texts(folder.path(), &["n + n + n", "n n"]);
    let found = corpus(&mut session, ":corpus");
    assert_eq!((found.files, found.accepted, found.ambiguous), (2, 1, 1));
}

#[test]
fn a_generated_suite_leaves_no_rule_unused_and_overwrites_nothing() {
    for example in ["json", "pascal"] {
        let (folder, mut session) = (tempfile::tempdir().unwrap(), Session::new());
        session.set_folder(folder.path());
        session.eval(&format!(":load --example {example}"));
        assert!(!session.eval(":generate --cover --into suite").iter().any(Report::is_failure));
        let found = corpus(&mut session, ":corpus suite");
        assert!(found.files > 0 && found.accepted == found.files, "{example}");
        assert_eq!(found.unused, [""; 0], "{example}");
        assert!(session.eval(":generate --cover --into suite").iter().any(Report::is_failure));
    }
}

/// A field can be an operand or a method, but ANTLR always takes it as a name with a suffix.
const FIELDS: &str = "%%antlr
grammar Fields;
lines : (primary NL?)+ NL* EOF ;
primary : (ID | field | method) ('.' ID)* ;
field : ID '.' ID ;
method : ID '.' ID ;
ID : [a-z]+ ;
NL : '\\n' ;";

#[test]
fn a_cause_shows_the_reading_that_antlr_takes_or_says_that_it_never_gets_there() {
    let root = tempfile::tempdir().unwrap();
    write_texts(&root.path().join("texts"), &["a.b", "c\n"]);
    let mut session = Session::new();
    session.set_folder(root.path());
    assert!(!session.eval(FIELDS).iter().any(Report::is_failure));
    let found = corpus(&mut session, ":corpus texts");
    let cause = |symbol: &str| found.causes.iter().find(|own| own.symbol == symbol).unwrap();
    let taken = |symbol: &str| -> Vec<&str> {
        cause(symbol).readings.iter().filter(|own| own.taken).map(|own| &*own.text).collect()
    };
    assert_eq!((taken("primary"), taken("lines")), (vec!["a [.b]"], vec!["[c⏎]"]));
    let group = cause("(ID | field | method)");
    assert!(group.passed_over && !cause("primary").passed_over);
    assert_eq!(group.hosts, ["primary"]);
}

#[test]
fn shrink_keeps_an_ambiguity_in_a_group_of_the_named_rule() {
    let mut session = session_in(
        Path::new("."),
        "S ::= (T | E)*\nT ::= \"t\" (A | B) \";\"\nA ::= \"a\" \"a\"\nB ::= \"a\" \"a\"\nE ::= F | G\nF ::= \"e\"\nG ::= \"e\"",
    );
    let shrunk = session.eval(":shrink --keep T e t a a ; e").to_string();
    assert!(shrunk.starts_with("t a a ;\n"), "{shrunk}");
}

#[test]
fn shrink_finds_an_error_at_the_end_of_a_long_text_with_brackets_inside_tokens() {
    let mut session = session_in(Path::new("."), "S ::= \"{\" R* \"}\"\nR ::= \"url(\" \"n\" \")\" \";\"");
    let text = format!("{{ {} url( ;", "url( n ) ; ".repeat(3000));
    let shrunk = session.eval(&format!(":shrink {text}")).to_string();
    assert!(shrunk.starts_with("{ url( ;\n") && !shrunk.contains("ran out"), "{shrunk}");
}

#[test]
fn a_suite_keeps_words_apart_where_white_space_is_a_token() {
    let mut session = Session::new();
    session.eval("%%antlr\ngrammar Spaced;\ns : 'not' ws ID EOF | ID EOF ;\nws : SPACE* ;\nID : [a-z]+ ;\nSPACE : ' ' ;");
    let reports = session.eval(":generate --cover");
    let [Report::Sentences(suite)] = &reports[..] else { panic!("{reports}") };
    assert!(suite.sentences.iter().any(|own| own.starts_with("not ")), "{reports}");
    // Without a space, `not` and the name are one word.
    assert_eq!(suite.uncovered.as_deref(), Some(&["SPACE*: ; in ws".to_owned()][..]));
}

#[test]
fn a_suite_names_a_few_of_the_rules_that_it_leaves_out_unless_all_are_asked_for() {
    let unreachable: String = (0..12).map(|number| format!("U{number} -> u\n")).collect();
    let mut session = session_in(Path::new("."), &format!("S -> s\n{unreachable}"));
    let few = session.eval(":generate --cover").to_string();
    assert!(few.matches("-> u").count() == 8 && few.contains("--cover --all"), "{few}");
    let all = session.eval(":generate --cover --all").to_string();
    assert!(all.matches("-> u").count() == 12 && !all.contains("--cover --all"), "{all}");
}
