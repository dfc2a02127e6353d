//! `:classify`: which deterministic methods can parse a grammar.

use super::{Argument, Command, IN, answer};
use crate::analysis::{Objection, objections};
use crate::cfg::{SymbolId, SymbolKind, Syntax};
use crate::grammar::Form;
use crate::report::Classify;
use crate::session::Session;
use crate::session::explaining::spelled;
use crate::source::Result;

pub const CLASSES: [&str; 5] = ["ll1", "lr0", "slr1", "lalr1", "lr1"];

pub const CLASSIFY: Command = Command {
    name: "classify",
    operands: "",
    argument: Argument::None,
    options: &[IN],
    summary: "say whether the grammar is LL(1), LR(0), SLR(1), LALR(1) and LR(1), or why not",
    details: &["`:assert ll1`, and likewise `lr0`, `slr1`, `lalr1` and `lr1`, turns one answer into a test."],
    example: &["S -> L = R | R", "L -> * R | id", "R -> L", ":classify"],
    run: |session, call| answer(session.classify(call.module(session)?)?),
};

/// With `$` last, as textbooks have it.
pub fn terminals(syntax: &Syntax) -> impl Iterator<Item = SymbolId> + use<> {
    (1..syntax.terminal_count).map(SymbolId::new).chain([SymbolId::END])
}

impl Session {
    pub(super) fn classify(&self, module: usize) -> Result<Classify> {
        let (start, syntax) = (self.workspace.start_symbol(module, None)?, self.workspace.syntax(module));
        let objections = objections(syntax, start, self.workspace.catalog(), &self.workspace.budget)?;
        let [ll1, lr0, slr1, lalr1, lr1] = objections.each_ref().map(Option::is_none);
        let reasons = CLASSES
            .iter()
            .zip(&objections)
            .filter_map(|(&class, objection)| Some((class.to_owned(), reason(objection.as_ref()?, syntax))));
        let prioritised = !syntax.priorities.is_empty() || syntax.has_precedences();
        Ok(Classify {
            module: syntax.module.to_string(),
            ll1,
            lr0,
            slr1,
            lalr1,
            lr1,
            reasons: reasons.collect(),
            prioritised,
        })
    }
}

fn reason(objection: &Objection, syntax: &Syntax) -> Vec<String> {
    let name = |symbol| syntax.spell(symbol, Form::Textbook);
    match objection {
        Objection::LeftRecursion(head) => {
            let list =
                if syntax.symbol(*head).kind == SymbolKind::List { ", as every list is here" } else { "" };
            vec![format!("`{}` is left-recursive{list}; `:rewrite left-recursion` changes that", name(*head))]
        }
        Objection::Prediction(head, token, rules) => {
            let opening = format!("on `{}`, `{}` has two rules to choose from", name(*token), name(*head));
            [opening].into_iter().chain(rules.map(|rule| syntax.spell_rule(rule, None))).collect()
        }
        Objection::Conflict { fork, after, shift, is_artefact } => {
            let place = if after.is_empty() {
                "at the start".to_owned()
            } else {
                format!("after  {}", spelled(syntax, after))
            };
            let merged = if *is_artefact { ", since it merges states that LR(1) keeps apart" } else { "" };
            let reductions = fork.rules().map(|rule| format!("reduce  {}", syntax.spell_rule(rule, None)));
            let actions = shift.iter().map(|item| format!("shift   {item}")).chain(reductions);
            [format!("state {} has a conflict {place}  on  {}{merged}", fork.state.0, name(fork.token))]
                .into_iter()
                .chain(actions)
                .collect()
        }
    }
}
