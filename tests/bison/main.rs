//! gramlab beside the real Bison: its verdicts and counts, its parsers' trees, and what it says of patched files.
//! `BISON_CASES=N` tries N times as many random grammars.

mod grammars;
mod refusals;

use std::fs;
use std::path::Path;
use std::process::Command;

use fastrand::Rng;
use gramlab_core::report::{Diagnostics, Node, Severity};
use gramlab_core::{Input, Report, Request, Session};
use grammars::{Features, HEADS, SIDES, TOKENS, body, grammar, token};

fn seeds(count: u64) -> std::ops::Range<u64> {
    0..count * std::env::var("BISON_CASES").map_or(1, |factor| factor.parse().unwrap())
}

/// Whether Bison takes a file, and its messages.
fn bison(file: &Path, options: &[&str]) -> (bool, String) {
    let mut command = Command::new("bison");
    command.current_dir(file.parent().unwrap()).env("LC_ALL", "C").arg("-fnone").args(options).arg(file);
    let output = command.output().expect("bison is installed");
    (output.status.success(), String::from_utf8_lossy(&output.stderr).into_owned())
}

/// The sum of the numbers that stand before some words in a text.
fn total(text: &str, words: &str) -> usize {
    let number = |(at, _)| text[..at].rsplit([' ', '\n']).next()?.parse::<usize>().ok();
    text.match_indices(words).filter_map(number).sum()
}

fn conflicts(messages: &str) -> [usize; 2] {
    [total(messages, " shift/reduce"), total(messages, " reduce/reduce")]
}

/// With useless rules, Bison 3.8.2 builds wrong tables of other kinds than LALR, or aborts.
fn is_beyond_bison(text: &str, messages: &str) -> bool {
    text.contains("lr.type") && messages.contains("useless in grammar")
}

fn check(file: &Path) -> Diagnostics {
    let mut session = Session::new();
    session.set("search-limit", 2000).unwrap();
    match session.check(Input::file(file)).iter().next() {
        Some(Report::Diagnostics(report)) => report.clone(),
        other => panic!("{other:?}"),
    }
}

#[test]
fn check_agrees_with_bison_on_counts_and_exit_status() {
    let folder = tempfile::tempdir().unwrap();
    let (file, mut refused) = (folder.path().join("g.y"), 0);
    for seed in seeds(40) {
        let dice = &mut Rng::with_seed(seed);
        let text = grammar(Features { errors: true, oddities: true, methods: true }, dice);
        fs::write(&file, &text).unwrap();
        let ((is_taken, theirs), report) = (bison(&file, &[]), check(&file));
        if is_beyond_bison(&text, &theirs) {
            continue;
        }
        assert_eq!(report.errors == 0, is_taken, "{text}\n{theirs}\n{report:?}");
        let warnings = report.diagnostics.iter().filter(|own| own.severity == Severity::Warning);
        let ours: String = warnings.map(|own| own.message.clone() + "\n").collect();
        let counts @ [shifts, reductions] = conflicts(&theirs);
        assert_eq!(conflicts(&ours), counts, "seed {seed}\n{text}\n{ours}");
        assert!(
            ours.contains("never reduced") == theirs.contains("useless in parser")
                || text.contains("/* again */")
                || text.contains("\"END\""),
            "{text}\n{ours}\n{theirs}"
        );
        assert_eq!(
            ours.contains("is useless"),
            theirs.contains("useless in grammar"),
            "{text}\n{ours}\n{theirs}"
        );

        let mut expected = format!("%expect {}\n", shifts + usize::from(dice.u8(..4) == 0));
        if dice.bool() && !text.contains("parse.lac") && !text.contains("%start") {
            expected += &format!("%glr-parser\n%expect-rr {}\n", reductions + usize::from(dice.u8(..4) == 0));
        }
        fs::write(&file, expected.clone() + &text).unwrap();
        let (is_taken, theirs) = bison(&file, &[]);
        assert_eq!(check(&file).errors == 0, is_taken, "{expected}{text}\n{theirs}");
        refused += u64::from(!is_taken);
    }
    assert!(0 < refused && refused < seeds(40).end);
}

fn written(node: Node<'_>) -> String {
    match node.text() {
        Some(_) => node.symbol().to_owned(),
        None => format!(
            "({}{})",
            node.symbol(),
            node.children().map(|child| format!(" {}", written(child))).collect::<String>()
        ),
    }
}

