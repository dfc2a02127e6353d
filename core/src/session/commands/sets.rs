//! `:sets`: nullable, FIRST and FOLLOW, with the rounds that find them and the reason for each member.

use std::collections::BTreeMap;

use fixedbitset::FixedBitSet;

use super::theory::terminals;
use super::{ALL, Argument, Command, CommandOption, IN, LATEX, Outcome, answer};
use crate::analysis::{Fact, Ground, Rounds};
use crate::cfg::{SymbolId, Syntax};
use crate::grammar::Form;
use crate::report::{self, Reason, ReasonStep, Sets};
use crate::session::Session;
use crate::session::call::Call;
use crate::session::claims::terminal_named;
use crate::session::explaining::spelled;
use crate::source::{Error, Result};
use crate::support::Order;

/// How many members are explained, and how many with `--all`.
const REASONS: [usize; 2] = [12, 10_000];

pub const SETS: Command = Command {
    name: "sets",
    operands: "[SYMBOL [TERMINAL]]",
    argument: Argument::Symbol,
    options: &[
        IN,
        CommandOption {
            name: "--why",
            value: None,
            meaning: "the rules that put each member there, or only that terminal",
        },
        CommandOption { name: "--rounds", value: None, meaning: "what each round of the fixpoint adds" },
        ALL,
        LATEX,
    ],
    summary: "show which symbols are nullable, and their FIRST and FOLLOW sets",
    details: &[
        "`$` is the end of the text. A FIRST set never holds ε; the column `nullable` tells that.",
        "A round uses only what the rounds before it have found, so the order of the rules plays no part. \
         `:assert first X = …` checks a set that you have worked out.",
    ],
    example: &["S -> A b S | c", "A -> a | ε", ":sets --rounds", ":sets --why S b"],
    run: sets,
};

fn sets(session: &mut Session, call: &Call<'_>) -> Result<Outcome> {
    let module = call.module(session)?;
    let (start, syntax) = (session.workspace.start_symbol(module, None)?, session.workspace.syntax(module));
    let (symbols, terminal) = operands(session, module, call).map_err(|error| error.at(call.text.clone()))?;
    let follow = syntax.follow(start);
    let listed = |set_of: &dyn Fn(SymbolId) -> FixedBitSet| {
        let members = |&symbol: &SymbolId| {
            let set = set_of(symbol);
            let members = terminals(syntax).filter(|terminal| set[terminal.index()]);
            (name(syntax, symbol), members.map(|terminal| name(syntax, terminal)).collect())
        };
        symbols.iter().map(members).collect()
    };
    let nullable = symbols.iter().filter(|symbol| syntax.nullable()[symbol.index()]);
    let mut report = Sets {
        module: syntax.module.to_string(),
        symbols: symbols.iter().map(|&symbol| name(syntax, symbol)).collect(),
        nullable: nullable.map(|&symbol| name(syntax, symbol)).collect(),
        first: listed(&|symbol| syntax.first_of(&[symbol]).0),
        follow: listed(&|symbol| follow.of(symbol)),
        all: call.has("--all"),
        rounds: None,
        reasons: None,
        unexplained: 0,
        wrote: None,
    };
    let wants_reasons = call.has("--why") || terminal.is_some();
    if !wants_reasons && !call.has("--rounds") {
        return answer(report);
    }
    if let Some(&token) = symbols.first().filter(|&&symbol| syntax.is_terminal(symbol)) {
        let message = format!(
            "`{}` is a terminal, and only the sets of nonterminals are worked out",
            name(syntax, token)
        );
        return Err(Error::new(message).at(call.text.clone()));
    }
    let rounds = Rounds::new(syntax, start, &session.workspace.budget)?;
    if call.has("--rounds") {
        report.rounds = Some(additions(&rounds, &symbols, syntax));
    }
    if wants_reasons {
        let facts = asked_facts(&rounds, &symbols, terminal, syntax);
        let most = REASONS[usize::from(call.has("--all") || call.has("--output"))];
        report.unexplained = facts.len().saturating_sub(most);
        report.reasons = Some(facts.iter().take(most).map(|&fact| reason(&rounds, fact, syntax)).collect());
    }
    answer(report)
}

fn name(syntax: &Syntax, symbol: SymbolId) -> String {
    syntax.symbol(symbol).name.to_string()
}

/// The symbols that a call is about, and the terminal that it asks after.
fn operands(session: &Session, module: usize, call: &Call<'_>) -> Result<(Vec<SymbolId>, Option<SymbolId>)> {
    let syntax = session.workspace.syntax(module);
    let symbol = |name: &str| session.workspace.start_symbol(module, Some(name));
    let Some(whole) = call.name() else {
        return Ok((syntax.symbol_ids().skip(syntax.terminal_count).collect(), None));
    };
    match (symbol(whole), call.text().trim().split_once(char::is_whitespace)) {
        (Err(_), Some((first, second))) => {
            let unknown = || Error::new(format!("{} has no terminal `{}`", syntax.module, second.trim()));
            Ok((vec![symbol(first)?], Some(terminal_named(syntax, second.trim()).ok_or_else(unknown)?)))
        }
        (found, _) => Ok((vec![found?], None)),
    }
}

