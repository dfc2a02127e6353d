//! Draws a view as LaTeX for a handout: a file that compiles alone, and that another document can `\input`.

use std::fmt::Write;

use super::tex::escaped;
use super::view::{Block, Line, Style, plain};
use crate::report::Report;
use crate::source::{Error, Result};

const OPENING: &str = r"% Compile this file alone, or \input it in a document that has \usepackage{longtable,tikz}.
\expandafter\ifx\csname @nodocument\endcsname\relax
  \def\gramlabend{}
\else
  \documentclass{article}
  \usepackage[margin=2cm]{geometry}
  \usepackage{longtable,tikz}
  \pagestyle{empty}
  \def\gramlabend{\end{document}}
  \begin{document}
\fi
% A character that the standard fonts lack: its code, and itself. Define this first to show #2.
\providecommand\gramlabchar[2]{\fbox{\tiny U+#1}}
% Shrinks what is too wide or too high for the page.
\providecommand\gramlabfit[1]{\par\sbox0{#1}%
  \ifdim\wd0>\linewidth\sbox0{\resizebox{\linewidth}{!}{\usebox0}}\fi
  \ifdim\dimexpr\ht0+\dp0>0.9\textheight\sbox0{\resizebox*{!}{0.9\textheight}{\usebox0}}\fi
  \noindent\usebox0\par}
\begingroup
\ttfamily\frenchspacing\raggedright\setlength\parindent{0pt}\setlength\parskip{1ex}
";
const CLOSING: &str = "\\endgroup\n\\gramlabend\n";

/// About how many letters a table may have across, and how many rows it may have down, before it is cut or wrapped.
const LETTERS: usize = 120;
const ROWS: usize = 45;
/// A column of up to so many letters is not wrapped.
const NARROW: usize = 12;
/// More than this is no handout, and more than TeX has memory for.
const MOST_BYTES: usize = 2 << 20;

impl Report {
    /// Its picture if it has one, and before that its text if that is wanted.
    pub(crate) fn to_latex(&self, wants_text: bool) -> Result<String> {
        let mut latex = OPENING.to_owned();
        if wants_text {
            latex.extend(super::view(&self.in_full(), false).blocks.iter().map(block));
        }
        if let Some(picture) = self.picture() {
            latex += &fitted(&picture.to_tikz()?);
        }
        if latex.len() > MOST_BYTES {
            return Err(Error::new("this is too long for a handout"));
        }
        Ok(latex + CLOSING)
    }

    /// The same, with nothing left out to fit a screen.
    fn in_full(&self) -> Self {
        let mut report = self.clone();
        match &mut report {
            Self::Sets(sets) => sets.all = true,
            Self::Trace(trace) => trace.all = true,
            Self::Derivations(derivations) => derivations.all = true,
            _ => {}
        }
        report
    }
}

fn fitted(content: &str) -> String {
    format!("\\gramlabfit{{%\n{content}}}\n")
}

/// Print has no colours, and the typewriter face no bold.
fn line(line: &Line) -> String {
    let piece = |(style, text): &(Style, String)| match style {
        Style::Bad | Style::Chosen => format!("\\underline{{{}}}", escaped(text)),
        _ => escaped(text),
    };
    line.0.iter().map(piece).collect()
}

fn row(cells: impl IntoIterator<Item = String>) -> String {
    cells.into_iter().collect::<Vec<_>>().join(" & ") + " \\tabularnewline\n"
}

fn block(block: &Block) -> String {
    match block {
        Block::Line(one) => format!("{}\\par\\nopagebreak\n", line(one)),
        Block::Fields(fields) => {
            let mut rows = Vec::new();
            // Hints and notes are for the one who types.
            for (name, lines) in fields.iter().filter(|(name, _)| name != "hint" && name != "note") {
                for (at, own) in lines.iter().enumerate() {
                    rows.push(vec![plain(if at == 0 { name } else { "" }), own.clone()]);
                }
            }
            table(&[], &rows)
        }
        Block::Table { header, rows } => table(header, rows),
        Block::Grid { rows, dividers } => grid(rows, dividers),
        _ => String::new(),
    }
}

/// One that is too wide for a page wraps its cells, and one that is too long goes on to the next.
fn table(header: &[&str], rows: &[Vec<Line>]) -> String {
    let Some(first) = rows.first() else { return String::new() };
    let width = |column: usize| {
        let heading = header.get(column).map_or(0, |name| name.len());
        rows.iter().map(|row| row[column].width()).fold(heading, usize::max)
    };
    let widths: Vec<usize> = (0..first.len()).map(width).collect();
    let is_small = widths.iter().sum::<usize>() <= LETTERS * 2 / 3 && rows.len() <= ROWS;
    let mut content = String::new();
    if !header.is_empty() {
        content += &row(header.iter().map(|name| format!("\\textrm{{{}}}", escaped(name))));
        content += if is_small { "\\hline\n" } else { "\\hline\\endhead\n" };
    }
    content.extend(rows.iter().map(|own| row(own.iter().map(line))));
    if is_small {
        return fitted(&format!(
            "\\begin{{tabular}}{{{}}}\n{content}\\end{{tabular}}",
            "l".repeat(widths.len())
        ));
    }
    // The wide columns share what the narrow ones leave.
    let narrow: usize = widths.iter().filter(|&&width| width <= NARROW).sum();
    let share = |&width: &usize| if width <= NARROW { 0 } else { width.min(LETTERS / 2) };
    let rest = format!("\\linewidth-{}\\tabcolsep-{:.1}em", 2 * widths.len(), 0.6 * narrow as f64);
    let whole: usize = widths.iter().map(share).sum();
    let mut columns = String::new();
    for width in &widths {
        let _ = match share(width) {
            0 => write!(columns, "l"),
            own => write!(columns, "p{{\\dimexpr({rest})*{own}/{}}}", whole + 1),
        };
    }
    format!("{{\\small\\begin{{longtable}}{{{columns}}}\n{content}\\end{{longtable}}}}\n")
}

/// One that is too large for a page is cut into parts, each of which repeats the first row and column.
fn grid(rows: &[Vec<Line>], dividers: &[usize]) -> String {
    let (mut bands, mut used) = (Vec::<Vec<usize>>::new(), 0);
    for column in 1..rows[0].len() {
        let width = rows.iter().map(|row| row[column].width()).max().unwrap_or(0) + 2;
        if bands.is_empty() || used + width > LETTERS {
            bands.push(vec![0]);
            used = 0;
        }
        bands.last_mut().into_iter().for_each(|band| band.push(column));
        used += width;
    }
    let mut latex = String::new();
    for band in &bands {
        let is_divided = |at: usize| at == 1 || dividers.contains(&band[at]);
        let columns: String = (0..band.len()).map(|at| if is_divided(at) { "|l" } else { "l" }).collect();
        let cells = |own: &Vec<Line>| row(band.iter().map(|&column| line(&own[column])));
        for part in rows[1..].chunks(ROWS) {
            let (header, body) = (cells(&rows[0]), part.iter().map(cells).collect::<String>());
            latex +=
                &fitted(&format!("\\begin{{tabular}}{{{columns}}}\n{header}\\hline\n{body}\\end{{tabular}}"));
        }
    }
    latex
}
