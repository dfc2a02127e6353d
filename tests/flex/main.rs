//! gramlab beside the real Flex: the tokens of random lexers, patched lexers, and the traces of real parsers.
//! `FLEX_CASES=N` tries N times as many lexers.

mod arithmetic;
mod lexers;

use std::fs;
use std::io::Write;
use std::path::Path;
use std::process::{Command, Output, Stdio};

use fastrand::Rng;
use gramlab_core::{Report, Session};
use lexers::Kind;

fn times() -> u64 {
    std::env::var("FLEX_CASES").map_or(1, |own| own.parse().unwrap())
}

/// Gives what the command has to say.
fn build(folder: &Path, command: &str) -> String {
    let mut words = command.split(' ');
    let output = Command::new(words.next().unwrap()).args(words).current_dir(folder).output().unwrap();
    let messages = String::from_utf8_lossy(&output.stderr).into_owned();
    assert!(
        output.status.success(),
        "{command}: {messages}\n{}",
        fs::read_to_string(folder.join("g.l")).unwrap()
    );
    messages
}

fn run(folder: &Path, text: &str) -> Output {
    let mut command = Command::new(folder.join("program"));
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(text.as_bytes()).unwrap();
    child.wait_with_output().unwrap()
}

fn session(folder: &Path, input: &str) -> Session {
    let mut session = Session::new();
    session.set_folder(folder);
    eval(&mut session, input);
    session
}

#[track_caller]
fn eval(session: &mut Session, input: &str) -> String {
    let reports = session.eval(input);
    assert!(!reports.iter().any(Report::is_failure), "{input}: {reports}");
    reports.to_string()
}

/// Each as its name and its text.
fn tokens(session: &mut Session, folder: &Path, text: &str) -> Vec<(String, String)> {
    fs::write(folder.join("text"), text).unwrap();
    let reports = session.eval(":tokens --file text");
    let Report::Tokens(report) = &reports[0] else { panic!("{reports}") };
    assert!(!reports.to_string().contains("guess"), "{reports}");
    report
        .tokens
        .iter()
        .map(|own| (own.symbol.clone().unwrap_or("no token".into()), own.text.clone()))
        .collect()
}

#[test]
fn flex_cuts_the_same_tokens() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    fs::write(folder.join("g.y"), lexers::GRAMMAR).unwrap();
    build(folder, "bison -d g.y");
    let (count, mut compared) = (60 * times(), 0);
    for (seed, kind) in (0..count).zip(Kind::ALL.into_iter().cycle()) {
        let mut random = Rng::with_seed(seed);
        let lexer = lexers::lexer(&mut random, kind);
        fs::write(folder.join("g.l"), &lexer).unwrap();
        if build(folder, "flex g.l").contains("dangerous trailing context") {
            continue;
        }
        build(folder, "cc -w -DCOMPILED -o program lex.yy.c");
        let mut loaded = session(folder, ":load --lexer g.l g.y");
        eval(&mut loaded, &format!(":save {seed}.gram"));
        let mut saved = session(folder, &format!(":load {seed}.gram"));
        for text in (0..25).map(|_| lexers::text(&mut random)) {
            let output = run(folder, &text);
            if !output.status.success() {
                continue;
            }
            let printed = String::from_utf8_lossy(&output.stdout);
            let theirs: Vec<_> =
                printed.split_terminator('\u{2}').filter_map(|own| own.split_once('\u{1}')).collect();
            let ours = tokens(&mut loaded, folder, &text);
            let case = format!("seed {seed}, {text:?}\n{lexer}\n{ours:?}\n{theirs:?}");
            assert!(
                ours.iter().map(|own| own.0.trim_matches('\'')).eq(theirs.iter().map(|own| own.0)),
                "{case}"
            );
            // Flex leaves an earlier text in `yytext` for a token that has none.
            let has_same_text =
                |(ours, theirs): (&(String, String), &(&str, &str))| ours.1.is_empty() || ours.1 == theirs.1;
            assert!(kind == Kind::InputAndUnput || ours.iter().zip(&theirs).all(has_same_text), "{case}");
            assert_eq!(tokens(&mut saved, folder, &text), ours, "{case}");
            compared += ours.len() as u64;
        }
    }
    assert!(compared > 30 * count, "{compared}");
}

