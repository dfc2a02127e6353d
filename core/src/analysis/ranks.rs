//! The priorities and associativities of an edit that can never apply, with the reason.

use std::sync::Arc;

use super::operators::{hidden_in, reason};
use super::rewrite::inline;
use super::{Change, ChangeKind, Warning};
use crate::cfg::{Cfg, RuleId, Side};
use crate::grammar::{Associativity, Declaration, Declared, Level, Meaning, Production, Scope, Text};

/// How many such warnings one edit gives. Each may try a fix.
const MOST: usize = 6;

struct Ranks<'a> {
    scope: &'a Scope<'a>,
    cfg: &'a Cfg,
}

pub fn idle_ranks(scope: &Scope<'_>, cfg: &Cfg, changes: &[Change]) -> Vec<Warning> {
    let ranks = Ranks { scope, cfg };
    let declared = changes
        .iter()
        .filter(|change| change.kind != ChangeKind::Removed)
        .flat_map(|change| &change.declared);
    let warning = |declared: &Arc<Declared>| {
        let (what, rule, is_apart) = match &*declared.declaration {
            Declaration::Rule(rule, attributes) => {
                let associativity =
                    attributes.associativity.filter(|&own| !ranks.associates(own, rule, rule))?;
                (format!("`{{{associativity}}}`"), rule, false)
            }
            Declaration::Priority(levels) => {
                let rule = ranks.idle_member(levels)?;
                let mut others =
                    levels.iter().flat_map(Level::rules).filter(|&other| other != rule).peekable();
                let is_apart = others.peek().is_some() && others.all(|other| other.head != rule.head);
                ("this priority".to_owned(), rule, is_apart)
            }
            _ => return None,
        };
        let (why, fixes) = ranks.explain(rule, is_apart);
        Some(Warning {
            fixes,
            ..Warning::new(format!("{what} never applies to `{rule}`: {why}"), declared.site.clone())
        })
    };
    declared.filter(|declared| scope.order(declared).is_some()).filter_map(warning).take(MOST).collect()
}

impl Ranks<'_> {
    fn is_open(&self, rule: &Production, side: Side) -> bool {
        let operand = side.of(&rule.body).and_then(|part| self.scope.meaning(part));
        matches!(operand, Some(Meaning::Name(name)) if *name == rule.head)
    }

    fn associates(&self, associativity: Associativity, parent: &Production, child: &Production) -> bool {
        parent.head == child.head
            && Side::banned_by(associativity).iter().any(|&side| self.is_open(parent, side))
    }

    fn outranks(&self, higher: &Production, lower: &Production) -> bool {
        let faces = |side: Side| self.is_open(higher, side) && self.is_open(lower, side.opposite());
        higher.head == lower.head && Side::BOTH.into_iter().any(faces)
    }

    /// A rule that the priority says nothing about, even with the help of others, since `>` is transitive.
    fn idle_member<'a>(&self, levels: &'a [Level]) -> Option<&'a Production> {
        let all =
            || levels.iter().enumerate().flat_map(|(at, level)| level.rules().map(move |rule| (at, rule)));
        let meets = |(at, rule): (usize, &Production), (other_at, other): (usize, &Production)| match at
            .cmp(&other_at)
        {
            std::cmp::Ordering::Less => self.outranks(rule, other),
            std::cmp::Ordering::Greater => self.outranks(other, rule),
            std::cmp::Ordering::Equal => levels[at]
                .associativity
                .is_some_and(|own| self.associates(own, rule, other) || self.associates(own, other, rule)),
        };
        let may_meet_later = |rule: &Production| {
            let has_operand = |rule: &Production| Side::BOTH.iter().any(|&side| self.is_open(rule, side));
            let has_peer =
                all().any(|(_, other)| other != rule && other.head == rule.head && has_operand(other));
            levels.len() > 1 && has_operand(rule) && has_peer
        };
        let is_idle =
            |&own: &(usize, &Production)| !may_meet_later(own.1) && !all().any(|other| meets(own, other));
        // A rule with no operand is the likelier cause.
        all()
            .filter(is_idle)
            .map(|(_, rule)| rule)
            .min_by_key(|rule| Side::BOTH.iter().any(|&side| self.is_open(rule, side)))
    }

    /// With `is_apart`, no other rule that it is ranked with has its head.
    fn explain(&self, rule: &Production, is_apart: bool) -> (String, Vec<String>) {
        let cfg = self.cfg;
        let head = cfg.named_symbols().find(|(_, name)| **name == *rule.head).map(|(symbol, _)| symbol);
        let siblings: &[RuleId] = head.map_or(&[], |head| cfg.rules_of(head));
        let has_operand = Side::BOTH.iter().any(|&side| self.is_open(rule, side));
        let like_it = siblings.iter().copied().filter(|&other| cfg.body(other).len() == rule.body.len());
        if let Some((head, hidden)) = hidden_in(cfg, like_it).filter(|_| !has_operand) {
            let names: Vec<Text> =
                hidden.iter().map(|&(symbol, _)| cfg.symbol(symbol).name.clone()).collect();
            let heads = [&names[..], &[cfg.symbol(head).name.clone()]].concat();
            let fix =
                inline(self.scope, &names, Some(&heads)).ok().filter(|fix| fix.applied(self.scope).is_ok());
            return (
                reason(cfg, head, &hidden),
                fix.iter().filter_map(|fix| fix.spelled(self.scope)).collect(),
            );
        }
        let why = match Side::BOTH.map(|side| self.is_open(rule, side)) {
            [false, false] => {
                format!("ranks act on operands, and it neither begins nor ends with `{}`", rule.head)
            }
            _ if is_apart => format!("ranks only act among the rules of one head, here `{}`", rule.head),
            [true, false] => {
                format!("it does not end with `{}`, so nothing competes for its last symbol", rule.head)
            }
            [false, true] => {
                format!("it does not begin with `{}`, so nothing competes for its first symbol", rule.head)
            }
            [true, true] => "no rule that it is ranked with has an operand".to_owned(),
        };
        (why, Vec::new())
    }
}