/// All that holds of some symbols, or both claims about one terminal whether they hold or not.
fn asked_facts(
    rounds: &Rounds<'_>,
    symbols: &[SymbolId],
    terminal: Option<SymbolId>,
    syntax: &Syntax,
) -> Vec<Fact> {
    let mut facts = Vec::new();
    for &symbol in symbols {
        if let Some(terminal) = terminal {
            facts.extend([Fact::First(symbol, terminal), Fact::Follow(symbol, terminal)]);
            continue;
        }
        let first = terminals(syntax).map(|terminal| Fact::First(symbol, terminal));
        let follow = terminals(syntax).map(|terminal| Fact::Follow(symbol, terminal));
        facts.extend(
            [Fact::Nullable(symbol)]
                .into_iter()
                .chain(first)
                .chain(follow)
                .filter(|&fact| rounds.holds(fact)),
        );
    }
    facts
}

fn additions(rounds: &Rounds<'_>, symbols: &[SymbolId], syntax: &Syntax) -> report::Rounds {
    let by_symbol = |round: &Vec<Fact>| {
        let mut sets: BTreeMap<SymbolId, Vec<SymbolId>> = BTreeMap::new();
        for &fact in round {
            match fact {
                Fact::Nullable(symbol) => drop(sets.insert(symbol, Vec::new())),
                Fact::First(symbol, terminal) | Fact::Follow(symbol, terminal) => {
                    sets.entry(symbol).or_default().push(terminal)
                }
            }
        }
        sets.into_iter().filter(|(symbol, _)| symbols.binary_search(symbol).is_ok()).map(
            |(symbol, mut members)| {
                members.order_by_key(|&terminal| (terminal == SymbolId::END, terminal));
                (name(syntax, symbol), members.into_iter().map(|terminal| name(syntax, terminal)).collect())
            },
        )
    };
    let [nullable, first, follow] = &rounds.found;
    report::Rounds {
        nullable: nullable.iter().map(|round| by_symbol(round).map(|(symbol, _)| symbol).collect()).collect(),
        first: first.iter().map(|round| by_symbol(round).collect()).collect(),
        follow: follow.iter().map(|round| by_symbol(round).collect()).collect(),
    }
}

fn reason(rounds: &Rounds<'_>, fact: Fact, syntax: &Syntax) -> Reason {
    let (set, symbol, terminal) = match fact {
        Fact::Nullable(symbol) => ("nullable", symbol, None),
        Fact::First(symbol, terminal) => ("first", symbol, Some(terminal)),
        Fact::Follow(symbol, terminal) => ("follow", symbol, Some(terminal)),
    };
    Reason {
        set: set.to_owned(),
        symbol: name(syntax, symbol),
        terminal: terminal.map(|terminal| name(syntax, terminal)),
        steps: rounds.proof(fact).into_iter().map(|(fact, ground)| step(fact, ground, syntax)).collect(),
    }
}

fn step(fact: Fact, ground: Ground, syntax: &Syntax) -> ReasonStep {
    let (Fact::Nullable(symbol) | Fact::First(symbol, _) | Fact::Follow(symbol, _)) = fact;
    let spell = |symbol: SymbolId| syntax.spell(symbol, Form::Textbook);
    let own = spell(symbol);
    let (rule, shows, skipped) = match ground {
        Ground::Start => {
            return ReasonStep {
                rule: format!("$start -> {own}"),
                shows: format!("`{own}` is the start symbol, so the end follows it"),
            };
        }
        Ground::Empty(rule) if syntax.body(rule).is_empty() => (rule, format!("`{own}` can be empty"), 0..0),
        Ground::Empty(rule) => (rule, format!("`{own}` can be empty"), 0..syntax.body(rule).len()),
        Ground::Begins(rule, place) => {
            (rule, format!("`{own}` can begin with `{}`", spell(syntax.body(rule)[place])), 0..place)
        }
        Ground::Precedes(rule, place, later) => (
            rule,
            format!("`{}` can come right after `{own}`", spell(syntax.body(rule)[later])),
            place + 1..later,
        ),
        Ground::Ends(rule, place) => {
            let head = spell(syntax.rule(rule).head);
            (
                rule,
                format!("what follows `{head}` follows `{own}`, which can end it"),
                place + 1..syntax.body(rule).len(),
            )
        }
    };
    let since = match &syntax.body(rule)[skipped] {
        [] => String::new(),
        skipped => format!(", since `{}` is nullable", spelled(syntax, skipped)),
    };
    ReasonStep { rule: syntax.spell_rule(rule, None), shows: shows + &since }
}
