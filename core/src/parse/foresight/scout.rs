//! Follows each action of a fork down the real stack and ahead through the text, twice as far each time, until only one
//! is alive. Ahead it goes by summaries. Downwards it remembers where the reductions on a terminal end, as Leo (1991) does
//! for right recursion, so no part of the stack is walked twice for one terminal.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::memo::{Memo, Question, Stop};
use super::summaries::{Exit, Goal, Lookout, Summaries, Top};
use super::upcoming::{Reading, ReadingId, Upcoming};
use crate::cfg::{RuleId, SymbolId};
use crate::forest::Forest;
use crate::parse::driver::Parse;
use crate::parse::stacks::{Stacks, VertexId};
use crate::scan::Token;
use crate::source::Result;
use crate::table::{Action, Choices};

/// So that scouting in vain stays linear too.
const STEPS_FOR_A_BYTE: usize = 256;
const MAX_WAYS_DOWN: usize = 16;
/// Beyond both of these it goes on only in a chain of forks, as among operators. Elsewhere the general parser is linear
/// too, and quicker.
const NEAR_BYTES: u32 = 1_000;
const NEAR_STEPS: usize = 20_000;
const RETURNS: usize = 8;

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

impl Scout {
    /// Whether it has been beyond the token that starts at a byte.
    pub fn has_passed(&self, start: u32) -> bool {
        self.upcoming.furthest > start
    }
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
    /// The only top of the parse, as a vertex and by its row.
    vertex: VertexId,
    top: Top,
}

/// A reading of the next token, and some of the actions on it.
struct Candidate {
    next: ReadingId,
    actions: SmallVec<[Action; 2]>,
}

impl Parse<'_, '_> {
    /// Of the actions of the only top on the lookahead, the only one that can succeed.
    pub fn scout_fork(&mut self, vertex: VertexId) -> Result<Option<Action>> {
        let (token, modes) = (self.lookahead, self.parser.lexer.scanner.modes().to_vec());
        self.search(vertex, |search| {
            let next = search.lookout.upcoming.settled(token, &modes);
            let alone = |action| Candidate { next, actions: smallvec![action] };
            let candidates = search.candidate(next)?.actions.into_iter().map(alone).collect();
            Ok(search.survivor(candidates)?.actions[0])
        })
    }

    /// Of the tokens that the lookahead may be, the only one with which the only top can succeed.
    pub fn scout_tokens(&mut self, vertex: VertexId) -> Result<Option<Token>> {
        let (lookahead, modes) = (self.lookahead, self.parser.lexer.scanner.modes().to_vec());
        let alternatives = self.alternatives.clone();
        self.search(vertex, |search| {
            let Lookout { upcoming, parser, text, limit, .. } = &mut search.lookout;
            let here = (lookahead.start, upcoming.number_of(&modes));
            let readings: Vec<ReadingId> = if lookahead.is_doubtful() {
                upcoming.after(here, *limit, parser, text)?.collect()
            } else {
                [lookahead]
                    .iter()
                    .chain(&alternatives)
                    .map(|&token| upcoming.settled(token, &modes))
                    .collect()
            };
            let candidates =
                readings.into_iter().map(|next| search.candidate(next)).collect::<Result<_>>()?;
            let survivor = search.survivor(candidates)?.next;
            match search.lookout.upcoming.reading(survivor) {
                Reading { terminal, after: Some((end, modes)), .. } if modes == here.1 => {
                    Ok(Token { symbol: terminal, start: lookahead.start, end })
                }
                _ => Err(Stop::Unknown),
            }
        })
    }

    fn search<T>(
        &mut self,
        vertex: VertexId,
        find: impl FnOnce(&mut Search<'_, '_>) -> Result<T, Stop>,
    ) -> Result<Option<T>> {
        let Self { parser, foresight, stacks, forest, text, lookahead, .. } = self;
        let (origin, limit) = (lookahead.start, foresight.limit);
        let Scout { upcoming, summaries, landings, allowed, steps } =
            &mut **foresight.scout.get_or_insert_default();
        if upcoming.furthest <= origin {
            upcoming.begin_at(origin);
            summaries.clear();
        }
        let steps_left = STEPS_FOR_A_BYTE.saturating_mul(text.len()) - *steps;
        let lookout = Lookout { parser, text, upcoming, allowed, horizon: origin, limit, steps_left };
        let rule = stacks.only_edge(vertex).and_then(|edge| forest.rule_of_branch(edge.node));
        let top = lookout.top(stacks.vertex(vertex).row, rule);
        let ground = Ground { stacks, forest };
        let mut search = Search { lookout, ground, summaries, landings, vertex, top };
        let found = find(&mut search);
        let spent = steps_left - search.lookout.steps_left;
        *steps += spent;
        foresight.steps += spent;
        foresight.furthest = foresight.furthest.max(upcoming.furthest).max(origin);
        if found.is_err() {
            foresight.wasted += spent;
        }
        match found {
            Err(Stop::Failed(error)) => Err(error),
            found => Ok(found.ok()),
        }
    }
}

