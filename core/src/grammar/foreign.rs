//! Declarations that only their own notation understands. This is all that the other layers may ask of them.

use std::any::Any;
use std::fmt::Display;
use std::hash::{Hash, Hasher};

use super::{Attributes, Declaration, Production, Scope, Text};
use crate::source::{Error, Result};
use crate::support::Opaque;

pub trait Foreign: Opaque + Display {
    /// Whether one of the two takes the other's place when it is declared.
    fn has_subject_of(&self, other: &dyn Foreign) -> bool {
        self.equals(other)
    }

    /// Equal for declarations with one subject.
    fn hash_subject(&self, hasher: &mut dyn Hasher) {
        self.hash_into(hasher);
    }

    /// Whether `:delete` of `target` means it.
    fn is_meant_by(&self, target: &dyn Foreign) -> bool {
        self.equals(target)
    }

    fn defines(&self) -> Option<&Text> {
        None
    }

    /// Whether what it defines is a nonterminal.
    fn defines_head(&self) -> bool {
        self.defines().is_some()
    }

    fn is_rule(&self) -> bool {
        self.defines().is_some()
    }

    /// The same as a plain rule, so that commands can name it so.
    fn as_rule(&self) -> Option<(&Production, &Attributes)> {
        None
    }

    fn possible_start(&self) -> Option<&Text> {
        None
    }

    fn import(&self) -> Option<&Text> {
        None
    }

    /// Whether it fits its module, once the edit that declares it is whole.
    fn check(&self, _scope: &Scope<'_>) -> Result<()> {
        Ok(())
    }

    /// Whether all the declarations of its kind agree. If not, it gives the one at fault.
    fn check_together(&self, _scope: &Scope<'_>) -> Result<(), (Declaration, Error)> {
        Ok(())
    }

    /// A line that reads back to the same declaration in today's grammar.
    fn line(&self, _scope: &Scope<'_>) -> String {
        self.to_string()
    }

    /// Whether that line can change with the rules around it.
    fn names_rules(&self) -> bool {
        false
    }
}

impl dyn Foreign {
    pub fn downcast<T: Foreign>(&self) -> Option<&T> {
        (self as &dyn Any).downcast_ref()
    }
}

impl PartialEq for dyn Foreign {
    fn eq(&self, other: &Self) -> bool {
        self.equals(other)
    }
}

impl Eq for dyn Foreign {}

impl Hash for dyn Foreign {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.hash_into(hasher);
    }
}

/// A foreign declaration, compared by its subject.
#[derive(Clone, Copy, Debug)]
pub struct BySubject<'a>(pub &'a dyn Foreign);

impl PartialEq for BySubject<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.0.has_subject_of(other.0)
    }
}

impl Eq for BySubject<'_> {}

impl Hash for BySubject<'_> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.0.hash_subject(hasher);
    }
}
