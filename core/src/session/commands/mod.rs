//! The commands. Each is one entry of one table, from which also come `:help`, completion, a
//! notebook's inspection, and the reference page.

mod assert;
mod automaton;
mod charts;
mod corpus;
mod document;
mod edit;
mod explain;
mod export;
mod fragments;
mod help;
mod inspect;
mod language;
mod parse;
mod rewrite;
mod scanning;
mod sets;
mod settings;
mod states;
mod steps;
mod table;
mod theory;

pub use edit::deletion;
pub use help::{help_on, help_topics};
pub use settings::{SETTINGS, Setting};
pub use theory::terminals;

use rustc_hash::FxHashMap;

use super::Session;
use super::call::Call;
use super::loading::{BuiltIn, Load};
use super::pictures::Room;
use crate::cfg::Syntax;
use crate::grammar::{Action, Text};
use crate::notation::sdf::Provenance;
use crate::notation::{Example, Reading};
use crate::report::{Parse, Report, RewriteStep};
use crate::source::{Error, Result, closest, did_you_mean};

/// A search keeps all its steps, at a few hundred bytes each.
const MAX_EFFORT: usize = 100;

/// In the order in which `:help` lists them.
const GROUPS: &[(&str, &[Command])] = &[
    (
        "texts",
        &[
            parse::PARSE,
            parse::EXAMPLE,
            parse::EXAMPLES,
            corpus::CORPUS,
            corpus::SHRINK,
            assert::ASSERT,
            scanning::TOKENS,
            language::GENERATE,
        ],
    ),
    (
        "editing",
        &[
            edit::DELETE,
            edit::UNDO,
            edit::REDO,
            edit::RESET,
            edit::LOAD,
            edit::WATCH,
            edit::SAVE,
            edit::PATCH,
            export::EXPORT,
            rewrite::REWRITE,
            rewrite::SPLIT,
        ],
    ),
    ("structure", &[inspect::RULES, inspect::MODULES, inspect::CHECK, states::STATES, language::DIFF]),
    ("conflicts", &[explain::CONFLICTS, explain::AMBIGUITY, explain::FIX, scanning::LEXCONFLICTS]),
    (
        "theory",
        &[sets::SETS, theory::CLASSIFY, automaton::AUTOMATON, table::TABLE, steps::TRACE, steps::DERIVE],
    ),
    ("fragments", &[fragments::SUBSTRING, fragments::COMPLETE, fragments::TEMPLATES, fragments::FORMAT]),
    (
        "documents",
        &[
            document::OPEN,
            document::FOCUS,
            document::REPLACE,
            document::EXPAND,
            document::CHOOSE,
            document::WRITE,
            document::CLOSE,
        ],
    ),
    ("session", &[settings::SET, help::HELP, help::QUIT]),
];

pub fn commands() -> impl Iterator<Item = &'static Command> {
    GROUPS.iter().flat_map(|&(_, commands)| commands)
}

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
#[derive(Clone, Copy)]
pub enum Argument {
    None,
    Number,
    /// One of some words, each with its meaning.
    Word(fn() -> Vec<(&'static str, &'static str)>),
    WordAndPath(fn() -> Vec<(&'static str, &'static str)>),
    Text,
    CountAndText,
    Declaration,
    Module,
    Symbol,
    State,
    Path,
    Folder,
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
    Delete(Box<Reading>),
    /// An edit that the command has worked out, and how.
    Edit(Box<Reading>, Vec<RewriteStep>),
    Reset,
    Watch(Box<Load>),
    Undo,
    Redo,
    Pin(Example, Box<Parse>),
    Load(Box<Load>),
    LoadExample(&'static BuiltIn),
    Quit,
}

const IN: CommandOption = CommandOption {
    name: "--in",
    value: Some(Argument::Module),
    meaning: "in that module, not the current one",
};
const ALL: CommandOption = CommandOption { name: "--all", value: None, meaning: "everything, however long" };

const AS: CommandOption = CommandOption {
    name: "--as",
    value: Some(Argument::Symbol),
    meaning: "as that symbol, not the start symbol",
};
const EFFORT: CommandOption = CommandOption {
    name: "--effort",
    value: Some(Argument::Number),
    meaning: "search N times as long as usual",
};
const OUTPUT: CommandOption = CommandOption {
    name: "--output",
    value: Some(Argument::Path),
    meaning: "write the picture to a `.svg` or `.dot` file, or LaTeX to a `.tex` file",
};
const LATEX: CommandOption =
    CommandOption { meaning: "write LaTeX for a handout to a `.tex` file", ..OUTPUT };

pub fn has_rules(syntax: &Syntax) -> Result<()> {
    let refusal = || {
        Error::new(format!("{} is a finished table, which can only parse", syntax.module))
            .hint("load the grammar that it was made from")
    };
    syntax.table.as_ref().map_or(Ok(()), |_| Err(refusal()))
}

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
        commands().find(|command| command.name == name).ok_or_else(|| {
            let names = || commands().map(|command| command.name);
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
            Some(Argument::Folder) => "DIR",
            Some(Argument::Format) => "FORMAT",
            Some(Argument::Number) => "N",
            Some(_) => "NAME",
        };
        format!("{} {value}", self.name)
    }
}

