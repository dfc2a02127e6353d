//! A module's parse table as dense rows of cells, each filled when a parse first looks at it.
//! A hit is one load. A miss expands the state if need be, and asks the [`Resolver`].

use std::sync::{Arc, LazyLock};

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;
use smallvec::smallvec;

use super::actions::Actions;
use super::cells::{Action, Cell, Choices, Row};
use super::preferences::is_overruled;
use super::pruning::dead_operators;
use super::trimmed::Trimmed;
use super::{Graph, Kernel, Resolver, StateId};
use crate::cfg::{Catalog, Rule, RuleId, RuleKey, Side, SymbolId, Syntax};
use crate::source::{Error, Result};

const MAX_CELLS: usize = 1 << 28;

#[derive(Clone, Debug)]
pub struct Rows {
    resolver: Arc<Resolver>,
    /// The heads that a flat stack cannot reduce to. One that derives itself needs a shared node to close
    /// the cycle, and one with a restriction or a reject rule needs a look at the text.
    special: FixedBitSet,
    /// By rule: its length and its column, side by side for the parser's loop.
    rules: Vec<[u32; 2]>,
    has_preferences: bool,
    width: usize,
    cells: Vec<Cell>,
    choices: Vec<Choices>,
    states: Vec<(StateId, Option<Actions>)>,
    by_state: FxHashMap<StateId, Row>,
    /// By row: the rules that priorities do not let begin with the symbol that led there.
    dead: FxHashMap<Row, Vec<RuleKey>>,
    /// The first state, in a table for substrings.
    pub(super) anywhere: Option<StateId>,
    pub(super) trimmed: [Option<Box<Trimmed>>; 2],
}

/// Rows, with all that it takes to fill them.
pub struct Table<'a> {
    pub rows: &'a mut Rows,
    pub graph: &'a mut Graph,
    pub catalog: &'a Catalog,
}

impl Rows {
    pub fn new(resolver: Resolver) -> Self {
        let syntax = &resolver.syntax;
        let mut special = syntax.cyclic();
        special
            .extend(syntax.lexicon.guarded().filter(|&head| !syntax.is_terminal(head)).map(SymbolId::index));
        Self {
            special,
            has_preferences: syntax.has_preferences(),
            rules: (0..syntax.rules.len())
                .map(RuleId::new)
                .map(|rule| [syntax.body(rule).len() as u32, syntax.rule(rule).column.0])
                .collect(),
            width: syntax
                .rules
                .iter()
                .map(|rule| rule.column.index() + 1)
                .fold(syntax.symbols.len(), usize::max)
                .next_multiple_of(Row::ALIGNMENT),
            resolver: Arc::new(resolver),
            cells: Vec::new(),
            choices: vec![Choices::default()],
            states: Vec::new(),
            by_state: FxHashMap::default(),
            dead: FxHashMap::default(),
            anywhere: None,
            trimmed: [None, None],
        }
    }

    pub(super) fn row(&mut self, state: StateId) -> Result<Row> {
        if let Some(&row) = self.by_state.get(&state) {
            return Ok(row);
        }
        if self.cells.len() > MAX_CELLS {
            return Err(Error::new(format!("this parse needs more than {} states", self.states.len())));
        }
        let row = Row(self.cells.len() as u32);
        self.cells.resize(self.cells.len() + self.width, Cell::UNKNOWN);
        self.states.push((state, None));
        self.by_state.insert(state, row);
        Ok(row)
    }
}

