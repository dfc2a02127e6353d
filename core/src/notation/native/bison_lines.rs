//! Which lines of an input are Bison's, in a module that takes those. A line that is valid in gramlab's own notation stays that.

use super::lexemes::{Rule, lex};
use super::reader::{LastRule, Reader, declarations};
use crate::grammar::{Form, Grammar, Scope};
use crate::notation::Reading;
use crate::notation::yacc::{self, Prompt};
use crate::source::{Result, Span};

impl Reader<'_> {
    fn takes_bison(&self) -> bool {
        self.grammar.is_some_and(|grammar| {
            self.marked.contains(&self.module) || grammar.find(&self.module).is_some_and(yacc::is_notation_of)
        })
    }

    /// The kind of the last lexeme with which gramlab's own notation would open a line.
    fn opener(&self, line: &Span) -> Option<Rule> {
        lex(Rule::opening, self.text, line.clone()).ok()?.last().map(|last| last.kind())
    }

    pub(super) fn begins_bison(&self, line: &Span) -> bool {
        self.takes_bison()
            && yacc::begins_entry(&self.text[line.clone()], &self.text[line.end..self.rest.end])
            && self.opener(line) != Some(Rule::arrow)
    }

    /// If Bison's lines begin with this one, takes them up to the next that is gramlab's own.
    pub(super) fn lines_of_bison(&mut self, first: &Span, last_rule: &LastRule) -> Option<Span> {
        let continues = || {
            let line = self.text[first.clone()].trim_start();
            let as_own = format!("rule ::= {line}");
            matches!(last_rule, Some((_, Form::Ebnf)))
                && line.starts_with('|')
                && self.takes_bison()
                && declarations(&as_own, 0..as_own.len(), None).is_err()
        };
        if !self.begins_bison(first) && !continues() {
            return None;
        }
        let mut part = first.clone();
        while let Some(line) = self.line() {
            let content = self.text[line.clone()].trim_start();
            let is_own = match self.opener(&line) {
                Some(Rule::colon) => content[1..].starts_with(char::is_alphabetic),
                Some(Rule::bar) => false,
                Some(_) => !self.begins_bison(&line),
                None => content.starts_with('#'),
            };
            if is_own && Prompt::is_closed(self.text, part.clone()) {
                self.rest.start = line.start;
                break;
            }
            part.end = line.end;
        }
        self.is_unfinished = !Prompt::is_closed(self.text, part.clone());
        Some(part)
    }

    pub(super) fn in_bison(
        &self,
        reading: &mut Reading,
        read: impl FnOnce(Prompt<'_>) -> Result<()>,
    ) -> Result<()> {
        // A module that this text creates is still empty.
        let empty = Grammar::default();
        let known = self.grammar.and_then(|grammar| Some(Scope::new(grammar, grammar.find(&self.module)?)));
        let scope = known.unwrap_or_else(|| Scope::new(&empty, empty.current_module()));
        read(Prompt::new(&scope, self.text, reading))
    }
}
