//! What each notebook cell and each file has declared, so that running it again replaces that.
//! A declaration that two origins make stays until both have dropped it.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Session;
use super::evaluate::{Ending, Frame, Run};

use crate::grammar::{Action, Declaration, Step, Subject, Text};
use crate::notation::Reading;
use crate::report::{Edit, Report, Warning};
use crate::source::{Result, Site};
use crate::workspace::Direction;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Origin {
    Cell(String),
    /// With the module that it was loaded into, unless it begins by naming its own.
    File(PathBuf, Option<Text>),
}

/// A declaration as its origin has it.
#[derive(Clone)]
pub struct Written {
    pub module: Text,
    pub declaration: Arc<Declaration>,
    site: Option<Site>,
}

type Declared = Vec<Written>;

/// The cells or files that made an edit, and what they have declared at its other end.
type Authors = Vec<(Origin, Declared)>;

#[derive(Clone, Default)]
pub struct Origins {
    declared: BTreeMap<Origin, Declared>,
    /// One for each edit of the workspace's history: to undo, and to redo.
    history: [Vec<Authors>; 2],
    /// The deletions that each cell has made, which may find nothing when it runs again.
    deleted: BTreeMap<Origin, Vec<Action>>,
    cells: FxHashMap<String, Cell>,
    /// A hash of each file's text when it was last loaded.
    pub files: FxHashMap<PathBuf, u64>,
}

#[derive(Clone)]
struct Cell {
    first_module: Text,
    last_module: Text,
    /// The text of its last run, unless an error cut that short.
    text: Option<String>,
}

/// What some steps declare, starting in `module`.
pub fn declared_by<'a>(steps: &'a [Step], mut module: &'a Text) -> Declared {
    let declared = |step: &'a Step| match &step.action {
        Action::Declare(declaration) => Some(Written {
            module: module.clone(),
            declaration: declaration.clone(),
            site: step.site.clone(),
        }),
        Action::Open(opened) => {
            module = opened;
            None
        }
        _ => None,
    };
    steps.iter().filter_map(declared).collect()
}

impl Written {
    fn subject(&self) -> (&Text, Subject<'_>) {
        (&self.module, self.declaration.subject())
    }
}

/// The name that the sites in a cell have for it.
fn source_name(cell: &str) -> String {
    format!("cell {cell}")
}

impl Origins {
    pub fn has_declared(&self, origin: &Origin) -> bool {
        self.declared.get(origin).is_some_and(|declared| !declared.is_empty())
    }

    /// Gives an origin another list of declarations, and returns the one that it had.
    pub fn swap(&mut self, origin: &Origin, declared: Declared) -> Declared {
        self.declared.insert(origin.clone(), declared).unwrap_or_default()
    }

    pub fn of(&self, origin: &Origin) -> &[Written] {
        self.declared.get(origin).map_or(&[], Vec::as_slice)
    }

    pub fn record(&mut self, authors: Authors) {
        self.history[Direction::Undo as usize].push(authors);
        self.history[Direction::Redo as usize].clear();
    }

    pub fn join_last_edits(&mut self) {
        let edits = &mut self.history[Direction::Undo as usize];
        let (Some(last), Some(earlier)) = (edits.pop(), edits.last_mut()) else { return };
        for (origin, declared) in last {
            if earlier.iter().all(|(other, _)| *other != origin) {
                earlier.push((origin, declared));
            }
        }
    }

    pub fn forget_history(&mut self) {
        self.history = Default::default();
    }

    pub fn travel(&mut self, direction: Direction) {
        let mut authors = self.history[direction as usize].pop().unwrap_or_default();
        for (origin, declared) in &mut authors {
            *declared = self.swap(origin, std::mem::take(declared));
        }
        self.history[direction.opposite() as usize].push(authors);
    }

