//! The verdict on some conflicts: an ambiguous sentence, a proof that they cause none, or neither.

use std::sync::Arc;

use super::antlr::AntlrParser;
use super::contrast::{TwoTrees, first_derivations, first_trees};
use super::horizon::{Horizon, horizon};
use super::merging::artefacts;
use super::prefix::Prefixes;
use super::search::{Duty, Path, Search};
use super::sentences::Sentences;
use super::shortest::{Rules, Shortest};
use super::stacks::Distances;
use super::ways::item_taken;
use super::words::Words;
use super::{Sample, TrialParser};
use crate::cfg::{Catalog, RuleId, SymbolId, Syntax};
use crate::forest::{Count, Tree, Trees};
use crate::source::{Budget, Result};
use crate::table::{Automaton, Dotted, Method, Number};

/// What parsing one token of a proposed sentence costs, in steps of the search.
const PARSE_STEPS: usize = 10;
/// A way that leads nowhere shows that at once.
const UNUSED_STEPS: usize = 100;

/// Two of the actions of a conflict.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fork {
    pub state: Number,
    pub token: SymbolId,
    /// A reduction, and then a later one or the shift.
    pub ways: [Duty; 2],
}

#[derive(Clone)]
pub enum Verdict {
    Ambiguous(Box<Ambiguous>),
    /// Canonical LR(1) has no such conflict.
    Artefact,
    /// A later token decides, at most so many ahead if that is known.
    Lookahead(Option<u32>),
    /// Both ways parse this sentence, and a priority or preference keeps one tree. So it was with all
    /// that were found, and no others have fewer than so many tokens.
    Filtered(Fork, Sample, u32),
    /// No ambiguous sentence has fewer tokens than this.
    Unknown(u32),
}

#[derive(Clone)]
pub struct Ambiguous {
    pub fork: Fork,
    pub sample: Sample,
    /// Whether it is sure that no shorter one exists.
    pub is_shortest: bool,

    /// One for each way, unless the sentence has too many to find them, or priorities have ruled one out.
    pub trees: Option<Box<TwoTrees>>,
}

pub struct ConflictSearch {
    pub trial: TrialParser,
    pub distances: Distances,
    /// The parser of the module's own tool, if that chooses among trees.
    antlr: Option<AntlrParser>,
    words: Words,
    prefixes: Prefixes,
}

impl Fork {
    pub fn rules(&self) -> impl Iterator<Item = RuleId> + use<> {
        self.ways.into_iter().filter_map(|way| if let Duty::Reduce(rule) = way { Some(rule) } else { None })
    }

    pub fn shifts(&self) -> bool {
        self.ways[1] == Duty::Shift
    }

    /// Each pair of competing actions in a table.
    pub fn all(automaton: &Automaton) -> impl Iterator<Item = Self> {
        automaton.numbered().flat_map(|(number, state)| {
            state.actions.contested().into_ones().flat_map(move |token| {
                let shift = state.actions.shifts[token].then_some(Duty::Shift);
                let ways: Vec<Duty> =
                    state.actions.reductions_on(token).map(Duty::Reduce).chain(shift).collect();
                let count = ways.len();
                let pairs = (0..count).flat_map(move |one| (one + 1..count).map(move |other| [one, other]));
                pairs.map(move |pair| Self {
                    state: number,
                    token: SymbolId::new(token),
                    ways: pair.map(|at| ways[at]),
                })
            })
        })
    }
}

impl ConflictSearch {
    pub fn new(syntax: &Arc<Syntax>, start: SymbolId, catalog: &Catalog, budget: &Budget) -> Result<Self> {
        let mut trial = TrialParser::new(syntax, catalog, budget)?.apart_from_lexer()?;
        let syntax = &trial.syntax().clone();
        trial.ignores_changes = true;
        let words = Words::new(&mut trial);
        let automaton = Automaton::new(syntax, start, Method::Parser, catalog, budget)?;
        let distances = Distances::new(automaton, Shortest::new(Rules::of(syntax, &words)), budget)?;
        Ok(Self { trial, distances, antlr: None, words, prefixes: Prefixes::default() })
    }

