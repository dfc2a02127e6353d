//! The one error type: a cause, the place where it shows, and what to try.
//! Readers attach a span; whoever holds the text turns that into a place.

use std::fmt;

use super::{Place, Source, Span};

/// The result of anything that can go wrong in gramlab.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Something went wrong, and nothing was changed.
#[derive(Clone, PartialEq, Eq)]
pub struct Error(Box<Details>);

#[derive(Clone, PartialEq, Eq)]
struct Details {
    message: String,
    help: Option<String>,
    span: Option<Span>,
    place: Option<Place>,
    interrupted: bool,
    kind: Kind,
}

/// What a reader's caller may want to know about an error.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Plain,
    /// The text is valid in several notations.
    Dialects,
    /// More lines could mend it.
    Unfinished,
}

impl Error {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        let message = message.into();
        Self(Box::new(Details {
            message,
            help: None,
            span: None,
            place: None,
            interrupted: false,
            kind: Kind::Plain,
        }))
    }

    pub(crate) fn interrupted() -> Self {
        let mut error = Self::new("interrupted; the session is as it was");
        error.0.interrupted = true;
        error
    }

    /// Points the error at a span, unless it already points somewhere more exact.
    pub(crate) fn at(mut self, span: Span) -> Self {
        if !self.0.interrupted {
            self.0.span.get_or_insert(span);
        }
        self
    }

    pub(crate) fn span(&self) -> Option<Span> {
        self.0.span.clone()
    }

    /// Says in which notation a text was being read, where that was a guess.
    pub(crate) fn in_notation(self, name: &str) -> Self {
        self.about(&format!("read as {name}"))
    }

    /// Puts what was being done before the cause.
    pub(crate) fn about(mut self, task: &str) -> Self {
        if !self.0.interrupted {
            self.0.message = format!("{task}: {}", self.0.message);
        }
        self
    }

    pub(crate) fn of_kind(mut self, kind: Kind) -> Self {
        self.0.kind = kind;
        self
    }

    pub(crate) fn is(&self, kind: Kind) -> bool {
        self.0.kind == kind
    }

    pub(crate) fn with_help(mut self, help: impl Into<Option<String>>) -> Self {
        self.0.help = help.into().or(self.0.help);
        self
    }

    pub(crate) fn hint(self, help: &str) -> Self {
        self.with_help(help.to_owned())
    }

    /// Reads the span as a place in `source`. An error from a nested file keeps its own place.
    pub(crate) fn locate(mut self, source: Source<'_>) -> Self {
        if self.0.place.is_none() {
            self.0.place = self.0.span.clone().map(|span| source.place(span));
        }
        self
    }

    /// The same for a source whose first byte has the offset `base`. A span before that is left alone.
    pub(crate) fn locate_from(mut self, base: usize, source: Source<'_>) -> Self {
        let span = self.0.span.clone().filter(|span| span.start >= base);
        self.0.place =
            self.0.place.take().or_else(|| span.map(|span| source.place(span.start - base..span.end - base)));
        self
    }

    pub(crate) fn placed(mut self, place: Option<Place>) -> Self {
        self.0.place = place;
        self
    }

    /// The cause.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// What to try instead.
    pub fn help(&self) -> Option<&str> {
        self.0.help.as_deref()
    }

    /// Where in the input the cause shows.
    pub fn place(&self) -> Option<&Place> {
        self.0.place.as_ref()
    }

    /// Whether the work was stopped by an [`Interrupt`](crate::Interrupt).
    pub fn is_interrupt(&self) -> bool {
        self.0.interrupted
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(place) = self.place() {
            let file = place.file.as_deref().unwrap_or("input");
            write!(f, "{file}:{}:{}: ", place.line, place.column)?;
        }
        f.write_str(self.message())?;
        self.help().map_or(Ok(()), |help| write!(f, " ({help})"))
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}

/// The candidate that `word` is most likely a slip for.
pub fn closest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = word.to_lowercase();
    let length = word.chars().count();
    let allowed = (length / 3).min(3);
    candidates
        .into_iter()
        .filter(|candidate| length <= 100 && candidate.chars().count().abs_diff(length) <= allowed)
        .map(|candidate| (strsim::osa_distance(&word, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= allowed)
        .min()
        .map(|(_, candidate)| candidate)
}

pub fn did_you_mean<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<String> {
    closest(word, candidates).map(|candidate| format!("did you mean `{candidate}`?"))
}
