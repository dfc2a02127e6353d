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
