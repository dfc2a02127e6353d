//! Reads SDF's symbols, classes of characters, and lookaheads.

use std::sync::Arc;

use super::cursor::{Cursor, Rule};
use crate::notation::sdf::{Class, Dialect, Symbol};
use crate::source::{Error, Result, max_nesting};

/// Each further class multiplies the byte sequences that a restriction stands for.
const MAX_LOOKAHEAD_SEQUENCES: usize = 10_000;

impl Cursor<'_> {
    fn is_at_symbol(&self) -> bool {
        match (self.next.kind, self.next.text) {
            (Rule::word, _) => !self.is_at_heading(),
            (Rule::string | Rule::caseless, _) | (_, "[" | "~" | "(" | "{" | "`" | "<START>" | "<Start>") => {
                true
            }
            (_, "<") => {
                self.dialect == Dialect::Second
                    && !self.after_next().starts_with(|c: char| c.is_ascii_digit())
            }
            _ => false,
        }
    }

    pub fn symbols(&mut self) -> Result<Vec<Symbol>> {
        let mut symbols = Vec::new();
        while self.is_at_symbol() {
            symbols.push(self.symbol()?);
        }
        Ok(symbols)
    }

    /// Symbols with commas between them, and what closes them.
    pub fn arguments(&mut self, closing: &str) -> Result<Vec<Symbol>> {
        let mut symbols = Vec::new();
        while !self.eat(closing) {
            if !symbols.is_empty() {
                self.expect(",")?;
            }
            symbols.push(self.symbol()?);
        }
        Ok(symbols)
    }

    /// Labels change no tree, and are dropped.
    pub fn symbol(&mut self) -> Result<Symbol> {
        while matches!(self.next.kind, Rule::word | Rule::string) && self.after_next() == ":" {
            self.take();
            self.take();
        }
        let mut symbol = self.nested(|cursor| cursor.classes(0))?;
        while let mark @ ("?" | "*" | "+") = self.next.text {
            let item = Arc::new(symbol);
            symbol = if mark == "?" {
                Symbol::Optional(item)
            } else {
                Symbol::List { item, separator: None, may_be_empty: mark == "*" }
            };
            if depth(&symbol) > max_nesting() {
                return Err(self.too_deep());
            }
            self.take();
        }
        if self.eat("|") {
            Ok(Symbol::Alternative(symbol.into(), self.nested(Self::symbol)?.into()))
        } else {
            Ok(symbol)
        }
    }

    /// The operators on classes, from the loosest on.
    fn classes(&mut self, level: usize) -> Result<Symbol> {
        type Operation = fn(&Class, &Class) -> Class;
        const OPERATORS: [(&str, Operation); 3] =
            [("\\/", Class::union), ("/\\", Class::intersection), ("/", Class::without)];
        let mut symbol = self.primary()?;
        while let (Symbol::Class(left), Some(at)) =
            (&symbol, (level..OPERATORS.len()).find(|&at| OPERATORS[at].0 == self.next.text))
        {
            self.take();
            symbol = Symbol::Class(OPERATORS[at].1(left, &self.class(at + 1)?));
        }
        Ok(symbol)
    }

    fn class(&mut self, level: usize) -> Result<Class> {
        let missing = self.expected("a class of characters");
        if let Symbol::Class(class) = self.nested(|cursor| cursor.classes(level))? {
            Ok(class)
        } else {
            Err(missing)
        }
    }

    fn primary(&mut self) -> Result<Symbol> {
        if !self.is_at_symbol() {
            return Err(self.expected("a symbol"));
        }
        if self.next.text == "[" {
            return self.ranges().map(Symbol::Class);
        }
        let first = self.take();
        Ok(match (first.kind, first.text) {
            (Rule::string, _) if first.text.chars().count() == 2 => Symbol::Sequence(Vec::new()),
            (Rule::string, _) => Symbol::Literal(first.unquoted(self.radix())?.into()),
            (Rule::caseless, _) => Symbol::Caseless(first.unquoted(self.radix())?.into()),
            (_, "LAYOUT") => Symbol::Layout,
            (_, "~") => Symbol::Class(self.class(usize::MAX)?.complement()),
            (_, "(") => self.bracketed()?,
            (_, "{") => {
                let (item, separator) = (self.symbol()?.into(), Some(self.symbol()?.into()));
                self.expect("}")?;
                let may_be_empty = self.eat("*");
                if !may_be_empty && !self.eat("+") {
                    return Err(self.expected("`*` or `+`"));
                }
                Symbol::List { item, separator, may_be_empty }
            }
            (_, "<") => self.angled()?,
            (_, "`") => {
                return Err(Error::new("lifted symbols belong to ASF, and have no syntax of their own")
                    .at(first.span));
            }
            (_, word) if word.starts_with(char::is_lowercase) => Symbol::Literal(word.into()),
            (_, name) => {
                self.mentions.push((name.into(), first.span));
                if !self.rest().starts_with("[[") {
                    return Ok(Symbol::sort(name));
                }
                self.go_to(self.next.span.start + 2);
                let parameters = self.arguments("]")?;
                self.expect("]")?;
                Symbol::Sort(name.into(), parameters)
            }
        })
    }

    fn bracketed(&mut self) -> Result<Symbol> {
        let mut parts = self.symbols()?;
        let symbol = match parts.len() {
            _ if self.eat("=>") => Symbol::Function(parts, self.symbol()?.into()),
            1 => parts.remove(0),
            _ => Symbol::Sequence(parts),
        };
        self.expect(")").map(|()| symbol)
    }

    fn angled(&mut self) -> Result<Symbol> {
        let first = self.symbol()?;
        let symbol = match self.next.text {
            "-CF" => first.context_free(),
            "-LEX" => first.lexical(),
            "-VAR" => Symbol::Variable(first.into()),
            _ => {
                self.expect(",").map_err(|_| self.expected("`,`, `-CF`, `-LEX` or `-VAR`"))?;
                return Ok(Symbol::Tuple([vec![first], self.arguments(">")?].concat()));
            }
        };
        self.take();
        self.expect(">").map(|()| symbol)
    }

    fn ranges(&mut self) -> Result<Class> {
        let unclosed = Error::new("this `[` is never closed").at(self.next.span.clone());
        let piece = self.take_as(Rule::characters, Rule::class).ok_or(unclosed)?;
        let mut letters = piece.letters(self.radix())?;
        letters.retain(|&(letter, is_escaped)| {
            is_escaped || !letter.is_whitespace() || self.dialect == Dialect::First
        });
        let (mut rest, mut ranges) = (&letters[..], Vec::new());
        loop {
            rest = match *rest {
                [] => return Ok(Class::new(ranges)),
                [(first, _), ('-', false), (last, _), ..] if first > last => {
                    return Err(Error::new(format!("the range from {first:?} to {last:?} runs backwards"))
                        .at(piece.span));
                }
                [(first, _), ('-', false), (last, _), ref rest @ ..] => {
                    ranges.push((first, last));
                    rest
                }
                [(only, _), ref rest @ ..] => {
                    ranges.push((only, only));
                    rest
                }
            };
        }
    }

    /// The sequences of characters that a restriction forbids.
    pub fn lookaheads(&mut self) -> Result<Vec<Vec<Class>>> {
        let mut all = self.nested(Self::lookahead)?;
        while self.eat("|") {
            all.extend(self.nested(Self::lookahead)?);
        }
        Ok(all)
    }

    fn lookahead(&mut self) -> Result<Vec<Vec<Class>>> {
        let start = self.next.span.start;
        if self.rest().starts_with("[[") {
            self.go_to(start + 2);
            let mut all = Vec::new();
            while !self.eat("]") {
                all.extend(self.lookaheads()?);
                self.eat(",");
            }
            return self.expect("]").map(|()| all);
        }
        if self.eat("(") {
            let all = self.lookaheads()?;
            return self.expect(")").map(|()| all);
        }
        let first = self.class(0)?;
        let rests = if self.eat(".") { self.nested(Self::lookahead)? } else { vec![Vec::new()] };
        let all: Vec<Vec<Class>> =
            rests.into_iter().map(|rest| [vec![first.clone()], rest].concat()).collect();
        let size = |sequence: &Vec<Class>| {
            sequence.iter().fold(1usize, |size, class| size.saturating_mul(class.encodings().count().max(1)))
        };
        if all.iter().any(|sequence| size(sequence) > MAX_LOOKAHEAD_SEQUENCES) {
            return Err(Error::new("this lookahead has too many wide classes in a row").at(start..self.at));
        }
        Ok(all)
    }
}

fn depth(symbol: &Symbol) -> usize {
    1 + symbol.parts().into_iter().map(depth).max().unwrap_or(0)
}
