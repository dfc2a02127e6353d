//! Priorities as Yacc precedences. The levels are guessed from what each rule bans, and kept only if
//! they settle every conflict of the table just as the priorities do.

use std::sync::Arc;

use crate::cfg::{Catalog, Precedence, RuleId, Side, SymbolId, Syntax};
use crate::grammar::Associativity;
use crate::source::{Budget, Result};
use crate::table::{Automaton, Method};

/// The syntax with precedences for its priorities, or `None` if none were found that do the same.
pub fn with_precedences(
    syntax: &Arc<Syntax>,
    start: SymbolId,
    catalog: &Catalog,
    budget: &Budget,
) -> Result<Option<Arc<Syntax>>> {
    if syntax.priorities.is_empty() {
        return Ok(Some(syntax.clone()));
    }
    let (mut bare, priorities) = (Syntax::clone(syntax), &syntax.priorities);
    bare.priorities = Default::default();
    let mut ranked = bare.clone();
    let is_ranked = |rule: RuleId| {
        syntax.rules_of(syntax.rule(rule).head).iter().any(|&other| {
            Side::BOTH.iter().any(|&side| {
                priorities.bans_on_top(rule, side, other) || priorities.bans_on_top(other, side, rule)
            })
        })
    };
    let operators: Vec<RuleId> = syntax.rule_ids().filter(|&rule| is_ranked(rule)).collect();
    let mut levels = vec![
        syntax
            .symbols
            .iter()
            .filter_map(|symbol| symbol.precedence)
            .map(|precedence| precedence.level)
            .max()
            .unwrap_or(0)
            + 1;
        syntax.rules.len()
    ];
    for _ in &operators {
        budget.check()?;
        for (&rule, &other) in
            operators.iter().flat_map(|rule| operators.iter().map(move |other| (rule, other)))
        {
            let step = if priorities.outranks(rule, other) {
                1
            } else if priorities.are_associated(rule, other) {
                0
            } else {
                continue;
            };
            levels[rule.index()] = levels[rule.index()].max(levels[other.index()] + step);
        }
    }
    for &rule in &operators {
        let associativity = match Side::BOTH.map(|side| priorities.bans_on_top(rule, side, rule)) {
            [true, true] => Some(Associativity::Neither),
            [true, false] => Some(Associativity::Right),
            [false, true] => Some(Associativity::Left),
            [false, false] => None,
        };
        // One line of Yacc has one associativity, so each gets a level of its own.
        let level = 4 * levels[rule.index()] + associativity.map_or(3, |side| side as u32);
        ranked.rules[rule.index()].precedence = Some(Precedence { level, associativity });
        for token in
            syntax.first_of(&syntax.body(rule)[1..]).0.ones().filter(|_| syntax.is_open(rule, Side::Left))
        {
            ranked.symbols[token].precedence = Some(Precedence { level, associativity });
        }
    }
    let ranked = Arc::new(ranked);
    let table = |syntax: &Arc<Syntax>| Automaton::new(syntax, start, Method::Parser, catalog, budget);
    let [bare, ours, theirs] = [table(&Arc::new(bare))?, table(syntax)?, table(&ranked)?];
    let agree = bare.states.iter().zip(&ours.states).zip(&theirs.states).all(|((bare, ours), theirs)| {
        let (ours, theirs) = (&ours.actions, &theirs.actions);
        bare.actions.contested().ones().all(|token| {
            ours.shifts[token] == theirs.shifts[token]
                && ours.reductions_on(token).eq(theirs.reductions_on(token))
        })
    });
    Ok(agree.then_some(ranked))
}
