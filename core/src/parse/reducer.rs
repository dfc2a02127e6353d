//! All the reductions at one position of the text, on all stacks.
//!
//! A reduction walks down one edge at a time, and walks that reach one vertex with one item merge, so
//! the work is cubic for rules of any length. Empty rules can give a vertex of this position a new
//! edge after a walk has passed it; such walks wait at the vertex and go on over each new edge.

use std::hash::Hash;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::driver::Parse;
use super::growing::Growing;
use super::lexer::Means;
use super::stacks::{Edge, VertexId};
use super::transform::Held;
use crate::cfg::{Bans, Rule, RuleId, Side, SymbolId};
use crate::forest::{Forest, Node, Pack};
use crate::source::{Result, Span};
use crate::table::Row;

/// A reduction on its way: the rule's symbols from `dot` on are matched by `rest`.
#[derive(Clone, Copy)]
struct Walk {
    rule: RuleId,
    dot: u32,
    rest: Node,
}

/// A walk about to go over an edge, from a vertex at level `pivot`.
#[derive(Clone, Copy)]
struct Step {
    walk: Walk,
    edge: Edge,
    pivot: u32,
}

/// A symbol (with a dot of zero), or the rest of a rule.
type Goal = (u32, u32);

/// That of a rule from a dot on. As a whole, the rule counts as `symbol`.
#[inline]
fn goal(rule: RuleId, dot: u32, symbol: SymbolId) -> Goal {
    if dot == 0 { (symbol.0, 0) } else { (rule.0, dot) }
}

/// What is known about the current position. It is kept between positions only for its memory.
#[derive(Default)]
pub struct Reducer {
    /// The vertices with a shift, where that leads, and over which terminal.
    pub shifts: Vec<(VertexId, Row, SymbolId)>,
    pub accepted: Option<Node>,
    /// The longest nonterminal that the lexicon has ruled out.
    pub forbidden: Option<(SymbolId, Span)>,
    by_row: FxHashMap<Row, VertexId>,
    /// By goal and first level.
    nodes: FxHashMap<(Goal, u32), usize>,
    growing: Growing,
    /// The growing choice, if any, with which a walk has reached a vertex.
    reached: FxHashMap<(Goal, VertexId), usize>,
    /// The first vertex that a reduction made, and from it on the walks that wait at each.
    first_made: usize,
    waiting: Vec<SmallVec<[Walk; 2]>>,
    steps: Vec<Step>,
    /// Steps over an operand whose every derivation so far is banned by a priority.
    blocked: Vec<Step>,
}

impl Reducer {
    fn reset(&mut self, first_made: usize) {
        // Clearing takes time in proportion to capacity, so one crowded position must not leave it high.
        fn clear<K: Hash + Eq, V>(map: &mut FxHashMap<K, V>) {
            let used = map.len();
            map.clear();
            map.shrink_to(4 * used + 16);
        }
        clear(&mut self.by_row);
        clear(&mut self.nodes);
        clear(&mut self.reached);
        self.shifts.clear();
        self.waiting.clear();
        self.blocked.clear();
        (self.accepted, self.forbidden, self.first_made) = (None, None, first_made);
    }
}

impl Parse<'_, '_> {
    /// Makes every reduction that one of the `lookaheads` allows. The vertices that they make join `tops`.
    pub(super) fn reduce(&mut self, lookaheads: &[SymbolId]) -> Result<()> {
        self.reducer.reset(self.stacks.size().0);
        let mut done = 0;
        loop {
            if let Some(step) = self.reducer.steps.pop() {
                self.step(step)?;
            } else if let Some(&top) = self.tops.get(done) {
                self.check_size()?;
                self.act(top, lookaheads)?;
                done += 1;
            } else {
                let Reducer { steps, blocked, growing, .. } = &mut self.reducer;
                steps.extend(blocked.extract_if(.., |step| !is_banned(&self.forest, growing, step)));
                if steps.is_empty() {
                    growing.settle(&mut self.forest);
                    return Ok(());
                }
            }
        }
    }

