//! Proposals that give the module other rules for the same language, so that ranks can act or a list has one reading.

use std::sync::Arc;

use super::{FixSearch, lists};
use crate::analysis::operators::{hidden_in, reason};
use crate::analysis::rewrite::inline;
use crate::cfg::{RuleId, SymbolKind};
use crate::grammar::{Declaration, Production, Text};
use crate::notation::native::Replacement;

/// How many rules are tried with their options spelled out.
const HOSTS: usize = 2;

pub struct Reshaping {
    pub replacement: Replacement,
    pub reason: String,
    /// Whether a preference may follow it, and not only a priority.
    pub allows_preferences: bool,
}

impl FixSearch<'_> {
    /// `rules` are those in which two trees differ, and those of the conflict.
    pub(super) fn reshapings(&self, rules: &[RuleId]) -> Vec<Reshaping> {
        let syntax = &*self.syntax;
        let name = |symbol| syntax.symbol(symbol).name.clone();
        let mut all = Vec::new();
        let mut add = |replacement: Option<Replacement>, reason: String, allows_preferences| {
            all.extend(replacement.map(|replacement| Reshaping { replacement, reason, allows_preferences }));
        };
        if let Some((head, hidden)) = hidden_in(syntax, rules.iter().copied()) {
            let names: Vec<Text> = hidden.iter().map(|&(symbol, _)| name(symbol)).collect();
            let heads = [&names[..], &[name(head)]].concat();
            add(inline(&self.scope, &names, Some(&heads)).ok(), reason(syntax, head, &hidden), false);
        }
        let mut hosts = Vec::new();
        for host in rules.iter().flat_map(|&rule| self.hosts(rule)) {
            if !hosts.contains(&host)
                && syntax.body(host).iter().any(|&part| syntax.symbol(part).kind.is_helper())
            {
                hosts.push(host);
            }
        }
        for host in hosts.into_iter().take(HOSTS) {
            let Some((old, attributes)) = self.declared(host) else { continue };
            let new = Production { body: lists::simplified(&old.body), ..old.clone() };
            if new != *old {
                let [old, new] =
                    [old.clone(), new].map(|rule| Arc::new(Declaration::Rule(rule, attributes.clone())));
                let reason = "a list or an option can be divided in several ways".to_owned();
                add(Some(Replacement::of([(&[old][..], vec![new])])), reason, false);
                continue;
            }
            let is_option =
                |&&part: &&_| matches!(syntax.symbol(part).kind, SymbolKind::Optional | SymbolKind::Group);
            let mut options: Vec<Text> =
                syntax.body(host).iter().filter(is_option).map(|&part| name(part)).collect();
            options.dedup();
            if let Some(first) = options.first() {
                let reason = format!("nothing can name the rules of `{first}` until they are spelled out");
                add(inline(&self.scope, &options, Some(std::slice::from_ref(&old.head))).ok(), reason, true);
            }
        }
        all
    }

    /// The rule itself, or else declared rules that have the list, option or group that it is a rule of.
    pub(super) fn hosts(&self, rule: RuleId) -> Vec<RuleId> {
        let (mut found, mut pending, mut seen) = (Vec::new(), vec![rule], Vec::new());
        while let Some(rule) = pending.pop().filter(|_| found.len() < HOSTS) {
            let head = self.syntax.rule(rule).head;
            if !self.syntax.symbol(head).kind.is_helper() {
                found.push(rule);
            } else if !seen.contains(&head) {
                seen.push(head);
                pending.extend(self.syntax.uses(head));
            }
        }
        found
    }
}
