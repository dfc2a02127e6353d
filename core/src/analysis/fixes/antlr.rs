//! The fixes that ANTLR can say. It has no priorities, so an ambiguity goes only with other rules. Short of that, the order of
//! alternatives and the greed of repetitions decide which reading it takes.

use super::reshaping::Reshaping;
use super::{Cause, Fix, FixSearch, OFFERED, Problem, rivals};
use crate::analysis::antlr::AntlrParser;
use crate::analysis::contrast::{contrasted, first_trees};
use crate::cfg::{RuleId, Side, SymbolKind, Syntax};
use crate::forest::Tree;
use crate::grammar::{Attributes, Element, Production};
use crate::notation::antlr::{Notes, Writer};
use crate::source::Result;
use crate::support::Order;

/// How many other readings are aimed at.
const READINGS: usize = 3;

/// The rules by which ANTLR's tree and each of a few others differ. The example of a conflict may have further ambiguities, so
/// those that differ in the conflict's own rules, and in little else, are taken.
fn nearest_rivals(taken: &Tree, all: &[Tree], cause: Option<&Cause<'_>>) -> Vec<[Vec<RuleId>; 2]> {
    let is_at_issue = |rule: &RuleId| cause.is_none_or(|cause| cause.fork.rules().any(|own| own == *rule));
    let mut candidates: Vec<_> = all.iter().map(|other| rivals(taken, other)).collect();
    candidates.retain(|rivals| !rivals[1].is_empty() && rivals.iter().flatten().any(is_at_issue));
    candidates.order_by_key(|[own, other]| own.len() + other.len());
    let mut found: Vec<[Vec<RuleId>; 2]> = Vec::new();
    for candidate in candidates {
        let is_implied =
            |[_, nearer]: &[Vec<RuleId>; 2]| nearer.iter().all(|rule| candidate[1].contains(rule));
        if found.len() < READINGS && !found.iter().any(is_implied) {
            found.push(candidate);
        }
    }
    found
}

