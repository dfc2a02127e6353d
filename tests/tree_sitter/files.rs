//! A grammar's own files: how `grammar.js` is run, where its places are, and what a save does.

use std::fs;
use std::path::Path;
use std::process::Command;

use gramlab_core::{Input, Report, Session};
use tempfile::TempDir;

const CALLS: &str = "tests/files/tree-sitter-calls";

fn folder(files: &[(&str, &str)]) -> TempDir {
    let root = tempfile::tempdir().unwrap();
    for (name, text) in files {
        fs::create_dir_all(root.path().join(name).parent().unwrap()).unwrap();
        fs::write(root.path().join(name), text).unwrap();
    }
    root
}

/// What `gramlab check .` prints in a folder, and its exit status.
fn checked(folder: &Path, path: Option<&str>) -> (String, i32) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_gramlab"));
    command.args(["check", "."]).current_dir(folder).envs(path.map(|path| ("PATH", path)));
    let output = command.output().unwrap();
    (String::from_utf8([output.stdout, output.stderr].concat()).unwrap(), output.status.code().unwrap())
}

#[track_caller]
fn assert_lines(text: &str, beginnings: &[&str]) {
    for beginning in beginnings {
        assert!(
            text.lines().any(|line| line.trim_start().starts_with(beginning)),
            "no `{beginning}` in\n{text}"
        );
    }
}

#[test]
fn check_has_conflicts_needless_declarations_costs_and_tests() {
    let (text, status) = checked(Path::new(CALLS), None);
    assert_eq!(status, 1);
    assert_lines(
        &text,
        &[
            "./grammar.js:4:20: warning: `[$.call, $.sum]` in `conflicts` is not needed",
            "./grammar.js:8:5: error: a conflict within `if` on 'else', as in  if a : if a : a ; · else",
            "./grammar.js:8:5: note: fix: wrap `if` in `prec.right(…)`",
            "./grammar.js:10:16: warning: `prec(2, …)` in `call` is not needed",
            "./grammar.js:8:5: note: `if` is in 6 of",
            "./grammar.js: 1 error and 2 warnings",
            "calls: 2 of 2 tests passed",
        ],
    );
}

#[test]
fn tests_that_prove_nothing_are_skipped_and_counted() {
    let reports = Session::new().check(Input::file("tests/files/tree-sitter-lists"));
    let Some(Report::Tests(tests)) = reports.iter().last() else { panic!("{reports}") };
    let run: Vec<_> = tests.tests.iter().map(|own| (&*own.name, own.line, own.passed)).collect();
    assert_eq!(run, [("Rows without the suffix are text", 2, true), ("A wrong tree", 47, false)]);
    let skipped: Vec<_> = tests.skipped_tests.iter().map(|own| (&*own.name, &*own.reason)).collect();
    let external = "it may need the external scanner";
    assert_eq!(
        skipped,
        [
            ("Texts", external),
            ("An open list", external),
            ("Recovery", "it needs error recovery"),
            ("Later", "it says `:skip`")
        ]
    );
}

#[test]
fn a_file_whose_tests_cannot_be_read_is_counted() {
    let json = r#"{"name": "a", "rules": {"top": {"type": "STRING", "value": "a"}}}"#;
    let root = folder(&[("src/grammar.json", json), ("test/corpus/old.txt", "===\rA\r===\ra\r---\r(top)\r")]);
    let (text, _) = checked(root.path(), None);
    assert_lines(&text, &["a: 1 test skipped, and none run"]);
}