    pub fn automaton(&self) -> &Automaton {
        &self.distances.automaton
    }

    /// Makes it tell which tree ANTLR takes, unless that refuses the grammar.
    pub fn with_antlr(mut self, is_antlr: bool) -> Self {
        self.antlr =
            is_antlr.then(|| AntlrParser::new(self.trial.syntax(), self.automaton().start).ok()).flatten();
        self
    }

    pub fn antlr_tree(&mut self, text: &str) -> Result<Option<Trees>> {
        self.antlr.as_mut().map_or(Ok(None), |parser| parser.tree_of(text, &mut self.trial))
    }

    /// Whether some trees of a sentence go each way of a fork.
    pub fn ways_taken(&self, trees: &Trees, fork: &Fork, sample: &Sample) -> [bool; 2] {
        let all = first_derivations(trees);
        fork.ways.map(|way| taking(&all, (fork, way), sample, None, self.automaton()).is_some())
    }

    pub fn artefacts(&self, forks: &[Fork]) -> Result<Vec<bool>> {
        artefacts(forks, self.automaton(), &self.trial.budget)
    }

    /// Whether each fork has a way that only leads to rules with no text.
    pub fn is_unused(&self, forks: &[Fork]) -> bool {
        let is_dead = |fork: &Fork, way| {
            let mut search = Search::new(&self.distances);
            search.start(&[fork.state], fork.token, &[way]);
            matches!(search.next(UNUSED_STEPS, &self.trial.budget), Ok(None)) && search.is_exhausted()
        };
        forks.iter().all(|fork| fork.ways.iter().any(|&way| is_dead(fork, way)))
    }

    /// The verdict on all the forks together, within about so many steps.
    pub fn verdict(&mut self, forks: &[Fork], steps: usize) -> Result<Verdict> {
        let (mut open, mut furthest) = (Vec::new(), None);
        for (fork, is_artefact) in forks.iter().zip(self.artefacts(forks)?) {
            if !is_artefact {
                match horizon(fork, self.automaton(), steps / forks.len()) {
                    Some(horizon) => furthest = furthest.max(Some(horizon)),
                    None => open.push(*fork),
                }
            }
        }
        Ok(match furthest {
            _ if !open.is_empty() => match self.search(&open, steps)? {
                unknown @ Verdict::Unknown(_) => {
                    self.by_luck(&open, steps)?.map_or(unknown, |found| Verdict::Ambiguous(Box::new(found)))
                }
                verdict => verdict,
            },
            Some(Horizon::Tokens(tokens)) => Verdict::Lookahead(Some(tokens)),
            Some(Horizon::Open) => Verdict::Lookahead(None),
            None => Verdict::Artefact,
        })
    }

    /// The shortest sentence for one way alone is quickly found, and often ambiguous.
    fn by_luck(&mut self, forks: &[Fork], steps: usize) -> Result<Option<Ambiguous>> {
        let (fork, samples) = self.examples(forks, steps)?;
        for sample in samples.into_iter().flatten() {
            let trees = self.trial.parse(self.automaton().start, &sample.text)?;
            if let both @ Some(_) =
                trees.and_then(|trees| both_ways(&trees, &fork, &sample, self.automaton()))
            {
                return Ok(Some(Ambiguous { fork, sample, is_shortest: false, trees: both }));
            }
        }
        Ok(None)
    }

    /// Parses the sentences below some length, one length after another while they are few. Returns the first
    /// with several trees, and else the length up to which none was missed.
    pub fn try_all(&mut self, below: usize, steps: usize) -> Result<Result<(Sample, Trees), u32>> {
        let (start, capacity) = (self.automaton().start, steps / 300 + 1);
        let mut sentences = Sentences::new(&self.distances.shortest.rules, start, capacity);
        while (sentences.length as usize) < below
            && let Some(all) = sentences.next(10 * steps, &self.trial.budget)?
        {
            for sample in all.iter().map(|tokens| self.words.spell(tokens, None)) {
                sentences.steps += PARSE_STEPS * sample.tokens.pow(2);
                if let Some(trees) =
                    self.trial.parse(start, &sample.text)?.filter(|trees| trees.count > Count::from(1))
                {
                    return Ok(Ok((sample, trees)));
                }
            }
            if all.len() == capacity {
                return Ok(Err(sentences.length - 1));
            }
        }
        Ok(Err(if sentences.is_finished() { below as u32 } else { sentences.length }))
    }

