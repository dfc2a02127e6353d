//! Builds exported grammars with the real Bison and Flex, which must judge texts as gramlab does.
//! Imported grammars must also survive `:save`.

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use gramlab_core::{Report, Session};

const GRAMMARS: [&str; 9] = [
    ":load --example json",
    ":load --example calc",
    ":load --example pascal",
    ":load --example english",
    ":load --example lambda",
    ":load --lexer tests/files/strings.l tests/files/strings.y",
    ":load tests/files/calculator.y",
    "E -> E < E | E + E | - E | E ! | n\npriority \"!\" > \"-\" > {left: \"+\"} > {non-assoc: \"<\"}",
    "S ::= \"é\\\"\"i {Text \"\\\\\"}+\nText = /(?s)<!--.*?-->/ | /[α-γ]{2,3}/",
];

fn session(script: &str) -> Session {
    let mut session = Session::new();
    let reports = session.eval(script);
    assert!(!reports.iter().any(Report::is_failure), "{reports}");
    session
}

/// Sentences, and each with a word or a character left out, doubled or moved.
fn texts(session: &mut Session) -> Vec<String> {
    let mut texts = Vec::new();
    for report in session.eval(":generate 25\n:generate --seed 7 25") {
        let Report::Sentences(report) = report else { panic!("{report}") };
        for (at, sentence) in report.sentences.into_iter().enumerate() {
            let (mut words, mut letters): (Vec<&str>, Vec<char>) =
                (sentence.split(' ').collect(), sentence.chars().collect());
            let (word, letter) = (at % words.len(), 7 * at % letters.len().max(1));
            letters.drain(letter..letters.len().min(letter + 1));
            texts.extend([
                [&words[..=word], &words[word..]].concat().join(" "),
                String::from_iter(letters),
                [&*sentence, &*sentence].join(" < "),
            ]);
            words.swap(0, word);
            texts.extend([words.join(" "), sentence]);
        }
    }
    texts
}

fn build(folder: &Path) {
    for command in [
        "bison -d -Wno-conflicts-sr -Wno-conflicts-rr checker.y",
        "flex checker.l",
        "cc -o checker checker.tab.c lex.yy.c",
    ] {
        let words: Vec<&str> = command.split(' ').collect();
        let output = Command::new(words[0])
            .args(&words[1..])
            .current_dir(folder)
            .output()
            .expect("Bison, Flex and a C compiler are installed");
        assert!(output.status.success(), "{command}: {}", String::from_utf8_lossy(&output.stderr));
    }
}

#[test]
fn bison_and_flex_agree_on_every_verdict() {
    for script in GRAMMARS {
        let (mut session, folder) = (session(script), tempfile::tempdir().unwrap());
        let reports = session.eval(&format!(":export bison {}", folder.path().join("checker.y").display()));
        assert!(
            matches!(&reports[0], Report::Export(export) if export.warnings.iter().all(|warning| !warning.contains("priorities"))),
            "{script}: {reports}"
        );
        build(folder.path());
        let mut verdicts = [0, 0];
        for text in texts(&mut session) {
            let mut checker = Command::new(folder.path().join("checker"))
                .stdin(Stdio::piped())
                .stderr(Stdio::null())
                .spawn()
                .unwrap();
            checker.stdin.take().unwrap().write_all(text.as_bytes()).unwrap();
            let is_accepted = checker.wait().unwrap().success();
            assert_eq!(is_accepted, session.parse(&text).unwrap().accepted, "{script}: {text:?}");
            verdicts[usize::from(is_accepted)] += 1;
        }
        assert!(verdicts.iter().all(|&count| count >= 25), "{script}: {verdicts:?}");
    }
}

#[test]
fn a_saved_import_gives_the_same_answers() {
    for script in GRAMMARS.iter().chain(&[":load tests/files/Markup.g4"]) {
        let (mut original, folder) = (session(script), tempfile::tempdir().unwrap());
        let file = folder.path().join("saved.gram");
        original.eval(&format!(":save {}", file.display()));
        let mut copy = session(&format!(":load {}", file.display()));
        for text in texts(&mut original) {
            assert_eq!(
                copy.parse(&text).unwrap().readings,
                original.parse(&text).unwrap().readings,
                "{script}: {text:?}"
            );
        }
        for question in [":export json", ":table lalr"] {
            assert_eq!(copy.eval(question), original.eval(question), "{script}");
        }
        let placeless = |session: &mut Session| {
            let Report::LexConflicts(mut report) = session.eval(":lexconflicts")[0].clone() else { panic!() };
            for conflict in &mut report.conflicts {
                (conflict.location, conflict.locations) = (None, Vec::new());
            }
            report
        };
        assert_eq!(placeless(&mut copy), placeless(&mut original), "{script}");
    }
}

#[test]
fn the_calculators_of_the_bison_package_parse_their_inputs() {
    let examples = Path::new("/usr/share/doc/bison/examples");
    let cases = [
        ("c/lexcalc/scan.l", "c/lexcalc/parse.y", "(1 + 2) * 3\n"),
        ("c++/calc++/scanner.ll", "c++/calc++/parser.yy", "a := 1\na * (a + 2)"),
    ];
    for (lexer, grammar, text) in cases.into_iter().filter(|(lexer, ..)| examples.join(lexer).exists()) {
        let mut session = session(&format!(
            ":load --lexer {} {}",
            examples.join(lexer).display(),
            examples.join(grammar).display()
        ));
        assert_eq!(session.parse(text).unwrap().trees, "1");
        assert!(!session.parse(&text.replace('+', "#")).unwrap().accepted);
    }
}

#[test]
fn an_export_keeps_the_error_token_and_says_where_the_actions_went() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("checker.y");
    std::fs::write(&file, "%%\ns : 'a' ';' { act(); } | error ';' ;\n").unwrap();
    let reports =
        session(&format!(":load {}", file.display())).eval(&format!(":export bison {}", file.display()));
    assert!(reports.to_string().contains("no actions"), "{reports}");
    assert!(std::fs::read_to_string(&file).unwrap().contains("| error SEMICOLON"));
    build(folder.path());
}
