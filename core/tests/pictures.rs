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
    assert_eq!(
        [" new", " changed", " replaced", "gone", ""].map(|mark| nodes(&graph, mark)),
        [2, 2, 2, 0, 7]
    );
    assert_eq!(nodes(&picture("S -> a | b c\n:delete S -> b c\n:states"), "gone\\l"), 2);
}

#[test]
fn the_graph_shows_laziness_and_restriction() {
    let lazy = picture(":set table lazy\nS -> a | b c | d\n:parse a\n:states");
    assert_eq!((nodes(&lazy, "filled"), nodes(&lazy, "")), (3, 5));
    let [own, shared] = ["", "--shared"]
        .map(|option| picture(&format!("S -> a\nmodule More\nS -> b c\n:states --in Main {option}")));
    assert_eq!((nodes(&own, "b c"), nodes(&own, "")), (0, 3));
    assert_eq!((nodes(&shared, "dashed"), nodes(&shared, "")), (2, 5));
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
    for command in [
        ":states",
        ":automaton lr1",
        ":conflicts",
        ":rules",
        ":modules",
        &format!(":parse {text}"),
        &format!(":parse {}", text.repeat(3)),
    ] {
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

/// Left, top, right and bottom.
type Area = [f64; 4];

/// The width of a picture, its states, and the straight pieces of the arrows between them.
fn geometry(picture: &Picture) -> (f64, Vec<Area>, Vec<Area>) {
    let svg = picture.to_svg();
    let document = roxmltree::Document::parse(&svg).unwrap();
    let number = |node: roxmltree::Node, name| node.attribute(name).unwrap().parse::<f64>().unwrap();
    let (mut states, mut pieces) = (Vec::new(), Vec::new());
    for node in document.descendants() {
        if node.attribute("rx") == Some("3") && number(node, "height") > 20.0 {
            let [x, y, width, height] = ["x", "y", "width", "height"].map(|name| number(node, name));
            states.push([x, y, x + width, y + height]);
        }
        let points: Vec<f64> = node
            .attribute("points")
            .iter()
            .flat_map(|all| all.split([' ', ',']))
            .map(|own| own.parse().unwrap())
            .collect();
        if points.len() > 4 {
            let piece = |ends: &[f64]| {
                [ends[0].min(ends[2]), ends[1].min(ends[3]), ends[0].max(ends[2]), ends[1].max(ends[3])]
            };
            pieces.extend(points.windows(4).step_by(2).map(piece));
        }
    }
    (number(document.root_element(), "width"), states, pieces)
}

#[test]
fn an_automaton_fits_a_page_begins_at_its_start_and_crosses_nothing() {
    let sums = "E -> E + T | T | E ? E : E\nT -> T * F | F\nF -> ( E ) | id\n";
    let chains = "S -> a b c d e f g h i j T | a b c d e f g h x y | a b c d e f g z S\nT -> p | q T | r s\n";
    for script in [
        format!("{sums}:states"),
        format!("{sums}:automaton lr1"),
        format!("{chains}:automaton"),
        ":load --example json\n:automaton lr0".to_owned(),
    ] {
        let (width, states, pieces) = geometry(&picture(&script));
        assert!(width <= 870.0 && states[0][..2] == [0.0, 0.0] && pieces.len() >= states.len(), "{script}");
        let overlap = |one: &Area, other: &Area| {
            (0..2).all(|axis| one[axis] + 0.2 < other[axis + 2] && other[axis] + 0.2 < one[axis + 2])
        };
        for (at, state) in states.iter().enumerate() {
            assert!(
                !states[..at].iter().chain(&pieces).any(|other| overlap(state, other)),
                "{script}: state {at}"
            );
        }
    }
}

#[test]
fn a_few_trees_and_the_readings_of_a_conflict_stand_side_by_side() {
    let svg = |command: &str| picture(&format!("E -> E + E | n\n{command}")).to_svg();
    let two = svg(":parse n + n + n");
    let places = ["tree 1", "tree 2", ">the shared forest"].map(|title| two.find(title).unwrap());
    assert!(places.is_sorted() && two.contains(">differs<"));
    assert!(!svg(":parse n + n + n + n").contains("tree 1"));
    let conflict = svg(":conflicts");
    assert!(conflict.contains(">reduce E -&gt; E + E<") && conflict.contains(">shift E -&gt; E · + E<"));
}
