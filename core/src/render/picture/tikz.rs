//! Writes a scene in TikZ. A letter of LaTeX's ten-point typewriter face stands for one of the scene's.

use std::fmt::Write;

use super::colour;
use super::layout::{LETTER, Point};
use super::scene::{Figure, Fill, Scene};
use crate::render::markup::GREY;
use crate::render::tex::escaped;
use crate::report::picture::Mark;

const POINTS_PER_PIXEL: f64 = 5.25 / LETTER;
/// A larger scene would be shrunk beyond reading to fit a page.
pub const LARGEST: Point = [2600.0, 3600.0];

pub fn tikz(scene: &Scene) -> String {
    let mut tikz = format!(
        "\\begin{{tikzpicture}}[x={POINTS_PER_PIXEL:.4}pt, y=-{POINTS_PER_PIXEL:.4}pt, >=latex, inner sep=0pt, \
         font=\\fontsize{{10}}{{11}}\\ttfamily]\n"
    );
    for &([x, y], ref figure) in &scene.figures {
        let at = |[across, down]: Point| format!("({:.1},{:.1})", x + across, y + down);
        let _ = match *figure {
            Figure::Text { ref text, mark, is_centred } => {
                let anchor = if is_centred { "base" } else { "base west" };
                let ink =
                    colour(mark).map_or(String::new(), |own| format!(", text={}", mixed(own, 0.8, 0.0)));
                writeln!(tikz, "\\node[anchor={anchor}{ink}] at {} {{{}}};", at([0.0; 2]), escaped(text))
            }
            Figure::Box { size, radius, mark, fill, is_dashed } => {
                let own = colour(mark).unwrap_or(GREY);
                let paint = match fill {
                    Fill::None => pen(mark, is_dashed),
                    Fill::Tint => format!("{}, fill={}", pen(mark, is_dashed), mixed(own, 0.12, 1.0)),
                    Fill::Solid => format!("fill={}", mixed(own, 1.0, 1.0)),
                    Fill::Ground => "fill=white".to_owned(),
                };
                let radius = radius * POINTS_PER_PIXEL;
                writeln!(
                    tikz,
                    "\\path[{paint}, rounded corners={radius:.1}pt] {} rectangle {};",
                    at([0.0; 2]),
                    at(size)
                )
            }
            Figure::Line { ref corners, mark, is_dashed, has_arrow } => {
                let path: Vec<String> = corners.iter().copied().map(at).collect();
                let arrow = if has_arrow { ", ->" } else { "" };
                writeln!(tikz, "\\path[{}{arrow}] {};", pen(mark, is_dashed), path.join(" -- "))
            }
        };
    }
    tikz + "\\end{tikzpicture}"
}

/// What is marked has a thick line too, which still shows when it is printed in grey.
fn pen(mark: Mark, is_dashed: bool) -> String {
    let strength = if mark == Mark::Faint { 0.4 } else { 1.0 };
    let mut pen = format!("draw={}", mixed(colour(mark).unwrap_or(GREY), strength, 1.0));
    if !matches!(mark, Mark::Plain | Mark::Faint | Mark::Token) {
        pen += ", very thick";
    }
    if is_dashed {
        pen += ", dashed";
    }
    pen
}

/// A share of a colour such as `#2a9a52`, and for the rest a grey from 0, black, to 1, white.
fn mixed(colour: &str, share: f64, grey: f64) -> String {
    let [red, green, blue] = [1, 3, 5].map(|at| {
        let channel = u8::from_str_radix(&colour[at..at + 2], 16).unwrap_or_default();
        f64::from(channel) * share + 255.0 * grey * (1.0 - share)
    });
    format!("{{rgb,255:red,{red:.0};green,{green:.0};blue,{blue:.0}}}")
}
