//! Draws a view as text for a terminal or a pipe.

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use comfy_table::{ColumnConstraint, ContentArrangement, Table, Width, presets};
use nu_ansi_term::{Color, Style as Ansi};
use unicode_width::UnicodeWidthStr;

use super::view::{Block, Line, Style, printable_output, styled, tree_lines};
use crate::notation::native::{Role, roles};
use crate::report::{Place, Report};

/// How reports are written as text.
#[derive(Clone, Copy, Debug, Default)]
pub struct Terminal {
    width: Option<u16>,
    has_colour: bool,
}

impl Terminal {
    /// No colour, and no limit on the width.
    pub fn plain() -> Self {
        Self::default()
    }

    /// Wraps text to fit this many columns.
    pub fn width(self, columns: u16) -> Self {
        Self { width: Some(columns.max(30)), ..self }
    }

    /// Turns ANSI colours on or off.
    pub fn colour(self, has_colour: bool) -> Self {
        Self { has_colour, ..self }
    }

    /// The report, with no line break at its end.
    pub fn render(&self, report: &Report) -> String {
        self.blocks(&super::view(report, false).blocks)
    }

    pub(super) fn blocks(&self, blocks: &[Block]) -> String {
        blocks.iter().map(|block| self.block(block)).collect::<Vec<_>>().join("\n")
    }

    /// An input in gramlab's notation, with colours added and nothing else changed.
    pub fn highlight(&self, input: &str) -> String {
        let mut coloured = String::new();
        for line in input.split_inclusive('\n') {
            let mut end = 0;
            for (span, role) in roles(line.trim_end()) {
                coloured += &line[end..span.start];
                coloured += &self.paint(Style::Syntax(role), &line[span.clone()]);
                end = span.end;
            }
            coloured += &line[end..];
        }
        coloured
    }

    fn paint(&self, style: Style, text: &str) -> String {
        let ansi = match style {
            _ if !self.has_colour => return text.to_owned(),
            Style::Plain => Ansi::new(),
            Style::Strong | Style::Chosen | Style::Syntax(Role::Head) => Ansi::new().bold(),
            Style::Faint | Style::Syntax(Role::Comment) => Ansi::new().dimmed(),
            Style::Good | Style::Syntax(Role::Literal) => Color::Green.normal(),
            Style::Bad => Color::Red.normal(),
            Style::Notable | Style::Syntax(Role::Attribute) => Color::Yellow.normal(),
            Style::Code | Style::Syntax(Role::Operator) => Color::Cyan.normal(),
            Style::Syntax(Role::Keyword) => Color::Magenta.normal(),
        };
        ansi.paint(text).to_string()
    }

    fn line(&self, line: &Line) -> String {
        let piece = |(style, text): &(Style, String)| match style {
            Style::Code if !self.has_colour => format!("`{text}`"),
            _ => self.paint(*style, text),
        };
        line.0.iter().map(piece).collect()
    }

    fn lines(&self, lines: &[Line], indent: &str) -> String {
        lines.iter().map(|line| format!("{indent}{}", self.line(line))).collect::<Vec<_>>().join("\n")
    }

    fn block(&self, block: &Block) -> String {
        match block {
            Block::Line(line) => self.columns(vec![vec![self.line(line)]]),
            Block::Listing(lines) => self.lines(lines, "  "),
            Block::Fields(fields) => {
                let row = |(name, lines): &(String, Vec<Line>)| {
                    vec![self.paint(Style::Faint, name), self.lines(lines, "")]
                };
                self.columns(fields.iter().map(row).collect())
            }
            Block::Table { header, rows } => {
                let header = (!header.is_empty())
                    .then(|| header.iter().map(|name| styled(Style::Faint, name)).collect::<Vec<_>>());
                self.columns(
                    header
                        .iter()
                        .chain(rows)
                        .map(|row| row.iter().map(|cell| self.line(cell)).collect())
                        .collect(),
                )
            }
            Block::Grid { rows, dividers } => self.grid(rows, dividers),
            Block::Diagnostic { is_error, message, place } => {
                self.diagnostic(*is_error, message, place.as_ref())
            }
            Block::Verbatim(lines) => self.lines(lines, ""),
            Block::Tree(nodes) => self.lines(&tree_lines(nodes), "  "),
            Block::Output(text) => printable_output(text),
            Block::Picture { .. } | Block::Gap => String::new(),
        }
    }

