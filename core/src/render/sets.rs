//! The views of nullable, FIRST and FOLLOW: the sets, the rounds that find them, and the reasons for their members.

use std::collections::BTreeMap;

use super::course::{ROWS, WORDS, most};
use super::view::{Block, Line, Style, View, number, plain, prose, some_of, styled};
use crate::grammar::typography::visible;
use crate::report::{Reason, Rounds, Sets};

impl Sets {
    fn shown(&self) -> &[String] {
        &self.symbols[..self.symbols.len().min(most(ROWS, self.all))]
    }

    fn listed(&self, terminals: Option<&Vec<String>>) -> Line {
        let is_whole = self.all || self.symbols.len() == 1;
        plain(some_of(terminals.map_or(&[], Vec::as_slice), most(WORDS, is_whole), " "))
    }
}

impl View {
    pub(super) fn sets(&mut self, sets: &Sets) {
        if let Some(rounds) = &sets.rounds {
            self.rounds(sets, rounds);
        }
        let row = |symbol: &String| {
            let nullable = plain(if sets.nullable.contains(symbol) { "yes" } else { "no" });
            vec![
                styled(Style::Strong, symbol),
                nullable,
                sets.listed(sets.first.get(symbol)),
                sets.listed(sets.follow.get(symbol)),
            ]
        };
        self.blocks.push(Block::Table {
            header: vec!["symbol", "nullable", "FIRST", "FOLLOW"],
            rows: sets.shown().iter().map(row).collect(),
        });
        for reason in sets.reasons.iter().flatten() {
            self.reason(reason);
        }
        if sets.unexplained > 0 {
            let more = number(sets.unexplained);
            self.hint(&format!(
                "`--all` explains the other {more}, and `:sets --why SYMBOL TERMINAL` any one"
            ));
        }
        self.omitted(sets.symbols.len(), sets.shown().len(), "sets");
    }

    fn rounds(&mut self, sets: &Sets, rounds: &Rounds) {
        self.line(styled(Style::Faint, "what each round adds, from what the rounds before it have found"));
        self.blocks.push(Block::Gap);
        let found = |round: &Vec<String>| {
            round.iter().map(|symbol| (symbol.clone(), vec!["yes".to_owned()])).collect()
        };
        let nullable: Vec<BTreeMap<String, Vec<String>>> = rounds.nullable.iter().map(found).collect();
        for (name, rounds) in [("nullable", &nullable), ("FIRST", &rounds.first), ("FOLLOW", &rounds.follow)]
        {
            if rounds.iter().all(BTreeMap::is_empty) {
                self.line(styled(Style::Strong, name).with(Style::Plain, ": no round adds anything"));
            } else {
                let numbers = (1..=rounds.len()).map(|round| styled(Style::Faint, format!("round {round}")));
                let mut rows: Vec<Vec<Line>> =
                    vec![[styled(Style::Strong, name)].into_iter().chain(numbers).collect()];
                for symbol in sets.shown() {
                    let added = rounds.iter().map(|round| sets.listed(round.get(symbol)));
                    rows.push([styled(Style::Strong, symbol)].into_iter().chain(added).collect());
                }
                self.blocks.push(Block::Grid { rows, dividers: (1..=rounds.len()).collect() });
            }
            self.blocks.push(Block::Gap);
        }
    }

    fn reason(&mut self, Reason { set, symbol, terminal, steps }: &Reason) {
        let not = if steps.is_empty() { "not " } else { "" };
        self.blocks.push(Block::Gap);
        self.line(styled(
            Style::Strong,
            match terminal {
                Some(terminal) => {
                    format!("{} is {not}in {}({symbol})", visible(terminal), set.to_uppercase())
                }
                None => format!("{symbol} is {not}nullable"),
            },
        ));
        if !steps.is_empty() {
            let rows = steps.iter().map(|step| vec![plain(&step.rule), prose(&step.shows)]);
            self.blocks.push(Block::Table { header: Vec::new(), rows: rows.collect() });
        }
    }
}
