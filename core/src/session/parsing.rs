//! Parses a text in a module, and reports its trees.

use std::borrow::Cow;

use super::Session;
use super::antlr::{is_same_tree, mark_ambiguities};
use super::beyond;
use super::pictures::{self, Room};
use super::request::{Form, Request};
use super::syntax_error::syntax_errors;

use crate::analysis::side_by_side;
use crate::cfg::{Remark, SymbolId, Syntax};
use crate::forest::{self, Count, Kind, Trees};
use crate::notation::Variant;
use crate::notation::antlr::{Notes, sexp};
use crate::notation::sdf::{Dialect, Grain, Provenance};
use crate::parse::{Measures, Note, Outcome, Transformation, Transformer};
use crate::report::{Ambiguity, Hole, Parse, Stats, SyntaxError, Tree, TreeEntry};

use crate::source::{Activity, Budget, Error, Result, Source};

pub(super) const FORMATS: [&str; 6] = ["ast", "json", "sexp", "dot", "asfix2", "asfix2me"];
/// A text of at most this many tokens has its readings and its tree shown.
const SHORT_TEXT: usize = 200;
const READINGS: usize = 10;
const READING_NODES: usize = 20_000;
/// How many ambiguities get a line and column, which costs a pass over the text for each.
const PLACES: usize = 5;
/// How many nodes an output may have beyond its text's share; a forest can unfold exponentially.
const OUTPUT_NODES: usize = 2_000_000;
const OUTPUT_NODES_PER_TOKEN: usize = 64;

/// A parse, before anything is drawn from it.
pub(super) struct Parsed<'a> {
    pub report: Parse,
    pub trees: Option<Trees>,
    pub text: Cow<'a, str>,
    /// How many of the report's warnings, at their end, only try to explain a rejection.
    pub explanations: usize,
}

/// What a parser has found: also its errors with whether there are more, and the name of its start symbol.
pub(super) type Found = (Outcome, (Vec<SyntaxError>, bool), String);

pub(super) fn check_format(format: Option<&str>) -> Result<()> {
    let Some(unknown) = format.filter(|format| !FORMATS.contains(format)) else { return Ok(()) };
    Err(Error::new(format!("there is no format `{unknown}`"))
        .with_help(format!("the formats are {}", FORMATS.join(", "))))
}

