//! The LaTeX that `--output` writes, compiled by pdfLaTeX and read back from the PDF.

use std::fs;
use std::path::Path;
use std::process::Command;

use gramlab_core::Session;

const GRAMMAR: &str = r##"S_1 -> S_1 _ S_1 | "#" T | \ | ε
T -> { } | $ % & ^ ~ | [ * < > -- | "\"" ' é λ 😀 \input{x}"##;

/// Each command, with a piece of what its page must read.
const HANDOUTS: [(&str, &str); 12] = [
    (":table --output FILE --items lalr", "S_1"),
    (":table --output FILE ll1", r"\input{x}"),
    (":sets --output FILE --why --rounds", "FOLLOW"),
    (r":trace --output FILE \ _ # { }", "reduce"),
    (r":trace --output FILE \ _ \ _ \", "GLR"),
    (r":trace --output FILE --with earley # $ % & ^ ~", "$ % & ^ ~"),
    (r":trace --output FILE --with cyk # [ * < > --", "--"),
    (r":derive --output FILE \ _ # { }", r"\ _ # { }"),
    (r":parse --output FILE \ _ #{}", "S_1"),
    (r":parse --output FILE \ _ \ _ \", "tree 2"),
    (":automaton --output FILE lr1", "U+1F600"),
    (":states --output FILE", "$start"),
];

fn compiled(folder: &Path, name: &str) -> String {
    let run = |program: &str, arguments: &[&str]| {
        let output = Command::new(program).args(arguments).current_dir(folder).output().unwrap();
        let text = String::from_utf8_lossy(&output.stdout).into_owned();
        assert!(output.status.success(), "{name}: {text}");
        text
    };
    let log = run("pdflatex", &["-halt-on-error", "-interaction=nonstopmode", "-no-shell-escape", name]);
    assert!(!log.contains("Overfull"), "{name}: {log}");
    run("pdftotext", &["-layout", &format!("{name}.pdf"), "-"])
}

#[test]
fn latex_compiles_each_handout_alone_and_inside_a_document() {
    let (folder, mut session) = (tempfile::tempdir().unwrap(), Session::new());
    session.set_folder(folder.path());
    session.declare(GRAMMAR).unwrap();
    let mut inputs = String::new();
    for (at, (command, expected)) in HANDOUTS.iter().enumerate() {
        let reports = session.eval(&command.replace("FILE", &format!("{at}.tex")));
        assert!(reports.to_string().contains(&format!("{at}.tex")) && !reports[0].is_failure(), "{reports}");
        let text = compiled(folder.path(), &at.to_string());
        assert!(text.contains(expected), "{command}: {text}");
        inputs += &format!("\\input{{{at}}}\n");
    }
    let document = format!(
        "\\documentclass[12pt]{{article}}\\usepackage{{longtable,tikz}}\\begin{{document}}\n{inputs}Finis\\end{{document}}"
    );
    fs::write(folder.path().join("all.tex"), document).unwrap();
    assert!(compiled(folder.path(), "all").contains("Finis"));
}

#[test]
fn latex_compiles_tables_larger_than_a_page() {
    let (folder, mut session) = (tempfile::tempdir().unwrap(), Session::new());
    session.set_folder(folder.path());
    session.eval(":load --example pascal\n:table --output table.tex\n:sets --output sets.tex");
    assert!(compiled(folder.path(), "table").contains("174"));
    assert!(compiled(folder.path(), "sets").contains("Statement"));
}
