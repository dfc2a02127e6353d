//! The reductions that preferences make useless, as at a dangling `else`.
//!
//! Let `S → if c S` be preferred to `S → if c S else S`. In a tree that reduces by the shorter rule before an `else`, that
//! `else` belongs to a longer rule further up. Moved down to the shorter one, it gives the upper node a preferred
//! alternative, so the filter would drop the tree. Without the reduction, the filter keeps the same trees.

use fixedbitset::FixedBitSet;

use crate::cfg::{RuleId, Side, SymbolId, Syntax};
use crate::grammar::Preference;

/// Whether no tree that the filters leave has a terminal right after a node of a rule.
pub fn is_overruled(syntax: &Syntax, rule: RuleId, terminal: SymbolId) -> bool {
    let (head, body) = (syntax.rule(rule).head, syntax.body(rule));
    let is_longer = |&other: &RuleId| other != rule && syntax.body(other).starts_with(body);
    if !syntax.rules_of(head).iter().any(is_longer) || syntax.first_of(body).1 {
        return false;
    }
    if !syntax.is_context_free() || syntax.symbol(terminal).precedence.is_some() {
        return false;
    }
    let (cyclic, has_precedences) = (syntax.cyclic(), syntax.has_precedences());
    // Whether only its rules and priorities say where a node of a symbol can be.
    let is_free = |symbol: SymbolId| {
        let is_bound = |&rule: &RuleId| syntax.rule(rule).at_end || syntax.rule(rule).precedence.is_some();
        !cyclic.contains(symbol.index())
            && !syntax.lexicon.guards(symbol)
            && !syntax.rules_of(symbol).iter().any(is_bound)
    };
    // The symbols that can end with the rule.
    let (mut ending, mut pending) = (FixedBitSet::with_capacity(syntax.symbols.len()), vec![head]);
    while let Some(symbol) = pending.pop() {
        if ending.put(symbol.index()) {
            continue;
        }
        if !is_free(symbol) {
            return false;
        }
        for &user in syntax.uses(symbol) {
            for at in (0..syntax.body(user).len()).filter(|&at| syntax.body(user)[at] == symbol) {
                let (front, rest) = syntax.body(user).split_at(at + 1);
                let (first, is_nullable) = syntax.first_of(rest);
                if is_nullable {
                    pending.push(syntax.rule(user).head);
                }
                let can_move_down = || {
                    let lower = rule_with(syntax, head, &[body, rest].concat());
                    let upper = rule_with(syntax, syntax.rule(user).head, front);
                    lower.zip(upper).is_some_and(|(longer, shorter)| {
                        is_preferred(syntax, shorter, user)
                            && is_free(syntax.rule(user).head)
                            // Precedences act on states, so what is moved must be parsed in the same ones.
                            && (user == longer || !has_precedences)
                            && are_ranked_alike(syntax, rule, longer)
                            && are_ranked_alike(syntax, shorter, user)
                    })
                };
                if first.contains(terminal.index()) && !can_move_down() {
                    return false;
                }
            }
        }
    }
    terminal != SymbolId::END
}

/// Whether priorities let either of two rules stand for the other, whatever lies on its right edge. That holds if their
/// symbol has no priorities, or both are below all of its operators.
fn are_ranked_alike(syntax: &Syntax, shorter: RuleId, longer: RuleId) -> bool {
    let priorities = &syntax.priorities;
    let hides_edge = |&operator: &RuleId| {
        let edge = priorities.bans(operator, Side::Left).map(|bans| &bans.edge);
        edge.is_none_or(|edge| edge.is_clear() || edge[shorter.index()])
    };
    let operators = syntax.rules_of(syntax.rule(shorter).head);
    let is_plain =
        |rule| !priorities.has_bans(rule) && (priorities.is_empty() || !syntax.is_open(rule, Side::Left));
    is_plain(shorter)
        && is_plain(longer)
        && priorities.bans_alike(shorter, longer)
        && (!syntax.is_open(shorter, Side::Right) || operators.iter().all(hides_edge))
}

fn rule_with(syntax: &Syntax, head: SymbolId, body: &[SymbolId]) -> Option<RuleId> {
    syntax.rules_of(head).iter().copied().find(|&rule| syntax.body(rule) == body)
}

fn is_preferred(syntax: &Syntax, shorter: RuleId, longer: RuleId) -> bool {
    let [ours, theirs] = [shorter, longer].map(|rule| syntax.rule(rule).preference);
    let may_inherit = ours.is_none() && syntax.prefers_through_chains && syntax.body(shorter).len() == 1;
    !may_inherit && Preference::rank(ours) > Preference::rank(theirs)
}
