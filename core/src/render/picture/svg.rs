//! Writes a scene as SVG. It uses no ids and no style sheet, so that many can share a page.

use std::fmt::Write;

use super::layout::{LINE, Point, width};
use super::scene::{Figure, Fill, Scene};
use super::{colour, railroad};
use crate::render::markup::{GREY, escaped};
use crate::render::view::printable;
use crate::report::Picture;
use crate::report::picture::{Drawing, Mark};

const MARGIN: f64 = 6.0;
/// An inline picture shrinks to fit its page, but not below this share of its size.
const LEAST_SCALE: f64 = 0.45;

/// Where an image stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Setting {
    /// It takes the colours of the page around it.
    Inline,
    /// It is dark on white.
    Alone,
}

/// The elements of an image, and their size.
pub struct Body(String, Point);

impl Body {
    pub fn of(picture: &Picture, setting: Setting) -> Self {
        match &picture.drawing {
            Drawing::Railroad(rules) => {
                let (elements, size) = railroad::diagram(rules);
                Self(elements, size)
            }
            _ => Self::of_scene(&Scene::of(picture), setting),
        }
    }

    pub fn of_scene(scene: &Scene, setting: Setting) -> Self {
        Self(scene.figures.iter().map(|(place, own)| figure(*place, own, setting)).collect(), scene.size)
    }

    /// Lines of text, with their blanks.
    pub fn of_text(lines: &str) -> Self {
        let (mut elements, mut size) = (String::new(), [0.0_f64; 2]);
        for line in lines.lines() {
            size = [size[0].max(width(line)), size[1] + LINE];
            elements += &text([0.0, size[1] - 4.0], Mark::Plain, false, &line.replace(' ', "\u{A0}"));
        }
        Self(elements, size)
    }

    pub fn above(self, Self(lower, [width, height]): Self) -> Self {
        let top = self.1[1] + LINE;
        Self(
            format!(r#"{}<g transform="translate(0 {top:.0})">{lower}</g>"#, self.0),
            [self.1[0].max(width), top + height],
        )
    }

    pub fn document(self, title: &str, setting: Setting) -> String {
        let [width, height] = self.1.map(|length| (length + 2.0 * MARGIN).ceil());
        let style = match setting {
            Setting::Alone => "color:#1f2328;background:#fff".to_owned(),
            Setting::Inline => format!("max-width:100%;min-width:{:.0}px;height:auto", width * LEAST_SCALE),
        };
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" role="img" aria-label="{}" width="{width}" height="{height}" viewBox="-{MARGIN} -{MARGIN} {width} {height}" font-family="DejaVu Sans Mono,Menlo,monospace" font-size="12" fill="currentColor" style="{style}">{}</svg>"#,
            escaped(&printable(title)),
            self.0
        )
    }
}

fn dashes(is_dashed: bool) -> &'static str {
    if is_dashed { r#" stroke-dasharray="5 3""# } else { "" }
}

fn figure([x, y]: Point, figure: &Figure, setting: Setting) -> String {
    match *figure {
        Figure::Text { text: ref words, mark, is_centred } => text([x, y], mark, is_centred, words),
        Figure::Box { size: [width, height], radius, mark, fill, is_dashed } => {
            let colour = colour(mark).unwrap_or(GREY);
            let stroke = if mark == Mark::Plain { 1.0 } else { 1.6 };
            let border = format!(r#"stroke="{colour}" stroke-width="{stroke}"{}"#, dashes(is_dashed));
            let paint = match fill {
                Fill::None => format!(r#"fill="none" {border}"#),
                Fill::Tint => format!(r#"fill="{colour}" fill-opacity="0.14" {border}"#),
                Fill::Solid => format!(r#"fill="{colour}" {border}"#),
                Fill::Ground if setting == Setting::Alone => r##"fill="#fff""##.to_owned(),
                Fill::Ground => {
                    r#"style="fill:var(--jp-layout-color0,var(--vscode-editor-background,#fff))""#.to_owned()
                }
            };
            format!(
                r#"<rect x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}" rx="{radius}" {paint}/>"#
            )
        }
        Figure::Line { ref corners, mark, is_dashed, has_arrow } => {
            let corners: Vec<Point> = corners.iter().map(|corner| [x + corner[0], y + corner[1]]).collect();
            line(&corners, mark, is_dashed, has_arrow)
        }
    }
}

fn text([x, y]: Point, mark: Mark, is_centred: bool, text: &str) -> String {
    let mut svg = format!(r#"<text x="{x:.1}" y="{y:.1}""#);
    if is_centred {
        svg += r#" text-anchor="middle""#;
    }
    if let Some(colour) = colour(mark) {
        let _ = write!(svg, r#" fill="{colour}""#);
    }
    if mark.is_bold() {
        svg += r#" font-weight="bold""#;
    }
    format!("{svg}>{}</text>", escaped(&printable(text)))
}

fn line(corners: &[Point], mark: Mark, is_dashed: bool, has_arrow: bool) -> String {
    let colour = colour(mark).unwrap_or(GREY);
    let points: Vec<String> = corners.iter().map(|[x, y]| format!("{x:.1},{y:.1}")).collect();
    let faintness = if mark == Mark::Faint { r#" stroke-opacity="0.35""# } else { "" };
    let mut svg = format!(
        r#"<polyline points="{}" fill="none" stroke="{colour}" stroke-width="1.2" stroke-linejoin="round"{faintness}{}/>"#,
        points.join(" "),
        dashes(is_dashed)
    );
    if has_arrow && let Some(&[[from_x, from_y], [x, y]]) = corners.last_chunk() {
        let angle = (y - from_y).atan2(x - from_x).to_degrees();
        let _ = write!(
            svg,
            r#"<path d="M0 0L-7 3L-7 -3Z" fill="{colour}" transform="translate({x:.1} {y:.1}) rotate({angle:.0})"/>"#
        );
    }
    svg
}
