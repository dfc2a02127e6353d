//! The shifts and reductions that priorities make useless.
//! An action is dropped only if every tree that needs it is banned, so pruning never loses a tree.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use crate::cfg::{Bans, Catalog, Cfg, Item, RuleId, RuleKey, Side, SymbolId};

/// Those of `candidates` that may stand on the edge of an operand that faces its operator.
fn on_edge(cfg: &Cfg, bans: Option<&Bans>, side: Side, candidates: &[RuleId]) -> Vec<RuleId> {
    let Some(bans) = bans else { return candidates.to_vec() };
    let allowed = candidates.iter().filter(|rule| !bans.edge[rule.index()]);
    let (mut deeper, mut found): (Vec<RuleId>, Vec<RuleId>) =
        allowed.partition(|rule| bans.top[rule.index()]);
    let inward = side.opposite();
    let mut done = 0;
    while let Some(&above) = found.get(done).filter(|_| !deeper.is_empty()) {
        if cfg.is_open(above, inward) {
            found.extend(deeper.extract_if(.., |&mut rule| !cfg.priorities.bans_on_top(above, inward, rule)));
        }
        done += 1;
    }
    found
}

/// The rules of the kernel items `E → E · …` that no tree can finish. Whatever predicted such an item
/// stands in the same kernel, so the kernel alone shows whether all of them ban it.
pub fn dead_operators(cfg: &Cfg, kernel: &[Item], catalog: &Catalog) -> Vec<RuleKey> {
    if cfg.priorities.is_empty() || kernel.iter().any(|&item| catalog.rule_of(item) == RuleKey::START) {
        return Vec::new();
    }
    let items = cfg.items(kernel, catalog);
    let is_operator = |&(rule, dot): &(RuleId, usize)| dot == 1 && cfg.is_open(rule, Side::Left);
    let predictors = || items.iter().filter(|item| !is_operator(item));
    let bans = |&(rule, dot): &(RuleId, usize)| {
        let operand = cfg.priorities.bans(rule, Side::Right).filter(|_| dot == cfg.body(rule).len());
        operand.or_else(|| cfg.priorities.argument(rule, dot.checked_sub(1)?))
    };
    if !predictors().all(|item| bans(item).is_some()) {
        return Vec::new();
    }
    let operators: Vec<RuleId> =
        items.iter().filter(|item| is_operator(item)).map(|&(rule, _)| rule).collect();
    let live: Vec<RuleId> =
        predictors().flat_map(|item| on_edge(cfg, bans(item), Side::Right, &operators)).collect();
    operators.into_iter().filter(|rule| !live.contains(rule)).map(|rule| cfg.rule(rule).key).collect()
}

/// For the rules that priorities restrict: the terminals that can still follow them.
pub fn allowed_follows(cfg: &Cfg, start: SymbolId) -> FxHashMap<RuleId, FixedBitSet> {
    let mut allowed = FxHashMap::default();
    if cfg.priorities.is_empty() {
        return allowed;
    }
    let (follow, reachable) = (cfg.follow(start), cfg.reachable(start));
    // By symbol: what follows it where it has no bans.
    let mut unbanned = vec![FixedBitSet::new(); cfg.symbols.len()];
    unbanned[start.index()].grow_and_insert(SymbolId::END.index());
    // The places where a symbol has bans and more comes after it, or may; each with what can follow there.
    let mut places = Vec::new();
    for rule in cfg.rule_ids().filter(|&rule| reachable[cfg.rule(rule).head.index()]) {
        let (head, body) = (cfg.rule(rule).head, cfg.body(rule));
        for (at, &symbol) in body.iter().enumerate().filter(|&(_, &symbol)| !cfg.is_terminal(symbol)) {
            let bans = match at {
                _ if symbol == head && at + 1 == body.len() => continue,
                0 if symbol == head => cfg.priorities.bans(rule, Side::Left),
                _ => cfg.priorities.argument(rule, at),
            };
            let after = match bans {
                Some(bans) => &mut places.push_mut((symbol, bans, FixedBitSet::new())).2,
                None => &mut unbanned[symbol.index()],
            };
            if cfg.add_first(&body[at + 1..], after) {
                follow.add_to(head, after);
            }
        }
    }
    for (head, bans, after) in places {
        for &rule in cfg.rules_of(head) {
            allowed.entry(rule).or_insert_with(|| unbanned[head.index()].clone());
        }
        for rule in on_edge(cfg, Some(bans), Side::Left, cfg.rules_of(head)) {
            allowed.entry(rule).or_default().union_with(&after);
        }
    }
    allowed
}
