//! gramlab beside the real tree-sitter, which `TREE_SITTER` names. `TREE_SITTER_CASES=N` tries N times as many random grammars.

mod files;
mod grammars;

use std::fs;
use std::path::Path;
use std::process::Command;

use fastrand::Rng;
use gramlab_core::{Input, Report, Request, Session};
use grammars::{Grammar, WORDS};

/// tree-sitter merges states after it has found the conflicts. That can change which of several trees it meets first.
const TIE: &str = "several trees:";

/// Whether it succeeds, and all that it says.
fn tree_sitter(folder: &Path, arguments: &[&str]) -> (bool, String) {
    let program = std::env::var("TREE_SITTER").expect("TREE_SITTER is set, as tests/run does");
    let mut command = Command::new(program);
    command
        .args(arguments)
        .current_dir(folder)
        .env("TREE_SITTER_LIBDIR", folder.join("lib"))
        .env("NO_COLOR", "1");
    let output = command.output().unwrap();
    (output.status.success(), String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned())
}

fn generate(folder: &Path, script: &str) -> (bool, String) {
    fs::write(folder.join("grammar.js"), script).unwrap();
    // Without this file, tree-sitter leaves reserved words out.
    fs::write(
        folder.join("tree-sitter.json"),
        r#"{"grammars": [{"name": "random", "scope": "source.random"}], "metadata": {"version": "0.1.0"}}"#,
    )
    .unwrap();
    tree_sitter(folder, &["generate", "--js-runtime", "native"])
}

/// The errors and the warnings, each with its notes.
fn check(folder: &Path) -> [Vec<String>; 2] {
    let reports = Session::new().check(Input::file(folder));
    let Some(Report::Diagnostics(report)) = reports.iter().next() else { panic!("{reports}") };
    let mut found = [Vec::new(), Vec::new()];
    for own in &report.diagnostics {
        let notes: String = own.notes.iter().map(|note| format!("\n{}", note.message)).collect();
        found[usize::from(own.severity != gramlab_core::report::Severity::Error)]
            .push(format!("{}{notes}", own.message));
    }
    found
}

/// Sentences of the rules and random words, each as a test that expects gramlab's answer.
fn corpus(folder: &Path, dice: &mut Rng) -> String {
    let mut session = Session::new();
    session.eval(&format!(":load {}", folder.display()));
    let reports = session.eval(":generate --random 40");
    let Some(Report::Sentences(generated)) = reports.iter().next() else { panic!("{reports}") };
    let mut texts: Vec<String> = generated.sentences.iter().filter(|text| text.len() < 30).cloned().collect();
    for _ in 0..60 {
        let word = |_| WORDS[dice.usize(..WORDS.len())].to_owned() + ["", " ", " "][dice.usize(..3)];
        texts.push((0..texts.len() % 5 + 1).map(word).collect());
    }
    let test = |text: &String| {
        let parse = session.parse(Request::text(text).resolve(true).format("sexp")).unwrap();
        let all = session.parse(text).unwrap();
        assert_eq!(all.accepted, parse.accepted);
        let kind = if all.accepted && all.trees != "1" { TIE } else { "certain" };
        let attribute = match (parse.accepted, &parse.warnings[..]) {
            (false, _) => ":error\n",
            (true, []) => "",
            // tree-sitter has dropped some of its stacks.
            (true, _) => ":skip\n",
        };
        format!(
            "=====\n{kind} {text:?}\n{attribute}=====\n{text}\n----------\n{}\n",
            parse.output.unwrap_or_default()
        )
    };
    texts.iter().map(test).collect()
}

