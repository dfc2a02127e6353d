//! Limits are reached with a message and can be raised, and the depth of a text has none.

use gramlab_core::{Request, Session};

fn fails(session: &mut Session, input: &str, hint: &str) {
    let reports = session.eval(input);
    assert!(reports.last().unwrap().is_failure() && reports.to_string().contains(hint), "{reports}");
}

fn works(session: &mut Session, input: &str) {
    let reports = session.eval(input);
    assert!(!reports.iter().any(|report| report.is_failure()), "{reports}");
}

#[test]
fn nesting_can_be_raised_to_what_a_stack_holds_and_is_saved() {
    let check = || {
        let (folder, mut session) = (tempfile::tempdir().unwrap(), Session::new());
        let rule = format!("S ::= {}\"a\"{}", "(".repeat(1000), ")".repeat(1000));
        fails(&mut session, &rule, "nesting-limit");
        let file = folder.path().join("deep.gram").display().to_string();
        works(
            &mut session,
            &format!(":set nesting-limit 1000\n{rule}\n:templates\n:rules\n:export ebnf\n:save {file}"),
        );
        works(&mut Session::new(), &format!(":load {file}\n:assert 1 a"));
        fails(&mut Session::new(), &rule, "nesting-limit");

        let journal = folder.path().join("journal");
        session.keep_journal(&journal);
        works(&mut session, &format!(":set nesting-limit 256\nS ::= \"b\"\n:save {file}"));
        drop(session);
        works(&mut Session::new(), &format!(":load {file}\n:assert 1 a"));
        let mut resumed = Session::new();
        resumed.resume(&journal).unwrap();
        works(&mut resumed, ":assert 1 a\n:assert 1 b");
    };
    std::thread::Builder::new().stack_size(8 << 20).spawn(check).unwrap().join().unwrap();
}

#[test]
fn files_patterns_and_loads_have_limits() {
    let (folder, mut session) = (tempfile::tempdir().unwrap(), Session::new());
    session.set_folder(folder.path());
    std::fs::write(folder.path().join("inner.gram"), " ".repeat(2 << 20)).unwrap();
    std::fs::write(folder.path().join("outer.gram"), ":load inner.gram").unwrap();
    for (input, limit) in [
        (":load outer.gram", "file-limit"),
        (":load outer.gram", "load-limit"),
        ("T = /\\w{100}/", "pattern-limit"),
    ] {
        fails(&mut session, &format!(":set {limit} 1\n{input}"), limit);
        works(&mut session, &format!(":set {limit} 20\n{input}"));
    }
}

#[test]
fn a_text_nested_a_million_deep_parses_and_prints() {
    let (mut session, depth) = (Session::new(), 1_000_000);
    session.declare("E -> ( E ) | n").unwrap();
    let text = format!("{}n{}", "(".repeat(depth), ")".repeat(depth));
    let parse = session.parse(Request::text(&text).format("ast")).unwrap();
    assert_eq!((&*parse.trees, parse.output.unwrap().matches('E').count()), ("1", depth + 1));
}

#[test]
fn leaving_a_deep_text_is_progress_for_its_affixes() {
    let mut session = Session::new();
    works(&mut session, "%%eag\ne(n + 1): \"(\", e(n), \")\".\ne(0): \"n\".");
    works(
        &mut session,
        &format!(":set affix-limit 1000\n:assert 1 {}n{}", "(".repeat(5000), ")".repeat(5000)),
    );
}

#[test]
fn reject_rules_chain_as_deep_as_the_limit() {
    let chain = |length: usize| {
        let links = (0..length).map(|at| format!("A{at} ::= \"x\" | A{} {{reject}}\n", at + 1));
        format!("S ::= A0\n{}A{length} ::= \"x\"", links.collect::<String>())
    };
    for length in [20, 21, 256] {
        let session = &mut Session::new();
        works(session, &chain(length));
        assert_eq!(session.parse("x").unwrap().accepted, length % 2 == 0);
    }
    fails(&mut Session::new(), &format!("{}\n:parse x", chain(257)), "nesting-limit");
}

const LEXICAL_SDF: &str = "module Words\nnotation sdf2\ncontext-free start-symbols S\n";

#[test]
fn lexical_sorts_may_reject_one_another() {
    let session = &mut Session::new();
    works(session, &format!("{LEXICAL_SDF}context-free syntax Word -> S"));
    works(session, r#"lexical syntax [a-z]+ -> Word  Short "x" -> Word {reject}"#);
    works(session, r#"lexical syntax [a-c]+ -> Short  Word "c" -> Short {reject}"#);
    works(session, ":assert 0 abx\n:assert 1 acx");
    works(session, "lexical syntax Word -> Short {reject}  Short -> Word {reject}");
    fails(session, ":parse ab", "depend on themselves");
}

#[test]
fn thousands_of_lexical_reject_rules_in_a_chain_meet_the_limit() {
    let links: String =
        (0..5000).map(|at| format!(" [a-z]+ -> W{at}  W{} -> W{at} {{reject}}", at + 1)).collect();
    let session = &mut Session::new();
    works(session, &format!("{LEXICAL_SDF}context-free syntax W0 -> S\nlexical syntax{links}"));
    fails(session, ":parse ab", "nesting-limit");
}

#[test]
fn thousands_of_keywords_stand_beside_a_name() {
    let session = &mut Session::new();
    let keywords: String = (0..5000).map(|number| format!("S ::= \"key{number}\" Name\n")).collect();
    works(session, &format!("Name = /[a-z0-9]+/\n{keywords}"));
    let edit = session.declare("S ::= Name \"other\"").unwrap();
    assert!(edit.lexical_conflicts.is_empty() && edit.warnings.is_empty());
    assert_eq!(session.parse("key4999 x").unwrap().trees, "1");
}
