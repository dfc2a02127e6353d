//! Follows each action of a fork down the real stack and ahead through the text, twice as far each time, until only one
//! is alive. Ahead it goes by summaries. Downwards it remembers where the reductions on a terminal end, as Leo (1991) does
//! for right recursion, so no part of the stack is walked twice for one terminal.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::memo::{Memo, Question, Stop};
use super::summaries::{Exit, Goal, Lookout, Summaries, Top};
use super::upcoming::{ReadingId, Upcoming};
use crate::cfg::{RuleId, SymbolId};
use crate::forest::Forest;
use crate::parse::driver::Parse;
use crate::parse::stacks::{Stacks, VertexId};
use crate::source::Result;
use crate::table::{Action, Choices};

/// So that scouting in vain stays linear too.
const STEPS_FOR_A_BYTE: usize = 256;
const MAX_WAYS_DOWN: usize = 16;

/// A top on a vertex of the real stack.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Stack {
    vertex: VertexId,
    top: Top,
}

impl Question for (Stack, SymbolId) {
    fn bucket(self) -> usize {
        self.0.vertex.index()
    }
}

/// For a stack and a terminal: the stacks that its reductions lead to, and on whose vertex it is then shifted.
type Landings = Memo<(Stack, SymbolId), Stack>;

#[derive(Default)]
pub struct Scout {
    upcoming: Upcoming,
    summaries: Summaries,
    landings: Landings,
    /// The choices that priorities leave.
    allowed: FxHashMap<(Top, SymbolId), Choices>,
    steps: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Fate {
    Dead,
    /// With the last stack on a real vertex that it went through. Two actions that have the same one have met.
    Alive(Stack, ReadingId),
    Unknown,
}

/// The real stack.
#[derive(Clone, Copy)]
struct Ground<'a> {
    stacks: &'a Stacks,
    forest: &'a Forest,
}

struct Search<'a, 'b> {
    lookout: Lookout<'a, 'b>,
    ground: Ground<'b>,
    summaries: &'b mut Summaries,
    landings: &'b mut Landings,
}

impl Parse<'_, '_> {
    /// Of the actions of the only top on the lookahead, the only one that can succeed.
    pub fn scout(&mut self, vertex: VertexId) -> Result<Option<Action>> {
        let Self { parser, foresight, stacks, forest, text, lookahead, .. } = self;
        if lookahead.start >= foresight.limit {
            return Ok(None);
        }
        let Scout { upcoming, summaries, landings, allowed, steps } =
            &mut **foresight.scout.get_or_insert_default();
        if upcoming.furthest <= lookahead.start {
            upcoming.begin_at(lookahead.start);
            summaries.clear();
        }
        let next = upcoming.settled(*lookahead, parser.lexer.scanner.modes());
        let steps_left =
            (STEPS_FOR_A_BYTE * text.len()).min(parser.budget.limits.forest).saturating_sub(*steps);
        let (horizon, limit) = (lookahead.end + 1, foresight.limit);
        let lookout = Lookout { parser, text, upcoming, allowed, horizon, limit, steps_left };
        let rule = stacks.only_edge(vertex).and_then(|edge| forest.rule_of_branch(edge.node));
        let top = lookout.top(stacks.vertex(vertex).row, rule);
        let mut search = Search { lookout, ground: Ground { stacks, forest }, summaries, landings };
        let survivor = search.survivor(Stack { vertex, top }, next, lookahead.start)?;
        let spent = steps_left - search.lookout.steps_left;
        *steps += spent;
        foresight.steps += spent;
        foresight.furthest = foresight.furthest.max(upcoming.furthest);
        Ok(survivor)
    }
}

impl Search<'_, '_> {
    /// At the `fork`, the top is that of the vertex itself. Its lookahead is `next`, which starts at `origin`.
    fn survivor(&mut self, fork: Stack, next: ReadingId, origin: u32) -> Result<Option<Action>> {
        let choices = self.lookout.choices(fork.top, self.lookout.upcoming.reading(next).terminal)?;
        let mut candidates: SmallVec<[Action; 8]> = choices.actions().collect();
        loop {
            let mut fates: SmallVec<[Fate; 8]> = SmallVec::new();
            while let Some(&action) = candidates.get(fates.len()).filter(|_| candidates.len() > 1) {
                match self.fate(fork.vertex, action, next) {
                    Ok(Fate::Dead) => drop(candidates.remove(fates.len())),
                    Ok(fate) => fates.push(fate),
                    Err(Stop::Failed(error)) => return Err(error),
                    Err(_) => fates.push(Fate::Unknown),
                }
            }
            if candidates.len() < 2 {
                return Ok(candidates.pop());
            }
            let have_met = (1..fates.len()).any(|at| fates[..at].contains(&fates[at]));
            let has_seen_all = self.lookout.horizon as usize > self.lookout.text.len();
            if have_met || has_seen_all || fates.contains(&Fate::Unknown) {
                return Ok(None);
            }
            self.lookout.horizon += self.lookout.horizon - origin;
        }
    }

