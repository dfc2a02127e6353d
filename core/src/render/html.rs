//! Draws a view as HTML with no scripts and nothing to fetch.
//!
//! Text takes the page's colour, and accents are mid-tones, so one output suits light and dark themes.
//! Styles are inline, because Jupyter strips style sheets from notebooks that it does not trust.

use std::fmt::Write;

use super::markup::{AMBER, BLUE, GREEN, GREY, PURPLE, RED, escaped};
use super::view::{Block, Line, Style, View, plain, printable_output, styled, tree_lines};
use crate::notation::native::Role;
use crate::report::{Picture, Place};

const ROOT: &str = "font-family:monospace;font-size:13px;line-height:1.45;margin:2px 0 8px";
const TABLE: &str = "margin:0;border:none;font-size:inherit;color:inherit;table-layout:auto;width:auto";
const CELL: &str = "text-align:left;vertical-align:top;padding:0 16px 0 0;border:none;white-space:pre-wrap;max-width:none;line-height:1.45";
const GRID_CELL: &str =
    "text-align:left;padding:1px 8px;border:none;white-space:pre;max-width:none;line-height:1.45";
/// Where style sheets are stripped, SVG is too, and only a picture's loose words would be left.
/// So a picture is hidden, and its stand-in shown, unless this sheet survives.
const UNHIDE: &str =
    "<style>.gramlab-picture{display:block!important}.gramlab-stand-in{display:none}</style>";

const STEPS: &str = "<style>label:not(:has(:checked))+.gramlab-step{display:none}</style>";

