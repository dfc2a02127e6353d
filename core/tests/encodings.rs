//! Bytes that are no UTF-8 are read, and every report about them says how.

use gramlab_core::{Input, Report, Session};

fn answers(files: &[(&str, &[u8])], script: &str) -> Vec<Report> {
    let (folder, mut session) = (tempfile::tempdir().unwrap(), Session::new());
    for (name, bytes) in files {
        std::fs::write(folder.path().join(name), bytes).unwrap();
    }
    session.set_folder(folder.path());
    session.eval(script).to_vec()
}

#[test]
fn a_stray_byte_leaves_the_rest_of_a_file_as_it_is() {
    let grammar = ["S -> é\n# caf".as_bytes(), b"\xE9\n"].concat();
    let [Report::Edit(edit), Report::Parse(parse)] =
        &answers(&[("g.gram", &grammar)], ":load g.gram\n:parse é")[..]
    else {
        panic!("the file was refused");
    };
    assert_eq!(
        edit.warnings[0].message,
        "this file is UTF-8 but for one byte, which was read as windows-1252"
    );
    assert_eq!(edit.warnings[0].place.as_ref().map(|place| (place.line, place.column)), Some((2, 6)));
    assert!(parse.accepted);
}

#[test]
fn each_command_that_reads_a_file_names_the_code_page() {
    for command in ["parse", "assert 1", "tokens", "trace", "derive", "substring", "complete", "open", "load"]
    {
        let option = if command == "load" { "" } else { "--file" };
        let reports =
            answers(&[("t.txt", b"gr\xF6\xDFe")], &format!("S ::= /\\S+/\n:{command} {option} t.txt"));
        assert!(reports[1].to_string().contains("windows-1252"), "{command}: {}", reports[1]);
    }
}

#[test]
fn so_does_an_input() {
    let mut shown = String::new();
    Session::new().run(Input::bytes(b"S -> gr\xF6\xDFe"), |report| shown += &report.to_string());
    assert!(
        shown.contains("+ S -> größe")
            && shown.contains("this input is not UTF-8, and was read as windows-1252")
    );
}