    /// A sentence in which a terminal comes next in a state, with that terminal written as `text`, if it has several trees.
    pub fn try_text(
        &mut self,
        state: Number,
        terminal: SymbolId,
        text: &str,
        steps: usize,
    ) -> Result<Option<(Sample, Trees)>> {
        let mut search = Search::new(&self.distances);
        search.start(&[state], terminal, &[Duty::Free]);
        let Some(path) = search.next(steps, &self.trial.budget)? else { return Ok(None) };
        let mut sample =
            spelled(&path, &self.distances, &self.words, &mut self.prefixes, &self.trial.budget)?;
        let at = sample.mark.map_or(0, |(_, at)| at);
        sample.text.replace_range(
            at..at + self.words.spell(&[terminal], None).text.len().min(sample.text.len() - at),
            text,
        );
        Ok(self
            .trial
            .parse(self.automaton().start, &sample.text)?
            .filter(|trees| trees.count > Count::from(1))
            .map(|trees| (sample, trees)))
    }

    fn search(&mut self, forks: &[Fork], mut steps: usize) -> Result<Verdict> {
        let Self { trial, distances, words, prefixes, .. } = self;
        let mut search = Search::new(distances);
        forks.iter().for_each(|fork| search.start(&[fork.state], fork.token, &fork.ways));
        let (mut best, mut filtered, mut least) = (None::<Ambiguous>, None, None);
        // A prefix can come out longer than the search reckoned, and then a later sentence may be shorter.
        while best
            .as_ref()
            .is_none_or(|best| search.bound().is_some_and(|bound| (bound as usize) < best.sample.tokens))
            && let Some(path) = search.next(steps, &trial.budget)?
        {
            let (fork, sample) =
                (forks[path.origin], spelled(&path, distances, words, prefixes, &trial.budget)?);
            let least = *least.get_or_insert(path.length);
            steps = steps.saturating_sub(PARSE_STEPS * (1 + sample.tokens) + sample.tokens.pow(2));
            let Some(trees) = trial.parse(distances.automaton.start, &sample.text)? else { continue };
            if trees.count == Count::from(1) {
                filtered.get_or_insert((fork, sample));
            } else if best.as_ref().is_none_or(|best| sample.tokens < best.sample.tokens) {
                let (is_shortest, trees) = (
                    sample.tokens == least as usize,
                    both_ways(&trees, &fork, &sample, &distances.automaton),
                );
                best = Some(Ambiguous { fork, sample, is_shortest, trees });
                steps = steps.min(2 * search.steps() + 1000);
            }
        }
        // Runs that meet are followed once, so beyond a sentence that was filtered out, others may be missed.
        let bound = least.or(search.bound()).unwrap_or(0);
        Ok(match (best, filtered) {
            (Some(best), _) => Verdict::Ambiguous(Box::new(best)),
            (None, Some((fork, sample)))
                if !trial.syntax().has_precedences() || trial.syntax().has_preferences() =>
            {
                Verdict::Filtered(fork, sample, bound)
            }
            _ if search.is_exhausted() && least.is_none() && words.are_complete(trial.syntax()) => {
                Verdict::Lookahead(None)
            }
            _ => Verdict::Unknown(bound),
        })
    }

    /// The item that shifts a fork's token in a sentence for that way.
    pub fn shifting_item(&mut self, fork: &Fork, sample: &Sample) -> Result<Option<Dotted>> {
        let automaton = &self.distances.automaton;
        let item = |trial: &mut TrialParser| -> Result<Option<Dotted>> {
            let all = trial
                .parse(automaton.start, &sample.text)?
                .as_ref()
                .map(first_derivations)
                .unwrap_or_default();
            Ok(taking(&all, (fork, Duty::Shift), sample, None, automaton).map(|(_, item)| item))
        };
        if let found @ Some(_) = item(&mut self.trial)? {
            return Ok(found);
        }
        // A filter has taken that tree away.
        let mut syntax = Syntax::clone(self.trial.syntax());
        syntax.priorities = Default::default();
        syntax.rules.iter_mut().for_each(|rule| rule.preference = None);
        let mut unfiltered = self.trial.clone();
        unfiltered.install(Arc::new(syntax))?;
        item(&mut unfiltered)
    }

