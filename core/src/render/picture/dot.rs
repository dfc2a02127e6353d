//! Writes a graph in Graphviz's notation.

use std::fmt::Write;

use super::colour;
use crate::render::view::printable;
use crate::report::Picture;
use crate::report::picture::{Flow, Graph, Mark, Shape};

/// Graphviz reads backslash escapes and HTML entities in labels, so both are disarmed.
fn escaped(text: &str) -> String {
    printable(text).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}

fn tint(mark: Mark) -> String {
    colour(mark).map_or(String::new(), |colour| format!(r#", color="{colour}""#))
}

pub fn dot(graph: &Graph, picture: &Picture) -> String {
    let mut dot = format!("digraph \"{}\" {{\n", escaped(&picture.title));
    dot += if matches!(graph.flow, Flow::Across | Flow::Automaton) {
        "  rankdir=LR;\n"
    } else {
        "  ordering=out;\n"
    };
    dot.extend(picture.caption.iter().map(|caption| format!("  label=\"{}\";\n", escaped(caption))));
    dot += "  node [shape=box, fontname=monospace, fillcolor=\"#eeeeee\"];\n  edge [fontname=monospace];\n";
    for (at, node) in graph.nodes.iter().enumerate() {
        let ending = if node.shape == Shape::Card { "\\l" } else { "\\n" };
        let mut label = String::new();
        for (row, (_, line)) in node.lines.iter().enumerate() {
            let note = node.note(row).map_or(String::new(), |note| format!("   [{}]", escaped(note)));
            label += &(escaped(line) + &note + ending);
        }
        let styles =
            [(node.shape == Shape::Pill, "rounded"), (!node.is_hollow, "filled"), (node.is_dashed, "dashed")];
        let style = styles
            .iter()
            .filter(|(applies, _)| *applies)
            .map(|&(_, style)| style)
            .collect::<Vec<_>>()
            .join(",");
        let shape = if node.shape == Shape::Dot { ", shape=point" } else { "" };
        let _ = writeln!(dot, r#"  n{at} [label="{label}", style="{style}"{shape}{}];"#, tint(node.mark));
    }
    for edge in &graph.edges {
        let style = if edge.is_dashed { ", style=dashed" } else { "" };
        let _ = writeln!(
            dot,
            r#"  n{} -> n{} [label="{}"{style}{}];"#,
            edge.from,
            edge.to,
            escaped(&edge.label),
            tint(edge.mark)
        );
    }
    dot + "}\n"
}
