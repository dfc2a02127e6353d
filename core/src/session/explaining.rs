//! Turns the analysis of conflicts into reports, and remembers the fixes on offer.

use std::sync::Arc;

use super::Session;
use super::bison::comparison;
use super::pictures::two_readings;
use crate::analysis::bison::losses;
use crate::analysis::{
    self, Cause, ConflictSearch, FixSearch, Fork, Group, Sample, Verdict, hidden_in, reason, rivalry,
};
use crate::cfg::{RuleId, SymbolId, SymbolKind, Syntax};
use crate::forest::Trees;
use crate::grammar::Form;
use crate::notation::yacc::is_action;
use crate::report::{self, Case, ConflictGroup, Conflicts, Fix, Location, Way};
use crate::source::{Error, Result};
use crate::table::Automaton;

/// The searches of a command share its steps, but as if they were no fewer and no more than this.
const SEARCHES: [usize; 2] = [4, 200];
/// How many causes are explained unless all are asked for.
const CAUSES: usize = 30;
/// Fixes for a text of more tokens are tried on its innermost ambiguity only, if that is so short.
const SHORT_TEXT: usize = 60;
/// For how many of a group's conflicts a fix must keep the shortest sentence of each way.
const WITNESSED: usize = 24;
/// For how many of them a sentence is found that shows where a new level stands.
const SAMPLED: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Selection {
    First,
    One(usize),
    All,
}

impl Selection {
    /// The places of those of some causes that it means.
    pub fn among(self, causes: usize) -> Result<std::ops::Range<usize>> {
        match self {
            Self::First => Ok(0..causes.min(CAUSES)),
            Self::All => Ok(0..causes),
            Self::One(number) if number <= causes => Ok(number - 1..number),
            Self::One(number) => Err(Error::new(format!("there is no cause {number}; the last is {causes}"))),
        }
    }
}

/// The fixes that `:fix` takes, and the syntax that they were tried on.
pub type Offer = Option<(Arc<Syntax>, Vec<String>)>;

/// The steps of one of some searches.
pub fn share(steps: usize, searches: usize) -> usize {
    steps / searches.clamp(SEARCHES[0], SEARCHES[1])
}

pub fn spelled(syntax: &Syntax, symbols: &[SymbolId]) -> String {
    symbols.iter().map(|&symbol| syntax.spell(symbol, Form::Textbook)).collect::<Vec<_>>().join(" ")
}

pub fn undefined(syntax: &Syntax) -> Vec<String> {
    syntax
        .symbols
        .iter()
        .filter(|symbol| symbol.kind == SymbolKind::Undefined)
        .map(|symbol| symbol.name.to_string())
        .collect()
}

/// Numbers the fixes after those that are on offer already.
pub fn offered(fixes: Vec<analysis::Fix>, offer: &mut Vec<String>) -> (Vec<String>, Vec<Fix>) {
    let fix = |fix: analysis::Fix| {
        // Several causes may share one that is about the whole table.
        let known = offer.iter().position(|other| fix.effect.is_some() && *other == fix.text);
        if known.is_none() {
            offer.push(fix.text.clone());
        }
        let outcome = Fix {
            number: known.map_or(offer.len(), |at| at + 1),
            declaration: fix.text.clone(),
            trees: fix.count.map_or(String::new(), |count| count.to_string()),
            may_lose: fix.is_precedence,
            reading: fix.reading,
            tree: fix.tree,
            conflicts: fix.conflicts,
            reason: fix.reason,
            effect: fix.effect,
            beside: fix.beside,
            loses: fix.loses,
            change: None,
        };
        (fix.text, outcome)
    };
    fixes.into_iter().map(fix).unzip()
}

