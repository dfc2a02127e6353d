//! The parser that ANTLR writes for a module: recursive descent that looks ahead as far as each choice needs, and takes the
//! first way that can succeed (Parr, Harwell and Fisher 2014). It builds one of the trees that the general parser finds.

mod contexts;
mod covered;
mod network;
mod parser;
mod prediction;

pub use covered::{never_taken, newly_never_taken};
pub use parser::{AntlrParser, Run};

use crate::cfg::{RuleId, Syntax};
use crate::forest::Trees;
use crate::notation::antlr::Notes;

/// The rules with a predicate that some tree has.
pub fn guessed_rules(trees: &Trees) -> Vec<RuleId> {
    let syntax: &Syntax = &trees.forest.syntax;
    let mut rules: Vec<RuleId> =
        syntax.rule_ids().filter(|&rule| Notes::has_predicate(syntax.rule(rule))).collect();
    if !rules.is_empty() {
        let used = trees.used_rules();
        rules.retain(|rule| used[rule.index()]);
    }
    rules
}
