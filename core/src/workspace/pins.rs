//! Pinned examples, whose trees are counted again after each edit of their module.

use super::Workspace;
use super::editing::Deltas;
use crate::grammar::{Delta, Text};
use crate::notation::{Example, Variant};
use crate::source::Result;

#[derive(Clone)]
pub struct Pin {
    /// It always names its module.
    pub example: Example,
    pub trees: String,
    /// The cell that pinned it, and takes it away when it is edited.
    pub cell: Option<String>,
}

/// An example whose count an edit has changed, or that it has pinned.
pub struct Recount {
    pub pin: Pin,
    pub before: Option<String>,
}

impl Pin {
    pub fn module(&self) -> &str {
        self.example.module.as_deref().unwrap_or_default()
    }
}

impl Workspace {
    pub fn pins(&self) -> &[Pin] {
        &self.pins
    }

    pub fn pin(&mut self, pin: Pin) {
        if self.pins.iter().all(|other| other.example != pin.example) {
            self.pins.push(pin);
        }
    }

    /// Keeps the pins that `keep` accepts, which is also given their place.
    pub fn retain_pins(&mut self, keep: impl Fn(usize, &Pin) -> bool) {
        let kept = std::mem::take(&mut self.pins).into_iter().enumerate().filter(|(at, pin)| keep(*at, pin));
        self.pins = kept.map(|(_, pin)| pin).collect();
    }

    /// Pins more examples, and counts those of the modules that an edit concerns. If it fails, no pin has changed.
    pub(super) fn recount(
        &mut self,
        delta: &Delta,
        deltas: &Deltas,
        more: &[Example],
    ) -> Result<Vec<Recount>> {
        let mut pins = self.pins.clone();
        for example in more {
            let module: Option<Text> = example.module.clone().or_else(|| Some(delta.current[0].clone()));
            let example = Example { module, ..example.clone() };
            if pins.iter().all(|pin| pin.example != example) {
                pins.push(Pin { example, trees: String::new(), cell: None });
            }
        }
        let mut recounts = Vec::new();
        for (at, pin) in pins.iter_mut().enumerate() {
            let (module, is_old) = (self.grammar.position(pin.module()), at < self.pins.len());
            if is_old
                && module.is_some_and(|module| deltas[module].as_ref().is_none_or(|own| !own.has_other_parts))
            {
                continue;
            }
            let trees = self.count(module, &pin.example)?;
            if trees != pin.trees {
                let before = std::mem::replace(&mut pin.trees, trees);
                recounts.push(Recount { pin: pin.clone(), before: is_old.then_some(before) });
            }
        }
        self.pins = pins;
        Ok(recounts)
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
