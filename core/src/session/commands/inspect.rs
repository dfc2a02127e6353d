//! The commands that look at the grammar: `:rules`, `:modules` and `:check`.

use std::sync::Arc;

use super::{ALL, Argument, Command, IN, OUTPUT, Outcome, answer};
use crate::grammar::{Declaration, Properties, Scope, SymbolId, SymbolKind};
use crate::notation::native::write_module;
use crate::report::{Check, ModuleListing, ModuleSummary, Modules, Rules};
use crate::session::Session;
use crate::session::call::Call;

use crate::session::pictures;
use crate::source::{Error, Result, did_you_mean};
use crate::table::{Conflicts, Tables};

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
    details: &[],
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
        let visible = self.grammar.visible(&self.grammar.modules[module]);
        let listing = |module| ModuleListing {
            lines: write_module(&self.grammar, module, keep),
            name: module.name.to_string(),
        };
        let mut modules: Vec<_> = visible.into_iter().map(listing).collect();
        let syntax = self.tables.syntax(module);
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
        Ok(Rules { module: syntax.module.to_string(), modules, omitted, picture: None })
    }

    /// Completes the module's own table if need be.
    pub(in crate::session) fn own_conflicts(&mut self, module: usize) -> Result<Arc<Conflicts>> {
        self.tables
            .conflicts(module, &self.budget)?
            .ok_or_else(|| Tables::too_large(self.tables.syntax(module), &self.budget))
    }
}

fn rules(session: &mut Session, call: &Call<'_>) -> Result<Outcome> {
    let module = call.module(session)?;
    let listing = session
        .listing(module, call.name(), call.has("--all"))
        .map_err(|error| error.at(call.text.clone()))?;
    let scope = Scope::new(&session.grammar, &session.grammar.modules[module]);
    answer(Rules {
        picture: call.room(session).and_then(|room| pictures::railroad(&scope, call.name(), room)),
        ..listing
    })
}

fn modules(session: &mut Session, call: &Call<'_>) -> Result<Outcome> {
    let mut modules = Vec::new();
    for (number, module) in session.grammar.modules.iter().enumerate() {
        modules.push(ModuleSummary {
            name: module.name.to_string(),
            imports: module.imports().map(ToString::to_string).collect(),
            rules: module.declarations().filter(|declaration| declaration.is_rule()).count(),
            states: session.tables.restricted(number, &session.budget)?.states.len(),
            start: session.grammar.start(module).map(ToString::to_string),
        });
    }
    let report = Modules { current: session.module().to_owned(), modules, picture: None };
    answer(Modules {
        picture: call.room(session).and_then(|room| pictures::imports(&report, room)),
        ..report
    })
}

fn check(session: &mut Session, call: &Call<'_>) -> Result<Outcome> {
    let syntax = session.tables.syntax(call.module_of_rules(session)?);
    let properties = Properties(syntax);
    let (productive, cyclic) = (properties.productive(), properties.cyclic(&properties.nullable()));
    let reachable = syntax.start.map(|start| properties.used(start));
    let names = |is_faulty: &dyn Fn(SymbolId, SymbolKind) -> bool| {
        let faulty =
            syntax.symbol_ids().zip(&syntax.symbols).filter(|(id, symbol)| is_faulty(*id, symbol.kind));
        faulty.map(|(_, symbol)| symbol.name.to_string()).collect()
    };
    let is_declared = |id, kind| {
        kind == SymbolKind::Nonterminal
            || (kind == SymbolKind::Token && !syntax.symbol(id).name.starts_with('/'))
    };
    answer(Check {
        module: syntax.module.to_string(),
        undefined: names(&|_, kind| kind == SymbolKind::Undefined),
        unreachable: names(&|id, kind| {
            is_declared(id, kind) && reachable.as_ref().is_some_and(|reachable| !reachable[id.index()])
        }),
        unproductive: names(&|id, kind| kind == SymbolKind::Nonterminal && !productive[id.index()]),
        cyclic: names(&|id, _| cyclic[id.index()]),
    })
}
