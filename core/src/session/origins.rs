//! What each notebook cell and each file has declared, so that running it again replaces that.
//! A declaration that two origins make stays until both have dropped it.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Session;
use super::cells::{Cell, Loading};
use super::resetting::Belongings;
use crate::grammar::{Action, Declaration, Step, Subject, Text};
use crate::source::Site;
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

/// What an edit has changed besides the grammar.
#[derive(Clone, Default)]
pub struct Record {
    authors: Authors,
    /// For a `:reset`: what the session had at its other end.
    pub belongings: Option<Box<Belongings>>,
}

#[derive(Clone, Default)]
pub struct Origins {
    pub declared: BTreeMap<Origin, Declared>,
    /// One for each edit of the workspace's history: to undo, and to redo.
    pub history: [Vec<Record>; 2],
    /// The deletions that each cell has made, which may find nothing when it runs again.
    pub deleted: BTreeMap<Origin, Vec<Action>>,
    pub cells: FxHashMap<String, Cell>,
    pub loadings: Vec<Loading>,
    /// A hash of each file's text when it was last loaded.
    pub files: FxHashMap<PathBuf, u64>,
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
    pub fn subject(&self) -> (&Text, Subject<'_>) {
        (&self.module, self.declaration.subject())
    }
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
        self.history[Direction::Undo as usize].push(Record { authors, belongings: None });
        self.history[Direction::Redo as usize].clear();
    }

    pub fn join_last_edits(&mut self) {
        let edits = &mut self.history[Direction::Undo as usize];
        let (Some(last), Some(earlier)) = (edits.pop(), edits.last_mut()) else { return };
        for (origin, declared) in last.authors {
            if earlier.authors.iter().all(|(other, _)| *other != origin) {
                earlier.authors.push((origin, declared));
            }
        }
    }

    pub fn forget_history(&mut self) {
        self.history = Default::default();
    }

    pub fn travel(&mut self, direction: Direction) {
        let mut record = self.history[direction as usize].pop().unwrap_or_default();
        for (origin, declared) in &mut record.authors {
            *declared = self.swap(origin, std::mem::take(declared));
        }
        self.history[direction.opposite() as usize].push(record);
    }

    /// Takes over what a copy of it has, and returns those who have made edits there with what they had before.
    pub fn adopt(&mut self, mut copy: Self) -> Authors {
        let [made, _] = std::mem::replace(&mut copy.history, std::mem::take(&mut self.history));
        let mut authors: Authors =
            made.into_iter().skip(copy.history[0].len()).flat_map(|record| record.authors).collect();
        authors.sort_by(|one, other| one.0.cmp(&other.0));
        authors.dedup_by(|later, earlier| later.0 == earlier.0);
        *self = copy;
        authors
    }
}

impl Session {
    /// The steps that take back what some origins have declared, ahead of what they declare now.
    pub(super) fn retraction(&self, origins: &[Origin], now: &Declared) -> Vec<Step> {
        let others = self
            .origins
            .declared
            .iter()
            .filter(|(other, _)| !origins.contains(other))
            .flat_map(|(_, declared)| declared);
        let others: FxHashMap<_, _> = others.map(|other| (other.subject(), other)).collect();
        let now: FxHashSet<_> = now.iter().map(Written::subject).collect();
        let step = |action| Step::new(action, 0..0);
        let mut retracted: BTreeMap<&Text, Vec<Arc<Declaration>>> = BTreeMap::new();
        let mut steps = Vec::new();
        for own in origins.iter().flat_map(|origin| self.origins.of(origin)) {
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
    /// One that a rewrite makes belongs to the cell whose site it has.
    /// Gives the origins other than the edit's own that this concerns, with what they will have declared.
    pub(super) fn heirs(&self, steps: &mut [Step], own: Option<&Origin>) -> Authors {
        let (mut module, mut authors) = (self.grammar().current.clone(), Authors::new());
        let (mut deleted, mut is_rewrite) = (None, false);
        let mut inherit = |origin: &Origin, declared: &Declared, written: Written| match authors
            .iter_mut()
            .find(|(other, _)| other == origin)
        {
            Some((_, declared)) => declared.push(written),
            None => authors.push((origin.clone(), [&declared[..], &[written]].concat())),
        };
        for step in steps {
            match (&step.action, &deleted) {
                (Action::Open(opened), _) => (module, deleted) = (opened.clone(), None),
                (Action::Retract(..), _) => is_rewrite = true,
                (Action::Declare(heir), _) if is_rewrite && step.site.is_some() => {
                    let written = Written {
                        module: module.clone(),
                        declaration: heir.clone(),
                        site: step.site.clone(),
                    };
                    for (origin, declared) in
                        self.origins.declared.iter().filter(|(origin, _)| Some(*origin) != own)
                    {
                        let is_news = || declared.iter().all(|old| old.subject() != written.subject());
                        if matches!(origin, Origin::Cell(_))
                            && declared.iter().any(|old| old.site == step.site)
                            && is_news()
                        {
                            inherit(origin, declared, written.clone());
                        }
                    }
                }
                (Action::Delete(target), _) => deleted = Some(target.clone()),
                (Action::Declare(heir), Some(target)) if heir.defines().is_some() => {
                    let is_target = |written: &&Written| written.subject() == (&module, target.subject());
                    for (origin, declared) in
                        self.origins.declared.iter().filter(|(origin, _)| Some(*origin) != own)
                    {
                        let Some(old) = declared.iter().find(is_target) else { continue };
                        step.site = step.site.take().or(old.site.clone());
                        inherit(origin, declared, Written { declaration: heir.clone(), ..old.clone() });
                    }
                }
                _ => {}
            }
        }
        authors
    }
}