    /// Makes a reduction that was held back, and no other.
    pub(super) fn release(&mut self, Held { rule, below, pivot, parts }: Held) -> Result<()> {
        self.reducer.reset(self.stacks.size().0);
        self.derive(rule, 0, below, pivot, parts)?;
        self.reducer.growing.settle(&mut self.forest);
        Ok(())
    }

    fn check_size(&self) -> Result<()> {
        self.parser.budget.check_forest(self.forest.size() + self.reducer.growing.size + self.stacks.size().1)
    }

    fn act(&mut self, top: VertexId, lookaheads: &[SymbolId]) -> Result<()> {
        let mut reductions: SmallVec<[RuleId; 4]> = SmallVec::new();
        for &lookahead in lookaheads {
            let mut choices = self.parser.table.choices(self.stacks.vertex(top).row, lookahead)?;
            self.reducer.shifts.extend(choices.shift.map(|row| (top, row, lookahead)));
            if choices.accepts {
                self.reducer.accepted = self.stacks.edges(top).next().map(|edge| edge.node);
            }
            choices.reductions.retain(|rule| !reductions.contains(rule));
            reductions.extend(choices.reductions);
        }
        for rule in reductions {
            match self.forest.syntax.body(rule).len() as u32 {
                0 => self.derive(rule, 0, top, self.level(), [Node::NONE; 2])?,
                dot => self.visit(top, Walk { rule, dot, rest: Node::NONE }),
            }
        }
        Ok(())
    }

    fn visit(&mut self, vertex: VertexId, walk: Walk) {
        let pivot = self.stacks.vertex(vertex).level;
        let (Walk { rule, dot, rest }, syntax) = (walk, &*self.forest.syntax);
        let (goal, length) = (goal(rule, dot - 1, syntax.rule(rule).column), syntax.body(rule).len());
        let needs_no_check =
            (dot == 1 || rest != Node::NONE) && syntax.priorities.is_empty() && self.held.is_none();
        let Reducer { reached, growing, steps, .. } = &mut self.reducer;
        for edge in self.stacks.edges(vertex) {
            // In an ambiguous text most steps only find one more way to where others have been.
            if needs_no_check && let Some(&choice) = reached.get(&(goal, edge.below)) {
                if dot == 1 {
                    self.reductions.general.add(length);
                }
                if self.builds_forest {
                    growing.add(choice, Pack { rule, pivot, parts: [edge.node, rest] });
                }
            } else {
                steps.push(Step { walk, edge, pivot });
            }
        }
        if let Some(made) = vertex.index().checked_sub(self.reducer.first_made) {
            self.reducer.waiting[made].push(walk);
        }
    }

    fn step(&mut self, step: Step) -> Result<()> {
        let Step { walk: Walk { rule, dot, rest }, edge, pivot } = step;
        if is_banned(&self.forest, &self.reducer.growing, &step) {
            // An operand that ends here may still get a derivation that is allowed.
            if pivot == self.level() {
                self.reducer.blocked.push(step);
            }
        } else if dot == 1 || rest != Node::NONE {
            self.derive(rule, dot - 1, edge.below, pivot, [edge.node, rest])?;
        } else if self.reducer.reached.insert(((rule.0, dot - 1), edge.below), usize::MAX).is_none() {
            // The last symbol is the rest of the rule by itself.
            self.visit(edge.below, Walk { rule, dot: dot - 1, rest: edge.node });
        }
        Ok(())
    }

