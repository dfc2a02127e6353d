//! The report of a corpus, and the part of an edit's report that is about it.

use std::path::Path;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

use super::Session;
use super::antlr::SHOWN_TOKENS;
use super::syntax_error::syntax_errors;
use crate::analysis::corpus::AmbiguityCause;
use crate::cfg::{RuleId, Syntax};
use crate::forest::{Division, Trees};
use crate::grammar::{Form, Text};
use crate::notation::{CorpusPin, Variant};
use crate::parse::Parser;
use crate::report::{
    self, CorpusCause, CorpusChange, Edit, FileChange, FileResult, PlacedRule, Reading, SyntaxError, Warning,
};
use crate::source::{Error, Result, Selection, Source};
use crate::support::Order;
use crate::workspace::{self, CorpusFile, Recounted};

/// For how many files the error is looked for, and for how many causes the readings, unless all are asked for.
/// Each takes a parse.
const EXPLAINED: usize = 20;
const READINGS: usize = 4;

/// A pinned file, with the symbol that it is parsed as.
type Entry = (CorpusFile, Option<String>);

/// A cause with the number of its files, and the one that has its smallest instance.
struct Gathered<'a> {
    cause: AmbiguityCause,
    files: usize,
    host: &'a Entry,
}

fn warnings(messages: Vec<String>) -> impl Iterator<Item = Warning> {
    messages.into_iter().map(|message| Warning::new(message, None))
}

impl Session {
    /// Pins those of a saved file, whose paths start from its folder. One that has gone is only a warning.
    pub(super) fn pin_saved_corpora(
        &mut self,
        pins: &[CorpusPin],
        module: &Text,
        folder: Option<&Path>,
    ) -> Vec<Warning> {
        if self.only_checks {
            return Vec::new();
        }
        let mut messages = Vec::new();
        for mut pin in pins.iter().cloned() {
            pin.module.get_or_insert(module.clone());
            let base = folder.unwrap_or(Path::new("")).join(&pin.selection.base);
            pin.selection.base = base.components().filter(|part| part.as_os_str() != ".").collect();
            let gone =
                |error: Error| vec![format!("{}, so that corpus is no longer pinned", error.message())];
            messages.extend(self.workspace.pin_corpus(pin).unwrap_or_else(gone));
        }
        warnings(messages).collect()
    }

    /// The edit stands, whatever becomes of this.
    pub(super) fn recount_corpora(&mut self, edit: &mut Edit) {
        let recounted = if self.is_draft { None } else { self.workspace.recount_corpora() };
        let Some(Recounted { files, parsed, changes, pending, warnings: messages }) = recounted else {
            return;
        };
        let change = |own: workspace::FileChange| {
            let [before, after] = own.trees;
            FileChange { file: own.name, regrouped: before == after, before, after }
        };
        edit.corpus =
            Some(CorpusChange { files, parsed, changed: changes.into_iter().map(change).collect(), pending });
        if !messages.is_empty() {
            edit.warnings.extend(warnings(messages).chain(self.write_journal(None)));
        }
    }

    /// For one of a module's selections, or for all. After an interrupt it reports what is known, without explanations.
    pub(super) fn corpus_report(
        &mut self,
        module: usize,
        selection: Option<(&Selection, Option<&str>)>,
        in_full: bool,
        mut messages: Vec<String>,
    ) -> report::Corpus {
        messages.extend(self.workspace.recount_corpora().into_iter().flat_map(|own| own.warnings));
        let (syntax, mut pins, mut entries) =
            (self.workspace.syntax(module).clone(), Vec::new(), Vec::<Entry>::new());
        for corpus in self.workspace.corpora().filter(|corpus| corpus.module == syntax.module) {
            let symbol = corpus.symbol.as_deref();
            let is_meant = |own: &Selection| {
                selection.is_none_or(|wanted| own.is_same_as(wanted.0) && symbol == wanted.1)
            };
            let meant: Vec<_> = corpus.pins.iter().filter(|pin| is_meant(&pin.selection)).collect();
            pins.extend(meant.iter().map(|pin| pin.selection.name()));
            let paths: FxHashSet<_> = meant.iter().flat_map(|pin| &pin.paths).collect();
            let files = corpus.files.iter().filter(|file| paths.contains(&file.path));
            entries.extend(files.map(|file| (file.clone(), symbol.map(str::to_owned))));
        }
        entries.sort_by(|one, other| one.0.path.cmp(&other.0.path));
        let most = if in_full { usize::MAX } else { EXPLAINED };
        let accepted =
            || entries.iter().filter_map(|(file, _)| file.current()).filter(|own| own.is_accepted());
        let (mut used, super_class) =
            (FixedBitSet::new(), self.super_class_warning(module).filter(|_| !entries.is_empty()));
        accepted().for_each(|own| used.union_with(&own.used));
        let causes = gathered(&entries, &syntax).into_iter().enumerate();
        report::Corpus {
            module: syntax.module.to_string(),
            files: entries.len(),
            accepted: accepted().count(),
            ambiguous: accepted().filter(|own| own.trees != "1").count(),
            guessed: accepted().filter(|own| own.is_guessed || super_class.is_some()).count(),
            causes: causes.filter_map(|(at, own)| self.corpus_cause(module, &own, at < most)).collect(),
            unused: if pins.is_empty() { Vec::new() } else { unused(&syntax, &used) },
            results: self.file_results(module, &entries, most),
            pins,
            in_full,
            warnings: super_class
                .into_iter()
                .chain(warnings(messages))
                .chain(self.write_journal(None))
                .collect(),
        }
    }

