//! The views of the page, each with the commands whose reports it shows.

use serde_json::{Value, json};

/// The file that holds the selected text while a view is computed.
pub const TEXT: &str = "Text";
/// It stands for the commands in the grammar's own file.
pub const SCRIPT: &str = "";

/// Each has its name, and its choices with their commands. The last command gives the downloads.
const VIEWS: &[(&str, &[(&str, &str)])] = &[
    (
        "Trees",
        &[
            ("All trees", ":parse --file Text"),
            ("As its own tool parses", ":parse --resolve --file Text"),
            ("Tokens", ":tokens --file Text"),
        ],
    ),
    (
        "Conflicts",
        &[("In the table", ":conflicts"), ("Ambiguity", ":ambiguity"), ("Among tokens", ":lexconflicts")],
    ),
    ("Sets", &[("Sets", ":sets"), ("Rounds", ":sets --rounds"), ("Reasons", ":sets --why")]),
    (
        "Table",
        &[
            ("LALR(1)", ":table lalr"),
            ("LR(0)", ":table lr0"),
            ("SLR(1)", ":table slr"),
            ("LR(1)", ":table lr1"),
            ("LL(1)", ":table ll1"),
            ("Which fit?", ":classify"),
        ],
    ),
    (
        "Automaton",
        &[
            ("LALR(1)", ":automaton lalr"),
            ("LR(0)", ":automaton lr0"),
            ("SLR(1)", ":automaton slr"),
            ("LR(1)", ":automaton lr1"),
            ("Last change", ":states"),
        ],
    ),
    (
        "Trace",
        &[
            ("LALR(1) or GLR", ":trace --file Text"),
            ("LR(0)", ":trace --with lr0 --file Text"),
            ("SLR(1)", ":trace --with slr --file Text"),
            ("LR(1)", ":trace --with lr1 --file Text"),
            ("LL(1)", ":trace --with ll1 --file Text"),
            ("Earley", ":trace --with earley --file Text"),
            ("CYK", ":trace --with cyk --file Text"),
            ("Derivations", ":derive --file Text"),
        ],
    ),
    ("Modules", &[("Restricted parser", ":modules\n:states --shared"), ("Imports", ":modules")]),
    ("Language", &[("Diagrams", ":rules"), ("Sentences", ":generate"), ("Gained and lost", ":diff")]),
    ("Checks", &[("Checks", SCRIPT)]),
];

pub fn catalogue() -> Value {
    let choice =
        |&(name, commands): &(&str, &str)| json!({ "name": name, "hasText": commands.contains("--file") });
    let view = |&(name, choices): &(&str, &[_])| json!({ "name": name, "choices": choices.iter().map(choice).collect::<Value>() });
    VIEWS.iter().map(view).collect()
}

pub fn commands(view: &str, choice: usize) -> Result<&'static str, String> {
    let found = VIEWS.iter().find(|(name, _)| *name == view).and_then(|(_, choices)| choices.get(choice));
    found
        .map(|&(_, commands)| commands)
        .ok_or_else(|| format!("there is no view `{view}` with a choice {choice}"))
}

/// The last of some commands, with one more option.
pub fn with_option(commands: &str, option: &str) -> String {
    let command = commands.lines().last().unwrap_or_default();
    let (name, rest) = command.split_once(' ').unwrap_or((command, ""));
    format!("{name} {option} {rest}")
}
