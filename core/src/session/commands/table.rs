//! `:table`: a parse table as textbooks lay it out.

use super::theory::terminals;
use super::{ALL, Argument, Command, CommandOption, IN, LATEX, Outcome, answer};
use crate::cfg::{SymbolId, Syntax};
use crate::grammar::Form;
use crate::report::{ConflictCounts, Table, TableConflict, TableRow};
use crate::session::Session;
use crate::session::call::Call;
use crate::source::{Error, Result};
use crate::table::{Automaton, Method, Number, Predictive};

/// A table with more cells is summarised, and one with more than the second number even with `--all`.
const CELLS: [usize; 2] = [1500, 2_000_000];
const CONFLICTS: usize = 8;

/// `None` stands for LL(1).
pub const METHODS: [(&str, Option<Method>, &str); 5] = [
    ("lr0", Some(Method::Lr0), "reduces whatever comes next"),
    ("slr", Some(Method::Slr), "reduces on the FOLLOW set of the rule's head"),
    ("lalr", Some(Method::Lalr), "LR(1), with the states of one core merged"),
    ("lr1", Some(Method::Lr1), "canonical LR(1)"),
    ("ll1", None, "top-down, choosing a rule by the next token"),
];

pub const TABLE: Command = Command {
    name: "table",
    operands: "[METHOD]",
    argument: Argument::Word(|| METHODS.iter().map(|&(name, _, meaning)| (name, meaning)).collect()),
    options: &[
        IN,
        CommandOption {
            name: "--items",
            value: None,
            meaning: "also the items of each state, with their lookaheads",
        },
        ALL,
        LATEX,
    ],
    summary: "show the module's LR(0), SLR(1), LALR(1), LR(1) or LL(1) table",
    details: &[
        "The method is `lalr` by default. `s3` shifts to state 3, `r2` reduces by rule 2, and a cell with a `/` is a \
         conflict. The LR tables are those that priorities leave. A large table is summarised.",
    ],
    example: &["E -> E + T | T", "T -> id | ( E )", ":table slr"],
    run: table,
};

fn table(session: &mut Session, call: &Call<'_>) -> Result<Outcome> {
    let module = call.module(session)?;
    let method = call
        .word_number(call.name().unwrap_or("lalr"), call.command.argument)
        .map_err(|error| error.at(call.text.clone()))?;
    let (start, syntax) = (session.workspace.start_symbol(module, None)?, session.workspace.syntax(module));
    let name = |symbol| syntax.symbol(symbol).name.to_string();
    let mut table = Table {
        module: syntax.module.to_string(),
        method: METHODS[method].1.map_or("LL(1)", Method::name).to_owned(),
        states: 0,
        conflicts: ConflictCounts { shift_reduce: 0, reduce_reduce: 0 },
        terminals: terminals(syntax).map(name).collect(),
        nonterminals: syntax.symbol_ids().skip(syntax.terminal_count).map(name).collect(),
        rules: Vec::new(),
        rows: Vec::new(),
        conflicting: Vec::new(),
        conflicting_count: 0,
        wrote: None,
    };
    let fits = |cells: usize| match cells {
        _ if !call.has("--all") && !call.has("--output") => Ok(cells <= CELLS[0]),
        cells if cells > CELLS[1] => {
            Err(Error::new(format!("this table has {cells} cells, too many to show"))
                .hint("`:states N` shows one state"))
        }
        _ => Ok(true),
    };
    match METHODS[method].1 {
        Some(method) => {
            let automaton = session.workspace.automaton(module, method, None)?;
            summarise(&automaton, &mut table);
            let shown = if fits(table.states * syntax.symbols.len())? { table.states } else { 0 };
            table.rows =
                (0..shown).map(|state| row(&automaton, Number::new(state), call.has("--items"))).collect();
        }
        None => top_down(syntax, &Predictive::new(syntax, start), &mut table, fits)?,
    }
    table.rules.extend(
        syntax.rule_ids().filter(|_| !table.rows.is_empty()).map(|rule| syntax.spell_rule(rule, None)),
    );
    answer(table)
}

