//! The commands about a module's language: `:generate` and `:diff`, and `:rewrite` and `:split`, which keep it.

use std::fs;
use std::path::Path;
use std::sync::Arc;

use fastrand::Rng;

use super::{AS, Argument, Command, CommandOption, EFFORT, Effect, IN, Outcome, answer};
use crate::analysis::{
    self, Cover, Overlaps, REWRITES, Rewrite, TrialParser, Wanted, compare, covering_sentences,
    random_sentences, shortest_sentences, spell_for_lexer,
};
use crate::cfg::{RuleId, Syntax};
use crate::grammar::{Action, Attributes, Declaration, Module, Production, Quoted, Scope, Text, join};
use crate::notation::{Reading, lower};
use crate::report::{Diff, Part, Sentences, Split, Surplus};
use crate::session::Session;
use crate::session::call::Call;
use crate::source::{Error, Result, describe, write_file};

/// How many sentences `:diff` lists on each side.
const DIFFERENCES: usize = 5;
/// About how many tokens `:generate` may handle.
const GENERATION_STEPS: usize = 100_000_000;

pub const GENERATE: Command = Command {
    name: "generate",
    operands: "[N]",
    argument: Argument::Number,
    options: &[
        IN,
        AS,
        CommandOption { name: "--random", value: None, meaning: "random sentences, not the shortest" },
        CommandOption {
            name: "--seed",
            value: Some(Argument::Number),
            meaning: "random ones from this seed; 1 by default",
        },
        CommandOption {
            name: "--length",
            value: Some(Argument::Number),
            meaning: "random ones of up to so many tokens; 20 by default",
        },
        CommandOption {
            name: "--cover",
            value: None,
            meaning: "few short sentences that together use every rule",
        },
        CommandOption { name: "--all", value: None, meaning: "name every rule that `--cover` leaves out" },
        CommandOption {
            name: "--into",
            value: Some(Argument::Folder),
            meaning: "write each to a file in this new folder, for `:corpus` to pin",
        },
    ],
    summary: "write the N shortest sentences, random ones, or a test suite",
    details: &[
        "N is 10 by default. Tokens get texts that match their patterns, and each sentence is parsed before it is shown.",
        "`--cover` also takes each option both ways, each list once and again, and each choice of a group. It names the rules that it finds no sentence for.",
    ],
    example: &[":load --example json", ":generate 12", ":generate --random 3"],
    run: generate,
};

pub const DIFF: Command = Command {
    name: "diff",
    operands: "[MODULE MODULE]",
    argument: Argument::Module,
    options: &[
        CommandOption {
            name: "--length",
            value: Some(Argument::Number),
            meaning: "look at sentences of up to so many tokens",
        },
        EFFORT,
    ],
    summary: "show the shortest sentences that the last edit gained and lost, or compare two modules",
    details: &[
        "Each side says up to which length it is complete. Where sentences are too many to try them all, some longer ones \
         are still tried. `:assert same A B` turns the comparison into a test.",
    ],
    example: &["S -> a S b | c", "S -> a b", ":diff"],
    run: diff,
};

