//! The commands. Each is one entry of one table, from which also come `:help`, completion, a
//! notebook's inspection, and the reference page.

mod edit;
mod help;
mod inspect;
mod parse;
mod settings;
mod states;

use std::path::PathBuf;

pub use edit::{declarations, deletion};
pub use help::{help_on, help_topics};
pub use settings::{SETTINGS, Setting};

use super::Session;
use super::call::Call;
use super::loading::BuiltIn;
use super::pictures::Room;
use crate::notation::{Example, Notation, Reading};
use crate::report::{Parse, Report};
use crate::source::{Error, Result, closest};

/// In the order in which `:help` lists them.
pub const COMMANDS: &[Command] = &[
    parse::PARSE,
    parse::EXAMPLE,
    parse::EXAMPLES,
    parse::ASSERT,
    edit::DELETE,
    edit::UNDO,
    edit::REDO,
    edit::LOAD,
    edit::SAVE,
    inspect::RULES,
    inspect::MODULES,
    inspect::CHECK,
    states::STATES,
    inspect::CONFLICTS,
    settings::SET,
    help::HELP,
    help::QUIT,
];

pub struct Command {
    pub name: &'static str,
    /// What follows the options, as the usage shows it.
    pub operands: &'static str,
    pub argument: Argument,
    pub options: &'static [CommandOption],
    pub summary: &'static str,
    /// Paragraphs.
    pub details: &'static [&'static str],
    /// Lines that work in a new session.
    pub example: &'static [&'static str],
    pub run: fn(&mut Session, &Call<'_>) -> Result<Outcome>,
}

pub struct CommandOption {
    pub name: &'static str,
    pub value: Option<Argument>,
    pub meaning: &'static str,
}

/// What kind of thing a command or an option takes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Argument {
    None,
    Text,
    CountAndText,
    Declaration,
    Module,
    Symbol,
    State,
    Path,
    Format,
    Notation,
    BuiltIn,
    Setting,
    Topic,
}

pub enum Outcome {
    Report(Box<Report>),
    Effect(Effect),
}

/// What a command leaves to the evaluator, which knows whether its cell has run before.
pub enum Effect {
    Delete(Reading),
    Undo,
    Redo,
    Pin(Example, Box<Parse>),
    Load(PathBuf, Option<Notation>),
    LoadExample(&'static BuiltIn),
    Quit,
}

const IN: CommandOption = CommandOption {
    name: "--in",
    value: Some(Argument::Module),
    meaning: "in that module, not the current one",
};
const ALL: CommandOption = CommandOption { name: "--all", value: None, meaning: "everything, however long" };

const OUTPUT: CommandOption = CommandOption {
    name: "--output",
    value: Some(Argument::Path),
    meaning: "write the picture to a `.svg` or `.dot` file",
};

fn answer(report: impl Into<Report>) -> Result<Outcome> {
    Ok(Outcome::Report(Box::new(report.into())))
}

impl Command {
    pub fn named(name: &str) -> Result<&'static Self> {
        let name = match name {
            "h" | "?" => "help",
            "q" | "exit" => "quit",
            name => name,
        };
        COMMANDS.iter().find(|command| command.name == name).ok_or_else(|| {
            let names = || COMMANDS.iter().map(|command| command.name);
            let near = closest(name, names())
                .or_else(|| names().find(|full| !name.is_empty() && full.starts_with(name)));
            let guess = near.map_or(String::new(), |near| format!("; did you mean `:{near}`?"));
            Error::new(format!("there is no command `:{name}`{guess}")).hint("`:help` lists the commands")
        })
    }

    pub fn usage(&self) -> String {
        let options: String = self.options.iter().map(|option| format!(" [{}]", option.usage())).collect();
        format!(":{}{options} {}", self.name, self.operands).trim_end().to_owned()
    }
}

impl CommandOption {
    pub fn usage(&self) -> String {
        let value = match self.value {
            None => return self.name.to_owned(),
            Some(Argument::Module) => "MODULE",
            Some(Argument::Symbol) => "SYMBOL",
            Some(Argument::Path) => "FILE",
            Some(Argument::Format) => "FORMAT",
            Some(_) => "NAME",
        };
        format!("{} {value}", self.name)
    }
}

impl Argument {
    pub fn is_text(self) -> bool {
        matches!(self, Self::Text | Self::CountAndText)
    }
}

impl Call<'_> {
    /// The module that `--in` names, or the current one.
    fn module(&self, session: &Session) -> Result<usize> {
        self.checked("--in", |name| session.module_number(name))
    }

    /// How large a picture is wanted, if any.
    fn room(&self, session: &Session) -> Option<Room> {
        if self.has("--output") { Some(Room::File) } else { session.room() }
    }

    fn has(&self, flag: &str) -> bool {
        self.option(flag).is_some()
    }
}