fn summarise(automaton: &Automaton, table: &mut Table) {
    let syntax = &automaton.syntax;
    table.states = automaton.states.len();
    for (number, state) in automaton.numbered() {
        let (actions, [shifts, reductions]) = (&state.actions, state.actions.conflict_counts());
        table.conflicts.shift_reduce += shifts;
        table.conflicts.reduce_reduce += reductions;
        table.conflicting_count += actions.contested().count_ones(..);
        for token in actions.contested().ones().take(CONFLICTS - table.conflicting.len()) {
            let shift = actions.shifts[token]
                .then(|| if token == SymbolId::END.index() { "accept" } else { "shift" }.to_owned());
            let reductions =
                actions.reductions_on(token).map(|rule| format!("reduce {}", syntax.spell_rule(rule, None)));
            let (row, token) = (number.0.to_string(), syntax.symbols[token].name.to_string());
            table.conflicting.push(TableConflict {
                row,
                token,
                actions: shift.into_iter().chain(reductions).collect(),
            });
        }
    }
}

fn row(automaton: &Automaton, number: Number, has_items: bool) -> TableRow {
    let (syntax, state) = (&automaton.syntax, automaton.state(number));
    let actions = |terminal: SymbolId| {
        let shift = state
            .actions
            .shifts
            .contains(terminal.index())
            .then(|| state.goto(terminal).map_or("acc".to_owned(), |target| format!("s{}", target.0)));
        let reductions = state
            .actions
            .reductions_on(terminal.index())
            .filter(|_| !state.actions.forbidden.contains(terminal.index()));
        shift.into_iter().chain(reductions.map(|rule| format!("r{}", rule.0 + 1))).collect()
    };
    let gotos = syntax
        .symbol_ids()
        .skip(syntax.terminal_count)
        .map(|symbol| state.goto(symbol).iter().map(|target| target.0.to_string()).collect());
    let closure = automaton.closure_lookaheads(state);
    let item = |item| {
        let set = automaton.lookaheads(state, &closure, item);
        let names: Vec<String> = terminals(syntax)
            .filter(|terminal| set.contains(terminal.index()))
            .map(|terminal| syntax.spell(terminal, Form::Textbook))
            .collect();
        automaton.spell(item)
            + &if names.is_empty() { String::new() } else { format!("   [{}]", names.join(" ")) }
    };
    let items = if has_items { automaton.items(number).into_iter().map(item).collect() } else { Vec::new() };
    TableRow {
        name: number.0.to_string(),
        cells: terminals(syntax).map(actions).chain(gotos).collect(),
        items,
    }
}

fn top_down(
    syntax: &Syntax,
    predictive: &Predictive,
    table: &mut Table,
    fits: impl Fn(usize) -> Result<bool>,
) -> Result<()> {
    let name = |symbol| syntax.symbol(symbol).name.to_string();
    table.states = predictive.heads.len();
    for (head, token, rules) in predictive.conflicts() {
        table.conflicts.reduce_reduce += rules.len() - 1;
        table.conflicting_count += 1;
        let conflict = || TableConflict {
            row: name(head),
            token: name(token),
            actions: rules.iter().map(|&rule| syntax.spell_rule(rule, None)).collect(),
        };
        if table.conflicting_count <= CONFLICTS {
            table.conflicting.push(conflict());
        }
    }
    let row = |&head: &SymbolId| {
        let cell =
            |terminal| predictive.rules(head, terminal).iter().map(|rule| (rule.0 + 1).to_string()).collect();
        TableRow { name: name(head), cells: terminals(syntax).map(cell).collect(), items: Vec::new() }
    };
    if fits(table.states * syntax.terminal_count)? {
        table.rows = predictive.heads.iter().map(row).collect();
    }
    Ok(())
}