pub const REWRITE: Command = Command {
    name: "rewrite",
    operands: "HOW [SYMBOL]",
    argument: Argument::Word(|| REWRITES.iter().map(|rewrite| (rewrite.name, rewrite.meaning)).collect()),
    options: &[IN],
    summary: "give the module other rules for the same language",
    details: &[
        "It is one edit, which `:undo` takes back. Imported symbols count as terminals. A rule that is replaced loses its \
         label, attributes and priorities, and a list or option whose rules must change gets a name. Only `inline` carries them over.",
    ],
    example: &["E -> E + n | n", ":rewrite left-recursion", ":diff"],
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

fn generate(session: &mut Session, call: &Call<'_>) -> Result<Outcome> {
    let module = call.module_of_rules(session)?;
    let start = call.checked("--as", |symbol| session.workspace.start_symbol(module, symbol))?;
    let wanted = call.number(1..=100_000)?.unwrap_or(10);
    let (seed, length) =
        (call.option_number("--seed", 0..=usize::MAX)?, call.option_number("--length", 0..=10_000)?);
    let seed = seed.or((call.has("--random") || length.is_some()).then_some(1)).map(|seed| seed as u64);
    let mut real = session.workspace.trial_parser(session.workspace.syntax(module))?;
    let trial = &mut real.clone().apart_from_lexer()?;
    if call.has("--cover") && (seed.is_some() || !call.text().trim().is_empty()) {
        return Err(call.usage_error("`--cover` takes as many sentences as it needs, and no random ones"));
    }
    let mut uncovered = None;
    let (mut samples, complete) = match seed {
        None if call.has("--cover") => {
            let Cover { samples, missing } = covering_sentences(trial, start)?;
            uncovered = Some(missing.into_iter().map(|rule| with_host(rule, trial.syntax())).collect());
            (samples, false)
        }
        Some(seed) => (random_sentences(trial, start, wanted, length.unwrap_or(20) as u32, seed)?, false),
        None => shortest_sentences(trial, start, Wanted::count(wanted), GENERATION_STEPS + 10_000 * wanted)?,
    };
    let mut as_tokens = 0;
    if real.syntax().lexicon.options.is_some() {
        as_tokens = spell_for_lexer(&mut samples, [trial, &mut real], start, seed.map(Rng::with_seed))?;
    }
    let sentences: Vec<String> = samples.into_iter().map(|sample| sample.text).collect();
    let folder = call
        .checked("--into", |name| name.map(|name| write_suite(&call.path(name), &sentences)).transpose())?;
    let count = sentences.len();
    answer(Sentences {
        module: trial.syntax().module.to_string(),
        sentences,
        as_tokens,
        wanted: if uncovered.is_some() { count } else { wanted },
        complete,
        seed,
        uncovered,
        in_full: call.has("--all"),
        folder,
    })
}

/// The rule of a group, an option or a list, with a symbol in whose rules that is written.
fn with_host(rule: RuleId, syntax: &Syntax) -> String {
    match syntax.hosts(syntax.rule(rule).head).first() {
        Some(&host) => format!("{} in {}", syntax.spell_choice(rule), syntax.symbol(host).name),
        None => syntax.spell_choice(rule),
    }
}

/// Gives the name of the folder. One that holds anything is refused, so that no file is lost or mixed in.
fn write_suite(folder: &Path, sentences: &[String]) -> Result<String> {
    let name = folder.display().to_string();
    let refusal =
        |cause: std::io::Error| Error::new(format!("cannot write into {name}: {}", describe(&cause)));
    fs::create_dir_all(folder).map_err(refusal)?;
    if fs::read_dir(folder).map_err(refusal)?.next().is_some() {
        return Err(Error::new(format!("{name} is not empty")).hint("name a new folder"));
    }
    let width = sentences.len().to_string().len();
    for (number, sentence) in (1..).zip(sentences) {
        write_file(&folder.join(format!("{number:0width$}.txt")), sentence)?;
    }
    Ok(name)
}

impl Session {
    /// What the second has gained, and what it has lost.
    pub(super) fn compare(
        &self,
        syntaxes: [&Arc<Syntax>; 2],
        length: Option<usize>,
        effort: usize,
    ) -> Result<[Surplus; 2]> {
        let [old, new] =
            [&mut self.workspace.trial_parser(syntaxes[0])?, &mut self.workspace.trial_parser(syntaxes[1])?];
        let surplus = |ours: &mut _, theirs: &mut _| -> Result<_> {
            let found = compare(ours, theirs, DIFFERENCES, length.map(|length| length as u32), effort)?;
            Ok(Surplus {
                sentences: found.sentences.into_iter().map(|sample| sample.text).collect(),
                below: found.untried,
                longer: found.longer,
                sampled: found.is_sampled,
            })
        };
        Ok([surplus(new, old)?, surplus(old, new)?])
    }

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

    /// The syntaxes of the two modules that a text names.
    pub(super) fn two_modules(&self, call: &Call<'_>) -> Result<[Arc<Syntax>; 2]> {
        let syntax = |name: &str| {
            let syntax = self.workspace.syntax(self.module_number(Some(name.trim_matches('`')))?);
            super::has_rules(syntax).map(|()| syntax.clone())
        };
        match call.text().split_whitespace().collect::<Vec<_>>()[..] {
            [one, other] => syntax(one).and_then(|one| Ok([one, syntax(other)?])),
            _ => Err(call.usage_error("two modules are expected here")),
        }
        .map_err(|error| error.at(call.text.clone()))
    }
}

fn diff(session: &mut Session, call: &Call<'_>) -> Result<Outcome> {
    let [from, to] = if call.name().is_some() {
        session.two_modules(call)?
    } else {
        let edit = session.workspace.last_edit().cloned().ok_or_else(|| {
            Error::new("there has been no edit yet").hint("`:diff A B` compares two modules")
        })?;
        let module = session.module().to_owned();
        let old = Arc::new(session.workspace.syntax_before(&edit, &module)?);
        [old, session.workspace.syntax(call.module_of_rules(session)?).clone()]
    };
    let [gained, lost] =
        session.compare([&from, &to], call.option_number("--length", 0..=10_000)?, call.effort()?)?;
    answer(Diff {
        from: call.name().map(|_| from.module.to_string()),
        to: to.module.to_string(),
        gained,
        lost,
    })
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
    let (actions, lost) = rewrite.apply(session.grammar(), module, &session.workspace.budget)?;
    let mut reading = call.edit_in(&module.name, actions, session);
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
    Ok(Outcome::Effect(Effect::Edit(Box::new(reading))))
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
    Ok(Outcome::Effect(Effect::Edit(Box::new(call.edit_in(&scope.module.name, actions, session)))))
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
        return Ok(Outcome::Effect(Effect::Edit(Box::new(reading))));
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
