//! Pictures as SVG and as DOT.

mod chart;
mod dot;
mod layout;
mod railroad;
mod svg;

use super::markup::{AMBER, BLUE, GREEN, GREY, RED};
use crate::report::Picture;
use crate::report::picture::{Drawing, Mark};

impl Picture {
    /// A whole SVG document, on a white ground.
    pub fn to_svg(&self) -> String {
        svg::document(self, true) + "\n"
    }

    /// The graph in Graphviz's notation. A railroad diagram is no graph, and has none.
    pub fn to_dot(&self) -> Option<String> {
        match &self.drawing {
            Drawing::Graph(graph) | Drawing::Steps(graph, _) => Some(dot::dot(graph, self)),
            Drawing::Railroad(_) => None,
        }
    }

    /// Each step of a picture that has some, as a caption and inline SVG.
    pub(super) fn frames(&self) -> Vec<(String, String)> {
        svg::frames(self)
    }

    /// One line of SVG that takes its colours from the page around it.
    pub(super) fn inline_svg(&self) -> String {
        svg::document(self, false)
    }
}

/// `None` for the colour of ordinary text.
fn colour(mark: Mark) -> Option<&'static str> {
    match mark {
        Mark::Plain | Mark::Strong => None,
        Mark::Faint => Some(GREY),
        Mark::Token => Some(BLUE),
        Mark::Added => Some(GREEN),
        Mark::Changed | Mark::Ambiguous => Some(AMBER),
        Mark::Removed => Some(RED),
    }
}
