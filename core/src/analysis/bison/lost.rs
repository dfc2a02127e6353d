//! Sentences that Bison's parser rejects because it settles a conflict by default, and the conflict that is to blame.

use super::{BisonTable, Move, Run};
use crate::analysis::contrast::first_derivations;
use crate::analysis::{ConflictSearch, Fork, Group, Wanted, shortest_sentences};
use crate::cfg::{RuleId, SymbolId};
use crate::forest::{Count, Kind, Tree, Trees};
use crate::source::Result;
use crate::support::{Order, common_prefix};

/// How many of a cause's conflicts are tried, and how many sentences for each.
const FORKS: usize = 8;
const SENTENCES: usize = 12;
/// A grammar with no more rules than this also has so many of its shortest sentences tried.
const SMALL: usize = 200;

/// Where the parser leaves the last way to finish a sentence.
#[derive(Clone, Copy)]
pub struct Loss {
    /// What the sentence needs there, and what the parser does.
    pub rule: RuleId,
    pub taken: Move,
    pub token: SymbolId,
}

/// The moves that build a tree, which must have a node for every reduction.
pub fn moves(tree: &Tree) -> Vec<Move> {
    let (mut moves, mut open): (_, Vec<(u32, RuleId)>) = (Vec::new(), Vec::new());
    for (at, node) in (1..).zip(&tree.nodes) {
        match node.kind {
            Kind::Rule(rule) => open.push((node.end, rule)),
            _ => moves.push(Move::Shift(node.symbol)),
        }
        while let Some((_, rule)) = open.pop_if(|(end, _)| *end == at) {
            moves.push(Move::Reduce(rule));
        }
    }
    moves
}

/// How many moves two parses have in common, and the token that comes next in the first.
pub fn divergence(one: &[Move], other: &[Move]) -> (usize, SymbolId) {
    let common = common_prefix(one, other);
    let shifted =
        one[common..].iter().find_map(|&made| if let Move::Shift(token) = made { Some(token) } else { None });
    (common, shifted.unwrap_or(SymbolId::END))
}

/// For a run with an error on a text that has `trees`.
pub fn loss(run: &Run, trees: &Trees) -> Option<Loss> {
    let ways = first_derivations(trees).iter().map(moves).collect::<Vec<_>>();
    // One of the other trees may go further.
    if trees.count != Count::from(ways.len() as u64) {
        return None;
    }
    let ((common, token), way) =
        ways.iter().map(|way| (divergence(way, &run.moves), way)).max_by_key(|((common, _), _)| *common)?;
    match *way.get(common)? {
        Move::Reduce(rule) => Some(Loss { rule, taken: *run.moves.get(common)?, token }),
        Move::Shift(_) => None,
    }
}

/// For each group, a sentence that its default loses, if one is found.
pub fn losses(
    table: &BisonTable,
    search: &mut ConflictSearch,
    groups: &[Group],
    steps: usize,
) -> Result<Vec<Option<String>>> {
    let mut lost = vec![None; groups.len()];
    if table.settings.is_glr {
        return Ok(lost);
    }
    let mut texts = Vec::new();
    for fork in groups.iter().flat_map(|group| group.forks.iter().take(FORKS)) {
        let loser = fork.ways[usize::from(!fork.shifts())];
        texts.extend(search.sentences_by(fork, loser, SENTENCES, steps / FORKS)?);
    }
    if table.module.rules.len() <= SMALL {
        let (wanted, steps) =
            (Wanted { count: SMALL, alternatives: usize::MAX }, search.trial.budget.limits.search);
        texts.extend(shortest_sentences(&mut search.trial, table.start, wanted, steps)?.0);
    }
    texts.order_by_key(|sample| sample.tokens);
    for sample in texts {
        let tokens = search.trial.parser(table.start)?.cut(&sample.text)?;
        if tokens.iter().any(|token| Some(token.symbol) == table.module.error_token) {
            continue;
        }
        let run = match table.parse(tokens, sample.text.len(), &search.trial.budget) {
            Ok(run) if !run.errors.is_empty() => run,
            Err(error) if error.is_interrupt() => return Err(error),
            _ => continue,
        };
        let Some(found) = search.trial.parse(table.start, &sample.text)?.and_then(|trees| loss(&run, &trees))
        else {
            continue;
        };
        let is_blamed = |fork: &Fork| {
            let has_winner = match found.taken {
                Move::Shift(_) => fork.shifts(),
                Move::Reduce(winner) => fork.rules().any(|rule| rule == winner),
            };
            has_winner && fork.token == found.token && fork.rules().any(|rule| rule == found.rule)
        };
        if let Some(group) = groups.iter().position(|group| group.forks.iter().any(is_blamed)) {
            lost[group].get_or_insert(sample.text);
        }
    }
    Ok(lost)
}