    fn fate(&mut self, vertex: VertexId, action: Action, next: ReadingId) -> Result<Fate, Stop> {
        let mut pending: Vec<(Stack, ReadingId)> = Vec::new();
        match action {
            Action::Shift(row) => {
                let stack = Stack { vertex, top: Top { row, rule: None } };
                pending.extend(self.lookout.after(next)?.into_iter().flatten().map(|next| (stack, next)));
            }
            Action::Reduce(rule) => {
                let length = self.lookout.parser.table.length(rule) as u32;
                let reduced = self.ground.reduce(&mut self.lookout, vertex, length, rule)?;
                pending.extend(reduced.into_iter().map(|stack| (stack, next)));
            }
            Action::Other => return Ok(Fate::Unknown),
        }
        let mut seen = FxHashSet::default();
        while let Some((stack, next)) = pending.pop() {
            self.lookout.spend()?;
            for stack in self.landings(stack, self.lookout.upcoming.reading(next).terminal)? {
                let goal = Goal { below: self.ground.stacks.vertex(stack.vertex).row, top: stack.top, next };
                let exits = match self.lookout.summary(self.summaries, goal) {
                    Err(Stop::Alive) => return Ok(self.last_on(stack.vertex, goal)),
                    exits => exits?,
                };
                for &exit in exits {
                    // Otherwise the landings have followed it.
                    if let Exit::Reduce { rule, depth, next: later } = exit
                        && (later != next || self.ground.is_endless(stack.vertex))
                    {
                        let reduced = self.ground.reduce(&mut self.lookout, stack.vertex, depth + 1, rule)?;
                        pending.extend(
                            reduced.into_iter().map(|stack| (stack, later)).filter(|&new| seen.insert(new)),
                        );
                    }
                }
            }
        }
        Ok(Fate::Dead)
    }

    /// After the summary of a goal on a vertex has turned out to be alive.
    fn last_on(&self, vertex: VertexId, first: Goal) -> Fate {
        let mut last = first;
        for goal in self.summaries.open().skip(1) {
            if goal.below == last.top.row {
                break;
            }
            last = goal;
        }
        Fate::Alive(Stack { vertex, top: last.top }, last.next)
    }

    fn landings(&mut self, stack: Stack, terminal: SymbolId) -> Result<SmallVec<[Stack; 4]>, Stop> {
        let Self { lookout, ground, summaries, landings } = self;
        let next = lookout.upcoming.unplaced(terminal);
        let found = landings.solve((stack, terminal), |landings, (stack, _), found| {
            if ground.is_endless(stack.vertex) {
                found.push(stack);
                return Ok(());
            }
            let goal = Goal { below: ground.stacks.vertex(stack.vertex).row, top: stack.top, next };
            for &exit in lookout.summary(summaries, goal)? {
                let Exit::Reduce { rule, depth, .. } = exit else {
                    found.push(stack);
                    continue;
                };
                for lower in ground.reduce(lookout, stack.vertex, depth + 1, rule)? {
                    found.extend(landings.need((lower, terminal))?);
                }
            }
            Ok(())
        });
        found.map(SmallVec::from_slice)
    }
}

impl Ground<'_> {
    /// Whether a vertex is the bottom of a substring's stack, on which reductions can go round for ever.
    fn is_endless(self, vertex: VertexId) -> bool {
        vertex == VertexId::BOTTOM && self.stacks.edges(vertex).next().is_some()
    }

    /// The stacks after a reduction whose first `length` children are the nodes below a vertex.
    fn reduce(
        self,
        lookout: &mut Lookout<'_, '_>,
        from: VertexId,
        length: u32,
        rule: RuleId,
    ) -> Result<SmallVec<[Stack; 4]>, Stop> {
        let mut vertices: SmallVec<[VertexId; 4]> = smallvec![from];
        for place in (0..length).rev() {
            let mut lower = SmallVec::new();
            for edge in vertices.iter().flat_map(|&vertex| self.stacks.edges(vertex)) {
                lookout.spend()?;
                if lower.len() == MAX_WAYS_DOWN {
                    return Err(Stop::Unknown);
                }
                let is_banned = lookout.is_banned(self.forest.rule_of_branch(edge.node), rule, place);
                if !is_banned && !lower.contains(&edge.below) {
                    lower.push(edge.below);
                }
            }
            vertices = lower;
        }
        let stack =
            |vertex| Ok(Stack { vertex, top: lookout.reduced(self.stacks.vertex(vertex).row, rule)? });
        vertices.into_iter().map(stack).collect()
    }
}