#[test]
fn a_module_extends_a_required_grammar_and_places_follow_it() {
    let base = "const two = name => $ => seq($[name], $[name]);\nmodule.exports = grammar({name: 'base', rules: {\n  \
                top: $ => choice('x', $.pair),\n  pair: two('top'),\n}});";
    let own = "import base from './lib/base.cjs';\nconsole.log('noise');\nexport default grammar(base, {name: 'own', rules: {\n  \
               top: ($, inherited) => choice(inherited, $.missing),\n}});";
    let root =
        folder(&[("lib/base.cjs", base), ("grammar.js", own), ("package.json", r#"{"type": "module"}"#)]);
    let (text, _) = checked(root.path(), None);
    assert_lines(
        &text,
        &[
            "./grammar.js:4:46: error: `missing` has no rule",
            "./lib/base.cjs:1:21: error: a conflict within `pair`",
        ],
    );
}

#[test]
fn an_entry_of_a_list_has_its_place_in_the_grammar_that_declares_it() {
    let base = "module.exports = grammar({name: 'base',\nconflicts: $ => [[$.top]],\nrules: {top: $ => $.a, a: $ => seq('a', 'a')}});";
    let own = "module.exports = grammar(require('./base.js'), {name: 'own',\n\nconflicts: ($, old) => [...old, [$.a]]});";
    let (text, _) = checked(folder(&[("base.js", base), ("grammar.js", own)]).path(), None);
    assert_lines(&text, &["./base.js:2:18: warning: `[$.top]`", "./grammar.js:3:33: warning: `[$.a]`"]);
}

#[test]
fn a_program_that_fails_has_its_place() {
    let cases = [
        ("top: $ => seq('a',, 'b')", "./grammar.js:2:1: error: Node stops here: Unexpected token ','"),
        ("top: $ => prec(PREC.a, 'b')", "./grammar.js:2:16: error: in `top`: PREC is not defined"),
        ("top: $ => optional('a', 'b')", "./grammar.js:2:11: error: in `top`: optional takes one rule"),
        ("top: $ => { seq('a') }", "./grammar.js:2:1: error: in `top`: the function returns nothing"),
        ("top: $ => process.exit(3)", "./grammar.js:1:1: error: Node cannot run"),
    ];
    for (rule, message) in cases {
        let script = format!("module.exports = grammar({{name: 'a', rules: {{\n{rule}\n}}}});");
        let (text, status) = checked(folder(&[("grammar.js", &script)]).path(), None);
        assert_lines(&text, &[message]);
        assert_eq!(status, 1);
    }
    let (text, _) = checked(folder(&[("grammar.js", "grammar({});\nopen(\n")]).path(), None);
    assert_lines(&text, &["./grammar.js:2:6: error: Node stops here"]);
}

#[test]
fn a_test_that_becomes_skipped_shows_its_error() {
    let script = "module.exports = grammar({name: 'a', externals: $ => [$._x], rules: {top: $ => 'a'}});";
    let root = folder(&[("grammar.js", script), ("test/corpus/a.txt", "===\nA\n===\na\n---\n(top)\n")]);
    let mut session = Session::new();
    session.eval(&format!(":load {}", root.path().display()));
    let reports = session.eval("top: $ => seq(optional($._x), 'b')");
    let Some(Report::Edit(edit)) = reports.iter().next() else { panic!("{reports}") };
    let test = &edit.tests.as_ref().unwrap().changed[0];
    assert_eq!((test.before.as_deref(), &*test.after), (Some("passed"), "skipped"));
    assert!(test.reason.as_ref().unwrap().contains("or else it fails: at 1:1 of the text"), "{reports}");
}

#[test]
fn without_node_the_json_is_read_and_places_stay_in_the_program() {
    let script = "module.exports = grammar({name: 'a', rules: {\n  top: $ => $.none,\n}});";
    let json = r#"{"name": "a", "rules": {"top": {"type": "SYMBOL", "name": "none"}}}"#;
    let (text, _) = checked(folder(&[("grammar.js", script), ("src/grammar.json", json)]).path(), Some(""));
    assert_lines(
        &text,
        &["./grammar.js:1:1: warning: Node is not installed", "./grammar.js:2:15: error: `none` has no rule"],
    );
    let (text, _) = checked(folder(&[("grammar.js", script)]).path(), Some(""));
    assert_lines(&text, &["./grammar.js:1:1: error: this grammar is a program, and Node is not installed"]);
}

#[test]
fn a_search_of_folders_runs_no_other_programs() {
    let script = "require('node:fs').writeFileSync('ran', '');";
    let installed = format!("{script} module.exports = grammar({{}});");
    let root = folder(&[
        ("a.gram", "S -> a"),
        ("other/grammar.js", script),
        ("node_modules/x/grammar.js", &installed),
    ]);
    assert_eq!(checked(root.path(), None), ("./a.gram: no error or warning\n".to_owned(), 0));
    assert!(!root.path().join("ran").exists());
}

#[test]
fn a_save_is_one_edit_and_names_the_tests_that_change() {
    let read = |name: &str| fs::read_to_string(Path::new(CALLS).join(name)).unwrap();
    let (script, tests) = (read("grammar.js"), read("test/corpus/values.txt"));
    let root = folder(&[("grammar.js", &script), ("test/corpus/values.txt", &tests)]);
    let mut session = Session::new();
    session.eval(&format!(":watch {}", root.path().display()));
    let mut save = |name: &str, text: String| {
        fs::write(root.path().join(name), text).unwrap();
        let reports = session.eval("");
        let [Report::Edit(edit)] = &reports.iter().collect::<Vec<_>>()[..] else {
            return Err(reports.to_string());
        };
        let changed = edit.tests.iter().flat_map(|tests| &tests.changed);
        Ok((
            edit.change_count,
            changed.map(|test| format!("{} {}", test.name, test.after)).collect::<Vec<_>>().join(", "),
        ))
    };
    assert_eq!(
        save("grammar.js", script.replace("prec.left", "prec.right")),
        Ok((1, "A sum failed".to_owned()))
    );
    assert!(
        save("grammar.js", script.replace("rules:", "rules"))
            .is_err_and(|error| error.contains("grammar.js:5"))
    );
    assert_eq!(save("grammar.js", script.clone()), Ok((1, "A sum passed".to_owned())));
    assert_eq!(
        save("test/corpus/values.txt", tests.replace("function:", "callee:")),
        Ok((0, "A call failed".to_owned()))
    );
}

#[test]
fn a_precedence_that_keeps_a_rule_from_being_a_token_is_needed() {
    let script = "module.exports = grammar({name: 'a', rules: {\ntop: $ => choice($.pass, $.end, seq('(', 'end')),\n\
                  pass: $ => prec.left('pass'),\nend: $ => prec.left('end')}});";
    let (text, _) = checked(folder(&[("grammar.js", script)]).path(), None);
    assert_lines(
        &text,
        &["./grammar.js:4:11: warning: `prec.left(…)` in `end`", "./grammar.js: 0 errors and 1 warning"],
    );
}

#[test]
fn a_folder_of_several_names_them_and_a_save_spares_the_program() {
    let json = r#"{"name": "a", "rules": {"top": {"type": "STRING", "value": "a"}}}"#;
    let root = folder(&[("one/src/grammar.json", json), ("two/src/grammar.json", json)]);
    let (mut session, path) = (Session::new(), root.path().display());
    assert!(session.eval(&format!(":load {path}")).to_string().contains(&format!("{path}/two")));
    session.eval(&format!(":load {path}/one"));
    assert!(
        session.eval(&format!(":save {path}/grammar.js")).to_string().contains("end the name with `.gram`")
    );
    assert!(!root.path().join("grammar.js").exists());
    assert_eq!(checked(&root.path().join("one/src"), None).1, 0);
}

#[test]
fn a_saved_session_has_the_same_grammar() {
    let rules = r#"notation tree-sitter
top: $ => repeat(choice($.word, alias(token.immediate(prec(-1, /[/\\]\/"/i)), '\'\n'), field('a b', $['x-y']))),
rules: {word: $ => $['x-y']},
'x-y': $ => prec.dynamic(-2, seq(new RustRegex('a/b'), optional(choice('é', '\x00')), blank())),
conflicts: $ => [[$.top, $.word]]"#;
    let (root, mut session, mut other) = (tempfile::tempdir().unwrap(), Session::new(), Session::new());
    let file = root.path().join("saved.gram");
    assert!(!session.eval(&format!("{rules}\n:save {}", file.display())).to_string().contains("error"));
    other.eval(&format!(":load {}", file.display()));
    assert_eq!(other.eval(":rules").to_string(), session.eval(":rules").to_string());
    assert!(other.eval(":parse --resolve --format sexp a/bé").to_string().starts_with("(top "));
}
