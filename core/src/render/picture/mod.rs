//! Pictures as SVG, TikZ and DOT.

mod automaton;
mod chart;
mod dot;
mod layout;
mod railroad;
mod scene;
mod svg;
mod tikz;

use scene::Scene;
use svg::{Body, Setting};

use super::markup::{AMBER, BLUE, GREEN, GREY, PURPLE, RED};
use crate::report::Picture;
use crate::report::picture::{Drawing, Mark};
use crate::source::{Error, Result};

impl Picture {
    /// A whole SVG document, on a white ground.
    pub fn to_svg(&self) -> String {
        Body::of(self, Setting::Alone).document(&self.title, Setting::Alone) + "\n"
    }

    /// The graph in Graphviz's notation. A railroad diagram is no graph, and has none. Of trees with their forest,
    /// it is the forest.
    pub fn to_dot(&self) -> Option<String> {
        match &self.drawing {
            Drawing::Graph(graph) | Drawing::Steps(graph, _) | Drawing::Trees(_, Some(graph)) => {
                Some(dot::dot(graph, self))
            }
            Drawing::Trees(_, None) | Drawing::Railroad(_) => None,
        }
    }

    pub(super) fn to_tikz(&self) -> Result<String> {
        let scene = Scene::of(self);
        let refusal = match self.drawing {
            Drawing::Railroad(_) => "a railroad diagram has no form in LaTeX",
            _ if (0..2).any(|axis| scene.size[axis] > tikz::LARGEST[axis]) => {
                "this picture is too large to be read on one page"
            }
            _ => return Ok(tikz::tikz(&scene)),
        };
        Err(Error::new(refusal).hint("end the name with `.svg`"))
    }

    /// Each step of a picture that has some, as a caption and inline SVG.
    pub(super) fn frames(&self) -> Vec<(String, String)> {
        let frame = |(caption, scene): (&str, Scene)| {
            (caption.to_owned(), Body::of_scene(&scene, Setting::Inline).document(caption, Setting::Inline))
        };
        Scene::frames(self).into_iter().map(frame).collect()
    }

    /// One line of SVG that takes its colours from the page around it.
    pub(super) fn inline_svg(&self) -> String {
        Body::of(self, Setting::Inline).document(&self.title, Setting::Inline)
    }
}

/// One SVG document of some pictures, each under its text, and a last text.
pub fn sheet(parts: &[(String, &Picture)], rest: &str) -> Option<String> {
    let part =
        |(text, picture): &(String, &Picture)| Body::of_text(text).above(Body::of(picture, Setting::Alone));
    let body = parts.iter().map(part).reduce(Body::above)?.above(Body::of_text(rest));
    Some(body.document(&parts[0].1.title, Setting::Alone))
}

/// `None` for the colour of ordinary text.
fn colour(mark: Mark) -> Option<&'static str> {
    match mark {
        Mark::Plain | Mark::Strong => None,
        Mark::Faint => Some(GREY),
        Mark::Token => Some(BLUE),
        Mark::Added => Some(GREEN),
        Mark::Changed | Mark::Ambiguous => Some(AMBER),
        Mark::Differs => Some(PURPLE),
        Mark::Removed | Mark::Conflict => Some(RED),
    }
}

impl Mark {
    fn is_bold(self) -> bool {
        matches!(self, Self::Strong | Self::Ambiguous | Self::Differs | Self::Conflict)
    }
}
