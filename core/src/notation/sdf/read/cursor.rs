//! A place in an SDF text, and the pieces that can be taken from there.

use pest::Parser;

use crate::grammar::Text;
use crate::notation::sdf::Dialect;
use crate::source::{Error, Result, Span, max_nesting, too_deep};

#[derive(pest_derive::Parser)]
#[grammar = "notation/sdf/sdf.pest"]
struct Pieces;

#[derive(Clone)]
pub struct Piece<'a> {
    pub kind: Rule,
    pub text: &'a str,
    pub span: Span,
}

pub struct Cursor<'a> {
    pub text: &'a str,
    /// The end of the last piece that was taken.
    pub at: usize,
    pub next: Piece<'a>,
    pub dialect: Dialect,
    /// Every sort that has been read.
    pub mentions: Vec<(Text, Span)>,
    depth: usize,
}

fn lex(entry: Rule, text: &str, at: usize) -> Piece<'_> {
    let pair = Pieces::parse(entry, &text[at..]).ok().and_then(|mut pairs| pairs.next());
    pair.map_or(Piece { kind: Rule::EOI, text: "", span: text.len()..text.len() }, |pair| {
        let spelling = match pair.as_str() {
            "→" | "⟶" => "->",
            other => other,
        };
        Piece {
            kind: pair.as_rule(),
            text: spelling,
            span: at + pair.as_span().start()..at + pair.as_span().end(),
        }
    })
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str, at: usize, dialect: Dialect) -> Self {
        Self { text, at, next: lex(Rule::piece, text, at), dialect, mentions: Vec::new(), depth: 0 }
    }

    pub fn go_to(&mut self, at: usize) {
        (self.at, self.next) = (at, lex(Rule::piece, self.text, at));
    }

    pub fn take(&mut self) -> Piece<'a> {
        let piece = self.next.clone();
        self.go_to(piece.span.end);
        piece
    }

    /// Takes a module's name or a class of characters, if that is what comes next.
    pub fn take_as(&mut self, entry: Rule, kind: Rule) -> Option<Piece<'a>> {
        Some(lex(entry, self.text, self.at))
            .filter(|piece| piece.kind == kind)
            .inspect(|piece| self.go_to(piece.span.end))
    }

    pub fn after_next(&self) -> &'a str {
        lex(Rule::piece, self.text, self.next.span.end).text
    }

    /// The text from the next piece on.
    pub fn rest(&self) -> &'a str {
        &self.text[self.next.span.start..]
    }

    pub fn is_at_end(&self) -> bool {
        self.next.kind == Rule::EOI
    }

    pub fn eat(&mut self, text: &str) -> bool {
        (self.next.text == text).then(|| self.take()).is_some()
    }

    pub fn expect(&mut self, text: &str) -> Result<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    pub fn expected(&self, what: &str) -> Error {
        let found: String = self.next.text.chars().take(40).collect();
        match self.next.text {
            "" => Error::new(format!("{what} is expected, but the text ends")).at(self.at..self.at),
            "\"" | "“" | "'" => {
                Error::new("this quote is never closed on its line").at(self.next.span.clone())
            }
            _ => Error::new(format!("{what} is expected here, not `{found}`")).at(self.next.span.clone()),
        }
    }

    /// Goes back if `read` fails.
    pub fn attempt<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let (at, next, mentions) = (self.at, self.next.clone(), self.mentions.len());
        read(self).inspect_err(|_| {
            (self.at, self.next) = (at, next);
            self.mentions.truncate(mentions);
        })
    }

    /// Whether `read` would succeed. It takes nothing.
    pub fn could<T>(&self, read: impl FnOnce(&mut Self) -> Result<T>) -> bool {
        read(&mut Self { next: self.next.clone(), mentions: Vec::new(), ..*self }).is_ok()
    }

    pub fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth >= max_nesting() {
            return Err(self.too_deep());
        }
        self.depth += 1;
        let result = read(self);
        self.depth -= 1;
        result
    }

    pub fn too_deep(&self) -> Error {
        too_deep("this").at(self.next.span.clone())
    }

    /// SDF2 numbers characters in decimal, and the first SDF in octal.
    pub fn radix(&self) -> u32 {
        if self.dialect == Dialect::First { 8 } else { 10 }
    }
}

impl Piece<'_> {
    /// The characters between its first and its last, each with whether a backslash stood before it.
    pub fn letters(&self, radix: u32) -> Result<Vec<(char, bool)>> {
        let mut inner = self.text.chars();
        inner.next();
        inner.next_back();
        let (mut rest, mut letters) = (inner.as_str(), Vec::new());
        let is_class = self.kind == Rule::class;
        while let Some(first) = rest.chars().next() {
            rest = &rest[first.len_utf8()..];
            let Some(second) = rest.chars().next().filter(|_| first == '\\') else {
                letters.push((first, false));
                continue;
            };
            let digits = rest
                .bytes()
                .take(if is_class && radix == 10 { 8 } else { 3 })
                .take_while(u8::is_ascii_digit)
                .count();
            let named = [("TOP", char::MAX), ("BOT", '\0'), ("EOF", char::MAX)]
                .into_iter()
                .find(|(name, _)| is_class && rest.starts_with(name));
            let code = |digits: &str, radix| u32::from_str_radix(digits, radix).ok().and_then(char::from_u32);
            let (letter, length) =
                match (second, named, rest.strip_prefix("u{").and_then(|rest| rest.split_once('}'))) {
                    (_, Some((name, letter)), _) => (Some(letter), name.len()),
                    (.., Some((digits, _))) => (code(digits, 16), digits.len() + 3),
                    ('0'..='9', ..) => (code(&rest[..digits], radix), digits),
                    ('n', ..) => (Some('\n'), 1),
                    ('t', ..) => (Some('\t'), 1),
                    ('r', ..) => (Some('\r'), 1),
                    _ => (Some(second), second.len_utf8()),
                };
            let letter = letter.ok_or_else(|| {
                Error::new(format!("`\\{}` is the number of no character", &rest[..length]))
                    .at(self.span.clone())
            })?;
            if !rest.starts_with("EOF") || !is_class {
                letters.push((letter, true));
            }
            rest = &rest[length..];
        }
        Ok(letters)
    }

    pub fn unquoted(&self, radix: u32) -> Result<String> {
        Ok(self.letters(radix)?.into_iter().map(|(letter, _)| letter).collect())
    }
}
