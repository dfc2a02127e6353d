//! The doubts about the lines of an edit, each with the fix that reads the module's lines as they were meant.
//! A declaration does not tell how it was written, so the lines that could be doubted are kept.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::grammar::{Declaration, Role, Scope, Text};
use crate::notation::native::{
    Doubt, Evidence, Habit, Manner, Replacement, RuleLine, declarations, first_doubt,
};
use crate::source::Span;

/// How many earlier lines are looked at to see whether a sign ends every rule.
const RECENT: usize = 20;

/// By module, the oldest first. Some are of rules that have been deleted since, and that an undo may bring back.
#[derive(Clone, Default)]
pub struct WrittenLines(FxHashMap<Text, Vec<RuleLine>>);

pub struct Misreading {
    pub message: String,
    /// In the edit's input, unless it is about an earlier line.
    pub span: Option<Span>,
    pub fixes: Vec<String>,
}

struct Rereading<'a> {
    scope: &'a Scope<'a>,
    habits: Vec<Habit>,
    /// All lines of the module. Those of the edit come last.
    lines: &'a [RuleLine],
}

impl WrittenLines {
    /// Takes the lines of an edit that has been made in a module, and the heads that it has given their first rule.
    pub fn add(
        &mut self,
        scope: &Scope<'_>,
        mut new: Vec<RuleLine>,
        heads: &[Text],
        has_deletions: bool,
    ) -> Vec<Misreading> {
        new.retain(RuleLine::may_be_doubted);
        let (lines, habits) = (self.0.entry(scope.module.name.clone()).or_default(), Habit::of(scope.module));
        if has_deletions && !habits.is_empty() {
            // A fix spells the lines that it has read again, but their own text says more.
            let read_again = Rereading { scope, habits: habits.clone(), lines }.read_again();
            let is_covered = |declaration: &Arc<Declaration>| {
                read_again.iter().any(|line| line.declarations.contains(declaration))
            };
            new.retain(|line| !line.declarations.iter().all(is_covered));
            lines.extend(read_again);
        }
        let first = lines.len();
        lines.append(&mut new);
        let rereading = Rereading { scope, habits, lines };
        let found = rereading.of_new_lines(first);
        if found.is_empty() { rereading.after_new_heads(first, heads) } else { found }
    }

    /// A fix for the same habits as an earlier one, and for the lines that the module has now.
    pub fn renewed(&self, scope: &Scope<'_>, fix: &str) -> Option<String> {
        let declared = declarations(fix, 0..fix.len(), None).ok()?.declared_from(0);
        let more: Vec<Habit> =
            declared.iter().filter_map(|declaration| declaration.foreign().cloned()).collect();
        let lines = self.0.get(&scope.module.name).filter(|_| !more.is_empty())?;
        Rereading { scope, habits: Habit::of(scope.module), lines }.fix(&more)
    }
}

