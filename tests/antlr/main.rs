//! gramlab beside the real ANTLR: its verdicts, the trees of its generated parsers, and what it makes of patched files.
//! `ANTLR_JAR` names its complete jar. `ANTLR_CASES=N` tries N times as many random grammars.

mod grammars;
mod refusals;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use fastrand::Rng;
use gramlab_core::{Input, Report, Request, Session};
use grammars::{HEADS, LETTERS, alternative};
use tempfile::TempDir;

fn seeds(count: u64) -> std::ops::Range<u64> {
    0..count * std::env::var("ANTLR_CASES").map_or(1, |factor| factor.parse().unwrap())
}

/// Grammars, each in a folder of its own, so that one run of Java answers for all.
struct Batch {
    root: TempDir,
    folders: Vec<PathBuf>,
}

impl Batch {
    fn new() -> Self {
        Self { root: tempfile::tempdir().unwrap(), folders: Vec::new() }
    }

    fn add(&mut self, files: &[(&str, &str)]) -> PathBuf {
        let folder = self.root.path().join(format!("case{}", self.folders.len()));
        fs::create_dir(&folder).unwrap();
        for (name, text) in [("texts", "")].iter().chain(files) {
            fs::write(folder.join(name), text).unwrap();
        }
        self.folders.push(folder.clone());
        folder
    }

    fn drop_last(&mut self) {
        fs::remove_dir_all(self.folders.pop().unwrap()).unwrap();
    }

    fn ask_antlr(&self) {
        let jar = std::env::var("ANTLR_JAR").expect("ANTLR_JAR is set, as tests/run does");
        let judge = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/antlr/Judge.java");
        let mut command = Command::new("java");
        command.args(["-XX:TieredStopAtLevel=1", "-cp", &jar, judge]).args(&self.folders);
        let output = command.output().expect("java is installed");
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    }
}

fn session() -> Session {
    let mut session = Session::new();
    session.set("search-limit", 200).unwrap();
    session
}

fn is_refused(folder: &Path) -> bool {
    let has_errors = |report: &Report| matches!(report, Report::Diagnostics(own) if own.errors > 0);
    session().check(Input::file(&folder.join("G.g4"))).iter().any(has_errors)
}

fn shown(folder: &Path) -> String {
    ["L.g4", "G.g4", "history"].map(|name| fs::read_to_string(folder.join(name)).unwrap_or_default()).concat()
}

/// Random letters, and sentences of the grammar.
fn write_texts(folder: &Path, session: &mut Session, dice: &mut Rng) {
    let mut texts: Vec<String> =
        (0..25).map(|_| (0..dice.usize(..12)).map(|_| dice.choice(LETTERS).unwrap()).collect()).collect();
    if let Some(Report::Sentences(found)) =
        session.eval(":generate --as s --random --length 9 25").iter().next()
    {
        texts.extend(
            found
                .sentences
                .iter()
                .filter(|own| own.chars().all(|c| c == ' ' || c.is_ascii_graphic()))
                .cloned(),
        );
    }
    // ANTLR's lexer takes exponential time on some recursive rules.
    texts.retain(|text| text.len() < 10 || !folder.join("L.g4").exists());
    fs::write(folder.join("texts"), texts.join("\n") + "\n").unwrap();
}

/// How many texts had one tree, several and none.
#[derive(Debug, Default)]
struct Compared {
    plain: usize,
    ambiguous: usize,
    rejected: usize,
    /// Those that are no sentence, and of which a start rule without `EOF` takes a beginning.
    partial: usize,
    differences: Vec<String>,
    /// Where such a beginning ends depends on when ANTLR gives up its quick prediction, and that is not followed exactly.
    other_stops: Vec<String>,
}

impl Compared {
    fn agreed(self) -> Self {
        assert!(self.differences.is_empty(), "{}", self.differences.join("\n\n"));
        assert!(self.other_stops.len() <= self.partial.div_ceil(10), "{}", self.other_stops.join("\n\n"));
        self
    }

