//! One ANTLR file as its header, options and rules, with names as they are written.

use pest::Parser;

use crate::notation::imported_name;
use crate::source::{Error, Result, Span, max_nesting};

#[derive(pest_derive::Parser)]
#[grammar = "notation/antlr/antlr.pest"]
struct Antlr;

#[derive(Clone, Debug)]
pub struct Lexeme {
    pub kind: Rule,
    pub text: String,
    pub span: Span,
}

#[derive(Default)]
pub struct Outline {
    pub name: String,
    pub is_parser: bool,
    pub options: Vec<(Lexeme, Lexeme)>,
    pub imports: Vec<Lexeme>,

    pub rules: Vec<Definition>,
    pub warnings: Vec<(String, Span)>,
}

pub struct Definition {
    pub name: Lexeme,
    pub is_fragment: bool,
    pub mode: Option<String>,
    pub options: Vec<(Lexeme, Lexeme)>,
    pub alternatives: Vec<Alternative>,
}

#[derive(Default)]
pub struct Alternative {
    pub parts: Vec<Part>,
    /// From its first part to its last. An empty one is where it ends.
    pub span: Span,
    pub label: Option<String>,
    pub is_right_associative: bool,
    /// Each with its argument.
    pub commands: Vec<(Lexeme, Option<Lexeme>)>,
}

pub enum Part {
    /// A name, a literal, a set, or the wildcard.
    Atom(Lexeme),
    Range(Lexeme, Lexeme),
    Not(Box<Part>, Span),
    Group(Vec<Alternative>),
    /// With `?`, `*` or `+`, and whether it takes as little as it can.
    Repeat(Box<Part>, Lexeme, bool),
}

impl Lexeme {
    pub fn error(&self, message: impl Into<String>) -> Error {
        Error::new(message).at(self.span.clone())
    }

    pub fn is_token_name(&self) -> bool {
        self.kind == Rule::name && self.text.starts_with(char::is_uppercase)
    }
}

struct Cursor {
    /// The next one is last.
    rest: Vec<Lexeme>,
    end: usize,
    warnings: Vec<(String, Span)>,
}

pub fn outline(text: &str, start: usize) -> Result<Outline> {
    let mut cursor = Cursor::new(&text[start..], start)?;
    let mut outline = Outline { is_parser: cursor.take("parser").is_some(), ..Outline::default() };
    cursor.take("lexer");
    cursor.expect("grammar").map_err(|error| error.hint("an ANTLR 4 grammar begins with `grammar NAME;`"))?;
    outline.name = cursor.name()?.text;
    cursor.expect(";")?;
    let mut mode = None;
    while let Some(first) = cursor.rest.last().map(|first| first.text.clone()) {
        let has_block = cursor.peek(1).is_some_and(|next| next.kind == Rule::code);
        match &*first {
            "options" if has_block => outline.options.extend(cursor.options()?),
            "tokens" | "channels" if has_block => drop(cursor.block()?),
            "@" => while cursor.rest.pop().is_some_and(|lexeme| lexeme.kind != Rule::code) {},
            "import" => outline.imports.extend(cursor.names()?),
            "mode" if cursor.peek(1).is_some_and(|next| next.kind == Rule::name) => {
                mode = cursor.names()?.pop().map(|name| name.text)
            }
            _ => outline.rules.push(cursor.definition(mode.clone())?),
        }
    }
    Ok(Outline { warnings: cursor.warnings, ..outline })
}