impl Search<'_, '_> {
    /// With all the actions that priorities leave.
    fn candidate(&mut self, next: ReadingId) -> Result<Candidate> {
        let choices = self.lookout.choices(self.top, self.lookout.upcoming.reading(next).terminal)?;
        Ok(Candidate { next, actions: choices.actions().collect() })
    }

    /// The horizon must be at the start of the next token.
    fn survivor(&mut self, mut candidates: Vec<Candidate>) -> Result<Candidate, Stop> {
        let (origin, steps_left) = (self.lookout.horizon, self.lookout.steps_left);
        let ends =
            candidates.iter().filter_map(|candidate| self.lookout.upcoming.reading(candidate.next).after);
        self.lookout.horizon = ends.fold(origin, |furthest, (end, _)| furthest.max(end)) + 1;
        loop {
            let (mut fates, mut is_in_chain): (SmallVec<[Fate; 8]>, _) = (SmallVec::new(), false);
            while let Some(candidate) = candidates.get(fates.len()).filter(|_| candidates.len() > 1) {
                match self.fate(candidate) {
                    Ok(Fate::Dead) => drop(candidates.remove(fates.len())),
                    Ok(fate) => {
                        is_in_chain |= self.comes_back() || self.is_operator(candidate);
                        fates.push(fate);
                    }
                    Err(failure @ Stop::Failed(_)) => return Err(failure),
                    Err(_) => fates.push(Fate::Unknown),
                }
            }
            if candidates.len() < 2 {
                return candidates.pop().ok_or(Stop::Unknown);
            }
            let have_met = (1..fates.len()).any(|at| fates[..at].contains(&fates[at]));
            let has_seen_all = self.lookout.horizon as usize > self.lookout.text.len();
            let is_far = self.lookout.horizon - origin > NEAR_BYTES
                && steps_left - self.lookout.steps_left > NEAR_STEPS;
            if have_met || has_seen_all || (is_far && !is_in_chain) || fates.contains(&Fate::Unknown) {
                return Err(Stop::Unknown);
            }
            self.lookout.horizon += self.lookout.horizon - origin;
        }
    }

    fn fate(&mut self, &Candidate { next, ref actions }: &Candidate) -> Result<Fate, Stop> {
        let mut pending: Vec<(Stack, ReadingId)> = Vec::new();
        for &action in actions {
            match action {
                Action::Shift(row) => {
                    let stack = Stack { vertex: self.vertex, top: Top { row, rule: None } };
                    pending.extend(self.lookout.after(next)?.into_iter().flatten().map(|next| (stack, next)));
                }
                Action::Reduce(rule) => {
                    let length = self.lookout.parser.table.length(rule) as u32;
                    let reduced = self.ground.reduce(&mut self.lookout, self.vertex, length, rule)?;
                    pending.extend(reduced.into_iter().map(|stack| (stack, next)));
                }
                Action::Other => return Ok(Fate::Unknown),
            }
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

    /// Whether the way that was last found alive meets the fork again and again.
    fn comes_back(&self) -> bool {
        self.summaries.open().filter(|goal| goal.top.row == self.top.row).nth(RETURNS).is_some()
    }

    /// Whether a candidate reduces by a rule that has priorities.
    fn is_operator(&self, candidate: &Candidate) -> bool {
        let priorities = &self.ground.forest.syntax.priorities;
        candidate.actions.iter().any(|&action| {
            matches!(action, Action::Reduce(rule) if priorities.has_bans(rule) || priorities.may_ban(rule))
        })
    }

    /// After the summary of a goal on a vertex has turned out to be alive. The goals that were open lead from that one to the
    /// horizon: first those that replace the top on the vertex, and then one that lies on the last of these.
    fn last_on(&self, vertex: VertexId, first: Goal) -> Fate {
        let mut last = first;
        for goal in self.summaries.open().skip(1) {
            if goal.lies_on(last) {
                break;
            }
            last = goal;
        }
        Fate::Alive(Stack { vertex, top: last.top }, last.next)
    }

    fn landings(&mut self, stack: Stack, terminal: SymbolId) -> Result<SmallVec<[Stack; 4]>, Stop> {
        let Self { lookout, ground, summaries, landings, .. } = self;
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