    /// Records that `parts` match a rule from `dot` on, starting at `vertex`, and goes on from there.
    fn derive(
        &mut self,
        rule: RuleId,
        dot: u32,
        vertex: VertexId,
        pivot: u32,
        parts: [Node; 2],
    ) -> Result<()> {
        if dot == 0 && self.parser.table.is_dead(self.stacks.vertex(vertex).row, rule)? {
            return Ok(());
        }
        // Of a rule that began before a substring, the change is not known.
        if let Some(held) = &mut self.held
            && dot == 0
            && self.forest.syntax.rule(rule).is_transformative()
            && parts[0] != Node::UNSEEN
        {
            held.push(Held { rule, below: vertex, pivot, parts });
            return Ok(());
        }
        let &Rule { head, column, .. } = self.forest.syntax.rule(rule);
        let [goal, step] = [head, column].map(|symbol| goal(rule, dot, symbol));
        let Reducer { reached, nodes, growing, .. } = &mut self.reducer;
        if dot == 0 {
            self.reductions.general.add(self.forest.syntax.body(rule).len());
        }
        if let Some(&choice) = reached.get(&(step, vertex)) {
            if self.builds_forest {
                growing.add(choice, Pack { rule, pivot, parts });
            }
            return Ok(());
        }
        let tokens = self.stacks.vertex(vertex).level..self.forest.tokens.len() as u32;
        // Of a symbol that may have begun before a substring, the text is not known.
        if dot == 0
            && self.parser.table.is_special(head)
            && !(vertex == VertexId::BOTTOM && self.parser.table.begins_anywhere())
        {
            let means = Means { catalog: self.parser.table.catalog, budget: self.parser.budget };
            let span = self.forest.span(tokens.clone());
            if self.parser.lexer.forbids(
                head,
                self.text,
                span.start.max(self.origin)..span.end.max(self.origin),
                means,
            )? {
                self.reducer.forbidden = self
                    .reducer
                    .forbidden
                    .take()
                    .filter(|(_, longer)| longer.len() > span.len())
                    .or(Some((head, span)));
                return Ok(());
            }
        }
        let (mut choice, mut node) = (usize::MAX, Node::ANY);
        if self.builds_forest {
            choice = *nodes
                .entry((goal, tokens.start))
                .or_insert_with(|| growing.begin(self.forest.choice((dot == 0).then_some(head), tokens)));
            node = growing.add(choice, Pack { rule, pivot, parts });
        }
        reached.insert((step, vertex), choice);
        if dot == 0 {
            return self.push(vertex, rule, node);
        }
        self.visit(vertex, Walk { rule, dot, rest: node });
        Ok(())
    }

    fn push(&mut self, below: VertexId, rule: RuleId, node: Node) -> Result<()> {
        let (row, level) = (self.parser.table.goto(self.stacks.vertex(below).row, rule)?, self.level());
        let Reducer { by_row, waiting, steps, first_made, .. } = &mut self.reducer;
        let above = *by_row.entry(row).or_insert_with(|| {
            waiting.push(SmallVec::new());
            *self.tops.push_mut(self.stacks.add_vertex(row, level))
        });
        let edge = self.stacks.add_edge(above, below, node);
        steps.extend(waiting[above.index() - *first_made].iter().map(|&walk| Step {
            walk,
            edge,
            pivot: level,
        }));
        self.check_size()
    }

    /// Shifts a token on all the stacks that the last reductions found able to.
    pub(super) fn shift(&mut self, token: Node) {
        let level = self.level();
        let Reducer { by_row, shifts, .. } = &mut self.reducer;
        by_row.clear();
        self.tops.clear();
        for &(below, row, _) in shifts.iter() {
            let above =
                *by_row.entry(row).or_insert_with(|| *self.tops.push_mut(self.stacks.add_vertex(row, level)));
            self.stacks.add_edge(above, below, token);
        }
    }
}

/// Whether the step takes an operand that has no derivation but those that the rule bans there.
#[inline]
fn is_banned(forest: &Forest, growing: &Growing, step: &Step) -> bool {
    let (priorities, Walk { rule, dot, rest }) = (&forest.syntax.priorities, step.walk);
    let bans_all = |bans: Option<&Bans>| {
        let rules =
            || forest.derivations(step.edge.node).map(|(rule, _)| rule).chain(growing.rules(step.edge.node));
        bans.is_some_and(|bans| !step.edge.node.is_token() && rules().all(|rule| bans.top[rule.index()]))
    };
    (dot == 1 && bans_all(priorities.bans(rule, Side::Left)))
        || (rest == Node::NONE && bans_all(priorities.bans(rule, Side::Right)))
        || bans_all(priorities.argument(rule, dot as usize - 1))
}
