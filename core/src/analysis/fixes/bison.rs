//! The fixes of a module in Bison's notation, all of which Bison takes: precedences, inlining, another kind of table, and `%expect`.

use std::sync::Arc;

use super::precedences::Rivalry;
use super::{Cause, Fix, FixSearch, Problem};
use crate::analysis::bison::{BisonTable, Move, divergence, moves};
use crate::analysis::contrast::{first_derivations, first_trees};
use crate::analysis::rewrite::inline;
use crate::analysis::{Fork, Group};
use crate::cfg::{RuleId, Syntax};
use crate::forest::{Count, Trees};
use crate::grammar::{Text, join};
use crate::notation::spelled;
use crate::notation::yacc::{LrType, Settings};
use crate::source::Result;

/// Inlining that takes more lines is not offered.
const INLINED_LINES: usize = 40;

/// Where the first tree of a text and each other part ways between a reduction and a shift.
fn rivalries(trees: &Trees) -> Vec<Rivalry> {
    let all: Vec<Vec<Move>> = first_derivations(trees).iter().map(moves).collect();
    let mut found = Vec::new();
    for (at, one) in all.iter().enumerate() {
        for other in &all[at + 1..] {
            let (common, _) = divergence(one, other);
            if let (Some(&Move::Reduce(rule)), Some(&Move::Shift(token)))
            | (Some(&Move::Shift(token)), Some(&Move::Reduce(rule))) = (one.get(common), other.get(common))
                && !found.contains(&(rule, token))
            {
                found.push((rule, token));
            }
        }
    }
    found
}

/// That of a rule such as `exp: exp '+' exp` with its own sign.
fn infix(syntax: &Syntax, rule: RuleId) -> Option<Rivalry> {
    let &[left, sign, right] = syntax.body(rule) else { return None };
    ([left, right] == [syntax.rule(rule).head; 2] && syntax.is_terminal(sign)).then_some((rule, sign))
}

pub fn rivalry(fork: &Fork) -> Option<Rivalry> {
    Some((fork.rules().next().filter(|_| fork.shifts())?, fork.token))
}

