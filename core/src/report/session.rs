//! Reports about the session itself: settings, files, help and errors.

use super::{Place, Report, data};
use crate::source::Error;

data! {
    /// A module in another notation.
    pub struct Export {
        /// The module.
        pub module: String,
        /// `bison`, `ebnf` or `json`.
        pub target: String,
        /// For Bison, the grammar and then the lexer.
        pub files: Vec<ExportedFile>,
        /// What the target cannot express.
        pub warnings: Vec<String>,
    }

    /// One file of an export.
    pub struct ExportedFile {
        /// Its path, or the name that it should be given.
        pub name: String,
        /// Its content, unless it has been written.
        pub text: Option<String>,
        /// Where the file that was there has gone.
        pub backup: Option<String>,
    }

    /// The files that are loaded again whenever they change.
    pub struct Watch {
        /// Their paths.
        pub files: Vec<String>,
    }

    /// Settings, with their values.
    pub struct Set {
        /// The one that was set, or all.
        pub settings: Vec<Setting>,
    }

    /// One setting.
    pub struct Setting {
        /// What `:set` calls it.
        pub name: String,
        /// Its value now.
        pub value: String,
        /// What it decides.
        pub meaning: String,
    }

    /// A file was written.
    pub struct Saved {
        /// Its path.
        pub file: String,
        /// How many declarations it holds.
        pub declarations: usize,
        /// How many pinned examples it holds.
        pub examples: usize,
        /// Where the file that it replaced was copied to, if `:save` had not written that.
        pub backup: Option<String>,
    }

    /// A page of help.
    pub struct Help {
        /// A command's usage, or a topic.
        pub title: String,
        /// Prose, with code in backquotes.
        pub paragraphs: Vec<String>,
        /// Commands, options or forms, each with its meaning.
        pub entries: Vec<HelpEntry>,
        /// Lines to try.
        pub example: Vec<String>,
    }

    /// Something to type, and what it does.
    pub struct HelpEntry {
        /// What to type.
        pub usage: String,
        /// What it does.
        pub meaning: String,
    }

    /// Something was wrong, and that edit or command changed nothing.
    pub struct Failure {
        /// The cause.
        pub message: String,
        /// What to try.
        pub help: Option<String>,
        /// Where in the input the cause shows.
        #[serde(flatten)]
        pub place: Option<Place>,
        /// Whether the cause was an interrupt.
        pub interrupted: bool,
    }
}

impl From<Error> for Report {
    fn from(error: Error) -> Self {
        Self::Error(Failure {
            message: error.message().to_owned(),
            help: error.help().map(str::to_owned),
            place: error.place().cloned(),
            interrupted: error.is_interrupt(),
        })
    }
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        let error = if failure.interrupted { Self::interrupted() } else { Self::new(failure.message) };
        error.with_help(failure.help).placed(failure.place)
    }
}