    /// Some short texts that take one way through a fork, as far as the table tells.
    pub fn sentences_by(&mut self, fork: &Fork, way: Duty, most: usize, steps: usize) -> Result<Vec<Sample>> {
        let (mut search, mut samples) = (Search::new(&self.distances), Vec::new());
        search.start(&[fork.state], fork.token, &[way]);
        while samples.len() < most
            && let Some(path) = search.next(steps, &self.trial.budget)?
        {
            samples.push(spelled(
                &path,
                &self.distances,
                &self.words,
                &mut self.prefixes,
                &self.trial.budget,
            )?);
        }
        Ok(samples)
    }

    /// A shortest sentence for each way through one of the forks, with one beginning if there is one for both.
    pub fn examples(&mut self, forks: &[Fork], steps: usize) -> Result<(Fork, [Option<Sample>; 2])> {
        let shortest = |this: &Self, starts: &[(Vec<Number>, Fork)], way: usize| {
            let mut search = Search::new(&this.distances);
            starts.iter().for_each(|(top, fork)| search.start(top, fork.token, &fork.ways[way..=way]));
            search.next(steps, &this.trial.budget)
        };
        let starts: Vec<_> = forks.iter().map(|&fork| (vec![fork.state], fork)).collect();
        let first = shortest(self, &starts, 0)?;
        let fork = forks[first.as_ref().map_or(0, |path| path.origin)];
        let beside = |path: &Option<Path>, way| {
            path.as_ref().map_or(Ok(None), |path| shortest(self, &[(path.stack.clone(), fork)], way))
        };
        let paths = match beside(&first, 1)? {
            Some(second) => [first, Some(second)],
            None => {
                let second = shortest(self, &[(vec![fork.state], fork)], 1)?;
                [beside(&second, 0)?.or(first), second]
            }
        };
        let mut samples = [None, None];
        for (sample, path) in samples.iter_mut().zip(&paths) {
            let Some(path) = path else { continue };
            let text = spelled(path, &self.distances, &self.words, &mut self.prefixes, &self.trial.budget)?;
            *sample = self.trial.accepts(&text.text)?.then_some(text);
        }
        Ok((fork, samples))
    }
}

fn spelled(
    path: &Path,
    distances: &Distances,
    words: &Words,
    prefixes: &mut Prefixes,
    budget: &Budget,
) -> Result<Sample> {
    let prefix =
        prefixes.to(&path.stack, path.tokens.first().copied().unwrap_or(SymbolId::END), distances, budget)?;
    Ok(words.spell(&[&prefix[..], &path.tokens].concat(), Some(prefix.len())))
}

/// The number of the first tree that takes a way at the sample's mark, and is not `other`, with the item by which it does.
fn taking(
    all: &[Tree],
    way: (&Fork, Duty),
    sample: &Sample,
    other: Option<usize>,
    automaton: &Automaton,
) -> Option<(usize, Dotted)> {
    let place = sample.mark.map_or(0, |(token, _)| token);
    let mut candidates = all.iter().enumerate().filter(|&(at, _)| Some(at) != other);
    candidates.find_map(|(at, tree)| Some((at, item_taken(tree, way, place, automaton)?)))
}

/// Two trees of a sentence, one for each way. That of the second way is the first that takes it.
fn both_ways(trees: &Trees, fork: &Fork, sample: &Sample, automaton: &Automaton) -> Option<Box<TwoTrees>> {
    let (all, shown) = (first_derivations(trees), first_trees(trees));
    let (other, _) = taking(&all, (fork, fork.ways[1]), sample, None, automaton)?;
    let (one, _) = taking(&all, (fork, fork.ways[0]), sample, Some(other), automaton)?;
    Some(Box::new(TwoTrees { pair: [shown.get(one)?.clone(), shown.get(other)?.clone()], of: trees.clone() }))
}
