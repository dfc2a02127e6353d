//! Writes a laid-out graph as SVG. It uses no ids and no style sheet, so that many can share a page.

use std::fmt::Write;

use super::layout::{LINE, Layout, PADDING, Point, layout, width};
use super::{colour, railroad};
use crate::render::markup::{GREY, escaped};
use crate::render::view::printable;
use crate::report::Picture;
use crate::report::picture::{Drawing, Edge, Flow, Frame, Graph, Mark, Node, Shape};

const MARGIN: f64 = 6.0;
const DASHES: &str = r#" stroke-dasharray="5 3""#;
/// The colour of the page, which hides an edge behind its label.
const GROUND: &str = "var(--jp-layout-color0,var(--vscode-editor-background,#fff))";
/// An inline picture shrinks to fit its page, but not below this share of its size.
const LEAST_SCALE: f64 = 0.7;

pub fn document(picture: &Picture, is_file: bool) -> String {
    let (body, size, keys) = match &picture.drawing {
        Drawing::Railroad(rules) => {
            let (body, size) = railroad::diagram(rules);
            (body, size, Vec::new())
        }
        Drawing::Graph(graph) | Drawing::Steps(graph, _) => match layout(graph) {
            Ok(layout) => (draw(graph, &layout), layout.size, legend(graph)),
            Err(cause) => {
                (String::new(), [0.0; 2], vec![(None, format!("this graph cannot be laid out: {cause}"))])
            }
        },
    };
    let notes = keys.into_iter().chain(picture.caption.clone().map(|caption| (None, caption)));
    framed(&picture.title, body, size, notes, is_file)
}

/// The picture after each of its steps. The last step decides where everything stands.
pub fn frames(picture: &Picture) -> Vec<(String, String)> {
    let Drawing::Steps(whole, frames) = &picture.drawing else { return Vec::new() };
    let Ok(layout) = layout(whole) else { return Vec::new() };
    let frame = |&Frame { ref caption, nodes, edges, focus: (node, mark, has_edge) }: &Frame| {
        let mut graph = Graph {
            flow: whole.flow,
            nodes: whole.nodes[..nodes].to_vec(),
            edges: whole.edges[..edges].to_vec(),
        };
        graph.nodes[node].mark = mark;
        graph.edges.last_mut().into_iter().filter(|_| has_edge).for_each(|edge| edge.mark = mark);
        (caption.clone(), framed(caption, draw(&graph, &layout), layout.size, std::iter::empty(), false))
    };
    frames.iter().map(frame).collect()
}

fn framed(
    title: &str,
    mut body: String,
    mut size: Point,
    notes: impl Iterator<Item = (Option<Node>, String)>,
    is_file: bool,
) -> String {
    let (mut left, baseline) = (0.0, size[1] + 2.0 * LINE);
    for (sample, meaning) in notes {
        if let Some(sample) = sample {
            body += &node(&sample, [[left + 8.0, baseline - 4.0], [16.0, 12.0]]);
            left += 22.0;
        }
        body += &text([left, baseline], Mark::Faint, "start", &meaning);
        left += width(&meaning) + 16.0;
        size = [size[0].max(left), baseline + 4.0];
    }
    let [width, height] = size.map(|length| (length + 2.0 * MARGIN).ceil());
    let style = match is_file {
        true => "color:#1f2328;background:#fff".to_owned(),
        false => format!("max-width:100%;min-width:{:.0}px;height:auto", width * LEAST_SCALE),
    };
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" role="img" aria-label="{}" width="{width}" height="{height}" viewBox="-{MARGIN} -{MARGIN} {width} {height}" font-family="DejaVu Sans Mono,Menlo,monospace" font-size="12" style="{style}">{body}</svg>"#,
        escaped(&printable(title))
    )
}

/// A sample of each kind of node that needs explaining, with its meaning.
fn legend(graph: &Graph) -> Vec<(Option<Node>, String)> {
    let marks = [
        (Mark::Added, "new"),
        (Mark::Changed, "changed"),
        (Mark::Removed, "gone"),
        (Mark::Ambiguous, "ambiguous"),
    ];
    let marked = marks.map(|(mark, meaning)| {
        (graph.nodes.iter().any(|node| node.mark == mark), Node { mark, ..Node::default() }, meaning)
    });
    let hollow = (
        graph.nodes.iter().any(|node| node.is_hollow),
        Node { is_hollow: true, ..Node::default() },
        "not expanded",
    );
    let dashed = (
        graph.nodes.iter().any(|node| node.is_dashed),
        Node { is_dashed: true, ..Node::default() },
        "other modules only",
    );
    let used = marked.into_iter().chain([hollow, dashed]).filter(|&(is_used, ..)| is_used);
    used.map(|(_, sample, meaning)| (Some(sample), meaning.to_owned())).collect()
}

