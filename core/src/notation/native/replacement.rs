//! A fix of several lines: declarations to delete, each with those that take its place.

use std::fmt::{self, Display, Formatter};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::declarations;
use crate::grammar::{Action, Declaration, Grammar, Scope, Step};
use crate::notation::{antlr, can_say, spelled, yacc};
use crate::source::Result;

#[derive(Clone, Default)]
pub struct Replacement {
    /// Each declaration, with whether it is deleted.
    lines: Vec<(bool, Arc<Declaration>)>,
}

impl Replacement {
    /// From runs of declarations as they are and as they should be. What is on both sides is left alone.
    pub fn of<'a>(runs: impl IntoIterator<Item = (&'a [Arc<Declaration>], Vec<Arc<Declaration>>)>) -> Self {
        let runs: Vec<_> = runs.into_iter().collect();
        let mut stays: FxHashSet<&Arc<Declaration>> = runs.iter().flat_map(|(_, new)| new).collect();
        let mut is_there: FxHashSet<&Arc<Declaration>> = runs.iter().flat_map(|(old, _)| *old).collect();
        let mut lines = Vec::new();
        for (old, new) in &runs {
            lines.extend(old.iter().filter(|old| stays.insert(old)).map(|old| (true, old.clone())));
            lines.extend(new.iter().filter(|new| is_there.insert(new)).map(|new| (false, new.clone())));
        }
        Self { lines }
    }

    /// From one reading of a text to another.
    pub fn by_name(old: &[Arc<Declaration>], new: &[Arc<Declaration>]) -> Self {
        let runs = old.chunk_by(|one, other| one.defines() == other.defines());
        let of_name = |name| new.iter().filter(|other| other.defines() == name).cloned().collect();
        Self::of(runs.map(|run| (run, of_name(run[0].defines()))).chain([(&[][..], new.to_vec())]))
    }

    pub fn is_empty(&self) -> bool {
        self.lines.is_empty()
    }

    pub fn deletes(&self, test: impl Fn(&Declaration) -> bool) -> bool {
        self.lines.iter().any(|(is_deleted, declaration)| *is_deleted && test(declaration))
    }

    pub fn delete(&mut self, declaration: Declaration) {
        self.lines.push((true, declaration.into()));
    }

    /// It takes the place of a line that declares the same.
    pub fn declare(&mut self, declaration: Declaration) {
        let subject = declaration.subject();
        match self.lines.iter().position(|(is_deleted, other)| !is_deleted && other.subject() == subject) {
            Some(at) => self.lines[at].1 = declaration.into(),
            None => self.lines.push((false, declaration.into())),
        }
    }

    /// As a fix of a module shows it. `None` if the module's notation cannot say it.
    pub fn spelled(&self, scope: &Scope<'_>) -> Option<String> {
        let line = |(is_deleted, declaration): &(bool, Arc<Declaration>)| {
            let verb = if *is_deleted { "delete " } else { "" };
            (*is_deleted || can_say(declaration, scope))
                .then(|| format!("{verb}{}", spelled(declaration, scope)))
        };
        let has_bison = yacc::is_notation_of(scope.module);
        let names_action = |(_, declaration): &(bool, Arc<Declaration>)| {
            declaration
                .rule()
                .is_some_and(|rule| rule.body.iter().any(|part| yacc::action_name(part).is_some()))
        };
        if has_bison && self.lines.iter().any(names_action) {
            let grammar = self.applied(scope).ok()?;
            if yacc::sharing_an_action(&Scope::new(&grammar, grammar.current_module())).is_some() {
                return None;
            }
        }
        // Bison's lines declare the tokens that they rank.
        // ANTLR's rank their operators.
        let is_needless = |(is_deleted, own): &&(bool, Arc<Declaration>)| match **own {
            Declaration::Token(..) => has_bison && !is_deleted,
            _ => antlr::is_notation_of(scope.module) && antlr::is_implied(own),
        };
        Some(
            self.lines
                .iter()
                .filter(|own| !is_needless(own))
                .map(line)
                .collect::<Option<Vec<_>>>()?
                .join("\n"),
        )
    }

    /// The same without its deletions.
    pub fn declarations_spelled(&self, scope: &Scope<'_>) -> Option<String> {
        Self { lines: self.lines.iter().filter(|(is_deleted, _)| !is_deleted).cloned().collect() }
            .spelled(scope)
    }

    /// Read from its own text, as a fix is.
    pub fn actions(&self) -> Result<Vec<Action>> {
        let text = self.to_string();
        Ok(declarations(&text, 0..text.len(), None)?.steps.into_iter().map(|step| step.action).collect())
    }

    /// A copy of the grammar in which it has been made, and in which the scope's module is the current one.
    pub fn applied(&self, scope: &Scope<'_>) -> Result<Grammar> {
        let actions = [Action::Open(scope.module.name.clone())].into_iter().chain(self.actions()?);
        scope.grammar.edited(&actions.map(|action| Step::new(action, 0..0)).collect::<Vec<_>>())
    }
}

impl Display for Replacement {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        for (at, (is_deleted, declaration)) in self.lines.iter().enumerate() {
            let (gap, verb) = (if at > 0 { "\n" } else { "" }, if *is_deleted { "delete " } else { "" });
            write!(f, "{gap}{verb}{declaration}")?;
        }
        Ok(())
    }
}
