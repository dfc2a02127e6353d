//! The commands that look at the grammar: `:rules`, `:modules` and `:check`.

use super::{ALL, Argument, Command, IN, OUTPUT, Outcome, answer};
use crate::analysis::{Faults, antlr};
use crate::cfg::SymbolId;
use crate::grammar::{Declaration, Scope};
use crate::notation;
use crate::report::{Check, Finding, ModuleListing, ModuleSummary, Modules, Rules};
use crate::session::Session;
use crate::session::call::Call;

use crate::session::pictures;
use crate::source::{Error, Result, did_you_mean};

/// How many declarations `:rules` shows unless it is asked for all.
const LINES: usize = 60;

pub const RULES: Command = Command {
    name: "rules",
    operands: "[SYMBOL]",
    argument: Argument::Symbol,
    options: &[IN, ALL, OUTPUT],
    summary: "list the declarations that the module sees, or those of one symbol",
    details: &["The picture has a railroad diagram for each symbol."],
    example: &[":load --example pascal", ":rules Statement"],
    run: rules,
};

pub const MODULES: Command = Command {
    name: "modules",
    operands: "",
    argument: Argument::None,
    options: &[OUTPUT],
    summary: "list the modules, with their imports and sizes",
    details: &[
        "`rules` counts a module's own rules, and `states` its restricted part of the shared table. `*` marks the current module. The picture is the graph of imports.",
    ],
    example: &[":load --example pascal", ":modules"],
    run: modules,
};

pub const CHECK: Command = Command {
    name: "check",
    operands: "",
    argument: Argument::None,
    options: &[IN],
    summary: "find undefined, unreachable, unproductive and cyclic symbols",
    details: &["In an ANTLR grammar it also finds the alternatives that ANTLR never takes."],
    example: &["S ::= A | S | Missing", "A ::= A \"a\"", ":check"],
    run: check,
};

impl Session {
    pub(in crate::session) fn listing(
        &self,
        module: usize,
        symbol: Option<&str>,
        is_whole: bool,
    ) -> Result<Rules> {
        let keep = |declaration: &Declaration| {
            symbol.is_none_or(|symbol| declaration.defines().is_some_and(|name| **name == *symbol))
        };
        let visible = self.grammar().visible(&self.grammar().modules()[module]);
        let listing = |module| ModuleListing {
            lines: notation::listing(self.grammar(), module, keep),
            name: module.name.to_string(),
        };
        let mut modules: Vec<_> = visible.into_iter().map(listing).collect();
        let syntax = self.workspace.syntax(module);
        let total: usize = modules.iter().map(|module| module.lines.len()).sum();
        if let Some(symbol) = symbol.filter(|_| total == 0) {
            return Err(Error::new(format!("{} has no rule or token for `{symbol}`", syntax.module))
                .with_help(did_you_mean(
                    symbol,
                    syntax.named_symbols().map(|(_, name)| name).filter(|name| *name != symbol),
                )));
        }
        // The module itself comes last, and has the first claim to the screen.
        let mut room = if is_whole { total } else { total.min(LINES) };
        let omitted = total - room;
        for module in modules.iter_mut().rev() {
            module.lines.truncate(room);
            room -= module.lines.len();
        }
        modules.retain(|module| !module.lines.is_empty());
        Ok(Rules { module: syntax.module.to_string(), modules, omitted, picture: None, wrote: None })
    }
}

fn rules(session: &mut Session, call: &Call<'_>) -> Result<Outcome> {
    let module = call.module(session)?;
    let listing = session
        .listing(module, call.name(), call.has("--all"))
        .map_err(|error| error.at(call.text.clone()))?;
    let scope = Scope::new(session.grammar(), &session.grammar().modules()[module]);
    answer(Rules {
        picture: call.room(session).and_then(|room| pictures::railroad(&scope, call.name(), room)),
        ..listing
    })
}

fn modules(session: &mut Session, call: &Call<'_>) -> Result<Outcome> {
    let mut modules = Vec::new();
    for number in 0..session.grammar().modules().len() {
        let (states, module) =
            (session.workspace.states(number, true)?.count(), session.workspace.module(number));
        modules.push(ModuleSummary {
            name: module.name.to_string(),
            imports: module.imports().map(ToString::to_string).collect(),
            rules: module.declarations().filter(|declaration| declaration.is_rule()).count(),
            states,
            start: match session.workspace.translation(number) {
                Some(translation) => translation.grammar.rules.first().map(|first| first.name.to_string()),
                None => session.grammar().start(module).map(ToString::to_string),
            },
        });
    }
    let report = Modules { current: session.module().to_owned(), modules, picture: None, wrote: None };
    answer(Modules {
        picture: call.room(session).and_then(|room| pictures::imports(&report, room)),
        ..report
    })
}

fn check(session: &mut Session, call: &Call<'_>) -> Result<Outcome> {
    let module = call.module_of_rules(session)?;
    let (syntax, mut findings) = (session.workspace.syntax(module), Vec::new());
    let (mut faults, mut never_taken) = (Faults::of(syntax), Vec::new());
    let mendable = faults.take_mendable(syntax);
    if session.is_antlr(module) {
        let lowered = session.workspace.lowered(module);
        for rule in antlr::never_taken(lowered) {
            let symbol = lowered.cfg.spell_rule(rule, None);
            let location = session.workspace.rule_location(module, lowered.cfg.rule(rule).key);
            never_taken.push(symbol.clone());
            findings.push(Finding { fault: "never taken".to_owned(), symbol, location });
        }
    }
    let mut names = |fault: &str, symbols: &[SymbolId]| {
        let mut names = Vec::new();
        for symbol in symbols.iter().map(|&symbol| syntax.symbol(symbol)) {
            let location = session.workspace.symbol_location(module, symbol.key);
            findings.push(Finding { fault: fault.to_owned(), symbol: symbol.name.to_string(), location });
            names.push(symbol.name.to_string());
        }
        names
    };
    answer(Check {
        module: syntax.module.to_string(),
        undefined: names("undefined", &faults.undefined),
        unreachable: names("unreachable", &faults.unreachable),
        unproductive: names("unproductive", &faults.unproductive),
        cyclic: names("cyclic", &faults.cyclic),
        never_taken,
        await_change: mendable.iter().map(|&symbol| syntax.symbol(symbol).name.to_string()).collect(),
        findings,
    })
}
