//! Reports on lexical conflicts: all of them when asked, and the new unresolved ones after an edit.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

use super::Session;
use super::explaining::spelled;
use crate::analysis::{Contexts, LAYOUT, Overlap, Overlaps, with_layout};
use crate::grammar::{Form, Lexicon, Scanning, SymbolId, SymbolKey, Syntax};
use crate::report::{LexConflict, LexConflicts, LexTotals, Tally};
use crate::source::Result;
use crate::table::{Automaton, Firsts, Method, Number};

/// A conflict by its lasting keys: its tokens, and the token after the first.
type Suspect = [SymbolKey; 3];

/// What an edit needs to know about the syntax before it.
#[derive(Clone)]
pub struct Findings {
    syntax: Arc<Syntax>,
    overlaps: Arc<Overlaps>,
    /// The conflicts that one token of lookahead and FOLLOW sets do not resolve.
    suspects: FxHashSet<Suspect>,
}

fn describe(overlap: &Overlap, witness: Option<(Number, SymbolId)>, automaton: &Automaton) -> LexConflict {
    let syntax = &automaton.syntax;
    let name = |token: SymbolId| {
        if token == LAYOUT { "layout".to_owned() } else { syntax.symbol(token).name.to_string() }
    };
    let spell = |token: SymbolId| if token == LAYOUT { name(token) } else { syntax.spell(token, Form::Ebnf) };
    let next = witness.map_or(overlap.following()[0], |(_, next)| next);
    let example = &overlap.examples[&next];
    LexConflict {
        class: if overlap.is_identity { "identity" } else { "longest-match" }.to_owned(),
        tokens: overlap.tokens.map(name).into(),
        spelled: overlap.tokens.map(spell).into(),
        next: (!overlap.is_identity).then(|| {
            if example.is_whole { spell(next) } else { format!("the beginning of {}", spell(next)) }
        }),
        example: example.text.clone(),
        length: example.length,
        resolved: witness.is_none(),
        context: witness.map(|(state, _)| spelled(syntax, automaton.read_before(state))),
        between_words: overlap.is_between_words(),
    }
}

/// Without a pattern or a sign of several characters, tokens can only run together as words do.
fn has_only_words(lexicon: &Lexicon) -> bool {
    let is_plain =
        |text: &str| text.len() == 1 || text.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
    lexicon.skips_white_space
        && lexicon.rules.iter().all(|rule| rule.rank() == 0 && rule.matcher.text().is_some_and(is_plain))
}

impl Session {
    pub(super) fn lexical_conflicts(&self, module: usize, all: bool) -> Result<LexConflicts> {
        let (start, syntax) = (self.start_symbol(module, None)?, self.tables.syntax(module));
        let automaton = Automaton::new(syntax, start, Method::Parser, &self.tables.catalog, &self.budget)?;
        let overlaps = Overlaps::find(&mut self.lab(syntax)?)?;
        let mut contexts = Contexts::new(&automaton, &self.budget);
        let (mut conflicts, mut unresolved) = (Vec::new(), Vec::new());
        for overlap in &overlaps.list {
            let witness = contexts.witness(overlap.tokens, &overlap.following())?;
            unresolved.extend(witness.map(|_| overlap));
            conflicts.push(describe(overlap, witness, &automaton));
        }
        conflicts.sort_by_key(|conflict| conflict.resolved);
        let [identity, longest_match] =
            contexts.totals(&overlaps, &unresolved)?.map(|[total, resolved]| Tally { total, resolved });
        let totals = LexTotals {
            terminals: syntax.terminal_count - 1,
            nonterminals: syntax.symbols.len() - syntax.terminal_count,
            rules: syntax.rules.len(),
            parser_states: automaton.states.len(),
            scanner_states: overlaps.states,
            identity,
            longest_match,
        };
        Ok(LexConflicts {
            module: syntax.module.to_string(),
            scanner: syntax.lexicon.scanning.name().to_owned(),
            conflicts,
            totals,
            all,
        })
    }

