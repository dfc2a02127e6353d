//! Declarations that take an ambiguity away. Each is tried on a copy of the grammar, read from the very
//! text that the user is shown, and kept only if the text then has fewer trees, and at least one,
//! and if none of some other short sentences is lost.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::contrast::{contrasted, first_trees, own_nodes};
use super::{Fork, Group, TrialParser, Wanted, shortest_sentences};
use crate::cfg::{RuleId, Side, SymbolId, SymbolKind, Syntax};
use crate::forest::{Count, Tree, Trees};
use crate::grammar::{
    Action, Associativity, Attributes, Declaration, Element, Grammar, Level, Member, Preference, Production,
    Scope, Selector, Step, Text,
};
use crate::notation::lower;
use crate::notation::native::declarations;
use crate::source::Result;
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
}

#[derive(Clone, Debug)]
pub struct Fix {
    /// One declaration a line.
    pub text: String,
    pub count: Count,
    /// A precedence takes an action out of the table, whether or not some sentence needs it.
    pub is_precedence: bool,
    /// The first tree that is left, in plain brackets and with names.
    pub reading: String,
    pub tree: String,
    /// How many conflicts the table has with it, if those were asked for.
    pub conflicts: Option<usize>,
}

/// Proposals, the likeliest first.
type Drafts = Vec<Vec<Declaration>>;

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
        let rivals = [(one, other), (other, one)]
            .map(|(this, that)| own_nodes(this, that).into_iter().map(|(_, rule)| rule).collect::<Vec<_>>());
        let of_group = cause
            .iter()
            .flat_map(|cause| cause.group.forks.iter().filter_map(|fork| fork.operators(cause.automaton)));
        let mut operators: BTreeSet<RuleId> = of_group.flatten().collect();
        if !(1..=OPERATORS).contains(&operators.len()) {
            operators = all
                .iter()
                .flat_map(|tree| own_nodes(tree, one).into_iter().chain(own_nodes(one, tree)))
                .map(|(_, rule)| rule)
                .collect();
        }
        let operators = Vec::from_iter(operators);
        if self.probes.is_none() {
            self.probes = Some(self.find_probes()?);
        }
        let precedences = cause.map_or(Vec::new(), |cause| self.precedences(cause));
        let (rankings, preferences) = (self.rankings(&operators), self.preferences(&rivals));
        let tiers = if self.syntax.has_precedences() {
            [precedences, rankings, preferences]
        } else {
            [rankings, preferences, precedences]
        };
        let mut fixes: Vec<Fix> = Vec::new();
        for drafts in tiers {
            for draft in drafts {
                if fixes.len() == OFFERED {
                    break;
                }
                let Some(fix) = self.try_out(&draft, (start, text), &trees, cause)? else {
                    continue;
                };
                let is_new = |earlier: &Fix| {
                    earlier.tree != fix.tree || fix.count < earlier.count || fix.conflicts < earlier.conflicts
                };
                if fixes.iter().all(is_new) && self.keeps_sentences(cause)? {
                    fixes.push(fix);
                }
            }
            if fixes.len() > 1 && fixes.iter().any(|fix| fix.count == Count::from(1)) {
                break;
            }
        }
        fixes.sort_by(|one, other| one.count.cmp(&other.count));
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

    /// Whether the fix that was tried last loses none of the probes.
    fn keeps_sentences(&mut self, cause: Option<&Cause<'_>>) -> Result<bool> {
        for probe in self.probes.iter().flatten().chain(cause.iter().flat_map(|cause| &cause.witnesses)) {
            if !self.trial.accepts(probe)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Leaves the trial parser with the fix.
    fn try_out(
        &mut self,
        draft: &[Declaration],
        (start, text): (SymbolId, &str),
        before: &Trees,
        cause: Option<&Cause<'_>>,
    ) -> Result<Option<Fix>> {
        let source = draft.iter().map(Declaration::to_string).collect::<Vec<_>>().join("\n");
        let Ok(syntax) = self.lowered(&source) else { return Ok(None) };
        // A rule that is declared again in a module with none of its own would become the start.
        if syntax.start != self.syntax.start || syntax.symbols.len() != self.syntax.symbols.len() {
            return Ok(None);
        }
        self.trial.install(Arc::new(syntax))?;
        let Some(trees) = self.trial.parse(start, text)?.filter(|trees| trees.count < before.count) else {
            return Ok(None);
        };
        let Some(kept) = first_trees(&trees).into_iter().next() else { return Ok(None) };
        let is_lost = |tree: &Tree| !own_nodes(tree, &kept).is_empty();
        let tree =
            first_trees(before).into_iter().find(is_lost).map(|lost| contrasted(&trees, &kept, &lost, text));
        let conflicts = if cause.is_some() { self.trial.conflicts()? } else { None };
        let reading = trees.bracketed(&kept, text);
        Ok(Some(Fix {
            is_precedence: draft.iter().any(|declaration| matches!(declaration, Declaration::Precedence(..)))
                || self
                    .trial
                    .syntax()
                    .rules
                    .iter()
                    .zip(&self.syntax.rules)
                    .any(|(new, old)| new.precedence != old.precedence),
            text: source,
            tree: tree.unwrap_or(reading.clone()),
            reading,
            count: trees.count,
            conflicts,
        }))
    }

    fn lowered(&mut self, source: &str) -> Result<Syntax> {
        let mut steps = declarations(source, 0..source.len(), None)?.steps;
        steps.insert(0, Step::new(Action::Open(self.syntax.module.clone()), 0..0));
        let grammar = self.copy.get_or_insert_with(|| self.scope.grammar.clone());
        let delta = grammar.edit(&steps)?;
        let syntax = lower(grammar, grammar.current_module(), &mut self.trial.tables.catalog);
        grammar.apply(&delta.inverse());
        syntax
    }

    /// A rule as it was declared, with all its attributes. Those of lists, options and groups have none.
    fn declared(&self, rule: RuleId) -> Option<(&'a Production, Attributes)> {
        let declarations =
            self.syntax.declarations[rule.index()].iter().filter_map(|&id| self.scope.grammar.declared(id));
        let mut found = declarations.filter_map(|declared| declared.declaration.as_rule());
        let (production, first) = found.next()?;
        let mut attributes = first.clone();
        for (_, nearer) in found {
            attributes.merge(nearer);
        }
        Some((production, attributes))
    }

    fn redeclared(&self, rule: RuleId, change: impl FnOnce(&mut Attributes)) -> Option<Declaration> {
        let (production, mut attributes) = self.declared(rule)?;
        change(&mut attributes);
        Some(Declaration::Rule(production.clone(), attributes))
    }

    /// The shortest way to name just this rule.
    fn member(&self, rule: RuleId) -> Option<Member> {
        let (production, attributes) = self.declared(rule)?;
        let literals: Vec<Text> = self.scope.literals(production).into_iter().cloned().collect();
        let short = attributes
            .label
            .map(Selector::Label)
            .into_iter()
            .chain((!literals.is_empty()).then_some(Selector::Literals(literals)));
        let selector = short
            .into_iter()
            .find(|selector| self.scope.select(selector).is_ok_and(|rules| rules.len() == 1));
        Some(Member {
            selector: selector
                .unwrap_or(Selector::Whole { production: production.clone(), may_be_missing: false }),
            rules: Vec::new(),
        })
    }

    /// Priorities and associativities among some rules. Later rules bind tighter first, as grammars list them so.
    fn rankings(&self, rules: &[RuleId]) -> Drafts {
        let syntax = &*self.syntax;
        let is_open = |rule: RuleId| Side::BOTH.map(|side| syntax.is_open(rule, side));
        let rules: Vec<RuleId> = rules
            .iter()
            .copied()
            .filter(|&rule| is_open(rule) != [false; 2] && self.declared(rule).is_some())
            .collect();
        let level = |rules: &[RuleId], associativity: Option<Associativity>| Level {
            associativity,
            members: rules.iter().filter_map(|&rule| self.member(rule)).collect(),
        };
        let chain = |rules: &mut dyn Iterator<Item = &RuleId>| {
            let needs_one = |rules: &[RuleId]| matches!(*rules, [only] if is_open(only) == [true; 2] && !syntax.priorities.are_associated(only, only));
            let levels = levels(syntax, rules.copied());
            vec![Declaration::Priority(
                levels
                    .iter()
                    .map(|rules| level(rules, needs_one(rules).then_some(Associativity::Left)))
                    .collect(),
            )]
        };
        let sides = [Associativity::Left, Associativity::Right];
        match rules[..] {
            [] => Vec::new(),
            [only] => {
                let marked = sides
                    .iter()
                    .filter_map(|&side| self.redeclared(only, |marks| marks.associativity = Some(side)));
                marked
                    .chain(sides.map(|side| Declaration::Priority(vec![level(&rules, Some(side))])))
                    .map(|declaration| vec![declaration])
                    .collect()
            }
            _ => {
                // An associativity between rules that are ranked already would ban both their trees.
                let are_free = rules
                    .iter()
                    .all(|&rule| Side::BOTH.iter().all(|&side| syntax.priorities.bans(rule, side).is_none()));
                let group = are_free
                    .then(|| vec![Declaration::Priority(vec![level(&rules, Some(Associativity::Left))])]);
                [chain(&mut rules.iter().rev()), chain(&mut rules.iter())].into_iter().chain(group).collect()
            }
        }
    }

    /// For the top rule in which each of two trees differs from the other.
    fn preferences(&self, rivals: &[Vec<RuleId>; 2]) -> Drafts {
        let tops = || rivals.iter().filter_map(|rules| rules.first().copied());
        let marked = |preference| {
            tops().filter_map(move |rule| self.redeclared(rule, |marks| marks.preference = Some(preference)))
        };
        marked(Preference::Prefer)
            .chain(marked(Preference::Avoid))
            .map(|declaration| vec![declaration])
            .collect()
    }

    /// Yacc precedences that make one rule lose to its tokens, or win.
    fn precedences(&self, Cause { group, fork, .. }: &Cause<'_>) -> Drafts {
        let syntax = &*self.syntax;
        let Some(rule) = fork.rules().next() else { return Vec::new() };
        let forks = group
            .forks
            .iter()
            .filter(|fork| fork.shifts() && fork.rules().eq([rule]) && fork.token != SymbolId::END);
        let mut tokens: Vec<SymbolId> = forks.map(|fork| fork.token).collect();
        tokens.sort_unstable_by_key(|&token| {
            (syntax.symbol(token).precedence.map(|precedence| precedence.level), token)
        });
        tokens.dedup();
        let element = |&token: &SymbolId| match syntax.symbol(token) {
            symbol if symbol.kind == SymbolKind::Literal => Element::literal(symbol.name.clone()),
            symbol => Element::Name(symbol.name.clone()),
        };
        let (unranked, ranked) =
            tokens.split_at(tokens.partition_point(|&token| syntax.symbol(token).precedence.is_none()));
        let like = |token: &Element| self.redeclared(rule, |marks| marks.precedence = Some(token.clone()));
        let Some(first) = unranked.first() else {
            // The rule takes the level next to its tokens, on either side.
            let level = |token: Option<&SymbolId>| Some(syntax.symbol(*token?).precedence?.level);
            let levels: Vec<&Element> = (self.scope.declarations())
                .filter_map(|declaration| {
                    if let Declaration::Precedence(_, tokens) = declaration { tokens.first() } else { None }
                })
                .collect();
            let wanted = [level(ranked.first()).and_then(|level| level.checked_sub(2)), level(ranked.last())];
            return wanted
                .into_iter()
                .flatten()
                .filter_map(|at| Some(vec![like(levels.get(at as usize)?)?]))
                .collect();
        };
        // A rule that has a precedence, or will take one from its last token, needs no other.
        let last = syntax.body(rule).iter().rfind(|&&symbol| syntax.is_terminal(symbol));
        let keeps_own =
            syntax.rule(rule).precedence.is_some() || last.is_some_and(|last| unranked.contains(last));
        let draft = |side| {
            let level = Declaration::Precedence(Some(side), unranked.iter().map(element).collect());
            Some(if keeps_own { vec![level] } else { vec![level, like(&element(first))?] })
        };
        // Most infix operators group to the left, and most other conflicts want their shift.
        let mut sides = [Associativity::Right, Associativity::Left];
        let follows_operand =
            |&other: &RuleId| syntax.is_open(other, Side::Left) && syntax.body(other).get(1) == Some(first);
        if syntax.rules_of(syntax.rule(rule).head).iter().any(follows_operand) {
            sides.reverse();
        }
        sides.into_iter().filter_map(draft).collect()
    }
}

/// Rules from the tightest down, in the given order as far as the priorities that they have allow it.
fn levels(syntax: &Syntax, rules: impl Iterator<Item = RuleId>) -> Vec<Vec<RuleId>> {
    let mut levels: Vec<Vec<RuleId>> = Vec::new();
    for rule in rules {
        let find = |is_it: &dyn Fn(RuleId) -> bool| {
            levels.iter().position(|level| level.iter().any(|&other| is_it(other)))
        };
        let below = find(&|other| syntax.priorities.outranks(rule, other));
        match find(&|other| syntax.priorities.are_associated(rule, other)) {
            Some(peers) => levels[peers].push(rule),
            None => levels.insert(below.unwrap_or(levels.len()), vec![rule]),
        }
    }
    levels
}
