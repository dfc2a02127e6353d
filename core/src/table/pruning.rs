//! The shifts and reductions that priorities make useless.
//! An action is dropped only if every tree that needs it is banned, so pruning never loses a tree.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::first::Firsts;
use crate::grammar::{Bans, Properties, RuleId, RuleKey, Side, SymbolId, Syntax};
use crate::support::Sets;

/// Those of `candidates` that may stand on the edge of an operand that faces its operator.
fn on_edge(syntax: &Syntax, bans: Option<&Bans>, side: Side, candidates: &[RuleId]) -> Vec<RuleId> {
    let Some(bans) = bans else { return candidates.to_vec() };
    let allowed = candidates.iter().filter(|rule| !bans.edge[rule.index()]);
    let (mut deeper, mut found): (Vec<RuleId>, Vec<RuleId>) =
        allowed.partition(|rule| bans.top[rule.index()]);
    let inward = side.opposite();
    let mut done = 0;
    while let Some(&above) = found.get(done).filter(|_| !deeper.is_empty()) {
        if syntax.is_open(above, inward) {
            found.extend(
                deeper.extract_if(.., |&mut rule| !syntax.priorities.bans_on_top(above, inward, rule)),
            );
        }
        done += 1;
    }
    found
}

/// The rules of the kernel items `E → E · …` that no tree can finish. Whatever predicted such an item
/// stands in the same kernel, so the kernel alone shows whether all of them ban it.
pub fn dead_operators(syntax: &Syntax, items: &[(RuleId, usize)]) -> Vec<RuleKey> {
    let is_operator = |&(rule, dot): &(RuleId, usize)| dot == 1 && syntax.is_open(rule, Side::Left);
    let predictors = || items.iter().filter(|item| !is_operator(item));
    let bans = |&(rule, dot): &(RuleId, usize)| {
        let operand = syntax.priorities.bans(rule, Side::Right).filter(|_| dot == syntax.body(rule).len());
        operand.or_else(|| syntax.priorities.argument(rule, dot.checked_sub(1)?))
    };
    if !predictors().all(|item| bans(item).is_some()) {
        return Vec::new();
    }
    let operators: Vec<RuleId> =
        items.iter().filter(|item| is_operator(item)).map(|&(rule, _)| rule).collect();
    let live: Vec<RuleId> =
        predictors().flat_map(|item| on_edge(syntax, bans(item), Side::Right, &operators)).collect();
    operators.into_iter().filter(|rule| !live.contains(rule)).map(|rule| syntax.rule(rule).key).collect()
}

/// For the rules that priorities restrict: the terminals that can still follow them.
pub fn allowed_follows(syntax: &Syntax, firsts: &Firsts, start: SymbolId) -> FxHashMap<RuleId, FixedBitSet> {
    let mut allowed = FxHashMap::default();
    if syntax.priorities.is_empty() {
        return allowed;
    }
    let follow = firsts.follow(syntax, start);
    let reachable = Properties(syntax).reachable(start);
    // The places where a symbol has bans and more comes after it, or may.
    let mut places = Vec::new();
    // What follows each symbol where it is no operand, and then what follows each of those places.
    let mut sets = Sets::new(syntax.symbols.len(), syntax.terminal_count);
    sets.insert(start.0, SymbolId::END.index());
    for rule in syntax.rule_ids().filter(|&rule| reachable[syntax.rule(rule).head.index()]) {
        let (head, body) = (syntax.rule(rule).head, syntax.body(rule));
        for (at, &symbol) in body.iter().enumerate() {
            let bans = match at {
                _ if symbol == head && at + 1 == body.len() => continue,
                0 if symbol == head => syntax.priorities.bans(rule, Side::Left),
                _ => syntax.priorities.argument(rule, at),
            };
            let set = bans.map_or(symbol.0, |bans| places.push_mut((symbol, bans, sets.grow())).2);
            if firsts.add_first(body[at + 1..].iter().copied(), set, &mut sets) {
                sets.add(set, follow.blocks(head.0));
            }
        }
    }
    for (head, bans, set) in places {
        let rules = syntax.rules_of(head);
        rules.iter().for_each(|&rule| _ = allowed.entry(rule).or_insert_with(|| sets.get(head.0)));
        for rule in on_edge(syntax, Some(bans), Side::Left, rules) {
            allowed.entry(rule).and_modify(|follows| sets.add_to(set, follows));
        }
    }
    allowed
}
