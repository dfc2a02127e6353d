//! The views of Earley's sets and of the triangle of CYK.

use super::course::{ROWS, WORDS, most};
use super::view::{Block, Line, Style, View, counted, number, plain, prose, some_of, styled};
use crate::grammar::typography::visible;
use crate::report::Trace;

impl View {
    pub(super) fn earley(&mut self, trace: &Trace) {
        let items: usize = trace.sets.iter().map(Vec::len).sum();
        self.verdict(trace, &format!("{} in {}", counted(items, "item"), counted(trace.sets.len(), "set")));
        let mut rows = Vec::new();
        for (at, set) in trace.sets.iter().enumerate() {
            for (place, item) in set.iter().enumerate() {
                let name = match at {
                    _ if place > 0 => Line::default(),
                    0 => styled(Style::Strong, "0"),
                    _ => styled(Style::Strong, number(at))
                        .with(Style::Faint, " after ")
                        .with(Style::Plain, visible(&trace.tokens[at - 1])),
                };
                rows.push(vec![
                    name,
                    plain(&item.item),
                    plain(number(item.origin)),
                    styled(Style::Faint, &item.by),
                ]);
            }
        }
        rows.truncate(most(2 * ROWS, trace.all));
        self.blocks.push(Block::Table { header: vec!["set", "item", "from", "by"], rows });
        if trace.outcome != "accept" {
            self.field(
                "error",
                [plain(match trace.tokens.get(trace.sets.len() - 1) {
                    Some(token) => format!("no item of the last set scans {}", visible(token)),
                    None => "the last set has not finished the start rule".to_owned(),
                })],
            );
        }
        self.field("note", trace.notes.iter().map(|note| prose(note)));
        self.omitted(items, most(2 * ROWS, trace.all), "trace");
    }

    pub(super) fn cyk(&mut self, trace: &Trace) {
        self.verdict(trace, &counted(trace.tokens.len(), "token"));
        let tokens = trace.tokens.iter().map(|token| styled(Style::Strong, visible(token)));
        let mut rows: Vec<Vec<Line>> =
            vec![[styled(Style::Faint, "length")].into_iter().chain(tokens).collect()];
        for (length, cells) in (1..).zip(&trace.triangle) {
            let row = rows.push_mut(vec![styled(Style::Strong, number(length))]);
            row.extend(cells.iter().map(|cell| match cell.len() {
                0 => styled(Style::Faint, "-"),
                _ => plain(some_of(cell, most(WORDS / 2, trace.all), ",")),
            }));
            row.resize(1 + trace.tokens.len(), Line::default());
        }
        if !trace.tokens.is_empty() {
            self.blocks.extend([Block::Gap, Block::Grid { rows, dividers: vec![1] }, Block::Gap]);
        }
        self.field("note", trace.notes.iter().map(|note| prose(note)));
    }

    fn verdict(&mut self, trace: &Trace, size: &str) {
        let (style, word) =
            if trace.outcome == "accept" { (Style::Good, "accepts") } else { (Style::Bad, "rejects") };
        self.line(
            styled(Style::Strong, format!("{} ", trace.method))
                .with(style, word)
                .with(Style::Plain, format!(": {size}")),
        );
    }
}