    fn file_results(&mut self, module: usize, entries: &[Entry], mut errors: usize) -> Vec<FileResult> {
        let mut results = Vec::new();
        for entry @ (file, _) in entries {
            let (trees, mut error) = (file.current().map(|own| own.trees.clone()), None);
            if trees.as_deref() == Some("0") && errors > 0 {
                errors -= 1;
                error = self.first_error(module, entry).unwrap_or_default();
            }
            results.push(FileResult { file: file.name(), trees, error });
        }
        results
    }

    fn first_error(&mut self, module: usize, (file, symbol): &Entry) -> Result<Option<SyntaxError>> {
        let source = Source { file: Some(&file.name()), text: &file.text };
        self.workspace.with_parser(module, symbol.as_deref(), Variant::PLAIN, |parser: &mut Parser<'_>| {
            let failure = parser.diagnose(source.text)?;
            Ok(syntax_errors(parser, &[failure], source)?.0.into_iter().next())
        })
    }

    fn corpus_cause(
        &mut self,
        module: usize,
        Gathered { cause, files, host }: &Gathered<'_>,
        explains: bool,
    ) -> Option<CorpusCause> {
        let (syntax, (file, _), span) = (self.workspace.syntax(module).clone(), host, &cause.smallest.span);
        let symbol = syntax.symbol_id(cause.symbol)?;
        let mut rules: Vec<RuleId> = cause.rules.iter().filter_map(|&key| syntax.rule_id(key)).collect();
        rules.sort_unstable();
        let placed = |rule: RuleId| PlacedRule {
            rule: syntax.spell_choice(rule),
            location: self.workspace.rule_location(module, syntax.rule(rule).key),
        };
        Some(CorpusCause {
            symbol: if syntax.symbol(symbol).kind.is_helper() {
                syntax.spell(symbol, Form::Ebnf)
            } else {
                syntax.symbol(symbol).name.to_string()
            },
            hosts: syntax.hosts(symbol).into_iter().map(|own| syntax.symbol(own).name.to_string()).collect(),
            passed_over: cause.smallest.is_passed_over,
            files: *files,
            instances: cause.instances,
            rules: rules.into_iter().map(placed).collect(),
            smallest: Source { file: Some(&file.name()), text: &file.text }.place(span.clone()),
            text: file.text[span.clone()].to_owned(),
            readings: if explains {
                self.readings_of(module, cause, host).unwrap_or_default()
            } else {
                Vec::new()
            },
        })
    }

    /// Those of the smallest instance. The one that ANTLR takes is always among them.
    fn readings_of(
        &mut self,
        module: usize,
        cause: &AmbiguityCause,
        (file, start): &Entry,
    ) -> Result<Vec<Reading>> {
        let (text, span, parser) = (&*file.text, &cause.smallest.span, (start.as_deref(), Variant::PLAIN));
        let Some(trees) = self.workspace.with_parser(module, parser.0, parser.1, |own| own.parse(text))?
        else {
            return Ok(Vec::new());
        };
        let syntax = &trees.forest.syntax;
        let Some(symbol) = syntax.symbol_id(cause.symbol) else { return Ok(Vec::new()) };
        let divisions =
            trees.divisions_of(&syntax.symbol(symbol).name, span, READINGS, &self.workspace.budget)?;
        let reading = |trees: &Trees, division: &Division, taken| Reading {
            text: trees.divided(division, text, SHOWN_TOKENS),
            rule: syntax.spell_choice(division.rule),
            taken,
        };
        let mut readings: Vec<Reading> = divisions.iter().map(|own| reading(&trees, own, false)).collect();
        let part = (symbol, span.clone());
        if let Some(tree) = self.antlr_tree(module, parser, text)?
            && let Some(taken) = tree.divisions(|other| *other == part).remove(&part)
        {
            // Where the lexer guesses, each has its own numbers for the tokens.
            let is_taken = |own: &Division| own.rule == taken.rule && trees.spans(own) == tree.spans(&taken);
            match divisions.iter().position(is_taken) {
                Some(at) => readings[at].taken = true,
                None => readings.push(reading(&tree, &taken, true)),
            }
        }
        Ok(readings)
    }
}

/// The cause with most files first. Keys depend on history, so ties go by the order of the grammar.
fn gathered<'a>(entries: &'a [Entry], syntax: &Syntax) -> Vec<Gathered<'a>> {
    let mut all: Vec<Gathered<'a>> = Vec::new();
    for entry in entries {
        for cause in entry.0.current().iter().flat_map(|own| &own.causes) {
            let Some(known) = all.iter_mut().find(|known| known.cause.is_like(cause)) else {
                all.push(Gathered { cause: cause.clone(), files: 1, host: entry });
                continue;
            };
            known.files += 1;
            if known.cause.add(cause) {
                known.host = entry;
            }
        }
    }
    all.order_by_key(|own| {
        let mut rules: Vec<_> = own.cause.rules.iter().map(|&key| syntax.rule_id(key)).collect();
        rules.sort_unstable();
        (std::cmp::Reverse((own.files, own.cause.instances)), rules)
    });
    all
}

/// The declared rules whose keys are not among some. Those of layout and reject rules are in no tree, and do not count.
fn unused(syntax: &Syntax, used: &FixedBitSet) -> Vec<String> {
    let inner = syntax.reachable_from(syntax.lexicon.inner_starts());
    let outer = syntax.reachable_from(syntax.start);
    let counts = |&rule: &RuleId| {
        let head = syntax.rule(rule).head.index();
        !syntax.declarations[rule.index()].is_empty() && (outer[head] || !inner[head])
    };
    let rules =
        syntax.rule_ids().filter(counts).filter(|&rule| !used.contains(syntax.rule(rule).key.index()));
    rules.map(|rule| syntax.spell_rule(rule, None)).collect()
}