impl Session {
    pub(super) fn parsed<'a>(&mut self, request: Request<'a>, room: Option<Room>) -> Result<Parsed<'a>> {
        self.parsed_with(request, room, &mut |_| Transformation::new())
    }

    pub(super) fn parsed_with<'a>(
        &mut self,
        request: Request<'a>,
        room: Option<Room>,
        transformer: &mut Transformer<'_>,
    ) -> Result<Parsed<'a>> {
        let module = self.module_number(request.module)?;
        check_format(request.format)?;
        let grain = grain(request.format, self.workspace.syntax(module))?;
        if request.only_recognises && request.format.is_some() {
            return Err(Error::new("a parse that only recognises has no trees to write out"));
        }
        let expansions = self.workspace.shared_graph().expansions;
        let (file, given, guess) = request.content.read()?;
        let given_source = Source { file: file.as_deref(), text: &given };
        let traced = (request.form == Form::Trace).then(|| self.traced(module, given_source)).transpose()?;
        let source = traced.as_ref().map_or(given_source, |traced| Source { file: None, text: &traced.text });
        let (text, by_tokens) = (source.text, request.form != Form::Text);
        if by_tokens && (request.has_holes || Provenance::of(self.workspace.syntax(module)).is_some()) {
            return Err(Error::new("tokens can be given by name neither with holes nor in SDF"));
        }
        if request.has_holes && grain == Grain::Characters {
            return Err(Error::new("AsFix has no form for a hole")
                .hint("`--format ast` and `--format json` have one"));
        }
        let has_holes = request.has_holes || has_sdf_hole(self.workspace.syntax(module), text);
        let (mut warnings, mut notes, mut written) = (Vec::new(), Vec::new(), None);
        let variant = Variant { grain, has_holes, by_tokens };
        let (Outcome { accepted, mut trees, measures, rewrites, .. }, (mut errors, more_errors), symbol) =
            if self.is_tree_sitter(module) && (request.resolves || variant == Variant::PLAIN) {
                if request.has_stats {
                    return Err(Error::new("`--stats` measures gramlab's own parser, and not tree-sitter's"));
                }
                let manner = (request.resolves, request.format == Some("sexp"));
                let found;
                (found, written) = self.parsed_by_tree_sitter(
                    module,
                    (request.symbol, variant),
                    source,
                    manner,
                    &mut warnings,
                )?;
                found
            } else if request.resolves {
                if has_holes || request.has_stats {
                    return Err(Error::new("`--resolve` goes neither with `--holes` nor with `--stats`"));
                }
                let mut take_notes = |session: &mut Self| -> Result<()> {
                    notes = std::mem::take(
                        &mut session.workspace.parser_for(module, request.symbol, variant)?.lexer.notes,
                    );
                    Ok(())
                };
                take_notes(self)?;
                let found = self.resolved(module, (request.symbol, variant), source, &mut warnings)?;
                take_notes(self)?;
                found
            } else {
                self.workspace.with_parser(module, request.symbol, variant, |parser| {
                    let (syntax, start) = (parser.table.syntax().clone(), parser.table.start());
                    parser.lexer.notes.clear();
                    // Only the trees tell whether a predicate had a part.
                    let wants_trees =
                        !request.only_recognises || syntax.rules.iter().any(Notes::has_predicate);
                    let outcome = match syntax.is_context_free() {
                        true => parser.outcome(text, wants_trees, request.has_stats)?,
                        false => parser.outcome_beyond(text, request.has_stats, transformer)?,
                    };
                    notes = std::mem::take(&mut parser.lexer.notes);
                    let errors = match outcome.accepted {
                        true => Default::default(),
                        false => syntax_errors(parser, &outcome.errors, source)?,
                    };
                    Ok((outcome, errors, syntax.symbol(start).name.to_string()))
                })?
            };
        if let Some((guess, first)) = guess.as_ref().zip(errors.first_mut()) {
            first.help.get_or_insert_with(|| guess.message.clone());
        }
        let options = self.workspace.syntax(module).lexicon.options.as_ref().filter(|_| !by_tokens);
        if let Some(name) = options.and_then(|own| own.wrapper.clone()) {
            let offset = errors.first().map_or(0, |error| error.place.offset);
            notes.insert(0, Note { remark: Remark::Wrapped(name), rule: None, first: offset, last: offset });
        }
        let mut guesses = trees.as_ref().map_or(Vec::new(), |trees| self.predicate_warnings(module, trees));
        guesses.extend(self.super_class_warning(module).filter(|_| !by_tokens));
        let guessed = accepted && (!guesses.is_empty() || notes.iter().any(|note| note.remark.is_guess()));
        warnings.extend(guesses);
        let mut explanations = 0;
        if let Some(traced) = &traced {
            errors.iter_mut().for_each(|error| traced.relocate(error, given_source));
            warnings.extend_from_slice(&traced.warnings);
        } else if !by_tokens && !self.is_tree_sitter(module) {
            let more = self.lexer_warnings(module, notes, errors.first_mut(), source);
            explanations = if accepted { 0 } else { more.len() };
            warnings.extend(more);
        }
        trees.take_if(|_| {
            request.only_recognises
                && !request.resolves
                && (self.is_antlr(module) || self.is_tree_sitter(module))
        });
        let mut holes = Vec::new();
        if let Some(found) = trees.take_if(|_| has_holes) {
            let name = |&symbol: &SymbolId| found.forest.syntax.symbol(symbol).name.to_string();
            // A hole agrees with any affix, and affixes have kept only its most general sort.
            let plain = match found.decoration {
                Some(_) => {
                    self.workspace
                        .parser_for(module, request.symbol, variant)?
                        .context_free_outcome(text, true, false)?
                        .trees
                }
                None => None,
            };
            holes.extend(
                plain
                    .as_ref()
                    .unwrap_or(&found)
                    .holes(text, &self.workspace.budget)?
                    .into_iter()
                    .map(|(start, sorts)| Hole { start, sorts: sorts.iter().map(name).collect() }),
            );
            trees = Some(found.with_general_holes_of(text, &self.workspace.budget)?);
        }
        let mut report = Parse {
            holes,
            affixes: trees.as_ref().and_then(|trees| trees.decoration.as_deref()).map(beyond::affixes),
            changes: beyond::changes(rewrites, text),
            accepted,
            trees: if accepted { "unknown" } else { "0" }.to_owned(),
            stats: measures.map(stats),
            readings: Vec::new(),
            taken: None,
            tool: None,
            ambiguities: Vec::new(),
            errors,
            more_errors,
            guessed,
            expanded: self.workspace.shared_graph().expansions - expansions,
            module: self.workspace.syntax(module).module.to_string(),
            symbol,
            file: file.clone(),
            output: None,
            tree: None,
            visible_readings: Vec::new(),
            contrast: Vec::new(),
            warnings: guess.into_iter().chain(warnings).collect(),
            pinned: false,
            fixes: Vec::new(),
            outcomes: Vec::new(),
            picture: None,
            wrote: None,
        };
        if let Some(trees) = &trees {
            let has_choice = trees.count != Count::from(1) && !has_holes;
            let taken = if has_choice {
                self.workspace.taken_tree(module, (request.symbol, variant), text)?
            } else {
                None
            };
            if taken.is_some() && self.is_tree_sitter(module) {
                report.tool = Some("tree-sitter".to_owned());
            }
            describe(trees, taken.as_ref(), source, &mut report);
            report.output = request
                .format
                .map(|format| written.map_or_else(|| output(trees, format, text, &self.workspace.budget), Ok))
                .transpose()?;
            report.picture =
                room.map_or(Ok(None), |room| pictures::trees(trees, text, room, &self.workspace.budget))?;
        }
        Ok(Parsed { report, trees, explanations, text: traced.map_or(given, |traced| traced.text.into()) })
    }
}

