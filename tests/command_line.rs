//! The binary as scripts use it: arguments, pipes, JSON, exit statuses and many files.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use serde_json::{Value, json};

fn gramlab(folder: &Path, arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_gramlab"));
    command
        .current_dir(folder)
        .args(arguments)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    command
}

/// The exit status and the reports.
fn run(folder: &Path, arguments: &[&str], input: impl AsRef<[u8]>) -> (i32, Vec<Value>) {
    let mut child = gramlab(folder, arguments).arg("--json").spawn().unwrap();
    child.stdin.take().unwrap().write_all(input.as_ref()).unwrap();
    let output = child.wait_with_output().unwrap();
    let reports = output.stdout.lines().map(|line| serde_json::from_str(&line.unwrap()).unwrap());
    (output.status.code().unwrap(), reports.collect())
}

fn kinds((status, reports): (i32, Vec<Value>)) -> String {
    reports
        .iter()
        .fold(status.to_string(), |text, report| format!("{text} {}", report["kind"].as_str().unwrap()))
}

#[test]
fn exit_statuses() {
    let outcome = |arguments: &[&str]| kinds(run(Path::new("."), arguments, ""));
    assert_eq!(outcome(&["-e", "S -> a", "-e", ":parse b"]), "0 edit parse");
    assert_eq!(outcome(&["-e", ":nothing", "-e", "S -> a"]), "1 error");
    assert_eq!(outcome(&["--keep-going", "-e", "S ::= (\nS -> b\n:set", "-e", "S -> a"]), "1 error set edit");
    assert_eq!(outcome(&["-e", "S -> a\n:assert 2 a\n:assert 1 a"]), "1 edit assert assert");
    assert_eq!(outcome(&["missing.gram", "-e", "S -> a"]), "1 error");
    assert_eq!(outcome(&["--no-such-flag"]), "2");
}

#[test]
fn a_pipe_goes_on_after_errors_and_takes_long_texts() {
    let input = "S ::= (\nS -> a b\n| c\n:parse <<END\na\nb\nEND\n:quit\n:parse c\n";
    let (status, reports) = run(Path::new("."), &[], input);
    assert_eq!(reports[3]["trees"], "1");
    assert_eq!(kinds((status, reports)), "1 error edit edit parse");
}

#[test]
fn a_pipe_answers_each_line_at_once_and_without_colour() {
    let mut child = gramlab(Path::new("."), &[]).spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    input.write_all(b"S -> a\n").unwrap();
    assert_eq!(BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap(), "  + S -> a");
    drop(input);
    assert!(child.wait().unwrap().success());
}

#[test]
fn the_fields_of_an_edit() {
    let (_, reports) =
        run(Path::new("."), &["-e", "E -> E + E | n\n:example n + n + n\nE -> E + E {left}"], "");
    let fields = ["module", "rules", "conflicts", "affected"].map(|field| &reports[2][field]);
    let expected =
        json!(["Main", {"added": 0, "removed": 0}, {"shift_reduce": 0, "reduce_reduce": 0}, ["Main"]]);
    assert_eq!(json!(fields), expected);
    assert_eq!(
        reports[2]["examples"],
        json!([{"text": "n + n + n", "module": "Main", "before": "2", "after": "1"}])
    );
}

#[test]
fn many_files_are_reported_in_order() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("g.gram"), "S -> ( S ) | x").unwrap();
    fs::write(folder.path().join("deep"), format!("{}x{}", "(".repeat(200_000), ")".repeat(200_000)))
        .unwrap();
    fs::write(folder.path().join("bad"), b"\xFF\xFE(\0\n\0)\0").unwrap();
    let (status, reports) =
        run(folder.path(), &["parse", "--format", "ast", "g.gram", "deep", "bad", "-", "none"], "x");
    assert_eq!(reports[0]["output"].as_str().unwrap().matches("S(").count(), 200_001);
    assert_eq!(
        json!([reports[1]["errors"][0]["line"], reports[2]["file"], reports[2]["trees"]]),
        json!([2, "-", "1"])
    );
    assert_eq!(kinds((status, reports)), "1 parse parse parse error");
    assert_eq!(kinds(run(folder.path(), &["parse", "g.gram", "deep"], "")), "0 parse");
}

#[test]
fn a_guessed_encoding_is_named() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("g.gram"), b"S -> caf\xE9").unwrap();
    let (_, reports) = run(folder.path(), &["g.gram", "-e", ":parse café"], "");
    assert!(reports[0]["warnings"][0]["message"].as_str().unwrap().ends_with("windows-1252"));
    assert_eq!(reports[1]["trees"], "1");
}

#[test]
fn a_saved_file_keeps_a_copy_of_one_that_it_did_not_write() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("g.gram"), "# notes").unwrap();
    let (_, reports) = run(folder.path(), &["-e", "S -> a\n:save g.gram\n:save g.gram"], "");
    assert_eq!(json!([reports[1]["backup"], reports[2]["backup"]]), json!(["g.gram.bak", null]));
    assert_eq!(fs::read_to_string(folder.path().join("g.gram.bak")).unwrap(), "# notes");
}

