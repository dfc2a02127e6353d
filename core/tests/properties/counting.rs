//! Tree counts and viable prefixes, by trying every way to divide a text.

use std::collections::{BTreeMap, BTreeSet};

use crate::generate::Rule;

type Part = (char, usize, usize);

pub struct Chart<'a> {
    rules: &'a [Rule],
    text: &'a [char],
    derived: BTreeSet<Part>,
}

impl<'a> Chart<'a> {
    pub fn new(rules: &'a [Rule], text: &'a [char]) -> Self {
        let derived = text.iter().enumerate().map(|(at, &token)| (token, at, at + 1)).collect();
        let mut chart = Self { rules, text, derived };
        let spans = || (0..=text.len()).flat_map(|start| (start..=text.len()).map(move |end| (start, end)));
        loop {
            let known = chart.derived.len();
            for (rule, (start, end)) in rules.iter().flat_map(|rule| spans().map(move |span| (rule, span))) {
                if !chart.divisions(&rule.body, start, end).is_empty() {
                    chart.derived.insert((rule.head, start, end));
                }
            }
            if chart.derived.len() == known {
                return chart;
            }
        }
    }

    fn divisions(&self, body: &[char], start: usize, end: usize) -> Vec<Vec<Part>> {
        let Some((&first, rest)) = body.split_first() else {
            return Vec::from_iter((start == end).then(Vec::new));
        };
        let firsts =
            (start..=end).map(|middle| (first, start, middle)).filter(|part| self.derived.contains(part));
        firsts
            .flat_map(|part| {
                self.divisions(rest, part.2, end).into_iter().map(move |rest| [vec![part], rest].concat())
            })
            .collect()
    }

    pub fn count(&self) -> String {
        self.count_preferring(&|_| 0)
    }

    /// Of the rules that derive a part, only those of the highest rank count.
    pub fn count_preferring(&self, rank: &dyn Fn(&Rule) -> usize) -> String {
        self.trees(('S', 0, self.text.len()), rank, &mut BTreeMap::new())
            .map_or("infinite".to_owned(), |count| count.to_string())
    }

    /// `None` is infinite: the part turned up inside itself.
    fn trees(
        &self,
        part: Part,
        rank: &dyn Fn(&Rule) -> usize,
        known: &mut BTreeMap<Part, Option<u128>>,
    ) -> Option<u128> {
        if part.0.is_lowercase() || part.0.is_ascii_punctuation() {
            return Some(1);
        }
        if let Some(&count) = known.get(&part) {
            return count;
        }
        known.insert(part, None);
        let mut sum = 0;
        let fits =
            |rule: &&Rule| rule.head == part.0 && !self.divisions(&rule.body, part.1, part.2).is_empty();
        let best = self.rules.iter().filter(fits).map(rank).max();
        for rule in self.rules.iter().filter(fits).filter(|rule| Some(rank(rule)) == best) {
            for parts in self.divisions(&rule.body, part.1, part.2) {
                sum +=
                    parts.into_iter().map(|part| self.trees(part, rank, known)).product::<Option<u128>>()?;
            }
        }
        known.insert(part, Some(sum));
        Some(sum)
    }

    /// Whether some sentence begins with the text.
    pub fn is_prefix(&self) -> bool {
        let end = self.text.len();
        // The symbols, with a position, that derive the rest of the text and then anything.
        let is_terminal =
            |symbol: &char| *symbol != 'S' && self.rules.iter().all(|rule| rule.head != *symbol);
        let mut open: BTreeSet<(char, usize)> =
            "ABabc".chars().filter(is_terminal).map(|symbol| (symbol, end)).collect();
        loop {
            let known = open.len();
            open.extend(self.derived.iter().filter(|part| part.2 == end).map(|part| (part.0, part.1)));
            for (rule, start) in self.rules.iter().flat_map(|rule| (0..=end).map(move |start| (rule, start)))
            {
                let ends_in = |at: usize, middle: usize| {
                    open.contains(&(rule.body[at], middle))
                        && rule.body[at + 1..].iter().all(|&later| open.contains(&(later, end)))
                        && !self.divisions(&rule.body[..at], start, middle).is_empty()
                };
                if (0..rule.body.len()).any(|at| (start..=end).any(|middle| ends_in(at, middle))) {
                    open.insert((rule.head, start));
                }
            }
            if open.len() == known {
                return open.contains(&('S', 0));
            }
        }
    }
}
