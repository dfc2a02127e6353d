//! The most general completions of a substring, the shortest first (Rekers 1992, 4.5).
//!
//! A search goes *out* from the tops of the stacks and finishes the rules that are open, until it has the
//! start symbol. Then it goes *in* along the left edge of the forest, for the symbols that reductions took
//! from before the text. No path has a symbol twice over the same stretch, which gives his first two rules.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::driver::Parse;
use super::stacks::VertexId;
use crate::cfg::{RuleId, SymbolId, SymbolKind, Syntax};
use crate::forest::Node;
use crate::source::Result;
use crate::support::Order;
use crate::table::Row;

/// The symbols before a text and after it.
pub type Completion = [Vec<SymbolId>; 2];

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Place {
    /// A symbol is finished on a vertex. The node is the one with the first token, once that is popped.
    Out(VertexId, SymbolId, Option<Node>),
    In(Node),
}

/// A step to a place, which adds the symbols of a rule that are outside `seen`.
#[derive(Clone)]
struct Move {
    to: Place,
    rule: RuleId,
    seen: Range<usize>,
}

struct Path {
    last: Move,
    earlier: Option<usize>,
}

impl Parse<'_, '_> {
    pub(super) fn completions(&mut self, most: usize) -> Result<Vec<Completion>> {
        let (syntax, start) = (self.forest.syntax.clone(), self.parser.table.start());
        if self.level() == 0 {
            return Ok(vec![[Vec::new(), vec![start]]]);
        }
        let (mut paths, mut queue) = (Vec::<Path>::new(), BinaryHeap::new());
        let mut known = FxHashMap::<Place, (usize, Vec<Move>)>::default();
        let mut found = Vec::new();
        let mut moves = Vec::new();
        for top in self.tops.clone() {
            for edge in self.stacks.edges(top) {
                self.finish(self.stacks.vertex(top).row, edge.below, Some(edge.node), &mut moves);
            }
        }
        let cost = |step: &Move| syntax.body(step.rule).len() - step.seen.len();
        for last in moves {
            queue.push(Reverse((cost(&last), paths.len())));
            paths.push(Path { last, earlier: None });
        }
        // Where the start symbol is a token, no rule is open.
        if syntax.is_terminal(start) {
            found.push(Completion::default());
        }
        while let Some(Reverse((length, at))) = queue.pop().filter(|_| found.len() < most) {
            self.parser.budget.check()?;
            let place = match paths[at].last.to {
                Place::Out(VertexId::BOTTOM, symbol, Some(first)) if symbol == start => Place::In(first),
                place => place,
            };
            if matches!(place, Place::In(node) if node.is_token()) {
                let completion = assemble(&syntax, &paths, at);
                if !found.contains(&completion) {
                    found.push(completion);
                }
                continue;
            }
            let (visits, moves) = match known.get_mut(&place) {
                Some(entry) => entry,
                None => known.entry(place).or_insert((0, self.moves(place)?)),
            };
            *visits += 1;
            for step in moves.iter().filter(|_| *visits <= most) {
                let earlier =
                    std::iter::successors(Some(at), |&at| paths[at].earlier).map(|at| paths[at].last.to);
                let mut near = earlier.take(syntax.symbols.len());
                if step.to != place && !near.any(|earlier| earlier == step.to) {
                    queue.push(Reverse((length + cost(step), paths.len())));
                    paths.push(Path { last: step.clone(), earlier: Some(at) });
                }
            }
        }
        Ok(found)
    }

    fn moves(&mut self, place: Place) -> Result<Vec<Move>> {
        let mut moves = Vec::new();
        match place {
            Place::Out(vertex, symbol, first) => {
                let row = self.parser.table.over(self.stacks.vertex(vertex).row, symbol)?;
                row.into_iter().for_each(|row| self.finish(row, vertex, first, &mut moves));
            }
            Place::In(node) => {
                let mut pending = vec![(node, 0)];
                while let Some((node, unseen)) = pending.pop() {
                    for (rule, parts) in self.forest.derivations(node) {
                        let seen = |unseen| unseen..self.forest.syntax.body(rule).len();
                        let is_rest = |part: Node| {
                            self.forest.choice_at(part).is_some_and(|choice| choice.symbol.is_none())
                        };
                        match *parts {
                            [Node::UNSEEN, rest] if is_rest(rest) => pending.push((rest, unseen + 1)),
                            [Node::UNSEEN, last] => {
                                moves.push(Move { to: Place::In(last), rule, seen: seen(unseen + 1) })
                            }
                            [first, ..] => {
                                moves.push(Move { to: Place::In(first), rule, seen: seen(unseen) })
                            }
                            [] => {}
                        }
                    }
                }
            }
        }
        // More items in front only make a list longer, as his first rule says of those behind.
        let syntax = &self.forest.syntax;
        moves.retain(|Move { rule, seen, .. }| {
            let is_list = syntax.symbol(syntax.rule(*rule).head).kind == SymbolKind::List;
            !(is_list && seen.start > 0 && seen.start + 1 == syntax.body(*rule).len())
        });
        Ok(moves)
    }

    /// Finishes the kernel items of a row whose last symbol lies on a vertex. Of those with one head and one
    /// beginning it takes the shortest, which is his third rule.
    fn finish(&self, row: Row, vertex: VertexId, first: Option<Node>, moves: &mut Vec<Move>) {
        let (syntax, table) = (&*self.forest.syntax, &self.parser.table);
        let mut items = syntax.items(table.kernel(row), table.catalog);
        let beginning = |&(rule, dot): &(RuleId, usize)| (syntax.rule(rule).head, &syntax.body(rule)[..dot]);
        items.order_by_key(|item| (beginning(item), syntax.body(item.0).len()));
        let shortest = items.chunk_by(|one, other| beginning(one) == beginning(other)).flat_map(|group| {
            group.iter().take_while(|(rule, _)| syntax.body(*rule).len() == syntax.body(group[0].0).len())
        });
        for &(rule, dot) in shortest {
            // Each with the number of symbols that are still to be popped.
            let mut ends: SmallVec<[_; 4]> =
                [(vertex, first.filter(|_| vertex == VertexId::BOTTOM), dot - 1)].into_iter().collect();
            let mut done = 0;
            while let Some(&(vertex, first, left)) = ends.get(done) {
                if left == 0 || vertex == VertexId::BOTTOM {
                    moves.push(Move {
                        to: Place::Out(vertex, syntax.rule(rule).head, first),
                        rule,
                        seen: left..dot,
                    });
                } else {
                    for edge in self.stacks.edges(vertex) {
                        let end =
                            (edge.below, (edge.below == VertexId::BOTTOM).then_some(edge.node), left - 1);
                        if !ends.contains(&end) {
                            ends.push(end);
                        }
                    }
                }
                done += 1;
            }
        }
    }
}

fn assemble(syntax: &Syntax, paths: &[Path], last: usize) -> Completion {
    let mut steps: Vec<&Move> =
        std::iter::successors(Some(last), |&at| paths[at].earlier).map(|at| &paths[at].last).collect();
    steps.reverse();
    let (out, inward) = steps.split_at(steps.partition_point(|step| matches!(step.to, Place::Out(..))));
    let before = out.iter().rev().chain(inward).flat_map(|step| &syntax.body(step.rule)[..step.seen.start]);
    let after = out.iter().flat_map(|step| &syntax.body(step.rule)[step.seen.end..]);
    [before.copied().collect(), after.copied().collect()]
}
