//! The verdict on a whole module: an ambiguous sentence, a proof that it has none, or how far the search went.

use super::{ConflictSearch, Contexts, Fork, Group, LAYOUT, Overlaps, Sample, Verdict};
use crate::forest::Trees;
use crate::grammar::Scanning;
use crate::source::Result;

/// Every sentence is tried up to this length at most.
const TRIED: usize = 40;

pub enum Finding {
    Proof(String),
    /// No ambiguous sentence is shorter.
    Bound(u32),
    /// With whether it is sure to be a shortest, and the conflict that led to it.
    Sentence(Sample, Box<Trees>, bool, Option<Fork>),
    /// The rules are not ambiguous, but a text might be cut in two ways.
    Tokens,
}

impl Finding {
    /// `groups` are all the conflicts of the module's table.
    pub fn search(search: &mut ConflictSearch, groups: &[Group], steps: usize) -> Result<Self> {
        let forks: Vec<Fork> = groups.iter().flat_map(|group| &group.forks).copied().collect();
        let finding = in_rules(search, &forks, steps)?;
        if search.automaton().syntax.lexicon.scanning == Scanning::Longest
            || matches!(finding, Self::Sentence(..))
        {
            return Ok(finding);
        }
        Ok(in_tokens(search, steps)?.unwrap_or(finding))
    }
}

/// As far as the rules go, with one text for each terminal.
fn in_rules(search: &mut ConflictSearch, forks: &[Fork], steps: usize) -> Result<Finding> {
    let proof = |reason: &str| Ok(Finding::Proof(reason.to_owned()));
    let found = match search.verdict(forks, steps)? {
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
            return Ok(match search.try_all(TRIED, steps)? {
                Ok((sample, trees)) => Finding::Sentence(sample, Box::new(trees), true, None),
                Err(covered) => Finding::Bound(bound.max(covered)),
            });
        }
        Verdict::Ambiguous(found) => found,
    };
    let tokens = found.sample.tokens;
    let covered = match if found.is_shortest { Err(tokens as u32) } else { search.try_all(tokens, steps)? } {
        Ok((sample, trees)) => return Ok(Finding::Sentence(sample, Box::new(trees), true, None)),
        Err(covered) => covered,
    };
    let trees = search.trial.parse(search.automaton().start, &found.sample.text)?;
    Ok(trees.map_or(Finding::Bound(0), |trees| {
        Finding::Sentence(found.sample, Box::new(trees), covered as usize >= tokens, Some(found.fork))
    }))
}

/// Where the scanner tries several tokens. `None` if the context always leaves one.
fn in_tokens(search: &mut ConflictSearch, steps: usize) -> Result<Option<Finding>> {
    let tries_lengths = search.automaton().syntax.lexicon.scanning == Scanning::None;
    let overlaps = Overlaps::find(&mut search.trial)?;
    let (mut contexts, mut open) = (Contexts::new(search.automaton(), &search.trial.budget), Vec::new());
    for overlap in overlaps
        .list
        .iter()
        .filter(|overlap| (tries_lengths || overlap.is_identity) && !overlap.tokens.contains(&LAYOUT))
    {
        open.extend(
            contexts
                .witness(overlap.tokens, || overlap.following())?
                .map(|(state, next)| (state, overlap.tokens[1], &overlap.example(Some(next)).0.text)),
        );
    }
    for &(state, terminal, text) in &open {
        if let Some((sample, trees)) = search.try_text(state, terminal, text, steps / open.len())? {
            return Ok(Some(Finding::Sentence(sample, Box::new(trees), false, None)));
        }
    }
    Ok((!open.is_empty()).then_some(Finding::Tokens))
}
