//! The commands that show a parse step by step: `:trace` and `:derive`.

use super::charts;
use super::parse::{FILE, parsed, read_text};
use super::table::METHODS;
use super::{ALL, AS, Argument, Command, CommandOption, IN, LATEX, OUTPUT, Outcome, answer};
use crate::analysis::{Move, Trace, derivation};
use crate::cfg::{Side, SymbolId, Syntax};
use crate::forest::Kind;
use crate::grammar::Form;
use crate::report::{self, Derivations, Step};
use crate::scan::Token;
use crate::session::call::Call;
use crate::session::output::Medium;
use crate::session::{Session, pictures};
use crate::source::{Error, Result};
use crate::table::{Automaton, Method};

/// A derivation's size grows with the square of its tree's.
const NODES: usize = 3000;

/// The methods that take any grammar.
const GENERAL: [(&str, &str); 3] = [
    ("glr", "follows every action of the LALR(1) table"),
    ("earley", "keeps a set of items for each place in the text"),
    ("cyk", "finds the symbols that derive each stretch of the text"),
];

const WITH: CommandOption = CommandOption {
    name: "--with",
    value: Some(Argument::Word(|| {
        METHODS.iter().map(|&(name, _, meaning)| (name, meaning)).chain(GENERAL).collect()
    })),
    meaning: "the method: `lr0`, `slr`, `lalr`, `lr1`, `ll1`, `glr`, `earley` or `cyk`",
};

pub const TRACE: Command = Command {
    name: "trace",
    operands: "TEXT",
    argument: Argument::Text,
    options: &[IN, AS, FILE, WITH, ALL, OUTPUT],
    summary: "show the stack, the input and the action at each step of a parse",
    details: &[
        "By default the parser is LALR(1), or GLR if that meets a conflict. The states are those of `:table`, and the top of a stack is on the right.",
        "GLR keeps all its stacks in one graph. In a notebook, buttons step through that graph as it grows.",
        "Earley's items have the set in which their rule began. In the triangle of CYK, row N has under each token the nonterminals \
         that derive N tokens from there. Both take any grammar, and go by its rules alone.",
    ],
    example: &["E -> E + E | n", ":trace n + n", ":trace n + n + n", ":trace --with earley n + n"],
    run: trace,
};

pub const DERIVE: Command = Command {
    name: "derive",
    operands: "TEXT",
    argument: Argument::Text,
    options: &[
        IN,
        AS,
        FILE,
        CommandOption { name: "--leftmost", value: None, meaning: "only the leftmost derivation" },
        CommandOption { name: "--rightmost", value: None, meaning: "only the rightmost derivation" },
        CommandOption {
            name: "--tree",
            value: Some(Argument::Number),
            meaning: "which tree of an ambiguous text, in the order of `:parse`",
        },
        ALL,
        LATEX,
    ],
    summary: "show the leftmost and the rightmost derivation of a text",
    details: &["A list becomes all its items in one step."],
    example: &["E -> E + T | T", "T -> n", ":derive n + n"],
    run: derive,
};

