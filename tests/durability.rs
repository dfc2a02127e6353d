//! No work is lost: real kills, torn journals, a disk without room, and the files of earlier releases.
#![cfg(unix)]

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdout, Command, Stdio};

use gramlab_core::Session;
use serde_json::Value;

struct Repl(Child, BufReader<ChildStdout>);

impl Repl {
    fn start(home: &Path, arguments: &[&str]) -> Self {
        let mut command = Command::new(env!("CARGO_BIN_EXE_gramlab"));
        command.env("HOME", home).env("XDG_STATE_HOME", home).arg("--json").args(arguments);
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let output = BufReader::new(child.stdout.take().unwrap());
        Self(child, output)
    }

    fn report(&mut self) -> Value {
        let mut line = String::new();
        self.1.read_line(&mut line).unwrap();
        serde_json::from_str(&line).unwrap()
    }

    fn ask(&mut self, entry: &str) -> Value {
        writeln!(self.0.stdin.as_ref().unwrap(), "{entry}").unwrap();
        self.report()
    }

    fn resume(home: &Path) -> Self {
        let mut repl = Self::start(home, &["--resume"]);
        assert_eq!(repl.report()["kind"], "edit");
        repl
    }
}

/// With SIGKILL.
impl Drop for Repl {
    fn drop(&mut self) {
        self.0.kill().unwrap();
        self.0.wait().unwrap();
    }
}

fn journals(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { journals(&path) } else { vec![path] }).collect()
}

#[test]
fn a_killed_session_resumes_even_with_a_torn_line_and_without_its_files() {
    let home = tempfile::tempdir().unwrap();
    let grammar = home.path().join("sums.gram");
    fs::write(&grammar, "module Sums\nE -> E + E | n").unwrap();
    let mut repl = Repl::start(home.path(), &[]);
    for entry in [&format!(":load {}", grammar.display()), "E -> m", ":undo", "E -> k", ":example n + n + k"]
    {
        repl.ask(entry);
    }
    drop(repl);
    fs::remove_file(grammar).unwrap();
    let [journal] = &journals(home.path())[..] else { panic!("one journal is expected") };
    fs::OpenOptions::new().append(true).open(journal).unwrap().write_all(b"{\"current\":\"Su\xC3").unwrap();

    let mut repl = Repl::resume(home.path());
    assert_eq!(repl.ask(":parse m")["accepted"], false);
    assert_eq!(repl.ask("E -> E + E {left}")["examples"][0]["before"], "2");
    drop(repl);
    assert_eq!(Repl::resume(home.path()).ask(":examples")["examples"][0]["trees"], "1");
}

#[test]
fn a_corpus_is_resumed_and_a_file_that_has_gone_is_a_warning() {
    let (home, texts) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    for (name, text) in [("sum", "n + n + n"), ("gone", "n")] {
        fs::write(texts.path().join(name), text).unwrap();
    }
    let mut repl = Repl::start(home.path(), &[]);
    repl.ask("E -> E + E | n");
    assert_eq!(repl.ask(&format!(":corpus {}", texts.path().display()))["files"], 2);
    drop(repl);
    fs::remove_file(texts.path().join("gone")).unwrap();

    let mut repl = Repl::start(home.path(), &["--resume"]);
    assert!(repl.report()["warnings"].to_string().contains("gone"));
    let corpus = &repl.ask("E -> E + E {left}")["corpus"];
    assert_eq!((&corpus["files"], &corpus["changed"][0]["before"]), (&1.into(), &"2".into()));
}

#[test]
fn two_sessions_keep_their_own_journals() {
    let home = tempfile::tempdir().unwrap();
    let mut both = ["One", "Two"].map(|name| (name, Repl::start(home.path(), &[])));
    for (name, repl) in &mut both {
        repl.ask(&format!("{name} -> x"));
    }
    let [(_, one), (_, two)] = both;
    drop(one);
    let mut one = Repl::resume(home.path());
    drop(two);
    let mut two = Repl::resume(home.path());
    assert_eq!([&mut one, &mut two].map(|repl| repl.ask(":parse x")["symbol"].clone()), ["One", "Two"]);
}

