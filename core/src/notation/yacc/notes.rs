//! What Bison's notation says of a rule beyond its symbols and its precedence. A module keeps that as the rule's notes.

use std::sync::Arc;

use super::outline::Symbol;
use crate::grammar::{Attributes, Extras, Text};

const REPEATED: &str = "repeated";

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Notes {
    /// Such as `%dprec 2`.
    pub directives: Vec<Text>,
    /// An action that was typed, or of one in a file just the calls that steer the recovery from errors.
    pub action: Option<Text>,
    /// The names that a typed action calls symbols by, each with the symbol's place in the body.
    pub references: Vec<(usize, Text)>,
    /// For a mid-rule action: where it stands, such as `of block, line 3`.
    pub host: Option<Text>,
    /// How many more times the file has the rule.
    pub repetitions: usize,
}

impl Notes {
    pub fn of(extras: Option<&Extras>) -> Self {
        let mut notes = Self::default();
        for note in extras.iter().flat_map(|extras| &extras.notes) {
            let reference = note.strip_suffix(']').and_then(|note| note.split_once('['));
            match reference.and_then(|(place, name)| Some((place.parse().ok()?, name.into()))) {
                Some(reference) => notes.references.push(reference),
                None if **note == *REPEATED => notes.repetitions += 1,
                None if note.ends_with('}') => notes.action = Some(note.clone()),
                None if note.starts_with('%') => notes.directives.push(note.clone()),
                None => notes.host = Some(note.clone()),
            }
        }
        notes
    }

    pub(super) fn of_directives(written: &[[Symbol<'_>; 2]]) -> Self {
        let directives = written
            .iter()
            .map(|[name, value]| format!("{} {}", name.text.replace('_', "-"), value.text).into());
        Self { directives: directives.collect(), ..Self::default() }
    }

    /// Those of a rule that has nothing but these notes.
    pub(super) fn attributes(self) -> Attributes {
        if self == Self::default() {
            return Attributes::default();
        }
        let mut notes = self.directives;
        notes.extend(self.references.iter().map(|(place, name)| format!("{place}[{name}]").into()));
        notes.extend(self.action.into_iter().chain(self.host));
        notes.extend(std::iter::repeat_n(REPEATED.into(), self.repetitions));
        Attributes { extras: Some(Arc::new(Extras { notes, ..Extras::default() })), ..Attributes::default() }
    }

    /// The argument of a directive such as `%merge`.
    pub fn argument(&self, directive: &str) -> Option<&str> {
        self.directives.iter().find_map(|own| own.strip_prefix(directive)?.strip_prefix(' '))
    }

    pub fn number(&self, directive: &str) -> Option<usize> {
        self.argument(directive)?.parse().ok()
    }

    /// Whether the action always calls `yyerrok` or `yyclearin`.
    pub fn calls(&self, name: &str) -> bool {
        self.action.as_deref().and_then(super::code::effects).is_some_and(|effects| effects.contains(name))
    }
}
