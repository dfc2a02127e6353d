//! What a module keeps of ANTLR's notation beyond its rules and tokens: a marker, the fragments, and notes on alternatives.

use std::fmt::{self, Display, Formatter};
use std::hash::Hasher;
use std::sync::Arc;

use super::outline::definition;
use crate::cfg::Rule;
use crate::grammar::{Declaration, Extras, Foreign, Module, Quoted, Scope, Text};

const CASELESS: &str = "caseInsensitive";
const SUPER_CLASS: &str = "superClass=";
const ENDS_TEXT: &str = "EOF";
const LAZY: &str = "lazy ";
const WRITTEN: &str = "as ";

/// Makes a module take ANTLR's rules, and show its own so.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Marker {
    pub is_caseless: bool,
}

/// The patterns that use it have it put in. It is kept for those that are still to be typed.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Fragment {
    pub name: Text,
    pub written: Text,
}

/// The class that a lexer's generated code extends. It may change any token.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct SuperClass(pub Text);

/// Those of one alternative of a parser rule.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Notes {
    /// It ends with an `EOF` that its body leaves out, since every parse ends there.
    pub ends_text: bool,
    /// The repetitions that take as little as they can, numbered from 0 with the outer ones first.
    pub lazy: Vec<usize>,
    pub predicates: Vec<Text>,
    /// Its text, if it was typed or if its body does not tell that.
    pub written: Option<Text>,
}

pub fn marker(module: &Module) -> Option<&Marker> {
    module.foreign_directives().next()
}

pub fn is_notation_of(module: &Module) -> bool {
    marker(module).is_some()
}

/// What a line `notation antlr` declares, perhaps with a text after it.
pub fn directive(text: Option<Text>) -> Option<Declaration> {
    let Some(written) = text.clone().filter(|text| **text != *CASELESS) else {
        return Some(Declaration::of(Marker { is_caseless: text.is_some() }));
    };
    if let Some(name) = written.strip_prefix(SUPER_CLASS) {
        return Some(Declaration::of(SuperClass(name.into())));
    }
    let rule = definition(&written).filter(|rule| rule.is_fragment)?;
    Some(Declaration::of(Fragment { name: rule.name.text.into(), written }))
}

/// The text of the lexer rule that a declaration was made from.
pub fn lexer_rule(declaration: &Declaration) -> Option<&Text> {
    match declaration {
        Declaration::Scan(scan) => scan.written.as_ref(),
        other => other.foreign::<Fragment>().map(|fragment| &fragment.written),
    }
}

/// The nearest module that has lexer rules, or else the scope's own.
pub fn lexer_module<'a>(scope: &Scope<'a>) -> &'a Module {
    let has_rules = |module: &&Module| module.declarations().any(|own| lexer_rule(own).is_some());
    scope.visible.iter().copied().rfind(has_rules).unwrap_or(scope.module)
}

/// The mode of a lexer rule, unless that is the first.
pub fn mode(declaration: &Declaration) -> Option<&Text> {
    match declaration {
        Declaration::Scan(scan) if scan.written.is_some() => scan.modes.first(),
        _ => None,
    }
}

/// The text that a declaration was made from and keeps, with the mode or the head that it is for.
pub fn origin(declaration: &Declaration) -> Option<(Option<&Text>, Text)> {
    match declaration.as_rule() {
        Some((rule, own)) => Some((Some(&rule.head), Notes::of(Some(own.extras.as_deref()?)).written?)),
        None => Some((mode(declaration), lexer_rule(declaration)?.clone())),
    }
}

impl Display for Marker {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if self.is_caseless { write!(f, "notation antlr {CASELESS}") } else { f.write_str("notation antlr") }
    }
}

impl Foreign for Marker {
    fn has_subject_of(&self, other: &dyn Foreign) -> bool {
        other.downcast::<Self>().is_some()
    }

    fn hash_subject(&self, _: &mut dyn Hasher) {}
}

impl Display for SuperClass {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "notation antlr {}", Quoted(&format!("{SUPER_CLASS}{}", self.0)))
    }
}

impl Foreign for SuperClass {}

impl Display for Fragment {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(&self.written)
    }
}

impl Foreign for Fragment {
    fn line(&self, _: &Scope<'_>) -> String {
        format!("notation antlr {}", Quoted(&self.written))
    }
}

impl Notes {
    pub fn of(extras: Option<&Extras>) -> Self {
        let mut notes = Self::default();
        for note in extras.iter().flat_map(|extras| &extras.notes) {
            if let Some(number) = note.strip_prefix(LAZY) {
                notes.lazy.extend(number.parse::<usize>());
            } else if let Some(text) = note.strip_prefix(WRITTEN) {
                notes.written = Some(text.into());
            } else if note.ends_with("}?") {
                notes.predicates.push(note.clone());
            } else if **note == *ENDS_TEXT {
                notes.ends_text = true;
            }
        }
        notes
    }

    pub fn has_predicate(rule: &Rule) -> bool {
        rule.extras.is_some() && !Self::of(rule.extras.as_deref()).predicates.is_empty()
    }

    pub fn extras(self) -> Option<Arc<Extras>> {
        let mut notes = self.predicates;
        notes.extend(self.lazy.iter().map(|number| Text::from(format!("{LAZY}{number}"))));
        if self.ends_text {
            notes.push(ENDS_TEXT.into());
        }
        if let Some(text) = self.written {
            notes.push(format!("{WRITTEN}{text}").into());
        }
        (!notes.is_empty()).then(|| Arc::new(Extras { notes, ..Extras::default() }))
    }
}
