//! Runs the transcripts in `tests/transcripts` and those in the README and the manual.
//!
//! In a transcript, `MODULE> ` starts an entry and `... ` continues it; all other lines are its reports.
//! `UPDATE=1 cargo test` rewrites the reports. Each transcript also runs with lazy tables and with the
//! LR loop off, where every count must be the same.

use std::fs;
use std::path::{Path, PathBuf};

use gramlab_core::{Report, Session, Terminal};

fn entry(line: &str) -> Option<&str> {
    let (prompt, entry) = line.split_once("> ")?;
    (!prompt.is_empty() && prompt.chars().all(|c| c.is_alphanumeric() || "/-".contains(c))).then_some(entry)
}

/// The transcript as it should read, and the count of each parse in it.
fn replay(transcript: &str, setting: &str) -> (String, Vec<String>) {
    let mut session = Session::new();
    session.eval(setting);
    let (mut replayed, mut counts) = (String::new(), Vec::new());
    let mut lines = transcript.lines().peekable();
    while let Some(line) = lines.next() {
        let Some(mut input) = entry(line).map(str::to_owned) else { continue };
        while let Some(more) = lines.next_if(|line| line.starts_with("... ")) {
            input = format!("{input}\n{}", &more[4..]);
        }
        replayed += &format!("{}> {}\n", session.module(), input.replace('\n', "\n... "));
        for report in session.eval(&input) {
            assert_eq!(
                serde_json::from_str::<Report>(&report.to_json()).unwrap().to_string(),
                report.to_string()
            );
            replayed += &(Terminal::plain().width(100).render(&report) + "\n");
            if let Report::Parse(parse) = report {
                counts.push(parse.trees);
            }
        }
    }
    (replayed, counts)
}

fn checked(transcript: &str) -> String {
    let (replayed, counts) = replay(transcript, "");
    for setting in [":set table lazy", ":set hybrid off"] {
        assert_eq!(replay(transcript, setting).1, counts, "after {setting}");
    }
    replayed
}

fn compare(path: &Path, rewrite: impl Fn(&str) -> String) {
    let old = fs::read_to_string(path).unwrap();
    let new = rewrite(&old);
    if std::env::var_os("UPDATE").is_some() {
        return fs::write(path, new).unwrap();
    }
    for (number, (old, new)) in (1..).zip(old.lines().zip(new.lines())) {
        assert_eq!(old, new, "{}:{number}", path.display());
    }
    assert_eq!(old.lines().count(), new.lines().count(), "{}", path.display());
}

fn files(folder: &str, extension: &str) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let paths: Vec<_> =
        paths.filter(|path| path.extension().is_some_and(|found| found == extension)).collect();
    assert!(!paths.is_empty());
    paths
}

#[test]
fn transcripts() {
    files("tests/transcripts", "txt").iter().for_each(|path| compare(path, checked));
}

#[test]
fn transcripts_in_the_manual() {
    for path in files("docs", "md").iter().chain([&PathBuf::from("README.md")]) {
        compare(path, |page| {
            let block = |block: &str| {
                block
                    .strip_prefix("gramlab\n")
                    .map_or(block.to_owned(), |text| format!("gramlab\n{}", checked(text)))
            };
            page.split("```").map(block).collect::<Vec<_>>().join("```")
        });
    }
}
