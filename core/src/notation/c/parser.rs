//! The reader of preprocessed code. It has no headers of the system to tell it the names of types, so it goes by the
//! look of a phrase. It never fails: what it cannot read is left out or becomes opaque, and reading goes on after it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::lexemes::{Kind, Lexeme, closing};
use super::statements::fail_at_complaints;
use super::tree::{Definition, Expression, Statement, Type};
use crate::grammar::Text;

/// How deep a tree may be. All that walks a tree relies on it.
const MAX_DEPTH: usize = 100;

#[derive(Default)]
pub struct Parser {
    pub definitions: Vec<Definition>,
    /// The variables that are declared `extern`, so that other files see them.
    pub shared: FxHashSet<Text>,
    pub(super) aliases: FxHashMap<Text, Type>,
    /// The static variables of the function at hand, each with its name among the definitions.
    pub(super) statics: FxHashMap<Text, Text>,
    pub(super) lexemes: Vec<Lexeme>,
    pub(super) at: usize,
    depth: usize,
}

impl Parser {
    /// Adds the definitions of a file.
    pub fn read_definitions(&mut self, lexemes: Vec<Lexeme>) {
        self.begin(lexemes);
        while self.peek().is_some() {
            self.statics.clear();
            let start = self.at;
            if self.definition().is_none() {
                self.at = start;
                self.skip_phrase();
            }
        }
    }

    /// The inside of a block.
    pub fn read_statements(&mut self, lexemes: Vec<Lexeme>) -> Statement {
        self.begin(lexemes);
        let mut all = Vec::new();
        while self.peek().is_some() {
            all.extend(self.statements());
        }
        fail_at_complaints(&mut all);
        Statement::Block(all)
    }

    pub fn lone_expression(&mut self, lexemes: Vec<Lexeme>) -> Option<Expression> {
        self.begin(lexemes);
        self.expression().filter(|_| self.peek().is_none())
    }

    fn begin(&mut self, lexemes: Vec<Lexeme>) {
        (self.lexemes, self.at) = (lexemes, 0);
        self.statics.clear();
    }

    pub(super) fn peek(&self) -> Option<&Lexeme> {
        self.lexemes.get(self.at)
    }

    /// The text of the lexeme so many ahead, or none at the end.
    pub(super) fn ahead(&self, distance: usize) -> &str {
        self.lexemes.get(self.at + distance).map_or("", |lexeme| &lexeme.text)
    }

    pub(super) fn is_word(&self, distance: usize) -> bool {
        self.lexemes.get(self.at + distance).is_some_and(|lexeme| lexeme.kind == Kind::Word)
    }

    pub(super) fn takes(&mut self, text: &str) -> bool {
        let is_next = self.ahead(0) == text;
        self.at += usize::from(is_next);
        is_next
    }

    pub(super) fn expect(&mut self, text: &str) -> Option<()> {
        self.takes(text).then_some(())
    }

    pub(super) fn word(&mut self) -> Option<Text> {
        let word = self.peek().filter(|lexeme| lexeme.kind == Kind::Word)?.text.clone();
        self.at += 1;
        Some(word)
    }

    /// Reads something, or else stays where it is.
    pub(super) fn attempt<T>(&mut self, read: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let start = self.at;
        let result = read(self);
        if result.is_none() {
            self.at = start;
        }
        result
    }

    /// Reads something that lies one level deeper in the tree. It may go deeper still, by [`Self::deepen`].
    pub(super) fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let outer = self.depth;
        let result = self.deepen().and_then(|()| read(self));
        self.depth = outer;
        result
    }

    pub(super) fn deepen(&mut self) -> Option<()> {
        self.depth += 1;
        (self.depth < MAX_DEPTH).then_some(())
    }

    /// Passes over one lexeme, or over a bracket with all that is in it.
    pub(super) fn skip(&mut self) {
        if matches!(self.ahead(0), "(" | "[" | "{") {
            self.at = closing(&self.lexemes, self.at).unwrap_or(self.lexemes.len());
        }
        self.at = self.lexemes.len().min(self.at + 1);
    }

    /// Goes to the next of some signs, or to the bracket that closes what it is in.
    pub(super) fn skip_to(&mut self, signs: &[&str]) {
        while !matches!(self.ahead(0), "" | ")" | "]" | "}") && !signs.contains(&self.ahead(0)) {
            self.skip();
        }
    }

    /// Passes over at least one lexeme, and on through the next `;` or block.
    pub(super) fn skip_phrase(&mut self) {
        let start = self.at;
        self.skip_to(&[";", "{"]);
        if self.at == start || matches!(self.ahead(0), ";" | "{") {
            self.skip();
        }
    }

    /// Passes over the arguments of a template.
    pub(super) fn skip_angles(&mut self) -> Option<()> {
        let mut depth = 0;
        loop {
            depth += match self.ahead(0) {
                "<" => 1,
                ">" => -1,
                ">>" => -2,
                "" | ";" | "{" | "}" | ")" | "]" | "||" | "?" | "==" | "!=" => return None,
                _ => 0,
            };
            self.skip();
            if depth <= 0 {
                return (depth == 0).then_some(());
            }
        }
    }
}
