//! Proposals that choose among the trees of the rules as they are: priorities, preferences and Yacc's precedences.

use std::collections::{BTreeMap, BTreeSet};

use super::{Cause, FixSearch};
use crate::cfg::{RuleId, Side, SymbolId, Syntax};
use crate::grammar::{
    Associativity, Attributes, Declaration, Element, Level, Member, Placement, PrecedenceLine, Preference,
    Production,
};
use crate::support::Order;

/// The infix operators that everyone ranks alike, the tightest first, and the place of the unary ones among them.
const USUAL: [(&str, Option<Associativity>); 10] = [
    ("^ **", Some(Associativity::Right)),
    ("", None),
    ("* / % × ÷ div mod", Some(Associativity::Left)),
    ("+ - −", Some(Associativity::Left)),
    ("<< >>", Some(Associativity::Left)),
    ("< > <= >= ≤ ≥", Some(Associativity::Left)),
    ("== != <> ≠", Some(Associativity::Left)),
    ("&& & and ∧", Some(Associativity::Left)),
    ("|| | or ∨", Some(Associativity::Left)),
    (":= += -=", Some(Associativity::Right)),
];
const UNARY: usize = 1;

/// The place of a sign among the usual operators, from the tightest, and its side.
pub fn usual_rank(sign: &str) -> Option<(usize, Option<Associativity>)> {
    let sign = sign.to_lowercase();
    let rank = USUAL.iter().position(|(signs, _)| signs.split(' ').any(|own| own == sign))?;
    Some((rank, USUAL[rank].1))
}

/// The likeliest first.
pub type Drafts = Vec<Vec<Declaration>>;

impl<'a> FixSearch<'a> {
    /// A rule as it was declared, with all its attributes. Those of lists, options and groups have none.
    pub(super) fn declared(&self, rule: RuleId) -> Option<(&'a Production, Attributes)> {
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

    pub(super) fn redeclared(
        &self,
        rule: RuleId,
        change: impl FnOnce(&mut Attributes),
    ) -> Option<Declaration> {
        let (production, mut attributes) = self.declared(rule)?;
        change(&mut attributes);
        Some(Declaration::Rule(production.clone(), attributes))
    }

    fn member(&self, rule: RuleId) -> Option<Member> {
        let (production, attributes) = self.declared(rule)?;
        Some(self.scope.member(production, attributes.label.as_ref()))
    }

    /// The rules of some heads that compete with one another for an operand, and are not ranked.
    pub(super) fn unranked(&self, heads: &BTreeSet<SymbolId>) -> Vec<RuleId> {
        let syntax = &*self.syntax;
        let compete = |first: RuleId, second: RuleId| {
            syntax.is_open(first, Side::Right)
                && syntax.is_open(second, Side::Left)
                && !syntax.priorities.bans_on_top(first, Side::Right, second)
                && !syntax.priorities.bans_on_top(second, Side::Left, first)
        };
        let mut rules = Vec::new();
        for siblings in heads.iter().map(|&head| syntax.rules_of(head)) {
            let is_unranked =
                |&&rule: &&RuleId| siblings.iter().any(|&other| compete(rule, other) || compete(other, rule));
            rules.extend(siblings.iter().filter(is_unranked));
        }
        rules.sort_unstable();
        rules
    }

    /// Priorities and associativities among some rules. At first, unary operators and later rules bind tighter, as is usual.
    pub(super) fn rankings(&self, rules: &[RuleId]) -> Drafts {
        let syntax = &*self.syntax;
        let is_open = |rule: RuleId| Side::BOTH.map(|side| syntax.is_open(rule, side));
        let mut rules: Vec<RuleId> = rules
            .iter()
            .copied()
            .filter(|&rule| is_open(rule) != [false; 2] && self.declared(rule).is_some())
            .collect();
        rules.order_by_key(|&rule| syntax.body(rule).len() == 2 && is_open(rule) != [true; 2]);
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
                let usual = self.usual_ranks(&rules).filter(|_| are_free || self.have_only_own_bans(&rules));
                let usual = usual.map(|levels| {
                    vec![Declaration::Priority(
                        levels.iter().map(|(rules, side)| level(rules, *side)).collect(),
                    )]
                });
                usual
                    .into_iter()
                    .chain([chain(&mut rules.iter().rev()), chain(&mut rules.iter())])
                    .chain(group)
                    .collect()
            }
        }
    }

    /// Whether none of some rules is ranked against another.
    fn have_only_own_bans(&self, rules: &[RuleId]) -> bool {
        let bans =
            |one, other| Side::BOTH.iter().any(|&side| self.syntax.priorities.bans_on_top(one, side, other));
        rules.iter().all(|&one| rules.iter().all(|&other| one == other || !bans(one, other)))
    }

    /// The levels that mathematics and most languages give some rules, if all their signs are well known.
    fn usual_ranks(&self, rules: &[RuleId]) -> Option<Vec<(Vec<RuleId>, Option<Associativity>)>> {
        let syntax = &*self.syntax;
        let mut levels: BTreeMap<usize, Vec<RuleId>> = BTreeMap::new();
        for &rule in rules {
            let head = syntax.rule(rule).head;
            let rank = match *syntax.body(rule) {
                [left, sign, right] if (left, right) == (head, head) => usual_rank(syntax.keyword(sign)?)?.0,
                [_, _] => UNARY,
                _ => return None,
            };
            levels.entry(rank).or_default().push(rule);
        }
        let is_marked =
            |rules: &[RuleId]| matches!(*rules, [only] if syntax.priorities.are_associated(only, only));
        Some(
            levels
                .into_iter()
                .map(|(rank, rules)| (USUAL[rank].1.filter(|_| !is_marked(&rules)), rules))
                .map(|(side, rules)| (rules, side))
                .collect(),
        )
    }

    /// For the top rule in which each of two trees differs from the other.
    pub(super) fn preferences(&self, rivals: &[Vec<RuleId>; 2]) -> Drafts {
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
    pub(super) fn precedences(&self, Cause { group, fork, .. }: &Cause<'_>) -> Drafts {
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
        let element = |&token: &SymbolId| self.element(token);
        let (unranked, ranked) =
            tokens.split_at(tokens.partition_point(|&token| syntax.symbol(token).precedence.is_none()));
        let like = |token: &Element| self.redeclared(rule, |marks| marks.precedence = Some(token.clone()));
        let Some(first) = unranked.first() else {
            // The rule takes the level next to its tokens, on either side.
            let level = |token: Option<&SymbolId>| Some(syntax.symbol(*token?).precedence?.level);
            let levels = self.scope.levels();
            let wanted = [level(ranked.first()).and_then(|level| level.checked_sub(2)), level(ranked.last())];
            return wanted
                .into_iter()
                .flatten()
                .filter_map(|at| Some(vec![like(&levels.all().get(at as usize)?.tokens[0])?]))
                .collect();
        };
        // A rule that has a precedence, or will take one from its last token, needs no other.
        let last = syntax.body(rule).iter().rfind(|&&symbol| syntax.is_terminal(symbol));
        let keeps_own =
            syntax.rule(rule).precedence.is_some() || last.is_some_and(|last| unranked.contains(last));
        let draft = |side| {
            let tokens = unranked.iter().map(element).collect();
            let level = Declaration::Precedence(
                PrecedenceLine { associativity: Some(side), tokens, placement: Placement::Top }.into(),
            );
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
