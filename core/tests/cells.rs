//! Notebook cells that are run again, edited or not.

use gramlab_core::{Input, Report, Session};

/// The declarations that the cell's edits changed, each after its sign.
fn run(session: &mut Session, cell: &str, text: &str) -> Vec<String> {
    let mut lines = Vec::new();
    session.run(Input::text(text).cell(cell), |report| {
        assert!(!report.is_failure(), "{report}");
        if let Report::Edit(edit) = &report {
            let (text, occasion) = (report.to_string(), edit.occasion.iter().count());
            lines.extend(
                text.lines().skip(occasion).take(edit.change_count).map(|line| line.trim().to_owned()),
            );
        }
    });
    lines
}

#[test]
fn an_edited_cell_replaces_its_declarations_in_place() {
    let session = &mut Session::new();
    run(session, "1", "S -> a | T\nstart S");
    run(session, "2", "T -> t");
    assert_eq!(run(session, "1", "S -> b | T"), ["- S -> a", "- start S", "+ S -> b"]);
    assert_eq!(session.rules(), ["S -> b", "S -> T", "T -> t"]);
    assert_eq!(run(session, "2", ":parse T"), ["- T -> t"]);
}

#[test]
fn the_last_cell_keeps_its_order() {
    let session = &mut Session::new();
    run(session, "1", "E -> n");
    run(session, "1", "S -> E\nE -> m | n");
    assert_eq!(session.rules(), ["S -> E", "E -> m", "E -> n"]);
}

#[test]
fn an_edited_bison_cell_keeps_the_rules_of_other_cells() {
    let session = &mut Session::new();
    run(session, "1", "%%yacc Calc\n%%\ne: 'x';");
    run(session, "2", "e -> z");
    assert_eq!(run(session, "1", "%%yacc Calc\n%%\ne: 'y';"), ["- e: 'x'", "+ e: 'y'"]);
}

#[test]
fn an_unchanged_cell_changes_nothing() {
    let session = &mut Session::new();
    let cells = ["S -> a | b", ":delete S -> b", "S -> c", ":undo", ":load --example expr", "E -> m"];
    (0..).zip(cells).for_each(|(id, text)| drop(run(session, &format!("{id}"), text)));
    for (id, text) in (0..).zip(cells) {
        assert_eq!(run(session, &format!("{id}"), text), [""; 0]);
        assert_eq!(session.module(), "Expr");
    }
    assert_eq!(session.undo().unwrap().changes[0].text, "E -> m");
}

#[test]
fn an_edited_cell_may_repeat_its_deletion() {
    let session = &mut Session::new();
    run(session, "1", "S -> a | b | c");
    run(session, "2", ":delete S -> b");
    assert_eq!(run(session, "2", ":delete S -> b | c"), ["- S -> c"]);
}

#[test]
fn a_cell_runs_in_the_module_of_its_first_run() {
    let session = &mut Session::new();
    run(session, "1", "module A");
    run(session, "2", "S -> a");
    run(session, "3", "module B\nS -> b");
    assert_eq!(run(session, "2", "S -> c"), ["- S -> a", "+ S -> c"]);
    assert_eq!((session.module(), session.rules()), ("B", vec!["S -> b".to_owned()]));
}

#[test]
fn a_rule_in_two_cells_stays_until_both_drop_it() {
    let session = &mut Session::new();
    run(session, "1", "E -> E + E | n");
    run(session, "2", "E -> E + E {left}");
    assert_eq!(run(session, "2", "E -> n"), ["~ E -> E + E"]);
    session.forget_cell("2");
    assert_eq!(run(session, "1", "E -> E + E"), ["- E -> n"]);
}

#[test]
fn a_faulty_or_undone_run_loses_nothing() {
    let session = &mut Session::new();
    run(session, "1", "S -> a");
    session.run(Input::text("S ::= \"b").cell("1"), |report| assert!(report.is_failure()));
    assert_eq!(run(session, "1", "S -> b"), ["- S -> a", "+ S -> b"]);
    session.undo().unwrap();
    assert_eq!(run(session, "1", "S -> c"), ["- S -> a", "+ S -> c"]);
}