fn draw(graph: &Graph, layout: &Layout) -> String {
    let routes = || graph.edges.iter().zip(&layout.edges);
    let edges = routes().map(|(one, (corners, _))| {
        // Edges that go down need no arrow.
        let goes_up = corners.first().zip(corners.last()).is_some_and(|(start, end)| end[1] <= start[1]);
        edge(one, corners, graph.flow == Flow::Across || goes_up)
    });
    let labels = routes().filter_map(|(edge, (_, anchor))| Some(label(edge, (*anchor)?)));
    let nodes = graph.nodes.iter().zip(&layout.nodes).map(|(one, &place)| node(one, place));
    edges.chain(labels).chain(nodes).collect()
}

fn text([x, y]: Point, mark: Mark, anchor: &str, text: &str) -> String {
    let weight = if matches!(mark, Mark::Strong | Mark::Ambiguous) { r#" font-weight="bold""# } else { "" };
    let (fill, text) = (colour(mark).unwrap_or("currentColor"), escaped(&printable(text)));
    format!(r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}" fill="{fill}"{weight}>{text}</text>"#)
}

fn node(node: &Node, [[x, y], [width, height]]: [Point; 2]) -> String {
    let (left, top, colour) = (x - width / 2.0, y - height / 2.0, colour(node.mark).unwrap_or(GREY));
    let (radius, opacity) = match node.shape {
        Shape::Dot => (height / 2.0, 1.0),
        Shape::Pill => (10.0, 0.14),
        Shape::Card => (3.0, 0.14),
    };
    let (fill, dashes) =
        (if node.is_hollow { "none" } else { colour }, if node.is_dashed { DASHES } else { "" });
    let stroke = if node.mark == Mark::Plain { 1.0 } else { 1.6 };
    let mut svg = format!(
        r#"<rect x="{left:.1}" y="{top:.1}" width="{width:.1}" height="{height:.1}" rx="{radius}" fill="{fill}" fill-opacity="{opacity}" stroke="{colour}" stroke-width="{stroke}"{dashes}/>"#
    );
    let (x, anchor) = if node.shape == Shape::Card { (left + PADDING, "start") } else { (x, "middle") };
    for (row, (mark, line)) in (1..).zip(&node.lines) {
        svg += &text([x, top + f64::from(row) * LINE], *mark, anchor, line);
    }
    svg
}

fn edge(edge: &Edge, corners: &[Point], has_arrow: bool) -> String {
    let colour = colour(edge.mark).unwrap_or(GREY);
    let points: Vec<String> = corners.iter().map(|[x, y]| format!("{x:.1},{y:.1}")).collect();
    let opacity = if edge.mark == Mark::Faint { 0.35 } else { 1.0 };
    let dashes = if edge.is_dashed { DASHES } else { "" };
    let mut svg = format!(
        r#"<polyline points="{}" fill="none" stroke="{colour}" stroke-width="1.2" stroke-opacity="{opacity}" stroke-linejoin="round"{dashes}/>"#,
        points.join(" ")
    );
    if let Some(&[[from_x, from_y], [x, y]]) = corners.last_chunk().filter(|_| has_arrow) {
        let angle = (y - from_y).atan2(x - from_x).to_degrees();
        let _ = write!(
            svg,
            r#"<path d="M0 0L-7 3L-7 -3Z" fill="{colour}" transform="translate({x:.1} {y:.1}) rotate({angle:.0})"/>"#
        );
    }
    svg
}

fn label(edge: &Edge, [x, y]: Point) -> String {
    let width = width(&edge.label) + 4.0;
    let ground = format!(
        r#"<rect x="{:.1}" y="{:.1}" width="{width:.1}" height="13" style="fill:{GROUND}"/>"#,
        x - width / 2.0,
        y - 6.5
    );
    ground + &text([x, y + 4.0], edge.mark, "middle", &edge.label)
}