#[test]
fn a_file_that_is_loaded_again_replaces_what_it_declared() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("g.gram");
    let mut session = gramlab_core::Session::new();
    fs::write(&file, "S -> a | b").unwrap();
    session.load(&file).unwrap();
    session.declare("T -> t").unwrap();
    fs::write(&file, "S -> c").unwrap();
    let edit = session.load(&file).unwrap();
    assert_eq!((edit.rules.added, edit.rules.removed), (1, 2));
    assert!(session.parse("c").unwrap().accepted);
    fs::write(&file, "S -> d\n:load g.gram").unwrap();
    let error = session.load(&file).unwrap_err();
    assert!(error.message().ends_with("loads itself") && error.place().unwrap().line == 2, "{error}");
}

#[test]
fn a_piped_script_may_be_utf_16() {
    for mark in ["", "\u{FEFF}"] {
        for order in [u16::to_le_bytes, u16::to_be_bytes] {
            let script: Vec<u8> =
                format!("{mark}S → é\r\n:assert 1 é\r\n").encode_utf16().flat_map(order).collect();
            assert_eq!(kinds(run(Path::new("."), &[], script)), "0 edit assert");
        }
    }
}

#[test]
fn files_with_odd_names_and_encodings() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, bytes: &[u8]| fs::write(folder.path().join(name), bytes).unwrap();
    write("words.txt", b"grammar Words;\ns : W+ ;\nW : [a-z\\u0430-\\u044F]+ ;\nS : ' ' -> skip ;\n");
    write("unmarked", &"привет мир".encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    write("legacy", b"caf\xE9");
    let (_, reports) =
        run(folder.path(), &["parse", "--notation", "antlr", "words.txt", "unmarked", "legacy"], "");
    assert_eq!(reports[0]["trees"], "1");
    assert!(reports[1]["errors"][0]["help"].as_str().unwrap().ends_with("windows-1252"));
}

#[test]
fn check_speaks_like_a_compiler() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| fs::write(folder.path().join(name), text).unwrap();
    write("sums.y", "%%\ne: 'n'\n | e '+' e\n ;\n");
    write("list.gram", "L ::= Item \",\" L\n| \"x\"\n:save written.gram\n");
    let output = gramlab(folder.path(), &["check", "."]).output().unwrap();
    let expected = "./list.gram:1:7: warning: `Item` has no rule or token
./list.gram: 0 errors and 1 warning
./sums.y:3:4: warning: 1 shift/reduce conflict on '+': the operators of e are not ranked; ambiguous, as in  n + n · + n
./sums.y:3:4: note: reduce `e: e '+' e`, as in  e[e[n + n] + n]
./sums.y:3:4: note: shift `e: e · '+' e`, as in  e[n + e[n + n]]
./sums.y: 0 errors and 1 warning
";
    assert_eq!((output.status.code(), &*String::from_utf8_lossy(&output.stdout)), (Some(0), expected));
    assert!(!folder.path().join("written.gram").exists());

    let outcome = |arguments: &[&str]| kinds(run(folder.path(), arguments, ""));
    assert_eq!(outcome(&["check", "--deny-warnings", "sums.y"]), "1 diagnostics");
    assert_eq!(outcome(&["check", "missing.y", "sums.y"]), "1 diagnostics diagnostics");
    write("sums.gram", "E -> E + E | n\n:assert conflicts 1\n");
    assert_eq!(outcome(&["check", "--deny-warnings", "sums.gram"]), "0 diagnostics");
    write("sums.gram", "E -> E + E | n\n:assert 1 n + n + n\n");
    let (status, reports) = run(folder.path(), &["check", "sums.gram"], "");
    let failed = &reports[0]["diagnostics"][1];
    assert_eq!((status, &failed["severity"], &failed["line"]), (1, &json!("error"), &json!(2)));
    let sdf = Path::new("tests/files/sdf").canonicalize().unwrap();
    write("sums.gram", &format!(":load {0}/Sums.sdf\n:load {0}/sums.testsuite\n", sdf.display()));
    assert!(outcome(&["check", "sums.gram"]).ends_with("diagnostics tests"));
}

#[test]
fn a_text_that_bisons_parser_recovers_from_still_fails() {
    let outcome = |text| run(Path::new("."), &["parse", "--resolve", "tests/files/statements.y", "-"], text);
    assert_eq!(outcome("NAME NAME ;").0, 0);
    let (status, reports) = outcome("NAME ! ; NAME NAME ;");
    assert_eq!(
        (status, &reports[0]["accepted"], &reports[0]["readings"]),
        (1, &json!(true), &json!(["[[error ;] [NAME NAME ;]]"]))
    );
}

#[test]
fn a_tree_in_a_format_leaves_its_warnings_to_the_standard_error() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("G.g4"), "grammar G;\ns : W W ;\nW : [a-z] ;\n").unwrap();
    let output =
        gramlab(folder.path(), &["G.g4", "-e", ":parse --resolve --format sexp abc"]).output().unwrap();
    assert!(String::from_utf8(output.stdout).unwrap().ends_with("\n(s a b)\n"));
    assert!(String::from_utf8(output.stderr).unwrap().starts_with("1:3: warning: ANTLR's parser stops here"));
}
