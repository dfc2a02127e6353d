//! Edits that take an ambiguity away. Each is tried on a copy of the grammar, read from the very
//! text that the user is shown, and kept only if the text then has fewer trees, and at least one,
//! and if none of some other short sentences is lost. Those that leave the fewest of them ambiguous come first.

mod antlr;
mod bison;
mod lists;
mod precedences;
mod ranking;
mod reshaping;
mod restrictions;

use std::collections::BTreeSet;
use std::sync::Arc;

pub use self::bison::rivalry;

use self::precedences::Rivalry;
use self::ranking::Drafts;
use self::reshaping::Reshaping;
use super::contrast::{contrasted, first_trees, own_nodes};
use super::{Fork, Group, TrialParser, Wanted, shortest_sentences};
use crate::cfg::{RuleId, Symbol, SymbolId, Syntax};
use crate::forest::{Count, Tree, Trees};
use crate::grammar::{Action, Associativity, Declaration, Grammar, Scope, Step, join};
use crate::notation::native::spelled_declarations;
use crate::notation::{Tool, lower, yacc};
use crate::source::Result;
use crate::support::Order;
use crate::table::Automaton;

/// How many fixes are offered for one text.
const OFFERED: usize = 3;
/// How many of the shortest sentences a fix must keep, if the steps find so many.
/// In a grammar with more rules they tell too little.
const PROBES: usize = 200;
/// They are no more once their forests have this many alternatives together. By then they only repeat one ambiguity.
const PROBED_ALTERNATIVES: usize = 1_000;
/// With more operators than this, a fix only ranks those of its example.
const OPERATORS: usize = 16;

/// The conflicts that make a text ambiguous.
pub struct Cause<'a> {
    pub group: &'a Group,
    /// The one that the text is an example of.
    pub fork: Fork,
    pub automaton: &'a Automaton,
    /// Sentences that take one way or another through the group.
    pub witnesses: Vec<String>,
    /// A sentence for some of its choices between a rule and a token, to show what a precedence does there.
    pub samples: Vec<(Rivalry, String)>,
}

#[derive(Clone, Debug, Default)]
pub struct Fix {
    /// One declaration or deletion a line.
    pub text: String,
    /// `None`, like an empty `reading` and `tree`, for one that is not about a text.
    pub count: Option<Count>,
    /// A precedence takes an action out of the table, whether or not some sentence needs it.
    pub is_precedence: bool,
    /// The first tree that is left, in plain brackets and with names.
    pub reading: String,
    pub tree: String,
    /// How many conflicts the table has with it, if those were asked for.
    pub conflicts: Option<usize>,
    /// Why it changes the rules themselves, if it does.
    pub reason: Option<String>,
    /// What it does, if it is not about a text.
    pub effect: Option<String>,
    /// How it reads texts with the operators on either side of a new level.
    pub beside: Vec<String>,
    /// A short sentence that it loses.
    pub loses: Option<String>,
    /// How many of the other short sentences it leaves ambiguous.
    unsettled: usize,
    /// Whether it makes a priority act that the user has declared already.
    serves_priority: bool,
}

/// An ambiguous text.
struct Problem<'a> {
    start: SymbolId,
    text: &'a str,
    trees: Trees,
    /// Further sentences that a fix must keep.
    witnesses: &'a [String],
    counts_conflicts: bool,
}

pub struct FixSearch<'a> {
    scope: Scope<'a>,
    /// A copy of the grammar, in which each fix is made and taken back.
    copy: Option<Grammar>,
    syntax: Arc<Syntax>,
    trial: TrialParser,
    /// The shortest sentences, once they are needed.
    probes: Option<Vec<String>>,
}

impl<'a> FixSearch<'a> {
    pub fn new(grammar: &'a Grammar, mut trial: TrialParser) -> Result<Self> {
        trial.ignores_changes = true;
        let syntax = trial.syntax().clone();
        Ok(Self {
            scope: Scope::new(grammar, grammar.module(&syntax.module)?),
            copy: None,
            syntax,
            trial,
            probes: None,
        })
    }