impl Cursor {
    fn new(text: &str, base: usize) -> Result<Self> {
        let pairs = Antlr::parse(Rule::file, text)
            .map_err(|_| Error::new("this is not ANTLR's notation").at(base..base))?;
        let lexeme = |pair: pest::iterators::Pair<'_, Rule>| Lexeme {
            kind: pair.as_rule(),
            text: imported_name(pair.as_str()).to_owned(),
            span: base + pair.as_span().start()..base + pair.as_span().end(),
        };
        let mut rest: Vec<Lexeme> =
            pairs.filter(|pair| !matches!(pair.as_rule(), Rule::EOI | Rule::comment)).map(lexeme).collect();
        if let Some(stray) = rest.iter().find(|lexeme| lexeme.kind == Rule::stray) {
            return Err(stray.error(match &*stray.text {
                "'" | "\"" | "[" | "{" => format!("this `{}` is never closed", stray.text),
                "/" if text[stray.span.start - base..].starts_with("/*") => {
                    "this comment is never closed".to_owned()
                }
                sign => format!("`{}` means nothing in an ANTLR grammar", sign.escape_debug()),
            }));
        }
        rest.reverse();
        Ok(Self { rest, end: base + text.len(), warnings: Vec::new() })
    }

    fn peek(&self, ahead: usize) -> Option<&Lexeme> {
        self.rest.iter().rev().nth(ahead)
    }

    fn take(&mut self, text: &str) -> Option<Lexeme> {
        self.rest.pop_if(|next| next.text == text)
    }

    fn take_kind(&mut self, kind: Rule) -> Option<Lexeme> {
        self.rest.pop_if(|next| next.kind == kind)
    }

    fn missing(&self, what: &str) -> Error {
        Error::new(format!("{what} is expected here"))
            .at(self.peek(0).map_or(self.end..self.end, |next| next.span.clone()))
    }

    fn expect(&mut self, text: &str) -> Result<Lexeme> {
        self.take(text).ok_or_else(|| self.missing(&format!("`{text}`")))
    }

    fn name(&mut self) -> Result<Lexeme> {
        self.take_kind(Rule::name).ok_or_else(|| self.missing("a name"))
    }

    /// After a keyword: `a, b = c;` gives `a` and `c`.
    fn names(&mut self) -> Result<Vec<Lexeme>> {
        let mut names = Vec::new();
        while self.rest.pop().is_some_and(|before| before.text != ";") {
            let name = self.name()?;
            names.push(if self.take("=").is_some() { self.name()? } else { name });
            self.peek(0)
                .filter(|next| matches!(&*next.text, "," | ";"))
                .ok_or_else(|| self.missing("`;`"))?;
        }
        Ok(names)
    }

    /// After a keyword: what is in the braces.
    fn block(&mut self) -> Result<Self> {
        self.rest.pop();
        let code = self.take_kind(Rule::code).ok_or_else(|| self.missing("`{`"))?;
        Self::new(&code.text[1..code.text.len() - 1], code.span.start + 1)
    }

    fn options(&mut self) -> Result<Vec<(Lexeme, Lexeme)>> {
        let (mut block, mut options) = (self.block()?, Vec::new());
        while !block.rest.is_empty() {
            let name = block.name()?;
            block.expect("=")?;
            options.push((name, block.rest.pop().ok_or_else(|| block.missing("a value"))?));
            while block.rest.pop().is_some_and(|lexeme| lexeme.text != ";") {}
        }
        Ok(options)
    }

    fn definition(&mut self, mode: Option<String>) -> Result<Definition> {
        while ["public", "private", "protected"]
            .iter()
            .any(|word| self.peek(1).is_some_and(|next| next.kind == Rule::name) && self.take(word).is_some())
        {
        }
        let is_fragment = self.take("fragment").is_some();
        let name = self.take_kind(Rule::name).ok_or_else(|| self.missing("a rule"))?;
        let mut options = Vec::new();
        // Arguments, results, locals and actions only concern the generated code.
        while let Some(next) = self.peek(0).filter(|next| next.text != ":") {
            match (next.kind, &*next.text) {
                (_, "options") => options.extend(self.options()?),
                (_, "@" | "throws") => drop(self.rest.split_off(self.rest.len().saturating_sub(2))),
                (Rule::set | Rule::code, _) | (_, "returns" | "locals" | "]" | ",") => drop(self.rest.pop()),
                (Rule::name, _) if self.peek(1).is_some_and(|next| next.text == "]") => drop(self.rest.pop()),
                _ => break,
            }
        }
        self.expect(":")?;
        let alternatives = self.alternatives(name.is_token_name(), 0)?;
        self.expect(";")
            .map_err(|error| error.with_help(format!("is the `;` after the rule {} missing?", name.text)))?;
        while self.peek(1).is_some_and(|next| matches!(next.kind, Rule::set | Rule::code))
            && (self.take("catch").or_else(|| self.take("finally"))).is_some()
        {
            self.take_kind(Rule::set);
            self.take_kind(Rule::code);
        }
        Ok(Definition { name, is_fragment, mode, options, alternatives })
    }

    fn alternatives(&mut self, is_lexical: bool, depth: usize) -> Result<Vec<Alternative>> {
        let mut alternatives = vec![self.alternative(is_lexical, depth)?];
        while self.take("|").is_some() {
            alternatives.push(self.alternative(is_lexical, depth)?);
        }
        Ok(alternatives)
    }

    fn alternative(&mut self, is_lexical: bool, depth: usize) -> Result<Alternative> {
        let mut alternative = Alternative::default();
        while let Some(next) = self.rest.pop_if(|next| !matches!(&*next.text, "|" | ")" | ";" | ":")) {
            match (next.kind, &*next.text) {
                (_, "<") => {
                    while let Some(word) = self.rest.pop().filter(|word| word.text != ">") {
                        alternative.is_right_associative |=
                            word.text == "right" && alternative.parts.is_empty();
                    }
                }
                (_, "#") => alternative.label = Some(self.name()?.text),
                (_, "->") => alternative.commands.push(self.command()?),
                (_, ",") if !alternative.commands.is_empty() => alternative.commands.push(self.command()?),
                (Rule::code, _) => {
                    let message = if self.take("?").is_some() {
                        "this predicate was skipped, as if it always held"
                    } else {
                        "this action was skipped"
                    };
                    self.warnings.push((
                        message.to_owned(),
                        next.span.start..next.span.start + next.text.lines().next().map_or(0, str::len),
                    ));
                }
                (Rule::name, _) if self.take("=").or_else(|| self.take("+=")).is_some() => {}
                _ => {
                    let start =
                        if alternative.parts.is_empty() { next.span.start } else { alternative.span.start };
                    alternative.parts.push(self.repeated(next, is_lexical, depth)?);
                    alternative.span = start..self.rest.last().map_or(start, |after| after.span.start);
                }
            }
        }
        if let Some(end) = self.rest.last().filter(|_| alternative.parts.is_empty()) {
            alternative.span = end.span.clone();
        }
        Ok(alternative)
    }

    fn command(&mut self) -> Result<(Lexeme, Option<Lexeme>)> {
        let name = self.name()?;
        let argument = self.take("(").and_then(|_| self.rest.pop());
        argument.iter().try_for_each(|_| self.expect(")").map(drop))?;
        Ok((name, argument))
    }

    fn repeated(&mut self, first: Lexeme, is_lexical: bool, depth: usize) -> Result<Part> {
        let part = self.part(first, is_lexical, depth)?;
        Ok(match self.rest.pop_if(|next| matches!(&*next.text, "?" | "*" | "+")) {
            Some(sign) => Part::Repeat(Box::new(part), sign, self.take("?").is_some()),
            None => part,
        })
    }

    fn part(&mut self, first: Lexeme, is_lexical: bool, depth: usize) -> Result<Part> {
        if depth >= max_nesting() / 2 {
            return Err(first
                .error(format!("this rule nests more than {} deep", max_nesting() / 2))
                .hint("that is half of the limit that `:set nesting-limit N` raises"));
        }
        match (first.kind, &*first.text) {
            (_, "(") => {
                if self.peek(0).is_some_and(|next| next.text == "options") {
                    self.options()?;
                }
                self.take(":");
                let alternatives = self.alternatives(is_lexical, depth + 1)?;
                self.take(")").ok_or_else(|| first.error("this `(` is never closed"))?;
                Ok(Part::Group(alternatives))
            }
            (_, "~") => {
                let next = self.rest.pop().ok_or_else(|| self.missing("a set"))?;
                Ok(Part::Not(Box::new(self.part(next, is_lexical, depth + 1)?), first.span))
            }
            (Rule::literal, _) if self.take("..").is_some() => Ok(Part::Range(
                first,
                self.take_kind(Rule::literal).ok_or_else(|| self.missing("a literal"))?,
            )),
            (Rule::name, _) if !is_lexical => {
                self.take_kind(Rule::set);
                Ok(Part::Atom(first))
            }
            (Rule::set, _) if is_lexical => Ok(Part::Atom(first)),
            (Rule::name | Rule::literal, _) | (_, ".") => Ok(Part::Atom(first)),
            (_, text) => Err(first.error(format!("`{text}` cannot stand here"))),
        }
    }
}