impl Session {
    pub(super) fn explain_conflicts(
        &mut self,
        module: usize,
        selection: Selection,
        effort: usize,
    ) -> Result<Conflicts> {
        if self.is_tree_sitter(module) {
            return self.tree_sitter_conflicts(module, selection);
        }
        let counted = self.workspace.conflicts(module)?;
        let syntax = &self.workspace.syntax(module).clone();
        let bison = self.bison_table_if_any(module)?;
        let mut report = Conflicts {
            module: syntax.module.to_string(),
            shift_reduce: counted.shift_reduce,
            reduce_reduce: counted.reduce_reduce,
            conflicts: Vec::new(),
            causes: 0,
            undefined: undefined(syntax),
            effort,
            tool: bison.as_deref().and_then(|table| comparison(table, counted)),
            table: None,
        };
        let Some(start) = syntax.start.filter(|_| counted.total() > 0) else { return Ok(report) };
        let mut search =
            ConflictSearch::new(syntax, start, self.workspace.catalog(), &self.workspace.budget)?
                .with_antlr(self.is_antlr(module));
        let groups = Group::all(&search)?;
        let chosen = selection.among(groups.len())?;
        let steps = |searches: usize| effort * share(self.workspace.budget.limits.search, searches);
        let (group_steps, case_steps) =
            (steps(chosen.len()), steps(groups[chosen.clone()].iter().map(|group| group.forks.len()).sum()));
        let (mut fix_search, mut offer) = (
            FixSearch::new(self.grammar(), self.workspace.trial_parser(syntax)?.apart_from_lexer()?)?,
            Vec::new(),
        );
        let location =
            |rule: RuleId| self.workspace.rule_location(module, syntax.rules.get(rule.index())?.key);
        let lost = match &bison {
            Some(table) => losses(table, &mut search, &groups[chosen.clone()], group_steps)?,
            None => vec![None; chosen.len()],
        };
        for ((number, group), lost) in (chosen.start + 1..).zip(&groups[chosen]).zip(lost) {
            let (mut whole, fork) = case(&mut search, &group.forks, group_steps, &location)?;
            whole.picture.take_if(|_| !self.has_pictures);
            let forks = group.forks.chunks(1).filter(|_| selection != Selection::First);
            let cases = forks
                .map(|fork| Ok(Case { picture: None, ..case(&mut search, fork, case_steps, &location)?.0 }))
                .collect::<Result<_>>()?;
            let example = whole.example.as_ref().filter(|_| whole.ambiguous);
            let mut fixes = example
                .map_or(Ok(Vec::new()), |text| mend(&mut fix_search, &mut search, (group, fork), text))?;
            if let Some(table) = bison.as_ref().filter(|table| group.forks.iter().any(|fork| table.has(fork)))
            {
                if whole.verdict == report::Verdict::Lalr {
                    fixes.extend(fix_search.other_method()?);
                }
                if !whole.ambiguous {
                    fixes.extend(fix_search.inlinings(group, counted.total())?);
                }
                fixes.extend(analysis::Fix::expecting(table));
            }
            let (fixes, outcomes) = offered(fixes, &mut offer);
            let mut tokens: Vec<SymbolId> = group.forks.iter().map(|fork| fork.token).collect();
            tokens.sort_unstable();
            tokens.dedup();
            let tokens = tokens.iter().map(|&token| syntax.symbol(token).name.to_string()).collect();
            let cause = cause(group, search.automaton());
            report.conflicts.push(ConflictGroup {
                number,
                cause,
                case: whole,
                tokens,
                count: group.forks.len(),
                cases,
                fixes,
                outcomes,
                lost,
            });
        }
        self.offer = Some((syntax.clone(), offer));
        Ok(Conflicts { causes: groups.len(), ..report })
    }

