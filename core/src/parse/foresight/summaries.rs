//! What becomes of the top two entries of a stack from some token on: the reductions that take both away.
//!
//! That depends on nothing deeper, so one answer serves every stack with such a top. Where `+` and `*` are not ranked,
//! the shift at each `+` of `n + n + … + n` waits in vain for a `*`, and one walk to the end shows that for all of them.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::memo::{Memo, Question, Stop};
use super::upcoming::{ReadingId, Upcoming};
use crate::cfg::{RuleId, SymbolId};
use crate::parse::Parser;
use crate::source::Result;
use crate::table::{Choices, Row};

/// The top of a stack.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Top {
    pub row: Row,
    /// The rule that was reduced to get there, if priorities may ban it.
    pub rule: Option<RuleId>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Goal {
    pub below: Row,
    pub top: Top,
    pub next: ReadingId,
}

impl Goal {
    /// Of a goal that another needs: whether it is one entry higher on the stack. If not, it has replaced the top.
    /// Where the other has the same row twice, that cannot be told, and it counts as higher.
    pub fn lies_on(self, other: Self) -> bool {
        self.below == other.top.row
    }
}

impl Question for Goal {
    fn bucket(self) -> usize {
        self.next.index()
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Exit {
    /// A reduction before some token, which takes `depth` further entries.
    Reduce { rule: RuleId, depth: u32, next: ReadingId },
    /// A terminal at any place is shifted.
    Shift,
}

pub type Summaries = Memo<Goal, Exit>;

/// All that it takes to work out a summary.
pub struct Lookout<'a, 'b> {
    pub parser: &'b mut Parser<'a>,
    pub text: &'b [u8],
    pub upcoming: &'b mut Upcoming,
    pub allowed: &'b mut FxHashMap<(Top, SymbolId), Choices>,
    /// A stack that shifts a token which ends at or after this byte is alive for now.
    pub horizon: u32,
    pub limit: u32,
    pub steps_left: usize,
}

impl Lookout<'_, '_> {
    pub fn spend(&mut self) -> Result<(), Stop> {
        self.parser.budget.check()?;
        self.steps_left = self.steps_left.checked_sub(1).ok_or(Stop::Unknown)?;
        Ok(())
    }

    pub fn top(&self, row: Row, rule: Option<RuleId>) -> Top {
        Top { row, rule: rule.filter(|&rule| self.parser.table.syntax().priorities.may_ban(rule)) }
    }

    /// Whether a priority bans a node of the rule `child` at a place in the body of another.
    pub fn is_banned(&self, child: Option<RuleId>, parent: RuleId, place: u32) -> bool {
        let table = &self.parser.table;
        child.is_some_and(|child| {
            table.syntax().priorities.bans_at(parent, (place as usize, table.length(parent)), child)
        })
    }

    /// The top after a reduction onto a row.
    pub fn reduced(&mut self, below: Row, rule: RuleId) -> Result<Top> {
        let row = self.parser.table.goto(below, rule)?;
        Ok(self.top(row, Some(rule)))
    }

    pub fn choices(&mut self, top: Top, terminal: SymbolId) -> Result<Choices> {
        let Some(rule) = top.rule else { return self.parser.table.choices(top.row, terminal) };
        if let Some(known) = self.allowed.get(&(top, terminal)) {
            return Ok(known.clone());
        }
        let choices = self.parser.table.choices_after(rule, top.row, terminal)?;
        self.allowed.insert((top, terminal), choices.clone());
        Ok(choices)
    }

    /// The readings after a shift. It has none if it stands for a terminal at any place.
    pub fn after(
        &mut self,
        shifted: ReadingId,
    ) -> Result<Option<impl Iterator<Item = ReadingId> + use<>>, Stop> {
        let reading = self.upcoming.reading(shifted);
        match reading.after {
            None => Ok(None),
            Some(_) if reading.excludes_others => Err(Stop::Unknown),
            Some((end, _)) if end >= self.horizon => Err(Stop::Alive),
            Some(place) => self.upcoming.after(place, self.limit, self.parser, self.text).map(Some),
        }
    }

    pub fn summary<'m>(&mut self, summaries: &'m mut Summaries, goal: Goal) -> Result<&'m [Exit], Stop> {
        summaries.solve(goal, |summaries, goal, exits| self.summarise(summaries, goal, exits))
    }

    fn summarise(
        &mut self,
        summaries: &mut Summaries,
        goal: Goal,
        exits: &mut Vec<Exit>,
    ) -> Result<(), Stop> {
        self.spend()?;
        if summaries.size() > self.parser.budget.limits.forest {
            return Err(Stop::Unknown);
        }
        for exit in self.exits_of_top(summaries, goal)? {
            match exit {
                Exit::Reduce { rule, depth, .. } if self.is_banned(goal.top.rule, rule, depth) => {}
                Exit::Reduce { rule, depth: 0, next } => {
                    let top = self.reduced(goal.below, rule)?;
                    exits.extend(summaries.need(Goal { top, next, ..goal })?);
                }
                Exit::Reduce { rule, depth, next } => {
                    exits.push(Exit::Reduce { rule, depth: depth - 1, next })
                }
                Exit::Shift => exits.push(exit),
            }
        }
        Ok(())
    }

    /// The reductions that take the top away.
    fn exits_of_top(&mut self, summaries: &mut Summaries, goal: Goal) -> Result<SmallVec<[Exit; 8]>, Stop> {
        let (Goal { top, next, .. }, mut exits) = (goal, SmallVec::new());
        let reading = self.upcoming.reading(next);
        let choices = self.choices(top, reading.terminal)?;
        if choices.accepts && reading.after.is_some() {
            return Err(Stop::Alive);
        }
        if choices.accepts {
            exits.push(Exit::Shift);
        }
        if let Some(row) = choices.shift {
            match self.after(next)? {
                None => exits.push(Exit::Shift),
                Some(readings) => {
                    for next in readings {
                        let above = Goal { below: top.row, top: Top { row, rule: None }, next };
                        exits.extend_from_slice(summaries.need(above)?);
                    }
                }
            }
        }
        for rule in choices.reductions {
            match self.parser.table.length(rule) as u32 {
                0 => {
                    let above = Goal { below: top.row, top: self.reduced(top.row, rule)?, next };
                    exits.extend_from_slice(summaries.need(above)?);
                }
                length => exits.push(Exit::Reduce { rule, depth: length - 1, next }),
            }
        }
        Ok(exits)
    }
}
