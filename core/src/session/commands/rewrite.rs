//! The commands that give a language other rules or other modules: `:rewrite` and `:split`.

use std::sync::Arc;

use super::{Argument, Command, CommandOption, Effect, IN, Outcome, answer};
use crate::analysis::{self, Overlaps, REWRITES, Rewrite, RewriteStep, Rewritten, TrialParser};
use crate::grammar::{
    Action, Attributes, Declaration, Module, Production, Quoted, Scope, Text, join, some_names,
};
use crate::notation::{Reading, lower};
use crate::report::{self, Part, Split};
use crate::session::Session;
use crate::session::call::Call;
use crate::source::{Error, Result};

pub const REWRITE: Command = Command {
    name: "rewrite",
    operands: "HOW [SYMBOL]",
    argument: Argument::Word(|| REWRITES.iter().map(|rewrite| (rewrite.name, rewrite.meaning)).collect()),
    options: &[
        IN,
        CommandOption { name: "--steps", value: None, meaning: "show how the old rules become the new" },
    ],
    summary: "give the module other rules for the same language",
    details: &[
        "It is one edit, which `:undo` takes back. Imported symbols count as terminals. A rule that is replaced loses its \
         label, attributes and priorities, and a list or option whose rules must change gets a name. Only `inline` carries them over.",
        "A rewrite that would delete the rules of a grammar with no sentence is refused.",
    ],
    example: &["E -> E + n | n", ":rewrite --steps left-recursion", ":diff"],
    run: rewrite,
};

pub const SPLIT: Command = Command {
    name: "split",
    operands: "",
    argument: Argument::None,
    options: &[IN, CommandOption { name: "--apply", value: None, meaning: "make the modules, in one edit" }],
    summary: "propose modules for a flat grammar",
    details: &[
        "Symbols that use one another stay together, a helper joins the only module that needs it, and tokens get a module \
         of their own (Rekers 1992).",
    ],
    example: &[
        "Program -> Stmt | Program Stmt",
        "Stmt -> id = Sum ;",
        "Sum -> Term | Sum + Term",
        "Term -> id | ( Sum )",
        ":split",
    ],
    run: split,
};

impl Session {
    /// A text that two of a module's tokens match, and that would go to the other one after an edit.
    fn read_otherwise(&self, module: usize, edit: &Reading) -> Result<Option<String>> {
        let (grammar, old) = (self.grammar().edited(&edit.steps)?, self.workspace.syntax(module));
        let mut trial = self.workspace.trial_parser(old)?;
        let overlaps = Overlaps::find(&mut trial)?;
        let new = Arc::new(lower(&grammar, grammar.module(&old.module)?, &mut trial.tables.catalog)?);
        let winner = |trial: &mut TrialParser, text: &str| {
            Ok::<_, Error>(
                trial
                    .matches(text, 0)?
                    .first()
                    .map(|found| found.result.map(|&token| trial.syntax().symbol(token).key)),
            )
        };
        let ties =
            overlaps.list.iter().filter(|overlap| overlap.is_identity).flat_map(|overlap| &overlap.examples);
        trial.lexer.scanner.set_modes(&[0]);
        let before: Vec<_> = ties
            .map(|example| Ok((&example.text, winner(&mut trial, &example.text)?)))
            .collect::<Result<_>>()?;
        trial.install(new)?;
        for (text, then) in before {
            if winner(&mut trial, text)?.is_some_and(|now| Some(now) != then) {
                return Ok(Some(text.clone()));
            }
        }
        Ok(None)
    }
}

fn rewrite(session: &mut Session, call: &Call<'_>) -> Result<Outcome> {
    let module = &session.grammar().modules()[call.native_module(session)?];
    let mut words = call.name().unwrap_or_default().split_whitespace();
    let number = call.word_number(words.next().unwrap_or_default(), call.command.argument);
    let rewrite: &Rewrite = &REWRITES[number.map_err(|error| error.at(call.text.clone()))?];
    let symbol = join(words, " ");
    if rewrite.name == "inline" {
        return inline(session, call, symbol.trim_matches('`')).map_err(|error| error.at(call.text.clone()));
    }
    if !symbol.is_empty() {
        return Err(call.usage_error("only `inline` takes a symbol").at(call.text.clone()));
    }
    let Rewritten { actions, lost, steps, unfactored } =
        rewrite.apply(session.grammar(), module, call.has("--steps"), &session.workspace.budget)?;
    let mut reading = call.edit_in(&module.name, actions, session);
    if !unfactored.is_empty() {
        let message = format!(
            "rules of {} can still begin with the same token: opening their nonterminals meets left recursion, or goes on and on",
            some_names(&unfactored)
        );
        reading.warnings.push((message, call.text.clone()));
    }
    let (scope, syntax) =
        (Scope::new(session.grammar(), module), session.workspace.syntax(call.module(session)?));
    inherit_sites(&mut reading, &lost, module);
    let is_ranked = |declaration: &Declaration| match declaration {
        Declaration::Rule(rule, attributes) => {
            let mut ranked = scope.declarations().filter_map(|other| {
                if let Declaration::Priority(levels) = other { Some(levels) } else { None }
            });
            *attributes
                != Attributes {
                    label: attributes.label.clone(),
                    bracket: attributes.bracket,
                    ..Attributes::default()
                }
                || ranked.any(|levels| {
                    levels
                        .iter()
                        .flat_map(|level| &level.members)
                        .flat_map(|member| &member.rules)
                        .any(|other| scope.same_rule(rule, other))
                })
        }
        _ => false,
    };
    if lost.iter().any(is_ranked) || (syntax.has_precedences() && !lost.is_empty()) {
        let message = "priorities do not carry over to new rules, so texts may have more trees; `:diff` shows any new sentences";
        reading.warnings.push((message.to_owned(), call.text.clone()));
    }
    if let Some(text) = session.read_otherwise(call.module(session)?, &reading)? {
        reading.warnings.push((
            format!(
                "{} is now read as another token, so the language may differ; `:diff` shows how",
                Quoted(&text)
            ),
            call.text.clone(),
        ));
    }
    Ok(with_steps(reading, steps))
}