    /// Adds fixes to the report of an ambiguous parse.
    pub(super) fn propose_fixes(
        &mut self,
        trees: &Trees,
        text: &str,
        report: &mut report::Parse,
    ) -> Result<()> {
        let (syntax, tokens) = (&trees.forest.syntax, &trees.forest.tokens);
        let Some(innermost) = trees.ambiguities.iter().min_by_key(|ambiguity| ambiguity.span.len()) else {
            return Ok(());
        };
        let position = |offset: usize| tokens.partition_point(|&[start, _]| (start as usize) < offset);
        let (symbol, text) = match position(innermost.span.end) - position(innermost.span.start) {
            _ if tokens.len() <= SHORT_TEXT => (trees.symbol, text),
            ..=SHORT_TEXT => (innermost.symbol, &text[innermost.span.clone()]),
            _ => return Ok(()),
        };
        let mut offer = Vec::new();
        let fixes = FixSearch::new(self.grammar(), self.workspace.trial_parser(syntax)?)?
            .fixes(symbol, text, None)?;
        (report.fixes, report.outcomes) = offered(fixes, &mut offer);
        self.offer = Some((syntax.clone(), offer));
        Ok(())
    }
}

/// The fixes for an example of one of a group's conflicts.
pub fn mend(
    fix_search: &mut FixSearch<'_>,
    search: &mut ConflictSearch,
    (group, fork): (&Group, Fork),
    text: &str,
) -> Result<Vec<analysis::Fix>> {
    let (mut witnesses, steps) = (Vec::new(), search.trial.budget.limits.search / SEARCHES[1]);
    for fork in group.forks.chunks(1).take(WITNESSED) {
        witnesses.extend(search.examples(fork, steps)?.1.into_iter().flatten().map(|sample| sample.text));
    }
    let mut samples: Vec<(_, String)> = Vec::new();
    let (syntax, mut seen) = (search.automaton().syntax.clone(), Vec::new());
    for (fork, (rule, token)) in
        group.forks.iter().filter(|_| fix_search.is_bison()).filter_map(|fork| Some((fork, rivalry(fork)?)))
    {
        // One is enough for each level that an unranked rule or token meets.
        let kind = match (syntax.rule(rule).precedence, syntax.symbol(token).precedence) {
            (Some(ranked), None) => (ranked.level, Ok(token)),
            (None, Some(ranked)) => (ranked.level, Err(rule)),
            _ => continue,
        };
        if !seen.contains(&kind) && seen.len() < SAMPLED {
            seen.push(kind);
            samples.extend(
                search
                    .sentences_by(fork, fork.ways[0], 1, steps)?
                    .pop()
                    .map(|sample| ((rule, token), sample.text)),
            );
        }
    }
    let automaton = search.automaton();
    fix_search.fixes(automaton.start, text, Some(&Cause { group, fork, automaton, witnesses, samples }))
}

pub fn cause(group: &Group, automaton: &Automaton) -> String {
    let syntax = &automaton.syntax;
    let rules: Vec<String> =
        group.forks[0].rules().map(|rule| format!("`{}`", syntax.spell_rule(rule, None))).collect();
    let of_conflicts =
        group.forks.iter().flat_map(|fork| fork.operators(automaton).unwrap_or(fork.rules().collect()));
    // Ranks decide whether a rule that ends with an operand goes on.
    if let Some((head, hidden)) = hidden_in(syntax, of_conflicts.take(WITNESSED))
        && group
            .forks
            .iter()
            .any(|fork| fork.shifts() && fork.rules().any(|rule| syntax.body(rule).last() == Some(&head)))
    {
        return reason(syntax, head, &hidden);
    }
    match group.operators_of {
        Some(head) => reason(syntax, head, &[]),
        None if let Some(action) =
            group.forks[0].rules().find(|&rule| is_action(&syntax.symbol(syntax.rule(rule).head).name)) =>
        {
            let action = syntax.spell(syntax.rule(action).head, Form::Ebnf);
            format!("the action `{action}` must run before the parser can know that it is in that rule")
        }
        None if rules.len() > 1 => format!("{} can end at the same place", rules.join(" and ")),
        None if let Some(rule) = group.forks[0].rules().next()
            && let head = syntax.rule(rule).head
            && syntax.symbol(head).kind == SymbolKind::Optional
            && syntax.body(rule).is_empty() =>
        {
            format!("`{}` may be left out or taken", syntax.spell(head, Form::Ebnf))
        }
        None => format!("{} may end or go on", rules[0]),
    }
}