    /// Takes over what a copy of it has, and returns those who have made edits there with what they had before.
    pub fn adopt(&mut self, mut copy: Self) -> Authors {
        let [made, _] = std::mem::replace(&mut copy.history, std::mem::take(&mut self.history));
        let mut authors: Authors = made.into_iter().skip(copy.history[0].len()).flatten().collect();
        authors.sort_by(|one, other| one.0.cmp(&other.0));
        authors.dedup_by(|later, earlier| later.0 == earlier.0);
        *self = copy;
        authors
    }
}

impl Session {
    /// Notes that a notebook cell is gone. What it declared stays, and is no longer its own.
    pub fn forget_cell(&mut self, id: &str) {
        let origin = Origin::Cell(id.to_owned());
        self.origins.cells.remove(id);
        self.origins.declared.remove(&origin);
        self.origins.deleted.remove(&origin);
    }

    /// The steps that take back what an origin has declared, ahead of what it declares now.
    pub(super) fn retraction(&self, origin: &Origin, now: &Declared) -> Vec<Step> {
        let others = self
            .origins
            .declared
            .iter()
            .filter(|(other, _)| *other != origin)
            .flat_map(|(_, declared)| declared);
        let others: FxHashMap<_, _> = others.map(|other| (other.subject(), other)).collect();
        let now: FxHashSet<_> = now.iter().map(Written::subject).collect();
        let step = |action| Step::new(action, 0..0);
        let mut retracted: BTreeMap<&Text, Vec<Arc<Declaration>>> = BTreeMap::new();
        let mut steps = Vec::new();
        for own in self.origins.of(origin) {
            let is_there = || {
                let module = self.grammar().find(&own.module);
                module.is_some_and(|module| module.declarations().any(|there| *there == *own.declaration))
            };
            match others.get(&own.subject()) {
                None => retracted.entry(&own.module).or_default().push(own.declaration.clone()),
                // The other origin's attributes hold again, and its site.
                Some(&other) if !now.contains(&own.subject()) && is_there() => {
                    steps.push(step(Action::Open(other.module.clone())));
                    steps.push(Step {
                        site: other.site.clone(),
                        ..step(Action::Declare(other.declaration.clone()))
                    });
                }
                Some(_) => {}
            }
        }
        steps.extend(
            retracted
                .into_iter()
                .map(|(module, declarations)| step(Action::Retract(module.clone(), declarations))),
        );
        steps.push(step(Action::Open(self.grammar().current.clone())));
        steps
    }

    /// A rule or token that an edit declares right after a deletion takes over the site of what was deleted, and its origin.
    /// Gives the origins other than the edit's own that this concerns, with what they will have declared.
    pub(super) fn heirs(&self, steps: &mut [Step], own: Option<&Origin>) -> Authors {
        let (mut module, mut authors) = (self.grammar().current.clone(), Authors::new());
        let mut deleted = None;
        for step in steps {
            match (&step.action, &deleted) {
                (Action::Open(opened), _) => (module, deleted) = (opened.clone(), None),
                (Action::Delete(target), _) => deleted = Some(target.clone()),
                (Action::Declare(heir), Some(target)) if heir.defines().is_some() => {
                    let is_target = |written: &&Written| written.subject() == (&module, target.subject());
                    for (origin, declared) in
                        self.origins.declared.iter().filter(|(origin, _)| Some(*origin) != own)
                    {
                        let Some(old) = declared.iter().find(is_target) else { continue };
                        step.site = step.site.take().or(old.site.clone());
                        let written = Written { declaration: heir.clone(), ..old.clone() };
                        match authors.iter_mut().find(|(other, _)| other == origin) {
                            Some((_, declared)) => declared.push(written),
                            None => authors.push((origin.clone(), [&declared[..], &[written]].concat())),
                        }
                    }
                }
                _ => {}
            }
        }
        authors
    }