    /// For a text that is ambiguous as `start`, perhaps because of a group of conflicts.
    pub fn fixes(&mut self, start: SymbolId, text: &str, cause: Option<&Cause<'_>>) -> Result<Vec<Fix>> {
        self.trial.install(self.syntax.clone())?;
        let Some(trees) = self.trial.parse(start, text)? else { return Ok(Vec::new()) };
        let all = first_trees(&trees);
        let [one, other, ..] = &all[..] else { return Ok(Vec::new()) };
        if self.probes.is_none() {
            self.probes = Some(self.find_probes()?);
        }
        let rivals = rivals(one, other);
        let of_conflict = cause.iter().flat_map(|cause| cause.fork.rules());
        let reshapings = self.reshapings(&of_conflict.chain(rivals.concat()).collect::<Vec<_>>());
        let witnesses = cause.map_or(&[][..], |cause| &cause.witnesses);
        let problem = Problem { start, text, trees, witnesses, counts_conflicts: cause.is_some() };
        if self.is_bison() {
            let mut fixes = self.all_reshaped(&reshapings, &problem)?;
            fixes.extend(self.bison_precedences(&problem, cause)?);
            // Inlining gives each operator its own precedence, which `%prec` cannot.
            // To lose sentences is the very point of `%nonassoc`.
            let minds_losses = self
                .scope
                .levels()
                .all()
                .iter()
                .all(|level| level.associativity != Some(Associativity::Neither));
            fixes.order_by_key(|fix| {
                (minds_losses && fix.loses.is_some(), fix.conflicts, fix.reason.is_none(), fix.count.clone())
            });
            return self.with_counts(fixes);
        }
        if Tool::of(self.scope.module) == Some(Tool::Antlr) {
            return self.antlr_fixes(&reshapings, &problem, cause);
        }
        let restrictions =
            restrictions::drafts(&problem.trees, [one, other], text).into_iter().map(|draft| vec![draft]);
        let rankings: Drafts = self.all_rankings(&all, cause).into_iter().chain(restrictions).collect();
        let precedences = cause.map_or(Vec::new(), |cause| self.precedences(cause));
        let preferences = self.preferences(&rivals);
        let tiers = if self.syntax.has_precedences() {
            [precedences, rankings, preferences]
        } else {
            [rankings, preferences, precedences]
        };
        let mut fixes: Vec<Fix> = Vec::new();
        for (tier, drafts) in tiers.iter().enumerate() {
            self.try_all(drafts, &problem, &mut fixes)?;
            if tier == 0 {
                fixes.extend(self.all_reshaped(&reshapings, &problem)?);
            }
            if fixes.len() > 1 && fixes.iter().any(|fix| fix.count == Some(Count::from(1))) {
                break;
            }
        }
        fixes.order_by_key(|fix| (!fix.serves_priority, fix.unsettled, fix.count.clone()));
        fixes.truncate(OFFERED);
        Ok(fixes)
    }

    pub fn is_bison(&self) -> bool {
        yacc::is_notation_of(self.scope.module)
    }

    fn all_reshaped(&self, reshapings: &[Reshaping], problem: &Problem<'_>) -> Result<Vec<Fix>> {
        let mut fixes = Vec::new();
        for reshaping in reshapings {
            match self.reshaped(reshaping, problem) {
                Ok(found) => fixes.extend(found),
                Err(error) if error.is_interrupt() => return Err(error),
                Err(_) => {}
            }
        }
        Ok(fixes)
    }

    /// For all the operators that share the cause, and then for those of the text alone.
    fn all_rankings(&self, trees: &[Tree], cause: Option<&Cause<'_>>) -> Drafts {
        let own = trees.iter().flat_map(|tree| rivals(tree, &trees[0])).flatten();
        let own = Vec::from_iter(own.collect::<BTreeSet<_>>());
        let of_group = cause.map(|cause| {
            let rules = cause.group.forks.iter().filter_map(|fork| fork.operators(cause.automaton)).flatten();
            Vec::from_iter(rules.collect::<BTreeSet<_>>())
        });
        // Yacc's precedences may have settled the others.
        let of_heads = || {
            if self.syntax.has_precedences() {
                own.clone()
            } else {
                self.unranked(&own.iter().map(|&rule| self.syntax.rule(rule).head).collect())
            }
        };
        match of_group.unwrap_or_else(of_heads) {
            all if !(1..=OPERATORS).contains(&all.len()) => self.rankings(&own),
            all if cause.is_some() => self.rankings(&all),
            all if all.iter().all(|rule| own.contains(rule)) => self.rankings(&own),
            all => [self.rankings(&all), self.rankings(&own)].concat(),
        }
    }

