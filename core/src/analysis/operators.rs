//! Operators that no rank can act on, because a nonterminal or a group hides them from their head.

use crate::cfg::{Cfg, RuleId, Side, SymbolId, SymbolKind};

/// How many nonterminals deep a choice of operators may be.
const DEPTH: usize = 3;

/// How a symbol hides operators of a head.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hiding {
    /// As `Op` does in `E -> E Op E`.
    Signs,
    /// As `N` does in `E -> N` and `N -> - E`.
    Rule,
}

/// The symbols that hide operators of a head, the outer ones first.
pub fn hiding(cfg: &Cfg, head: SymbolId) -> Vec<(SymbolId, Hiding)> {
    let mut found = Vec::new();
    let mut rules: Vec<RuleId> = cfg.rules_of(head).to_vec();
    rules.retain(|&rule| match *cfg.body(rule) {
        [only] if only != head && has_operand(cfg, only, head) => {
            found.push((only, Hiding::Rule));
            false
        }
        _ => true,
    });
    rules.extend(found.iter().flat_map(|&(symbol, _)| cfg.rules_of(symbol)));
    for rule in rules {
        if Side::BOTH.iter().any(|side| side.of(cfg.body(rule)) == Some(&head)) {
            for &symbol in cfg.body(rule).iter().filter(|&&symbol| symbol != head) {
                let signs = sign_choices(cfg, symbol, DEPTH).unwrap_or_default();
                for sign in signs.into_iter().map(|symbol| (symbol, Hiding::Signs)) {
                    if !found.contains(&sign) {
                        found.push(sign);
                    }
                }
            }
        }
    }
    found
}

fn can_be_inlined(cfg: &Cfg, symbol: SymbolId) -> bool {
    matches!(cfg.kind(symbol), Some(SymbolKind::Nonterminal | SymbolKind::Group))
        && cfg.rules_of(symbol).iter().all(|&rule| !cfg.body(rule).contains(&symbol))
}

fn has_operand(cfg: &Cfg, symbol: SymbolId, head: SymbolId) -> bool {
    let is_operator = |&rule: &RuleId| {
        cfg.body(rule).len() > 1 && Side::BOTH.iter().any(|side| side.of(cfg.body(rule)) == Some(&head))
    };
    can_be_inlined(cfg, symbol) && cfg.rules_of(symbol).iter().any(is_operator)
}

/// A symbol and those below it, if it only chooses among several terminals.
fn sign_choices(cfg: &Cfg, symbol: SymbolId, depth: usize) -> Option<Vec<SymbolId>> {
    if depth == 0 || !can_be_inlined(cfg, symbol) || (depth == DEPTH && cfg.rules_of(symbol).len() < 2) {
        return None;
    }
    let mut all = vec![symbol];
    for &rule in cfg.rules_of(symbol) {
        match *cfg.body(rule) {
            [] => return None,
            [inner] if !cfg.is_terminal(inner) => all.extend(sign_choices(cfg, inner, depth - 1)?),
            ref body if body.iter().all(|&part| cfg.is_terminal(part)) => {}
            _ => return None,
        }
    }
    Some(all)
}

/// The head whose operators one of some rules is part of, with all that hides those.
pub fn hidden_in(
    cfg: &Cfg,
    rules: impl IntoIterator<Item = RuleId>,
) -> Option<(SymbolId, Vec<(SymbolId, Hiding)>)> {
    /// A symbol with more uses is no operator's.
    const USES: usize = 8;
    rules.into_iter().find_map(|rule| {
        let own = cfg.rule(rule).head;
        let users = |symbol: SymbolId| cfg.uses(symbol).iter().take(USES).map(|&user| cfg.rule(user).head);
        let mut heads = [own].into_iter().chain(users(own)).chain(users(own).flat_map(users));
        heads.find_map(|head| {
            let hidden = hiding(cfg, head);
            let has_part =
                |&(symbol, _): &(SymbolId, Hiding)| symbol == own || cfg.body(rule).contains(&symbol);
            hidden.iter().any(has_part).then_some((head, hidden))
        })
    })
}

/// Why ranks do not act on the operators of a head.
pub fn reason(cfg: &Cfg, head: SymbolId, hidden: &[(SymbolId, Hiding)]) -> String {
    let name = |symbol: SymbolId| &cfg.symbol(symbol).name;
    match hidden.first() {
        Some(&(symbol, Hiding::Signs)) => {
            format!(
                "the operators of {} stand behind `{}`, so no rank tells those apart",
                name(head),
                name(symbol)
            )
        }
        Some(&(symbol, Hiding::Rule)) => {
            format!(
                "`{}` holds an operator of {} in a rule of its own, where no rank acts on it",
                name(symbol),
                name(head)
            )
        }
        None => format!("the operators of {} are not ranked", name(head)),
    }
}