impl FixSearch<'_> {
    /// Every precedence that helps with a problem. Different ones may agree on its text.
    pub(super) fn bison_precedences(
        &mut self,
        problem: &Problem<'_>,
        cause: Option<&Cause<'_>>,
    ) -> Result<Vec<Fix>> {
        let (rivalries, others): (Vec<Rivalry>, Vec<Rivalry>) = match cause {
            Some(cause) => (
                [&cause.fork].into_iter().chain(&cause.group.forks).filter_map(rivalry).collect(),
                Fork::all(cause.automaton).filter_map(|fork| rivalry(&fork)).collect(),
            ),
            // An infix operator competes with itself, whether or not the text shows that.
            None => (
                rivalries(&problem.trees),
                self.syntax.rule_ids().filter_map(|rule| infix(&self.syntax, rule)).collect(),
            ),
        };
        let mut fixes: Vec<Fix> = Vec::new();
        for proposal in self.proposals(&rivalries, &others) {
            let source = join(proposal.declarations.iter().map(|own| spelled(own, &self.scope)), "\n");
            if fixes.iter().any(|fix| fix.text == source) {
                continue;
            }
            let Some(mut fix) = self.try_out(source, problem)? else { continue };
            fix.loses = self.probed(problem)?.err();
            let samples = cause.iter().flat_map(|cause| &cause.samples);
            for (_, text) in samples.filter(|(own, _)| proposal.neighbours.contains(own)) {
                let trees = self
                    .trial
                    .parse(self.trial_start(problem), text)?
                    .filter(|trees| trees.count == Count::from(1));
                fix.beside.extend(
                    trees.and_then(|trees| Some(trees.bracketed(first_trees(&trees).first()?, text, true))),
                );
            }
            fixes.push(fix);
        }
        Ok(fixes)
    }

    /// Inlining that takes conflicts away, since the parser no longer has to decide so early.
    pub fn inlinings(&mut self, group: &Group, before: usize) -> Result<Vec<Fix>> {
        let mut heads: Vec<Text> = group.forks[0]
            .rules()
            .map(|rule| self.syntax.symbol(self.syntax.rule(rule).head).name.clone())
            .collect();
        heads.dedup();
        let singly = heads.chunks(1).filter(|_| heads.len() > 1);
        for names in singly.chain([&heads[..]]) {
            let text = inline(&self.scope, names, None)
                .ok()
                .and_then(|replacement| replacement.spelled(&self.scope));
            let Some(text) = text.filter(|text| text.lines().count() <= INLINED_LINES) else { continue };
            let Ok(syntax) = self.lowered(&text) else { continue };
            self.trial.install(Arc::new(syntax))?;
            if let Some(conflicts) = self.trial.conflicts()?.filter(|&left| left < before) {
                let effect = format!("inlines {}, which lets the parser decide later", join(names, " and "));
                return self.with_counts(vec![Fix::of_table(text, effect, conflicts)]);
            }
        }
        Ok(Vec::new())
    }

    /// For a conflict that only LALR has.
    pub fn other_method(&mut self) -> Result<Vec<Fix>> {
        let settings = Settings::of(self.scope.module);
        if settings.lr_type != LrType::Lalr {
            return Ok(Vec::new());
        }
        let mut fix = Fix::of_table(
            "%define lr.type ielr".to_owned(),
            "makes Bison keep those states apart".to_owned(),
            0,
        );
        self.count(&mut fix, Settings { lr_type: LrType::Ielr, ..settings })?;
        Ok(vec![fix])
    }

    /// Gives fixes Bison's own counts where those may differ, and lowers an expectation that they would leave too high.
    pub(super) fn with_counts(&mut self, mut fixes: Vec<Fix>) -> Result<Vec<Fix>> {
        let settings = Settings::of(self.scope.module);
        if settings.lr_type != LrType::Lalr || settings.required().is_some_and(|counts| counts != [0; 2]) {
            for fix in &mut fixes {
                self.count(fix, settings.clone())?;
            }
        }
        Ok(fixes)
    }

    fn count(&mut self, fix: &mut Fix, settings: Settings) -> Result<()> {
        let (syntax, required) =
            (Arc::new(self.lowered(&fix.text)?), settings.required().unwrap_or_default());
        let Some(start) = syntax.start else { return Ok(()) };
        let counts =
            BisonTable::new(&syntax, start, settings, self.trial.catalog(), &self.trial.budget)?.counts();
        for ((directive, count), required) in ["%expect", "%expect-rr"].into_iter().zip(counts).zip(required)
        {
            if count < required {
                fix.text += &format!("\n{directive} {count}");
            }
        }
        fix.conflicts = fix.conflicts.map(|_| counts[0] + counts[1]);
        Ok(())
    }
}

impl Fix {
    /// One that is about the table, and not about the trees of a text.
    fn of_table(text: String, effect: String, conflicts: usize) -> Self {
        Self { text, effect: Some(effect), conflicts: Some(conflicts), ..Self::default() }
    }

    /// The directives that accept a table's conflicts, unless it has those or Bison would refuse them.
    pub fn expecting(table: &BisonTable) -> Option<Self> {
        let counts @ [shifts, reductions] = table.counts();
        if counts == [0; 2]
            || table.settings.required() == Some(counts)
            || (reductions > 0 && !table.settings.is_glr)
        {
            return None;
        }
        let mut text = format!("%expect {shifts}");
        if reductions > 0 || table.settings.expected[1].is_some() {
            text += &format!("\n%expect-rr {reductions}");
        }
        Some(Self::of_table(text, "has Bison accept them as they are".to_owned(), shifts + reductions))
    }
}