    /// A grid that is too wide is cut into bands, each of which repeats the first column.
    fn grid(&self, rows: &[Vec<Line>], dividers: &[usize]) -> String {
        let width = |column: usize| rows.iter().map(|row| row[column].width()).max().unwrap_or(0);
        let widths: Vec<usize> = (0..rows.first().map_or(0, Vec::len)).map(width).collect();
        let (mut bands, mut used) = (Vec::<Vec<usize>>::new(), usize::MAX / 2);
        for column in 1..widths.len() {
            used += widths[column] + 2 + usize::from(dividers.contains(&column));
            if used > self.width.map_or(10_000, usize::from) {
                bands.push(vec![0]);
                used = widths[0] + widths[column] + 5;
            }
            bands.last_mut().into_iter().for_each(|band| band.push(column));
        }
        let band = |columns: &Vec<usize>| {
            let join = |cell: &dyn Fn(usize) -> String, [gap, divider]: [&str; 2]| {
                let divider = self.paint(Style::Faint, divider);
                let before =
                    |at: usize| if at == 1 || dividers.contains(&columns[at]) { &divider } else { gap };
                let rest: String =
                    (1..columns.len()).map(|at| before(at).to_owned() + &cell(columns[at])).collect();
                format!("  {}{rest}", cell(0)).trim_end().to_owned()
            };
            let row = |row: &Vec<Line>| {
                join(
                    &|column| self.line(&row[column]) + &" ".repeat(widths[column] - row[column].width()),
                    ["  ", " │ "],
                )
            };
            let mut lines: Vec<String> = rows.iter().map(row).collect();
            lines.insert(
                1,
                join(
                    &|column| self.paint(Style::Faint, &"─".repeat(widths[column])),
                    [&self.paint(Style::Faint, "──"), "─┼─"],
                ),
            );
            lines.join("\n")
        };
        bands.iter().map(band).collect::<Vec<_>>().join("\n\n")
    }

    fn columns(&self, rows: Vec<Vec<String>>) -> String {
        let longest_word = |column: usize| {
            let words =
                rows.iter().filter_map(|row| row.get(column)).flat_map(|cell| cell.split_whitespace());
            words.map(visible_width).max().unwrap_or(0)
        };
        // Every column but the last is wide enough for its words.
        let least: Vec<usize> =
            (0..rows.first().map_or(0, Vec::len).saturating_sub(1)).map(longest_word).collect();
        let mut table = Table::new();
        table.load_style(presets::NOTHING).add_rows(rows);
        for column in table.column_iter_mut() {
            column.set_padding((2, 0));
        }
        table.set_constraints(
            least.iter().map(|&word| ColumnConstraint::LowerBoundary(Width::Fixed(word.min(24) as u16 + 2))),
        );
        // Columns are measured in 16 bits, so even a pipe needs a limit.
        table.set_content_arrangement(ContentArrangement::Dynamic).set_width(self.width.unwrap_or(10_000));
        table.trim_fmt()
    }

    fn diagnostic(&self, is_error: bool, message: &str, place: Option<&Place>) -> String {
        let title = if is_error { Level::ERROR } else { Level::WARNING }.primary_title(message);
        let renderer = if self.has_colour { Renderer::styled() } else { Renderer::plain() };
        let renderer = renderer.term_width(self.width.map_or(200, usize::from));
        let mut group = Group::with_title(title);
        let Some(Place { file, line, column, excerpt, .. }) = place else { return renderer.render(&[group]) };
        let source = format!("{}{}{} ", excerpt.before, excerpt.marked, excerpt.after);
        let marked = excerpt.before.len()..excerpt.before.len() + excerpt.marked.len().max(1);
        let marked = marked.start..source.ceil_char_boundary(marked.end);
        let mut snippet =
            Snippet::source(&source).line_start(*line).annotation(AnnotationKind::Primary.span(marked));
        match file {
            Some(file) if excerpt.before.chars().count() + 1 == *column => snippet = snippet.path(file),
            // The excerpt is cut or escaped, so the snippet would work out the wrong column.
            Some(file) => {
                group = group.element(Level::NOTE.no_name().message(format!("at {file}:{line}:{column}")))
            }
            None => {}
        }
        let text = renderer.render(&[group.element(snippet)]);
        text.lines().map(str::trim_end).collect::<Vec<_>>().join("\n")
    }
}

/// The only escape sequences in a rendered text are its colours, and each ends with `m`.
fn visible_width(text: &str) -> usize {
    let colours = text.split('\x1b').skip(1).map(|rest| rest.find('m').map_or(0, |at| at + 1));
    text.replace('\x1b', "").width() - colours.sum::<usize>()
}
