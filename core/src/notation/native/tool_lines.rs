//! Which lines of an input are another tool's, in a module that takes those. A line that is valid in gramlab's own
//! notation stays that.

use super::lexemes::{Rule, lex};
use super::reader::{LastRule, Reader, declarations};
use crate::grammar::{Form, Grammar, Scope};
use crate::notation::{Tool, antlr};
use crate::source::{Result, Span};

impl Reader<'_> {
    fn tool(&self) -> Option<Tool> {
        let grammar = self.grammar?;
        let marked = self.marked.iter().rfind(|(module, _)| *module == self.module);
        marked.map(|&(_, tool)| tool).or_else(|| Tool::of(grammar.find(&self.module)?))
    }

    /// The kind of the last lexeme with which gramlab's own notation would open a line.
    fn opener(&self, line: &Span) -> Option<Rule> {
        lex(Rule::opening, self.text, line.clone()).ok()?.last().map(|last| last.kind())
    }

    /// The module's tool, if a line begins something of that.
    pub(super) fn tool_of(&self, line: &Span) -> Option<Tool> {
        let tool = self.tool()?;
        let begins = tool.begins_entry(&self.text[line.clone()], &self.text[line.end..self.rest.end]);
        let is_own = self.opener(line) == Some(Rule::arrow)
            && (tool == Tool::Bison || (tool == Tool::Antlr && !self.text[line.clone()].contains(';')));
        (begins && !is_own).then_some(tool)
    }

    /// If a tool's lines begin with this one, takes them up to the next that is gramlab's own.
    pub(super) fn lines_of_tool(&mut self, first: &Span, last_rule: &LastRule) -> Option<(Tool, Span)> {
        let continued = || {
            let line = self.text[first.clone()].trim_start();
            let tool = self
                .tool()
                .filter(|_| matches!(last_rule, Some((_, Form::Ebnf))) && line.starts_with('|'))?;
            let as_own = format!("rule ::= {line}");
            // To ANTLR, a `#` begins a label and an operator has a rank.
            let is_antlr = tool == Tool::Antlr && antlr::is_alternative(&line[1..]);
            (is_antlr || declarations(&as_own, 0..as_own.len(), None).is_err()).then_some(tool)
        };
        let tool = self.tool_of(first).or_else(continued)?;
        let mut part = first.clone();
        while let Some(line) = self.line() {
            let content = self.text[line.clone()].trim_start();
            let is_own = match self.opener(&line) {
                Some(Rule::colon) => content[1..].starts_with(char::is_alphabetic),
                Some(Rule::bar) => false,
                Some(Rule::arrow) if tool == Tool::Antlr => self.text[part.clone()].trim_end().ends_with(';'),
                Some(_) => self.tool_of(&line).is_none(),
                None => {
                    content.starts_with('#')
                        && (tool == Tool::Bison || self.text[part.clone()].trim_end().ends_with(';'))
                }
            };
            if is_own && tool.is_closed(self.text, part.clone()) {
                self.rest.start = line.start;
                break;
            }
            part.end = line.end;
        }
        self.is_unfinished = !tool.is_closed(self.text, part.clone());
        Some((tool, part))
    }

    pub(super) fn in_module(&self, read: impl FnOnce(&Scope<'_>) -> Result<()>) -> Result<()> {
        // A module that this text creates is still empty.
        let empty = Grammar::default();
        let known = self.grammar.and_then(|grammar| Some(Scope::new(grammar, grammar.find(&self.module)?)));
        read(&known.unwrap_or_else(|| Scope::new(&empty, empty.current_module())))
    }
}