pub fn case(
    search: &mut ConflictSearch,
    forks: &[Fork],
    steps: usize,
    location: &dyn Fn(RuleId) -> Option<Location>,
) -> Result<(Case, Fork)> {
    let (verdict, bound, found) = match search.verdict(forks, steps)? {
        Verdict::Ambiguous(found) => {
            (report::Verdict::Ambiguous, None, Some((found.fork, found.sample, found.trees)))
        }
        Verdict::Filtered(fork, sample, bound) => {
            (report::Verdict::Filtered, Some(bound), Some((fork, sample, None)))
        }
        Verdict::Artefact => (report::Verdict::Lalr, None, None),
        Verdict::Lookahead(Some(1)) => (report::Verdict::Unused, None, None),
        Verdict::Lookahead(tokens) => (report::Verdict::Lookahead, tokens, None),
        Verdict::Unknown(bound) => (report::Verdict::Unknown, Some(bound), None),
    };
    let ((fork, samples), trees): ((Fork, [Option<Sample>; 2]), _) = match found {
        Some((fork, sample, trees)) => ((fork, [Some(sample.clone()), Some(sample)]), trees),
        None => (search.examples(forks, steps)?, None),
    };
    let used = match &samples[1] {
        Some(sample) if fork.shifts() => search.shifting_item(&fork, sample)?,
        _ => None,
    };
    let (mut is_taken, mut taken) = ([false; 2], None);
    if let Some(sample) = samples[0].as_ref().filter(|_| verdict == report::Verdict::Ambiguous)
        && let Some(tree) = search.antlr_tree(&sample.text)?
    {
        is_taken = Some(search.ways_taken(&tree, &fork, sample))
            .filter(|[one, other]| one != other)
            .unwrap_or_default();
        taken = tree.readings(usize::MAX).next().map(|own| tree.bracketed(&own, &sample.text, true));
    }
    let (automaton, syntax) = (search.automaton(), &search.automaton().syntax);
    let blanks_are_tokens = !syntax.lexicon.has_layout();
    let reductions = fork.rules().map(|rule| ("reduce", rule, syntax.spell_rule(rule, None)));
    let actions = reductions
        .chain(used.or(fork.shifted(automaton)).map(|item| ("shift", item.0, automaton.spell(item))));
    let compared = trees.as_ref().zip(samples[0].as_ref());
    let written = compared.map(|(trees, sample)| trees.written(&sample.text));
    let way = |((action, id, rule), at): ((&str, RuleId, String), usize)| Way {
        action: action.to_owned(),
        rule,
        location: location(id),
        sentence: samples[at].as_ref().map(|sample| sample.text.clone()),
        offset: samples[at].as_ref().and_then(|sample| sample.mark).map_or(0, |(_, offset)| offset),
        blanks_are_tokens,
        tree: written.as_ref().map(|trees| trees[at].clone()),
        taken: is_taken[at],
    };
    let ways: Vec<Way> = actions.zip(0..).map(way).collect();
    let titles =
        ways.first_chunk().map(|pair| pair.each_ref().map(|way| format!("{} {}", way.action, way.rule)));
    let picture = compared.and_then(|(trees, sample)| two_readings(trees, titles?, &sample.text));
    let is_unused = verdict == report::Verdict::Lookahead && search.is_unused(forks);
    let case = Case {
        state: fork.state.index(),
        after: spelled(syntax, automaton.read_before(fork.state)),
        token: syntax.symbol(fork.token).name.to_string(),
        verdict: if is_unused { report::Verdict::Unused } else { verdict },
        ambiguous: verdict == report::Verdict::Ambiguous,
        example: samples.iter().flatten().next().map(|sample| sample.text.clone()),
        bound,
        taken,
        ways,
        picture,
    };
    Ok((case, fork))
}
