//! Which symbols are tokens and what types they have, with the declarations that contradict one another.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Objections;
use crate::notation::yacc::lexemes::Rule;
use crate::notation::yacc::outline::{Outline, Statement, Symbol};
use crate::notation::yacc::{END, PREDEFINED};
use crate::source::{Source, closest};

/// How many undefined names get a guess at what was meant.
const GUESSES: usize = 20;

#[derive(Default)]
pub struct SymbolTable<'a> {
    text: &'a str,
    /// The token of each alias.
    aliases: FxHashMap<&'a str, Symbol<'a>>,
    tokens: FxHashSet<Cow<'a, str>>,
    nonterminals: FxHashSet<Cow<'a, str>>,
    types: FxHashMap<Cow<'a, str>, &'a str>,
    /// Where each symbol or type was given a type, a precedence, a printer or a destructor.
    properties: FxHashMap<(Cow<'a, str>, &'static str), Symbol<'a>>,
    numbers: FxHashMap<Cow<'a, str>, usize>,
    by_number: FxHashMap<usize, Cow<'a, str>>,
}

impl<'a> SymbolTable<'a> {
    pub fn new(outline: &Outline<'a>, text: &'a str, found: &mut Objections) -> Self {
        let mut table =
            Self { text, tokens: PREDEFINED.into_iter().map(Cow::from).collect(), ..Self::default() };
        if outline.end.is_some_and(|end| end.text != END) {
            table.tokens.remove(END);
        }
        for &(token, alias) in &outline.tokens {
            if let Some(alias) = alias
                && table.aliases.entry(alias.text).or_insert(token).key() != token.key()
            {
                found.warning(&alias.span, format!("{} is the alias of another token already", alias.text));
            }
        }
        for statement in &outline.statements {
            table.declare(statement, found);
        }
        for rule in &outline.rules {
            table.tokens.extend(rule.precedence.map(|token| token.key()));
            for &character in rule.body.iter().filter(|symbol| symbol.kind == Rule::character) {
                table.number(character, None, found);
            }
        }
        for rule in outline.rules.iter().filter(|rule| rule.opener.kind == Rule::colon) {
            if table.tokens.contains(rule.head.text) {
                found.at(rule.head, format!("`{}` is a token, and cannot have a rule", rule.head.text));
            } else {
                table.nonterminals.insert(rule.head.key());
            }
        }
        table.check_uses(outline, found);
        table
    }

    fn key(&self, symbol: Symbol<'a>) -> Cow<'a, str> {
        self.aliases.get(symbol.text).unwrap_or(&symbol).key()
    }

    pub fn type_of(&self, symbol: Symbol<'a>) -> Option<&'a str> {
        self.types.get(&self.key(symbol)).copied()
    }

    pub fn has_types(&self) -> bool {
        !self.types.is_empty()
    }

    pub fn is_token(&self, symbol: Symbol<'a>) -> bool {
        symbol.kind != Rule::name || self.tokens.contains(symbol.text)
    }

    fn declare(&mut self, statement: &Statement<'a>, found: &mut Objections) {
        let gives_precedence = statement.associativity().is_some();
        let declares_tokens = statement.declares_tokens() || gives_precedence;
        if let code @ ("printer" | "destructor") = &*statement.name {
            for target in statement.arguments.iter().skip(1) {
                self.give(target, if code == "printer" { "a printer" } else { "a destructor" }, found);
            }
        }
        if !declares_tokens && !matches!(&*statement.name, "type" | "nterm") {
            return;
        }
        for (symbol, tag) in statement.typed_symbols() {
            if statement.declares_tokens() && symbol.kind == Rule::string {
                continue;
            }
            let key = self.key(symbol);
            if let Some(tag) = tag {
                self.give(symbol, "a type", found);
                self.types.insert(key.clone(), tag.text);
            }
            if gives_precedence {
                self.give(symbol, "a precedence", found);
            }
            let is_other_kind = match &*statement.name {
                "type" => false,
                "nterm" => self.nonterminals.insert(key.clone()) && self.tokens.contains(&key),
                _ => self.tokens.insert(key.clone()) && self.nonterminals.contains(&key),
            };
            if is_other_kind {
                found.at(symbol, format!("`{key}` is declared both as a token and as a nonterminal"));
            }
            if symbol.kind == Rule::character {
                self.number(symbol, None, found);
            }
        }
        for [token, number] in
            statement.arguments.array_windows().filter(|[_, next]| next.kind == Rule::number)
        {
            self.number(token, number.number(), found);
        }
    }

    fn give(&mut self, symbol: Symbol<'a>, property: &'static str, found: &mut Objections) {
        if let Some(earlier) = self.properties.insert((self.key(symbol), property), symbol) {
            let line = Source { file: None, text: self.text }.place(earlier.span.clone()).line;
            found.at(symbol, format!("`{}` has {property} already, from line {line}", symbol.text));
        }
    }

    /// A character has its own code, unless one is given.
    fn number(&mut self, token: Symbol<'a>, given: Option<usize>, found: &mut Objections) {
        let key = token.key();
        let Some(number) = given.or_else(|| token.unquoted().chars().next().map(|code| code as usize)) else {
            return;
        };
        match self.numbers.insert(key.clone(), number) {
            Some(earlier) if earlier != number => {
                found.at(token, format!("`{key}` has the number {earlier} already"))
            }
            Some(_) => {}
            None => {
                if let Some(other) = self.by_number.insert(number, key.clone()) {
                    found.at(token, format!("`{key}` and `{other}` both have the number {number}"));
                }
            }
        }
    }

    fn check_uses(&self, outline: &Outline<'a>, found: &mut Objections) {
        let is_undefined = |symbol: Symbol<'a>| {
            symbol.kind == Rule::name && !self.is_token(symbol) && !self.nonterminals.contains(symbol.text)
        };
        let mut told = FxHashSet::default();
        let used = outline.rules.iter().flat_map(|rule| &rule.body).chain(&outline.starts);
        for &symbol in used.filter(|symbol| is_undefined(symbol)) {
            if told.insert(symbol.text) {
                let names = self.tokens.iter().chain(&self.nonterminals).map(|name| &**name);
                let near = if told.len() <= GUESSES { closest(symbol.text, names) } else { None };
                let guess = near.map_or(String::new(), |near| format!("; did you mean `{near}`?"));
                found.at(symbol, format!("`{}` is neither a token nor has a rule{guess}", symbol.text));
            }
        }
        let described = outline
            .statements
            .iter()
            .filter(|statement| matches!(&*statement.name, "type" | "printer" | "destructor"));
        for symbol in described.flat_map(Statement::symbols).filter(|symbol| is_undefined(symbol)) {
            if told.insert(symbol.text) {
                found.warning(&symbol.span, format!("`{}` is neither a token nor has a rule", symbol.text));
            }
        }
        for start in outline.starts.iter().filter(|start| self.is_token(start)) {
            found.at(start, format!("the start symbol `{}` is a token", start.text));
        }
    }
}