#[test]
fn a_save_without_room_leaves_the_old_file() {
    let folder = tempfile::tempdir().unwrap();
    let old = "# gramlab format 1\nS -> a\n";
    fs::write(folder.path().join("kept.gram"), old).unwrap();
    // A limit on the size of files fails a write in the middle, as a full disk does.
    let script = "trap '' XFSZ; ulimit -f 1; exec \"$0\" -e ':load --example pascal' -e ':save kept.gram'";
    let output = Command::new("sh")
        .current_dir(&folder)
        .args(["-c", script, env!("CARGO_BIN_EXE_gramlab")])
        .output()
        .unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).contains("cannot write kept.gram"));
    assert_eq!(fs::read_to_string(folder.path().join("kept.gram")).unwrap(), old);
    assert_eq!(journals(folder.path()).len(), 1);
}

/// These files are never changed. A new format adds its own.
#[test]
fn format_1_opens_whole() {
    let (folder, mut saved, mut resumed) = (tempfile::tempdir().unwrap(), Session::new(), Session::new());
    saved.load("tests/files/format-1-all-notations.gram").unwrap();
    fs::copy("tests/files/format-1.journal", folder.path().join("copy")).unwrap();
    resumed.resume(folder.path().join("copy")).unwrap();
    for session in [&mut saved, &mut resumed] {
        let report = serde_json::to_value(session.eval(":examples").last()).unwrap();
        let counts: Vec<&Value> =
            report["examples"].as_array().unwrap().iter().map(|example| &example["trees"]).collect();
        assert_eq!(counts, ["1"; 9]);
    }
}

#[test]
fn resuming_names_the_other_killed_session() {
    let home = tempfile::tempdir().unwrap();
    let mut repls = [0, 1].map(|_| Repl::start(home.path(), &[]));
    repls[0].ask("S -> one");
    repls[1].ask("S -> other");
    drop(repls);
    let resume = |journal: Option<&str>| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_gramlab"));
        command.env("HOME", home.path()).env("XDG_STATE_HOME", home.path());
        let output = command.arg("--resume").args(journal).args(["-e", ":rules"]).output().unwrap();
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap())
    };
    let [first, listing] = resume(None);
    let [second, _] = resume(listing.split_whitespace().find(|word| word.ends_with(".journal")));
    assert!(
        ["S -> one", "S -> other"].iter().all(|rule| first.contains(rule) != second.contains(rule)),
        "{first}{second}"
    );
}

#[test]
fn undoing_after_a_resume_goes_back_edit_by_edit_and_never_empties_the_journal() {
    let home = tempfile::tempdir().unwrap();
    let mut repl = Repl::start(home.path(), &[]);
    for entry in ["S -> a", "S -> b", "S -> c"] {
        repl.ask(entry);
    }
    drop(repl);

    let mut repl = Repl::resume(home.path());
    assert_eq!(repl.ask(":undo")["changes"][0]["text"], "S -> c");
    assert_eq!(repl.ask(":undo")["changes"][0]["text"], "S -> b");
    assert_eq!(repl.ask(":undo")["kind"], "error");
    assert_eq!(repl.ask(":redo")["changes"][0]["text"], "S -> b");
    drop(repl);

    let mut repl = Repl::resume(home.path());
    let accepted = ["a", "b", "c"].map(|text| repl.ask(&format!(":parse {text}"))["accepted"] == true);
    assert_eq!(accepted, [true, true, false]);
}

#[test]
fn a_session_that_was_undone_to_nothing_comes_back() {
    let home = tempfile::tempdir().unwrap();
    let mut repl = Repl::start(home.path(), &[]);
    for entry in ["S -> a", ":undo"] {
        repl.ask(entry);
    }
    drop(repl);

    let mut repl = Repl::resume(home.path());
    repl.ask(":undo");
    assert_eq!(repl.ask(":parse a")["accepted"], true);
}

#[test]
fn a_thousand_later_edits_do_not_push_a_session_out_of_its_journal() {
    let home = tempfile::tempdir().unwrap();
    let mut repl = Repl::start(home.path(), &[]);
    for entry in ["module Work", "S -> a | b | c", ":example a", ":delete module Work", "T -> t"] {
        repl.ask(entry);
    }
    for entry in [":undo", ":redo"].repeat(600) {
        repl.ask(entry);
    }
    drop(repl);

    // Resuming writes the journal anew.
    drop(Repl::resume(home.path()));
    let mut repl = Repl::resume(home.path());
    let is_back = (0..1100).any(|_| repl.ask(":undo")["module"] == "Work");
    assert!(is_back);
    assert_eq!(repl.ask(":parse c")["accepted"], true);
    assert_eq!(repl.ask(":examples")["examples"][0]["text"], "a");
}