impl Argument {
    pub fn words(self) -> Vec<(&'static str, &'static str)> {
        if let Self::Word(words) | Self::WordAndPath(words) = self { words() } else { Vec::new() }
    }

    pub fn is_text(self) -> bool {
        matches!(self, Self::Text | Self::CountAndText)
    }
}

impl Call<'_> {
    /// The module that `--in` names, or the current one.
    fn module(&self, session: &Session) -> Result<usize> {
        self.checked("--in", |name| session.module_number(name))
    }

    /// The same, for work on rules, which a finished table does not go by.
    fn module_of_rules(&self, session: &Session) -> Result<usize> {
        self.module(session).and_then(|module| has_rules(session.workspace.syntax(module)).map(|()| module))
    }

    fn context_free_module(&self, session: &Session) -> Result<usize> {
        let module = self.module(session)?;
        match session.workspace.syntax(module) {
            syntax if syntax.is_context_free() => Ok(module),
            syntax => Err(Error::new(format!(
                "{} is not context-free, and `:{}` would see only its plain rules",
                syntax.module, self.command.name
            ))),
        }
    }

    /// The same, for work on declarations in gramlab's own notation.
    fn native_module(&self, session: &Session) -> Result<usize> {
        let module = self.module(session)?;
        let syntax = session.workspace.syntax(module);
        self.context_free_module(session)?;
        let refusal = || {
            Error::new(format!(
                "{} is in SDF, and this works on rules in gramlab's own notation",
                syntax.module
            ))
        };
        Provenance::of(syntax).map_or(Ok(module), |_| Err(refusal()))
    }

    /// How large a picture is wanted, if any.
    fn room(&self, session: &Session) -> Option<Room> {
        if self.has("--output") { Some(Room::File) } else { session.room() }
    }

    fn effort(&self) -> Result<usize> {
        Ok(self.option_number("--effort", 1..=MAX_EFFORT)?.unwrap_or(1))
    }

    /// The place of a word among those that an argument takes. `slr1` and `LR(1)` find `slr` and `lr1`.
    fn word_number(&self, word: &str, argument: Argument) -> Result<usize> {
        let names: Vec<&str> = argument.words().into_iter().map(|(name, _)| name).collect();
        let word = word.to_lowercase().replace(['(', ')'], "");
        let place = |word: &str| names.iter().position(|name| *name == word);
        place(&word).or(word.strip_suffix('1').and_then(place)).ok_or_else(|| {
            Error::new(format!("one of `{}` is expected here", names.join("`, `")))
                .with_help(format!("`:help {}` explains them", self.command.name))
                .with_help(did_you_mean(&word, names))
        })
    }

    /// One edit of a module, after which the current module is the same as before. What it declares again keeps its
    /// place.
    fn edit_in(
        &self,
        module: &Text,
        actions: impl IntoIterator<Item = Action>,
        session: &Session,
    ) -> Reading {
        let mut reading = Reading::default();
        let all = [Action::Open(module.clone())]
            .into_iter()
            .chain(actions)
            .chain([Action::Open(session.grammar().current.clone())]);
        all.for_each(|action| reading.push(action, self.span.clone()));
        let old = session.grammar().find(module).map_or(&[][..], |module| module.declared());
        let sites: FxHashMap<_, _> =
            old.iter().map(|declared| (&declared.declaration, &declared.site)).collect();
        for step in &mut reading.steps {
            if let Action::Declare(declaration) = &step.action {
                step.site = sites.get(declaration).and_then(|&site| site.clone());
            }
        }
        reading
    }

    fn has(&self, flag: &str) -> bool {
        self.option(flag).is_some()
    }
}