    /// What a module's complete table shows at little cost. `None` if its scanner is too large to survey.
    pub(super) fn findings(&mut self, module: usize) -> Result<Option<Findings>> {
        let syntax = self.tables.syntax(module).clone();
        let overlaps = match self.findings.get(&syntax.module) {
            Some(known) if Arc::ptr_eq(&known.syntax, &syntax) => return Ok(Some(known.clone())),
            // Without a scanner there is nothing for tokens to compete for.
            _ if syntax.provenance.is_some() && syntax.lexicon.scanning != Scanning::Tied => Arc::default(),
            _ if has_only_words(&syntax.lexicon) => Arc::default(),
            Some(known) if known.syntax.lexicon == syntax.lexicon && syntax.lexicon.rejections.is_empty() => {
                known.overlaps.clone()
            }
            _ => match Overlaps::find(&mut self.lab(&syntax)?) {
                Err(error) if !error.is_interrupt() => return Ok(None),
                overlaps => Arc::new(overlaps?),
            },
        };
        let notable = || {
            overlaps
                .list
                .iter()
                .filter(|overlap| !(syntax.lexicon.has_layout() && overlap.is_between_words()))
        };
        let mut suspects = FxHashSet::default();
        if let Some(start) = syntax.start.filter(|_| notable().next().is_some()) {
            let sets: Vec<FixedBitSet> = self
                .tables
                .acceptable(module, &self.budget)?
                .into_iter()
                .flatten()
                .map(with_layout)
                .collect();
            let follow = Firsts::new(&syntax).follow_of_all(&syntax, start);
            for overlap in notable().filter(|overlap| {
                sets.iter().any(|set| overlap.tokens.iter().all(|token| set.contains(token.index())))
            }) {
                let possible = with_layout(follow.get(overlap.tokens[0].0));
                suspects.extend(
                    overlap
                        .examples
                        .keys()
                        .filter(|next| possible[next.index()])
                        .map(|&next| suspect(overlap, next, &syntax)),
                );
            }
        }
        let findings = Findings { syntax: syntax.clone(), overlaps, suspects };
        self.findings.insert(syntax.module.clone(), findings.clone());
        Ok(Some(findings))
    }

    /// The unresolved conflicts of a module that were not even suspected before.
    pub(super) fn new_lexical_conflicts(
        &mut self,
        module: usize,
        before: Option<&Findings>,
    ) -> Result<Vec<LexConflict>> {
        let Some(Findings { syntax, overlaps, mut suspects }) = self.findings(module)? else {
            return Ok(Vec::new());
        };
        suspects.retain(|suspect| before.is_none_or(|before| !before.suspects.contains(suspect)));
        let Some(start) = syntax.start.filter(|_| !suspects.is_empty()) else { return Ok(Vec::new()) };
        let automaton = Automaton::new(&syntax, start, Method::Parser, &self.tables.catalog, &self.budget)?;
        let (mut contexts, mut conflicts) = (Contexts::new(&automaton, &self.budget), Vec::new());
        for overlap in &overlaps.list {
            let mut following = overlap.following();
            following.retain(|&next| suspects.contains(&suspect(overlap, next, &syntax)));
            if !following.is_empty() {
                conflicts.extend(
                    contexts
                        .witness(overlap.tokens, &following)?
                        .map(|witness| describe(overlap, Some(witness), &automaton)),
                );
            }
        }
        Ok(conflicts)
    }
}

fn suspect(overlap: &Overlap, next: SymbolId, syntax: &Syntax) -> Suspect {
    let [one, other] = overlap.tokens.map(|token| syntax.symbol(token).key);
    if overlap.is_identity {
        [one.min(other), one.max(other), SymbolKey(u32::MAX - 1)]
    } else {
        [one, other, syntax.symbol(next).key]
    }
}