#[test]
fn tree_sitter_refuses_the_same_conflicts_and_builds_the_same_trees() {
    let cases = 12 * std::env::var("TREE_SITTER_CASES").map_or(1, |factor| factor.parse().unwrap());
    let (mut conflicts, mut ties, mut other_ties, mut faults) = (0, 0, 0, Vec::new());
    for seed in 0..cases {
        let (dice, root) = (&mut Rng::with_seed(seed), tempfile::tempdir().unwrap());
        let (mut grammar, folder) = (Grammar::random(dice), root.path());
        let (is_taken, said) = generate(folder, &grammar.script());
        let [errors, _] = check(folder);
        assert_eq!(errors.is_empty(), is_taken, "seed {seed}: {errors:?}\n{said}\n{}", grammar.script());
        let entry =
            |error: &String| Some(error.rsplit_once("]` to `conflicts`")?.0.rsplit_once("`[")?.1.to_owned());
        let Some(entries) = errors.iter().map(entry).collect::<Option<Vec<_>>>() else { continue };
        conflicts += entries.len();
        grammar.conflicts = entries.iter().map(|entry| format!("[{entry}]")).collect();

        // With all of them declared at once, none is left, and none is too many.
        let (is_taken, said) = generate(folder, &grammar.script());
        if !is_taken || said.contains("unnecessary conflicts") {
            faults.push(format!("seed {seed}: {said}\n{}", grammar.script()));
            continue;
        }
        fs::create_dir_all(folder.join("test/corpus")).unwrap();
        fs::write(folder.join("test/corpus/all.txt"), corpus(folder, dice)).unwrap();
        let (_, said) = tree_sitter(folder, &["test", "--debug-build"]);
        let count = |mark: &str, kind: &str| said.matches(&format!("{mark} {kind}")).count();
        (ties, other_ties) = (ties + count("✓", TIE), other_ties + count("✗", TIE));
        if count("✗", "certain") > 0 || count("✓", "certain") == 0 {
            faults.push(format!("seed {seed}: {said}\n{}", grammar.script()));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    println!("{conflicts} conflicts; {ties} ties as tree-sitter has them, and {other_ties} otherwise");
    assert!(conflicts > cases as usize && ties > 50 * other_ties);
}

#[test]
fn check_is_an_error_exactly_where_tree_sitter_refuses_a_grammar() {
    let cases = [
        (true, "", "_top: $ => 'a'"),
        (true, "", "top: $ => $.missing"),
        (true, "", "top: $ => $.a, a: $ => optional('a')"),
        (false, "", "top: $ => optional('a')"),
        (true, "", "top: $ => repeat(optional('a'))"),
        (true, "", "top: $ => seq('a', '')"),
        (false, "", "top: $ => token(seq('a', choice('', 'b')))"),
        (true, "", "top: $ => token(seq('a', $.b)), b: $ => 'b'"),
        (true, "", "top: $ => /^a/"),
        (true, "", "top: $ => /a(?=b)/"),
        (true, "", "top: $ => $.a, a: $ => choice('x', $.b), b: $ => choice('y', $.a)"),
        (true, "", "top: $ => prec('high', 'a')"),
        (true, "precedences: $ => [['a', 'b'], ['b', 'a']],", "top: $ => 'a'"),
        (true, "word: $ => $.a,", "top: $ => $.a, a: $ => seq('a', 'b')"),
        (true, "word: $ => $.a,", "top: $ => seq($.a, /a+/), a: $ => /a+/"),
        (true, "inline: $ => [$.a],", "top: $ => $.a, a: $ => /a/"),
        (true, "inline: $ => [$.top],", "top: $ => seq('a', 'b')"),
        (true, "inline: $ => [$.a],", "top: $ => $.a, a: $ => seq('a', optional($.a))"),
        (false, "inline: $ => [$.missing],", "top: $ => 'a'"),
        (true, "supertypes: $ => [$.a],", "top: $ => $.a, a: $ => /a/"),
        (true, "supertypes: $ => [$._a],", "top: $ => $._a, _a: $ => seq($.b, $.b), b: $ => 'b'"),
        (true, "supertypes: $ => [$._a],", "top: $ => $._a, _a: $ => $._b, _b: $ => seq('b', 'c')"),
        (false, "supertypes: $ => [$._a],", "top: $ => $._a, _a: $ => choice($.b, 'c'), b: $ => seq('b', 'c')"),
        (true, "conflicts: $ => [[$.missing]],", "top: $ => 'a'"),
        (true, "externals: $ => [$.a],", "top: $ => $.a, a: $ => seq('a', 'b')"),
        (true, "extras: $ => [''],", "top: $ => 'a'"),
        (true, "extras: $ => [$.a],", "top: $ => 'x', a: $ => seq($.b, 'a'), b: $ => seq('b', 'b')"),
        (true, "extras: $ => [$.a],", "top: $ => 'x', a: $ => seq('a', optional('b'))"),
        (true, "", "top: $ => reserved('none', 'a')"),
        (true, "reserved: {all: $ => ['b']},", "top: $ => 'a'"),
        (true, "", "top: $ => repeat('a', 'b')"),
        // Only LALR has a conflict here.
        (
            false,
            "",
            "top: $ => choice(seq('a', $.e, 'c'), seq('a', $.f, 'd'), seq('b', $.f, 'c'), seq('b', $.e, 'd')),
             e: $ => 'e', f: $ => 'e'",
        ),
    ];
    for (is_refused, settings, rules) in cases {
        let folder = tempfile::tempdir().unwrap();
        let script = format!("module.exports = grammar({{name: 'random', {settings} rules: {{{rules}}}}});");
        let (is_taken, said) = generate(folder.path(), &script);
        assert_eq!(is_taken, !is_refused, "{script}\n{said}");
        let [errors, _] = check(folder.path());
        assert_eq!(errors.is_empty(), is_taken, "{script}\n{errors:?}\n{said}");
    }
}
