//! The verdict on a whole module: an ambiguous sentence, a proof that it has none, or how far the search went.

use super::Session;
use super::explaining::{mend, offered, undefined};
use crate::analysis::{
    Contexts, Detective, Fork, Group, LAYOUT, Overlaps, Sample, Verdict, Workshop, two_trees,
};
use crate::forest::Trees;
use crate::grammar::Scanning;
use crate::report::AmbiguitySearch;
use crate::source::Result;

/// Every sentence is tried up to this length at most.
const TRIED: usize = 40;

enum Finding {
    Proof(String),
    /// No ambiguous sentence is shorter.
    Bound(u32),
    /// With whether it is sure to be a shortest, and the conflict that led to it.
    Sentence(Sample, Box<Trees>, bool, Option<Fork>),
    /// The rules are not ambiguous, but a text might be cut in two ways.
    Tokens,
}

/// As far as the rules go, with one text for each terminal.
fn in_rules(detective: &mut Detective, forks: &[Fork], steps: usize) -> Result<Finding> {
    let proof = |reason: &str| Ok(Finding::Proof(reason.to_owned()));
    let found = match detective.verdict(forks, steps)? {
        _ if forks.is_empty() => return proof("the LALR(1) table has no conflict"),
        Verdict::Artefact => return proof("the LR(1) table has no conflict"),
        Verdict::Lookahead(Some(1)) => return proof("at each conflict only one action ever succeeds"),
        Verdict::Lookahead(Some(tokens)) => {
            return proof(&format!("{tokens} tokens of lookahead decide every conflict"));
        }
        Verdict::Lookahead(None) => {
            return proof("after no conflict can both actions parse the rest of a text");
        }
        Verdict::Filtered(_, _, bound) | Verdict::Unknown(bound) => {
            return Ok(match detective.try_all(TRIED, steps)? {
                Ok((sample, trees)) => Finding::Sentence(sample, Box::new(trees), true, None),
                Err(covered) => Finding::Bound(bound.max(covered)),
            });
        }
        Verdict::Ambiguous(found) => found,
    };
    let tokens = found.sample.tokens;
    let covered =
        match if found.is_shortest { Err(tokens as u32) } else { detective.try_all(tokens, steps)? } {
            Ok((sample, trees)) => return Ok(Finding::Sentence(sample, Box::new(trees), true, None)),
            Err(covered) => covered,
        };
    let trees = detective.lab.parse(detective.automaton().start, &found.sample.text)?;
    Ok(trees.map_or(Finding::Bound(0), |trees| {
        Finding::Sentence(found.sample, Box::new(trees), covered as usize >= tokens, Some(found.fork))
    }))
}

/// Where the scanner tries several tokens. `None` if the context always leaves one.
fn in_tokens(detective: &mut Detective, steps: usize) -> Result<Option<Finding>> {
    let tries_lengths = detective.automaton().syntax.lexicon.scanning == Scanning::None;
    let overlaps = Overlaps::find(&mut detective.lab)?;
    let (mut contexts, mut open) = (Contexts::new(detective.automaton(), &detective.lab.budget), Vec::new());
    for overlap in overlaps
        .list
        .iter()
        .filter(|overlap| (tries_lengths || overlap.is_identity) && !overlap.tokens.contains(&LAYOUT))
    {
        open.extend(
            contexts
                .witness(overlap.tokens, &overlap.following())?
                .map(|(state, next)| (state, overlap.tokens[1], &overlap.examples[&next].text)),
        );
    }
    for &(state, terminal, text) in &open {
        if let Some((sample, trees)) = detective.try_text(state, terminal, text, steps / open.len())? {
            return Ok(Some(Finding::Sentence(sample, Box::new(trees), false, None)));
        }
    }
    Ok((!open.is_empty()).then_some(Finding::Tokens))
}

impl Session {
    pub(super) fn search_ambiguity(&mut self, module: usize, effort: usize) -> Result<AmbiguitySearch> {
        let (start, syntax) = (self.start_symbol(module, None)?, self.tables.syntax(module).clone());
        let verdict = |verdict: &str, reason: &str| AmbiguitySearch {
            module: syntax.module.to_string(),
            verdict: verdict.to_owned(),
            reason: reason.to_owned(),
            sentence: None,
            tokens: None,
            shortest: false,
            bound: None,
            trees: None,
            readings: Vec::new(),
            fixes: Vec::new(),
            outcomes: Vec::new(),
            undefined: undefined(&syntax),
            effort,
        };
        let (steps, has_one_cut) =
            (effort * self.budget.limits.search, syntax.lexicon.scanning == Scanning::Longest);
        let mut detective = Detective::new(&syntax, start, &self.tables.catalog, &self.budget)?;
        let groups = Group::all(&detective)?;
        let mut finding = in_rules(
            &mut detective,
            &groups.iter().flat_map(|group| &group.forks).copied().collect::<Vec<_>>(),
            steps,
        )?;
        if !has_one_cut && !matches!(finding, Finding::Sentence(..)) {
            finding = in_tokens(&mut detective, steps)?.unwrap_or(finding);
        }
        let (sample, trees, is_shortest, fork) = match finding {
            Finding::Proof(_) if !syntax.is_context_free() => {
                return Ok(verdict(
                    "unknown",
                    "the rules alone are unambiguous, but the module is not context-free",
                ));
            }
            Finding::Proof(reason) => return Ok(verdict("unambiguous", &reason)),
            Finding::Tokens => {
                return Ok(verdict(
                    "unknown",
                    "no ambiguous sentence was found, but tokens compete; `:lexconflicts` lists them",
                ));
            }
            Finding::Bound(bound) => {
                let reason =
                    format!("no ambiguous sentence was found, and there is none below {bound} tokens");
                return Ok(AmbiguitySearch { bound: Some(bound), ..verdict("unknown", &reason) });
            }
            Finding::Sentence(sample, trees, is_shortest, fork) => {
                (sample, trees, is_shortest && has_one_cut, fork)
            }
        };
        let (mut workshop, mut offer) = (Workshop::new(&self.grammar, self.lab(&syntax)?)?, Vec::new());
        let fixes = match fork
            .and_then(|fork| Some((groups.iter().find(|group| group.forks.contains(&fork))?, fork)))
        {
            Some(cause) => mend(&mut workshop, &mut detective, cause, &sample.text)?,
            None => workshop.fixes(start, &sample.text, None)?,
        };
        let (fixes, outcomes) = offered(fixes, &mut offer);
        self.offer = Some((syntax.clone(), offer));
        let reason = if is_shortest {
            "no shorter sentence has several trees"
        } else {
            "this is the shortest sentence with several trees that was found"
        };
        Ok(AmbiguitySearch {
            tokens: Some(sample.tokens),
            shortest: is_shortest,
            trees: Some(trees.count.to_string()),
            readings: two_trees(&trees, &sample.text),
            sentence: Some(sample.text),
            fixes,
            outcomes,
            ..verdict("ambiguous", reason)
        })
    }
}
