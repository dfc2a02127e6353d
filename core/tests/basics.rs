//! Encodings, places, large counts, and the help with its reference page.

use std::fmt::Write;

use gramlab_core::report::Help;
use gramlab_core::{Report, Request, Session, Terminal};
use num_bigint::BigUint;

fn session(rules: &str) -> Session {
    let mut session = Session::new();
    session.declare(rules).unwrap();
    session
}

#[test]
fn one_text_in_several_encodings() {
    let encoded: [&[u8]; 5] =
        [b"a \xC3\xA9", b"\xEF\xBB\xBFa \xC3\xA9", b"\xFF\xFEa\0 \0\xE9\0", b"\0a\0 \0\xE9", b"a \xE9"];
    for bytes in encoded {
        assert_eq!(
            session("S -> a é").parse(Request::bytes("text", bytes.to_vec())).unwrap().readings,
            ["[a é]"]
        );
    }
}

#[test]
fn every_kind_of_line_end_counts_once() {
    let place = session("S -> a b c é").parse("a\r\nb\rc\né x").unwrap().errors.remove(0).place;
    assert_eq!((place.line, place.column, &*place.excerpt.marked), (4, 3, "x"));
}

#[test]
fn counts_of_several_words_are_catalan_numbers() {
    let (mut session, mut catalan) = (session("S -> S S | b"), BigUint::from(1u32));
    for pairs in 1..=120u32 {
        catalan = catalan * (4 * pairs - 2) / (pairs + 1);
        if pairs % 40 == 0 {
            assert_eq!(session.parse(&"b".repeat(pairs as usize + 1)).unwrap().trees, catalan.to_string());
        }
    }
}

fn help(topic: &str) -> Help {
    match Session::new().eval(&format!(":help {topic}")).last() {
        Some(Report::Help(help)) => help.clone(),
        other => panic!("{other:?}"),
    }
}

#[test]
fn every_example_runs() {
    let topics = Session::new().complete(":help ", 6).candidates;
    assert!(topics.len() > 40);
    for help in topics.iter().map(|topic| help(topic)).chain([help("")]) {
        let mut session = Session::new();
        for report in help.example.iter().flat_map(|line| session.eval(line)) {
            assert!(!report.is_failure(), "{}: {report}", help.title);
        }
    }
}

#[test]
fn the_overview_names_every_command_on_one_screen() {
    let screen = Terminal::plain().width(80).render(&help("").into());
    assert!(screen.lines().count() <= 22, "{screen}");
    for entry in help("commands").entries {
        assert!(
            screen.split_whitespace().any(|word| entry.usage.split(' ').next() == Some(word)),
            "{}",
            entry.usage
        );
    }
}

/// `UPDATE=1 cargo test` rewrites the page.
#[test]
fn the_reference_page_is_the_command_table() {
    let mut page = "# Commands\n\nThis page is generated from the table behind `:help`.\n".to_owned();
    for command in help("commands").entries.iter().filter_map(|entry| entry.usage.split(' ').next()) {
        let Help { title, paragraphs, entries, example, .. } = help(command);
        write!(page, "\n## `{command}`\n\n    {title}\n\n{}\n", paragraphs.join("\n\n")).unwrap();
        page += if entries.is_empty() { "" } else { "\n" };
        entries.iter().for_each(|entry| writeln!(page, "- `{}`: {}", entry.usage, entry.meaning).unwrap());
        if !example.is_empty() {
            write!(page, "\n```\n{}\n```\n", example.join("\n")).unwrap();
        }
    }
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/commands.md");
    if std::env::var_os("UPDATE").is_some() {
        std::fs::write(path, &page).unwrap();
    }
    assert_eq!(std::fs::read_to_string(path).unwrap(), page);
}
