//! The conflicts that tree-sitter refuses, by the rules that it blames, each with an example.

use super::precedences::Item;
use super::survey::{Conflict, Survey};
use crate::grammar::Sampler;
use crate::notation::tree_sitter::{Kind, Prepared, Step, SymbolNumber, Terminal};

/// An example has at most about this many tokens.
const LONGEST: usize = 200;

/// One entry of `conflicts` would allow all of these.
pub struct Cause<'a> {
    pub rules: &'a [SymbolNumber],
    pub conflicts: Vec<&'a Conflict>,
}

impl Survey {
    pub fn causes<'a>(&'a self, grammar: &Prepared) -> Vec<Cause<'a>> {
        let mut causes: Vec<Cause<'a>> = Vec::new();
        for conflict in &self.conflicts {
            match causes.iter_mut().find(|cause| cause.rules == conflict.rules) {
                Some(cause) => cause.conflicts.push(conflict),
                None if grammar.conflicts.iter().any(|(declared, ..)| *declared == conflict.rules) => {}
                None => causes.push(Cause { rules: &conflict.rules, conflicts: vec![conflict] }),
            }
        }
        causes
    }

    /// The items that precedences leave to compete: those that reduce, and those that shift.
    pub fn ways(&self, conflict: &Conflict) -> [&[Item]; 2] {
        let (contest, decision) = &self.contests[conflict.contest];
        [&decision.reductions, if decision.shifts { &contest.shifts } else { &[] }]
    }
}

/// Makes texts of symbols.
pub struct Examples<'a> {
    grammar: &'a Prepared,
    /// By symbol: the length of its shortest text, and the production that gives it.
    shortest: Vec<Option<(usize, usize)>>,
}

impl<'a> Examples<'a> {
    pub fn new(grammar: &'a Prepared) -> Self {
        // A token that has no text is the last resort.
        let length = |terminal: &Terminal| if terminal.token.is_some() { 1 } else { 10 };
        let mut shortest: Vec<_> =
            grammar.lexicon.terminals.iter().map(|own| Some((length(own), 0))).collect();
        shortest.resize(grammar.symbols.len(), None);
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for (number, production) in grammar.productions.iter().enumerate().rev() {
                let add =
                    |sum: usize, step: &Step| Some(sum.saturating_add(shortest[step.symbol.index()]?.0));
                let Some(length) = production.steps.iter().try_fold(0, add) else { continue };
                if shortest[production.head.index()].is_none_or(|(known, _)| length < known) {
                    (shortest[production.head.index()], has_changed) = (Some((length, number)), true);
                }
            }
        }
        Self { grammar, shortest }
    }

    /// A token without a text, and a rule without a short one, appear by their names.
    pub fn text(&self, symbols: &[SymbolNumber]) -> String {
        let (mut words, mut pending) = (Vec::new(), symbols.iter().rev().copied().collect::<Vec<_>>());
        while let Some(symbol) = pending.pop() {
            let token = self
                .grammar
                .lexicon
                .terminals
                .get(symbol.index())
                .map(|own| own.stand_in.as_ref().or(own.token.as_ref()));
            match (token, self.shortest[symbol.index()]) {
                (Some(Some(token)), _) => words.push(Sampler::new(&token.matcher()).plainest()),
                (None, Some((..=LONGEST, production))) => {
                    pending.extend(
                        self.grammar.productions[production].steps.iter().rev().map(|step| step.symbol),
                    );
                }
                _ if self.grammar.symbol(symbol).kind == Kind::End => {}
                _ => words.push(format!("<{}>", self.grammar.symbol(symbol).name)),
            }
        }
        words.join(" ")
    }

    /// The symbols of a conflict, with brackets around those of one of its items.
    pub fn reading(&self, conflict: &Conflict, (production, dot): Item) -> String {
        let (grammar, production) = (self.grammar, &self.grammar.productions[production]);
        let outside = &conflict.before[..conflict.before.len().saturating_sub(dot)];
        let mut words: Vec<String> = outside.iter().map(|&symbol| grammar.spell(symbol)).collect();
        let mut inside: Vec<String> =
            production.steps.iter().map(|step| grammar.spell(step.symbol)).collect();
        let is_finished = dot == inside.len();
        if !is_finished {
            inside.insert(dot, "·".to_owned());
        }
        words.push(format!("({} {})", grammar.spell(production.head), inside.join(" ")));
        if is_finished {
            words.push(format!("· {}", grammar.spell(conflict.token)));
        }
        words.join(" ")
    }

    pub fn item(&self, (production, dot): Item) -> String {
        let production = &self.grammar.productions[production];
        let mut words: Vec<String> =
            production.steps.iter().map(|step| self.grammar.spell(step.symbol)).collect();
        if dot < words.len() {
            words.insert(dot, "·".to_owned());
        }
        format!("{}: {}", self.grammar.spell(production.head), words.join(" "))
    }
}
