//! Random edits, undos and module switches in one session, against a fresh session after every step.
//!
//! Each declaration stands on a line of its own in a text that is otherwise blank, so the fresh session can read all
//! that are left as one text, at the same places. `HISTORY_STEPS=N` makes the run longer, and `HISTORY_SEED=N` another.

use gramlab_core::{Input, Report, Session};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::strategy::ValueTree;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use serde_json::Value;

use crate::generate::rule;

const MODULES: [&str; 3] = ["One", "Two", "Three"];
const STEPS_OF_A_SESSION: usize = 40;

const OTHERS: [&str; 20] = [
    "import One",
    "import Two",
    "import Three",
    "start A",
    "S ::= A* \"c\"",
    "A ::= {B \"a\"}+",
    "B ::= (\"a\" | Missing)? \"b\"",
    "S ::= S \"+\" S {left}",
    "S ::= S \"*\" S {label: Times}",
    "S ::= \"-\" S {prec: \"+\"}",
    "S ::= Word",
    "A ::= \"if\" Word",
    "Word = /[a-z]+/",
    "Missing = /b+/",
    "b = /b|c/",
    "Word ::= \"if\" {reject}",
    "precedence {left: \"a\", \"b\"}",
    "precedence {right: \"+\"}",
    "priority [S ::= S \"*\" S]? > [S ::= S \"+\" S]?",
    "layout / +/",
];

const SDF: [&str; 29] = [
    "imports One",
    "imports Two",
    "context-free start-symbols S",
    "context-free syntax S \"+\" S -> S {left}",
    "context-free syntax S \"*\" S -> S",
    "context-free syntax {A \",\"}* -> B",
    "context-free syntax \"if\" Word? -> A",
    "context-free syntax \"(\" (A | Part)+ \")\" -> S",
    "context-free syntax Part Piece* -> B \"[\" Piece \"]\" -> Part",
    "context-free syntax \"piece\" {A \",\"}* -> Piece",
    "context-free syntax \"word\" -> Word",
    "context-free syntax Part -> Word {reject}",
    "context-free syntax \"b\" -> Piece+",
    "context-free syntax \"b\" Digits -> Part {prefer}",
    "context-free syntax \"no\" B -> A {reject}",
    "context-free priorities \"(\" (A | Part)+ \")\" -> S > {left: S S -> S, S \"+\" S -> S}",
    "context-free priorities S \"+\" S -> S <0> > A -> S > \"a\" -> S",
    "context-free restrictions B -/- [c]",
    "context-free priorities \"[\" Piece \"]\" -> Part > Part -> (A | Part)",
    "context-free priorities Piece+ -> Piece* > Piece -> Piece+",
    "Piece ::= \"(\" Word* \")\"",
    "variables \"s\" -> S",
    "lexical syntax [0-9]+ -> Digits",
    "lexical syntax \"(\" Digits \")\" -> Digits",
    "context-free restrictions LAYOUT? -/- [\\ ]",
    "lexical syntax [a-z]+ -> Word",
    "lexical syntax [\\ ] -> LAYOUT",
    "lexical restrictions Word -/- [a-z]",
    "context-free priorities S \"*\" S -> S > S \"+\" S -> S",
];

#[derive(Clone, Debug)]
enum Step {
    /// Deletes the declaration if the module has it.
    Declare(String),
    Delete(usize),
    Switch(usize),
    Undo,
}

fn step(is_sdf: bool) -> impl Strategy<Value = Step> {
    let declaration =
        (rule(), select(&OTHERS), select(&SDF), 0..3).prop_map(move |(rule, other, sdf, kind)| {
            let spell = |&symbol: &char| {
                if symbol.is_lowercase() { format!("\"{symbol}\" ") } else { format!("{symbol} ") }
            };
            match (is_sdf, kind) {
                (false, 0) => other.to_owned(),
                (false, _) => rule.to_string(),
                (true, 0) => sdf.to_owned(),
                (true, _) => format!(
                    "context-free syntax {}-> {}",
                    rule.body.iter().map(spell).collect::<String>(),
                    rule.head
                ),
            }
        });
    prop_oneof![
        11 => declaration.prop_map(Step::Declare),
        4 => any::<usize>().prop_map(Step::Delete),
        2 => (0..MODULES.len()).prop_map(Step::Switch),
        3 => Just(Step::Undo),
    ]
}

/// What a session should hold.
#[derive(Clone, Default)]
struct Model {
    /// Each with its module, and the number of the step that made it.
    declarations: Vec<(usize, usize, String)>,
    current: usize,
}

impl Model {
    fn session(&self, is_sdf: bool) -> Session {
        let notation = if is_sdf { "notation sdf2" } else { "" };
        let mut lines: Vec<String> =
            MODULES.iter().map(|name| format!("module {name}\n{notation}")).collect();
        lines.resize(MODULES.len() + 2 * STEPS_OF_A_SESSION, String::new());
        for (module, step, text) in &self.declarations {
            lines[MODULES.len() + 2 * step] = format!("module {}", MODULES[*module]);
            lines[MODULES.len() + 2 * step + 1] = text.clone();
        }
        lines.push(format!("module {}", MODULES[self.current]));
        let mut session = Session::new();
        session.set("search-limit", 1).unwrap();
        let reports = run(&mut session, &lines.join("\n"));
        assert!(!reports.iter().any(Report::is_failure), "{}", reports[0]);
        session
    }

