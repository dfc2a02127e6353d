//! Other rules for the same language, by the transformations of the textbooks (Hopcroft and Ullman 1979).
//! Only a module's own rules are rewritten; what it imports is left as it is.

mod draft;
mod factoring;
mod inline;
mod recursion;
mod simplify;
mod steps;

use std::sync::Arc;

use draft::Draft;
pub use inline::{inline, inlining_steps};
pub use steps::RewriteStep;

use crate::grammar::{Action, Declaration, Grammar, Module};
use crate::source::{Budget, Result};

pub struct Rewrite {
    pub name: &'static str,
    pub meaning: &'static str,
    steps: &'static [fn(&mut Draft) -> Result<()>],
}

pub const REWRITES: &[Rewrite] = &[
    Rewrite {
        name: "left-recursion",
        meaning: "no symbol derives something that begins with itself",
        steps: &[Draft::remove_left_recursion],
    },
    Rewrite {
        name: "left-factor",
        meaning: "no two rules of a symbol begin with the same token, as far as opening nonterminals achieves that",
        steps: &[Draft::left_factor],
    },
    Rewrite {
        name: "empty",
        meaning: "no empty rule, but for the start symbol",
        steps: &[Draft::remove_empty],
    },
    Rewrite {
        name: "chain",
        meaning: "no rule whose body is one nonterminal",
        steps: &[Draft::remove_chains],
    },
    Rewrite { name: "useless", meaning: "no rule that is in no tree", steps: &[Draft::remove_useless] },
    Rewrite {
        name: "inline",
        meaning: "with a name, its rules stand in its place; alone, that is done to what hides operators from ranks",
        steps: &[],
    },
    Rewrite {
        name: "chomsky",
        meaning: "each body is two nonterminals or one terminal",
        steps: &[
            Draft::remove_useless,
            Draft::name_terminals,
            Draft::shorten,
            Draft::remove_empty,
            Draft::remove_chains,
            Draft::remove_useless,
        ],
    },
];

#[derive(Default)]
pub struct Rewritten {
    /// Those of the edit, and the rules that it takes away.
    pub actions: Vec<Action>,
    pub lost: Vec<Declaration>,
    pub steps: Vec<RewriteStep>,
    /// The symbols that left factoring has not finished.
    pub unfactored: Vec<String>,
}

impl Rewrite {
    pub fn apply(
        &self,
        grammar: &Grammar,
        module: &Module,
        wants_steps: bool,
        budget: &Budget,
    ) -> Result<Rewritten> {
        let mut draft = Draft::new(grammar, module, budget)?;
        if wants_steps {
            draft.begin_record();
        }
        self.steps.iter().try_for_each(|step| step(&mut draft))?;
        draft.check_losses()?;
        let mut rewritten = Rewritten {
            steps: draft.end_record(),
            unfactored: draft.unfactored.clone(),
            ..Rewritten::default()
        };
        if let Some(new) = draft.declarations() {
            let old: Vec<Declaration> =
                module.declarations().filter(|declaration| declaration.rule().is_some()).cloned().collect();
            rewritten.lost = old.iter().filter(|rule| !new.contains(rule)).cloned().collect();
            let retraction = Action::Retract(module.name.clone(), old.into_iter().map(Arc::new).collect());
            rewritten.actions =
                [retraction].into_iter().chain(new.into_iter().map(Action::declare)).collect();
        }
        Ok(rewritten)
    }
}
