//! Reports on lexical conflicts.

use super::Session;
use super::explaining::spelled;
use crate::analysis::{Contexts, LAYOUT, LexicalConflict, Overlaps};
use crate::cfg::SymbolId;
use crate::grammar::Form;
use crate::report::{LexConflict, LexConflicts, LexTotals, Tally};
use crate::source::Result;
use crate::support::Order;
use crate::table::{Automaton, Method};

impl Session {
    pub(super) fn lexical_report(&self, module: usize, conflict: &LexicalConflict) -> LexConflict {
        let syntax = self.workspace.syntax(module);
        let name = |token: SymbolId| {
            if token == LAYOUT { "layout".to_owned() } else { syntax.symbol(token).name.to_string() }
        };
        let spell =
            |token: SymbolId| if token == LAYOUT { name(token) } else { syntax.spell(token, Form::Ebnf) };
        let locations = conflict.tokens.map(|token| match token {
            LAYOUT => self.workspace.layout_location(module, &conflict.example),
            _ => self.workspace.symbol_location(module, syntax.symbol(token).key),
        });
        let next = match conflict.next {
            (next, true) => spell(next),
            (next, false) => format!("the beginning of {}", spell(next)),
        };
        LexConflict {
            class: if conflict.is_identity { "identity" } else { "longest-match" }.to_owned(),
            tokens: conflict.tokens.map(name).into(),
            spelled: conflict.tokens.map(spell).into(),
            next: Some(next).filter(|_| !conflict.is_identity),
            example: conflict.example.clone(),
            length: conflict.length,
            resolved: conflict.context.is_none(),
            resolved_by_keynes: None,
            context: conflict.context.as_ref().map(|symbols| spelled(syntax, symbols)),
            between_words: conflict.is_between_words,
            location: locations.iter().flatten().next().cloned(),
            locations: locations.into(),
        }
    }

    pub(super) fn lexical_conflicts(&self, module: usize, all: bool) -> Result<LexConflicts> {
        let (start, syntax) = (self.workspace.start_symbol(module, None)?, self.workspace.syntax(module));
        let budget = &self.workspace.budget;
        let automaton = Automaton::new(syntax, start, Method::Parser, self.workspace.catalog(), budget)?;
        let overlaps = Overlaps::find(&mut self.workspace.trial_parser(syntax)?)?;
        let mut contexts = Contexts::new(&automaton, budget);
        let mut keynes = Contexts::of_all_states(&automaton, budget);
        let (mut conflicts, mut unresolved, mut unresolved_by_keynes) = (Vec::new(), Vec::new(), Vec::new());
        for overlap in &overlaps.list {
            let witness = contexts.witness(overlap.tokens, || overlap.following())?;
            if witness.is_some() {
                unresolved.push(overlap);
            }
            let is_resolved_by_keynes =
                witness.is_none() && keynes.witness(overlap.tokens, || overlap.following())?.is_none();
            if !is_resolved_by_keynes {
                unresolved_by_keynes.push(overlap);
            }
            let conflict = self.lexical_report(module, &LexicalConflict::new(overlap, witness, &automaton));
            conflicts.push(LexConflict { resolved_by_keynes: Some(is_resolved_by_keynes), ..conflict });
        }
        conflicts.order_by_key(|conflict| conflict.resolved);
        let ours = contexts.totals(&overlaps, &unresolved)?;
        let theirs = keynes.totals(&overlaps, &unresolved_by_keynes)?;
        let [identity, longest_match] = [0, 1].map(|class| {
            let ([total, resolved], [_, resolved_by_keynes]) = (ours[class], theirs[class]);
            Tally { total, resolved, resolved_by_keynes }
        });
        let totals = LexTotals {
            terminals: syntax.terminal_count - 1,
            nonterminals: syntax.symbols.len() - syntax.terminal_count,
            rules: syntax.rules.len(),
            parser_states: automaton.states.len(),
            scanner_states: overlaps.states,
            identity,
            longest_match,
        };
        let (module, scanner) = (syntax.module.to_string(), syntax.lexicon.scanning.name().to_owned());
        Ok(LexConflicts { module, scanner, conflicts, totals, all })
    }
}