#[test]
fn resolve_gives_the_tree_of_bisons_parser() {
    let folder = tempfile::tempdir().unwrap();
    let (file, program) = (folder.path().join("g.y"), folder.path().join("parser"));
    let (mut whole, mut recovered, mut rejected) = (0, 0, 0);
    for seed in seeds(48) {
        let dice = &mut Rng::with_seed(seed);
        let text = grammar(Features { errors: seed % 2 == 0, oddities: false, methods: true }, dice);
        fs::write(&file, &text).unwrap();
        let (is_taken, messages) = bison(&file, &["-o", "g.c"]);
        if is_beyond_bison(&text, &messages) {
            continue;
        }
        assert!(is_taken, "{text}");
        let compiled = Command::new("cc")
            .args(["-w", "-D_GNU_SOURCE", "-o", "parser", "g.c"])
            .current_dir(folder.path())
            .status();
        assert!(compiled.unwrap().success());
        let mut session = Session::new();
        session.load(&file).unwrap();
        let mut texts: Vec<String> =
            (0..30).map(|_| (0..dice.usize(..7)).map(|_| dice.choice(TOKENS).unwrap()).collect()).collect();
        if let Some(Report::Sentences(found)) = session.eval(":generate 30").iter().next() {
            texts.extend(found.sentences.iter().map(|sentence| sentence.replace(' ', "")));
        }
        let answers =
            String::from_utf8(Command::new(&program).args(&texts).output().unwrap().stdout).unwrap();
        assert_eq!(answers.lines().count(), texts.len());
        for (input, theirs) in texts.iter().zip(answers.lines()) {
            let words: String = input.chars().flat_map(|token| [token, ' ']).collect();
            let ours = match session.parse(Request::text(&words).resolve(true)) {
                Err(error) if error.message().contains("never gets past") => "loops".to_owned(),
                parse => {
                    let parse = parse.unwrap();
                    parse.tree.map_or("rejected".to_owned(), |tree| {
                        format!("{} {}", parse.errors.len(), written(tree.root()))
                    })
                }
            };
            // Bison's look ahead can itself go round a cycle of rules.
            if theirs == "loops" && text.contains("parse.lac") {
                continue;
            }
            assert_eq!(ours, theirs, "seed {seed}, text {input:?}\n{text}");
            whole += usize::from(ours.starts_with("0 "));
            recovered += usize::from(ours.contains("error"));
            rejected += usize::from(ours == "rejected");
        }
    }
    assert!(whole > 100 && recovered > 20 && rejected > 100, "{whole} {recovered} {rejected}");
}

fn random_edit(session: &mut Session, dice: &mut Rng) -> String {
    let (head, side) = (dice.choice(HEADS).unwrap(), dice.choice(SIDES).unwrap());
    let rule = dice.choice(session.rules()).unwrap();
    match dice.u8(..12) {
        0 | 1 => format!("{head}: {} ;", body(dice).join(" ")),
        2 => format!(
            "{head}: {} {{ start(); }} {} %prec {} {{ $$ = $1; }}",
            token(dice),
            token(dice),
            token(dice)
        ),
        3 => format!("w: {} | {}\n{head}: w {}", body(dice).join(" "), token(dice), token(dice)),
        4 | 5 => format!(":delete {rule}"),
        6 => format!("{side} {} {}", token(dice), token(dice)),
        7 => format!(
            "{side} {} /* {} than {} */",
            token(dice),
            dice.choice(["tighter", "looser"]).unwrap(),
            token(dice)
        ),
        8 => format!(":delete {side} {}", token(dice)),
        9 if !rule.contains('{') => format!("{rule} {{prec: {}}}", token(dice)),
        10 => ":undo".to_owned(),
        _ => ":conflicts\n:fix 1".to_owned(),
    }
}

#[test]
fn bison_finds_the_sessions_states_and_conflicts_in_a_patched_file() {
    let folder = tempfile::tempdir().unwrap();
    let (file, mut compared) = (folder.path().join("g.y"), 0);
    for seed in seeds(24) {
        let dice = &mut Rng::with_seed(seed);
        let text = grammar(Features { errors: true, ..Features::default() }, dice);
        let text = if seed % 3 == 0 { text.replace('\n', "\r\n") } else { text };
        fs::write(&file, &text).unwrap();
        let mut session = Session::new();
        session.set("search-limit", 2000).unwrap();
        session.load(&file).unwrap();
        assert!(!session.eval(":patch --write").iter().any(Report::is_failure));
        assert_eq!(fs::read_to_string(&file).unwrap(), text, "no edit changes no byte");
        let mut history = "%left 'x'\n".to_owned();
        session.eval(&history);
        for _ in 0..3 {
            for _ in 0..dice.usize(1..5) {
                let edit = random_edit(&mut session, dice);
                // The first edit is the loading.
                if edit != ":undo" || session.clone().undo().is_ok_and(|undone| undone.module == "g") {
                    history += &format!("{edit}\n{}\n", session.eval(&edit));
                }
            }
            let before = session.declare("").unwrap();
            let patched = session.eval(":patch --write").to_string();
            history += &patched;
            if patched.contains("in the action on line")
                || patched.contains("has no rule")
                || patched.contains("still has its place")
                || patched.contains("the file has no action")
            {
                break;
            }
            assert!(!patched.contains("error: "), "seed {seed}\n{text}\n{history}");
            assert!(
                session.eval(":patch").to_string().contains("the files have all"),
                "seed {seed}\n{text}\n{history}"
            );
            let now = fs::read_to_string(&file).unwrap();
            assert!(seed % 3 != 0 || now.matches('\n').count() == now.matches("\r\n").count(), "{now:?}");
            let (is_taken, messages) = bison(&file, &["-v", "-Dlr.keep-unreachable-state"]);
            if is_beyond_bison(&now, &messages) {
                break;
            }
            assert!(
                is_taken
                    || patched.contains("Bison will refuse")
                    || history.contains("Bison will refuse")
                    || messages.contains("does not derive"),
                "seed {seed}\n{now}\n{history}\n{messages}"
            );
            if is_taken
                && !messages.contains("useless in grammar")
                && !messages.contains("expected")
                && !now.contains("lr.type")
            {
                let states = fs::read_to_string(folder.path().join("g.output")).unwrap();
                let states = states
                    .lines()
                    .filter(|line| {
                        line.strip_prefix("State ").is_some_and(|number| number.parse::<usize>().is_ok())
                    })
                    .count();
                let ours = before.conflicts.unwrap();
                let counts =
                    if now.contains("%expect") { [ours.shift_reduce, 0] } else { conflicts(&messages) };
                assert_eq!(
                    (before.states.total + 1, [ours.shift_reduce, ours.reduce_reduce]),
                    (states, counts),
                    "seed {seed}\n{now}\n{history}"
                );
                compared += 1;
            }
        }
    }
    assert!(compared > 20, "{compared}");
}