#[test]
fn an_edited_cell_replaces_its_priorities_and_examples() {
    let session = &mut Session::new();
    run(session, "1", "E -> E + E | E * E | n\npriority \"*\" > \"+\"\n:example n");
    run(session, "1", "E -> E + E | E * E | n\npriority \"+\" > \"*\"\n:example n + n");
    assert_eq!(session.parse("n + n * n").unwrap().readings, ["[[n + n] * n]"]);
    assert!(matches!(&session.eval(":examples")[0], Report::Examples(pinned) if pinned.examples.len() == 1));
}

#[test]
fn a_cell_owns_the_rules_that_a_fix_has_put_in_place_of_its_own() {
    let session = &mut Session::new();
    run(session, "1", "S -> aSb | c");
    assert_eq!(run(session, "2", ":fix 1"), ["- S -> aSb", "+ S -> a S b", "+ notation letters"]);
    assert_eq!(run(session, "1", "S -> aSd | c"), ["- S -> a S b", "+ S -> a S d"]);
}

#[test]
fn a_cell_in_another_notation_is_replaced_too() {
    let session = &mut Session::new();
    run(session, "1", "<s> ::= a <s> | b");
    assert_eq!(run(session, "1", "<s> ::= a <s> | c"), ["- s ::= \"b\"", "+ s ::= \"c\""]);
}

#[test]
fn a_deleted_cell_takes_along_what_no_other_has() {
    let session = &mut Session::new();
    run(session, "1", "S -> a | b\n:example a");
    run(session, "2", "S -> b | c");
    run(session, "3", ":load --example json");
    assert_eq!(session.delete_cells(&["1", "3", "unknown"]).unwrap().unwrap().module, "Main");
    assert_eq!(
        (session.rules(), session.modules().len()),
        (vec!["S -> b".to_owned(), "S -> c".to_owned()], 1)
    );
    assert!(matches!(&session.eval(":examples")[0], Report::Examples(pinned) if pinned.examples.is_empty()));
    assert_eq!(session.delete_cells(&["1"]).unwrap(), None);
    session.undo().unwrap();
    assert!(session.parse("[1]").unwrap().accepted);
}

#[test]
fn a_file_goes_with_the_last_load_of_it() {
    let (folder, session) = (tempfile::tempdir().unwrap(), &mut Session::new());
    session.set_folder(folder.path());
    for (name, text) in [("a.gram", "S -> a\n:load b.gram"), ("b.gram", "S -> b"), ("c.gram", "S -> c")] {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    run(session, "1", ":load a.gram");
    run(session, "2", ":load b.gram");
    assert_eq!(run(session, "1", ":load c.gram"), ["- S -> a", "+ S -> c"]);
    assert_eq!(run(session, "2", "# nothing"), ["- S -> b"]);
    assert!(matches!(&session.eval(":patch")[0], Report::Patch(patch) if patch.diff.is_empty()));
    session.eval(":load c.gram");
    assert!(run(session, "1", "").is_empty());
}

#[test]
fn a_reset_lets_all_cells_run_again_and_an_undo_brings_all_back() {
    let session = &mut Session::new();
    for _ in 0..2 {
        run(session, "1", ":reset\nS -> a");
        assert_eq!(run(session, "2", "module M\nS -> b\n:example b"), ["+ module M", "+ S -> b"]);
        assert_eq!((session.module(), session.modules()[0].rules().len()), ("M", 1));
    }
    let pinned =
        |session: &mut Session, entry: &str| match session.eval(&format!("{entry}\n:examples")).last() {
            Some(Report::Examples(pinned)) => pinned.examples.len(),
            other => panic!("{other:?}"),
        };
    assert_eq!([":reset", ":undo", ":redo", ":undo"].map(|entry| pinned(session, entry)), [0, 1, 0, 1]);
    assert_eq!(run(session, "2", "module M\nS -> c"), ["- S -> b", "+ S -> c"]);
}

#[test]
fn rewritten_rules_belong_to_the_cell_of_the_old_ones() {
    let session = &mut Session::new();
    run(session, "1", "S -> S a | b");
    run(session, "2", ":rewrite left-recursion");
    assert_eq!(session.delete_cells(&["2"]).unwrap(), None);
    session.delete_cells(&["1"]).unwrap();
    assert_eq!(session.rules(), [""; 0]);
}