impl Table<'_> {
    pub fn syntax(&self) -> &Arc<Syntax> {
        &self.rows.resolver.syntax
    }

    pub fn start(&self) -> SymbolId {
        self.rows.resolver.start
    }

    pub fn initial(&mut self) -> Result<Row> {
        if let Some(table) = &self.syntax().table {
            return self.rows.row(StateId(table.initial()));
        }
        let key = self.syntax().symbol(self.start()).key;
        let state = self.rows.anywhere.unwrap_or_else(|| self.graph.initial(key, self.catalog));
        self.rows.row(state)
    }

    /// The states of a ready table show no items.
    pub fn kernel(&self, row: Row) -> &Kernel {
        static NONE: LazyLock<Kernel> = LazyLock::new(Kernel::default);
        if self.syntax().table.is_some() {
            &NONE
        } else {
            self.graph.kernel(self.rows.states[row.0 as usize / self.rows.width].0)
        }
    }

    /// It may be unknown, until it has been filled.
    #[inline(always)]
    pub fn peek(&self, row: Row, symbol: SymbolId) -> Cell {
        self.rows.cells[row.0 as usize + symbol.index()]
    }

    #[inline(always)]
    fn cell(&mut self, row: Row, symbol: SymbolId) -> Result<Cell> {
        let mut cell = self.peek(row, symbol);
        if cell.is_unknown() {
            self.fill(row, symbol)?;
            cell = self.peek(row, symbol);
        }
        Ok(cell)
    }

    #[inline(always)]
    pub fn action(&mut self, row: Row, terminal: SymbolId) -> Result<Action> {
        self.cell(row, terminal).map(Cell::action)
    }

    #[inline(always)]
    pub fn length(&self, rule: RuleId) -> usize {
        self.rows.rules[rule.index()][0] as usize
    }

    #[inline(always)]
    pub fn goto(&mut self, row: Row, rule: RuleId) -> Result<Row> {
        self.cell(row, SymbolId(self.rows.rules[rule.index()][1])).map(Cell::row)
    }

    /// Whether priorities ban every tree that reduces by a rule onto a row. Most such rules never shift their
    /// operator, but where layout is in the rules, that can come first.
    pub fn is_dead(&mut self, row: Row, rule: RuleId) -> Result<bool> {
        let syntax = self.syntax();
        if !syntax.prunes_reductions || syntax.priorities.is_empty() || !syntax.is_open(rule, Side::Left) {
            return Ok(false);
        }
        let Rule { key, column, .. } = *syntax.rule(rule);
        let target = self.cell(row, column)?.row();
        let kernel = self.kernel(target).clone();
        let Rows { dead, resolver, .. } = &mut *self.rows;
        Ok(dead
            .entry(target)
            .or_insert_with(|| dead_operators(&resolver.syntax, &kernel, self.catalog))
            .contains(&key))
    }

    /// Where any symbol leads, if anywhere.
    pub fn over(&mut self, row: Row, symbol: SymbolId) -> Result<Option<Row>> {
        let state = self.rows.states[row.0 as usize / self.rows.width].0;
        self.graph.expand(state, self.catalog);
        let target = self.graph.goto(state, self.syntax().symbol(symbol).key);
        target.map(|target| self.rows.row(target)).transpose()
    }

    pub fn choices(&mut self, row: Row, terminal: SymbolId) -> Result<Choices> {
        let cell = self.cell(row, terminal)?;
        Ok(match cell.action() {
            Action::Shift(row) => Choices { shift: Some(row), ..Choices::default() },
            Action::Reduce(rule) => Choices { reductions: smallvec![rule], ..Choices::default() },
            Action::Other => self.rows.choices[cell.choices()].clone(),
        })
    }

    /// Those choices that priorities leave in a row that a reduction by `last` has led to.
    pub fn choices_after(&mut self, last: RuleId, row: Row, terminal: SymbolId) -> Result<Choices> {
        let mut choices = self.choices(row, terminal)?;
        let syntax = self.syntax();
        let is_banned = |rule: RuleId, dot: usize| {
            dot > 0 && syntax.priorities.bans_at(rule, (dot - 1, syntax.body(rule).len()), last)
        };
        choices.reductions.retain(|&mut rule| !is_banned(rule, syntax.body(rule).len()));
        let mut shifting = syntax.items(self.kernel(row), self.catalog);
        shifting.retain(|&(rule, dot)| {
            let corners = syntax.body(rule).get(dot).and_then(|&next| syntax.corners(next));
            corners.is_some_and(|corners| corners.contains(terminal.index()))
        });
        // A ready table shows no items.
        if !shifting.is_empty() && shifting.iter().all(|&(rule, dot)| is_banned(rule, dot)) {
            choices.shift = None;
        }
        Ok(choices)
    }

    #[inline]
    pub fn is_special(&self, head: SymbolId) -> bool {
        self.rows.special[head.index()]
    }

    /// Whether there is no action at all.
    #[inline]
    pub fn refuses(&mut self, row: Row, terminal: SymbolId) -> Result<bool> {
        Ok(self.cell(row, terminal)?.is_error())
    }

    /// Whether a terminal is taken here, if that can be told without reducing.
    #[inline]
    pub fn decides(&mut self, row: Row, terminal: SymbolId) -> Result<Option<bool>> {
        if self.refuses(row, terminal)? {
            return Ok(Some(false));
        }
        let choices = self.choices(row, terminal)?;
        Ok((choices.accepts || choices.shift.is_some()).then_some(true))
    }

    #[cold]
    pub fn fill(&mut self, row: Row, symbol: SymbolId) -> Result<()> {
        let number = row.0 as usize / self.rows.width;
        let state = self.rows.states[number].0;
        let cell = match self.syntax().table.clone() {
            Some(table) => self.read(&*table, state, symbol)?,
            None => self.compute(number, symbol)?,
        };
        self.rows.cells[row.0 as usize + symbol.index()] = cell;
        Ok(())
    }

    fn compute(&mut self, number: usize, symbol: SymbolId) -> Result<Cell> {
        let state = self.rows.states[number].0;
        self.graph.expand(state, self.catalog);
        if !self.syntax().is_terminal(symbol) {
            return Ok(Cell::of(Action::Shift(self.target(state, symbol)?)));
        }
        let choices = self.resolve(number, symbol)?;
        Ok(self.encode(choices))
    }

    fn target(&mut self, state: StateId, symbol: SymbolId) -> Result<Row> {
        let target = self.graph.goto(state, self.syntax().symbol(symbol).key);
        self.rows.row(target.expect("a parser only moves over a symbol that stands after a dot"))
    }

    fn resolve(&mut self, number: usize, terminal: SymbolId) -> Result<Choices> {
        let &mut (state, ref mut actions) = &mut self.rows.states[number];
        let actions =
            actions.get_or_insert_with(|| self.rows.resolver.actions(self.graph, state, self.catalog));
        let mut choices = Choices::default();
        // The state that holds every item can shift any token as it is.
        if !actions.forbidden.contains(terminal.index()) && self.rows.anywhere != Some(state) {
            choices.reductions.extend(actions.reductions_on(terminal.index()));
        }
        match actions.shifts.contains(terminal.index()) {
            true if terminal == SymbolId::END => choices.accepts = true,
            true => choices.shift = Some(self.target(state, terminal)?),
            false => {}
        }
        if self.rows.has_preferences {
            choices.reductions.retain(|&mut rule| !is_overruled(self.syntax(), rule, terminal));
        }
        Ok(choices)
    }

    /// Whether a flat stack can take an action. A rule that changes the grammar may have to be held back.
    pub fn is_plain(&self, action: Action) -> bool {
        let Action::Reduce(rule) = action else { return true };
        let rule = self.syntax().rule(rule);
        !self.is_special(rule.head) && !rule.is_transformative()
    }

    pub(super) fn encode(&mut self, choices: Choices) -> Cell {
        match (choices.accepts, choices.shift, &choices.reductions[..]) {
            (false, None, []) => Cell::ERROR,
            (false, Some(row), []) => Cell::of(Action::Shift(row)),
            (false, None, &[rule]) if self.is_plain(Action::Reduce(rule)) => Cell::of(Action::Reduce(rule)),
            _ => {
                self.rows.choices.push(choices);
                Cell::of_choices(self.rows.choices.len() - 1)
            }
        }
    }
}