    /// Adds the first few drafts that help, and do so in a way that no earlier fix does.
    fn try_all(
        &mut self,
        drafts: &[Vec<Declaration>],
        problem: &Problem<'_>,
        fixes: &mut Vec<Fix>,
    ) -> Result<()> {
        let most = fixes.len() + OFFERED;
        for draft in drafts {
            let Some(mut fix) = self.try_out(join(draft, "\n"), problem)? else { continue };
            let is_like = |earlier: &&Fix| {
                earlier.tree == fix.tree && earlier.count <= fix.count && earlier.conflicts <= fix.conflicts
            };
            // One that ranks fewer operators is worth offering too, since the others' order is a guess.
            let is_simpler = |earlier: &Fix| {
                !problem.counts_conflicts
                    && draft.iter().all(Declaration::is_rule)
                    && earlier.text.contains(" > ")
            };
            if fixes.iter().filter(is_like).all(is_simpler)
                && let Ok(unsettled) = self.probed(problem)?
            {
                fix.unsettled = unsettled;
                fixes.push(fix);
            }
            if fixes.len() == most {
                break;
            }
        }
        Ok(())
    }

    /// The fixes that begin with other rules: those alone if they help, or else with what then chooses among the trees.
    fn reshaped(&self, reshaping: &Reshaping, problem: &Problem<'_>) -> Result<Vec<Fix>> {
        let (grammar, mut trial) = (reshaping.replacement.applied(&self.scope)?, self.trial.clone());
        let syntax = Arc::new(lower(&grammar, grammar.current_module(), &mut trial.tables.catalog)?);
        let Some(start) = syntax.symbol_id(self.syntax.symbol(problem.start).key) else {
            return Ok(Vec::new());
        };
        trial.install(syntax)?;
        let mut search = FixSearch { probes: self.probes.clone(), ..FixSearch::new(&grammar, trial)? };
        let Some(trees) = search.trial.parse(start, problem.text)? else { return Ok(Vec::new()) };
        let (all, mut fixes) = (first_trees(&trees), Vec::new());
        let is_better = trees.count < problem.trees.count;
        let problem = Problem { start, trees, ..*problem };
        if all.len() > 1 && self.is_bison() {
            fixes = search.bison_precedences(&problem, None)?;
            fixes.truncate(2);
        } else if let [one, other, ..] = &all[..] {
            let mut drafts = search.all_rankings(&all, None);
            if reshaping.allows_preferences {
                drafts.extend(search.preferences(&rivals(one, other)));
            }
            search.try_all(&drafts, &problem, &mut fixes)?;
            fixes.truncate(2);
        }
        if is_better && fixes.is_empty() {
            search.trial.install(search.syntax.clone())?;
            if let Some((kept, unsettled)) = all.first().zip(search.probed(&problem)?.ok()) {
                fixes.push(Fix { unsettled, ..search.fix(String::new(), &problem.trees, kept, &problem)? });
            }
        }
        for fix in &mut fixes {
            let mut whole = reshaping.replacement.clone();
            for declaration in spelled_declarations(&fix.text, &search.scope)?.declared_from(0) {
                whole.declare(Arc::unwrap_or_clone(declaration));
            }
            let Some(text) = whole.spelled(&self.scope) else { return Ok(Vec::new()) };
            fix.text = text;
            fix.serves_priority =
                reshaping.replacement.deletes(|old| matches!(old, Declaration::Priority(_)));
            fix.reason = Some(reshaping.reason.clone());
        }
        Ok(fixes)
    }