    fn add(&mut self, folder: &Path, session: &mut Session) {
        let [texts, answers] =
            ["texts", "answers"].map(|name| fs::read_to_string(folder.join(name)).unwrap());
        assert_eq!(texts.lines().count(), answers.lines().count());
        for (text, theirs) in texts.lines().zip(answers.lines()).filter(|&(_, theirs)| theirs != "crashed") {
            let request = Request::text(text).symbol("s");
            let ours = session.parse(request.clone().resolve(true).format("sexp")).unwrap();
            let tree = if ours.accepted { ours.output.as_deref().unwrap().trim_end() } else { "rejected" };
            // What ends in the middle of a token with `more` is the text of ANTLR's `EOF`, and an error here.
            let is_unfinished = folder.join("L.g4").exists() && !theirs.ends_with("<EOF>)");
            let all = session.parse(request).unwrap();
            let is_partial = !all.accepted && (ours.accepted || (theirs != "rejected" && !is_unfinished));
            if tree != if is_unfinished { "rejected" } else { theirs } {
                let difference = format!("{}\n{text:?} gives {tree}, and for ANTLR {theirs}", shown(folder));
                if is_partial { &mut self.other_stops } else { &mut self.differences }.push(difference);
            }
            match (all.accepted, all.ambiguities.is_empty()) {
                _ if is_partial => self.partial += 1,
                (false, _) => self.rejected += 1,
                (true, true) => self.plain += 1,
                (true, false) => self.ambiguous += 1,
            }
        }
    }
}

