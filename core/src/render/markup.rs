//! What HTML and SVG have in common: escaping, and colours that show on white and on black.

use super::view::printable;

pub const GREY: &str = "#808892";
pub const GREEN: &str = "#2a9a52";
pub const RED: &str = "#e0524a";
pub const AMBER: &str = "#bf7c0a";
pub const BLUE: &str = "#3b87de";
pub const PURPLE: &str = "#9a6ee8";

/// Fit for element content and for quoted attributes. Line breaks are left to the caller.
pub fn escaped(text: &str) -> String {
    let lines: Vec<_> = text.split('\n').map(printable).collect();
    html_escape::encode_quoted_attribute(&lines.join("\n")).into_owned()
}
