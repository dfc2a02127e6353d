//! `:watch`: a save is one edit of what differs, or nothing.

use gramlab_core::{Report, Session};

#[test]
fn a_save_is_one_edit_or_none() {
    let folder = tempfile::tempdir().unwrap();
    // Each text has another length, so that no test depends on the clock of a file system.
    let save = |text: &str| std::fs::write(folder.path().join("sums.gram"), text).unwrap();
    let mut session = Session::new();
    session.set_folder(folder.path());
    save("E -> n\n:assert 1 n\nE -> E + n\n");
    assert!(matches!(
        session.eval(":watch sums.gram")[..],
        [Report::Edit(_), Report::Assert(_), Report::Watch(_)]
    ));
    session.declare("E -> mine").unwrap();
    assert!(session.eval("").is_empty());

    save("E -> n | ( E )\n:assert 1 n\nE -> E + n\n");
    let [Report::Edit(edit), Report::Assert(_)] = &session.eval("")[..] else { panic!() };
    assert_eq!((edit.rules.added, edit.rules.removed), (1, 0));

    let rules = session.rules();
    save("E -> other\n:assert 1 other\nE ::= (\n");
    assert!(
        matches!(&session.eval("")[..], [Report::Error(failure)] if failure.place.as_ref().unwrap().line == 3)
    );
    assert_eq!(session.rules(), rules);

    session.undo().unwrap();
    assert_eq!(session.rules(), ["E -> n", "E -> E + n", "E -> mine"]);
    save("E -> n\n");
    session.eval(":watch --stop");
    assert_eq!(session.rules(), ["E -> n", "E -> mine"]);
    save("E -> late\n");
    assert!(session.eval("").is_empty());
}
