//! `:set`, and the settings. None of them changes the trees of any text.

use super::{Argument, Command, Outcome, answer};
use crate::report::{self, Set};
use crate::session::Session;
use crate::session::call::Call;
use crate::source::{Error, InputLimits, Result, did_you_mean};

pub const SET: Command = Command {
    name: "set",
    operands: "[SETTING VALUE]",
    argument: Argument::Setting,
    options: &[],
    summary: "change a setting, or list them",
    details: &[
        "An eager table is complete after every edit. A lazy one expands states only as parses need them, so edits \
         count the states that exist so far, and no conflicts. A table that passes the state limit is lazy too.",
    ],
    example: &[":set table lazy", "E -> E + n | n", ":parse n", ":states"],
    run: set,
};

pub struct Setting {
    pub name: &'static str,
    /// Its values, which stand for 0, 1 and so on. With none, it takes a number.
    pub words: &'static [&'static str],
    pub meaning: &'static str,
    most: usize,
    get: fn(&Session) -> usize,
    set: fn(&mut Session, usize),
}

pub const SETTINGS: &[Setting] = &[
    Setting {
        name: "table",
        words: &["eager", "lazy"],
        meaning: "when states are expanded: at each edit, or as parses need them",
        most: MAX_NUMBER,
        get: |session| session.workspace.is_lazy().into(),
        set: |session, value| session.workspace.set_lazy(value == 1),
    },
    Setting {
        name: "state-limit",
        words: &[],
        meaning: "a table with more states is lazy",
        most: MAX_NUMBER,
        get: |session| session.workspace.budget.limits.states,
        set: |session, value| {
            session.workspace.budget.limits.states = value;
            session.workspace.set_lazy(session.workspace.is_lazy());
        },
    },
    Setting {
        name: "forest-limit",
        words: &[],
        meaning: "a parse that needs more packed nodes and stack links is stopped",
        most: MAX_NUMBER,
        get: |session| session.workspace.budget.limits.forest,
        set: |session, value| session.workspace.budget.limits.forest = value,
    },
    Setting {
        name: "search-limit",
        words: &[],
        meaning: "the steps that :conflicts and :ambiguity take; --effort multiplies them",
        most: MAX_NUMBER,
        get: |session| session.workspace.budget.limits.search,
        set: |session, value| session.workspace.budget.limits.search = value,
    },
    Setting {
        name: "affix-limit",
        words: &[],
        meaning: "affixes that take more steps at one place in a text are stopped",
        most: MAX_NUMBER,
        get: |session| session.workspace.budget.limits.affixes,
        set: |session, value| session.workspace.budget.limits.affixes = value,
    },
    Setting {
        name: "action-limit",
        words: &[],
        meaning: "what an action of a lexer does after more steps is guessed",
        most: MAX_NUMBER,
        get: |session| session.workspace.budget.limits.action,
        set: |session, value| session.workspace.budget.limits.action = value,
    },
    Setting {
        name: "error-limit",
        words: &[],
        meaning: "a parse reports this many syntax errors",
        most: MAX_NUMBER,
        get: |session| session.workspace.budget.limits.errors,
        set: |session, value| session.workspace.budget.limits.errors = value,
    },
    Setting {
        name: "file-limit",
        words: &[],
        meaning: "a larger file is not read, in MB",
        most: InputLimits::MOST.file_megabytes,
        get: |session| session.workspace.budget.limits.input.file_megabytes,
        set: |session, value| session.workspace.budget.limits.input.file_megabytes = value,
    },
    Setting {
        name: "nesting-limit",
        words: &[],
        meaning: "how deep the parts of one rule may nest",
        most: InputLimits::MOST.nesting,
        get: |session| session.workspace.budget.limits.input.nesting,
        set: |session, value| session.workspace.budget.limits.input.nesting = value,
    },
    Setting {
        name: "pattern-limit",
        words: &[],
        meaning: "how large the automaton of one pattern may be, in MB",
        most: InputLimits::MOST.pattern_megabytes,
        get: |session| session.workspace.budget.limits.input.pattern_megabytes,
        set: |session, value| session.workspace.budget.limits.input.pattern_megabytes = value,
    },
    Setting {
        name: "load-limit",
        words: &[],
        meaning: "how many files may be loading one another",
        most: InputLimits::MOST.load_depth,
        get: |session| session.workspace.budget.limits.input.load_depth,
        set: |session, value| session.workspace.budget.limits.input.load_depth = value,
    },
    Setting {
        name: "hybrid",
        words: &["off", "on"],
        meaning: "whether the parser runs as plain LR wherever it has one stack",
        most: MAX_NUMBER,
        get: |session| session.workspace.is_hybrid.into(),
        set: |session, value| session.workspace.is_hybrid = value == 1,
    },
    Setting {
        name: "pictures",
        words: &["off", "on"],
        meaning: "whether reports come with the pictures that a notebook shows",
        most: MAX_NUMBER,
        get: |session| session.has_pictures.into(),
        set: |session, value| session.has_pictures = value == 1,
    },
];

/// Nodes are numbered in 30 bits.
const MAX_NUMBER: usize = 500_000_000;

impl Setting {
    pub fn named(name: &str) -> Result<&'static Self> {
        SETTINGS.iter().find(|setting| setting.name == name).ok_or_else(|| {
            Error::new(format!("there is no setting `{name}`"))
                .hint("`:set` lists them")
                .with_help(did_you_mean(name, SETTINGS.iter().map(|setting| setting.name)))
        })
    }

    pub fn assign(&self, session: &mut Session, value: &str) -> Result<()> {
        let number =
            value.replace([',', '_'], "").parse().ok().filter(|number| (1..=self.most).contains(number));
        let (value, values) = match self.words {
            [] => (number, format!("a number from 1 to {}", self.most)),
            words => (words.iter().position(|word| *word == value), format!("`{}`", words.join("` or `"))),
        };
        value
            .map(|value| (self.set)(session, value))
            .map(|()| session.workspace.budget.limits.input.apply())
            .ok_or_else(|| Error::new(format!("`{}` is {values}", self.name)))
    }

    fn report(&self, session: &Session) -> report::Setting {
        let value = (self.get)(session);
        let value = self.words.get(value).map_or(value.to_string(), |word| (*word).to_owned());
        report::Setting { name: self.name.to_owned(), value, meaning: self.meaning.to_owned() }
    }
}

fn set(session: &mut Session, call: &Call<'_>) -> Result<Outcome> {
    let at_text = |error: Error| error.at(call.text.clone());
    let settings = match call.text().split_whitespace().collect::<Vec<_>>()[..] {
        [] => SETTINGS,
        [name] => std::slice::from_ref(Setting::named(name).map_err(at_text)?),
        [name, value] => {
            let setting = Setting::named(name).map_err(at_text)?;
            setting.assign(session, value).map_err(at_text)?;
            std::slice::from_ref(setting)
        }
        _ => return Err(at_text(call.usage_error("`:set` takes one setting and one value"))),
    };
    answer(Set { settings: settings.iter().map(|setting| setting.report(session)).collect() })
}