    pub(super) fn run_cell(
        &mut self,
        id: &str,
        title: Option<&str>,
        frame: Frame<'_>,
        run: &mut Run<'_>,
    ) -> Ending {
        let (origin, text) = (Origin::Cell(id.to_owned()), frame.source.text);
        let (name, kept) = (source_name(id), Arc::from(text));
        if let Some(title) = title {
            self.workspace.titles.insert(name.clone(), title.to_owned());
        }
        let outside = self.grammar().current.clone();
        let earlier = self.origins.cells.get(id).cloned();
        let is_repeat = earlier
            .as_ref()
            .is_some_and(|cell| cell.text.as_deref().map(str::trim_end) == Some(text.trim_end()));
        if let Some(cell) = &earlier {
            self.workspace.enter(&cell.first_module);
        }
        let first_module = self.grammar().current.clone();
        let script = self.script(frame);
        if !is_repeat && script.statements.iter().all(Result::is_ok) {
            self.workspace.retain_pins(|_, pin| pin.cell.as_deref() != Some(id));
        }
        let mut emit = |mut report: Report| {
            if let Report::Error(failure) = &mut report
                && first_module != outside
            {
                let tie = format!(
                    "this cell runs in {first_module}, where it first ran; a new cell would run in {outside}"
                );
                failure.help = Some(failure.help.take().map_or(tie.clone(), |help| format!("{help}; {tie}")));
            }
            (run.emit)(report);
        };
        let run = &mut Run::new(&mut emit, run.keeps_going);
        let ending = self.run_script(
            script,
            Frame { origin: Some(&origin), is_repeat, kept: Some((&name, &kept)), ..frame },
            run,
        );
        let last_module = self.grammar().current.clone();
        // Going back to an old cell does not move the cells still to be written into its module.
        if earlier.is_some_and(|cell| cell.last_module == last_module || ending == Ending::Stopped) {
            self.workspace.enter(&outside);
        }
        let text = (is_repeat || ending == Ending::Done).then(|| text.to_owned());
        self.origins.cells.insert(id.to_owned(), Cell { first_module, last_module, text });
        ending
    }

    /// Answers an edit that has been made before with the state of things now.
    pub(super) fn repeat(&mut self, reading: &Reading) -> Result<Edit> {
        let declared = declared_by(&reading.steps, &self.grammar().current);
        for step in &reading.steps {
            if let Action::Open(module) = &step.action {
                self.workspace.enter(module);
            }
        }
        let mut edit = self.no_edit()?;
        let modules = self.grammar().modules().iter();
        let there: FxHashSet<_> = modules
            .flat_map(|module| module.declarations().map(|there| (&module.name, there.subject())))
            .collect();
        if let Some(Written { declaration: gone, .. }) =
            declared.iter().find(|own| !there.contains(&own.subject()))
        {
            let message = format!(
                "`{gone}` has been deleted since; an unchanged cell changes nothing, so edit it to declare that again"
            );
            edit.warnings.push(Warning::new(message, None));
        }
        let deletes = |step: &Step| {
            matches!(step.action, Action::Delete(_) | Action::DeleteNamed(_) | Action::DeleteModule(_))
        };
        if reading.steps.iter().any(deletes) && self.grammar().edited(&reading.steps).is_ok() {
            let message = "this has been declared again since; an unchanged cell changes nothing, so edit it to delete again".to_owned();
            edit.warnings.push(Warning::new(message, None));
        }
        Ok(edit)
    }

    /// A deletion, which is no error if the same cell has made it before.
    pub(super) fn delete_once(&mut self, mut reading: Reading, frame: Frame<'_>) -> Result<Edit> {
        let actions: Vec<Action> = reading.steps.iter().map(|step| step.action.clone()).collect();
        let Some(origin @ Origin::Cell(_)) = frame.origin else { return self.edit(reading, frame, false) };
        let earlier = self.origins.deleted.get(origin).map_or(&[][..], Vec::as_slice);
        let mut grammar = self.grammar().clone();
        reading.steps.retain(|step| {
            grammar.edit(std::slice::from_ref(step)).is_ok() || !earlier.contains(&step.action)
        });
        let edit = self.edit(reading, frame, false)?;
        self.origins.deleted.entry(origin.clone()).or_default().extend(actions);
        Ok(edit)
    }
}
