//! Which rules a change must conserve, so that the next token is shifted after as many reductions as without it,
//! and every parse halts ("Transformative LR(1) Languages", 2.4.2 and 4).
//!
//! Take any tree of the stack and the next token. A rule above that token is needed up to the symbol that leads
//! to it. A rule that ends between the top of the stack and that token is needed whole.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::cfg::{RuleId, SymbolId, Syntax};
use crate::source::Result;
use crate::table::{Row, Table};

pub const WHOLE: usize = usize::MAX;

/// A symbol that is finished on the state at a depth of the stack.
type Finished = (usize, SymbolId);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Task {
    /// It ends before the next token.
    Before(Finished),
    /// It has the next token in it.
    Around(Finished),
    Empty(SymbolId),
    /// It begins with the next token.
    Leading(SymbolId),
}

struct Search<'a, 'b> {
    table: &'a mut Table<'b>,
    syntax: Arc<Syntax>,
    stack: Vec<Row>,
    next: Option<SymbolId>,
    /// What can be finished before the next token, and have that token after it.
    followed: FxHashSet<Finished>,
    seen: FxHashSet<Task>,
    pending: Vec<Task>,
    needed: FxHashMap<RuleId, usize>,
}

/// For each rule in use, how many symbols of its body are needed. If the `next` token cannot come, only what has been
/// read counts.
pub fn conserved(
    table: &mut Table<'_>,
    symbols: &[SymbolId],
    next: Option<SymbolId>,
) -> Result<FxHashMap<RuleId, usize>> {
    let Some((&last, below)) = symbols.split_last() else { return Ok(FxHashMap::default()) };
    let mut stack = vec![table.initial()?];
    for &symbol in below {
        let Some(row) = table.over(stack[stack.len() - 1], symbol)? else { return Ok(FxHashMap::default()) };
        stack.push(row);
    }
    let mut search = Search {
        syntax: table.syntax().clone(),
        table,
        stack,
        next,
        followed: FxHashSet::default(),
        seen: FxHashSet::default(),
        pending: Vec::new(),
        needed: FxHashMap::default(),
    };
    let top = (below.len(), last);
    search.find_followed(top)?;
    search.push(if search.followed.contains(&top) { Task::Before(top) } else { Task::Around(top) });
    search.run()?;
    Ok(search.needed)
}

impl Search<'_, '_> {
    /// The items that a finished symbol moves on, each with what is finished when its rule is.
    fn items(&mut self, (depth, symbol): Finished) -> Result<Vec<(RuleId, usize, Finished)>> {
        let Some(row) = self.table.over(self.stack[depth], symbol)? else { return Ok(Vec::new()) };
        let items = self.syntax.items(self.table.kernel(row), self.table.catalog);
        Ok(items
            .into_iter()
            .map(|(rule, dot)| (rule, dot, (depth + 1 - dot, self.syntax.rule(rule).head)))
            .collect())
    }

    /// Goes up from the top through the rules that can end, and back down from where the next token is taken.
    fn find_followed(&mut self, top: Finished) -> Result<()> {
        let Some(next) = self.next else { return Ok(()) };
        let mut below: FxHashMap<Finished, Vec<Finished>> = FxHashMap::from_iter([(top, Vec::new())]);
        let (mut upward, mut downward) = (vec![top], Vec::new());
        while let Some(finished) = upward.pop() {
            if next == SymbolId::END && finished == (0, self.table.start()) {
                downward.push(finished);
            }
            for (rule, dot, above) in self.items(finished)? {
                let (first, can_end) = self.syntax.first_of(&self.syntax.body(rule)[dot..]);
                if first.contains(next.index()) {
                    downward.push(finished);
                }
                if can_end {
                    if !below.contains_key(&above) {
                        upward.push(above);
                    }
                    below.entry(above).or_default().push(finished);
                }
            }
        }
        while let Some(finished) = downward.pop() {
            if self.followed.insert(finished) {
                downward.extend(&below[&finished]);
            }
        }
        Ok(())
    }

    fn run(&mut self) -> Result<()> {
        let syntax = self.syntax.clone();
        while let Some(task) = self.pending.pop() {
            match task {
                Task::Before(finished) => {
                    for (rule, dot, above) in self.items(finished)? {
                        if self.lead(rule, dot) {
                            self.push(Task::Around(above));
                        }
                        if self.followed.contains(&above) && self.empty(rule, dot) {
                            self.push(Task::Before(above));
                        }
                    }
                }
                Task::Around(finished) => {
                    for (rule, dot, above) in self.items(finished)? {
                        self.need(rule, dot);
                        self.push(Task::Around(above));
                    }
                }
                Task::Empty(symbol) => {
                    for &rule in syntax.rules_of(symbol) {
                        self.empty(rule, 0);
                    }
                }
                Task::Leading(symbol) => {
                    for &rule in syntax.rules_of(symbol) {
                        self.lead(rule, 0);
                    }
                }
            }
        }
        Ok(())
    }

    fn push(&mut self, task: Task) {
        if self.seen.insert(task) {
            self.pending.push(task);
        }
    }

    fn need(&mut self, rule: RuleId, length: usize) {
        let known = self.needed.entry(rule).or_default();
        *known = length.max(*known);
    }

    /// Says whether the rest of a rule can be empty, and if so needs all of it.
    fn empty(&mut self, rule: RuleId, dot: usize) -> bool {
        let syntax = self.syntax.clone();
        let rest = &syntax.body(rule)[dot..];
        if !rest.iter().all(|symbol| syntax.nullable().contains(symbol.index())) {
            return false;
        }
        self.need(rule, WHOLE);
        for &symbol in rest {
            self.push(Task::Empty(symbol));
        }
        true
    }

    /// Says whether the rest of a rule can begin with the next token, and needs it as far as that can be.
    fn lead(&mut self, rule: RuleId, dot: usize) -> bool {
        let (syntax, mut can) = (self.syntax.clone(), false);
        let rest = &syntax.body(rule)[dot..];
        for (at, &symbol) in rest.iter().enumerate() {
            if syntax.first(symbol).zip(self.next).is_some_and(|(first, next)| first.contains(next.index())) {
                can = true;
                self.need(rule, dot + at + 1);
                self.push(Task::Leading(symbol));
                for &before in &rest[..at] {
                    self.push(Task::Empty(before));
                }
            }
            if !syntax.nullable().contains(symbol.index()) {
                break;
            }
        }
        can
    }
}
