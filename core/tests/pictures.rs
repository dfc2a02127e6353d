//! What pictures show, read back from their DOT and SVG.

use gramlab_core::Session;
use gramlab_core::report::Picture;

fn picture(script: &str) -> Picture {
    Session::new().eval(script).last().unwrap().picture().unwrap().clone()
}

/// The statements of a picture's DOT that draw a node and hold `text`.
fn nodes(picture: &Picture, text: &str) -> usize {
    picture.to_dot().unwrap().lines().filter(|line| line.contains("style=\"") && line.contains(text)).count()
}

#[test]
fn the_graph_marks_the_last_edit() {
    let graph = picture("E -> E + E | n\n:set\nE -> E * E\n:states");
    assert_eq!([" new", " changed", "gone", ""].map(|mark| nodes(&graph, mark)), [4, 2, 2, 9]);
}

#[test]
fn the_graph_shows_laziness_and_restriction() {
    let lazy = picture(":set table lazy\nS -> a | b c | d\n:parse a\n:states");
    assert_eq!((nodes(&lazy, "filled"), nodes(&lazy, "")), (3, 5));
    let restricted = picture("S -> a\nmodule More\nS -> b c\n:states --in Main");
    assert_eq!((nodes(&restricted, "dashed"), nodes(&restricted, "")), (2, 5));
}

#[test]
fn a_large_table_shows_the_neighbourhood_of_the_change() {
    let graph = picture(":load --example pascal\nStatement ::= \"halt\"\n:states");
    assert_eq!(nodes(&graph, r#"\"halt\" ·"#), 1);
    assert!(nodes(&graph, "") <= 13 && graph.to_svg().contains("of 175 states"));
}

#[test]
fn a_forest_shares_its_nodes_and_closes_its_cycles() {
    let forest = picture("E -> E + E | n\n:parse n + n + n");
    assert_eq!((nodes(&forest, "label=\"E"), nodes(&forest, "point")), (6, 2));
    assert!(picture("S -> S | a\n:parse a").to_dot().unwrap().contains("-> n0 "));
}

#[test]
fn text_stays_text() {
    let grammar = "module `<m>&\"`\nimport Main\nS -> <b>&amp; \"\\\"]; \\\\N\\u{1b}\" | S S\n";
    let text = "<b>&amp; \"]; \\N\u{1b} ";
    for command in
        [":states", ":rules", ":modules", &format!(":parse {text}"), &format!(":parse {}", text.repeat(3))]
    {
        let picture = picture(&format!("{grammar}{command}"));
        let svg = picture.to_svg();
        let document = roxmltree::Document::parse(&svg).unwrap();
        assert!(
            document
                .descendants()
                .filter_map(|node| node.text())
                .any(|text| text.contains("<b>&amp;") || text == "<m>&\"")
        );
        for line in picture.to_dot().unwrap_or_default().lines() {
            let quotes = line.replace("\\\\", "").replace("\\\"", "").matches('"').count();
            assert!(quotes % 2 == 0 && !line.contains('\u{1b}'), "{line}");
        }
    }
}

#[test]
fn output_writes_by_extension_even_with_pictures_off() {
    let folder = tempfile::tempdir().unwrap();
    let mut session = Session::new();
    session.set_folder(folder.path());
    session.eval(":set pictures off\nS -> a\n:parse --output tree.svg a\n:states --output states.dot");
    let read = |name| std::fs::read_to_string(folder.path().join(name)).unwrap();
    assert!(read("tree.svg").starts_with("<svg") && read("states.dot").starts_with("digraph"));
    for command in [":rules --output rules.dot", ":states --output states.png", ":parse --output none.svg b"]
    {
        assert!(session.eval(command).last().unwrap().is_failure(), "{command}");
    }
    assert_eq!(folder.path().read_dir().unwrap().count(), 2);
}
