//! The tree that Bison's GLR parser keeps: where a stretch of text has several, that of the rule with the highest `%dprec`.

use crate::cfg::{RuleId, SymbolId};
use crate::forest::{Count, Forest, Node, Trees};
use crate::notation::yacc::Notes;
use crate::source::{Budget, Result, Span};

/// A stretch of text with several derivations that `%dprec` does not decide.
pub struct Choice {
    pub symbol: SymbolId,
    pub span: Span,
    pub rules: Vec<RuleId>,
}

enum Task {
    Visit(Node),
    Build(RuleId, usize),
}

/// With the places where `%merge` would combine several, at which it has the first. The error is an ambiguity that is left.
pub fn chosen_tree(trees: &Trees, budget: &Budget) -> Result<Result<(Trees, Vec<Choice>), Choice>> {
    let (old, syntax) = (&trees.forest, &trees.forest.syntax);
    if let Some(first) = trees.ambiguities.first().filter(|_| trees.count == Count::Infinite) {
        return Ok(Err(Choice { symbol: first.symbol, span: first.span.clone(), rules: Vec::new() }));
    }
    let mut forest = Forest::new(syntax.clone());
    forest.tokens.clone_from(&old.tokens);
    let notes = |rule: RuleId| Notes::of(syntax.rule(rule).extras.as_deref());
    let (mut tasks, mut built, mut merged) = (vec![Task::Visit(trees.root)], Vec::new(), Vec::new());
    while let Some(task) = tasks.pop() {
        budget.check()?;
        let node = match task {
            Task::Visit(node) => node,
            Task::Build(rule, length) => {
                let node = forest.branch(rule, built.drain(built.len() - length..));
                built.push(node);
                continue;
            }
        };
        let mut ways: Vec<_> = old.alternatives(node).collect();
        if ways.len() > 1
            && let Some(ranks) =
                ways.iter().map(|(rule, _)| notes(*rule).number("%dprec")).collect::<Option<Vec<_>>>()
        {
            let highest = ranks.into_iter().max();
            ways.retain(|(rule, _)| notes(*rule).number("%dprec") == highest);
        }
        let Some((rule, children)) = ways.first() else {
            built.push(node);
            continue;
        };
        if let Some(choice) = old.choice_at(node).filter(|_| ways.len() > 1) {
            let rules: Vec<RuleId> = ways.iter().map(|(rule, _)| *rule).collect();
            let merger = |rule: RuleId| {
                (notes(rule).argument("%merge").map(str::to_owned), notes(rule).number("%dprec"))
            };
            let is_merged =
                merger(*rule).0.is_some() && rules.iter().all(|&other| merger(other) == merger(*rule));
            let choice =
                Choice { symbol: syntax.rule(*rule).head, span: old.span(choice.tokens.clone()), rules };
            if !is_merged {
                return Ok(Err(choice));
            }
            merged.push(choice);
        }
        tasks.push(Task::Build(*rule, children.len()));
        tasks.extend(children.iter().rev().map(|&child| Task::Visit(child)));
    }
    Ok(Ok((Trees::counted(forest, built[0], trees.symbol, budget)?, merged)))
}