fn with_steps(reading: Reading, steps: Vec<RewriteStep>) -> Outcome {
    let step = |RewriteStep { purpose, removed, added }| report::RewriteStep { purpose, removed, added };
    Outcome::Effect(Effect::Edit(Box::new(reading), steps.into_iter().map(step).collect()))
}

/// Gives each new rule the place of the lost rule that is most like it, so that a patch knows whose action it would have.
fn inherit_sites(reading: &mut Reading, lost: &[Declaration], module: &Module) {
    let old: Vec<_> = module
        .declared()
        .iter()
        .filter(|declared| declared.site.is_some() && lost.contains(&declared.declaration))
        .collect();
    for step in reading.steps.iter_mut().filter(|step| step.site.is_none()) {
        let Action::Declare(declaration) = &step.action else { continue };
        let Some(new) = declaration.rule() else { continue };
        let rules = old.iter().filter_map(|declared| Some((declared, declared.declaration.rule()?)));
        let shared = |own: &Production| own.body.iter().filter(|&part| new.body.contains(part)).count();
        let closest = rules.rev().max_by_key(|(_, own)| (own.head == new.head, shared(own)));
        step.site = closest.and_then(|(declared, _)| declared.site.clone());
    }
}

fn inline(session: &Session, call: &Call<'_>, symbol: &str) -> Result<Outcome> {
    let module = call.native_module(session)?;
    let (syntax, scope) =
        (session.workspace.syntax(module), Scope::new(session.grammar(), session.workspace.module(module)));
    let mut symbols: Vec<Text> = Vec::new();
    if symbol.is_empty() {
        for (hiding, _) in syntax.symbol_ids().flat_map(|head| analysis::hiding(syntax, head)) {
            if !symbols.contains(&syntax.symbol(hiding).name) {
                symbols.push(syntax.symbol(hiding).name.clone());
            }
        }
    } else {
        symbols.push(syntax.symbol(session.workspace.start_symbol(module, Some(symbol))?).name.clone());
    }
    if symbols.is_empty() {
        return Err(
            Error::new("nothing hides an operator here").hint("`:rewrite inline NAME` inlines that symbol")
        );
    }
    let actions = analysis::inline(&scope, &symbols, None)?.actions()?;
    let steps = if call.has("--steps") { analysis::inlining_steps(&scope, &symbols)? } else { Vec::new() };
    Ok(with_steps(call.edit_in(&scope.module.name, actions, session), steps))
}

fn split(session: &mut Session, call: &Call<'_>) -> Result<Outcome> {
    let module = &session.grammar().modules()[call.native_module(session)?];
    let split = analysis::Split::of(session.grammar(), module);
    if call.has("--apply") {
        let actions = if split.parts.len() > 1 { split.actions(module) } else { Vec::new() };
        let reading = call.edit_in(&module.name, actions, session);
        if let Some(text) = session.read_otherwise(call.module(session)?, &reading)? {
            return Err(Error::new(format!(
                "in these modules, another pattern would win the tie on {}",
                Quoted(&text)
            ))
            .hint("give each pattern that stands in a rule a name"));
        }
        return Ok(with_steps(reading, Vec::new()));
    }
    let modules = split.parts.iter().map(|part| Part {
        name: part.name.to_string(),
        imports: part.imports.iter().map(ToString::to_string).collect(),
        symbols: part.symbols.iter().map(ToString::to_string).collect(),
        rules: part
            .declarations
            .iter()
            .filter(|declaration| matches!(declaration, Declaration::Rule(..)))
            .count(),
    });
    answer(Split { module: module.name.to_string(), modules: modules.collect() })
}
