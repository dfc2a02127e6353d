//! The commands about a module's language: `:generate` and `:diff`.

use std::path::Path;
use std::sync::Arc;

use super::{AS, Argument, Command, CommandOption, EFFORT, IN, Outcome, answer};
use crate::analysis::{
    ChangingSentences, Cover, Sample, TrialParser, Wanted, changing_sentences, compare, covering_sentences,
    random_sentences, shortest_sentences, spell_for_lexer,
};
use crate::cfg::{RuleId, SymbolId, Syntax};
use crate::report::{Diff, Sentences, Surplus};
use crate::session::Session;
use crate::session::call::Call;
use crate::source::{Error, Result, describe, disk, write_file};
use crate::support::Dice;

/// How many sentences `:diff` lists on each side.
const DIFFERENCES: usize = 5;
const MOST_SENTENCES: usize = 100_000;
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
        "Each side says up to which length it is complete. Where it finds nothing, it searches on until its steps are used up, \
         or until it has a proof. `:assert same A B` turns the comparison into a test.",
    ],
    example: &["S -> a S b | c", "S -> a b", ":diff"],
    run: diff,
};

fn generate(session: &mut Session, call: &Call<'_>) -> Result<Outcome> {
    let module = call.module_of_rules(session)?;
    let start = call.checked("--as", |symbol| session.workspace.start_symbol(module, symbol))?;
    let wanted = call.number(1..=MOST_SENTENCES)?.unwrap_or(10);
    let (seed, length) =
        (call.option_number("--seed", 0..=usize::MAX)?, call.option_number("--length", 0..=10_000)?);
    let seed = seed.or((call.has("--random") || length.is_some()).then_some(1)).map(|seed| seed as u64);
    let mut real = session.workspace.trial_parser(session.workspace.syntax(module))?;
    let trial = &mut real.clone().apart_from_lexer()?;
    if call.has("--cover") && (seed.is_some() || !call.text().trim().is_empty()) {
        return Err(call.usage_error("`--cover` takes as many sentences as it needs, and no random ones"));
    }
    let (mut uncovered, mut below) = (None, None);
    let (mut samples, complete) = match seed {
        None if call.has("--cover") => {
            let Cover { samples, missing } = covering_sentences(trial, start)?;
            uncovered = Some(missing.into_iter().map(|rule| with_host(rule, trial.syntax())).collect());
            (samples, false)
        }
        Some(seed) => (random_sentences(trial, start, wanted, length.unwrap_or(20) as u32, seed)?, false),
        None if trial.syntax().is_transformative => {
            let found = changing(trial, start, wanted)?;
            below = Some(found.below);
            (found.samples, false)
        }
        None => shortest(trial, start, wanted)?,
    };
    let mut as_tokens = 0;
    if real.syntax().lexicon.options.is_some() {
        as_tokens = spell_for_lexer(&mut samples, [trial, &mut real], start, seed.map(Dice::with_seed))?;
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
        changing: trial.syntax().is_transformative,
        below,
        seed,
        uncovered,
        in_full: call.has("--all"),
        folder,
    })
}

fn shortest(trial: &mut TrialParser, start: SymbolId, wanted: usize) -> Result<(Vec<Sample>, bool)> {
    shortest_sentences(trial, start, Wanted::count(wanted), GENERATION_STEPS + 10_000 * wanted)
}

fn changing(trial: &mut TrialParser, start: SymbolId, wanted: usize) -> Result<ChangingSentences> {
    changing_sentences(trial, start, wanted, (2 + wanted / 100).min(50))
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
    disk::create_folder(folder).map_err(refusal)?;
    if !disk::entries(folder).map_err(refusal)?.is_empty() {
        return Err(Error::new(format!("{name} is not empty")).hint("name a new folder"));
    }
    let width = sentences.len().to_string().len();
    for (number, sentence) in (1..).zip(sentences) {
        write_file(&folder.join(format!("{number:0width$}.txt")), sentence)?;
    }
    Ok(name)
}

impl Session {
    /// What `:generate` gives without options.
    pub(in crate::session) fn shortest_texts(&self, module: usize, wanted: usize) -> Result<Vec<String>> {
        let (start, wanted) = (self.workspace.start_symbol(module, None)?, wanted.min(MOST_SENTENCES));
        let mut real = self.workspace.trial_parser(self.workspace.syntax(module))?;
        let trial = &mut real.clone().apart_from_lexer()?;
        let mut samples = match trial.syntax().is_transformative {
            true => changing(trial, start, wanted)?.samples,
            false => shortest(trial, start, wanted)?.0,
        };
        if real.syntax().lexicon.options.is_some() {
            spell_for_lexer(&mut samples, [trial, &mut real], start, None)?;
        }
        Ok(samples.into_iter().map(|sample| sample.text).collect())
    }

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

    /// The syntaxes of the two modules that a text names.
    pub(super) fn two_modules(&self, call: &Call<'_>) -> Result<[Arc<Syntax>; 2]> {
        let syntax = |name: &str| {
            let syntax = self.workspace.syntax(self.module_number(Some(name.trim_matches('`')))?);
            super::has_rules(syntax).map(|()| syntax.clone())
        };
        match call.text().split_whitespace().collect::<Vec<_>>()[..] {
            [one, other] => syntax(one).and_then(|one| Ok([one, syntax(other)?])),
            _ => Err(Error::new("two modules are expected here").hint("`:modules` lists them")),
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