impl Rereading<'_> {
    fn doubt(&self, lines: &[&RuleLine], first: usize, manner: Manner<'_>) -> Option<Doubt> {
        let uses = |word: &str| self.scope.having(Role::Mentions, word).count();
        first_doubt(lines, first, Evidence { manner, uses: &uses })
    }

    fn of_new_lines(&self, first: usize) -> Vec<Misreading> {
        let (old, new) = self.lines.split_at(first);
        let (Some(first_new), Some(last)) = (new.first(), new.last()) else { return Vec::new() };
        let mut lines: Vec<&RuleLine> = Vec::new();
        if !first_new.opens || last.text.trim_end().ends_with(['.', ';', ',']) {
            lines.extend(old.iter().rev().take(RECENT).rev().filter(|line| self.is_intact(line)));
        }
        // A rule that has begun with nothing is looked at again with each line that continues it.
        let opening = lines
            .iter()
            .rposition(|line| line.opens)
            .filter(|&at| !first_new.opens && lines[at].text.trim().is_empty());
        let earlier = lines.len();
        lines.extend(new);

        let mut habits = self.habits.clone();
        let doubts = self.doubts(&lines, opening.unwrap_or(earlier), &mut habits);
        let mut found: Vec<(Doubt, Option<usize>)> = Vec::new();
        for doubt in doubts {
            let offset = lines[doubt.line].offset.filter(|_| doubt.line >= earlier);
            found.push((doubt, offset));
        }
        if !found.is_empty() {
            // Earlier doubts may still be open, and one fix should settle all.
            let intact: Vec<&RuleLine> = old.iter().filter(|line| self.is_intact(line)).chain(new).collect();
            found.extend(self.doubts(&intact, 0, &mut habits).into_iter().map(|doubt| (doubt, None)));
        }
        self.misreadings(found)
    }

    /// One for each habit that it adds.
    fn doubts(&self, lines: &[&RuleLine], first: usize, habits: &mut Vec<Habit>) -> Vec<Doubt> {
        let (mut doubts, mut heads) = (Vec::new(), FxHashSet::default());
        loop {
            let defines = |name: &str| self.scope.defines(name) || heads.contains(name);
            let Some(doubt) = self.doubt(lines, first, Manner { habits, defines: &defines }) else {
                return doubts;
            };
            habits.push(doubt.habit.clone());
            doubts.push(doubt);
            heads = self.heads(&lines.iter().copied().cloned().collect::<Vec<_>>(), habits);
        }
    }

    /// Each doubt comes with the offset of its line in the input. Its first fix is for all of them.
    fn misreadings(&self, mut doubts: Vec<(Doubt, Option<usize>)>) -> Vec<Misreading> {
        if doubts.iter().any(|(doubt, _)| doubt.habit == Habit::Letters) {
            doubts.retain(|(doubt, _)| doubt.habit != Habit::Signs);
        }
        let habits: Vec<Habit> = doubts.iter().map(|(doubt, _)| doubt.habit.clone()).collect();
        let all = (!habits.is_empty()).then(|| self.fix(&habits)).flatten();
        let misreading = |(Doubt { habit, message, span, .. }, offset): (Doubt, Option<usize>)| {
            let mut fixes = Vec::from_iter(all.clone());
            let milder = (habit == Habit::Letters).then_some(Habit::Signs);
            for fix in [habit].into_iter().chain(milder).filter_map(|habit| self.fix(&[habit])) {
                if !fixes.iter().any(|other| has_same_rules(other, &fix)) {
                    fixes.push(fix);
                }
            }
            Misreading { message, span: offset.map(|offset| offset + span.start..offset + span.end), fixes }
        };
        doubts.into_iter().map(misreading).collect()
    }

    /// The lines whose rules have been replaced by those that the module's habits now read.
    fn read_again(&self) -> Vec<RuleLine> {
        let read = Self::read(
            self.lines,
            Manner { habits: &self.habits, defines: &|name| self.scope.defines(name) },
        );
        let stale = self.lines.iter().zip(read).filter(|(line, _)| !self.is_intact(line));
        stale
            .map(|(line, declarations)| RuleLine { declarations, ..line.clone() })
            .filter(|line| self.is_intact(line))
            .collect()
    }

    /// `S -> AB` shows what it means only once `A` and `B` have rules.
    fn after_new_heads(&self, first: usize, heads: &[Text]) -> Vec<Misreading> {
        let defines = |name: &str| self.scope.defines(name);
        let defined = |name: &str| defines(name) && !heads.iter().any(|head| **head == *name);
        let [before, now] = [&defined as &dyn Fn(&str) -> bool, &defines]
            .map(|defines| Manner { habits: &self.habits, defines });
        for line in &self.lines[..first] {
            let Some(head) = heads.iter().find(|head| line.text.contains(&***head)) else { continue };
            if !self.is_intact(line) {
                continue;
            }
            if let Some(Doubt { habit, message, .. }) = self.doubt(&[line], 0, now)
                && self.doubt(&[line], 0, before).is_none()
            {
                return vec![Misreading { message, span: None, fixes: Vec::from_iter(self.fix(&[habit])) }];
            }
            let read = |manner| line.read(&mut line.head.clone(), manner).ok();
            if self.habits.iter().any(Habit::depends_on_names) && read(now) != read(before) {
                let message = format!("`{head}` had no rules when `{}` was read", line.text.trim());
                return vec![Misreading { message, span: None, fixes: Vec::from_iter(self.fix(&[])) }];
            }
        }
        Vec::new()
    }

    /// The module's own declaration of the same rule.
    fn present(&self, declaration: &Declaration) -> Option<&Arc<Declaration>> {
        let (rule, _) = declaration.as_rule()?;
        let own = self
            .scope
            .having(Role::Defines, &rule.head)
            .filter(|other| other.module == self.scope.module.name);
        let is_same = |other: &&Arc<Declaration>| {
            other.as_rule().is_some_and(|(other, _)| self.scope.same_rule(rule, other))
        };
        own.map(|other| &other.declaration).find(is_same)
    }

    fn is_intact(&self, line: &RuleLine) -> bool {
        line.declarations.iter().all(|declaration| self.present(declaration) == Some(declaration))
    }

    /// What each line declares under some habits. One that they make an error of stays as it is.
    fn read(lines: &[RuleLine], manner: Manner<'_>) -> Vec<Vec<Arc<Declaration>>> {
        let (mut all, mut heads) = (Vec::new(), None::<[Text; 2]>);
        for line in lines {
            let continued = heads.take().filter(|[written, _]| !line.opens && *written == line.head);
            let mut head = continued.map_or(line.head.clone(), |[_, meant]| meant);
            all.push(line.read(&mut head, manner).unwrap_or_else(|_| line.declarations.clone()));
            heads = Some([line.head.clone(), head]);
        }
        all
    }

    /// A habit may find further rules on a line.
    fn heads(&self, lines: &[RuleLine], habits: &[Habit]) -> FxHashSet<Text> {
        let read = Self::read(lines, Manner { habits, defines: &|name| self.scope.defines(name) });
        read.iter().flatten().filter_map(|declaration| declaration.defines().cloned()).collect()
    }

    /// Declares more habits, and replaces the rules that are read otherwise then.
    fn fix(&self, more: &[Habit]) -> Option<String> {
        let mut lines = Vec::new();
        for line in self.lines {
            if self.is_intact(line) {
                lines.push(line.clone());
            } else {
                let left = line.declarations.iter().filter_map(|declaration| self.present(declaration));
                lines.extend(left.filter_map(RuleLine::of));
            }
        }
        let habits = [&self.habits, more].concat();
        let heads = self.heads(&lines, &habits);
        let defines = |name: &str| self.scope.defines(name) || heads.contains(name);
        let read = Self::read(&lines, Manner { habits: &habits, defines: &defines });
        let runs: Vec<_> = lines.iter().map(|line| &line.declarations[..]).zip(read).collect();
        if Replacement::of(runs.clone()).is_empty() {
            return None;
        }
        let declared = more.iter().map(|habit| Declaration::of(habit.clone()).into()).collect();
        let replacement = Replacement::of([(&[][..], declared)].into_iter().chain(runs));
        replacement.applied(self.scope).ok().map(|_| replacement.to_string())
    }
}

fn has_same_rules(one: &str, other: &str) -> bool {
    let is_rule = |line: &&str| !line.starts_with("notation ");
    one.lines().filter(is_rule).eq(other.lines().filter(is_rule))
}