/// In the first SDF, `<Sort>` is a hole in any text.
fn has_sdf_hole(syntax: &Syntax, text: &str) -> bool {
    let names = || text.split('<').skip(1).filter_map(|rest| Some(rest.split_once('>')?.0));
    Provenance::of(syntax).is_some_and(|provenance| provenance.dialect == Dialect::First)
        && names().any(|name| syntax.named_symbols().any(|(_, sort)| sort == name))
}

/// How much of a text's structure a format shows.
fn grain(format: Option<&str>, syntax: &Syntax) -> Result<Grain> {
    match (format, Provenance::of(syntax).map(|provenance| provenance.dialect)) {
        (Some("asfix2" | "asfix2me"), Some(Dialect::Second)) => Ok(Grain::Characters),
        (Some("asfix2" | "asfix2me"), _) => {
            Err(Error::new(format!("AsFix is a format for SDF2, and {} is not in SDF2", syntax.module))
                .hint("`--format ast` and `--format json` work for any module"))
        }
        (Some("ast"), Some(Dialect::Second)) => Ok(Grain::Lexemes),
        _ => Ok(Grain::Tokens),
    }
}

fn stats(measures: Measures) -> Stats {
    let Measures { tokens, plain, general, foresight, vertices, edges, nodes, alternatives } = measures;
    let (reductions, reduced_symbols) = (plain.count + general.count, plain.length + general.length);
    Stats {
        tokens,
        reductions,
        lr_reductions: plain.count,
        reduced_symbols,
        lookahead_steps: foresight,
        stack_nodes: vertices,
        stack_links: edges,
        forest_nodes: nodes,
        packed_nodes: alternatives,
    }
}

