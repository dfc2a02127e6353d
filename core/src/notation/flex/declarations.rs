//! What a lexer declares besides its rules: its options, and the definitions that the code of its rules uses.

use std::fmt::{self, Display, Formatter};
use std::hash::Hasher;

use super::evaluator::plain_code;
use crate::cfg::{Lexical, Lowering, Part};
use crate::grammar::{EVERY_MODE, Foreign, LexerOptions, Module, Name, Quoted, Scope, Text, join};
use crate::notation::c::{Definition, Parser};

/// A module has this if its lexer came from a Flex file.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Options(pub LexerOptions);

/// A later one for the same name takes its place.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Helper {
    /// That of the first thing that it defines.
    subject: Text,
    pub code: Text,
}

impl Options {
    pub fn of(module: &Module) -> Option<&LexerOptions> {
        module.foreign_directives::<Self>().next().map(|options| &options.0)
    }
}

impl Display for Options {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let LexerOptions { modes, usual_modes, is_caseless, wrapper } = &self.0;
        f.write_str("scan options")?;
        for (word, list) in
            [("modes", modes), ("default", usual_modes)].into_iter().filter(|(_, list)| !list.is_empty())
        {
            let spelled =
                |mode: &Text| if **mode == *EVERY_MODE { mode.to_string() } else { Name(mode).to_string() };
            write!(f, " {word} <{}>", join(list.iter().map(spelled), ", "))?;
        }
        if *is_caseless {
            f.write_str(" caseless")?;
        }
        wrapper.as_ref().map_or(Ok(()), |name| write!(f, " through {}", Quoted(name)))
    }
}

impl Foreign for Options {
    fn has_subject_of(&self, other: &dyn Foreign) -> bool {
        other.downcast::<Self>().is_some()
    }

    fn hash_subject(&self, _: &mut dyn Hasher) {}
}

impl Helper {
    /// `None` if the code defines nothing.
    pub fn new(code: Text) -> Option<Self> {
        let mut parser = Parser::default();
        parser.read_definitions(plain_code(&code));
        // A function comes after its static variables.
        let first = parser
            .definitions
            .iter()
            .find(|own| matches!(own, Definition::Function(_)))
            .or(parser.definitions.first())?;
        let subject = if let Definition::Record(name, _) = first {
            format!("struct {name}").into()
        } else {
            first.name().clone()
        };
        Some(Self { subject, code })
    }
}

impl Display for Helper {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "scan with {}", Quoted(&self.code))
    }
}

impl Foreign for Helper {
    fn has_subject_of(&self, other: &dyn Foreign) -> bool {
        other.downcast::<Self>().is_some_and(|other| other.subject == self.subject)
    }

    fn hash_subject(&self, hasher: &mut dyn Hasher) {
        hasher.write(self.subject.as_bytes());
    }

    fn is_meant_by(&self, target: &dyn Foreign) -> bool {
        self.has_subject_of(target)
    }
}

/// What those that a module sees give to its lexicon.
pub fn parts(scope: &Scope<'_>, lowering: &mut Lowering<'_>) -> Vec<Part> {
    let mut parts = Vec::new();
    for declared in scope.visible.iter().flat_map(|module| module.directives()) {
        if let Some(Options(options)) = declared.declaration.foreign() {
            lowering.add(Lexical::Options(options.clone()));
        } else if let Some(Helper { code, .. }) = declared.declaration.foreign() {
            lowering.add(Lexical::Code(code.clone()));
        } else {
            continue;
        }
        parts.push(lowering.finish(Some(declared.id)));
    }
    parts
}