    fn find_probes(&mut self) -> Result<Vec<String>> {
        let Some(start) = self.syntax.start.filter(|_| self.syntax.rules.len() <= PROBES) else {
            return Ok(Vec::new());
        };
        let (steps, wanted) =
            (self.trial.budget.limits.search, Wanted { count: PROBES, alternatives: PROBED_ALTERNATIVES });
        let (samples, _) = shortest_sentences(&mut self.trial, start, wanted, steps)?;
        Ok(samples.into_iter().map(|sample| sample.text).collect())
    }

    /// How many of the probes the fix that was tried last leaves ambiguous. The error is one that it loses.
    fn probed(&mut self, problem: &Problem<'_>) -> Result<Result<usize, String>> {
        let (mut count, start) = (0, self.trial.syntax().start.unwrap_or(problem.start));
        for probe in self.probes.iter().flatten().chain(problem.witnesses) {
            let Some(trees) = self.trial.parse(start, probe)? else { return Ok(Err(probe.clone())) };
            count += usize::from(trees.count > Count::from(1));
        }
        Ok(Ok(count))
    }

    /// A fix that declares a token gives the nonterminals other numbers.
    fn trial_start(&self, problem: &Problem<'_>) -> SymbolId {
        self.trial.syntax().symbol_id(self.syntax.symbol(problem.start).key).unwrap_or(problem.start)
    }

    /// Leaves the trial parser with the fix.
    fn try_out(&mut self, source: String, problem: &Problem<'_>) -> Result<Option<Fix>> {
        let Ok(syntax) = self.lowered(&source) else { return Ok(None) };
        // A rule that is declared again in a module with none of its own would become the start.
        let has_other_symbols =
            syntax.symbols.len() != self.syntax.symbols.len() && Tool::of(self.scope.module).is_none();
        if syntax.start_key() != self.syntax.start_key() || has_other_symbols {
            return Ok(None);
        }
        let is_ranked_anew = |own: &Symbol| {
            syntax.symbol_id(own.key).is_some_and(|new| syntax.symbol(new).precedence != own.precedence)
        };
        let is_precedence = self.syntax.symbols.iter().any(is_ranked_anew)
            || syntax.rules.iter().zip(&self.syntax.rules).any(|(new, old)| new.precedence != old.precedence);
        self.trial.install(Arc::new(syntax))?;
        let Some(trees) = self
            .trial
            .parse(self.trial_start(problem), problem.text)?
            .filter(|trees| trees.count < problem.trees.count)
        else {
            return Ok(None);
        };
        let Some(kept) = first_trees(&trees).into_iter().next() else { return Ok(None) };
        Ok(Some(Fix { is_precedence, ..self.fix(source, &trees, &kept, problem)? }))
    }

    /// The trial parser has the fix, and has found `trees` with it.
    fn fix(&mut self, text: String, trees: &Trees, kept: &Tree, problem: &Problem<'_>) -> Result<Fix> {
        let lost = first_trees(&problem.trees).into_iter().find(|tree| !own_nodes(tree, kept).is_empty());
        let reading = trees.bracketed(kept, problem.text, true);
        Ok(Fix {
            text,
            count: Some(trees.count.clone()),
            tree: lost.map_or(reading.clone(), |lost| contrasted(trees, kept, &lost, problem.text)),
            reading,
            conflicts: if problem.counts_conflicts { self.trial.conflicts()? } else { None },
            ..Fix::default()
        })
    }

    fn lowered(&mut self, source: &str) -> Result<Syntax> {
        let mut steps = spelled_declarations(source, &self.scope)?.steps;
        steps.insert(0, Step::new(Action::Open(self.syntax.module.clone()), 0..0));
        let grammar = self.copy.get_or_insert_with(|| self.scope.grammar.clone());
        let delta = grammar.edit(&steps)?;
        let syntax = lower(grammar, grammar.current_module(), &mut self.trial.tables.catalog);
        grammar.apply(&delta.inverse());
        syntax
    }
}

/// For each of two trees, the rules of the nodes that the other lacks.
fn rivals(one: &Tree, other: &Tree) -> [Vec<RuleId>; 2] {
    [(one, other), (other, one)]
        .map(|(this, that)| own_nodes(this, that).into_iter().map(|(_, rule)| rule).collect())
}