/// `taken` is the tree of the module's own tool.
fn describe(trees: &Trees, taken: Option<&Trees>, source: Source<'_>, report: &mut Parse) {
    report.trees = trees.count.to_string();
    let ambiguities = trees.ambiguities.iter().enumerate().map(|(at, ambiguity)| Ambiguity {
        symbol: trees.forest.syntax.symbol(ambiguity.symbol).name.to_string(),
        start: ambiguity.span.start,
        end: ambiguity.span.end,
        alternatives: ambiguity.alternatives,
        place: (at < PLACES).then(|| source.place(ambiguity.span.clone())),
        taken: None,
    });
    report.ambiguities = ambiguities.collect();
    if let Some(taken) = taken {
        mark_ambiguities(trees, taken, source.text, report);
    }
    if trees.forest.tokens.len() <= SHORT_TEXT {
        let mut readings: Vec<forest::Tree> = trees.readings(READING_NODES).take(READINGS).collect();
        report.taken = taken.and_then(|taken| place_of_taken(trees, taken, &mut readings));
        let written = |shows_blanks| {
            readings.iter().map(|tree| trees.bracketed(tree, source.text, shows_blanks)).collect()
        };
        report.readings = written(false);
        report.visible_readings =
            Some(written(true)).filter(|visible| *visible != report.readings).unwrap_or_default();
        let twin = |at: usize| {
            (0..readings.len()).find(|&other| other != at && report.readings[other] == report.readings[at])
        };
        let alike = match report.taken {
            Some(at) => twin(at).map(|other| (at, other)),
            None => {
                report.readings.array_windows().position(|[one, other]| one == other).map(|at| (at, at + 1))
            }
        };
        if let Some((one, other)) = alike
            && let [one, other] = side_by_side(trees, [&readings[one], &readings[other]], source.text)
            && one != other
        {
            report.contrast = vec![one, other];
        }
        report.tree = readings
            .first()
            .filter(|_| trees.count == Count::from(1))
            .map(|tree| owned_tree(trees, tree, source.text));
    }
}

/// Where the tool's tree is among the first readings. If there are more, it may take the place of the last.
fn place_of_taken(trees: &Trees, taken: &Trees, readings: &mut [forest::Tree]) -> Option<usize> {
    let own = taken.readings(READING_NODES).next()?;
    let found = readings.iter().position(|tree| is_same_tree((tree, trees), (&own, taken)));
    if found.is_some()
        || trees.count <= Count::from(readings.len() as u64)
        || taken.forest.tokens != trees.forest.tokens
    {
        return found;
    }
    *readings.last_mut()? = own;
    Some(readings.len() - 1)
}

pub(super) fn node_limit(trees: &Trees) -> usize {
    OUTPUT_NODES + OUTPUT_NODES_PER_TOKEN * trees.forest.tokens.len()
}

pub(super) fn too_many_nodes(trees: &Trees) -> Error {
    Error::new(format!("written out, the trees of this text have more than {} nodes", node_limit(trees)))
        .hint("remove ambiguities with priorities, or take a shorter text")
}

fn output(trees: &Trees, format: &str, text: &str, budget: &Budget) -> Result<String> {
    budget.report(Activity::Write, 0)?;
    if format == "dot" {
        let picture = pictures::trees(trees, text, Room::Unbounded, budget)?;
        budget.check()?;
        let dot = picture.and_then(|picture| picture.to_dot()).unwrap_or_default();
        return budget.check().map(|()| dot);
    }
    let tree = trees.unfold(node_limit(trees)).ok_or_else(|| too_many_nodes(trees))?;
    match (format, Provenance::of(&trees.forest.syntax)) {
        ("json", _) => trees.json(&trees.shown(tree), text, budget),
        ("sexp", _) => sexp(trees, &trees.shown(tree), text, budget),
        (_, None) => trees.term(&tree, text, budget),
        ("ast", Some(provenance)) => provenance.imploded(trees, &tree, text, budget),
        (_, Some(provenance)) => provenance.asfix(trees, &tree, text, format == "asfix2me", budget),
    }
}

pub(super) fn owned_tree(trees: &Trees, tree: &forest::Tree, text: &str) -> Tree {
    let syntax = &trees.forest.syntax;
    let entries = tree.nodes.iter().enumerate().map(|(at, node)| {
        let span = trees.forest.span(node.tokens.clone());
        let label = if let Kind::Rule(rule) = node.kind { syntax.rule(rule).label.as_deref() } else { None };
        TreeEntry {
            symbol: syntax.symbol(node.symbol).name.to_string(),
            label: label.map(str::to_owned),
            text: (node.kind == Kind::Token).then(|| text[span.clone()].to_owned()),
            affixes: trees.affixes(node.origin).to_vec(),
            start: span.start,
            end: span.end,
            size: node.end as usize - at,
        }
    });
    Tree { nodes: entries.collect() }
}
