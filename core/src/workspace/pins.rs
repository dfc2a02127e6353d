//! Pinned examples, whose trees are counted and compared after each edit of their module.

use std::sync::Arc;

use super::Workspace;
use super::editing::Deltas;
use crate::analysis::Shape;
use crate::analysis::antlr::guessed_rules;
use crate::grammar::{Delta, Text};
use crate::notation::{Example, Variant};
use crate::parse::Parser;
use crate::source::Result;

#[derive(Clone)]
pub struct Pin {
    /// It always names its module.
    pub example: Example,
    pub trees: String,
    /// Whether that count rests on a guess about the lexer's code.
    pub is_guessed: bool,
    /// The cell that pinned it, and takes it away when it is edited.
    pub cell: Option<String>,
    /// That of its trees, and of the one among several that ANTLR takes.
    shapes: Shapes,
}

/// Examples and corpora that are set aside.
#[derive(Clone, Default)]
pub struct SetAside(Vec<Pin>, Vec<super::corpus::Corpus>);

type Shapes = [Option<Arc<Shape>>; 2];

/// An example that has as many trees as before an edit, and other ones.
pub struct Regrouping {
    pub pin: Pin,
    /// One that has gone, and one that has come.
    pub trees: [String; 2],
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

    pub fn pin(&mut self, example: Example, cell: Option<String>) -> Result<()> {
        if self.pins.iter().all(|other| other.example != example) {
            let module = self.grammar.position(example.module.as_deref().unwrap_or_default());
            let (trees, is_guessed, shapes) = self.observe(module, &example)?;
            self.pins.push(Pin { example, trees, is_guessed, cell, shapes });
        }
        Ok(())
    }

    /// Makes the pins from some place on those of a cell.
    pub fn give_pins(&mut self, first: usize, cell: &str) {
        for pin in self.pins.iter_mut().skip(first) {
            pin.cell.get_or_insert_with(|| cell.to_owned());
        }
    }

    /// Puts other examples and files in the place of those that are pinned. They must have been counted in the present grammar.
    pub fn swap_pinned(&mut self, other: &mut SetAside) {
        std::mem::swap(&mut self.pins, &mut other.0);
        std::mem::swap(&mut self.corpora, &mut other.1);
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
    ) -> Result<(Vec<Recount>, Vec<Regrouping>)> {
        let mut pins = self.pins.clone();
        for example in more {
            let module: Option<Text> = example.module.clone().or_else(|| Some(delta.current[0].clone()));
            let example = Example { module, ..example.clone() };
            if pins.iter().all(|pin| pin.example != example) {
                pins.push(Pin {
                    example,
                    trees: String::new(),
                    is_guessed: false,
                    cell: None,
                    shapes: Shapes::default(),
                });
            }
        }
        let (mut recounts, mut regroupings) = (Vec::new(), Vec::new());
        for (at, pin) in pins.iter_mut().enumerate() {
            let (module, is_old) = (self.grammar.position(pin.module()), at < self.pins.len());
            if is_old
                && module.is_some_and(|module| deltas[module].as_ref().is_none_or(|own| !own.has_other_parts))
            {
                continue;
            }
            let (trees, is_guessed, shapes) = self.observe(module, &pin.example)?;
            pin.is_guessed = is_guessed;
            let earlier = std::mem::replace(&mut pin.shapes, shapes.clone());
            if trees != pin.trees {
                let before = std::mem::replace(&mut pin.trees, trees);
                recounts.push(Recount { pin: pin.clone(), before: is_old.then_some(before) });
            } else {
                let has_same_rules = module
                    .and_then(|module| deltas[module].as_ref())
                    .is_some_and(|own| !own.has_other_rules());
                let mut pairs = earlier.into_iter().zip(shapes);
                let difference =
                    pairs.find_map(|(before, after)| before?.difference(&*after?, has_same_rules));
                regroupings.extend(difference.map(|trees| Regrouping { pin: pin.clone(), trees }));
            }
        }
        self.pins = pins;
        Ok((recounts, regroupings))
    }

    /// One example that passes a limit must not block every edit, so only an interrupt is an error.
    fn observe(&mut self, module: Option<usize>, example: &Example) -> Result<(String, bool, Shapes)> {
        let symbol = example.symbol.as_deref();
        let Some(module) = module.filter(|&module| self.parser_for(module, symbol, Variant::PLAIN).is_ok())
        else {
            return self.budget.check().map(|()| ("0".to_owned(), false, Shapes::default()));
        };
        let parse = |parser: &mut Parser<'_>| {
            parser.lexer.notes.clear();
            Ok((parser.parse(&example.text)?, parser.lexer.has_guessed()))
        };
        match self.with_parser(module, symbol, Variant::PLAIN, parse) {
            Ok((None, _)) => Ok(("0".to_owned(), false, Shapes::default())),
            Ok((Some(trees), is_guessed)) => {
                let taken = if trees.count != 1.into() {
                    self.taken_tree(module, (symbol, Variant::PLAIN), &example.text)?
                } else {
                    None
                };
                let shapes =
                    [Some(&trees), taken.as_ref()].map(|own| Shape::of(own?, &example.text).map(Arc::new));
                Ok((trees.count.to_string(), is_guessed || !guessed_rules(&trees).is_empty(), shapes))
            }
            Err(error) if error.is_interrupt() => Err(error),
            Err(_) => Ok(("unknown".to_owned(), false, Shapes::default())),
        }
    }
}