#[test]
fn the_compiler_computes_the_same_integers() {
    (0..times()).for_each(compare_integers);
}

fn compare_integers(seed: u64) {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let count = 400;
    let lexer = arithmetic::lexer(&mut Rng::with_seed(seed), count);
    fs::write(folder.join("g.y"), lexers::GRAMMAR).unwrap();
    fs::write(folder.join("g.l"), &lexer).unwrap();
    for command in ["bison -d g.y", "flex g.l", "cc -w -DCOMPILED -o program lex.yy.c"] {
        build(folder, command);
    }
    let text: String = (0..count).map(|number| format!("{number};")).collect();
    let printed = String::from_utf8(run(folder, &text).stdout).unwrap();
    let mut loaded = session(folder, ":load --lexer g.l g.y");
    eval(&mut loaded, ":save g.gram");
    for mut session in [loaded, session(folder, ":load g.gram")] {
        let ours = tokens(&mut session, folder, &text);
        assert_eq!(ours.len(), count);
        for ((name, text), theirs) in ours.iter().zip(printed.split('\u{2}')) {
            let rule = lexer.lines().find(|line| line.starts_with(&format!("{text:?}")));
            assert_eq!(format!("{name}\u{1}{text}"), theirs, "{rule:?}");
        }
    }
}

const SUMS: &str = r#"%{
#include <stdio.h>
int yylex(void);
void yyerror(const char *message) {}
%}
%define parse.trace
%token NUMBER LET "let" NAME
%left '+'
%%
input: sum | "let" NAME '=' sum ;
sum: sum '+' sum | NUMBER ;
%%
int main(void) { yydebug = 1; return yyparse(); }
"#;

const SUMS_LEXER: &str = r#"%option noyywrap
%x CODE
%{
#include "g.tab.h"
%}
%%
"<?"            BEGIN(CODE);
<CODE>{
  (?i:let)      return LET;
  [a-zA-Z]+     return NAME;
  [0-9]+        return NUMBER;
  [ \n]         ;
  .             return *yytext;
}
"#;

fn build_sums(folder: &Path) {
    for command in ["bison -d g.y", "flex g.l", "cc -o program g.tab.c lex.yy.c"] {
        assert_eq!(build(folder, command), "");
    }
}

fn sums() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("g.y"), SUMS).unwrap();
    fs::write(folder.path().join("g.l"), SUMS_LEXER).unwrap();
    folder
}

#[test]
fn flex_builds_a_patched_lexer_that_takes_what_the_session_does() {
    let folder = sums();
    let mut session = session(folder.path(), ":load --lexer g.l g.y");
    for input in
        ["input: \"print\" sum", "input: sum \"<=\" sum", "scan /0x[0-9a-f]+/ -> NUMBER", ":patch --write"]
    {
        eval(&mut session, input);
    }
    assert!(eval(&mut session, ":patch").contains("the files have all"));
    build_sums(folder.path());
    let mut again = self::session(folder.path(), ":load --lexer g.l g.y");
    let cases = [
        ("<? print 1", true),
        ("<? PRINT 0x1f + 2", true),
        ("<? 1 <= 2", true),
        ("<? let printer = 1", true),
        ("<? let print = 1", false),
        ("<? 1 < = 2", false),
        ("<? 0x", false),
    ];
    for (text, is_valid) in cases {
        assert_eq!(run(folder.path(), text).status.success(), is_valid, "{text}");
        assert_eq!(session.parse(text).unwrap().accepted, is_valid, "{text}");
        assert_eq!(again.parse(text).unwrap().accepted, is_valid, "{text}");
    }
}

#[test]
fn the_trace_of_bisons_parser_stands_for_its_lexer() {
    let folder = sums();
    build_sums(folder.path());
    let mut session = session(folder.path(), ":load g.y");
    for (text, trees) in [("<? let a = 1 + 2 + 3", "1"), ("<? 1", "1"), ("<? 1 + + 2", "0"), ("<? let", "0")]
    {
        fs::write(folder.path().join("trace"), run(folder.path(), text).stderr).unwrap();
        let reports = session.eval(":parse --trace trace");
        assert!(matches!(&reports[0], Report::Parse(parse) if parse.trees == trees), "{text}: {reports}");
    }
}