/// Compares the verdict on each grammar, and the trees of those that ANTLR takes.
fn compare(files: impl Fn(&mut Rng) -> Vec<(&'static str, String)>, count: u64) -> Compared {
    let (mut batch, mut sessions, mut compared) = (Batch::new(), Vec::new(), Compared::default());
    for seed in seeds(count) {
        let (dice, mut session) = (&mut Rng::with_seed(seed), session());
        let files = files(dice);
        let folder = batch.add(&files.iter().map(|(name, text)| (*name, text.as_str())).collect::<Vec<_>>());
        if session.load(folder.join("G.g4")).is_ok() {
            write_texts(&folder, &mut session, dice);
        }
        sessions.push(session);
    }
    batch.ask_antlr();
    for (folder, mut session) in batch.folders.iter().zip(sessions) {
        assert_eq!(is_refused(folder), folder.join("refused").exists(), "{}", shown(folder));
        if !folder.join("refused").exists() {
            compared.add(folder, &mut session);
        }
    }
    compared.agreed()
}

#[test]
fn resolve_gives_the_tree_of_antlrs_parser() {
    let compared = compare(|dice| vec![("G.g4", grammars::parser(dice))], 50);
    assert!(compared.plain > 100 && compared.ambiguous > 100 && compared.rejected > 100, "{compared:?}");
}

#[test]
fn antlrs_lexer_cuts_the_same_tokens() {
    let files = |dice: &mut Rng| ["L.g4", "G.g4"].into_iter().zip(grammars::lexer_and_parser(dice)).collect();
    let compared = compare(files, 40);
    assert!(compared.plain > 500, "{compared:?}");
}

fn random_edit(session: &mut Session, dice: &mut Rng) -> String {
    let head = dice.choice(HEADS).unwrap();
    match dice.u8(..10) {
        0..3 => format!("{head} : {} ;", alternative(head, dice)),
        3 => format!("{head} : {} | {} ;", alternative(head, dice), alternative(head, dice)),
        4 => format!("w : {} ;\n{head} : 'a' w ;", alternative("x", dice)),
        5 => format!("T : '{}' [a-d] ;\n{head} : T ;", dice.choice(LETTERS).unwrap()),
        6 | 7 => format!(":delete {}", dice.choice(&session.rules()[1..]).unwrap()),
        8 => ":conflicts\n:fix 1".to_owned(),
        _ => ":ambiguity\n:fix 1".to_owned(),
    }
}

#[test]
fn antlr_builds_the_sessions_trees_from_a_patched_file() {
    let (mut batch, mut sessions, mut compared) = (Batch::new(), Vec::new(), Compared::default());
    for seed in seeds(40) {
        let (dice, mut session) = (&mut Rng::with_seed(seed), session());
        let text = grammars::parser(dice).replace('\n', if seed % 3 == 0 { "\r\n" } else { "\n" });
        let folder = batch.add(&[("G.g4", &text)]);
        let file = folder.join("G.g4");
        if is_refused(&folder) {
            batch.drop_last();
            continue;
        }
        session.load(&file).unwrap();
        assert!(!session.eval(":patch --write").iter().any(Report::is_failure));
        assert_eq!(fs::read_to_string(&file).unwrap(), text, "no edit changes no byte");
        let mut history = format!("\nfrom\n{text}");
        for _ in 0..dice.usize(1..6) {
            let edit = random_edit(&mut session, dice);
            history += &format!("> {edit}\n{}\n", session.eval(&edit));
        }
        // The patched file is loaded again, so a copy keeps what the edits made.
        let mut edited = session.clone();
        let patched = session.eval(":patch --write").to_string();
        if patched.contains("error: ") {
            assert!(patched.contains("there is no rule"), "{history}\n{patched}");
            assert_eq!(fs::read_to_string(&file).unwrap(), text);
            batch.drop_last();
            continue;
        }
        let now = fs::read_to_string(&file).unwrap();
        assert!(seed % 3 != 0 || now.matches('\n').count() == now.matches("\r\n").count(), "{now:?}");
        fs::write(folder.join("history"), history + &patched).unwrap();
        write_texts(&folder, &mut edited, dice);
        sessions.push((edited, patched.contains("ANTLR will refuse")));
    }
    batch.ask_antlr();
    for (folder, (mut session, has_warned)) in batch.folders.iter().zip(sessions) {
        assert_eq!(has_warned, folder.join("refused").exists(), "{}", shown(folder));
        if !has_warned {
            compared.add(folder, &mut session);
        }
    }
    let compared = compared.agreed();
    assert!(compared.plain > 50 && compared.ambiguous > 50, "{compared:?}");
}

#[test]
fn no_resolved_tree_needs_an_alternative_that_is_never_taken() {
    let (mut batch, mut compared) = (Batch::new(), 0);
    for seed in seeds(100) {
        let (dice, mut session) = (&mut Rng::with_seed(seed), session());
        let folder = batch.add(&[("G.g4", &grammars::parser(dice))]);
        session.load(folder.join("G.g4")).unwrap();
        let Some(Report::Check(check)) = session.eval(":check").iter().next().cloned() else { panic!() };
        let Some(rule) = check.never_taken.iter().find(|rule| !rule.starts_with('(')) else { continue };
        if is_refused(&folder) {
            continue;
        }
        write_texts(&folder, &mut session, dice);
        let mut without = session.clone();
        // A group that repeats a choice is shown without that.
        if without.eval(&format!(":delete {rule}")).iter().any(Report::is_failure) {
            continue;
        }
        for text in fs::read_to_string(folder.join("texts")).unwrap().lines() {
            let request = Request::text(text).symbol("s").resolve(true).format("sexp");
            let [before, after] = [&mut session, &mut without].map(|own| own.parse(request.clone()).unwrap());
            if before.accepted && before.warnings.is_empty() {
                assert_eq!(before.output, after.output, "{text:?} without {rule}\n{}", shown(&folder));
                compared += 1;
            }
        }
    }
    assert!(compared > 100, "{compared}");
}

#[test]
fn a_literal_in_an_antlr_parser_names_the_rule_that_is_nothing_more() {
    let mut session = Session::new();
    session.eval(
        "%%antlr\ngrammar G;\ns : '}' | CLOSE CLOSE ;\nINNER : {isInside()}? '}' ;\nCLOSE : '}' {leave();} ;",
    );
    assert_eq!(session.rules()[0].split(" {").next(), Some("s ::= CLOSE"));
}
