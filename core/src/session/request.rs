//! What a caller asks to have parsed, and the reading of its text.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use crate::report::Warning;
use crate::source::{Decoded, Error, Result, Source, decode, read_file};

/// A text to parse, with how to parse it. A `&str` converts to one.
#[derive(Clone, Debug)]
pub struct Request<'a> {
    pub(super) content: Content<'a>,
    pub(super) module: Option<&'a str>,
    pub(super) symbol: Option<&'a str>,
    pub(super) format: Option<&'a str>,
    pub(super) has_holes: bool,
    pub(super) has_stats: bool,
    pub(super) only_recognises: bool,
    pub(super) resolves: bool,
    pub(super) form: Form,
}

/// How a text gives its tokens.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    Text,
    Names,
    Trace,
}

#[derive(Clone, Debug)]
pub(super) enum Content<'a> {
    Text(&'a str),
    File(PathBuf),
    Bytes(&'a str, Vec<u8>),
}

impl<'a, T: AsRef<str> + ?Sized> From<&'a T> for Request<'a> {
    fn from(text: &'a T) -> Self {
        Self::text(text.as_ref())
    }
}

impl<'a> Request<'a> {
    fn new(content: Content<'a>) -> Self {
        Self {
            content,
            module: None,
            symbol: None,
            format: None,
            has_holes: false,
            has_stats: false,
            only_recognises: false,
            resolves: false,
            form: Form::Text,
        }
    }

    /// The text itself.
    pub fn text(text: &'a str) -> Self {
        Self::new(Content::Text(text))
    }

    /// The text of a file, in any common encoding.
    pub fn file(path: impl AsRef<Path>) -> Self {
        Self::new(Content::File(path.as_ref().to_owned()))
    }

    /// The content of a file that has been read already, and the name to report it under.
    pub fn bytes(name: &'a str, bytes: Vec<u8>) -> Self {
        Self::new(Content::Bytes(name, bytes))
    }

    /// The name of the file, if there is one, the text, and what was guessed about its encoding.
    pub(super) fn read(self) -> Result<(Option<String>, Cow<'a, str>, Option<Warning>)> {
        self.content.read()
    }

    /// Parses in this module, not the current one.
    pub fn module(self, module: impl Into<Option<&'a str>>) -> Self {
        Self { module: module.into(), ..self }
    }

    /// Parses as this symbol, not the start symbol.
    pub fn symbol(self, symbol: impl Into<Option<&'a str>>) -> Self {
        Self { symbol: symbol.into(), ..self }
    }

    /// Also writes the trees, as `ast`, `json`, `sexp`, `dot`, `asfix2` or `asfix2me`, to [`Parse::output`].
    pub fn format(self, format: impl Into<Option<&'a str>>) -> Self {
        Self { format: format.into(), ..self }
    }

    /// Lets `<|X|>` stand for any `X`, and `<|>` for any symbol.
    pub fn holes(self, has_holes: bool) -> Self {
        Self { has_holes, ..self }
    }

    /// Also measures the parser's work, in [`Parse::stats`].
    pub fn stats(self, has_stats: bool) -> Self {
        Self { has_stats, ..self }
    }

    /// Only finds out whether the text has a tree. If so, [`Parse::trees`] is `unknown`.
    pub fn recognize(self, only_recognises: bool) -> Self {
        Self { only_recognises, ..self }
    }

    /// Gives just the tree, or the rejection, that the parser of the grammar's own tool gives. A text from which that
    /// parser recovers is accepted, and has [`Parse::errors`] too.
    pub fn resolve(self, resolves: bool) -> Self {
        Self { resolves, ..self }
    }

    /// Reads the text as the names of tokens with blanks between them, whatever the module's lexer does.
    pub fn tokens(self, has_names: bool) -> Self {
        if has_names { Self { form: Form::Names, ..self } } else { self }
    }

    /// Takes the text for the debug trace of a Bison parser, and parses the tokens that it shows being read.
    pub fn trace(self, is_trace: bool) -> Self {
        if is_trace { Self { form: Form::Trace, ..self } } else { self }
    }
}

impl<'a> Content<'a> {
    pub(super) fn read(self) -> Result<(Option<String>, Cow<'a, str>, Option<Warning>)> {
        let (name, Decoded { text, guess }) = match self {
            Self::Text(text) => return Ok((None, text.into(), None)),
            Self::File(path) => (path.display().to_string(), read_file(&path)?),
            Self::Bytes(name, bytes) => {
                let fail = |cause: Error| Error::new(format!("cannot read {name}: {}", cause.message()));
                (name.to_owned(), decode(bytes).map_err(fail)?)
            }
        };
        let guess = guess.map(|guess| Warning::of_guess(&guess, Source { file: Some(&name), text: &text }));
        Ok((Some(name), text.into(), guess))
    }
}
