//! What a parser finds in its table: rows, actions, and the cells that hold them in 32 bits.

use smallvec::SmallVec;

use crate::cfg::RuleId;

/// A state, as the offset of its first cell. That is a multiple of [`Row::ALIGNMENT`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Row(pub(super) u32);

impl Row {
    pub(super) const ALIGNMENT: usize = TAG as usize + 1;
}

/// What a parser with a single stack does next.
#[derive(Clone, Copy, Debug)]
pub enum Action {
    Shift(Row),
    Reduce(RuleId),
    /// Several actions, or none, or acceptance: the [`Choices`] tell.
    Other,
}

#[derive(Clone, Debug, Default)]
pub struct Choices {
    pub accepts: bool,
    pub shift: Option<Row>,
    pub reductions: SmallVec<[RuleId; 4]>,
}

impl Choices {
    /// The shift, and then the reductions.
    #[inline]
    pub fn actions(&self) -> impl Iterator<Item = Action> {
        self.shift.map(Action::Shift).into_iter().chain(self.reductions.iter().copied().map(Action::Reduce))
    }
}

/// Its two low bits say what the rest is: a row, a rule, or the number of some choices.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cell(u32);

const TAG: u32 = 3;
const SHIFT: u32 = 0;
const REDUCE: u32 = 1;
const CHOICES: u32 = 2;

impl Cell {
    /// The first choices are none at all.
    pub(super) const ERROR: Self = Self(CHOICES);
    pub(super) const UNKNOWN: Self = Self(u32::MAX);

    #[inline(always)]
    pub fn of(action: Action) -> Self {
        match action {
            Action::Shift(row) => Self(row.0 | SHIFT),
            Action::Reduce(rule) => Self(rule.0 << 2 | REDUCE),
            Action::Other => Self::UNKNOWN,
        }
    }

    pub(super) fn of_choices(number: usize) -> Self {
        Self((number as u32) << 2 | CHOICES)
    }

    #[inline(always)]
    pub fn action(self) -> Action {
        match self.0 & TAG {
            SHIFT => Action::Shift(Row(self.0)),
            REDUCE => Action::Reduce(RuleId(self.0 >> 2)),
            _ => Action::Other,
        }
    }

    /// Of a cell for a nonterminal.
    #[inline(always)]
    pub(super) fn row(self) -> Row {
        Row(self.0)
    }

    /// Of a known cell whose action is [`Action::Other`].
    pub(super) fn choices(self) -> usize {
        self.0 as usize >> 2
    }

    #[inline(always)]
    pub fn is_unknown(self) -> bool {
        self == Self::UNKNOWN
    }

    #[inline(always)]
    pub fn is_error(self) -> bool {
        self == Self::ERROR
    }
}