    /// The input for a step other than an undo.
    fn take(&mut self, step: &Step, number: usize) -> Option<String> {
        let own: Vec<usize> =
            (0..self.declarations.len()).filter(|&at| self.declarations[at].0 == self.current).collect();
        let deleted = match step {
            Step::Undo => return None,
            Step::Switch(module) if *module == self.current => return None,
            Step::Switch(module) => {
                self.current = *module;
                return Some(format!("module {}", MODULES[*module]));
            }
            Step::Delete(choice) => own[choice.checked_rem(own.len())?],
            Step::Declare(text) => match own.iter().find(|&&at| self.declarations[at].2 == *text) {
                Some(&at) => at,
                None => {
                    self.declarations.push((self.current, number, text.clone()));
                    return Some("\n".repeat(2 * (MODULES.len() + number) + 1) + text);
                }
            },
        };
        Some(format!(":delete {}", self.declarations.remove(deleted).2))
    }
}

fn run(session: &mut Session, text: &str) -> Vec<Report> {
    let mut reports = Vec::new();
    session.run(Input::text(text).title("text"), |report| reports.push(report));
    reports
}

/// Without what tells of the past or of caches.
fn comparable(reports: &[Report]) -> Value {
    fn strip(value: &mut Value) {
        match value {
            Value::Object(fields) => {
                fields.retain(|name, _| {
                    !["expanded", "change", "gained", "lost", "offset", "end"].contains(&name.as_str())
                });
                fields.values_mut().for_each(strip);
            }
            Value::Array(values) => values.iter_mut().for_each(strip),
            _ => {}
        }
    }
    let mut value = serde_json::to_value(reports).unwrap();
    strip(&mut value);
    value
}

/// Each state with its lookaheads, the conflicts and the findings, with their places.
fn assert_same_answers(live: &mut Session, fresh: &mut Session) {
    let mut ask = |question: &str| {
        let (ours, theirs) = (run(live, question), run(fresh, question));
        if ours != theirs {
            assert_eq!(comparable(&ours), comparable(&theirs), "{question}");
        }
        !ours[0].is_failure()
    };
    ask(":conflicts");
    ask(":check");
    let mut state = 0;
    while ask(&format!(":states {state}")) {
        state += 1;
    }
}

/// The inputs so far. It shows them if the test fails, also by an assertion inside gramlab.
struct Log(Vec<String>);

impl Drop for Log {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("after\n{}", self.0.join("\n"));
        }
    }
}

fn walk(steps: &[Step], is_sdf: bool) {
    let (mut model, mut history, mut log) = (Model::default(), Vec::new(), Log(Vec::new()));
    let (mut live, mut fresh) = (model.session(is_sdf), model.session(is_sdf));
    for (number, step) in steps.iter().enumerate() {
        let before = model.clone();
        if let Some(input) = model.take(step, number) {
            log.0.push(input.trim().to_owned());
            let reports = run(&mut live, &input);
            assert_eq!(comparable(&reports), comparable(&run(&mut fresh, &input)));
            if reports.iter().any(Report::is_failure) {
                model = before;
            } else {
                history.push(before);
            }
        } else if let (Step::Undo, Some(earlier)) = (step, history.last()) {
            log.0.push(":undo".to_owned());
            model = earlier.clone();
            history.pop();
            live.undo().unwrap();
        }
        fresh = model.session(is_sdf);
        assert_same_answers(&mut live, &mut fresh);
    }
}

fn compare(is_sdf: bool) {
    let number = |name: &str, default| std::env::var(name).map_or(default, |number| number.parse().unwrap());
    let rng_seed = RngSeed::Fixed(number("HISTORY_SEED", 1992) as u64);
    let mut runner = TestRunner::new(Config { rng_seed, ..Config::default() });
    let sessions = prop::collection::vec(step(is_sdf), STEPS_OF_A_SESSION);
    for _ in 0..number("HISTORY_STEPS", 2000) / STEPS_OF_A_SESSION {
        walk(&sessions.new_tree(&mut runner).unwrap().current(), is_sdf);
    }
}

#[test]
fn the_answers_that_are_compared_hold_places() {
    let model =
        Model { declarations: vec![(0, 1, "S -> S S".to_owned()), (0, 2, "S -> a".to_owned())], current: 0 };
    let answer = comparable(&run(&mut model.session(false), ":conflicts"));
    assert_eq!(answer[0]["conflicts"][0]["ways"][0]["line"], 2 * (MODULES.len() + 1) + 2);
}

#[test]
fn a_long_session_answers_as_a_fresh_one() {
    compare(false);
}

#[test]
fn a_long_session_in_sdf_answers_as_a_fresh_one() {
    compare(true);
}
