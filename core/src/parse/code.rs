//! The code of a lexer, ready to run. It remembers what an action has done with a word, since that may have taken a walk
//! through a table of keywords.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::lexer::Lexer;
use crate::cfg::{ActionCall, Actions, SymbolId, Variables, Ways};

/// Longer matches are rarely met again.
const WORD_BYTES: usize = 32;
const MAX_REMEMBERED: usize = 1 << 16;

/// An entry, a mode and a limit of steps, with a match and the variables.
type Question = ([usize; 3], SmallVec<[u8; WORD_BYTES]>, Variables);

#[derive(Clone)]
pub(super) struct Code {
    actions: Arc<dyn Actions>,
    /// By entry of the vocabulary: the number of its action.
    numbers: Vec<usize>,
    /// Those of all the rules, one rule after another.
    terminals: Vec<SymbolId>,
    remembered: FxHashMap<Question, Ways>,
}

impl Code {
    fn of(lexer: &Lexer) -> Option<Self> {
        let (mut numbers, mut rules, mut terminals) = (Vec::new(), Vec::new(), Vec::new());
        let vocabulary = &lexer.scanner.vocabulary;
        for entry in &vocabulary.entries {
            numbers.push(rules.len());
            if let Some(scan) = &entry.rule.scan {
                rules.push(&**scan);
                terminals.extend(entry.rule.terminals());
            }
        }
        let actions = lexer.syntax.read_actions?(&lexer.lexicon.code, &rules, &vocabulary.modes);
        Some(Self { actions, numbers, terminals, remembered: FxHashMap::default() })
    }

    pub fn terminal(&self, place: usize) -> SymbolId {
        self.terminals[place]
    }

    pub fn join(&self, one: &Variables, other: &Variables) -> Variables {
        self.actions.join(one, other)
    }
}

impl Lexer {
    /// The code is read when the first action runs.
    pub(super) fn run_action(&mut self, entry: u32, call: &ActionCall<'_>) -> Ways {
        if self.code.is_none() {
            self.code = Code::of(self);
        }
        let Some(code) = &mut self.code else { return Ways::default() };
        let action = code.numbers[entry as usize];
        if !(1..=WORD_BYTES).contains(&call.matched.len()) {
            return code.actions.run(action, call);
        }
        let question = (
            [action, call.modes[call.modes.len() - 1], call.steps],
            call.matched.into(),
            call.variables.clone(),
        );
        if let Some(known) = code.remembered.get(&question) {
            return known.clone();
        }
        let ways = code.actions.run(action, call);
        if ways.is_local {
            if code.remembered.len() == MAX_REMEMBERED {
                code.remembered.clear();
            }
            code.remembered.insert(question, ways.clone());
        }
        ways
    }
}