fn trace(session: &mut Session, call: &Call<'_>) -> Result<Outcome> {
    let module = call.context_free_module(session)?;
    let (start, syntax, text) = (
        call.checked("--as", |symbol| session.workspace.start_symbol(module, symbol))?,
        session.workspace.syntax(module),
        &*read_text(call)?.1,
    );
    let choice = call.checked("--with", |name| {
        name.zip(WITH.value).map(|(name, words)| call.word_number(name, words)).transpose()
    })?;
    let automaton = |method| {
        Automaton::new(syntax, start, method, session.workspace.catalog(), &session.workspace.budget)
    };
    let trial = &mut session.workspace.trial_parser(syntax)?;
    if let Some(method @ ("earley" | "cyk")) =
        choice.and_then(|at| Some(GENERAL[at.checked_sub(METHODS.len())?].0))
    {
        let tokens = Trace::new(trial, start, text)?.tokens;
        let chart = if method == "cyk" { charts::cyk } else { charts::earley };
        return answer(report::Trace {
            all: call.has("--all"),
            ..chart(trial, start, &tokens[..tokens.len() - 1], text)?
        });
    }
    // Only GLR has a picture.
    let wants_picture = call
        .option("--output")
        .is_some_and(|file| Medium::of(file.as_ref()).is_ok_and(|own| own != Medium::Latex));
    let plain =
        match choice.map_or(Some(Some(Method::Lalr)), |at| METHODS.get(at).map(|&(_, method, _)| method)) {
            Some(Some(method)) => Some((method.name(), Trace::bottom_up(trial, &automaton(method)?, text)?)),
            Some(None) => Some(("LL(1)", Trace::top_down(trial, start, text)?)),
            None => None,
        };
    let is_stuck =
        |trace: &Trace| trace.steps.last().is_some_and(|step| matches!(step.action, Move::Conflict(_)));
    let (method, trace) =
        match plain.filter(|(_, trace)| choice.is_some() || !(is_stuck(trace) || wants_picture)) {
            Some(plain) => plain,
            None => ("GLR", Trace::generalised(trial, &automaton(Method::Parser)?, text)?),
        };
    let word = |token: &Token| match token.symbol {
        SymbolId::END => "$".to_owned(),
        _ => text[token.start as usize..token.end as usize].to_owned(),
    };
    let steps: Vec<Step> = (trace.steps.iter())
        .map(|step| Step {
            stack: (step.stack.iter())
                .flat_map(|(symbol, state)| {
                    symbol
                        .map(|symbol| syntax.spell(symbol, Form::Textbook))
                        .into_iter()
                        .chain(state.map(|state| state.0.to_string()))
                })
                .collect(),
            input: trace.tokens[step.read..].iter().map(word).collect(),
            action: action(&step.action, &word(&trace.tokens[step.read]), syntax),
        })
        .collect();
    let outcome = match trace.steps.last().map(|step| &step.action) {
        Some(Move::Accept) => "accept",
        Some(Move::Conflict(_)) => "conflict",
        _ => "error",
    };
    let picture = call.room(session).and_then(|room| pictures::stacks(&trace, &steps, room));
    answer(report::Trace {
        steps,
        all: call.has("--all"),
        picture,
        ..report::Trace::new(&syntax.module, method, outcome)
    })
}

fn action(step: &Move, next: &str, syntax: &Syntax) -> String {
    match step {
        Move::Shift(state) => format!("shift {}", state.0),
        Move::Reduce(rule, _, packed) => {
            let mut rules: Vec<String> =
                [rule].into_iter().chain(packed).map(|&rule| syntax.spell_rule(rule, None)).collect();
            rules.dedup();
            let ways =
                if packed.is_empty() { String::new() } else { format!(", in {} ways", packed.len() + 1) };
            format!("reduce {}{ways}", rules.join(" or "))
        }
        Move::Predict(rule) => format!("predict {}", syntax.spell_rule(*rule, None)),
        Move::Match => format!("match {next}"),
        Move::Accept => "accept".to_owned(),
        Move::Error => format!("error: no action on {next}"),
        Move::Die => format!("no action on {next}; this stack dies"),
        Move::Conflict(moves) => format!(
            "conflict: {}",
            moves.iter().map(|step| action(step, next, syntax)).collect::<Vec<_>>().join(", or ")
        ),
    }
}

fn derive(session: &mut Session, call: &Call<'_>) -> Result<Outcome> {
    let number = call.option_number("--tree", 1..=10_000)?.unwrap_or(1);
    let parsed = parsed(session, call, None)?;
    let Some(trees) = &parsed.trees else { return answer(parsed.report) };
    if trees.count < (number as u64).into() {
        return call.checked("--tree", |_| {
            Err(Error::new(format!("the last tree of this text is number {}", trees.count)))
        });
    }
    let tree = trees.readings(NODES).nth(number - 1).ok_or_else(|| {
        Error::new(format!("a tree to derive may have up to {NODES} nodes"))
            .hint("`--as SYMBOL` derives a part of a text")
    })?;
    let name = |&at: &usize| match &tree.nodes[at] {
        node if node.kind == Kind::Token => parsed.text[trees.forest.span(node.tokens.clone())].to_owned(),
        node => trees.forest.syntax.symbol(node.symbol).name.to_string(),
    };
    let forms = |side, own, other| {
        let forms = if call.has(other) && !call.has(own) { Vec::new() } else { derivation(&tree, side) };
        forms
            .into_iter()
            .map(|(nodes, next)| report::Form { symbols: nodes.iter().map(name).collect(), next })
            .collect()
    };
    answer(Derivations {
        warnings: parsed.report.warnings.clone(),
        trees: trees.count.to_string(),
        tree: number,
        leftmost: forms(Side::Left, "--leftmost", "--rightmost"),
        rightmost: forms(Side::Right, "--rightmost", "--leftmost"),
        all: call.has("--all"),
        wrote: None,
    })
}
