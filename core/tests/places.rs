//! Warnings, conflicts and findings name the file, line and column that they are about.

use std::fs;

use gramlab_core::{Input, Session};
use serde_json::Value;

fn ask(session: &mut Session, input: &str) -> Value {
    serde_json::to_value(&session.eval(input)[0]).unwrap()
}

fn place(value: &Value) -> String {
    let file = value["file"].as_str().unwrap_or_else(|| panic!("no place in {value}"));
    format!("{}:{}:{}", file.rsplit(['/', '\\']).next().unwrap(), value["line"], value["column"])
}

fn places(values: &Value) -> Vec<String> {
    values.as_array().unwrap().iter().map(place).collect()
}

/// A session that has loaded the files in turn, and the last report.
fn loaded(files: &[(&str, &str)]) -> (Session, Value) {
    let (folder, mut session, mut report) = (tempfile::tempdir().unwrap(), Session::new(), Value::Null);
    for (name, text) in files {
        fs::write(folder.path().join(name), text).unwrap();
        report = ask(&mut session, &format!(":load {}", folder.path().join(name).display()));
        assert_eq!(report["kind"], "edit", "{report}");
    }
    (session, report)
}

#[test]
fn each_reader_knows_where_its_rules_stand() {
    let cases = [
        ("a.gram", "E ::= \"n\"\n\n   | E \"+\" E\n", "a.gram:3:6"),
        ("a.y", "%%\ne: 'n'\n | e '+' e ;\n", "a.y:3:4"),
        ("A.g4", "grammar A;\ne: 'n'\n | e e 'n'? ;\n", "A.g4:3:4"),
        (
            "A.sdf",
            "module A\nexports\n context-free start-symbols E\n context-free syntax\n  \"n\" -> E\n  E \"+\" E -> E\n",
            "A.sdf:6:3",
        ),
    ];
    for (name, text, expected) in cases {
        let (mut session, _) = loaded(&[(name, text)]);
        let conflicts = ask(&mut session, ":conflicts");
        let mut ways =
            conflicts["conflicts"].as_array().unwrap().iter().flat_map(|cause| places(&cause["ways"]));
        assert!(ways.any(|place| place == expected), "{conflicts}");
    }
}

#[test]
fn an_undefined_name_is_placed_where_it_is_used() {
    let (mut session, edit) = loaded(&[("a.gram", "S ::= \"é\" T\nT ::= \"é\" Missing\nLost ::= \"x\"\n")]);
    assert_eq!(places(&edit["warnings"]), ["a.gram:2:11", "a.gram:3:10"]);
    assert_eq!(places(&ask(&mut session, ":check")["findings"])[0], "a.gram:2:11");
}

#[test]
fn places_are_seen_through_imports_and_survive_an_undo() {
    let files = [
        ("base.gram", "module Base\nE ::= \"n\" | E \"+\" E\n"),
        ("top.gram", "module Top\nimport Base\nS ::= E\n"),
    ];
    let (mut session, _) = loaded(&files);
    session.eval("module Base\n:delete E ::= E \"+\" E\n:undo");
    let conflicts = ask(&mut session, ":conflicts --in Top");
    assert_eq!(places(&conflicts["conflicts"][0]["ways"]), ["base.gram:2:13", "base.gram:2:13"]);
}

#[test]
fn a_lexical_conflict_names_both_tokens() {
    let (mut session, _) = loaded(&[("a.gram", "S ::= Name | Hex\nName = /[a-z]+/\nHex = /[0-9a-f]+/\n")]);
    let conflicts = ask(&mut session, ":lexconflicts");
    assert_eq!(places(&conflicts["conflicts"][0]["locations"]), ["a.gram:2:1", "a.gram:3:1"]);
}

#[test]
fn a_cell_that_is_run_again_gives_its_rules_new_places() {
    let mut session = Session::new();
    for (title, text, expected) in
        [("In [1]", "E -> E + E | n", "In [1]:1:6"), ("In [2]", "\nE -> n | E + E", "In [2]:2:10")]
    {
        session.run(Input::text(text).cell("one").title(title), drop);
        assert_eq!(place(&ask(&mut session, ":conflicts")["conflicts"][0]["ways"][0]), expected);
    }
}

#[test]
fn a_sort_that_only_a_list_uses_has_a_place() {
    let text = "module A\nexports\n context-free syntax\n  \"(\" {Nope \",\"}* \")\" -> E\n";
    let (mut session, _) = loaded(&[("A.sdf", text)]);
    assert_eq!(places(&ask(&mut session, ":check")["findings"])[0], "A.sdf:4:8");
}

#[test]
fn declarations_that_a_command_moves_keep_their_places() {
    let (mut session, _) = loaded(&[("a.gram", "S ::= S \"a\" | T\nT ::= \"(\" T \")\" | Missing\n")]);
    for command in [":rewrite left-recursion", ":split --apply"] {
        assert_eq!(ask(&mut session, command)["kind"], "edit");
        assert_eq!(place(&ask(&mut session, ":check")["findings"][0]), "a.gram:2:19", "{command}");
    }
}