pub fn html(view: &View) -> String {
    let blocks: String = view
        .blocks
        .iter()
        .map(|one| match one {
            Block::Tree(_) if view.has_picture => stand_in(&block(one)),
            _ => block(one),
        })
        .collect();
    // MathJax would take the `$` of two items for a formula.
    format!(r#"<div class="gramlab tex2jax_ignore mathjax_ignore" style="{ROOT}">{blocks}</div>"#)
}

fn line(line: &Line) -> String {
    let piece = |(style, text): &(Style, String)| {
        let colour = match style {
            Style::Plain => return escaped(text),
            Style::Strong | Style::Chosen | Style::Syntax(Role::Head) => {
                return format!("<b>{}</b>", escaped(text));
            }
            Style::Faint | Style::Syntax(Role::Comment) => GREY,
            Style::Good | Style::Syntax(Role::Literal) => GREEN,
            Style::Bad => RED,
            Style::Notable | Style::Syntax(Role::Attribute) => AMBER,
            Style::Code | Style::Syntax(Role::Operator) => BLUE,
            Style::Syntax(Role::Keyword) => PURPLE,
        };
        format!(r#"<span style="color:{colour}">{}</span>"#, escaped(text))
    };
    line.0.iter().map(piece).collect()
}

fn lines(lines: &[Line]) -> String {
    lines.iter().map(line).collect::<Vec<_>>().join("<br>")
}

fn paragraph(content: &str) -> String {
    format!(r#"<div style="white-space:pre-wrap;overflow-wrap:anywhere">{content}</div>"#)
}

fn table(rows: impl Iterator<Item = Vec<String>>) -> String {
    let mut table = format!(r#"<table style="{TABLE}">"#);
    for row in rows {
        let cells: String = row.iter().map(|cell| format!(r#"<td style="{CELL}">{cell}</td>"#)).collect();
        let _ = write!(table, r#"<tr style="background:transparent">{cells}</tr>"#);
    }
    table + "</table>"
}

fn grid(rows: &[Vec<Line>], dividers: &[usize]) -> String {
    let row = |(at, cells): (usize, &Vec<Line>)| {
        let cell = |(column, content): (usize, &Line)| {
            let edge = |side, is_drawn| {
                if is_drawn { format!(";border-{side}:1px solid {GREY}") } else { String::new() }
            };
            let edges = edge("left", dividers.contains(&column)) + &edge("bottom", at == 0);
            // Most cells of a table are empty.
            let style = if content.0.is_empty() { "border:none" } else { GRID_CELL };
            format!(r#"<td style="{style}{edges}">{}</td>"#, line(content))
        };
        let ground = if at % 2 == 0 { "transparent" } else { "#8881" };
        format!(
            r#"<tr style="background:{ground}">{}</tr>"#,
            cells.iter().enumerate().map(cell).collect::<String>()
        )
    };
    format!(
        r#"<div style="overflow-x:auto"><table style="{TABLE};border-collapse:collapse">{}</table></div>"#,
        rows.iter().enumerate().map(row).collect::<String>()
    )
}

fn block(block: &Block) -> String {
    match block {
        Block::Line(one) => paragraph(&line(one)),
        Block::Listing(all) | Block::Verbatim(all) => paragraph(&lines(all)),
        Block::Fields(fields) => {
            table(fields.iter().map(|(name, all)| {
                vec![line(&styled(Style::Faint, name.replace(' ', "\u{A0}"))), lines(all)]
            }))
        }
        Block::Table { header, rows } => {
            let header = (!header.is_empty())
                .then(|| header.iter().map(|name| styled(Style::Faint, name)).collect::<Vec<_>>());
            table(header.iter().chain(rows).map(|row| row.iter().map(line).collect()))
        }
        Block::Grid { rows, dividers } => grid(rows, dividers),
        Block::Diagnostic { is_error, message, place } => diagnostic(*is_error, message, place.as_ref()),
        Block::Tree(nodes) => paragraph(&lines(&tree_lines(nodes))),
        Block::Output(text) => paragraph(&escaped(&printable_output(text)).replace('\n', "<br>")),
        Block::Picture { picture, is_folded: false } => figure(picture),
        Block::Picture { picture, is_folded: true } => {
            format!(
                r#"<details><summary style="color:{GREY};cursor:pointer">{}</summary>{}</details>"#,
                line(&plain(&picture.title)),
                figure(picture)
            )
        }
        Block::Gap => r#"<div style="height:8px"></div>"#.to_owned(),
    }
}

fn stand_in(html: &str) -> String {
    format!(r#"<div class="gramlab-stand-in">{html}</div>"#)
}

fn figure(picture: &Picture) -> String {
    let note = stand_in(&line(&styled(
        Style::Faint,
        format!("(trust or run this notebook to see {})", picture.title),
    )));
    format!(
        r#"{UNHIDE}{note}<div class="gramlab-picture" style="display:none;overflow-x:auto;margin-top:6px">{}</div>"#,
        steps(picture).unwrap_or_else(|| picture.inline_svg())
    )
}

/// A row of radio buttons, each of which shows its step. The form keeps them apart from other outputs' buttons.
fn steps(picture: &Picture) -> Option<String> {
    let step = |(number, (caption, svg)): (usize, (String, String))| {
        format!(
            r#"<label style="margin-right:8px;cursor:pointer"><input type="radio" name="step"{}>{number}</label><div class="gramlab-step" style="order:1;width:100%">{}{svg}</div>"#,
            if number == 1 { " checked" } else { "" },
            paragraph(&line(&styled(Style::Strong, caption)))
        )
    };
    let steps: String = (1..).zip(picture.frames()).map(step).collect();
    (!steps.is_empty()).then(|| format!(r#"{STEPS}<form style="display:flex;flex-wrap:wrap">{steps}</form>"#))
}

fn diagnostic(is_error: bool, message: &str, place: Option<&Place>) -> String {
    let (style, word, colour) =
        if is_error { (Style::Bad, "error: ", RED) } else { (Style::Notable, "warning: ", AMBER) };
    let mut html = paragraph(&line(&styled(style, word).with(Style::Strong, message)));
    if let Some(Place { file, line: number, column, excerpt, .. }) = place {
        let file = file.as_ref().map_or(String::new(), |file| format!("{file}:"));
        let marked = if excerpt.marked.is_empty() { "\u{A0}".to_owned() } else { escaped(&excerpt.marked) };
        let before = line(
            &styled(Style::Faint, format!("{file}{number}:{column}  ")).with(Style::Plain, &excerpt.before),
        );
        html += &paragraph(&format!(
            r#"{before}<span style="color:{colour};border-bottom:2px solid {colour}">{marked}</span>{}"#,
            escaped(&excerpt.after)
        ));
    }
    html
}
