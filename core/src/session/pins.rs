//! Pinned examples, whose trees are counted again after each edit of their module.

use std::sync::Arc;

use super::Session;
use super::origins::Origin;
use crate::grammar::{Grammar, Syntax, Variant};
use crate::notation::Example;
use crate::report::{self, ExampleChange};
use crate::source::Result;

#[derive(Clone)]
pub struct Pin {
    /// It always names its module.
    pub example: Example,
    pub trees: String,
    /// The cell that pinned it, and takes it away when it is edited.
    pub origin: Option<Origin>,
}

impl Pin {
    fn module(&self) -> &str {
        self.example.module.as_deref().unwrap_or_default()
    }

    pub fn report(&self) -> report::Example {
        let Example { text, symbol, .. } = &self.example;
        let symbol = symbol.as_deref().map(str::to_owned);
        report::Example {
            text: text.to_string(),
            module: self.module().to_owned(),
            symbol,
            trees: self.trees.clone(),
        }
    }
}

impl Session {
    pub(super) fn pin(&mut self, example: Example, trees: String, origin: Option<&Origin>) {
        if self.pins.iter().all(|pin| pin.example != example) {
            self.pins.push(Pin { example, trees, origin: origin.cloned() });
        }
    }

    /// Pins more examples, and counts those of the modules whose syntax is no longer in `old`.
    pub(super) fn recount(
        &mut self,
        grammar: &Grammar,
        old: &[Arc<Syntax>],
        more: &[Example],
    ) -> Result<Vec<ExampleChange>> {
        let pinned = self.pins.len();
        for example in more {
            let module = example.module.clone().or_else(|| Some(self.grammar.current.clone()));
            self.pin(Example { module, ..example.clone() }, String::new(), None);
        }
        let mut changes = Vec::new();
        for at in 0..self.pins.len() {
            let pin = self.pins[at].clone();
            let module = grammar.position(pin.module());
            if at < pinned
                && module
                    .is_some_and(|module| old.iter().any(|old| Arc::ptr_eq(old, self.tables.syntax(module))))
            {
                continue;
            }
            let after = self.count(module, &pin.example)?;
            if after != pin.trees {
                self.pins[at].trees.clone_from(&after);
                let (text, module) = (pin.example.text.to_string(), pin.module().to_owned());
                changes.push(ExampleChange {
                    text,
                    module,
                    before: (at < pinned).then_some(pin.trees),
                    after,
                });
            }
        }
        Ok(changes)
    }

    /// One example that passes a limit must not block every edit, so only an interrupt is an error.
    fn count(&mut self, module: Option<usize>, example: &Example) -> Result<String> {
        let symbol = example.symbol.as_deref();
        let Some(module) = module.filter(|&module| self.parser_for(module, symbol, Variant::PLAIN).is_ok())
        else {
            return self.budget.check().map(|()| "0".to_owned());
        };
        match self.with_parser(module, symbol, Variant::PLAIN, |parser| parser.parse(&example.text)) {
            Ok(trees) => Ok(trees.map_or("0".to_owned(), |trees| trees.count.to_string())),
            Err(error) if error.is_interrupt() => Err(error),
            Err(_) => Ok("unknown".to_owned()),
        }
    }
}
