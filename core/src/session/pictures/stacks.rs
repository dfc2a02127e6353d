//! The picture of a graph-structured stack, with what each step of a trace adds to it.

use super::{Room, short};
use crate::analysis::{Move, Trace};
use crate::report::picture::{Drawing, Flow, Frame, Graph, Mark, Node, Shape};
use crate::report::{Picture, Step};

/// `None` for a trace with one stack, or with too many steps.
pub fn stacks(trace: &Trace, steps: &[Step], room: Room) -> Option<Picture> {
    if trace.vertices.is_empty() || steps.len() > room.pick(60, 400) {
        return None;
    }
    let mut graph = Graph::new(Flow::Across);
    for (state, _) in &trace.vertices {
        graph.add(Node {
            shape: Shape::Pill,
            lines: vec![(Mark::Strong, state.0.to_string())],
            ..Node::default()
        });
    }
    let (mut frames, mut nodes) = (Vec::new(), 1);
    for (step, told) in trace.steps.iter().zip(steps) {
        let (edges, top) = step.graph;
        let has_edge = edges > graph.edges.len();
        if has_edge {
            graph.connect(trace.links[edges - 1].1, top).label = short(&told.stack[told.stack.len() - 2], 16);
        }
        nodes = nodes.max(top + 1);
        let mark = match &step.action {
            Move::Die | Move::Error => Mark::Removed,
            Move::Reduce(.., packed) if !packed.is_empty() => Mark::Ambiguous,
            _ => Mark::Added,
        };
        let caption = format!("{}   (next: {})", told.action, short(&told.input.join(" "), 40));
        frames.push(Frame { caption, nodes, edges, focus: (top, mark, has_edge) });
    }
    Some(Picture {
        title: "the graph-structured stack".to_owned(),
        caption: None,
        drawing: Drawing::Steps(graph, frames),
    })
}