impl FixSearch<'_> {
    pub(super) fn antlr_fixes(
        &mut self,
        reshapings: &[Reshaping],
        problem: &Problem<'_>,
        cause: Option<&Cause<'_>>,
    ) -> Result<Vec<Fix>> {
        let (all, mut fixes) = (first_trees(&problem.trees), Vec::new());
        let taken = self.antlr_reading(problem)?;
        let reshaped = reshapings
            .iter()
            .filter_map(|own| Some((own.replacement.spelled(&self.scope)?, Some(own.reason.clone()))));
        let drafts: Vec<_> =
            self.restated_operators(&all).into_iter().map(|text| (text, None)).chain(reshaped).collect();
        for (text, reason) in drafts {
            if let Some(fix) = self.try_out(text, problem)?
                && self.probed(problem)?.is_ok()
                && AntlrParser::new(self.trial.syntax(), self.trial_start(problem)).is_ok()
            {
                fixes.push(Fix { reason, ..fix });
            }
        }
        let Some(taken) = taken else { return Ok(fixes) };
        let mut drafts: Vec<String> = Vec::new();
        for draft in nearest_rivals(&taken, &all, cause).iter().flat_map(|rivals| self.other_choices(rivals))
        {
            if !drafts.contains(&draft) {
                drafts.push(draft);
            }
        }
        for text in drafts {
            if fixes.len() < OFFERED
                && let Some(fix) = self.try_choice(text, &taken, problem)?
                && fixes.iter().all(|earlier| earlier.effect != fix.effect)
            {
                fixes.push(fix);
            }
        }
        Ok(fixes)
    }

    /// In the syntax that the trial parser has.
    fn antlr_reading(&mut self, problem: &Problem<'_>) -> Result<Option<Tree>> {
        let Ok(mut parser) = AntlrParser::new(self.trial.syntax(), self.trial_start(problem)) else {
            return Ok(None);
        };
        Ok(parser.tree_of(problem.text, &mut self.trial)?.and_then(|trees| first_trees(&trees).pop()))
    }

    /// A fix after which ANTLR takes another of the same trees.
    fn try_choice(&mut self, text: String, before: &Tree, problem: &Problem<'_>) -> Result<Option<Fix>> {
        let Ok(syntax) = self.lowered(&text) else { return Ok(None) };
        self.trial.install(syntax.into())?;
        let Some(after) = self.antlr_reading(problem)? else { return Ok(None) };
        let outline = |tree: &Tree, syntax: &Syntax| {
            let named = tree.nodes.iter().filter(|node| !syntax.symbol(node.symbol).kind.is_helper());
            named.map(|node| (syntax.symbol(node.symbol).key, node.tokens.clone())).collect::<Vec<_>>()
        };
        let wanted = outline(&after, self.trial.syntax());
        let kept = first_trees(&problem.trees).into_iter().find(|tree| outline(tree, &self.syntax) == wanted);
        let Some(kept) = kept.filter(|_| wanted != outline(before, &self.syntax)) else { return Ok(None) };
        let count = self.trial.parse(self.trial_start(problem), problem.text)?.map(|trees| trees.count);
        let tree = contrasted(&problem.trees, &kept, before, problem.text);
        Ok(Some(Fix {
            text,
            count,
            reading: problem.trees.bracketed(&kept, problem.text, true),
            effect: Some(format!("makes ANTLR take  {tree}")),
            tree,
            ..Fix::default()
        }))
    }

    fn line(&self, rules: &[(Production, Attributes)]) -> Option<String> {
        Writer(&self.scope)
            .rule(&rules.first()?.0.head, rules.iter().map(|(rule, attributes)| (rule, attributes)))
            .ok()
    }

    fn owned(&self, rule: RuleId) -> Option<(Production, Attributes)> {
        self.declared(rule).map(|(rule, attributes)| (rule.clone(), attributes.clone()))
    }

    /// Operators that were typed in gramlab's notation have no rank until they are typed in ANTLR's.
    fn restated_operators(&self, trees: &[Tree]) -> Option<String> {
        let (syntax, [one, other, ..]) = (&self.syntax, trees) else { return None };
        let is_operator = |rule: &RuleId| Side::BOTH.into_iter().any(|side| syntax.is_open(*rule, side));
        let head = syntax.rule(rivals(one, other).concat().into_iter().find(is_operator)?).head;
        let operators = syntax.rules_of(head).iter().copied().filter(is_operator);
        self.line(&operators.map(|rule| self.owned(rule)).collect::<Option<Vec<_>>>()?)
    }

    /// What might make ANTLR take the rules of another tree, where it has those of its own.
    fn other_choices(&self, [taken, wanted]: &[Vec<RuleId>; 2]) -> Vec<String> {
        let (syntax, mut drafts) = (&self.syntax, Vec::new());
        for &rule in wanted {
            let head = syntax.rule(rule).head;
            let Some(&rival) = taken.iter().find(|&&own| own < rule && syntax.rule(own).head == head) else {
                continue;
            };
            if syntax.symbol(head).kind == SymbolKind::Group {
                let places =
                    [rival, rule].map(|own| syntax.rules_of(head).partition_point(|&other| other < own));
                drafts.extend(
                    self.hosts(rule)
                        .into_iter()
                        .filter_map(|host| self.with_swap(host, &syntax.symbol(head).name, places)),
                );
            } else if let Some(both) =
                [rule, rival].into_iter().map(|own| self.owned(own)).collect::<Option<Vec<_>>>()
            {
                drafts.extend(self.line(&both));
            }
        }
        let is_repetition = |rule: &&RuleId| {
            matches!(syntax.symbol(syntax.rule(**rule).head).kind, SymbolKind::List | SymbolKind::Optional)
        };
        for &rule in taken.iter().filter(is_repetition).take(2 * READINGS) {
            let name = &syntax.symbol(syntax.rule(rule).head).name;
            let hosts = taken.iter().copied().chain(self.hosts(rule)).filter_map(|host| self.owned(host));
            drafts.extend(hosts.flat_map(|host| self.with_other_greed(&host, name)).take(READINGS));
        }
        drafts
    }

    /// The host once for each of its repetitions with some name, with that made lazy or greedy.
    fn with_other_greed(&self, (rule, attributes): &(Production, Attributes), name: &str) -> Vec<String> {
        let (mut pending, mut repetitions): (Vec<&Element>, _) =
            (rule.body.iter().rev().collect(), Vec::new());
        while let Some(element) = pending.pop() {
            match element {
                Element::Group(choices) => pending.extend(choices.iter().flatten().rev()),
                Element::Optional(item) | Element::List { item, .. } => {
                    repetitions.push(element.to_string());
                    pending.push(item);
                }
                _ => {}
            }
        }
        let toggled = |number: usize| {
            let mut notes = Notes::of(attributes.extras.as_deref());
            if notes.lazy.extract_if(.., |own| *own == number).count() == 0 {
                notes.lazy.push(number);
            }
            self.line(&[(rule.clone(), Attributes { extras: notes.extras(), ..attributes.clone() })])
        };
        (0..repetitions.len()).filter(|&number| repetitions[number] == name).filter_map(toggled).collect()
    }

    /// The host, with the later of two choices of a group before the earlier.
    fn with_swap(&self, host: RuleId, group: &str, [earlier, later]: [usize; 2]) -> Option<String> {
        let (old, attributes) = self.owned(host)?;
        let notes = Notes::of(attributes.extras.as_deref());
        if notes.written.is_some() || !notes.lazy.is_empty() {
            return None;
        }
        let mut new = old.clone();
        let mut pending: Vec<&mut Element> = new.body.iter_mut().collect();
        while let Some(element) = pending.pop() {
            let is_it = element.to_string() == group;
            match element {
                Element::Group(choices) if is_it => choices.get_mut(earlier..=later)?.rotate_right(1),
                Element::Group(choices) => pending.extend(choices.iter_mut().flatten()),
                Element::Optional(item) | Element::List { item, .. } => pending.push(item),
                _ => {}
            }
        }
        Some(format!(
            "delete {}\n{}",
            self.line(&[(old, attributes.clone())])?,
            self.line(&[(new, attributes)])?
        ))
    }
}
